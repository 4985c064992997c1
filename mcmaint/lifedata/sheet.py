"""A table of cells from CSV, TSV, a workbook or memory, with titles and empty rows left out."""

import csv
import datetime
import io
import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.errors import InputError, listing, require_choice
from mcmaint.files import decode, display_name, read_bytes
from mcmaint.lifedata.headers import header_score

MOST_MEGABYTES = 250
MOST_ROWS = 2_000_000
_DELIMITERS = "\t;,|"
_SEARCHED_ROWS = 60
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
Cells = NDArray[Any]
"""Text; or, from a workbook or memory, also numbers."""


@dataclass(frozen=True)
class Sheet:
    headers: list[str]
    columns: list[Cells]
    rows: NDArray[np.intp]
    """The number of each row, as a spreadsheet shows it."""
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)

    def only(self, chosen: NDArray[Any]) -> "Sheet":
        return replace(self, columns=[column[chosen] for column in self.columns], rows=self.rows[chosen])

    def fault(self, row: int, column: int, problem: str) -> InputError:
        cell = text_of(self.columns[column][row])
        return InputError(f"row {self.rows[row]}, column '{self.headers[column]}': '{cell[:60]}' {problem}")

    def require(self, holds: NDArray[np.bool_], column: int, problem: str) -> None:
        if not holds.all():
            raise self.fault(int(np.argmin(holds)), column, problem)

    def labels(self, column: int) -> tuple[list[str], NDArray[np.intp]]:
        """The column's distinct texts, whatever their case and spacing, and which of them each row has."""
        cells = self.columns[column]
        if cells.dtype.kind == "b":
            return ["false", "true"], cells.astype(np.intp)
        values = cells.tolist()
        names: dict[str, tuple[int, str]] = {}
        codes = {}
        for value in dict.fromkeys(values):
            text = unicodedata.normalize("NFKC", " ".join(text_of(value).split()))
            codes[value] = names.setdefault(text.casefold().rstrip(".") or text, (len(names), text))[0]
        return [text for _, text in names.values()], np.fromiter(map(codes.__getitem__, values), np.intp, len(values))

    def containing(self, column: int, wanted: str, at_word_start: bool = False) -> NDArray[np.bool_]:
        """The rows whose cell contains the text, or any of those parted by |, whatever their case."""
        pieces = [
            unicodedata.normalize("NFKC", " ".join(piece.split())).casefold()
            for piece in wanted.split("|")
            if piece.strip()
        ]
        texts, codes = self.labels(column)
        pattern = re.compile((r"(?<![^\W_])" if at_word_start else "") + f"(?:{'|'.join(map(re.escape, pieces))})")
        return np.array([bool(pattern.search(text.casefold())) for text in texts])[codes]

    def groups(self, column: int | None) -> tuple[list[str | None], NDArray[np.intp]]:
        """Like `labels`, in alphabetical order, so that the order of the rows does not matter."""
        if column is None:
            return [None], np.zeros(len(self.rows), np.intp)
        texts, codes = self.labels(column)
        order = sorted(range(len(texts)), key=lambda code: texts[code].casefold())
        return [texts[code] or "(empty)" for code in order], np.argsort(order)[codes]


def text_of(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or str(cell) in ("nan", "NaT", "<NA>"):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def name_of(data: Any) -> str:
    return display_name(data) if isinstance(data, str | os.PathLike) else "the data"


def read_sheet(data: Any, named: Sequence[str], encoding: str | None, tab: str | None) -> Sheet:
    """`data` is a path, or a mapping or DataFrame of columns. `named` are headers that the user has mentioned."""
    if not isinstance(data, str | os.PathLike):
        return _from_memory(data)
    raw = read_bytes(data, MOST_MEGABYTES)
    is_workbook = raw.startswith(_WORKBOOKS)
    if encoding if is_workbook else tab:
        raise InputError(f"{'--encoding' if is_workbook else '--sheet'} does not apply to this kind of file; drop it")
    if is_workbook:
        return _from_workbook(raw, named, tab)
    text, code_page = decode(raw, None, encoding)
    sheet = _from_text(text, named)
    if code_page:
        sheet.warnings.append(f"is not clean UTF-8 and was read as {code_page}; if names look wrong, give --encoding")
    return sheet


def _from_memory(data: Mapping[str, Any]) -> Sheet:
    headers, columns = [str(header) for header in data], [np.asarray(data[header]) for header in data]
    if (
        not columns
        or any(column.ndim != 1 or len(column) != len(columns[0]) for column in columns)
        or not len(columns[0])
    ):
        raise InputError("needs columns that are equally long and not empty")
    columns = [
        column if column.dtype.kind in "biuf" else column.astype(str if column.dtype.kind == "M" else object)
        for column in columns
    ]
    return Sheet(headers, columns, np.arange(1, len(columns[0]) + 1))


def _header_place(rows: Sequence[Sequence[Any]], named: Sequence[str]) -> tuple[tuple[int, int], int]:
    """The best score among the first rows, and where it is."""
    texts = [[text_of(cell) for cell in row] for row in rows[:_SEARCHED_ROWS]]
    scores = [(header_score(row, named), sum(map(bool, row))) for row in texts] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _from_text(text: str, named: Sequence[str]) -> Sheet:
    head = [line[:20_000] for line in islice(io.StringIO(text), _SEARCHED_ROWS)]
    trials = {
        mark: [next(csv.reader([line], delimiter=mark, skipinitialspace=True), []) for line in head]
        for mark in _DELIMITERS
    }
    # A single column scores the same with each. The tab then wins, which leaves decimal commas whole.
    delimiter = max(trials, key=lambda mark: _header_place(trials[mark], named)[0])
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(reader, MOST_ROWS + _SEARCHED_ROWS + 1))
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} cannot be read ({error}); look for an unclosed quote before it"
        ) from None
    if reader.line_num > len(rows):
        _refuse_open_quotes(rows, delimiter)
    return replace(_from_rows(rows, named), delimiter=delimiter)


