"""The chance that a failure finds the shelf empty, by the finite-fleet queue.

With N places, S spares and k units away, min(N, N + S − k) units work and can fail. The law of k is
Poisson up to S and binomial beyond, whatever the law of the turnaround. Both parts are taken relative
to the probability of k = S, in logarithms, so nothing overflows for a fleet of 1 or of 100 million.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from mcmaint.figures import Array

_UNDERFLOW = 1e-250


def _log_series(ratio: Callable[[Array], Array], rows: int) -> Array:
    """log(1 + r₀ + r₀r₁ + …) for ratios that stay below 1, as they do far out in a tail."""
    total, term, done = np.ones(rows), np.ones((rows, 1)), 0
    while term.max(initial=0) > 1e-17:
        terms = term * np.cumprod(np.maximum(ratio(np.arange(done, done + 32.0)), 0), axis=1)
        total, term, done = total + terms.sum(axis=1), terms[:, -1:], done + 32
    return np.log(total)


def _log_stocked(fleet: int, stock: int, away: Array) -> Array:
    """P(k < S) / P(k = S)."""
    if stock == 0:
        return np.full_like(away, -np.inf)
    load = fleet * away
    tail = special.gammaincc(stock, load)
    result = np.log(np.maximum(tail, _UNDERFLOW)) - (stock * np.log(load) - load - math.lgamma(stock + 1))
    far = tail <= _UNDERFLOW
    result[far] = np.log(stock / load[far]) + _log_series(lambda j: (stock - 1 - j) / load[far, None], far.sum())
    return result


def _log_empty(places: int, stock: int, away: Array) -> Array:
    """P(k ≥ S) / P(k = S), with this many places that can stand empty."""
    if places == 0:
        return np.zeros_like(away)
    tail = special.betainc(stock, places + 1, away / (1 + away)) if stock else np.ones_like(away)
    ways = -math.log(places + stock + 1) - special.betaln(stock + 1, places + 1)
    result = np.log(np.maximum(tail, _UNDERFLOW)) - (ways - stock * np.log1p(1 / away) - places * np.log1p(away))
    far = tail <= _UNDERFLOW
    result[far] = _log_series(lambda j: (places - j) / (stock + 1 + j) * away[far, None], far.sum())
    return result


def shortage_risk(fleet: int, stock: int, away: Array) -> Array:
    """`away` is the mean number of units away per working one. A failing unit sees the fleet without itself."""
    return special.expit(_log_empty(fleet - 1, stock, away) - _log_stocked(fleet, stock, away))


def mean_missing(fleet: int, stock: int, away: Array) -> Array:
    """The mean number of places that stand empty."""
    empty = _log_empty(fleet, stock, away)
    while_empty = (fleet * away - stock + stock * np.exp(-empty)) / (1 + away)
    return special.expit(empty - _log_stocked(fleet, stock, away)) * np.maximum(while_empty, 0)


@dataclass(frozen=True, eq=False)
class Pool:
    """A fleet whose ratio of units away is uncertain. Draws are pooled into bins too narrow to matter."""

    fleet: int
    away: Array
    weights: Array
    draws: int

    @classmethod
    def of(cls, fleet: int, away: Array) -> "Pool":
        logs = np.log(away)
        span = logs.max() - logs.min()
        # The risk changes over a relative range of about 1 / sqrt(units away).
        bins = int(np.clip(span * math.sqrt(1 + fleet * min(away.mean(), 1.0)) * 40, 1, 2000))
        places = ((logs - logs.min()) * (bins / span if span else 0)).astype(np.intp)
        counts = np.bincount(places)
        used = counts > 0
        return cls(fleet, np.bincount(places, away)[used] / counts[used], counts[used] / len(away), len(away))

    def scaled(self, factor: float) -> "Pool":
        return Pool(self.fleet, self.away * factor, self.weights, self.draws)

    def average(self, measure: Callable[[int, int, Array], Array], stock: int) -> tuple[float, float]:
        """The mean over the draws, and its standard error."""
        values = measure(self.fleet, stock, self.away)
        mean = float((self.weights * values).sum())
        return mean, math.sqrt((self.weights * (values - mean) ** 2).sum() / max(self.draws - 1, 1))

    def least_stock(self, risk: float, near: int | None = None) -> int:
        @cache
        def suffices(stock: int) -> bool:
            return stock > 0 and self.average(shortage_risk, stock)[0] <= risk * (1 + 1e-12)

        if near is None:
            near = round(
                self.fleet * float(self.away[np.searchsorted(np.cumsum(self.weights), (1 - risk) * (1 - 1e-9))])
            )
        low, high, step = max(near - 1, 0), near, 1 + math.isqrt(near) // 2
        while not suffices(high):
            low, high, step = high, high + step, 2 * step
        while suffices(low):
            low, high, step = max(low - step, 0), low, 2 * step
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if suffices(middle) else (middle, high)
        return high
