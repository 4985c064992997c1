"""The share failed by each age with no family assumed, and how far a fit strays from it."""

import math
from dataclasses import dataclass

import numpy as np

from mcmaint.figures import Array
from mcmaint.fitting.fleet_counts import expected_counts
from mcmaint.fitting.likelihood import LifeEstimate
from mcmaint.records.lives import Lives

_MOST_CELLS = 2_000_000


@dataclass(frozen=True)
class Steps:
    """The share failed just before and just after each time, among those that reached `start`."""

    times: Array
    before: Array
    after: Array
    start: float = 0.0


def steps_of(lives: Lives) -> Steps | None:
    """None where the data allow no such estimate."""
    if lives.fleet is not None or not lives.failures:
        return None
    return _turnbull(lives) if lives.between.any() else _kaplan_meier(lives)


def _counted_below(times: Array, counts: Array, limits: Array, plain: bool) -> Array:
    if plain:
        return np.searchsorted(np.sort(times), limits).astype(float)
    order = np.argsort(times)
    return np.append(0, np.cumsum(counts[order]))[np.searchsorted(times[order], limits)]


def _kaplan_meier(lives: Lives) -> Steps:
    plain = bool((lives.count == 1).all())
    failed = lives.low[lives.exact]
    if plain:
        times, failures = np.unique(failed, return_counts=True)
    else:
        times, place = np.unique(failed, return_inverse=True)
        failures = np.bincount(place, lives.count[lives.exact])  # type: ignore[assignment]
    entered = _counted_below(lives.entry, lives.count, times, plain) if lives.entry.any() else lives.count.sum()
    at_risk = np.maximum(entered - _counted_below(lives.low, lives.count, times, plain), np.maximum(failures, 1))
    after = 1 - np.cumprod(1 - failures / at_risk)
    return Steps(times, np.append(0, after[:-1]), after, float(lives.entry.min()))


def _turnbull(lives: Lives) -> Steps | None:
    rows, place = np.unique(np.column_stack([lives.low, lives.high]), axis=0, return_inverse=True)
    ends = np.unique(np.append(rows[:, 1], np.inf))
    if lives.entry.any() or len(rows) * len(ends) > _MOST_CELLS:
        return None
    counts = np.bincount(place.ravel(), lives.count)
    possible = (
        ((ends > rows[:, :1]) & (ends <= rows[:, 1:])) | ((ends == rows[:, :1]) & (ends == rows[:, 1:]))
    ).astype(float)
    mass = np.full(len(ends), 1 / len(ends))
    for _ in range(500):
        mass *= (counts / np.maximum(possible @ mass, 1e-300)) @ possible / counts.sum()
    failed = np.cumsum(mass)[:-1]
    return Steps(ends[:-1], failed, failed)


def largest_gap(estimate: LifeEstimate, lives: Lives, steps: Steps | None) -> float:
    """Kolmogorov's distance between the fitted and the observed share failed."""
    if lives.fleet is not None:
        order = np.argsort(lives.high)
        return float(
            np.abs(np.cumsum((expected_counts(estimate.life, lives) - lives.count)[order])).max() / lives.failures
        )
    if steps is None:
        return math.nan
    fitted = -np.expm1(estimate.life.log_survival(steps.times) - estimate.life.log_survival(steps.start))
    return float(max((fitted - steps.before).max(), (steps.after - fitted).max()))
