"""From a file to records: decides whether it holds lives or work orders, and picks the rows and groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcmaint.errors import InputError
from mcmaint.records.life_table import read_life_table
from mcmaint.records.lives import Records
from mcmaint.records.log_columns import settle_roles
from mcmaint.records.options import ReadOptions, flag
from mcmaint.records.roles import LIFE_ROLES, LOG_ROLES, records_table
from mcmaint.records.statuses import STATUS_WORDS
from mcmaint.records.worklog import read_log
from mcmaint.sheets.headers import (
    assign_roles,
    find_column,
    folded,
    has_unknown_unit,
    spellings,
)
from mcmaint.sheets.reading import read_sheet
from mcmaint.sheets.sheet import Sheet, text_of


def read_records(data: Any, options: ReadOptions) -> Records:
    """The lives in a file, a DataFrame or a mapping of columns."""
    given = {role.lower(): header for role, header in options.pairs("column")}
    sheet = read_sheet(data, records_table(list(given.values())), options.encoding, options.sheet)
    is_log = _is_log(sheet, given)
    # In a log, an empty column must not take the role from a filled one.
    headers = [
        name if not is_log or name in given.values() or any(map(text_of, cells)) else ""
        for name, cells in zip(sheet.headers, sheet.columns, strict=True)
    ]
    roles = assign_roles(headers, LOG_ROLES if is_log else LIFE_ROLES, given)
    if is_log and "date" not in roles:
        raise InputError("has a date column without dates; fill it in")
    for role in ("time", "time_from", "time_to", "entry", "duration"):
        if role in roles and has_unknown_unit(sheet.headers[roles[role]]):
            taken = "hours" if is_log else options.time_unit or "they stand"
            sheet.warnings.append(
                f"the unit in '{sheet.headers[roles[role]]}' is not known; its numbers are taken as {taken}"
            )
    for name in ("fleet_size",) if is_log else ("until", "date_order", "position", "minus_duration"):
        if getattr(options, name):
            raise InputError(
                f"{flag(name)} does not apply to {'a work-order log' if is_log else 'a table of lives'}; drop it"
            )
    if options.by:
        roles["group"] = find_column(sheet.headers, options.by, "--by", roles)
    kept = np.ones(len(sheet.rows), bool)
    for header, text in options.pairs("match"):
        kept &= sheet.containing(find_column(sheet.headers, header, "--match", roles), text)
        if not kept.any():
            raise InputError(f"--match: no row is left with '{text}' in '{header}'; try a shorter piece of text")
    if is_log:
        settle_roles(sheet, roles, given, narrowed=bool(options.match or options.by))
        return read_log(sheet, roles, kept, options)
    return read_life_table(sheet if kept.all() else sheet.only(kept), roles, options)


def _is_log(sheet: Sheet, given: dict[str, str]) -> bool:
    if {"date", "time", "time_to"} & set(given):
        return "date" in given

    def places(names: Sequence[str]) -> list[int]:
        return [place for place, header in enumerate(sheet.headers) if not spellings(header).isdisjoint(names)]

    if not places(LOG_ROLES["date"]):
        return False
    # Beside a date, "time" may be the time of day and "hours" the length of the job.
    lives = places(("time", "timeto", "life", "lifetime", "timetofailure", "ttf"))
    statuses = [{folded(text) for text in sheet.labels(place)[0]} for place in places(LIFE_ROLES["status"][:1])]
    if any(words <= set(STATUS_WORDS) for words in statuses):
        lives = places(LIFE_ROLES["time"])
    return all(":" in text_of(sheet.columns[place][0]) for place in lives)
