"""The best intervals, strategies, crews and stocks, found together."""

import math
from dataclasses import replace
from typing import Any, Unpack

from mcmaint.errors import InputError
from mcmaint.experiments.comparison import compare_plans
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.settings import RunOptions, settings_from
from mcmaint.experiments.study import Study, exact_for, tested_figures
from mcmaint.experiments.workers import workers_for
from mcmaint.figures import CLEARLY
from mcmaint.loading import ModelLike, as_model
from mcmaint.model import toml_text
from mcmaint.model.model import Model
from mcmaint.model.parameters import Decision, decisions_of, running_to_failure
from mcmaint.progress import listener
from mcmaint.results import Result, Row, Table, table_of
from mcmaint.search import doubt
from mcmaint.search.local_search import LocalSearch
from mcmaint.search.plan_space import Plan, PlanSpace
from mcmaint.search.recommendation import doubt_clause
from mcmaint.wording import Words


def optimise(model: ModelLike, **options: Unpack[RunOptions]) -> Result:
    """Search the values in [optimise], or else every preventive interval. Tables: decisions, plans.

    `toml` is the model file with the best values. Ctrl-C ends the search with the best plan so far.
    """
    model, settings = as_model(model), settings_from(options)
    with workers_for(settings) as workers:
        study = Study(model, settings, workers)
        study.note_missing_prices()
        space = PlanSpace(model, _decisions(study), _digits(study))
        start = next((plan for plan in space.starts() if space.build(plan)), None)
        if start is None:
            if not model.file.optimise:
                model.with_values(space.values(space.starts()[0]))  # raises the true cause
            raise InputError(f"{model.source.name}: the values in [optimise] contradict each other; narrow them")
        listener.get().stage("Sizing up the plant")
        first = space.build(start) or model
        pilot = study.measure([first], optional=[first], purpose="yardstick")
        screening = Screening(study, pilot)
        search, interrupted = LocalSearch(study, space, screening, start), False
        try:
            search.run()
        except KeyboardInterrupt:
            interrupted = True
            study.settings = replace(settings, precision=None, runs=settings.runs and min(settings.runs, 1000))
            study.warnings.append("the search was interrupted, so this is only the best plan so far")

        best = _tidied(space, search.best)
        parameters = [axis.decision.parameter for axis in space.axes]
        plans = {"current": model, "corrective": running_to_failure(model, model.file.components, parameters)}
        plans["best"] = model.with_values(space.values(best))
        listener.get().stage("Judging the winner")
        final = compare_plans(study, plans, optional=("current", "corrective"), purpose="verdict")
        rows = final.rows
        is_tie = rows["best"]["gain"] == 0 and rows["current"]["meets"] is not False
        if is_tie and space.allows(space.current):  # then nothing is changed
            best = space.current
            plans["best"] = model
            rows["best"] = rows["current"] | {"plan": "best"}
        decisions = _decision_rows(study, space, best)
        if model.fits and not interrupted:
            _add_doubt(study, screening, plans, decisions, rows["best"], space)

    study.note_requirements(tested_figures(plans["best"], rows["best"]), " by any plan found; the nearest is shown")
    tables = {"decisions": table_of(decisions), "plans": table_of(rows.values())}
    result = study.result("optimise", tables, _conclusion(Words(model.file.model), tables), final.experiment)
    result.meta |= {"interrupted": interrupted, "search_events": screening.work + pilot.work}
    result.toml = toml_text.rewritten(model.source.text, {**model.overrides, **_changes(space, best)})
    return result


def _digits(study: Study) -> int:
    """Simulation cannot place a value more finely than this. A formula can, and so must a life that ends on the dot."""
    if exact_for([study.model]) or any(component.life.atoms for component in study.model.file.components.values()):
        return 7
    return 4 if study.requirements else 3


def _decisions(study: Study) -> list[Decision]:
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
    return decisions


