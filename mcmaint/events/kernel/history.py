"""One history from start to report, and a batch of them."""

import numpy as np

from mcmaint.events import records as r
from mcmaint.events.kernel import queues as q
from mcmaint.events.kernel.hours import open_time, set_phase
from mcmaint.events.kernel.loop import run_until
from mcmaint.events.kernel.money import bill_time, book_downtime, book_own_downtime, pay, pay_since, pay_while_open
from mcmaint.events.kernel.native import batch_at, compiled, inlined
from mcmaint.events.kernel.output import book_all_output
from mcmaint.events.kernel.planning import next_date
from mcmaint.events.kernel.resources import change_busy, change_shelf, reorder
from mcmaint.events.kernel.sampling import count_up_to, scramble, uniform
from mcmaint.events.kernel.structure import block
from mcmaint.events.kernel.wear import begin_life
from mcmaint.events.records import NONE, Batch, Part, Sim, Stream

_CATEGORIES, _STEP_WIDTH = len(r.CATEGORIES), len(r.STEP_FIELDS)


@compiled
def _smooth_random(stream: Stream) -> float:
    """A sum of four uniforms: spread over a few cycles, it leaves no trace of their phase."""
    total = 0.0
    for _ in range(4):
        total += uniform(stream)
    return total


@compiled
def _take_plausible_life(sim: Sim, part: Part, turn: int) -> float:
    """Histories take the draws in turn, so that all count alike. Gives the draw's mean over the typical one."""
    draws = (part.plausible_lives.end - part.plausible_lives.first) // r.PLAUSIBLE_WIDTH
    at, life = part.plausible_lives.first + turn % draws * r.PLAUSIBLE_WIDTH, part.life
    life.family, life.a, life.b, life.c = (
        int(sim.values[at]),
        sim.values[at + 1],
        sim.values[at + 2],
        sim.values[at + 3],
    )
    life.values.first, life.values.end = int(sim.values[at + 4]), int(sim.values[at + 5])
    return sim.values[at + 6]


@compiled
def _start_mid_life(sim: Sim, part: Part, relative_life: float) -> None:
    """For the long run: start at an age drawn from the stationary law, after a random pause."""
    stream = sim.streams[part.streams + r.START]
    knots = (part.start_ages.end - part.start_ages.first) // 2
    if knots:
        share = uniform(stream)
        above = count_up_to(sim, part.start_ages.first, part.start_ages.first + knots - 1, share)
        weight = (share - sim.values[above - 1]) / (sim.values[above] - sim.values[above - 1])
        part.age = (1 - weight) * sim.values[above + knots - 1] + weight * sim.values[above + knots]
        part.age *= relative_life if part.age_interval == q.NEVER else 1.0
        part.count = part.age * part.time_per_age
    part.holds += 1
    q.borrow_leaf(sim, part.stagger * _smooth_random(stream), q.WAKE + (part.index << q.OWNER))


@compiled
def _begin(sim: Sim, history: np.uint64, turn: int) -> None:
    """Parts are laid out as stopped. Releasing them one by one sets up the tree by the ordinary rules."""
    for index in range(sim.stream_count):
        sim.streams[index].state, sim.streams[index].left = scramble(sim.stream_keys[index] ^ history), 0
    # Calendars that drift past each other must be met in every relative phase. A whole number keeps whole dates exact.
    sim.epoch = sim.epoch_span * uniform(sim.streams[sim.stream_count - 1])
    sim.epoch = np.floor(sim.epoch) if sim.epoch_span > 1e6 else sim.epoch
    for index in range(sim.calendar_count):
        set_phase(sim, sim.calendars[index])
    for index in range(sim.owners):
        part = sim.parts[index]
        relative_life = _take_plausible_life(sim, part, turn) if part.plausible_lives.end else 1.0
        if part.starts_mid_life:
            _start_mid_life(sim, part, relative_life)
        if index < sim.components:
            begin_life(sim, part)
        pay(sim, index, r.SENSORS, part.install_cost)
        next_date(sim, part, part.calendar, q.CALENDAR_DUE)
        next_date(sim, part, part.inspections, q.INSPECTION)
        next_date(sim, part, part.tests, q.TEST)
    for index in range(sim.owners):
        block(sim, sim.parts[index], -1)
    for index in range(sim.root + 1 if sim.has_output else 0):
        sim.nodes[index].in_full = sim.nodes[index].delivers
    sim.begun = 1
    for index in range(sim.store_count):
        reorder(sim, sim.stores[index])


