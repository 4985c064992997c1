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
LATER_FIGURES = ("downtime", "production", "full_output", "stock_value")
MAXIMISED = ("net", "profit", "availability", "production")
SHARES = ("availability", "production", "full_output", "reliability")
"""Figures whose ideal is 1."""
CLEARLY = 2.0
"""Standard errors beyond which a difference counts as real."""
_ROUNDING = 1e-13


def figure_names(has_lcc: bool, has_horizon: bool) -> tuple[str, ...]:
    return (*FIGURES, *["lcc"] * has_lcc, *LATER_FIGURES, *["reliability"] * has_horizon)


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
    time: Array | None = None
    """With the hours in which the system is closed, which are neither up nor down."""
    forgone: Array | None = None
    """Benefit not earned. This and the following are left out where they follow from the time down."""
    penalty: Array | None = None
    """The costs of downtime."""
    short: Array | None = None
    demanded: Array | None = None
    short_time: Array | None = None
    stock_value: Array | None = None
    """One value per plan."""
    breakdowns: Array | None = None
    """The stops that a failure caused."""
    failed: Array | None = None
    """With a horizon, the histories in which the system has failed."""

    @property
    def names(self) -> tuple[str, ...]:
        return figure_names(self.discounted is not None, self.failed is not None)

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
    def _open(self) -> Array:
        return self.up + self.down

    def _per_time(self, sums: Array) -> Estimate:
        return ratio(sums, self._open if self.time is None else self.time)

    @cached_property
    def _share_down(self) -> Estimate:
        return ratio(self.down, self._open)

    @cached_property
    def _share_short(self) -> Estimate:
        if self.short is None or self.demanded is None:
            return self._share_down
        return ratio(self.short, np.maximum(self.demanded, 1e-300))  # where nothing is demanded, nothing is short

    @cached_property
    def _cost(self) -> Estimate:
        return self._per_time(self.cost)

    @cached_property
    def _forgone(self) -> Estimate:
        return self._share_down.times(self.benefit) if self.forgone is None else self._per_time(self.forgone)

    @cached_property
    def _lost(self) -> Estimate:
        return self._forgone if self.penalty is None else self._forgone + self._per_time(self.penalty)

    def _earned_less(self, loss: Estimate) -> Estimate:
        if self.time is None:
            return _from(self.benefit, loss)
        return self._per_time(self._open).times(self.benefit) - loss

    def figure(self, name: str) -> Estimate:
        # Working from what is lost keeps the digits of a share close to 1.
        one = np.ones_like(self.benefit)
        match name:
            case "lcc" | "reliability":
                sums = self.discounted if name == "lcc" else self.failed
                assert sums is not None and self.histories is not None
                return ratio(sums, self.histories) if name == "lcc" else _from(one, ratio(sums, self.histories))
            case "mean_up" | "mean_down":
                return ratio(self.up if name == "mean_up" else self.down, self.stops)
            case "availability":
                return _from(one, self._share_down)
            case "downtime":
                return self._share_down
            case "production":
                return _from(one, self._share_short)
            case "full_output":
                return _from(one, self._share_down if self.short_time is None else ratio(self.short_time, self._open))
            case "stock_value":
                return Estimate(0 * one if self.stock_value is None else self.stock_value, np.zeros_like(self.up))
            case "benefit":
                return self._earned_less(self._forgone)
            case "cost":
                return self._cost
            case "lost_benefit":
                return self._lost
            case "failure_cost":
                return self._per_time(self.corrective)
            case "system_failures":
                return self._per_time(self.stops * np.nan if self.breakdowns is None else self.breakdowns)
            case "total_cost":
                return self._cost + self._lost
            case "profit":
                return self._earned_less(self._cost + self._lost)
            case "net":
                return self._earned_less(self._cost + self._lost + self._forgone)
        raise KeyError(name)

    def loss(self, objective: str) -> Estimate:
        """The objective, signed so that less is better."""
        return self.figure(objective).times(-1.0 if objective in MAXIMISED else 1.0)

    def stake(self, objective: str) -> Array:
        """What the objective lacks of its ideal: all that a plan could save."""
        if objective == "production":
            return self._share_short.value
        name = {"availability": "downtime", "profit": "total_cost", "net": "total_cost"}.get(objective, objective)
        return self.figure(name).value

    def gain(self, objective: str, baseline: int) -> Estimate:
        loss = self.loss(objective)
        return loss[baseline] - loss


def _from(whole: Array, part: Estimate) -> Estimate:
    return Estimate(whole - part.value, -part.influence)
