"""Maximum likelihood, with likelihood-ratio bounds."""

import math
from dataclasses import replace

import numpy as np

from mcmaint.distributions import Exponential, Truncated, Weibull
from mcmaint.figures import Array
from mcmaint.fitting.candidate import BOUND_ONLY, Fit, Quantity, parameters_of
from mcmaint.fitting.contour import Contour
from mcmaint.fitting.families import FAMILIES, Family
from mcmaint.fitting.likelihood import LifeEstimate, Likelihood
from mcmaint.fitting.newton import DROP, Maximum, NoFit, bound, climb, with_spread
from mcmaint.fitting.posterior import Posterior
from mcmaint.records.lives import Lives


def bounds_at(
    likelihood: Likelihood, maximum: Maximum, quantity: Quantity, drop: float = DROP, contour: Contour | None = None
) -> tuple[float, float]:
    """Likelihood-ratio bounds of a quantity; NaN where the data set none. A search finds what the contour cannot."""

    def value(at: Array) -> float:
        try:
            return float(quantity(likelihood.estimate(at)))
        except (OverflowError, ValueError, ZeroDivisionError):
            return math.nan

    low, high = (
        bound(likelihood, maximum, value, side, drop, likelihood.is_nearly_normal(maximum)) if end is None else end
        for side, end in zip((-1, 1), contour.bounds(quantity) if contour else (None, None), strict=True)
    )
    return low, high


def checked_maximum(likelihood: Likelihood, near: Array | None = None) -> Maximum:
    """The likelihood's maximum. Raises NoFit if it is a ridge, or lies where no model could use it."""
    maximum = likelihood.maximum(near)
    try:
        life = likelihood.estimate(maximum.at).life
    except OverflowError:
        raise NoFit("out of range at load 1; express load as a ratio near 1") from None
    if isinstance(life, Truncated) and life.share_cut > 0.999:
        raise NoFit("no finite maximum")
    if likelihood.spread is None and likelihood.lives.between.any() and _is_flat(likelihood, maximum):
        raise NoFit("no finite maximum")
    return maximum


def _is_flat(likelihood: Likelihood, maximum: Maximum) -> bool:
    """Inspections alone can leave a curved ridge or a plateau, on which other spreads do just as well."""
    covariance = maximum.basis @ maximum.basis.T
    reach = min(math.sqrt(covariance[1, 1]), 0.3)
    basis = np.eye(len(maximum.at) - 1) / math.sqrt(likelihood.lives.failures)
    for shift in (-reach, reach):
        start = np.delete(maximum.at + shift * covariance[1] / covariance[1, 1], 1)
        try:
            if climb(with_spread(likelihood, maximum.at[1] + shift), start, basis).height > maximum.height - 1e-4:
                return True
        except NoFit:
            return True
    return False


def fit_from(likelihood: Likelihood, maximum: Maximum) -> Fit:
    """The candidate at this maximum, with its bounds and posterior draws."""
    contour = Contour(likelihood, maximum) if likelihood.takes_many else None
    return Fit(
        likelihood.family.name,
        estimate=likelihood.estimate(maximum.at),
        loglik=likelihood.own(maximum.at),
        free=likelihood.size,
        bounds=lambda quantity: bounds_at(likelihood, maximum, quantity, contour=contour),
        draws=lambda count: Posterior.around(likelihood, likelihood, maximum).draws(count),
        known=() if likelihood.fixed_spread is None else ("shape",),
    )


def fit_maximum(family: Family, lives: Lives, shape: float | None = None) -> Fit:
    """The maximum-likelihood fit; without failures, a lower bound."""
    if not lives.failures:
        return lower_bound(family, lives, shape)
    if family.name == "erlang" and shape is None:
        return fit_erlang(lives, fit_maximum(FAMILIES["gamma"], lives))
    likelihood = Likelihood(family, lives, None if shape is None else family.spread_of(shape))
    return fit_from(likelihood, checked_maximum(likelihood))


def lower_bound(family: Family, lives: Lives, shape: float | None) -> Fit:
    """Weibayes without failures: the scale under which seeing none would have had a chance of 5 %."""
    shape = 1.0 if family.name == "exponential" else shape
    if shape is None or family.name not in ("exponential", "weibull") or lives.loaded:
        raise NoFit("no failures")
    start, end, places = (
        (lives.entry, lives.low, lives.count) if lives.fleet is None else (lives.low, lives.high, lives.fleet)
    )
    longest = end.max(initial=0)
    exposure = float((places * ((end / longest) ** shape - (start / longest) ** shape)).sum()) if longest else 0.0
    if exposure <= 0:
        raise NoFit("no failures")
    scale = longest * (exposure / -math.log(0.05)) ** (1 / shape)
    least = LifeEstimate(Exponential(scale) if family.name == "exponential" else Weibull(shape, scale))
    return Fit(family.name, BOUND_ONLY, least, bounds=lambda quantity: (quantity(least), math.nan), known=("shape",))


def fit_erlang(lives: Lives, gamma: Fit) -> Fit:
    """The better of the two whole shapes around the gamma's, with the gamma's bounds for doubt about the shape."""
    if gamma.estimate is None:
        raise NoFit(gamma.status)
    shape, family, fits = parameters_of(gamma.estimate)["shape"], FAMILIES["erlang"], []
    for whole in {max(math.floor(shape), 1), math.ceil(shape)}:
        likelihood = Likelihood(family, lives, family.spread_of(whole))
        near = None if lives.loaded else np.log([gamma.estimate.life.expected / likelihood.typical])
        fits.append(fit_from(likelihood, checked_maximum(likelihood, near)))
    best = max(fits, key=lambda fit: fit.loglik)
    if best.loglik < gamma.loglik - DROP:  # no whole shape comes near, so the gamma's bounds would not hold this fit
        return replace(best, free=gamma.free)
    return replace(best, free=gamma.free, bounds=gamma.bounds, draws=gamma.draws, known=())
