"""A unit's state probabilities over time, at the nominal rates: Equation 1 of Pokorádi."""

import numpy as np
from scipy import linalg

from mcmaint.figures import Array
from mcmaint.model.chain import Chain


def from_working(chain: Chain, horizon: float, steps: int) -> Array:
    """By time from 0 to the horizon, and state. The unit starts in the first state that is up."""
    rates = np.zeros((len(chain.states),) * 2)
    for arrow in chain.arrows:
        rates[arrow.source, arrow.target] += 1 / arrow.mean_time.expected
    rates -= np.diag(rates.sum(axis=1))
    step = np.maximum(linalg.expm(rates * horizon / steps), 0)
    step /= step.sum(axis=1, keepdims=True)
    return np.array([np.linalg.matrix_power(step, number)[chain.up[0]] for number in range(steps + 1)])
