"""Fits every candidate family to every group, and ranks them."""

import math
from dataclasses import dataclass

from mcmaint.errors import InputError
from mcmaint.fitting.bayes import fit_bayes
from mcmaint.fitting.candidate import BOUND_ONLY, OK, Fit
from mcmaint.fitting.classical import fit_moments, fit_rank
from mcmaint.fitting.extended import EXTENDED, fit_extended
from mcmaint.fitting.families import FAMILIES, Family
from mcmaint.fitting.goodness import p_value
from mcmaint.fitting.maximum_likelihood import fit_erlang, fit_maximum
from mcmaint.fitting.newton import NoFit
from mcmaint.fitting.options import FitOptions
from mcmaint.progress import listener
from mcmaint.records.lives import Lives, Records
from mcmaint.typed import read_number
from mcmaint.units import DISTRIBUTION_TIMES

INDISTINGUISHABLE = 2.0
"""Of AICc. Within this of the least, a candidate with fewer parameters goes first."""
STRONG = 10.0
"""Of AICc: a weight of 150 to 1."""
_ENOUGH_FOR_EXTENDED = 12


@dataclass(frozen=True)
class Ranking:
    group: str | None
    lives: Lives
    fits: list[Fit]
    """Best first."""

    @property
    def best(self) -> Fit:
        return self.fits[0]

    def aicc(self, fit: Fit) -> float:
        return _aicc(fit, self.lives)

    def as_good_as_best(self) -> list[Fit]:
        return _indistinguishable(self.fits, self.lives)

    def weight(self, fit: Fit) -> float:
        """Akaike's weight among the usable candidates."""
        scores = [score for each in self.fits if each.usable and math.isfinite(score := self.aicc(each))]
        if len(scores) < 2 or not fit.usable:
            return math.nan
        return math.exp((min(scores) - self.aicc(fit)) / 2) / sum(
            math.exp((min(scores) - score) / 2) for score in scores
        )


def rank_all(records: Records, options: FitOptions, time_factor: float = 1.0) -> list[Ranking]:
    """`time_factor` takes the times in the options to the unit of the records."""
    groups = [
        lives if lives.fleet is not None or lives.count.all() else lives[lives.count > 0]
        for lives in records.by_group()
    ]
    if options.repair:
        groups = _as_histories(groups, options.repair, records.warnings)
    names, prior = _candidates(records, options), _prior(options, time_factor)
    listener.get().stage("Fitting")
    shared = _shared(FAMILIES[names[0]], groups) if options.shared_shape else []
    rankings = []
    for place, (group, lives) in enumerate(zip(records.groups, groups, strict=True)):
        fits = [shared[place]] if shared else _fit_each(names, lives, options, prior)
        rankings.append(Ranking(group, lives, fits))
        listener.get().advance((place + 1) / len(groups))
    return rankings


def _fit_each(names: list[str], lives: Lives, options: FitOptions, prior: dict[str, tuple[float, float]]) -> list[Fit]:
    """Best first."""
    fits: dict[str, Fit] = {}
    for name in names:
        fits[name] = _attempt(name, lives, options, prior, fits.get("gamma"))
    if len(names) == 1 or options.repair:
        return _ranked(list(fits.values()), lives)
    ranked = _ranked(_without_false_exponential(list(fits.values()), lives), lives)
    return [*_strongly_better(ranked, lives, options), *ranked]


def _strongly_better(ranked: list[Fit], lives: Lives, options: FitOptions) -> list[Fit]:
    """An extended family, if one beats all the others by far. They are tried only where the best of those is poor."""
    best = ranked[0]
    if options.method != "mle" or lives.failures < _ENOUGH_FOR_EXTENDED or not best.estimate or not best.usable:
        return []
    failures_missed = float(best.estimate.life.cdf(lives.high.min())) * lives.count.sum()
    tried = ["weibull3"] * bool(failures_missed > 2) + ["mixture"] * (p_value(best, lives) < 0.1)
    least = min(_aicc(fit, lives) for fit in ranked if fit.usable)
    fits = [_attempt(name, lives, options, {}) for name in tried]
    strong = [fit for fit in fits if _aicc(fit, lives) < least - STRONG]
    return _ranked(strong, lives)[:1] if strong else []


def _as_histories(groups: list[Lives], repair: str, warnings: list[str]) -> list[Lives]:
    from mcmaint.fitting.repairable import histories_of

    histories, merged = zip(*(histories_of(lives, repair) for lives in groups), strict=True)
    if sum(merged):
        warnings.append(
            f"{sum(merged)} failures at the same time as another of their unit were counted as one event with it"
        )
    return list(histories)


