"""Life distributions from failure records."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from mcmaint import __version__
from mcmaint.digits import percent, significant
from mcmaint.experiments.requirements import parse_requirements, unmet
from mcmaint.fitting.analysis import Analysis, analyse, evidence
from mcmaint.fitting.candidate import BOUND_ONLY, OK, Fit, parameters_of
from mcmaint.fitting.empirical import largest_gap, steps_of
from mcmaint.fitting.goodness import as_fitted
from mcmaint.fitting.model_text import fragment
from mcmaint.fitting.options import fit_options
from mcmaint.fitting.ranking import Ranking
from mcmaint.records.amounts import job_means
from mcmaint.records.lives import Records
from mcmaint.results import Deferred, Result, Row, Table, table_of

_FIT_COLUMNS = (
    "group",
    "dist",
    "status",
    "failures",
    "survivors",
    "loglik",
    "aicc",
    "mean",
    "b10",
    "b10_low",
    "b10_high",
)
_MOST_POINTS = 300


def fit(data: Any, *, require: str | Sequence[str] = (), **options: Any) -> Result:
    """Fit a file of lives or work orders, a list of such files, or a DataFrame or mapping of such columns.

    The options are those of the command, such as dist="weibull" or time_unit="d".
    Tables: fits, parameters, lives; for a log also records and repairs. `toml` is the best fit as model text.
    """
    requirements = parse_requirements(require, ("mean", "b10", "b10_low", "b10_high", "failures", "max_gap"))
    analysis = analyse(data, fit_options(options))
    records = analysis.records
    fits = [list(_fit_rows(ranking)) for ranking in analysis.rankings]
    parameters = [
        row for ranking in analysis.rankings for each in ranking.fits for row in _parameter_rows(ranking, each)
    ]
    tables = {
        "fits": table_of((row for rows in fits for row in rows), (*_FIT_COLUMNS, "weight", "max_gap")),
        "parameters": table_of(parameters),
        "lives": _lives_table(records),
    }
    if records.fates:
        tables |= {
            "records": table_of(records.fates),
            "repairs": table_of(job_means(records.jobs) if records.jobs else ()),
        }
    given = {
        name: ", ".join(value) if isinstance(value, tuple) else value
        for name, value in asdict(analysis.options).items()
        if value
    }
    meta = {
        "command": "fit",
        "version": __version__,
        "file": analysis.name,
        "time_unit": records.time_unit,
        "options": given,
    }
    if analysis.options.method == "bayes":
        stated = "".join(f", times a lognormal with 95 % in {text}" for text in analysis.options.prior)
        meta["prior"] = f"flat in the location and the log spread{stated}"
    best = [table_of(rows[:1], tables["fits"].columns)[0] for rows in fits]
    result = Result(tables, meta, _conclusion(analysis, best, tables["parameters"], meta.get("prior")))
    result.warnings = [f"{analysis.name}: {warning}" for warning in analysis.warnings]
    result.failures = [
        fault for row in best for fault in unmet(requirements, row, f" by '{row['group']}'" if row["group"] else "")
    ]
    result.toml = fragment(analysis)
    for number, ranking in enumerate(analysis.rankings):
        if ranking.best.estimate:
            result._series[f"points {number}"] = Deferred(partial(_points, ranking))
            result._series[f"line {number}"] = Deferred(partial(_line, ranking))
    return result


def _fit_rows(ranking: Ranking) -> Iterator[Row]:
    lives = ranking.lives
    same_for_all = None if lives.loaded or ranking.best.fitted_to else steps_of(lives)
    for fit in ranking.fits:
        row: Row = {"group": ranking.group, "dist": fit.dist, "status": fit.status, "failures": lives.failures}
        row["survivors"] = lives.survivors if lives.fleet is None else None
        if fit.estimate:
            row["b10_low"], row["b10_high"] = fit.quantile_bounds(0.1)
        if fit.estimate and fit.status == OK:
            life = fit.estimate.life
            row |= {
                "loglik": fit.loglik,
                "aicc": ranking.aicc(fit),
                "mean": life.expected,
                "b10": float(life.quantile(0.1)),
            }
            gap = largest_gap(fit.estimate, lives, same_for_all or steps_of(as_fitted(fit, lives)))
            row |= {"weight": ranking.weight(fit), "max_gap": gap}
        yield row


def _parameter_rows(ranking: Ranking, fit: Fit) -> Iterator[Row]:
    for name, value in parameters_of(fit.estimate).items() if fit.estimate else ():
        low, high = fit.parameter_bounds(name)
        estimated = fit.status == OK or name in fit.known
        yield {
            "group": ranking.group,
            "dist": fit.dist,
            "parameter": name,
            "value": value if estimated else None,
            "low": low,
            "high": high,
        }


def _lives_table(records: Records) -> Table:
    lives = records.lives

    def columns() -> dict[str, Any]:
        found = {
            "time": np.where(lives.between, np.nan, lives.low),
            "status": np.where(lives.survived, "survived", "failed"),
        }
        found["count"] = lives.count.astype(np.int64)
        if lives.between.any():
            found |= {
                "time_from": np.where(lives.between, lives.low, np.nan),
                "time_to": np.where(lives.between, lives.high, np.nan),
            }
        optional = {
            "entry": lives.entry if lives.entry.any() else None,
            "unit": lives.unit,
            "load": lives.load,
            "fleet": lives.fleet,
        }
        found |= {name: values for name, values in optional.items() if values is not None}
        if records.groups != [None]:
            found["group"] = np.array(records.groups, object)[records.group.codes]
        return found | records.labels

    return Deferred(columns)


def _points(ranking: Ranking) -> dict[str, Any]:
    steps, estimate = steps_of(as_fitted(ranking.best, ranking.lives)), ranking.best.estimate
    if steps is None or estimate is None:
        return {"time": [], "share": []}
    # Spaced evenly in the log of the rank, so that the early failures all show.
    shown = np.unique(np.geomspace(1, len(steps.times), _MOST_POINTS).round().astype(int) - 1)
    shares = 1 - (1 - (steps.before + steps.after)[shown] / 2) * estimate.life.survival(steps.start)
    visible = (shares > 1e-6) & (shares < 1 - 1e-6)
    return {"time": steps.times[shown][visible], "share": shares[visible]}


def _line(ranking: Ranking) -> dict[str, Any]:
    fit, seen = ranking.best, _points(ranking)["share"]
    assert fit.estimate is not None
    ends = np.log(-np.log1p(-np.array([min([0.02, *seen]) / 2, min(max([0.3, *seen]) * 1.3, 0.995)])))
    shares = -np.expm1(-np.exp(np.linspace(ends[0], ends[1], 21)))
    low, high = np.array([fit.quantile_bounds(share) for share in shares]).T
    return {"share": shares, "time": fit.estimate.life.quantile(shares), "low": low, "high": high}


def _conclusion(analysis: Analysis, best: list[Row], parameters: Table, prior: Any) -> str:
    unit = f" {analysis.records.time_unit}" if analysis.records.time_unit else ""
    if len(best) > 1:
        fitted = [row for row in best if row["b10"] is not None]
        if not fitted:
            return f"None of the {len(best)} groups has a failure, so there are only lower bounds."
        shortest = min(fitted, key=lambda row: row["b10"])
        return (
            f"{len(fitted)} of {len(best)} groups were fitted; '{shortest['group']}' fails soonest, "
            f"10 % by {significant(shortest['b10'])}{unit}."
        )
    (row,), (ranking,) = best, analysis.rankings
    if row["status"] == BOUND_ONLY:
        return (
            f"With no failures there is only a lower bound: at 95 % confidence, "
            f"90 % last at least {significant(row['b10_low'])}{unit}."
        )
    values = ", ".join(
        f"{each['parameter']} {significant(each['value'], 4)}" for each in parameters if each["dist"] == row["dist"]
    )
    sentence = (
        f"From {evidence(ranking)}, the {'best ' if len(ranking.fits) > 1 else ''}fit is {row['dist']} ({values}): "
    )
    sentence += f"{'at load 1, ' if ranking.lives.loaded else ''}10 % fail by {significant(row['b10'])}{unit}"
    if row["b10_low"] is not None and row["b10_high"] is not None:
        sentence += f" (95 % bounds {significant(row['b10_low'])} to {significant(row['b10_high'])})"
    if row["dist"] == "exponential" and any(fit.usable for fit in ranking.fits[1:]):
        sentence += "; the data do not show wear-out clearly enough to prefer another family"
    elif row["weight"] is not None and row["weight"] < 0.5:
        sentence += f"; other families fit nearly as well, and this one has {percent(row['weight'], 2)} of the weight"
    return sentence + (f". The prior is {prior}." if prior else ".")
