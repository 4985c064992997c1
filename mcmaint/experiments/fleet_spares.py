"""The tables of a fleet's spares: the papers' rule, and the true risk of an empty shelf beside it."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import special

from mcmaint.digits import counted, percent
from mcmaint.errors import listing, require_choice
from mcmaint.experiments.fleet_sample import FleetSample, round_up, sample_fleet
from mcmaint.experiments.requirements import parse_requirements, unmet
from mcmaint.experiments.settings import Settings, check_whole
from mcmaint.experiments.study import model_meta
from mcmaint.experiments.workers import workers_for
from mcmaint.markov.shortage import Pool, mean_missing, shortage_risk
from mcmaint.markov.stationary import stationary
from mcmaint.markov.uncertainty import Moments, away_ratio, nominal_times
from mcmaint.model import paths
from mcmaint.model.model import Model, warnings_of
from mcmaint.model.numbers import to_time
from mcmaint.results import Result, Row, Table, table_from, table_of

_STEPS = 20
_GATED = ("spares", "shortage_risk", "availability", "rnsp", "rnsp_shortage_risk", "failures", "cost", "work")


def size_fleet(
    model: Model,
    risks: list[float],
    samples: int,
    stock: int | Iterable[int] | None,
    quantile: str,
    settings: Settings,
) -> Result:
    quantile = require_choice("--quantile", quantile, ("normal", "empirical"))
    levels, requirements = _stock_levels(stock), parse_requirements(settings.require, _GATED)
    with workers_for(settings) as pool_of_workers:
        drawn = sample_fleet(model, samples, settings.seed, pool_of_workers)
    pool, empirical = Pool.of(drawn.fleet.size, drawn.sample.away), quantile == "empirical"

    failures = [_failure_rows(drawn, each, empirical) for each in risks]
    rows = [
        _spares_row(drawn, pool, each, empirical) | _sums(modes) for each, modes in zip(risks, failures, strict=True)
    ]
    tables = {
        "spares": table_of(rows),
        "states": _statistics("state", drawn.chain.states, drawn.sample.states),
        "failures": table_of(row for modes in failures for row in modes),
        "inputs": _statistics("input", [arrow.name for arrow in drawn.chain.arrows], drawn.sample.inputs),
        "sensitivity": _sensitivity(drawn, pool, rows[0]),
    }
    if levels:
        tables["stock"] = _stock_table(pool, levels)
    if horizon := model.file.model.horizon:
        tables["transient"] = _transient(drawn, horizon)
    meta = model_meta("spares", model) | {"seed": settings.seed, "samples": samples, "quantile": quantile}
    meta |= {"fleet_size": drawn.fleet.size, "period": drawn.period}
    result = Result(tables, meta, _conclusion(tables["spares"][0]), _inputs=model.source.text)
    result.warnings = [*warnings_of(model), *_cautions(drawn, risks, empirical), *_doubts(drawn, tables["spares"])]
    if horizon:
        result.warnings.append("model.horizon sets only the table transient; the spares are sized for the long run")
    result.failures = [
        fault for row in tables["spares"] for fault in unmet(requirements, row, f" at risk {row['risk']:g}")
    ]
    stocks = [row["spares"] for row in rows]
    shown = np.linspace(max(min(stocks) - 4 * math.sqrt(min(stocks)), 0), max(stocks) + math.sqrt(max(stocks)), 25)
    result._series["stock"] = _stock_table(pool, sorted(set(shown.round().astype(int).tolist())))
    result._series["states"] = Table(dict(zip(drawn.chain.states, drawn.sample.first_states, strict=True)))
    result._series["expected"] = table_of(_failure_rows(drawn, 0.5, empirical))
    result._series["arrows"] = _arrows(model, drawn)
    return result


def _transient(drawn: FleetSample, horizon: float) -> Table:
    from mcmaint.markov.transient import from_working

    return table_of(
        {"time": horizon * step / _STEPS, "state": state, "probability": chance}
        for step, chances in enumerate(from_working(drawn.chain, horizon, _STEPS))
        for state, chance in zip(drawn.chain.states, chances, strict=True)
    )


def _arrows(model: Model, drawn: FleetSample) -> Table:
    """For the state graph and the paper's Tables 1 and 3."""
    chain, rows = drawn.chain, []
    for arrow in chain.arrows:
        mode, _, kind = arrow.name.rpartition(".") if drawn.fleet.modes else (arrow.name, "", "mean_time")
        fit = model.fitted.get(("fleet", "modes", mode, kind))
        written = paths.value_at(model.document, ("fleet", "modes", mode, kind)) if drawn.fleet.modes else None
        given = written if isinstance(written, dict) else {}
        row = {"input": arrow.name, "mode": mode, "kind": kind, "mean": arrow.mean_time.expected}
        row |= {
            "source": chain.states[arrow.source],
            "target": chain.states[arrow.target],
            "up": arrow.source in chain.up,
        }
        row |= {
            "samples": given.get("failures"),
            "sd": to_time(given["sd"], model.file.model.time_unit) if "sd" in given else None,
        }
        rows.append(row | dict(fit.statistics if fit else {}))
    return table_of(rows, ("min", "max"))


