"""Money spent, and the trace."""

import math

from mcmaint.events import records as r
from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.records import Job, Part, Sim


@inlined
def note(sim: Sim, node: int, what: int, job: int) -> None:
    if sim.traced < sim.trace_room:
        happening = sim.trace[sim.traced]
        happening.time, happening.node, happening.what = sim.now, node, what
        happening.job, happening.system_up = job, sim.up
        sim.traced += 1


@compiled
def discounted_span(sim: Sim, since: float) -> float:
    """The present value of one unit of money per time unit, from then to now."""
    return math.exp(-sim.discount * since) * -math.expm1(-sim.discount * (sim.now - since)) / sim.discount


@inlined
def pay(sim: Sim, node: int, category: int, amount: float) -> None:
    if amount:
        sim.nodes[node].cost += amount
        sim.spent[category] += amount
        if sim.discount:
            sim.discounted[category] += amount * math.exp(-sim.discount * sim.now)


@inlined
def pay_since(sim: Sim, node: int, category: int, rate: float, since: float) -> None:
    if rate and since < sim.now:
        sim.nodes[node].cost += rate * (sim.now - since)
        sim.spent[category] += rate * (sim.now - since)
        if sim.discount:
            sim.discounted[category] += rate * discounted_span(sim, since)


@compiled
def bill_time(sim: Sim, part: Part, job: Job) -> None:
    """The job's running costs up to now."""
    if job.kind == r.CORRECTIVE:
        sim.corrective += (job.cost_rate + part.working * job.labour_rate) * (sim.now - part.billed_until)
    if part.working:
        pay_since(sim, part.index, r.LABOUR, job.labour_rate, part.billed_until)
    if part.working or job.kind == r.CORRECTIVE:
        pay_since(sim, part.index, r.TIME, job.cost_rate, part.billed_until)
    part.billed_until = sim.now


@compiled
def bill_start(sim: Sim, part: Part, job: Job) -> None:
    bill_time(sim, part, job)
    if job.kind == r.CORRECTIVE:
        sim.corrective += job.fixed_cost + job.parts_cost + job.damage_cost + job.callout_fee
    pay(sim, part.index, r.FIXED, job.fixed_cost)
    pay(sim, part.index, r.PARTS, job.parts_cost)
    pay(sim, part.index, r.DAMAGE, job.damage_cost)
    pay(sim, part.index, r.CALLOUT, job.callout_fee)


@inlined
def book_downtime(sim: Sim) -> None:
    """The system's downtime up to now, blamed on the current culprit."""
    sim.down += sim.now - sim.down_since
    sim.nodes[sim.culprit].blame += sim.now - sim.down_since
    sim.corrective += sim.culprit_failed * sim.benefit * (sim.now - sim.down_since)
    if sim.discount:
        sim.discounted[r.LOST_PRODUCTION] += sim.benefit * discounted_span(sim, sim.down_since)
    sim.down_since = sim.now
