"""What makes work fall due other than a failure: age, calendar, opportunity, warnings and inspections."""

from mcmaint.events import records as r
from mcmaint.events.kernel import queues as q
from mcmaint.events.kernel.jobs import overtake, request
from mcmaint.events.kernel.money import note, pay
from mcmaint.events.kernel.native import compiled, inlined, merged
from mcmaint.events.kernel.sampling import uniform
from mcmaint.events.kernel.wear import arm, clock_of
from mcmaint.events.records import NONE, Part, Schedule, Sim


@compiled
def next_date(sim: Sim, part: Part, schedule: Schedule, event: int) -> None:
    if schedule.leaf != NONE:
        if not schedule.passed and sim.epoch > schedule.first:
            schedule.passed = int((sim.epoch - schedule.first) / schedule.every) + 1
        date = q.on_grid(schedule.first + schedule.passed * schedule.every, sim.date_grid) - sim.epoch
        q.post(
            sim, sim.calendar, schedule.leaf, max(sim.now, q.on_grid(date, sim.grid)), event + (part.index << q.OWNER)
        )
        schedule.passed += 1


@compiled
def _plan(sim: Sim, part: Part, job: int) -> None:
    """Ask for this job unless the part has one. A hidden failure is found, and repaired instead."""
    if part.job == NONE:
        wanted = part.corrective if part.failed else job
        if wanted != NONE:
            request(sim, part, wanted)


@inlined
def _detects(sim: Sim, part: Part) -> bool:
    return uniform(sim.streams[part.streams + r.DETECTIONS]) < part.detection


@merged
def reach_mark(sim: Sim, part: Part, event: int) -> None:
    """The part's wear has reached its age interval, its warning or its opportunity threshold."""
    if event == q.AGE_DUE:
        part.due_at = q.NEVER
        _plan(sim, part, part.preventive)
    elif event == q.WARNING:
        part.warn_at = q.NEVER
        if _detects(sim, part):
            _plan(sim, part, part.predictive)
    else:
        part.ripe_at = q.NEVER
        q.post(sim, sim.ripe, part.index, 0.0, part.index)
    if not part.down:
        arm(sim, part)


@merged
def calendar_due(sim: Sim, part: Part) -> None:
    next_date(sim, part, part.calendar, q.CALENDAR_DUE)
    if part.job == NONE:
        for link in range(part.targets.first, part.targets.end):
            _plan(sim, sim.parts[sim.links[link]], NONE)
        _plan(sim, part, part.preventive)


@merged
def inspect(sim: Sim, part: Part, event: int) -> None:
    """Any inspection finds a hidden failure; a predictive one may also see a failure coming."""
    schedule = part.inspections if event == q.INSPECTION else part.tests
    next_date(sim, part, schedule, event)
    # While a planned job only waits, nobody knows of a hidden failure, so the inspections go on.
    if part.job != NONE and (not part.hidden or part.working or part.job == part.corrective):
        return
    pay(sim, part.index, r.INSPECTIONS, schedule.cost)
    note(sim, part.index, r.INSPECTED, NONE)
    wear = part.wear if part.holds else q.on_grid(clock_of(sim, part) - part.origin, sim.grid)
    if part.failed and part.job != NONE:
        overtake(sim, part)
    elif part.failed or (event == q.INSPECTION and wear >= part.window_at and _detects(sim, part)):
        _plan(sim, part, part.predictive)


@merged
def take_opportunities(sim: Sim) -> None:
    while not q.is_empty(sim, sim.ripe):
        part = sim.parts[q.first(sim, sim.ripe).ticket]
        q.cancel(sim, sim.ripe, part.index)
        if not part.failed:
            _plan(sim, part, part.preventive)
