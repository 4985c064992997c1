"""How many of each part are wanted while an order is out: Poisson, or negative binomial where its rate is in doubt."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from mcmaint.figures import Array

Counts = NDArray[np.int64]
_RATES = 200
"""Quantiles that stand for a doubtful rate."""


@dataclass(frozen=True)
class Demand:
    """By part. For one that cannot be ordered again, the wait is the whole period."""

    rate: Array
    wait: Array
    shape: Array
    """Of the rate's gamma law; infinite for a known rate."""
    is_last_buy: NDArray[np.bool_]

    def __getitem__(self, parts: Counts) -> "Demand":
        return Demand(self.rate[parts], self.wait[parts], self.shape[parts], self.is_last_buy[parts])

    @property
    def mean(self) -> Array:
        return self.rate * self.wait

    def beyond(self, stock: Counts, size_biased: bool = False) -> Array:
        """The chance that more than this are wanted within the wait."""
        mean, count, doubtful = self.mean, np.maximum(stock + 1, 1), np.isfinite(self.shape)
        chance = special.gammainc(count, mean)
        shape = self.shape[doubtful]
        chance[doubtful] = special.betainc(
            count[doubtful], shape + size_biased, mean[doubtful] / (shape + mean[doubtful])
        )
        return np.where(stock < 0, 1.0, chance)

    def backorders(self, stock: Counts) -> Array:
        """The mean number of demands that wait; for a last buy, those that are never met."""
        return np.maximum(self.mean * self.beyond(stock - 1, size_biased=True) - stock * self.beyond(stock), 0)

    def shortage_risk(self, stock: Counts) -> Array:
        """The share of demands that find the shelf empty."""
        unmet = self.backorders(stock) / np.where(self.mean > 0, self.mean, 1)
        return np.where(self.is_last_buy, unmet, self.beyond(stock - 1)) * (self.rate > 0)

    def risk(self, stock: Counts) -> Array:
        """What `--risk` limits: per demand, or for a last buy, ever."""
        return np.where(self.is_last_buy, self.beyond(stock), self.beyond(stock - 1) * (self.mean > 0))

    def least_stock(self, risk: float) -> Counts:
        low, high = np.full(len(self.rate), -1), np.ceil(self.mean).astype(np.int64) + 1
        while (short := self.risk(high) > risk).any():
            low, high = np.where(short, high, low), np.where(short, 2 * high, high)
        while (high - low > 1).any():
            middle = np.where(high - low > 1, (low + high) // 2, high)
            suffices = self.risk(middle) <= risk * (1 + 1e-12)
            low, high = np.where(suffices, low, middle), np.where(suffices, middle, high)
        return high

    def run_out_chance(self, stock: Counts, period: float) -> Array:
        """That at least one demand finds the shelf empty within the period, from a full shelf."""
        chances = Demand(self.rate, np.minimum(self.wait, period), self.shape, self.is_last_buy).beyond(stock)
        for part in np.flatnonzero((self.wait < period) & (self.mean > 0)).tolist():
            shape, factors, weights = self.shape[part], np.ones(1), np.ones(1)
            if np.isfinite(shape):  # crowded towards the high rates, where shelves run out
                edges = np.linspace(0, 1, _RATES + 1)
                factors, weights = (
                    special.gammainccinv(shape, ((edges[1:] + edges[:-1]) / 2) ** 3) / shape,
                    np.diff(edges**3),
                )
            means = self.mean[part] * factors[:, None]
            chances[part] = weights @ _ever_beyond(int(stock[part]), means, period / self.wait[part])
        return np.clip(chances, 0, 1)


def _ever_beyond(stock: int, mean: Array, waits: float) -> Array:
    """That more than the stock fall within some one wait, in a period of this many (Naus 1982).

    The formula is exact for periods of one, two and three waits, and extends them geometrically.
    """
    k = stock + 1
    counts = np.arange(2 * k + 1)
    p = np.pad(np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)), ((0, 0), (0, 5)))
    f, m, r = np.cumsum(p, axis=1), mean[:, 0], np.arange(1, k)
    f[:, -5:] = 0  # where negative counts point
    one, pk = special.gammainc(k, m), p[:, k]
    two = one * (2 - one) + (k - 1) * pk * p[:, k - 2] + (k - 1 - m) * pk * f[:, k - 3]
    three = one * (3 - 3 * one + one**2) + 2 * pk * f[:, k - 1] * ((k - 1) * f[:, k - 2] - m * f[:, k - 3])
    three -= pk**2 / 2 * ((k - 1) * (k - 2) * f[:, k - 3] - 2 * (k - 2) * m * f[:, k - 4] + m**2 * f[:, k - 5])
    three -= (p[:, 2 * k - r] * (f[:, r - 1] ** 2 - p[:, r] * ((r - 1) * f[:, r - 2] - mean * f[:, r - 3]))).sum(axis=1)
    logs = np.log1p(-np.clip(np.maximum.accumulate([one, two, three]), 0, 1 - 1e-15))
    first, beyond = (0, waits - 1) if waits < 2 else (1, waits - 2)
    return -np.expm1(logs[first] + beyond * (logs[first + 1] - logs[first]))