def _candidates(records: Records, options: FitOptions) -> list[str]:
    if options.shape or options.shared_shape:
        family = FAMILIES[options.dist or "weibull"]
        option, known = "--shape" if options.shape else "--shared-shape", bool(family.spread_power)
        if options.shared_shape:
            known = family.name in ("weibull", "lognormal", "loglogistic", "gamma")
            if len(records.groups) < 2:
                raise InputError(
                    "--shared-shape: there is only one group; name the column of the similar parts with --by"
                )
        if not known or (family.name == "erlang" and (options.shape or 0) % 1):
            raise InputError(f"{option} does not suit the {family.name} distribution; use --dist weibull")
        return [family.name]
    if options.dist:
        return [options.dist]
    if options.repair or records.lives.fleet is not None:  # such data can rarely tell more families apart
        return ["exponential", "weibull"]
    return list(FAMILIES)


def _prior(options: FitOptions, time_factor: float) -> dict[str, tuple[float, float]]:
    prior = {}
    for name, text in options.pairs("prior"):
        name = name.lower()
        try:
            low, high = (read_number("--prior", end) for end in text.split(":"))
        except ValueError:
            low = high = math.nan
        if name not in ("shape", "scale", "mean", "sigma", "sd") or not 1e-50 < low < high < 1e50:
            raise InputError(
                f"--prior: '{name}={text}' is not a range of shape, scale, mean, sigma or sd; "
                f"write one such as shape=1.5:4"
            )
        factor = time_factor if name in DISTRIBUTION_TIMES else 1.0
        prior[name] = low * factor, high * factor
    return prior


def _shared(family: Family, groups: list[Lives]) -> list[Fit]:
    from mcmaint.fitting.shared_shape import fit_shared_shape

    try:
        return fit_shared_shape(family, groups)
    except NoFit as reason:
        return [Fit(family.name, str(reason))] * len(groups)


def _attempt(
    name: str, lives: Lives, options: FitOptions, prior: dict[str, tuple[float, float]], gamma: Fit | None = None
) -> Fit:
    """A candidate that fails gets its reason as its status."""
    try:
        if not len(lives) or not (lives.failures or lives.low.any() or lives.fleet is not None):
            raise NoFit("no lives")
        if not lives.failures and not (options.dist or options.shape or prior):
            raise NoFit("no failures")
        if name in EXTENDED:
            return fit_extended(name, lives)
        family = FAMILIES[name]
        if name == "erlang" and gamma and options.method == "mle":
            return fit_erlang(lives, gamma)
        if options.repair:
            from mcmaint.fitting.repairable import fit_repairable

            return fit_repairable(family, lives, options.repair, options.shape)
        if options.method == "bayes":
            return fit_bayes(family, lives, options.shape, prior)
        if options.method == "mle":
            return fit_maximum(family, lives, options.shape)
        return (fit_rank if options.method == "rank" else fit_moments)(family, lives)
    except NoFit as reason:
        return Fit(name, str(reason))


def _without_false_exponential(fits: list[Fit], lives: Lives) -> list[Fit]:
    """Lives that are all alike have no Weibull maximum, and would leave the exponential to win by default."""
    exponential, weibull, *others = fits
    if weibull.status == OK or exponential.status != OK or lives.failures < 3:
        return fits
    steep = _attempt("weibull", lives, FitOptions(shape=8), {})
    if steep.status == OK and steep.loglik > exponential.loglik + 3:
        return [Fit(exponential.dist, "the lives are too alike for it"), weibull, *others]
    return fits


def _aicc(fit: Fit, lives: Lives) -> float:
    spare = lives.failures + lives.survivors - fit.free - 1
    return (
        2 * (fit.free - fit.loglik) + 2 * fit.free * (fit.free + 1) / spare
        if fit.status == OK and spare > 0
        else math.nan
    )


def _indistinguishable(fits: list[Fit], lives: Lives) -> list[Fit]:
    scored = [(fit, score) for fit in fits if fit.usable and math.isfinite(score := _aicc(fit, lives))]
    least = min((score for _, score in scored), default=0.0)
    return [fit for fit, score in scored if score <= least + INDISTINGUISHABLE]


def _ranked(fits: list[Fit], lives: Lives) -> list[Fit]:
    def merit(fit: Fit) -> tuple[int, float]:
        score = _aicc(fit, lives)
        if fit.usable:
            return (0, round(score, 6)) if math.isfinite(score) else (1, fit.free * 1e9 - fit.loglik)
        return 2 + (fit.status != OK) + (fit.status not in (OK, BOUND_ONLY)), 0.0

    ranked = sorted(fits, key=merit)
    simplest = min(_indistinguishable(ranked, lives), key=lambda fit: fit.free, default=ranked[0])
    return [simplest, *(fit for fit in ranked if fit is not simplest)]
