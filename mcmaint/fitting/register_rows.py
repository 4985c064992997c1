"""Fitted lives as the sheets of a register."""

from typing import Any

import numpy as np

from mcmaint.distributions import Weibull
from mcmaint.fitting.analysis import Analysis
from mcmaint.fitting.current_plan import current_plan
from mcmaint.fitting.model_text import MOST_WRITTEN, booked_job, jobs_to_write, other_modes
from mcmaint.fitting.ranking import Ranking
from mcmaint.records.lives import Records
from mcmaint.units import seconds_in

Cells = dict[str, Any]


def register_sheets(analysis: Analysis) -> dict[str, list[list[Any]]]:
    """A row for each part of each asset. Its life is that of its group, whose records stand in a sheet of their own."""
    unit = analysis.records.time_unit or "h"
    rankings = [ranking for ranking in analysis.rankings if ranking.best.usable]
    rows = [row for ranking in rankings for row in _rows(analysis, ranking, unit)]
    rows.sort(key=lambda row: row["Asset"] or "")
    for row in rows:
        for key in ("corrective.renews", "preventive.renews"):
            row[key] = "; ".join(f"{row['Asset']} {mode}" if row["shared"] else mode for mode in row[key])
    lives = [row for ranking in rankings for row in _lives(ranking)]
    asked = ("MTTR", "CM cost", "PM cost", "PM duration", "PM interval", "Downtime cost")
    return {
        "assets": _sheet([{key: each for key, each in row.items() if key != "shared"} for row in rows], asked),
        "model": [["key", "value"], ["time_unit", unit]],
        "lives": _sheet(lives, ()),
    }


def _sheet(rows: list[Cells], asked: tuple[str, ...]) -> list[list[Any]]:
    """Empty columns go, but for those that people are to fill in."""
    headers = list(dict.fromkeys(key for row in rows for key in row))
    headers = [key for key in headers if key.startswith(asked) or any(row.get(key) not in (None, "") for row in rows)]
    return [headers, *([row.get(key) for key in headers] for row in rows)]


def _short(value: Any) -> float | None:
    value = value["mean"] if isinstance(value, dict) else value
    return None if value is None or not np.isfinite(value) else float(f"{value:.4g}")


def _rows(analysis: Analysis, ranking: Ranking, unit: str) -> list[Cells]:
    records, group, fit = analysis.records, ranking.group, ranking.best
    assert fit.estimate is not None
    life, others, is_planned = (
        fit.estimate.life,
        other_modes(analysis, group),
        "preventive" in jobs_to_write(analysis, ranking),
    )
    repair, service = (
        booked_job(records, group, "corrective"),
        booked_job(records, group, "preventive") if is_planned else {},
    )
    plan = current_plan(records, group) if service else None
    low, high = fit.parameter_bounds("shape") if isinstance(life, Weibull) else (None, None)
    common = {
        "Lives": group or "part",
        "Dist": analysis.options.dist,
        "Fitted dist": fit.dist,
        f"Fitted mean life ({unit})": _short(life.expected),
        "Fitted beta": _short(life.shape) if isinstance(life, Weibull) else None,
        "Fitted beta from": _short(low),
        "Fitted beta to": _short(high),
        f"MTTR ({unit})": _short(repair.get("duration")),
        "CM cost": repair.get("cost"),
        "PM cost": service.get("cost"),
        f"PM duration ({unit})": _short(service.get("duration")),
        f"PM interval ({unit})": _short(plan.interval) if plan else None,
        "preventive.basis": "calendar" if plan and plan.by_calendar else None,
        f"Downtime cost (per {unit})": None,
        "corrective.renews": others,
        "preventive.renews": others if service else [],
    }
    ages = _ages(records, group, unit)
    return [
        {"Asset": asset, "Name": group or "part", "shared": len(ages) > 1} | common | age for asset, age in ages.items()
    ]


def _ages(records: Records, group: str | None, unit: str) -> dict[str | None, Cells]:
    """By asset: the date of its last renewal, or where that cannot tell, its ages at the end of the records."""
    own = records.group.codes == records.groups.index(group)
    assets = records.labels.get("asset", np.full(len(own), None))
    found: dict[str | None, Cells] = {}
    for asset in dict.fromkeys(assets[own].tolist()):
        rows = np.flatnonzero(own & (assets == asset) & (False if records.running is None else records.running))
        if len(rows) == 1 and seconds_in(unit) and "start" in records.labels:
            found[asset] = {"Last done": records.labels["start"][rows[0]]}
        else:
            ages = [f"{age:.6g}" for age in records.lives.low[rows]]
            age = float(ages[0]) if len(ages) == 1 else "; ".join(ages)
            found[asset] = {f"Age ({unit})": age, "Count": len(ages) if len(ages) > 1 else None}
    return found


def _lives(ranking: Ranking) -> list[Cells]:
    lives = ranking.lives.thinned(MOST_WRITTEN)
    if lives.between.any():
        columns = {"time_from": lives.low, "time_to": np.where(lives.survived, np.nan, lives.high)}
    else:
        columns = {"time": lives.low, "failed": lives.exact.astype(float)}
    columns |= {"count": lives.count, "entry": lives.entry} | ({} if lives.load is None else {"load": lives.load})
    cells = np.column_stack(list(columns.values())).tolist()
    return [{"group": ranking.group or "part", **dict(zip(columns, row, strict=True))} for row in cells]
