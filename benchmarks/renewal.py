"""The renewal engine against start-up time and against NumPy's bare random numbers."""

from functools import partial

import numpy as np
from timing import IMPORT_SCIPY_STATS, MODELS, command, megabytes, race, report

import mcmaint

MODEL = MODELS / "kovacs-element-2.toml"
TABLE_2 = "400,500,550,600,650,700,750,800,850,900,1000,2000,1000000"
CYCLES = 100_000_000


def draw_only() -> None:
    """A life and two durations for each cycle, in blocks that stay in the cache."""
    generator = np.random.default_rng(1)
    for _ in range(3 * CYCLES // 50_000):
        generator.standard_normal(50_000)


def run() -> None:
    ours, theirs = race(command("sweep", MODEL, "--values", TABLE_2), IMPORT_SCIPY_STATS)
    report("Table 2, whole process / `import scipy.stats`", ours / theirs, "≤", 1, f"{ours:.2f} s")
    many, few = race(*(command("sweep", MODEL, "--range", span) for span in ("401:1400:1", "500:1400:100")))
    report("1,000 intervals / 10, whole process", many / few, "≤", 1.5, f"{many:.2f} s")
    model, values = mcmaint.load(MODEL), list(map(float, TABLE_2.split(",")))
    many, few = race(
        *(partial(mcmaint.sweep, model, values=np.linspace(400, 1400, count), workers=1) for count in (1000, 10)),
        rounds=25,
    )
    report("… the sweep alone", many / few, "≤", 1.5, f"{many:.2f} s")
    ours, theirs = race(lambda: mcmaint.sweep(model, values=values, cycles=CYCLES, workers=1), draw_only, rounds=3)
    report("100,000,000 cycles / drawing their numbers", ours / theirs, "≤", 2, f"{ours:.1f} s")
    report("… peak memory, MB", megabytes("sweep", MODEL, "--cycles", CYCLES), "≤", 200)
