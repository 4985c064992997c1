"""The records of the tree: who needs whom, what each node delivers, and what its downtime costs."""

from typing import Any

import numpy as np

from mcmaint.events import records as r
from mcmaint.events.pools import Pools, Records
from mcmaint.events.records import NONE, dtype_of
from mcmaint.model import output
from mcmaint.model.model import Model


class TreeLayout:
    """It also completes `parts` with what follows from their places."""

    def __init__(self, model: Model, parts: Records, named_nodes: int, pools: Pools) -> None:
        self._file, self._structure, self._parts, self._pools = model.file, model.structure, parts, pools
        structure = model.structure
        self._places = np.array([structure.with_shutdowns(node) for node in range(structure.root + 1)])
        self.nodes = np.zeros(named_nodes + len(structure.paths), dtype_of(r.Node))
        self.nodes["parent"] = self.nodes["standby"] = self.nodes["limiter_leaf"] = NONE
        self.standbys = np.array(self._add_groups(), dtype_of(r.Standby))
        self._add_paths(named_nodes)
        self._add_prices()
        self.ripes = np.array(self._opportunity_queues(), dtype_of(r.Queue))
        if output.has_partial_output(model.file):
            self._add_capacities()

    def _add_groups(self) -> list[tuple[Any, ...]]:
        structure, nodes, pools = self._structure, self.nodes, self._pools
        standbys: list[tuple[Any, ...]] = []
        for index, assembly in enumerate(structure.assemblies, len(self._parts)):
            members = self._places[list(assembly.members)]
            nodes["margin"][index] = -assembly.need
            nodes["parent"][members] = index
            if assembly.standby:
                nodes["standby"][index] = len(standbys)
                nodes["rank"][members] = np.arange(len(members))
                standbys.append((pools.queue(len(members)), pools.queue(len(members)), assembly.duty - assembly.need))
                for member in assembly.members:
                    below = structure.parts_below(member)
                    nodes["parts"][self._places[member]] = pools.link(below)
                    self._parts["holds"][below] += 1
        return standbys

    def _add_paths(self, first: int) -> None:
        paths_through: dict[int, list[int]] = {}
        for index, path in enumerate(self._structure.paths, first):
            self.nodes["margin"][index] = -len(path)
            for member in path:
                paths_through.setdefault(self._places[member], []).append(index)
        for member, paths in paths_through.items():
            self.nodes["paths"][member] = self._pools.link(paths)

    def _add_prices(self) -> None:
        file, nodes, places = self._file, self.nodes, self._places
        nodes["downtime_cost"][places] = output.downtime_costs(self._structure)
        if file.system.independent:  # the system needs none of its assets, and each counts on its own
            nodes["margin"][places[-1]], nodes["working"][places[-1]] = 0, 1
            nodes["weight"][places] = output.availability_weights(file, self._structure)
            nodes["benefit"] = nodes["weight"] * file.model.benefit * (not output.has_partial_output(file))
        nodes["priced"] = (nodes["downtime_cost"] > 0) | (nodes["weight"] > 0)

    def _opportunity_queues(self) -> list[tuple[int, int, int]]:
        """The first is the system's. Each independent asset with opportunity work has its own."""
        structure, parts = self._structure, self._parts
        waiting: dict[int, list[int]] = {structure.root: []}
        for part in np.flatnonzero(np.isfinite(parts["opportunity"])).tolist():
            asset = structure.asset_of(part) if self._file.system.independent else structure.root
            waiting.setdefault(asset, []).append(part)
        for number, (asset, members) in enumerate(waiting.items()):
            self.nodes["ripe_queue"][self._places[asset]] = parts["ripe_queue"][members] = number
            parts["ripe_leaf"][members] = np.arange(len(members))
        return [self._pools.queue(len(members)) for members in waiting.values()]

    def _add_capacities(self) -> None:
        file, structure, nodes, places = self._file, self._structure, self.nodes, self._places
        shares = output.capacities(file, structure)
        nodes["capacity"][places] = np.ceil(shares * r.PEAK)
        limited = shares < 1
        for node, assembly in enumerate(structure.assemblies, len(structure.parts)):
            limiters = [member for member in assembly.members if limited[member]]
            limited[node] |= bool(limiters)
            if output.adds_up(structure, node):
                nodes["adds_up"][places[node]] = 1
            elif limiters:
                nodes["limiters"][places[node]] = self._pools.queue(len(limiters))
                nodes["limiter_leaf"][places[limiters]] = np.arange(len(limiters))
