"""The figures over a range of one value, and the best value."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from mcmaint.experiments.exact import with_exact_figures
from mcmaint.experiments.experiment import Experiment
from mcmaint.experiments.plan_figures import exact_columns, exact_row, plan_columns
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.settings import RunOptions, settings_from
from mcmaint.experiments.study import Study
from mcmaint.experiments.workers import workers_for
from mcmaint.loading import ModelLike, as_model
from mcmaint.model.model import Model, component_path
from mcmaint.model.parameters import Parameter, reading_aids, running_to_failure
from mcmaint.model.toml_text import inline
from mcmaint.renewal.element import obstacle, policy_of
from mcmaint.renewal.exact import exact_curve
from mcmaint.renewal.optimum import best_interval, good_band
from mcmaint.results import Result, Row, Table, table_from, table_of
from mcmaint.search import sweep_values
from mcmaint.search.horizon_effect import horizon_warnings
from mcmaint.search.recommendation import recommend
from mcmaint.wording import Words

OPTIMUM_COLUMNS = ("strategy", "value", "low", "high", "gain")


def sweep(
    model: ModelLike, *, vary: str | None = None, values: Iterable[Any] | None = None, **options: Unpack[RunOptions]
) -> Result:
    """Vary the preventive interval, or the value at the path `vary`. Tables: sweep, optimum."""
    model, settings = as_model(model), settings_from(options)
    with workers_for(settings) as workers:
        study = Study(model, settings, workers)
        study.note_missing_prices()
        parameter = sweep_values.swept_parameter(model, vary)
        model = _with_preventive_work(study, parameter)
        swept = _values(model, parameter, values)
        has_formula = parameter.component and not obstacle(model.with_values(parameter.setting(1.0)))
        if has_formula:
            experiment, table, optimum, curve = _sweep_element(study, model, parameter, swept)
        else:
            from mcmaint.search.sweep_plant import sweep_plant

            (experiment, table, optimum), curve = sweep_plant(study, model, parameter, swept), None
        present = table_of([optimum.pop("present")])[0] if "present" in optimum else {}
        # For an interval, the table was released without this gain.
        take = optimum.pop if parameter.is_interval else optimum.get
        present |= table_of([{key: take(key, None) for key in ("gain_over_current", "gain_over_current_se")}])[0]
        value = None if optimum["value"] == math.inf else optimum["value"]
        plan = model.with_values(parameter.setting(value)) if value is not None or parameter.is_interval else None
        if plan and model.fits and table_of([optimum])[0]["availability"] is not None:
            optimum |= _doubt(Screening(study, experiment), parameter, plan, swept)
    words = Words(model, optimum.pop("every_digit_counts", False))
    best = table_of([optimum], OPTIMUM_COLUMNS)
    figures = with_exact_figures(best[0])
    study.note_requirements(figures, " at the optimum (`mcmaint optimise` searches under requirements)")
    study.warnings += horizon_warnings(plan, [parameter.component]) if plan and parameter.component else ()
    result = study.result(
        "sweep", {"sweep": table, "optimum": best}, recommend(words, model, parameter, present | figures), experiment
    )
    result.meta |= {"vary": parameter.path, "every_digit_counts": words.every_digit_counts}
    result.meta |= reading_aids(model, [parameter]) | {"one_component": bool(has_formula)}
    if curve:
        result._series["curve"] = curve
    if present["gain_over_current"] is not None:
        result._series["present"] = table_of([present])
    return result


def _with_preventive_work(study: Study, parameter: Parameter) -> Model:
    """A strategy that rules out preventive work would make every interval the same."""
    model, name = study.model, parameter.component
    if name and (strategy := model.file.components[name].strategy) not in (None, "preventive"):
        study.warnings.append(f'components.{name}.strategy is {inline(strategy)}; the sweep tries "preventive" instead')
        return model.with_values({component_path(model, name, "strategy"): "preventive"})
    return model


def _values(model: Model, parameter: Parameter, given: Iterable[Any] | None) -> list[Any]:
    if given is not None:
        return sweep_values.given_values(model, parameter, given)
    if not parameter.is_interval:
        return sweep_values.usual_values(model, parameter)
    guess = sweep_values.guided_interval(model, parameter) if parameter.component else math.inf
    return sweep_values.usual_intervals(model, parameter, guess)


def _sweep_element(
    study: Study, model: Model, parameter: Parameter, intervals: list[float]
) -> tuple[Experiment, Table, Row, Table]:
    element, _ = policy_of(model)
    swept = [math.inf, *intervals]
    if study.uses_renewal([model]):
        experiment: Experiment = study.measure_cycles([(element, interval) for interval in swept])
    else:
        experiment = study.measure([model.with_values(parameter.setting(interval)) for interval in swept])
    exact = exact_curve(element, np.array(swept))
    columns: dict[str, Any] = {"strategy": ["corrective"] + ["preventive"] * len(intervals), "value": swept}
    columns |= plan_columns(study.objective, experiment, exact, "failure_cost", "system_failures")

    best = best_interval(element, study.objective)
    optimum: Row = {"strategy": "corrective" if best == math.inf else "preventive", "value": best or None}
    at_best = exact_curve(element, np.array([best or math.nan, math.inf]))
    optimum |= {"gain": at_best.gain(study.objective, 1).value[0], **exact_row(at_best)}
    if 0 < best < math.inf:
        optimum["low"], optimum["high"] = good_band(element, study.objective, best)
    if best and model is study.model and (present := parameter.value_in(model)):
        both = exact_curve(element, np.array([present, best]))
        optimum |= {"present": exact_row(both), "gain_over_current": both.gain(study.objective, 0).value[1]}

    shown = [value for value in (*intervals, best) if 0 < value < math.inf] or [element.life.expected]
    dense = np.linspace(min(shown), max(shown), 200)
    curve = exact_curve(element, dense)
    series = Table({"value": dense, "failure_cost": curve.figure("failure_cost").value, **exact_columns(curve, "")})
    return experiment, table_from(columns), optimum, series


def _doubt(screening: Screening, parameter: Parameter, plan: Model, swept: list[Any]) -> Row:
    from mcmaint.search import doubt

    objective = plan.file.model.objective
    if name := parameter.component:
        row = doubt.interval_doubts(plan, [name])[name] | {"chance_better": None}
        rivals = [running_to_failure(plan, [name])] if plan.file.components[name].active_preventive else []
    else:
        row, rivals = {}, [plan.with_values(parameter.setting(value)) for value in swept[:: len(swept) // 8 + 1]]
    if rivals:
        own, *others = doubt.losses_by_draw(screening, [plan, *rivals], objective)
        if name:
            row["chance_better"] = doubt.chance_better(own, others[0])
        else:
            row["doubt_cost"] = (own - np.fmin.reduce([own, *others])).mean()
    return row
