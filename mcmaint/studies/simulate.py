"""What one plan costs, and why."""

import math
from dataclasses import replace
from typing import Unpack

from mcmaint.digits import percent
from mcmaint.errors import InputError
from mcmaint.experiments.breakdown import breakdown_tables
from mcmaint.experiments.cycles import CycleExperiment
from mcmaint.experiments.exact import exact_for, tested_figures
from mcmaint.experiments.histories import HistoryExperiment
from mcmaint.experiments.plan_figures import exact_row
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.settings import RunOptions, settings_from
from mcmaint.experiments.study import Study
from mcmaint.experiments.timeline import lcc_percentiles, timeline_table, trace_table
from mcmaint.experiments.workers import workers_for
from mcmaint.loading import ModelLike, as_model
from mcmaint.model.cautions import OFTEN, often_skipped
from mcmaint.model.model import Model
from mcmaint.renewal.simulation import first_cycles
from mcmaint.results import Result, Row, Table, table_of
from mcmaint.wording import Words


def simulate(model: ModelLike, *, trace: bool = False, **options: Unpack[RunOptions]) -> Result:
    """Simulate the model as written. Tables: summary, tree, costs, crews, stores, timeline, trace."""
    model, settings = as_model(model), settings_from(options)
    if trace:
        if settings.engine == "renewal" or settings.cycles:
            raise InputError("--trace: needs the event engine; drop --engine renewal and --cycles")
        settings = replace(settings, engine="events")
    with workers_for(settings) as workers:
        study = Study(model, settings, workers)
        experiment = study.measure([model], detailed=True)
        doubts = _doubts(Screening(study, experiment), model) if model.fits else {}
    study.note_doubts(experiment)
    rows = [{"method": "simulation", **Table(experiment.figures())[0]}]
    if exact := exact_for([model]):
        rows.append({"method": "exact", **exact_row(exact)})
    tables = breakdown_tables(model, experiment)
    if isinstance(experiment, HistoryExperiment):
        if experiment.horizon:
            rows[0] |= lcc_percentiles(experiment)
            tables["timeline"] = timeline_table(experiment)
        if trace:
            tables["trace"] = trace_table(study, experiment)
    rows[-1] |= doubts
    figures = tested_figures(model, rows[0] | doubts)
    study.note_requirements(figures)
    study.warnings += _skipped_services(model, tables["tree"], study.warnings)
    conclusion = _conclusion(Words(model.file.model), table_of([figures])[0], _causes(model, tables["tree"]))
    result = study.result("simulate", {"summary": table_of(rows), **tables}, conclusion, experiment)
    if isinstance(experiment, CycleExperiment):
        result._series["cycles"] = Table(first_cycles(experiment.policies[0], settings.seed, 100))
    return result


def _doubts(screening: Screening, model: Model) -> Row:
    from mcmaint.search import doubt

    objective = model.file.model.objective
    return doubt.figure_range(doubt.losses_by_draw(screening, [model], objective)[0], objective)


def _skipped_services(model: Model, tree: Table, warned: list[str]) -> list[str]:
    """Queues can skip calendar work far more often than the model alone shows."""
    horizon, found = model.file.model.horizon, []
    done = dict(zip(tree.column("name"), tree.column("planned_frequency"), strict=True))
    for name, component in model.file.components.items():
        job, path = component.preventive, f"components.{name}"
        if (
            job
            and (interval := component.interval_by("calendar"))
            and not any(f"{path}: about" in each for each in warned)
        ):
            first = interval if job.first is None else job.first
            due = math.ceil(max(horizon - first, 0) / interval) / horizon if horizon else 1 / interval
            made = [done[model.structure.parts[part]] or 0 for part in model.structure.copies[name]]
            if due and (share := 1 - sum(made) / len(made) / due) > OFTEN:
                found.append(f"{model.source.name}: {often_skipped(path, share)}")
    return found[:5]


def _causes(model: Model, tree: Table) -> dict[str, tuple[float, float]]:
    """Shares of the downtime, and their errors. Copies count together, and so do the members of a redundant group."""
    structure = model.structure
    redundant = {group.name for group in structure.assemblies[:-1] if group.need < len(group.members)}
    owners = {structure.parts[part]: name for name, parts in structure.copies.items() for part in parts}
    causes: dict[str, tuple[float, float]] = {}
    within = None
    for node in tree:
        if within is None or node["level"] <= within:
            within = node["level"] if node["name"] in redundant else None
            if node["downtime_share"] and (within or node["kind"] in ("component", "shutdown")):
                name = str(owners.get(node["name"], node["name"]))
                share, error = causes.get(name, (0.0, 0.0))
                causes[name] = share + node["downtime_share"], math.hypot(error, node["downtime_share_se"] or 0)
    return causes


def _conclusion(words: Words, row: Row, causes: dict[str, tuple[float, float]]) -> str:
    def amount(figure: str) -> str:
        return words.amount(figure, row[figure], row.get(f"{figure}_se"))

    unknown = "availability_se" in row and row["availability_se"] is None and row["availability"] == 1
    uptime = (
        "was never seen down, which is no proof that it never is,"
        if unknown
        else f"is up {amount('availability')} of the time"
    )
    sentence = f"The system {uptime} at a total cost of {amount('total_cost')}"
    if "lcc" in row:
        sentence += f", which makes a life-cycle cost of {amount('lcc')}"
    if len(causes) > 1:
        (worst, (share, error)), (_, (next_share, next_error)), *_ = sorted(
            causes.items(), key=lambda cause: -cause[1][0]
        )
        if share - next_share > 2.5 * math.hypot(error, next_error):
            sentence += f"; {worst} causes the most downtime, {percent(share, 2)}"
    return f"{sentence}{words.doubt_range(row)}."
