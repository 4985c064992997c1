"""What `life = { data = "pumps.csv" }` in a model file does."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcmaint.digits import significant
from mcmaint.errors import InputError, listing
from mcmaint.fitting.analysis import Analysis, analyse, evidence, why_not
from mcmaint.fitting.candidate import BOUND_ONLY, parameters_of
from mcmaint.fitting.newton import NoFit
from mcmaint.fitting.options import fit_options
from mcmaint.fitting.ranking import Ranking
from mcmaint.model.model import FittedLife


def fit_model_life(keys: Mapping[str, Any], folder: Path, unit: str) -> FittedLife:
    """Beside the options of `fit`, the key `group` picks one group of several."""
    keys = dict(keys)
    data, group = keys.pop("data"), keys.pop("group", None)
    if not isinstance(data, str):
        raise InputError('data must be a file name in quotes, such as "failures.csv"')
    options = fit_options(keys)
    try:
        analysis = analyse(folder / data, dataclasses.replace(options, time_unit=options.time_unit or unit), unit)
    except InputError as error:
        raise InputError(_as_keys(str(error))) from None
    ranking = _chosen(analysis, group)
    fit = ranking.best
    if fit.status == BOUND_ONLY:
        raise InputError(
            f"{analysis.name} has no failures, so it gives only a lower bound; see `mcmaint fit`, "
            f"and write a life by hand"
        )
    if not fit.usable or fit.estimate is None:
        raise InputError(f"{analysis.name}: {why_not(ranking)}")

    def plausible_values(count: int) -> list[Mapping[str, Any]]:
        doubted = fit
        if fit.dist == "exponential" and not options.dist:
            # The exponential won for want of evidence. The doubt is whether the part wears out after all.
            doubted = next((each for each in ranking.fits if each.dist == "weibull" and each.usable), fit)
        try:
            draws = doubted.draws(count) if doubted.draws else []
        except NoFit as reason:
            raise InputError(
                f'{analysis.name}: the doubt about this fit cannot be weighed ({reason}); use method = "mle"'
            ) from None
        return [analysis.model_values(estimate) for estimate in draws]

    values = ", ".join(f"{name} {significant(value, 4)}" for name, value in parameters_of(fit.estimate).items())
    note = f"{fit.dist} ({values}), fitted to {evidence(ranking)} in {data}"
    return FittedLife(
        analysis.model_values(fit.estimate), note, list(map(_as_keys, analysis.warnings)), plausible_values
    )


def _as_keys(message: str) -> str:
    """In a model file, the options of `fit` are keys of the life."""
    return f"{message} (here, --an-option X is the life's key an_option = X)" if " --" in message else message


def _chosen(analysis: Analysis, group: object) -> Ranking:
    rankings = [
        each for each in analysis.rankings if group is None or str(each.group).casefold() == str(group).casefold()
    ]
    if len(rankings) != 1:
        names = listing(filter(None, (each.group for each in analysis.rankings)))
        fix = (
            f'pick one of {names} with group = "NAME"'
            if names
            else 'drop it, or name the column of groups with by = "HEADER"'
        )
        raise InputError(f"{analysis.name} has {'several groups' if rankings else f'no group {group!r}'}; {fix}")
    return rankings[0]
