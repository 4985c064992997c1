"""The lives that the data allow, across families: Bayesian model averaging under a weak prior.

The prior is flat in the logarithm of the scale, which all three families share, so their evidence can be compared.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import special

from mcmaint.distributions import Distribution, Uncertain, Weibull
from mcmaint.figures import Array
from mcmaint.fitting.families import FAMILIES
from mcmaint.fitting.likelihood import Likelihood
from mcmaint.records.lives import Lives

T = TypeVar("T")

DRAWS = 200
PRIOR_WEIGHTS = {"weibull": 0.5, "lognormal": 0.35, "exponential": 0.15}
USUAL_SHAPE, SHAPE_SPREAD = 2.0, 0.45
"""The Weibull shape's logarithm is Student's t with 4 degrees of freedom: 95 % of it lies between 0.57 and 7."""
_SIGMA_TIMES_SHAPE = 1.166
"""A lognormal and a Weibull then have the same ratio of their quartiles."""
_LOG_SHAPES = np.log([0.1, 200])
_SHAPES, _MOST_ROWS = 32, 1000
_OFFSETS = np.sinh(np.linspace(-2.4, 3.2, 25))
"""In standard errors of the location. With few failures, long lives stay possible far out."""


@dataclass(frozen=True)
class _Grid:
    """One family's posterior, by shape and location."""

    likelihood: Likelihood
    spreads: Array
    locations: Array
    log_masses: Array

    def draws(self, count: int) -> list[Distribution]:
        """On a lattice of quantiles: of the shape, and of the location given the shape."""
        masses = np.exp(self.log_masses - self.log_masses.max())
        margin, numbers = masses.sum(axis=1), np.arange(count) + 0.5
        places = np.interp(numbers / count, (np.cumsum(margin) - margin / 2) / margin.sum(), np.arange(len(margin)))
        lives = []
        for place, share in zip(places, numbers * 0.6180339887498949 % 1, strict=True):
            row = masses[round(place)] + 1e-300
            column = np.interp(share, (np.cumsum(row) - row / 2) / row.sum(), np.arange(len(row)))
            low, rest = int(column), column % 1
            along = (1 - rest) * self.locations[:, low] + rest * self.locations[:, min(low + 1, len(row) - 1)]
            at = [np.interp(place, np.arange(len(margin)), each) for each in (along, self.spreads)]
            lives.append(self.likelihood.estimate(np.array(at)).life)
        return lives


def plausible_lives(lives: Lives, count: int = DRAWS) -> list[Distribution]:
    """Equally plausible lives, for data with at least one failure."""
    grids = [_grid(name, lives.thinned(_MOST_ROWS)) for name in PRIOR_WEIGHTS]
    evidence = np.log(list(PRIOR_WEIGHTS.values())) + [special.logsumexp(grid.log_masses) for grid in grids]
    counts = np.diff(np.round(count * np.cumsum([0, *special.softmax(evidence)]))).astype(int)
    drawn = [life for grid, number in zip(grids, counts, strict=True) if number for life in grid.draws(number)]
    return [Weibull(1.0, life.expected) if life.name == "exponential" else life for life in drawn]


def shuffled(draws: Sequence[T], key: str) -> tuple[T, ...]:
    """In an order of the key's own, so that different parts' doubts are unrelated."""
    return tuple(draws[place] for place in np.random.default_rng(zlib.crc32(key.encode())).permutation(len(draws)))


def uncertain(draws: list[Distribution]) -> Uncertain:
    """The draws as one life. Parts that share their data share their draws."""
    quartiles = np.array([draw.quantile(np.array([0.25, 0.75])) for draw in draws])
    shape = float(np.clip(1.5725 / np.median(np.log(quartiles[:, 1] / quartiles[:, 0])), 0.3, 100))
    mean = 1 / np.mean([1 / draw.expected for draw in draws])
    typical = Weibull(shape, float(mean / math.gamma(1 + 1 / shape)))
    return Uncertain(shuffled(draws, f"{shape:.4g} {mean:.4g}"), typical)


def _grid(name: str, lives: Lives) -> _Grid:
    likelihood = Likelihood(FAMILIES[name], lives)
    if name == "exponential":
        return _slices(likelihood, np.zeros(1), np.zeros(1))
    low, high = _LOG_SHAPES
    for _ in range(4):  # zoom in on the shapes that matter
        log_shapes, step = np.linspace(low, high, _SHAPES, retstep=True)
        standard = (log_shapes - math.log(USUAL_SHAPE)) / SHAPE_SPREAD
        grid = _slices(likelihood, log_shapes, np.log(0.375 / SHAPE_SPREAD * step) - 2.5 * np.log1p(standard**2 / 4))
        margin = special.logsumexp(grid.log_masses, axis=1)
        matter = log_shapes[margin >= margin.max() - 8]
        if len(matter) >= _SHAPES / 3:
            break
        low, high = matter[0] - step, matter[-1] + step
    return grid


def _slices(likelihood: Likelihood, log_shapes: Array, log_prior: Array) -> _Grid:
    """For each shape, locations around the likeliest one, which Newton's method finds for all shapes at once."""
    lives, shapes = likelihood.lives, np.exp(log_shapes)
    spreads = -log_shapes + (math.log(_SIGMA_TIMES_SHAPE) if likelihood.family.name == "lognormal" else 0)

    def logliks(locations: Array) -> Array:
        points = np.stack(np.broadcast_arrays(locations, spreads[:, None]), axis=-1)[..., : likelihood.size]
        return np.maximum(likelihood.many(points.reshape(-1, likelihood.size)), -1e300).reshape(locations.shape)

    # The Weibull's own estimate for exact failures and survivors.
    ages = np.maximum(np.where(lives.between, (lives.low + lives.high) / 2, lives.low) / likelihood.typical, 1e-300)
    centre = (
        special.logsumexp(shapes[:, None] * np.log(ages), b=lives.count, axis=1) - math.log(lives.failures)
    ) / shapes
    if lives.fleet is not None:
        centre[:] = likelihood.starts()[0][0]
    error = 1 / (shapes * math.sqrt(lives.failures))
    for _ in range(12):
        with np.errstate(all="ignore"):
            behind, here, ahead = logliks(centre[:, None] + error[:, None] * [-0.3, 0, 0.3]).T
            bend = np.clip(np.nan_to_num((2 * here - ahead - behind) / 0.09), 0.1, 1e4)
            step = np.clip(np.nan_to_num((ahead - behind) / 0.6 / bend), -20, 20)
        centre, error = centre + step * error, np.minimum(error / np.sqrt(bend), 3 / np.minimum(shapes, 3))
        if np.abs(step[here > here.max() - 30]).max() < 0.2:
            break
    locations = centre[:, None] + error[:, None] * _OFFSETS
    widths = error[:, None] * np.gradient(_OFFSETS)
    return _Grid(likelihood, spreads, locations, logliks(locations) + np.log(widths) + log_prior[:, None])
