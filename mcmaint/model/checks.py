"""Rules that span several keys: contradictions are refused, and keys without effect are pointed out."""

import math
from collections.abc import Iterator
from typing import Any

from mcmaint.digits import percent
from mcmaint.distributions import LogLogistic, Truncated
from mcmaint.errors import KeyProblem, listing, suggestion
from mcmaint.model.chain import chain_of
from mcmaint.model.numbers import LARGEST
from mcmaint.model.references import JOB_KINDS
from mcmaint.model.schema import CHARGED_BY, Component, Job, ModelFile, Section
from mcmaint.model.structure import Structure
from mcmaint.units import SECONDS, UNIT_NAMES, seconds_in

OFTEN = 0.1


def jobs_in(file: ModelFile) -> Iterator[tuple[str, Job]]:
    """Every job that is written down, in use or not, with its path."""
    for name, component in file.components.items():
        for kind in JOB_KINDS:
            if job := getattr(component, kind):
                yield f"components.{name}.{kind}", job
    for name, shutdown in file.shutdowns.items():
        yield f"shutdowns.{name}", shutdown


def contradictions(file: ModelFile) -> Iterator[KeyProblem]:
    """Keys that are each valid, but not together."""
    if not file.components and not file.fleet:
        yield KeyProblem("", "has no [components.NAME] and no [fleet]; `mcmaint init` writes a model to start from")
    yield from _check_header(file)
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
    if abs(component.load_exponent * math.log(component.load)) > math.log(LARGEST):
        yield KeyProblem(f"{path}.load", "to the power load_exponent is out of range; express load as a ratio near 1")


def cautions(file: ModelFile, structure: Structure) -> Iterator[str]:
    """Warnings about a valid model."""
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
    if long_run and (aged := [name for name, component in file.components.items() if component.age]):
        yield (
            f"the age of {listing(aged, 3)} does not affect long-run figures, which are the ones to choose intervals "
            "by; `mcmaint simulate --horizon` shows what it means for the coming years"
        )
    if fixed := [name for name, each in file.components.items() if each.life.is_constant and not each.stops]:
        mean = file.components[fixed[0]].life.expected
        yield (
            f"the life of {listing(fixed, 3)} is a constant, so it fails at exactly that age; if that is an MTBF, "
            f'write life = {{ dist = "exponential", mean = {mean:g} }}'
        )
    for name, shutdown in file.shutdowns.items():
        is_free = not (shutdown.cost_per_job or shutdown.cost_rate or shutdown.crew or shutdown.spare)
        if is_free and shutdown.interval and "restoration" not in shutdown.model_fields_set:
            yield (
                f"shutdowns.{name} makes its targets as new, at no cost; if it is only a pause, "
                "give it restoration = 0, and if not, its cost or restoration = 1"
            )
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


def often_skipped(path: str, share: float) -> str:
    """The warning for calendar work that finds its component with another job."""
    return (
        f"{path}: about {percent(share, 2)} of its calendar services are skipped, since it has a job on their date; "
        'shorten its jobs and waits, or use basis = "age"'
    )


def _share_skipped(component: Component, file: ModelFile) -> float:
    """Roughly, without queues."""
    interval, repair = component.interval_by("calendar"), component.corrective
    if not interval or not component.preventive:
        return 0.0
    if (covered := component.preventive.duration.expected // interval) >= 1:
        return covered / (covered + 1)
    store = file.spares[repair.spare] if repair.spare is not None else None
    stop = repair.duration.expected + (file.crews[repair.crew].delay.expected if repair.crew is not None else 0.0)
    stop += store.lead_time.expected if store and not store.stock else 0.0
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
