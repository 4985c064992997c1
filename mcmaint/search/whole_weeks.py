"""Calendar work with a window waits for that window, so it keeps an even pace only at whole weeks."""

import math
from collections.abc import Mapping

import numpy as np

from mcmaint.formulas.guide import Guide, State, Weights
from mcmaint.model.model import Model
from mcmaint.units import conversion


def week_of(model: Model, name: str) -> float | None:
    """A week in the model's unit, if this component's calendar work has a window."""
    job = model.file.components[name].preventive
    has_window = job and job.basis == "calendar" and model.file.open_time(job.window)
    return conversion("w", model.file.model.time_unit) if has_window else None


def in_whole_weeks(guide: Guide, state: State, weights: Weights, intervals: Mapping[str, float]) -> dict[str, float]:
    """Those of these intervals, each at the better of the two whole numbers of weeks around it."""
    found = {}
    for name, interval in intervals.items():
        if interval < math.inf and (week := week_of(guide.model, name)):
            place, both = guide.places[name], week * np.maximum(interval // week + np.array([0, 1]), 1)
            found[name] = float(both[guide.own_losses(state, weights, place, guide.mean_rates(place, both)).argmin()])
    return found
