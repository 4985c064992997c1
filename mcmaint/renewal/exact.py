"""Exact long-run figures by the renewal-reward theorem."""

import numpy as np

from mcmaint.distributions import by_draw
from mcmaint.figures import Array, Totals
from mcmaint.renewal.element import Element, Policy, by_element, totals_of


def cycle_means(element: Element, intervals: Array) -> Array:
    """The five sums of one mean cycle, by draw of the life and interval."""
    life, ages = element.life, intervals * element.ageing_rate
    failing, lasting = by_draw(life, lambda each: each.cdf(ages)), by_draw(life, lambda each: each.survival(ages))
    up = by_draw(life, lambda each: each.partial_mean(ages)) / element.ageing_rate
    repairing, servicing = failing * element.failure.duration.expected, lasting * element.planned.duration.expected
    return np.array([up, failing, repairing, lasting, servicing])


def time_weights(means: Array) -> Array:
    """Each plausible life counts for equally much time, not equally many cycles. By draw and interval."""
    up, _, repairing, _, servicing = means
    frequency = 1 / (up + repairing + servicing)
    return frequency / frequency.mean(axis=0)


def _cycle_means(element: Element, intervals: Array) -> Array:
    means = cycle_means(element, intervals)
    return (means[:, 0] if means.shape[1] == 1 else (means * time_weights(means)).mean(axis=1))[..., None]


def exact_curve(element: Element, intervals: Array) -> Totals:
    """One element's figures at each interval."""
    return totals_of([element], _cycle_means(element, intervals))


def exact_totals(policies: list[Policy]) -> Totals:
    """The figures of each policy."""
    means = np.empty((5, len(policies), 1))
    for element, rows, intervals in by_element(policies):
        means[:, rows] = _cycle_means(element, intervals)
    return totals_of([element for element, _ in policies], means)
