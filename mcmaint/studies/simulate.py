"""What one plan costs, and why."""

import math
from dataclasses import replace
from typing import Unpack

from mcmaint.digits import percent
from mcmaint.errors import InputError
from mcmaint.experiments.breakdown import breakdown_tables, job_costs_table
from mcmaint.experiments.cycles import CycleExperiment
from mcmaint.experiments.exact import exact_for, tested_figures
from mcmaint.experiments.histories import HistoryExperiment
from mcmaint.experiments.plan_figures import exact_row
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.settings import RunOptions, settings_from
from mcmaint.experiments.study import Study
from mcmaint.experiments.timeline import lcc_percentiles, timeline_table, traced_history
from mcmaint.experiments.workers import workers_for
from mcmaint.loading import ModelLike, as_model
from mcmaint.model.cautions import OFTEN, often_skipped
from mcmaint.model.model import Model
from mcmaint.model.output import has_partial_output
from mcmaint.renewal.simulation import first_cycles
from mcmaint.results import Result, Row, Table, table_of
from mcmaint.wording import Words


def simulate(model: ModelLike, *, trace: bool = False, **options: Unpack[RunOptions]) -> Result:
    """Simulate the model as written. Tables: summary, tree, costs, crews, stores, timeline, trace, job_costs."""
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
    series: dict[str, Table] = {}
    if isinstance(experiment, HistoryExperiment):
        if experiment.horizon:
            rows[0] |= lcc_percentiles(experiment)
            tables["timeline"] = timeline_table(experiment)
        if trace:
            tables["trace"], series["spending"] = traced_history(study, experiment)
    tables["job_costs"] = job_costs_table(experiment)
    rows[-1] |= doubts
    figures = tested_figures(model, rows[0] | doubts)
    study.note_requirements(figures)
    study.warnings += _skipped_services(model, tables["tree"], study.warnings)
    conclusion = _conclusion(Words(model), table_of([figures])[0], _causes(model, tables["tree"]))
    result = study.result("simulate", {"summary": table_of(rows), **tables}, conclusion, experiment)
    result._series |= series | _structure(model)
    result.meta["independent"] = model.file.system.independent
    if isinstance(experiment, CycleExperiment):
        result._series["cycles"] = Table(first_cycles(experiment.policies[0], settings.seed, 100))
    return result


def _structure(model: Model) -> dict[str, Table]:
    """For the block diagram: what each group needs, the system last; and what acts only from outside."""
    structure = model.structure
    needs = [{"name": each.name, "need": each.need if each.members else None} for each in structure.assemblies]
    if len(structure.paths) == 1:  # a plain series
        needs[-1]["need"] = len(structure.paths[0])
    loose = [node for node in range(structure.root) if node not in structure.parent and not structure.paths]
    return {"needs": table_of(needs), "outside": Table({"name": list(map(structure.name_of, loose))})}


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
    """Shares of the lost production or downtime, with errors. Copies and redundant groups count as one."""
    structure = model.structure
    redundant = {group.name for group in structure.assemblies[:-1] if group.need < len(group.members)}
    owners = {structure.parts[part]: name for name, parts in structure.copies.items() for part in parts}
    causes: dict[str, tuple[float, float]] = {}
    within, lost = None, tree[0]["lost_benefit"]
    column = "lost_benefit" if lost else "downtime_share"
    for node in tree:
        if within is None or node["level"] <= within:
            within = node["level"] if node["name"] in redundant else None
            if node[column] and (within or node["kind"] in ("component", "shutdown", "package")):
                name = str(owners.get(node["name"], node["name"]))
                share, error = causes.get(name, (0.0, 0.0))
                causes[name] = (
                    share + node[column] / (lost or 1),
                    math.hypot(error, (node[f"{column}_se"] or 0) / (lost or 1)),
                )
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
    file = words.model.file
    sentence = f"The {'average asset' if file.system.independent else 'system'} {uptime}".rstrip(",")
    sentence += " that it is open" * (file.open_share(file.system.calendar) < 1 and not unknown)
    sentence += f", and output meets {amount('production')} of the demand" if has_partial_output(file) else ""
    sentence += f". Maintenance costs {amount('cost')}"
    if row["lost_benefit"]:
        sentence += f", and lost production {amount('lost_benefit')}: {amount('total_cost')} in all"
    if "lcc" in row:
        sentence += f". The life-cycle cost is {amount('lcc')}"
    if 0.01 < (row.get("reliability") or 0) < 1:
        sentence += f". The chance of no system failure within the horizon is {amount('reliability')}"
    if len(causes) > 1:
        (worst, (share, error)), (_, (next_share, next_error)), *_ = sorted(
            causes.items(), key=lambda cause: -cause[1][0]
        )
        if share - next_share > 2.5 * math.hypot(error, next_error):
            sentence += (
                f". Of the {'lost production' if row['lost_benefit'] else 'downtime'}, {worst} causes the most, "
                f"{percent(share, 2)}"
            )
    return f"{sentence}{words.doubt_range(row)}."
