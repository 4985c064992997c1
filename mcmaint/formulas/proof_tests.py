"""A part whose failures stay hidden until the next test, and whose repair takes a fixed time.

A cycle runs from the test that finds one failure to the test that finds the next. The new life starts at the same
point between two tests in every cycle, so all follows from its survival at the later tests.
"""

import math

import numpy as np

from mcmaint.distributions import Distribution, by_draw, draws_of, is_memoryless
from mcmaint.figures import Array
from mcmaint.formulas.part import Frequencies, Part

_MOST_TERMS = 2_000_000


def tested(part: Part) -> Frequencies | None:
    """None if the life spans too many tests to be summed."""
    assert part.test_interval is not None
    every, repair = part.test_interval, part.repair.downtime
    later = _survivals_summed(part, np.array([every - repair % every]))
    if later is None:
        return None
    up = by_draw(part.life, lambda life: np.asarray(life.expected)) / part.ageing_rate
    unseen = every * (1 + later) - repair % every - up
    at_the_repairs_end = repair > 0 and repair % every == 0
    return Frequencies(1 / up, 0 * up, unseen / up, (1 + later + at_the_repairs_end) / up)


def down_at(part: Part, frequencies: Frequencies, times: Array) -> Array | None:
    """The chance of being down at these times, in the long run; by draw and time."""
    assert part.test_interval is not None
    phases, places = np.unique(((times - part.repair.downtime) % part.test_interval).round(12), return_inverse=True)
    working = _survivals_summed(part, phases)
    renewals_per_test = part.test_interval * frequencies.failures / (1 + frequencies.downtime(part))
    return None if working is None else np.maximum(1 - renewals_per_test * working[:, places], 0)


def _survivals_summed(part: Part, firsts: Array) -> Array | None:
    """The survival at each of these times, plus that one test later, two tests later, and so on."""
    assert part.test_interval is not None
    step, ages = part.test_interval * part.ageing_rate, firsts * part.ageing_rate
    if is_memoryless(part.life):
        return np.atleast_2d(part.life.survival(ages) / part.life.cdf(step))
    draws = draws_of(part.life)
    terms = math.ceil(min(max(float(draw.quantile(1 - 1e-15)) for draw in draws) / step, 1e12)) + 1
    if terms * len(ages) * len(draws) > _MOST_TERMS:
        return None

    def summed(life: Distribution) -> Array:
        survivals = np.atleast_2d(life.survival((ages[:, None] + step * np.arange(terms)).ravel()))
        return survivals.reshape(-1, len(ages), terms).sum(axis=-1)

    return by_draw(part.life, summed)
