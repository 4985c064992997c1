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
from mcmaint.figures import Array, Totals
from mcmaint.formulas.applicability import is_suspended
from mcmaint.formulas.horizon import annuity, frequencies_over
from mcmaint.formulas.part import Frequencies, Part, Work, interval_of, part_of, standing_cost
from mcmaint.formulas.structure import TooComplex, is_series, unavailability
from mcmaint.model.model import Model
from mcmaint.model.schema import Component, Header


class Weights(NamedTuple):
    """The loss is their sum with the cost per time unit, and the share of time down."""

    cost: float
    downtime: float

    @classmethod
    def of(cls, header: Header) -> "Weights":
        """Those that make the loss the objective, but for a constant."""
        span = annuity(header.horizon or math.inf, header.continuous_rate) if header.objective == "lcc" else 1.0
        stop = {"availability": 1.0, "cost": 0.0, "net": 2 * header.benefit}.get(header.objective, header.benefit)
        return cls(span * (header.objective != "availability"), span * stop)


class Rates(NamedTuple):
    """Per unit of a part's operating time. The first axis is the component, unless they are those of one."""

    cost: Array
    downtime: Array


@dataclass(frozen=True)
class State:
    """The plant with each component at one interval."""

    rates: Rates
    cost: float
    down: float
    importance: Array
    """By component, of all its copies together."""

    def loss(self, weights: Weights) -> float:
        return weights.cost * self.cost + weights.downtime * self.down


class Guide:
    def __init__(self, model: Model, waits: Mapping[str, float] | None = None) -> None:
        """`waits` is, by component, what a repair waits for crews and spares beyond its crew's delay."""
        self.model, self.header = model, model.file.model
        components = model.file.components
        self.places = {name: place for place, name in enumerate(components)}
        self.parts = [_nearest_part(each, model, (waits or {}).get(name, 0.0)) for name, each in components.items()]
        self.intervals = np.array([interval_of(each) for each in components.values()])
        self.copies = np.array([each.count or 1 for each in components.values()])
        self.in_series = is_suspended(model) and is_series(model.structure)

    def intervals_with(self, changed: Mapping[str, float]) -> Array:
        """The model's intervals, but for these components."""
        return np.array([changed.get(name, self.intervals[place]) for name, place in self.places.items()])

    def frequencies(self, part: Part, intervals: Array) -> Frequencies:
        """Over the model's horizon, and discounted if that is the objective."""
        rate = self.header.continuous_rate if self.header.objective == "lcc" else 0.0
        return frequencies_over(part, intervals, self.header.horizon, rate)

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
        if self.in_series:
            operating = 1 / (1 + self.copies @ downtime)
            return State(rates, self.copies @ cost * operating, self.copies @ downtime * operating, 1.0 * self.copies)
        down, importance = self._system_down(np.repeat(downtime / (1 + downtime), self.copies))
        firsts = np.cumsum(self.copies) - self.copies
        return State(rates, self.copies @ (cost / (1 + downtime)), down, np.add.reduceat(importance, firsts))

    def _system_down(self, down: Array) -> tuple[float, Array]:
        structure = self.model.structure
        try:
            system, importance = (each[..., 0] for each in unavailability(structure, down[:, None]))
        except TooComplex:
            system, importance = down.sum() / 10, np.full(len(down), 0.1)
        for name, stopped in structure.stops.items():
            if stopped and name in structure.copies:  # as bad as the worst of what it stops, or as all of that
                own = structure.copies[name]
                worst = 1.0 if len(stopped) == len(structure.needed_parts) else importance[stopped].max()
                added = np.maximum(worst - importance[own], 0)
                system = system + added @ down[own]
                importance[own] += added
        return float(system), importance

    def losses(self, state: State, weights: Weights, places: Any, rates: Rates) -> Array:
        """The loss if these components, each alone, had these rates instead. A last axis holds the alternatives."""
        copies, importance, was_cost, was_down = (
            np.asarray(each[places])[..., None] for each in (self.copies, state.importance, *state.rates)
        )
        if self.in_series:
            down = self.copies @ state.rates.downtime + copies * (rates.downtime - was_down)
            cost = self.copies @ state.rates.cost + copies * (rates.cost - was_cost)
            return (weights.cost * cost + weights.downtime * down) / (1 + down)
        cost = copies * (rates.cost / (1 + rates.downtime) - was_cost / (1 + was_down))
        down = importance * (rates.downtime / (1 + rates.downtime) - was_down / (1 + was_down))
        return state.loss(weights) + weights.cost * cost + weights.downtime * down

    def own_losses(self, state: State, weights: Weights, places: Any, rates: Rates) -> Array:
        """The same, less the loss if they never failed."""
        nothing = Rates(np.zeros(1), np.zeros(1))
        return self.losses(state, weights, places, rates) - self.losses(state, weights, places, nothing)

    def totals(self, state: State) -> Totals:
        """Its figures, but for the stops."""
        cost, down, one = state.cost + standing_cost(self.model.file), state.down, np.ones((1, 1))
        span = annuity(self.header.horizon or math.inf, self.header.continuous_rate)
        lcc = one * span * (cost + self.header.benefit * down) if span < math.inf else None
        return Totals(
            one - down, one * down, one * np.nan, one * cost, np.array([self.header.benefit]), one * np.nan, lcc, one
        )


def is_well_guided(model: Model, name: str) -> bool:
    """Whether the guide knows all that happens to this component, but for its waits."""
    component = model.file.components[name]
    planned, parts = component.preventive, model.structure.copies[name]
    shut_down = any(parts[0] in targets for targets in model.structure.targets.values())
    unusual = component.active_predictive or component.hidden or (planned and planned.opportunity is not None)
    plain = component.corrective.restoration in (0, 1) and (not planned or planned.restoration == 1)
    return plain and not unusual and not shut_down


def _nearest_part(component: Component, model: Model, wait: float) -> Part:
    part = part_of(component, model.file)
    repair = replace(part.repair, delay=part.repair.delay + wait)
    if predictive := component.active_predictive:  # the failures that are seen coming cost a planned job
        looks = min(predictive.warning.expected / predictive.inspect_every, 1) if predictive.inspect_every else 1
        missed = 1 - predictive.detection * looks
        fixed_cost = missed * repair.cost + (1 - missed) * predictive.cost_per_job
        downtime = missed * repair.downtime + (1 - missed) * predictive.duration.expected
        repair = Work(Constant(downtime), 0.0, fixed_cost, 0.0, 0.0)
    return replace(part, repair=repair)