def _stock_levels(stock: int | Iterable[int] | None) -> list[int]:
    """One number stands for the levels from 0 up to it, thinned to a page."""
    given = [] if stock is None else list(stock) if isinstance(stock, Iterable) else [stock]
    for level in given:
        check_whole("--stock", level, 0, 10**12)
    if stock is None or isinstance(stock, Iterable):
        return [int(level) for level in given]
    return list(range(stock, -1, -max(math.ceil(stock / 30), 1)))[::-1]


def _with_error(name: str, estimate: tuple[float, float] | None) -> Row:
    return dict(zip((name, f"{name}_se"), estimate or (None, None), strict=True))


def _spares_row(drawn: FleetSample, pool: Pool, risk: float, empirical: bool) -> Row:
    down = drawn.down_at(risk, empirical)
    rnsp, least = round_up(drawn.units_away(down)), pool.least_stock(risk)
    z, count = float(special.ndtri(risk)), drawn.sample.inputs.count
    if empirical:
        reach = math.sqrt(risk * (1 - risk) / count)
        error = (drawn.down_at(max(risk - reach, 0), True) - drawn.down_at(min(risk + reach, 1), True)) / 2
    else:
        skewness, kurtosis, _ = (np.nan_to_num(each[-1]) for each in drawn.sample.states.shape())
        error = drawn.sample.states.sd[-1] * math.sqrt(max(1 - z * skewness + z * z * (kurtosis + 2) / 4, 0) / count)
    return {
        "risk": risk,
        **_with_error("availability", None if rnsp is None else (1 - down, error)),
        "rnsp": rnsp,
        **_with_error("rnsp_shortage_risk", None if rnsp is None else pool.average(shortage_risk, rnsp)),
        "spares": least,
        **_with_error("shortage_risk", pool.average(shortage_risk, least)),
    }


def _failure_rows(drawn: FleetSample, risk: float, empirical: bool) -> list[Row]:
    rows = []
    by_mode = zip(
        drawn.chain.failure_states, drawn.failing_at(risk, empirical), drawn.failures_per_probability(), strict=True
    )
    for state, probability, factor in by_mode:
        name = drawn.chain.states[state]
        count = round_up(probability * factor) if 0 <= probability <= 1 else None
        row: Row = {
            "risk": risk,
            "mode": name,
            "probability": None if count is None else probability,
            "failures": count,
        }
        for key in ("cost", "work"):
            each = getattr(drawn.fleet.modes.get(name), key, None)
            row[key] = None if each is None or count is None else each * count
        rows.append(row)
    return rows


def _sums(modes: list[Row]) -> Row:
    columns = {key: [row[key] for row in modes] for key in ("failures", "cost", "work")}
    return {key: None if None in values else sum(values) for key, values in columns.items()}


def _statistics(label: str, names: list[str], moments: Moments) -> Table:
    skewness, _, normality = moments.shape()
    columns = {
        "nominal": moments.nominal,
        "mean": moments.mean,
        "sd": moments.sd,
        "min": moments.least,
        "max": moments.most,
    }
    columns |= {"skewness": skewness, "normality_p": normality, "mean_se": moments.sd / math.sqrt(moments.count)}
    return table_from({label: names} | {name: values[: len(names)] for name, values in columns.items()})