def _tidied(space: PlanSpace, plan: Plan) -> Plan:
    """A value that the strategy never uses stays as it was. An interval that is never used or reached is never."""
    model = space.build(plan) or space.model

    def tidy(decision: Decision, value: Any) -> Any:
        if not decision.parameter.component:
            keys = decision.parameter.keys
            of_job = keys[0] == "components" and len(keys) > 3 and keys[2] in ("preventive", "predictive")
            unused = of_job and model.file.components[keys[1]].strategy not in (None, keys[2])
            return decision.parameter.value_in(space.model) if unused else value
        component = model.file.components[decision.parameter.component]
        renews = all(job.restoration == 1 for job in component.active_jobs)
        age = (component.interval_by("age") or 0) * component.ageing_rate
        unseen = decision.may_be_never and renews and float(component.life.survival(age)) < 1e-6
        return None if component.active_preventive is None or unseen else value

    return [tidy(axis.decision, value) for axis, value in zip(space.axes, plan, strict=True)]


def _changes(space: PlanSpace, best: Plan) -> dict[str, Any]:
    parameters = [axis.decision.parameter for axis in space.axes]
    return {
        path: setting
        for parameter, value in zip(parameters, best, strict=True)
        if value != parameter.value_in(space.model)
        for path, setting in parameter.setting(value).items()
    }


def _decision_rows(study: Study, space: PlanSpace, best: Plan) -> list[Row]:
    rows = []
    for axis, value in zip(space.axes, best, strict=True):
        decision, path = axis.decision, axis.decision.parameter.path
        current = decision.parameter.value_in(study.model)
        rows.append({"parameter": path, "current": _cell(current), "best": _cell(value)})
        least_possible = 1 if decision.parameter.is_whole and decision.parameter.keys[-1] != "stock" else 0
        at_floor = value == decision.low and value > least_possible
        if not decision.choices and decision.low < decision.high and (at_floor or value == decision.high):
            study.warnings.append(f"{path} ended at the edge of its range, {value:g}; a value beyond it may be better")
    return rows


def _cell(value: Any) -> Any:
    if hasattr(value, "model_dump"):
        return None
    return toml_text.inline(value) if isinstance(value, dict | list) else value


def _add_doubt(
    study: Study, screening: Screening, plans: dict[str, Model], decisions: list[Row], best: Row, space: PlanSpace
) -> None:
    for axis, row in zip(space.axes, decisions, strict=True):
        if name := axis.decision.parameter.component:
            row |= doubt.interval_range(plans["best"], name, row["best"])
    if any(len(component.active_jobs) > 1 for component in plans["best"].file.components.values()):
        best["chance_better"] = doubt.chance_better(screening, plans["best"], plans["corrective"], study.objective)


def _conclusion(words: Words, tables: dict[str, Table]) -> str:
    current, _, best = tables["plans"]
    if best["meets"] is False:
        return "No plan that was found meets the requirements; 'best' is the nearest."
    changed = [row for row in tables["decisions"] if not _same(row["best"], row["current"])]
    gain, error = (best["gain_exact"], 0.0) if "gain_exact" in best else (best["gain"], best["gain_se"] or 0.0)
    objective = words.header.objective
    if gain is None:
        level = words.amount(objective, best[objective], best[f"{objective}_se"])
        sentence = f"Adopt the best plan: its {words.objective} is {level}, while the current one has no long run"
    elif not changed or (abs(gain) <= CLEARLY * error and current["meets"] is not False):
        sentence = "The current plan will do: the best that was found cannot be told apart from it"
    else:
        settings = [f"{row['parameter']} to {words.setting(row['parameter'], row['best'])}" for row in changed]
        what = ", and ".join(settings) if len(changed) < 4 else f"{len(changed)} values as the table of decisions says"
        reason = "meets the requirements and " if current["meets"] is False else ""
        sentence = f"Set {what}: against the current plan this {reason}{words.gain(gain, error)}"
        if gain < 0 and not reason:
            sentence = f"Keep the current plan if you may: the best within [optimise] {words.gain(gain, error)}"
    single = tables["decisions"][0] if len(tables["decisions"]) == 1 else {}
    return f"{sentence}{doubt_clause(words, single, best.get('chance_better'))}."


def _same(one: Any, other: Any) -> bool:
    return one == other or (
        isinstance(one, float) and isinstance(other, float) and math.isclose(one, other, rel_tol=1e-6)
    )
