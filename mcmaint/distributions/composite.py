"""Lives that are made of other lives."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mcmaint.distributions.base import Distribution, vectorised
from mcmaint.distributions.positive import LogNormal, Weibull
from mcmaint.figures import Array


@dataclass(frozen=True)
class Mixture(Distribution):
    """Each new part belongs to one of several populations, with these chances."""

    weights: tuple[float, ...]
    parts: tuple[Distribution, ...]
    name = "mixture"

    def _sum(self, of: Callable[[Distribution], Any]) -> Any:
        return sum(weight * of(part) for weight, part in zip(self.weights, self.parts, strict=True))

    def _log_sum(self, of: Callable[[Distribution], Array]) -> Array:
        terms = [np.log(weight) + of(part) for weight, part in zip(self.weights, self.parts, strict=True)]
        return np.logaddexp.reduce(np.broadcast_arrays(*terms))

    @cached_property
    def expected(self) -> float:
        return self._sum(lambda part: part.expected)

    @vectorised
    def log_survival(self, time: Array) -> Array:
        failed = self._sum(lambda part: part.cdf(time))
        return np.where(failed < 0.5, np.log1p(-failed), self._log_sum(lambda part: part.log_survival(time)))

    @vectorised
    def log_density(self, time: Array) -> Array:
        return self._log_sum(lambda part: part.log_density(time))

    @vectorised
    def quantile(self, share: Array) -> Array:
        """By bisection of the logarithm, between the parts' own quantiles."""
        own = np.array(np.broadcast_arrays(*(part.quantile(share) for part in self.parts)))
        low, high, wanted = own.min(axis=0), own.max(axis=0), np.log1p(-share)
        for _ in range(55):
            middle = np.sqrt(np.maximum(low, 1e-300)) * np.sqrt(high)
            too_early = self.log_survival(middle) > wanted
            low, high = np.where(too_early, middle, low), np.where(too_early, high, middle)
        return np.where(share > 0, high, own.min(axis=0))

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return self._sum(lambda part: part._mean_below(time))

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        edges = np.cumsum([0, *self.weights])
        shares, times = generator.random(size) * edges[-1], np.empty(size)
        for part, first, weight in zip(self.parts, edges, self.weights, strict=False):
            chosen = shares >= first
            times[chosen] = part.quantile(np.minimum((shares[chosen] - first) / weight, 1 - 1e-16))
        return times


@dataclass(frozen=True, eq=False)
class Uncertain(Distribution):
    """A life that is one of these equally plausible ones, for all its copies and for all time.

    Engines average their figures over the draws. As a distribution it is only the typical one, for rough scales.
    """

    draws: tuple[Distribution, ...]
    typical: Distribution
    name = "uncertain"

    @property
    def expected(self) -> float:
        return self.typical.expected

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return self.typical.log_survival(time)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return self.typical.quantile(share)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return self.typical._mean_below(time)

    @cached_property
    def batches(self) -> list[tuple[list[int], Distribution]]:
        """The places of some draws, and one distribution with a row of parameters for each of them."""
        batches: list[tuple[list[int], Distribution]] = []
        for family in (Weibull, LogNormal):
            if places := [place for place, draw in enumerate(self.draws) if type(draw) is family]:
                rows = np.array([list(vars(self.draws[place]).values()) for place in places])
                batches.append((places, family(*rows.T[..., None])))
        others = [([place], draw) for place, draw in enumerate(self.draws) if type(draw) not in (Weibull, LogNormal)]
        return batches + others


def draws_of(life: Distribution) -> tuple[Distribution, ...]:
    """The lives that this one may be: itself, unless it is uncertain."""
    return life.draws if isinstance(life, Uncertain) else (life,)


def by_draw(life: Distribution, values: Callable[[Distribution], Array]) -> Array:
    """`values` takes a life to a row of numbers. The result has such a row for each of the `draws_of` the life."""
    if not isinstance(life, Uncertain):
        return np.atleast_2d(values(life))
    found = [(places, np.atleast_2d(values(batch))) for places, batch in life.batches]
    rows = np.empty((len(life.draws), found[0][1].shape[-1]))
    for places, block in found:
        rows[places] = block
    return rows
