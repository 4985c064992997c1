"""The search for the best plan: exact starts, then rounds of moves, each settled by a race."""

import math

import numpy as np

from mcmaint.figures import Array, Estimate, Totals
from mcmaint.progress import listener
from mcmaint.studies.running.measuring import Study, exact_for
from mcmaint.studies.running.probe import Probe
from mcmaint.studies.searching.moves import Menu, best_combination, menu_for
from mcmaint.studies.searching.space import Plan, Space, changed

_ROUNDS, _EXACT_ROUNDS = 6, 40
_TRIAL_EFFORT, _RACE_EFFORT = 2.7, 1.0
_MARGIN = 2.5
"""Standard errors of the final run by which a plan should clear a requirement."""
_PLANS_AT_ONCE = 100


class Search:
    """`best` always holds the best plan so far, so an interrupted search still has an answer."""

    def __init__(self, study: Study, space: Space, probe: Probe, start: Plan) -> None:
        self._study, self._space, self._probe = study, space, probe
        self.best = start
        self._slack = np.zeros(len(study.requirements))
        self._looks = 0

    def run(self) -> None:
        if everything := self._space.everything():
            listener.get().stage(f"Trying all {len(everything)} plans")
            self._race(everything, 9 * _RACE_EFFORT)
            return
        listener.get().stage("Choosing where to start")
        self._race(self._space.starts(), _RACE_EFFORT)
        self._tune_strategies()
        start = self._space.build(self.best)
        exact = bool(start and exact_for([start]))
        idle_rounds = 0
        for number in range(_EXACT_ROUNDS if exact else _ROUNDS):
            listener.get().stage(f"Search round {number + 1}")
            before = self.best
            self._race(self._contenders(scouting=number == 0), _RACE_EFFORT)
            for axis, old, new in zip(self._space.axes, before, self.best, strict=True):
                axis.adapt(old, new, least=1e-5 if exact else 0.15)
            idle_rounds = idle_rounds + 1 if self.best == before else 0
            if idle_rounds == (12 if exact else 2):
                return

    def _tune_strategies(self) -> None:
        """A strategy gets its own values tuned before it is judged: while it is not in use, they show no effect."""
        strategies = self._space.strategies()
        for place, job, own in strategies:
            listener.get().stage("Tuning each strategy")
            tuned = changed(self.best, place, job)
            for other in own:
                trials = [changed(tuned, other, value) for value in self._space.axes[other].across()]
                tuned = self._winner([tuned, *trials], _RACE_EFFORT / len(strategies) / len(own))[0]
            self._race([changed(tuned, place, self.best[place]), tuned, self.best], _RACE_EFFORT / len(strategies))

    def _look(self, plans: list[Plan], effort: float, purpose: str) -> tuple[Estimate, Array, Array]:
        """Each plan's loss, and by plan and requirement its slack and that slack's error. NaN for impossible plans."""
        models = [self._space.build(plan) for plan in plans]
        totals = self._probe.look([model or self._space.model for model in models], effort, f"search {purpose}")
        possible = np.array([1.0 if model else np.nan for model in models])
        slack, error = self._slacks(totals, effort)
        return totals.loss(self._study.objective).times(possible), slack * possible[:, None], error

    def _slacks(self, totals: Totals, effort: float) -> tuple[Array, Array]:
        slack, error = np.zeros((2, len(totals.benefit), len(self._study.requirements)))
        for place, rule in enumerate(self._study.requirements):
            figure = totals.figure(rule.figure)
            error[:, place] = np.nan_to_num(figure.se)
            margin = _MARGIN * error[:, place] * math.sqrt(min(effort, 1))
            if rule.sign in ("<", ">"):  # the bound itself does not meet these
                margin += 1e-9 * abs(rule.bound)
            slack[:, place] = (rule.direction * (figure.value - rule.bound) - margin) / (abs(rule.bound) or 1)
            error[:, place] /= abs(rule.bound) or 1
        return slack, error

    def _contenders(self, scouting: bool) -> list[Plan]:
        axes, best = self._space.axes, self.best
        aligned = self._space.aligned(best)
        trials = [
            [*axis.trials(value, scouting), *(each for each in notches if each != value)]
            for axis, value, notches in zip(axes, best, aligned, strict=True)
        ]
        singles = [changed(best, place, trial) for place, each in enumerate(trials) for trial in each]
        if not singles:
            return [best]
        self._looks += 1
        effort = min(_TRIAL_EFFORT / (len(singles) + 1), 1.0)
        effects, noise = [], []
        for first in range(0, len(singles), _PLANS_AT_ONCE):
            loss, slack, _ = self._look([best, *singles[first : first + _PLANS_AT_ONCE]], effort, str(self._looks))
            if np.isnan(loss.value[0]):  # the plan in hand has no figures: any that has is better
                return [best, *singles]
            change = (loss - loss[0])[1:]
            effects.append(np.column_stack([change.value, slack[1:] - slack[0]]))
            noise.append(np.nan_to_num(change.se))
        cuts = np.cumsum([len(each) for each in trials])[:-1]
        measured = zip(np.split(np.vstack(effects), cuts), np.split(np.concatenate(noise), cuts), strict=True)
        menus = [
            menu_for(axis, value, each, effect, error, smooth=value not in notches)
            for axis, value, each, (effect, error), notches in zip(axes, best, trials, measured, aligned, strict=True)
        ]
        together = best_combination(menus, self._slack)
        # Effects do not really add up, so smaller changes run too: the smooth ones alone, half of them, and one jump.
        half = [axis.halfway(old, new) for axis, old, new in zip(axes, best, together, strict=True)]
        smooth = [new if middle != old else old for old, middle, new in zip(best, half, together, strict=True)]
        return [best, together, smooth, half, *self._best_jumps(menus, together, smooth)]

    @staticmethod
    def _best_jumps(menus: list[Menu], together: Plan, smooth: Plan) -> list[Plan]:
        jumps = [place for place, value in enumerate(together) if value != smooth[place]]
        jumps.sort(key=lambda place: menus[place].effects[menus[place].values.index(together[place]), 0])
        subsets = [jumps[:1], jumps[1:2], jumps[: len(jumps) // 2]]
        return [[(together if place in subset else smooth)[place] for place in range(len(menus))] for subset in subsets]

    def _race(self, plans: list[Plan], effort: float) -> None:
        self.best, self._slack = self._winner(plans, effort)

    def _winner(self, plans: list[Plan], effort: float) -> tuple[Plan, Array]:
        """Up to three heats on fresh random numbers. Clear losers drop out, leaving more runs for the rest."""
        field = [plan for place, plan in enumerate(plans) if plan not in plans[:place]]
        winner = field[0], self._slack
        for _ in range(3):
            self._looks += 1
            loss, slack, error = self._look(field, min(effort / 3 / len(field), 2.0), str(self._looks))
            shortfall = np.maximum(-slack, 0).sum(axis=1)
            runners = [place for place in range(len(field)) if not np.isnan(loss.value[place] + shortfall[place])]
            if not runners:
                break
            leader = min(runners, key=lambda place: (shortfall[place], loss.value[place]))
            # Aiming one error beyond the margin lets the next proposal survive its own race.
            winner = field[leader], slack[leader] - error[leader] - 1e-12
            gap = loss - loss[leader]
            worse = gap.value >= 2.5 * np.nan_to_num(gap.se)
            could_meet = np.maximum(-slack - 2.5 * error, 0).sum(axis=1) <= shortfall[leader]
            leader_is_safe = bool((slack[leader] >= 2.5 * error[leader]).all())
            field = [field[p] for p in runners if p == leader or (could_meet[p] and not (worse[p] and leader_is_safe))]
            if len(field) == 1:
                break
        return winner
