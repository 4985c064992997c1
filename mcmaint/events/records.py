"""The records that the compiled loop works on.

These classes are never instantiated. Their annotations define a memory layout that NumPy fills
(`layout.py`) and Numba reads (`kernel/native.py`). Every field is eight bytes wide.
"""

from functools import cache
from typing import Any, Protocol, TypeVar, get_origin

import numpy as np

T = TypeVar("T")


class Rows(Protocol[T]):
    """A pointer to consecutive records or numbers."""

    def __getitem__(self, index: int) -> T: ...
    def __setitem__(self, index: int, value: T) -> None: ...


NONE = -1

# A part's streams, counted from `Part.streams`. Each kind of job has one for its durations and one for its delays.
LIFE, DURATIONS, DELAYS, WARNINGS, DETECTIONS, START, STARTING, STREAMS_PER_PART = 0, 1, 5, 9, 10, 11, 12, 13

# Families of Law. Those up to NORMAL are drawn ahead.
CONSTANT, EXPONENTIAL, WEIBULL, LOGNORMAL, NORMAL, GUMBEL, LOGLOGISTIC, GAMMA, TRIANGULAR, UNIFORM = range(10)
EMPIRICAL, MIXTURE = 10, 11
# In `Sim.values`, a mixture's part is its weight, family, a, b and c; a plausible life is a Law, and its relative mean.
MIXTURE_WIDTH, PLAUSIBLE_WIDTH = 5, 7

JOB_KINDS = ("corrective", "preventive", "predictive", "shutdown")
CORRECTIVE, PREVENTIVE, PREDICTIVE, SHUTDOWN = range(4)

CATEGORIES = (
    *("labour", "callout", "contract", "parts", "damage", "fixed", "time"),
    *("inspection", "sensors", "holding", "lost_production"),
)
LABOUR, CALLOUT, CONTRACT, PARTS, DAMAGE, FIXED, TIME, INSPECTIONS, SENSORS, HOLDING, LOST_PRODUCTION = range(11)

HAPPENINGS = ("failure", "request", "start", "end", "inspection", "order", "delivery")
FAILED, REQUESTED, STARTED, ENDED, INSPECTED, ORDERED, DELIVERED = range(7)

# How a batch ended.
FINISHED, CANCELLED, STALLED, TRACE_FULL = range(4)

# What a history writes out, in this order: each step, each category (spent, discounted), node, crew and store.
STEP_FIELDS = (
    *("down", "cost", "discounted", "stops", "breakdowns", "lost_to_failures", "open", "forgone", "penalty"),
    *("short", "demanded", "short_time", "has_failed", "corrective", "preventive", "predictive"),
)
NODE_FIELDS = ("lost", "stops", "failures", "planned", "cost", "blame", "loss", "breakdowns", "broken")
CREW_FIELDS = ("busy_time", "jobs", "waited", "on_duty", "repairing")
STORE_FIELDS = ("shelf_time", "failures", "failures_short", "planned", "planned_short", "used", "ran_out")

PEAK = 1 << 40
"""The demand's peak. Flows are whole numbers, so that adding and removing them leaves no rounding."""


class Stream:
    state: np.uint64
    left: int  # of its times drawn ahead


class Span:
    """A run of `Sim.links` or `Sim.values`."""

    first: int
    end: int


class Law:
    """A distribution. The meaning of a, b and c depends on the family: see `laws.py`."""

    family: int
    a: float
    b: float
    c: float
    values: Span


class Queue:
    """A tournament tree within `Sim.slots`, with `size` leaves, a power of two."""

    base: int
    size: int
    top: int  # the node that spans the leaves in use


class Slot:
    key: int  # the bits of a time, which sort as the time does
    ticket: int  # in a vacant leaf of the calendar, the next vacant one


class Stretch:
    """Open time within a calendar's period. The last is the next period's first, and never closes."""

    opens: float
    closes: float
    open_before: float
    open_after: float
    closed_before: float


class Hours:
    """A calendar. Its period and its open time are cut into equal slices, which `Sim.links` maps to stretches."""

    by_time: int  # for each slice, the first stretch that is not over at its start
    by_open_time: int
    slice_bits: int
    last_slice: int
    slices_per_time: float
    slices_per_open_time: float
    period: float
    total: float
    time_per_open_time: float
    tolerance: float
    phase: float  # where in its period time 0 falls
    before: float  # the open time of that period up to then
    seen_at: float  # one event asks for the same time again and again
    seen_open: float
    seen_opening: float


