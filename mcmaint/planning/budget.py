"""Money by month and parts used, from simulated histories with their failures."""

import math
from dataclasses import dataclass

import numpy as np

from mcmaint.errors import InputError
from mcmaint.events import records as r
from mcmaint.events.batch import HistoryBatch
from mcmaint.events.layout import lay_out
from mcmaint.events.limits import refuse_endless_history
from mcmaint.events.window import Window
from mcmaint.experiments.histories import by_field
from mcmaint.experiments.workers import Workers
from mcmaint.figures import Array
from mcmaint.model.model import Model
from mcmaint.planning.dates import Period
from mcmaint.planning.due import DueJob
from mcmaint.progress import listener
from mcmaint.results import Table, table_from

MOST_CELLS = 20_000_000
"""Runs times months and stores, since percentiles need every history."""
_WORK, _LEAST_RUNS, _MOST_RUNS = 12_000_000, 200, 20_000
_PILOT = 2


@dataclass(frozen=True)
class Forecast:
    budget: Table
    parts: Table
    repairs: dict[str | None, float]
    """By crew, its expected time on repairs."""
    runs: int


def forecast(
    model: Model, period: Period, jobs: list[DueJob], workers: Workers, seed: str, runs: int | None
) -> Forecast:
    """The histories follow the plan's own dates, but where `jobs` were moved."""
    refuse_endless_history(model)
    file, months = model.file, len(period.month_starts)
    layout = lay_out(
        model, Window(period.length), months, True, period.month_starts[1:].tolist(), _booked_dates(model, jobs)
    )
    (pilot,) = workers.results([HistoryBatch(layout, seed, 0, _PILOT, workers.cancel)])
    cost = pilot.events / _PILOT + layout.overhead
    most = MOST_CELLS // (4 * months + len(file.spares))
    runs = runs or int(min(float(f"{np.clip(_WORK / cost, _LEAST_RUNS, _MOST_RUNS):.2g}"), most))
    if runs > most:
        raise InputError(f"--runs: a schedule of this length can keep at most {most:,}; ask for fewer")
    size = int(np.clip(min(500_000 / cost, 500_000 / layout.width), 1, 2000))
    batches = (
        HistoryBatch(layout, seed, first, min(size, runs - first), workers.cancel) for first in range(0, runs, size)
    )
    steps, stores = (months + 1) * len(r.STEP_FIELDS), len(file.spares) * len(r.STORE_FIELDS)
    money, used, details = [], [], np.zeros(layout.width - steps)
    for histories in workers.results(batches):
        rows = histories.rows
        money.append(_money(rows[:, :steps].reshape(len(rows), months + 1, -1)))
        used.append(rows[:, layout.width - stores :][:, r.STORE_FIELDS.index("used") :: len(r.STORE_FIELDS)].copy())
        details += rows[:, steps:].sum(axis=0) / runs
        listener.get().advance(len(money) * size / runs)
    taken = np.concatenate(used)
    parts = {
        "store": list(file.spares),
        **_mean("used", taken),
        "used_p90": np.quantile(taken, 0.9, 0, method="higher"),
    }
    budget = _budget(np.concatenate(money, axis=1), period)
    return Forecast(budget, table_from(parts), _repairs(model, details, len(layout.names)), runs)


def _money(steps: Array) -> Array:
    """Planned, corrective, standing and lost; by history; and by month, then in all."""
    sums = by_field(np.concatenate([np.diff(steps, axis=1), steps[:, -1:]], axis=1))
    planned = sums["preventive"] + sums["predictive"]
    standing = sums["cost"] - planned - sums["corrective"]
    standing = np.where(standing > 1e-10 * by_field(steps[:, -1:])["cost"], standing, 0.0)
    return np.array([planned, sums["corrective"], standing, sums["forgone"] + sums["penalty"]])


def _booked_dates(model: Model, jobs: list[DueJob]) -> dict[str, list[float]]:
    """All the dates of each part and package that has a job moved."""
    own = [job for job in jobs if job.kind == "setup" or (job.kind == "preventive" and not job.package)]
    booked: dict[str, list[float]] = {job.name: [] for job in own if job.moved}
    for job in sorted((job for job in own if job.name in booked), key=lambda job: job.time - job.moved):
        dates, package = booked[job.name], model.file.packages.get(job.name)
        last = dates[-1] if dates else 0.0
        if package and package.interval:  # visits go by their numbers, so the empty ones need dates too
            first = package.interval if package.first is None else package.first
            dates += [last] * (math.floor((job.time - job.moved - first) / package.interval + 1e-9) - len(dates))
        dates.append(max(job.time, last) if package else job.time)
    return {name: sorted(dates) for name, dates in booked.items()}


def _mean(name: str, values: Array) -> dict[str, Array]:
    mean = values.mean(axis=0)
    error = values.std(axis=0, ddof=1) / math.sqrt(len(values)) if len(values) > 1 else mean * np.nan
    return {name: mean, f"{name}_se": np.where(error < 1e-12 * mean, 0.0, error)}


def _budget(money: Array, period: Period) -> Table:
    planned, corrective, standing, lost = money
    total = planned + corrective + standing
    columns = {"period": [*(date[:7] for date in period.dates(period.month_starts)), "total"]}
    spent = _mean("planned", planned) | _mean("corrective", corrective) | _mean("standing", standing)
    percentiles = dict(zip(("total_p10", "total_p90"), np.quantile(total, [0.1, 0.9], axis=0), strict=True))
    return table_from(columns | spent | _mean("total", total) | percentiles | _mean("lost_production", lost))


def _repairs(model: Model, details: Array, nodes: int) -> dict[str | None, float]:
    file, first = model.file, 2 * len(r.CATEGORIES)
    end = first + nodes * len(r.NODE_FIELDS)
    failures = details[first:end][r.NODE_FIELDS.index("failures") :: len(r.NODE_FIELDS)]
    crews = details[end:][r.CREW_FIELDS.index("repairing") :: len(r.CREW_FIELDS)]
    jobs = [file.components[name].corrective for name in model.structure.owners]
    alone = sum(
        count * job.duration.expected
        for count, job in zip(failures.tolist(), jobs, strict=False)
        if job.crew is None and job.duration.expected < math.inf
    )
    return {None: alone, **dict(zip(file.crews, crews.tolist(), strict=False))}
