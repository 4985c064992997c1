"""The best intervals, strategies, crews and stocks, found together."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

from mcmaint.digits import KEPT_DIGITS
from mcmaint.distributions import by_draw
from mcmaint.errors import InputError
from mcmaint.experiments.comparison import compare_plans
from mcmaint.experiments.exact import exact_for, is_one_element, tested_figures, with_exact_figures
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.settings import RunOptions, settings_from
from mcmaint.experiments.study import Study
from mcmaint.experiments.workers import workers_for
from mcmaint.loading import ModelLike, as_model
from mcmaint.model import paths, toml_text
from mcmaint.model.model import Model, usage_at
from mcmaint.model.parameters import (
    Decision,
    decisions_of,
    reading_aids,
    refuse_changing_usage,
    restricted_to,
    running_to_failure,
)
from mcmaint.progress import listener
from mcmaint.results import Result, Row, table_of
from mcmaint.search import doubt
from mcmaint.search.guided_search import FEW_INTERVALS, GuidedSearch
from mcmaint.search.horizon_effect import horizon_warnings
from mcmaint.search.package_tables import package_tables
from mcmaint.search.plan_space import Plan, PlanSpace
from mcmaint.search.recommendation import recommend_plan
from mcmaint.search.savings import own_savings
from mcmaint.wording import Words, decision_name


def optimise(model: ModelLike, *, intervals: Iterable[Any] | None = None, **options: Unpack[RunOptions]) -> Result:
    """Search the values in [optimise], or else every preventive interval. Tables: decisions, plans;
    with packages also packages and visits.

    With `intervals`, an interval may take only those values, or never.
    `toml` is the model file with the best values. Ctrl-C ends the search with the best plan so far.
    """
    model, settings = as_model(model), settings_from(options)
    with workers_for(settings) as workers:
        study = Study(model, settings, workers)
        study.note_missing_prices()
        space = PlanSpace(model, _decisions(study, intervals), _digits(study))
        search, interrupted = GuidedSearch(study, space), False
        try:
            search.run()
        except KeyboardInterrupt:
            interrupted = True
            study.settings = replace(settings, precision=None, runs=settings.runs and min(settings.runs, 1000))
            study.warnings.append("the search was interrupted, so this is only the best plan so far")
        best = _tidied(study, space, search.best)
        parameters = [axis.decision.parameter for axis in space.axes]
        plans = {"current": model, "corrective": running_to_failure(model, model.file.components, parameters)}
        plans["best"] = space.require(best)
        listener.get().stage("Judging the winner")
        # Beside a formula the simulation is only a check, and many changes make a gain that is easy to see.
        effort = 0.25 if exact_for([plans["best"]]) else 0.4 if len(space.intervals) > FEW_INTERVALS else 1.0
        final = compare_plans(study, plans, ("current", "corrective"), "verdict", effort)
        rows = final.rows
        is_tie = rows["best"]["gain"] == 0 and rows["current"]["meets"] is not False
        if is_tie and space.allows(space.current):  # then nothing is changed
            best = space.current
            plans["best"] = model
            rows["best"] = rows["current"] | {"plan": "best"}
        decisions = _decision_rows(study, space, best)
        if not interrupted:
            screening = Screening(study, final.experiment)
            for row, saving in zip(decisions, own_savings(space, best, screening, search.waits), strict=True):
                row |= saving
            if model.fits:
                _add_doubt(screening, space, plans, decisions, rows["best"])
    study.warnings += horizon_warnings(plans["best"], list(space.intervals))
    for row, parameter in zip(decisions, parameters, strict=True):
        row["decision"] = decision_name(parameter.keys)
    figures = tested_figures(plans["best"], rows["best"])
    study.note_requirements(figures, " by any plan found; the nearest is shown")
    tables = {
        "decisions": table_of(decisions),
        "plans": table_of(rows.values()),
        **package_tables(plans["best"], search.waits),
    }
    words = Words(model, every_digit_counts=_can_jump(study, space))
    conclusion = recommend_plan(
        words, tables["decisions"], with_exact_figures(tables["plans"][0]), table_of([figures])[0]
    )
    if "packages" in tables and (saved := sum(tables["packages"].column("bundling_saving"))) > 0:
        conclusion += f" Bundling gains {words.objective_amount(saved)} against a set-up for each task."
    result = study.result("optimise", tables, conclusion, final.experiment)
    result.meta |= {"interrupted": interrupted, "search_events": search.screening.work + search.pilot_work}
    result.meta["every_digit_counts"] = words.every_digit_counts
    result.meta |= reading_aids(model, parameters)
    changes = {path: _as_written(model, path, value) for path, value in _changes(space, best).items()}
    whole = model.document if model.source.register else None
    result.toml = toml_text.rewritten(model.source.text, {**model.overrides, **changes}, whole)
    return result


def _digits(study: Study) -> int:
    """Simulation cannot place a value more finely than this. A formula can, and so must a life that ends on the dot."""
    model = study.model
    if is_one_element(model) or model.file.has_fixed_lives:
        return 7
    if exact_for([model]):
        return 7 if study.requirements else 5
    return 4 if study.requirements or model.file.model.horizon else 3


def _has_steps(study: Study) -> bool:
    """Whether even an age interval can meet a step in the cost, or the bound of a requirement."""
    file = study.model.file
    return bool(file.model.horizon or study.requirements or file.has_fixed_lives)


def _can_jump(study: Study, space: PlanSpace) -> bool:
    """Whether rounding a value could cross a step in the cost, or the bound of a requirement."""
    file = study.model.file
    dated = sum(bool(each.preventive and each.preventive.basis == "calendar") for each in file.components.values())
    return _has_steps(study) or dated + len(file.shutdowns) > 1 or any(axis.decision.choices for axis in space.axes)


def _decisions(study: Study, intervals: Iterable[Any] | None) -> list[Decision]:
    model, decisions = study.model, decisions_of(study.model)
    chosen = {decision.parameter.keys for decision in decisions}

    def can_act(decision: Decision) -> bool:
        name = decision.parameter.component
        if not name or ("components", name, "strategy") in chosen:
            return True
        strategy = model.file.components[name].strategy
        if strategy not in (None, "preventive"):
            fix = f'add "components.{name}.strategy" to [optimise] to reconsider it'
            study.warnings.append(f"{decision.parameter.path} is left out, since the strategy is {strategy}; {fix}")
        return strategy in (None, "preventive")

    decisions = list(filter(can_act, decisions))
    if not decisions:
        raise InputError(
            f"{model.source.name}: has nothing to optimise; give a component a preventive job and a strategy that "
            'allows it, or list values under [optimise], such as "spares.NAME.stock" = { from = 0, to = 10 }'
        )
    refuse_changing_usage(model, decisions)
    return decisions if intervals is None else restricted_to(model, decisions, intervals)


def _tidied(study: Study, space: PlanSpace, plan: Plan) -> Plan:
    """A value that the strategy never uses stays as it was. An interval that is never used or reached is never."""
    model = space.build(plan) or space.model
    has_steps, may_round = _has_steps(study), not _can_jump(study, space)

    def tidy(decision: Decision, value: Any) -> Any:
        if not decision.parameter.component:
            keys = decision.parameter.keys
            of_job = keys[0] == "components" and len(keys) > 3 and keys[2] in ("preventive", "predictive")
            unused = of_job and model.file.components[keys[1]].strategy not in (None, keys[2])
            return decision.parameter.value_in(space.model) if unused else value
        component = model.file.components[decision.parameter.component]
        renews = all(job.restoration == 1 for job in component.active_jobs)
        age = (component.interval_by("age") or 0) * component.ageing_rate
        reached = by_draw(component.life, lambda life: life.survival(age)).mean()
        unseen = decision.may_be_never and renews and reached < 1e-6
        if component.active_preventive is None or unseen:
            return None
        usage, current = usage_at(model, decision.parameter.keys), decision.parameter.value_in(space.model)
        is_smooth = may_round or (component.interval_by("age") and not has_steps)
        if is_smooth and current and not decision.choices and value == float(f"{current:.{space.digits}g}"):
            return min(max(current, decision.low), decision.high)  # the search cannot tell them apart
        if usage and value and is_smooth and not decision.choices:  # to round kilometres, not round days
            return min(max(float(f"{value * usage.per_time:.4g}") / usage.per_time, decision.low), decision.high)
        return value

    return [tidy(axis.decision, value) for axis, value in zip(space.axes, plan, strict=True)]


def _changes(space: PlanSpace, best: Plan) -> dict[str, Any]:
    parameters = [axis.decision.parameter for axis in space.axes]
    return {
        path: setting
        for parameter, value in zip(parameters, best, strict=True)
        if value != parameter.value_in(space.model)
        for path, setting in parameter.setting(value).items()
    }


def _as_written(model: Model, path: str, value: Any) -> Any:
    usage = usage_at(model, paths.split(path, model.document))
    return f"{value * usage.per_time:.{KEPT_DIGITS}g} {usage.unit}" if usage and isinstance(value, float) else value


def _decision_rows(study: Study, space: PlanSpace, best: Plan) -> list[Row]:
    rows = []
    for axis, value in zip(space.axes, best, strict=True):
        decision, path = axis.decision, axis.decision.parameter.path
        current = decision.parameter.value_in(study.model)
        rows.append({"parameter": path, "current": _cell(current), "best": _cell(value)})
        least_possible = 1 if decision.parameter.is_whole and decision.parameter.keys[-1] != "stock" else 0
        at_floor = value == decision.low and value > least_possible
        is_ranged = not decision.choices and decision.low < decision.high
        if (
            is_ranged
            and (at_floor or value == decision.high)
            and (study.model.file.optimise or not decision.parameter.member)
        ):
            study.warnings.append(f"{path} ended at the edge of its range, {value:g}; a value beyond it may be better")
    return rows


def _cell(value: Any) -> Any:
    if hasattr(value, "model_dump"):
        return None
    return toml_text.inline(value) if isinstance(value, dict | list) else value


def _add_doubt(
    screening: Screening, space: PlanSpace, plans: dict[str, Model], decisions: list[Row], best: Row
) -> None:
    objective, doubts = space.model.file.model.objective, doubt.interval_doubts(plans["best"], list(space.intervals))
    for name, place in space.intervals.items():
        decisions[place] |= doubts[name]
    losses = dict(zip(plans, doubt.losses_by_draw(screening, list(plans.values()), objective), strict=True))
    if any(len(component.active_jobs) > 1 for component in plans["best"].file.components.values()):
        best["chance_better"] = doubt.chance_better(losses["best"], losses["corrective"])
    best |= doubt.figure_range(losses["best"], objective) | doubt.gain_range(losses["best"], losses["current"])
    if doubts:
        best["doubt_cost"] = sum(row["doubt_cost"] or 0 for row in doubts.values())
