"""The exact best interval of one element, searched over every age at which it can fail."""

import math
from collections.abc import Callable

import numpy as np

from mcmaint.distributions import Uncertain
from mcmaint.figures import Array
from mcmaint.renewal.element import Element
from mcmaint.renewal.exact import exact_curve

KEPT_GAIN = 0.95
TRIFLE = 1e-3
_JUST_BEFORE = 1 - 1e-6
_SHARES = 1 / (1 + np.exp(-np.linspace(-25, 25, 401)))
Curve = Callable[[Array], Array]


def best_interval(element: Element, objective: str) -> float:
    """Infinite when running to failure wins, and 0 when shorter is always better."""
    loss, grid = _loss_curve(element, objective), _candidates(element)
    losses = loss(np.append(grid, np.inf))
    losses, unplanned = losses[:-1], losses[-1]
    gain = unplanned - losses.min()
    # Some plausible life always wears out, and gains a trifle from an interval that is hardly ever reached.
    stake = exact_curve(element, np.array([np.inf])).stake(objective)[0]
    if gain <= (TRIFLE * stake if isinstance(element.life, Uncertain) else 1e-12 * abs(unplanned)):
        return math.inf
    best = int(np.flatnonzero(losses == losses.min())[-1])  # of equally good intervals, the longest disturbs least
    can_fail = element.life.cdf(grid[best] * element.ageing_rate) > 0
    if best == 0 or (can_fail and losses[0] - losses[best] <= 1e-9 * gain):
        return 0.0
    return float(grid[best]) if element.life.atoms else _zoom(loss, grid[best - 1], grid[min(best + 1, len(grid) - 1)])


def good_band(element: Element, objective: str, best: float) -> tuple[float, float]:
    """The intervals around the best that keep nearly all of its gain over running to failure."""
    loss, grid = _loss_curve(element, objective), _candidates(element)
    least, unplanned = loss(np.array([best, np.inf]))
    limit = unplanned - KEPT_GAIN * (unplanned - least)
    low, high = (_last_within(loss, limit, best, side) for side in (grid[grid < best][::-1], grid[grid > best]))
    # A band that ends at a certain failure stops just before it, as the optimum does.
    edges = [atom / element.ageing_rate * _JUST_BEFORE for atom in element.life.atoms]
    return low, min([high, *(edge for edge in edges if 0 <= high - edge < 2e-6 * edge)])


def _loss_curve(element: Element, objective: str) -> Curve:
    return lambda intervals: exact_curve(element, intervals).loss(objective).value


def _candidates(element: Element) -> Array:
    life = element.life
    quantiles = life.quantile(_SHARES[::4] if isinstance(life, Uncertain) else _SHARES)
    # Below its first quantiles a life barely fails, yet very cheap planned work can put the optimum there.
    shortest = life.expected * 1e-9
    atoms = np.array(life.atoms)
    ages = np.concatenate([quantiles, np.geomspace(shortest, max(quantiles[-1], life.expected), 200), atoms])
    if life.atoms:
        ages = np.concatenate([ages[ages <= shortest], atoms * _JUST_BEFORE, atoms])
    return np.unique(ages[ages >= shortest]) / element.ageing_rate


def _zoom(loss: Curve, low: float, high: float) -> float:
    for _ in range(7):
        points = np.linspace(low, high, 33)
        best = 32 - int(np.argmin(loss(points)[::-1]))
        low, high = points[max(best - 1, 0)], points[min(best + 1, 32)]
    return float(points[best])


def _last_within(loss: Curve, limit: float, inside: float, outward: Array) -> float:
    """Walking outward from the optimum, the last interval whose loss stays within the limit."""
    for step in range(7):
        beyond = np.flatnonzero(loss(outward) > limit)
        if not beyond.size:
            return math.nan if step == 0 else inside
        inside = float(outward[beyond[0] - 1]) if beyond[0] else inside
        outward = np.linspace(inside, outward[beyond[0]], 33)[1:]
    return inside
