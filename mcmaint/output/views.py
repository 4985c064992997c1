"""Tables as people read them: the rows and columns that matter, with no more digits than their errors support."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from rich.cells import cell_len

from mcmaint.digits import is_just_below_round, odds, percent, rounded, with_error
from mcmaint.output.catalogue import EXACT_DIGITS, TABLES, column_of
from mcmaint.output.columns import Column, Meta, Quantity, TableSpec, uses_letters
from mcmaint.output.decimals import common_decimals, fixed, to_its_error
from mcmaint.output.labels import LEGEND, label_of, scale_of, time_unit_at
from mcmaint.results import Row, Table
from mcmaint.units import holds_time, in_brackets

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_DEEPEST_INDENT = 8
_SETTINGS = (Quantity.VARIED, Quantity.SETTING)
_IN_PER_CENT = (Quantity.SHARE, Quantity.RISK)
_CELL_BY_CELL = (Quantity.SETTING, Quantity.CHANCE, Quantity.SCORE, Quantity.TICK)


@dataclass(frozen=True)
class ShownColumn:
    name: str
    unit: str
    cells: list[str]
    numeric: bool
    optional: bool = False
    help: str = ""
    values: list[Any] = field(default_factory=list)
    """The numbers behind the cells, in their unit; None where a cell is text."""

    @cached_property
    def longest(self) -> int:
        return max(map(cell_len, self.cells), default=0)


@dataclass(frozen=True)
class View:
    title: str
    columns: list[ShownColumn]
    hidden_rows: int = 0
    name: str = ""
    """Of the table that holds all its rows."""
    note: str = ""
    best_row: int | None = None


def printable(text: str) -> str:
    """Without characters that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def view_of(name: str, table: Table, meta: Meta, most_rows: int | None = None, **changes: Any) -> View:
    """The table as its declaration, with any changes, says that people should see it."""
    spec = replace(TABLES[name], **changes)
    rows, hidden = _shown_rows(spec, table, most_rows)
    if spec.transposed:
        return _transposed(name, rows, meta)
    columns, words = [], _shown_words(spec, table, rows, meta)
    for key, optional in _shown_columns(name, words, table, rows, meta).items() if rows else ():
        column = column_of(name, key)
        if key == meta.get("objective") and "OBJECTIVE" in words:
            column = replace(column, shows_error=True)
        label, unit = map(printable, label_of(name, key, meta))
        numeric = not any(isinstance(row[key], str) for row in rows)
        scale = 100 if column.quantity in _IN_PER_CENT else scale_of(column.quantity, meta)
        is_plain = column.quantity not in _CELL_BY_CELL
        values = [row[key] * scale if is_plain and _is_number(row[key]) else None for row in rows]
        cells = _cells(column, key, rows, values, meta, spec.is_mixed)
        columns.append(ShownColumn(label, unit, cells, numeric, optional, column.help, values))
    best = spec.best(rows, meta) if spec.best and rows else None
    note = LEGEND if name == "sweep" and any(column.name.endswith((" A", " B", "C")) for column in columns) else ""
    note = note or spec.note * (len(rows) > 1)
    return View(spec.title, columns, hidden, name, note, None if best is None else rows.index(best))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _shown_rows(spec: TableSpec, table: Table, most: int | None) -> tuple[list[Row], int]:
    """The rows, and how many were left out for want of room."""
    if most is not None and len(table) > most and not (spec.weight or spec.order or spec.prepare):
        places = [round(n * (len(table) - 1) / (most - 1)) for n in range(most)] if spec.is_thinned else range(most)
        return [table[place] for place in places], len(table) - most
    rows = list(filter(spec.is_worth_a_row, table))
    rows = spec.prepare(rows) if spec.prepare else rows
    rows = sorted(rows, key=spec.order) if spec.order else rows
    weights = [spec.weight(row, rows) if spec.weight else 0 for row in rows]
    heaviest = sorted(sorted(range(len(rows)), key=lambda place: -weights[place])[:most])
    return [rows[place] for place in heaviest], len(rows) - len(heaviest)


def _shown_words(spec: TableSpec, table: Table, rows: list[Row], meta: Meta) -> str:
    if spec.shown is None:
        return " ".join(name for name in table.columns if not name.endswith("_se"))
    return spec.shown if isinstance(spec.shown, str) else spec.shown(rows, meta)


def _informs(name: str, key: str, rows: list[Row], meta: Meta) -> bool:
    column = column_of(name, key)
    if column.says_nothing and all(column.says_nothing(row, meta) for row in rows):
        return False
    return bool(column.if_empty) or any(row[key] is not None for row in rows)


def _shown_columns(name: str, words: str, table: Table, rows: list[Row], meta: Meta) -> dict[str, bool]:
    """The columns in order, and whether each may be left out."""
    objective = meta.get("objective", "")
    wanted = {word.rstrip("?"): word.endswith("?") for word in words.replace("OBJECTIVE", objective).split()}
    known = [key for key in wanted if key in table.columns]
    return {key: wanted[key] for key in known if key == objective or _informs(name, key, rows, meta)}


