"""What makes work fall due other than a failure: age, calendar, opportunity, warnings and inspections."""

from mcmaint.events import records as r
from mcmaint.events.kernel import queues as q
from mcmaint.events.kernel.hours import next_opening
from mcmaint.events.kernel.jobs import overtake, request
from mcmaint.events.kernel.money import note, pay
from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.kernel.sampling import uniform
from mcmaint.events.kernel.wear import age_while_idle, arm, clock_of, drop_bookings
from mcmaint.events.records import NONE, Part, Queue, Schedule, Sim


@inlined
def _work_out_upcoming(sim: Sim, schedule: Schedule) -> None:
    """One date early, so that the next event need not wait for the rounding."""
    date = q.on_grid(schedule.first + schedule.passed * schedule.every, sim.date_grid) - sim.epoch
    schedule.upcoming = q.on_grid(date, sim.grid)


@compiled
def next_date(sim: Sim, part: Part, schedule: Schedule, event: int) -> None:
    if schedule.dates.end:
        at = schedule.dates.first + schedule.passed
        date = q.on_grid(sim.values[at], sim.grid) if at < schedule.dates.end else q.NEVER
        q.post(sim, sim.calendar, schedule.leaf, date, event + (part.index << q.OWNER))
        schedule.passed += 1
    elif schedule.leaf != NONE:
        if not schedule.passed:
            if sim.epoch > schedule.first:
                schedule.passed = int((sim.epoch - schedule.first) / schedule.every) + 1
            _work_out_upcoming(sim, schedule)
        q.post(sim, sim.calendar, schedule.leaf, max(sim.now, schedule.upcoming), event + (part.index << q.OWNER))
        schedule.passed += 1
        _work_out_upcoming(sim, schedule)


@compiled
def _plan(sim: Sim, part: Part, job: int) -> None:
    """Ask for this job unless the part has one. A hidden failure is found, and repaired instead."""
    if part.job == NONE:
        wanted = part.corrective if part.failed else job
        if wanted != NONE:
            request(sim, part, wanted)


@compiled
def _gather_members(sim: Sim, package: Part) -> bool:
    """Make this visit's members the package's targets, and stop them and what they stop. False if there are none."""
    targets, stops = package.targets.first, package.stops.first
    for link in range(package.members.first, package.members.end, 2):
        if package.visit % sim.links[link + 1] == 0:
            member = sim.parts[sim.links[link]]
            sim.links[targets] = sim.links[stops] = member.index
            targets, stops = targets + 1, stops + 1
            for stopped in range(member.stops.first, member.stops.end):
                sim.links[stops] = sim.links[stopped]
                stops += 1
    package.targets.end, package.stops.end = targets, stops
    return targets > package.targets.first


@compiled
def _carry_out(sim: Sim, part: Part, job: int) -> None:
    if part.job != NONE or (part.members.end and not _gather_members(sim, part)):
        return
    for link in range(part.targets.first, part.targets.first if part.members.end else part.targets.end):
        _plan(sim, sim.parts[sim.links[link]], NONE)
    _plan(sim, part, job)


@compiled
def _fall_due(sim: Sim, part: Part, job: int) -> None:
    """Planned work is carried out now, or when its window opens."""
    kind, window = sim.jobs[job].kind, sim.jobs[job].window
    opening = sim.now if window == NONE else next_opening(sim, window)
    if opening == sim.now:
        _carry_out(sim, part, job)
    elif part.job == NONE:
        part.deferred |= 1 << kind
        if not part.window_timers >> kind & 1:
            part.window_timers |= 1 << kind
            q.borrow_leaf(sim, opening, q.WINDOW_OPENS + (kind << 24) + (part.index << q.OWNER))


@inlined
def _detects(sim: Sim, part: Part) -> bool:
    return uniform(sim.streams[part.streams + r.DETECTIONS]) < part.detection


@compiled
def reach_mark(sim: Sim, part: Part, event: int) -> None:
    """The part's wear has reached its age interval, its warning or its opportunity threshold."""
    if part.idling:
        age_while_idle(sim, part)
    if event == q.AGE_DUE:
        part.due_at = q.NEVER
        _fall_due(sim, part, part.preventive)
    elif event == q.WARNING:
        part.warn_at = q.NEVER
        if _detects(sim, part):
            _fall_due(sim, part, part.predictive)
    else:
        part.ripe_at = q.NEVER
        q.post(sim, sim.ripes[part.ripe_queue], part.ripe_leaf, 0.0, part.index)
    if not part.down:
        arm(sim, part)


@compiled
def calendar_due(sim: Sim, part: Part) -> None:
    if not part.deferred:  # else this date is skipped
        part.visit = part.calendar.passed
    next_date(sim, part, part.calendar, q.CALENDAR_DUE)
    _fall_due(sim, part, part.preventive)


@compiled
def window_opens(sim: Sim, part: Part, kind: int) -> None:
    is_still_due = part.deferred >> kind & 1
    part.deferred &= ~(1 << kind)
    part.window_timers &= ~(1 << kind)
    if is_still_due:
        _carry_out(sim, part, part.predictive if kind == r.PREDICTIVE else part.preventive)


@compiled
def inspect(sim: Sim, part: Part, event: int) -> None:
    """Any inspection finds a hidden failure; a predictive one may also see a failure coming."""
    schedule = part.inspections if event == q.INSPECTION else part.tests
    next_date(sim, part, schedule, event)
    # While a planned job only waits, nobody knows of a hidden failure, so the inspections go on.
    if part.job != NONE and (not part.hidden or part.working or part.job == part.corrective):
        return
    if schedule.cost:
        pay(sim, part.index, r.INSPECTIONS, schedule.cost)
        sim.by_kind[r.PREDICTIVE if event == q.INSPECTION else r.PREVENTIVE] += schedule.cost
    if part.idling:
        age_while_idle(sim, part)
    note(sim, part.index, r.INSPECTED, NONE)
    wear = part.wear if part.holds else q.on_grid(clock_of(sim, part) - part.origin, sim.grid)
    if part.failed and part.job != NONE:
        overtake(sim, part)
    elif part.failed:
        _plan(sim, part, NONE)
    elif event == q.INSPECTION and wear >= part.window_at and _detects(sim, part):
        _fall_due(sim, part, part.predictive)


@compiled
def take_opportunities(sim: Sim, ripe: Queue) -> None:
    while not q.is_empty(sim, ripe):
        part = sim.parts[q.first(sim, ripe).ticket]
        q.cancel(sim, ripe, part.ripe_leaf)
        if part.interval_once_unbooked > 0:
            drop_bookings(sim, part)
        if not part.failed:
            _fall_due(sim, part, part.preventive)
