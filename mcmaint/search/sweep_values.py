"""Which parameter a sweep varies, and over which values."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from mcmaint.errors import InputError, listing
from mcmaint.formulas.guide import Guide, Weights
from mcmaint.model.fields import is_never
from mcmaint.model.model import Model, usage_at
from mcmaint.model.numbers import positive
from mcmaint.model.parameters import Parameter, any_interval, parameter_at, preventive_intervals, served_by
from mcmaint.model.toml_text import parse_value
from mcmaint.search.intervals import IntervalSolver
from mcmaint.search.whole_weeks import week_of

MOST_VALUES = 10_000


def swept_parameter(model: Model, path: str | None) -> Parameter:
    """The value at the path, or else the model's only preventive interval."""
    if path is not None:
        return parameter_at(model, path)
    intervals = preventive_intervals(model)
    if len(intervals) == 1:
        return intervals[0]
    if intervals:
        raise InputError(
            f"{model.source.name}: has several preventive intervals; choose one with --vary "
            f"({listing((each.path for each in intervals), 4)}), or find them all with `mcmaint optimise`"
        )
    raise InputError(
        f"{model.source.name}: has no preventive job whose interval could be swept; add one, such as "
        "preventive = { duration = 4, cost = 100 }, or name another value with --vary"
    )


def given_values(model: Model, parameter: Parameter, values: Iterable[Any]) -> list[Any]:
    """In the model's units. An interval of never is left out: it is the first row of the table anyway."""
    values = [value.item() if hasattr(value, "item") else value for value in values]
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"--values: give from 1 to {MOST_VALUES:,} values, not {len(values):,}")
    if not parameter.is_interval:
        return [parameter.normalised(model, value) for value in values]
    try:
        finite = [value for value in values if not is_never(value)]
        return [positive(parameter.time(model, value)) for value in finite]
    except ValueError as error:
        raise InputError(f"{model.source.name}: {parameter.path}: a swept value {error}") from None


def range_values(model: Model, parameter: Parameter, text: str) -> list[float]:
    """FROM:TO:STEP, both ends included. Decimal steps, so that 0.1:0.3:0.1 ends on 0.3."""
    try:
        ends = [parse_value(part) for part in text.split(":")]
        numbers = [parameter.time(model, end) if isinstance(end, str) else float(end) for end in ends]
        start, stop, step = (Decimal(repr(number)) for number in numbers)
        if not (start.is_finite() and stop.is_finite() and step.is_finite() and step > 0 and stop >= start):
            raise ValueError(text)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"--range: '{text}' is not FROM:TO:STEP, rising; write one such as 400:1000:50") from None
    count = int((stop - start) / step + Decimal("1e-9")) + 1
    if count > MOST_VALUES:
        raise InputError(f"--range: '{text}' makes over {MOST_VALUES:,} values; take a longer step")
    return [float(start + step * number) for number in range(count)]


def life_span(model: Model, parameter: Parameter) -> tuple[float, float]:
    """The operating times between which nearly all failures of the parts concerned fall."""
    components = [model.file.components[name] for name in served_by(model, parameter)]
    means = [each.mean_life for each in components]
    ends = np.array([each.life.quantile(np.array([0.001, 0.995])) / each.ageing_rate for each in components])
    lasts = np.maximum(ends[:, 1], 1.2 * np.array(means))
    last = lasts.min() if parameter.component else lasts.max()  # among one asset's modes, the first failure counts
    return float(np.clip(ends[:, 0].min(), min(means) / 30, min(means) * 0.7)), float(last)


def calendar_periods(model: Model) -> dict[tuple[str, str], float]:
    """The intervals of all calendar work, by section and name."""
    file = model.file
    periods = {("components", name): part.interval_by("calendar") for name, part in file.components.items()}
    periods = {owner: period for owner, period in periods.items() if owner[1] not in model.packaged}
    periods |= {("packages", name): package.interval for name, package in file.packages.items()}
    periods |= {("shutdowns", name): shutdown.interval for name, shutdown in file.shutdowns.items()}
    return {owner: period for owner, period in periods.items() if period}


def follows_calendar(model: Model, parameter: Parameter) -> bool:
    """Whether this is the interval of calendar work."""
    job = model.file.components[parameter.component].preventive if parameter.component else None
    return job.basis == "calendar" if job else parameter.is_interval


def aligned_intervals(model: Model, parameter: Parameter, near: float) -> list[float]:
    """Calendar intervals that line up with other calendar work, and so share its stops. The nearest come first."""
    if not follows_calendar(model, parameter):
        return []
    others = {period for owner, period in calendar_periods(model).items() if owner != parameter.keys[:2]}
    week = week_of(model, parameter.component) if parameter.component else None
    others |= {week} if week else set()
    found = {period * factor for period in others for factor in (1 / 4, 1 / 2, 1, 2, 3, 4, 6, 12)}
    found |= {period * max(round(near / period), 1) for period in others}
    found -= {week / 4, week / 2} if week else set()
    return sorted(found, key=lambda value: (abs(math.log(value / near)) - 0.5 * (value in others), value))


def guided_interval(model: Model, parameter: Parameter) -> float:
    """A component's best interval by the nearest formula; infinite for never."""
    name = parameter.keys[1]
    solver = IntervalSolver(Guide(model), {name: any_interval(model, parameter)}, digits=7)
    return solver.solve(Weights.of(model.file), refinements=1).intervals[name]


def usual_intervals(model: Model, parameter: Parameter, guess: float) -> list[float]:
    """A dozen or so round values across the life's quantiles, that also show the curve around a likely optimum."""
    low, high = life_span(model, parameter)
    if 0 < guess < math.inf:
        low, high = min(low, 0.6 * guess), float(np.clip(high, 1.2 * guess, 3 * guess))
    usage = usage_at(model, parameter.keys)
    scale = usage.per_time if usage else 1.0  # they are round in the unit that people count
    low, high = low * scale, high * scale
    rough = (high - low) / 14
    decade = 10.0 ** math.floor(math.log10(rough))
    step = decade * min(factor for factor in (1, 2, 2.5, 5, 10) if factor * decade >= rough * 0.9)
    return [
        float(f"{step * n:.10g}") / scale for n in range(max(math.floor(low / step), 1), math.ceil(high / step) + 1)
    ]


def usual_values(model: Model, parameter: Parameter) -> list[Any]:
    """Values around the current one that the model accepts."""
    current = parameter.value_in(model)
    if isinstance(current, bool) or not isinstance(current, int | float) or not (current or parameter.is_whole):
        raise InputError(
            f"{model.source.name}: {parameter.path} has no value to sweep around; give --values or --range"
        )
    if parameter.is_whole:
        step = max(round(current / 5), 1)
        return accepted(model, parameter, [int(current) + step * n for n in range(-6, 7)])
    return accepted(model, parameter, [float(f"{current * n:.10g}") for n in (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4)])


def accepted(model: Model, parameter: Parameter, values: Iterable[Any]) -> list[Any]:
    """Those of the values that the model can take."""

    def takes(value: Any) -> bool:
        try:
            model.with_values(parameter.setting(value))
        except InputError:
            return False
        return True

    return [value for value in values if takes(value)]
