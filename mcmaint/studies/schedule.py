"""The coming work with its dates, the crews' workload, and the budget."""

import datetime
import os
from typing import Any

import numpy as np

from mcmaint.digits import counted, percent, significant
from mcmaint.errors import InputError, listing
from mcmaint.experiments.histories import prepare_engine
from mcmaint.experiments.settings import DEFAULT_SEED, Settings
from mcmaint.experiments.study import Study, model_meta
from mcmaint.experiments.workers import workers_for
from mcmaint.loading import ModelLike, load
from mcmaint.model.model import Model
from mcmaint.model.numbers import positive, to_time
from mcmaint.planning.ageing import chances_failed
from mcmaint.planning.budget import forecast
from mcmaint.planning.dates import Period
from mcmaint.planning.due import DueJob, due_jobs
from mcmaint.planning.workload import overloads, workload_table
from mcmaint.progress import listener
from mcmaint.results import Result, Row, Table
from mcmaint.units import conversion, seconds_in
from mcmaint.wording import Words

MOST_YEARS = 30
USUAL_TOLERANCE = 0.2
_DATES = ("model.start", "model.horizon")


def schedule(
    model: ModelLike,
    *,
    start: datetime.date | str | None = None,
    horizon: float | str = "1 y",
    level: bool = False,
    tolerance: float | None = None,
    runs: int | None = None,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """What is due from `start` on, by default the model's or today. Tables: due, workload, budget, parts.

    With `level`, jobs move by whole weeks, within `tolerance` of their interval (0.2), to make room.
    """
    if tolerance is not None and not (level and 0 <= tolerance <= 1):
        raise InputError("--tolerance: " + ("must be a share, such as 20%" if level else "applies to --level; add it"))
    tolerance = USUAL_TOLERANCE if tolerance is None else tolerance
    settings = Settings(seed=seed, runs=runs, workers=workers, scheduler=scheduler)
    plan = _dated(model, start, horizon)
    period = Period.of(plan.file)
    with workers_for(settings) as pool:
        study = Study(plan, settings, pool)
        if pool.local:
            prepare_engine()
        jobs = due_jobs(plan, pool)
        levelling = {}
        if level:
            from mcmaint.planning.levelling import level as levelled

            listener.get().stage("Levelling")
            found = levelled(plan, jobs, period, tolerance)
            jobs, levelling = (
                found.jobs,
                {"tolerance": tolerance, "added_cost": found.added_cost, "added_cost_gap": found.gap},
            )
        listener.get().stage("Simulating the budget")
        expected = forecast(plan, period, jobs, pool, study.seed_for(""), runs)
    meta: dict[str, Any] = model_meta("schedule", plan) | {"start": period.start.isoformat(), "horizon": period.length}
    meta |= {"seed": seed, "engine": "events", "runs": expected.runs, **levelling}
    meta["overrides"] = {path: each for path, each in meta["overrides"].items() if path not in _DATES}
    meta["planned_shares"] = {name: crew.planned_share for name, crew in plan.file.crews.items()}
    overload = _overload(plan, jobs, period)
    if overload and level:
        study.failures.append(
            f"the work does not fit within {percent(tolerance)} of its intervals, and the nearest schedule is shown: "
            f"{overload}; raise --tolerance, or the crew's size or planned_share"
        )
    tables = {
        "due": _due_table(plan, jobs, period),
        "workload": workload_table(plan.file, jobs, expected.repairs, period),
    }
    tables |= {"budget": expected.budget, "parts": expected.parts}
    conclusion = _conclusion(Words(plan), jobs, period, expected.budget[-1], meta)
    conclusion += f" {overload[0].upper()}{overload[1:]}; --level spreads the work." if overload and not level else ""
    return Result(
        tables, meta, conclusion, study.warnings + _notes(plan, jobs), study.failures, _inputs=plan.source.text
    )


def load_to_schedule(path: str | os.PathLike[str], values: dict[str, Any], start: datetime.date | str | None) -> Model:
    """Any horizon lets a model load that needs one; the schedule then sets its own."""
    return load(path, values | {"model.horizon": 1e9} | ({"model.start": start} if start else {}))


def _dated(source: ModelLike, start: datetime.date | str | None, horizon: float | str) -> Model:
    model = source if isinstance(source, Model) else load_to_schedule(source, {}, start)
    unit = model.file.model.time_unit
    if not seconds_in(unit):
        raise InputError(
            f'{model.source.name}: counts {unit}, which has no dates; set model.time_unit = "d" and a usage such as '
            f'"250 {unit}/d", and write lives and intervals as "60000 {unit}"'
        )
    try:
        length = positive(to_time(horizon, unit))
    except ValueError as error:
        raise InputError(f"--horizon: {error}") from None
    if length > conversion("y", unit) * MOST_YEARS:
        raise InputError(f"--horizon: a schedule covers at most {MOST_YEARS} years; shorten it")
    return model.with_values(
        dict(zip(_DATES, (start or model.file.model.start or datetime.date.today(), length), strict=True))
    )


def _due_table(model: Model, jobs: list[DueJob], period: Period) -> Table:
    def column(name: str) -> list[Any]:
        return [getattr(job, name) for job in jobs]

    columns = {"date": period.dates(np.array(column("time"))), "time": column("time"), "name": column("name")}
    columns |= {"job": column("kind")}
    columns |= {name: column(name) for name in ("package", "crew", "duration", "cost", "overdue", "moved")}
    structure = model.structure
    assets = [None if job.part is None else structure.asset_of(job.part) for job in jobs]
    names = [None if asset is None or asset < len(structure.parts) else structure.name_of(asset) for asset in assets]
    return Table(columns | {"chance_failed": chances_failed(model, jobs), "asset": names})


def _overload(model: Model, jobs: list[DueJob], period: Period) -> str:
    """In words; empty if every week has room."""
    excess = {name: each for name, each in overloads(model.file, jobs, period).items() if each.any()}
    if not excess:
        return ""
    worst = max(excess, key=lambda name: excess[name].max())
    weeks = counted(int(np.any(list(excess.values()), axis=0).sum()), "week")
    (monday,) = period.dates(period.mondays[[excess[worst].argmax()]])
    return (
        f"planned work overfills a crew in {weeks}, most of all {worst} in the week of {monday}, "
        f"by {significant(float(excess[worst].max()))} h"
    )


def _notes(model: Model, jobs: list[DueJob]) -> list[str]:
    components = model.file.components
    by_age = [each for each in components.values() if each.interval_by("age")]
    notes = []
    if by_age and not any("age" in each.model_fields_set for each in components.values()):
        notes.append("no part has an age or a last_done date, so all count as new at the start")
    aged = {each.package: None for name, each in model.packaged.items() if any(components[name].ages)}
    if unset := [name for name in aged if model.file.packages[name].first is None]:
        notes.append(
            f"the first visit of {listing(unset, 3)} comes one interval after the start, whatever its members' ages; "
            "to have it sooner, give the package a first"
        )
    if late := [job.name for job in jobs if job.package and job.overdue]:
        notes.append(
            f"{listing(late, 3)} is past its interval but waits for its visit, as a package's count starts anew; "
            "see chance_failed, and if that is high, have it done with the first visit"
        )
    return [f"{model.source.name}: {note}" for note in notes]


def _conclusion(words: Words, jobs: list[DueJob], period: Period, total: Row, meta: dict[str, Any]) -> str:
    first, last = period.dates(np.array([0, period.length * (1 - 1e-8)]))
    late = sum(bool(job.overdue) for job in jobs)
    text = f"From {first} to {last}, {counted(len(jobs), 'planned job')} {'is' if len(jobs) == 1 else 'are'} due"
    text += f", of which {late:,} {'is' if late == 1 else 'are'} overdue." if late else "."
    kinds = [f"{significant(total[kind])} {kind}" for kind in ("planned", "corrective", "standing") if total[kind]]
    text += f" Budget {words.money(total['total'])} for maintenance" + (f" ({', '.join(kinds)})" if kinds[1:] else "")
    if total["total_p10"] < total["total_p90"]:
        text += (
            f"; in 8 cases of 10 it comes to between {significant(total['total_p10'])} and "
            f"{significant(total['total_p90'])}"
        )
    text += f". Lost production adds {words.money(total['lost_production'])}." if total["lost_production"] else "."
    if moved := sum(bool(job.moved) for job in jobs):
        text += (
            f" Levelling moved {counted(moved, 'job')}, at an expected added cost of "
            f"{words.money(meta['added_cost'], 2)}"
        )
        if meta["added_cost_gap"] > max(0.02 * meta["added_cost"], 1e-4 * total["total"]):
            text += f", which is at most {words.money(meta['added_cost_gap'], 2)} above the least"
        text += ". The budget is that of the new dates."
    return text
