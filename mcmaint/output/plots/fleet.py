"""Charts of a fleet's spares."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mcmaint.output.plots.chart import BLUE, GREEN, RED, Chart, numbers
from mcmaint.results import Result, Row

_MOST_HISTOGRAMS = 8


def fleet_charts(result: Result) -> Iterator[Chart]:
    yield Chart("Failures that find the shelf empty", partial(_risk, result))
    uncertain = [row for row in result["states"] if row["sd"] > 1e-12 * row["mean"]]
    for row in uncertain[:_MOST_HISTOGRAMS]:
        yield Chart(f"Probability of state {row['state']}", partial(_histogram, result, row))


def _risk(result: Result, axes: Axes) -> None:
    curve, spares = result._series["stock"], result["spares"]
    axes.plot(numbers(curve, "stock"), numbers(curve, "shortage_risk"), color=BLUE, label="true risk")
    axes.plot(numbers(spares, "spares"), numbers(spares, "shortage_risk"), "o", color=GREEN, label="spares to buy")
    axes.plot(numbers(spares, "rnsp"), numbers(spares, "rnsp_shortage_risk"), "s", color=RED, label="the paper's RNSP")
    axes.set(xlabel="Spares", ylabel="Shortage risk", yscale="log")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:g} %"))
    axes.tick_params(which="minor", labelleft=False)
    axes.legend()


def _histogram(result: Result, state: Row, axes: Axes) -> None:
    draws = numbers(result._series["states"], state["state"])
    _, edges, _ = axes.hist(draws, bins=40, color=BLUE, alpha=0.7, label="draws")
    x = np.linspace(edges[0], edges[-1], 200)
    density = np.exp(-(((x - state["mean"]) / state["sd"]) ** 2) / 2) / (state["sd"] * np.sqrt(2 * np.pi))
    axes.plot(x, density * len(draws) * (edges[1] - edges[0]), color=RED, label="normal law")
    axes.set(xlabel="Probability", ylabel="Draws")
    axes.locator_params(axis="x", nbins=5)
    axes.legend()
