"""A life data analysis: records read, their fits ranked, and what to warn of."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from mcmaint.digits import counted, significant
from mcmaint.distributions import Truncated
from mcmaint.errors import InputError, about_file, listing
from mcmaint.fitting.candidate import BOUND_ONLY, OK
from mcmaint.fitting.extended import EXTENDED, what_it_suggests
from mcmaint.fitting.goodness import REJECTED, p_value
from mcmaint.fitting.likelihood import LifeEstimate
from mcmaint.fitting.options import FitOptions
from mcmaint.fitting.ranking import Ranking, rank_all
from mcmaint.model.distribution_keys import to_keys
from mcmaint.model.usage import Usage
from mcmaint.records.lives import Records
from mcmaint.records.reading import names_of, read_records, sources_in
from mcmaint.sheets.reading import name_of
from mcmaint.units import conversion, seconds_in

_FEW = 5
_KNOWN_SHAPE = "give a shape known from similar parts, as in --shape 2"


@dataclass(frozen=True)
class Analysis:
    name: str
    options: FitOptions
    records: Records
    rankings: list[Ranking]
    warnings: list[str]

    def model_values(self, estimate: LifeEstimate) -> dict[str, Any]:
        """By path within a component."""
        values: dict[str, Any] = {"life": to_keys(estimate.life)}
        if estimate.load_exponent is not None:
            values["load_exponent"] = estimate.load_exponent
        if self.options.repair == "minimal":
            values["corrective.restoration"] = 0.0
        elif estimate.restoration is not None:
            values |= {
                "corrective.restoration": estimate.restoration,
                "corrective.kijima": int(str(self.options.repair)[-1]),
            }
        return values


def evidence(ranking: Ranking) -> str:
    """Such as "5 failures and 4 survivors"."""
    return f"{counted(ranking.lives.failures, 'failure')} and {counted(ranking.lives.survivors, 'survivor')}"


def analyse(
    data: Any,
    options: FitOptions,
    into_unit: str | None = None,
    read: Callable[[Any, FitOptions], Records] = read_records,
    usage: Usage | None = None,
) -> Analysis:
    """Read the records and fit each group, in `into_unit` if that is given."""
    name = names_of(data)
    with about_file(name, *map(name_of, sources_in(data))):
        records = read(data, options)
        if usage and records.time_unit and not seconds_in(records.time_unit):
            factor = conversion(records.time_unit, usage.unit) / usage.per_time
        else:
            factor = conversion(records.time_unit or into_unit, into_unit) if into_unit else 1.0
        if into_unit:
            records = replace(records, lives=records.lives.times(factor), time_unit=into_unit)
        rankings = rank_all(records, options, factor)
    unfitted = [ranking for ranking in rankings if ranking.best.status not in (OK, BOUND_ONLY)]
    if len(unfitted) == len(rankings) and not into_unit:  # a model asks for one group, and hears why that has none
        raise InputError(f"{name}: {why_not(unfitted[0])}")
    warnings = [*records.warnings, *(why_not(ranking) for ranking in unfitted[:10])]
    if few := [
        each for each in rankings if each.best.status == OK and each.lives.failures < _FEW and not options.shape
    ]:
        where = f" in {listing((each.group for each in few), 6)}" if few[0].group else ""
        if not options.shared_shape and not options.prior:
            warnings.append(f"fewer than {_FEW} failures{where} cannot show whether the part wears out; {_KNOWN_SHAPE}")
    warnings += [doubt for ranking in rankings[:10] if (doubt := _extrapolation(ranking))]
    warnings += _misfits(rankings, options, f" {records.time_unit}" if records.time_unit else "")
    laws = [ranking.best.estimate.life for ranking in rankings if ranking.best.estimate]
    if options.method in ("rank", "moments") and any(
        isinstance(law, Truncated) and law.share_cut > 0.01 for law in laws
    ):
        warnings.append("over 1 % of the fit lies below zero; a model cuts that off, which lengthens the life; use mle")
    if any(ranking.lives.load is not None and not ranking.lives.loaded for ranking in rankings):
        warnings.append("the load does not vary, so its effect cannot be fitted and the life is that at this load")
    return Analysis(name, options, records, rankings, warnings)


def _misfits(rankings: list[Ranking], options: FitOptions, unit: str) -> Iterator[str]:
    """The fits that the data reject, and what an extended family that was chosen suggests."""
    fitted = [each for each in rankings if each.best.status == OK and each.best.estimate]
    # With many groups, some would be rejected by chance alone.
    poor = [each for each in fitted if p_value(each.best, each.lives) < REJECTED / math.sqrt(len(fitted))]
    if poor:
        where = f" for {listing((each.group for each in poor), 6)}" if poor[0].group else ""
        fix = "drop --dist to try the others" if options.dist else "the records may mix several causes or kinds of part"
        families = listing(dict.fromkeys(each.best.dist for each in poor))
        yield f"the {families} fits poorly{where}, so its figures may mislead; see it with --plot; {fix}"
    for ranking in [each for each in fitted if each.best.dist in EXTENDED and not options.dist][:10]:
        subject = f"the lives of {ranking.group}" if ranking.group else "the lives"
        yield f"{subject} suggest {'that ' * (ranking.best.dist == 'weibull3')}{what_it_suggests(ranking.best, unit)}"


def _extrapolation(ranking: Ranking) -> str | None:
    """Families that agree on the ages observed can differ widely beyond them."""
    means = [fit.estimate.life.expected for fit in ranking.as_good_as_best() if fit.estimate]
    if len(means) < 2 or max(means) < 2 * min(means):
        return None
    return (
        f"the families that fit{f' {ranking.group}' if ranking.group else ''} equally well give mean lives from "
        f"{significant(min(means))} to {significant(max(means))}; if you know the failure mechanism, choose with --dist"
    )


def why_not(ranking: Ranking) -> str:
    """Why this group has no usable fit, and what to do about it."""
    fit = next((fit for fit in ranking.fits if fit.dist == "weibull"), ranking.best)
    subject = f"'{ranking.group}' gives" if ranking.group else "the data give"
    if fit.status == OK:
        return f"{subject} a {fit.dist} fit whose mean is out of range; try --dist weibull, and loads near 1"
    fix = "" if "--" in fit.status or ";" in fit.status else f"; {_KNOWN_SHAPE}"
    return f"{subject} no {fit.dist} fit from {evidence(ranking)}: {fit.status}{fix}"
