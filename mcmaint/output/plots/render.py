"""Charts as PNG, SVG or PDF."""

import io
import itertools
import math
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mcmaint.output.plots import decisions, fleet, lives, plant, schedule
from mcmaint.output.plots.chart import Chart, in_shown_units, short, with_thousands_marks
from mcmaint.results import Result

_CHARTS = {
    "simulate": plant.simulation_charts,
    "sweep": decisions.sweep_charts,
    "compare": decisions.plan_charts,
    "optimise": decisions.search_charts,
    "schedule": schedule.schedule_charts,
    "verify": decisions.check_charts,
    "spares": fleet.fleet_charts,
    "fit": lives.fit_charts,
}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a name such as $x$ stays text
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
    "grid.color": "#e4e7eb",
    "legend.fontsize": 9,
    "svg.hashsalt": "mcmaint",
}
_UNDATED: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def charts_for(result: Result) -> list[Chart]:
    return list(_CHARTS[result.meta["command"]](in_shown_units(result)))


def picture(charts: list[Chart], kind: str) -> bytes:
    wide = [chart for chart in charts if chart.is_wide]
    columns = 1 if len(charts) < 2 else 2 if len(charts) < 7 else 3
    rows = len(wide) + math.ceil((len(charts) - len(wide)) / columns)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(
            figsize=(max(6.2 * columns, 11 * bool(wide)), (4.4 if wide else 4.0) * rows), layout="constrained"
        )
        grid, places = figure.add_gridspec(rows, columns), itertools.count(len(wide) * columns)
        for chart in charts:
            axes = figure.add_subplot(grid[wide.index(chart), :] if chart.is_wide else grid[next(places)])
            axes.set_title(short(chart.title, 58))
            chart.draw(axes)
            with_thousands_marks(axes.xaxis)
            with_thousands_marks(axes.yaxis)
        file = io.BytesIO()
        figure.savefig(file, format=kind, dpi=120, metadata=_UNDATED.get(kind))
    return file.getvalue()
