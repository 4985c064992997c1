"""Families with more than two parameters: the Weibull with a location, and the mixture of two Weibulls.

Both likelihoods grow without end at some edge, so the fit is the highest proper maximum away from it.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from mcmaint.digits import percent, significant
from mcmaint.distributions import Distribution, Mixture, Weibull
from mcmaint.figures import Array
from mcmaint.fitting.candidate import OK, Fit, Quantity
from mcmaint.fitting.families import FAMILIES
from mcmaint.fitting.likelihood import Kinds, LifeEstimate, Likelihood, loglik, split_by_kind
from mcmaint.fitting.newton import Maximum, NoFit, bound, climb
from mcmaint.fitting.posterior import lattice_draws
from mcmaint.records.lives import Lives

EXTENDED = {"weibull3": 3, "mixture": 5}
"""The number of parameters."""
_STEEPEST = 30
"""A part of a mixture with a larger shape describes a few near-equal lives, not a population."""
_FEWEST_FAILURES = 3


@dataclass(frozen=True)
class _Likelihood:
    kinds: Kinds
    make: Callable[..., Distribution]
    """From one argument per coordinate."""

    def __call__(self, at: Array) -> float:
        return float(self.many(at[None])[0])

    def many(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            values = loglik(self.make(*points.T[..., None]), self.kinds)
        return np.where(np.isfinite(values), values, -np.inf)

    def estimate(self, at: Array) -> LifeEstimate:
        with np.errstate(all="ignore"):
            return LifeEstimate(_with_floats(self.make(*at)))

    def maxima(self, starts: list[list[float]]) -> list[Maximum]:
        found = []
        for start in starts:
            with suppress(NoFit):
                found.append(climb(self, np.array(start), np.eye(len(start)) / math.sqrt(len(self.kinds.exact) + 4)))
        return found

    def fit(self, name: str, maximum: Maximum, known: tuple[str, ...] = ()) -> Fit:
        def bounds(quantity: Quantity) -> tuple[float, float]:
            low, high = (bound(self, maximum, lambda at: float(quantity(self.estimate(at))), side) for side in (-1, 1))
            return low, high

        def draws(count: int) -> list[LifeEstimate]:
            return lattice_draws(self, maximum, self.estimate, count)

        return Fit(name, OK, self.estimate(maximum.at), maximum.height, len(maximum.at), bounds, draws, known=known)


def _with_floats(life: Any) -> Distribution:
    if isinstance(life, Mixture):
        return Mixture(tuple(map(float, life.weights)), tuple(map(_with_floats, life.parts)))
    return Weibull(float(life.shape), float(life.scale), float(life.location))


def fit_extended(name: str, lives: Lives) -> Fit:
    """The maximum-likelihood fit of one of the EXTENDED families."""
    if lives.loaded or lives.fleet is not None:
        raise NoFit("it takes no loads and no fleet counts; use --dist weibull")
    if lives.failures < EXTENDED[name] + 1:
        raise NoFit(f"it needs at least {EXTENDED[name] + 1} failures; use --dist weibull")
    return _fit_weibull3(lives) if name == "weibull3" else _fit_mixture(lives)


def _weibull_start(lives: Lives) -> tuple[float, float]:
    """The logarithms of shape and scale."""
    likelihood = Likelihood(FAMILIES["weibull"], lives)
    location, spread = likelihood.maximum().at
    return -spread, location + math.log(likelihood.typical)


def _fit_weibull3(lives: Lives) -> Fit:
    first = float(lives.high.min())

    def make(log_shape: Any, log_scale: Any, log_gap: Any) -> Distribution:
        return Weibull(np.exp(log_shape), first * np.exp(log_scale), -first * np.expm1(log_gap))

    likelihood, starts = _Likelihood(split_by_kind(lives), make), []
    for gap in (0.7, 0.2, 0.03):
        ends: dict[str, Any] = {
            end: np.maximum(getattr(lives, end) - first * (1 - gap), 0) for end in ("low", "high", "entry")
        }
        with suppress(NoFit):
            log_shape, log_scale = _weibull_start(replace(lives, **ends))
            starts.append([log_shape, log_scale - math.log(first), math.log(gap)])
    found = [each for each in likelihood.maxima(starts) if each.at[-1] < 0]
    if not found:
        raise NoFit("the likelihood has no maximum between age 0 and the first failure; use --dist weibull")
    return likelihood.fit("weibull3", max(found, key=lambda each: each.height))


def _fit_mixture(lives: Lives) -> Fit:
    failed = lives[~lives.survived]
    logs = np.log((failed.low + failed.high) / 2)
    typical = float(np.exp(np.average(logs, weights=failed.count + 1e-9)))
    logs -= math.log(typical)

    def make(odds: Any, shape: Any, scale: Any, other_shape: Any, other_scale: Any) -> Distribution:
        parts = (Weibull(np.exp(k), typical * np.exp(s)) for k, s in ((shape, scale), (other_shape, other_scale)))
        return Mixture((special.expit(odds), special.expit(-odds)), tuple(parts))

    def start(rows: Any) -> list[float]:
        """Gumbel's moments of the log times."""
        mean = np.average(logs[rows], weights=failed.count[rows] + 1e-9)
        spread = max(math.sqrt(np.average((logs[rows] - mean) ** 2, weights=failed.count[rows] + 1e-9)) * 0.78, 0.06)
        return [-math.log(spread), mean + 0.58 * spread]

    def is_proper(maximum: Maximum) -> bool:
        life: Any = likelihood.estimate(maximum.at).life
        reached = np.where(lives.survived, lives.low, lives.high).max()
        seen = np.array(life.weights) * [part.cdf(reached) for part in life.parts] * lives.count.sum()
        return seen.min() >= _FEWEST_FAILURES and max(part.shape for part in life.parts) <= _STEEPEST

    likelihood, order = _Likelihood(split_by_kind(lives), make), np.argsort(logs)
    share_failed, starts = lives.failures / lives.count.sum(), []
    for share in (0.1, 0.25, 0.5, 0.75, 0.9):
        cut = int(np.clip(np.searchsorted(np.cumsum(failed.count[order]), share * lives.failures), 1, len(order) - 1))
        early, late = start(order[:cut] if len(order) > 1 else order), start(order[cut:])
        starts.append([special.logit(share * share_failed), *early, *late])
    whole = start(order)
    starts.append([0.0, whole[0] - 0.5, whole[1], whole[0] + 0.9, whole[1]])  # a narrow one inside a wide one
    fits = [likelihood.fit("mixture", _shorter_first(each)) for each in likelihood.maxima(starts) if is_proper(each)]
    if lives.survivors:
        # Of a share that has shown no failure, the data can only say that it lasts long: half a failure is assumed.
        lasting = math.log(2 * float(lives.count[lives.survived] @ lives.low[lives.survived]) / typical)
        limited = _Likelihood(likelihood.kinds, lambda odds, shape, scale: make(odds, shape, scale, 0.0, lasting))
        for maximum in limited.maxima([[special.logit(min(share_failed * 1.1, 0.95)), *whole]]):
            fits.append(limited.fit("mixture", maximum, known=("parts.2.shape", "parts.2.scale")))
    if not fits:
        raise NoFit("the data show no two populations; use --dist weibull")
    return max(fits, key=lambda fit: fit.loglik)


def _shorter_first(maximum: Maximum) -> Maximum:
    _, _, scale, _, other_scale = maximum.at
    if scale <= other_scale:
        return maximum
    swap = np.eye(5)[[0, 3, 4, 1, 2]] * [-1, 1, 1, 1, 1]
    return Maximum(swap @ maximum.at, maximum.height, swap @ maximum.basis)


def what_it_suggests(fit: Fit, unit: str) -> str | None:
    """The fit in an engineer's words, if its family is one of these."""
    life = fit.estimate.life if fit.estimate else None
    if fit.dist == "weibull3" and isinstance(life, Weibull):
        return f"nothing fails before an age of about {significant(life.location)}{unit}"
    if not isinstance(life, Mixture):
        return None
    (share, rest), (early, late) = life.weights, (significant(part.expected, 2) for part in life.parts)
    if fit.known:
        return (
            f"a share that never fails: about {percent(rest, 2)} show no sign of failing, while the others last "
            f"{early}{unit} on average"
        )
    return (
        f"two causes or two kinds of part: about {percent(share, 2)} last {early}{unit} on average, and the others "
        f"{late}{unit}; if the records tell them apart, fit each with --by"
    )
