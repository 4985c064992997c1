"""The Markov estimator against a loop over numpy.linalg.solve."""

import tempfile
from pathlib import Path

import numpy as np
from timing import IMPORT_SCIPY_STATS, MODELS, agree, command, megabytes, python, race, report

import mcmaint
from mcmaint.output.terminal import render

MODEL = MODELS / "pokoradi-fleet.toml"
DRAWS = 1_000_000


def by_loop(model: mcmaint.Model) -> float:
    generator, modes = np.random.default_rng(1), model.file.fleet.modes.values()
    failing = 1 / np.array([mode.mtbf.sample(generator, DRAWS) for mode in modes]).T
    returning = 1 / np.array([mode.turnaround.sample(generator, DRAWS) for mode in modes]).T
    matrix, right, diagonal, total = np.ones((5, 5)), np.eye(5)[0], np.arange(1, 5), 0.0
    matrix[1:] = 0
    for failure_rates, return_rates in zip(failing, returning, strict=True):
        matrix[1:, 0], matrix[diagonal, diagonal] = failure_rates, -return_rates
        total += np.linalg.solve(matrix, right)[0]
    return total / DRAWS


def parts_list() -> None:
    dice = np.random.default_rng(1)
    demands, waits, prices = (dice.lognormal(mean, 1.2, 5000).round(2) for mean in (1, 3.5, 5.5))
    lines = [f"p{number},{a},{b},{c}" for number, (a, b, c) in enumerate(zip(demands, waits, prices, strict=True))]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "parts.csv")
        path.write_text("\n".join(["name,demand,lead time (d),price", *lines]))
        ours, unit = race(command("spares", path, "--budget", 5e6), IMPORT_SCIPY_STATS, rounds=3)
        gap = mcmaint.spares(path, budget=5e6).meta["gap"]
    proof = f"within {gap:.1g} backorders of the best" if gap else "proven best"
    report("5,000 items for a budget / `import scipy.stats`", ours / unit, "≤", 3, f"{ours:.1f} s; {proof}")


def run() -> None:
    from rich.console import Console

    model = mcmaint.load(MODEL)
    imports = (
        "import mcmaint.cli.main, mcmaint.studies.spares, mcmaint.experiments.fleet_spares, mcmaint.output.terminal, "
        "os; os._exit(0)"
    )
    start_up, work, whole = race(
        python("-c", imports, OPENBLAS_NUM_THREADS="1"),
        lambda: render(mcmaint.spares(model, stock=130), None, Console(width=80)),
        command("spares", MODEL, "--stock", 130),
    )
    report("10,000 draws with every table / start-up", work / start_up, "≤", 0.25, f"{work:.3f} s of {whole:.2f} s")
    found = {}
    ours, theirs = race(
        lambda: found.update(mcmaint.spares(model, samples=DRAWS, workers=1)["states"][0]),
        lambda: found.update(theirs=by_loop(model)),
        rounds=3,
    )
    agree(found["mean"], found["theirs"], 2**0.5 * found["mean_se"], "availability")
    report("1,000,000 draws, speed / a loop over `solve`", theirs / ours, "≥", 20, f"{ours:.2f} s")
    report("… peak memory, MB", megabytes("spares", MODEL, "--samples", DRAWS), "≤", 300)

    parts_list()
