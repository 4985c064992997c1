"""Tables as people read them: the columns that matter, with no more digits than their errors support."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rich.cells import cell_len

from mcmaint.digits import is_just_below_round, odds, percent, rounded, with_error
from mcmaint.output.labels import label_of, title_of
from mcmaint.output.selection import shown_columns, shown_rows
from mcmaint.results import Row, Table
from mcmaint.units import holds_time

_SHARES = ("risk", "downtime_share", "variance_share", "chance_better", "weight", "utilisation")
_WITH_ERROR = ("gain", "behind_best", "simulated")
_DIGITS = {"nominal": 5, "sd": 3, "skewness": 2, "normality_p": 2, "max_gap": 2, "availability_change": 2}
_DIGITS |= {"low": 4, "high": 4, "fit_low": 3, "fit_high": 3, "b10": 3, "b10_low": 3, "b10_high": 3, "best": 4}
_DIGITS |= {"published": 10, "exact": 7, "time": 10, "time_from": 10, "time_to": 10, "probability": 4}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    cells: list[str]
    numeric: bool
    optional: bool = False

    @cached_property
    def longest(self) -> int:
        return max(map(cell_len, self.cells), default=0)


@dataclass(frozen=True)
class View:
    title: str
    columns: list[Column]
    hidden_rows: int = 0


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def view_of(name: str, table: Table, meta: Mapping[str, Any], most_rows: int | None = None) -> View:
    rows, hidden = shown_rows(name, table, meta, most_rows)
    if name == "summary":
        return _summary(rows, meta)
    columns = []
    for column, optional in shown_columns(name, table, rows, meta).items() if rows else ():
        is_objective = column == meta.get("objective") and name in ("sweep", "optimum", "plans")
        cells = [_cell(name, column, row, column in _WITH_ERROR or is_objective) for row in rows]
        if name == "decisions" and column != "parameter":
            cells = [_with_unit(cell, row["parameter"], meta) for cell, row in zip(cells, rows, strict=True)]
        label, unit = map(printable, label_of(name, column, meta))
        columns.append(Column(label, unit, cells, not any(isinstance(row[column], str) for row in rows), optional))
    return View(title_of(name), columns, hidden)


def _with_unit(cell: str, path: str, meta: Mapping[str, Any]) -> str:
    return f"{cell} {printable(meta['time_unit'])}" if cell[-1:].isdigit() and holds_time(path) else cell


def _summary(rows: list[Row], meta: Mapping[str, Any]) -> View:
    figures = [column for column in rows[0] if column != "method" and not column.endswith("_se")]
    labels = [label_of("summary", figure, meta) for figure in figures]
    columns = [Column("Figure", "", [name for name, _ in labels], False)]
    columns.append(Column("Unit", "", [printable(unit) for _, unit in labels], False))
    for row in rows:
        cells = [_cell("summary", figure, row, row["method"] == "simulation") for figure in figures]
        columns.append(Column(row["method"].capitalize(), "", cells, True))
    return View(title_of("summary"), columns)


def _cell(table: str, column: str, row: Row, error_shown: bool) -> str:
    value, error = row[column], row.get(f"{column}_se")
    if value is None:
        if table == "decisions" and column in ("current", "best", "fit_high"):
            return (
                "never"
                if row["parameter"].endswith("interval") and (column != "fit_high" or row.get("fit_low"))
                else ""
            )
        return "never" if (table, column) == ("sweep", "value") and row["strategy"] == "corrective" else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return ("  " * min(row["level"], 8) if (table, column) == ("tree", "name") else "") + printable(value)
    if column == "chance_better":
        return odds(value)
    if column in _SHARES or column.endswith("shortage_risk"):
        return percent(value, 3 if column == "risk" else 2) if value >= 1e-5 or column.endswith("risk") else "0 %"
    if column in ("aicc", "loglik"):
        return f"{value:,.1f}"
    if (
        error is None
        and f"{column}_se" in row
        and (error_shown or column == "availability")
        and row.get("method") != "exact"
    ):
        return f"{rounded(value, digits=4)} ± ?"
    if table == "optimum" and column in ("low", "high") and row.get("value_se"):
        return rounded(value, row["value_se"])
    if error:
        return with_error(value, error) if error_shown else rounded(value, error)
    exact_beside = column.endswith("_exact") or row.get("method") == "exact"
    if column in ("value", "high", "best") and is_just_below_round(value):
        return rounded(value, digits=7)
    return rounded(value, digits=7 if exact_beside else _DIGITS.get(column, 5))
