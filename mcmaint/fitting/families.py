"""The families that can be fitted, each in the same two coordinates: a location and the log of a spread.

Both are relative to a typical time of the data, so the search is the same in seconds as in years.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from mcmaint import distributions as d
from mcmaint.figures import Array


class NaturalCoordinates(NamedTuple):
    """In these a truncated family's confidence region is convex. It ends where the second is 0, at the exponential."""

    to: Callable[[Any, Any], tuple[Any, Any]]
    back: Callable[[Any, Any], tuple[Any, Any]]


@dataclass(frozen=True)
class Family:
    name: str
    make: Callable[[Any, Any, float], d.Distribution]
    """From the location, the log spread and the typical time. Arrays make many distributions at once."""
    spread_power: float = 0.0
    """The shape is the spread to this power; 0 for a family without a shape."""
    fixed_spread: float | None = None
    logarithmic: bool = True
    standard_quantile: Callable[[Array], Array] | None = None
    """What straightens the family's probability plot."""
    natural: NaturalCoordinates | None = None

    def spread_of(self, shape: float) -> float:
        return math.log(shape) / self.spread_power


def _smallest_extreme(share: Array) -> Array:
    return np.log(-np.log1p(-share))


def _gamma(location: Any, spread: Any, time: float) -> d.Distribution:
    # Beyond a shape of some millions, rounding swamps the likelihood.
    return d.Gamma(_exp(-2 * spread, most=15), time * _exp(location + 2 * spread))


def _erlang(location: Any, spread: Any, time: float) -> d.Distribution:
    return d.Erlang(round(math.exp(-2 * spread)), time * _exp(location + 2 * spread))


def _exp(power: Any, most: float = 700) -> Any:
    """Out of range, one number raises OverflowError, and one of many becomes NaN."""
    if isinstance(power, np.ndarray):
        return np.exp(np.where(power < most, power, np.nan))
    if power >= most:
        raise OverflowError
    return math.exp(power)


_NORMAL = NaturalCoordinates(
    lambda m, s: ((1 + m) * np.exp(-2 * s), np.exp(-2 * s)), lambda a, b: (a / b - 1, -np.log(b) / 2)
)
_GUMBEL = NaturalCoordinates(
    lambda m, s: (-(1 + m) * np.exp(-s) - s, np.exp(-s)), lambda a, b: ((np.log(b) - a) / b - 1, -np.log(b))
)
FAMILIES = {
    family.name: family
    for family in (
        Family("exponential", lambda m, s, t: d.Exponential(t * _exp(m)), 0, 0.0, True, _smallest_extreme),
        Family("weibull", lambda m, s, t: d.Weibull(_exp(-s), t * _exp(m)), -1, None, True, _smallest_extreme),
        Family("lognormal", lambda m, s, t: d.LogNormal(math.log(t) + m, _exp(s)), 0, None, True, special.ndtri),
        Family("loglogistic", lambda m, s, t: d.LogLogistic(_exp(-s), t * _exp(m)), -1, None, True, special.logit),
        Family("normal", lambda m, s, t: d.Normal(t * (1 + m), t * _exp(s)), 0, None, False, special.ndtri, _NORMAL),
        Family(
            "gumbel", lambda m, s, t: d.Gumbel(t * (1 + m), t * _exp(s)), 0, None, False, _smallest_extreme, _GUMBEL
        ),
        Family("gamma", _gamma, -2),
        Family("erlang", _erlang, -2),
    )
}
