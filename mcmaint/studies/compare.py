"""Named plans, or several files, ranked on common random numbers."""

import math
from pathlib import Path
from typing import Any, Unpack

from mcmaint.errors import InputError, listing
from mcmaint.experiments.comparison import Comparison, compare_plans
from mcmaint.experiments.exact import tested_figures, with_exact_figures
from mcmaint.experiments.screening import Screening
from mcmaint.experiments.settings import RunOptions, settings_from
from mcmaint.experiments.study import Study
from mcmaint.experiments.workers import workers_for
from mcmaint.figures import CLEARLY
from mcmaint.loading import ModelLike, as_model
from mcmaint.model.model import Model, plans_of, warnings_of
from mcmaint.results import Result, Row, table_of
from mcmaint.search.recommendation import doubt_clause
from mcmaint.units import seconds_in
from mcmaint.wording import Words


def compare(model: ModelLike, *others: ModelLike, **options: Unpack[RunOptions]) -> Result:
    """Rank the model (`base`), its [plans.*], and any other models with theirs. Table: plans."""
    base, settings = as_model(model), settings_from(options)
    plans = _gather(base, [as_model(other) for other in others])
    with workers_for(settings) as workers:
        study = Study(base, settings, workers)
        study.warnings += [warning for plan in plans.values() for warning in warnings_of(plan)]
        study.note_missing_prices()
        comparison = compare_plans(study, plans)
        if any(plan.fits for plan in plans.values()):
            _add_doubt(Screening(study, comparison.experiment), plans, comparison.rows)
    ranked = _ranked(comparison)
    best = ranked[0]
    subject = f" by '{best['plan']}', the best of plans that all fail"
    study.note_requirements(tested_figures(plans[best["plan"]], best), subject)
    conclusion = _conclusion(Words(base), ranked)
    return study.result("compare", {"plans": table_of(ranked)}, conclusion, comparison.experiment)


def _add_doubt(screening: Screening, plans: dict[str, Model], rows: dict[str, Row]) -> None:
    from mcmaint.search import doubt

    objective = plans["base"].file.model.objective
    losses = dict(zip(plans, doubt.losses_by_draw(screening, list(plans.values()), objective), strict=True))
    for name, row in rows.items():
        row |= doubt.figure_range(losses[name], objective) | doubt.gain_range(losses[name], losses["base"])


def _ranked(comparison: Comparison) -> list[Row]:
    """Best first, and those that meet the requirements before those that do not."""
    rows, losses = comparison.rows, comparison.losses
    exact = comparison.exact_losses
    order = sorted(rows, key=lambda name: (rows[name]["meets"] is False, exact.get(name, losses[name].value)))
    ranked = []
    for rank, name in enumerate(order, 1):
        behind = losses[name] - losses[order[0]]
        gap = table_of([comparison.experiment.columns("behind_best", behind, list(rows).index(name))])[0]
        clear = gap["behind_best_se"] is not None and abs(gap["behind_best"]) > CLEARLY * gap["behind_best_se"]
        if exact:
            clear = not math.isclose(exact[name], exact[order[0]], rel_tol=1e-9)
        ranked.append(rows[name] | {"rank": rank, **gap, "told_apart": clear if rank > 1 else None})
    return ranked


def _gather(base: Model, others: list[Model]) -> dict[str, Model]:
    plans = {"base": base, **plans_of(base)}
    for other in others:
        name = next(
            (n for n in (Path(other.source.name).stem, other.source.name) if n not in plans), f"model {len(plans)}"
        )
        plans |= {name: other} | {f"{name}: {plan}": variant for plan, variant in plans_of(other).items()}
    if len(plans) < 2:
        raise InputError(f"{base.source.name}: has no [plans.NAME] to compare; add one, or name a second model file")
    for name, plan in plans.items():
        if not plan.file.components:
            raise InputError(f"{plan.source.name}: has no [components.NAME] to simulate; leave it out")
        for key, ours in _terms(base).items():
            if _terms(plan)[key] != ours:
                raise InputError(
                    f"{plan.source.name}: model.{key} of '{name}' differs from base's; plans must share it"
                )
    return plans


def _terms(model: Model) -> dict[str, Any]:
    header = model.file.model
    unit = seconds_in(header.time_unit) or header.time_unit
    return {"time_unit": unit, "horizon": header.horizon, "objective": header.objective, "currency": header.currency}


def _conclusion(words: Words, ranked: list[Row]) -> str:
    best = with_exact_figures(ranked[0])
    if best["meets"] is False:
        return "No plan meets the requirements."
    sentence = f"'{best['plan']}' is the best plan" + (" that meets the requirements" if best["meets"] else "")
    if best["plan"] != "base":
        sentence += f": against base it {words.gain(best['gain'], best.get('gain_se'))}"
    level = [f"'{row['plan']}'" for row in ranked[1:] if not row["told_apart"] and row["meets"] is not False]
    sentence += f"; but it cannot be told apart from {listing(level, 4)}" if level else ""
    return f"{sentence}{words.doubt_range(best) if best['plan'] == 'base' else doubt_clause(words, best)}."
