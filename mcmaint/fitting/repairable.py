"""Units that are repaired, not replaced: minimal repair, and Kijima's two models of virtual age.

For a given restoration, each run between repairs is a life that is observed from its virtual age on.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import optimize

from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.fitting.candidate import Fit, Quantity
from mcmaint.fitting.families import Family
from mcmaint.fitting.likelihood import LifeEstimate, Likelihood
from mcmaint.fitting.maximum_likelihood import bounds_at, checked_maximum, fit_maximum
from mcmaint.fitting.newton import DROP, Maximum, NoFit
from mcmaint.fitting.posterior import Posterior
from mcmaint.records.lives import Lives

# The share of age that a repair keeps. Peaks can be narrow near either end.
_KEPT = np.unique(np.concatenate([np.linspace(0, 1, 26), np.geomspace(1e-6, 0.1, 16), 1 - np.geomspace(1e-4, 0.1, 7)]))


def histories_of(lives: Lives, repair: str) -> tuple[Lives, int]:
    """The rows in order of unit and age, and how many tied failures were merged.

    Under minimal repair, failures of one unit at one time all count. Under Kijima's models they are one event,
    since a life of length 0 makes the likelihood endless.
    """
    unit = np.zeros(len(lives), np.intp) if lives.unit is None else lives.unit
    order = np.lexsort((lives.survived, lives.low, unit))
    ordered, unit = replace(lives, unit=unit)[order], unit[order]
    same_unit = np.append(False, np.diff(unit) == 0)
    if (same_unit & np.roll(ordered.survived, 1)).any():
        late = ordered.low[np.argmax(same_unit & np.roll(ordered.survived, 1))]
        raise InputError(
            f"--repair: a unit has a row at {late:g} after its survived row, which ends its history; "
            f"give each unit its own name"
        )
    if (ordered.count != 1).any():
        raise InputError("--repair: needs a row per event, so it cannot take counts; write equal rows out")
    tied = same_unit & np.append(False, np.diff(ordered.low) == 0) & ordered.exact
    return (ordered, 0) if repair == "minimal" else (ordered[~tied], int(tied.sum()))


def virtual_lives(histories: Lives, kept: float, kijima: int) -> Lives:
    """Each run between repairs as a life that starts at its virtual age, if repairs keep this share of age."""
    assert histories.unit is not None
    same_unit = np.append(False, np.diff(histories.unit) == 0)
    before = np.where(same_unit, np.roll(histories.low, 1), 0)
    runs = histories.low - before
    ages = kept * before if kijima == 1 else _carried(np.where(same_unit, kept * np.roll(runs, 1), 0), same_unit * kept)
    return replace(histories, entry=ages, low=ages + runs, high=np.where(histories.survived, np.inf, ages + runs))


def _carried(added: Array, factors: Array) -> Array:
    """Solve v[i] = added[i] + factors[i]·v[i − 1] by doubling the reach, instead of a loop over the rows."""
    values, reach = added.copy(), 1
    while reach < len(values) and factors.any():
        values[reach:] += factors[reach:] * values[:-reach]
        factors = np.append(np.zeros(reach), factors[reach:] * factors[:-reach])
        reach *= 2
    return values


def fit_repairable(family: Family, histories: Lives, repair: str, shape: float | None) -> Fit:
    """The maximum-likelihood fit of repaired units, with the restoration under Kijima's models."""
    memoryless = family.name == "exponential" or shape == 1
    if repair == "minimal" or memoryless or not histories.failures:
        lives = virtual_lives(histories, 1.0, 1)
        return replace(fit_maximum(family, lives, shape), fitted_to=lives)
    if family.name == "erlang" and shape is None:
        raise NoFit("Kijima's models need --shape for a whole shape")
    return _Kijima(family, histories, int(repair[-1]), None if shape is None else family.spread_of(shape)).fit()


