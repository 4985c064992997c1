"""The present value of one part that is replaced on failure or by age, for ever (Fox 1966)."""

from typing import NamedTuple

import numpy as np

from mcmaint.distributions import Distribution, by_draw
from mcmaint.figures import Array
from mcmaint.formulas.part import Part, Work

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_SHARES = 1 / (1 + np.exp(-np.linspace(-30, 30, 121)))
_NEGLIGIBLE = 40
"""After this many times 1 / rate, money is worth nothing today."""


class DiscountedJobs(NamedTuple):
    """Each job counts as much as money is worth at its start. By draw and interval."""

    failures: Array
    services: Array


def discounted_jobs(part: Part, intervals: Array, rate: float) -> DiscountedJobs:
    """From the part's stated age. `rate` is continuous, per time unit."""
    first, later = _run(part, part.age, np.maximum(intervals - part.age, 0), rate), _run(part, 0.0, intervals, rate)
    repair, service = (1 - rate * discounted_length(work.duration, rate) for work in (part.repair, part.service))
    runs = (first.failures * repair + first.services * service) / (
        1 - later.failures * repair - later.services * service
    )
    return DiscountedJobs(first.failures + runs * later.failures, first.services + runs * later.services)


def present_value(part: Part, interval: float, rate: float, benefit: float) -> Array:
    """Of all jobs and all lost benefit; by draw."""

    def value(work: Work) -> float:
        return work.fixed_cost + (work.cost_rate + benefit) * discounted_length(work.duration, rate)

    jobs = discounted_jobs(part, np.array([interval]), rate)
    return (jobs.failures * value(part.repair) + jobs.services * value(part.service))[:, 0]


def discounted_length(duration: Distribution, rate: float) -> float:
    """What one unit of money per time unit is worth over it."""
    times, weights = _quadrature(_knots(duration, 0.0, 1.0, rate))
    return float((duration.survival(times) * np.exp(-rate * times) * weights).sum())


def _run(part: Part, age: float, limits: Array, rate: float) -> DiscountedJobs:
    """One run from this age: the discounted chances that it ends in failure, and in service at its limit."""
    limits = np.minimum(limits, _NEGLIGIBLE / rate)
    knots = np.union1d(_knots(part.life, age, part.ageing_rate, rate), limits)
    times, weights = _quadrature(knots)

    def failed(at: Array) -> Array:
        with np.errstate(invalid="ignore"):  # a part that is older than its longest life fails at once
            logs = by_draw(
                part.life, lambda life: life.log_survival(age + at * part.ageing_rate) - life.log_survival(age)
            )
        return -np.expm1(np.nan_to_num(logs, nan=-np.inf))

    pieces = (failed(times.ravel()) * (np.exp(-rate * times) * weights).ravel()).reshape(-1, *times.shape).sum(axis=-1)
    integral = np.cumsum(np.insert(pieces, 0, 0, axis=1), axis=1)[:, np.searchsorted(knots, limits)]
    worth, by_then = np.exp(-rate * limits), failed(limits)
    return DiscountedJobs(worth * by_then + rate * integral, worth * (1 - by_then))


def _knots(law: Distribution, age: float, speed: float, rate: float) -> Array:
    """Times between which both the law and the discount are smooth."""
    marks = (np.append(law.quantile(_SHARES), law.atoms) - age) / speed
    end = _NEGLIGIBLE / rate
    return np.unique(
        np.concatenate(
            [marks[(marks > 0) & (marks < end)], np.linspace(0, end, 41), end * np.geomspace(1e-9, 0.02, 40)]
        )
    )


def _quadrature(knots: Array) -> tuple[Array, Array]:
    half = np.diff(knots)[:, None] / 2
    return knots[:-1, None] + half * (1 + _NODES), half * _WEIGHTS
