"""Fitted lives as the text of a model file."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mcmaint.digits import counted, significant
from mcmaint.figures import Array
from mcmaint.fitting.analysis import Analysis, evidence
from mcmaint.fitting.candidate import OK
from mcmaint.fitting.current_plan import current_plan
from mcmaint.fitting.ranking import Ranking
from mcmaint.model.toml_text import TO_DO, comment, inline, key
from mcmaint.records.lives import Lives, Records

_FEW_DURATIONS = 3
MOST_WRITTEN = 400
_FRAGMENT_LINE = re.compile(
    r"\[model]|\[components\.|(time_unit|horizon|life|load|load_exponent) =|# (Fitted to|\[components\.|life =)"
    r"|corrective = { restoration = [^,]*(, kijima = \d)? }"
)


def fragment(analysis: Analysis) -> str | None:
    """The best usable fits as a model of their own. None if there is none."""
    if not any(ranking.best.usable for ranking in analysis.rankings):
        return None
    unit, header = analysis.records.time_unit or "h", []
    if unit != "h":
        header.append(f"time_unit = {inline(unit)}")
    as_old = any(
        each.best.estimate and each.best.estimate.restoration is not None and each.best.estimate.restoration < 1e-3
        for each in analysis.rankings
    )
    if analysis.options.repair in ("minimal", "kijima1") or as_old:
        header.append(
            f"horizon = {_short(analysis.records.lives.low.max())}  # such repairs have no long run; "
            f"this is the age observed"
        )
    blocks = ["\n".join(_component(analysis, ranking)) for ranking in analysis.rankings]
    return "\n\n".join((["\n".join(["[model]", *header])] if header else []) + blocks) + "\n"


def is_fragment(text: str) -> bool:
    """Whether the text holds no more than `fragment` writes, so that a new fit may replace it."""
    lines = [line for line in text.splitlines() if line.strip()]
    return all(map(_FRAGMENT_LINE.match, lines)) and (not lines or "# Fitted to" in text)


def _short(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _short(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_short, value))
    return float(f"{value:.8g}") if isinstance(value, float) else value


def _component(analysis: Analysis, ranking: Ranking, with_doubt: bool = False) -> Iterator[str]:

    name, fit = key(ranking.group or "part"), ranking.best
    if not fit.usable or fit.estimate is None:
        yield comment(f"[components.{name}]")
        yield comment(
            f"life = ...  {TO_DO}: {evidence(ranking)} gave no life "
            f"({fit.status if fit.status != OK else 'no finite mean'})"
        )
        return
    values = _short(analysis.model_values(fit.estimate))
    yield f"[components.{name}]"
    yield comment(f"Fitted to {evidence(ranking)}; 10 % fail by {significant(float(fit.estimate.life.quantile(0.1)))}.")
    life = inline(values.pop("life"))
    if with_doubt:
        yield comment(f"The best fit is {life}.")
        yield comment("The lives themselves stand here, so that all advice allows for how little they tell.")
        life = _as_data(ranking.lives, analysis.options.dist)
    yield f"life = {life}"
    if "load_exponent" in values:
        assert ranking.lives.load is not None
        exponent = values.pop("load_exponent")
        yield from () if with_doubt else [f"load_exponent = {exponent}"]
        yield (
            f"load = {_short(float(ranking.lives.load.mean()))}  # {TO_DO}: its own load; "
            f"this is the mean of the records, and the life is at load 1"
        )
    corrective = {path.partition(".")[2]: value for path, value in values.items()}
    if corrective:
        yield f"corrective = {inline(corrective)}"


def _as_data(lives: Lives, dist: str | None) -> str:
    lives = lives.thinned(MOST_WRITTEN)
    columns = {"failures": np.sort(lives.low[lives.exact]), "suspensions": np.sort(lives.low[lives.survived])}
    optional = (("count", lives.count, 1), ("entry", lives.entry, 0), ("load", lives.load, 1))
    others = {name: cells for name, cells, usual in optional if cells is not None and (cells != usual).any()}
    if lives.between.any():
        columns = {"time_from": lives.low, "time_to": lives.high}
    elif others or not lives.survivors or any((each == 1).all() for each in columns.values()):
        columns = {"time": lives.low, "failed": lives.exact.astype(float)} if lives.survivors else {"time": lives.low}
    lists = [f"{name} = [{', '.join(f'{each:.6g}' for each in cells)}]" for name, cells in (columns | others).items()]
    lists = ["\n  ".join(textwrap.wrap(each, 100, break_on_hyphens=False)) for each in lists]
    return "{ " + (f"dist = {inline(dist)}, " if dist else "") + "data = { " + ", ".join(lists) + " } }"


def model_lines(analysis: Analysis) -> Iterator[str]:
    """A whole model, in which what the records cannot say is marked."""
    yield comment(
        f"Fitted to {analysis.name}. Complete the lines marked {TO_DO}, then run `mcmaint optimise` on this file."
    )
    for fate in analysis.records.fates:
        yield comment(
            f"  {fate['action']}: {counted(fate['rows'], 'row')}" + (f" ({fate['reason']})" if fate["reason"] else "")
        )
    unit = analysis.records.time_unit or "h"
    yield from ("", "[model]", f"time_unit = {inline(unit)}")
    yield f"benefit = 0  {comment(f'{TO_DO}: what the system earns per {unit} while it is up')}"
    for ranking in analysis.rankings:
        yield ""
        yield from _component(analysis, ranking, with_doubt=True)
        others = other_modes(analysis, ranking.group)
        for job in jobs_to_write(analysis, ranking):
            yield _job_line(analysis.records, ranking.group, job, others)


def other_modes(analysis: Analysis, group: str | None) -> list[str]:
    """The fitted failure modes that share a part with this one."""
    fitted = {ranking.group for ranking in analysis.rankings if ranking.best.usable} - {group}
    return [mode for modes in analysis.records.rivals if group in modes for mode in modes if mode in fitted]


def jobs_to_write(analysis: Analysis, ranking: Ranking) -> tuple[str, ...]:
    """Of a part's modes, the one that wears out soonest carries the planned exchange."""
    if not ranking.best.usable:
        return ()
    names = {ranking.group, *other_modes(analysis, ranking.group)}
    lives = {
        each.group: each.best.estimate.life for each in analysis.rankings if each.group in names and each.best.estimate
    }
    wear = {name: float(life.quantile(0.1) / life.quantile(0.5) ** 2) for name, life in lives.items()}
    return ("corrective", "preventive") if max(wear, key=wear.__getitem__) == ranking.group else ("corrective",)


