"""The plans that a model's decisions allow, and where a search among them starts."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from mcmaint.errors import InputError
from mcmaint.model.model import Model
from mcmaint.model.parameters import Decision
from mcmaint.search.axis import Axis
from mcmaint.search.isolated import isolated_optimum
from mcmaint.search.sweep_values import aligned_intervals, calendar_periods, follows_calendar, life_span

Plan = list[Any]
"""One value per decision; None is an interval of never."""

_FEW_COMBINATIONS = 48


class PlanSpace:
    def __init__(self, model: Model, decisions: list[Decision], digits: int) -> None:
        self.model = model
        self.axes = [Axis(each, _typical(model, each), digits) for each in decisions]
        self.current = [each.parameter.value_in(model) for each in decisions]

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
            return self.model.with_values(self.values(plan))
        except InputError:
            return None

    def starts(self) -> list[Plan]:
        """Each component's own optimum comes first, under several prices of its downtime; then the model as it is."""
        current = [axis.nearest(value) for axis, value in zip(self.axes, self.current, strict=True)]

        def start(weight: float) -> Plan:
            names = [axis.decision.parameter.component for axis in self.axes]
            optima = [isolated_optimum(self.model, name, weight) if name else None for name in names]
            return [
                value if best is None else axis.nearest(None if best == math.inf else axis.tidy(best))
                for axis, value, best in zip(self.axes, current, optima, strict=True)
            ]

        first, *others = map(start, (1.0, 0.1, 4.0))
        return [first, *others, *self._aligned_start(first), *self._aligned_start(others[0]), current]

    def _aligned_start(self, plan: Plan) -> list[Plan]:
        """The plan with its calendar intervals moved to multiples of one period, so that they share their stops."""
        dated = [
            follows_calendar(self.model, axis.decision.parameter) and bool(value)
            for axis, value in zip(self.axes, plan, strict=True)
        ]
        values = sorted(value for value, is_dated in zip(plan, dated, strict=True) if is_dated)
        if not values:
            return []
        periods = [float(f"{value:.3g}") for value in (values[0], values[len(values) // 2])]
        return [
            [
                axis.nearest(period * max(round(value / period), 1)) if is_dated else value
                for axis, value, is_dated in zip(self.axes, plan, dated, strict=True)
            ]
            for period in (*periods, *list(calendar_periods(self.model).values())[:2])
        ]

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

    def everything(self) -> list[Plan] | None:
        """All plans, if they are few."""
        options: list[Sequence[Any]] = []
        for axis in self.axes:
            if axis.is_continuous:
                return None
            options.append(axis.decision.choices or range(int(axis.decision.low), int(axis.decision.high) + 1))
        return (
            list(map(list, itertools.product(*options))) if math.prod(map(len, options)) <= _FEW_COMBINATIONS else None
        )


def changed(plan: Plan, place: int, value: Any) -> Plan:
    """The plan with one decision changed."""
    return [*plan[:place], value, *plan[place + 1 :]]


def _typical(model: Model, decision: Decision) -> float:
    return sum(life_span(model, decision.parameter)) / 3 if decision.parameter.is_interval else 1.0