class _Kijima:
    def __init__(self, family: Family, histories: Lives, kijima: int, spread: float | None) -> None:
        self._family, self._histories, self._kijima, self._spread = family, histories, kijima, spread
        self._maximum = cache(self._climb)

    def _likelihood(self, kept: float) -> Likelihood:
        return Likelihood(self._family, virtual_lives(self._histories, kept, self._kijima), self._spread)

    def _climb(self, kept: float) -> Maximum | None:
        with suppress(NoFit):
            return checked_maximum(self._likelihood(kept))
        return None

    def _height(self, kept: float) -> float:
        maximum = self._maximum(float(kept))
        return maximum.height if maximum else -1e30

    def fit(self) -> Fit:
        heights = np.array([self._height(kept) for kept in _KEPT])
        if np.ptp(heights) < 1e-6 and heights.max() > -1e29:
            raise NoFit("no unit is seen after a repair; drop --repair")
        tried = _KEPT.tolist()
        for place in np.flatnonzero(
            (heights >= np.append(heights[1:], -np.inf)) & (heights > np.append(-np.inf, heights[:-1]))
        ):
            ends = _KEPT[np.clip([place - 1, place + 1], 0, len(_KEPT) - 1)]
            options = {"xatol": 1e-5 * (ends[1] - ends[0])}
            tried.append(
                float(optimize.minimize_scalar(lambda kept: -self._height(kept), bounds=ends, options=options).x)
            )
        best = max(tried, key=self._height)
        maximum = self._maximum(best)
        if maximum is None:
            raise NoFit("no finite maximum")
        low, high = self._admissible(sorted(tried), maximum.height - DROP)
        inside = [
            kept
            for kept in {*tried, *np.linspace(low, high, 13).tolist()}
            if self._height(kept) > maximum.height - DROP
        ]
        slices = sorted({best, *sorted(inside)[:: max(len(inside) // 16, 1)], max(inside)})
        likelihood = self._likelihood(best)
        return Fit(
            self._family.name,
            estimate=replace(likelihood.estimate(maximum.at), restoration=1 - best),
            loglik=maximum.height,
            free=likelihood.size + 1,
            bounds=lambda quantity: self._bounds(quantity, slices, maximum.height),
            draws=lambda count: self._draws(count, sorted({*tried, *slices})),
            fitted_to=likelihood.lives,
            known=() if self._spread is None else ("shape",),
            ready_bounds={"restoration": (1 - high, 1 - low)},
        )

    def _admissible(self, tried: list[float], floor: float) -> tuple[float, float]:
        inside = [place for place, kept in enumerate(tried) if self._height(kept) >= floor]

        def crossing(place: int, beyond: int) -> float:
            if not 0 <= beyond < len(tried):
                return tried[place]
            return optimize.brentq(lambda kept: self._height(kept) - floor, tried[place], tried[beyond], xtol=1e-7)

        return crossing(inside[0], inside[0] - 1), crossing(inside[-1], inside[-1] + 1)

    def _bounds(self, quantity: Quantity, slices: list[float], top: float) -> tuple[float, float]:
        """The widest of the bounds at each admissible restoration, with what is left of the drop there."""
        maxima = [(kept, maximum) for kept in slices if (maximum := self._maximum(kept))]
        ends = np.array(
            [
                bounds_at(self._likelihood(kept), maximum, quantity, DROP - (top - maximum.height))
                for kept, maximum in maxima
            ]
        )
        return float(ends[:, 0].min()), float(ends[:, 1].max())

    def _draws(self, count: int, tried: list[float]) -> list[LifeEstimate]:
        maxima = [(kept, maximum) for kept in tried if (maximum := self._maximum(kept))]
        logs = np.array([maximum.height + math.log(abs(np.linalg.det(maximum.basis))) for _, maximum in maxima])
        shares = np.cumsum(np.exp(logs - logs.max()) * np.gradient([kept for kept, _ in maxima]))
        places = np.searchsorted(shares, (np.arange(count) + 0.5) / count * shares[-1])
        draws = []
        for place, number in zip(*np.unique(places, return_counts=True), strict=True):
            kept, maximum = maxima[place]
            likelihood = self._likelihood(kept)
            posterior = Posterior.around(likelihood, likelihood, maximum, count=500)
            draws += [replace(each, restoration=1 - kept) for each in posterior.draws(int(number))]
        return draws
