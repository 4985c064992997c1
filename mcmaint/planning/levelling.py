"""Moves jobs by whole weeks, so that no crew is overfilled, at the least expected added cost.

A job that moves leaves the part's other dates alone. So one life gets longer and the next shorter, which adds failures
where the part wears out: the short-term shift of Dekker, Wildeman and van der Duyn Schouten (1997).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.formulas.guide import Guide, Weights
from mcmaint.model.model import Model
from mcmaint.planning.ageing import ages_at, by_life, hazard_between
from mcmaint.planning.assignment import Choices, assign
from mcmaint.planning.dates import Period
from mcmaint.planning.due import DueJob
from mcmaint.planning.workload import hours_of, overloads, room_of

MOST_CHOICES = 1_000_000
_SURE_FAILURE = 30.0


@dataclass(frozen=True)
class Levelled:
    jobs: list[DueJob]
    added_cost: float = 0.0
    gap: float = 0.0
    """By how much another levelling could be cheaper, at most."""


def level(model: Model, jobs: list[DueJob], period: Period, tolerance: float) -> Levelled:
    file = model.file
    crews = [name for name, excess in overloads(file, jobs, period).items() if excess.any()]
    if not crews:
        return Levelled(jobs)
    visits = _visits(jobs)
    while more := {jobs[at].crew for own in visits if any(jobs[at].crew in crews for at in own) for at in own} - {
        None,
        *crews,
    }:
        crews += sorted(filter(None, more))  # a visit that moves takes its other crews' work along
    visits = [own for own in visits if any(jobs[at].crew in crews for at in own)]
    shifts = [_shifts(model, [jobs[at] for at in own], period, tolerance) for own in visits]
    if sum(map(len, shifts)) > MOST_CHOICES:
        raise InputError(f"--level: has over {MOST_CHOICES:,} moves to choose from; shorten --horizon or --tolerance")
    costs = _added_costs(model, jobs, visits, shifts, period)
    weeks, places = len(period.mondays) - 1, {name: place for place, name in enumerate(crews)}
    firsts = np.cumsum([0, *map(len, shifts)])
    loads = [
        (
            places[crew] * weeks + period.weeks_of(jobs[at].time + own_shifts * period.week),
            first,
            hours_of(jobs[at], file, period),
        )
        for own, own_shifts, first in zip(visits, shifts, firsts, strict=False)
        for at in own
        if (crew := jobs[at].crew) in places and crew is not None
    ]
    choices = Choices(
        firsts=firsts,
        costs=np.concatenate(costs),
        distances=np.abs(np.concatenate(shifts)),
        slots=np.concatenate([slots for slots, _, _ in loads]),
        options=np.concatenate([first + np.arange(len(slots)) for slots, first, _ in loads]),
        hours=np.concatenate([np.full(len(slots), hours) for slots, _, hours in loads]),
        room=np.minimum(np.concatenate([room_of(file, name, period) for name in crews]), 1e12),
    )
    chosen, gap = assign(choices)
    moved = list(jobs)
    for own, weeks_moved in zip(visits, np.concatenate(shifts)[chosen].tolist(), strict=True):
        for at in own if weeks_moved else ():
            shift = weeks_moved * period.week
            moved[at] = replace(jobs[at], time=jobs[at].time + shift, moved=shift)
    return Levelled(sorted(moved, key=lambda job: job.time), float(choices.costs[chosen].sum()), gap)


def _visits(jobs: Sequence[DueJob]) -> list[list[int]]:
    """The places of the jobs that move as one: each job alone, or a set-up with its members."""
    visits: list[list[int]] = []
    latest: dict[str, list[int]] = {}
    for place, job in enumerate(jobs):
        if job.package and job.kind != "setup" and job.package in latest:
            latest[job.package].append(place)
        else:
            visits.append([place])
            latest |= {job.package: visits[-1]} if job.package else {}
    return visits


def _shifts(model: Model, visit: list[DueJob], period: Period, tolerance: float) -> Array:
    """In weeks, the nearest first. Shutdowns keep their dates, and nothing moves to a day that is closed for it."""
    first, weeks = visit[0], len(period.mondays)
    interval = min((job.interval or 0.0 for job in visit[1:] or visit), default=0.0)
    reach = min(math.floor(tolerance * interval / period.week + 1e-9), weeks)
    shifts = np.arange(0 if first.overdue else -reach, (weeks if first.overdue else reach) + 1)
    allowed = np.ones(len(shifts), bool)
    for job in visit:
        times = job.time + shifts * period.week
        allowed &= (times >= 0) & (times < period.length)
        for calendar in (job.crew and model.file.crews[job.crew].calendar, getattr(job.job, "window", None)):
            if calendar and model.file.calendars[calendar].closed and (hours := model.file.open_time(calendar)):
                allowed &= hours.next_open(np.maximum(times, 0)) < times + 1e-6 * period.day
    shifts = shifts[allowed | (shifts == 0)]
    return shifts[np.argsort(np.abs(shifts), kind="stable")].astype(float)


def _failure_costs(model: Model) -> Array:
    """By part: the repair, and the production that it loses."""
    file = model.file
    header = file.model.model_copy(update={"objective": "total_cost"})
    guide, weights = Guide(model), Weights.of(file.model_copy(update={"model": header}))
    # Within one system, a redundant part matters only while others are down.
    without = guide.places if file.system.independent else ()
    prices = guide.state_at(guide.intervals, without).prices(weights) / guide.copies
    downtimes = [part.repair.downtime + (part.test_interval or 0.0) / 2 for part in guide.parts]
    return np.repeat([part.repair.cost for part in guide.parts] + prices * downtimes, guide.copies)


def _added_costs(
    model: Model, jobs: list[DueJob], visits: list[list[int]], shifts: list[Array], period: Period
) -> list[Array]:
    """By visit and shift."""
    ages, prices = ages_at(model, jobs), _failure_costs(model)
    visit_of = {at: number for number, own in enumerate(visits) for at in own}
    costs = [np.zeros(len(each)) for each in shifts]
    for life, places in by_life(model, jobs).items():
        for at in (at for at in places if at in visit_of):
            job, age, speed = jobs[at], ages.at[at], ages.speed[at]
            older = shifts[visit_of[at]] * period.week * speed
            by_age = getattr(job.job, "basis", None) == "age"
            span = (job.interval or 0.0) * speed / (model.file.open_share(model.file.system.calendar) if by_age else 1)
            ends = np.concatenate([np.maximum(age + older, 0), ages.after[at] + np.maximum(span - older, 0)])
            hazard = np.minimum(hazard_between(life, 0 * ends, ends), _SURE_FAILURE + np.log1p(ends)).mean(axis=0)
            failures = hazard.reshape(2, -1).sum(axis=0)
            costs[visit_of[at]] += prices[job.part] * np.maximum(failures - failures[0], 0)
    return costs
