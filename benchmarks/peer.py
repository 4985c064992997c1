"""The reference plant and its variants in RePyability. As a script, one short run, to time its compiling."""

import math
from typing import Any

import surpyval
from repyability import RepairableRBD

SIGMA = math.sqrt(math.log(1.09))
EXTRAS: dict[str, dict[str, Any]] = {
    "reference": {},
    "Kijima repair": {"repair": {"model": "kijima2", "q": 0.5}},
    "opportunistic replacement": {"preventive": {"interval": 900, "opportunity": 600}, "group": "line"},
    # Every inspection leads to a replacement: the one setting at which the two tools' condition policies coincide.
    "inspections": {"preventive": {"interval": 400, "policy": "condition", "threshold": 0}},
    "hidden failures": {"inspection": {"interval": 200}},
}


def _unit() -> dict[str, Any]:
    return {
        "reliability": surpyval.Weibull.from_params([1000, 2]),
        "repairability": surpyval.LogNormal.from_params([math.log(10) - SIGMA**2 / 2, SIGMA]),
    }


def plant(variant: str) -> RepairableRBD:
    names = ["in", *(f"unit{number}" for number in range(10)), "out"]
    groups = {"maintenance_groups": {"line": {}}} if "group" in EXTRAS[variant] else {}
    return RepairableRBD(
        list(zip(names, names[1:], strict=False)), dict.fromkeys(names[1:-1], _unit() | EXTRAS[variant]), **groups
    )


def lines() -> RepairableRBD:
    """Five stages in series, each of two units that deliver 60 %."""
    stages = [["in"], *([f"unit{stage}.{copy}" for copy in (1, 2)] for stage in range(5)), ["out"]]
    edges = [(a, b) for before, after in zip(stages, stages[1:], strict=False) for a in before for b in after]
    names = [name for stage in stages[1:-1] for name in stage]
    return RepairableRBD(edges, dict.fromkeys(names, _unit()), capacity=dict.fromkeys(names, 0.6))


def simulate(diagram: RepairableRBD, runs: int, engine: str, **more: Any) -> Any:
    options = {**more, "curve_points": 100, "control_variate": False, "conditional": False}
    return diagram.availability(87600, mc_samples=runs, seed=1, engine=engine, **options)


if __name__ == "__main__":
    simulate(plant("reference"), 10, "numba")
