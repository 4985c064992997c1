"""Numbers as people read them: no more digits than their error supports."""

import math
from typing import Any

KEPT_DIGITS = 15
"""For a value that is saved in another unit. Seconds can decide whether a job starts before its crew goes home."""


def rounded(value: float, error: float | None = None, digits: int = 5) -> str:
    """`value` to `digits` significant figures, or to the first digit of its standard error."""
    if isinstance(value, int):
        return f"{value:,}"
    if not math.isfinite(value):
        return "infinite"
    if value == 0:
        return "0"
    size = _magnitude(value)
    if not error:
        if 0.9 < abs(value) < 1:  # an availability: keep the digits of what it lacks
            digits = min(15, max(digits, 1 - _magnitude(1 - abs(value))))
        return _to_place(value, min(size - digits + 1, 0) if size < 9 else size - digits + 1, trim=True)
    return _to_place(value, max(_magnitude(float(f"{error:.0e}")), size - 11), trim=False)


def is_just_below_round(value: float) -> bool:
    """An interval just short of a certain failure must not be rounded up onto it."""
    return value > 0 and 0 < float(f"{value:.5g}") - value < 2e-6 * value


def with_error(value: float, error: float | None) -> str:
    if not error:
        return rounded(value)
    text, error = rounded(value, error), float(f"{error:.0e}")
    same_places = "e" not in text and 1e-10 < error < 1
    return f"{text} ± {f'{error:.{-_magnitude(error)}f}' if same_places else rounded(error, digits=1)}"


def significant(value: float, digits: int = 3) -> str:
    """For sentences: 785.285 reads 785, and 10860.19 reads 10,900."""
    return rounded(value if isinstance(value, int) else float(f"{value:.{digits}g}"), digits=digits)


def percent(share: float, digits: int = 3) -> str:
    if 0.99 < share < 1:
        digits = min(15, max(digits, 1 - _magnitude(1 - share)))
    return f"{significant(100 * share, digits)} %"


def odds(chance: float) -> str:
    """A chance that was estimated is never shown as a certainty."""
    return "over 99 %" if chance > 0.99 else percent(chance, 2)


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def _magnitude(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _to_place(value: float, place: int, trim: bool) -> str:
    size = _magnitude(value)
    if size >= place and not -5 < size < 9:
        mantissa, exponent = f"{value:.{size - place}e}".split("e")
        return f"{_trimmed(mantissa) if trim else mantissa}e{int(exponent)}"
    text = f"{round(value, -place) + 0.0:,.{max(0, -place)}f}"
    return _trimmed(text) if trim else text


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def to_digits(values: Any, digits: int, rounding: Any = None) -> Any:
    """Positive numbers at this many significant digits, as they will be printed. `rounding` is floor or ceil."""
    import numpy as np

    values = np.asarray(values, float)
    places = digits - 1 - np.floor(np.log10(values))
    whole = (rounding or np.rint)((values * 10.0**places).round(9 - digits))
    return np.where(places >= 0, whole / 10.0**places, whole * 10.0**-places)


def shortest_digits(value: float) -> int:
    """How many significant digits the value has, up to 7."""
    return next((digits for digits in range(1, 7) if float(f"{value:.{digits}g}") == value), 7)
