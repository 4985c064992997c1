"""The figures that every command reports, and their standard errors.

Both engines deliver totals for independent groups of cycles or histories. Every figure is a ratio of
sums of these totals, so one delta-method formula gives all errors, paired ones included.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

FIGURES = ("mean_up", "mean_down", "availability", "benefit", "cost", "lost_benefit", "net", "total_cost", "profit")
MAXIMISED = ("net", "profit", "availability")
CLEARLY = 2.0
"""Standard errors beyond which a difference counts as real."""
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Estimate:
    """Values, and along the last axis of `influence` each group's share of their sampling error."""

    value: Array
    influence: Array

    @property
    def se(self) -> Array:
        groups = self.influence.shape[-1]
        if groups < 2:
            return np.full_like(self.value, np.nan)
        se = np.sqrt(np.einsum("...g,...g", self.influence, self.influence) * groups / (groups - 1))
        return np.where(se < _ROUNDING * np.abs(self.value), 0.0, se)

    def __getitem__(self, index: Any) -> "Estimate":
        return Estimate(self.value[index], self.influence[index])

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.influence + other.influence)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, self.influence - other.influence)

    def times(self, factor: float | Array) -> "Estimate":
        return Estimate(self.value * factor + 0.0, self.influence * np.asarray(factor)[..., None])

    def columns(self, name: str) -> dict[str, Array]:
        return {name: self.value, f"{name}_se": self.se}


def ratio(numerator: Array, denominator: Array) -> Estimate:
    """Sum over sum along the last axis; NaN where the denominator is zero."""
    total = denominator.sum(axis=-1)
    total = np.where(total > 0, total, np.nan)
    value = numerator.sum(axis=-1) / total
    influence = value[..., None] * denominator
    np.subtract(numerator, influence, out=influence)
    influence /= total[..., None]
    return Estimate(value, influence)


@dataclass(frozen=True)
class Totals:
    """Sums with one row per plan and one column per independent group. A plan without figures holds NaN."""

    up: Array
    down: Array
    stops: Array
    cost: Array
    benefit: Array
    """Earned per time unit while up: one value per plan."""
    corrective: Array
    """The part of cost and lost benefit that is due to failures."""
    discounted: Array | None = None
    histories: Array | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return (*FIGURES, *([] if self.discounted is None else ["lcc"]), "downtime")

    @classmethod
    def stacked(cls, plans: Sequence["Totals"]) -> "Totals":
        """Single plans as rows, each summed into one group."""
        columns: dict[str, Any] = {}
        for name in (each.name for each in fields(cls)):
            values = [getattr(plan, name) for plan in plans]
            if all(each is not None for each in values):
                columns[name] = np.concatenate(
                    [each.mean(axis=1, keepdims=True) if each.ndim == 2 else each for each in values]
                )
        return cls(**columns)

    def by_group(self) -> "Totals":
        """The groups of one plan as plans of their own."""
        columns: dict[str, Any] = {each.name: getattr(self, each.name) for each in fields(self)}
        groups = self.up.shape[1]
        return Totals(
            **{
                name: each.T if each.ndim == 2 else each.repeat(groups)
                for name, each in columns.items()
                if each is not None
            }
        )

    @cached_property
    def _time(self) -> Array:
        return self.up + self.down

    @cached_property
    def _share_down(self) -> Estimate:
        return ratio(self.down, self._time)

    @cached_property
    def _cost(self) -> Estimate:
        return ratio(self.cost, self._time)

    @cached_property
    def _lost(self) -> Estimate:
        return self._share_down.times(self.benefit)

    def figure(self, name: str) -> Estimate:
        if name == "lcc":
            assert self.discounted is not None and self.histories is not None
            return ratio(self.discounted, self.histories)
        if name in ("mean_up", "mean_down"):
            return ratio(self.up if name == "mean_up" else self.down, self.stops)
        # Everything follows from two ratios. Working from downtime keeps the digits of an availability close to 1.
        match name:
            case "availability":
                return _from(np.ones_like(self.benefit), self._share_down)
            case "downtime":
                return self._share_down
            case "benefit":
                return _from(self.benefit, self._lost)
            case "cost":
                return self._cost
            case "lost_benefit":
                return self._lost
            case "failure_cost":
                return ratio(self.corrective, self._time)
            case "total_cost":
                return self._cost + self._lost
            case "profit":
                return _from(self.benefit, self._cost + self._lost)
            case "net":
                return _from(self.benefit, self._cost + self._lost + self._lost)
        raise KeyError(name)

    def loss(self, objective: str) -> Estimate:
        """The objective, signed so that less is better."""
        return self.figure(objective).times(-1.0 if objective in MAXIMISED else 1.0)

    def stake(self, objective: str) -> Array:
        """What the objective lacks of its ideal: all that a plan could save."""
        name = {"availability": "downtime", "profit": "total_cost", "net": "total_cost"}.get(objective, objective)
        return self.figure(name).value

    def gain(self, objective: str, baseline: int) -> Estimate:
        loss = self.loss(objective)
        return loss[baseline] - loss


def _from(whole: Array, part: Estimate) -> Estimate:
    return Estimate(whole - part.value, -part.influence)
