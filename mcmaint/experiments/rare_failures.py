"""Finds failures too rare for a run to have seen, yet costly enough to matter. No standard error can show those."""

import math
from collections.abc import Iterator

from mcmaint.model.model import Model
from mcmaint.model.schema import Component

_FEW = 10


def overlooked(model: Model, time: float, cost_error: float, availability_error: float) -> Iterator[str]:
    """The components whose expected failures in `time`, all histories together, are few but would shift a figure."""
    file, structure = model.file, model.structure
    for name, component in file.components.items():
        parts, repair = structure.copies[name], component.corrective
        rate = len(parts) * _failure_rate(model, component, parts[0])
        if 0 < rate * time < _FEW and not component.life.is_constant:
            down = min(repair.duration.expected, file.model.horizon or math.inf)
            costly = rate * (repair.cost_per_job + repair.cost_rate * down) > cost_error
            if costly or (rate * down > availability_error and (component.stops or _is_in_series(model, parts[0]))):
                yield name


def _failure_rate(model: Model, component: Component, part: int) -> float:
    """Roughly: the part alone, made new by whatever planned work comes soonest."""
    horizon, life, speed = model.file.model.horizon, component.life, component.ageing_rate
    planned = [job for name, job in model.file.shutdowns.items() if part in model.structure.targets[name]]
    periods = [job.interval for job in (component.active_preventive, *planned) if job and job.interval]
    period = min(periods, default=math.inf)
    if horizon and horizon < period:
        start = max(component.ages)
        hazard = float(life.log_survival(start)) - float(life.log_survival(start + horizon * speed))
        return hazard / horizon if math.isfinite(hazard) else 1 / horizon
    return float(life.cdf(period * speed) / life.partial_mean(period * speed)) * speed


def _is_in_series(model: Model, node: int) -> bool:
    structure = model.structure
    while node in structure.parent:
        node = structure.parent[node]
        if structure.assembly(node).need < len(structure.assembly(node).members):
            return False
    return node == structure.root or (bool(structure.paths) and all(node in path for path in structure.paths))
