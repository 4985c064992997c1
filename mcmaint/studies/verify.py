"""Holds the engines against the papers' tables, or a user's model against its formula."""

from collections import Counter
from collections.abc import Iterator
from typing import Unpack

from mcmaint import __version__
from mcmaint.errors import InputError
from mcmaint.experiments.exact import exact_for
from mcmaint.experiments.experiment import FEW_FAILURES
from mcmaint.experiments.plan_figures import exact_columns
from mcmaint.experiments.settings import RunOptions, Settings, settings_from
from mcmaint.experiments.study import Study
from mcmaint.experiments.workers import Workers, workers_for
from mcmaint.formulas.applicability import obstacle
from mcmaint.markov.stationary import stationary
from mcmaint.markov.uncertainty import nominal_times
from mcmaint.model.chain import chain_of
from mcmaint.model.model import Model
from mcmaint.papers.checks import check_row
from mcmaint.papers.kovacs import PAPER_CYCLES, kovacs_checks
from mcmaint.papers.pokoradi import pokoradi_checks
from mcmaint.results import Result, Row, Table, table_of


def verify(model: Model | None = None, **options: Unpack[RunOptions]) -> Result:
    """Check the papers' tables, or a model's simulation against its formula. Table: checks."""
    settings = settings_from(options)
    with workers_for(settings) as workers:
        result = _papers(settings, workers) if model is None else _own_model(model, settings, workers)
    checks = result["checks"]
    counts = Counter(checks.column("verdict"))
    result.failures += [
        f"{row['source']}, {row['table']}, {row['item']}: {row['note']}" for row in checks if row["verdict"] == "failed"
    ]
    errata = f", {counts['erratum']} are misprints that are explained" if counts["erratum"] else ""
    result.conclusion = (
        f"Of {len(checks)} figures, {counts['ok']} agree{errata}, and {counts['failed'] or 'none'} failed."
    )
    return result


def _papers(settings: Settings, workers: Workers) -> Result:
    if (settings.cycles or PAPER_CYCLES) < PAPER_CYCLES // 10:
        raise InputError(f"--cycles: checking the papers takes at least {PAPER_CYCLES // 10:,}; raise it")
    rows = [*kovacs_checks(settings, workers), *pokoradi_checks(settings.seed, workers)]
    return Result({"checks": table_of(rows)}, {"command": "verify", "version": __version__, "seed": settings.seed})


def _own_model(model: Model, settings: Settings, workers: Workers) -> Result:
    name = model.source.name
    if model.file.fleet and not model.file.components:
        rows = list(_balance(model))
        return Result({"checks": table_of(rows)}, {"command": "verify", "version": __version__, "file": name})
    study = Study(model, settings, workers)
    if not (exact := exact_for([model])):
        reason = obstacle(model) or "dates or paths that are too intricate"
        fix = "`mcmaint simulate --trace` lets you follow a history instead"
        raise InputError(f"{name}: there is no formula to check against for a model with {reason}; {fix}")
    experiment = study.measure([model])
    study.note_doubts(experiment)
    ours = Table(experiment.figures() | exact_columns(exact))[0]
    rows = [
        check_row((name, "summary", figure), None, True, ours[f"{figure}_exact"], ours[figure], ours[f"{figure}_se"])
        for figure in exact.names
        if ours[f"{figure}_exact"] is not None
    ]
    if experiment.failures_seen()[0] < FEW_FAILURES and any(row["verdict"] == "failed" for row in rows):
        raise InputError(
            f"{name}: the run saw too few failures to be held against the formula; raise --{experiment.unit}"
        )
    return study.result("verify", {"checks": table_of(rows + list(_balance(model)))}, "", experiment)


def _balance(model: Model) -> Iterator[Row]:
    """In the long run, as many units leave each state as enter it."""
    if not model.file.fleet:
        return
    chain = chain_of(model.file.fleet)
    probabilities = stationary(chain, nominal_times(chain))[:, 0]
    flows = [(arrow, probabilities[arrow.source] / arrow.mean_time.expected) for arrow in chain.arrows]
    for number, state in enumerate(chain.states):
        inflow = sum(flow for arrow, flow in flows if arrow.target == number)
        outflow = sum(flow for arrow, flow in flows if arrow.source == number)
        yield check_row((model.source.name, "states", f"{state}: flow in equals flow out"), None, True, inflow, outflow)
