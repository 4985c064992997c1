"""What the jobs in dated records cost, and how long they took."""

from dataclasses import replace

import numpy as np

from mcmaint.errors import listing
from mcmaint.figures import Array
from mcmaint.records.lives import Jobs
from mcmaint.records.roles import PARTIAL_COSTS
from mcmaint.results import Row
from mcmaint.sheets.headers import columns_named, folded, unit_in
from mcmaint.sheets.numbers import NumberReader
from mcmaint.sheets.sheet import Sheet
from mcmaint.units import conversion, seconds_in


def cost_columns(sheet: Sheet, roles: dict[str, int]) -> list[int]:
    """The total, or else its parts, such as labour and material."""
    return [roles["cost"]] if "cost" in roles else columns_named(sheet.headers, PARTIAL_COSTS)


def read_amounts(orders: Sheet, roles: dict[str, int], decimal: str | None, unit: str) -> dict[str, Array]:
    """By order, those of duration and cost that the records have; 0 where a cell is empty.

    Lives in a usage unit leave no unit for a duration, so there is none then.
    """
    costs = cost_columns(orders, roles)
    durations = [roles["duration"]] if "duration" in roles and seconds_in(unit) else []
    for place in durations + costs:
        orders = _without_errors(orders, place)
    reader, amounts = NumberReader(orders, durations + costs, decimal), {}
    for place in durations:
        # SAP stores AUSZT in seconds; the unit beside it is only the one to show it in.
        in_seconds = folded(orders.headers[place]) == "auszt"
        written_in = "s" if in_seconds else unit_in(orders.headers[place]) or "h"
        factor: float | Array = conversion(written_in, unit)
        if "duration_unit" in roles and not in_seconds:
            texts, codes = orders.labels(roles["duration_unit"])
            factor = np.array([conversion(text or written_in, unit) for text in texts])[codes]
        numbers = np.nan_to_num(reader.read(orders, place, conversion("h", written_in)))
        if in_seconds and 0 < numbers.max(initial=0) < 300:
            orders.warnings.append("AUSZT was taken as seconds, as SAP stores it; if it is not, head it AUSZT (h)")
        amounts["duration"] = numbers * factor
    if costs:
        amounts["cost"] = np.nansum([reader.read(orders, place) for place in costs], axis=0)
    return amounts


def _without_errors(sheet: Sheet, column: int) -> Sheet:
    """An unknown amount changes no life, so it need not stop the fit."""
    errors = sheet.error_cells(column)
    if not errors.any():
        return sheet
    where = f"row {listing(sheet.rows[errors], 3)}"
    sheet.warnings.append(f"error cells under '{sheet.headers[column]}' were left out of the means ({where})")
    columns = [np.where(errors, "", each) if place == column else each for place, each in enumerate(sheet.columns)]
    return replace(sheet, columns=columns)


def holds_time_units(sheet: Sheet, column: int) -> bool:
    """SAP puts a column headed Unit beside a duration."""
    texts = [text for text in sheet.labels(column)[0] if text]
    return bool(texts) and all(map(seconds_in, texts))


def job_means(jobs: Jobs) -> list[Row]:
    """By group and kind of job, their number and the means of what was booked."""
    kind = 2 * jobs.group.codes + ~jobs.failed
    counts, names = np.bincount(kind), jobs.group.group_names()
    means = {}
    for name, values in jobs.amounts.items():
        known = np.bincount(kind, values > 0)
        means[f"mean_{name}"] = np.bincount(kind, np.maximum(values, 0)) / np.where(known > 0, known, np.nan)
    return [
        {"group": names[code // 2], "job": ("corrective", "preventive")[code % 2], "count": counts[code]}
        | {name: means[name][code] if name in means else None for name in ("mean_duration", "mean_cost")}
        for code in np.flatnonzero(counts)
    ]
