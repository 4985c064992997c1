"""Fits every candidate family to every group, and ranks them."""

import math
from dataclasses import dataclass

from mcmaint.errors import InputError
from mcmaint.fitting.bayes import fit_bayes
from mcmaint.fitting.candidate import BOUND_ONLY, OK, Fit
from mcmaint.fitting.classical import fit_moments, fit_rank
from mcmaint.fitting.families import FAMILIES, Family
from mcmaint.fitting.maximum_likelihood import fit_maximum
from mcmaint.fitting.newton import NoFit
from mcmaint.fitting.options import FitOptions
from mcmaint.progress import listener
from mcmaint.records.lives import Lives, Records
from mcmaint.typed import read_number
from mcmaint.units import DISTRIBUTION_TIMES

INDISTINGUISHABLE = 2.0
"""Of AICc. Within this of the least, a candidate with fewer parameters goes first."""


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
    families, prior = _candidates(records, options), _prior(options, time_factor)
    fits: list[list[Fit]] = [[] for _ in groups]
    listener.get().stage("Analysis")
    for done, family in enumerate(families, 1):
        column = (
            _shared(family, groups)
            if options.shared_shape
            else [_attempt(family, each, options, prior) for each in groups]
        )
        for found, fit in zip(fits, column, strict=True):
            found.append(fit)
        listener.get().advance(done / len(families))
    if not options.dist and not options.repair and len(families) > 1:
        fits = [_without_false_exponential(found, lives) for found, lives in zip(fits, groups, strict=True)]
    return [
        Ranking(name, lives, _ranked(found, lives))
        for name, lives, found in zip(records.groups, groups, fits, strict=True)
    ]


def _as_histories(groups: list[Lives], repair: str, warnings: list[str]) -> list[Lives]:
    from mcmaint.fitting.repairable import histories_of

    histories, merged = zip(*(histories_of(lives, repair) for lives in groups), strict=True)
    if sum(merged):
        warnings.append(
            f"{sum(merged)} failures at the same time as another of their unit were counted as one event with it"
        )
    return list(histories)


def _candidates(records: Records, options: FitOptions) -> list[Family]:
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
        return [family]
    if options.dist:
        return [FAMILIES[options.dist]]
    if options.repair or records.lives.fleet is not None:  # such data can rarely tell more families apart
        return [FAMILIES["exponential"], FAMILIES["weibull"]]
    return list(FAMILIES.values())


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


def _attempt(family: Family, lives: Lives, options: FitOptions, prior: dict[str, tuple[float, float]]) -> Fit:
    """A candidate that fails gets its reason as its status."""
    try:
        if not len(lives) or not (lives.failures or lives.low.any() or lives.fleet is not None):
            raise NoFit("no lives")
        if not lives.failures and not (options.dist or options.shape or prior):
            raise NoFit("no failures")
        if options.repair:
            from mcmaint.fitting.repairable import fit_repairable

            return fit_repairable(family, lives, options.repair, options.shape)
        if options.method == "bayes":
            return fit_bayes(family, lives, options.shape, prior)
        if options.method == "mle":
            return fit_maximum(family, lives, options.shape)
        return (fit_rank if options.method == "rank" else fit_moments)(family, lives)
    except NoFit as reason:
        return Fit(family.name, str(reason))


def _without_false_exponential(fits: list[Fit], lives: Lives) -> list[Fit]:
    """Lives that are all alike have no Weibull maximum, and would leave the exponential to win by default."""
    exponential, weibull, *others = fits
    if weibull.status == OK or exponential.status != OK or lives.failures < 3:
        return fits
    steep = _attempt(FAMILIES["weibull"], lives, FitOptions(shape=8), {})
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
