"""A package's base interval and multiples: the joint replenishment problem, in which an empty visit is free.

Given the base and the visits that are held, each member picks its own multiple. So bases are scanned, with every
pattern of visits (the multiples of a few small numbers), or for a nested package with the best chain of divisors.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from mcmaint.digits import to_digits
from mcmaint.figures import Array
from mcmaint.formulas.guide import Guide, Rates, State, Weights
from mcmaint.formulas.part import set_up_cost
from mcmaint.model.model import usage_at
from mcmaint.model.packages import share_of_visits
from mcmaint.model.parameters import MOST_MULTIPLE, Decision

_MULTIPLES = np.array([*range(1, 49), *range(54, 121, 6), *range(144, 481, 24), *range(600, MOST_MULTIPLE + 1, 120)])
_PATTERNED, _FEW_MEMBERS = 12, 30
"""Patterns come from the multiples up to this. With more members than these few, no visit stays empty."""
_ODDNESS = 1e-4
"""The share of the loss that a pattern with empty visits must save to be worth explaining."""
_STEP = 0.002
"""Of the tables of losses, in the logarithm of the interval."""
_VALLEYS = 4


@dataclass(frozen=True)
class Bundle:
    interval: float
    every: dict[str, int | None]
    loss: float


@cache
def _patterns() -> list[tuple[int, ...]]:
    """The sets of small numbers of which none divides another."""
    sets = (each for size in range(1, 7) for each in combinations(range(1, _PATTERNED + 1), size))
    return [each for each in sets if all(larger % smaller for smaller, larger in combinations(each, 2))]


class PackageSolver:
    """`base` and `multiples` are the decisions that are open; the rest stays as the guide's model has it."""

    def __init__(self, guide: Guide, name: str, base: Decision | None, multiples: Mapping[str, Decision]) -> None:
        model = guide.model
        self._guide, self._name, self._base, self._decisions = guide, name, base, multiples
        self._package = model.file.packages[name]
        self._places: dict[str, list[int]] = {member: [] for member in self._package.members}
        for component, (package, member) in model.packaged.items():
            if package == name and model.file.components[component].strategy in (None, "preventive"):
                self._places[member].append(guide.places[component])
        self._places = {member: places for member, places in self._places.items() if places}
        given = [self._package.multiple(member) for member in self._places]
        given += [each for decision in multiples.values() for each in decision.choices]
        self._multiples = np.union1d(_MULTIPLES, list(filter(None, given))).astype(int)
        self._tasks = [place for places in self._places.values() for place in places]
        self._grids = {place: guide.parts[place].mean_life * np.geomspace(1e-3, 30, 110) for place in self._tasks}
        self._rates = {place: guide.mean_rates(place, np.append(grid, np.inf)) for place, grid in self._grids.items()}
        ends = np.log([grid[[0, -1]] for grid in self._grids.values()] or [np.array([1.0, 2.0])])
        self._logs = np.arange(ends.min(), ends.max() + _STEP, _STEP)

    def shared_stops(self) -> list[float]:
        """Lengths of stop that all members of a visit might share."""
        durations = [self._guide.parts[place].service.downtime for place in self._tasks]
        if self._wholes() != 1 or len(durations) < 2 or not any(durations):
            return [0.0]
        return sorted({0.0, *np.quantile(durations, [0.5, 1], method="higher").tolist()})

    def _wholes(self) -> int:
        """How many separate things a visit stops."""
        model, names = self._guide.model, list(self._guide.places)
        parts = [part for place in self._tasks for part in model.structure.copies[names[place]]]
        return len(set(map(model.structure.asset_of, parts))) if model.file.system.independent else 1

    def _prepare(self, state: State, weights: Weights, stop: float) -> None:
        """Tables of each member's loss by interval, and the loss of one set-up."""
        guide, duration = self._guide, self._package.duration.expected
        prices = (state.prices(weights) / guide.copies)[self._tasks]
        wholes = self._wholes()
        price = float(prices.max() if wholes == 1 else prices.mean() * wholes)
        self._set_up = weights.cost * set_up_cost(guide.model.file, self._name) / guide.open_share
        self._own_set_up = self._set_up + price / wholes * duration
        self._set_up += price * (duration + stop)
        self._table, self._never = np.zeros((len(self._places), len(self._logs))), np.zeros(len(self._places))
        for row, places in enumerate(self._places.values()):
            for place in places:
                (cost, downtime), grid = self._rates[place], self._grids[place]
                free = min(stop, guide.parts[place].service.downtime)
                shared = free / np.maximum(np.append(grid, np.inf) * guide.open_share - free, 1e-300)
                losses = guide.own_losses(state, weights, place, Rates(cost, downtime - shared))
                self._table[row] += self._resampled(np.log(grid), losses[:-1])
                self._never[row] += np.nan_to_num(losses[-1], nan=np.inf)

    def _resampled(self, logs: Array, losses: Array) -> Array:
        from scipy.interpolate import Akima1DInterpolator

        known = np.isfinite(losses) & (np.abs(losses) < 1e200)
        if known.sum() < 3:
            return np.full(len(self._logs), np.inf)
        found = Akima1DInterpolator(logs[known], losses[known], method="makima")(
            np.minimum(self._logs, logs[known][-1])
        )
        return np.nan_to_num(found, nan=np.inf)

    def _losses(self, bases: Array) -> Iterator[tuple[Array, float]]:
        """For each member: by base and multiple, infinite where that is not allowed; and for never."""
        multiples = self._multiples
        intervals = bases[:, None] * multiples
        position = (np.log(intervals) - self._logs[0]) / _STEP
        cells = np.clip(position, 0, len(self._logs) - 2).astype(np.intp)
        within = np.clip(position - cells, 1e-12, 1 - 1e-12)  # never 0, which an infinite loss would turn into NaN
        for member, table, never in zip(self._places, self._table, self._never, strict=True):
            decision = self._decisions.get(member)
            choices = decision.choices if decision else (self._package.multiple(member),)
            if decision and not choices:
                allowed, may_never = (multiples >= decision.low) & (multiples <= decision.high), decision.may_be_never
            else:
                allowed, may_never = np.isin(multiples, list(filter(None, choices))), None in choices
            if decision and decision.intervals:
                allowed = allowed & np.isclose(intervals[..., None], decision.intervals, rtol=1e-6).any(axis=-1)
            losses = table[cells] * (1 - within) + table[cells + 1] * within
            yield (
                np.where(allowed & (position >= 0), losses, np.inf),
                never * (1 - 1e-7 * np.sign(never)) if may_never else math.inf,
            )

    def _by_patterns(self, bases: Array) -> NDArray[np.bool_]:
        """By base and multiple, whether the best pattern holds those visits."""
        patterns = _patterns() if len(self._places) <= _FEW_MEMBERS else [(each,) for each in range(1, _PATTERNED + 1)]
        divides = [self._multiples % each == 0 for each in range(1, _PATTERNED + 1)]
        least = np.array(
            [[np.minimum(own[:, each].min(axis=1), never) for each in divides] for own, never in self._losses(bases)]
        )
        totals = []
        for pattern in patterns:
            total = least[:, [each - 1 for each in pattern]].min(axis=1).sum(axis=0)
            total = total + self._set_up * share_of_visits(pattern) / bases
            totals.append(total + _ODDNESS * np.abs(total) * (pattern != (1,)) * len(pattern))
        held = np.array([np.any([divides[each - 1] for each in pattern], axis=0) for pattern in patterns])
        return held[np.argmin(totals, axis=0)]

    def _by_chains(self, bases: Array) -> NDArray[np.bool_]:
        """The same for a chain of divisors. A member takes one of the two links next to its own best multiple."""
        multiples, columns = self._multiples.tolist(), np.arange(len(bases))
        pairs = [(a, b) for a in range(len(multiples)) for b in range(a + 1, len(multiples))]
        lower, upper = np.array([(a, b) for a, b in pairs if multiples[b] % multiples[a] == 0]).T
        places = np.arange(len(multiples))
        start, end = np.zeros((2, len(bases), len(multiples)))
        links = np.zeros((len(bases), len(lower)))
        for own, never in self._losses(bases):
            wanted, own = own.argmin(axis=1)[:, None], np.minimum(own, never)
            start += np.where(wanted < places, own, 0)
            end += np.where(wanted >= places, own, 0)
            links += np.where((lower <= wanted) & (wanted < upper), np.minimum(own[:, lower], own[:, upper]), 0)
        start += self._set_up / (bases[:, None] * self._multiples)
        start[:, 1:] += _ODDNESS * np.abs(start + end).min(axis=1, keepdims=True)
        before = np.full(start.shape, -1)
        for link, (a, b) in enumerate(zip(lower, upper, strict=True)):
            better = start[:, a] + links[:, link] < start[:, b]
            start[better, b], before[better, b] = (start[:, a] + links[:, link])[better], a
        held, link = np.zeros(start.shape, bool), (start + end).argmin(axis=1)
        for _ in range(12):
            held[columns, link] = True
            link = np.where(before[columns, link] >= 0, before[columns, link], link)
        return held

    def _bundles(self, bases: Array) -> list[Bundle]:
        """The best for each of these bases."""
        held = self._by_chains(bases) if self._package.nested else self._by_patterns(bases)
        totals, chosen = np.zeros(len(bases)), []
        for own, never in self._losses(bases):
            own = np.where(held, own, np.inf)
            totals += np.minimum(own.min(axis=1), never)
            chosen.append(np.where(own.min(axis=1) < never, self._multiples[own.argmin(axis=1)], 0))
        bundles = []
        for base, total, multiples in zip(bases.tolist(), totals.tolist(), np.transpose(chosen).tolist(), strict=True):
            loss = total + self._set_up * share_of_visits(multiples) / base
            oddness = _ODDNESS * abs(loss) * (1 not in multiples)
            every = {member: each or None for member, each in zip(self._places, multiples, strict=True)}
            bundles.append(Bundle(base, every, loss + oddness))
        return bundles

    def best(self, state: State, weights: Weights, stop: float = 0.0) -> list[Bundle]:
        """The floors of the few deepest valleys, the best first."""
        base = self._base
        if not self._places or (not base and not self._package.interval):
            return []
        self._prepare(state, weights, stop)
        if not base or base.choices:
            offered = np.array([each for each in base.choices if each] if base else [self._package.interval], float)
            found = self._bundles(offered) if len(offered) else []
        else:
            own = np.exp(self._logs[self._table.argmin(axis=1)])
            low, high = np.clip([own.min() / _PATTERNED, max(3 * np.median(own), own.max())], base.low, base.high)
            bases = np.geomspace(low, high, int(np.log(high / low) / 0.025) + 2)
            losses = np.array([each.loss for each in self._bundles(bases)])
            padded = np.pad(losses, 1, constant_values=np.inf)
            valleys = np.flatnonzero((losses <= padded[:-2]) & (losses <= padded[2:]))
            near = bases[valleys[np.argsort(losses[valleys], kind="stable")][: 2 * _VALLEYS], None]
            fine = self._round(near * np.exp(np.linspace(-0.025, 0.025, 13)))
            found = self._bundles(np.unique(np.clip(fine, base.low, base.high)))
        distinct: dict[tuple[int | None, ...], Bundle] = {}
        for bundle in sorted((each for each in found if math.isfinite(each.loss)), key=lambda each: each.loss):
            plain = self._in_lowest_terms(bundle)
            distinct.setdefault(tuple(plain.every.values()), plain)
        return list(distinct.values())[:_VALLEYS]

    def _in_lowest_terms(self, bundle: Bundle) -> Bundle:
        """Every 12th and 24th visit is every 1st and 2nd at 12 times the base, where all of those are free."""
        common, base = math.gcd(*filter(None, bundle.every.values())), self._base
        decisions = [self._decisions.get(member) for member in bundle.every]
        are_free = all(each and not each.choices and each.low == 1 for each in decisions)
        if common < 2 or not are_free or not base or base.choices or bundle.interval * common > base.high:
            return bundle
        every = {member: each and each // common for member, each in bundle.every.items()}
        return Bundle(float(f"{bundle.interval * common:.12g}"), every, bundle.loss)

    def _round(self, bases: Array) -> Array:
        usage = usage_at(self._guide.model, ("packages", self._name, "interval"))
        return to_digits(bases * usage.per_time, 3) / usage.per_time if usage else to_digits(bases, 3)

    def saving(self, state: State, weights: Weights) -> float:
        """Of the package as it stands, against each member at its own best interval with a set-up of its own."""
        interval = self._package.interval
        if not self._places or not interval:
            return 0.0
        self._prepare(state, weights, 0.0)
        alone = np.minimum((self._table + self._own_set_up / np.exp(self._logs)).min(axis=1), self._never)
        multiples = [self._package.multiple(member) for member in self._places]
        together = self._set_up * share_of_visits(multiples) / interval
        for multiple, table, never in zip(multiples, self._table, self._never, strict=True):
            together += np.interp(math.log(multiple * interval), self._logs, table) if multiple else never
        return float(alone.sum() - together)
