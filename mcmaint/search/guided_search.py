"""The search for a plan: the formula proposes all intervals at once, and simulation judges only what it cannot."""

import math
from dataclasses import replace

import numpy as np

from mcmaint.experiments.exact import exact_for, tested_figures
from mcmaint.experiments.experiment import Breakdown
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.study import Study
from mcmaint.figures import Array, ratio
from mcmaint.formulas.guide import Guide, Waits, Weights, is_well_guided
from mcmaint.model.model import Model
from mcmaint.model.parameters import served_by
from mcmaint.progress import listener
from mcmaint.search.common_stops import aligned_plans, shares_stops
from mcmaint.search.intervals import IntervalSolver, Solution
from mcmaint.search.local_search import LocalSearch
from mcmaint.search.packages import Bundle, PackageSolver
from mcmaint.search.plan_space import Plan, PlanSpace
from mcmaint.search.waits import waits_in
from mcmaint.search.whole_weeks import in_whole_weeks

FEW_INTERVALS = 6
"""Up to this many, each can be given trials of its own at little cost."""
_BEYOND_THE_GUIDE = ("mean_up", "mean_down", "reliability", "stock_value")
_PASSES, _VERY_MANY = 2, 300
_EFFORT_FOR_MANY = 0.3
"""Of a default run, as the unit of effort. Changes to many parts at once stand out of the noise sooner."""
_STEPS = (2.2, 1.4, 1.15)
"""From a wide look to a change in a part's own cost of some per cent, which one run can still see."""