def _refuse_open_quotes(rows: list[list[str]], delimiter: str) -> None:
    """A cell may span lines, but not lines that look like rows of the table."""
    width = max(len(row) for row in rows[:_SEARCHED_ROWS])
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell and len(row) < width + (cell.endswith("\n") and row is rows[-1]):
                lines = cell.split("\n")[1:]
                if any(line.count(delimiter) >= width - 1 for line in lines if line):
                    raise InputError(f"row {number} opens a quote that is not closed; close or remove it")


def _from_workbook(raw: bytes, named: Sequence[str], tab: str | None) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if tab:
            require_choice("--sheet", tab, book.sheet_names)
        sheets = {name: book.get_sheet_by_name(name) for name in ([tab] if tab else book.sheet_names)}
        heads = {name: sheet.to_python(skip_empty_area=False, nrows=_SEARCHED_ROWS) for name, sheet in sheets.items()}
        usable = [name for name, head in heads.items() if _header_place(head, named)[0][0]] or list(sheets)[:1]
        rows = sheets[usable[0]].to_python(skip_empty_area=False)
    except (CalamineError, OSError, IndexError):
        raise InputError("is not a workbook that can be read; save it again as xlsx or CSV") from None
    sheet = _from_rows([[_workbook_cell(cell) for cell in row] for row in rows], named)
    if len(usable) > 1:
        sheet.warnings.append(f"only the sheet '{usable[0]}' was read, not {listing(usable[1:])}; choose with --sheet")
    return sheet


def _workbook_cell(cell: Any) -> Any:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell) if isinstance(cell, datetime.date | datetime.time | bool) else cell


def _from_rows(rows: list[list[Any]], named: Sequence[str]) -> Sheet:
    (score, filled), place = _header_place(rows, named)
    if not score:
        seen = f"among {listing(filter(None, map(text_of, rows[place])), 8)}"[:160] if filled else "because it is empty"
        fix = "head a column time (for lives) or date (for work orders), or give --column time=HEADER or date=HEADER"
        raise InputError(f"has no time or date column {seen}; {fix}")
    if len(rows) - place > MOST_ROWS + 1:
        raise InputError(f"has over {MOST_ROWS:,} rows, the limit; merge equal rows with a count column, or split it")
    header = rows[place]
    numbers, body = [], []
    for number, row in enumerate(rows[place + 1 :], place + 2):
        first = text_of(row[0]) if row else ""
        if (first or any(map(text_of, row))) and row != header and not (first.startswith("#") and not any(row[1:])):
            if len(row) != len(header):
                if any(map(text_of, row[len(header) :])):
                    fix = "put quotes around text and numbers that contain the separator"
                    raise InputError(f"row {number} has {len(row)} cells but the header has {len(header)}; {fix}")
                row = (row + [""] * len(header))[: len(header)]
            numbers.append(number)
            body.append(row)
    if body and text_of(body[-1][0]).lower().rstrip(":") in ("total", "totals", "sum", "grand total"):
        del numbers[-1], body[-1]
    if not body:
        raise InputError("has a header but no rows; add the records")
    cells = np.array(body, dtype=object)
    return Sheet([text_of(cell) for cell in header], list(cells.T), np.array(numbers))
