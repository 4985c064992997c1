"""Sweeps of any value of any plant: by formula where there is one, and by simulation."""

import math
from typing import Any

import numpy as np

from mcmaint.digits import to_digits
from mcmaint.experiments.exact import exact_for, is_one_element
from mcmaint.experiments.experiment import Experiment
from mcmaint.experiments.plan_figures import plan_columns
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.study import Study
from mcmaint.figures import CLEARLY, SHARES
from mcmaint.formulas.guide import Guide
from mcmaint.formulas.horizon import last_service_saved
from mcmaint.model.model import Model
from mcmaint.model.parameters import Parameter, running_to_failure
from mcmaint.model.toml_text import inline
from mcmaint.progress import listener
from mcmaint.renewal.optimum import KEPT_GAIN
from mcmaint.results import Row, Table, table_of
from mcmaint.search.curve_search import Curve, Lowest, band, find_lowest, preferring, printable
from mcmaint.search.sweep_values import accepted, aligned_intervals, guided_interval, life_span
from mcmaint.search.whole_weeks import week_of

_WITHOUT_BASELINE = 0.01
"""Where running to failure has no figures, the band holds the values within this share of the best."""


def sweep_plant(study: Study, model: Model, parameter: Parameter, values: list[Any]) -> tuple[Experiment, Table, Row]:
    """The experiment, the table of the values swept, and the optimum's row."""

    def plan(value: Any) -> Model:
        return model.with_values(parameter.setting(value))

    # Plan 0 is what gains are measured against. An interval is also scouted across the life, whatever was swept.
    names = [parameter.component] if parameter.component else [] if parameter.is_interval else model.file.components
    baseline = running_to_failure(model, names, [parameter])
    scouts = _scouts(model, parameter, values) if parameter.is_interval else []
    scouted = [plan(value) for value in scouts]
    plans = [baseline, *map(plan, values), *scouted]
    listener.get().stage("Sweeping")
    experiment = study.measure(plans, optional={baseline, *scouted})
    shown = range(0 if parameter.is_interval else 1, 1 + len(values))
    study.note_doubts(experiment, shown)
    tried = [None, *values, *scouts]
    rows = _rows(study, plans, tried, parameter, experiment)
    table = table_of([rows[place] for place in shown])
    if parameter.is_interval and rows[0]["availability"] is None:
        study.warnings.append("running to failure has no figures, since the part would grow older without end")

    if exact := exact_for(plans):  # the optimum is then chosen, reported and tested by formula
        rows = _rows(study, plans, tried, parameter, None if all(map(is_one_element, plans)) else experiment)
    losses = (exact or experiment.totals()).loss(study.objective).value.tolist()
    if not all(isinstance(value, int | float) and not isinstance(value, bool) for value in values):
        return experiment, table, rows[1 + int(np.argmin(losses[1:]))]
    listener.get().stage("Finding the optimum")
    screening = Screening(study, experiment)
    curve = Curve(
        dict(zip([*values, *scouts], losses[1:], strict=True)),
        lambda new: screening.evaluate([plan(value) for value in new]).loss(study.objective),
        lambda new: accepted(model, parameter, new),
        parameter.is_whole,
    )
    if max(losses[1:]) == min(losses[1:]) and len(curve.known) > 1 and not parameter.is_interval:
        return experiment, table, rows[1] | {"value": None, "runs_off": "flat"}
    # Beyond the longest life every interval is the same as never: there is nothing to follow.
    lowest = find_lowest(curve, lambda loss: not (parameter.is_interval and loss >= losses[0]))
    if parameter.component and lowest.runs_off != "higher" and (week := week_of(model, parameter.component)):
        lowest = preferring(curve, lowest, week * max(round(lowest.value / week), 1))
    is_at_a_jump = False
    if not lowest.runs_off and not parameter.is_whole and lowest.value > 0:
        lowest, is_at_a_jump = printable(curve, lowest, np.nan_to_num(losses[0] - curve.known[curve.best]))
    optimum = _optimum(study, model, parameter, baseline, curve, lowest)
    if is_at_a_jump and optimum["value"] == lowest.value:  # the band ends there too
        side = "high" if lowest.value < float(f"{lowest.value:.3g}") else "low"
        optimum |= {side: lowest.value, "every_digit_counts": True}
    return experiment, table, optimum


