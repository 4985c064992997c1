"""What the jobs in a work-order log cost, and how long they took."""

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array
from mcmaint.records.roles import PARTIAL_COSTS
from mcmaint.results import Row
from mcmaint.sheets.headers import spellings, unit_in
from mcmaint.sheets.numbers import NumberReader
from mcmaint.sheets.sheet import Sheet
from mcmaint.units import conversion, seconds_in

Codes = NDArray[np.intp]


def cost_columns(sheet: Sheet, roles: dict[str, int]) -> list[int]:
    """The total, or else its parts, such as labour and material."""
    if "cost" in roles:
        return [roles["cost"]]
    return [place for place, header in enumerate(sheet.headers) if not spellings(header).isdisjoint(PARTIAL_COSTS)]


def read_amounts(orders: Sheet, roles: dict[str, int], decimal: str | None, unit: str) -> dict[str, Array]:
    """By order, those of duration and cost that the log has; 0 where a cell is empty."""
    costs, durations = cost_columns(orders, roles), [roles["duration"]] if "duration" in roles else []
    reader, amounts = NumberReader(orders, durations + costs, decimal), {}
    for place in durations:
        written_in = unit_in(orders.headers[place]) or "h"
        factor: float | Array = conversion(written_in, unit)
        if "duration_unit" in roles:
            texts, codes = orders.labels(roles["duration_unit"])
            factor = np.array([conversion(text or written_in, unit) for text in texts])[codes]
        amounts["duration"] = np.nan_to_num(reader.read(orders, place, conversion("h", written_in)) * factor)
    if costs:
        amounts["cost"] = np.nansum([reader.read(orders, place) for place in costs], axis=0)
    return amounts


def holds_time_units(sheet: Sheet, column: int) -> bool:
    """SAP puts a column headed Unit beside a duration."""
    texts = [text for text in sheet.labels(column)[0] if text]
    return bool(texts) and all(map(seconds_in, texts))


def by_job(amounts: dict[str, Array], firsts: Codes) -> dict[str, Array]:
    """Orders that are one job: their costs add up, credits included, and the longest duration stands for the stop."""
    return {
        name: (np.add if name == "cost" else np.maximum).reduceat(values, firsts) for name, values in amounts.items()
    }


def job_means(names: list[str | None], group: Codes, failed: NDArray[np.bool_], amounts: dict[str, Array]) -> list[Row]:
    """An amount of zero or less was never booked, so it is left out of the mean."""
    kind = 2 * group + ~failed
    counts = np.bincount(kind)
    means = {}
    for name, values in amounts.items():
        known = np.bincount(kind, values > 0)
        means[f"mean_{name}"] = np.bincount(kind, np.maximum(values, 0)) / np.where(known > 0, known, np.nan)
    return [
        {"group": names[code // 2], "job": ("corrective", "preventive")[code % 2], "count": counts[code]}
        | {name: means[name][code] if name in means else None for name in ("mean_duration", "mean_cost")}
        for code in np.flatnonzero(counts)
    ]
