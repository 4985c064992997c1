"""Likelihood-ratio bounds for one or two parameters, from the edge of their confidence region.

The edge is traced once, along rays from the maximum, and then serves every quantity.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array
from mcmaint.fitting.candidate import Quantity
from mcmaint.fitting.likelihood import Likelihood
from mcmaint.fitting.newton import DROP, Maximum

_RAYS, _ZOOMS, _ROOT_STEPS = 48, 4, 25
_FARTHEST = 100.0
"""Standard errors."""
_SMOOTH = 0.02
"""Leaves an error of about 1e-4 of the distance between the bounds."""
_BETWEEN_RAYS = np.linspace(-1, 1, 101)
_REACH = math.sqrt(2 * DROP)


class _Edge(NamedTuple):
    radius: Array
    """Along each ray; NaN where the region never ends."""
    rays: Array
    at_limit: NDArray[np.bool_]
    """The ray has reached the end of the family instead."""


class Contour:
    def __init__(self, likelihood: Likelihood, maximum: Maximum) -> None:
        self._likelihood, self._height = likelihood, maximum.height
        self._angles = np.linspace(0, 2 * math.pi, _RAYS if likelihood.size == 2 else 2, endpoint=False)
        self._natural = likelihood.family.natural if likelihood.size == 2 else None
        self._centre, self._basis = maximum.at, maximum.basis
        if self._natural:
            self._centre = np.array(self._natural.to(*maximum.at))
            moved = np.array(self._natural.to(*(maximum.at[:, None] + 1e-6 * maximum.basis)))
            self._basis = (moved - self._centre[:, None]) / 1e-6

    def bounds(self, quantity: Quantity) -> list[float | None]:
        """The quantity's least and most: NaN if it has no limit, None where the edge is too crooked to tell."""
        values = self._values(quantity, self._edge)
        if not np.isfinite(values).all():
            return [None, None]
        if self._likelihood.size == 1:
            return sorted(values.tolist())
        return [self._extreme(quantity, side * values, side) for side in (-1, 1)]

    def _extreme(self, quantity: Quantity, values: Array, side: int) -> float | None:
        edge, step, best = self._edge, 2 * math.pi / _RAYS, int(np.argmax(values))
        width = np.ptp(values[~edge.at_limit])
        if edge.at_limit.any():
            just_before = side * self._values(quantity, edge._replace(radius=edge.radius * 0.999))
            if (values - just_before > 0.02 * np.minimum(width, np.abs(just_before)))[edge.at_limit].any():
                return math.nan
        angle, near = self._angles[best], values.take(range(best - 2, best + 3), mode="wrap")
        for _ in range(_ZOOMS):
            # The top of the quartic through five points, if its higher differences are small.
            first, second = (near[3] - near[1]) / 2, near[3] - 2 * near[2] + near[1]
            third = (near[4] - near[0]) / 2 - 2 * first
            fourth = near[4] + near[0] - 2 * near[2] - 4 * second
            if abs(third) + abs(fourth) <= min(_SMOOTH * width, abs(second)):
                x = _BETWEEN_RAYS
                quartic = first * x + second * x * x / 2 + (third / 6 + fourth * x / 24) * x * (x * x - 1)
                return side * float(near[2] + quartic.max())
            if self._natural and self._likelihood.lives.survivors > 4 * self._likelihood.lives.failures:
                return None  # so many survivors bend the region even in these coordinates
            step /= 6
            angles = angle + step * np.arange(-8, 9)
            zoomed = self._traced(angles)
            if zoomed.at_limit.any() and not edge.at_limit.any():
                return None
            values = side * self._values(quantity, zoomed)
            if not np.isfinite(values).all():
                return None
            best = 2 + int(np.argmax(values[2:-2]))
            angle, near = angles[best], values[best - 2 : best + 3]
        return side * float(near[2]) if self._natural else None  # a convex region may end in a corner

    def _points(self, radius: Array, rays: Array) -> Array:
        points = self._centre + radius[:, None] * rays
        with np.errstate(all="ignore"):
            return np.column_stack(self._natural.back(*points.T)) if self._natural else points

    def _values(self, quantity: Quantity, edge: _Edge) -> Array:
        with np.errstate(all="ignore"):
            estimates = self._likelihood.estimates(self._points(edge.radius, edge.rays))
            return np.ravel(quantity(estimates)) + 0 * edge.radius

    @cached_property
    def _edge(self) -> _Edge:
        return self._traced(self._angles)

    def _traced(self, angles: Array) -> _Edge:
        """By secant steps, since the root of the likelihood's fall is nearly linear along a ray."""
        rays = np.column_stack([np.cos(angles), np.sin(angles)])[:, : len(self._centre)] @ self._basis.T
        limit = np.full(len(rays), _FARTHEST)
        if self._natural:
            towards = rays[:, 1] < 0
            limit[towards] = np.minimum(-0.9999 * self._centre[1] / rays[towards, 1], _FARTHEST)
        inside, outside = np.zeros(len(rays)), np.full(len(rays), np.inf)
        radius, previous, previous_miss = np.minimum(limit, _REACH), inside, np.full(len(rays), -_REACH)
        for _ in range(_ROOT_STEPS):
            fall = self._height - self._likelihood.many(self._points(radius, rays))
            miss = np.sqrt(2 * np.maximum(fall, 0)) - _REACH
            found, ended = np.abs(miss) < 1e-4, (radius == limit) & (miss < 0)
            if (found | ended).all():
                break
            inside, outside = np.where(miss < 0, radius, inside), np.where(miss > 0, radius, outside)
            with np.errstate(all="ignore"):
                secant = radius - miss * (radius - previous) / (miss - previous_miss)
            fallback = np.where(np.isinf(outside), 3 * radius, (inside + outside) / 2)
            guess = np.where((secant > inside) & (secant < np.minimum(outside, 3 * radius)), secant, fallback)
            previous, previous_miss = radius, miss
            radius = np.where(found | ended, radius, np.minimum(guess, limit))
        at_limit = ended & (limit < _FARTHEST)
        return _Edge(np.where(found | at_limit, radius, np.nan), rays, at_limit)
