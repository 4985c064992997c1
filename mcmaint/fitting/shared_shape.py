"""One shape for several similar parts, each with a scale of its own."""

import math
from collections.abc import Callable

import numpy as np
from scipy import interpolate, optimize

from mcmaint.fitting.candidate import Fit, parameters_of
from mcmaint.fitting.families import Family
from mcmaint.fitting.likelihood import Likelihood
from mcmaint.fitting.maximum_likelihood import checked_maximum, fit_from, lower_bound
from mcmaint.fitting.newton import NoFit
from mcmaint.records.lives import Lives

_SPREADS = (-6.0, 3.0)


def fit_shared_shape(family: Family, groups: list[Lives]) -> list[Fit]:
    """Each group's likelihood gains the others' profile likelihood of the shape, so its bounds are exact."""
    failing = [place for place, lives in enumerate(groups) if lives.failures]

    def profiles(spread: float) -> list[float]:
        def height(lives: Lives) -> float:
            try:
                return Likelihood(family, lives, spread).maximum().height
            except NoFit:
                return -1e30

        return [height(groups[place]) for place in failing]

    best = optimize.minimize_scalar(lambda spread: -sum(profiles(spread)), bounds=_SPREADS, options={"xatol": 1e-4}).x
    if not failing or min(abs(best - end) for end in _SPREADS) < 0.01:
        raise NoFit("no finite maximum" if failing else "no failures")
    reach = min(8 / math.sqrt(sum(groups[place].failures for place in failing)), 2.5)
    spreads = best + np.linspace(-reach, reach, 33)
    heights = np.array([profiles(spread) for spread in spreads])
    spreads, heights = spreads[heights.min(axis=1) > -1e29], heights[heights.min(axis=1) > -1e29]
    if len(spreads) < 8:
        raise NoFit("no finite maximum")

    fits = {}
    for column, place in enumerate(failing):
        others = interpolate.CubicSpline(spreads, heights.sum(axis=1) - heights[:, column])
        likelihood = Likelihood(family, groups[place], borrowed=_within(others, spreads[0], spreads[-1]))
        start = np.insert(Likelihood(family, groups[place], best).maximum().at, 1, best)
        fits[place] = fit_from(likelihood, checked_maximum(likelihood, start))
    estimate = fits[failing[0]].estimate
    shape = parameters_of(estimate).get("shape") if estimate else None
    return [fits.get(place) or _without_failures(family, lives, shape) for place, lives in enumerate(groups)]


def _within(curve: Callable[[float], float], low: float, high: float) -> Callable[[float], float]:
    return lambda spread: float(curve(spread)) if low <= spread <= high else -math.inf


def _without_failures(family: Family, lives: Lives, shape: float | None) -> Fit:
    try:
        return lower_bound(family, lives, shape)
    except NoFit as reason:
        return Fit(family.name, str(reason))
