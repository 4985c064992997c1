"""What people call the tables and columns, and in which units."""

from collections.abc import Mapping
from typing import Any

from mcmaint.digits import counted
from mcmaint.units import SECONDS, holds_time, seconds_in

TITLES = {
    "summary": "Summary",
    "tree": "Component tree",
    "costs": "Costs by category",
    "sweep": "Sweep",
    "optimum": "Optimum",
    "spares": "Spares by risk",
    "states": "Probability of each state",
    "failures": "Failures per period",
    "inputs": "Mean times as drawn",
    "sensitivity": "Sensitivity to a mean time that is 10 % longer",
    "stock": "Risk by stock level",
    "fits": "Fits, best first",
    "parameters": "Parameters, with 95 % bounds",
    "records": "What became of the log's rows",
    "repairs": "Jobs in the log",
}

TIME, RATE, MONEY, FREQUENCY, OBJECTIVE, VARIED = "time", "rate", "money", "frequency", "objective", "varied"
_COLUMNS: dict[str, tuple[str, str | None]] = {
    "mean_up": ("Mean run", TIME),
    "mean_down": ("Mean stop", TIME),
    "benefit": ("Benefit A", RATE),
    "cost": ("Cost B", RATE),
    "lost_benefit": ("Lost C", RATE),
    "net": ("Net A-B-C", RATE),
    "total_cost": ("Total B+C", RATE),
    "profit": ("Profit A-B", RATE),
    "lcc": ("Life-cycle cost", MONEY),
    "lcc_p10": ("  10th percentile", MONEY),
    "lcc_p50": ("  median", MONEY),
    "lcc_p90": ("  90th percentile", MONEY),
    "gain": ("Gain", OBJECTIVE),
    "behind_best": ("Behind best", OBJECTIVE),
    "failure_frequency": ("Failures", FREQUENCY),
    "planned_frequency": ("Planned jobs", FREQUENCY),
    "rate": ("Rate", RATE),
    "total": ("Total", MONEY),
    "mean_wait": ("Mean wait", TIME),
    "time": ("Time", TIME),
    "rnsp": ("Paper's rule (RNSP)", None),
    "rnsp_shortage_risk": ("True risk at RNSP", None),
    "sd": ("SD", None),
    "normality_p": ("Normal p", None),
    "aicc": ("AICc", None),
    "b10": ("B10", TIME),
    "b10_low": ("B10 low", TIME),
    "b10_high": ("B10 high", TIME),
    "mean_duration": ("Mean duration", TIME),
    "fit_low": ("Fit allows from", TIME),
    "fit_high": ("Fit allows to", TIME),
    "chance_better": ("Beats run to failure", None),
}
_STATISTICS = {"nominal": "Nominal", "mean": "Mean", "sd": "SD", "min": "Min", "max": "Max"}
_BY_TABLE: dict[tuple[str, str], tuple[str, str | None]] = {
    ("spares", "spares"): ("Spares to buy", None),
    ("spares", "shortage_risk"): ("True risk", None),
    ("optimum", "gain"): ("Gain over run to failure", OBJECTIVE),
    **{("inputs", column): (name, TIME) for column, name in _STATISTICS.items()},
    ("fits", "mean"): ("Mean", TIME),
    ("costs", "lcc"): ("Discounted", MONEY),
    ("timeline", "lcc"): ("Life-cycle cost so far", MONEY),
    **{(table, "cost"): ("Cost", MONEY) for table in ("spares", "failures")},
    **{(table, "work"): ("Work hours", None) for table in ("spares", "failures")},
    **{
        (table, column): (column.capitalize(), VARIED)
        for table in ("sweep", "optimum")
        for column in ("value", "low", "high")
    },
}


def title_of(table: str) -> str:
    return TITLES.get(table, table.capitalize())


def label_of(table: str, column: str, meta: Mapping[str, Any]) -> tuple[str, str]:
    """A column's name and unit."""
    if column.endswith("_exact"):
        return "Exact gain" if column == "gain_exact" else "Exact", label_of(
            table, column.removesuffix("_exact"), meta
        )[1]
    name, kind = _BY_TABLE.get((table, column)) or _COLUMNS.get(column) or (column.replace("_", " ").capitalize(), None)
    time, money = meta.get("time_unit") or "", meta.get("currency") or ""
    if kind == OBJECTIVE:
        return name, label_of("summary", meta["objective"], meta)[1]
    if kind == VARIED:
        key = meta["vary"].rsplit(".", 1)[-1]
        return key.replace("_", " ").capitalize() if column == "value" else name, time if holds_time(key) else ""
    units = {
        TIME: time,
        MONEY: money,
        FREQUENCY: "per year" if seconds_in(time) else f"per {time}",
        RATE: f"{money}/{time}" if money else f"per {time}",
    }
    return name, units.get(kind or "", "")


def heading_of(meta: Mapping[str, Any]) -> str:
    """One line that says what was run."""
    facts = [meta.get("name") or meta.get("file") or "The papers"]
    if "engine" in meta:
        facts.append(_span(meta["horizon"], meta["time_unit"]) if meta["horizon"] else "long run")
    facts += [counted(meta[f"{noun}s"], noun) for noun in ("cycle", "run", "sample") if f"{noun}s" in meta]
    return ", ".join([*facts, *([f"seed {meta['seed']}"] if "seed" in meta else [])])


def _span(time: float, unit: str) -> str:
    years = time * (seconds_in(unit) or 0) / SECONDS["y"]
    return f"{time:,.10g} {unit}" + (f" ({years:.3g} y)" if 1 <= years != time else "")
