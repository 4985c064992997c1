"""Money spent, and the trace."""

import math

from mcmaint.events import records as r
from mcmaint.events.kernel.hours import is_rounding, open_time, worth_while_open
from mcmaint.events.kernel.native import compiled, inlined, seldom
from mcmaint.events.records import NONE, Job, Node, Part, Sim

_SMALL = 0.01


@inlined
def note(sim: Sim, node: int, what: int, job: int) -> None:
    if seldom(sim.traced < sim.trace_room):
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
def pay_while_open(sim: Sim, node: int, category: int, rate: float, calendar: int, since: float) -> float:
    """Gives the open time that was paid for."""
    time = -open_time(sim, calendar, since) + open_time(sim, calendar, sim.now)
    _book(sim, node, category, rate, time, worth_while_open(sim, calendar, since, sim.now) if sim.discount else time)
    return time


@compiled
def bill_time(sim: Sim, part: Part, job: Job) -> None:
    """The job's running costs up to now. A planned job has none while it waits."""
    corrective = job.kind == r.CORRECTIVE
    labour, other = job.labour_rate * part.working, job.cost_rate * (part.working | corrective)
    time, discounted = sim.now - part.billed_until, _worth_since(sim, part.billed_until)
    worked = time
    if job.hours != NONE and part.working and labour:
        worked = pay_while_open(sim, part.index, r.LABOUR, labour, job.hours, part.billed_until)
    else:
        _book(sim, part.index, r.LABOUR, labour, time, discounted)
    _book(sim, part.index, r.TIME, other, time, discounted)
    sim.by_kind[job.kind] += labour * worked + other * time
    part.billed_until = sim.now


@compiled
def bill_start(sim: Sim, part: Part, job: Job) -> None:
    bill_time(sim, part, job)
    worth = _worth(sim)
    _book(sim, part.index, r.FIXED, job.fixed_cost, 1.0, worth)
    _book(sim, part.index, r.PARTS, job.parts_cost, 1.0, worth)
    _book(sim, part.index, r.DAMAGE, job.damage_cost, 1.0, worth)
    _book(sim, part.index, r.CALLOUT, job.callout_fee, 1.0, worth)
    sim.by_kind[job.kind] += job.fixed_cost + job.parts_cost + job.damage_cost + job.callout_fee


@compiled
def _discount_loss(sim: Sim, rate: float, since: float) -> None:
    worth = _worth_since(sim, since) if sim.hours == NONE else worth_while_open(sim, sim.hours, since, sim.now)
    sim.discounted[r.LOST_PRODUCTION] += rate * worth


@inlined
def book_downtime(sim: Sim) -> None:
    """The system's downtime up to now, blamed on the current culprit."""
    time = sim.open_now - sim.down_since_open
    sim.down += time
    sim.nodes[sim.culprit].blame += time
    if sim.culprit_failed:
        sim.lost_to_failures += sim.benefit * time
    if sim.stop_pending and not is_rounding(sim, sim.hours, time):
        sim.stops, sim.stop_pending = sim.stops + 1, 0
    if sim.discount:
        _discount_loss(sim, sim.benefit, sim.down_since)
    sim.down_since, sim.down_since_open = sim.now, sim.open_now


@compiled
def book_own_downtime(sim: Sim, node: Node) -> None:
    """That of a node with a cost of downtime, or of an independent asset; blamed on its culprit."""
    time, culprit = sim.open_now - node.priced_open, sim.nodes[node.culprit]
    lost = (node.downtime_cost + node.benefit) * time
    sim.down += node.weight * time
    sim.forgone += node.benefit * time
    sim.penalty += node.downtime_cost * time
    sim.lost_to_failures += node.culprit_failed * lost
    if node.stop_pending and not is_rounding(sim, sim.hours, time):
        sim.stops, node.stop_pending = sim.stops + node.weight, 0
    culprit.blame += node.weight * time
    culprit.loss += lost
    if sim.discount:
        _discount_loss(sim, node.downtime_cost + node.benefit, node.priced_since)
    node.priced_since, node.priced_open = sim.now, sim.open_now