def booked_job(records: Records, group: str | None, job: str) -> dict[str, Any]:
    """Its duration and cost, as far as the log has them."""
    values: dict[str, Any] = {}
    if records.jobs and len(durations := records.jobs.booked("duration", group, job == "corrective")):
        values["duration"] = _duration(durations)
    if records.jobs and len(costs := records.jobs.booked("cost", group, job == "corrective")):
        values["cost"] = float(f"{costs.mean():.4g}")
    return values


def _job_line(records: Records, group: str | None, job: str, others: list[str]) -> str:
    values = booked_job(records, group, job)
    plan = current_plan(records, group) if job == "preventive" else None
    due: dict[str, Any] = {"interval": float(f"{plan.interval:.3g}")} if plan else {}
    due |= {"basis": "calendar"} if plan and plan.by_calendar else {}
    line = f"{job} = {inline(due | {'duration': 0, 'cost': 0} | values | ({'renews': others} if others else {}))}"
    missing = " and ".join(name for name in ("duration", "cost") if name not in values)
    line += f"  # {TO_DO}: its {missing}" if missing else "  # as in the log"
    if plan:
        line += f"; the interval is the median of {plan.jobs} planned jobs"
        line += "" if plan.is_regular else ", which follow no clear rule, so check it"
    if others:
        line += "; an exchange renews all the part's failure modes"
    # Planned work that is free and instant would always seem to pay.
    return f"# {line}, then remove the first #" if job == "preventive" and not values else line


def _duration(times: Array) -> Any:
    """A lognormal by the method of moments, which keeps the mean that decides the downtime."""
    mean = float(f"{times.mean():.4g}")
    if len(times) < _FEW_DURATIONS or times.std() < 0.01 * mean:
        return mean
    return {"dist": "lognormal", "mean": mean, "sd": float(f"{times.std(ddof=1):.3g}")}