def _scouts(model: Model, parameter: Parameter, values: list[float]) -> list[float]:
    shortest, longest = life_span(model, parameter)
    found = [*np.geomspace(shortest, longest, 8).tolist(), *aligned_intervals(model, parameter, longest / 3)[:10]]
    if parameter.component:  # the formula knows where the valleys are
        guide, horizon = Guide(model), model.file.model.horizon
        floors = (
            last_service_saved(guide.parts[guide.places[parameter.component]], horizon)[:6] if horizon else np.zeros(0)
        )
        found += [*to_digits(floors, 4, np.ceil).tolist(), guided_interval(model, parameter)]
    return [value for value in dict.fromkeys(found) if value < math.inf and value not in values]


def _optimum(study: Study, model: Model, parameter: Parameter, baseline: Model, curve: Curve, lowest: Lowest) -> Row:
    """Judged on fresh random numbers: the value that won the search was partly lucky there."""
    listener.get().stage("Checking the optimum")
    winner = model.with_values(parameter.setting(lowest.value))
    # Without its interval, a part may keep its predictive or opportunity work. Other values face the present one.
    rival = model.with_values(parameter.setting(None)) if parameter.is_interval else model
    has_present = model is study.model and (not parameter.is_interval or parameter.value_in(model) is not None)
    plans = list(dict.fromkeys([baseline, winner, rival, *[model] * has_present]))
    exact = exact_for(plans)
    needs_no_run = (
        exact and len(model.structure.parts) == 1 and (is_one_element(winner) or model.file.model.discount_rate)
    )
    experiment = None if needs_no_run else study.measure(plans, optional=[baseline, rival, model], purpose="optimum")
    totals = exact or (experiment and experiment.totals())
    assert totals
    if experiment:
        study.note_doubts(experiment, [plans.index(winner)])
    values = [lowest.value if plan is winner else None for plan in plans]
    rows = dict(zip(plans, _rows(study, plans, values, parameter, experiment), strict=True))
    loss = {plan: totals.loss(study.objective)[place] for place, plan in enumerate(plans)}

    def has_figures(plan: Model) -> bool:
        return not np.isnan(loss[plan].value)

    def beats(one: Model, other: Model) -> bool:
        gain = loss[other] - loss[one]
        return bool(np.isnan(gain.value) or gain.value > CLEARLY * np.nan_to_num(gain.se))

    def against_present(plan: Model) -> Row:
        if not has_present:
            return {}
        gain = (loss[model] - loss[plan]).columns("gain_over_current")
        return gain | {"present": rows[model]} | ({"gain_over_current_se": 0.0} if exact and experiment else {})

    if parameter.is_interval:
        without = rival if has_figures(rival) and beats(rival, baseline) else baseline
        if not beats(winner, without) or (lowest.runs_off == "higher" and has_figures(without)):
            return rows[without] | against_present(without)
    row = rows[winner]
    if lowest.runs_off:
        return dict.fromkeys(row) | {"strategy": row["strategy"], "runs_off": lowest.runs_off}
    least, gain = curve.known[curve.best], row.get("gain_exact", row["gain"])
    slack = (1 - KEPT_GAIN) * gain if gain and gain > 0 else _WITHOUT_BASELINE * abs(least)
    if study.objective in SHARES and not (gain and gain > 0):
        slack = _WITHOUT_BASELINE * (1 + least)
    low, high = band(curve, lowest.value, least + slack)
    row |= against_present(winner) | {"low": low, "high": high}
    return row | ({"value_se": lowest.error} if experiment else {})


def _rows(
    study: Study, plans: list[Model], values: list[Any], parameter: Parameter, experiment: Experiment | None
) -> list[Row]:
    """Simulated figures with exact ones beside them, or without an experiment the exact ones alone."""
    columns: dict[str, Any] = {
        "strategy": ["corrective", *(_strategy(plan, parameter) for plan in plans[1:])],
        "value": [inline(value) if isinstance(value, dict | list) else value for value in values],
    }
    return list(
        Table(columns | plan_columns(study.objective, experiment, exact_for(plans), "failure_cost", "system_failures"))
    )


def _strategy(plan: Model, parameter: Parameter) -> str:
    """The planned work of the component that is varied, or else of the whole plant."""
    components = plan.file.components
    concerned = [components[parameter.keys[1]]] if parameter.keys[0] == "components" else list(components.values())
    shutdowns = parameter.keys[0] != "components" and any(job.interval for job in plan.file.shutdowns.values())
    if shutdowns or any(component.active_preventive for component in concerned):
        return "preventive"
    return "predictive" if any(component.active_predictive for component in concerned) else "corrective"
