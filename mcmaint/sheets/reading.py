"""A table from a file of any usual kind, or from memory."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcmaint.errors import InputError
from mcmaint.files import decode, display_name, read_bytes
from mcmaint.sheets.delimited import read_delimited
from mcmaint.sheets.headers import WantedTable
from mcmaint.sheets.markup import is_markup, markup_grids
from mcmaint.sheets.rows import best_sheet
from mcmaint.sheets.sheet import Cells, Sheet
from mcmaint.sheets.workbook import is_workbook, workbook_grids

MOST_MEGABYTES = 250


def name_of(data: Any) -> str:
    """What messages call this source."""
    return display_name(data) if isinstance(data, str | os.PathLike) else "the data"


def read_sheet(data: Any, wanted: WantedTable, encoding: str | None = None, tab: str | None = None) -> Sheet:
    """`data` is a path, or a mapping or DataFrame of columns. A file's kind is told by its content, not its name."""
    if not isinstance(data, str | os.PathLike):
        return _from_memory(data)
    raw = read_bytes(data, MOST_MEGABYTES)
    if is_workbook(raw):
        if encoding:
            raise InputError("--encoding does not apply to this kind of file; drop it")
        return best_sheet(workbook_grids(raw), wanted, tab)
    if is_markup(raw):
        return best_sheet(markup_grids(raw, encoding), wanted, tab)
    if tab:
        raise InputError("--sheet does not apply to this kind of file; drop it")
    text, code_page = decode(raw, None, encoding)
    sheet = read_delimited(text, wanted)
    if code_page:
        sheet.warnings.append(f"is not clean UTF-8 and was read as {code_page}; if names look wrong, give --encoding")
    return sheet


def _from_memory(data: Mapping[str, Any]) -> Sheet:
    headers, columns = [str(header) for header in data], [np.asarray(data[header]) for header in data]
    if not columns or any(column.ndim != 1 or len(column) != len(columns[0]) or not len(column) for column in columns):
        raise InputError("needs columns that are equally long and not empty")
    return Sheet(headers, list(map(_cells, columns)), np.arange(1, len(columns[0]) + 1))


def _cells(column: Cells) -> Cells:
    match column.dtype.kind:
        case "b" | "i" | "u" | "f":
            return column
        case "M":
            return column.astype("datetime64[s]").astype(str).astype(object)
        case "m":  # in finer units, NumPy would hand out plain numbers
            return column.astype("timedelta64[us]").astype(object)
    return column.astype(object)
