"""What each change of a plan saves on its own."""

import math
from collections.abc import Mapping

import numpy as np

from mcmaint.experiments.screening import Screening
from mcmaint.formulas.guide import Guide, Waits, Weights
from mcmaint.results import Row
from mcmaint.search.plan_space import Plan, PlanSpace

_FEW_CHANGES = 8


def own_savings(space: PlanSpace, best: Plan, screening: Screening, waits: Mapping[str, Waits] | None) -> list[Row]:
    """By decision, the gain over the current plan if it alone were changed. For many intervals, by the guide."""
    current, objective = space.current, space.model.file.model.objective
    places = [place for place, value in enumerate(best) if value != current[place]]
    rows: list[Row] = [{"saving": 0.0 if value == now else None} for value, now in zip(best, current, strict=True)]
    bundled = {place for each in space.packages.values() for place in each.values()}
    for place in bundled:
        rows[place] = {"saving": None}
    # A package's changes make sense only together, so its first row has the saving of them all.
    changes = {min(each.values()): list(each.values()) for each in space.packages.values()}
    places = [place for place in places if place not in bundled]
    if len(places) > _FEW_CHANGES:
        guide, weights = Guide(space.model, waits), Weights.of(space.model.file)
        state = guide.state_at(guide.intervals)
        for name, place in space.intervals.items():
            at = guide.places[name]
            both = np.array([guide.intervals[at], best[place] or math.inf])
            before, after = guide.losses(state, weights, at, guide.mean_rates(at, both))
            rows[place]["saving"] = before - after
        places = sorted(set(places) - set(space.intervals.values()))[: 4 * _FEW_CHANGES]
    changes |= {place: [place] for place in places}
    plans = {
        place: [best[at] if at in own else now for at, now in enumerate(current)] for place, own in changes.items()
    }
    singles = {place: model for place, plan in plans.items() if (model := space.build(plan))}
    if singles:
        totals = screening.evaluate([space.model, *singles.values()], 1 / (len(singles) + 1), "savings")
        gains = totals.gain(objective, 0)
        for number, place in enumerate(singles, 1):
            rows[place] = {"saving": gains.value[number], "saving_se": gains.se[number]}
    return rows
