"""A table of cells from CSV, TSV, a workbook or memory, with titles and empty rows left out."""

import csv
import datetime
import io
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from mcmaint.errors import InputError, listing, require_choice
from mcmaint.files import decode, display_name, read_bytes
from mcmaint.sheets.headers import WantedTable
from mcmaint.sheets.sheet import Sheet, text_of

MOST_MEGABYTES = 250
MOST_ROWS = 2_000_000
_DELIMITERS = "\t;,|"
_SEARCHED_ROWS = 60
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def name_of(data: Any) -> str:
    """What messages call this source."""
    return display_name(data) if isinstance(data, str | os.PathLike) else "the data"


def read_sheet(data: Any, wanted: WantedTable, encoding: str | None, tab: str | None) -> Sheet:
    """`data` is a path, or a mapping or DataFrame of columns."""
    if not isinstance(data, str | os.PathLike):
        return _from_memory(data)
    raw = read_bytes(data, MOST_MEGABYTES)
    is_workbook = raw.startswith(_WORKBOOKS)
    if encoding if is_workbook else tab:
        raise InputError(f"{'--encoding' if is_workbook else '--sheet'} does not apply to this kind of file; drop it")
    if is_workbook:
        return _from_workbook(raw, wanted, tab)
    text, code_page = decode(raw, None, encoding)
    sheet = _from_text(text, wanted)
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


def _header_place(rows: Sequence[Sequence[Any]], wanted: WantedTable) -> tuple[tuple[int, int], int]:
    """The best score among the first rows, and where it is."""
    texts = [[text_of(cell) for cell in row] for row in rows[:_SEARCHED_ROWS]]
    scores = [(wanted.header_score(row), sum(map(bool, row))) for row in texts] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _from_text(text: str, wanted: WantedTable) -> Sheet:
    head = [line[:20_000] for line in islice(io.StringIO(text), _SEARCHED_ROWS)]
    trials = {
        mark: [next(csv.reader([line], delimiter=mark, skipinitialspace=True), []) for line in head]
        for mark in _DELIMITERS
    }
    # A single column scores the same with each. The tab then wins, which leaves decimal commas whole.
    delimiter = max(trials, key=lambda mark: _header_place(trials[mark], wanted)[0])
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(reader, MOST_ROWS + _SEARCHED_ROWS + 1))
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num} cannot be read ({error}); look for an unclosed quote before it"
        ) from None
    if reader.line_num > len(rows):
        _refuse_open_quotes(rows, delimiter)
    return replace(_from_rows(rows, wanted), delimiter=delimiter)


def _refuse_open_quotes(rows: list[list[str]], delimiter: str) -> None:
    """A cell may span lines, but not lines that look like rows of the table."""
    width = max(len(row) for row in rows[:_SEARCHED_ROWS])
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell and len(row) < width + (cell.endswith("\n") and row is rows[-1]):
                lines = cell.split("\n")[1:]
                if any(line.count(delimiter) >= width - 1 for line in lines if line):
                    raise InputError(f"row {number} opens a quote that is not closed; close or remove it")


def _from_workbook(raw: bytes, wanted: WantedTable, tab: str | None) -> Sheet:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        if tab:
            tab = require_choice("--sheet", tab, book.sheet_names)
        sheets = {name: book.get_sheet_by_name(name) for name in ([tab] if tab else book.sheet_names)}
        heads = {name: sheet.to_python(skip_empty_area=False, nrows=_SEARCHED_ROWS) for name, sheet in sheets.items()}
        usable = [name for name, head in heads.items() if _header_place(head, wanted)[0][0]] or list(sheets)[:1]
        rows = sheets[usable[0]].to_python(skip_empty_area=False)
    except (CalamineError, OSError, IndexError):
        raise InputError("is not a workbook that can be read; save it again as xlsx or CSV") from None
    sheet = _from_rows([[_workbook_cell(cell) for cell in row] for row in rows], wanted)
    if len(usable) > 1:
        sheet.warnings.append(f"only the sheet '{usable[0]}' was read, not {listing(usable[1:])}; choose with --sheet")
    return sheet


def _workbook_cell(cell: Any) -> Any:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell) if isinstance(cell, datetime.date | datetime.time | bool) else cell


def _from_rows(rows: list[list[Any]], wanted: WantedTable) -> Sheet:
    (score, filled), place = _header_place(rows, wanted)
    if not score:
        seen = f"among {listing(filter(None, map(text_of, rows[place])), 8)}"[:160] if filled else "because it is empty"
        raise InputError(f"has no {wanted.essential_name} column {seen}; {wanted.fix}")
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
