"""Whether the data reject a fit.

Ages are cut into cells, and each cell's failures are held against those that the fitted hazard leads one to expect
of the lives at risk there (Akritas 1988, Hjort 1990). That works with survivors and late entry.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from mcmaint.figures import Array
from mcmaint.fitting.candidate import Fit
from mcmaint.fitting.fleet_counts import expected_counts
from mcmaint.records.lives import Lives

REJECTED = 0.025
_LEAST_FAILURES = 6
_MOST_ROWS = 4000
_SLIGHT = 0.01
"""Deviance per failure, about that of a hazard that is 10 % off. A huge sample rejects any family for less."""


def p_value(fit: Fit, lives: Lives) -> float:
    """The chance of a misfit this large if the family is right, on the high side; 1 with few failures."""
    assert fit.estimate is not None
    life, lives = fit.estimate.life, as_fitted(fit, lives)
    if lives.fleet is not None:
        return _tail(lives.count, expected_counts(life, lives))
    if len(lives) > _MOST_ROWS and lives.count.max() == 1:
        lives = lives[np.random.default_rng(0).choice(len(lives), _MOST_ROWS, replace=False)]
    if lives.failures < _LEAST_FAILURES:
        return 1.0
    # In cumulative hazard, every fitted life is the standard exponential.
    entry, low, high = (np.minimum(-life.log_survival(ages), 1e300) for ages in (lives.entry, lives.low, lives.high))
    tails = []
    for cells in {min(3, lives.failures // 3), int(np.clip(lives.failures // 5, 2, 12))}:  # a trend, or a bump
        edges = _edges(lives, low, high, cells)
        start, end = np.clip(low[:, None], edges[:-1], edges[1:]), np.clip(high[:, None], edges[:-1], edges[1:])
        observed = (lives.exact[:, None] & (low[:, None] >= edges[:-1]) & (low[:, None] < edges[1:])).astype(float)
        exposure = start - np.clip(entry[:, None], edges[:-1], edges[1:])
        if (rows := lives.between & (high > low)).any():  # what to expect, given the interval in which it failed
            reached, left = (np.exp(np.minimum(low[rows, None] - each[rows], 0)) for each in (start, end))
            beyond = np.exp(low[rows] - high[rows])[:, None]
            observed[rows] = (reached - left) / (1 - beyond)
            exposure[rows] += (reached - left - beyond * (end - start)[rows]) / (1 - beyond)
        tails.append(_tail(lives.count @ observed, lives.count @ exposure))
    return min(min(tails) * len(tails), 1.0)


def as_fitted(fit: Fit, lives: Lives) -> Lives:
    """The lives at load 1, and after repairs from their virtual ages."""
    lives = fit.fitted_to or lives
    if fit.estimate and fit.estimate.load_exponent is not None and lives.load is not None:
        return replace(lives.times(lives.load**fit.estimate.load_exponent), load=None)
    return lives


def _edges(lives: Lives, low: Array, high: Array, cells: int) -> Array:
    """About equally many failures in each cell. An edge lies between two exact failures, which may be rounded."""
    failed = ~lives.survived
    marks, place = np.unique(high[failed], return_inverse=True)
    shares = np.cumsum(np.bincount(place, lives.count[failed])) / lives.failures
    lasts = np.unique(np.searchsorted(shares, np.arange(1, cells) / cells - 1e-9))
    lasts = lasts[lasts < len(marks) - 1]
    inner = marks[lasts] if lives.between.any() else (marks[lasts] + marks[lasts + 1]) / 2
    return np.concatenate([[0], inner, [np.inf]])


def _tail(observed: Array, expected: Array) -> float:
    expected = np.maximum(expected, 1e-300)
    deviance = 2 * float((special.xlogy(observed, observed / expected) - observed + expected).sum())
    if len(observed) < 2 or not deviance > _SLIGHT * observed.sum():
        return 1.0
    return float(special.chdtrc(len(observed) - 1, deviance))
