"""The maximum of a smooth log-likelihood of a few parameters, and the bounds around it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mcmaint.figures import Array

LogDensity = Callable[[Array], float]
DROP = 1.920729410347062
"""Half the 95 % point of chi-squared with one degree of freedom."""
_STEP = 0.01
_ITERATIONS = 80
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


def _derivatives(log_density: LogDensity, at: Array, height: float, basis: Array) -> tuple[Array, Array]:
    length = min(max(3e-5 * math.sqrt(abs(height)), 3e-4), _STEP)  # as short as the rounding of the height allows
    steps = length * basis.T
    ahead, behind = (np.array([log_density(at + sign * step) for step in steps]) for sign in (1, -1))
    curvature = np.diag(2 * height - ahead - behind)
    for row in range(len(at)):
        for column in range(row):
            step = steps[row] + steps[column]
            both = 2 * height - log_density(at + step) - log_density(at - step)
            curvature[row, column] = curvature[column, row] = (
                both - curvature[row, row] - curvature[column, column]
            ) / 2
    return (ahead - behind) / (2 * length), curvature / length**2


def climb(log_density: LogDensity, start: Array, basis: Array) -> Maximum:
    """Newton's method in coordinates that are rescaled at each step to standard errors.

    It returns only from a point where the slope is nil and the function bends down in every direction.
    """
    at, height = start, log_density(start)
    for _ in range(_ITERATIONS if math.isfinite(height) else 0):
        with np.errstate(all="ignore"):
            slope, curvature = _derivatives(log_density, at, height, basis)
        if not np.isfinite(curvature).all():
            basis = basis / 10
            continue
        bends, directions = np.linalg.eigh(curvature)
        scales = 1 / np.sqrt(np.maximum(np.abs(bends), 1e-2))
        basis, slope = basis @ directions * scales, directions.T @ slope * scales
        if np.abs(basis).max() > _FARTHEST or np.abs(at).max() > _FARTHEST:
            break
        if bends.min() > 0.25 and bends.max() < 4 and np.abs(slope).max() < 1e-3:
            at = at + basis @ slope
            height = log_density(at)
            # Rounding noise can mimic a bend over a tiny step, so half a standard error must show a real fall.
            if all(log_density(at + side * step) < height - 0.02 for step in basis.T for side in (-0.5, 0.5)):
                return Maximum(at, height, basis)
            break
        step = basis @ slope
        step *= min(1, 3 / max(np.abs(step).max(), 1e-300))
        for _ in range(30):
            if (higher := log_density(at + step)) > height:
                at, height = at + step, higher
                break
            step /= 2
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
