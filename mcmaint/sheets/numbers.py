"""Numbers as spreadsheets write them: either decimal mark, thousands marks, currency signs."""

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from mcmaint.figures import Array
from mcmaint.sheets.sheet import Cells, Sheet, text_of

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
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?")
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

    def read(self, sheet: Sheet, column: int, clock_unit: float = math.nan) -> Array:
        """NaN for an empty cell. Where a time such as 1:30 makes sense, `clock_unit` is the length of an hour."""
        cells = sheet.columns[column]
        values = self._plainly(cells.tolist()) if cells.dtype == object else cells.astype(float, copy=False)
        if values is None:
            known = {cell: self._number(cell, clock_unit) for cell in dict.fromkeys(cells.tolist())}
            values = np.array([known[cell] for cell in cells.tolist()], float)
        if np.isinf(values).any():
            raise sheet.fault(
                int(np.argmax(np.isinf(values))), column, "is not a number; correct it, or remove the row"
            )
        return values

    def _plainly(self, cells: list[Any]) -> Array | None:
        try:
            return np.array(cells, float) if self._mark == "." else None
        except (ValueError, TypeError):
            return None

    def _number(self, cell: Any, clock_unit: float) -> float:
        """Infinite for what is not a number."""
        if isinstance(cell, int | float):
            return float(cell)
        text = _cleaned(text_of(cell))
        if text.lower() in _BLANKS:
            return math.nan
        if not math.isnan(clock_unit) and (clock := _CLOCK.fullmatch(text)):
            return (float(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600) * clock_unit
        if not _FORMS[self._mark].fullmatch(text):
            return math.inf
        return float(text.replace("," if self._mark == "." else ".", "").replace(",", "."))
