"""The expected number of failures of a part that is renewed at each."""

import numpy as np

from mcmaint.distributions.base import Distribution
from mcmaint.figures import Array

_SETTLED = 40
"""Mean lives after which replacements come at a steady rate."""


def renewals(life: Distribution, times: Array, steps: int = 2048) -> Array:
    """By each time, from new: M = F + M * dF, solved with the trapezoid rule. Arrays of parameters give a row each."""
    end = min(times.max(), _SETTLED * np.max(life.expected))
    failed = life.cdf(np.linspace(0, end, steps + 1))
    later = np.maximum.accumulate(np.maximum(later_renewals(failed, failed), 0), axis=-1)
    position = np.minimum(times / end, 1) * steps
    cell = np.minimum(position.astype(int), steps - 1)
    between = later[..., cell] + (position - cell) * (later[..., cell + 1] - later[..., cell])
    return life.cdf(np.minimum(times, end)) + between + np.maximum(times - end, 0) / life.expected


def later_renewals(first: Array, each: Array) -> Array:
    """The expected renewals after the first, from the distribution functions of the first life and of each later one.

    All three are on one even grid from 0, along the last axis.
    """
    points = each.shape[-1]
    mass = np.diff(each, prepend=each[..., :1], append=each[..., -1:])
    # A discrete convolution becomes a division; damping keeps the transform from wrapping around.
    damping = np.exp(-8 * np.arange(points) / points)
    series = (first, (mass[..., 1:] + mass[..., :-1]) / 2)
    start, step = (np.fft.rfft(values * damping, 4 * (points - 1)) for values in series)
    return np.fft.irfft(start * step / (1 - step))[..., :points] / damping
