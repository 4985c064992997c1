"""Stationary probabilities by the elimination of Grassmann, Taksar and Heyman.

It never subtracts, so a probability of 1e-24 keeps all its digits. Each rate is a vector of draws,
and only the arrows that exist are touched.
"""

import numpy as np

from mcmaint.figures import Array
from mcmaint.model.chain import Chain


def stationary(chain: Chain, mean_times: Array) -> Array:
    """From mean times by arrow and draw, to probabilities by state and draw."""
    rates: dict[int, dict[int, Array]] = {state: {} for state in chain.recurrent}
    for arrow, times in zip(chain.arrows, mean_times, strict=True):
        if arrow.source in rates:
            _add(rates[arrow.source], arrow.target, 1 / times)

    inflows: dict[int, dict[int, Array]] = {}
    for state in reversed(chain.recurrent[1:]):
        exits = rates.pop(state)
        leaving = sum(exits.values())
        inflows[state] = {source: row.pop(state) / leaving for source, row in rates.items() if state in row}
        for source, weight in inflows[state].items():
            for target, rate in exits.items():
                if target != source:
                    _add(rates[source], target, weight * rate)

    weights = np.zeros((len(chain.states), mean_times.shape[1]))
    weights[chain.recurrent[0]] = 1
    for state in chain.recurrent[1:]:
        for source, weight in inflows[state].items():
            weights[state] += weights[source] * weight
        if weights[state].max() > 1e100:
            weights /= weights.max(axis=0)
    weights /= weights.sum(axis=0)
    return weights


def _add(row: dict[int, Array], target: int, rate: Array) -> None:
    row[target] = row[target] + rate if target in row else rate
