"""The date of a part's last renewal, as its age at the start."""

import datetime
from collections.abc import Iterator

from mcmaint.errors import KeyProblem
from mcmaint.model.schema import Component, ModelFile
from mcmaint.units import SECONDS, seconds_in


def time_since(file: ModelFile, day: datetime.date) -> float:
    """Up to the model's start, or else today."""
    days = ((file.model.start or datetime.date.today()) - day).days
    return days * SECONDS["d"] / (seconds_in(file.model.time_unit) or 1)


def faults_in_dates(file: ModelFile) -> Iterator[KeyProblem]:
    for name, component in file.components.items():
        key = f"components.{name}.last_done"
        if component.last_done and "age" in component.model_fields_set:
            yield KeyProblem(key, "says the same as the age; give one of them")
        elif component.last_done and not seconds_in(file.model.time_unit):
            yield KeyProblem(key, f"needs a model that counts time, not {file.model.time_unit}; give the age instead")
        elif component.last_done and time_since(file, component.last_done) < 0:
            start = file.model.start or datetime.date.today()
            yield KeyProblem(key, f"{component.last_done} lies after the start, {start}; correct either")


def with_ages_from_dates(file: ModelFile) -> ModelFile:
    """Calendar work with no first date of its own is next due one interval after the last."""
    share_open = file.open_share(file.system.calendar)

    def aged(component: Component, day: datetime.date) -> Component:
        since, job = time_since(file, day), component.preventive
        if job and job.basis == "calendar" and job.interval and job.first is None:
            job = job.model_copy(update={"first": max(job.interval - since, 0.0)})
        age = since * (1 if component.runs_while_down else share_open)
        return component.model_copy(update={"age": age, "preventive": job})

    dated = {name: aged(each, each.last_done) for name, each in file.components.items() if each.last_done}
    return file.model_copy(update={"components": file.components | dated}) if dated else file
