"""The nearest formula for any plant: what each part's interval does to the objective, the others being as they are.

In a suspended series, each part adds its own cost and stops to every hour of uptime. In any other structure it
counts as independent, and its Birnbaum importance is its price of downtime.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mcmaint.distributions import Constant
from mcmaint.figures import SHARES, Array, Totals
from mcmaint.formulas.applicability import is_suspended
from mcmaint.formulas.harms import DOWN, FORGONE, SHORT, HarmModel, Harms
from mcmaint.formulas.horizon import annuity, frequencies_over
from mcmaint.formulas.part import Frequencies, Part, Work, interval_of, part_of, set_up_costs, standing_cost
from mcmaint.formulas.plant import totals_of
from mcmaint.formulas.structure import TooComplex, is_series
from mcmaint.model.model import Model
from mcmaint.model.output import has_partial_output
from mcmaint.model.schema import Component, ModelFile


class Weights(NamedTuple):
    """The loss is their sum with the cost per time unit and the harms, in the order of `harms.py`."""

    cost: float
    downtime: float = 0.0
    penalty: float = 0.0
    forgone: float = 0.0
    short: float = 0.0

    @classmethod
    def of(cls, file: ModelFile) -> "Weights":
        """Those that make the loss the objective, but for a constant."""
        header, is_partial = file.model, has_partial_output(file)
        if header.objective in SHARES:
            return cls(0.0, short=1.0) if header.objective == "production" and is_partial else cls(0.0, 1.0)
        span = annuity(header.horizon or math.inf, header.continuous_rate) if header.objective == "lcc" else 1.0
        span *= file.open_share(file.system.calendar)
        benefit = span * {"cost": 0.0, "net": 2 * header.benefit}.get(header.objective, header.benefit)
        penalty = span * (header.objective != "cost" and any(each.downtime_cost for each in file.parts_and_groups))
        return cls(span, benefit * (not is_partial), penalty, benefit * is_partial)

    @property
    def harms(self) -> Array:
        return np.array([*self[1:], 0.0])

    def with_harms_times(self, factor: float) -> "Weights":
        return Weights(self.cost, *(factor * weight for weight in self[1:]))


class Waits(NamedTuple):
    """What queues and calendars add to the downtime of each job."""

    repair: float = 0.0
    service: float = 0.0


class Rates(NamedTuple):
    """Per unit of a part's operating time. The first axis is the component, unless they are those of one."""

    cost: Array
    downtime: Array


@dataclass(frozen=True)
class State:
    """The plant with each component at one interval."""

    rates: Rates
    cost: float
    harms: Array
    importance: Array
    """By harm and component, of all its copies together."""

    def loss(self, weights: Weights) -> float:
        return float(weights.cost * self.cost + weights.harms @ self.harms)

    def prices(self, weights: Weights) -> Array:
        """By component, the loss per time unit for which each of its copies is down."""
        return np.asarray(weights.harms @ self.importance)


