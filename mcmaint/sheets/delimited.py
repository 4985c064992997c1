"""CSV and its kin, stray quotes included, and the lists that SAP rules with dashes and bars."""

import csv
import io
import re
from dataclasses import replace
from itertools import islice, pairwise

from mcmaint.errors import InputError, listing
from mcmaint.sheets.headers import WantedTable
from mcmaint.sheets.rows import (
    MOST_ROWS,
    SEARCHED_ROWS,
    STRAY_GAP,
    Rows,
    find_header,
    sheet_of,
    stray_warning,
)
from mcmaint.sheets.sheet import Sheet

_DELIMITERS = "\t;,|"
_RULE = re.compile(r"[|+ ]*[-=:]{3}[-=:|+ ]*")
_EMPTY = "\n " + _DELIMITERS
_LONGEST_CELL = 200
"""In lines."""


def read_delimited(text: str, wanted: WantedTable) -> Sheet:
    """The table in the text, whatever parts its cells."""
    head = [line[:20_000] for line in islice(io.StringIO(text[:2_000_000]), SEARCHED_ROWS)]
    if any(_RULE.fullmatch(line.strip()) for line in head) and sum(line.lstrip().startswith("|") for line in head) > 1:
        return sheet_of(_ruled_rows(text), wanted)
    trials = {mark: [_cells(line, mark) for line in head] for mark in _DELIMITERS}
    headers = {mark: find_header(rows, wanted) for mark, rows in trials.items()}
    # A single column scores the same with each. The tab then wins, which leaves decimal commas whole.
    delimiter = max(headers, key=lambda mark: (headers[mark].score, headers[mark].filled))
    warnings: list[str] = []
    text = _without_stray_end(text, warnings)
    rows = _plain_rows(text, delimiter)
    if rows is None:
        width = len(trials[delimiter][headers[delimiter].place])
        rows = _rows_with_open_quotes(text.split("\n"), delimiter, width, warnings)
    return replace(sheet_of(rows, wanted), delimiter=delimiter, warnings=warnings)


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _without_stray_end(text: str, warnings: list[str]) -> str:
    """A spreadsheet saves every empty row down to its last used cell."""
    body = rest = text.rstrip(_EMPTY)
    for _ in range(3):  # its last lines
        before = rest[: max(rest.rfind("\n"), 0)].rstrip(_EMPTY)
        if rest.count("\n", len(before)) > STRAY_GAP:
            warnings.append(stray_warning(rest.count("\n") + 1))
            body = before
        rest = before
    return text[: text.find("\n", len(body)) + 1 or None]


def _plain_rows(text: str, delimiter: str) -> Rows | None:
    """None unless each line is one row."""
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = list(islice(reader, MOST_ROWS + SEARCHED_ROWS + 1))
    except csv.Error:
        return None
    return rows if reader.line_num == len(rows) else None


def _rows_with_open_quotes(lines: list[str], delimiter: str, width: int, warnings: list[str]) -> Rows:
    rows: Rows = []
    strays, at = [], 0
    opening = re.compile(rf'(?s)(.*(?:^|{re.escape(delimiter)}) *)"(?=[^{re.escape(delimiter)}]|$)')
    try:
        while at < len(lines):
            row, taken = _cells(lines[at] + "\n", delimiter), 1
            if row and row[-1].endswith("\n"):
                row, taken = _row_over_lines(lines[at : at + _LONGEST_CELL], delimiter, width)
            if not taken:
                row, taken = _cells(opening.sub(r"\1", lines[at], count=1), delimiter), 1
                strays.append(len(rows) + 1)
                if len(row) < width and len(rows) >= 1 and len(rows[-1]) == width:
                    raise InputError(f"row {len(rows) + 1} opens a quote that is not closed; close or remove it")
            rows.append(row)
            at += taken
    except csv.Error as error:
        raise InputError(f"line {at + 1} cannot be read ({error}); save the file again as CSV") from None
    if strays:
        warnings.append(f"a quote that is not closed was taken as part of the text, in row {listing(strays, 5)}")
    return rows


def _row_over_lines(lines: list[str], delimiter: str, width: int) -> tuple[list[str], int]:
    """The row and its number of lines; 0 if the quote is a stray. A cell may span lines, but not rows of the table."""
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    row = next(reader)
    first, *others = (line.split(delimiter) for line in lines[: reader.line_num] if line)

    def is_a_row(cells: list[str]) -> bool:
        digits = [(_has_digit(ours), _has_digit(theirs)) for ours, theirs in zip(first, cells, strict=False)]
        return len(cells) >= width and len(set(digits[0])) == 1 and (True, True) in digits

    closed = '"' in lines[reader.line_num - 1] and reader.line_num > 1
    swallows_rows = len(first) >= width and bool(others) and all(map(is_a_row, others))
    return row, reader.line_num if closed and not swallows_rows else 0


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _ruled_rows(text: str) -> Rows:
    """Only lines between bars belong to the table: the rest is rules and page titles. A star marks a total."""
    rows: Rows = []
    bars: list[int] = []
    for line in map(str.strip, text.split("\n")):
        cells = line[1:].removesuffix("|").split("|") if line.startswith("|") and not _RULE.fullmatch(line) else []
        if len(cells) >= len(bars) > 0 and len(line) == bars[-1] + 1 and all(line[bar] == "|" for bar in bars):
            cells = [line[left + 1 : right] for left, right in pairwise(bars)]  # some text holds a bar of its own
        elif len(cells) >= len(bars):
            bars = [place for place, each in enumerate(line) if each == "|"] if cells else bars
        rows.append([] if cells and re.match(r"\*+(\s|$)", cells[0].strip()) else [cell.strip() for cell in cells])
    return rows
