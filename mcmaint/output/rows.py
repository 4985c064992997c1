"""Rows as people want them, where that differs from the data."""

from itertools import groupby

from mcmaint.figures import MAXIMISED
from mcmaint.output.columns import Meta
from mcmaint.results import Row

_SUMMED = ("failure_frequency", "planned_frequency", "cost", "downtime_share", "lost_benefit")
_AVERAGED = ("availability", "mtbf", "mttr")


def copies_once(tree: list[Row]) -> list[Row]:
    """The copies of a component in one row: their total, and the availability, MTBF and MTTR of one."""
    rows = []
    for (component, _), run in groupby(tree, key=lambda row: (row["component"], row["parent"])):
        copies = list(run)
        if component is None or len(copies) == 1:
            rows += copies
            continue
        merged = copies[0] | {"name": f"{component} × {len(copies):,}", "copies": len(copies)}
        for name in (*_SUMMED, *_AVERAGED):
            known = [row for row in copies if row[name] is not None]
            share = 1 / (len(known) or 1) if name in _AVERAGED else 1
            merged[name] = share * sum(row[name] for row in known) if known else None
            merged[f"{name}_se"] = share * sum((row[f"{name}_se"] or 0) ** 2 for row in known) ** 0.5
        rows.append(merged)
    return rows


def best_swept(rows: list[Row], meta: Meta) -> Row | None:
    """None where all are equal."""
    objective = meta["objective"]
    name = f"{objective}_exact" if all(row.get(f"{objective}_exact") is not None for row in rows) else objective
    known = [row for row in rows if row[name] is not None]
    if len({row[name] for row in known}) < 2:
        return None
    return (max if objective in MAXIMISED else min)(known, key=lambda row: row[name])


def with_package_paths(rows: list[Row]) -> list[Row]:
    """So that intervals read in their package's unit."""
    return [row | {"parameter": f"packages.{row['package']}.interval"} for row in rows]


def in_plain_categories(costs: list[Row]) -> list[Row]:
    """A manager would take "fixed" for overheads."""
    names = {"fixed": "per job", "time": "by duration"}
    return [row | {"category": names.get(row["category"], row["category"])} for row in costs]
