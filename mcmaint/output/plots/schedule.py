"""Charts of a schedule: the work over the year, the workload and the budget."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes

from mcmaint.figures import Array
from mcmaint.output.plots.chart import AMBER, BLUE, GREEN, GREY, RED, Chart, axis_label, name_rows, numbers, short
from mcmaint.results import Result, table_of
from mcmaint.units import conversion

_MOST_LINES, _MOST_CREWS = 24, 6


def schedule_charts(result: Result) -> Iterator[Chart]:
    if len(result["due"]):
        yield Chart("The work that is due", partial(_work, result), is_wide=True)
    for crew in list(dict.fromkeys(result["workload"].column("crew")))[:_MOST_CREWS]:
        yield Chart(f"Workload: {crew or 'no crew'}", partial(_workload, result, crew))
    yield Chart("Budget, with the range of 8 cases in 10", partial(_budget, result))


def _days(texts: list[str]) -> Array:
    return np.asarray(dates.date2num(np.array(texts, "datetime64[D]")), float)


def _date_axis(result: Result, axes: Axes) -> None:
    (start,), length = _days([result.meta["start"]]), result.meta["horizon"] * conversion(result.meta["time_unit"], "d")
    locator = dates.AutoDateLocator(minticks=3, maxticks=13)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))
    axes.set_xlim(start - length / 60, start + length * 1.01)


def _work(result: Result, axes: Axes) -> None:
    """A line for each of the dearest, and one for the rest."""
    jobs, costs = list(result["due"]), Counter[str]()
    for job in jobs:
        job["line"] = job["package"] or job["name"]
        costs[job["line"]] += job["cost"] + 1e-9
    names = [name for name, _ in costs.most_common(_MOST_LINES)]
    lines = {name: place for place, name in enumerate(names)}
    kinds = {"overdue": RED, "moved": AMBER, "inspection": GREEN, "as due": BLUE}
    for job in jobs:
        job["kind"] = next(
            (kind for kind in ("overdue", "moved") if job[kind]),
            "inspection" if job["job"] == "inspection" else "as due",
        )
    for kind, colour in reversed(kinds.items()):
        if own := [job for job in jobs if job["kind"] == kind]:
            places = [lines.get(job["line"], len(names)) for job in own]
            axes.plot(
                _days([job["date"] for job in own]),
                places,
                "s",
                color=colour,
                markersize=5,
                label=kind,
                rasterized=len(own) > 2000,
            )
    name_rows(axes, names + [f"{len(costs) - len(names):,} others"] * (len(costs) > len(names)))
    axes.tick_params(axis="y", labelsize=8)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    _date_axis(result, axes)


def _workload(result: Result, crew: str | None, axes: Axes) -> None:
    weeks = table_of(row for row in result["workload"] if row["crew"] == crew)
    mondays, planned, capacity = (
        _days(weeks.column("week")),
        numbers(weeks, "planned_hours"),
        numbers(weeks, "capacity_hours"),
    )
    axes.bar(mondays, planned, 6, align="edge", color=BLUE, label="planned")
    axes.bar(
        mondays, numbers(weeks, "corrective_hours"), 6, planned, align="edge", color=RED, alpha=0.45, label="corrective"
    )
    if crew and np.isfinite(capacity).all():
        edges, share = np.append(mondays, mondays[-1] + 7), result.meta["planned_shares"][crew]
        axes.stairs(capacity, edges, baseline=None, color=GREY, label="on duty")
        if share < 1:
            axes.stairs(capacity * share, edges, baseline=None, color="black", linestyle="--", label="room for planned")
    axes.set_ylabel("Hours a week")
    axes.set_ylim(0, 1.2 * axes.get_ylim()[1])
    axes.legend(ncols=4, loc="upper center", columnspacing=1, handlelength=1.4)
    _date_axis(result, axes)


def _budget(result: Result, axes: Axes) -> None:
    months = table_of(list(result["budget"])[:-1])
    places, below = np.arange(len(months)), np.zeros(len(months))
    for kind, colour in (("standing", GREY), ("planned", BLUE), ("corrective", RED)):
        if (values := numbers(months, kind)).any():
            axes.bar(places, values, bottom=below, color=colour, alpha=0.8, label=kind)
            below = below + values
    axes.vlines(places, numbers(months, "total_p10"), numbers(months, "total_p90"), color="black", linewidth=1)
    step = len(months) // 7 + 1
    axes.set_xticks(places[::step], months.column("period")[::step])
    axes.set_ylabel(short(axis_label(result, "budget", "total")))
    axes.set_ylim(0, 1.15 * axes.get_ylim()[1])
    if below.any():
        axes.legend(ncols=3, loc="upper center")