@compiled
def _settle(sim: Sim) -> None:
    """Bring every running cost and tally up to now."""
    if not sim.up:
        book_downtime(sim)
    if sim.has_output:
        book_all_output(sim)
    for index in range(sim.root):
        if sim.nodes[index].priced and not sim.nodes[index].working:
            book_own_downtime(sim, sim.nodes[index])
    for index in range(sim.owners):
        part = sim.parts[index]
        pay_since(sim, index, r.SENSORS, part.monitoring_rate, sim.settled_at)
        if part.job != NONE:
            bill_time(sim, part, sim.jobs[part.job])
    for index in range(sim.crew_count):
        crew = sim.crews[index]
        change_busy(crew, 0, open_time(sim, crew.hours, sim.now))
        pay_since(sim, crew.node, r.CONTRACT, crew.contract_rate, sim.settled_at)
        pay_while_open(sim, crew.node, r.LABOUR, crew.wage_rate * crew.size, crew.hours, sim.settled_at)
    for index in range(sim.store_count):
        change_shelf(sim, sim.stores[index], 0)
    sim.settled_at = sim.now


@inlined
def _put(batch: Batch, value: float) -> None:
    """Tallies count from the end of the warm-up: what they held then is subtracted."""
    batch.out[batch.written] = value - batch.out[batch.written]
    batch.written += 1


@compiled
def _report_step(sim: Sim, batch: Batch) -> None:
    cost = discounted = 0.0
    for category in range(_CATEGORIES):
        cost += sim.spent[category]
        discounted += sim.discounted[category]
    for value in (sim.down, cost, discounted, sim.stops, sim.breakdowns, sim.lost_to_failures, sim.open_now):
        _put(batch, value)
    has_failed = min(sim.breakdowns + sim.has_failed, 1.0)
    for value in (
        sim.forgone + sim.benefit * sim.down,
        sim.penalty,
        sim.short,
        sim.demanded,
        sim.short_time,
        has_failed,
    ):
        _put(batch, value)
    for value in (
        sim.by_kind[r.CORRECTIVE],
        sim.by_kind[r.PREVENTIVE] + sim.by_kind[r.SHUTDOWN],
        sim.by_kind[r.PREDICTIVE],
    ):
        _put(batch, value)


@compiled
def _report_details(sim: Sim, batch: Batch) -> None:
    for category in range(_CATEGORIES):
        for value in (sim.spent[category], sim.discounted[category]):
            _put(batch, value)
    for index in range(sim.tree_size):
        node = sim.nodes[index]
        ongoing = 0.0 if node.working else sim.open_now - node.since
        for value in (node.lost + ongoing, node.stops, node.failures, node.planned, node.cost, node.blame):
            _put(batch, value)
        for value in (node.loss + sim.benefit * node.blame, node.breakdowns, node.broken + node.by_failure * ongoing):
            _put(batch, value)
    for index in range(sim.crew_count):
        crew = sim.crews[index]
        for value in (crew.busy_time, crew.jobs, crew.waited, crew.since, crew.repairing):
            _put(batch, value)
    for index in range(sim.store_count):
        store = sim.stores[index]
        for value in (store.shelf_time, store.failures, store.failures_short, store.planned, store.planned_short):
            _put(batch, value)
        for value in (store.used, min(store.failures_short + store.planned_short, 1.0)):
            _put(batch, value)


@compiled
def _run_history(sim: Sim, batch: Batch, row: int) -> int:
    history = scramble(batch.seed + scramble(np.uint64(batch.first + row + 1)))
    _begin(sim, history, int(np.int64(batch.seed >> np.uint64(40))) + batch.first + row)
    start = sim.warm_up + sim.warm_up_spread * _smooth_random(sim.streams[sim.stream_count - 1])
    sim.end = q.on_grid(start + sim.length, sim.grid)
    for step in range(0 if start else 1, sim.steps + 1):
        date = start + sim.length * step / sim.steps if step < sim.steps else sim.end
        if sim.step_ends.end and 0 < step < sim.steps:
            date = sim.values[sim.step_ends.first + step - 1]
        status = run_until(sim, date)
        if status != r.FINISHED:
            return status
        # The clock is put back afterwards, so that reporting cannot disturb the rounding of event times.
        last_event, last_open = sim.now, sim.open_now
        sim.now, sim.open_now = date, open_time(sim, sim.hours, date)
        _settle(sim)
        batch.written = row * batch.width + step * _STEP_WIDTH
        _report_step(sim, batch)
        if sim.detailed and (step == 0 or step == sim.steps):
            batch.written = row * batch.width + (sim.steps + 1) * _STEP_WIDTH
            _report_details(sim, batch)
        sim.now, sim.open_now = last_event, last_open
    return r.CANCELLED if sim.cancel[0] else r.FINISHED


@compiled
def run_batch(address: int) -> int:
    batch = batch_at(address)
    live, pristine = batch.live, batch.pristine
    for row in range(batch.count):
        for word in range(batch.words):
            live[word] = pristine[word]
        status = _run_history(batch.sim[0], batch, row)
        batch.events += batch.sim[0].events
        if status != r.FINISHED:
            return status
    return r.FINISHED