class GuidedSearch:
    """`best` always holds the best plan so far, so an interrupted search still has an answer."""

    def __init__(self, study: Study, space: PlanSpace) -> None:
        self._study, self._space, self._weights = study, space, Weights.of(space.model.file)
        self._requirements = [rule for rule in study.requirements if rule.figure not in _BEYOND_THE_GUIDE]
        self._plan = space.nearest(space.current)
        self._local: LocalSearch | None = None
        self.screening = Screening(study)
        self.pilot_work = 0
        self.waits: dict[str, Waits] | None = None

    @property
    def best(self) -> Plan:
        return self._local.best if self._local else self._plan

    def run(self) -> None:
        space, current = self._space, self._plan
        solver = self._solver(current)
        refinements = 4 if space.digits == 7 or len(space.intervals) <= FEW_INTERVALS else 2
        solution = solver.solve(self._weights, self._requirements, refinements) if solver else None
        if solver and solution:
            self._plan = space.with_intervals(current, solution.intervals)
        bundled = self._bundled(self._plan, every_way=False)
        self._plan = bundled[0] if bundled else self._plan
        if self._is_solved(solver, solution):
            return
        if len(space.intervals) > _VERY_MANY and self._is_plain():
            self._local = self._local_search([self._plan])
            self._move_intervals(self._local, briefly=True)
            return
        starts = [self._plan, *(self._proposals(solver, solution, self._plan) if solver and solution else ())]
        starts += [*self._bundled(self._plan), current]
        local = self._local = self._local_search(starts)
        if local.try_everything():
            return
        listener.get().stage("Choosing where to start")
        local.race(starts)
        if len(space.intervals) <= FEW_INTERVALS:
            if space.intervals and space.model.file.calendars:  # closed hours can make a job many times as long
                self._move_intervals(local)
            local.improve()
            return
        for number in range(1, (1 if self._is_plain() else _PASSES) + 1):
            listener.get().stage(f"Search pass {number}")
            before = local.best
            local.improve(space.unguided, rounds=3, effort=0.5 / number)
            if number > 1 and local.best == before and self._knows_the_intervals():
                return  # it would propose the same again
            self._move_intervals(local)

    def _knows_the_intervals(self) -> bool:
        """Whether the guide knows all that they depend on, but for waits."""
        space = self._space
        return all(is_well_guided(space.model, name) for name in space.intervals) and not self._study.requirements

    def _is_plain(self) -> bool:
        return self._knows_the_intervals() and not self._space.unguided

    def _solver(self, plan: Plan, waits: dict[str, Waits] | None = None) -> IntervalSolver | None:
        space = self._space
        decisions = {name: space.axes[place].decision for name, place in space.intervals.items()}
        model = space.model if len(decisions) == len(plan) else space.build(plan) or space.model
        return IntervalSolver(Guide(model, waits), decisions, space.digits) if decisions else None

    def _bundled(self, plan: Plan, waits: dict[str, Waits] | None = None, every_way: bool = True) -> list[Plan]:
        """The plan with its packages at the guide's best; and `every_way`, at their next best and at other prices."""
        space, weights = self._space, self._weights
        if not space.packages:
            return []
        guide = Guide(space.build(plan) or space.model, waits)
        state = guide.state_at(guide.intervals)
        ranked: dict[str, list[Bundle]] = {}
        factors = (0.5, 2.0, *((5.0, 20.0) if self._requirements else ())) if weights.harms.any() else ()
        for name, places in space.packages.items():
            decisions = {member: space.axes[place].decision for member, place in places.items()}
            multiples = {member: decision for member, decision in decisions.items() if member}
            solver = PackageSolver(guide, name, decisions.get(None), multiples)
            found = solver.best(state, weights)[: 2 if every_way else 1]
            if every_way:
                stops = solver.shared_stops()
                found += [each for stop in stops[1:] for each in solver.best(state, weights, stop)[:2]]
                for factor in factors:
                    found += solver.best(state, weights.with_harms_times(factor), stops[-1])[:1]
            ranked |= {name: found} if found else {}
        return [
            space.with_bundles(plan, {name: found[min(rank, len(found) - 1)] for name, found in ranked.items()})
            for rank in range(max(map(len, ranked.values()), default=0))
        ]

    def _is_solved(self, solver: IntervalSolver | None, solution: Solution | None) -> bool:
        """Whether the guide was the plant's own formula, and nothing else is to be decided."""
        space, rules = self._space, self._study.requirements
        if space.unguided or (solver and shares_stops(solver.guide, solver.decisions)):
            return False
        if space.packages and (rules or any(_takes_time(space.model, name) for name in space.model.packaged)):
            return False
        # A multiplier can pass over a plan that just meets a requirement. With few decisions, that gap may matter.
        if rules and (len(rules) > len(self._requirements) or 1 < len(space.axes) <= FEW_INTERVALS):
            return False
        model = space.build(self._plan)
        if not model or not exact_for([model]):
            return False
        return bool(solution and not solution.is_feasible) or all(
            rule.met_by(tested_figures(model, {})) for rule in rules
        )

    def _local_search(self, starts: list[Plan]) -> LocalSearch:
        space, study = self._space, self._study
        start = next(filter(space.build, starts), None)
        first = space.require(start or starts[0])
        is_usual = not study.settings.runs and not study.settings.precision
        if len(space.intervals) > FEW_INTERVALS and is_usual:
            self.screening = Screening(study, share=_EFFORT_FOR_MANY)
        elif not exact_for([first]):
            listener.get().stage("Sizing up the plant")
            pilot = study.measure([first], optional=[first], purpose="pilot")
            self.screening, self.pilot_work = Screening(study, pilot), pilot.work
        return LocalSearch(study, space, self.screening, start or starts[0])

    def _proposals(self, solver: IntervalSolver, solution: Solution, plan: Plan) -> list[Plan]:
        """The guide's optimum if downtime were cheaper or dearer than it thinks, and with stops shared."""
        weights, found = self._weights, []
        for factor in (0.3, 0.6, 1.6, 3.0) if weights.cost and weights.harms.any() else ():
            found.append(solver.solve(weights.with_harms_times(factor), refinements=0).intervals)
        found += [solution.intervals | each for each in self._lined_up(solver, solution)]
        return [self._space.with_intervals(plan, intervals) for intervals in found]

    def _lined_up(self, solver: IntervalSolver, solution: Solution) -> list[dict[str, float]]:
        """Changes to the guide's optimum that put calendar work on shared stops, or on whole weeks."""
        aligned = aligned_plans(solver.guide, solution.state, self._weights, solver.decisions)
        weekly = in_whole_weeks(solver.guide, solution.state, self._weights, solution.intervals)
        return [*aligned, weekly] if weekly else aligned

    def _move_intervals(self, local: LocalSearch, briefly: bool = False) -> None:
        """One run tells what each part waits, which corrects the guide. What the guide cannot see, own costs show."""
        space, plan = self._space, local.best
        model = space.require(plan)
        sums = None if exact_for([model]) else self.screening.breakdown(model, 0.5, "waits")
        waits = self.waits = waits_in(model, sums) if sums else None
        solver = self._solver(plan, waits)
        assert solver is not None
        solution = solver.solve(self._weights, self._requirements, refinements=1)
        proposals = [space.with_intervals(plan, solution.intervals)]
        if briefly:  # laying out each plan takes longer than running it
            proposals += [space.with_intervals(proposals[0], each) for each in self._lined_up(solver, solution)]
            proposals += [space.scaled(proposals[0], factor) for factor in (0.88, 1.14)]
            local.race([plan, *proposals, *self._bundled(proposals[0], waits)[:3]], 2.0, proposals[0])
            return
        proposals += self._proposals(solver, solution, plan)
        proposals += [space.with_intervals(plan, each) for each in self._towards_requirements(solver, local)]
        rough = [name for name in space.intervals if not is_well_guided(model, name)]
        if rough:  # they keep what their own costs have taught
            kept = {name: plan[space.intervals[name]] or math.inf for name in rough}
            proposals += [space.with_intervals(each, kept) for each in proposals[:3]]
        local.race(
            [plan, *proposals, *self._bundled(proposals[0], waits)[:4]], favourite=plan if rough else proposals[0]
        )
        scaled = [space.scaled(local.best, factor) for factor in (0.85, 0.93, 1.08, 1.18)]
        local.race([local.best, *scaled], favourite=local.best)
        for step in _STEPS if rough else ():
            local.race([local.best, *self._by_own_costs(local.best, rough, step)])

    def _towards_requirements(self, solver: IntervalSolver, local: LocalSearch) -> list[dict[str, float]]:
        """The guide's optimum with each bound moved by the guide's error at the plan in hand."""
        if not self._requirements:
            return []
        guide = solver.guide
        seen = guide.totals(guide.state_at(guide.intervals_with(self._space.intervals_of(local.best))))
        slacks = dict(zip(self._study.requirements, local.slack.tolist(), strict=True))
        found = []
        for share in (0.7, 1.0, 1.3):
            moved = []
            for rule in self._requirements:
                room = share * slacks[rule] * (abs(rule.bound) or 1)
                moved.append(replace(rule, bound=seen.figure(rule.figure).value[0] - rule.direction * room))
            found.append(solver.solve(self._weights, moved, refinements=0).intervals)
        return found

    def _by_own_costs(self, plan: Plan, names: list[str], step: float) -> list[Plan]:
        """All these intervals are shortened, lengthened and dropped together; each part then takes what suits it."""
        space, now = self._space, self._space.intervals_of(plan)
        served = [served_by(space.model, space.axes[space.intervals[name]].decision.parameter) for name in names]
        lives = (min(space.model.file.components[name].mean_life for name in each) for each in served)
        base = {name: min(now[name], 1.5 * life) for name, life in zip(names, lives, strict=True)}
        factors = (1.0, step**-2, 1 / step, step, step**2, math.inf)
        tidy = space.axes[space.intervals[names[0]]].tidy
        trials = [space.with_intervals(plan, {name: tidy(base[name] * by) for name in names}) for by in factors]
        trials[0] = plan
        losses, errors = np.full((2, len(trials), len(names)), np.inf)
        for place, trial in enumerate(trials):
            model = space.build(trial)
            if model and (sums := self.screening.breakdown(model, 1.0, "own costs")):
                losses[place], errors[place] = _own_losses(model, sums, served, self._weights)
        found, tried = [], list(map(space.intervals_of, trials))
        for caution in (0.0, 1.5):  # standard errors that a change must promise
            penalty = caution * np.nan_to_num(errors, posinf=0) * (np.arange(len(trials)) > 0)[:, None]
            chosen = (losses + penalty).argmin(axis=0)
            values = {name: tried[each][name] for name, each in zip(names, chosen, strict=True)}
            found.append(space.with_intervals(plan, values))
        return found


def _takes_time(model: Model, name: str) -> bool:
    job = model.file.components[name].preventive
    return bool(job and job.duration.expected)


def _own_losses(model: Model, sums: Breakdown, served: list[list[str]], weights: Weights) -> tuple[Array, Array]:
    """Of each set of components, with their errors."""
    own = weights.cost * sums.nodes["cost"] + weights.downtime * sums.nodes["blame"]
    if weights.penalty or weights.forgone:
        own = weights.cost * sums.nodes["cost"] + (weights.penalty or weights.cost) * sums.nodes["loss"]
    totals = np.array([sum(own[model.structure.copies[name]].sum(axis=0) for name in names) for names in served])
    estimate = ratio(totals, np.broadcast_to(sums.time, totals.shape))
    return estimate.value, np.nan_to_num(estimate.se)
