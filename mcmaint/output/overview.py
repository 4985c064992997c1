"""What a manager needs of a result, for the first page of the report and the first sheet shown of the workbook."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from mcmaint.digits import counted
from mcmaint.experiments.exact import with_exact_figures
from mcmaint.output.rows import copies_once
from mcmaint.output.views import View, view_of
from mcmaint.results import Result, Row, table_of

_FEW = 5


@dataclass(frozen=True)
class Block:
    view: View
    chart: str = ""
    """The kind of a spreadsheet's chart: bar, column or scatter."""
    series: tuple[str, ...] = ()
    """How the headings of the columns to draw start."""


def overview_of(result: Result) -> list[Block]:
    make = _BLOCKS.get(result.meta["command"])
    blocks = [block for block in (make(result) if make else ()) if len(block.view.columns) > 1]
    return [replace(block, view=replace(block.view, hidden_rows=0)) for block in blocks]


def sureness(result: Result) -> str:
    """How far to trust the figures."""
    meta = result.meta
    if "engine" not in meta:
        return ""
    runs = counted(meta["runs"], "simulated history", "simulated histories") if "runs" in meta else None
    main = next(result[name] for name in ("plans", "sweep", "summary", "budget") if name in result.tables)
    is_exact = any(row.get("method") == "exact" or row.get("cost_exact") is not None for row in main)
    method = (
        "The figures come from formulas, and simulation checks them."
        if is_exact
        else f"The figures are means over {runs or 'many simulated cycles'}; x ± e has the standard error e."
    )
    if meta.get("fitted"):
        return f"{method} They allow for how little the records tell about the lives; costs are taken as given."
    return f"{method} Lives and costs are taken as given, so the answer is as good as they are. Single years vary."


def _view(result: Result, name: str, rows: list[Row], title: str, shown: str, **changes: Any) -> View:
    plain = {"prepare": None, "order": None, "weight": None, "transposed": False, "is_worth_a_row": None, "best": None}
    meta = result.meta | {"one_component": False}
    return view_of(name, table_of(rows), meta, None, **(plain | changes), title=title, shown=shown)


def _most(rows: list[Row], weight: Callable[[Row], float | None]) -> list[Row]:
    return sorted((row for row in rows if (weight(row) or 0) > 0), key=lambda row: -(weight(row) or 0))[:_FEW]


def _money(result: Result, rows: list[Row], title: str) -> Block:
    rows = [with_exact_figures(row) for row in rows if row["availability"] is not None]
    view = _view(
        result, "plans", rows, title, "plan cost lost_benefit total_cost availability production OBJECTIVE gain"
    )
    return Block(view, "bar", ("Maintenance", "Lost"))


def _simulate(result: Result) -> Iterator[Block]:
    kinds = [row for row in result["job_costs"] if row["rate"]]
    yield Block(_view(result, "job_costs", kinds, "Where the money goes", "category rate"), "bar", ("Cost",))
    parts = [row | {"level": 0} for row in copies_once(list(result["tree"])) if row["kind"] not in ("group", "system")]
    worst = _most(parts, lambda row: row["cost"] + (row["lost_benefit"] or 0)) or _most(
        parts, lambda row: row["downtime_share"]
    )
    view = _view(result, "tree", worst, "What matters most", "name cost lost_benefit downtime_share mtbf mttr")
    yield Block(view, "bar", ("Maintenance", "Lost"))


def _optimise(result: Result) -> Iterator[Block]:
    plans = {row["plan"]: row for row in result["plans"]}
    yield _money(result, [plans["current"] | {"plan": "before"}, plans["best"] | {"plan": "after"}], "Before and after")
    rows = _most(list(result["decisions"]), lambda row: row.get("saving"))
    yield Block(
        _view(result, "decisions", rows, "The changes that matter most", "decision current best saving"),
        "bar",
        ("Saving",),
    )


def _compare(result: Result) -> Iterator[Block]:
    rows = [row for row in result["plans"] if row["rank"] <= _FEW or row["plan"] == "base"]
    yield _money(result, rows, "The best plans")


def _before_and_after_sweep(result: Result) -> list[Row]:
    """Against the plan in use, or else against never."""
    first, best = result["sweep"][0], with_exact_figures(result["optimum"][0]) | {"plan": "best"}
    if "present" not in result._series:
        return [first | {"plan": "never"}, best] if first["value"] is None else [best]
    present = with_exact_figures(result._series["present"][0])
    gain = {"gain": present["gain_over_current"], "gain_se": present["gain_over_current_se"] or 0.0, "gain_exact": None}
    return [present | {"plan": "present", "gain": None, "gain_exact": None}, best | gain]


def _sweep(result: Result) -> Iterator[Block]:
    yield _money(result, _before_and_after_sweep(result), "Before and after")
    rows = [row for row in result["sweep"] if isinstance(row["value"], int | float)]
    rows = [with_exact_figures(row) for row in rows[:: len(rows) // 12 + 1]]
    view = _view(result, "sweep", rows, "Around the best", "value OBJECTIVE availability")
    yield Block(view, "scatter", tuple(column.name for column in view.columns[1:2]))


def _schedule(result: Result) -> Iterator[Block]:
    rows = list(result["budget"])
    shown = "period planned corrective standing total total_p10 total_p90 lost_production"
    yield Block(
        _view(result, "budget", rows if len(rows) < 26 else rows[-1:], "Budget", shown),
        "column",
        ("Planned", "Corrective", "Standing"),
    )
    risky = _most(list(result["due"]), lambda row: row["chance_failed"])
    yield Block(_view(result, "due", risky, "Most likely to fail before their job", "name date overdue chance_failed"))


def _spares(result: Result) -> Iterator[Block]:
    if "spares" in result.tables:
        yield Block(
            _view(result, "spares", list(result["spares"]), "Spares to buy", "risk spares shortage_risk"),
            "bar",
            ("Spares",),
        )
        return
    rows = _most(list(result["items"]), lambda row: row["value"])
    yield Block(
        _view(result, "items", rows, "Where most money goes", "name stock value shortage_risk run_out_chance"),
        "bar",
        ("Value",),
    )
    curve = list(result["curve"])
    yield Block(
        _view(result, "curve", curve[:: len(curve) // 10 + 1], "What money buys", "budget backorders"),
        "scatter",
        ("Backorders",),
    )


def _fit(result: Result) -> Iterator[Block]:
    best = list({row["group"]: row for row in reversed(list(result["fits"]))}.values())
    rows = _most(best, lambda row: row["b10"] and 1 / row["b10"])
    yield Block(
        _view(result, "fits", rows, "What fails soonest", "group dist failures mean b10 b10_low b10_high"),
        "bar",
        ("MTBF",),
    )


_BLOCKS = {"simulate": _simulate, "optimise": _optimise, "compare": _compare, "sweep": _sweep}
_BLOCKS |= {"schedule": _schedule, "spares": _spares, "fit": _fit}
