"""Probability plots of fitted lives."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mcmaint.digits import significant
from mcmaint.figures import Array
from mcmaint.output.plots.chart import BLUE, RED, Chart, axis_label, numbers
from mcmaint.results import Result, Row, Table

_MOST_GROUPS = 9
_TICKS = np.array([1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99])


def fit_charts(result: Result) -> Iterator[Chart]:
    best: dict[str | None, Row] = {}
    for row in result["fits"]:
        best.setdefault(row["group"], row)
    drawn = [(number, row) for number, row in enumerate(best.values()) if f"line {number}" in result._series]
    for number, row in drawn[:_MOST_GROUPS]:
        title = "Probability plot" + (f": {row['group']}" if row["group"] else "")
        points, line = result._series[f"points {number}"], result._series[f"line {number}"]
        yield Chart(title, partial(_probability, result, row, points, line))


def _weibull_paper(share: Array) -> Array:
    """On this scale, against the logarithm of time, a Weibull life is a straight line."""
    return np.log(-np.log1p(-np.clip(share, 1e-12, 1 - 1e-12)))


def _described(result: Result, fit: Row) -> str:
    symbols = {"shape": "shape β", "scale": "scale η"} if fit["dist"].startswith("weibull") else {}
    own = [row for row in result["parameters"] if (row["group"], row["dist"]) == (fit["group"], fit["dist"])]
    values = (f"{symbols.get(row['parameter'], row['parameter'])} {significant(row['value'])}" for row in own[:3])
    return f"{fit['dist']}: {', '.join(values)}"


def _probability(result: Result, fit: Row, points: Table, line: Table, axes: Axes) -> None:
    height, low, high = _weibull_paper(numbers(line, "share")), numbers(line, "low"), numbers(line, "high")
    if np.isfinite(low + high).any():
        axes.fill_betweenx(height, low, high, color=BLUE, alpha=0.2, linewidth=0, label="95 % bounds")
    elif np.isfinite(low).any():
        axes.plot(low, height, "--", color=BLUE, label="95 % lower bound")
    if fit["status"] == "ok":
        axes.plot(numbers(line, "time"), height, color=BLUE, label=_described(result, fit))
    if len(points):
        axes.plot(
            numbers(points, "time"),
            _weibull_paper(numbers(points, "share")),
            "o",
            color=RED,
            markersize=4,
            label="data",
        )
    axes.set(xscale="log", xlabel=axis_label(result, "lives", "time"), ylabel="Share failed")
    ticks = _TICKS[(_weibull_paper(_TICKS) >= height[0] - 0.3) & (_weibull_paper(_TICKS) <= height[-1] + 0.3)]
    axes.set_yticks(_weibull_paper(ticks), [f"{100 * tick:g} %" for tick in ticks])
    left, right = axes.get_xlim()
    axes.xaxis.set_major_locator(
        LogLocator(subs=(1,) if right / left > 300 else (1, 2, 5) if right / left > 6 else "all")
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:,.6g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper left")
