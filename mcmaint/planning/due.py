"""The planned work if nothing fails and jobs take no time. The event engine runs that history, so all rules hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from mcmaint.distributions import Constant
from mcmaint.errors import InputError
from mcmaint.events import records as r
from mcmaint.events.batch import HistoryBatch
from mcmaint.events.layout import lay_out
from mcmaint.events.window import Window
from mcmaint.experiments.workers import Workers
from mcmaint.formulas.part import work_of
from mcmaint.model.last_done import time_since
from mcmaint.model.model import Model
from mcmaint.model.schema import UNLIMITED_CREW, Component, Job, Package

MOST_JOBS = 200_000
_INSTANT, _ENDLESS = Constant(0.0), Constant(1e40)
Section = TypeVar("Section", bound=Job | Package)


@dataclass
class DueJob:
    time: float
    name: str
    kind: str
    """preventive, inspection, shutdown or setup."""
    part: int | None = None
    job: Job | None = None
    package: str | None = None
    interval: float | None = None
    cost: float = 0.0
    overdue: float = 0.0
    moved: float = 0.0

    @property
    def crew(self) -> str | None:
        return self.job.crew if self.job else None

    @property
    def duration(self) -> float:
        return self.job.duration.expected if self.job else 0.0


def due_jobs(model: Model, workers: Workers) -> list[DueJob]:
    """In the order of their times."""
    file, horizon = model.file, model.file.model.horizon or 0.0
    expected = _refuse_too_many(model, horizon)
    layout = lay_out(_without_chance(model), Window(horizon))
    room = int(3 * min(8 * expected, MOST_JOBS)) + 3000
    (history,) = workers.results([HistoryBatch(layout, "", 0, 1, workers.cancel, room)])
    if len(history.trace) == room:
        raise InputError(f"{model.source.name}: has over {MOST_JOBS:,} jobs due, the limit; shorten --horizon")
    trace = history.trace[(history.trace["what"] == r.STARTED) | (history.trace["what"] == r.INSPECTED)]
    jobs: list[DueJob] = []
    served: set[int] = set()
    inspected: dict[int, float] = {}
    for time, node, what in zip(*(trace[field].tolist() for field in ("time", "node", "what")), strict=True):
        name = layout.names[node]
        if node >= len(model.structure.parts):
            jobs.append(_shared_job(model, name, time))
            continue
        owner = model.structure.owners[node]
        component = file.components[owner]
        if what == r.INSPECTED:
            jobs.append(
                DueJob(time, name, "inspection", node, cost=_inspection_cost(component, time, inspected.get(node)))
            )
            inspected[node] = time
        elif job := component.preventive:
            package = model.packaged[owner].package if owner in model.packaged else None
            overdue = 0.0 if node in served else _overdue(model, node)
            cost = work_of(job, file, is_down_meanwhile=False).cost
            jobs.append(DueJob(time, name, "preventive", node, job, package, job.interval, cost, overdue))
            served.add(node)
    return jobs


def _periods(model: Model) -> Iterator[tuple[str, float | None, int]]:
    file = model.file
    for name, part in file.components.items():
        key, copies = f"components.{name}", part.count or 1
        yield f"{key}.preventive.interval", getattr(part.active_preventive, "interval", None), copies
        yield f"{key}.predictive.inspect_every", getattr(part.active_predictive, "inspect_every", None), copies
        yield f"{key}.hidden.inspect_every", getattr(part.hidden, "inspect_every", None), copies
    yield from ((f"shutdowns.{name}.interval", each.interval, 1) for name, each in file.shutdowns.items())
    yield from ((f"packages.{name}.interval", each.interval, 1) for name, each in file.packages.items())


def _refuse_too_many(model: Model, horizon: float) -> float:
    """Gives about how many jobs there are."""
    counts = {key: copies * horizon / period for key, period, copies in _periods(model) if period}
    if (total := sum(counts.values())) > MOST_JOBS:
        raise InputError(
            f"{model.source.name}: about {total:,.0f} jobs fall due, and the limit is {MOST_JOBS:,}; "
            "shorten --horizon, "
            f"or check {max(counts, key=counts.__getitem__)}, which comes round most"
        )
    return total + len(model.structure.parts) + sum(len(each.dates) for each in model.file.shutdowns.values())


def _without_chance(model: Model) -> Model:
    def instant(job: Section) -> Section:
        return job.model_copy(update={"duration": _INSTANT} | ({"spare": None} if isinstance(job, Job) else {}))  # type: ignore[return-value, dict-item]

    def sound(component: Component) -> Component:
        keys: dict[str, Any] = {"life": _ENDLESS, "start_failure": 0.0}
        keys["preventive"] = component.preventive and instant(component.preventive)
        return component.model_copy(update=keys)

    file = model.file
    sections = {
        "components": {name: sound(each) for name, each in file.components.items()},
        "shutdowns": {name: instant(each) for name, each in file.shutdowns.items()},
        "packages": {name: instant(each) for name, each in file.packages.items()},
        "crews": {
            name: crew.model_copy(update={"size": UNLIMITED_CREW, "delay": _INSTANT})
            for name, crew in file.crews.items()
        },
    }
    return replace(model, file=file.model_copy(update=sections))


def _shared_job(model: Model, name: str, time: float) -> DueJob:
    file = model.file
    if name in file.packages:
        job = file.packages[name].set_up
        found = DueJob(time, name, "setup", None, job, name, file.packages[name].interval)
    else:
        job = file.shutdowns[name]
        found = DueJob(time, name, "shutdown", None, job)
    found.cost = work_of(job, file, is_down_meanwhile=False).cost
    return found


def _inspection_cost(component: Component, time: float, last: float | None) -> float:
    """Where both kinds fall on one date, the predictive one comes first."""
    predictive, hidden = component.active_predictive, component.hidden
    if predictive and predictive.inspect_every and last != time:
        count = time / predictive.inspect_every
        if not hidden or math.isclose(count, round(count), rel_tol=1e-9):
            return predictive.inspection_cost
    return hidden.inspection_cost if hidden else 0.0


def _overdue(model: Model, part: int) -> float:
    name = model.structure.owners[part]
    component = model.file.components[name]
    age = component.ages[part - model.structure.copies[name][0]]
    if interval := component.interval_by("age"):
        return max(age - interval, 0.0)
    if name in model.packaged:
        return max(
            age / model.file.open_share(model.file.system.calendar) - (component.interval_by("calendar") or 0), 0.0
        )
    job = component.preventive
    if job and job.interval and job.first == 0 and component.last_done:
        return max(time_since(model.file, component.last_done) - job.interval, 0.0)
    return 0.0
