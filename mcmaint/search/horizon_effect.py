"""Wear that is left at the horizon is free, so a plan for a short horizon can put off work that pays."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mcmaint.errors import listing
from mcmaint.formulas.guide import Guide, Weights
from mcmaint.model.model import Model
from mcmaint.search.intervals import candidate_intervals
from mcmaint.wording import Words

_CLEARLY_WORSE = 1.03


def horizon_warnings(plan: Model, names: Sequence[str]) -> Iterator[str]:
    """If the long run would service some of these components sooner than the plan does."""
    header = plan.file.model
    if not header.horizon:
        return
    needs_another_objective = header.objective == "lcc" and not header.discount_rate
    objective = "total_cost" if header.objective == "lcc" else header.objective
    guide = Guide(plan.with_values({"model.horizon": "never", "model.objective": objective}))
    weights, state, sooner = Weights.of(guide.model.file), guide.state_at(guide.intervals), []
    for name in names:
        place = guide.places[name]
        if plan.file.components[name].strategy not in (None, "preventive"):
            continue
        intervals = np.append(candidate_intervals(guide.parts[place], None, 3), guide.intervals[place])
        losses = np.nan_to_num(
            guide.own_losses(state, weights, place, guide.mean_rates(place, intervals)), nan=math.inf
        )
        best = int(losses.argmin())
        if intervals[best] < intervals[-1] and losses[-1] > _CLEARLY_WORSE * losses[best]:
            sooner.append(f"{name} (about every {Words(plan).time(float(intervals[best]), 2)})")
    if sooner:
        yield (
            f"this plan leaves wear for after the horizon, where it costs nothing; the long run would service "
            f"{listing(sooner, 3)} sooner. Unless the equipment is retired then, run with --horizon never"
            + " --objective total_cost"
            * needs_another_objective
        )
