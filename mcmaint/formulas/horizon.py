"""One part's failures and services within a horizon, from its age. Jobs are taken to be brief, so this only guides."""

import math
from dataclasses import replace

import numpy as np

from mcmaint.distributions import draws_of
from mcmaint.distributions.renewal_function import later_renewals
from mcmaint.figures import Array
from mcmaint.formulas import long_run
from mcmaint.formulas.discounting import discounted_jobs
from mcmaint.formulas.part import Frequencies, Part

_STEPS = 128
_MANY_LIVES = 20
"""Over a longer horizon, its ends hardly matter."""
_DRAWS = 24
_NEVER = 1e70
FOR_EVER = 12
"""Times 1 / rate: what comes later is worth a few millionths of the whole."""


def frequencies_over(part: Part, intervals: Array, horizon: float | None, rate: float) -> Frequencies:
    """Averaged over the horizon, or over all time, weighted by what money is worth then."""
    if not horizon and rate and not (part.is_minimal or part.by_calendar or part.test_interval):
        failures, services = (rate * count for count in discounted_jobs(part, intervals, rate))
        return Frequencies(failures, services, 0 * failures, 0 * failures)
    length = horizon or (FOR_EVER / rate if rate else math.inf)
    if length == math.inf or (length > _MANY_LIVES * part.mean_life and not part.is_minimal):
        return long_run.frequencies(part, intervals)
    finite, count = np.minimum(intervals, _NEVER), _by_dates if part.is_minimal or part.by_calendar else _by_age
    with np.errstate(all="ignore"):
        counts = [count(replace(part, life=life), finite, length, rate) for life in draws_of(part.life)[:_DRAWS]]
    failures, services = np.moveaxis(np.array(counts), 1, 0) / annuity(length, rate)
    unseen = failures * np.minimum(part.test_interval or 0, intervals) / 2
    return Frequencies(
        failures, services * np.isfinite(intervals), unseen, 0 * unseen + 1 / (part.test_interval or math.inf)
    )


def annuity(length: float, rate: float) -> float:
    """The present value of one unit of money per time unit."""
    return -math.expm1(-rate * length) / rate if rate else length


def last_service_saved(part: Part, horizon: float) -> Array:
    """The intervals from which on one service fewer falls within the horizon: the floors of the cost's valleys."""
    span = horizon + part.age if not part.by_calendar else horizon - (part.first or 0)
    return span / np.arange(1, 25) if span > 0 else np.zeros(0)


def _first_date(part: Part, intervals: Array) -> Array:
    if not part.by_calendar:
        return np.maximum(intervals - part.age, 0)
    return intervals if part.first is None else np.where(intervals < _NEVER, part.first, intervals)


def _log_survival(part: Part, age: float, times: Array) -> Array:
    logs = part.life.log_survival(age + times * part.ageing_rate) - part.life.log_survival(age)
    return np.maximum(np.nan_to_num(logs, nan=-np.inf), -1e12)


def _geometric(log_ratio: Array, terms: Array) -> Array:
    """1 + r + … , with this many terms."""
    return np.where(log_ratio < 0, np.expm1(log_ratio * terms) / np.expm1(log_ratio), terms)


def _dates_within(first: Array | float, intervals: Array, length: Array | float) -> Array:
    return np.maximum(np.ceil((length - first) / intervals - 1e-9), 0)


def _by_dates(part: Part, intervals: Array, length: float, rate: float) -> tuple[Array, Array]:
    """Failures do not move the services."""
    times = np.linspace(0, length, 8 * _STEPS + 1)
    if part.is_minimal:  # the first steps must resolve the shortest intervals
        times = np.union1d(times, np.geomspace(length * 1e-6, length, 4 * _STEPS))

    def failures_until(age: float, ends: Array) -> Array:
        logs, new = _log_survival(part, age, times), -np.expm1(_log_survival(part, 0.0, times))
        counts = -logs if part.is_minimal else -np.expm1(logs) + later_renewals(-np.expm1(logs), new)
        worth = np.exp(-rate * (times[1:] + times[:-1]) / 2)
        return np.interp(ends, times, np.append(0, np.cumsum(np.diff(counts) * worth)))

    first = _first_date(part, intervals)
    dates, worth = _dates_within(first, intervals, length), np.exp(-rate * first)
    whole = np.maximum(dates - 1, 0)
    last = first + whole * intervals
    failures = failures_until(part.age, first) + worth * _geometric(-rate * intervals, whole) * failures_until(
        0, intervals
    )
    return failures + np.exp(-rate * last) * failures_until(0, length - last), worth * _geometric(
        -rate * intervals, dates
    )


def _by_age(part: Part, intervals: Array, length: float, rate: float) -> tuple[Array, Array]:
    """Each failure starts the count anew. Between failures, services follow each other while the part survives."""
    times, every = np.linspace(0, length, _STEPS + 1), intervals[:, None]
    lasts = _log_survival(part, 0.0, every)

    def failed(age: float, first: Array) -> Array:
        """By each time, the chance of a failure, services notwithstanding."""
        since = np.maximum(times - first, 0)
        logs = _log_survival(part, age, np.minimum(times, first)) + since // every * lasts
        return -np.expm1(logs + _log_survival(part, 0.0, since % every))

    def services(age: float, first: Array, within: Array | float) -> Array:
        reached = np.exp(_log_survival(part, age, first) - rate * first)
        return reached * _geometric(lasts - rate * every, _dates_within(first, every, within))

    first = _first_date(part, every)
    soonest = failed(part.age, first)
    middles = (times[1:] + times[:-1]) / 2
    failures = np.diff(soonest + later_renewals(soonest, failed(0.0, every)), prepend=0)
    failures = (failures[:, 1:] + np.eye(1, _STEPS) * failures[:, :1]) * np.exp(-rate * middles)
    after_failures = (failures * services(0.0, every, length - middles)).sum(axis=1)
    return failures.sum(axis=1), services(part.age, first, length)[:, 0] + after_failures
