"""What a plant of independent parts falls short of its demand: the law of each node's output, from the parts up."""

from collections import defaultdict

import numpy as np

from mcmaint.figures import Array
from mcmaint.formulas.structure import TooComplex
from mcmaint.model import output
from mcmaint.model.model import Model

_MOST_CELLS = 4_000_000
_MOST_LEVELS = 3000
Law = dict[float, Array]
"""By output, as a share of the demand's peak, its chance in each case. 0 stands for not working."""


def shortfall(model: Model, down: Array) -> Array:
    """By case, the shares of the benefit, of the demand and of the time that are missed."""
    file, structure = model.file, model.structure
    capacities = output.capacities(file, structure).tolist()
    laws: list[Law] = [{0.0: own, capacity: 1 - own} for own, capacity in zip(down, capacities, strict=False)]
    for node, assembly in enumerate(structure.assemblies, len(structure.parts)):
        members = [laws[member] for member in assembly.members]
        if node == structure.root and file.system.independent:
            laws.append(_one_at_random(members))
        elif output.adds_up(structure, node):
            laws.append(_sum(members, assembly.need, capacities[node]))
        else:
            laws.append(_least(members, capacities[node]))
    levels, chances = np.array(list(laws[-1])), np.array(list(laws[-1].values()))
    demands = np.array(file.system.demand.values)[:, None] / max(file.system.demand.values)
    short = np.where(demands - levels > 1e-9, demands - levels, 0)
    missed = [(short / np.where(demands, demands, 1)).mean(axis=0), short.sum(axis=0) / demands.sum()]
    return np.array([*missed, (short > 0).mean(axis=0)]) @ chances


def _one_at_random(members: list[Law]) -> Law:
    """Independent assets count equally, and each meets the demand on its own."""
    law: Law = defaultdict(lambda: np.zeros(1))
    for member in members:
        for level, chance in member.items():
            law[level] = law[level] + chance / len(members)
    return law


def _least(members: list[Law], capacity: float) -> Law:
    law: Law = {capacity: np.ones(1)}
    for member in members:
        merged: Law = defaultdict(lambda: np.zeros(1))
        for level, chance in law.items():
            for own, own_chance in member.items():
                merged[min(level, own)] = merged[min(level, own)] + chance * own_chance
        law = merged
    return law


def _sum(members: list[Law], need: int, capacity: float) -> Law:
    states = {(0, 0.0): np.ones(1)}  # by the number that work, up to the need, and their output
    for member in members:
        merged: dict[tuple[int, float], Array] = defaultdict(lambda: np.zeros(1))
        for (working, level), chance in states.items():
            for own, own_chance in member.items():
                state = min(working + (own > 0), need), min(round(level + own, 12), capacity)
                merged[state] = merged[state] + chance * own_chance
        states = merged
        if len(states) > _MOST_LEVELS or sum(map(len, states.values())) > _MOST_CELLS:
            raise TooComplex
    law: Law = defaultdict(lambda: np.zeros(1))
    for (working, level), chance in states.items():
        law[level * (working >= need)] = law[level * (working >= need)] + chance
    return law
