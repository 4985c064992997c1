"""Named plans side by side, on common random numbers."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from mcmaint.experiments.exact import exact_for, tested_figures
from mcmaint.experiments.experiment import Experiment
from mcmaint.experiments.plan_figures import plan_columns
from mcmaint.experiments.study import Study
from mcmaint.figures import Estimate
from mcmaint.model.model import Model
from mcmaint.results import Row, Table


@dataclass(frozen=True)
class Comparison:
    experiment: Experiment
    rows: dict[str, Row]
    """Each plan's figures, its gain over the first, and whether it meets the requirements."""
    losses: dict[str, Estimate]
    """Each plan's simulated objective, signed so that less is better."""
    exact_losses: dict[str, float]
    """The same by formula; empty unless every plan has one."""


def compare_plans(
    study: Study, plans: Mapping[str, Model], optional: Collection[str] = (), purpose: str = "", effort: float = 1.0
) -> Comparison:
    """Run the plans. An `optional` one is there for reference: it may lack figures, and draws no warnings."""
    models = list(plans.values())
    experiment = study.measure(models, optional=[plans[name] for name in optional], purpose=purpose, effort=effort)
    study.note_doubts(experiment, [place for place, name in enumerate(plans) if name not in optional])
    exact = exact_for(models)
    table = Table({"plan": list(plans), **plan_columns(study.objective, experiment, exact)})
    rows = dict(zip(plans, table, strict=True))
    for name, row in rows.items():
        figures = tested_figures(plans[name], row)
        row["meets"] = all(rule.met_by(figures) for rule in study.requirements) if study.requirements else None
    loss = experiment.totals().loss(study.objective)
    by_formula = dict(zip(plans, exact.loss(study.objective).value.tolist(), strict=True)) if exact else {}
    return Comparison(experiment, rows, {name: loss[place] for place, name in enumerate(plans)}, by_formula)
