"""What every distribution of a time can do."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar, TypeVar

import numpy as np

from mcmaint.figures import Array

Times = Array | float
Self = TypeVar("Self")


def vectorised(method: Callable[[Self, Array], Any]) -> Callable[[Self, Times], Array]:
    """Take numbers or arrays, and let 0 and infinity flow through logarithms and powers in silence."""

    @wraps(method)
    def wrapper(self: Self, values: Times) -> Array:
        with np.errstate(all="ignore"):
            return method(self, np.asarray(values, dtype=float))

    return wrapper


def plain(value: Any) -> Any:
    """A float for one distribution, and the array for many."""
    return value if np.ndim(value) else float(value)


class Distribution(ABC):
    """A time that is never negative. Subclasses are frozen dataclasses whose fields are model-file keys.

    The parameters of a family that can be fitted may be arrays, which stand for many distributions at once.
    """

    name: ClassVar[str]

    @property
    @abstractmethod
    def expected(self) -> float:
        """The mean."""

    @abstractmethod
    def log_survival(self, time: Times, /) -> Array: ...

    @abstractmethod
    def quantile(self, share: Times, /) -> Array: ...

    @abstractmethod
    def _mean_below(self, time: Times, /) -> Array:
        """E[X; X ≤ time], for a finite time."""

    def log_density(self, time: Times, /) -> Array:
        raise TypeError(f"a {self.name} distribution is not fitted to data, so it has no density here")

    @property
    def atoms(self) -> tuple[float, ...]:
        """The times that have a probability of their own."""
        return ()

    @property
    def is_constant(self) -> bool:
        return len(self.atoms) == 1

    def survival(self, time: Times) -> Array:
        return np.exp(self.log_survival(time))

    def cdf(self, time: Times) -> Array:
        return -np.expm1(self.log_survival(time))

    @vectorised
    def partial_mean(self, time: Array) -> Array:
        """E[min(X, time)]: the mean run when work is planned at that age."""
        finite = np.where(np.isinf(time), 1.0, time)
        return np.where(np.isinf(time), self.expected, self._mean_below(finite) + finite * self.survival(finite))

    def sample(self, generator: np.random.Generator, size: int) -> Array:
        return self.quantile(generator.random(size))
