"""What one plan costs, and why."""

from dataclasses import replace
from typing import Unpack

from mcmaint.digits import percent
from mcmaint.errors import InputError
from mcmaint.model.model import Model
from mcmaint.renewal.simulation import first_cycles
from mcmaint.results import Result, Row, Table, table_of
from mcmaint.studies import course
from mcmaint.studies.breakdown import breakdown_tables
from mcmaint.studies.cycles import CycleExperiment
from mcmaint.studies.histories import HistoryExperiment
from mcmaint.studies.loading import ModelLike, as_model
from mcmaint.studies.measuring import Study, exact_columns, exact_for
from mcmaint.studies.requirements import close_calls, unmet
from mcmaint.studies.settings import RunOptions, settings_from
from mcmaint.studies.wording import Words
from mcmaint.studies.workers import workers_for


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
    study.note_doubts(experiment)

    rows = [{"method": "simulation", **Table(experiment.figures())[0]}]
    if exact := exact_for([model]):
        rows.append({"method": "exact", **Table(exact_columns(exact, ""))[0]})
    tables = breakdown_tables(model, experiment)
    if isinstance(experiment, HistoryExperiment):
        if experiment.horizon:
            rows[0] |= course.lcc_percentiles(experiment)
            tables["timeline"] = course.timeline_table(experiment)
        if trace:
            tables["trace"] = course.trace_table(study, experiment)
    study.failures += unmet(study.requirements, rows[-1])
    study.warnings += close_calls(study.requirements, rows[-1])

    conclusion = _conclusion(Words(model.file.model), rows[-1], _causes(model, tables["tree"]))
    result = study.result("simulate", {"summary": table_of(rows), **tables}, conclusion, experiment)
    if isinstance(experiment, CycleExperiment):
        result._series["cycles"] = Table(first_cycles(experiment.policies[0], settings.seed, 100))
    return result


def _causes(model: Model, tree: Table) -> list[Row]:
    """Parts and shutdowns; but a redundant group as a whole, since its last member to fail is no worse than the first."""
    redundant = {group.name for group in model.structure.assemblies[:-1] if group.need < len(group.members)}
    causes, within = [], None
    for node in tree:
        if within is None or node["level"] <= within:
            within = node["level"] if node["name"] in redundant else None
            if node["downtime_share"] and (within or node["kind"] in ("component", "shutdown")):
                causes.append(node)
    return causes


def _conclusion(words: Words, row: Row, causes: list[Row]) -> str:
    def amount(figure: str) -> str:
        return words.amount(figure, row[figure], row.get(f"{figure}_se"))

    unknown = "availability_se" in row and row["availability_se"] is None and row["availability"] == 1
    uptime = (
        "was never seen down, which is no proof that it never is,"
        if unknown
        else f"is up {amount('availability')} of the time"
    )
    sentence = f"The system {uptime} at a total cost of {amount('total_cost')}"
    if len(causes) > 1:
        worst = max(causes, key=lambda node: node["downtime_share"])
        sentence += f"; {worst['name']} causes the most downtime, {percent(worst['downtime_share'], 2)}"
    return sentence + "."
