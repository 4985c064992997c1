"""An experiment runs several plans on common random numbers, and can be extended.

Results are summed into a fixed number of independent groups. That keeps memory flat, and the scatter
between groups gives the standard errors. Batches are cut by the request alone and summed in order,
so the number of workers cannot change a digit.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array, Estimate, Totals
from mcmaint.model.model import Model

FEW_FAILURES = 30


@dataclass(frozen=True)
class Breakdown:
    """One plan's sums in detail. The last axis of every array is the group."""

    time: Array
    spent: Array
    """By category of cost."""
    nodes: dict[str, Array]
    """By field, then node: parts, shutdowns, packages, assemblies, crews, stores."""
    by_kind: dict[str, Array]
    """The costs of corrective, preventive and predictive jobs."""
    discounted: Array | None = None
    crews: dict[str, Array] = field(default_factory=dict)
    stores: dict[str, Array] = field(default_factory=dict)
    histories: Array | None = None


class Experiment(ABC):
    engine: str
    unit: str
    """What `size` counts."""
    models: Sequence[Model]
    """The plans; or one model that stands for them, where only its interval differs."""
    size: int = 0
    work: int = 0
    """Events or cycles simulated, over all plans."""

    @abstractmethod
    def grow(self, size: int) -> None:
        """Run on until each plan has this many cycles or histories."""

    @abstractmethod
    def totals(self) -> Totals: ...

    @abstractmethod
    def failures_seen(self) -> Array:
        """By plan, the system failures that its errors rest on. Infinite for a plan that leaves nothing to chance."""

    @abstractmethod
    def breakdown(self) -> Breakdown:
        """Of the first plan."""

    def cautions(self, plans: Sequence[int]) -> list[str]:
        return []

    def columns(self, name: str, estimate: Estimate, plan: int | slice = slice(None)) -> dict[str, NDArray[Any]]:
        """A figure and its error. An error of 0 from a run that saw no failure is unknown, not 0."""
        error = estimate.se
        return {
            name: estimate.value,
            f"{name}_se": np.where((error == 0) & (self.failures_seen()[plan] == 0), np.nan, error),
        }

    def figures(self, *extra: str) -> dict[str, NDArray[Any]]:
        totals = self.totals()
        names = (*totals.names, *extra)
        return {key: value for name in names for key, value in self.columns(name, totals.figure(name)).items()}


def add_to_groups(groups: Array, first: int, rows: Array) -> None:
    """Row number n goes to group n modulo the number of groups."""
    while len(rows):
        start = first % len(groups)
        taken = min(len(groups) - start, len(rows))
        groups[start : start + taken] += rows[:taken]
        first, rows = first + taken, rows[taken:]
