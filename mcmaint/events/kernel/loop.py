"""The event loop: find the next event, move the clocks, and hand it to its rule."""

from mcmaint.events import records as r
from mcmaint.events.kernel import queues as q
from mcmaint.events.kernel.jobs import end_work, fail, overtake, proceed, serve_store_queue
from mcmaint.events.kernel.native import compiled, float_of, merged
from mcmaint.events.kernel.planning import calendar_due, inspect, reach_mark, take_opportunities
from mcmaint.events.kernel.resources import receive
from mcmaint.events.kernel.wear import hold
from mcmaint.events.records import Sim

_MOST_EVENTS = 2e9


@merged
def _handle_rarer(sim: Sim, event: int, owner: int, leaf: int) -> None:
    arrives = event == q.REPAIRER_ARRIVES or event == q.PLANNER_ARRIVES
    if arrives or event == q.DELIVERY or event == q.WAKE or event == q.FOUND_FAILED:
        q.return_leaf(sim, leaf)
    if event == q.DELIVERY:
        receive(sim, sim.stores[owner])
        serve_store_queue(sim, sim.stores[owner])
        return
    part = sim.parts[owner]
    if event == q.CALENDAR_DUE:
        calendar_due(sim, part)
    elif event == q.INSPECTION or event == q.TEST:
        inspect(sim, part, event)
    elif event == q.FOUND_FAILED:
        part.arrival_leaf = r.NONE
        overtake(sim, part)
    elif arrives:
        part.arrival_leaf = r.NONE
        proceed(sim, part)
    elif event == q.WAKE:
        hold(sim, part, -1)
    else:
        reach_mark(sim, part, event)


@merged
def _handle(sim: Sim, ticket: int) -> None:
    event, owner = ticket & ~(q.OWNER_BITS | q.LEAF_BITS), (ticket & q.OWNER_BITS) >> q.OWNER
    if event == q.END:
        end_work(sim, sim.parts[owner])
    elif event != q.FAILURE and event != q.HELD_FAILURE:
        _handle_rarer(sim, event, owner, ticket & q.LEAF_BITS)
    elif sim.up or not sim.parts[owner].on_uptime:
        fail(sim, sim.parts[owner])
    else:  # another event of this instant has suspended the part: it fails once it operates again
        q.post(sim, sim.wearing, sim.parts[owner].leaf, sim.uptime, q.HELD_FAILURE + (owner << q.OWNER))
    if sim.went_down:
        if not q.is_empty(sim, sim.ripe):
            take_opportunities(sim)
        sim.went_down = 0


@compiled
def _checkup(sim: Sim) -> int:
    """Now and then: has the user given up, or has time all but stopped?"""
    pace = (sim.now - sim.checked_at) / sim.check_every
    sim.checked_at = sim.now
    if sim.cancel[0]:
        return r.CANCELLED
    if sim.trace_room and sim.traced == sim.trace_room:
        return r.TRACE_FULL
    return r.STALLED if pace * _MOST_EVENTS <= sim.end - sim.now or pace <= 1e-15 * sim.now else r.FINISHED


@compiled
def run_until(sim: Sim, limit: float) -> int:
    """Handle every event before the limit."""
    while True:
        dated, worn = q.first(sim, sim.calendar), q.first(sim, sim.wearing)
        time, ticket, mark = float_of(dated.key), dated.ticket, float_of(worn.key)
        uptime = sim.uptime
        if mark < q.NEVER and (sim.up or (mark <= uptime and worn.ticket < q.HELD_FAILURE)):
            reached = q.on_grid(sim.now + (mark - uptime), sim.grid)
            rank = worn.ticket if worn.ticket < q.HELD_FAILURE else worn.ticket - q.HELD_FAILURE + q.FAILURE
            if reached < time or (reached == time and rank < ticket):
                time, ticket, uptime = reached, worn.ticket, mark
            elif sim.up:
                uptime = min(q.on_grid(uptime + (time - sim.now), sim.grid), mark)
        elif sim.up:
            uptime = q.on_grid(uptime + (time - sim.now), sim.grid)
        if time >= limit:
            return r.FINISHED
        sim.now, sim.uptime = time, uptime
        _handle(sim, ticket)
        sim.events += 1
        if sim.events & (sim.check_every - 1) == 0:
            status = _checkup(sim)
            if status != r.FINISHED:
                return status
