"""A warranty ("Nevada") chart: a row per period of shipment, and a column per period of return."""

import re
from collections.abc import Sequence

import numpy as np

from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.records.labels import Labels
from mcmaint.records.lives import Lives, Records
from mcmaint.records.options import ReadOptions
from mcmaint.sheets.dates import as_text, month_of, read_date
from mcmaint.sheets.headers import folded
from mcmaint.sheets.numbers import NumberReader, holds_numbers
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import conversion

_LEAST_MONTHS = 2
_SHIPPED = "ship|sold|sales|produc|deliver|install|qty|quantity|units$|volume"
_PERIODS = {"week": (1, "w"), "quarter": (3, "mo"), "year": (1, "y")}
_IN_SERVICE = re.compile(r"(?:(?:month|mis|m) ?)?(\d{1,3})", re.IGNORECASE)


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
    ages = {place: int(age[1]) for place in places if (age := _IN_SERVICE.fullmatch(headers[place]))}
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
    by_age = bool(_IN_SERVICE.fullmatch(sheet.headers[columns[0]]))
    if not counts or (dated is None and not by_age):
        raise InputError("looks like a warranty chart, but lacks the month or the number shipped; put them first")
    named = [place for place in counts if re.search(_SHIPPED, folded(sheet.headers[place]))]
    shipped_in = (named or counts[::-1])[0]
    if len(counts) > 1 and not named:
        sheet.warnings.append(f"'{sheet.headers[shipped_in]}' was taken as the number shipped; else head that so")
    while len(columns) > 1 and not sheet.sample(columns[-1]):  # months still to come
        columns.pop()
    reader = NumberReader(sheet, [shipped_in, *columns], options.decimal)
    shipped, *returns = (reader.read(sheet, place) for place in (shipped_in, *columns))
    for place, numbers in zip((shipped_in, *columns), (shipped, *map(np.nan_to_num, returns)), strict=True):
        sheet.require((numbers >= 0) & (numbers == np.floor(numbers)), place, "is not a count; correct it")
    returned = np.column_stack(returns)
    if by_age or dated is None:
        ages = np.tile(np.arange(1.0, len(columns) + 1), (len(shipped), 1))
        # Later shipments have been watched for less long, whether their cells are empty or 0.
        start = np.arange(len(shipped)) if dated is None else _months_shipped(sheet, dated)
        end = (start + np.where(returned > 0, ages, 1).max(axis=1)).max()
        end = max(end, (start + np.where(np.isnan(returned), 0, ages).max(axis=1)).min())
        reached = np.minimum(end - start, len(columns))
    else:
        months = _months_shipped(sheet, dated)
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
    headings = folded("".join(sheet.headers[: columns[0]])) if by_age and dated is None else ""
    length, period = next((each for word, each in _PERIODS.items() if word in headings), (1, "mo"))
    unit = options.time_unit or period
    return Records(
        lives.times(length * conversion(period, unit)), Labels([""], np.zeros(len(lives), np.intp)), unit, []
    )


def _months_shipped(sheet: Sheet, column: int) -> Array:
    months = np.array([_month(text_of(cell)) or np.nan for cell in sheet.columns[column]])
    sheet.require(~np.isnan(months), column, "is not a month; write it as 2020-03")
    return months
