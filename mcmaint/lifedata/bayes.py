"""Posterior distributions, by importance sampling on a fixed lattice, so that no seed is needed.

The prior is flat in the location and the log spread (for a Weibull: in the logs of scale and shape).
Each --prior multiplies it by a lognormal density with the stated 95 % range.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from mcmaint.figures import Array
from mcmaint.lifedata.families import Family
from mcmaint.lifedata.fits import Fit, Quantity, is_usable, parameters_of
from mcmaint.lifedata.likelihood import Estimate, Likelihood
from mcmaint.lifedata.lives import Lives
from mcmaint.lifedata.peak import NoFit, Peak, Surface

_TAILS = 3
"""Degrees of freedom of the proposal: its tails must be heavier than the posterior's."""


@dataclass(frozen=True)
class Cloud:
    likelihood: Likelihood
    points: Array
    weights: Array

    @classmethod
    def around(cls, likelihood: Likelihood, surface: Surface, peak: Peak, points: int = 6000) -> "Cloud":
        size = len(peak.at)
        strides = np.array([1 / points, 0.6180339887498949, 0.41421356237309515])[:size]
        lattice = (np.arange(points)[:, None] + 0.5) * strides % 1
        if likelihood.is_nearly_round(peak):
            return cls(likelihood, peak.at + special.ndtri(lattice) @ peak.basis.T, np.full(points, 1 / points))
        offsets = special.stdtrit(_TAILS, lattice)
        places = peak.at + 1.3 * offsets @ peak.basis.T
        logs = np.array([surface(place) for place in places]) + (_TAILS + 1) / 2 * np.log1p(offsets**2 / _TAILS).sum(
            axis=1
        )
        weights = np.exp(logs - logs.max())
        kept = weights > 1e-12
        return cls(likelihood, places[kept], weights[kept] / weights[kept].sum())

    @cached_property
    def estimates(self) -> list[Estimate | None]:
        def estimate(point: Array) -> Estimate | None:
            try:
                return self.likelihood.estimate(point)
            except OverflowError:
                return None

        return [estimate(point) for point in self.points]

    @property
    def effective_size(self) -> float:
        return float(1 / (self.weights**2).sum())

    def quantiles(self, values: Array, shares: list[float]) -> list[float]:
        order = np.argsort(values)
        return np.interp(shares, np.cumsum(self.weights[order]) - self.weights[order] / 2, values[order]).tolist()

    def bounds(self, quantity: Quantity) -> tuple[float, float]:
        low, high = self.quantiles(
            np.array([quantity(each) if each else 1e300 for each in self.estimates]), [0.025, 0.975]
        )
        return low, high

    def draws(self, count: int) -> list[Estimate]:
        """Evenly spaced through the cloud, among the estimates that a model accepts."""
        order = np.argsort(self.points[:, min(1, self.points.shape[1] - 1)])
        usable = [(each, self.weights[place]) for place in order if (each := self.estimates[place]) and is_usable(each)]
        shares = np.cumsum([weight for _, weight in usable])
        return [usable[place][0] for place in np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])]


def fit_bayes(family: Family, lives: Lives, shape: float | None, prior: Mapping[str, tuple[float, float]]) -> Fit:
    """The estimate is the posterior median, and the bounds hold the central 95 %."""
    if family.name == "erlang" and shape is None:
        raise NoFit("the method needs --shape for a whole shape")
    likelihood = Likelihood(family, lives, None if shape is None else family.spread_of(shape))

    def named(estimate: Estimate) -> dict[str, float]:
        return {"mean": estimate.life.expected} | parameters_of(estimate)

    if unknown := set(prior) - set(named(likelihood.estimate(np.zeros(likelihood.size)))):
        raise NoFit(f"has no {min(unknown)} to take the prior")
    if lives.failures + len(prior) < likelihood.size:
        raise NoFit("too few failures for a flat prior; give --prior")

    def posterior(at: Array) -> float:
        total = likelihood(at)
        try:
            values = named(likelihood.estimate(at)) if prior and math.isfinite(total) else {}
            for name, (low, high) in prior.items() if values else ():
                total -= (math.log(values[name] / math.sqrt(low * high)) / math.log(high / low) * 2 * 1.959964) ** 2 / 2
        except (OverflowError, ValueError):
            return -math.inf
        return total

    cloud = Cloud.around(likelihood, posterior, likelihood.peak(surface=posterior))
    if cloud.effective_size < 100:
        raise NoFit("the posterior is too wide to sum up; give --prior")
    centre = np.array([cloud.quantiles(values, [0.5])[0] for values in cloud.points.T])
    known = () if shape is None else ("shape",)
    return Fit(
        family.name,
        "ok",
        likelihood.estimate(centre),
        likelihood(centre),
        likelihood.size,
        cloud.bounds,
        cloud.draws,
        known=known,
    )
