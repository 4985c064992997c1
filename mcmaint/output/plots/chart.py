"""What the charts have in common."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import ScalarFormatter, StrMethodFormatter

from mcmaint.figures import Array
from mcmaint.output.catalogue import TABLES
from mcmaint.output.labels import label_of, scale_of
from mcmaint.output.views import printable
from mcmaint.results import Result, Table

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, RED, GREEN, AMBER, GREY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#6b7480"
HALF_WIDTH = 1.96
MOST_BARS = 16


@dataclass(frozen=True)
class Chart:
    title: str
    draw: Callable[[Axes], None]
    is_wide: bool = False


def in_shown_units(result: Result) -> Result:
    """The result with its numbers in the units that `axis_label` names."""

    def scaled(name: str, table: Table) -> Table:
        columns = {}
        for key in table.columns:
            declared = TABLES[name].columns.get(key.removesuffix("_se").removesuffix("_exact"))
            scale = scale_of(declared.quantity, result.meta) if declared else 1
            values = table.column(key)
            columns[key] = (
                [each * scale if isinstance(each, float) else each for each in values] if scale != 1 else values
            )
        return Table(columns)

    tables = {name: table if name == "lives" else scaled(name, table) for name, table in result.tables.items()}
    series = {name: scaled("sweep", table) if name == "curve" else table for name, table in result._series.items()}
    return replace(result, tables=tables, _series=series)


def with_thousands_marks(axis: Axis) -> None:
    if isinstance(axis.get_major_formatter(), ScalarFormatter) and max(map(abs, axis.get_view_interval())) >= 1000:
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))


def numbers(table: Table, column: str) -> Array:
    """NaN where there is no value."""
    return np.array(table.column(column) if column in table.columns else [None] * len(table), float)


def half_widths(table: Table, column: str) -> Array:
    return HALF_WIDTH * np.nan_to_num(numbers(table, f"{column}_se"))


def axis_label(result: Result, table: str, column: str) -> str:
    name, unit = label_of(table, column, result.meta)
    return short(f"{name} ({unit})" if unit else name, 60)


def short(text: object, most: int = 34) -> str:
    text = printable(str(text))
    return text if len(text) <= most else f"{text[: most - 1]}…"


def name_rows(axes: Axes, names: list[str]) -> None:
    """Label a horizontal bar chart from the top down."""
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
