"""How old each part is at each of its planned jobs, and so how likely it is to have failed by then."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mcmaint.distributions import Distribution, by_draw
from mcmaint.figures import Array
from mcmaint.model.model import Model
from mcmaint.planning.due import DueJob


@dataclass(frozen=True)
class Ages:
    """By due job; NaN for one that is not on a part."""

    before: Array
    """Just after the part's previous job, or at the start."""
    at: Array
    after: Array
    speed: Array
    """Age gained per unit of clock time, on average."""


def ages_at(model: Model, jobs: Sequence[DueJob]) -> Ages:
    file, structure = model.file, model.structure
    components = [file.components[name] for name in structure.owners]
    idle = {
        part
        for group in structure.assemblies
        for member in (group.members[group.duty :] if group.standby else ())
        for part in structure.parts_below(member)
    }
    rates = [each.ageing_rate * (each.idle_ageing if part in idle else 1) for part, each in enumerate(components)]
    hours = file.open_time(file.system.calendar)
    times = np.array([job.time for job in jobs])
    clocks = np.column_stack([hours.until(times) if hours else times, times]).tolist()
    ages = [age for component in file.components.values() for age in component.ages]
    since, untouched = [0.0] * len(ages), [0.0] * len(ages)
    found = np.full((4, len(jobs)), np.nan)
    for place, job in enumerate(jobs):
        parts = structure.targets[job.name] if job.kind == "shutdown" else [] if job.part is None else [job.part]
        for part in {*parts, *(structure.renewed_by(job.job) if job.job else ())}:
            always = components[part].runs_while_down
            before, now = ages[part], clocks[place][always]
            age = ages[part] = before + (now - since[part]) * rates[part]
            since[part] = now
            if job.job:
                floor = untouched[part] if job.job.kijima == 1 else 0.0
                ages[part] = untouched[part] = floor + (1 - job.job.restoration) * (age - floor)
            if part == job.part:
                found[:, place] = before, age, ages[part], rates[part] * (1 if always or not hours else hours.share)
    return Ages(*found)


def by_life(model: Model, jobs: Sequence[DueJob]) -> dict[Distribution, list[int]]:
    """The places of the jobs on parts with each life."""
    places: dict[str, list[int]] = {}
    for place, job in enumerate(jobs):
        if job.part is not None:
            places.setdefault(model.structure.owners[job.part], []).append(place)
    found: dict[Distribution, list[int]] = {}
    for name, own in places.items():
        found.setdefault(model.file.components[name].life, []).extend(own)
    return found


def hazard_between(life: Distribution, start: Array, end: Array) -> Array:
    """By draw of the life. A part that is older than its longest life is sure to fail."""
    with np.errstate(invalid="ignore"):
        hazard = by_draw(life, lambda each: each.log_survival(start) - each.log_survival(end))
    return np.nan_to_num(hazard, nan=np.inf, posinf=np.inf)


def chances_failed(model: Model, jobs: Sequence[DueJob]) -> Array:
    """By due job, since the start or the part's previous job."""
    ages, chances = ages_at(model, jobs), np.full(len(jobs), np.nan)
    for life, places in by_life(model, jobs).items():
        chances[places] = -np.expm1(-hazard_between(life, ages.before[places], ages.at[places])).mean(axis=0) + 0.0
    return chances
