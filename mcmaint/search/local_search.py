"""A local search for any decisions: rounds of single changes, combined and then settled by a race."""

import math
from collections.abc import Collection

import numpy as np

from mcmaint.experiments.exact import exact_for
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.study import Study
from mcmaint.figures import Array
from mcmaint.progress import listener
from mcmaint.search.combination import Alternatives, alternatives_to, best_combination
from mcmaint.search.plan_space import Plan, PlanSpace, changed
from mcmaint.search.race import Race, Winner

_ROUNDS, _EXACT_ROUNDS = 6, 40
_IDLE_ROUNDS, _EXACT_IDLE_ROUNDS = 2, 12
"""A round without a change shortens the steps by 0.6, so twelve narrow a formula's optimum to a part in a thousand."""
_TRIAL_EFFORT, _RACE_EFFORT = 2.7, 1.0
"""In final runs of one plan. Six rounds of both, with the start, then stay within 30 such runs."""
_ENUMERATION_EFFORT = 9.0
"""One race settles all, so it may take a third of what the rounds would."""
_FEW_PLANS, _FEW_EXACT_PLANS = 48, 1000
_PLANS_AT_ONCE = 100


class LocalSearch:
    """`best` always holds the best plan so far, so an interrupted search still has an answer."""

    def __init__(self, study: Study, space: PlanSpace, screening: Screening, start: Plan) -> None:
        self._space, self._race = space, Race(study, space, screening)
        self._untuned = space.strategies()
        self._leader = Winner(start, np.zeros(len(study.requirements)))

    @property
    def best(self) -> Plan:
        return self._leader.plan

    @property
    def slack(self) -> Array:
        """By requirement, what the best plan has to spare, as a share of the bound."""
        return self._leader.slack

    def race(self, plans: list[Plan], effort: float = _RACE_EFFORT, favourite: Plan | None = None) -> None:
        """The winner becomes the best plan."""
        self._leader = self._race.winner(plans, effort, favourite)

    def try_everything(self) -> bool:
        """False if there are too many plans for that."""
        everything = self._space.everything(_FEW_EXACT_PLANS if self._is_exact() else _FEW_PLANS)
        if everything:
            listener.get().stage(f"Trying all {len(everything)} plans")
            self.race(everything, _ENUMERATION_EFFORT)
        return bool(everything)

    def improve(self, places: Collection[int] | None = None, rounds: int = _ROUNDS, effort: float = 1.0) -> None:
        """Search the decisions at these places, by default all."""
        self._tune_strategies()
        exact, idle_rounds = self._is_exact(), 0
        is_smooth = any(
            axis.is_continuous for place, axis in enumerate(self._space.axes) if places is None or place in places
        )
        for number in range(_EXACT_ROUNDS if exact else rounds):
            listener.get().stage(f"Search round {number + 1}")
            before = self.best
            contenders = self._contenders(places, scouting=number == 0, effort=effort * _TRIAL_EFFORT)
            if all(plan == before for plan in contenders) and not is_smooth:
                return
            self.race(contenders, effort * _RACE_EFFORT)
            for axis, old, new in zip(self._space.axes, before, self.best, strict=True):
                axis.adapt(old, new, least=1e-5 if exact else 0.15)
            idle_rounds = idle_rounds + 1 if self.best == before else 0
            if idle_rounds == (1 if not is_smooth else _EXACT_IDLE_ROUNDS if exact else _IDLE_ROUNDS):
                return

    def _is_exact(self) -> bool:
        model = self._space.build(self.best)
        return bool(model and exact_for([model]))

    def _tune_strategies(self) -> None:
        """A strategy gets its own values tuned before it is judged: while it is not in use, they show no effect."""
        strategies, self._untuned = self._untuned, []
        for place, job, own in strategies:
            listener.get().stage("Tuning each strategy")
            effort, tuned = _RACE_EFFORT / len(strategies), changed(self.best, place, job)
            for other in own:
                trials = [changed(tuned, other, value) for value in self._space.axes[other].across()]
                tuned = self._race.winner([tuned, *trials], effort / len(own)).plan
            self._leader = self._race.winner([changed(tuned, place, self.best[place]), tuned, self.best], effort)

    def _contenders(self, places: Collection[int] | None, scouting: bool, effort: float) -> list[Plan]:
        axes, best = self._space.axes, self.best
        aligned = self._space.aligned(best) if places is None else [[] for _ in best]
        trials = [
            [*axis.trials(value, scouting), *(each for each in in_step if each != value)]
            for axis, value, in_step in zip(axes, best, aligned, strict=True)
        ]
        trials = [each if places is None or place in places else [] for place, each in enumerate(trials)]
        singles = [changed(best, place, trial) for place, each in enumerate(trials) for trial in each]
        if not singles:
            return [best]
        self._race.draw_fresh_numbers()
        effort = min(effort / (len(singles) + 1), 1.0)
        losses, noises, slacks = [], [], []
        for first in range(0, len(singles), _PLANS_AT_ONCE):
            found = self._race.outcomes([best, *singles[first : first + _PLANS_AT_ONCE]], effort)
            if np.isnan(found.loss.value[0]):  # the plan in hand has no figures: any that has is better
                return [best, *singles]
            change = (found.loss - found.loss[0])[1:]
            losses.append(change.value)
            noises.append(np.nan_to_num(change.se))
            slacks.append(found.slack[1:] - found.slack[0])
        cuts = np.cumsum([len(each) for each in trials])[:-1]
        loss, noise, slack = (np.split(np.concatenate(each), cuts) for each in (losses, noises, slacks))
        decisions = []
        for place, (axis, value) in enumerate(zip(axes, best, strict=True)):
            tried = Alternatives(trials[place], loss[place], slack[place])
            # An interval that shares its stops with others sits in a dip, which no parabola describes.
            decisions.append(alternatives_to(axis, value, tried, noise[place], smooth=value not in aligned[place]))
        together = best_combination(decisions, self._leader.slack)
        # Effects do not really add up, so smaller changes run too: the smooth ones alone, half of them, and one jump.
        half = [axis.halfway(old, new) for axis, old, new in zip(axes, best, together, strict=True)]
        smooth = [new if middle != old else old for old, middle, new in zip(best, half, together, strict=True)]
        # Calendar intervals that share their stops can only move together.
        step = max(axis.step for axis in axes) / 3
        in_step = [
            self._space.scaled(best, math.exp(each), only_calendar=True) for each in (-step, step) if any(aligned)
        ]
        return [best, together, smooth, half, *_with_best_jumps(decisions, together, smooth), *in_step]


def _with_best_jumps(decisions: list[Alternatives], together: Plan, smooth: Plan) -> list[Plan]:
    jumps = [place for place, value in enumerate(together) if value != smooth[place]]
    jumps.sort(key=lambda place: decisions[place].loss_at(together[place]))
    subsets = [jumps[:1], jumps[1:2], jumps[: len(jumps) // 2]]
    return [[(together if place in subset else smooth)[place] for place in range(len(smooth))] for subset in subsets]
