"""A job's way: request, part, worker, delay, work, end."""

from mcmaint.events import records as r
from mcmaint.events.kernel.hours import open_time, time_when
from mcmaint.events.kernel.money import bill_start, bill_time, note
from mcmaint.events.kernel.native import compiled, inlined, seldom
from mcmaint.events.kernel.output import book_output
from mcmaint.events.kernel.queues import (
    END,
    FOUND_FAILED,
    NEVER,
    OWNER,
    borrow_leaf,
    cancel,
    first,
    is_empty,
    on_grid,
    post,
    return_leaf,
)
from mcmaint.events.kernel.resources import (
    PART_BITS,
    change_busy,
    change_shelf,
    is_off_duty,
    leave_crew,
    leave_store,
    take_spare,
    take_worker,
)
from mcmaint.events.kernel.sampling import draw
from mcmaint.events.kernel.structure import come_up, go_down
from mcmaint.events.kernel.wear import renew, restore
from mcmaint.events.records import NONE, Crew, Job, Part, Sim, Store


@inlined
def _start_work(sim: Sim, part: Part, job: Job) -> None:
    duration = draw(sim, job.duration, part.streams + r.DURATIONS + job.kind, 0.0)
    end = part.work_ends = open_time(sim, job.hours, sim.now) + duration
    if job.hours != NONE:
        end = time_when(sim, job.hours, end, -1.0)
    if job.priced:
        bill_start(sim, part, job)
    if job.store != NONE:
        sim.stores[job.store].used += 1
    if job.crew != NONE and job.kind == r.CORRECTIVE:
        sim.crews[job.crew].repairing += min(duration, sim.end - sim.now)
    part.working = 1
    if job.kind != r.CORRECTIVE:
        sim.nodes[part.index].planned += 1
        go_down(sim, part)
    if part.on_uptime:
        part.end_leaf = borrow_leaf(sim, end, END + (part.index << OWNER))
    else:  # it cannot wear meanwhile, so that timer is free
        post(sim, sim.calendar, part.leaf, on_grid(end, sim.grid), END + (part.index << OWNER))
    note(sim, part.index, r.STARTED, job.kind)


@compiled
def proceed(sim: Sim, part: Part) -> None:
    """Take the part's job as far as it can go now."""
    job = sim.jobs[part.job]
    if job.store != NONE and not part.has_spare:
        return
    if job.crew != NONE:
        if not part.has_worker:
            part.queued_at = min(part.queued_at, sim.now)
            take_worker(sim, part, job)
        if part.arrival_leaf != NONE or not part.has_worker:
            return
    if part.failed and job.kind != r.CORRECTIVE:  # the planned job finds a hidden failure
        part.arrival_leaf = borrow_leaf(sim, sim.now, FOUND_FAILED + (part.index << OWNER))
    else:
        _start_work(sim, part, job)


@inlined
def request(sim: Sim, part: Part, job_index: int) -> None:
    job = sim.jobs[job_index]
    sim.turns += 1
    part.job, part.turn, part.billed_until, part.queued_at = job_index, sim.turns, sim.now, NEVER
    note(sim, part.index, r.REQUESTED, job.kind)
    if job.store != NONE:
        take_spare(sim, part, job)
    if job.store == NONE and job.crew == NONE and job.kind == r.CORRECTIVE:
        _start_work(sim, part, job)  # what `proceed` would do, without the call
    else:
        proceed(sim, part)


@inlined
def serve_crew_queue(sim: Sim, crew: Crew) -> None:
    while crew.busy < crew.size and not is_empty(sim, crew.queue) and not is_off_duty(sim, crew):
        part = sim.parts[first(sim, crew.queue).ticket & PART_BITS]
        leave_crew(sim, part, sim.jobs[part.job])
        proceed(sim, part)


@compiled
def serve_store_queue(sim: Sim, store: Store) -> None:
    while store.shelf and store.waiting:
        part = sim.parts[first(sim, store.queue).ticket & PART_BITS]
        leave_store(sim, part, sim.jobs[part.job])
        change_shelf(sim, store, -1)
        part.has_spare = 1
        proceed(sim, part)


@compiled
def overtake(sim: Sim, part: Part) -> None:
    """A failure turns the waiting planned job into a corrective one, which keeps what both need."""
    planned, corrective = sim.jobs[part.job], sim.jobs[part.corrective]
    if planned.store != NONE and not (part.has_spare and planned.store == corrective.store):
        leave_store(sim, part, planned)
    if planned.crew != NONE and not (part.has_worker and planned.crew == corrective.crew):
        leave_crew(sim, part, planned)
    request(sim, part, part.corrective)
    if planned.crew != NONE:
        serve_crew_queue(sim, sim.crews[planned.crew])
    if planned.store != NONE:
        serve_store_queue(sim, sim.stores[planned.store])


@inlined
def fail(sim: Sim, part: Part) -> None:
    if sim.calendar_count:  # looked up early, the crew's hours are ready when the job is requested
        open_time(sim, sim.jobs[part.corrective].hours, sim.now)
    part.failed = 1
    sim.nodes[part.index].failures += 1
    go_down(sim, part)
    note(sim, part.index, r.FAILED, NONE)
    if not part.hidden:
        if part.job == NONE:
            request(sim, part, part.corrective)
        else:
            overtake(sim, part)
    if not part.working and not part.on_uptime:
        cancel(sim, sim.calendar, part.leaf)


@compiled
def _restore_targets(sim: Sim, shutdown: Part, job: Job) -> None:
    for link in range(shutdown.targets.first, shutdown.targets.end):
        target = sim.parts[sim.links[link]]
        if target.job == NONE and not target.failed:
            restore(sim, target, job)


@compiled
def _request_members(sim: Sim, package: Part) -> None:
    """The set-up is done. A member with a hidden failure is repaired instead."""
    for link in range(package.targets.first, package.targets.end):
        member = sim.parts[sim.links[link]]
        if member.job == NONE:
            request(sim, member, member.corrective if member.failed else member.preventive)


@compiled
def _renew_others(sim: Sim, part: Part, job: Job) -> None:
    for link in range(job.renews.first, job.renews.end):
        other = sim.parts[sim.links[link]]
        if other.job != NONE or other.index == part.index:
            continue
        if other.failed:  # unseen so far
            if sim.has_output:
                book_output(sim, other)
            restore(sim, other, job)
            come_up(sim, other)
        else:
            renew(sim, other, job)


@inlined
def end_work(sim: Sim, part: Part) -> None:
    job = sim.jobs[part.job]
    if sim.has_output:
        book_output(sim, part)
    if job.priced:
        bill_time(sim, part, job)
    part.job = NONE
    part.working = part.has_spare = 0
    if job.kind != r.SHUTDOWN:
        restore(sim, part, job)
    elif part.members.end:
        _request_members(sim, part)
    else:
        _restore_targets(sim, part, job)
    if seldom(job.renews.end):
        _renew_others(sim, part, job)
    if part.on_uptime:
        return_leaf(sim, part.end_leaf)
    come_up(sim, part)
    note(sim, part.index, r.ENDED, job.kind)
    if job.crew != NONE:
        crew, part.has_worker = sim.crews[job.crew], 0
        change_busy(crew, -1, sim.now if job.hours == NONE else part.work_ends)
        if not is_empty(sim, crew.queue):
            serve_crew_queue(sim, crew)
