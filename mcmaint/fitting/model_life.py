"""What `{ data = "pumps.csv" }` in a model file does, for a life or another time."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from mcmaint.digits import counted, significant
from mcmaint.errors import InputError, listing
from mcmaint.fitting.analysis import Analysis, analyse, evidence, why_not
from mcmaint.fitting.averaging import DRAWS, PRIOR_WEIGHTS, plausible_lives, uncertain
from mcmaint.fitting.candidate import BOUND_ONLY, Fit, parameters_of
from mcmaint.fitting.goodness import as_fitted
from mcmaint.fitting.likelihood import LifeEstimate
from mcmaint.fitting.newton import NoFit
from mcmaint.fitting.options import FitOptions, fit_options
from mcmaint.fitting.ranking import STRONG, Ranking
from mcmaint.model.model import Fitted
from mcmaint.model.usage import Usage
from mcmaint.records.durations import read_durations
from mcmaint.records.reading import read_records

_FEW_TIMES = 4


class ModelFitter:
    """Fits the data that one model file names. Many components may share a file, which is then analysed once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._analyses: dict[str, Analysis] = {}

    def fit(self, keys: Mapping[str, Any], unit: str, of: str, usage: Usage | None = None) -> Fitted:
        """`of` is life, the kind of job whose duration this is, or empty. The key `group` picks one of several."""
        keys = dict(keys)
        group = keys.pop("group", None)
        if of in ("mtbf", "turnaround"):
            analysis = self._analyse(
                keys | {"dist": "exponential"}, unit, "life" if of == "mtbf" else "corrective", None
            )
            return _mean_time(_chosen(analysis, group), analysis)
        request = json.dumps([keys, unit, of, usage], sort_keys=True, default=str)
        if request not in self._analyses:
            self._analyses[request] = self._analyse(keys, unit, of, usage)
        analysis = self._analyses[request]
        ranking = _chosen(analysis, group)
        source = listing(keys["data"]) if isinstance(keys["data"], list) else keys["data"]
        return _fitted(analysis, ranking, source if isinstance(source, str) else "the model", is_life=of == "life")

    def _analyse(self, keys: Mapping[str, Any], unit: str, of: str, usage: Usage | None) -> Analysis:
        data = keys["data"]
        files = data if isinstance(data, list) else [data]
        if not isinstance(data, dict) and not (files and all(isinstance(each, str) for each in files)):
            raise InputError('data must be a file name in quotes, such as "failures.csv", or a list of them')
        options = fit_options({key: value for key, value in keys.items() if key != "data"})
        read = read_records if of == "life" else partial(read_durations, job=of or None)
        try:
            tables = _padded(data) if isinstance(data, dict) else [self._folder / each for each in files]
            if usage and not options.time_unit:  # a header may name the usage unit
                with suppress(InputError):
                    return analyse(tables, replace(options, time_unit=unit), unit, read)
            return analyse(
                tables,
                replace(options, time_unit=options.time_unit or (usage.unit if usage else unit)),
                unit,
                read,
                usage,
            )
        except InputError as error:
            raise InputError(_as_keys(str(error))) from None


def _padded(columns: Mapping[str, Any]) -> dict[str, Any]:
    """Columns that are written into the model need not be equally long."""
    if not all(
        isinstance(cells, list) and not any(isinstance(cell, list | dict) for cell in cells)
        for cells in columns.values()
    ):
        raise InputError("each column of data must be a list, as in { failures = [410, 620], suspensions = [500] }")
    rows = max(map(len, columns.values()), default=0)
    return {header: [*cells, *[None] * (rows - len(cells))] for header, cells in columns.items()}


