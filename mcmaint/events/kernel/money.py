"""Money spent, and the trace."""

import math

from mcmaint.events import records as r
from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.records import Job, Part, Sim

_SMALL = 0.01


@inlined
def note(sim: Sim, node: int, what: int, job: int) -> None:
    if sim.traced < sim.trace_room:
        happening = sim.trace[sim.traced]
        happening.time, happening.node, happening.what = sim.now, node, what
        happening.job, happening.system_up = job, sim.up
        sim.traced += 1


@inlined
def _growth(x: float) -> float:
    """(exp(x) − 1) / x for a small x."""
    return 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720)))))


@inlined
def _worth(sim: Sim) -> float:
    """The present value of one unit of money spent now, by a series around a recent exact value."""
    if not sim.discount:
        return 1.0
    x = sim.discount * (sim.worth_at - sim.now)
    if abs(x) < _SMALL:
        return sim.worth * (1 + x * _growth(x))
    sim.worth_at, sim.worth = sim.now, math.exp(-sim.discount * sim.now)
    return sim.worth


@inlined
def _worth_since(sim: Sim, since: float) -> float:
    """The present value of one unit of money per time unit, from then to now."""
    x = sim.discount * (sim.now - since)
    if x < _SMALL:
        return _worth(sim) * (sim.now - since) * _growth(x)
    return (math.exp(-sim.discount * since) - _worth(sim)) / sim.discount


@inlined
def _book(sim: Sim, node: int, category: int, price: float, quantity: float, discounted: float) -> None:
    sim.nodes[node].cost += price * quantity
    sim.spent[category] += price * quantity
    sim.discounted[category] += price * discounted


@compiled
def pay(sim: Sim, node: int, category: int, amount: float) -> None:
    _book(sim, node, category, amount, 1.0, _worth(sim))


@compiled
def pay_since(sim: Sim, node: int, category: int, rate: float, since: float) -> None:
    if rate:
        _book(sim, node, category, rate, sim.now - since, _worth_since(sim, since))


@compiled
def bill_time(sim: Sim, part: Part, job: Job) -> None:
    """The job's running costs up to now. A planned job has none while it waits."""
    corrective = job.kind == r.CORRECTIVE
    labour, other = job.labour_rate * part.working, job.cost_rate * (part.working | corrective)
    time, discounted = sim.now - part.billed_until, _worth_since(sim, part.billed_until)
    _book(sim, part.index, r.LABOUR, labour, time, discounted)
    _book(sim, part.index, r.TIME, other, time, discounted)
    sim.corrective += corrective * (labour + other) * time
    part.billed_until = sim.now


@compiled
def bill_start(sim: Sim, part: Part, job: Job) -> None:
    bill_time(sim, part, job)
    worth = _worth(sim)
    _book(sim, part.index, r.FIXED, job.fixed_cost, 1.0, worth)
    _book(sim, part.index, r.PARTS, job.parts_cost, 1.0, worth)
    _book(sim, part.index, r.DAMAGE, job.damage_cost, 1.0, worth)
    _book(sim, part.index, r.CALLOUT, job.callout_fee, 1.0, worth)
    sim.corrective += (job.kind == r.CORRECTIVE) * (job.fixed_cost + job.parts_cost + job.damage_cost + job.callout_fee)


@inlined
def book_downtime(sim: Sim) -> None:
    """The system's downtime up to now, blamed on the current culprit."""
    sim.down += sim.now - sim.down_since
    sim.nodes[sim.culprit].blame += sim.now - sim.down_since
    sim.corrective += sim.culprit_failed * sim.benefit * (sim.now - sim.down_since)
    if sim.discount:
        sim.discounted[r.LOST_PRODUCTION] += sim.benefit * _worth_since(sim, sim.down_since)
    sim.down_since = sim.now
