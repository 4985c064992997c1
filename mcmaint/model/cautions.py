"""Warnings about a valid model: keys without effect, and keys that probably do not mean what they say."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from mcmaint.digits import percent
from mcmaint.distributions import LogLogistic, Truncated
from mcmaint.errors import listing, suggestion
from mcmaint.model.calendars import OpenTime
from mcmaint.model.checks import jobs_in
from mcmaint.model.numbers import LARGEST
from mcmaint.model.output import full_output, has_partial_output
from mcmaint.model.schema import CHARGED_BY, Component, ModelFile, PlannedJob, Section
from mcmaint.model.structure import Structure
from mcmaint.units import SECONDS, seconds_in

OFTEN = 0.1


def cautions(file: ModelFile, structure: Structure, has_register: bool) -> Iterator[str]:
    """Warnings about a valid model. A register's ages are there for its schedule, and need none."""
    yield from _distribution_cautions(file, "")
    unit, long_run = file.model.time_unit, file.model.horizon is None and not file.model.discount_rate
    if seconds_in(unit) is None and (hint := suggestion(unit, SECONDS)).startswith("did") and len(unit) > 3:
        yield f"model.time_unit: '{unit}' is taken as a usage unit, like km; {hint}"
    for name, component in file.components.items():
        path, preventive, predictive = f"components.{name}", component.preventive, component.predictive
        if preventive and preventive.first is not None and preventive.basis == "age":
            yield f'{path}.preventive.first has no effect unless basis = "calendar"'
        if predictive and predictive.inspection_cost and predictive.inspect_every is None:
            yield f"{path}.predictive.inspection_cost has no effect without inspect_every"
        if predictive and predictive.install_cost and long_run:
            yield (
                f"{path}.predictive.install_cost is paid once, so it vanishes in the long run; "
                f"set a horizon to count it"
            )
        if (share := _share_skipped(component, file)) > OFTEN:
            yield often_skipped(path, share)
        if not component.stops and structure.needed_parts.isdisjoint(structure.copies[name]):
            yield f"{path} is outside the [system] and stops nothing, so it only adds cost"
    if (
        long_run
        and not has_register
        and (aged := [name for name, component in file.components.items() if any(component.ages)])
    ):
        yield (
            f"the age of {listing(aged, 3)} does not affect long-run figures, which are the ones to choose intervals "
            "by; `mcmaint schedule` and `mcmaint simulate --horizon` start from it"
        )
    if fixed := [name for name, each in file.components.items() if each.life.is_constant and not each.stops]:
        mean = file.components[fixed[0]].life.expected
        yield (
            f"the life of {listing(fixed, 3)} is a constant, so it fails at exactly that age; if that is an MTBF, "
            f'write life = {{ dist = "exponential", mean = {mean:g} }}'
        )
    for name, shutdown in file.shutdowns.items():
        is_free = not (shutdown.cost_per_job or shutdown.cost_rate or shutdown.crew or shutdown.spare)
        if is_free and (shutdown.interval or shutdown.dates) and "restoration" not in shutdown.model_fields_set:
            yield (
                f"shutdowns.{name} makes its targets as new, at no cost; for a pause, give it "
                "restoration = 0 or use a calendar; for real work, give its cost or restoration = 1"
            )
    yield from _operating_cautions(file, structure)
    yield from _crew_hour_cautions(file)
    for name, group in file.groups.items():
        if group.standby and group.need is None:
            yield f"groups.{name}.standby has no effect while every member is needed; set need"
    for name, crew in file.crews.items():
        for key, kinds in CHARGED_BY.items():
            if getattr(crew, key) and crew.kind not in kinds:
                yield (
                    f"crews.{name}.{key} is not charged, because the crew's kind is {crew.kind}, "
                    f"not {' or '.join(kinds)}"
                )
    for key, section in (("crew", "crews"), ("spare", "spares")):
        used = {getattr(job, key) for _, job in jobs_in(file)}
        for name in getattr(file, section):
            if name not in used:
                yield f'{section}.{name} is used by no job; add {key} = "{name}" to one'


