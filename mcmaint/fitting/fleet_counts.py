"""Counts of replacements per time window, where nobody noted which part was replaced.

Each place is a renewal process from new. A window's count is taken as Poisson about its expected
number of renewals, which overstates the scatter of parts that wear out, and so errs towards wide bounds.
"""

import numpy as np
from scipy import special

from mcmaint.distributions import Distribution
from mcmaint.figures import Array
from mcmaint.records.lives import Lives

_STEPS = 2048
_SETTLED = 40
"""Mean lives after which replacements come at a steady rate."""


def renewals(life: Distribution, times: Array) -> Array:
    """The expected number of replacements by each time: M = F + M * dF, solved with the trapezoid rule."""
    end = min(times.max(), _SETTLED * life.expected)
    grid = np.linspace(0, end, _STEPS + 1)
    failed = life.cdf(grid)
    mass = np.diff(failed)
    kernel = (np.append(mass, 0) + np.append(0, mass)) / 2
    # A discrete convolution becomes a division; damping keeps the transform from wrapping around.
    damping = np.exp(-8 * np.arange(_STEPS + 1) / _STEPS)
    first, step = (np.fft.rfft(series * damping, 4 * _STEPS) for series in (failed, kernel))
    later = np.fft.irfft(first * step / (1 - step))[: _STEPS + 1] / damping
    steady = np.maximum(times - end, 0) / life.expected
    return life.cdf(times) + steady + np.interp(times, grid, np.maximum.accumulate(np.maximum(later, 0)))


def expected_counts(life: Distribution, lives: Lives) -> Array:
    """The replacements to expect in each row's window."""
    assert lives.fleet is not None
    before, after = np.split(renewals(life, np.concatenate([lives.low, lives.high])), 2)
    return lives.fleet * np.maximum(after - before, 1e-300)


def window_loglik(life: Distribution, lives: Lives) -> float:
    """The Poisson log-likelihood of the counts."""
    expected = expected_counts(life, lives)
    return float((special.xlogy(lives.count, expected) - expected - special.gammaln(lives.count + 1)).sum())
