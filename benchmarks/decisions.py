"""The optimiser against a known optimum, release 0.1.0 and SciPy's differential evolution."""

import tempfile
import tomllib
from pathlib import Path

import numpy as np
from released import released_command
from scipy import optimize, special
from timing import HERE, IMPORT_SCIPY_STATS, command, race, report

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
_MORE = _DICE.uniform([1.5, 500, 200], [4, 4000, 2000], (1980, 3)).T
SHAPES, SCALES, COSTS = np.hstack([[SHAPES, SCALES, COSTS], _MORE])


def plant_text(count: int, needs: dict[str, str], **sections: object) -> str:
    """Larger plants get longer lives, so that they are up about as much."""
    parts = {
        f"c{place}": {
            "life": {"dist": "weibull", "shape": float(SHAPES[place]), "scale": float(scale)},
            "corrective": {"duration": REPAIR, "cost": float(COSTS[place]), **needs},
            "preventive": {"interval": float(scale), "duration": SERVICE, "cost": SERVICE_COST, **needs},
        }
        for place, scale in enumerate(scales_of(count))
    }
    tables = {"model": {"benefit": BENEFIT}, **sections}
    text = "".join(f"{name} = {inline(table)}\n" for name, table in tables.items())
    for name, part in parts.items():
        text += f"\n[components.{name}]\n" + "".join(f"{key} = {inline(value)}\n" for key, value in part.items())
    return text


def scales_of(count: int) -> np.ndarray:
    return SCALES[:count] * max(count / 20, 1)


def series_rates(intervals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By part, its cost and downtime per hour of uptime. The last axis is the part."""
    count = intervals.shape[-1]
    shapes, scales = SHAPES[:count], scales_of(count)
    hazard = (intervals / scales) ** shapes
    up, failing = scales * special.gamma(1 + 1 / shapes) * special.gammainc(1 / shapes, hazard), -np.expm1(-hazard)
    return (SERVICE_COST + (COSTS[:count] - SERVICE_COST) * failing) / up, (SERVICE + (REPAIR - SERVICE) * failing) / up


def series_cost(intervals: np.ndarray) -> float:
    """The closed form for parts in series that are suspended while the system is down."""
    cost, down = (rates.sum() for rates in series_rates(intervals))
    return (cost + BENEFIT * down) / (1 + down)


def least_series_cost(count: int) -> float:
    """By brute force on a fine grid, within Dinkelbach's iteration."""
    grid = np.append(np.geomspace(0.05, 8, 3000), np.inf)[:, None] * scales_of(count)
    (cost, down), least = series_rates(grid), 0.0
    for _ in range(8):
        least = series_cost(grid[(cost + (BENEFIT - least) * down).argmin(axis=0), np.arange(count)])
    return least


def timed(text: str, what: str, target: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.toml")
        path.write_text(text)
        ours, unit = race(command("optimise", path), IMPORT_SCIPY_STATS, rounds=3 if target < 10 else 1)
    report(f"`optimise`, {what} / `import scipy.stats`", ours / unit, "≤", target, f"{ours:.1f} s")


def independent_parts() -> None:
    for count, target in ((2, 2.5), (200, 5), (2000, 25)):
        text = plant_text(count, {})
        best = mcmaint.optimise(from_text(text, "series"))["decisions"].column("best")
        timed(text, f"{count:,} independent parts", target)
        excess = series_cost(np.array([interval or np.inf for interval in best])) / least_series_cost(count) - 1
        report("… cost above the optimum, %", round(100 * excess, 5) + 0.0, "≤", 0.05 if count > 2 else 0)


def evolved(model: mcmaint.Model, budget: int) -> mcmaint.Model:
    """Differential evolution on common random numbers, until it has simulated this many events."""
    paths = [f"components.c{place}.preventive.interval" for place in range(20)]

    def plan(point: np.ndarray) -> mcmaint.Model:
        ratios = np.exp(point[:20])
        intervals = [
            float(ratio * scale) if ratio < 2.5 else "never" for ratio, scale in zip(ratios, SCALES[:20], strict=True)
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


def coupled_text(count: int) -> str:
    ranges = {f"components.c{place}.preventive.interval": {"from": 30, "to": "never"} for place in range(count)}
    return plant_text(
        count,
        {"crew": "c", "spare": "s"},
        system={"when_down": "run"},
        crews={"c": {"size": 1, "delay": 4, "wage_rate": 0.5}},
        spares={"s": {"stock": 2, "lead_time": 150, "holding_rate": 0.1}},
        optimise=ranges | {"crews.c.size": {"from": 1, "to": 4}, "spares.s.stock": {"from": 0, "to": 15}},
    )


def saving_over(rival: mcmaint.Model, ours: str, what: str) -> None:
    plans = mcmaint.compare(rival, from_text(ours, "ours"), seed=2, precision=1e-3)["plans"]
    row = next(row for row in plans if row["plan"] == "ours")
    error = f"± {100 * row['gain_se'] / row['total_cost']:.2f}"
    report(f"… saving over {what}, %", 100 * row["gain"] / row["total_cost"], "≥", 0, error)


def first_release_plan(text: str, count: int) -> mcmaint.Model:
    if count == 200:
        plan = tomllib.loads((HERE / "first-release-plan.toml").read_text())
        values = {f"components.c{place}.preventive.interval": each for place, each in enumerate(plan["intervals"])}
        counts = {"crews.c.size": plan["size"], "spares.s.stock": plan["stock"]}
        return from_text(text, "first release", values | counts)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.toml").write_text(text)
        released_command("optimise", Path(folder, "plant.toml"), "--write", Path(folder, "best.toml"))()
        return mcmaint.load(Path(folder, "best.toml"))


def shared_resources() -> None:
    for count, target in ((20, 6), (200, 25)):
        text = coupled_text(count)
        result = mcmaint.optimise(from_text(text, "coupled"))
        timed(text, f"{count} parts, a crew and a store", target)
        saving_over(first_release_plan(text, count), result.toml, "the search of release 0.1.0")
        if count == 20:
            rival = evolved(from_text(text, "coupled"), 10 * result.meta["search_events"])
            saving_over(rival, result.toml, "differential evolution with ten times the events")


def run() -> None:
    independent_parts()
    shared_resources()
