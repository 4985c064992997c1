"""Priority queues as tournament trees, and the tickets that order simultaneous events.

Every timer owns one leaf, so setting it again replaces it: there are no stale events.
"""

import math

from mcmaint.events.kernel.native import bits_of, choose, inlined
from mcmaint.events.records import Queue, Sim, Slot

NEVER = math.inf

# A ticket is (stage, owner, event), packed so that smaller goes first: the order of events at one instant.
_ENDS, _DELIVERIES, _FAILURES, _PLANNED, _HELD_BACK = (stage << 40 for stage in range(5))
END, RIPE, WAKE, REPAIRER_ARRIVES = (_ENDS + event for event in range(4))
DELIVERY = _DELIVERIES
FAILURE = _FAILURES
PLANNER_ARRIVES, AGE_DUE, CALENDAR_DUE, WARNING, INSPECTION, TEST = (_PLANNED + event for event in range(6))
HELD_FAILURE = _HELD_BACK
OWNER_BITS = 0xFFFFFFFF << 8


@inlined
def post(sim: Sim, queue: Queue, leaf: int, time: float, ticket: int) -> None:
    slots, base, at, key = sim.slots, queue.base, queue.size + leaf, bits_of(time)
    while True:
        slot = slots[base + at]
        slot.key = key
        slot.ticket = ticket
        if at == 1:
            return
        rival = slots[base + (at ^ 1)]
        rival_first = rival.key < key + (rival.ticket < ticket)
        key = choose(rival_first, rival.key, key)
        ticket = choose(rival_first, rival.ticket, ticket)
        at >>= 1


@inlined
def cancel(sim: Sim, queue: Queue, leaf: int) -> None:
    post(sim, queue, leaf, NEVER, 0)


@inlined
def first(sim: Sim, queue: Queue) -> Slot:
    return sim.slots[queue.base + 1]


@inlined
def is_empty(sim: Sim, queue: Queue) -> bool:
    return first(sim, queue).key == bits_of(NEVER)