def _sensitivity(drawn: FleetSample, pool: Pool, first: Row) -> Table:
    """What a mean time that is 10 % longer does, at the first risk."""
    chain = drawn.chain
    longer = nominal_times(chain) * (1 + 0.1 * np.eye(len(chain.arrows), len(chain.arrows) + 1))
    *changed, away = away_ratio(chain, stationary(chain, longer))
    stock = first["spares"]
    rows = [
        {
            "input": arrow.name,
            "availability_change": (away - new) / (1 + away) / (1 + new),
            "spares_change": pool.scaled(new / away).least_stock(first["risk"], round(stock * new / away)) - stock,
            "variance_share": share,
        }
        for arrow, new, share in zip(chain.arrows, changed, drawn.sample.variance_shares(), strict=True)
    ]
    return table_of(sorted(rows, key=lambda row: -abs(row["availability_change"])))


def _stock_table(pool: Pool, levels: list[int]) -> Table:
    return table_of(
        {"stock": level}
        | _with_error("shortage_risk", pool.average(shortage_risk, level))
        | _with_error("mean_missing", pool.average(mean_missing, level))
        for level in levels
    )


def _cautions(drawn: FleetSample, risks: list[float], empirical: bool) -> Iterator[str]:
    states, count = drawn.sample.states, drawn.sample.inputs.count
    if not states.sd[-1]:
        return
    if empirical:
        if thin := [percent(risk) for risk in risks if min(risk, 1 - risk) * count < 10]:
            yield f"{count:,} draws are too few for an empirical quantile at {listing(thin)}; raise --samples"
        return
    # With enough draws the test rejects every sample, so the skew must also be large enough to move a quantile.
    skewness, kurtosis, normality = states.shape()
    z = np.abs(special.ndtri(risks))[:, None]
    shift = (np.abs((z * z - 1) * skewness) / 6 + np.abs((z**3 - 3 * z) * kurtosis) / 24).max(axis=0)
    names = {state: f"state {drawn.chain.states[state]}" for state in drawn.chain.failure_states} | {-1: "availability"}
    if skewed := [
        name for state, name in names.items() if normality[state] < 0.001 and shift[state] > 0.25 * z.max() / 3
    ]:
        yield (
            f"the draws ({listing(skewed)}) are not normal enough for the paper's rule, so rnsp and failures may be "
            "off; use --quantile empirical (spares and shortage_risk do not rely on it)"
        )


def _doubts(drawn: FleetSample, spares: Table) -> Iterator[str]:
    if thin := [percent(row["risk"]) for row in spares if row["shortage_risk_se"] > 0.2 * row["risk"]]:
        yield f"at risk {listing(thin)} a handful of draws decide the stock, so it may be far off; raise --samples"
    usual = float(drawn.sample.states.nominal[drawn.chain.failure_states] @ drawn.failures_per_probability())
    turnarounds_vary = any(
        arrow.source not in drawn.chain.up and not arrow.mean_time.is_constant for arrow in drawn.chain.arrows
    )
    if turnarounds_vary and any(
        row["failures"] and row["failures"] > 1.3 * usual + len(drawn.chain.states) for row in spares
    ):
        yield (
            f"the nominal times give {usual:,.0f} failures per period; the paper's rule gives far more, and it counts "
            "doubt about turnarounds as extra failures, so its failures, cost and work may be much too high"
        )


def _conclusion(row: Row) -> str:
    sentence = (
        f"Buy {counted(row['spares'], 'spare')}: then at most {percent(row['risk'])} of failures find the shelf empty. "
        "That is the risk per failure, not the chance of ever running out."
    )
    if row["rnsp"] is None or row["rnsp"] == row["spares"]:
        return sentence
    return (
        f"{sentence} With the {row['rnsp']:,} of Pokorádi's rule it would be {percent(row['rnsp_shortage_risk'], 2)}."
    )
