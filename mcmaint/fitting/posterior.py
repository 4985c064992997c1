"""A posterior distribution as weighted points, by importance sampling on a fixed lattice, so no seed is needed.

With few failures the posterior is a funnel: the larger the spread, the vaguer the location. So the spread
is drawn from its own margin, and the other coordinates around their maximum for that spread.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from mcmaint.figures import Array
from mcmaint.fitting.candidate import Quantity, is_usable
from mcmaint.fitting.likelihood import LifeEstimate, Likelihood
from mcmaint.fitting.newton import LogDensity, Maximum, NoFit, climb, values_at, with_spread

_Slice = tuple[float, float, Any, Any]
_TAILS = 4
"""Degrees of freedom of the proposal: its tails must be heavier than the posterior's."""
_NEGLIGIBLE, _SMALL = 10, 5
"""Falls of the log of the margin: where the walk outward ends, and how far it must at least have got."""


@dataclass(frozen=True)
class Posterior:
    likelihood: Likelihood
    points: Array
    weights: Array
    complete: bool = True
    """False if the tails were cut off while they still mattered."""

    @classmethod
    def around(
        cls, likelihood: Likelihood, log_density: LogDensity, maximum: Maximum, count: int = 5000
    ) -> "Posterior":
        """Weighted points from the density whose highest point is `maximum`."""
        strides = np.array([0.6180339887498949, 1 / count, 0.41421356237309515])[: len(maximum.at)]
        lattice = (np.arange(count)[:, None] + 0.5) * (strides if len(maximum.at) > 1 else 1 / count) % 1
        if likelihood.is_nearly_normal(maximum):
            return cls(likelihood, maximum.at + special.ndtri(lattice) @ maximum.basis.T, np.full(count, 1 / count))
        if likelihood.spread is None:
            points, proposed, complete = _by_spread(log_density, maximum, lattice)
        else:
            offsets, proposed = _student(lattice)
            points, complete = maximum.at + offsets @ maximum.basis.T, True
        logs = values_at(log_density, points) - proposed
        weights = np.exp(logs - logs.max())
        kept = weights > 1e-12
        return cls(likelihood, points[kept], weights[kept] / weights[kept].sum(), complete)

    @cached_property
    def estimates(self) -> list[LifeEstimate | None]:
        def estimate(point: Array) -> LifeEstimate | None:
            try:
                return self.likelihood.estimate(point)
            except OverflowError:
                return None

        return [estimate(point) for point in self.points]

    @property
    def effective_size(self) -> float:
        return float(1 / (self.weights**2).sum())

    def quantiles(self, values: Array, shares: list[float]) -> list[float]:
        """Weighted quantiles of one value per point."""
        order = np.argsort(values)
        return np.interp(shares, np.cumsum(self.weights[order]) - self.weights[order] / 2, values[order]).tolist()

    def bounds(self, quantity: Quantity) -> tuple[float, float]:
        """The central 95 % of a quantity."""
        values = np.array([quantity(each) if each else 1e300 for each in self.estimates])
        low, high = self.quantiles(np.minimum(values, 1e300), [0.025, 0.975])
        return low, high

    def draws(self, count: int) -> list[LifeEstimate]:
        """Evenly spaced through the posterior, among the estimates that a model accepts."""
        usable = [pair for pair in zip(self.estimates, self.weights, strict=True) if pair[0] and is_usable(pair[0])]
        shares = np.cumsum([weight for _, weight in usable])
        chosen = np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])
        return [estimate for place in chosen if (estimate := usable[place][0])]


def lattice_draws(
    log_density: LogDensity, maximum: Maximum, estimate: Callable[[Array], LifeEstimate], count: int
) -> list[LifeEstimate]:
    """Draws from a posterior of any number of parameters that has one clear maximum."""
    strides = np.sqrt([2, 3, 5, 7, 11])[: len(maximum.at)]
    offsets, proposed = _student((np.arange(4000)[:, None] + 0.5) * strides % 1)
    points = maximum.at + offsets @ maximum.basis.T
    logs = np.concatenate([values_at(log_density, block) for block in np.split(points, 40)]) - proposed
    shares = np.cumsum(np.exp(logs - logs.max()))
    chosen = np.searchsorted(shares, (np.arange(2 * count) + 0.5) / (2 * count) * shares[-1])
    usable = list(filter(is_usable, map(estimate, points[chosen]))) or [estimate(maximum.at)]
    return [usable[place * len(usable) // count] for place in range(count)]


def _student(lattice: Array) -> tuple[Array, Array]:
    """Offsets in standard errors, and the log of their density."""
    values = special.stdtrit(_TAILS, lattice)
    return 1.2 * values, -(_TAILS + 1) / 2 * np.log1p(values**2 / _TAILS).sum(axis=1)


def _by_spread(log_density: LogDensity, maximum: Maximum, lattice: Array) -> tuple[Array, Array, bool]:
    """Points, the log of the density they were drawn from, and whether both tails were reached."""
    below, above = (_walk(log_density, maximum, side) for side in (-1, 1))
    slices = [*below[:0:-1], *above]
    if len(slices) < 3:
        raise NoFit("the posterior cannot be summed up")
    spreads, margins, centres, bases = (np.array(column) for column in zip(*slices, strict=True))
    densities = np.exp((margins[1:] + margins[:-1]) / 2 - margins.max())
    cumulative = np.append(0, np.cumsum(densities * np.diff(spreads)))
    position = np.interp(lattice[:, 1] * cumulative[-1], cumulative, np.arange(len(spreads)))
    cell = np.minimum(position.astype(int), len(densities) - 1)

    def between(values: Array) -> Array:
        return values[cell] + (np.diff(values, axis=0)[cell].T * (position - cell)).T

    offsets, proposed = _student(np.delete(lattice, 1, axis=1))
    basis = between(bases)
    points = np.insert(between(centres) + np.einsum("nij,nj->ni", basis, offsets), 1, between(spreads), axis=1)
    complete = max(margins[0], margins[-1]) < margins.max() - _SMALL
    return points, proposed + np.log(densities[cell] / np.linalg.det(basis)), bool(complete)


def _walk(log_density: LogDensity, maximum: Maximum, side: int) -> list[_Slice]:
    """Outward from the maximum: each spread, its log margin by Laplace's method, and the others' maximum there."""
    step = side * min(float(np.linalg.norm(maximum.basis[1])) / 3, 0.15)
    drift: Array | float = 0.0
    at, basis = np.delete(maximum.at, 1), np.diag(np.linalg.norm(np.delete(maximum.basis, 1, axis=0), axis=1))
    slices: list[_Slice] = []
    for number in range(150):
        spread = float(maximum.at[1]) + number * step
        try:
            found = climb(with_spread(log_density, spread), at + drift, basis)
        except NoFit:
            break
        at, drift, basis = found.at, found.at - at, np.linalg.cholesky(found.basis @ found.basis.T)
        slices.append((spread, found.height + math.log(np.linalg.det(basis)), at, basis))
        if slices[-1][1] < max(each[1] for each in slices) - _NEGLIGIBLE:
            break
    return slices
