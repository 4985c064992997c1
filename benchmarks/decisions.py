"""The optimiser against a known optimum, and against SciPy's differential evolution."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import optimize, special
from timing import command, race, report

import mcmaint
from mcmaint.experiments.histories import HistoryExperiment
from mcmaint.experiments.settings import Settings
from mcmaint.experiments.workers import workers_for
from mcmaint.loading import from_text
from mcmaint.model.toml_text import inline

BENEFIT, REPAIR, SERVICE, SERVICE_COST = 30, 20, 4, 100
_DICE = np.random.default_rng(7)
SHAPES, SCALES, COSTS = _DICE.uniform(1.5, 4, 20), _DICE.uniform(500, 4000, 20), _DICE.uniform(200, 2000, 20)
SHAPES[[3, 13]] = 0.9  # these are best left alone


def plant_text(count: int, needs: dict[str, str], **sections: object) -> str:
    parts = {
        f"c{place}": {
            "life": {"dist": "weibull", "shape": float(SHAPES[place]), "scale": float(SCALES[place])},
            "corrective": {"duration": REPAIR, "cost": float(COSTS[place]), **needs},
            "preventive": {"interval": float(SCALES[place]), "duration": SERVICE, "cost": SERVICE_COST, **needs},
        }
        for place in range(count)
    }
    tables = {"model": {"benefit": BENEFIT}, "components": parts, **sections}
    return "".join(f"{name} = {inline(table)}\n" for name, table in tables.items())


def series_cost(intervals: np.ndarray) -> float:
    """The closed form for ten parts in series that are suspended while the system is down."""
    shapes, scales, costs = SHAPES[:10], SCALES[:10], COSTS[:10]
    hazard = (intervals / scales) ** shapes
    up, failing = scales * special.gamma(1 + 1 / shapes) * special.gammainc(1 / shapes, hazard), -np.expm1(-hazard)
    down = ((SERVICE + (REPAIR - SERVICE) * failing) / up).sum()
    return (((SERVICE_COST + (costs - SERVICE_COST) * failing) / up).sum() + BENEFIT * down) / (1 + down)


def known_optimum() -> None:
    best = mcmaint.optimise(from_text(plant_text(10, {}), "ten"))["decisions"].column("best")
    least = optimize.minimize(lambda logs: series_cost(np.exp(logs)), np.log(SCALES[:10] / 2), tol=1e-12).fun
    excess = series_cost(np.array([interval or np.inf for interval in best])) / least - 1
    report("Ten components: cost above the known optimum, %", 100 * excess, "≤", 0.5)


def evolved(model: mcmaint.Model, budget: int) -> mcmaint.Model:
    """Differential evolution on common random numbers, until it has simulated this many events."""
    paths = [f"components.c{place}.preventive.interval" for place in range(20)]

    def plan(point: np.ndarray) -> mcmaint.Model:
        ratios = np.exp(point[:20])
        intervals = [
            float(ratio * scale) if ratio < 2.5 else "never" for ratio, scale in zip(ratios, SCALES, strict=True)
        ]
        counts = {"crews.c.size": round(point[20]), "spares.s.stock": round(point[21])}
        return model.with_values(dict(zip(paths, intervals, strict=True)) | counts)

    spent = [0]
    with workers_for(Settings()) as workers:

        def costs(points: np.ndarray) -> np.ndarray:
            experiment = HistoryExperiment([plan(point) for point in points.T], "evolution", workers)
            experiment.grow(8)
            spent.append(spent[-1] + experiment.work)
            return experiment.totals().figure("total_cost").value

        found = optimize.differential_evolution(
            costs,
            [(-2.5, 1.2)] * 20 + [(1, 4), (0, 15)],
            integrality=[False] * 20 + [True] * 2,
            popsize=4,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=lambda intermediate_result: spent[-1] >= budget,
            rng=1,
        )
    return plan(found.x)


def shared_resources() -> None:
    ranges = {f"components.c{place}.preventive.interval": {"from": 30, "to": "never"} for place in range(20)}
    text = plant_text(
        20,
        {"crew": "c", "spare": "s"},
        system={"when_down": "run"},
        crews={"c": {"size": 1, "delay": 4, "wage_rate": 0.5}},
        spares={"s": {"stock": 2, "lead_time": 150, "holding_rate": 0.1}},
        optimise=ranges | {"crews.c.size": {"from": 1, "to": 4}, "spares.s.stock": {"from": 0, "to": 15}},
    )
    model = from_text(text, "twenty")
    result = mcmaint.optimise(model)
    rival = evolved(model, 10 * result.meta["search_events"])
    plans = mcmaint.compare(rival, from_text(result.toml, "ours"), seed=2, precision=1e-3)["plans"]
    ours = next(row for row in plans if row["plan"] == "ours")
    detail = (
        f"± {100 * ours['gain_se'] / ours['total_cost']:.2f}; our search took {result.meta['search_events']:.2g} events"
    )
    report(
        "20 components: saving over differential evolution at ten times the events, %",
        100 * ours["gain"] / ours["total_cost"],
        "≥",
        0,
        detail,
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "twenty.toml")
        path.write_text(text)
        search, single = race(command("optimise", path), command("simulate", path), rounds=2)
    report("… `optimise` / a default `simulate`, whole process", search / single, "≤", 30, f"{search:.0f} s")


def run() -> None:
    known_optimum()
    shared_resources()
