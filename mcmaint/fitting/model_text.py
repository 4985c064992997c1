"""Fitted lives as the text of a model file."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from mcmaint.digits import counted, significant
from mcmaint.fitting.analysis import Analysis, evidence
from mcmaint.fitting.candidate import OK
from mcmaint.fitting.ranking import Ranking
from mcmaint.model.toml_text import TO_DO, comment, inline, key
from mcmaint.results import table_of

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
    return float(f"{value:.8g}") if isinstance(value, float) else value


def _component(analysis: Analysis, ranking: Ranking) -> Iterator[str]:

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
    yield f"life = {inline(values.pop('life'))}"
    if "load_exponent" in values:
        assert ranking.lives.load is not None
        yield f"load_exponent = {values.pop('load_exponent')}"
        yield (
            f"load = {_short(float(ranking.lives.load.mean()))}  # {TO_DO}: its own load; "
            f"this is the mean of the records, and the life is at load 1"
        )
    corrective = {path.partition(".")[2]: value for path, value in values.items()}
    if corrective:
        yield f"corrective = {inline(corrective)}"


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
    jobs = {(row["group"], row["job"]): row for row in table_of(analysis.records.jobs)}
    for ranking in analysis.rankings:
        known = {
            job: {
                name: float(f"{value:.4g}")
                for name in ("duration", "cost")
                if (value := jobs.get((ranking.group, job), {}).get(f"mean_{name}"))
            }
            for job in ("corrective", "preventive")
        }
        yield ""
        yield from _component(analysis, ranking)
        for job, values in known.items() if ranking.best.usable else ():
            missing = " and ".join(name for name in ("duration", "cost") if name not in values)
            line = f"{job} = {inline({'duration': 0, 'cost': 0} | values)}"
            line += f"  # {TO_DO}: its {missing}" if missing else "  # the means of the log"
            # Planned work that is free and instant would always seem to pay.
            yield f"# {line}, then remove the first #" if job == "preventive" and not values else line
