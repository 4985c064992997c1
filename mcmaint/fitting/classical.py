"""Rank regression and the method of moments. Neither gives bounds."""

import math

import numpy as np
from scipy import special

from mcmaint.figures import Array
from mcmaint.fitting.candidate import OK, Fit
from mcmaint.fitting.families import Family
from mcmaint.fitting.likelihood import LifeEstimate, Likelihood
from mcmaint.fitting.maximum_likelihood import fit_maximum
from mcmaint.fitting.newton import NoFit
from mcmaint.records.lives import Lives

_MOST_RANKS = 5_000_000


def _refuse_unless_simple(lives: Lives, method: str) -> None:
    kinds = {
        "failures between inspections": lives.between.any(),
        "late entry": lives.entry.any(),
        "loads": lives.loaded,
    }
    kinds["survivors"] = method == "moments" and lives.survivors > 0
    for kind, present in kinds.items():
        if present:
            raise NoFit(f"--method {method} cannot take {kind}; use --method mle")
    if not lives.failures:
        raise NoFit("no failures")


def _fit_at(family: Family, lives: Lives, centre: float, spread: float) -> Fit:
    """`centre` is the location on the family's own axis: of log time, or of time."""
    if not spread > 1e-12 * (1 if family.logarithmic else abs(centre)):
        raise NoFit("the failures have no spread")
    fixed = family.spread_of(max(round(spread**-2), 1)) if family.name == "erlang" else None
    likelihood = Likelihood(family, lives, fixed)
    typical = likelihood.typical
    at = (
        [centre - math.log(typical), math.log(spread)]
        if family.logarithmic
        else [centre / typical - 1, math.log(spread / typical)]
    )
    point = np.array(at[: likelihood.size])

    def draws(count: int) -> list[LifeEstimate]:
        drawn = fit_maximum(family, lives).draws
        assert drawn is not None
        return drawn(count)

    return Fit(
        family.name, OK, likelihood.estimate(point), likelihood(point), 1 + (family.fixed_spread is None), draws=draws
    )


def median_ranks(lives: Lives) -> tuple[Array, Array]:
    """Each failure's time and plotting position: Johnson's rank, adjusted for survivors, in Benard's approximation."""
    ordered = lives[np.lexsort((lives.survived, lives.low))]
    total = ordered.count.sum()
    counts = ordered.count[ordered.exact].astype(np.intp)
    before = (np.cumsum(ordered.count) - ordered.count)[ordered.exact]
    at_risk = total - np.repeat(before - (np.cumsum(counts) - counts), counts) - np.arange(counts.sum())
    ranks = (total + 1) * -np.expm1(np.cumsum(np.log1p(-1 / (at_risk + 1))))
    return np.repeat(ordered.low[ordered.exact], counts), (ranks - 0.3) / (total + 0.4)


def fit_rank(family: Family, lives: Lives) -> Fit:
    """Least squares of time on rank, since it is the times that scatter."""
    _refuse_unless_simple(lives, "rank")
    if family.standard_quantile is None or lives.failures > _MOST_RANKS:
        raise NoFit(
            "--method rank cannot take this family" if family.standard_quantile is None else "too many failures to rank"
        )
    times, shares = median_ranks(lives)
    x, y = family.standard_quantile(shares), np.log(times) if family.logarithmic else times
    if family.fixed_spread is not None:  # a line through the origin of time against cumulative hazard
        return _fit_at(family, lives, math.log((times * np.exp(x)).sum() / np.exp(2 * x).sum()), 1.0)
    if np.ptp(times) == 0:
        raise NoFit("the failures have no spread")
    slope = float(((x - x.mean()) * (y - y.mean())).sum() / ((x - x.mean()) ** 2).sum())
    return _fit_at(family, lives, float(y.mean() - slope * x.mean()), slope)


def fit_moments(family: Family, lives: Lives) -> Fit:
    """Match the sample's mean and variance (the latter divided by n)."""
    from scipy import optimize

    _refuse_unless_simple(lives, "moments")
    mean = float(np.average(lives.low, weights=lives.count))
    scatter = math.sqrt(np.average((lives.low / mean - 1) ** 2, weights=lives.count))
    if family.name == "exponential":
        return _fit_at(family, lives, math.log(mean), 1.0)
    if scatter < 1e-6:
        raise NoFit("the failures have no spread")
    if family.name in ("gamma", "erlang"):
        return _fit_at(family, lives, math.log(mean), scatter)
    if not family.logarithmic:
        spread = mean * scatter * (1 if family.name == "normal" else math.sqrt(6) / math.pi)
        return _fit_at(family, lives, mean + (family.name == "gumbel") * np.euler_gamma * spread, spread)

    def log_moment(spread: float) -> float:
        """Of the standard law raised to this power."""
        if family.name == "lognormal":
            return spread**2 / 2
        return float(special.gammaln(1 + spread) + (special.gammaln(1 - spread) if family.name == "loglogistic" else 0))

    widest = 0.5 - 1e-15 if family.name == "loglogistic" else 50
    spread = optimize.brentq(
        lambda s: log_moment(2 * s) - 2 * log_moment(s) - math.log1p(scatter**2), 1e-7, widest, xtol=1e-14
    )
    return _fit_at(family, lives, math.log(mean) - log_moment(spread), spread)
