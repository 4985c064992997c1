"""How often one part fails and is serviced in the long run (Barlow and Proschan 1965, chapters 3 and 4)."""

import math
from functools import lru_cache, partial

import numpy as np

from mcmaint.distributions import Distribution, by_draw, draws_of, is_memoryless
from mcmaint.distributions.renewal_function import renewals
from mcmaint.figures import Array
from mcmaint.formulas.part import Frequencies, Part
from mcmaint.formulas.proof_tests import tested

_ACCURACY = 1e-6


def frequencies(part: Part, intervals: Array) -> Frequencies:
    """Exact where `applicability` says so, and else near. NaN where the part would grow older without end."""
    running = _running_time(part, intervals)
    ages, never = running * part.ageing_rate, np.isinf(intervals)
    with np.errstate(all="ignore"):
        if part.is_minimal or part.by_calendar:
            at_never = by_draw(part.life, lambda life: part.ageing_rate / np.asarray(life.expected))
            at_never *= 1 if is_memoryless(part.life) or not part.is_minimal else np.nan
            failures = np.where(never, at_never, _failures_by(part, np.where(never, 0, ages)) / running)
            services = np.broadcast_to(1 / running, failures.shape)
        else:
            up = by_draw(part.life, lambda life: life.partial_mean(ages)) / part.ageing_rate
            log_survival = by_draw(part.life, lambda life: life.log_survival(ages))
            failures, services = -np.expm1(log_survival) / up, np.exp(log_survival) / up
    if not part.test_interval:
        return Frequencies(failures, services, 0 * failures, 0 * failures)
    unseen = failures * np.minimum(part.test_interval, intervals) / 2
    return Frequencies(failures, services, unseen, (1 + unseen) / part.test_interval)


@lru_cache(maxsize=65_536)
def exact_frequencies(part: Part, interval: float) -> Frequencies | None:
    """For one interval, to at least six digits; None if the numerical methods cannot promise that."""
    if part.test_interval:
        return tested(part)
    found = frequencies(part, np.array([interval]))
    if part.by_calendar and not part.is_minimal and interval < math.inf and not is_memoryless(part.life):
        age = interval * part.ageing_rate
        for steps in (128, 1024) if len(draws_of(part.life)) == 1 else (256,):
            if age <= 40 * part.life.expected and (count := _accurate_renewals(part.life, age, steps)) is not None:
                return found._replace(failures=count / interval)
        return None
    return found


def _accurate_renewals(life: Distribution, age: float, steps: int) -> Array | None:
    """By Richardson's extrapolation, twice: their difference shows the error."""
    coarse, middle, fine = (by_draw(life, partial(renewals, times=np.array([age]), steps=n * steps)) for n in (1, 2, 4))
    rougher, count = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    return count if np.abs(count - rougher).mean() <= _ACCURACY * count.mean() else None


def _running_time(part: Part, intervals: Array) -> Array:
    """From one service to the next. By the calendar, a service that outlasts its interval skips the next."""
    if not part.by_calendar or not (duration := part.service.duration.expected):
        return intervals
    return np.where(intervals > duration, intervals - duration, np.nan)


def _failures_by(part: Part, ages: Array) -> Array:
    def count(life: Distribution) -> Array:
        if part.is_minimal or is_memoryless(part.life) or not np.nan_to_num(ages).any():
            return -life.log_survival(ages)
        return renewals(
            life, np.nan_to_num(ages), 2048 if life is part.life and (len(ages) > 1 or ages[0] > life.expected) else 256
        )

    return by_draw(part.life, count)
