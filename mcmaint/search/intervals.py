"""The best preventive intervals by the guide's formula, for all components at once and globally along each.

Each component has a table of candidate intervals. All take their best at the present prices of cost and downtime, the
prices follow from that, and so on until nothing improves. Requirements are met by raising or lowering the price of
downtime: a Lagrange multiplier.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mcmaint.digits import to_digits
from mcmaint.distributions import Uncertain
from mcmaint.experiments.requirements import Requirement
from mcmaint.figures import Array
from mcmaint.formulas.guide import Guide, Rates, State, Weights
from mcmaint.formulas.harms import DOWN
from mcmaint.formulas.horizon import last_service_saved
from mcmaint.formulas.part import Part
from mcmaint.model.parameters import Decision
from mcmaint.renewal.optimum import TRIFLE

_SHARES = 1 / (1 + np.exp(-np.linspace(-9, 13, 45)))
_MOST_STEPS = 200
_PRICES = np.geomspace(1e-4, 1e4, 17)
"""Of downtime, against the plant's own ratio of cost to downtime."""

Choice = NDArray[np.intp]
"""By decision, a column of the table."""


@dataclass(frozen=True)
class Solution:
    intervals: dict[str, float]
    """By component; infinite for never."""
    state: State
    is_feasible: bool


def candidate_intervals(part: Part, horizon: float | None, digits: int) -> Array:
    """All over the life, and on the good side of each jump in the cost."""
    life, speed = part.life, part.ageing_rate
    ages = np.concatenate([life.quantile(_SHARES), life.expected * np.geomspace(1e-3, 100, 45)])
    before_atoms = to_digits(np.array(life.atoms[:100]) / speed * (1 - 10.0**-digits), digits, np.floor)
    past_the_end = to_digits(last_service_saved(part, horizon), digits, np.ceil) if horizon else []
    return np.concatenate([to_digits(ages[ages > 0] / speed, digits), before_atoms, past_the_end])


