"""One component as the formulas see it, and what its failures and planned jobs add up to."""

import math
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from mcmaint.distributions import Constant, Distribution, is_memoryless
from mcmaint.figures import Array
from mcmaint.model.model import Model
from mcmaint.model.packages import share_of_visits
from mcmaint.model.schema import Component, Job, ModelFile


@dataclass(frozen=True)
class Work:
    duration: Distribution
    delay: float
    """Before it starts, while the part is already down."""
    fixed_cost: float
    cost_rate: float
    labour_rate: float

    @property
    def downtime(self) -> float:
        return self.delay + self.duration.expected

    @property
    def cost(self) -> float:
        return self.fixed_cost + self.cost_rate * self.downtime + self.labour_rate * self.duration.expected


@dataclass(frozen=True)
class Part:
    """Everything but the interval, so that many intervals can be tried at once."""

    life: Distribution
    ageing_rate: float
    age: float
    repair: Work
    service: Work
    is_minimal: bool
    """Repairs leave it as old as it was. For anything in between, this is the nearer of the two."""
    by_calendar: bool
    first: float | None
    test_interval: float | None
    """Of the inspections that find a hidden failure."""
    test_cost: float

    @property
    def mean_life(self) -> float:
        return self.life.expected / self.ageing_rate


class Frequencies(NamedTuple):
    """Per unit of the part's operating time; by draw of its life, and by interval."""

    failures: Array
    services: Array
    unseen: Array
    """The time for which it is down before anybody knows."""
    tests: Array

    def downtime(self, part: Part) -> Array:
        return self.failures * part.repair.downtime + self.services * part.service.downtime + self.unseen

    def cost(self, part: Part) -> Array:
        return self.failures * part.repair.cost + self.services * part.service.cost + self.tests * part.test_cost


def part_of(component: Component, file: ModelFile) -> Part:
    """Its preventive job counts whether or not the strategy uses it."""
    preventive, hidden, restoration = component.preventive, component.hidden, component.corrective.restoration
    return Part(
        life=component.life,
        ageing_rate=component.ageing_rate,
        age=fmean(component.ages),
        repair=work_of(component.corrective, file, is_down_meanwhile=True),
        service=work_of(preventive, file, is_down_meanwhile=False) if preventive else Work(Constant(0.0), 0, 0, 0, 0),
        # Only a whole restoration restarts the count towards an age interval.
        is_minimal=restoration < 1 if is_memoryless(component.life) else restoration <= 0.5,
        by_calendar=bool(preventive and preventive.basis == "calendar"),
        first=preventive.first if preventive else None,
        test_interval=hidden.inspect_every if hidden else None,
        test_cost=hidden.inspection_cost if hidden else 0.0,
    )


def interval_of(component: Component) -> float:
    """Infinite for never."""
    job = component.active_preventive
    return (job.interval if job else None) or math.inf


def work_of(job: Job, file: ModelFile, is_down_meanwhile: bool) -> Work:
    if job.crew is None:
        return Work(job.duration, 0.0, job.cost_per_job, job.cost_rate, 0.0)
    crew = file.crews[job.crew]
    fixed_cost, delay = job.cost_per_job + crew.charge("callout_fee"), crew.delay.expected * is_down_meanwhile
    return Work(job.duration, delay, fixed_cost, job.cost_rate, crew.charge("labour_rate"))


def set_up_cost(file: ModelFile, name: str) -> float:
    """Of one visit of a package."""
    return work_of(file.packages[name].set_up, file, is_down_meanwhile=False).cost


def visits_of(model: Model) -> dict[str, float]:
    """By package, its visits per time unit."""
    multiples: dict[str, list[int | None]] = {name: [] for name in model.file.packages}
    for name, (package, member) in model.packaged.items():
        if model.file.components[name].active_preventive:
            multiples[package].append(model.file.packages[package].multiple(member))
    intervals = {name: package.interval or math.inf for name, package in model.file.packages.items()}
    return {name: share_of_visits(each) / intervals[name] for name, each in multiples.items()}


def set_up_costs(model: Model) -> float:
    """Per time unit, of all packages."""
    return sum(visits * set_up_cost(model.file, name) for name, visits in visits_of(model).items())


def standing_cost(file: ModelFile) -> float:
    """Per time unit, of crews and of shelves that are always full."""
    crews = sum(
        crew.charge("contract_rate") + crew.charge("wage_rate") * crew.size * file.open_share(crew.calendar)
        for crew in file.crews.values()
    )
    return crews + sum(store.holding_rate * store.stock for store in file.spares.values())
