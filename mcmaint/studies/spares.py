"""How many spares to keep: for a fleet, or for each part of a list."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

from mcmaint.errors import InputError, listing
from mcmaint.experiments.requirements import parse_requirements, unmet
from mcmaint.experiments.settings import DEFAULT_SEED, Settings
from mcmaint.files import TABLE_ENDINGS
from mcmaint.loading import ModelLike, as_model
from mcmaint.model.model import Model
from mcmaint.model.numbers import not_negative, positive, to_number, to_time
from mcmaint.results import Result

DEFAULT_RISKS = (0.1, 0.05, 0.02, 0.01, 0.001)
DEFAULT_SAMPLES = 10_000
_LIST_RISK = 0.05


def spares(
    model: ModelLike,
    *,
    risk: float | Sequence[float] = DEFAULT_RISKS,
    samples: int = DEFAULT_SAMPLES,
    stock: int | Iterable[int] | None = None,
    quantile: str = "normal",
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    require: str | Sequence[str] = (),
    budget: float | None = None,
    period: float | str | None = None,
) -> Result:
    """Size the spares of the model's [fleet]. Tables: spares, states, failures, inputs, sensitivity, stock, transient.

    Given a parts list (CSV or a workbook) instead, size each part for `budget` or one `risk`. Tables: items, curve.
    """
    risks = [risk] if isinstance(risk, int | float) else list(risk)
    if not risks or not all(0 < each < 1 for each in risks):
        raise InputError(f"--risk: must lie between 0 and 1, not {listing(risks)}; write 0.05 or 5%")
    settings = Settings(seed=seed, workers=workers, scheduler=scheduler, require=require)
    if is_parts_list(model):
        given = {"--samples": samples != DEFAULT_SAMPLES, "--stock": stock is not None, "--scheduler": scheduler}
        for option in (name for name, is_given in (given | {"--quantile": quantile != "normal"}).items() if is_given):
            raise InputError(f"{option}: applies to a fleet, not to a parts list; drop it")
        return _size_list(model, None if risk is DEFAULT_RISKS else risks, budget, period, require)
    if budget is not None or period is not None:
        fix = "--budget: applies to a parts list" if period is None else "--period: for a fleet, set fleet.period"
        raise InputError(f"{fix}; a parts list is a CSV file or a workbook with name, price, lead time and demand")
    from mcmaint.experiments.fleet_spares import size_fleet

    return size_fleet(as_model(model), risks, samples, stock, quantile, settings)


def is_parts_list(source: ModelLike) -> bool:
    return not isinstance(source, Model) and os.fspath(source).lower().endswith(TABLE_ENDINGS)


def _size_list(
    data: Any, risks: list[float] | None, budget: float | None, period: float | str | None, require: str | Sequence[str]
) -> Result:
    from mcmaint.stores.sizing import size_store

    if risks and (budget is not None or len(risks) > 1):
        raise InputError("--risk: a parts list is sized for one risk, or for a --budget; give one of them")
    requirements = parse_requirements(require, ("value", "shortage_risk", "backorders", "run_out_chance"))
    option = "--budget"
    try:
        budget = None if budget is None else not_negative(to_number(budget))
        option = "--period"
        hours = None if period is None else positive(to_time(period, "h"))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    result = size_store(data, budget, risks[0] if risks else _LIST_RISK, hours)
    worst = {name: max(result["items"].column(name)) for name in ("shortage_risk", "run_out_chance")}
    result.failures = unmet(requirements, result.meta | worst)
    return result
