"""How sure a recommendation is when lives were fitted to few failures."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from mcmaint.experiments.screening import Screening
from mcmaint.model.model import Model, with_fitted
from mcmaint.progress import listener
from mcmaint.renewal.element import obstacle
from mcmaint.results import Row
from mcmaint.search.isolated import isolated_optimum

_BY_FORMULA, _BY_SIMULATION = 400, 60


def interval_range(model: Model, name: str, best: float | None) -> Row:
    """The range that holds the best interval for 95 % of the lives that the data allow. No high end: never."""
    if name not in model.fits:
        return {"fit_low": None, "fit_high": None}
    draws = model.fits[name].plausible_values(_BY_SIMULATION * 2 if obstacle(model) else _BY_FORMULA)
    optima = np.array([isolated_optimum(with_fitted(model, {name: values}), name) for values in draws])
    alone = isolated_optimum(model, name)
    # In a plant, the isolated component's range is carried over in proportion.
    scale = best / alone if best and 0 < alone < math.inf else 1.0
    low, high = np.quantile(optima * scale, [0.025, 0.975], method="nearest")
    return {"fit_low": low, "fit_high": high}


def chance_better(screening: Screening, plan: Model, baseline: Model, objective: str) -> float | None:
    """The share of plausible lives under which the plan beats the baseline."""
    listener.get().stage("Weighing the doubt in the fit")
    count = _BY_SIMULATION if obstacle(plan) or obstacle(baseline) else _BY_FORMULA
    shuffle = np.random.default_rng(0).permutation  # so that different components' draws are unrelated
    draws = {name: (fit.plausible_values(count), shuffle(count)) for name, fit in plan.fits.items()}
    variants: list[Model] = []
    for draw in range(count):
        lives: dict[str, Mapping[str, Any]] = {name: values[order[draw]] for name, (values, order) in draws.items()}
        variants += [with_fitted(plan, lives), with_fitted(baseline, lives)]
    losses = screening.evaluate(variants, 4 / count, "doubt").loss(objective).value
    return None if np.isnan(losses).any() else float(np.mean(losses[::2] < losses[1::2]))
