"""Charts of the spares of a fleet or of a parts list."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mcmaint.digits import significant
from mcmaint.output.labels import elapsed_unit
from mcmaint.output.plots.chart import BLUE, GREEN, GREY, RED, Chart, axis_label, numbers, short
from mcmaint.results import Result, Row

_MOST_HISTOGRAMS, _MOST_STATES = 8, 12


def fleet_charts(result: Result) -> Iterator[Chart]:
    if "items" in result.tables:
        yield Chart("Backorders against money", partial(_backorders, result))
        return
    if len(result["states"]) <= _MOST_STATES:
        yield Chart("The states of a unit, with mean times", partial(_state_graph, result))
    if "transient" in result.tables:
        yield Chart("States over time, from all working", partial(_transient, result))
    yield Chart("Failures that find the shelf empty", partial(_risk, result))
    uncertain = [row for row in result["states"] if row["sd"] > 1e-12 * row["mean"]]
    for row in uncertain[:_MOST_HISTOGRAMS]:
        yield Chart(f"Probability of state {row['state']}", partial(_histogram, result, row))


def _backorders(result: Result, axes: Axes) -> None:
    curve = result["curve"]
    axes.plot(numbers(curve, "budget"), numbers(curve, "backorders"), ".-", color=BLUE, label="the best for the money")
    axes.plot(result.meta["value"], result.meta["backorders"], "*", color=GREEN, markersize=14, label="this stock")
    axes.set(xlabel=axis_label(result, "curve", "budget"), ylabel="Expected backorders", ylim=(0, None))
    axes.locator_params(axis="x", nbins=6)
    axes.legend()


def _state_graph(result: Result, axes: Axes) -> None:
    """A state that all others lead to stands in the middle."""
    arrows, states = list(result._series["arrows"]), result["states"].column("state")
    is_star = len(states) > 3 and all(states[0] in (arrow["source"], arrow["target"]) for arrow in arrows)
    ring = states[is_star:]
    angles = np.pi * (0.75 if len(ring) > 2 else 1) - 2 * np.pi * np.arange(len(ring)) / len(ring)
    places = {states[0]: np.zeros(2)} | dict(
        zip(ring, np.column_stack([1.6 * np.cos(angles), np.sin(angles)]), strict=True)
    )
    up = {arrow["source"] for arrow in arrows if arrow["up"]}
    for state, (x, y) in places.items():
        box = {"boxstyle": "round,pad=0.5", "facecolor": "#d5efe3" if state in up else "#fcefe6", "edgecolor": GREY}
        axes.text(x, y, short(state, 12), ha="center", va="center", bbox=box, zorder=3)
    for arrow in arrows:
        start, end, colour = places[arrow["source"]], places[arrow["target"]], RED if arrow["up"] else GREEN
        look = {"arrowstyle": "-|>", "color": colour, "connectionstyle": "arc3,rad=0.2", "shrinkA": 18, "shrinkB": 18}
        axes.annotate("", (end[0], end[1]), (start[0], start[1]), arrowprops=look)
        x, y = (start + end) / 2 + 0.1 * (end - start)[::-1] * (1, -1)
        text = short(f"{significant(arrow['mean'])} {result.meta['time_unit']}")
        axes.text(
            x,
            y,
            text,
            ha="center",
            va="center",
            color=colour,
            fontsize=8,
            bbox={"facecolor": "white", "edgecolor": "none", "pad": 1},
        )
    axes.set(xlim=(-1.9, 1.9), ylim=(-1.15, 1.15), aspect="equal")
    axes.set_axis_off()


def _transient(result: Result, axes: Axes) -> None:
    table, states = result["transient"], result["states"].column("state")
    unit, scale = elapsed_unit(table[-1]["time"], result.meta)
    times, chances = (numbers(table, name).reshape(-1, len(states)) for name in ("time", "probability"))
    for place in np.flatnonzero(chances[0] == 0)[:_MOST_HISTOGRAMS]:
        axes.plot(times[:, 0] * scale, chances[:, place], label=short(states[place]))
    axes.set(xlabel=f"Time ({short(unit)})", ylabel="Probability")
    axes.legend()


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
