"""Which column holds what. Headers are compared without case, spacing, punctuation or a unit in brackets."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from mcmaint.errors import InputError, listing, suggestion
from mcmaint.units import seconds_in

_UNIT = re.compile(r"\s*[(\[]([^)\]]*)[)\]]\s*$")
_UNIT_SUFFIX = re.compile(r"(?<=\w)(?:[ _/]+(?:in[ _])?|(?<=[a-z])(?=[A-Z]))([^\W_]+)$")
_USAGE_UNITS = ("km", "mi", "miles", "cycles")


def folded(header: str) -> str:
    """The text in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]+", "", header.casefold())


def _name_and_unit(header: str) -> tuple[str, str | None]:
    if match := _UNIT.search(header):
        return folded(header[: match.start()]), match[1].strip()
    match = _UNIT_SUFFIX.search(header.strip())
    if match and (seconds_in(match[1]) or match[1].lower() in _USAGE_UNITS):
        return folded(header.strip()[: match.start()]), match[1]
    return folded(header), header.strip() if len(header.strip()) > 1 else None


def unit_in(header: str) -> str | None:
    """The unit of time or usage that a header names, if any."""
    unit = _name_and_unit(header)[1]
    return unit.lower() if unit and (seconds_in(unit) or unit.lower() in _USAGE_UNITS) else None


def has_unknown_unit(header: str) -> bool:
    """Whether the header ends in brackets that hold no known unit."""
    return bool(_UNIT.search(header)) and unit_in(header) is None


def spellings(header: str) -> set[str]:
    """The folded header, with and without its unit."""
    return {folded(header), _name_and_unit(header)[0]}


@dataclass(frozen=True)
class WantedTable:
    """The kind of table that a reader looks for among titles, notes and sheets."""

    headers_by_role: Mapping[str, Sequence[str]]
    essential: Sequence[str]
    """A header row has at least one of these roles."""
    essential_name: str
    fix: str
    """What to do about a file that has none."""
    named: Sequence[str] = ()
    """Headers that the user has mentioned."""
    is_other_layout: Callable[[Sequence[str]], bool] = lambda cells: False
    """Recognises a header that has none of the essential roles."""

    def header_score(self, cells: Sequence[str]) -> int:
        """How much a row looks like the header: 0 for not at all."""
        found = {name for cell in cells[:500] if len(cell) < 100 for name in spellings(cell)}
        mentioned = {folded(name) for name in self.named} & found
        roles = [role for role, names in self.headers_by_role.items() if not found.isdisjoint(names)]
        is_header = mentioned or set(self.essential) & set(roles)
        return len(roles) + 2 * len(mentioned) if is_header else (len(roles) + 1) * self.is_other_layout(cells)


def find_column(headers: Sequence[str], wanted: str, option: str, roles: Mapping[str, int] | None = None) -> int:
    """By its header, or failing that by its role."""
    exact = [place for place, header in enumerate(headers) if header == wanted.strip()]
    similar = [place for place, header in enumerate(headers) if folded(wanted) and folded(wanted) in spellings(header)]
    if exact or similar:
        return (exact or similar)[0]
    if roles and wanted.strip().lower() in roles:
        return roles[wanted.strip().lower()]
    raise InputError(f"{option}: there is no column '{wanted}'; {suggestion(wanted, filter(None, headers))}")


def columns_named(headers: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns that have one of these folded names, in the order of the names."""
    spelled = [spellings(header) for header in headers]
    return list(dict.fromkeys(place for name in names for place, each in enumerate(spelled) if name in each))


def assign_roles(
    headers: Sequence[str],
    known: Mapping[str, Sequence[str]],
    given: Mapping[str, str],
    suits: Callable[[str, int], bool] = lambda role, place: True,
    may_be_twins: Collection[str] = (),
) -> dict[str, int]:
    """The column of each role: the one that the user gave, else the best named whose content `suits` the role.

    A role that is given an empty header gets no column. Of twin headers, only some roles may take the first.
    """
    for role in given:
        if role not in known:
            fix = f"use one of: {listing(known, 20)}"
            raise InputError(f"--column: '{role}' is not a role in this kind of file; {fix}")
    roles = {role: find_column(headers, header, "--column") for role, header in given.items() if header}
    names = [spellings(header) for header in headers]
    for role, preferred in known.items():
        for name in preferred if role not in given else ():
            named = [place for place, each in enumerate(names) if name in each and place not in roles.values()]
            places = [place for place in named if suits(role, place)]
            if len(places) > 1 and role not in may_be_twins:
                twins = listing(f"'{headers[place]}'" for place in places)
                raise InputError(
                    f"the columns {twins} could each be the {role}; rename one, or give --column {role}=HEADER"
                )
            if places:
                roles[role] = places[0]
                break
    return roles
