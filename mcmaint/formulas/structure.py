"""From the chance that each part is down to the system's, if the parts are independent.

Nothing is subtracted from 1, so a chance of 1e-12 keeps its digits. Arrays have a row per part or member, and a column
for each case, such as a draw of the lives or a point in time.
"""

from typing import NamedTuple

import numpy as np

from mcmaint.figures import Array
from mcmaint.model.structure import Structure

_MOST_CELLS = 20_000_000
_MOST_DECISIONS = 20_000


class TooComplex(Exception):
    """The structure would take too long to work out."""


class Unavailability(NamedTuple):
    system: Array
    importance: Array
    """Birnbaum's, by part: the chance that the system is down if and only if that part is."""


def unavailability(structure: Structure, down: Array, worth: Array) -> Unavailability:
    """Sums of the nodes' chances of being down: one for each row of `worth`, which has a column per node.

    Standby groups count as if all their members operated.
    """
    parts = len(structure.parts)
    nodes = np.vstack([down, np.zeros((len(structure.assemblies), down.shape[1]))])
    within = []
    flat, flat_members, sizes = structure.flat_series
    if len(flat):  # a register has thousands of these
        logs = np.log1p(-np.minimum(down[flat_members], 1 - 1e-16))
        sums = np.add.reduceat(logs, np.cumsum(sizes) - sizes)
        nodes[flat] = -np.expm1(sums) + 0.0
    for node in sorted(set(range(parts, len(nodes))) - set(flat)):
        assembly = structure.assembly(node)
        members = list(assembly.members)
        if structure.paths and node == structure.root:
            members = _path_nodes(structure)
            nodes[node], importance = _any_path(structure.paths, members, nodes)
        elif len(members) == 1:
            nodes[node], importance = nodes[members[0]], np.ones((1, 1))
        else:
            nodes[node], importance = at_least(assembly.need, nodes[members])
        within.append((node, members, importance))
    importances = worth[..., None] + np.zeros_like(nodes)
    for node, members, importance in reversed(within):
        importances[:, members] += importances[:, node, None] * importance
    if len(flat):
        importances[:, flat_members] += importances[:, np.repeat(flat, sizes)] * np.exp(sums.repeat(sizes, 0) - logs)
    return Unavailability(worth @ nodes, importances[:, :parts])


def at_least(need: int, down: Array) -> Unavailability:
    """For a group that needs this many of its members."""
    count, cases = down.shape
    if need == count:
        with np.errstate(divide="ignore"):
            return Unavailability(-np.expm1(np.log1p(-down).sum(axis=0)) + 0.0, _products_of_others(1 - down))
    if need == 1:
        return Unavailability(down.prod(axis=0), _products_of_others(down))
    fatal = count - need + 1
    if count * fatal * cases > _MOST_CELLS:
        raise TooComplex
    before, after = _numbers_down(down, fatal), _numbers_down(down[::-1], fatal)[::-1]
    return Unavailability((before[:, -1] * down).sum(axis=0), (before * after[:, ::-1]).sum(axis=1))


def _products_of_others(values: Array) -> Array:
    ones = np.ones_like(values[:1])
    before, after = (
        np.cumprod(np.vstack([ones, values[:-1]]), axis=0),
        np.cumprod(np.vstack([ones, values[:0:-1]]), axis=0),
    )
    return np.asarray(before * after[::-1], float)


def _numbers_down(down: Array, fatal: int) -> Array:
    """By member, the chance that 0, 1, …, fatal − 1 of those before it are down."""
    chances = np.zeros((len(down), fatal, down.shape[1]))
    chances[0, 0] = 1
    for member, own in enumerate(down[:-1]):
        chances[member + 1] = chances[member] * (1 - own)
        chances[member + 1, 1:] += chances[member, :-1] * own
    return chances


def _path_nodes(structure: Structure) -> list[int]:
    nodes = list(dict.fromkeys(node for path in structure.paths for node in path))
    parts = [part for node in nodes for part in structure.parts_below(node)]
    if len(set(parts)) < len(parts) or len(nodes) > 300:  # a path names both a group and something inside it
        raise TooComplex
    return nodes


def _any_path(paths: list[tuple[int, ...]], nodes: list[int], down: Array) -> Unavailability:
    """By Shannon's decomposition, with equal remainders shared: a binary decision diagram."""
    Paths = frozenset[frozenset[int]]
    order, cases = {node: place for place, node in enumerate(nodes)}, down.shape[1]
    chances: dict[Paths, Array] = {frozenset(): np.ones(cases)}
    decisions: list[tuple[Paths, int, Paths, Paths]] = []

    def chance_down(rest: Paths) -> Array:
        if rest not in chances and frozenset() in rest:
            chances[rest] = np.zeros(cases)
        elif rest not in chances:
            if len(decisions) > min(_MOST_DECISIONS, _MOST_CELLS / cases):
                raise TooComplex
            node = min((node for path in rest for node in path), key=order.__getitem__)
            if_up, if_down = frozenset(path - {node} for path in rest), frozenset(p for p in rest if node not in p)
            chances[rest] = down[node] * chance_down(if_down) + (1 - down[node]) * chance_down(if_up)
            decisions.append((rest, node, if_up, if_down))
        return chances[rest]

    whole = frozenset(map(frozenset, paths))
    system, importance, reached = chance_down(whole), np.zeros((len(nodes), cases)), {whole: np.ones(cases)}
    for rest, node, if_up, if_down in reversed(decisions):
        importance[order[node]] += reached[rest] * (chances[if_down] - chances[if_up])
        reached[if_up] = reached.get(if_up, 0.0) + reached[rest] * (1 - down[node])
        reached[if_down] = reached.get(if_down, 0.0) + reached[rest] * down[node]
    return Unavailability(system, importance)


def is_series(structure: Structure) -> bool:
    """Whether the system needs every part."""
    return (
        len(structure.needed_parts) == len(structure.parts)
        and len(structure.paths) <= 1
        and all(
            assembly.need >= len(assembly.members)
            for assembly in structure.assemblies[: -1 if structure.paths else None]
        )
    )
