"""Tables as people read them: the rows and columns that matter, with no more digits than their errors support."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from rich.cells import cell_len

from mcmaint.digits import is_just_below_round, odds, percent, rounded, with_error
from mcmaint.output.catalogue import EXACT_DIGITS, TABLES, column_of
from mcmaint.output.columns import Column, Meta, Quantity, TableSpec
from mcmaint.output.labels import label_of, scale_of
from mcmaint.results import Row, Table
from mcmaint.units import holds_time

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_DEEPEST_INDENT = 8
_SETTINGS = (Quantity.VARIED, Quantity.SETTING)


@dataclass(frozen=True)
class ShownColumn:
    name: str
    unit: str
    cells: list[str]
    numeric: bool
    optional: bool = False
    help: str = ""

    @cached_property
    def longest(self) -> int:
        return max(map(cell_len, self.cells), default=0)


@dataclass(frozen=True)
class View:
    title: str
    columns: list[ShownColumn]
    hidden_rows: int = 0


def printable(text: str) -> str:
    """Without characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def view_of(name: str, table: Table, meta: Meta, most_rows: int | None = None) -> View:
    """The table as its declaration says that people should see it."""
    spec = TABLES[name]
    rows, hidden = _shown_rows(spec, table, most_rows)
    if spec.transposed:
        return _transposed(name, rows, meta)
    columns = []
    for key, optional in _shown_columns(name, table, rows, meta).items() if rows else ():
        column = column_of(name, key)
        if key == meta.get("objective") and "OBJECTIVE" in _shown_words(spec, table, rows):
            column = replace(column, shows_error=True)
        label, unit = map(printable, label_of(name, key, meta))
        numeric = not any(isinstance(row[key], str) for row in rows)
        cells = [_cell(column, key, row, meta) for row in rows]
        columns.append(ShownColumn(label, unit, cells, numeric, optional, column.help))
    return View(spec.title, columns, hidden)


def _shown_rows(spec: TableSpec, table: Table, most: int | None) -> tuple[list[Row], int]:
    """The rows, and how many were left out for want of room."""
    if spec.order:
        return sorted(table, key=spec.order)[:most], len(table) - min(len(table), most or len(table))
    if most is not None and len(table) > most and not spec.weight:
        return [table[place] for place in range(most)], len(table) - most
    rows = list(filter(spec.is_worth_a_row, table))
    if not spec.weight or most is None:
        return rows, 0
    weights = [spec.weight(row, rows) for row in rows]
    heaviest = sorted(sorted(range(len(rows)), key=lambda place: -weights[place])[:most])
    return [rows[place] for place in heaviest], len(rows) - len(heaviest)


def _shown_words(spec: TableSpec, table: Table, rows: list[Row]) -> str:
    if spec.shown is None:
        return " ".join(name for name in table.columns if not name.endswith("_se"))
    return spec.shown if isinstance(spec.shown, str) else spec.shown(rows)


def _shown_columns(name: str, table: Table, rows: list[Row], meta: Meta) -> dict[str, bool]:
    """The columns in order, and whether each may be left out."""

    def informs(key: str) -> bool:
        column = column_of(name, key)
        if column.says_nothing and all(column.says_nothing(row, meta) for row in rows):
            return False
        return bool(column.if_empty) or any(row[key] is not None for row in rows)

    words = _shown_words(TABLES[name], table, rows).replace("OBJECTIVE", meta.get("objective", "")).split()
    wanted = {word.rstrip("?"): word.endswith("?") for word in words}
    return {key: optional for key, optional in wanted.items() if key in table.columns and informs(key)}


def _transposed(name: str, rows: list[Row], meta: Meta) -> View:
    heading, *keys = (key for key in rows[0] if not key.endswith("_se") and any(row[key] is not None for row in rows))
    labels = [label_of(name, key, meta) for key in keys]
    columns = [ShownColumn("Figure", "", [label for label, _ in labels], False)]
    columns.append(ShownColumn("Unit", "", [printable(unit) for _, unit in labels], False))
    for row in rows:
        declared = {key: column_of(name, f"{key}_exact" if row[heading] == "exact" else key) for key in keys}
        cells = [_cell(column, key, row, meta) for key, column in declared.items()]
        columns.append(ShownColumn(row[heading].capitalize(), "", cells, True))
    return View(TABLES[name].title, columns)


def _cell(column: Column, key: str, row: Row, meta: Meta) -> str:
    value = row[key]
    if value is None:
        return column.if_empty(row) if column.if_empty else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return "  " * (min(row[column.indented_by], _DEEPEST_INDENT) if column.indented_by else 0) + printable(value)
    match column.quantity:
        case Quantity.CHANCE:
            return odds(value)
        case Quantity.SHARE | Quantity.RISK:
            return percent(value, column.digits) if value >= 1e-5 or column.quantity is Quantity.RISK else "0 %"
        case Quantity.SCORE:
            return f"{value:,.1f}"
        case Quantity.SETTING if holds_time(row["parameter"]):
            return f"{_number(column, key, row, 1, meta)} {printable(meta['time_unit'])}"
    return _number(column, key, row, scale_of(column.quantity, meta), meta)


def _number(column: Column, key: str, row: Row, scale: float, meta: Meta) -> str:
    value, error = row[key] * scale, row.get(f"{key}_se")
    if column.is_advice and meta.get("every_digit_counts"):
        return rounded(value, digits=EXACT_DIGITS)
    if error is None and f"{key}_se" in row and (column.shows_error or column.owns_up_to_unknown_error):
        return f"{rounded(value, digits=4)} ± ?"
    if column.as_precise_as and (limit := row.get(f"{column.as_precise_as}_se")):
        return rounded(value, limit)
    if error:
        return with_error(value, error * scale) if column.shows_error else rounded(value, error * scale)
    return rounded(
        value, digits=EXACT_DIGITS if column.quantity in _SETTINGS and is_just_below_round(value) else column.digits
    )
