"""What `{ data = "pumps.csv" }` in a model file does, for a life or another time."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from mcmaint.digits import counted, significant
from mcmaint.errors import InputError, listing
from mcmaint.fitting.analysis import Analysis, analyse, evidence, why_not
from mcmaint.fitting.candidate import BOUND_ONLY, parameters_of
from mcmaint.fitting.newton import NoFit
from mcmaint.fitting.options import fit_options
from mcmaint.fitting.ranking import Ranking
from mcmaint.model.model import Fitted
from mcmaint.records.durations import read_durations
from mcmaint.records.reading import read_records


class ModelFitter:
    """Fits the data that one model file names. Many components may share a file, which is then analysed once."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._analyses: dict[str, Analysis] = {}

    def fit(self, keys: Mapping[str, Any], unit: str, of: str) -> Fitted:
        """`of` is life, the kind of job whose duration this is, or empty. The key `group` picks one of several."""
        keys = dict(keys)
        group = keys.pop("group", None)
        request = json.dumps([keys, unit, of], sort_keys=True, default=str)
        if request not in self._analyses:
            self._analyses[request] = self._analyse(keys, unit, of)
        analysis = self._analyses[request]
        ranking = _chosen(analysis, group)
        source = listing(keys["data"]) if isinstance(keys["data"], list) else keys["data"]
        return _fitted(analysis, ranking, source if isinstance(source, str) else "the model", is_life=of == "life")

    def _analyse(self, keys: Mapping[str, Any], unit: str, of: str) -> Analysis:
        data = keys["data"]
        files = data if isinstance(data, list) else [data]
        if not isinstance(data, dict) and not (files and all(isinstance(each, str) for each in files)):
            raise InputError('data must be a file name in quotes, such as "failures.csv", or a list of them')
        options = fit_options({key: value for key, value in keys.items() if key != "data"})
        options = replace(options, time_unit=options.time_unit or unit)
        read = read_records if of == "life" else partial(read_durations, job=of or None)
        try:
            tables = _padded(data) if isinstance(data, dict) else [self._folder / each for each in files]
            return analyse(tables, options, unit, read)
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

    def plausible_values(count: int) -> list[Mapping[str, Any]]:
        doubted = fit
        if fit.dist == "exponential" and not analysis.options.dist:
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
    basis = evidence(ranking) if is_life else counted(lives.failures, "time")
    warnings = analysis.warnings if is_life else analysis.records.warnings
    note = f"{fit.dist} ({values}), fitted to {basis} in {source}"
    return Fitted(analysis.model_values(fit.estimate), note, list(map(_as_keys, warnings)), plausible_values)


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
