"""How far lives that were fitted to few failures leave figures and advice open."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mcmaint.distributions import Uncertain
from mcmaint.experiments.exact import exact_for
from mcmaint.experiments.screening import Screening
from mcmaint.figures import MAXIMISED, Array
from mcmaint.fitting.averaging import DRAWS, shuffled
from mcmaint.formulas.guide import Guide, Rates, Weights, is_well_guided
from mcmaint.formulas.part import Part
from mcmaint.formulas.plant import exact_totals
from mcmaint.model.model import Model, with_fitted
from mcmaint.progress import listener
from mcmaint.results import Row
from mcmaint.search.intervals import candidate_intervals

_BY_SIMULATION = 60
_FEW_PARTS = 10


def interval_doubts(plan: Model, names: Sequence[str]) -> dict[str, Row]:
    """By component: the range of its best interval over 95 % of the plausible lives, and what knowing is worth.

    Without an exact formula, the guide's range is carried over in proportion to the plan's interval.
    """
    guide, weights, is_exact = Guide(plan), Weights.of(plan.file), bool(exact_for([plan]))
    state, rows = guide.state_at(guide.intervals), {}
    for name in names:
        rows[name] = dict.fromkeys(("fit_low", "fit_high", "doubt_cost"))
        if name not in plan.fits:
            continue
        place = guide.places[name]
        chosen, part = float(guide.intervals[place]), guide.parts[place]
        near = chosen * np.geomspace(0.6, 1 / 0.6, 41) if chosen < math.inf else np.zeros(0)
        intervals = np.unique([*candidate_intervals(part, plan.file.model.horizon, 4), *near, chosen, math.inf])[::-1]

        def losses(each: Part, at: int = place, tried: Array = intervals) -> Array:
            found = guide.own_losses(state, weights, at, guide.rates(each, tried))
            return np.nan_to_num(found - 1e-9 * np.abs(found) * np.isinf(tried), nan=np.inf)

        by_draw = np.vstack([losses(each) for each in _plausible_parts(plan, name, part)])
        taken = intervals.tolist().index(chosen) if is_exact else int(losses(part).mean(axis=0).argmin())
        scale = chosen / intervals[taken] if max(chosen, intervals[taken]) < math.inf else 1.0
        optima = np.sort(intervals[by_draw.argmin(axis=1)]) * scale
        outside = max(round(0.025 * len(optima)) - 1, 0)
        with np.errstate(invalid="ignore"):
            regret = (by_draw[:, taken] - by_draw.min(axis=1)).mean()
        rows[name] = {
            "fit_low": min(optima[outside], chosen),
            "fit_high": max(optima[-1 - outside], chosen),
            "doubt_cost": regret,
        }
    return rows


def _plausible_parts(plan: Model, name: str, part: Part) -> Iterator[Part]:
    draws = plan.fits[name].plausible_values(DRAWS)
    if _only_lives_vary(draws):
        # The ends of a range need more draws than an average does.
        more = tuple(values["life"] for values in plan.fits[name].plausible_values(4 * DRAWS))
        yield part if isinstance(part.life, Uncertain) else replace(part, life=Uncertain(more, part.life))
        return
    component = plan.file.components[name]
    for values in draws[:: len(draws) // _BY_SIMULATION]:
        speed = component.load ** values.get("load_exponent", component.load_exponent)
        is_minimal = values.get("corrective.restoration", component.corrective.restoration) <= 0.5
        yield replace(part, life=values["life"], ageing_rate=speed, is_minimal=is_minimal)


def _only_lives_vary(draws: Sequence[Mapping[str, Any]]) -> bool:
    return all(each[key] == draws[0][key] for each in draws for key in each if key != "life")


def _as_uncertain(plan: Model, name: str) -> Uncertain:
    life = plan.file.components[name].life
    if isinstance(life, Uncertain):
        return life
    return Uncertain(shuffled([values["life"] for values in plan.fits[name].plausible_values(DRAWS)], repr(life)), life)


def losses_by_draw(screening: Screening, plans: Sequence[Model], objective: str) -> Array:
    """By plan and draw of all the lives: by formula; or the guide's, centred on a simulation; or all simulated."""
    listener.get().stage("Weighing the doubt in the fit")
    if all(_only_lives_vary(fit.plausible_values(DRAWS)) for plan in plans for fit in plan.fits.values()):
        doubted = [
            with_fitted(
                plan, {name: {**fit.values, "life": _as_uncertain(plan, name)} for name, fit in plan.fits.items()}
            )
            for plan in plans
        ]
        exact = [exact_totals(plan) for plan in doubted]
        if all(exact):
            return np.array([np.broadcast_to(each.by_group().loss(objective).value, DRAWS) for each in exact if each])
        is_plain = all(is_well_guided(plan, name) for plan in plans for name in plan.fits)
        if is_plain or len(plans[0].file.components) > _FEW_PARTS:
            overall = screening.evaluate(plans, 0.5, "doubt").loss(objective).value
            return overall[:, None] + [_deviations(plan, twin) for plan, twin in zip(plans, doubted, strict=True)]
    variants = [
        with_fitted(plan, {name: each[draw] for name, each in values.items()})
        for plan in plans
        for values in [{name: shuffled(fit.plausible_values(DRAWS), name) for name, fit in plan.fits.items()}]
        for draw in range(_BY_SIMULATION)
    ]
    return screening.evaluate(variants, 4 / _BY_SIMULATION, "doubt").loss(objective).value.reshape(len(plans), -1)


def _deviations(plan: Model, doubted: Model) -> Array:
    """By the guide, how far each draw moves the plan's loss."""
    guide, weights, total = Guide(plan), Weights.of(plan.file), np.zeros(DRAWS)
    state = guide.state_at(guide.intervals)
    for name in plan.fits:
        place = guide.places[name]
        part = replace(guide.parts[place], life=doubted.file.components[name].life)
        rates = guide.rates(part, guide.intervals[place : place + 1])
        moved = guide.losses(state, weights, place, Rates(*(each[:, 0] for each in rates))) - state.loss(weights)
        total += np.resize(moved, DRAWS)
    return total


def figure_range(losses: Array, objective: str) -> Row:
    """The central 95 % of one plan's objective over the draws."""
    low, high = np.quantile(-losses if objective in MAXIMISED else losses, [0.025, 0.975])
    return {"doubt_low": low, "doubt_high": high}


def gain_range(losses: Array, baseline: Array) -> Row:
    """The same for its gain."""
    low, high = np.quantile(baseline - losses, [0.025, 0.975])
    return {"gain_low": low, "gain_high": high}


def chance_better(losses: Array, baseline: Array) -> float | None:
    """The share of plausible lives under which the plan beats the baseline."""
    return None if np.isnan(losses + baseline).any() else float(np.mean(losses < baseline))
