"""What the structure is worth: capacities against the demand, and the price of each node's downtime."""

import numpy as np

from mcmaint.figures import Array
from mcmaint.model.schema import ModelFile
from mcmaint.model.structure import Structure


def has_partial_output(file: ModelFile) -> bool:
    """Whether output follows from more than the system being up or down."""
    limited = any(each.capacity for each in file.parts_and_groups)
    return limited or len(file.system.demand.values) > 1


def capacities(file: ModelFile, structure: Structure) -> Array:
    """By node, as shares of the demand's peak, and at most that."""
    peak = max(file.system.demand.values)
    given = [keys.capacity if keys else None for keys in structure.node_keys]
    shares = np.array([each.amount / (1 if each.is_share else peak) if each else 1.0 for each in given])
    return np.minimum(shares, 1)


def adds_up(structure: Structure, node: int) -> bool:
    """Whether a group delivers the sum of its members, and not the least of them."""
    assembly = structure.assembly(node)
    return assembly.need < len(assembly.members)


def full_output(file: ModelFile, structure: Structure) -> float:
    """As a share of the demand's peak, with everything working."""
    delivers = capacities(file, structure)
    for node, assembly in enumerate(structure.assemblies, len(structure.parts)):
        members = delivers[list(assembly.members[: assembly.duty if assembly.standby else None])]
        delivers[node] = min(delivers[node], members.sum() if adds_up(structure, node) else members.min(initial=1))
    return float(delivers @ availability_weights(file, structure))


def downtime_costs(structure: Structure) -> Array:
    """By node."""
    return np.array([keys.downtime_cost if keys else 0.0 for keys in structure.node_keys])


def availability_weights(file: ModelFile, structure: Structure) -> Array:
    """By node, its share in the system's availability and output."""
    weights = np.zeros(structure.root + 1)
    nodes = list(structure.assembly(structure.root).members) if file.system.independent else [structure.root]
    weights[nodes] = 1 / len(nodes)
    return weights