class Schedule:
    """A repeating date, or a list of dates."""

    dates: Span

    first: float
    every: float
    passed: int
    upcoming: float  # the date after those passed
    leaf: int
    cost: float


class Job:
    kind: int
    crew: int
    store: int
    kept: float  # 1 − restoration
    kijima: int
    priced: int
    duration: Law
    fixed_cost: float
    parts_cost: float
    damage_cost: float
    callout_fee: float
    cost_rate: float
    labour_rate: float
    crew_leaf: int
    store_leaf: int
    hours: int  # its crew's calendar
    window: int
    renews: Span


class Part:
    """One copy of a component. A shutdown is a part too: it has calendar work and stops others, but never fails."""

    index: int  # also its node
    leaf: int  # of its wear timer: in `Sim.wearing` if it is on uptime, else in `Sim.calendar`
    end_leaf: int
    failed: int
    down: int
    blocks: int  # reasons why it does not work: down, or stopped
    holds: int  # reasons why it does not operate: those, and idle
    on_uptime: int  # wears by the system's uptime, not by the calendar
    earlier_down: int
    later_down: int
    stops: Span

    # Wear is operating time since the last restoration. While it operates, wear = clock − origin.
    wear: float
    origin: float
    next_at: float
    fail_at: float
    due_at: float
    ripe_at: float
    warn_at: float
    window_at: float
    age: float  # at the last restoration
    age_after_job: float
    count: float  # towards an age interval, at the last restoration

    job: int
    working: int  # being worked on
    billed_until: float
    corrective: int
    preventive: int
    predictive: int
    hidden: int
    time_per_age: float
    age_interval: float
    opportunity: float
    life: Law
    streams: int

    turn: int
    copy: int
    has_spare: int
    has_worker: int
    work_ends: float  # in its crew's open time
    queued_at: float
    arrival_leaf: int  # NONE unless a worker is on the way
    starts_mid_life: int
    warning: Law
    detection: float
    install_cost: float
    monitoring_rate: float
    calendar: Schedule
    inspections: Schedule
    tests: Schedule
    targets: Span
    plausible_lives: Span  # each history takes the next
    start_ages: Span  # cumulative shares, then the ages they belong to
    stagger: float
    ripe_queue: int
    ripe_leaf: int
    deferred: int  # a bit for each kind of job that waits for its window
    window_timers: int  # the same for the timers that are set
    keeps_dates: int  # the bits that a new life leaves
    # Ageing while idle is not wear: it brings the marks nearer, and counts towards no interval.
    idle_ageing: float
    idling: int
    idle_since: float
    idle_age: float
    start_failure: float
    fail_at_if_started: float  # while a failed start is still to show; else negative
    members: Span  # of a package: each part, and its multiple
    visit: int
    interval_once_unbooked: float  # its age interval, while booked dates stand in for that; else 0


class Node:
    """A place in the tree: a part, shutdown, assembly, operating path, crew or store."""

    working: int
    margin: int  # working members minus needed ones
    parent: int
    standby: int
    paths: Span
    since: float
    lost: float
    stops: float
    failures: float
    planned: float
    cost: float
    blame: float
    rank: int  # among the members of a standby group
    active: int
    parts: Span
    by_failure: float  # 1 if its present stop is a breakdown
    breakdowns: float
    broken: float
    loss: float  # money lost that is blamed on it
    priced: int  # its downtime counts on its own, by these three
    downtime_cost: float
    benefit: float
    weight: float  # in the availability of independent assets
    priced_since: float
    priced_open: float
    culprit: int
    culprit_failed: float
    stop_pending: int  # an asset's stop that began in closed time
    ripe_queue: int
    capacity: int
    adds_up: int
    limiters: Queue  # the members that can deliver less than in full and yet work, the weakest first
    limiter_leaf: int  # its own place among its group's, or NONE
    supply: int  # the sum of its members' flows
    delivers: int
    flow: int  # that, or 0 while it is idle
    in_full: int  # what it delivers with everything working
    output_since: float
    output_since_open: float


