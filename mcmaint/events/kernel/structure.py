"""From a part's state to the system's: groups, standby, paths and `stops`."""

from mcmaint.events.kernel.blame import pass_blame, pass_own_blames
from mcmaint.events.kernel.hours import next_opening
from mcmaint.events.kernel.money import book_downtime, book_own_downtime
from mcmaint.events.kernel.native import compiled, inlined, seldom
from mcmaint.events.kernel.output import book_output, update_flow, update_flows
from mcmaint.events.kernel.queues import cancel, first, post
from mcmaint.events.kernel.wear import hold, set_idle
from mcmaint.events.records import NONE, Node, Part, Sim, Standby


@compiled
def _set_active(sim: Sim, standby: Standby, index: int, active: int) -> None:
    """Put a member of a standby group to work, or make it idle."""
    member = sim.nodes[index]
    member.active = active
    if active:
        post(sim, standby.active, member.rank, float(standby.active.size - member.rank), index)
    else:
        cancel(sim, standby.active, member.rank)
    for link in range(member.parts.first, member.parts.end):
        set_idle(sim, sim.parts[sim.links[link]], -1 if active else 1)
    if sim.has_output:
        update_flow(sim, member)


@compiled
def _switch_over(sim: Sim, group: Node, index: int) -> None:
    """A member has started or stopped working: keep the first `duty` working members active."""
    standby, member = sim.standbys[group.standby], sim.nodes[index]
    if member.working:
        idle = first(sim, standby.active).ticket if group.margin > standby.extra else NONE
        if idle != NONE and sim.nodes[idle].rank < member.rank:
            idle = index
        else:
            _set_active(sim, standby, index, 1)
            if idle != NONE:
                _set_active(sim, standby, idle, 0)
        if idle != NONE:
            post(sim, standby.waiting, sim.nodes[idle].rank, float(sim.nodes[idle].rank), idle)
        return
    if member.active:
        _set_active(sim, standby, index, 0)
        if group.margin < standby.extra:
            return
        index = first(sim, standby.waiting).ticket
        _set_active(sim, standby, index, 1)
    cancel(sim, standby.waiting, sim.nodes[index].rank)


@inlined
def _crosses(node: Node, change: int) -> bool:
    """Count one member more or less as working. True if the node's own state changes."""
    node.margin += change
    return (node.margin >= 0) != node.working


@compiled
def _flip_priced(sim: Sim, node: Node) -> None:
    if node.working:
        book_own_downtime(sim, node)
        return
    node.priced_since, node.priced_open = sim.now, sim.open_now
    node.culprit, node.culprit_failed = sim.acting, sim.acting_failed
    if node.weight:  # an independent asset
        node.stop_pending = sim.hours != NONE and not node.by_failure and next_opening(sim, sim.hours) > sim.now
        sim.stops += node.weight * (1 - node.stop_pending)
        sim.breakdowns += node.by_failure
        sim.went_down = 1 + node.ripe_queue


@inlined
def _flip(sim: Sim, node: Node) -> None:
    node.working = 1 - node.working
    if node.working:
        node.lost += sim.open_now - node.since
        node.broken += node.by_failure * (sim.open_now - node.since)
    else:
        node.since, node.by_failure = sim.open_now, sim.acting_failed
        node.stops += 1
        node.breakdowns += sim.acting_failed
    if seldom(node.priced):
        _flip_priced(sim, node)


@compiled
def _update_paths(sim: Sim, node: Node, change: int) -> None:
    for link in range(node.paths.first, node.paths.end):
        path = sim.nodes[sim.links[link]]
        if _crosses(path, change):
            _flip(sim, path)
            if _crosses(sim.nodes[sim.root], change):
                _flip(sim, sim.nodes[sim.root])


@inlined
def block(sim: Sim, part: Part, change: int) -> None:
    """Add or remove one reason for not working, and pass the news up the tree as far as it changes anything."""
    part.blocks += change
    hold(sim, part, change)
    index = part.index
    node = sim.nodes[index]
    changed = (part.blocks == 0) != node.working
    while changed:
        _flip(sim, node)
        if seldom(node.paths.end):
            _update_paths(sim, node, -change)
        if node.parent == NONE:
            break
        group = sim.nodes[node.parent]
        changed = _crosses(group, -change)
        if seldom(group.standby != NONE):
            _switch_over(sim, group, index)
        index, node = node.parent, group
    if sim.has_output:
        update_flows(sim, sim.nodes[part.index])


@compiled
def _block_stopped(sim: Sim, part: Part, change: int) -> None:
    for link in range(part.stops.first, part.stops.end):
        block(sim, sim.parts[sim.links[link]], change)


@inlined
def go_down(sim: Sim, part: Part) -> None:
    if sim.has_output:
        book_output(sim, part)
    sim.acting, sim.acting_failed = part.index, 1.0 if part.failed else 0.0
    part.down = 1
    part.earlier_down, part.later_down = sim.newest_down, NONE
    if sim.newest_down == NONE:
        sim.oldest_down = part.index
    else:
        sim.parts[sim.newest_down].later_down = part.index
    sim.newest_down = part.index
    if part.on_uptime:
        cancel(sim, sim.wearing, part.leaf)
    block(sim, part, 1)
    if seldom(part.stops.end):
        _block_stopped(sim, part, 1)
    if sim.up and not sim.nodes[sim.root].working:
        sim.up, sim.running, sim.went_down = 0, 1 - sim.suspends, sim.has_opportunities
        sim.down_since, sim.down_since_open = sim.now, sim.open_now
        sim.culprit, sim.culprit_failed = part.index, part.failed
        # Work that begins and ends in closed time stops nothing.
        if sim.hours != NONE:
            sim.stop_pending = not part.failed and next_opening(sim, sim.hours) > sim.now
            sim.stops -= sim.stop_pending
        sim.stops += 1
        sim.breakdowns += sim.acting_failed


@inlined
def come_up(sim: Sim, part: Part) -> None:
    sim.acting, part.down = part.index, 0
    if part.earlier_down == NONE:
        sim.oldest_down = part.later_down
    else:
        sim.parts[part.earlier_down].later_down = part.later_down
    if part.later_down == NONE:
        sim.newest_down = part.earlier_down
    else:
        sim.parts[part.later_down].earlier_down = part.earlier_down
    block(sim, part, -1)
    if seldom(part.stops.end):
        _block_stopped(sim, part, -1)
    if seldom(sim.has_priced_nodes):
        pass_own_blames(sim, part)
    if sim.up:
        return
    if sim.nodes[sim.root].working:
        book_downtime(sim)
        sim.up = sim.running = 1
    else:
        pass_blame(sim)
