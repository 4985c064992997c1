"""One decision of a plan search: which values to try next."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mcmaint.model.parameters import Decision

_FIRST_STEP = 0.4
"""A factor of 1.5: wide enough to stand out of the noise, narrow enough for a parabola to fit."""


@dataclass
class Axis:
    """A decision and the state of the search along it. Steps are relative where its values are positive."""

    decision: Decision
    typical: float = 1.0
    """Where to look when an interval is never."""
    digits: int = 7
    step: float = _FIRST_STEP

    @property
    def is_continuous(self) -> bool:
        return not self.decision.choices and not self.decision.parameter.is_whole

    def tidy(self, value: float) -> float:
        """Rounded to the digits that the search can resolve."""
        return float(f"{value:.{self.digits}g}")

    def shifted(self, value: float, distance: float) -> float:
        """The value moved by a distance, within its range."""
        low, high = self.decision.low, self.decision.high
        moved = value * math.exp(distance) if low > 0 else value + distance * (high - low) / 3
        return min(max(self.tidy(moved), low), high) if distance else value

    def across(self) -> list[Any]:
        """Values from all over the range."""
        decision = self.decision
        if decision.choices:
            return list(decision.choices)
        low, high = decision.low, decision.high
        if decision.may_be_never:
            low, high = self.nearest(self.typical / 20), self.nearest(self.typical * 1.5)
        values = (np.geomspace if low > 0 else np.linspace)(low, high, 8).tolist()
        return [self.nearest(self.tidy(each) if self.is_continuous else round(each)) for each in values]

    def distance(self, start: float, end: float) -> float:
        """The inverse of `shifted`."""
        low, high = self.decision.low, self.decision.high
        return math.log(end / start) if low > 0 else 3 * (end - start) / (high - low or 1)

    def nearest(self, value: Any) -> Any:
        """The allowed value closest to a wish."""
        decision = self.decision
        if decision.choices:
            numbers = [choice for choice in decision.choices if isinstance(choice, int | float)]
            if value in decision.choices or not numbers or not isinstance(value, int | float | None):
                return value if value in decision.choices else decision.choices[0]
            return min(numbers, key=lambda choice: -choice if value is None else abs(choice - value))
        if not isinstance(value, int | float):
            return None if decision.may_be_never else decision.high
        return min(max(value, decision.low), decision.high)

    def trials(self, value: Any, scouting: bool) -> list[Any]:
        """For a continuous decision with a value, its two neighbours come first."""
        decision = self.decision
        if decision.parameter.member:  # multiples move together, as the package's own search proposes
            return []
        if decision.choices:
            return [choice for choice in decision.choices if choice != value]
        if not self.is_continuous:
            # A ladder of doubling steps finds the right size of stock in a round or two, however wide its range.
            reach = decision.high - decision.low if scouting else max(self.step * value, 2)
            steps = [sign * 2**power for power in range(int(reach).bit_length()) for sign in (-1, 1)]
            return [each for each in dict.fromkeys(self.nearest(value + step) for step in steps) if each != value]
        if value is None:
            return [
                self.nearest(self.tidy(self.typical * factor)) for factor in ((0.15, 0.4, 1) if scouting else (0.5, 1))
            ]
        below, above = self.shifted(value, -self.step), self.shifted(value, self.step)
        near = [self.shifted(value, self.step / 2) if below == value else below]
        near.append(self.shifted(value, -self.step / 2) if above == value else above)
        far = [self.shifted(value, sign * 3 * self.step) for sign in (-1, 1)] if scouting else []
        far += self.across() if scouting and not decision.parameter.is_interval else []
        found = [*near, *far, *([None] if decision.may_be_never else [])]
        return [each for each in dict.fromkeys(found) if each != value]

    def halfway(self, value: Any, target: Any) -> Any:
        """The middle of a continuous move; a jump is not made at all."""
        if not self.is_continuous or value is None or target is None:
            return value
        return self.shifted(value, self.distance(value, target) / 2)

    def adapt(self, value: Any, moved_to: Any, least: float) -> None:
        """Lengthen the step after a long move, and shorten it after a short one."""
        far = self.is_continuous and None not in (value, moved_to) and abs(self.distance(value, moved_to)) >= self.step
        jumped = value != moved_to and (not self.is_continuous or None in (value, moved_to))
        self.step = min(self.step * 1.3, 1.0) if far else self.step if jumped else max(self.step * 0.6, least)
