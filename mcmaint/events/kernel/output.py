"""Partial output: what each node delivers, what the system falls short of the demand, and who is to blame."""

import numpy as np

from mcmaint.events import records as r
from mcmaint.events.kernel.hours import open_time, worth_while_open
from mcmaint.events.kernel.native import compiled, float_of, inlined, seldom
from mcmaint.events.kernel.queues import first, post
from mcmaint.events.records import NONE, PEAK, Node, Part, Sim

_ROUNDING = 1e-9


@inlined
def _deliver(sim: Sim, node: Node, delivers: int) -> None:
    """Set what the node delivers, and tell its group."""
    node.delivers = delivers
    if node.parent != NONE:
        group = sim.nodes[node.parent]
        if node.limiter_leaf != NONE:
            post(sim, group.limiters, node.limiter_leaf, float_of(delivers), 0)  # the key is the flow itself
        if group.adds_up:
            flow = delivers if group.standby == NONE else delivers * node.active
            group.supply += flow - node.flow
            node.flow = flow


@inlined
def update_flow(sim: Sim, node: Node) -> None:
    delivers = node.capacity * node.working
    if node.adds_up:
        delivers = min(delivers, node.supply)
    elif node.limiters.size:
        delivers = min(delivers, first(sim, node.limiters).key)
    _deliver(sim, node, delivers)


@inlined
def update_flows(sim: Sim, node: Node) -> None:
    """From a part's node up to the system."""
    _deliver(sim, node, node.capacity * node.working)
    while node.parent != NONE:
        node = sim.nodes[node.parent]
        update_flow(sim, node)
    root = sim.nodes[sim.root]
    if seldom(not root.adds_up and not root.limiters.size):  # paths do not lead up to it
        update_flow(sim, root)


@compiled
def _limits_output(sim: Sim, index: int) -> int:
    """What the node lacks of its full output, if that is felt all the way up; else 0."""
    node = sim.nodes[index]
    lacking = node.in_full - node.delivers
    while node.parent != NONE and node.delivers < node.in_full:
        group = sim.nodes[node.parent]
        if not group.adds_up and node.delivers > group.delivers:
            return 0
        index, node = node.parent, group
    return lacking if index == sim.root and node.delivers < node.in_full else 0


@inlined
def _output_lost_to(sim: Sim, part: Part) -> float:
    lacking = float(_limits_output(sim, part.index))
    for link in range(part.stops.first, part.stops.end):
        lacking += _limits_output(sim, sim.links[link])
    return lacking


@inlined
def _blame(sim: Sim, index: int, failed: int, lost: float) -> None:
    sim.nodes[index].loss += lost
    sim.lost_to_failures += failed * lost


@compiled
def _share_out(sim: Sim, lost: float) -> None:
    """Among the parts that are down and limit the output, by the capacity that each takes away."""
    total, index = 0.0, sim.oldest_down
    while index != NONE:
        total, index = total + _output_lost_to(sim, sim.parts[index]), sim.parts[index].later_down
    index = sim.oldest_down
    while index != NONE:
        part = sim.parts[index]
        own = lost * _output_lost_to(sim, part) / total if total else lost * (index == sim.oldest_down)
        _blame(sim, index, part.failed, own)
        index = part.later_down


@inlined
def _book_stretch(sim: Sim, demand: float, start: float, end: float, time: float) -> None:
    """A stretch with one demand, and this much open time."""
    root = sim.nodes[sim.root]
    sim.demanded += demand * time
    short = demand - root.delivers * (1 / PEAK)
    if short <= _ROUNDING or time <= 0:
        return
    sim.short += short * time
    sim.short_time += time
    if not sim.output_benefit:
        return
    rate = sim.output_benefit * short / demand
    undersized = min(sim.output_benefit * max(1 - root.in_full / PEAK / demand, 0.0), rate)
    sim.forgone += rate * time
    root.loss += undersized * time
    if seldom(sim.discount):
        sim.discounted[r.LOST_PRODUCTION] += rate * worth_while_open(sim, sim.hours, start, end)
    if not sim.up:
        _blame(sim, sim.culprit, sim.culprit_failed, (rate - undersized) * time)
    elif rate > undersized and sim.oldest_down != sim.newest_down:
        _share_out(sim, (rate - undersized) * time)
    elif rate > undersized and sim.oldest_down != NONE:
        _blame(sim, sim.oldest_down, sim.parts[sim.oldest_down].failed, (rate - undersized) * time)


@compiled
def _book_seasons(sim: Sim, start: float, opened: float) -> None:
    steps = sim.demand.end - sim.demand.first
    phase = sim.epoch % (steps * sim.demand_step)
    step = int(np.floor((start + phase) / sim.demand_step))
    while start < sim.now:
        end = min(max((step + 1) * sim.demand_step - phase, start), sim.now)
        until = open_time(sim, sim.hours, end)
        _book_stretch(sim, sim.values[sim.demand.first + step % steps], start, end, until - opened)
        start, opened, step = end, until, step + 1


@inlined
def book_output(sim: Sim) -> None:
    """Up to now, before a part goes down or comes up."""
    start, opened = sim.output_since, sim.output_since_open
    sim.output_since, sim.output_since_open = sim.now, sim.open_now
    if seldom(sim.demand.end - sim.demand.first > 1):
        _book_seasons(sim, start, opened)
    else:
        _book_stretch(sim, 1.0, start, sim.now, sim.open_now - opened)
