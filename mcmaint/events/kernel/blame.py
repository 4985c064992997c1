"""Who is to blame when the part that stopped the system, an asset or a priced group no longer keeps it down."""

from mcmaint.events.kernel.money import book_downtime, book_own_downtime
from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.records import NONE, Part, Sim


@inlined
def _reaches(sim: Sim, index: int, top: int) -> bool:
    while index != NONE and not sim.nodes[index].working:
        if index == top or (top == sim.root and sim.nodes[index].paths.end):
            return True
        index = sim.nodes[index].parent
    return False


@compiled
def _keeps_down(sim: Sim, part: Part, top: int) -> bool:
    if not part.down:
        return False
    found, link = _reaches(sim, part.index, top), part.stops.first
    while not found and link < part.stops.end:
        found = _reaches(sim, sim.links[link], top)
        link += 1
    return found


@inlined
def _oldest_fault(sim: Sim, top: int) -> Part:
    part = sim.parts[sim.oldest_down]
    while part.later_down != NONE and not _keeps_down(sim, part, top):
        part = sim.parts[part.later_down]
    return part


@compiled
def pass_blame(sim: Sim) -> None:
    """The system is still down. If the culprit no longer keeps it so, blame the oldest fault that does."""
    if _keeps_down(sim, sim.parts[sim.culprit], sim.root):
        return
    book_downtime(sim)
    part = _oldest_fault(sim, sim.root)
    sim.culprit, sim.culprit_failed = part.index, part.failed
    sim.has_failed |= part.failed


@compiled
def _pass_blame_above(sim: Sim, index: int) -> None:
    while index != NONE:
        node = sim.nodes[index]
        if node.priced and not node.working and not _keeps_down(sim, sim.parts[node.culprit], index):
            book_own_downtime(sim, node)
            part = _oldest_fault(sim, index)
            node.culprit, node.culprit_failed = part.index, part.failed
            sim.has_failed |= part.failed if node.weight else 0
        index = node.parent


@compiled
def pass_own_blames(sim: Sim, part: Part) -> None:
    """The same for each asset, and each node with a cost of downtime, that stays down as this part comes up."""
    _pass_blame_above(sim, part.index)
    for link in range(part.stops.first, part.stops.end):
        _pass_blame_above(sim, sim.links[link])
