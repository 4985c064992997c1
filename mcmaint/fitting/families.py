"""The families that can be fitted, each in the same two coordinates: a location and the log of a spread.

Both are relative to a typical time of the data, so the search is the same in seconds as in years.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from mcmaint import distributions as d
from mcmaint.figures import Array


@dataclass(frozen=True)
class Family:
    name: str
    make: Callable[[float, float, float], d.Distribution]
    """From the location, the log spread and the typical time."""
    spread_power: float = 0.0
    """The shape is the spread to this power; 0 for a family without a shape."""
    fixed_spread: float | None = None
    logarithmic: bool = True
    standard_quantile: Callable[[Array], Array] | None = None
    """What straightens the family's probability plot."""

    def spread_of(self, shape: float) -> float:
        return math.log(shape) / self.spread_power


def _smallest_extreme(share: Array) -> Array:
    return np.log(-np.log1p(-share))


def _gamma(location: float, spread: float, time: float) -> d.Distribution:
    if spread < -7.5:
        raise OverflowError("beyond a shape of some millions, rounding swamps the likelihood")
    return d.Gamma(math.exp(-2 * spread), time * math.exp(location + 2 * spread))


def _erlang(location: float, spread: float, time: float) -> d.Distribution:
    return d.Erlang(round(math.exp(-2 * spread)), time * math.exp(location + 2 * spread))


FAMILIES = {
    family.name: family
    for family in (
        Family("exponential", lambda m, s, t: d.Exponential(t * math.exp(m)), 0, 0.0, True, _smallest_extreme),
        Family("weibull", lambda m, s, t: d.Weibull(math.exp(-s), t * math.exp(m)), -1, None, True, _smallest_extreme),
        Family("lognormal", lambda m, s, t: d.LogNormal(math.log(t) + m, math.exp(s)), 0, None, True, special.ndtri),
        Family(
            "loglogistic", lambda m, s, t: d.LogLogistic(math.exp(-s), t * math.exp(m)), -1, None, True, special.logit
        ),
        Family("normal", lambda m, s, t: d.Normal(t * (1 + m), t * math.exp(s)), 0, None, False, special.ndtri),
        Family("gumbel", lambda m, s, t: d.Gumbel(t * (1 + m), t * math.exp(s)), 0, None, False, _smallest_extreme),
        Family("gamma", _gamma, -2),
        Family("erlang", _erlang, -2),
    )
}
