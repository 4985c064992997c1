"""A column's numbers with one number of decimals."""

import math
from collections.abc import Sequence
from statistics import median_low

from mcmaint.digits import rounded


def common_decimals(values: Sequence[float], errors: Sequence[float | None], digits: int, whole: float) -> int | None:
    """As many as the typical cell deserves; None where the sizes are too far apart. `whole` is 1 or 100 %."""
    texts = [rounded(float(value), error, digits) for value, error in zip(values, errors, strict=True) if value]
    if not texts or sum("e" in text for text in texts) * 2 >= len(texts):
        return None if texts else 0
    own = [len(text.partition(".")[2]) for text in texts if "e" not in text]
    sizes = sorted(abs(value) for value in values if value)
    typical = max(digits - 1 - math.floor(math.log10(median_low(sizes))), 0)
    decimals = min(median_low(own), typical + 1) if any(errors) else min(max(own), typical)
    if known := [error for error in errors if error]:  # tens and hundreds too go, where the errors are that large
        coarsest = min(math.floor(math.log10(1.05 * median_low(known))), math.floor(math.log10(sizes[0])) - 1)
        if coarsest > 0:
            return -coarsest
    # One more, if that keeps a value from reading as none or all. Otherwise `fixed` marks it with < or >.
    nearest = min([sizes[0], *(whole - size for size in sizes if 0.9 * whole < size < whole * (1 - 1e-12))])
    needed = math.ceil(-math.log10(nearest))
    return needed if needed == decimals + 1 and sizes[-1] < 1000 else decimals


def fixed(value: float, decimals: int, error: float | None = None, whole: float | None = None) -> str:
    """An error that is too small to show counts as one unit of the last place."""
    unit, shown = 10.0**-decimals, max(decimals, 0)
    if value and abs(value) < unit / 2 and not error:
        return f"< {unit:.{decimals}f}" if value > 0 else f"{0:.{decimals}f}"
    if whole and 1e-12 * whole < whole - value < unit / 2 and not error:
        return f"> {whole - unit:.{shown}f}"
    text = f"{round(value, decimals) + 0.0:,.{shown}f}"
    return f"{text} ± {max(round(float(f'{error:.2g}'), decimals), unit):,.{shown}f}" if error else text


def to_its_error(value: float, error: float) -> float:
    """A large, rough value among finer ones keeps only the digits that it has."""
    return round(value, -math.floor(math.log10(min(error, abs(value))))) if min(error, abs(value)) >= 10 else value
