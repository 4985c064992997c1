"""Rules that span several keys: contradictions are refused, and keys without effect are pointed out."""

import math
from collections.abc import Iterator
from typing import Any

from mcmaint.distributions import LogLogistic, Truncated
from mcmaint.errors import KeyProblem, suggestion
from mcmaint.model.chain import chain_of
from mcmaint.model.numbers import LARGEST
from mcmaint.model.references import JOB_KINDS
from mcmaint.model.schema import CHARGED_BY, Component, Job, ModelFile, Section
from mcmaint.model.structure import Structure
from mcmaint.units import SECONDS, UNIT_NAMES, seconds_in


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
    if header.horizon is None and header.discount_rate:
        yield KeyProblem("model.discount_rate", 'needs a horizon; add one, such as horizon = "10 y"')
    if header.horizon is None and header.objective == "lcc":
        yield KeyProblem("model.objective", "lcc is summed over a horizon; add model.horizon or --horizon")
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
    unit, long_run = file.model.time_unit, file.model.horizon is None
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
        if component.age and long_run:
            yield f"{path}.age does not affect long-run figures; set a horizon to count it"
        if not component.stops and structure.needed_parts.isdisjoint(structure.copies[name]):
            yield f"{path} is outside the [system] and stops nothing, so it only adds cost"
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
