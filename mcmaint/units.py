"""Times with units."""

import re

from mcmaint.errors import InputError

_SPELLINGS = {
    1: "s sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hrs hour hours",
    86400: "d day days",
    7 * 86400: "w wk wks week weeks",
    730 * 3600: "mo month months",
    8760 * 3600: "y yr yrs year years",
}
SECONDS = {word: seconds for seconds, words in _SPELLINGS.items() for word in words.split()}
DISTRIBUTION_TIMES = ("mean", "sd", "scale", "location", "low", "mode", "high")
UNIT_NAMES = "s, min, h, d, w, mo or y"
_KILOMETRES = {"km": 1.0, "kilometres": 1.0, "kilometers": 1.0, "mi": 1.609344, "mile": 1.609344, "miles": 1.609344}
_TIME_KEYS = {"interval", "first", "opportunity", "inspect_every", "duration", "delay", "lead_time", "warning", "age"}
_TIME_KEYS |= {"life", "horizon", "period", *DISTRIBUTION_TIMES}
_TIME = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,][^\s]*)?\s*")


def seconds_in(unit: str) -> int | None:
    """None for a usage unit such as km."""
    return SECONDS.get(unit.strip().lower())


def parse_time(text: str, model_unit: str) -> float:
    """Text such as "45 d" as a number of model units."""
    match = _TIME.fullmatch(text)
    if not match:
        raise ValueError(f"'{text}' is not a time; write a number, or a number and a unit such as \"45 d\"")
    number, unit = float(match[1]), match[2]
    if unit is None or unit.lower() == model_unit.lower():
        return number
    given, wanted = seconds_in(unit), seconds_in(model_unit)
    if wanted is None:
        raise ValueError(f"'{text}' cannot be converted to {model_unit}; write a plain number of {model_unit}")
    if given is None:
        fix = f'use {UNIT_NAMES}, or give the component a usage such as "250 {unit}/d"'
        raise ValueError(f"'{unit}' in '{text}' is not a unit of time; {fix}")
    return number * given / wanted


def conversion(given: str, wanted: str) -> float:
    """How many of the wanted unit make one of the given."""
    if given.lower().removesuffix("s") == wanted.lower().removesuffix("s"):
        return 1.0
    if given.lower() in _KILOMETRES and wanted.lower() in _KILOMETRES:
        return _KILOMETRES[given.lower()] / _KILOMETRES[wanted.lower()]
    have, want = seconds_in(given), seconds_in(wanted)
    if have is None or want is None:
        raise InputError(f"times in {given} cannot be converted to {wanted}; use one unit for both, or {UNIT_NAMES}")
    return have / want


def holds_time(path: str) -> bool:
    """Whether the value at a dotted path of a model is a time."""
    return path.rpartition(".")[2] in _TIME_KEYS


def per_year(unit: str) -> float | None:
    """How many of this unit make a year; None for a usage unit."""
    seconds = seconds_in(unit)
    return SECONDS["y"] / seconds if seconds else None


def longer_unit(time: float, unit: str) -> str | None:
    """Weeks, months or years, if the time reads better in one of them."""
    own = seconds_in(unit)
    longer = [name for name, least in (("w", 3), ("mo", 2), ("y", 2)) if own and time * own >= least * SECONDS[name]]
    if own and time * own == SECONDS["y"]:
        longer.append("y")
    return longer[-1] if own and longer and SECONDS[longer[-1]] > 7 * own else None


def in_brackets(time: float, unit: str, clock_time_per_unit: float = 1.0) -> str:
    """Such as " (3.2 y)", to follow a time. Operating time on shifts reads as the time that it takes to pass."""
    longer = readable_time(time * clock_time_per_unit, unit)
    return f" ({'about ' * (clock_time_per_unit > 1)}{longer})" if longer else ""


def readable_time(time: float, unit: str) -> str | None:
    """Such as "3.2 y"; None where its own unit serves."""
    longer = longer_unit(time, unit)
    return f"{float(f'{time * conversion(unit, longer):.2g}'):,g} {longer}" if longer else None
