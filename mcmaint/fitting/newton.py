"""The maximum of a smooth log-likelihood of a few parameters, and the bounds around it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from mcmaint.figures import Array

LogDensity = Callable[[Array], float]
DROP = 1.920729410347062
"""Half the 95 % point of chi-squared with one degree of freedom."""
_STEP = 0.01
_ITERATIONS = 80
_PATIENCE = 8
"""Steps that gain nothing. Some are needed, to rescale the coordinates at the maximum."""
_FARTHEST = 300.0


class NoFit(Exception):
    """A candidate cannot be fitted; the text says why."""


@dataclass(frozen=True)
class Maximum:
    at: Array
    height: float
    basis: Array
    """Its columns are steps of one standard error in independent directions."""


def with_spread(log_density: LogDensity, spread: float) -> LogDensity:
    """The same function of the other coordinates, at this spread."""
    return lambda rest: log_density(np.concatenate([rest[:1], [spread], rest[1:]]))


def values_at(log_density: LogDensity, points: Array) -> Array:
    """At each row of coordinates: in one go, if the function has a method `many` for that."""
    many = getattr(log_density, "many", None)
    return many(points) if many else np.array([log_density(point) for point in points])


@cache
def _stencil(size: int) -> tuple[Array, tuple[Any, Any]]:
    """No step; a step along each axis and each pair of axes, forward and then back; and those pairs."""
    pairs, axes = np.tril_indices(size, -1), np.eye(size)
    forward = np.vstack([axes, axes[pairs[0]] + axes[pairs[1]]])
    return np.vstack([np.zeros(size), forward, -forward]), pairs


def _taylor(log_density: LogDensity, at: Array, rough_height: float, basis: Array) -> tuple[float, Array, Array]:
    """The height, slope and curvature."""
    length = min(max(3e-5 * math.sqrt(abs(rough_height)), 3e-4), _STEP)  # as short as rounding allows
    (steps, (rows, columns)), size = _stencil(len(at)), len(at)
    values = values_at(log_density, at + length * steps @ basis.T)
    height, (ahead, behind) = float(values[0]), values[1:].reshape(2, -1)
    with np.errstate(all="ignore"):
        bends = 2 * height - ahead - behind
        curvature = np.diag(bends[:size])
        curvature[rows, columns] = curvature[columns, rows] = (bends[size:] - bends[rows] - bends[columns]) / 2
        return height, (ahead - behind)[:size] / (2 * length), curvature / length**2


def climb(log_density: LogDensity, start: Array, basis: Array) -> Maximum:
    """Newton's method in coordinates that are rescaled at each step to standard errors.

    It returns only from a point where the slope is nil and the function bends down in every direction.
    """
    at, stuck = start, 0
    height, slope, curvature = _taylor(log_density, at, log_density(start), basis)
    for _ in range(_ITERATIONS if math.isfinite(height) else 0):
        if not np.isfinite(curvature).all():
            basis = basis / 10
            height, slope, curvature = _taylor(log_density, at, height, basis)
            continue
        bends, directions = np.linalg.eigh(curvature)
        scales = 1 / np.sqrt(np.maximum(np.abs(bends), 1e-2))
        basis, slope = basis @ directions * scales, directions.T @ slope * scales
        if np.abs(basis).max() > _FARTHEST or np.abs(at).max() > _FARTHEST or stuck > _PATIENCE:
            break
        step = basis @ slope
        if bends[0] > 0.25 and bends[-1] < 4 and np.abs(slope).max() < 1e-3:
            # Rounding noise can mimic a bend over a tiny step, so half a standard error must show a real fall.
            top, *around = values_at(log_density, at + step + np.vstack([0 * at, basis.T / 2, -basis.T / 2]))
            if max(around) < top - 0.02:
                return Maximum(at + step, float(top), basis)
            break
        step *= min(1, 3 / max(np.abs(step).max(), 1e-300))
        higher, slope, curvature = _taylor(log_density, at + step, height, basis)
        if not higher > height:
            shorter = (step / 2**power for power in range(1, 30))
            step = next((each for each in shorter if log_density(at + each) > height), 0 * step)
            stuck += not step.any()
            higher, slope, curvature = _taylor(log_density, at + step, height, basis)
        at, height = at + step, higher
    raise NoFit("no finite maximum")


def bound(
    log_density: LogDensity,
    maximum: Maximum,
    quantity: LogDensity,
    side: int,
    drop: float = DROP,
    nearly_normal: bool = False,
) -> float:
    """The least (side −1) or most (side 1) of the quantity where the function is within `drop` of its maximum.

    NaN if there is no such limit. For a `nearly_normal` maximum, the search keeps to one straight line.
    """

    def value(offset: Array) -> float:
        return quantity(maximum.at + maximum.basis @ offset)

    def room(offset: Array) -> float:
        return max(log_density(maximum.at + maximum.basis @ offset) - maximum.height + drop, -1e6)

    centre = value(np.zeros(len(maximum.at)))
    slope = np.array([value(step) - value(-step) for step in _STEP * np.eye(len(maximum.at))]) / (2 * _STEP)
    if not np.isfinite(slope).all():
        return math.nan
    if not slope.any() or drop < 1e-9:
        return centre
    size = float(np.linalg.norm(slope))
    offset = side * math.sqrt(2 * drop) * slope / size
    if nearly_normal:
        return value(offset * math.sqrt(drop / (drop - room(offset))))
    from scipy import optimize

    while room(offset) < -drop:
        offset *= 0.7
    found = optimize.minimize(
        lambda offset: -side * (value(offset) - centre) / size,
        offset,
        method="SLSQP",
        bounds=[(-_FARTHEST, _FARTHEST)] * len(offset),
        constraints={"type": "ineq", "fun": room},
        options={"ftol": 1e-8, "eps": 1e-6, "maxiter": 100},
    )
    on_the_limit = found.success and abs(room(found.x)) < 1e-4 and np.abs(found.x).max() < 0.99 * _FARTHEST
    return value(found.x) if on_the_limit else math.nan
