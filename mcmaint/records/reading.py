"""From files to records: tells each file's layout, picks its rows and groups, and joins several."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any

import numpy as np

from mcmaint.errors import InputError, about_file
from mcmaint.records.dated_lives import dated_life_roles, is_dated_lives, read_dated_lives
from mcmaint.records.labels import Flags, Labels
from mcmaint.records.life_table import life_roles, read_life_table
from mcmaint.records.lives import Lives, Records
from mcmaint.records.log_roles import lists_failures, log_roles
from mcmaint.records.options import ReadOptions
from mcmaint.records.orders import read_orders
from mcmaint.records.roles import DATED_LIFE_ROLES, INSTALLATION_DATES, LIFE_ROLES, LOG_ROLES
from mcmaint.records.side_by_side import has_both_columns, stacked
from mcmaint.records.statuses import STATUS_WORDS, holds_statuses
from mcmaint.records.unused import suggested_role
from mcmaint.records.warranty import is_warranty_header, read_warranty_chart
from mcmaint.records.worklog import lives_of_logs
from mcmaint.register.columns import is_register
from mcmaint.sheets.dates import holds_dates
from mcmaint.sheets.headers import WantedTable, columns_named, find_column, folded, has_unknown_unit
from mcmaint.sheets.numbers import holds_numbers
from mcmaint.sheets.reading import name_of, read_sheet
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import conversion

_FIX = (
    "head a column time (for lives) or date (for work orders), or give --column time=HEADER or date=HEADER, "
    "or installed=HEADER and removed=HEADER"
)
_MAY_HOLD_ERRORS = ("cost", "duration", "description", "serial")


class Layout(Enum):
    LIVES = "a table of lives"
    DATED_LIVES = "lives between two dates"
    LOG = "a work-order log"
    WARRANTY = "a warranty chart"


@dataclass(frozen=True)
class Source:
    """One file, understood."""

    name: str
    sheet: Sheet
    layout: Layout
    roles: dict[str, int]
    matched: Flags
    by_mode: bool


def sources_in(data: Any) -> list[Any]:
    """A list of files, or one file or table."""
    return list(data) if isinstance(data, list | tuple) else [data]


def names_of(data: Any) -> str:
    """What messages call these sources."""
    return " and ".join(map(name_of, sources_in(data)))


def read_records(data: Any, options: ReadOptions, modes_apart: bool = False) -> Records:
    """The lives in files, a DataFrame or a mapping of columns. With `modes_apart`, a failure mode needs no --by."""
    files = sources_in(data)
    paths = [os.path.realpath(each) for each in files if isinstance(each, str | os.PathLike)]
    if not files or len(set(paths)) < len(paths):
        raise InputError("name each file once")
    sources = []
    for each in files:
        with about_file(name_of(each)):
            sources.append(
                _understood(name_of(each), open_records(each, options), options, modes_apart, len(files) > 1)
            )
    for role, header in options.pairs("column") if len(files) > 1 else ():
        if header and not any(columns_named(each.sheet.headers, [folded(header)]) for each in sources):
            raise InputError(f"--column: no file has a column '{header}' for the {role}; check its spelling")
    first = sources[0]
    if other := next((source for source in sources if source.layout is not first.layout), None):
        raise InputError(f"one is {first.layout.value}, but {other.name} is {other.layout.value}; give one kind")
    records = (
        _from_logs(sources, options) if first.layout is Layout.LOG else _joined([_read(s, options) for s in sources])
    )
    for each in sources if len(sources) > 1 and first.layout is Layout.LIVES else ():
        if "status" not in each.roles and "time_to" not in each.roles:
            each.sheet.warnings.append("has no status column, so all its rows are failures; add one if they are not")
    own = [f"{each.name}: {text}" if len(sources) > 1 else text for each in sources for text in each.sheet.warnings]
    return replace(records, warnings=[*own, *records.warnings])


def open_records(data: Any, options: ReadOptions, more_times: Sequence[str] = ()) -> Sheet:
    """The table of records in a file. A header among `more_times` counts as a time."""

    def is_other_layout(cells: Sequence[str]) -> bool:
        return has_both_columns(cells) or is_warranty_header(cells) or is_register(cells)

    known = DATED_LIFE_ROLES | LIFE_ROLES | LOG_ROLES | {"time": [*LIFE_ROLES["time"], *more_times]}
    named = list(filter(None, options.given_roles.values()))
    wanted = WantedTable(known, ("time", "time_to", "date", "removed"), "time or date", _FIX, named, is_other_layout)
    sheet = read_sheet(data, wanted, options.encoding, options.sheet)
    if not named and is_register(sheet.headers) and not columns_named(sheet.headers, ("status", "date", "time")):
        raise InputError(
            "is an asset register, whose lives are known already; give it to `mcmaint optimise` or `mcmaint schedule` "
            "as it is, or if it does hold lives to fit, name their column with --column time=HEADER"
        )
    return sheet


def layout_of(sheet: Sheet, given: dict[str, str], date_order: str | None) -> Layout:
    """The roles that the user gave decide; else the headers and what stands below them."""
    if given.get("time") or given.get("time_to"):
        return Layout.LOG if given.get("date") else Layout.LIVES
    if is_warranty_header(sheet.headers):
        return Layout.WARRANTY
    # Beside a date, "time" may be the time of day and "hours" the length of the job.
    lives = columns_named(sheet.headers, ("time", "timeto", "life", "lifetime", "timetofailure", "ttf"))
    for place in columns_named(sheet.headers, ["status"]):
        if {folded(text) for text in sheet.labels(place)[0]} <= set(STATUS_WORDS):
            lives = columns_named(sheet.headers, LIFE_ROLES["time"])
    is_dated = any(given.get(role) for role in ("date", "installed", "removed", "meter"))
    if not is_dated and any(":" not in text_of(sheet.columns[place][0]) for place in lives):
        return Layout.LIVES
    dates = columns_named(sheet.headers, LOG_ROLES["date"])
    if is_dated_lives(sheet, given, date_order):
        ages = any(holds_numbers(sheet, place) for place in columns_named(sheet.headers, LIFE_ROLES["time"]))
        statuses = any(holds_statuses(sheet, place) for place in columns_named(sheet.headers, LIFE_ROLES["status"]))
        return Layout.LIVES if ages and statuses and not is_dated else Layout.DATED_LIVES
    if is_dated or any(folded(sheet.headers[place]) != "start" or _is_text_date(sheet, place) for place in dates):
        return Layout.LOG
    installed = [place for place in columns_named(sheet.headers, INSTALLATION_DATES) if holds_dates(sheet, place)]
    return Layout.DATED_LIVES if installed and not columns_named(sheet.headers, LIFE_ROLES["time"]) else Layout.LIVES


def _is_text_date(sheet: Sheet, column: int) -> bool:
    return holds_dates(sheet, column) and not holds_numbers(sheet, column)


def _understood(name: str, sheet: Sheet, options: ReadOptions, modes_apart: bool, among_others: bool) -> Source:
    given = options.given_roles
    if among_others:  # each file takes the headers that it has
        pairs = [(role.lower(), header) for role, header in options.pairs("column")]
        given = {role: header for role, header in pairs if not header or columns_named(sheet.headers, [folded(header)])}
    layout = layout_of(sheet, given, options.date_order)
    if layout is Layout.LIVES:
        sheet = sheet if given.get("time") or given.get("status") or options.population else stacked(sheet)
        roles = life_roles(sheet, given, options)
    elif layout is Layout.DATED_LIVES:
        given = {"status" if role == "event" else role: header for role, header in given.items()}
        roles = dated_life_roles(sheet, given, bool(options.failure))
    else:
        roles = log_roles(sheet, given, options) if layout is Layout.LOG else {}
    for place in (roles[role] for role in ("time", "time_from", "time_to", "entry", "duration") if role in roles):
        if has_unknown_unit(sheet.headers[place]):
            taken = (options.time_unit or "they stand") if layout is Layout.LIVES else "hours"
            header = sheet.headers[place]
            sheet.warnings.append(f"the unit in '{header}' is not known; its numbers are taken as {taken}")
    by_mode = _settle_groups(sheet, roles, options, modes_apart, among_others)
    matched = np.ones(len(sheet.rows), bool)
    for header, text in options.pairs("match"):
        column = find_column(sheet.headers, header, "--match", roles)
        matched &= sheet.containing(column, text)
        if not matched.any() and not among_others:
            raise InputError(f"--match: no row is left with '{text}' in '{header}'; try a shorter piece of text")
        if column == roles.get("mode"):
            sheet.warnings.append(f'--match drops the lives that survived this mode; give --by "{header}" instead')
    for role, place in roles.items():
        if role not in _MAY_HOLD_ERRORS:
            sheet.require(~(sheet.error_cells(place) & matched), place, "is an error; correct it, or remove the row")
    return Source(name, sheet, layout, roles, matched, by_mode)


def _settle_groups(sheet: Sheet, roles: dict[str, int], options: ReadOptions, modes_apart: bool, lenient: bool) -> bool:
    """Give the column of --by its role. True if the groups are failure modes."""
    if not options.by:
        if "mode" in roles and not modes_apart and len(set(sheet.labels(roles["mode"])[0]) - {""}) > 1:
            header = sheet.headers[roles["mode"]]
            sheet.warnings.append(f'all failure modes are fitted together; to fit each apart, give --by "{header}"')
        return modes_apart and "mode" in roles and not options.repair
    if lenient and folded(options.by) in LOG_ROLES["mode"] and "mode" not in roles:
        return False  # a log of planned work has no modes
    column = find_column(sheet.headers, options.by, "--by", roles)
    if column == roles.get("mode"):
        options.refuse("failure modes that are fitted apart", "repair", "fleet_size")
        return True
    if suggested_role(header := sheet.headers[column]) == "mode" or folded(header).startswith("fail"):
        fix = f'if they are failure modes of the same parts, add --column "mode={header}"'
        sheet.warnings.append(f"the values of '{header}' are fitted as separate populations; {fix}")
    roles["group"] = column
    return False


def _from_logs(sources: list[Source], options: ReadOptions) -> Records:
    options.refuse(Layout.LOG.value, "fleet_size", "population")
    logs = []
    for source in sources:
        others = [lists_failures(each.sheet, each.roles) for each in sources if each is not source]
        with about_file(source.name):
            log = read_orders(source.sheet, source.roles, source.matched, options, others)
        if others:
            log.fates[0]["reason"] = f"{source.name}: {log.fates[0]['reason']}"
        logs.append(log)
    return lives_of_logs(logs, [each.name for each in sources], options, any(each.by_mode for each in sources))


def _read(source: Source, options: ReadOptions) -> Records:
    sheet, matched = source.sheet, source.matched
    with about_file(source.name):
        if source.layout is Layout.DATED_LIVES:
            return read_dated_lives(sheet, source.roles, matched, options, source.by_mode)
        sheet = sheet if matched.all() else sheet.only(matched)
        if source.layout is Layout.WARRANTY:
            return read_warranty_chart(sheet, options)
        return read_life_table(sheet, source.roles, options, source.by_mode)


def _joined(parts: list[Records]) -> Records:
    """Tables of lives, one below the other."""
    if len(parts) == 1:
        return parts[0]
    if any(part.rivals or part.lives.unit is not None or part.lives.load is not None for part in parts):
        raise InputError("tables with modes, units or loads cannot be joined; copy their rows into one file")
    unit = next((part.time_unit for part in parts if part.time_unit), None)
    lives = [part.lives.times(conversion(part.time_unit, unit) if part.time_unit and unit else 1) for part in parts]
    fates = [each for part in parts for each in part.fates]
    return Records(Lives.joined(lives), Labels.joined([part.group for part in parts]), unit, [], fates=fates)
