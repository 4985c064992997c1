"""A parts list from a spreadsheet. Times are in hours."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcmaint.errors import InputError, listing
from mcmaint.figures import Array
from mcmaint.model.numbers import not_negative, positive, to_number, to_time
from mcmaint.register.cells import Columns, read_columns
from mcmaint.register.columns import Heading, names_and_units
from mcmaint.sheets.headers import WantedTable, folded
from mcmaint.sheets.reading import read_sheet
from mcmaint.stores.demand import Demand
from mcmaint.units import conversion, seconds_in

MOST_ITEMS = 100_000
_SPELLINGS = {
    "/name": "name part item partno partnumber itemno material sku tag spare partname article",
    "price": "price unitprice cost unitcost priceeach",
    "lead_time": "leadtime turnaround turnaroundtime deliverytime replenishmenttime mrtt tat",
    "demand": "demand annualdemand yearlydemand consumption annualusage annualconsumption demandrate issues",
    "installed": "installed installedbase quantityinstalled qtyinstalled population inservice units count",
    "mtbf.mean": "mtbf mttf meanlife",
    "failures": "failures failuresseen observedfailures numberoffailures",
    "exposure.duration": "exposure unittime observedtime timeobserved",
}
_KEYS = {name: key for key, names in _SPELLINGS.items() for name in names.split()}
_WAYS = "give a demand per year; or installed and mtbf; or installed, failures and exposure"


@dataclass(frozen=True)
class PartsList:
    names: list[str]
    prices: Array
    demand: Demand
    currency: str | None
    warnings: list[str]


def _heading(header: str, section: str = "") -> Heading | None:
    found = (
        Heading(_KEYS[folded(name)], unit, False) for name, unit in names_and_units(header) if folded(name) in _KEYS
    )
    return next(found, None)


class _Wanted(WantedTable):
    def header_score(self, cells: Sequence[str]) -> int:
        keys = {heading.key for cell in cells[:300] if len(cell) < 100 and (heading := _heading(cell))}
        return len(keys) * bool(keys & {"price", "lead_time"})


def read_parts_list(data: Any, period: float | None) -> PartsList:
    """`period` is the time that a last buy must cover."""
    fix = f"a parts list has a name, a price and a lead time for each part; also {_WAYS}"
    sheet = read_sheet(data, _Wanted({}, (), "price or lead time", fix))
    if len(sheet.rows) > MOST_ITEMS:
        raise InputError(f"has over {MOST_ITEMS:,} rows, the limit; split it")
    columns = read_columns(sheet, "", "components", "h", _heading)
    if "/asset" in columns.places:  # of two columns of names, the first
        columns.places["/name"] = columns.places.pop("/asset")
        columns.rows = [row | {"/name": row.get("/asset")} for row in columns.rows]
    for key in (key for key in ("/name", "price", "lead_time") if key not in columns.places):
        raise InputError(f"has no {key.strip('/').replace('_', ' ')} column; {fix}")
    per_hour = _per_hour(columns)
    prices, waits, rates, shapes = np.array([_item(columns, row, per_hour) for row in range(len(sheet.rows))]).T
    is_last_buy = np.isinf(waits)
    if is_last_buy.any() and period is None:
        place = columns.place(int(is_last_buy.argmax()), "lead_time")
        raise InputError(f'{place}: is never, so this is a last buy; say how long it must last, as in --period "10 y"')
    demand = Demand(rates, np.where(is_last_buy, period or 0.0, waits), shapes, is_last_buy)
    for row in np.flatnonzero(demand.mean > 1e6)[:1].tolist():
        raise InputError(f"{columns.place(row)}: over a million are wanted within its lead time; check its units")
    return PartsList([row["/name"] for row in columns.rows], prices, demand, columns.currency, _warnings(columns))


def _per_hour(columns: Columns) -> float:
    """What takes the demand's column to hours."""
    header = columns.sheet.headers[columns.places["demand"]] if "demand" in columns.places else "demand"
    heading = _heading(header)
    unit = re.split(r"/|\bper\b", heading.unit if heading else "")[-1].strip()
    if unit.lower() in ("", "a", "pa", "p.a.", "annum", "pcs", "units"):
        unit = "y"
    if not seconds_in(unit):
        raise InputError(f"the column '{header}' has no known unit of time; write one such as demand (per year)")
    return conversion("h", unit)


def _item(columns: Columns, row: int, per_hour: float) -> tuple[float, float, float, float]:
    """Its price, lead time, rate of demand, and the shape of the doubt about that."""
    cells = columns.rows[row]

    def read(key: str, above_zero: bool = False) -> float:
        try:
            if key not in cells:
                raise ValueError("is empty; fill it in")
            if key == "lead_time" and cells[key] == "never":
                return math.inf
            value = to_time(cells[key], "h") if "." in key or key == "lead_time" else to_number(cells[key])
            return positive(value) if above_zero else not_negative(value)
        except ValueError as error:
            place = columns.place(row, key) + ("" if key in columns.places else f", {key.partition('.')[0]}")
            raise InputError(f"{place}: {error}") from None

    ways = [key for key in ("demand", "mtbf.mean", "failures") if key in cells]
    if len(ways) != 1 or not cells.get("/name"):
        problem = f"{'says its demand in two ways' if ways else 'has no demand'}; {_WAYS}"
        raise InputError(f"{columns.place(row)}: {problem if cells.get('/name') else 'has no name; give it one'}")
    price, wait = read("price"), read("lead_time")
    if ways == ["demand"]:
        return price, wait, read("demand") * per_hour, math.inf
    if ways == ["mtbf.mean"]:
        return price, wait, read("installed") / read("mtbf.mean", above_zero=True), math.inf
    shape = read("failures") + 0.5
    return price, wait, read("installed") * shape / read("exposure.duration", above_zero=True), shape


def _warnings(columns: Columns) -> list[str]:
    sheet, warnings = (
        columns.sheet,
        [re.sub("; if not, give --.*|; choose with --sheet", "", each) for each in columns.sheet.warnings],
    )
    times = [key for key in ("lead_time", "mtbf.mean", "exposure.duration") if key in columns.places]
    bare = [
        f"'{sheet.headers[columns.places[key]]}'"
        for key in times
        if any(isinstance(row.get(key), float) for row in columns.rows)
    ]
    warnings += [f"{listing(bare)} was read in hours; else put the unit in the header, as in lead time (d)"] * bool(
        bare
    )
    if twice := [name for name, count in Counter(row["/name"] for row in columns.rows).items() if count > 1]:
        warnings.append(
            f"{listing(twice, 5)} stands in several rows, which are stocked apart; merge them if they are one part"
        )
    return warnings + [f"the columns {listing(map(repr, columns.unused), 20)} played no part"] * bool(columns.unused)
