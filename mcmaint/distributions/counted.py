"""Doubt about a mean time that is known only from a count of failures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from mcmaint.distributions.positive import Gamma


@dataclass(frozen=True)
class MeanFromCount(Gamma):
    """The rate is gamma with this shape and scale, by Jeffreys's prior. Only fleets draw from it."""

    @classmethod
    def of(cls, failures: float, exposure: float) -> "MeanFromCount":
        return cls(failures + 0.5, 1 / exposure)

    @property
    def expected(self) -> float:  # type: ignore[override]
        """One over the mean rate, since after few failures the time itself has no mean."""
        return 1 / (self.shape * self.scale)

    def sample(self, generator: np.random.Generator, size: int) -> Any:
        return 1 / (self.scale * np.maximum(special.gammaincinv(self.shape, generator.random(size)), 1e-20))
