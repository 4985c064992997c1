"""The options that say how to read failure records."""

from collections.abc import Sequence
from dataclasses import dataclass

from mcmaint.errors import InputError, flag, settle_choice
from mcmaint.sheets.dates import ORDERS


@dataclass(frozen=True)
class ReadOptions:
    repair: str | None = None
    fleet_size: int | None = None
    population: int | None = None
    by: str | None = None
    column: Sequence[str] = ()
    failure: Sequence[str] = ()
    match: Sequence[str] = ()
    position: Sequence[str] = ()
    until: str | None = None
    minus_duration: bool = False
    time_unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, known in (("date_order", ORDERS), ("decimal", ("point", "comma"))):
            settle_choice(self, name, known)
        for name in ("fleet_size", "population"):
            if (size := getattr(self, name)) is not None and not 0 < size <= 10**12:
                raise InputError(f"{flag(name)}: must be at least 1, not {size}")
        if self.fleet_size and self.population:
            raise InputError("--population: is for parts that are not replaced, unlike --fleet-size; drop one")

    @property
    def given_roles(self) -> dict[str, str]:
        """The header for each role of --column; empty where no column is to have it."""
        return {role.lower(): header for role, header in self.pairs("column")}

    def refuse(self, layout: str, *names: str) -> None:
        """These options mean nothing for this layout."""
        for name in names:
            if getattr(self, name):
                raise InputError(f"{flag(name)} does not apply to {layout}; drop it")

    def pairs(self, name: str) -> list[tuple[str, str]]:
        """The NAME=VALUE entries of a repeatable option."""
        pairs = [entry.partition("=") for entry in getattr(self, name)]
        for key, equals, value in pairs:
            if not (key.strip() and (value.strip() or (equals and name == "column"))):
                form = {"column": "ROLE=HEADER", "match": "HEADER=TEXT", "prior": "NAME=LOW:HIGH"}[name]
                raise InputError(f"{flag(name)}: '{key}{equals}{value}' is not {form}")
        return [(key.strip(), value.strip()) for key, _, value in pairs]