class IntervalSolver:
    def __init__(self, guide: Guide, decisions: Mapping[str, Decision], digits: int) -> None:
        self.guide, self.decisions, self._digits = guide, decisions, digits
        self._places = np.array([guide.places[name] for name in decisions], np.intp)
        self._rows = np.arange(len(decisions))
        self._others = guide.state_at(guide.intervals, without=decisions).rates
        self._tables = [self._table(name, self._candidates(name)) for name in decisions]
        self._stack()

    def _candidates(self, name: str) -> Array:
        decision, guide = self.decisions[name], self.guide
        if decision.choices:
            return np.array([math.inf if each is None else each for each in decision.choices], float)
        found = candidate_intervals(guide.parts[guide.places[name]], guide.header.horizon, self._digits)
        found = np.clip([*found, guide.intervals[guide.places[name]], decision.low], decision.low, decision.high)
        return np.append(found, math.inf) if decision.may_be_never else found

    def _table(self, name: str, intervals: Array) -> Array:
        """Rows of interval, cost and downtime; the longest first, since of equals that disturbs least."""
        intervals = np.unique(intervals)[::-1]
        return np.array([intervals, *self.guide.mean_rates(self.guide.places[name], intervals)])

    def _stack(self) -> None:
        stacked = np.full((3, len(self._tables), max(table.shape[1] for table in self._tables)), np.nan)
        for row, table in enumerate(self._tables):
            stacked[:, row, : table.shape[1]] = table
        self._intervals, self._rates = stacked[0], Rates(stacked[1], stacked[2])
        uncertain = np.array([isinstance(self.guide.parts[place].life, Uncertain) for place in self._places])
        self._trifle = np.where(uncertain, TRIFLE, 1e-9)[:, None] * np.isinf(self._intervals)

    def solve(self, weights: Weights, requirements: Sequence[Requirement] = (), refinements: int = 2) -> Solution:
        """Each refinement makes the candidates around the best 8 times finer."""
        for _ in range(refinements):
            self._refine(self._meeting(weights, requirements))
        choice = self._meeting(weights, requirements)
        intervals, state = self._intervals[self._rows, choice].tolist(), self._state(choice)
        return Solution(
            dict(zip(self.decisions, intervals, strict=True)), state, not self._shortfall(state, requirements)
        )

    def _refine(self, choice: Choice) -> None:
        for row, (name, decision) in enumerate(self.decisions.items()):
            table, best = self._tables[row], choice[row]
            if decision.choices or math.isinf(table[0, best]):
                continue
            near = table[0, max(best - 1, 0) : best + 2]
            finer = to_digits(np.geomspace(near[-1], near[np.isfinite(near)][0], 17), self._digits)
            if len(finer := np.setdiff1d(np.clip(finer, decision.low, decision.high), table[0])):
                table = np.hstack([table, self._table(name, finer)])
                self._tables[row] = table[:, np.argsort(-table[0])]
        self._stack()

    def _state(self, choice: Choice) -> State:
        cost, downtime = (each.copy() for each in self._others)
        cost[self._places], downtime[self._places] = (each[self._rows, choice] for each in self._rates)
        return self.guide.state(Rates(cost, downtime))

    def _responses(self, state: State, weights: Weights) -> Array:
        """Each candidate's own loss. Never is worth a trifle more than an interval that is hardly ever reached."""
        losses = self.guide.own_losses(state, weights, self._places, self._rates)
        return np.nan_to_num(losses - self._trifle * np.abs(losses), nan=np.inf)

    def _best(self, weights: Weights) -> Choice:
        """From two starts, since redundant parts can share the work in more than one way."""
        prices = self.guide.state(self._others).prices(weights) / self.guide.copies
        price = np.maximum(prices[self._places], 0 if self.guide.model.file.system.independent else weights.downtime)
        alone = weights.cost * self._rates.cost + price[:, None] * self._rates.downtime
        starts = [alone] if self.guide.in_series else [alone, self._rates.cost + 0 * alone]
        found = [self._descend(np.nan_to_num(each, nan=np.inf).argmin(axis=1), weights) for each in starts]
        return min(found, key=lambda choice: self._state(choice).loss(weights))

    def _descend(self, choice: Choice, weights: Weights) -> Choice:
        state = self._state(choice)
        for _ in range(_MOST_STEPS):
            losses = self._responses(state, weights)
            wanted = losses.argmin(axis=1)
            gains = losses[self._rows, choice] - losses[self._rows, wanted]
            for trial in _smaller_steps(choice, wanted, gains):
                after = self._state(trial)
                trifles = self._trifle[self._rows, trial] - self._trifle[self._rows, choice]
                bonus = 1.01 * trifles[trifles != 0] @ np.nan_to_num(np.abs(losses[trifles != 0, 0]), posinf=0)
                if after.loss(weights) - bonus < state.loss(weights):
                    choice, state = trial, after
                    break
            else:
                break
        return choice

    def _shortfall(self, state: State, requirements: Sequence[Requirement]) -> float:
        totals = self.guide.totals(state) if requirements else None
        return sum(rule.shortfall(float(totals.figure(rule.figure).value[0])) for rule in requirements) if totals else 0

    def _meeting(self, weights: Weights, requirements: Sequence[Requirement]) -> Choice:
        """The least loss among the best plans at any price of downtime that meet the requirements; else the nearest."""
        free = self._best(weights)
        state = self._state(free)
        if not self._shortfall(state, requirements):
            return free
        usual = (state.cost or 1.0) / (state.harms[DOWN] or 1.0)
        choices: dict[float, Choice] = {}
        merits: dict[float, tuple[float, float]] = {}

        def attempt(price: float) -> None:
            choices[price] = self._best(_at_price(weights, requirements, price, usual))
            found = self._state(choices[price])
            merits[price] = self._shortfall(found, requirements), found.loss(weights)

        for price in {*(usual * _PRICES).tolist(), self.guide.header.benefit or usual}:
            attempt(price)
        for _ in range(24):  # bisect towards the edges of the best prices so far
            prices, best = sorted(merits), min(merits.values())
            for low, high in pairwise(prices):
                beyond = merits[high] if merits[low] == best else merits[low]
                if (merits[low] == best) != (merits[high] == best) and (best[0] or beyond[0]):
                    attempt(math.sqrt(low * high))
        return choices[min(merits, key=merits.__getitem__)]


def _at_price(weights: Weights, requirements: Sequence[Requirement], price: float, usual: float) -> Weights:
    """The weights with another price on the harm that the requirements are about."""
    figures = {rule.figure for rule in requirements}
    own = Weights(1.0, *(weight / (weights.cost or math.inf) for weight in weights[1:]))
    if figures & {"production", "full_output"}:
        return own._replace(short=price)
    if figures & {"availability", "downtime"} or not (own.penalty or own.forgone):
        return own._replace(downtime=price)
    return own.with_harms_times(price / usual)


def _smaller_steps(choice: Choice, wanted: Choice, gains: Array) -> Iterator[Choice]:
    """All the changes; then the better half of them, and so on; then shorter and shorter ones.

    Prices hold only for small changes: two redundant parts must not both count on the other.
    """
    movers = np.argsort(-gains)[: np.count_nonzero(gains > 0)]
    count = len(movers)
    while count:
        trial = choice.copy()
        trial[movers[:count]] = wanted[movers[:count]]
        yield trial
        count //= 2
    step = np.where(gains > 0, wanted - choice, 0)
    while (step := np.trunc(step / 2).astype(np.intp)).any():
        yield choice + step
