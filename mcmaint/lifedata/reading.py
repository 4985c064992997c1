"""From a file to records: decides whether it holds lives or work orders, and picks the rows and groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mcmaint.errors import InputError
from mcmaint.lifedata.headers import LIFE_ROLES, LOG_ROLES, assign_roles, find_column, spellings
from mcmaint.lifedata.life_table import read_life_table
from mcmaint.lifedata.lives import Records
from mcmaint.lifedata.options import FitOptions, flag
from mcmaint.lifedata.sheet import Sheet, read_sheet, text_of
from mcmaint.lifedata.worklog import read_log


def read_records(data: Any, options: FitOptions) -> Records:
    given = {role.lower(): header for role, header in options.pairs("column")}
    sheet = read_sheet(data, list(given.values()), options.encoding, options.sheet)
    is_log = _is_log(sheet, given)
    roles = assign_roles(sheet.headers, LOG_ROLES if is_log else LIFE_ROLES, given)
    for name in ("fleet_size",) if is_log else ("until", "date_order", "position"):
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
    return all(":" in text_of(sheet.columns[place][0]) for place in lives)
