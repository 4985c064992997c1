"""The plans that a model's decisions allow, and ways of moving among them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from mcmaint.errors import InputError
from mcmaint.model.model import Model
from mcmaint.model.parameters import Decision
from mcmaint.search.axis import Axis
from mcmaint.search.packages import Bundle
from mcmaint.search.sweep_values import aligned_intervals, follows_calendar, life_span

Plan = list[Any]
"""One value per decision; None is an interval of never."""
_KEPT_PARTS = 8000
"""Races run plans again, so the latest models are kept, up to this many components in all."""


class PlanSpace:
    def __init__(self, model: Model, decisions: list[Decision], digits: int) -> None:
        self.model, self.digits = model, digits
        self.axes = [Axis(each, _typical(model, each), digits) for each in decisions]
        self.current = [each.parameter.value_in(model) for each in decisions]
        self.intervals = {name: place for place, each in enumerate(decisions) if (name := each.parameter.component)}
        """By component, the place of its preventive interval."""
        self.packages: dict[str, dict[str | None, int]] = {}
        """By package, the places of its members' multiples, and under None of its interval."""
        for place, parameter in enumerate(each.parameter for each in decisions):
            if parameter.keys[0] == "packages" and (parameter.member or parameter.is_interval):
                self.packages.setdefault(parameter.keys[1], {})[parameter.member] = place
        guided = {*self.intervals.values(), *(place for each in self.packages.values() for place in each.values())}
        self.unguided = [place for place in range(len(decisions)) if place not in guided]
        """The places of the decisions that no formula proposes, such as crews and stocks."""
        self._built: list[tuple[Plan, Model]] = []

    def nearest(self, plan: Plan) -> Plan:
        """With each value within its decision's range or choices."""
        return [axis.nearest(value) for axis, value in zip(self.axes, plan, strict=True)]

    def intervals_of(self, plan: Plan) -> dict[str, float]:
        """By component; infinite for never."""
        return {name: plan[place] or math.inf for name, place in self.intervals.items()}

    def with_intervals(self, plan: Plan, intervals: Mapping[str, float]) -> Plan:
        """The plan with these components' intervals, as near as they are allowed."""
        plan = list(plan)
        for name, interval in intervals.items():
            place = self.intervals[name]
            plan[place] = self.axes[place].nearest(None if interval == math.inf else float(f"{interval:.7g}"))
        return plan

    def with_bundles(self, plan: Plan, bundles: Mapping[str, Bundle]) -> Plan:
        """The plan with these packages' intervals and multiples."""
        plan = list(plan)
        for name, bundle in bundles.items():
            for member, place in self.packages[name].items():
                plan[place] = bundle.interval if member is None else bundle.every.get(member, plan[place])
        return plan

    def scaled(self, plan: Plan, factor: float, only_calendar: bool = False) -> Plan:
        """With all its intervals stretched alike, so that those that are multiples of another stay so."""
        moved = [
            axis.is_continuous and axis.decision.parameter.is_interval and value and (is_dated or not only_calendar)
            for axis, value, is_dated in zip(self.axes, plan, self._dated, strict=True)
        ]
        dated = [value for value, moves, is_dated in zip(plan, moved, self._dated, strict=True) if moves and is_dated]
        if dated:
            factor = float(f"{min(dated) * factor:.3g}") / min(dated)
        return [
            axis.nearest(float(f"{value * factor:.7g}") if is_dated else axis.tidy(value * factor)) if moves else value
            for axis, value, moves, is_dated in zip(self.axes, plan, moved, self._dated, strict=True)
        ]

    @cached_property
    def _dated(self) -> list[bool]:
        return [follows_calendar(self.model, axis.decision.parameter) for axis in self.axes]

    def values(self, plan: Plan) -> dict[str, Any]:
        """The plan as overrides by path."""
        settings = (axis.decision.parameter.setting(value) for axis, value in zip(self.axes, plan, strict=True))
        return {path: value for setting in settings for path, value in setting.items()}

    def allows(self, plan: Plan) -> bool:
        """Whether every value lies within its decision's range or choices."""
        return all(axis.nearest(value) == value for axis, value in zip(self.axes, plan, strict=True))

    def build(self, plan: Plan) -> Model | None:
        """None if the values contradict each other."""
        try:
            return self.require(plan)
        except InputError:
            return None

    def require(self, plan: Plan) -> Model:
        """The model under this plan."""
        model = next((model for earlier, model in self._built if earlier == plan), None)
        if model is None:
            try:
                model = self.model.with_values(self.values(plan))
            except InputError as error:
                raise InputError(
                    f"{error}{' (with the values in [optimise])' * bool(self.model.file.optimise)}"
                ) from None
            self._built = [(list(plan), model), *self._built[: min(_KEPT_PARTS // len(model.file.components), 10)]]
        return model

    def aligned(self, plan: Plan) -> list[list[float]]:
        """By decision, the allowed intervals near its own that line up with the plan's other calendar work."""
        model = self.build(plan) or self.model
        return [
            [
                each
                for each in aligned_intervals(model, axis.decision.parameter, value or axis.typical)[:5]
                if axis.nearest(each) == each
            ]
            if axis.is_continuous
            else []
            for axis, value in zip(self.axes, plan, strict=True)
        ]

    def strategies(self) -> list[tuple[int, str, list[int]]]:
        """(a strategy decision, one of its choices, the decisions that matter only under that choice)."""
        keys = [axis.decision.parameter.keys for axis in self.axes]
        found = [
            (place, job, [other for other, key in enumerate(keys) if key[:3] == (*keys[place][:2], job)])
            for place, axis in enumerate(self.axes)
            if keys[place][2:] == ("strategy",)
            for job in axis.decision.choices
            if job != "corrective"
        ]
        return [each for each in found if each[2]]

    def everything(self, most: int) -> list[Plan] | None:
        """All plans, if they are few."""
        options: list[Sequence[Any]] = []
        for axis in self.axes:
            if axis.is_continuous or axis.decision.intervals:
                return None
            options.append(axis.decision.choices or range(int(axis.decision.low), int(axis.decision.high) + 1))
        return list(map(list, itertools.product(*options))) if math.prod(map(len, options)) <= most else None


def changed(plan: Plan, place: int, value: Any) -> Plan:
    """The plan with one decision changed."""
    return [*plan[:place], value, *plan[place + 1 :]]


def _typical(model: Model, decision: Decision) -> float:
    return sum(life_span(model, decision.parameter)) / 3 if decision.parameter.is_interval else 1.0