class Standby:
    active: Queue  # last member first
    waiting: Queue  # first member first
    extra: int  # members on duty beyond the need


class Crew:
    node: int
    size: int
    busy: int
    queue: Queue
    delay: Law
    contract_rate: float
    wage_rate: float
    since: float
    busy_time: float
    jobs: float
    waited: float
    hours: int
    index: int
    awaits_opening: int
    open_by_then: float
    repairing: float


class Store:
    index: int
    node: int
    shelf: int
    on_order: int
    waiting: int
    reorder_point: int
    order_quantity: int
    queue: Queue
    lead_time: Law
    stream: int
    holding_rate: float
    since: float
    shelf_time: float
    failures: float
    failures_short: float
    planned: float
    planned_short: float
    used: float


class Happening:
    time: float
    node: int
    what: int
    job: int
    system_up: int


class Sim:
    """One history."""

    parts: Rows[Part]
    nodes: Rows[Node]
    slots: Rows[Slot]
    standbys: Rows[Standby]
    crews: Rows[Crew]
    stores: Rows[Store]
    spent: Rows[float]
    discounted: Rows[float]
    by_kind: Rows[float]  # the cost of each kind of job
    calendars: Rows[Hours]
    stretches: Rows[Stretch]
    ripes: Rows[Queue]
    streams: Rows[Stream]
    ahead: Rows[float]
    stream_keys: Rows[np.uint64]
    jobs: Rows[Job]
    links: Rows[int]
    values: Rows[float]
    trace: Rows[Happening]
    cancel: Rows[int]

    now: float
    open_now: float  # the time within the system's calendar so far
    uptime: float  # the clock of `wearing`: open time while it is `running`
    running: int
    suspends: int
    hours: int
    up: int
    went_down: int  # 1 + the queue of the parts that this gives an opportunity
    acting: int  # the part that is going down or coming up
    acting_failed: float
    has_opportunities: int
    has_priced_nodes: int
    begun: int
    has_failed: int  # while it was down already
    stop_pending: int  # it began in closed time
    culprit: int
    culprit_failed: int
    oldest_down: int
    newest_down: int
    down_since: float
    down_since_open: float
    down: float
    stops: float
    breakdowns: float  # the stops that a failure caused
    lost_to_failures: float
    forgone: float  # benefit, other than by the whole system being down
    penalty: float  # costs of downtime
    has_output: int
    output_benefit: float  # takes the place of `benefit` where output can be partial
    has_assets: int  # independent ones, each of which meets the demand on its own
    demand: Span  # as shares of its peak
    demand_step: float
    short: float
    demanded: float
    short_time: float
    turns: int
    calendar: Queue
    fixed_leaves: int  # of the calendar; the others are lent to timers that come and go
    fixed_top: int
    next_leaf: int
    vacant_leaf: int
    lent: int
    wearing: Queue
    root: int
    benefit: float
    discount: float  # continuous rate
    worth: float  # today, of money spent at `worth_at`
    worth_at: float
    settled_at: float
    events: int
    checked_at: float
    traced: int
    trace_room: int

    components: int
    owners: int  # components, shutdowns and packages
    tree_size: int
    calendar_count: int
    crew_count: int
    store_count: int
    block: int  # times drawn ahead at once; were it a constant, the loops would be unrolled, not vectorised
    check_every: int
    stream_count: int  # the last is the history's own
    warm_up: float
    warm_up_spread: float
    epoch_span: float
    epoch: float  # the calendar's date at time 0
    date_grid: float  # points per time unit, to which dates are rounded
    grid: float  # the same for all other times; 0 where ties are not expected
    length: float
    end: float
    steps: int
    step_ends: Span  # if they are uneven
    detailed: int


class Batch:
    """Consecutive histories of one plant."""

    sim: Rows[Sim]
    live: Rows[int]
    pristine: Rows[int]
    words: int
    seed: np.uint64
    first: int
    count: int
    out: Rows[float]
    width: int
    written: int
    events: int


@cache
def dtype_of(kind: Any) -> np.dtype[Any]:
    if kind is int or get_origin(kind) is Rows:
        return np.dtype(np.int64)
    if kind in (float, np.uint64):
        return np.dtype(kind)
    return np.dtype([(name, dtype_of(inner)) for name, inner in kind.__annotations__.items()])
