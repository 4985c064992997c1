"""Refuses at once a history that would take hours."""

from collections.abc import Iterator
from typing import NamedTuple

from mcmaint.errors import InputError
from mcmaint.model.model import Model
from mcmaint.units import seconds_in

MOST_REPEATS = 1e9
"""Of one thing within a horizon. A history then takes a minute, and a run needs many."""
MOST_BRIEF_REPEATS = 1e7
"""Of something that comes more than once a second, which is a slip of the unit and no plan."""


class TooManyEvents(InputError):
    """Something repeats so often that no run would end."""


class _Repeat(NamedTuple):
    key: str
    period: float
    copies: int
    life: float
    """The long run must cover at least this."""


def refuse_endless_history(model: Model) -> None:
    """Raise TooManyEvents, naming the key."""
    header = model.file.model
    for repeat in _repeats(model):
        times = repeat.copies * (header.horizon or repeat.life) / repeat.period
        is_brief = repeat.period * (seconds_in(header.time_unit) or 1000) < 1
        if (is_brief and times >= MOST_BRIEF_REPEATS) or (header.horizon and times > MOST_REPEATS):
            span, fix = ("the horizon", ", or shorten the horizon") if header.horizon else ("one life", "")
            raise TooManyEvents(
                f"{model.source.name}: {repeat.key}: comes round {times:.0e} times in {span}, which would take hours "
                f"to simulate; check its unit ({header.time_unit}) and lengthen it{fix}"
            )


def _repeats(model: Model) -> Iterator[_Repeat]:
    longest = max(component.mean_life for component in model.file.components.values())
    for name, component in model.file.components.items():
        preventive, predictive, hidden = component.active_preventive, component.active_predictive, component.hidden
        periods = {"predictive.inspect_every": predictive.inspect_every if predictive else None}
        if hidden:
            periods["hidden.inspect_every"] = hidden.inspect_every
        else:
            periods["life"] = component.mean_life + component.corrective.duration.expected
        if preventive and preventive.interval:
            pause = preventive.duration.expected if preventive.basis == "age" else 0.0
            periods["preventive.interval"] = preventive.interval + pause
        for key, period in periods.items():
            if period:
                yield _Repeat(f"components.{name}.{key}", period, component.count or 1, component.mean_life)
    for name, shutdown in model.file.shutdowns.items():
        if shutdown.interval:
            yield _Repeat(f"shutdowns.{name}.interval", shutdown.interval, 1, longest)
    for name, package in model.file.packages.items():
        if package.interval:
            yield _Repeat(f"packages.{name}.interval", package.interval, 1, longest)
    yield _Repeat("system.demand.step", model.file.system.demand.step, 1, longest)
