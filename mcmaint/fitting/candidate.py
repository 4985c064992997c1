"""One fitted candidate."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import expit, logit

from mcmaint.distributions import LogLogistic, Truncated, Weibull
from mcmaint.fitting.likelihood import LifeEstimate
from mcmaint.model.distribution_keys import to_keys
from mcmaint.records.lives import Lives

OK, BOUND_ONLY = "ok", "lower bound only"
Quantity = Callable[[LifeEstimate], Any]
"""Bounds are searched on this scale, so it should be free to run in both directions. It may be given arrays."""
_SIGNED = ("mu", "location", "load_exponent", "restoration")


def _no_bounds(quantity: Quantity) -> tuple[float, float]:
    return math.nan, math.nan


@dataclass(frozen=True)
class Fit:
    dist: str
    status: str = OK
    estimate: LifeEstimate | None = None
    loglik: float = math.nan
    free: int = 0
    """How many parameters were estimated."""
    bounds: Callable[[Quantity], tuple[float, float]] = _no_bounds
    draws: Callable[[int], list[LifeEstimate]] | None = None
    """Estimates in proportion to how well they explain the data."""
    fitted_to: Lives | None = None
    """For repaired units, the lives as the fitted restoration makes them."""
    known: tuple[str, ...] = ()
    """Parameters that were given, not estimated."""
    ready_bounds: dict[str, tuple[float, float]] = field(default_factory=dict)

    @property
    def usable(self) -> bool:
        """A model file would accept it."""
        return self.status == OK and self.estimate is not None and is_usable(self.estimate)

    def parameter_bounds(self, name: str) -> tuple[float, float]:
        """95 % bounds of a parameter, by its key; NaN for one that was given."""
        if name in self.known:
            return math.nan, math.nan
        if name in self.ready_bounds:
            return self.ready_bounds[name]
        if name.endswith("weight"):  # searched as log odds, so that it stays a share
            low, high = expit(self.bounds(lambda estimate: logit(parameters_of(estimate)[name])))
            return low, high
        if self.dist == "weibull3" and name == "location":
            low, high = self.bounds(lambda estimate: parameters_of(estimate).get(name, 0.0))
            return float(np.fmax(low, 0)), high
        if name in _SIGNED or (self.dist, name) == ("normal", "mean"):
            return self.bounds(lambda estimate: parameters_of(estimate)[name])
        return self.positive_bounds(lambda estimate: parameters_of(estimate)[name])

    def positive_bounds(self, quantity: Quantity) -> tuple[float, float]:
        """95 % bounds of a quantity that cannot be negative."""
        low, high = self.bounds(lambda estimate: np.log(np.maximum(quantity(estimate), 1e-300)))
        return math.exp(low) if low > -600 else math.nan, math.exp(high) if high < 600 else math.nan

    def quantile_bounds(self, share: float) -> tuple[float, float]:
        """95 % bounds of the age by which this share fails."""
        return self.positive_bounds(lambda estimate: estimate.life.quantile(share))


def is_usable(estimate: LifeEstimate) -> bool:
    """Whether a model file would accept this life."""
    life = estimate.life
    if isinstance(life, Weibull) and life.location < 0:
        return False
    if isinstance(life, Truncated):
        return life.share_cut < 0.999 and 0 < life.expected < 1e50
    return not (isinstance(life, LogLogistic) and life.shape <= 1) and 1e-50 < life.expected < 1e50


def parameters_of(estimate: LifeEstimate) -> dict[str, float]:
    """By the keys of a model file."""
    keys = to_keys(estimate.life)
    for number, part in enumerate(keys.pop("parts", ()), 1):
        keys |= {f"parts.{number}.{key}": value for key, value in part.items()}
    keys = {key: value for key, value in keys.items() if not key.endswith("dist")}
    extras = {"load_exponent": estimate.load_exponent, "restoration": estimate.restoration}
    return keys | {name: value for name, value in extras.items() if value is not None}
