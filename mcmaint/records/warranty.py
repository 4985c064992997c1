"""A warranty ("Nevada") chart: a row per period of shipment, and a column per period of return."""

from collections.abc import Sequence

import numpy as np

from mcmaint.errors import InputError
from mcmaint.records.labels import Labels
from mcmaint.records.lives import Lives, Records
from mcmaint.records.options import ReadOptions
from mcmaint.sheets.dates import as_text, month_of, read_date
from mcmaint.sheets.numbers import NumberReader, holds_numbers
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import conversion

_LEAST_MONTHS = 2


def _month(text: str) -> int | None:
    """A spreadsheet turns a month into a date within it."""
    if (month := month_of(text)) is not None or text.isdecimal():
        return month
    for order in (None, "dmy"):
        try:
            return month_of(as_text(read_date(text, order, ""))[:7])
        except InputError:
            continue
    return None


def _return_columns(headers: Sequence[str]) -> list[int]:
    """Headed by consecutive months, or by the months in service: 1, 2, 3, …"""
    places = [place for place, header in enumerate(headers[:500]) if any(map(str.isdigit, header))]
    months = {place: month for place in places if (month := _month(headers[place])) is not None}
    ages = {place: int(headers[place]) for place in places if headers[place].isdecimal() and len(headers[place]) < 4}
    is_by_age = len(ages) > _LEAST_MONTHS and min(ages.values()) == 1 and min(ages) > 1
    is_by_age = is_by_age and not any(map(str.isdigit, "".join(headers[: min(ages)])))
    found = months or (ages if is_by_age else {})
    return list(found) if len(found) >= _LEAST_MONTHS and set(np.diff(list(found.values()))) == {1} else []


def is_warranty_header(headers: Sequence[str]) -> bool:
    """Whether a row heads the months of return, after room for the month and number shipped."""
    columns = _return_columns(headers)
    return bool(columns) and columns[0] >= 2


def read_warranty_chart(sheet: Sheet, options: ReadOptions) -> Records:
    """A return is a failure within its month of service. What never came back has survived to the chart's end."""
    options.refuse("a warranty chart", "fleet_size", "population", "repair", "by", "failure", "column", "until")
    options.refuse("a warranty chart", "position", "minus_duration", "date_order")
    columns = _return_columns(sheet.headers)
    before = range(columns[0])
    dated = next((place for place in before if _month(text_of(sheet.columns[place][0])) is not None), None)
    counts = [place for place in before if place != dated and sheet.sample(place) and holds_numbers(sheet, place)]
    by_age = sheet.headers[columns[0]] == "1"
    if not counts or (dated is None and not by_age):
        raise InputError("looks like a warranty chart, but lacks the month or the number shipped; put them first")
    shipped_in = counts[-1]
    reader = NumberReader(sheet, [shipped_in, *columns], options.decimal)
    shipped, *returns = (reader.read(sheet, place) for place in (shipped_in, *columns))
    for place, numbers in zip((shipped_in, *columns), (shipped, *map(np.nan_to_num, returns)), strict=True):
        sheet.require((numbers >= 0) & (numbers == np.floor(numbers)), place, "is not a count; correct it")
    returned = np.column_stack(returns)
    if by_age or dated is None:
        ages = np.tile(np.arange(1.0, len(columns) + 1), (len(shipped), 1))
        reached = np.where(np.isnan(returned), 0, ages).max(axis=1)
    else:
        months = np.array([_month(text_of(cell)) or np.nan for cell in sheet.columns[dated]])
        sheet.require(~np.isnan(months), dated, "is not a month; write it as 2020-03")
        ages = np.array([_month(sheet.headers[place]) for place in columns]) - months[:, None]
        ages += bool((returned[ages == 0] > 0).any())  # then the month of shipment is the first of service
        sheet.require(~((returned > 0) & (ages < 1)).any(axis=1), dated, "has returns before it; correct them")
        sheet.require(ages[:, 0] <= 1, dated, "lies well before the first month of returns; add the missing months")
        reached = np.maximum(ages[:, -1], 0)
    left = shipped - np.nansum(returned, axis=1)
    sheet.require(left >= 0, shipped_in, "is less than the row's returns; give each month's new returns only")
    seen = returned > 0
    failures = Lives(ages[seen] - 1, ages[seen], returned[seen], np.zeros(seen.sum()))
    lives = Lives.joined([failures, Lives.ending(reached, np.zeros(len(left), bool), left)])
    unit = options.time_unit or "mo"
    return Records(lives.times(conversion("mo", unit)), Labels([""], np.zeros(len(lives), np.intp)), unit, [])
