"""Racing, as in ranking and selection: plans run side by side, and clear losers drop out early."""

import math
from dataclasses import dataclass

import numpy as np

from mcmaint.experiments.screening import Screening
from mcmaint.experiments.study import Study
from mcmaint.figures import Array, Estimate
from mcmaint.search.plan_space import Plan, PlanSpace

_MARGIN = 2.5
"""Standard errors by which a plan must clear a requirement, or lose to another. Chance does that once in 160."""
_HEATS = 3
_UPSET = 1.5
"""Standard errors by which a plan must beat the favourite. Among near ties, the luckiest is seldom the best."""


@dataclass(frozen=True)
class Outcomes:
    """By plan; NaN for one that is impossible."""

    loss: Estimate
    slack: Array
    """By plan and requirement: how far it is met, as a share of its bound, less a margin for chance."""
    slack_error: Array


@dataclass(frozen=True)
class Winner:
    plan: Plan
    slack: Array
    """What further changes may use up."""


class Race:
    def __init__(self, study: Study, space: PlanSpace, screening: Screening) -> None:
        self._study, self._space, self._screening = study, space, screening
        self._samples = 0

    def draw_fresh_numbers(self) -> None:
        self._samples += 1

    def outcomes(self, plans: list[Plan], effort: float) -> Outcomes:
        """On the present random numbers."""
        models = [self._space.build(plan) for plan in plans]
        stand_ins = [model or self._space.model for model in models]
        totals = self._screening.evaluate(stand_ins, effort, f"search {self._samples}")
        possible = np.array([1.0 if model else np.nan for model in models])
        slack, error = np.zeros((2, len(plans), len(self._study.requirements)))
        for place, rule in enumerate(self._study.requirements):
            figure = totals.figure(rule.figure)
            error[:, place] = np.nan_to_num(figure.se)
            margin = _MARGIN * error[:, place] * math.sqrt(min(effort, 1))
            if rule.sign in ("<", ">"):  # the bound itself does not meet these
                margin += 1e-9 * abs(rule.bound)
            slack[:, place] = (rule.direction * (figure.value - rule.bound) - margin) / (abs(rule.bound) or 1)
            error[:, place] /= abs(rule.bound) or 1
        return Outcomes(totals.loss(self._study.objective).times(possible), slack * possible[:, None], error)

    def winner(self, plans: list[Plan], effort: float, favourite: Plan | None = None) -> Winner:
        """The plan nearest to the requirements, and then of least loss over all heats. Each has fresh numbers."""
        field = [plan for place, plan in enumerate(plans) if plan not in plans[:place]]
        winner = Winner(field[0], np.zeros(len(self._study.requirements)))
        loss, spent = Estimate(np.zeros(len(field)), np.zeros((len(field), 0))), 0.0
        for _ in range(_HEATS):
            self.draw_fresh_numbers()
            own = min(effort / _HEATS / len(field), 2.0)
            found, spent = self.outcomes(field, own), spent + own
            loss, slack, error = _pooled(loss, found.loss, own / spent), found.slack, found.slack_error
            shortfall = np.maximum(-slack, 0).sum(axis=1)
            runners = [place for place in range(len(field)) if not np.isnan(loss.value[place] + shortfall[place])]
            if not runners:
                break
            leader = min(runners, key=lambda place: (shortfall[place], loss.value[place]))
            if favourite in field and (place := field.index(favourite)) in runners:
                behind = loss[place] - loss[leader]
                if shortfall[place] <= shortfall[leader] and behind.value < _UPSET * behind.se:
                    leader = place
            # Aiming one error beyond the margin lets the next proposal survive its own race.
            winner = Winner(field[leader], slack[leader] - error[leader] - 1e-12)
            gap = loss - loss[leader]
            worse = gap.value >= _MARGIN * np.nan_to_num(gap.se)
            could_meet = np.maximum(-slack - _MARGIN * error, 0).sum(axis=1) <= shortfall[leader]
            leader_is_safe = bool((slack[leader] >= _MARGIN * error[leader]).all())
            kept = [p for p in runners if p == leader or (could_meet[p] and not (worse[p] and leader_is_safe))]
            field, loss = [field[place] for place in kept], loss[kept]
            if len(field) == 1:
                break
        return winner


def _pooled(earlier: Estimate, latest: Estimate, share: float) -> Estimate:
    """Of two independent runs, the latest with this share of the weight."""
    earlier, latest = earlier.times(1 - share), latest.times(share)
    return Estimate(earlier.value + latest.value, np.hstack([earlier.influence, latest.influence]))
