"""One round of the plan search: what to try for each decision, and which changes to make together.

Each decision is changed alone and its effect measured. The effects are then treated as additive, and
the best combination under the requirements is a multiple-choice knapsack, solved by SciPy's HiGHS.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from mcmaint.figures import Array
from mcmaint.model.parameters import Decision

_FIRST_STEP = 0.4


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
        return float(f"{value:.{self.digits}g}")

    def shifted(self, value: float, distance: float) -> float:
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
        if not self.is_continuous or value is None or target is None:
            return value
        return self.shifted(value, self.distance(value, target) / 2)

    def adapt(self, value: Any, moved_to: Any, least: float) -> None:
        far = self.is_continuous and None not in (value, moved_to) and abs(self.distance(value, moved_to)) >= self.step
        jumped = value != moved_to and (not self.is_continuous or None in (value, moved_to))
        self.step = min(self.step * 1.3, 1.0) if far else self.step if jumped else max(self.step * 0.6, least)


@dataclass(frozen=True)
class Menu:
    """Values for one decision, and by value the change in loss and in each requirement's slack."""

    values: list[Any]
    effects: Array


def menu_for(axis: Axis, value: Any, trials: list[Any], effects: Array, noise: Array, smooth: bool) -> Menu:
    """`smooth` is False where the value sits in a notch, so that nothing may be interpolated."""
    usable = np.isfinite(effects.sum(axis=1))
    # A jump must promise more than its noise, or the search would wander. Dropping planned work need not.
    cautious = effects.copy()
    cautious[:, 0] += [0.0 if trial is None else error for trial, error in zip(trials, noise, strict=True)]
    values, rows = [value], [np.zeros(effects.shape[1])]
    fitted = (
        axis.is_continuous and value is not None and len(trials) > 1 and None not in trials[:2] and usable[:2].all()
    )
    if smooth and fitted and effects[:2].any():
        ends = np.array([axis.distance(value, trial) for trial in trials[:2]])
        slope, bend = np.linalg.solve(np.column_stack([ends, ends**2]), effects[:2])
        reach = 1.5 if bend[0] > 0 else 1.0
        grid = [*np.linspace(-1, 1, 41) * axis.step * reach, *([-slope[0] / (2 * bend[0])] if bend[0] > 0 else [])]
        for point in dict.fromkeys(axis.shifted(value, each) for each in grid if abs(each) <= axis.step * reach):
            distance = axis.distance(value, point)
            values.append(point)
            rows.append(slope * distance + bend * distance**2)
    for trial, row, ok in zip(trials, cautious, usable, strict=True):
        if ok and (row.any() or trial is None):
            values.append(trial)
            rows.append(row)
    return Menu(values, np.array(rows))


def best_combination(menus: list[Menu], slack: Array) -> list[Any]:
    """One value from each menu: the least loss that leaves no slack negative, or else the least shortfall."""
    if not len(slack):
        return [menu.values[_simplest_best(menu)] for menu in menus]
    effects = np.vstack([menu.effects for menu in menus])
    scale = np.maximum(np.abs(effects).max(axis=0), 1e-300)
    effects, slack = effects / scale, np.clip(slack / scale[1:], -1e3, 1e3)
    owners = np.repeat(np.arange(len(menus)), [len(menu.values) for menu in menus])
    options, rules = len(owners), len(slack)
    one_each = sparse.coo_array((np.ones(options), (owners, np.arange(options))), shape=(len(menus), options + rules))
    solution = optimize.milp(
        np.concatenate([effects[:, 0], np.full(rules, 1e5)]),
        integrality=np.arange(options + rules) < options,
        bounds=optimize.Bounds(0, np.concatenate([np.ones(options), np.full(rules, np.inf)])),
        constraints=[
            optimize.LinearConstraint(one_each, 1, 1),
            optimize.LinearConstraint(np.hstack([effects[:, 1:].T, np.eye(rules)]), -slack, np.inf),
        ],
        options={"node_limit": 500, "presolve": False},
    )
    chosen = solution.x[:options] if solution.x is not None else np.zeros(options)
    return [menu.values[int(np.argmax(chosen[owners == place]))] for place, menu in enumerate(menus)]


def _simplest_best(menu: Menu) -> int:
    return min(range(len(menu.values)), key=lambda place: (menu.effects[place, 0], menu.values[place] is not None))
