"""Failures and suspensions in two columns, restated as an ordinary table of lives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcmaint.errors import InputError
from mcmaint.records.roles import FAILURE_COLUMNS, LIFE_ROLES, SUSPENSION_COLUMNS
from mcmaint.records.statuses import holds_flags
from mcmaint.sheets.headers import columns_named, unit_in
from mcmaint.sheets.numbers import holds_numbers
from mcmaint.sheets.sheet import Sheet


def has_both_columns(headers: Sequence[str]) -> bool:
    return bool(columns_named(headers, FAILURE_COLUMNS) and columns_named(headers, SUSPENSION_COLUMNS))


def stacked(sheet: Sheet) -> Sheet:
    """The two columns hold times or, beside a column of times, counts. Any other sheet comes back as it is."""
    if not has_both_columns(sheet.headers):
        return sheet
    pair = [columns_named(sheet.headers, names)[0] for names in (FAILURE_COLUMNS, SUSPENSION_COLUMNS)]
    timed = set(columns_named(sheet.headers, (*LIFE_ROLES["time"], *LIFE_ROLES["time_to"]))) - set(pair)
    flags = [holds_flags(sheet, place) for place in pair]
    ones = [sheet.where(place, lambda text: text.strip("0.,")) for place in pair]
    is_one_status = all(flags) and (ones[0] != ones[1]).all()
    if not all(holds_numbers(sheet, place) for place in pair) or (is_one_status if timed else any(flags)):
        return sheet
    units = {unit for place in pair if (unit := unit_in(sheet.headers[place]))}
    if len(units) > 1:
        raise InputError(f"'{sheet.headers[pair[0]]}' and '{sheet.headers[pair[1]]}' differ in their unit; use one")
    failures, suspensions = (np.flatnonzero(sheet.where(place, lambda text: text.strip("-–"))) for place in pair)
    rows = sheet.only(np.append(failures, suspensions))
    values = np.append(sheet.columns[pair[0]][failures].astype(object), sheet.columns[pair[1]][suspensions])
    status = np.repeat(np.array(["failed", "survived"], object), [len(failures), len(suspensions)])
    others = [place for place in range(len(sheet.headers)) if place not in pair]
    heading = "count" if timed else "time" + "".join(f" ({unit})" for unit in units)
    headers = [heading, "status", *(sheet.headers[place] for place in others)]
    return replace(rows, headers=headers, columns=[values, status, *(rows.columns[place] for place in others)])