def _operating_cautions(file: ModelFile, structure: Structure) -> Iterator[str]:
    system = file.system
    if has_partial_output(file) and (most := full_output(file, structure)) < 1 - 1e-9:
        reason = "a group adds up its members' capacities only if it has a need below their number"
        if system.independent:
            reason += ", and each independent asset must meet the demand on its own"
        yield f"with everything working, the plant delivers only {percent(most)} of the demand at its peak; {reason}"
    if "demand" in system.model_fields_set and not has_partial_output(file):
        yield "system.demand has no effect without a capacity"
    if system.independent and "when_down" in system.model_fields_set and system.when_down == "suspend":
        yield "system.when_down has no effect on independent assets, which always run on"
    may_idle = {
        part
        for each in structure.assemblies
        if each.standby
        for node in each.members
        for part in structure.parts_below(node)
    }
    for name, component in file.components.items():
        for key in ("start_failure", "idle_ageing"):
            if getattr(component, key) and may_idle.isdisjoint(structure.copies[name]):
                yield f"components.{name}.{key} has no effect outside a standby group"
    used = {system.calendar, *(crew.calendar for crew in file.crews.values())}
    used |= {getattr(job, "window", None) for _, job in jobs_in(file)}
    for name, calendar in file.calendars.items():
        if name not in used:
            yield f'calendars.{name} is not used; add calendar = "{name}" to [system] or a crew, or make it a window'
        elif not file.model.horizon and any(first[0] for first, _ in calendar.closed):
            yield (
                f"calendars.{name}.closed: days with a year do not affect long-run figures; drop the year if they recur"
            )


def _crew_hour_cautions(file: ModelFile) -> Iterator[str]:
    """Planned work that its crew's hours hold up while the plant wants to run."""
    plant, stray, paused = file.open_time(file.system.calendar), [], []
    is_priced = file.model.benefit or any(each.downtime_cost for each in file.parts_and_groups)
    for path, job in jobs_in(file):
        on_duty = file.open_time(file.crews[job.crew].calendar) if job.crew and isinstance(job, PlannedJob) else None
        if not on_duty or not isinstance(job, PlannedJob):
            continue
        if window := file.open_time(job.window):
            stray += [path] * (_overlap(window, on_duty) < 1e-9)
        elif job.duration.expected > 0.25 * on_duty.before[-1] / len(on_duty.starts):
            paused += [path] * bool(is_priced and (not plant or _overlap(plant, on_duty) < 0.9))
    if stray:
        yield (
            f"{listing(stray, 3)}: the crew is never on duty in the window, so the work starts after it; change either"
        )
    if paused:
        yield (
            f"{listing(paused, 3)} may start late in the crew's day and then keep the part down overnight, which costs "
            'much production; if such work starts in the morning, add a calendar with hours = "Mon-Fri 07:00-08:00" '
            "and name that as its window"
        )


_overlap = lru_cache(maxsize=64)(OpenTime.overlap)


def often_skipped(path: str, share: float) -> str:
    """The warning for calendar work that finds its component with another job."""
    return (
        f"{path}: about {percent(share, 2)} of its calendar services are skipped, since it has a job on their date; "
        'shorten its jobs and waits, or use basis = "age"'
    )


def _share_skipped(component: Component, file: ModelFile) -> float:
    """Roughly, without queues."""
    interval, repair = component.interval_by("calendar"), component.corrective
    if (
        not interval
        or not component.preventive
        or math.inf in (component.preventive.duration.expected, repair.duration.expected)
    ):
        return 0.0
    if (covered := component.preventive.duration.expected // interval) >= 1:
        return covered / (covered + 1)
    store = file.spares[repair.spare] if repair.spare is not None else None
    stop = repair.duration.expected + (file.crews[repair.crew].delay.expected if repair.crew is not None else 0.0)
    stop += store.lead_time.expected if store and not store.stock else 0.0
    stop = min(stop, LARGEST)
    if stop < OFTEN * min(interval, component.mean_life) / 10:
        return 0.0
    age = interval * component.ageing_rate
    failure_rate = float(component.life.cdf(age) / component.life.partial_mean(age)) * component.ageing_rate
    return stop * failure_rate / (1 + stop * failure_rate)


def _distribution_cautions(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, Truncated) and value.share_cut > 0.01:
        yield (
            f"{path}: {100 * value.share_cut:.3g} % of this {value.name} distribution lies below zero and is "
            f"truncated, which raises its mean to {value.expected:.5g}; a lognormal may suit better"
        )
    elif isinstance(value, LogLogistic) and value.shape <= 2:
        yield f"{path}: a loglogistic shape of 2 or less has infinite variance, so standard errors may be too small"
    elif isinstance(value, Section | dict | list):
        items = enumerate(value, 1) if isinstance(value, list) else dict(value).items()
        for key, inner in items:
            yield from _distribution_cautions(inner, f"{path}.{key}" if path else str(key))
