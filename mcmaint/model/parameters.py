"""The values of a model that a sweep or a search may change."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

from mcmaint.errors import InputError, KeyProblem, listing, suggestion
from mcmaint.model import paths
from mcmaint.model.fields import NEVER, is_never
from mcmaint.model.model import Model, clock_time_per_unit, component_path, naming, time_in, usage_at, value_in
from mcmaint.model.numbers import positive

_WHOLE = ("stock", "size", "count", "need", "reorder_point", "order_quantity", "kijima")
MOST_MULTIPLE = 1200
_SHARED_BY_PLANS = ("time_unit", "objective", "currency", "name")
_SETS_USAGE = ("basis", "calendar", "hours", "closed", "usage", "runs_while_down")
_MOST_COMBINATIONS = 64


@dataclass(frozen=True)
class Parameter:
    path: str
    keys: paths.Keys

    @property
    def component(self) -> str | None:
        """The component whose preventive interval this is."""
        return self.keys[1] if self.keys[0] == "components" and self.keys[2:] == ("preventive", "interval") else None

    @property
    def member(self) -> str | None:
        """The member of a package whose multiple this is."""
        return self.keys[3] if self.keys[0] == "packages" and self.keys[2:-1] == ("every",) else None

    @property
    def is_interval(self) -> bool:
        is_shared = self.keys[0] in ("shutdowns", "packages") and self.keys[2:] == ("interval",)
        return is_shared or self.component is not None

    @property
    def is_whole(self) -> bool:
        return self.member is not None or self.keys[-1] in _WHOLE

    def setting(self, value: Any) -> dict[str, Any]:
        """The override for a value. An infinite or missing interval is never."""
        return {self.path: NEVER if (self.is_interval or self.member) and value in (None, math.inf) else value}

    def value_in(self, model: Model) -> Any:
        if self.keys[0] == "spares" and self.keys[2:] == ("reorder_point",):
            return model.file.spares[self.keys[1]].reorder_level
        if self.member:
            return model.file.packages[self.keys[1]].multiple(self.member)
        if self.component:
            return paths.value_at(model.file, self.keys)
        return value_in(model, self.path)

    def time(self, model: Model, value: Any) -> float:
        """A time or an amount of usage, in the model's unit. Raises ValueError."""
        return time_in(model, self.keys, value)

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
        if parameter.component in model.packaged:
            package = model.packaged[parameter.keys[1]].package
            raise KeyProblem(path, f"is unused, since a package sets the dates; choose packages.{package}.interval")
        return parameter


def package_interval(model: Model, name: str) -> Parameter:
    keys = ("packages", name, "interval")
    return Parameter(paths.joined(keys, model.document), keys)


def preventive_intervals(model: Model) -> list[Parameter]:
    """The interval of every package, and of every other preventive job."""
    names = [name for name, each in model.file.components.items() if each.preventive and name not in model.packaged]
    own = [
        Parameter(component_path(model, name, "preventive", "interval"), ("components", name, "preventive", "interval"))
        for name in names
    ]
    return [*own, *(package_interval(model, name) for name in model.file.packages)]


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
    intervals: tuple[float, ...] = ()
    """For a multiple, the only intervals that it may come to."""


def decisions_of(model: Model) -> list[Decision]:
    """What [optimise] lists, or else every preventive interval and every multiple in a package."""
    if not model.file.optimise:
        packages = model.file.packages.items()
        multiples = [("packages", name, "every", member) for name, package in packages for member in package.members]
        return [
            *(any_interval(model, parameter) for parameter in preventive_intervals(model)),
            *(
                Decision(Parameter(paths.joined(keys, model.document), keys), (), 1, MOST_MULTIPLE, True)
                for keys in multiples
            ),
        ]
    try:
        return [_decision(model, path, given) for path, given in paths.flattened(model.file.optimise, ("from", "to"))]
    except InputError as error:
        raise InputError(f"{error} (in [optimise])") from None


