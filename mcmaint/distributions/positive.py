"""Families that live on the positive times."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from mcmaint.distributions.base import Distribution, plain, vectorised
from mcmaint.figures import Array

LOG_SQRT_2PI = 0.9189385332046727


@dataclass(frozen=True)
class Exponential(Distribution):
    mean: float
    name = "exponential"

    @property
    def expected(self) -> float:
        return self.mean

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return -time / self.mean

    @vectorised
    def log_density(self, time: Array) -> Array:
        return -time / self.mean - np.log(self.mean)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return -self.mean * np.log1p(-share)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return self.mean * special.gammainc(2, time / self.mean)

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        return generator.exponential(self.mean, size)


@dataclass(frozen=True)
class Weibull(Distribution):
    shape: float
    scale: float
    location: float = 0.0
    name = "weibull"

    @property
    def expected(self) -> float:
        return self.location + self.scale * plain(special.gamma(1 + 1 / self.shape))

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return -((np.maximum(time - self.location, 0) / self.scale) ** self.shape)

    @vectorised
    def log_density(self, time: Array) -> Array:
        scaled = (time - self.location) / self.scale
        density = np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, scaled) - scaled**self.shape
        return np.where(scaled < 0, -np.inf, density)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return self.location + self.scale * (-np.log1p(-share)) ** (1 / self.shape)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        share = special.gammainc(1 + 1 / self.shape, -self.log_survival(time))
        return self.location * self.cdf(time) + (self.expected - self.location) * share

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        return self.location + self.scale * generator.standard_exponential(size) ** (1 / self.shape)


@dataclass(frozen=True)
class LogNormal(Distribution):
    mu: float
    sigma: float
    name = "lognormal"

    @property
    def expected(self) -> float:
        with np.errstate(over="ignore"):
            return plain(np.exp(self.mu + self.sigma * self.sigma / 2))

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return special.log_ndtr((self.mu - np.log(time)) / self.sigma)

    @vectorised
    def log_density(self, time: Array) -> Array:
        log_time = np.log(time)
        return -(((log_time - self.mu) / self.sigma) ** 2) / 2 - log_time - np.log(self.sigma) - LOG_SQRT_2PI

    @vectorised
    def quantile(self, share: Array) -> Array:
        return np.exp(self.mu + self.sigma * special.ndtri(share))

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return self.expected * special.ndtr((np.log(time) - self.mu) / self.sigma - self.sigma)

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        return np.exp(generator.normal(self.mu, self.sigma, size))


@dataclass(frozen=True)
class LogLogistic(Distribution):
    shape: float
    scale: float
    name = "loglogistic"

    @property
    def expected(self) -> float:
        return plain(np.where(self.shape > 1, self.scale / np.sinc(1 / np.maximum(self.shape, 1 + 1e-15)), np.inf))

    @vectorised
    def log_survival(self, time: Array) -> Array:
        return special.log_expit(-self.shape * np.log(time / self.scale))

    @vectorised
    def log_density(self, time: Array) -> Array:
        odds = self.shape * np.log(time / self.scale)
        return np.log(self.shape / time) + odds + 2 * special.log_expit(-odds)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return self.scale * (share / (1 - share)) ** (1 / self.shape)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        a, b, failed = 1 + 1 / self.shape, 1 - 1 / self.shape, self.cdf(time)
        share = np.where(failed < 0.5, special.betainc(a, b, failed), 1 - special.betainc(b, a, self.survival(time)))
        return self.expected * share


@dataclass(frozen=True)
class Gamma(Distribution):
    shape: float
    scale: float
    name = "gamma"

    @property
    def expected(self) -> float:
        return self.shape * self.scale

    @vectorised
    def log_survival(self, time: Array) -> Array:
        scaled = time / self.scale
        failed = special.gammainc(self.shape, scaled)
        result = np.asarray(np.log1p(-failed))
        late = failed > 0.99
        if late.any():
            result[late] = self._log_tail(*(np.broadcast_to(each, late.shape)[late] for each in (self.shape, scaled)))
        return result

    @staticmethod
    def _log_tail(shape: Array, scaled: Array) -> Array:
        surviving = special.gammaincc(shape, scaled)
        # Beyond underflow, the first step of the continued fraction.
        far = shape * np.log(scaled) - scaled - special.gammaln(shape) - np.log(scaled + 1 - shape)
        return np.where((surviving > 1e-300) | np.isinf(scaled), np.log(surviving), far)

    @vectorised
    def log_density(self, time: Array) -> Array:
        scaled = time / self.scale
        return special.xlogy(self.shape - 1, scaled) - scaled - special.gammaln(self.shape) - np.log(self.scale)

    @vectorised
    def quantile(self, share: Array) -> Array:
        return self.scale * special.gammaincinv(self.shape, share)

    @vectorised
    def _mean_below(self, time: Array) -> Array:
        return self.expected * special.gammainc(self.shape + 1, time / self.scale)

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        return generator.gamma(self.shape, self.scale, size)


@dataclass(frozen=True)
class Erlang(Gamma):
    """A gamma distribution whose shape is a whole number."""

    name = "erlang"


def is_memoryless(life: Distribution) -> bool:
    """Whether its age makes no difference."""
    return isinstance(life, Exponential) or (isinstance(life, Weibull) and life.shape == 1 and not life.location)
