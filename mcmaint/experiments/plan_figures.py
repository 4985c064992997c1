"""Plans' figures as the columns of a table: simulated, exact, or side by side."""

from typing import Any

from mcmaint.experiments.experiment import Experiment
from mcmaint.figures import Array, Totals
from mcmaint.results import Row, Table


def exact_columns(exact: Totals, suffix: str = "_exact") -> dict[str, Array]:
    """Every figure by formula, one value per plan."""
    return {name + suffix: exact.figure(name).value for name in exact.names}


def exact_row(exact: Totals) -> Row:
    """Of the first plan."""
    return Table(exact_columns(exact, ""))[0]


def plan_columns(objective: str, experiment: Experiment | None, exact: Totals | None, *extra: str) -> dict[str, Any]:
    """Figures and the gain over the first plan. Exact ones stand beside the simulated ones, or in their place."""
    columns: dict[str, Any] = {}
    if experiment:
        columns |= experiment.figures(*extra) | experiment.columns("gain", experiment.totals().gain(objective, 0))
    if exact:
        suffix = "_exact" if experiment else ""
        columns |= exact_columns(exact, suffix) | {f"gain{suffix}": exact.gain(objective, 0).value}
    return columns
