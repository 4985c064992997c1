"""Charts of one simulated plan."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mcmaint.output.columns import Quantity
from mcmaint.output.labels import elapsed_unit, scale_of
from mcmaint.output.plots import chart
from mcmaint.output.plots.blocks import draw_blocks, loss_shown
from mcmaint.output.plots.chart import AMBER, BLUE, GREY, MOST_BARS, RED, Chart, axis_label, half_widths, numbers, short
from mcmaint.output.rows import copies_once, in_plain_categories
from mcmaint.results import Result, Row, Table, table_of

_MOST_SPELLS = 150


def simulation_charts(result: Result) -> Iterator[Chart]:
    if cycles := result._series.get("cycles"):
        yield Chart("Drawn running times", partial(_drawn, result, cycles, "up"))
        yield Chart("Drawn stops", partial(_drawn, result, cycles, "down"))
        yield Chart("Running cost", partial(_running_cost, result, cycles))
    if len(result["tree"]) > 2:
        yield Chart(
            f"The plant, coloured by its share of the {loss_shown(result['tree'][0])[1]}",
            partial(draw_blocks, result),
            is_wide=True,
        )
    if "timeline" in result.tables:
        yield Chart("Availability over time, with its 95 % band", partial(_over_time, result, "availability"))
        yield Chart("Total cost over time, with its 95 % band", partial(_over_time, result, "total_cost"))
    if not cycles:
        parts = [
            row
            for row in copies_once(list(result["tree"]))
            if row["kind"] in ("component", "shutdown", "package") or (row["kind"] in ("crew", "store") and row["cost"])
        ]
        yield Chart("Cost by part", partial(_cost_by_part, result, parts))
        yield Chart(
            "Who causes the downtime", partial(_largest, parts, "name", "downtime_share", "Share of the downtime")
        )
    rate = axis_label(result, "costs", "rate")
    yield Chart(
        "Cost by category", partial(_largest, in_plain_categories(list(result["costs"])), "category", "rate", rate)
    )
    if "trace" in result.tables:
        yield Chart("One history", partial(_history, result), is_wide=True)
        if not cycles and len(traced := _cycles_in(result["trace"])):
            yield Chart("Running times and stops in that history", partial(_runs_and_stops, result, traced))
        if "spending" in result._series:
            yield Chart("Costs as they add up in that history", partial(_spending, result))


def _drawn(result: Result, cycles: Table, column: str, axes: Axes) -> None:
    failed, times = numbers(cycles, "failed") > 0, numbers(cycles, column)
    for chosen, colour, label in ((failed, RED, "failure"), (~failed, BLUE, "planned stop")):
        if chosen.any():
            axes.plot(np.flatnonzero(chosen) + 1, times[chosen], "o", color=colour, markersize=4, label=label)
    axes.set(xlabel="Cycle", ylabel=axis_label(result, "trace", "time"), ylim=(0, 1.25 * times.max() or 1))
    axes.legend(ncols=2, loc="upper right")


def _cycles_in(trace: Table) -> Table:
    """Each run of the system, and the stop that ended it."""
    rows: list[Row] = []
    since, up = 0.0, True
    for event in trace:
        if event["system_up"] != up and len(rows) <= _MOST_SPELLS:
            if up:
                rows.append({"up": event["time"] - since, "down": None, "failed": event["event"] == "failure"})
            else:
                rows[-1]["down"] = event["time"] - since
            since, up = event["time"], event["system_up"]
    return table_of(row for row in rows if row["down"] is not None)


def _runs_and_stops(result: Result, cycles: Table, axes: Axes) -> None:
    """Figure 9 of Kovács."""
    _drawn(result, cycles, "up", axes)
    axes.plot(np.arange(len(cycles)) + 1, numbers(cycles, "down"), "_", color=GREY, label="stop")
    axes.legend(ncols=3, loc="upper right")


def _spending(result: Result, axes: Axes) -> None:
    """Figure 10 of Kovács."""
    spending = result._series["spending"]
    unit, scale = elapsed_unit(spending[-1]["time"], result.meta)
    for column, colour, label in (("cost", BLUE, "maintenance"), ("lost", RED, "lost production")):
        axes.plot(numbers(spending, "time") * scale, numbers(spending, column), color=colour, label=label)
    axes.set(xlabel=f"Time ({short(unit)})", ylabel=short(f"So far ({result.meta['currency'] or 'money'})"))
    axes.legend(loc="upper left")


def _running_cost(result: Result, cycles: Table, axes: Axes) -> None:
    time = np.cumsum(numbers(cycles, "up") + numbers(cycles, "down"))
    rate = np.cumsum(numbers(cycles, "cost")) / np.where(time > 0, time, np.nan)
    unit, scale = elapsed_unit(time[-1], result.meta)
    axes.plot(
        time * scale,
        rate * scale_of(Quantity.MONEY_RATE, result.meta),
        color=BLUE,
        label="cost so far over time so far",
    )
    axes.axhline(result["summary"][-1]["cost"], color=GREY, linestyle="--", label="long run")
    axes.set(xlabel=f"Time ({short(unit)})", ylabel=axis_label(result, "summary", "cost"))
    axes.legend()


def _over_time(result: Result, column: str, axes: Axes) -> None:
    timeline = result["timeline"]
    edges, values, error = (
        np.append(0, numbers(timeline, "time")),
        numbers(timeline, column),
        half_widths(timeline, column),
    )
    axes.stairs(values + error, edges, baseline=values - error, fill=True, color=BLUE, alpha=0.25, linewidth=0)
    axes.stairs(values, edges, baseline=None, color=BLUE, linewidth=1.5)
    axes.use_sticky_edges = False
    axes.set(xlabel=axis_label(result, "timeline", "time"), ylabel=axis_label(result, "timeline", column))


def _largest(rows: list[dict[str, object]], name: str, column: str, label: str, axes: Axes) -> None:
    table = table_of([row for row in rows if row[column]], [name, column])
    order = np.argsort(-numbers(table, column), kind="stable")[:MOST_BARS]
    axes.barh(
        range(len(order)), numbers(table, column)[order], xerr=half_widths(table, column)[order], color=BLUE, height=0.6
    )
    chart.name_rows(axes, [table[place][name].replace("lost_", "lost ") for place in order] or ["none"])
    axes.set_xlabel(label)
    axes.set_xlim(left=0)
    axes.locator_params(axis="x", nbins=4)


def _cost_by_part(result: Result, parts: list[dict[str, object]], axes: Axes) -> None:
    table = table_of(parts)
    cost, lost = numbers(table, "cost"), np.nan_to_num(numbers(table, "lost_benefit"))
    order = np.argsort(-(cost + lost), kind="stable")[:MOST_BARS]
    axes.barh(range(len(order)), cost[order], color=BLUE, height=0.6, label="maintenance")
    axes.barh(range(len(order)), lost[order], left=cost[order], color=RED, height=0.6, label="lost production")
    chart.name_rows(axes, [table[place]["name"] for place in order])
    axes.set(xlabel=axis_label(result, "costs", "rate"), xlim=(0, 1.05 * (cost + lost).max() or 1))
    axes.legend(loc="lower right")


def _history(result: Result, axes: Axes) -> None:
    spells, end = _spells(result["trace"], result.meta["horizon"])
    names = list(dict.fromkeys(name for name, *_ in sorted(spells, key=lambda spell: spell[0] is not None)))[:MOST_BARS]
    unit, scale = elapsed_unit(end, result.meta)
    spells = [(name, kind, start * scale, stop * scale) for name, kind, start, stop in spells]
    colours = {"system down": GREY, "failed, waiting": AMBER, "repair": RED, "planned work": BLUE}
    for name, kind, start, stop in spells:
        if name in names:  # the edge keeps a short spell visible
            axes.barh(
                names.index(name), stop - start, left=start, height=0.6, color=colours[kind], edgecolor=colours[kind]
            )
    chart.name_rows(axes, ["system" if name is None else name for name in names] or ["system"])
    axes.set(xlabel=f"Time ({short(unit)})", xlim=(0, end * scale or 1))
    handles = [Patch(color=colour, label=kind) for kind, colour in colours.items()]
    axes.legend(
        handles=handles, ncols=4, loc="upper center", bbox_to_anchor=(0.45, -0.16), frameon=False, columnspacing=1
    )


def _spells(trace: Table, horizon: float | None) -> tuple[list[tuple[str | None, str, float, float]], float]:
    """(name or None for the system, kind, start, end) for as much as fits in a picture, and where that ends."""
    spells: list[tuple[str | None, str, float, float]] = []
    ongoing: dict[str | None, tuple[str, float]] = {}
    now = 0.0

    def change(name: str | None, kind: str | None) -> None:
        if name in ongoing:
            earlier, start = ongoing.pop(name)
            if now > start or earlier != "failed, waiting":
                spells.append((name, earlier, start, now))
        if kind:
            ongoing[name] = kind, now

    for row in trace:
        now = row["time"]
        if row["event"] in ("failure", "start", "end"):
            work = "repair" if row["job"] == "corrective" else "planned work"
            change(row["name"], {"failure": "failed, waiting", "start": work}.get(row["event"]))
        if row["system_up"] == (None in ongoing):
            change(None, None if row["system_up"] else "system down")
        if len(spells) > _MOST_SPELLS:
            break
    else:
        now = horizon or now
    for name in list(ongoing):
        change(name, None)
    return spells, now
