"""The lowest point of a curve that can only be sampled, perhaps with noise."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from mcmaint.digits import rounded
from mcmaint.figures import Array, Estimate

_EXTENSIONS = 4


@dataclass
class Curve:
    """Losses by value, all on the same random numbers."""

    known: dict[float, float]
    sample: Callable[[list[float]], Estimate]
    accepted: Callable[[list[float]], list[float]]
    whole: bool

    def add(self, values: list[float]) -> bool:
        new = self.accepted([value for value in dict.fromkeys(values) if value not in self.known])
        if new:
            self.known |= dict(zip(new, self.sample(new).value.tolist(), strict=True))
        return bool(new)

    @property
    def values(self) -> list[float]:
        return sorted(value for value, loss in self.known.items() if math.isfinite(loss))

    @property
    def best(self) -> float:
        return min(self.values, key=self.known.__getitem__)

    def around(self, value: float, reach: int) -> tuple[float, float]:
        values = self.values
        place = values.index(value)
        return values[max(place - reach, 0)], values[min(place + reach, len(values) - 1)]


@dataclass(frozen=True)
class Lowest:
    value: float
    error: float = math.nan
    runs_off: str | None = None
    """"lower" or "higher", if the loss keeps falling that way."""


def find_lowest(curve: Curve, worth_following: Callable[[float], bool]) -> Lowest:
    """`worth_following` says whether a loss at the edge is good enough to look beyond it."""
    for extension in range(_EXTENSIONS + 1):
        best, values = curve.best, curve.values
        sides = [side for side, edge in (("lower", values[0]), ("higher", values[-1])) if best == edge]
        if not sides or not worth_following(curve.known[best]):
            break
        if extension == _EXTENSIONS:
            return Lowest(best, runs_off=sides[0])
        if not curve.add([value for side in sides for value in _beyond(best, side, values, curve.whole)]):
            break
    if curve.whole:
        while curve.add([round(value) for value in np.linspace(*curve.around(curve.best, 1), 9).tolist()]):
            pass
        curve.add([curve.best + step for step in (-3, -2, -1, 1, 2, 3)])  # for the band
        return Lowest(curve.best)
    smooth = _refine(curve)
    # A curve can have a narrow dip, as where two calendars line up, that no smooth fit sees.
    losses = curve.sample([smooth.value, curve.best])
    excess = losses[0] - losses[1]
    return Lowest(curve.best) if excess.value > 2.5 * np.nan_to_num(excess.se) else smooth


def preferring(curve: Curve, lowest: Lowest, plain: float) -> Lowest:
    """The plainer value, unless it is measurably worse."""
    losses = curve.sample([plain, lowest.value])
    excess = losses[0] - losses[1]
    return Lowest(plain) if excess.value <= 2.5 * np.nan_to_num(excess.se) else lowest


def printable(curve: Curve, lowest: Lowest, gain: float) -> tuple[Lowest, bool]:
    """Whether rounding the value as it is printed would lose some of its gain; and if so, its safe digits."""
    coarse = float(rounded(lowest.value, lowest.error).replace(",", "")) if lowest.error > 0 else lowest.value
    roundings = [coarse, *(float(f"{lowest.value:.{digits}g}") for digits in range(3, 8))]
    tried = curve.accepted(roundings)
    losses = curve.sample([lowest.value, *tried])
    excess = (losses - losses[0])[1:]
    harmless = excess.value <= 0.02 * abs(gain) + 2.5 * np.nan_to_num(excess.se) + 1e-5 * abs(losses.value[0])
    if len(tried) == len(roundings) and harmless[:3].all():
        return lowest, False
    safe = [value for value, fine in zip(tried, harmless, strict=True) if fine and value in roundings[1:]]
    return Lowest(safe[0] if safe else lowest.value), True


def band(curve: Curve, best: float, limit: float) -> tuple[float, float]:
    """How far to either side of the best value the loss stays within the limit."""
    values, ends = curve.values, []
    for side in ([value for value in values[::-1] if value < best], [value for value in values if value > best]):
        inside, end = (best, min(curve.known[curve.best], limit)), math.nan
        for value in side:
            loss = curve.known[value]
            if loss > limit:
                end = inside[0] + (0 if curve.whole else (value - inside[0]) * (limit - inside[1]) / (loss - inside[1]))
                break
            inside = (value, loss)
        ends.append(end)
    return ends[0], ends[1]


def _beyond(edge: float, side: str, values: list[float], whole: bool) -> list[float]:
    sign = -1 if side == "lower" else 1
    if whole:
        return [edge + sign * step for step in (1, 2, max(3, round(values[-1] - values[0])))]
    if edge > 0:
        return [edge * factor**sign for factor in (1.4, 2, 3)]
    return [edge + sign * (values[-1] - values[0] or 1)]


def _refine(curve: Curve) -> Lowest:
    """Zoom in while the curve's shape stands clear of the noise, then take the lowest point of a fitted cubic."""
    best = curve.best
    low, high = curve.around(best, 2)
    if low == high:
        return Lowest(best)
    if low > 0:  # wide enough for the fit to see both slopes, however fine the values swept
        low, high = max(min(low, best / 1.5), curve.values[0] / 1.5), min(max(high, best * 1.5), curve.values[-1] * 1.5)
        low, high = (
            min(curve.accepted([low]), default=curve.values[0]),
            max(curve.accepted([high]), default=curve.values[-1]),
        )
    for _ in range(12):
        points = np.geomspace(low, high, 11) if low > 0 else np.linspace(low, high, 11)
        losses = curve.sample(points.tolist())
        if np.isnan(losses.value).any():
            return Lowest(curve.best)
        curve.known |= dict(zip(points.tolist(), losses.value.tolist(), strict=True))
        place = int(np.argmin(losses.value))
        gaps = losses - losses[place]
        noise = np.nan_to_num(gaps.se)
        smooth, misfit = _cubic_lowest(points, losses)
        if noise.any() and misfit <= 1.5 * np.median(noise):
            return smooth
        if high - low < 1e-5 * abs(high) or not gaps.value.any():
            break
        low, high = points[max(place - 2, 0)], points[min(place + 2, 10)]
    return Lowest(float(points[place]))


def _cubic_lowest(points: Array, losses: Estimate) -> tuple[Lowest, float]:
    fit = np.linalg.pinv(polynomial.polyvander(np.linspace(-1, 1, len(points)), 3))
    cubic = fit @ losses.value
    misfit = float(np.abs(polynomial.polyval(np.linspace(-1, 1, len(points)), cubic) - losses.value).max())
    dense = np.linspace(-1, 1, 2001)
    place = int(np.argmin(polynomial.polyval(dense, cubic)))
    values = (np.geomspace if points[0] > 0 else np.linspace)(points[0], points[-1], len(dense))
    bend = polynomial.polyval(dense[place], polynomial.polyder(cubic, 2))
    if place in (0, len(dense) - 1) or bend <= 0:
        return Lowest(float(values[place])), misfit
    # Noise in the slope moves the lowest point by slope / bend.
    slope = polynomial.polyval(dense[place], polynomial.polyder(fit @ losses.influence))
    stretch = (values[place + 1] - values[place]) / (dense[1] - dense[0])
    return Lowest(float(values[place]), float(Estimate(np.zeros(()), slope * stretch / bend).se)), misfit
