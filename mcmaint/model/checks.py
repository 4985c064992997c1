"""Rules that span several keys."""

import math
from collections.abc import Iterator

from mcmaint.errors import KeyProblem, listing
from mcmaint.model.chain import chain_of
from mcmaint.model.last_done import faults_in_dates
from mcmaint.model.numbers import LARGEST
from mcmaint.model.references import JOB_KINDS
from mcmaint.model.schema import Component, Job, ModelFile
from mcmaint.units import UNIT_NAMES, seconds_in


def jobs_in(file: ModelFile) -> Iterator[tuple[str, Job]]:
    """Every job that is written down, in use or not, with its path."""
    for name, component in file.components.items():
        for kind in JOB_KINDS:
            if job := getattr(component, kind):
                yield f"components.{name}.{kind}", job
    for name, shutdown in file.shutdowns.items():
        yield f"shutdowns.{name}", shutdown
    for name, package in file.packages.items():
        yield f"packages.{name}", package.set_up


def contradictions(file: ModelFile) -> Iterator[KeyProblem]:
    """Keys that are each valid, but not together."""
    if not file.components and not file.fleet:
        yield KeyProblem("", "has no [components.NAME] and no [fleet]; `mcmaint init` writes a model to start from")
    yield from _check_header(file)
    yield from _check_system(file)
    yield from _check_calendars(file)
    yield from _check_endless(file)
    yield from faults_in_dates(file)
    for name, component in file.components.items():
        yield from _check_component(f"components.{name}", component)
    if file.fleet:
        try:
            chain_of(file.fleet)
        except KeyProblem as problem:
            yield problem


def _check_header(file: ModelFile) -> Iterator[KeyProblem]:
    header = file.model
    if not header.time_unit.strip():
        yield KeyProblem("model.time_unit", f"is empty; use {UNIT_NAMES}, or a usage unit such as km")
    if header.horizon is None and header.objective == "lcc" and not header.discount_rate:
        yield KeyProblem("model.objective", "lcc is summed over time; add a horizon or a discount_rate to [model]")
    if header.discount_rate and seconds_in(header.time_unit) is None:
        problem = f"is per year, but the model counts in {header.time_unit}; remove it, or use {UNIT_NAMES}"
        yield KeyProblem("model.discount_rate", problem)


def _check_component(path: str, component: Component) -> Iterator[KeyProblem]:
    if component.strategy and getattr(component, component.strategy) is None:
        yield KeyProblem(
            f"{path}.strategy", f"is {component.strategy}, but it has no {component.strategy} job; add one"
        )
    if len(component.ages) != (component.count or 1):
        problem = (
            f"lists {len(component.ages)} values for {component.count or 1} copies; give one for each, or one for all"
        )
        yield KeyProblem(f"{path}.age", problem)
    if abs(component.load_exponent * math.log(component.load)) > math.log(LARGEST):
        yield KeyProblem(f"{path}.load", "to the power load_exponent is out of range; express load as a ratio near 1")


def _check_system(file: ModelFile) -> Iterator[KeyProblem]:
    system = file.system
    if system.paths and any(each.capacity for each in file.parts_and_groups):
        yield KeyProblem("system.paths", "takes no capacities; describe the plant by groups, or drop them")
    if system.independent and (system.paths or system.need):
        yield KeyProblem("system.independent", "cannot be combined with paths or need; put those members in a group")
    for name, shutdown in file.shutdowns.items():
        key = f"shutdowns.{name}"
        if bool(shutdown.dates) == ("interval" in shutdown.model_fields_set) or (shutdown.dates and shutdown.first):
            yield KeyProblem(f"{key}.interval", "give either an interval, or dates such as [2027-02-01]")
        elif shutdown.dates and not (file.model.start and file.model.horizon and seconds_in(file.model.time_unit)):
            yield KeyProblem(f"{key}.dates", "need a start date and a horizon in [model]; add them, or use an interval")


def _check_calendars(file: ModelFile) -> Iterator[KeyProblem]:
    header = file.model
    for name, calendar in file.calendars.items():
        key = f"calendars.{name}"
        if not seconds_in(header.time_unit):
            yield KeyProblem(
                key, f"needs a model that counts time, not {header.time_unit}; give components a usage instead"
            )
        elif not header.start and header.horizon and any(first[0] for first, _ in calendar.closed):
            yield KeyProblem(f"{key}.closed", "has dates with a year, which need model.start; add it, or drop the year")
        elif (hours := file.open_time(name)) and not (hours.share and hours.starts[0] < (header.horizon or math.inf)):
            crews = [crew for crew, keys in file.crews.items() if keys.calendar == name]
            when = " within the horizon" if hours.share else ""
            consequence = f", so the crew {listing(crews)} can never work" if crews else ""
            if not hours.share or crews or file.system.calendar == name:
                yield KeyProblem(key, f"is never open{when}{consequence}; give it hours, or close fewer days")


def _check_endless(file: ModelFile) -> Iterator[KeyProblem]:
    times = [(f"{path}.duration", job.duration) for path, job in jobs_in(file)]
    times += [(f"spares.{name}.lead_time", store.lead_time) for name, store in file.spares.items()]
    for key, time in times if file.model.horizon is None else ():
        if time.is_constant and time.expected == math.inf:
            yield KeyProblem(key, 'is "never", so there is no long run; set a horizon, such as "10 y"')
