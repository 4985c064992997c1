"""From a grid of cells to a table: finds the header, and leaves out titles, empty rows and totals."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from mcmaint.errors import InputError, listing, require_choice
from mcmaint.sheets.headers import WantedTable
from mcmaint.sheets.sheet import Sheet, text_of

MOST_ROWS = 2_000_000
SEARCHED_ROWS = 60
STRAY_GAP, STRAY_CELLS = 10_000, 20
"""So few cells after so many empty rows are no part of the table."""
_TOTALS = ("total", "totals", "sum", "grand total")

Rows = list[list[Any]]


class Grid(Protocol):
    """One sheet of a workbook, or one table of a page."""

    def head(self) -> Rows:
        """At least the rows among which the header is sought."""

    def rows(self, warn: Callable[[str], None]) -> Rows: ...


class HeaderRow(NamedTuple):
    score: int
    filled: int
    place: int


def find_header(rows: Sequence[Sequence[Any]], wanted: WantedTable) -> HeaderRow:
    """The first of the rows that look most like it."""
    texts = [[text_of(cell) for cell in row] for row in rows[:SEARCHED_ROWS]]
    found = [HeaderRow(wanted.header_score(row), sum(map(bool, row)), place) for place, row in enumerate(texts)]
    return max(found, key=lambda each: (each.score, each.filled), default=HeaderRow(0, 0, 0))


def stray_warning(row: int) -> str:
    return f"what stands in row {row:,} is far from the table, and was ignored"


def best_sheet(grids: Mapping[str, Grid], wanted: WantedTable, tab: str | None) -> Sheet:
    """The sheet with this name, or else the first that has the wanted table."""
    if tab:
        usable = [require_choice("--sheet", tab, grids)]
    else:
        usable = [name for name, grid in grids.items() if find_header(grid.head(), wanted).score] or list(grids)[:1]
    warnings: list[str] = []
    sheet = sheet_of(grids[usable[0]].rows(warnings.append) if usable else [], wanted)
    if len(usable) > 1:
        warnings.append(f"only the sheet '{usable[0]}' was read, not {listing(usable[1:])}; choose with --sheet")
    sheet.warnings.extend(warnings)
    return sheet


def sheet_of(rows: Rows, wanted: WantedTable) -> Sheet:
    """The table below the header."""
    score, filled, place = find_header(rows, wanted)
    if not score:
        seen = f"among {listing(filter(None, map(text_of, rows[place])), 8)}"[:160] if filled else "because it is empty"
        raise InputError(f"has no {wanted.essential_name} column {seen}; {wanted.fix}")
    if len(rows) - place > MOST_ROWS + 1:
        raise InputError(f"has over {MOST_ROWS:,} rows, the limit; merge equal rows with a count column, or split it")
    header = rows[place]
    numbers, body = [], []
    for number, row in enumerate(rows[place + 1 :], place + 2):
        first = text_of(row[0]) if row else ""
        is_comment = first.startswith("#") and not any(row[1:]) and not first.endswith(("!", "?", "N/A"))
        if (first or any(map(text_of, row))) and row != header and not is_comment:
            if len(row) != len(header):
                if any(map(text_of, row[len(header) :])):
                    fix = "put quotes around text and numbers that contain the separator"
                    raise InputError(f"row {number} has {len(row)} cells but the header has {len(header)}; {fix}")
                row = (row + [""] * len(header))[: len(header)]
            numbers.append(number)
            body.append(row)
    if body and text_of(body[-1][0]).lower().rstrip(":") in _TOTALS:
        del numbers[-1], body[-1]
    if not body:
        raise InputError("has a header but no rows; add the records")
    cells = np.array(body, dtype=object)
    return Sheet([text_of(cell) for cell in header], list(cells.T), np.array(numbers))
