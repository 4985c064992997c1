"""The stocks of a parts list for a budget or a risk, as tables and in words."""

from typing import Any

import numpy as np

from mcmaint import __version__
from mcmaint.digits import counted, percent, rounded, significant
from mcmaint.errors import about_file
from mcmaint.figures import Array
from mcmaint.results import Result, Table
from mcmaint.sheets.reading import name_of
from mcmaint.stores.allocation import Units, allocate
from mcmaint.stores.parts_list import PartsList, read_parts_list
from mcmaint.units import conversion, readable_time

_CURVE_POINTS = 60


def size_store(data: Any, budget: float | None, risk: float, period: float | None) -> Result:
    """For the budget if there is one, and else for the risk. `period` is in hours."""
    name = name_of(data)
    with about_file(name):
        parts = read_parts_list(data, period)
        units = Units.of(parts.demand, parts.prices)
    demand, period = parts.demand, period or conversion("y", "h")
    stock, gap = (demand.least_stock(risk), 0.0) if budget is None else allocate(units, budget, len(parts.names))
    value, backorders = stock * parts.prices, demand.backorders(stock)
    items = {"name": parts.names, "stock": stock, "value": value, "backorders": backorders}
    items |= {"shortage_risk": demand.shortage_risk(stock), "run_out_chance": demand.run_out_chance(stock, period)}
    meta: dict[str, Any] = {
        "command": "spares",
        "version": __version__,
        "file": name,
        "time_unit": "h",
        "currency": parts.currency,
    }
    meta |= {"period": period, "budget": budget, "risk": risk if budget is None else None, "gap": gap}
    meta |= {"value": float(value.sum()), "backorders": float(backorders.sum())}
    tables = {"items": Table(items), "curve": _curve(units, float(demand.mean.sum()), float(value.sum()))}
    return Result(tables, meta, _conclusion(parts, items, meta), [f"{name}: {each}" for each in parts.warnings])


def _curve(units: Units, without_stock: float, spent: float) -> Table:
    """Each point is the best that its money can buy."""
    money = np.append(0, np.cumsum(units.price))
    backorders = np.append(without_stock, np.cumsum(units.gain[::-1])[::-1][1:])[: len(money) - 1]
    if not len(backorders):
        return Table({"budget": [0.0], "backorders": [without_stock]})
    end = max(money[np.searchsorted(-backorders, -without_stock / 200)], 1.3 * spent)
    places = np.searchsorted(money[:-1], np.linspace(0, end, _CURVE_POINTS), "right") - 1
    return Table({"budget": money[np.unique(places)], "backorders": backorders[np.unique(places)]})


def _conclusion(parts: PartsList, items: dict[str, Any], meta: dict[str, Any]) -> str:
    def money(amount: float) -> str:
        return f"{rounded(amount, digits=7)} {parts.currency or ''}".strip()

    stock, last = items["stock"], parts.demand.is_last_buy
    period = readable_time(meta["period"], "h") or f"{meta['period']:g} h"
    kinds = f" of {counted(int(np.count_nonzero(stock)), 'kind')}" * (len(stock) > 1)
    sentences = [f"Hold {counted(int(stock.sum()), 'part')}{kinds}, worth {money(meta['value'])}."]
    if meta["budget"] is not None:
        proof = "the fewest" if not meta["gap"] else f"at most {significant(meta['gap'], 2)} more than the fewest"
        sentences.append(
            f"That leaves {significant(meta['backorders'])} backorders on average, {proof} that "
            f"{money(meta['budget'])} can buy."
        )
    if not last.all():
        rates: Array = parts.demand.rate[~last]
        share = float(rates @ items["shortage_risk"][~last] / (rates.sum() or 1))
        limit = f"at most {percent(meta['risk'])} for each part, and " if meta["risk"] else ""
        sentences.append(f"The risk per demand, that it finds the shelf empty, is {limit}{percent(share, 2)} over all.")
    own = np.flatnonzero(last if last.any() else ~last)
    worst = own[items["run_out_chance"][own].argmax()]
    subject = (
        f"For a last buy, the risk is that of ever running out within {period}: it is"
        if last.any()
        else (f"The chance of ever running out within {period} is another matter: it is")
    )
    most = f", for {parts.names[worst]}" * (len(own) > 1)
    sentences.append(f"{subject} {'up to ' * bool(most)}{percent(float(items['run_out_chance'][worst]), 2)}{most}.")
    return " ".join(sentences)
