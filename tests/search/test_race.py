from types import SimpleNamespace

import numpy as np
import pytest

from mcmaint.figures import Totals
from mcmaint.search.race import Race


class NoisyCosts:
    """A plan is its true cost. Each heat measures it with an error of about 0.1."""

    def __init__(self, seed):
        self.dice = np.random.default_rng(seed)

    def evaluate(self, models, effort, purpose):
        cost = np.array(models) + self.dice.normal(0, 1, (len(models), 100))
        one = np.ones_like(cost)
        return Totals(one, 0 * one, one, cost, np.zeros(len(models)), cost)


def wins(costs, favourite=None):
    study, space = SimpleNamespace(requirements=[], objective="cost"), SimpleNamespace(build=lambda plan: plan)
    plans = [[cost] for cost in costs]
    winners = [Race(study, space, NoisyCosts(seed)).winner(plans, 1.0, favourite).plan[0] for seed in range(400)]
    return winners.count(costs[0]) / len(winners)


def test_all_heats_count():
    # A gap of 0.1 is 0.71 standard errors in one heat, and 1.22 in three: 76 % against 89 %.
    assert wins([10, 10.1]) == pytest.approx(0.89, abs=0.045)


def test_the_favourite_survives_near_ties_but_not_a_better_plan():
    near = [10, 10.03, 10.04, 10.05]
    assert wins(near) < 0.5 < 0.8 < wins(near, [10])
    assert wins([10, 9.6], [10]) < 0.02
