"""Headings and units."""

from mcmaint.digits import counted
from mcmaint.output.catalogue import column_of
from mcmaint.output.columns import Meta, Quantity
from mcmaint.units import SECONDS, holds_time, seconds_in


def label_of(table: str, name: str, meta: Meta) -> tuple[str, str]:
    """A column's label and unit."""
    column = column_of(table, name)
    time, money = meta.get("time_unit") or "", meta.get("currency") or ""
    if column.quantity is Quantity.OBJECTIVE:
        return column.label, label_of("summary", meta["objective"], meta)[1]
    if column.quantity is Quantity.VARIED:
        key = meta["vary"].rsplit(".", 1)[-1]
        return column.label.replace("Value", key.replace("_", " ").capitalize()), time if holds_time(key) else ""
    units = {
        Quantity.TIME: time,
        Quantity.MONEY: money,
        Quantity.FREQUENCY: "per year" if seconds_in(time) else f"per {time}",
        Quantity.MONEY_RATE: f"{money}/{time}" if money else f"per {time}",
    }
    return column.label, units.get(column.quantity, "")


def scale_of(quantity: Quantity, meta: Meta) -> float:
    """What takes a number in a table to the unit that `label_of` names."""
    seconds = seconds_in(meta.get("time_unit") or "")
    return SECONDS["y"] / seconds if seconds and quantity is Quantity.FREQUENCY else 1


def heading_of(meta: Meta) -> str:
    """One line that says what was run."""
    facts = [meta.get("name") or meta.get("file") or "The papers"]
    if "engine" in meta:
        facts.append(_span(meta["horizon"], meta["time_unit"]) if meta["horizon"] else "long run")
    facts += [counted(meta[f"{noun}s"], noun) for noun in ("cycle", "run", "sample") if f"{noun}s" in meta]
    return ", ".join([*facts, *([f"seed {meta['seed']}"] if "seed" in meta else [])])


def _span(time: float, unit: str) -> str:
    years = time * (seconds_in(unit) or 0) / SECONDS["y"]
    return f"{time:,.10g} {unit}" + (f" ({years:.3g} y)" if 1 <= years != time else "")
