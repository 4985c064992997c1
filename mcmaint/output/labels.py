"""Headings and units."""

from mcmaint.digits import counted
from mcmaint.errors import listing
from mcmaint.output.catalogue import column_of
from mcmaint.output.columns import Meta, Quantity, uses_letters
from mcmaint.units import conversion, holds_time, longer_unit, per_year, readable_time

_LETTERS = {"benefit": "Benefit A", "cost": "Cost B", "lost_benefit": "Lost C", "net": "Net A-B-C"}
_LETTERS |= {"total_cost": "Total B+C", "profit": "Profit A-B"}
LEGEND = "A is earned, B is spent on maintenance, and C is the production lost, as in Kovács's paper."


def label_of(table: str, name: str, meta: Meta) -> tuple[str, str]:
    """A column's label and unit."""
    column = column_of(table, name)
    label = _LETTERS.get(name, column.label) if uses_letters(meta) and table in ("sweep", "summary") else column.label
    if column.quantity is Quantity.VARIED:
        label = label.replace("Value", meta["vary"].rsplit(".", 1)[-1].replace("_", " ").capitalize())
    return label, unit_of(column.quantity, meta)[0]


def scale_of(quantity: Quantity, meta: Meta) -> float:
    return unit_of(quantity, meta)[1]


def unit_of(quantity: Quantity, meta: Meta) -> tuple[str, float]:
    """The unit in which people see such numbers, and what takes those of a table to it."""
    time, money = meta.get("time_unit") or "", meta.get("currency") or ""
    yearly = per_year(time)
    match quantity:
        case Quantity.OBJECTIVE:
            return unit_of(column_of("summary", meta["objective"]).quantity, meta)
        case Quantity.VARIED:
            return time_unit_at(meta["vary"], meta) if holds_time(meta["vary"]) else ("", 1)
        case Quantity.ELAPSED:
            return elapsed_unit(meta.get("horizon") or 0.0, meta)
        case Quantity.DAYS:
            return "d", conversion(time, "d")
        case Quantity.WORK_TIME:
            return "h", conversion(time, "h")
        case Quantity.FREQUENCY:
            return ("per year", yearly) if yearly else (f"per {time}", 1)
        case Quantity.MONEY_RATE if yearly and meta.get("objective") != "net":  # Kovács's tables are per hour
            return f"{money}/year" if money else "per year", yearly
        case Quantity.MONEY_RATE:
            return f"{money}/{time}" if money else f"per {time}", 1
        case Quantity.PERCENT:
            return "%", 100
    return {Quantity.TIME: time, Quantity.MONEY: money, Quantity.HOURS: "h"}.get(quantity, ""), 1


def time_unit_at(path: str, meta: Meta) -> tuple[str, float]:
    """Of the time at this path of the model, which people may count in a usage unit."""
    unit, scale = meta.get("usage", {}).get(path, (meta["time_unit"], 1))
    return unit, scale


def elapsed_unit(span: float, meta: Meta) -> tuple[str, float]:
    """For an axis or a column that covers this much time."""
    unit = longer_unit(span, meta["time_unit"])
    return (
        ({"w": "weeks", "mo": "months", "y": "years"}[unit], conversion(meta["time_unit"], unit))
        if unit
        else (meta["time_unit"], 1)
    )


def heading_of(meta: Meta) -> str:
    """One line that says what was run."""
    facts = [meta.get("name") or meta.get("file") or "The papers"]
    if "engine" in meta:
        horizon, unit = meta["horizon"], meta["time_unit"]
        span = horizon and (readable_time(horizon, unit) or f"{horizon:,.10g} {unit}")
        facts.append(f"{span} from {meta['start']}" if "start" in meta else span or "long run")
    facts += [counted(meta[f"{noun}s"], noun) for noun in ("cycle", "run", "sample") if f"{noun}s" in meta]
    return ", ".join([*facts, *([f"seed {meta['seed']}"] if "seed" in meta else [])])


def fitted_notes(meta: Meta) -> dict[str, str]:
    """Each note on a fitted life once, with the components that share it."""
    names: dict[str, list[str]] = {}
    for name, note in meta.get("fitted", {}).items():
        names.setdefault(note, []).append(name)
    return {note: listing(own, 2) for note, own in names.items()}
