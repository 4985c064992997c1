"""Dates in their usual spellings, as days since 1970."""

import datetime
import math
import re
from contextlib import suppress
from functools import cache

import numpy as np

from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.sheets.sheet import Sheet, text_of

_MONTHS: tuple[str, ...] = ("january", "february", "march", "april", "may", "june", "july")
_MONTHS += ("august", "september", "october", "november", "december")
_CLOCK = re.compile(
    r"(?:t|[\s,]+(?:at\s+)?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap])?(?:\.?m\.?)?\s*(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_PART = re.compile(r"(\d+)(?:st|nd|rd|th)?|([^\W\d_]+)")
_DAY_AND_CLOCK = re.compile(r"([\d./-]{6,10})[ T](\d\d?:\d\d(?::\d\d)?)")
_NO_DATE = re.compile(
    r"[-–0:./ ]*|n/?a|null|none|nat|inf|(?:still )?(?:running|in service|installed)"
    r"|(?:\d\d?[./-]\d\d?[./-](?:9999|1900)|(?:9999|1900)-?\d\d-?\d\d)(?:[ T][\d:.]+)?",
    re.IGNORECASE,
)
"""What systems write for a date that is not set."""
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30).toordinal()
ORDERS = ("dmy", "mdy", "ymd")
_SPELLING = "is not a date; write it as 2020-03-04"


def _day(year: str, month: int, day: str) -> float:
    if len(year) not in (2, 4) or len(day) > 2:
        return math.nan
    number = int(year) if len(year) == 4 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return datetime.date(number, month, int(day)).toordinal() - _EPOCH if 1900 < number < 2200 else math.nan
    except (ValueError, OverflowError):
        return math.nan


def _readings(text: str) -> tuple[float, ...]:
    """In each of the ORDERS. NaN where that is no date."""
    text, fraction = _WEEKDAY.sub("", text.lower()[:60]), 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        offset = (int(clock[6]) + int(clock[7] or 0) / 60) * (1 if clock[5] == "+" else -1) if clock[5] else 0
        seconds = float((clock[3] or "0").replace(",", "."))
        text, fraction = text[: clock.start()], (hour - offset + int(clock[2]) / 60 + seconds / 3600) / 24
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        day = float(text.replace(",", ".")) + _SPREADSHEET_EPOCH - _EPOCH
        return (day,) * 3
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = [number or word for number, word in _PART.findall(text) if word != "of"]
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) != 3 or len(numbers) < 2:
        return (math.nan,) * 3
    if len(numbers) == 2:
        word = next(part for part in parts if not part.isdecimal())
        month = _month_number(word)
        year, day_of_month = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return (_day(year, month, day_of_month) + fraction,) * 3
    first, second, third = numbers
    if len(first) == 4:
        return (_day(first, int(second), third) + fraction,) * 3
    # A short year first is only seen with dashes.
    year_first = _day(first, int(second), third) if "-" in text else math.nan
    return tuple(
        day + fraction for day in (_day(third, int(second), first), _day(third, int(first), second), year_first)
    )


def _all_readings(texts: list[str]) -> Array:
    """By text and order. A log has a time of its own in each row, but far fewer days and times of day."""
    days, clocks = cache(_readings), cache(lambda clock: _readings(f"1970-01-01 {clock}")[0])
    halves = [match.groups() if (match := _DAY_AND_CLOCK.fullmatch(text)) else (text, "0:00") for text in texts]
    return np.array([days(day) for day, _ in halves]) + np.array([clocks(clock) for _, clock in halves])[:, None]


def holds_dates(sheet: Sheet, column: int) -> bool:
    """Whether the column has filled cells, most of them dates."""
    texts = [text for text in sheet.sample(column) if not _NO_DATE.fullmatch(text)][:50]
    return 2 * sum(not all(map(math.isnan, _readings(text))) for text in texts) > len(texts)


def month_of(text: str) -> int | None:
    """The months since year 0 of a text such as 2023-02, 02/2023 or Feb-23."""
    match = re.fullmatch(r"(\w+)[-/. ']+(\w+)\.?", text.strip().lower())
    for year, month in (match.groups(), match.groups()[::-1]) if match else ():
        number = int(month) if month.isdecimal() else _month_number(month)
        if year.isdecimal() and 1 <= number <= 12 and (len(year) == 4 or (len(year) == 2 and not month.isdecimal())):
            return 12 * (int(year) if len(year) == 4 else 2000 + int(year)) + number - 1
    return None


def _month_number(word: str) -> int:
    return next((number for number, name in enumerate(_MONTHS, 1) if len(word) > 2 and name.startswith(word)), 0)


def today() -> float:
    """The end of today."""
    return float(datetime.date.today().toordinal() - _EPOCH + 1)


def read_dates(sheet: Sheet, column: int, order: str | None) -> tuple[Array, str | None]:
    """The dates, NaN where a cell is empty; and the order of day, month and year, if it is known."""
    texts, codes = sheet.labels(column)
    blank = sheet.where(column, _NO_DATE.fullmatch)
    readings = _all_readings(texts)[codes].T
    readings[:, blank] = np.nan
    valid = ~np.isnan(readings)
    sheet.require(blank | valid.any(axis=0), column, _SPELLING)
    if order is None:
        counts = valid.sum(axis=1)
        best = np.flatnonzero(counts == counts.max())
        differing = np.flatnonzero(np.ptp(readings[best], axis=0) > 0)
        # Nobody writes the month first with dots.
        if (
            differing.size
            and "." not in text_of(sheet.columns[column][differing[0]])[:6]
            and counts.max() == (~blank).sum()
        ):
            choices = " or ".join(ORDERS[each] for each in best)
            raise sheet.fault(differing[0], column, f"can be read in more than one way; give --date-order {choices}")
        order = ORDERS[best[0]] if len(best) < len(ORDERS) or differing.size else None
    chosen = ORDERS.index(order or "dmy")
    problem = f"is no date in the order {order}; write all dates one way, or change --date-order"
    sheet.require(blank | valid[chosen], column, problem)
    return readings[chosen], order


def read_dates_together(sheet: Sheet, columns: list[int], order: str | None) -> tuple[list[Array], str | None]:
    """Columns that are written alike: any of them may settle the order for the others."""
    for column in columns if order is None else ():
        with suppress(InputError):
            order = order or read_dates(sheet, column, None)[1]
    return [read_dates(sheet, column, order)[0] for column in columns], order


def read_date(text: str, order: str | None, option: str) -> float:
    """One date typed after an option."""
    readings = _readings(text.strip())
    days = {day for day in ([readings[ORDERS.index(order)]] if order else readings) if not math.isnan(day)}
    if len(days) != 1:
        raise InputError(f"{option}: '{text}' {'is ambiguous; write it as 2020-03-04' if days else _SPELLING}")
    return days.pop()


def as_text(day: float) -> str:
    """The day in ISO form."""
    return datetime.date.fromordinal(math.floor(day) + _EPOCH).isoformat()
