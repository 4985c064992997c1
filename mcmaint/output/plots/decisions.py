"""Charts of sweeps, plans and checks."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from mcmaint.digits import significant
from mcmaint.output.plots.chart import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    MOST_BARS,
    RED,
    Chart,
    axis_label,
    half_widths,
    name_rows,
    numbers,
)
from mcmaint.results import Result, Row, Table, table_of


def sweep_charts(result: Result) -> Iterator[Chart]:
    rows = [row for row in result["sweep"] if row["value"] is not None]
    if not rows or not all(isinstance(row["value"], int | float) for row in rows):
        named = table_of(row | {"plan": "never" if row["value"] is None else row["value"]} for row in result["sweep"])
        yield Chart("The objective, with 95 % intervals", partial(_plans, result, named, result.meta["objective"]))
        return
    swept = table_of(sorted(rows, key=lambda row: row["value"]))
    yield Chart("The objective, with its 95 % band", partial(_objective, result, swept))
    yield Chart("What the total cost is made of", partial(_shares, result, swept))


def _objective(result: Result, swept: Table, axes: Axes) -> None:
    objective, best, first = result.meta["objective"], result["optimum"][0], result["sweep"][0]
    x, y, error = numbers(swept, "value"), numbers(swept, objective), half_widths(swept, objective)
    exact = result._series.get("curve")
    across, middle = (numbers(exact, "value"), numbers(exact, objective)) if exact else (x, y)
    width = np.interp(across, x, error) if exact else error
    axes.fill_between(across, middle - width, middle + width, color=BLUE, alpha=0.25, linewidth=0)
    axes.plot(x, y, "o" if exact else "o-", color=BLUE, markersize=4 if len(x) < 60 else 1, label="simulated")
    if exact:
        axes.plot(across, middle, color=BLUE, linewidth=1.2, label="exact")
    if first["value"] is None and first[objective] is not None:
        axes.axhline(
            first.get(f"{objective}_exact") or first[objective], color=RED, linestyle="--", label="run to failure"
        )
    if best["value"] is not None:
        if best["low"] is not None and best["high"] is not None:
            axes.axvspan(best["low"], best["high"], color=GREEN, alpha=0.15, linewidth=0, label="nearly as good")
        axes.plot(
            best["value"], best[objective], "*", color=GREEN, markersize=14, label=f"best: {significant(best['value'])}"
        )
    axes.set(xlabel=axis_label(result, "sweep", "value"), ylabel=axis_label(result, "sweep", objective))
    axes.legend()


def _shares(result: Result, swept: Table, axes: Axes) -> None:
    table = result._series.get("curve") or swept
    total, failures = numbers(table, "total_cost"), numbers(table, "failure_cost")
    labels = ["corrective: failures and their downtime", "preventive and all the rest"]
    axes.stackplot(numbers(table, "value"), failures, total - failures, colors=[RED, BLUE], alpha=0.7, labels=labels)
    axes.set(xlabel=axis_label(result, "sweep", "value"), ylabel=axis_label(result, "sweep", "total_cost"))
    axes.margins(x=0, y=0.2)
    axes.legend(loc="upper right")


def plan_charts(result: Result) -> Iterator[Chart]:
    plans = result["plans"]
    yield Chart("The objective, with 95 % intervals", partial(_plans, result, plans, result.meta["objective"]))
    yield Chart("Gain over base, with paired 95 % intervals", partial(_plans, result, plans, "gain"))


def search_charts(result: Result) -> Iterator[Chart]:
    changes = sorted((row for row in result["decisions"] if row.get("saving")), key=lambda row: -abs(row["saving"]))
    if changes:
        yield Chart("Savings by decision", partial(_savings, result, changes))
    yield Chart("The cost of each plan", partial(_costs, result))


def _savings(result: Result, changes: list[Row], axes: Axes) -> None:
    shown, rest = table_of(changes[: MOST_BARS - 1]), changes[MOST_BARS - 1 :]
    values, names = numbers(shown, "saving"), shown.column("decision")
    colours = [GREEN if value > 0 else RED for value in values]
    axes.barh(range(len(values)), values, xerr=half_widths(shown, "saving"), height=0.6, color=colours)
    name_rows(axes, [name.removesuffix(" every") for name in names])
    others = f"; {len(rest):,} smaller ones add {significant(sum(row['saving'] for row in rest))}" if rest else ""
    axes.set_xlabel(axis_label(result, "decisions", "saving") + others)
    axes.locator_params(axis="x", nbins=5)


def _costs(result: Result, axes: Axes) -> None:
    plans = result["plans"]
    cost, lost = numbers(plans, "cost"), numbers(plans, "lost_benefit")
    axes.barh(range(len(plans)), cost, height=0.5, color=BLUE, label="maintenance")
    axes.barh(range(len(plans)), lost, left=cost, height=0.5, color=RED, label="lost production")
    name_rows(axes, ["run to failure" if name == "corrective" else name for name in plans.column("plan")])
    axes.set_xlabel(axis_label(result, "plans", "total_cost"))
    axes.locator_params(axis="x", nbins=5)
    axes.legend(loc="lower right")


def _plans(result: Result, plans: Table, column: str, axes: Axes) -> None:
    values, places = numbers(plans, column), np.arange(len(plans))
    if column == "gain":
        axes.barh(places, values, height=0.5, color=[GREEN if value > 0 else RED for value in values], alpha=0.6)
        axes.axvline(0, color=GREY)
    axes.errorbar(values, places, xerr=half_widths(plans, column), fmt="o", color=BLUE, capsize=5, markersize=4)
    name_rows(axes, [f"✗ {row['plan']}" if row.get("meets") is False else row["plan"] for row in plans])
    axes.set_xlabel(axis_label(result, "plans", column))
    axes.locator_params(axis="x", nbins=5)


def check_charts(result: Result) -> Iterator[Chart]:
    yield Chart("Verdicts by table", partial(_verdicts, result["checks"]))


def _verdicts(checks: Table, axes: Axes) -> None:
    counts = Counter((f"{row['source']}, {row['table']}", row["verdict"]) for row in checks)
    tables = list(dict.fromkeys(table for table, _ in counts))
    left = np.zeros(len(tables))
    for verdict, colour in (("ok", GREEN), ("erratum", AMBER), ("failed", RED)):
        widths = np.array([counts[table, verdict] for table in tables])
        axes.barh(range(len(tables)), widths, left=left, color=colour, label=verdict)
        left = left + widths
    name_rows(axes, tables)
    axes.set_xlabel("Figures")
    axes.legend()
