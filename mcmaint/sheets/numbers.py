"""Numbers as spreadsheets write them: either decimal mark, thousands marks, currency signs."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from mcmaint.figures import Array
from mcmaint.sheets.sheet import Cells, Sheet, text_of
from mcmaint.units import SECONDS

_NOISE = re.compile(
    r"(?<=\d)[\s'’](?=\d{3}(?!\d))|\s*[$€£¥]\s*|^(?:EUR|USD|GBP|AUD|HUF)\s*|\s*(?:EUR|USD|GBP|AUD|HUF|Ft)$"
)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:\{group}\d{{3}})+)(?:\{decimal}\d*)?|\{decimal}\d+)(?:[eE][-+]?\d+)?"
    )
    for decimal, group in (".,", ",.")
}
_CLOCK = re.compile(r"(?:(?:(\d+) ?d(?:ays?)?,?|1900-01-(\d\d)) +)?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_TIME_WITH_UNIT = re.compile(r"([\d.,]+) ?([a-z]+)[ ,]*")
_OPEN_ENDS = ("inf", "+inf", "-inf", "infinity", "infinite", "∞", "never", "*")
_LIKE_A_NUMBER = re.compile(
    rf"(?!\d+\.\d+\.\d{{4}})[-+]?[\d.,]+(?:e[-+]?\d+)?|{_CLOCK.pattern}|(?:{_TIME_WITH_UNIT.pattern})+"
)
_BLANKS = ("", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none")


def _cleaned(text: str) -> str:
    text = _NOISE.sub("", text.strip().replace("−", "-"))
    if text.endswith("-") and len(text) > 1:  # SAP's credits
        return f"-{text[:-1]}"
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def _whole_numbers_dwarf_the_rest(cells: Cells) -> bool:
    """Beside 950 and 800, "1.200" looks like a thousand and two hundred."""
    texts = [text_of(cell) for cell in cells]
    whole = [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 20]
    dotted = [float(text) for text in texts if "." in text and _EITHER_WAY.fullmatch(text)]
    return bool(whole and dotted) and max(dotted) < max(whole) < 1000 and max(whole) >= 100


def holds_numbers(sheet: Sheet, column: int) -> bool:
    """Whether most filled cells look like numbers or lengths of time, and not like names or dates."""
    texts = [text for text in map(_cleaned, sheet.sample(column)) if text.lower() not in _BLANKS]
    numeric = sum(bool(_LIKE_A_NUMBER.fullmatch(text.lower())) or text.lower() in _OPEN_ENDS for text in texts)
    return 2 * numeric >= len(texts)


class NumberReader:
    """One decimal mark serves a whole file; any cell that can be read only one way settles it."""

    def __init__(self, sheet: Sheet, columns: Iterable[int], decimal: str | None) -> None:
        self._sheet = sheet
        self._mark = {"point": ".", "comma": ","}[decimal] if decimal else self._detect(columns)

    def _detect(self, columns: Iterable[int]) -> str:
        sheet, doubtful = self._sheet, None
        for column in columns:
            for row, cell in enumerate(sheet.columns[column] if sheet.columns[column].dtype == object else ()):
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    text = _cleaned(cell)
                    fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(text)]
                    if len(fitting) == 1:
                        return fitting[0]
                    if (match := _EITHER_WAY.fullmatch(text)) and (not doubtful or match[1] == ","):
                        doubtful = row, column, match[1]
        if not doubtful:
            return "."
        row, column, mark = doubtful
        if mark == "." and sheet.delimiter != ";" and not _whole_numbers_dwarf_the_rest(sheet.columns[column]):
            return "."
        # The separator tells the locale: semicolons go with decimal commas, commas with decimal points.
        if mark == "," and sheet.delimiter in (",", ";"):
            meaning, other = ("a thousands mark", "comma") if sheet.delimiter == "," else ("a decimal mark", "point")
            sheet.warnings.append(
                f"{sheet.fault(row, column, f'was read with its comma as {meaning}')}; if not, give --decimal {other}"
            )
            return "." if sheet.delimiter == "," else ","
        raise sheet.fault(
            row, column, "may have a decimal mark or a thousands mark; give --decimal point or --decimal comma"
        )

    def read(self, sheet: Sheet, column: int, hour: float = math.nan, may_be_open: bool = False) -> Array:
        """NaN for an empty cell, and for inf where an end `may_be_open`.

        Where times such as 1:30 or "2 d" make sense, `hour` is the length of one in the column's unit.
        """
        cells = sheet.columns[column]
        values = self._plainly(cells.tolist()) if cells.dtype == object else cells.astype(float, copy=False)
        if values is None:
            known = {cell: self.number(cell, hour) for cell in dict.fromkeys(cells.tolist())}
            values = np.array([known[cell] for cell in cells.tolist()], float)
        if may_be_open and np.isinf(values).any():
            values = np.where(sheet.where(column, lambda text: text.lower() in _OPEN_ENDS), np.nan, values)
        sheet.require(~np.isinf(values), column, "is not a number; correct it, or remove the row")
        return values

    def _plainly(self, cells: list[Any]) -> Array | None:
        try:
            return np.array(cells, float) if self._mark == "." else None
        except (ValueError, TypeError):
            return None

    def number(self, cell: Any, hour: float = math.nan) -> float:
        """Infinite for what is not a number."""
        if isinstance(cell, int | float):
            return float(cell)
        text = _cleaned(text_of(cell))
        if text.lower() in _BLANKS:
            return math.nan
        if _FORMS[self._mark].fullmatch(text):
            return float(text.replace("," if self._mark == "." else ".", "").replace(",", "."))
        return math.inf if math.isnan(hour) else self._hours(text.lower()) * hour

    def _hours(self, text: str) -> float:
        """Of a time such as 30:15, "1 day, 6:00:00" or "2 h 30 min". A spreadsheet's day 1 is 1900-01-01."""
        if clock := _CLOCK.fullmatch(text):
            days, day_of_1900, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
            return 24 * (days + day_of_1900) + hours + minutes / 60 + seconds / 3600
        pieces = _TIME_WITH_UNIT.findall(text)
        if not pieces or _TIME_WITH_UNIT.sub("", text):
            return math.inf
        # Beside hours, m can only be minutes.
        seconds_by_unit = SECONDS | ({"m": 60} if len(pieces) > 1 and "h" in text else {})
        total = sum(self.number(number) * seconds_by_unit.get(unit, math.inf) for number, unit in pieces)
        return math.inf if math.isnan(total) else total / 3600