def _transposed(name: str, rows: list[Row], meta: Meta) -> View:
    heading, *keys = (key for key in rows[0] if not key.endswith("_se") and _informs(name, key, rows, meta))
    spared = {"net", "profit"} | ({"benefit", "lost_benefit"} - {key for key in keys if rows[0][key]})
    keys = [key for key in keys if key not in spared or key == meta["objective"] or uses_letters(meta)]
    labels = [label_of(name, key, meta) for key in keys]
    columns = [ShownColumn("Figure", "", [label for label, _ in labels], False)]
    columns.append(ShownColumn("Unit", "", [printable(unit) for _, unit in labels], False))
    for row in rows:
        declared = {key: column_of(name, f"{key}_exact" if row[heading] == "exact" else key) for key in keys}
        cells = [_cell(column, key, row, meta) for key, column in declared.items()]
        columns.append(ShownColumn(row[heading].capitalize(), "", cells, True))
    return View(TABLES[name].title, columns, name=name, note=LEGEND * uses_letters(meta))


def _is_just_before_failure(value: float, meta: Meta) -> bool:
    return bool(meta.get("has_fixed_lives")) and is_just_below_round(value)


def _cells(column: Column, key: str, rows: list[Row], values: list[Any], meta: Meta, is_mixed: bool) -> list[str]:
    """With one number of decimals, where the column allows that."""
    known = [place for place, value in enumerate(values) if value is not None]
    is_delicate = column.quantity in _SETTINGS and (
        meta.get("every_digit_counts") or any(_is_just_before_failure(values[place], meta) for place in known)
    )
    in_per_cent = column.quantity in _IN_PER_CENT
    scale = 100 if in_per_cent else scale_of(column.quantity, meta)
    errors = {place: (rows[place].get(f"{key}_se") or 0) * scale for place in known}
    decimals, whole = None, 100 if in_per_cent or scale == 100 else None
    if len(known) > 1 and not is_mixed and not is_delicate:
        limits = [None if in_per_cent else error for error in errors.values()]
        decimals = common_decimals([values[place] for place in known], limits, column.digits, whole or 1)
    cells = []
    for place, row in enumerate(rows):
        if decimals is None or place not in errors or column.is_unsure(row, key):
            cells.append(_cell(column, key, row, meta))
        else:
            value = to_its_error(values[place], errors[place]) if decimals <= 0 else values[place]
            cells.append(fixed(value, decimals, errors[place] * column.shows_error, whole) + " %" * in_per_cent)
    return cells


def _cell(column: Column, key: str, row: Row, meta: Meta) -> str:
    value = row[key]
    if value is None:
        return column.if_empty(row) if column.if_empty else ""
    if isinstance(value, bool):
        return ("x" if value else ".") if column.quantity is Quantity.TICK else "yes" if value else "no"
    if isinstance(value, str):
        return "  " * (min(row[column.indented_by], _DEEPEST_INDENT) if column.indented_by else 0) + printable(
            value.replace("_", " ") if column.is_key else value
        )
    match column.quantity:
        case Quantity.CHANCE:
            return odds(value)
        case Quantity.SHARE | Quantity.RISK:
            return percent(value, column.digits) if value >= 1e-5 or column.quantity is Quantity.RISK else "0 %"
        case Quantity.SCORE:
            return f"{value:,.1f}"
        case Quantity.SETTING if holds_time(row["parameter"]):
            unit, scale = time_unit_at(row["parameter"], meta)
            stretch = meta.get("clock_time_per_unit", {}).get(row["parameter"], 1.0)
            about = in_brackets(value, meta["time_unit"], stretch) if key in ("current", "best", "interval") else ""
            return f"{_number(column, key, row, scale, meta)} {printable(unit)}{about}"
    return _number(column, key, row, scale_of(column.quantity, meta), meta)


def _number(column: Column, key: str, row: Row, scale: float, meta: Meta) -> str:
    value, error = row[key] * scale, row.get(f"{key}_se")
    if column.is_advice and meta.get("every_digit_counts"):
        return rounded(value, digits=EXACT_DIGITS)
    if column.is_unsure(row, key):
        return f"{rounded(value, digits=4)} ± ?"
    if column.as_precise_as and (limit := row.get(f"{column.as_precise_as}_se")):
        return rounded(value, limit * scale)
    if scale == 100 and not error:
        return percent(value / 100, column.digits).removesuffix(" %")
    if error:
        return with_error(value, error * scale) if column.shows_error else rounded(value, error * scale)
    return rounded(
        value,
        digits=EXACT_DIGITS if column.quantity in _SETTINGS and _is_just_before_failure(value, meta) else column.digits,
    )
