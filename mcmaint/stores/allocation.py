"""The stocks with the fewest expected backorders for a budget.

Each further unit of a part removes fewer backorders than the one before, so units can be chosen freely: a knapsack.
Taking the best ratio first is nearly right. Dynamic programming then tries the exchanges around the last unit taken,
and drops every one that a bound shows to be hopeless (Pisinger's expanding core, 1997).
"""

from dataclasses import dataclass

import numpy as np

from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.stores.demand import Counts, Demand

MOST_UNITS = 5_000_000
_NEGLIGIBLE = 1e-9
"""A unit that removes fewer backorders is never bought."""
_MOST_STATES = 6_000_000
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Units:
    """All that are worth having, the most backorders removed for the money first."""

    part: Counts
    price: Array
    gain: Array

    @classmethod
    def of(cls, demand: Demand, prices: Array) -> "Units":
        most = Demand(demand.rate, demand.wait, demand.shape, np.ones(len(prices), bool)).least_stock(_NEGLIGIBLE)
        if most.sum() > MOST_UNITS:
            raise InputError(
                f"could stock over {MOST_UNITS:,} units, the limit; count bulk parts in boxes, or split it"
            )
        part = np.repeat(np.arange(len(most)), most)
        gain = demand[part].beyond(np.arange(len(part)) - np.repeat(np.cumsum(most) - most, most))
        order = np.argsort(prices[part] / gain, kind="stable")
        return cls(part[order], prices[part][order], gain[order])


def allocate(units: Units, budget: float, parts: int) -> tuple[Counts, float]:
    """The stocks, and how many fewer backorders any others could have: 0 if these are proven best."""
    spent = np.cumsum(units.price)
    taken = int(np.searchsorted(spent, budget * (1 + _ROUNDING), "right"))
    chosen, gap = np.arange(len(spent)) < taken, 0.0
    if taken < len(spent):
        exchanged, gap = _exchanges(units, taken, budget * (1 + _ROUNDING) - (spent[taken - 1] if taken else 0.0))
        chosen[exchanged] ^= True
    return np.bincount(units.part[chosen], minlength=parts), gap


def _exchanges(units: Units, taken: int, left: float) -> tuple[list[int], float]:
    """The units to put back or to add."""
    ratios = np.append(units.gain / np.maximum(units.price, 1e-300), 0.0)
    regrets = np.abs(units.gain - ratios[taken] * units.price)
    places = np.arange(len(regrets))
    order = places[np.argsort(np.abs(places - taken + 0.25), kind="stable")]
    order = order[regrets[order] < ratios[taken] * left]
    costs, gains, work = np.zeros(1), np.zeros(1), 0
    best, best_at, ceiling = 0.0, (-1, 0), ratios[taken] * left
    steps: list[tuple[int, Counts, int]] = []  # a unit, each state's source, and how many sources lacked that unit
    low, high = taken - 1, taken
    for unit in order.tolist():
        low, high = (low, unit + 1) if unit >= taken else (unit - 1, high)
        if regrets[unit] >= ratios[taken] * left - best:
            continue
        sign, before = (1 if unit >= taken else -1), len(costs)
        costs, gains = (
            np.append(costs, costs + sign * units.price[unit]),
            np.append(gains, gains + sign * units.gain[unit]),
        )
        kept = np.argsort(costs, kind="stable")
        kept = kept[np.append(True, gains[kept][1:] > np.maximum.accumulate(gains[kept])[:-1])]
        spare, values = left - costs[kept], gains[kept]
        leader = int(np.argmax(np.where(spare >= 0, values, -np.inf)))
        improves = spare[leader] >= 0 and values[leader] > best
        best = float(values[leader]) if improves else best
        bounds = values + spare * np.where(spare >= 0, ratios[high], min(ratios[low], 1e150) if low >= 0 else 1e150)
        alive = (bounds > best + _ROUNDING) | ((np.arange(len(kept)) == leader) & improves)
        best_at = (len(steps), int(alive[:leader].sum())) if improves else best_at
        kept, ceiling = kept[alive], bounds[alive].max(initial=best)
        steps.append((unit, kept, before))
        costs, gains, work = costs[kept], gains[kept], work + len(kept) + 500
        if not len(kept) or work > _MOST_STATES:
            break
    exchanged, state = [], best_at[1]
    for unit, sources, before in reversed(steps[: best_at[0] + 1]):
        exchanged += [unit] * bool(sources[state] >= before)
        state = sources[state] % before
    return exchanged, float(ceiling - best) if work > _MOST_STATES else 0.0
