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
def _limits_output(sim: Sim, index: int, top: int) -> int:
    """What the node lacks of its full output, if that is felt all the way up; else 0."""
    node = sim.nodes[index]
    lacking = node.in_full - node.delivers
    while index != top and node.parent != NONE and node.delivers < node.in_full:
        group = sim.nodes[node.parent]
        if not group.adds_up and node.delivers > group.delivers:
            return 0
        index, node = node.parent, group
    return lacking if index == top and node.delivers < node.in_full else 0


@inlined
def _output_lost_to(sim: Sim, part: Part, top: int) -> float:
    lacking = float(_limits_output(sim, part.index, top))
    for link in range(part.stops.first, part.stops.end):
        lacking += _limits_output(sim, sim.links[link], top)
    return lacking


@inlined
def _blame(sim: Sim, index: int, failed: float, lost: float) -> None:
    sim.nodes[index].loss += lost
    sim.lost_to_failures += failed * lost


@compiled
def _share_out(sim: Sim, lost: float, top: int) -> None:
    """Among the parts that are down and limit the output, by the capacity that each takes away."""
    total, index = 0.0, sim.oldest_down
    while index != NONE:
        total, index = total + _output_lost_to(sim, sim.parts[index], top), sim.parts[index].later_down
    index = sim.oldest_down
    while index != NONE:
        part = sim.parts[index]
        own = lost * _output_lost_to(sim, part, top) / total if total else lost * (index == sim.oldest_down)
        _blame(sim, index, part.failed, own)
        index = part.later_down


@inlined
def _book_stretch(sim: Sim, top: int, demand: float, start: float, end: float, time: float) -> None:
    """A stretch with one demand, and this much open time. `top` is the system, or an independent asset."""
    node = sim.nodes[top]
    weight = 1.0 if top == sim.root else node.weight
    sim.demanded += weight * demand * time
    short = demand - node.delivers * (1 / PEAK)
    if short <= _ROUNDING or time <= 0:
        return
    sim.short += weight * short * time
    sim.short_time += weight * time
    if not sim.output_benefit:
        return
    rate = weight * sim.output_benefit * short / demand
    undersized = min(weight * sim.output_benefit * max(1 - node.in_full / PEAK / demand, 0.0), rate)
    sim.forgone += rate * time
    node.loss += undersized * time
    if seldom(sim.discount):
        sim.discounted[r.LOST_PRODUCTION] += rate * worth_while_open(sim, sim.hours, start, end)
    if top != sim.root and not node.working:
        _blame(sim, node.culprit, node.culprit_failed, (rate - undersized) * time)
    elif not sim.up:
        _blame(sim, sim.culprit, sim.culprit_failed, (rate - undersized) * time)
    elif rate > undersized and sim.oldest_down != sim.newest_down:
        _share_out(sim, (rate - undersized) * time, top)
    elif rate > undersized and sim.oldest_down != NONE:
        _blame(sim, sim.oldest_down, sim.parts[sim.oldest_down].failed, (rate - undersized) * time)


@compiled
def _book_seasons(sim: Sim, top: int, start: float, opened: float) -> None:
    steps = sim.demand.end - sim.demand.first
    phase = sim.epoch % (steps * sim.demand_step)
    step = int(np.floor((start + phase) / sim.demand_step))
    while start < sim.now:
        end = min(max((step + 1) * sim.demand_step - phase, start), sim.now)
        until = open_time(sim, sim.hours, end)
        _book_stretch(sim, top, sim.values[sim.demand.first + step % steps], start, end, until - opened)
        start, opened, step = end, until, step + 1


@inlined
def _book_until_now(sim: Sim, top: int) -> None:
    node = sim.nodes[top]
    start, opened = node.output_since, node.output_since_open
    node.output_since, node.output_since_open = sim.now, sim.open_now
    if seldom(sim.demand.end - sim.demand.first > 1):
        _book_seasons(sim, top, start, opened)
    else:
        _book_stretch(sim, top, 1.0, start, sim.now, sim.open_now - opened)


@compiled
def _book_asset_of(sim: Sim, index: int) -> None:
    while index != NONE and not sim.nodes[index].weight:
        index = sim.nodes[index].parent
    if index != NONE:
        _book_until_now(sim, index)


@inlined
def book_output(sim: Sim, part: Part) -> None:
    """Up to now, before this part goes down or comes up."""
    if seldom(sim.has_assets):
        _book_asset_of(sim, part.index)
        for link in range(part.stops.first, part.stops.end):
            _book_asset_of(sim, sim.links[link])
    else:
        _book_until_now(sim, sim.root)


@compiled
def book_all_output(sim: Sim) -> None:
    """Up to now, for a report."""
    for index in range(sim.components if sim.has_assets else 1):
        book_output(sim, sim.parts[index])