def _fitted(analysis: Analysis, ranking: Ranking, source: str, is_life: bool) -> Fitted:
    fit, lives = ranking.best, ranking.lives
    if not is_life and not analysis.options.dist and lives.exact.all() and lives.low.min() == lives.low.max():
        return Fitted({"life": float(lives.low[0])}, f"always {significant(lives.low[0], 4)} in {source}")
    if fit.status == BOUND_ONLY:
        raise InputError(
            f"{analysis.name} has no failures, so it gives only a lower bound; see `mcmaint fit`, "
            f"and write a life by hand"
        )
    if not fit.usable or fit.estimate is None:
        raise InputError(f"{analysis.name}: {why_not(ranking)}")

    if is_life and _leaves_the_family_open(analysis.options):
        return _averaged(analysis, ranking, source)

    @cache
    def plausible_values(count: int) -> list[Mapping[str, Any]]:
        return [analysis.model_values(each) | {"life": each.life} for each in _draws(analysis, fit, count)]

    values = ", ".join(f"{name} {significant(value, 4)}" for name, value in parameters_of(fit.estimate).items())
    basis = evidence(ranking) if is_life else counted(lives.failures, "time")
    warnings = analysis.warnings if is_life else analysis.records.warnings
    note = f"{fit.dist} ({values}), fitted to {basis} in {source}"
    return Fitted(analysis.model_values(fit.estimate), note, list(map(_as_keys, warnings)), plausible_values)


def _mean_time(ranking: Ranking, analysis: Analysis) -> Fitted:
    """The doubt about the mean of these times. With survivors or too few times, they count as exponential."""
    lives = ranking.lives
    if lives.between.any():
        raise InputError(f"{analysis.name} has times that are known only as ranges; give {{ failures, exposure }}")
    count, exposure = lives.failures, float(lives.count @ (lives.low - lives.entry))
    statistics = {"samples": count, "min": lives.low.min(), "max": lives.low.max()}
    if lives.survivors or count < _FEW_TIMES:
        law: Any = {"failures": count, "exposure": exposure}
        note = f"known from {evidence(ranking)}, at a constant rate"
        return Fitted({"life": law}, note, analysis.records.warnings, statistics={"samples": count})
    mean = exposure / count
    sd = float(np.sqrt(lives.count @ (lives.low - mean) ** 2 / (count - 1)))
    error = sd * float(np.sqrt((count - 1) / (count - 3) / count))  # the deviation of Student's t
    note = f"the mean of {counted(count, 'time')}, {significant(mean, 4)} ± {significant(error, 2)}"
    law = {"dist": "lognormal", "mean": mean, "sd": error}
    return Fitted({"life": law}, note, analysis.records.warnings, statistics=statistics | {"sd": sd})


def _draws(analysis: Analysis, fit: Fit, count: int) -> list[LifeEstimate]:
    try:
        return fit.draws(count) if fit.draws else []
    except NoFit as reason:
        raise InputError(
            f'{analysis.name}: the doubt about this fit cannot be weighed ({reason}); use method = "mle"'
        ) from None


def _leaves_the_family_open(options: FitOptions) -> bool:
    chosen = options.dist or options.shape or options.shared_shape or options.prior
    return not chosen and options.method in ("mle", "bayes")


def _averaged(analysis: Analysis, ranking: Ranking, source: str) -> Fitted:
    """All the lives that the data allow. A load exponent or a restoration stays at its fitted value."""
    usable = [fit for fit in ranking.fits if fit.usable]
    averaged = [fit for fit in usable if fit.dist in PRIOR_WEIGHTS]
    best = ranking.best
    if averaged and not min(map(ranking.aicc, averaged)) - ranking.aicc(best) > STRONG:
        best = next((fit for fit in averaged if fit.dist == "weibull"), averaged[0])
        draws = plausible_lives(as_fitted(best, ranking.lives))
        kinds = "Weibull, lognormal and exponential"
    else:
        draws, kinds = [estimate.life for estimate in _draws(analysis, best, DRAWS)], best.dist
    assert best.estimate is not None
    life = uncertain(draws)
    low, high = np.quantile([draw.expected for draw in draws], [0.025, 0.975])
    note = (
        f"any of the {kinds} lives that {evidence(ranking)} in {source} allow, with a mean from "
        f"{significant(low, 2)} to {significant(high, 2)}; figures are averages over them"
    )
    values = analysis.model_values(best.estimate) | {"life": life}
    warnings = [_as_keys(each) for each in analysis.warnings if "equally well" not in each]

    def plausible_values(count: int) -> list[Mapping[str, Any]]:
        return [values | {"life": life.draws[place % DRAWS]} for place in range(count)]

    return Fitted(values, note, warnings, plausible_values)


def _as_keys(message: str) -> str:
    """In a model file, the options of `fit` are keys of the life."""
    return f"{message} (here, --an-option X is the key an_option = X)" if " --" in message else message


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
