"""Tables as people read them: the columns that matter, with no more digits than their errors support."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rich.cells import cell_len

from mcmaint.digits import percent, rounded, with_error
from mcmaint.output.labels import label_of, title_of
from mcmaint.results import Row, Table
from mcmaint.units import SECONDS, seconds_in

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
    rows = _rows(name, table, most_rows)
    hidden = len(table) - len(rows)
    if name == "tree":
        rows = _readable_tree(rows, meta)
    if name == "summary":
        return _summary(rows, meta)
    columns = []
    for column in _chosen(name, table, rows, meta):
        if any(row.get(column) is not None for row in rows) or (name, column) in (
            ("decisions", "best"),
            ("sweep", "value"),
        ):
            error_shown = column in _WITH_ERROR or (
                column == meta.get("objective") and name in ("sweep", "optimum", "plans")
            )
            numeric = not any(isinstance(row[column], str) for row in rows)
            cells = [_cell(name, column, row, error_shown) for row in rows]
            label, unit = label_of(name, column, meta)
            columns.append(Column(printable(label), printable(unit), cells, numeric))
    return View(title_of(name), columns, hidden)


def _rows(name: str, table: Table, most_rows: int | None) -> list[Row]:
    if most_rows is None or len(table) <= most_rows:
        return list(table)
    if name == "tree":  # the rows that matter most, still in the tree's order
        rows = list(table)
        weight = [(row["downtime_share"] or 0) + row["cost"] / (rows[0]["cost"] or 1) for row in rows]
        return [rows[place] for place in sorted(sorted(range(len(rows)), key=lambda place: -weight[place])[:most_rows])]
    return [table[place] for place in range(most_rows)]


def _readable_tree(rows: list[Row], meta: Mapping[str, Any]) -> list[Row]:
    """Frequencies per year where that has a meaning, and no rows for crews and stores that cost nothing."""
    year = SECONDS["y"] / (seconds_in(meta["time_unit"]) or SECONDS["y"])
    return [
        row | {column: value * year for column, value in row.items() if "_frequency" in column and value}
        for row in rows
        if row["cost"] or row["kind"] not in ("crew", "store")
    ]


def _chosen(name: str, table: Table, rows: list[Row], meta: Mapping[str, Any]) -> list[str]:
    objective = meta.get("objective", "")
    earns = any(row.get("benefit") for row in rows)
    like_the_paper = (
        ["mean_up", "mean_down", "benefit", "cost", "lost_benefit"] if earns else ["mean_up", "availability"]
    )
    special: dict[str, list[str]] = {
        "sweep": [
            "value",
            *(column for column in like_the_paper if column != objective),
            objective,
            f"{objective}_exact",
        ],
        "optimum": [
            "strategy",
            "value",
            "low",
            "high",
            "gain",
            "availability",
            objective,
            "fit_low",
            "fit_high",
            "chance_better",
        ],
        "plans": ["plan", "availability", "cost", objective, "gain", "behind_best", "meets", "chance_better"],
        "tree": ["name", "availability", "failure_frequency", "planned_frequency", "cost", "downtime_share"],
        "fits": ["group", "dist", "aicc", "weight", "max_gap", "mean", "b10", "b10_low", "b10_high", "status"],
    }
    columns = special.get(name) or [column for column in table.columns if not column.endswith("_se")]
    if name == "plans" and "gain_exact" in table.columns:
        columns = [each for each in columns if each not in ("cost", "behind_best")]
        columns.insert(columns.index("gain") + 1, "gain_exact")
    if name == "costs" and all(row["total"] == row["lcc"] for row in rows):
        columns.remove("lcc")
    if name == "fits" and all(row["status"] == "ok" for row in rows):
        columns.remove("status")
    if name == "lives" and all(row["count"] == 1 for row in rows):
        columns.remove("count")
    return [column for column in dict.fromkeys(columns) if column]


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
    return rounded(value, digits=7 if exact_beside else _DIGITS.get(column, 5))
