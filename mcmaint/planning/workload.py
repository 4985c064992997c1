"""Hours of work by week and crew, against the hours on duty."""

from collections.abc import Mapping, Sequence

import numpy as np

from mcmaint.figures import Array
from mcmaint.model.schema import UNLIMITED_CREW, ModelFile
from mcmaint.planning.dates import Period
from mcmaint.planning.due import DueJob
from mcmaint.results import Table, table_of

_COLUMNS = ("week", "crew", "planned_hours", "corrective_hours", "capacity_hours")


def hours_of(job: DueJob, file: ModelFile, period: Period) -> float:
    """For which it keeps a worker, the way to it included."""
    return (job.duration + (file.crews[job.crew].delay.expected if job.crew else 0.0)) * 24 / period.day


def _open_by_week(file: ModelFile, calendar: str | None, edges: Array) -> Array:
    hours = file.open_time(calendar)
    return np.diff(hours.until(edges) if hours else edges)


def capacity_hours(file: ModelFile, crew: str | None, period: Period) -> Array:
    """By week, from the start on. Infinite where nothing limits the work."""
    if crew is None or file.crews[crew].size == UNLIMITED_CREW:
        return np.full(len(period.mondays) - 1, np.inf)
    on_duty = _open_by_week(file, file.crews[crew].calendar, np.maximum(period.mondays, 0))
    return (file.crews[crew].size * on_duty * 24 / period.day).round(9)


def planned_hours(file: ModelFile, jobs: Sequence[DueJob], period: Period) -> dict[str | None, Array]:
    """By crew and week. A job counts in the week in which it starts."""
    hours: dict[str | None, Array] = {name: np.zeros(len(period.mondays) - 1) for name in (*file.crews, None)}
    for job, week in zip(jobs, period.weeks_of(np.array([job.time for job in jobs])), strict=True):
        hours[job.crew][week] += hours_of(job, file, period)
    return hours


def overloads(file: ModelFile, jobs: Sequence[DueJob], period: Period) -> dict[str, Array]:
    """By crew and week, the planned hours beyond its planned share."""
    hours = planned_hours(file, jobs, period)
    found = {name: hours[name] - room_of(file, name, period) for name in file.crews}
    return {name: np.where(excess > 1e-6, excess, 0.0) for name, excess in found.items()}


def room_of(file: ModelFile, crew: str, period: Period) -> Array:
    """By week, the hours that planned work may fill."""
    capacity = capacity_hours(file, crew, period)
    return capacity if np.isinf(capacity).any() else capacity * file.crews[crew].planned_share


def workload_table(
    file: ModelFile, jobs: Sequence[DueJob], repairs: Mapping[str | None, float], period: Period
) -> Table:
    """`repairs` is each crew's expected time on them, which is spread over the time in which the plant runs."""
    running = _open_by_week(file, file.system.calendar, np.clip(period.mondays, 0, period.length))
    weeks, columns = period.dates(period.mondays[:-1]), {}
    for crew, planned in planned_hours(file, jobs, period).items():
        corrective = repairs[crew] * 24 / period.day * running / (running.sum() or 1)
        if crew is not None or planned.any() or (corrective.any() and not file.crews):
            columns[crew] = planned, corrective, capacity_hours(file, crew, period)
    rows = (
        dict(zip(_COLUMNS, (week, crew, *(each[place] for each in hours)), strict=True))
        for place, week in enumerate(weeks)
        for crew, hours in columns.items()
    )
    return table_of(rows, _COLUMNS)
