"""Priority queues as tournament trees, and the tickets that order simultaneous events.

Every timer owns one leaf, so setting it again replaces it: there are no stale events.
"""

import math

import numpy as np

from mcmaint.events.kernel.native import bits_of, choose, inlined, precedes, seldom
from mcmaint.events.records import NONE, Queue, Sim, Slot

NEVER = math.inf

# A ticket packs (stage, owner, event, leaf). The smaller goes first, which gives the order of events at one instant.
LEAF_BITS, OWNER = (1 << 24) - 1, 28
OWNER_BITS = ((1 << 24) - 1) << OWNER
_ENDS, _DELIVERIES, _FAILURES, _PLANNED, _HELD_BACK = (stage << 52 for stage in range(5))
END, RIPE, WAKE, REPAIRER_ARRIVES, FOUND_FAILED = (_ENDS + (event << 24) for event in range(5))
DELIVERY, CREW_OPENS = _DELIVERIES, _DELIVERIES + (1 << 24)
FAILURE = _FAILURES
PLANNER_ARRIVES, AGE_DUE, CALENDAR_DUE, WARNING, INSPECTION, TEST = (_PLANNED + (event << 24) for event in range(6))
WINDOW_OPENS = _PLANNED + (8 << 24)
"""Plus the kind of job, in the same bits."""
HELD_FAILURE = _HELD_BACK


@inlined
def on_grid(time: float, grid: float) -> float:
    """Rounded to some 13 decimal digits, so that 0.1 + 0.7 and 0.8 are one instant."""
    return np.rint(time * grid) / grid if seldom(grid) else time


@inlined
def post(sim: Sim, queue: Queue, leaf: int, time: float, ticket: int) -> None:
    slots, base, at, key = sim.slots, queue.base, queue.size + leaf, bits_of(time)
    top = queue.top
    while True:
        slot = slots[base + at]
        slot.key = key
        slot.ticket = ticket
        if at == top:
            return
        rival = slots[base + (at ^ 1)]
        rival_first = precedes(rival.key, rival.ticket, key, ticket)
        key = choose(rival_first, rival.key, key)
        ticket = choose(rival_first, rival.ticket, ticket)
        at >>= 1


@inlined
def cancel(sim: Sim, queue: Queue, leaf: int) -> None:
    post(sim, queue, leaf, NEVER, 0)


@inlined
def first(sim: Sim, queue: Queue) -> Slot:
    return sim.slots[queue.base + queue.top]


@inlined
def is_empty(sim: Sim, queue: Queue) -> bool:
    return first(sim, queue).key == bits_of(NEVER)


@inlined
def borrow_leaf(sim: Sim, time: float, ticket: int) -> int:
    """Set a passing timer. Few run at once, so the calendar stays as shallow as they allow."""
    calendar, leaf = sim.calendar, sim.vacant_leaf
    if leaf == NONE:
        leaf = sim.next_leaf
        sim.next_leaf += 1
        if leaf * calendar.top >= calendar.size:
            calendar.top >>= 1
    else:
        sim.vacant_leaf = sim.slots[calendar.base + calendar.size + leaf].ticket
    sim.lent += 1
    post(sim, calendar, leaf, on_grid(time, sim.grid), ticket + leaf)
    return leaf


@inlined
def return_leaf(sim: Sim, leaf: int) -> None:
    post(sim, sim.calendar, leaf, NEVER, sim.vacant_leaf)
    sim.vacant_leaf = leaf
    sim.lent -= 1
    if sim.calendar.top != sim.fixed_top and not sim.lent:
        sim.vacant_leaf, sim.next_leaf, sim.calendar.top = NONE, sim.fixed_leaves, sim.fixed_top
