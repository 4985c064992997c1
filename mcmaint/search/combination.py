"""Which changes to make together.

Each decision is changed alone and its effect measured. The effects are then treated as additive, and
the best combination under the requirements is a multiple-choice knapsack, solved by SciPy's HiGHS.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from mcmaint.figures import Array
from mcmaint.search.axis import Axis

_SHORTFALL_PENALTY = 1e5
"""Against effects that are scaled to 1, so that meeting the requirements comes before any saving."""


@dataclass(frozen=True)
class Alternatives:
    """Values for one decision, and what each would change."""

    values: list[Any]
    loss: Array
    slack: Array
    """By value and requirement."""

    def loss_at(self, value: Any) -> float:
        return float(self.loss[self.values.index(value)])

    def best(self) -> Any:
        """Of equals, no planned work is the simplest."""
        return min(self.values, key=lambda value: (self.loss_at(value), value is not None))


def alternatives_to(axis: Axis, value: Any, tried: Alternatives, noise: Array, smooth: bool) -> Alternatives:
    """The value itself, the trials that had an effect, and if `smooth` a parabola through its two neighbours."""
    effects = np.column_stack([tried.loss, tried.slack])
    usable = np.isfinite(effects.sum(axis=1))
    values, losses, slacks = [value], [0.0], [np.zeros(tried.slack.shape[1])]
    neighbours = tried.values[:2]
    interpolates = axis.is_continuous and len(neighbours) == 2 and None not in (value, *neighbours)
    if smooth and interpolates and usable[:2].all() and effects[:2].any():
        ends = np.array([axis.distance(value, neighbour) for neighbour in neighbours])
        powers = np.column_stack([ends, ends**2])
        slope, bend = np.linalg.solve(powers, tried.loss[:2])
        slack_slope, slack_bend = np.linalg.solve(powers, tried.slack[:2])
        reach = axis.step * (1.5 if bend > 0 else 1.0)
        grid = [*np.linspace(-1, 1, 41) * reach, *([-slope / (2 * bend)] if bend > 0 else [])]
        for point in dict.fromkeys(axis.shifted(value, each) for each in grid if abs(each) <= reach):
            distance = axis.distance(value, point)
            values.append(point)
            losses.append(slope * distance + bend * distance**2)
            slacks.append(slack_slope * distance + slack_bend * distance**2)
    for place, trial in enumerate(tried.values):
        # A jump must promise more than its noise, or the search would wander. Dropping planned work need not.
        loss = tried.loss[place] + (0.0 if trial is None else noise[place])
        if usable[place] and (loss or tried.slack[place].any() or trial is None):
            values.append(trial)
            losses.append(loss)
            slacks.append(tried.slack[place])
    return Alternatives(values, np.array(losses), np.array(slacks))


def best_combination(decisions: list[Alternatives], slack: Array) -> list[Any]:
    """One value for each decision: the least loss that leaves no slack negative, or else the least shortfall."""
    if not len(slack):
        return [alternatives.best() for alternatives in decisions]
    losses = np.concatenate([each.loss for each in decisions])
    slacks = np.vstack([each.slack for each in decisions])
    slack_scale = np.maximum(np.abs(slacks).max(axis=0), 1e-300)
    owners = np.repeat(np.arange(len(decisions)), [len(each.values) for each in decisions])
    options, rules = len(owners), len(slack)
    one_each = sparse.coo_array(
        (np.ones(options), (owners, np.arange(options))), shape=(len(decisions), options + rules)
    )
    solution = optimize.milp(
        np.concatenate([losses / max(np.abs(losses).max(), 1e-300), np.full(rules, _SHORTFALL_PENALTY)]),
        integrality=np.arange(options + rules) < options,
        bounds=optimize.Bounds(0, np.concatenate([np.ones(options), np.full(rules, np.inf)])),
        constraints=[
            optimize.LinearConstraint(one_each, 1, 1),
            optimize.LinearConstraint(
                np.hstack([(slacks / slack_scale).T, np.eye(rules)]), -np.clip(slack / slack_scale, -1e3, 1e3), np.inf
            ),
        ],
        options={"node_limit": 500, "presolve": False},
    )
    chosen = solution.x[:options] if solution.x is not None else np.zeros(options)
    return [each.values[int(np.argmax(chosen[owners == place]))] for place, each in enumerate(decisions)]