class Guide:
    def __init__(self, model: Model, waits: Mapping[str, Waits] | None = None) -> None:
        self.model, self.header = model, model.file.model
        components = model.file.components
        self.places = {name: place for place, name in enumerate(components)}
        self.parts = [_nearest_part(each, model, (waits or {}).get(name, Waits())) for name, each in components.items()]
        self.intervals = np.array([interval_of(each) for each in components.values()])
        self.copies = np.array([each.count or 1 for each in components.values()])
        self.in_series = is_suspended(model) and is_series(model.structure)
        self._firsts = np.cumsum(self.copies) - self.copies
        self._harm_model = HarmModel(model)
        self._series = self._by_component(self._harm_model.in_series()) if self.in_series else None
        self.open_share = model.file.open_share(model.file.system.calendar)
        """The guide counts only the time in which the plant is open."""

    def _by_component(self, harms: Harms) -> Harms:
        return Harms(harms.levels[:, 0], np.add.reduceat(harms.importance[..., 0], self._firsts, axis=1))

    def intervals_with(self, changed: Mapping[str, float]) -> Array:
        """The model's intervals, but for these components."""
        return np.array([changed.get(name, self.intervals[place]) for name, place in self.places.items()])

    def frequencies(self, part: Part, intervals: Array) -> Frequencies:
        """Over the model's horizon, and discounted if that is the objective."""
        rate = self.header.continuous_rate if self.header.objective == "lcc" else 0.0
        share, horizon = self.open_share, self.header.horizon
        intervals = intervals * share if part.by_calendar else intervals
        return frequencies_over(part, intervals, horizon and horizon * share, rate / share)

    def rates(self, part: Part, intervals: Array) -> Rates:
        """By draw of its life, and interval."""
        found = self.frequencies(part, intervals)
        return Rates(found.cost(part), found.downtime(part))

    def mean_rates(self, place: int, intervals: Array) -> Rates:
        """One component's, by interval. Each of its plausible lives counts for equally much time."""
        cost, downtime = self.rates(self.parts[place], intervals)
        if len(cost) == 1:
            return Rates(cost[0], downtime[0])
        operating = (1 / (1 + downtime)).sum(axis=0)
        return Rates(
            (cost / (1 + downtime)).sum(axis=0) / operating, (downtime / (1 + downtime)).sum(axis=0) / operating
        )

    def state_at(self, intervals: Array, without: Collection[str] = ()) -> State:
        """With one interval for each component. Those to go `without` count as never failing."""
        found = np.zeros((2, len(self.parts), 1))
        for name, place in self.places.items():
            if name not in without:
                found[:, place] = self.mean_rates(place, intervals[place : place + 1])
        return self.state(Rates(*found[..., 0]))

    def state(self, rates: Rates) -> State:
        """A part that has no long run counts as free, so that the others can still be judged."""
        cost, downtime = rates = Rates(np.nan_to_num(rates.cost), np.nan_to_num(rates.downtime))
        if self._series:
            operating, (levels, importance) = 1 / (1 + self.copies @ downtime), self._series
            return State(rates, self.copies @ cost * operating, levels + importance @ downtime * operating, importance)
        harms = self._by_component(self._harms(np.repeat(downtime / (1 + downtime), self.copies)[:, None]))
        return State(rates, self.copies @ (cost / (1 + downtime)), *harms)

    def _harms(self, down: Array) -> Harms:
        structure = self.model.structure
        try:
            levels, importance = self._harm_model(down)
        except TooComplex:
            levels, importance = self._rough_harms(down)
        for name, stopped in structure.stops.items():
            if stopped and name in structure.copies:  # as bad as the worst of what it stops, or as all of that
                own, worst = structure.copies[name], importance[:, stopped].max(axis=1, keepdims=True)
                if len(stopped) == len(structure.needed_parts):
                    worst[[DOWN, FORGONE, SHORT]] = 1.0
                added = np.maximum(worst - importance[:, own], 0)
                levels += (added * down[own]).sum(axis=1)
                importance[:, own] += added
        return Harms(levels, importance)

    def _rough_harms(self, down: Array) -> Harms:
        try:
            return self._harm_model(down, with_importance=False)
        except TooComplex:
            return Harms(np.full((5, 1), down.sum() / 10), np.full((5, *down.shape), 0.1))

    def losses(self, state: State, weights: Weights, places: Any, rates: Rates) -> Array:
        """The loss if these components, each alone, had these rates instead. A last axis holds the alternatives."""
        prices = state.prices(weights)
        copies, price, was_cost, was_down = (
            np.asarray(each[places])[..., None] for each in (self.copies, prices, *state.rates)
        )
        if self._series:
            more = rates.downtime - was_down
            cost = self.copies @ state.rates.cost + copies * (rates.cost - was_cost)
            loss = weights.cost * cost + prices @ state.rates.downtime + price * more
            return weights.harms @ self._series.levels + loss / (1 + self.copies @ state.rates.downtime + copies * more)
        cost = copies * (rates.cost / (1 + rates.downtime) - was_cost / (1 + was_down))
        down = rates.downtime / (1 + rates.downtime) - was_down / (1 + was_down)
        return state.loss(weights) + weights.cost * cost + price * down

    def own_losses(self, state: State, weights: Weights, places: Any, rates: Rates) -> Array:
        """The same, less the loss if they never failed."""
        nothing = Rates(np.zeros(1), np.zeros(1))
        return self.losses(state, weights, places, rates) - self.losses(state, weights, places, nothing)

    def totals(self, state: State) -> Totals:
        """Its figures, but for the stops."""
        standing = standing_cost(self.model.file) + set_up_costs(self.model)
        totals = totals_of(self.model, np.array([state.cost + standing / self.open_share]), state.harms[:, None])
        totals = replace(totals, time=np.array([[1 / self.open_share]]))
        span = annuity(self.header.horizon or math.inf, self.header.continuous_rate)
        return replace(totals, discounted=span * totals.figure("total_cost").value[None]) if span < math.inf else totals


def is_well_guided(model: Model, name: str) -> bool:
    """Whether the guide knows all that happens to this component, but for its waits."""
    component = model.file.components[name]
    planned, parts = component.preventive, model.structure.copies[name]
    shut_down = any(parts[0] in targets for targets in model.structure.targets.values())
    unusual = component.active_predictive or component.hidden or (planned and planned.opportunity is not None)
    plain = component.corrective.restoration in (0, 1) and (not planned or planned.restoration == 1)
    return plain and not unusual and not shut_down and name not in model.structure.in_exchanges


def _delayed(work: Work, wait: float) -> Work:
    return replace(work, delay=work.delay + max(wait, -work.downtime)) if math.isfinite(wait) else work


def _nearest_part(component: Component, model: Model, waits: Waits) -> Part:
    part = part_of(component, model.file)
    repair = _delayed(part.repair, waits.repair)
    if predictive := component.active_predictive:  # the failures that are seen coming cost a planned job
        looks = min(predictive.warning.expected / predictive.inspect_every, 1) if predictive.inspect_every else 1
        missed = 1 - predictive.detection * looks
        fixed_cost = missed * repair.cost + (1 - missed) * predictive.cost_per_job
        downtime = missed * repair.downtime + (1 - missed) * predictive.duration.expected
        repair = Work(Constant(downtime), 0.0, fixed_cost, 0.0, 0.0)
    file, service = model.file, part.service
    if repair.downtime == math.inf:  # it stays down, on average for half of the horizon
        repair = Work(Constant((file.model.horizon or 0) / 2), 0.0, repair.fixed_cost, repair.cost_rate, 0.0)
    window = file.open_time(component.preventive.window) if component.preventive else None
    if window and (hours := file.open_time(file.system.calendar)):  # what is done in closed time stops nothing
        service = Work(Constant(service.downtime * window.overlap(hours)), 0.0, service.cost, 0.0, 0.0)
    return replace(part, repair=repair, service=_delayed(service, waits.service))
