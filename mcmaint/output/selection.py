"""Which rows and columns of a table people are shown. Files for programs hold them all."""

from collections.abc import Mapping
from typing import Any

from mcmaint.results import Row, Table
from mcmaint.units import SECONDS, seconds_in

# By table; a column with ? may be left out where the terminal is narrow, the first such first.
_COLUMNS = {
    "sweep": "value mean_up? availability? OBJECTIVE OBJECTIVE_exact",
    "sweep with a benefit": "value mean_up? mean_down? benefit? cost? lost_benefit? OBJECTIVE OBJECTIVE_exact",
    "optimum": "strategy? value low high gain availability? OBJECTIVE? fit_low fit_high chance_better",
    "plans": "plan availability cost? OBJECTIVE gain gain_exact behind_best? meets chance_better",
    "tree": "name availability failure_frequency planned_frequency cost downtime_share",
    "fits": "group dist aicc weight? max_gap? mean b10 b10_low b10_high status",
}


def shown_columns(name: str, table: Table, rows: list[Row], meta: Mapping[str, Any]) -> dict[str, bool]:
    """The columns in order, and whether each may be left out."""
    if name not in _COLUMNS:
        columns = dict.fromkeys((column for column in table.columns if not column.endswith("_se")), False)
    else:
        earns = name == "sweep" and any(row["benefit"] for row in rows)
        words = (
            _COLUMNS["sweep with a benefit" if earns else name].replace("OBJECTIVE", meta.get("objective", "")).split()
        )
        columns = {word.rstrip("?"): word.endswith("?") for word in words}
    uninformative = {
        ("costs", "lcc"): lambda row: row["total"] == row["lcc"],
        ("fits", "status"): lambda row: row["status"] == "ok",
        ("lives", "count"): lambda row: row["count"] == 1,
        ("optimum", "strategy"): lambda row: not meta["vary"].endswith("interval"),
    }
    always = (("decisions", "best"), ("sweep", "value"))
    return {
        column: optional
        for column, optional in columns.items()
        if (name, column) in always or any(row.get(column) is not None for row in rows)
        if not ((name, column) in uninformative and all(map(uninformative[name, column], rows)))
    }


def shown_rows(name: str, table: Table, meta: Mapping[str, Any], most: int | None) -> tuple[list[Row], int]:
    """The rows, and how many were left out for want of room."""
    if name == "tree":
        rows = _readable_tree(list(table), meta)
        weight = [(row["downtime_share"] or 0) + row["cost"] / (rows[0]["cost"] or 1) for row in rows]
        heaviest = sorted(sorted(range(len(rows)), key=lambda place: -weight[place])[:most])
        return [rows[place] for place in heaviest], len(rows) - len(heaviest)
    if most is not None and len(table) > most:
        return [table[place] for place in range(most)], len(table) - most
    return [row for row in table if name != "costs" or row["rate"]], 0


def _readable_tree(rows: list[Row], meta: Mapping[str, Any]) -> list[Row]:
    """Frequencies per year where that has a meaning, and no rows for crews and stores that cost nothing."""
    year = SECONDS["y"] / (seconds_in(meta["time_unit"]) or SECONDS["y"])
    return [
        row | {column: value * year for column, value in row.items() if "_frequency" in column and value}
        for row in rows
        if row["cost"] or row["kind"] not in ("crew", "store")
    ]