def refuse_changing_usage(model: Model, decisions: list[Decision]) -> None:
    """A search counts in time, so the kilometres in that time must be the same in all its plans."""
    options = {
        each.parameter.path: each.choices
        for each in decisions
        if each.choices and each.parameter.keys[-1] in _SETS_USAGE
    }
    if not options:
        return
    usages = {each.parameter: usage for each in decisions if (usage := usage_at(model, each.parameter.keys))}
    if not usages:
        return
    for values in islice(product(*options.values()), _MOST_COMBINATIONS):
        try:
            plan = model.with_values(dict(zip(options, values, strict=True)))
        except InputError:
            continue  # the search skips such a plan too
        for parameter, usage in usages.items():
            if usage_at(plan, parameter.keys) != usage:
                raise InputError(
                    f"{model.source.name}: [optimise] cannot search {listing(options, 3)} together with "
                    f"{parameter.path}, as that changes how long its {usage.unit} take; "
                    "optimise once for each choice, with --set"
                )


def restricted_to(model: Model, decisions: list[Decision], intervals: Iterable[Any]) -> list[Decision]:
    """Each interval may take only these values, or never. A range or list in [optimise] narrows them further."""
    finite = [each for each in intervals if not is_never(each)]
    if not finite or not any(each.parameter.is_interval for each in decisions):
        raise InputError('--intervals: needs intervals to search, and values for them, such as "1 mo,3 mo,1 y"')
    usable: set[Any] = set()
    faults: dict[Any, str] = {}

    def offered_to(parameter: Parameter) -> list[float]:
        """Where some parts count kilometres and others do not, each takes what it can."""
        times = set()
        for each in finite:
            try:
                times.add(positive(parameter.time(model, each)))
                usable.add(each)
            except ValueError as error:
                faults[each] = str(error)
        return sorted(times)

    def restricted(decision: Decision) -> Decision:
        if decision.parameter.member:
            return replace(decision, intervals=tuple(offered_to(package_interval(model, decision.parameter.keys[1]))))
        if not decision.parameter.is_interval:
            return decision
        allowed: list[float | None] = [*offered_to(decision.parameter), None]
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

    found = list(map(restricted, decisions))
    for each in (each for each in finite if each not in usable):
        raise InputError(f"--intervals: {faults[each]}")
    return found


def any_interval(model: Model, parameter: Parameter) -> Decision:
    """The decision for an interval that [optimise] does not limit."""
    lives = [model.file.components[name].mean_life for name in served_by(model, parameter)]
    return Decision(parameter, low=min(lives) / 1000, high=max(lives) * 100, may_be_never=True)


def served_by(model: Model, interval: Parameter) -> list[str]:
    """The components that the planned work with this interval restores."""
    (section, name), structure = interval.keys[:2], model.structure
    if section == "packages":
        return [component for component, membership in model.packaged.items() if membership.package == name]
    if section == "shutdowns":
        parts = [*structure.targets[name], *structure.renewed_by(model.file.shutdowns[name])]
    else:
        job = model.file.components[name].preventive
        parts = [structure.copies[name][0], *(structure.renewed_by(job) if job else ())]
    return list(dict.fromkeys(structure.owners[part] for part in parts))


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


def reading_aids(model: Model, parameters: Sequence[Parameter]) -> dict[str, Any]:
    """What a result's meta needs to show these values as people count them.

    By path: a usage unit, with how many of it make one of the model's; and the clock's time per unit of operating time.
    """
    usages = {each.path: (usage.unit, usage.per_time) for each in parameters if (usage := usage_at(model, each.keys))}
    clocks = {each.path: time for each in parameters if (time := clock_time_per_unit(model, each.keys)) > 1}
    return {"usage": usages, "clock_time_per_unit": clocks, "has_fixed_lives": model.file.has_fixed_lives}
