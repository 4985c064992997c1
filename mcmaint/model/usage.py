"""Lives and intervals in kilometres, cycles or pieces, beside times."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mcmaint.errors import InputError, KeyProblem
from mcmaint.typed import read_typed
from mcmaint.units import conversion, seconds_in

_IN_USAGE = {
    "components": (
        ("life",),
        ("age",),
        *(("preventive", key) for key in ("interval", "first", "opportunity")),
        *(("predictive", key) for key in ("warning", "inspect_every")),
        ("hidden", "inspect_every"),
    ),
    "packages": (("interval",), ("first",)),
    "shutdowns": (("interval",), ("first",)),
}


@dataclass(frozen=True)
class Usage:
    unit: str
    per_time: float
    """Per time unit of the model, of operating time."""

    def running(self, share: float) -> "Usage":
        """Per time unit of the clock, for a part that operates this share of it."""
        return Usage(self.unit, self.per_time * share)

    def to_time(self, value: Any) -> Any:
        """Text in this unit becomes a number of model units, also inside lists and tables. All else stays."""
        if isinstance(value, list):
            return [self.to_time(each) for each in value]
        if isinstance(value, dict) and "data" not in value:
            return {key: self.to_time(each) for key, each in value.items()}
        typed = read_typed(value) if isinstance(value, str) else None
        if not typed or not typed.unit or seconds_in(typed.unit):
            return value
        try:
            return float(typed.number) * conversion(typed.unit, self.unit) / self.per_time
        except InputError:
            raise ValueError(
                f"'{value}' does not match the usage, which counts {self.unit}; use that, or a time"
            ) from None


def to_usage(value: object, model_unit: str) -> Usage:
    """From text such as "250 km/d"."""
    amount, per = [*re.split(r"/| per ", value, maxsplit=1), ""][:2] if isinstance(value, str) else ("", "")
    typed, time = read_typed(amount), read_typed(per) or read_typed(f"1 {per}")
    if not (typed and typed.unit and typed.number > 0 and time and time.number > 0 and seconds_in(time.unit)):
        raise ValueError('must be an amount per time, such as "250 km/d"')
    if seconds_in(typed.unit):
        raise ValueError("counts time; for a part that runs only some of the time, give a system calendar or a load")
    if not seconds_in(model_unit):
        raise ValueError(f"needs a model that counts time, not {model_unit}; set model.time_unit to h or d")
    return Usage(typed.unit, float(typed.number / time.number) * conversion(model_unit, time.unit))


def may_be_usage(keys: tuple[str, ...]) -> bool:
    """Whether the value at these keys is a time that may be given in a usage unit."""
    is_time = keys[-1] not in ("shape", "mu", "sigma", "rate", "coefficient", "weight")
    return is_time and any(keys[2 : 2 + len(place)] == place for place in _IN_USAGE.get(keys[0], ()))


def usage_in(document: Mapping[str, Any], entry: Any, unit: str) -> Usage | None:
    """An entry's own usage, or the model's. None also where it is wrong, which the schema reports."""
    header = document.get("model")
    with suppress(ValueError):
        return to_usage(entry.get("usage") or (header.get("usage") if isinstance(header, dict) else None), unit)
    return None


def in_model_time(
    document: Mapping[str, Any], unit: str, problems: list[KeyProblem], share_at: Callable[[tuple[str, ...]], float]
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The keys and values of all that is written in a usage unit, converted.

    `share_at` gives the share of the time at those keys in which the usage counts.
    """
    for section, places in _IN_USAGE.items():
        entries = document.get(section)
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            usage = usage_in(document, entry, unit) if isinstance(entry, dict) else None
            for place in places if usage else ():
                value = entry
                for key in place:
                    value = value.get(key) if isinstance(value, dict) else None
                try:
                    if usage and usage.to_time(value) != value:
                        keys = (section, name, *place)
                        yield keys, usage.running(share_at(keys)).to_time(value)
                except ValueError as error:
                    problems.append(KeyProblem(".".join((section, name, *place)), str(error)))
                    yield (section, name, *place), 1.0  # so that the checks can go on
