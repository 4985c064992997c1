"""Crews and stores: taking, queueing, handing on and reordering."""

from mcmaint.events import records as r
from mcmaint.events.kernel.hours import after, next_opening, open_time
from mcmaint.events.kernel.money import note, pay_since
from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.kernel.queues import (
    CREW_OPENS,
    DELIVERY,
    OWNER,
    PLANNER_ARRIVES,
    REPAIRER_ARRIVES,
    borrow_leaf,
    cancel,
    post,
    return_leaf,
)
from mcmaint.events.kernel.sampling import draw
from mcmaint.events.records import Crew, Job, Part, Queue, Sim, Store

PART_BITS = (1 << 20) - 1


@inlined
def _join(sim: Sim, queue: Queue, leaf: int, part: Part, job: Job) -> None:
    """Corrective jobs first, then in the order of request."""
    post(sim, queue, leaf + part.copy, 0.0 if job.kind == r.CORRECTIVE else 1.0, (part.turn << 20) + part.index)


@inlined
def change_busy(crew: Crew, change: int, on_duty: float) -> None:
    """`on_duty` is now, in the crew's open time."""
    crew.busy_time += crew.busy * (on_duty - crew.since)
    crew.since = on_duty
    crew.busy += change


@inlined
def is_off_duty(sim: Sim, crew: Crew) -> bool:
    """If so, the crew will look at its queue when it is next on duty."""
    if crew.hours == r.NONE:
        return False
    if not crew.awaits_opening:
        opening = next_opening(sim, crew.hours)
        if opening > sim.now:
            crew.awaits_opening, crew.open_by_then = 1, open_time(sim, crew.hours, sim.now)
            borrow_leaf(sim, opening, CREW_OPENS + (crew.index << OWNER))
    return crew.awaits_opening == 1


@inlined
def take_worker(sim: Sim, part: Part, job: Job) -> None:
    """Take a free worker, who then sets out, or else queue for one."""
    crew = sim.crews[job.crew]
    if crew.busy == crew.size or is_off_duty(sim, crew):
        _join(sim, crew.queue, job.crew_leaf, part, job)
        return
    change_busy(crew, 1, open_time(sim, crew.hours, sim.now))
    crew.jobs += 1
    crew.waited += sim.now - part.queued_at
    part.has_worker = 1
    delay = draw(sim, crew.delay, part.streams + r.DELAYS + job.kind, 0.0)
    if delay > 0:
        event = REPAIRER_ARRIVES if job.kind == r.CORRECTIVE else PLANNER_ARRIVES
        arrival = sim.now + delay if crew.hours == r.NONE else after(sim, crew.hours, delay, 1.0)
        part.arrival_leaf = borrow_leaf(sim, arrival, event + (part.index << OWNER))


@inlined
def leave_crew(sim: Sim, part: Part, job: Job) -> None:
    """Give back the worker, or the place in the queue."""
    crew = sim.crews[job.crew]
    if part.has_worker:
        change_busy(crew, -1, open_time(sim, crew.hours, sim.now))
    else:
        cancel(sim, crew.queue, job.crew_leaf + part.copy)
    if part.arrival_leaf != r.NONE:
        return_leaf(sim, part.arrival_leaf)
    part.has_worker, part.arrival_leaf = 0, r.NONE


@compiled
def change_shelf(sim: Sim, store: Store, change: int) -> None:
    pay_since(sim, store.node, r.HOLDING, store.holding_rate * store.shelf, store.since)
    store.shelf_time += store.shelf * (sim.now - store.since)
    store.since = sim.now
    store.shelf += change


@compiled
def reorder(sim: Sim, store: Store) -> None:
    while store.shelf + store.on_order - store.waiting <= store.reorder_point:
        store.on_order += store.order_quantity
        arrival = sim.now + draw(sim, store.lead_time, store.stream, 0.0)
        borrow_leaf(sim, arrival, DELIVERY + (store.index << OWNER))
        note(sim, store.node, r.ORDERED, r.NONE)


@compiled
def receive(sim: Sim, store: Store) -> None:
    store.on_order -= store.order_quantity
    change_shelf(sim, store, store.order_quantity)
    note(sim, store.node, r.DELIVERED, r.NONE)


@compiled
def take_spare(sim: Sim, part: Part, job: Job) -> None:
    """Take a part from the shelf, unless the job has one, or else queue for one."""
    store = sim.stores[job.store]
    if not part.has_spare and store.shelf:
        change_shelf(sim, store, -1)
        part.has_spare = 1
    elif not part.has_spare:
        store.waiting += 1
        _join(sim, store.queue, job.store_leaf, part, job)
    if job.kind == r.CORRECTIVE:
        store.failures += 1
        store.failures_short += 1 - part.has_spare
    else:
        store.planned += 1
        store.planned_short += 1 - part.has_spare
    reorder(sim, store)


@compiled
def leave_store(sim: Sim, part: Part, job: Job) -> None:
    """Give back the part, or the place in the queue."""
    store = sim.stores[job.store]
    if part.has_spare:
        change_shelf(sim, store, 1)
    else:
        store.waiting -= 1
        cancel(sim, store.queue, job.store_leaf + part.copy)
    part.has_spare = 0
