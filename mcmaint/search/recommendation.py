"""The sentences that end a sweep and a search."""

import math
from typing import Any

from mcmaint.digits import odds, significant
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
    present = _against_present(model, parameter, best, words) if parameter.is_interval else ""
    return f"{sentence}{present}{doubt_clause(words, best, parameter.path)}."


def _against_present(model: Model, parameter: Parameter, best: Row, words: Words) -> str:
    """After a full stop. The gain over running to failure is not what a change would save."""
    gain, error = best.get("gain_over_current"), best.get("gain_over_current_se") or 0.0
    if gain is None:
        return ""
    present = f"the present {words.time(parameter.value_in(model), 4, path=parameter.path)}"
    if gain <= CLEARLY * error + 1e-6 * abs(best["gain"] or 0):
        return f". That is about as good as {present}"
    return f". Against {present} it {words.gain(gain, error)}"


def doubt_clause(words: Words, row: Row, path: str | None = None) -> str:
    """What a fitted life leaves open, in sentences after a full stop; empty without one."""
    ranges, sentences = [], []
    if row.get("fit_low") is not None:
        top = "never" if row["fit_high"] is None else words.time(row["fit_high"], 2, path=path)
        ranges.append(f"the best interval anywhere from {words.time(row['fit_low'], 2, path=path)} to {top}")
    if row.get("gain_low") is not None and row["gain_low"] != row["gain_high"]:
        low = significant(row["gain_low"] * words.scale(words.header.objective), 2)
        ranges.append(f"the gain anywhere from {low} to {words.objective_amount(row['gain_high'])}")
    if ranges:
        sentences.append(f"The records put {', and '.join(ranges)}")
    if row.get("chance_better") is not None:
        sentences.append(f"The chance that this beats running to failure is {odds(row['chance_better'])}")
    if row.get("doubt_cost"):
        sentences.append(f"Better data would be worth at most {words.objective_amount(row['doubt_cost'])}")
    return "".join(f". {sentence}" for sentence in sentences)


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
        settings = [words.decision(row["parameter"], row["best"]) for row in changed[:3]]
        what = f"Change {len(changed):,} decisions as the table says" if changed[3:] else f"Set {'; '.join(settings)}"
        reason = "meets the requirements and " if current["meets"] is False else ""
        from_today = _from_today(words.model)
        sentence = (
            f"{what}. Against the current plan this "
            f"{reason}{words.gain(gain, error)}{_before_and_after(words, current, best)}{from_today}"
        )
        if gain < 0 and not reason:
            sentence = f"Keep the current plan if you may: the best that is allowed {words.gain(gain, error)}"
    only = decisions[0] if len(decisions) == 1 else {}
    return f"{sentence}{doubt_clause(words, only | best, only.get('parameter'))}."


def _from_today(model: Model) -> str:
    """After a full stop, where the parts' ages show that next year is in view."""
    header = model.file.model
    if (
        header.horizon
        or header.objective == "lcc"
        or not any(any(each.ages) for each in model.file.components.values())
    ):
        return ""
    return ". That is the long run: the first years can save much less, and `mcmaint schedule` budgets them"


def _before_and_after(words: Words, current: Row, best: Row) -> str:
    if not current["lost_benefit"] or not best["lost_benefit"]:
        return ""
    scale = words.scale("cost")
    spent, lost = (
        f"from {significant(current[name] * scale)} to {significant(best[name] * scale)}"
        for name in ("cost", "lost_benefit")
    )
    return (
        f": maintenance goes {spent}{'' if words.header.objective == 'total_cost' else ' a year' * (scale != 1)}, and "
        f"lost production {lost}"
    )


def _same(one: Any, other: Any) -> bool:
    return one == other or (
        isinstance(one, float) and isinstance(other, float) and math.isclose(one, other, rel_tol=1e-6)
    )


def _level(best: Row, words: Words) -> str:
    objective = words.header.objective
    return f"the {words.objective} is {words.amount(objective, best[objective], best.get(f'{objective}_se'))}"


def _for_interval(model: Model, parameter: Parameter, best: Row, words: Words) -> str:
    name, value, kind = parameter.keys[1], best["value"], parameter.keys[0].removesuffix("s")
    if best["availability"] is None:
        way = "longer" if best.get("runs_off") == "higher" else "shorter"
        check = "check that the planned job's cost and duration, and the benefit, are all in the model"
        return f"There is no best interval for {name}, since a {way} one is always better; {check}"
    if value is None:
        measurably = "measurably " if "gain_se" in best else ""
        if not parameter.component:
            return f"Drop the {kind} {name}: no interval {measurably}pays, and without it {_level(best, words)}"
        if best["strategy"] == "corrective":
            return f"Run {name} to failure: no interval {measurably}improves on that, and {_level(best, words)}"
        return f"Give {name} no interval: none {measurably}improves on its other work, and {_level(best, words)}"
    action = f"Service {name} every" if parameter.component else f"Hold the {kind} {name} every"
    sentence = f"{action} {words.setting(parameter.path, value, best.get('value_se'), digits=3)}"
    if parameter.component:
        component = model.file.components[name]
        if any(0 < atom / component.ageing_rate - value < 1e-5 * value for atom in component.life.atoms):
            sentence = f"Service {name} just before {words.time(value * (1 + 1e-6), 5, path=parameter.path)}"
        sentence += (
            " of operation" if component.preventive and component.preventive.basis == "age" else " by the calendar"
        )
    if best["gain"] is None:
        return f"{sentence}: then {_level(best, words)}{_band(best, words, parameter.path, 'is within 1 % of that')}"
    against = "running to failure" if parameter.component else "never holding it"
    sentence += f": against {against} this {words.gain(best['gain'], best.get('gain_se'))}"
    return sentence + _band(best, words, parameter.path, "keeps 95 % of that gain")


def _band(best: Row, words: Words, path: str, meaning: str) -> str:
    low, high = best["low"], best["high"]
    if low is None or high is None:
        return ""
    scale = words.unit_of(path)[1]
    if words.is_just_before_failure(high) or (words.every_digit_counts and high == best["value"]):
        end = "that" if math.isclose(high, best["value"], rel_tol=1e-5) else words.setting(path, high)
        return f", and anything from {words.time(low, path=path)} up to {end} {meaning}"
    digits = 3 if significant(low * scale) != significant(high * scale) else 5
    return f", and anything from {significant(low * scale, digits)} to {words.time(high, digits, path=path)} {meaning}"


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
