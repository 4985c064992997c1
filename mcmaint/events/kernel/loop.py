"""The event loop: find the next event, move the clocks, and hand it to its rule."""

from mcmaint.events import records as r
from mcmaint.events.kernel import queues as q
from mcmaint.events.kernel.hours import note_open, open_time, time_when
from mcmaint.events.kernel.jobs import end_work, fail, overtake, proceed, serve_crew_queue, serve_store_queue
from mcmaint.events.kernel.native import compiled, float_of, inlined, seldom
from mcmaint.events.kernel.planning import calendar_due, inspect, reach_mark, take_opportunities, window_opens
from mcmaint.events.kernel.resources import receive
from mcmaint.events.kernel.wear import hold
from mcmaint.events.records import Sim

_MOST_EVENTS = 2e9


@compiled
def _handle_rarer(sim: Sim, event: int, owner: int, leaf: int) -> None:
    arrives = event == q.REPAIRER_ARRIVES or event == q.PLANNER_ARRIVES
    opens = event == q.CREW_OPENS or event >= q.WINDOW_OPENS
    if arrives or opens or event == q.DELIVERY or event == q.WAKE or event == q.FOUND_FAILED:
        q.return_leaf(sim, leaf)
    if event == q.DELIVERY:
        receive(sim, sim.stores[owner])
        serve_store_queue(sim, sim.stores[owner])
        return
    if event == q.CREW_OPENS:
        crew = sim.crews[owner]
        crew.awaits_opening = 0
        note_open(sim.calendars[crew.hours], sim.now, crew.open_by_then)
        serve_crew_queue(sim, crew)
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
    elif opens:
        window_opens(sim, part, (event - q.WINDOW_OPENS) >> 24)
    elif event == q.WAKE:
        hold(sim, part, -1)
    else:
        reach_mark(sim, part, event)


@inlined
def _handle(sim: Sim, ticket: int) -> None:
    event, owner = ticket & ~(q.OWNER_BITS | q.LEAF_BITS), (ticket & q.OWNER_BITS) >> q.OWNER
    if event == q.END:
        end_work(sim, sim.parts[owner])
    elif event != q.FAILURE and event != q.HELD_FAILURE:
        _handle_rarer(sim, event, owner, ticket & q.LEAF_BITS)
    elif sim.running or not sim.parts[owner].on_uptime:
        fail(sim, sim.parts[owner])
    else:  # another event of this instant has suspended the part: it fails once it operates again
        q.post(sim, sim.wearing, sim.parts[owner].leaf, sim.uptime, q.HELD_FAILURE + (owner << q.OWNER))
    if seldom(sim.went_down):
        take_opportunities(sim, sim.ripes[sim.went_down - 1])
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


@inlined
def _time_of_mark(sim: Sim, mark: float, is_failure: bool) -> float:
    """When the clock of wear reaches the mark. A failure that is already due waits for the plant to open."""
    if sim.hours == r.NONE:
        return sim.now + (mark - sim.uptime)
    if mark <= sim.uptime and not is_failure:
        return sim.now
    if mark <= sim.uptime:
        return time_when(sim, sim.hours, sim.open_now + (mark - sim.uptime), 1.0)
    amount = sim.open_now + (mark - sim.uptime)
    time = time_when(sim, sim.hours, amount, -1.0)
    if is_failure and not sim.grid:  # a random life never ends exactly at closing time
        note_open(sim.calendars[sim.hours], time, amount)
    return time


@compiled
def run_until(sim: Sim, limit: float) -> int:
    """Handle every event before the limit."""
    slack = 1e-9 * sim.end  # far more than any rounding
    while True:
        dated, worn = q.first(sim, sim.calendar), q.first(sim, sim.wearing)
        time, ticket, mark = float_of(dated.key), dated.ticket, float_of(worn.key)
        is_worn = False
        # Closed time can only put the mark off, so this test mostly spares converting it.
        is_near = mark < q.NEVER and sim.now + (mark - sim.uptime) < time + slack
        if is_near and (sim.running or (mark <= sim.uptime and worn.ticket < q.HELD_FAILURE)):
            rank = worn.ticket if worn.ticket < q.HELD_FAILURE else worn.ticket - q.HELD_FAILURE + q.FAILURE
            reached = q.on_grid(_time_of_mark(sim, mark, q.FAILURE <= rank < q.PLANNER_ARRIVES), sim.grid)
            if reached < time or (reached == time and rank < ticket):
                time, ticket, is_worn = reached, worn.ticket, True
        if time >= limit:
            return r.FINISHED
        opened = open_time(sim, sim.hours, time)
        if is_worn:
            sim.uptime = mark
        elif sim.running:
            sim.uptime = min(q.on_grid(sim.uptime + (opened - sim.open_now), sim.grid), mark)
        sim.now, sim.open_now = time, opened
        _handle(sim, ticket)
        sim.events += 1
        if sim.events & (sim.check_every - 1) == 0:
            status = _checkup(sim)
            if status != r.FINISHED:
                return status
