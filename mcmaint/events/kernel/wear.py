"""A part's own clock: it runs while the part operates, and raises failures, age intervals and warnings.

A part that is suspended with the system, or rests with its calendar, wears by `Sim.uptime`. Stopping that one clock
stops them all.
"""

from mcmaint.events import records as r
from mcmaint.events.kernel.native import compiled, inlined, seldom
from mcmaint.events.kernel.queues import AGE_DUE, FAILURE, NEVER, OWNER, RIPE, WARNING, cancel, on_grid, post
from mcmaint.events.kernel.sampling import draw, uniform
from mcmaint.events.records import Job, Part, Sim


@inlined
def clock_of(sim: Sim, part: Part) -> float:
    return sim.uptime if part.on_uptime else sim.now


@compiled
def age_while_idle(sim: Sim, part: Part) -> None:
    """Bring the ageing of an idle part up to now."""
    clock = clock_of(sim, part)
    if part.idling:
        aged = part.idle_ageing * (clock - part.idle_since)
        part.idle_age += aged
        part.fail_at = max(on_grid(part.fail_at - aged, sim.grid), part.wear)
        part.warn_at, part.window_at = max(part.warn_at - aged, part.wear), part.window_at - aged
    part.idle_since = clock


@compiled
def _arm_idle(sim: Sim, part: Part) -> None:
    event = WARNING if part.warn_at < part.fail_at else FAILURE
    time = part.idle_since + (min(part.warn_at, part.fail_at) - part.wear) / part.idle_ageing
    queue = sim.wearing if part.on_uptime else sim.calendar
    post(sim, queue, part.leaf, max(on_grid(time, sim.grid), clock_of(sim, part)), event + (part.index << OWNER))


@inlined
def arm(sim: Sim, part: Part) -> None:
    """Set the part's timer to the next thing that wear brings."""
    mark, event = part.fail_at, FAILURE
    if part.due_at < mark:
        mark, event = part.due_at, AGE_DUE
    if part.warn_at < mark:
        mark, event = part.warn_at, WARNING
    if part.ripe_at <= mark:
        mark, event = part.ripe_at, RIPE
    part.next_at = mark
    time = clock_of(sim, part)
    if not part.holds:
        time = max(time, on_grid(part.origin + mark, sim.grid))
    elif mark > part.wear or event == FAILURE or event == WARNING:  # a count once reached needs no more operating
        if part.idling:
            _arm_idle(sim, part)
            return
        time = NEVER
    post(sim, sim.wearing if part.on_uptime else sim.calendar, part.leaf, time, event + (part.index << OWNER))


@inlined
def hold(sim: Sim, part: Part, change: int) -> None:
    """Add or remove one reason for not operating."""
    clock = clock_of(sim, part)
    if not part.holds:
        # At a mark, take the mark itself: rounding must not leave a sliver of life.
        reached = clock >= on_grid(part.origin + part.next_at, sim.grid)
        part.wear = part.next_at if reached else on_grid(clock - part.origin, sim.grid)
    part.holds += change
    if seldom(part.idle_ageing):
        age_while_idle(sim, part)
        part.idling = part.holds > 0 and not part.blocks
    if not part.holds:
        part.origin = clock - part.wear
    if not part.down:
        arm(sim, part)


@inlined
def _mark(sim: Sim, wear: float) -> float:
    return on_grid(wear, sim.grid) if wear > 0 else 0.0


@compiled
def _mark_warning(sim: Sim, part: Part) -> None:
    warning = draw(sim, part.warning, part.streams + r.WARNINGS, 0.0) * part.time_per_age
    part.window_at = _mark(sim, part.fail_at - warning)
    part.warn_at = part.window_at if part.inspections.leaf == r.NONE else NEVER


@inlined
def begin_life(sim: Sim, part: Part) -> None:
    """Draw the next failure given the part's age, and set the other marks. The part is on hold."""
    part.wear = part.idle_age = 0.0
    part.deferred &= part.keeps_dates
    part.fail_at_if_started = -1.0
    part.fail_at = on_grid(draw(sim, part.life, part.streams + r.LIFE, part.age) * part.time_per_age, sim.grid)
    part.due_at = _mark(sim, part.age_interval - part.count)
    if seldom(part.opportunity < NEVER):
        part.ripe_at = _mark(sim, part.opportunity - part.count)
        cancel(sim, sim.ripes[part.ripe_queue], part.ripe_leaf)
    if seldom(part.predictive != r.NONE):
        _mark_warning(sim, part)


@compiled
def drop_bookings(sim: Sim, part: Part) -> None:
    """Something unplanned has come between, so the part's age sets its dates again."""
    part.age_interval, part.interval_once_unbooked = part.interval_once_unbooked, 0.0
    cancel(sim, sim.calendar, part.calendar.leaf)


@inlined
def restore(sim: Sim, part: Part, job: Job) -> None:
    if part.interval_once_unbooked > 0 and (job.kind == r.CORRECTIVE or job.kind == r.PREDICTIVE):
        drop_bookings(sim, part)
    untouched = part.age_after_job if job.kijima == 1 else 0.0
    if job.kept:
        part.age = untouched + job.kept * (part.age + (part.wear + part.idle_age) / part.time_per_age - untouched)
        part.count = part.count + part.wear if job.kind == r.CORRECTIVE else 0.0
    else:
        part.age = untouched
        part.count = 0.0
    part.age_after_job = part.age
    part.failed = 0
    begin_life(sim, part)


@compiled
def set_idle(sim: Sim, part: Part, change: int) -> None:
    """Add or remove one reason for being idle. A part that is started may fail at once, unless it never gets to run."""
    if part.fail_at_if_started >= 0:
        part.fail_at, part.fail_at_if_started = part.fail_at_if_started, -1.0
    hold(sim, part, change)
    starts = part.start_failure > 0 and not part.holds and sim.begun and part.index != sim.acting
    if starts and uniform(sim.streams[part.streams + r.STARTING]) < part.start_failure:
        part.fail_at_if_started, part.fail_at = part.fail_at, part.wear
        arm(sim, part)


@compiled
def renew(sim: Sim, part: Part, job: Job) -> None:
    """Restore a part that another's job includes, and that may be operating."""
    hold(sim, part, 1)
    restore(sim, part, job)
    hold(sim, part, -1)
