"""One option for each job, so that every slot has room, at the least cost: a generalised assignment problem."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from mcmaint.figures import Array

Places = NDArray[np.intp]
_FEW_OPTIONS = 400
"""Up to this many, all go to the integer program, which is then solved to the end."""
_PROMISING = 600
_NODES = 30
_OVERFLOW = 1e3
"""The price of one typical job without room, against the dearest move."""


@dataclass(frozen=True)
class Choices:
    """A job's options are consecutive, and its first is to stay."""

    firsts: Places
    """By job, its first option; and last, their number."""
    costs: Array
    distances: Array
    slots: Places
    """With `options` and `hours`: what an option takes of a slot."""
    options: Places
    hours: Array
    room: Array


def assign(choices: Choices) -> tuple[Places, float]:
    """By job, its option; and a bound on what a better choice could save. Too little room is overrun least."""
    count, jobs = len(choices.costs), len(choices.firsts) - 1
    owners = np.repeat(np.arange(jobs), np.diff(choices.firsts))
    loads = sparse.csc_array((choices.hours, (choices.slots, choices.options)), (len(choices.room), count))
    scale = choices.costs.max() or 1.0
    costs = choices.costs / scale + 1e-6 * (choices.distances + (choices.distances > 0))
    price = _OVERFLOW / max(float(np.median(choices.hours[choices.hours > 0])), 1e-9)
    if count <= _FEW_OPTIONS:
        kept, bound = np.arange(count), None
    else:
        kept, bound = _promising(costs, owners, loads, choices.room, price)
    chosen, proven = _solve(costs, owners, loads, choices.room, price, kept)
    chosen = _improved(chosen, costs, choices.firsts, loads, choices.room, price)
    if np.maximum(loads[:, chosen].sum(axis=1) - choices.room, 0).max() > 1e-6:
        return chosen, 0.0
    return chosen, max(float(costs[chosen].sum()) - (proven if bound is None else bound), 0.0) * scale


def _program(costs: Array, owners: Places, loads: sparse.csc_array, price: float) -> tuple[Array, object, object]:
    """The objective, and the rows of the slots and of the jobs. Each slot has a variable for its overflow."""
    slots, count = loads.shape
    one_each = sparse.csc_array((np.ones(count), (owners, np.arange(count))), (owners.max() + 1, count + slots))
    return np.append(costs, np.full(slots, price)), sparse.hstack([loads, -sparse.eye_array(slots)]), one_each


def _promising(
    costs: Array, owners: Places, loads: sparse.csc_array, room: Array, price: float
) -> tuple[Places, float]:
    """The options that the linear relaxation uses or nearly would, and its cost."""
    objective, within, one_each = _program(costs, owners, loads, price)
    found = optimize.linprog(objective, within, room, one_each, np.ones(owners.max() + 1), method="highs")
    used, regret = found.x[: len(costs)] > 1e-9, found.lower.marginals[: len(costs)]
    hours = np.maximum(loads.sum(axis=0), 1e-9)
    others = np.argsort(np.where(used, np.inf, regret / hours), kind="stable")[:_PROMISING]
    split = np.isin(owners, owners[used & (found.x[: len(costs)] < 1 - 1e-9)])
    return np.union1d(np.flatnonzero(used | split), others), float(found.fun)


def _solve(
    costs: Array, owners: Places, loads: sparse.csc_array, room: Array, price: float, kept: Places
) -> tuple[Places, float]:
    objective, within, one_each = _program(costs[kept], owners[kept], loads[:, kept], price)
    is_small = len(costs) <= _FEW_OPTIONS
    found = optimize.milp(
        1e3 * objective,
        constraints=[optimize.LinearConstraint(within, ub=room), optimize.LinearConstraint(one_each, 1, 1)],
        integrality=np.arange(len(objective)) < len(kept),
        # A limit on nodes gives the same answer on every machine; the one on time is a last resort.
        options={
            "mip_rel_gap": 1e-7 if is_small else 0.01,
            "node_limit": 100 * _NODES if is_small else _NODES,
            "time_limit": 60,
        },
    )
    if found.x is None:
        return kept[np.unique(owners[kept], return_index=True)[1]], 0.0
    return kept[found.x[: len(kept)] > 0.5], float(found.mip_dual_bound or found.fun) / 1e3


def _improved(
    chosen: Places, costs: Array, firsts: Places, loads: sparse.csc_array, room: Array, price: float
) -> Places:
    """Single moves that help, among all options. So no job stays moved that has room where it was due."""
    excess, chosen = loads[:, chosen].sum(axis=1) - room, chosen.copy()
    slots, hours, starts = loads.indices, loads.data, loads.indptr
    for _ in range(20):
        before = chosen.copy()
        for job in np.flatnonzero(np.diff(firsts) > 1).tolist():
            own, first, end = slice(starts[chosen[job]], starts[chosen[job] + 1]), firsts[job], firsts[job + 1]
            if chosen[job] == first and (excess[slots[own]] <= 1e-6).all():
                continue
            excess[slots[own]] -= hours[own]
            every = slice(starts[first], starts[end])
            overflow = np.clip(excess[slots[every]] + hours[every], 0, hours[every]).round(6)
            options = np.repeat(np.arange(end - first), np.diff(starts[first : end + 1]))
            totals = costs[first:end] + price * np.bincount(options, overflow, end - first)
            if totals.min() < totals[chosen[job] - first] - 1e-12:
                chosen[job] = first + totals.argmin()
            own = slice(starts[chosen[job]], starts[chosen[job] + 1])
            excess[slots[own]] += hours[own]
        if (chosen == before).all():
            break
    return chosen
