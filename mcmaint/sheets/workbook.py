"""Workbooks, with what the reader alone would lose: error cells, merged cells and long durations."""

import datetime
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from mcmaint.errors import InputError
from mcmaint.sheets.rows import SEARCHED_ROWS, STRAY_CELLS, STRAY_GAP, Grid, Rows, stray_warning

_ZIPPED, _BINARY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNZIPPED = 2_000_000_000
_ROW = re.compile(rb'<(?:\w+:)?row [^>]*?\br="(\d+)"')
_ODS_ERROR = re.compile(rb'office:value-type="\w+" office:[\w-]+="[^"]*" calcext:value-type="error"')
_FAR_RIGHT = re.compile(rb'<c r="[A-Z]{3}(\d+)"[^>]*(?<!/)>.*?</c>', re.S)
_NO_VALUE = re.compile(rb'<c (r="\w+")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is)>")


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIPPED, _BINARY))


def workbook_grids(raw: bytes) -> dict[str, Grid]:
    """The sheets of an xlsx, xls or ods file, by name."""
    from python_calamine import CalamineWorkbook

    notes: list[str] = []
    with _readable():
        book = CalamineWorkbook.from_filelike(io.BytesIO(_prepared(raw, notes) if raw.startswith(_ZIPPED) else raw))
        return {name: _Worksheet(book, name, raw, notes) for name in book.sheet_names}


@contextmanager
def _readable() -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except (CalamineError, OSError, IndexError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError("is not a workbook that can be read; save it again as xlsx or CSV") from None


@dataclass
class _Worksheet:
    book: Any
    name: str
    raw: bytes
    notes: list[str]
    sheet: Any = None

    def _read(self, most: int | None) -> Rows:
        with _readable():
            self.sheet = self.sheet or self.book.get_sheet_by_name(self.name)
            rows = self.sheet.to_python(skip_empty_area=False, nrows=most)
        return [[cell if cell.__class__ in (str, float) else _plain(cell) for cell in row] for row in rows]

    def head(self) -> Rows:
        return self._read(SEARCHED_ROWS)

    def rows(self, warn: Callable[[str], None]) -> Rows:
        rows = self._read(None)
        for row, column, text in _xls_errors(self.raw, self.name) if self.raw.startswith(_BINARY) else ():
            if row < len(rows) and column < len(rows[row]):
                rows[row][column] = text
        for (top, column), (bottom, _) in self.sheet.merged_cell_ranges or ():
            for cells in rows[top + 1 : bottom + 1]:
                if column < len(cells):
                    cells[column] = rows[top][column]
        for note in self.notes:
            warn(note)
        return rows


def _plain(cell: Any) -> Any:
    if isinstance(cell, datetime.date) and cell.year <= 1900:  # 30:00 under the format h:mm is day 1 at 06:00
        moment = datetime.datetime.fromisoformat(str(cell))
        return moment - datetime.datetime(1899, 12, 31 if moment < datetime.datetime(1900, 3, 1) else 30)
    return str(cell) if isinstance(cell, datetime.date | datetime.time | bool) else cell


def _xls_errors(raw: bytes, name: str) -> Iterator[tuple[int, int, str]]:
    import xlrd

    try:
        sheet = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), on_demand=True).sheet_by_name(name)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError):
        return
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                yield row, column, xlrd.error_text_from_code[sheet.cell_value(row, column)]


def _prepared(raw: bytes, notes: list[str]) -> bytes:
    """The reader makes error cells blank, and fills memory out to the farthest cell. So those are edited first."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(each.file_size for each in archive.infolist()) > _MOST_UNZIPPED:
            raise InputError("is too large once unpacked; save the records alone, as CSV")
        parts = {name: archive.read(name) for name in archive.namelist()}
    edited = {name: _edited_sheet(xml, notes) for name, xml in parts.items() if re.match(r"xl/worksheets/[^/]*$", name)}
    if "content.xml" in parts:  # in ods, the text of an error stands behind an empty value
        edited["content.xml"] = _ODS_ERROR.sub(b'office:value-type="string"', parts["content.xml"])
    if all(parts[name] == xml for name, xml in edited.items()):
        return raw
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, content in (parts | edited).items():
            archive.writestr(name, content)
    return copy.getvalue()


def _edited_sheet(xml: bytes, notes: list[str]) -> bytes:
    xml = xml.replace(b' t="e"', b' t="str"')
    if b"</f>" in xml:  # a formula that no spreadsheet has worked out yet; one that gives "" is marked as text
        xml = _NO_VALUE.sub(lambda m: m[0] if b't="str"' in m[0] else b'<c %s t="str"><v>#CALC!</v></c>' % m[1], xml)
    if 0 < len(far := _FAR_RIGHT.findall(xml)) <= STRAY_CELLS:
        notes.append(f"a cell in row {int(far[0]):,} is far to the right of the table, and was ignored")
        xml = _FAR_RIGHT.sub(b"", xml)
    start = max(len(xml) - 100_000, 0)
    last_rows = list(_ROW.finditer(xml, start))
    for before, after in zip(last_rows, last_rows[1:], strict=False):
        if int(after[1]) - int(before[1]) > STRAY_GAP and 0 < len(_VALUE.findall(xml, after.start())) <= STRAY_CELLS:
            notes.append(stray_warning(int(after[1])))
            return xml[: after.start()] + xml[xml.rfind(b"</", 0, xml.rfind(b"sheetData>")) :]
    return xml
