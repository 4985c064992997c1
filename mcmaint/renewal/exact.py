"""Exact long-run figures by the renewal-reward theorem."""

import numpy as np

from mcmaint.figures import Array, Totals
from mcmaint.renewal.element import Element, Policy, by_element, totals_of


def _cycle_means(element: Element, intervals: Array) -> Array:
    ages = intervals * element.ageing_rate
    failing, lasting = element.life.cdf(ages), element.life.survival(ages)
    up = element.life.partial_mean(ages) / element.ageing_rate
    repairing, servicing = failing * element.failure.duration.expected, lasting * element.planned.duration.expected
    return np.array([up, failing, repairing, lasting, servicing])[..., None]


def exact_curve(element: Element, intervals: Array) -> Totals:
    return totals_of([element], _cycle_means(element, intervals))


def exact_totals(policies: list[Policy]) -> Totals:
    means = np.empty((5, len(policies), 1))
    for element, rows, intervals in by_element(policies):
        means[:, rows] = _cycle_means(element, intervals)
    return totals_of([element for element, _ in policies], means)
