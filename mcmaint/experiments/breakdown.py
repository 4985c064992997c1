"""The tables that say where time and money go: tree, costs, crews and stores."""

from typing import Any

import numpy as np

from mcmaint.events.records import CATEGORIES, LOST_PRODUCTION
from mcmaint.experiments.experiment import Breakdown, Experiment
from mcmaint.figures import Array, Estimate, ratio
from mcmaint.model.model import Model
from mcmaint.model.structure import ROOT
from mcmaint.results import Table, table_from

_ROLLED_UP = ("failures", "planned", "cost", "blame", "loss")


def breakdown_tables(model: Model, experiment: Experiment) -> dict[str, Table]:
    """The four tables, for the first plan of a detailed experiment."""
    sums = experiment.breakdown()
    totals = experiment.totals()
    down = totals.down[0]

    def table(labels: dict[str, Any], estimates: dict[str, Estimate]) -> Table:
        for name, estimate in estimates.items():
            labels |= experiment.columns(name, estimate, 0)
        return table_from(labels)

    labels, estimates = _tree(model, sums, down, totals.up[0] + down)
    tree = table({"name": labels["name"]}, estimates)
    return {
        "tree": table_from({name: tree.column(name) for name in tree.columns} | labels),
        "costs": table({"category": CATEGORIES}, _costs(model, sums)),
        "crews": table({"name": list(model.file.crews)}, _crews(model, sums)),
        "stores": table({"name": list(model.file.spares)}, _stores(model, sums)),
    }


def job_costs_table(experiment: Experiment) -> Table:
    """The total cost by the kind of work."""
    sums = experiment.breakdown()
    spent = sums.spent.sum(axis=0)
    standing = spent - sum(sums.by_kind.values())
    kinds = sums.by_kind | {"standing": np.where(standing > 1e-10 * spent, standing, 0.0)}
    kinds["lost_production"] = sums.nodes["loss"].sum(axis=0)
    return table_from(
        {"category": list(kinds)} | experiment.columns("rate", _per(np.array([*kinds.values()]), sums.time), 0)
    )


def _per(sums: Array, base: Array) -> Estimate:
    return ratio(sums, np.broadcast_to(base, sums.shape))


def _tree(
    model: Model, sums: Breakdown, down: Array, opened: Array
) -> tuple[dict[str, list[Any]], dict[str, Estimate]]:
    file, structure = model.file, model.structure
    groups = [assembly.name for assembly in structure.assemblies[:-1]]
    sections = {"component": structure.parts, "shutdown": file.shutdowns, "package": file.packages}
    sections |= {"group": groups, "system": [ROOT], "crew": file.crews, "store": file.spares}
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
    if file.system.independent:
        nodes |= _mean_of_assets(nodes, root, [node(asset) for asset in structure.assembly(structure.root).members])

    order, depths, pending = [], [], [(root, 0)]
    while pending:
        index, depth = pending.pop()
        order.append(index)
        depths.append(depth)
        pending += [(child, depth + 1) for child in reversed(children.get(index, []))]
    works = np.array([1.0 if kinds[index] in ("component", "group", "system") else np.nan for index in order])
    acts = np.array([np.nan if kinds[index] in ("crew", "store") else 1.0 for index in order])
    rate = {name: _per(values[order], sums.time) for name, values in nodes.items()}
    lost, breakdowns = _per(nodes["lost"][order], opened), nodes["breakdowns"][order]
    labels: dict[str, list[Any]] = {
        "name": [names[index] for index in order],
        "kind": [kinds[index] for index in order],
        "parent": [names[parents[index]] if index != root else None for index in order],
        "level": depths,
        "component": [structure.owners[index] if index < len(structure.parts) else None for index in order],
    }
    return labels, {
        "availability": Estimate(1 - lost.value, -lost.influence).times(works),
        "failure_frequency": rate["failures"].times(works),
        "planned_frequency": rate["planned"].times(acts),
        "cost": rate["cost"],
        "downtime_share": _per(nodes["blame"][order], down).times(acts),
        "lost_benefit": rate["loss"].times(acts),
        "stop_frequency": rate["stops"].times(works),
        "mtbf": ratio(opened - nodes["lost"][order], breakdowns).times(works),
        "mttr": ratio(nodes["broken"][order], breakdowns).times(works),
    }


def _mean_of_assets(nodes: dict[str, Array], root: int, assets: list[int]) -> dict[str, Array]:
    """A system of independent assets never stops as a whole. Its row shows the average asset."""
    means = {name: nodes[name].copy() for name in ("lost", "stops", "breakdowns", "broken")}
    for values in means.values():
        values[root] = values[assets].mean(axis=0)
    return means


def _costs(model: Model, sums: Breakdown) -> dict[str, Estimate]:
    header = model.file.model
    spent = sums.spent.copy()
    spent[LOST_PRODUCTION] = sums.nodes["loss"].sum(axis=0)
    rate, horizon = _per(spent, sums.time), header.horizon or np.nan
    total = rate.times(horizon)
    lcc = total if sums.discounted is None or sums.histories is None else _per(sums.discounted, sums.histories)
    return {"rate": rate, "total": total, "lcc": lcc}


def _crews(model: Model, sums: Breakdown) -> dict[str, Estimate]:
    busy, on_duty, jobs, waited = (
        sums.crews.get(name, np.zeros((0, len(sums.time)))) for name in ("busy_time", "on_duty", "jobs", "waited")
    )
    heads = np.array([crew.size for crew in model.file.crews.values()], float)
    return {"utilisation": ratio(busy, on_duty).times(1 / heads), "mean_wait": ratio(waited, jobs)}


def _stores(model: Model, sums: Breakdown) -> dict[str, Estimate]:
    def field(name: str) -> Array:
        return sums.stores.get(name, np.zeros((0, len(sums.time))))

    estimates = {
        "shortage_risk": ratio(field("failures_short"), field("failures")),
        "mean_stock": _per(field("shelf_time"), sums.time),
        "planned_shortage_risk": ratio(field("planned_short"), field("planned")),
    }
    if model.file.model.horizon and sums.histories is not None:
        estimates["run_out_chance"] = _per(field("ran_out"), sums.histories)
    return estimates
