"""The tables that say where time and money go: tree, costs, crews and stores."""

from typing import Any

import numpy as np

from mcmaint.events.records import CATEGORIES, LOST_PRODUCTION
from mcmaint.experiments.experiment import Breakdown, Experiment
from mcmaint.figures import Array, Estimate, ratio
from mcmaint.model.model import Model
from mcmaint.model.structure import ROOT
from mcmaint.results import Table, table_from

_ROLLED_UP = ("failures", "planned", "cost", "blame")


def breakdown_tables(model: Model, experiment: Experiment) -> dict[str, Table]:
    """The four tables, for the first plan of a detailed experiment."""
    sums = experiment.breakdown()
    down = experiment.totals().down[0]

    def table(labels: dict[str, Any], estimates: dict[str, Estimate]) -> Table:
        for name, estimate in estimates.items():
            labels |= experiment.columns(name, estimate, 0)
        return table_from(labels)

    labels, estimates = _tree(model, sums, down)
    tree = table({"name": labels["name"]}, estimates)
    return {
        "tree": table_from({name: tree.column(name) for name in tree.columns} | labels),
        "costs": table({"category": CATEGORIES}, _costs(model, sums, down)),
        "crews": table({"name": list(model.file.crews)}, _crews(model, sums)),
        "stores": table({"name": list(model.file.spares)}, _stores(sums)),
    }


def _per(sums: Array, base: Array) -> Estimate:
    return ratio(sums, np.broadcast_to(base, sums.shape))


def _tree(model: Model, sums: Breakdown, down: Array) -> tuple[dict[str, list[Any]], dict[str, Estimate]]:
    file, structure = model.file, model.structure
    groups = [assembly.name for assembly in structure.assemblies[:-1]]
    sections = {"component": structure.parts, "shutdown": file.shutdowns, "group": groups, "system": [ROOT]}
    sections |= {"crew": file.crews, "store": file.spares}
    names, kinds = zip(*((name, kind) for kind, members in sections.items() for name in members), strict=True)
    node = structure.with_shutdowns
    root = node(structure.root)
    parents = dict.fromkeys(range(len(names)), root) | {node(a): node(b) for a, b in structure.parent.items()}
    del parents[root]
    nodes = {name: values.copy() if name in _ROLLED_UP else values for name, values in sums.nodes.items()}
    children: dict[int, list[int]] = {}
    for child, parent in parents.items():  # members are numbered before their groups
        children.setdefault(parent, []).append(child)
        for name in _ROLLED_UP:
            nodes[name][parent] += nodes[name][child]

    order, depths, pending = [], [], [(root, 0)]
    while pending:
        index, depth = pending.pop()
        order.append(index)
        depths.append(depth)
        pending += [(child, depth + 1) for child in reversed(children.get(index, []))]
    works = np.array([1.0 if kinds[index] in ("component", "group", "system") else np.nan for index in order])
    acts = np.array([np.nan if kinds[index] in ("crew", "store") else 1.0 for index in order])
    rate = {name: _per(values[order], sums.time) for name, values in nodes.items()}
    labels: dict[str, list[Any]] = {
        "name": [names[index] for index in order],
        "kind": [kinds[index] for index in order],
        "parent": [names[parents[index]] if index != root else None for index in order],
        "level": depths,
    }
    return labels, {
        "availability": Estimate(1 - rate["lost"].value, -rate["lost"].influence).times(works),
        "failure_frequency": rate["failures"].times(works),
        "planned_frequency": rate["planned"].times(acts),
        "cost": rate["cost"],
        "downtime_share": _per(nodes["blame"][order], down).times(acts),
        "lost_benefit": rate["blame"].times(acts * file.model.benefit),
        "stop_frequency": rate["stops"].times(works),
    }


def _costs(model: Model, sums: Breakdown, down: Array) -> dict[str, Estimate]:
    header = model.file.model
    spent = sums.spent.copy()
    spent[LOST_PRODUCTION] = header.benefit * down
    rate, horizon = _per(spent, sums.time), header.horizon or np.nan
    total = rate.times(horizon)
    lcc = total if sums.discounted is None or sums.histories is None else _per(sums.discounted, sums.histories)
    return {"rate": rate, "total": total, "lcc": lcc}


def _crews(model: Model, sums: Breakdown) -> dict[str, Estimate]:
    busy, jobs, waited = (
        sums.crews.get(name, np.zeros((0, len(sums.time)))) for name in ("busy_time", "jobs", "waited")
    )
    heads = np.array([crew.size for crew in model.file.crews.values()], float)
    return {"utilisation": _per(busy, sums.time).times(1 / heads), "mean_wait": ratio(waited, jobs)}


def _stores(sums: Breakdown) -> dict[str, Estimate]:
    def field(name: str) -> Array:
        return sums.stores.get(name, np.zeros((0, len(sums.time))))

    return {
        "shortage_risk": ratio(field("failures_short"), field("failures")),
        "mean_stock": _per(field("shelf_time"), sums.time),
        "planned_shortage_risk": ratio(field("planned_short"), field("planned")),
    }
