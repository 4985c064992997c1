"""Families that reach below zero, and so are truncated there."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from mcmaint.distributions.base import Distribution, Times, plain, vectorised
from mcmaint.distributions.positive import LOG_SQRT_2PI
from mcmaint.figures import Array


class Truncated(Distribution):
    @abstractmethod
    def _uncut_log_survival(self, time: Times, /) -> Array: ...

    @cached_property
    def log_kept(self) -> float:
        return plain(self._uncut_log_survival(0.0))

    @property
    def share_cut(self) -> float:
        return float(-np.expm1(self.log_kept))

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return self._uncut_log_survival(time) - self.log_kept


@dataclass(frozen=True)
class Normal(Truncated):
    mean: float
    sd: float
    name = "normal"

    @cached_property
    def expected(self) -> float:
        return self.mean + self.sd**2 * float(np.exp(self.log_density(0.0)))

    @vectorised
    def _uncut_log_survival(self, time: Array) -> Array:
        return special.log_ndtr((self.mean - time) / self.sd)

    @vectorised
    def log_density(self, time: Array) -> Array:
        return -(((time - self.mean) / self.sd) ** 2) / 2 - np.log(self.sd) - LOG_SQRT_2PI - self.log_kept

    @vectorised
    def quantile(self, share: Array) -> Array:
        return np.maximum(self.mean - self.sd * special.ndtri_exp(np.log1p(-share) + self.log_kept), 0)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        start, end = self.log_density(0.0), self.log_density(time)
        rise = time * (self.mean - time / 2) / self.sd**2
        # The difference of two densities, without cancellation near zero.
        change = np.where(np.abs(rise) < 1, np.exp(start) * np.expm1(rise), np.exp(end) - np.exp(start))
        return np.clip(self.mean * self.cdf(time) - self.sd**2 * change, 0, time * self.cdf(time))

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        times = generator.standard_normal(size)
        times *= self.sd
        times += self.mean
        if size and times.min() < 0:
            # A negative draw is uniform within the part cut off; reusing it keeps the stream in step.
            cut = times < 0
            times[cut] = self.quantile(self._share_of_cut(times[cut]))
        return times

    def _share_of_cut(self, times: Array) -> Array:
        return np.minimum(special.ndtr((times - self.mean) / self.sd) / self.share_cut, 1 - 1e-16)


@dataclass(frozen=True)
class Gumbel(Truncated):
    """The smallest extreme value."""

    location: float
    scale: float
    name = "gumbel"

    @cached_property
    def expected(self) -> float:
        return float(self._tail_area(0.0))

    @vectorised
    def _uncut_log_survival(self, time: Array) -> Array:
        return -np.exp((time - self.location) / self.scale)

    @vectorised
    def log_density(self, time: Array) -> Array:
        return (time - self.location) / self.scale - np.log(self.scale) + self.log_survival(time)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return np.maximum(self.location + self.scale * np.log(-np.log1p(-share) - self.log_kept), 0)

    @vectorised
    def _tail_area(self, time: Array) -> Array:
        """The integral of the survival function from `time` on."""
        z = (time - self.location) / self.scale
        integral = np.where(z < -40, -z - np.euler_gamma, special.exp1(np.exp(z)))
        return self.scale * integral * np.exp(-self.log_kept)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        below = self.expected - self._tail_area(time) - time * self.survival(time)
        return np.clip(below, 0, time * self.cdf(time))
