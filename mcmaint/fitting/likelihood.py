"""The log-likelihood of one family for one set of lives."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mcmaint.distributions import Distribution, Weibull
from mcmaint.figures import Array
from mcmaint.fitting.families import Family
from mcmaint.fitting.fleet_counts import window_loglik
from mcmaint.fitting.newton import Maximum, NoFit, climb
from mcmaint.records.lives import Lives

_PILOT_ROWS = 2000


@dataclass(frozen=True)
class LifeEstimate:
    """A life at load 1, and what was fitted with it."""

    life: Distribution
    load_exponent: float | None = None
    restoration: float | None = None


class Kinds(NamedTuple):
    exact: Lives
    survived: Lives
    between: Lives
    late: Lives
    """Those that came under observation after age 0, whatever their end."""


def _weighted(values: Array, weights: Array) -> float:
    return float(np.einsum("i,i", values, weights))


class _WeibullSums:
    """For a given shape, two sums give the likelihood at every scale. That makes large fits fast."""

    def __init__(self, lives: Lives, typical: float) -> None:
        seen, late = lives[lives.low > 0] if not lives.low.all() else lives, lives.entry > 0
        self._logs, self._counts = np.log(seen.low / typical), seen.count
        self._log_sum = _weighted(self._logs, seen.count * seen.exact)
        if late.any():
            self._logs = np.concatenate([self._logs, np.log(lives.entry[late] / typical)])
            self._counts = np.concatenate([self._counts, -lives.count[late]])
        self._top = float(self._logs.max())
        self._logs -= self._top
        self._failures, self._typical, self._work = lives.failures, typical, np.empty_like(self._logs)
        self._sums: dict[float, float] = {}

    def loglik(self, shape: float, scale: float) -> float:
        if shape not in self._sums:
            np.multiply(self._logs, shape, out=self._work)
            self._sums[shape] = _weighted(np.exp(self._work, out=self._work), self._counts)
        location = math.log(scale / self._typical)
        hazards = self._sums[shape] * math.exp(shape * (self._top - location))
        return (
            self._failures * (math.log(shape / self._typical) - shape * location)
            + (shape - 1) * self._log_sum
            - hazards
        )


def split_by_kind(lives: Lives) -> Kinds:
    between = lives.between & (lives.count > 0)
    return Kinds(lives[lives.exact], lives[lives.survived], lives[between], lives[lives.entry > 0])


def loglik(life: Distribution, kinds: Kinds) -> Any:
    """One value, or with a column of parameters one for each."""
    exact, survived, between, late = kinds
    total = life.log_density(exact.low) @ exact.count
    if len(survived):
        total = total + life.log_survival(survived.low) @ survived.count
    if len(between):
        start = life.log_survival(between.low)
        total = total + (start + np.log(-np.expm1(life.log_survival(between.high) - start))) @ between.count
    return total - life.log_survival(late.entry) @ late.count if len(late) else total


@dataclass(frozen=True)
class Likelihood:
    """A function of the coordinates: the location; the log spread, unless fixed; the load exponent, if loads differ."""

    family: Family
    lives: Lives
    fixed_spread: float | None = None
    borrowed: Callable[[float], float] | None = None
    """What other groups' data add for a log spread that they share."""

    @cached_property
    def spread(self) -> float | None:
        return self.family.fixed_spread if self.fixed_spread is None else self.fixed_spread

    @property
    def size(self) -> int:
        return 1 + (self.spread is None) + self.lives.loaded

    @cached_property
    def _failure_logs(self) -> tuple[float, float]:
        """The mean and deviation of the failures' log times, roughly."""
        lives = self.lives[:: max(len(self.lives) // _PILOT_ROWS, 1)] if self.lives.failures > 50_000 else self.lives
        failed = ~lives.survived if not lives.survived.all() else lives.low > 0
        times = np.where(lives.survived, lives.low, (lives.low + lives.high) / 2)[failed]
        weights = lives.count[failed] + 1e-9
        mean = float(np.average(np.log(times), weights=weights))
        return mean, math.sqrt(np.average((np.log(times) - mean) ** 2, weights=weights))

    @cached_property
    def typical(self) -> float:
        return math.exp(self._failure_logs[0])

    @cached_property
    def _log_loads(self) -> tuple[float, float]:
        """Their centre and deviation."""
        logs = np.log(self.lives.load) if self.lives.load is not None else np.zeros(1)
        return float(logs.mean()), float(logs.std())

    def estimate(self, at: Array) -> LifeEstimate:
        centre, deviation = self._log_loads
        exponent = float(at[-1]) / deviation if self.lives.loaded else None
        return LifeEstimate(self._life(at, self.typical * math.exp((exponent or 0) * centre)), exponent)

    def _life(self, at: Array, typical: float) -> Distribution:
        return self.family.make(float(at[0]), float(at[1]) if self.spread is None else self.spread, typical)

    @cached_property
    def _parts(self) -> Kinds:
        return split_by_kind(self.lives)

    @cached_property
    def _sums(self) -> _WeibullSums | None:
        suits = (
            self.family.name in ("weibull", "exponential") and not self.lives.loaded and not self.lives.between.any()
        )
        return _WeibullSums(self.lives, self.typical) if suits else None

    def own(self, at: Array) -> float:
        """Without anything borrowed. Minus infinity where the coordinates make no sense."""
        try:
            with np.errstate(all="ignore"):
                value = self._evaluate(at)
        except (OverflowError, ValueError, ZeroDivisionError):
            return -math.inf
        return value if math.isfinite(value) else -math.inf

    def __call__(self, at: Array) -> float:
        return self.own(at) + (self.borrowed(float(at[1])) if self.borrowed else 0.0)

    @cached_property
    def takes_many(self) -> bool:
        """Whether `many` is faster than a loop."""
        lives = self.lives
        return len(lives) <= _PILOT_ROWS and not (lives.loaded or self.borrowed) and lives.fleet is None

    def many(self, points: Array) -> Array:
        """The value at each row of coordinates."""
        if not self.takes_many:
            return np.array([self(point) for point in points])
        with np.errstate(all="ignore"):
            values = loglik(self.estimates(points).life, self._parts)
        return np.where(np.isfinite(values), values, -np.inf)

    def estimates(self, points: Array) -> LifeEstimate:
        """All at once, with a column of parameters. Only where it `takes_many`."""
        spread = points[:, 1:2] if self.spread is None else self.spread
        return LifeEstimate(self.family.make(points[:, :1], spread, self.typical))

    def _evaluate(self, at: Array) -> float:
        life = self._life(at, self.typical)
        if self._sums:
            return (
                self._sums.loglik(life.shape, life.scale)
                if isinstance(life, Weibull)
                else self._sums.loglik(1, life.expected)
            )
        if self.lives.fleet is not None:
            return window_loglik(life, self.lives)
        if not self.lives.loaded:
            return float(loglik(life, self._parts))
        centre, deviation = self._log_loads
        speeds = [np.exp(at[-1] * (np.log(part.load) - centre) / deviation) for part in self._parts]  # type: ignore[arg-type]
        exact, survived, between, late = (part.times(speed) for part, speed in zip(self._parts, speeds, strict=True))
        return float(loglik(life, Kinds(exact, survived, between, late))) + _weighted(np.log(speeds[0]), exact.count)

    def starts(self) -> list[Array]:
        """Rough guesses, the likeliest first."""
        lives, deviation = self.lives, max(self._failure_logs[1], 1e-6)
        exposure = _weighted(np.where(lives.between, lives.high, lives.low) - lives.entry, lives.count)
        if lives.fleet is not None:
            exposure = _weighted(lives.high - lives.low, lives.fleet)
        flat = math.log(max(exposure, self.typical * 1e-3) / max(lives.failures, 1) / self.typical)
        longest = math.log(np.where(lives.survived, lives.low, lives.high).max() / self.typical)
        guesses = [(0.0, math.log(deviation)), (flat, 0.0), (longest, -0.5), (longest, 1.0)]
        if lives.fleet is not None:  # replacements come in waves, so there are several maxima
            guesses += [(flat + shift, spread) for shift in np.linspace(-2, 0.6, 14) for spread in (-2, -1.2, -0.5)]
        if not self.family.logarithmic:
            guesses = [(math.expm1(location), location + spread) for location, spread in guesses]
        points = [
            np.array([location, spread][: 1 + (self.spread is None)] + [0.0] * lives.loaded)
            for location, spread in guesses
        ]
        return [points[place] for place in np.argsort(-self.many(np.array(points)), kind="stable")]

    def maximum(self, near: Array | None = None, log_density: Callable[[Array], float] | None = None) -> Maximum:
        """The highest point of the likelihood, or of another log density over the same coordinates."""
        log_density, basis = log_density or self, np.eye(self.size) / math.sqrt(self.lives.failures + 1)
        if near is None and len(self.lives) > 10 * _PILOT_ROWS and not self.borrowed:
            near, basis = self._pilot(basis)
        found: list[Maximum] = []
        for tried, start in enumerate(self._starts_after(near)):
            try:
                found.append(climb(log_density, start, basis))
            except NoFit:
                if tried >= 3:
                    break
            if found and (self.lives.fleet is None or tried >= 3):
                break
        if not found:
            raise NoFit("no finite maximum")
        return max(found, key=lambda maximum: maximum.height)

    def is_nearly_normal(self, maximum: Maximum) -> bool:
        """With this many failures, searching around the maximum would not move a bound in its third digit."""
        return self.lives.failures >= 2000 and bool(np.abs(maximum.basis).max() < 0.1)

    def _starts_after(self, near: Array | None) -> Iterator[Array]:
        if near is not None:
            yield near
        yield from self.starts()

    def _pilot(self, basis: Array) -> tuple[Array | None, Array]:
        """A fit to a slice of many rows saves most of the costly steps."""
        stride = len(self.lives) // _PILOT_ROWS
        pilot = replace(self, lives=self.lives[::stride])
        pilot.__dict__.update(typical=self.typical, _log_loads=self._log_loads)
        try:
            if pilot.lives.failures > 50 and pilot.size == self.size:
                maximum = pilot.maximum()
                return maximum.at, maximum.basis / math.sqrt(stride)
        except NoFit:
            pass
        return None, basis
