"""The values of a model that a sweep or a search may change."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from mcmaint.errors import InputError, KeyProblem, suggestion
from mcmaint.model import paths
from mcmaint.model.fields import NEVER
from mcmaint.model.model import Model, component_path, naming, value_in
from mcmaint.model.numbers import positive, to_time

_WHOLE = ("stock", "size", "count", "need", "reorder_point", "order_quantity", "kijima")
_SHARED_BY_PLANS = ("time_unit", "objective", "currency", "name")


@dataclass(frozen=True)
class Parameter:
    path: str
    keys: paths.Keys

    @property
    def component(self) -> str | None:
        """The component whose preventive interval this is."""
        return self.keys[1] if self.keys[0] == "components" and self.keys[2:] == ("preventive", "interval") else None

    @property
    def is_interval(self) -> bool:
        return self.component is not None or (self.keys[0] == "shutdowns" and self.keys[2:] == ("interval",))

    @property
    def is_whole(self) -> bool:
        return self.keys[-1] in _WHOLE

    def setting(self, value: Any) -> dict[str, Any]:
        """The override for a value. An infinite or missing interval is never."""
        return {self.path: NEVER if self.is_interval and value in (None, math.inf) else value}

    def value_in(self, model: Model) -> Any:
        if self.keys[0] == "spares" and self.keys[2:] == ("reorder_point",):
            return model.file.spares[self.keys[1]].reorder_level
        return value_in(model, self.path)

    def normalised(self, model: Model, value: Any) -> Any:
        """The value in the model's units. Raises InputError if the model cannot take it."""
        found = self.value_in(model.with_values(self.setting(value)))
        return found if isinstance(found, int | float | str | None) and not isinstance(value, dict | list) else value


def parameter_at(model: Model, path: str) -> Parameter:
    """The value at this path, if a plan may change it."""
    with naming(model.source):
        keys = paths.split(path, model.document)
        if keys[0] in ("fleet", "plans", "optimise") or (keys[0] == "model" and keys[-1] in _SHARED_BY_PLANS):
            raise KeyProblem(path, "is not part of a maintenance plan; choose a value of a component, crew or store")
        if keys == ("model", "horizon") and model.file.model.horizon is None:
            raise KeyProblem(path, "can be varied only in a model that has one; add it, or give --horizon")
        paths.overridden(
            {keys[0]: model.document.get(keys[0], {})}, [(path, 0)]
        )  # names a component that does not exist
        section = paths.section_at(keys[:-1])
        if section and keys[-1] not in paths.keys_of(section):
            raise KeyProblem(path, f"unknown key; {suggestion(keys[-1], paths.keys_of(section))}")
        parameter = Parameter(path, keys)
        if parameter.component and not model.file.components[parameter.component].preventive:
            raise KeyProblem(path, "the component has no preventive job; add one, with its duration and cost")
        return parameter


def preventive_intervals(model: Model) -> list[Parameter]:
    """The interval of every component that has a preventive job."""
    names = [name for name, component in model.file.components.items() if component.preventive]
    return [
        Parameter(component_path(model, name, "preventive", "interval"), ("components", name, "preventive", "interval"))
        for name in names
    ]


def running_to_failure(model: Model, components: Iterable[str], parameters: Iterable[Parameter] = ()) -> Model:
    """The model without planned work on these components, and without the shutdowns among these parameters."""
    values = {component_path(model, name, "strategy"): "corrective" for name in components}
    return model.with_values(
        values | {each.path: NEVER for each in parameters if each.is_interval and not each.component}
    )


@dataclass(frozen=True)
class Decision:
    """A parameter and what it may become: one of `choices`, or else anything from `low` to `high`."""

    parameter: Parameter
    choices: tuple[Any, ...] = ()
    low: float = 0.0
    high: float = math.inf
    may_be_never: bool = False


def decisions_of(model: Model) -> list[Decision]:
    """What [optimise] lists, or else every preventive interval."""
    if not model.file.optimise:
        return [any_interval(model, parameter) for parameter in preventive_intervals(model)]
    try:
        return [_decision(model, path, given) for path, given in paths.flattened(model.file.optimise, ("from", "to"))]
    except InputError as error:
        raise InputError(f"{error} (in [optimise])") from None


def restricted_to(model: Model, decisions: list[Decision], intervals: Iterable[Any]) -> list[Decision]:
    """Each interval may take only these values, or never. A range or list in [optimise] narrows them further."""
    try:
        finite = (each for each in intervals if str(each).lower() not in (NEVER, "inf"))
        offered = sorted({positive(to_time(each, model.file.model.time_unit)) for each in finite})
    except ValueError as error:
        raise InputError(f"--intervals: {error}") from None
    if not offered or not any(each.parameter.is_interval for each in decisions):
        raise InputError('--intervals: needs intervals to search, and values for them, such as "1 mo,3 mo,1 y"')

    def restricted(decision: Decision) -> Decision:
        allowed: list[float | None] = [*offered, None]
        if decision.choices:
            allowed = [each for each in allowed if each in decision.choices]
        elif model.file.optimise:
            endless, low, high = decision.may_be_never, decision.low, decision.high
            allowed = [
                each for each in allowed if (endless if each is None else low <= each and (endless or each <= high))
            ]
        if not allowed:
            raise InputError(f"--intervals: none is allowed by [optimise] for {decision.parameter.path}; widen either")
        return Decision(decision.parameter, choices=tuple(allowed))

    return [restricted(each) if each.parameter.is_interval else each for each in decisions]


def any_interval(model: Model, parameter: Parameter) -> Decision:
    """The decision for an interval that [optimise] does not limit."""
    component = model.file.components[parameter.keys[1]]
    life = component.mean_life
    return Decision(parameter, low=life / 1000, high=life * 100, may_be_never=True)


def _decision(model: Model, path: str, given: Any) -> Decision:
    parameter = parameter_at(model, path)
    with naming(model.source):
        if parameter.keys == ("model", "horizon"):
            raise KeyProblem(path, "cannot be chosen, as plans are compared over one horizon; remove it")
        if isinstance(given, list) and given:
            return Decision(parameter, choices=tuple(parameter.normalised(model, value) for value in given))
        if not isinstance(given, dict) or set(given) != {"from", "to"}:
            raise KeyProblem(path, 'must be { from = …, to = … } or a list of choices, such as [500, 1000, "never"]')
        low, high = (parameter.normalised(model, given[end]) for end in ("from", "to"))
        endless = parameter.is_interval and high is None and low is not None
        high = low * 1e4 if endless else high
        if not all(isinstance(end, int | float) and not isinstance(end, bool) for end in (low, high)) or low > high:
            raise KeyProblem(path, "needs numbers with from at most to; for other values, give a list")
        return Decision(parameter, low=low, high=high, may_be_never=endless)
