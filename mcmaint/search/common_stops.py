"""Calendar services that share their stops: each at a whole multiple of one base interval.

This is the joint replenishment problem. For a given base each service picks its own multiple, so the base is scanned.
"""

import math
from collections.abc import Mapping

import numpy as np

from mcmaint.digits import to_digits
from mcmaint.figures import Array
from mcmaint.formulas.applicability import companies
from mcmaint.formulas.guide import Guide, Rates, State, Weights
from mcmaint.model.parameters import Decision

_MULTIPLES = np.array([np.inf, *range(12, 0, -1)])
_BASES = 150


def shares_stops(guide: Guide, decisions: Mapping[str, Decision]) -> list[str]:
    """The components whose calendar services take time, if there are others to coincide with."""
    parts = {name: guide.parts[guide.places[name]] for name in decisions}
    dated = [name for name, part in parts.items() if part.by_calendar and part.service.downtime]
    if guide.model.file.system.independent:
        company = companies(guide.model, [bool(part.by_calendar and part.service.downtime) for part in guide.parts])
        dated = [name for name in dated if company[guide.places[name]] > 1 or guide.model.file.shutdowns]
    return (
        dated
        if dated and (len(dated) > 1 or _fixed_stops(guide, decisions) or guide.copies[guide.places[dated[0]]] > 1)
        else []
    )


def _fixed_stops(guide: Guide, decisions: Mapping[str, Decision]) -> list[tuple[float, float]]:
    """The period and length of other calendar work."""
    stops = [(each.interval, each.duration.expected) for each in guide.model.file.shutdowns.values() if each.interval]
    for name, place in guide.places.items():
        if name not in decisions and guide.parts[place].by_calendar and guide.intervals[place] < math.inf:
            stops.append((guide.intervals[place], guide.parts[place].service.downtime))
    return sorted({stop for stop in stops if stop[1]})[:4]


def aligned_plans(
    guide: Guide, state: State, weights: Weights, decisions: Mapping[str, Decision]
) -> list[dict[str, float]]:
    """Intervals for the services that `shares_stops`: at the best few bases, and at each period of other work."""
    names = shares_stops(guide, decisions)
    if not names:
        return []
    places = [guide.places[name] for name in names]
    lives = [guide.parts[place].mean_life for place in places]
    durations = np.array([guide.parts[place].service.downtime for place in places])
    offered = sorted({each for name in names for each in decisions[name].choices if each})
    bases = np.array(offered) if offered else to_digits(np.geomspace(min(lives) / 30, 2 * np.median(lives), _BASES), 3)
    price = float((state.prices(weights) / guide.copies)[places].max())

    def best_at(bases: Array, stop: float, is_paid_for: bool) -> tuple[Array, Array]:
        """By base, the loss and the intervals, if each visit stops the plant for this long anyway."""
        intervals = bases[:, None] * _MULTIPLES
        losses, chosen = (0 if is_paid_for else price * stop) / bases, []
        for name, place, duration in zip(names, places, durations, strict=True):
            own = _own_losses(guide, state, weights, place, intervals, min(stop, duration))
            own = np.where(_allowed(decisions[name], intervals), np.nan_to_num(own, nan=np.inf), np.inf)
            losses = losses + own.min(axis=1)
            chosen.append(np.take_along_axis(intervals, own.argmin(axis=1)[:, None], axis=1)[:, 0])
        return losses, np.array(chosen).T

    plans = [best_at(np.array([period]), length, True)[1][0] for period, length in _fixed_stops(guide, decisions)]
    found = [best_at(bases, stop, False) for stop in np.unique(np.quantile(durations, [0.5, 1], method="higher"))]
    losses, intervals = np.concatenate([each for each, _ in found]), np.vstack([each for _, each in found])
    valleys = np.flatnonzero((losses <= np.roll(losses, 1)) & (losses <= np.roll(losses, -1)) & np.isfinite(losses))
    plans += list(intervals[valleys[np.argsort(losses[valleys])][:3]])
    return [dict(zip(names, plan.tolist(), strict=True)) for plan in plans]


def _own_losses(guide: Guide, state: State, weights: Weights, place: int, intervals: Array, free: float) -> Array:
    """With this much of each service's stop costing nothing."""
    finite = intervals[np.isfinite(intervals)]
    grid = np.append(np.geomspace(finite.min(), finite.max(), 120), np.inf)
    cost, downtime = guide.mean_rates(place, grid)
    losses = guide.own_losses(state, weights, place, Rates(cost, downtime - free / np.maximum(grid - free, 1e-300)))
    return np.where(np.isinf(intervals), losses[-1], np.interp(np.log(intervals), np.log(grid[:-1]), losses[:-1]))


def _allowed(decision: Decision, intervals: Array) -> Array:
    if decision.choices:
        offered = np.array([each or math.inf for each in decision.choices])
        return np.isclose(intervals[..., None], offered, rtol=1e-9).any(axis=-1)
    return np.where(
        np.isinf(intervals), decision.may_be_never, (intervals >= decision.low) & (intervals <= decision.high)
    )
