"""Fitting against surpyval, and its growth with the number of rows."""

import tempfile
from pathlib import Path

import numpy as np
import surpyval
from timing import IMPORT_SCIPY_STATS, agree, command, megabytes, race, report

import mcmaint


def sample(rows: int) -> dict[str, np.ndarray]:
    generator = np.random.default_rng(1)
    lives, ends = 1000 * generator.weibull(2, rows), generator.uniform(0, 2000, rows)
    return {"time": np.minimum(lives, ends), "censored": lives > ends}


def many_groups() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path, data = Path(folder, "groups.csv"), sample(200 * 50)
        rows = np.column_stack([*data.values(), np.arange(200 * 50) // 50])
        np.savetxt(path, rows, "%.6g,%d,g%d", header="time,censored,part", comments="")
        ours, unit = race(command("fit", path, "--by", "part", "--format", "json"), IMPORT_SCIPY_STATS, rounds=3)
    report("Every family for 200 groups of 50 lives / `import scipy.stats`", ours / unit, "≤", 10, f"{ours:.1f} s")


def run() -> None:
    many_groups()
    data = sample(100_000)
    flags = data["censored"].astype(int)
    shape = mcmaint.fit(data, dist="weibull")["parameters"][0]["value"]
    agree(shape, surpyval.Weibull.fit(data["time"], c=flags).params[1], 1e-5, "shape")
    ours, theirs = race(
        lambda: mcmaint.fit(data, dist="weibull"), lambda: surpyval.Weibull.fit(data["time"], c=flags), rounds=25
    )
    report("Weibull fit of 100,000 rows, speed / surpyval", theirs / ours, "≥", 5, f"{1000 * ours:.0f} ms, with bounds")
    with tempfile.TemporaryDirectory() as folder:
        commands = []
        for rows in (10, 100_000, 1_000_000):
            path = Path(folder, f"{rows}.csv")
            np.savetxt(path, np.column_stack([*sample(rows).values()]), "%.6g,%d", header="time,censored", comments="")
            commands.append(("fit", path, "--dist", "weibull", "--format", "csv"))
        for name, unit, (base, small, large) in (
            ("time", "s", race(*(command(*words) for words in commands), rounds=3)),
            ("memory", "MB", [megabytes(*words) for words in commands]),
        ):
            report(
                f"A file of 1,000,000 rows / 100,000, {name}",
                large / small,
                "≤",
                10,
                f"{base:.3g}, {small:.3g} and {large:.3g} {unit} at 10, 1e5 and 1e6 rows",
            )
