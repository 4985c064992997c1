"""The sentences that end a sweep and a search."""

import math
from typing import Any

from mcmaint.digits import is_just_below_round, odds, significant
from mcmaint.figures import CLEARLY
from mcmaint.model.model import Model
from mcmaint.model.parameters import Parameter
from mcmaint.results import Row, Table
from mcmaint.wording import Words


def recommend(words: Words, model: Model, parameter: Parameter, best: Row) -> str:
    """What to do, what it gains, and how sure that is."""
    sentence = (
        _for_interval(model, parameter, best, words) if parameter.is_interval else _for_value(parameter, best, words)
    )
    return f"{sentence}{doubt_clause(words, best)}."


def doubt_clause(words: Words, row: Row) -> str:
    """What a fitted life leaves open, to end a sentence; empty without one."""
    parts = []
    if row.get("fit_low") is not None:
        top = "never" if row["fit_high"] is None else words.time(row["fit_high"], 2)
        parts.append(f"the best interval may be anything from {words.time(row['fit_low'], 2)} to {top}")
    if row.get("gain_low") is not None and row["gain_low"] != row["gain_high"]:
        low = significant(row["gain_low"] * (100 if words.header.objective == "availability" else 1), 2)
        parts.append(f"the gain may be anything from {low} to {words.objective_amount(row['gain_high'])}")
    if row.get("chance_better") is not None:
        parts.append(f"the chance that this beats running to failure is {odds(row['chance_better'])}")
    worth = (
        f". Better data would be worth at most {words.objective_amount(row['doubt_cost'])}"
        if row.get("doubt_cost")
        else ""
    )
    return (f". Given the data behind the fit, {', and '.join(parts)}" if parts else "") + worth


def recommend_plan(words: Words, decisions: Table, current: Row, best: Row) -> str:
    """What to change, what that gains over the current plan, and how sure that is."""
    if best["meets"] is False:
        return "No plan that was found meets the requirements; 'best' is the nearest."
    changed = [row for row in decisions if not _same(row["best"], row["current"])]
    gain, error = best["gain"], best.get("gain_se") or 0.0
    if gain is None:
        sentence = f"Adopt the best plan: then {_level(best, words)}, while the current one has no long run"
    elif not changed or (abs(gain) <= CLEARLY * error and current["meets"] is not False):
        sentence = "The current plan will do: the best that was found cannot be told apart from it"
    else:
        settings = [f"{row['parameter']} to {words.setting(row['parameter'], row['best'])}" for row in changed]
        what = ", and ".join(settings) if len(changed) < 4 else f"{len(changed)} values as the table of decisions says"
        reason = "meets the requirements and " if current["meets"] is False else ""
        sentence = f"Set {what}: against the current plan this {reason}{words.gain(gain, error)}"
        if gain < 0 and not reason:
            sentence = f"Keep the current plan if you may: the best that is allowed {words.gain(gain, error)}"
    return f"{sentence}{doubt_clause(words, (decisions[0] if len(decisions) == 1 else {}) | best)}."


def _same(one: Any, other: Any) -> bool:
    return one == other or (
        isinstance(one, float) and isinstance(other, float) and math.isclose(one, other, rel_tol=1e-6)
    )


def _level(best: Row, words: Words) -> str:
    objective = words.header.objective
    return f"the {words.objective} is {words.amount(objective, best[objective], best.get(f'{objective}_se'))}"


def _for_interval(model: Model, parameter: Parameter, best: Row, words: Words) -> str:
    name, value = parameter.keys[1], best["value"]
    if best["availability"] is None:
        way = "longer" if best.get("runs_off") == "higher" else "shorter"
        check = "check that the planned job's cost and duration, and the benefit, are all in the model"
        return f"There is no best interval for {name}, since a {way} one is always better; {check}"
    if value is None:
        measurably = "measurably " if "gain_se" in best else ""
        if not parameter.component:
            return f"Drop the shutdown {name}: no interval {measurably}pays, and without it {_level(best, words)}"
        if best["strategy"] == "corrective":
            return f"Run {name} to failure: no interval {measurably}improves on that, and {_level(best, words)}"
        return f"Give {name} no interval: none {measurably}improves on its other work, and {_level(best, words)}"
    action = f"Service {name} every" if parameter.component else f"Hold the shutdown {name} every"
    sentence = f"{action} {words.setting(parameter.path, value, best.get('value_se'), digits=3)}"
    if parameter.component:
        component = model.file.components[name]
        if any(0 < atom / component.ageing_rate - value < 1e-5 * value for atom in component.life.atoms):
            sentence = f"Service {name} just before {words.time(value * (1 + 1e-6), 5)}"
        sentence += (
            " of operation" if component.preventive and component.preventive.basis == "age" else " by the calendar"
        )
    if best["gain"] is None:
        return f"{sentence}: then {_level(best, words)}{_band(best, words, 'is within 1 % of that')}"
    against = "running to failure" if parameter.component else "never holding it"
    sentence += f": against {against} this {words.gain(best['gain'], best.get('gain_se'))}"
    return sentence + _band(best, words, "keeps 95 % of that gain")


def _band(best: Row, words: Words, meaning: str) -> str:
    low, high = best["low"], best["high"]
    if low is None or high is None:
        return ""
    if is_just_below_round(high) or (words.every_digit_counts and high == best["value"]):
        return f", and anything from {significant(low)} up to then {meaning}"
    digits = 3 if significant(low) != significant(high) else 5
    return f", and anything from {significant(low, digits)} to {words.time(high, digits)} {meaning}"


def _for_value(parameter: Parameter, best: Row, words: Words) -> str:
    if best.get("runs_off") == "flat":
        return f"{parameter.path} makes no difference to the {words.objective}"
    if best.get("runs_off"):
        return f"{parameter.path} has no optimum: the {best['runs_off']} it is, the better the {words.objective}"
    sentence = f"The best {parameter.path} is {words.setting(parameter.path, best['value'], best.get('value_se'))}"
    sentence += f": then {_level(best, words)}"
    gain, error = best.get("gain_over_current"), best.get("gain_over_current_se")
    if gain is None:
        return sentence
    if gain <= CLEARLY * (error or 0):
        return f"{sentence}, about as with the present value"
    return f"{sentence}; against the present value this {words.gain(gain, error)}"
