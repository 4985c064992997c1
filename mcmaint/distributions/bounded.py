"""Families with a longest time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcmaint.distributions.base import Distribution, vectorised
from mcmaint.figures import Array


@dataclass(frozen=True)
class Constant(Distribution):
    value: float
    name = "constant"

    @property
    def expected(self) -> float:
        return self.value

    @property
    def atoms(self) -> tuple[float, ...]:
        return (self.value,)

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return np.where(time < self.value, 0.0, -np.inf)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return np.full_like(share, self.value)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return np.where(time < self.value, 0.0, self.value)

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        return np.full(size, self.value)


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    high: float
    name = "uniform"

    @property
    def expected(self) -> float:
        return (self.low + self.high) / 2

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return np.log1p(-np.clip((time - self.low) / (self.high - self.low), 0, 1))

    @vectorised
    def quantile(self, share: Array) -> Array:
        return self.low + share * (self.high - self.low)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return self.cdf(time) * (self.low + np.clip(time, self.low, self.high)) / 2


@dataclass(frozen=True)
class Triangular(Distribution):
    low: float
    mode: float
    high: float
    name = "triangular"

    @property
    def expected(self) -> float:
        return (self.low + self.mode + self.high) / 3

    @vectorised
    def log_survival(self, time: Array) -> Array:
        width, time = self.high - self.low, np.clip(time, self.low, self.high)
        rising = np.log1p(-((time - self.low) ** 2) / (width * (self.mode - self.low)))
        falling = np.log((self.high - time) ** 2 / (width * (self.high - self.mode)))
        return np.where(time >= self.high, -np.inf, np.where(time < self.mode, rising, falling))

    @vectorised
    def quantile(self, share: Array) -> Array:
        width = self.high - self.low
        rising = self.low + np.sqrt(share * width * (self.mode - self.low))
        falling = self.high - np.sqrt((1 - share) * width * (self.high - self.mode))
        return np.where(share * width < self.mode - self.low, rising, falling)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        time = np.clip(time, self.low, self.high)
        rising = self.cdf(time) * (self.low + 2 * time) / 3
        falling = self.expected - self.survival(time) * (self.high + 2 * time) / 3
        return np.where(time <= self.mode, rising, falling)


@dataclass(frozen=True)
class Empirical(Distribution):
    """Each of the sorted values is equally likely."""

    values: tuple[float, ...]
    name = "empirical"

    @cached_property
    def _array(self) -> Array:
        return np.array(self.values)

    @cached_property
    def expected(self) -> float:
        return float(self._array.mean())

    @cached_property
    def atoms(self) -> tuple[float, ...]:
        return tuple(dict.fromkeys(self.values))

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return np.log1p(-np.searchsorted(self._array, time, "right") / len(self.values))

    @vectorised
    def quantile(self, share: Array) -> Array:
        return self._array[np.minimum((share * len(self.values)).astype(int), len(self.values) - 1)]

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        sums = np.concatenate([[0], np.cumsum(self._array)])
        return sums[np.searchsorted(self._array, time, "right")] / len(self.values)
