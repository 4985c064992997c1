"""The event engine against RePyability, and against itself on harder plants."""

import tempfile
from functools import partial

import numpy as np
import peer
from released import released_command
from timing import HERE, IMPORT_SCIPY_STATS, agree, command, median_ratios, megabytes, python, race, report

import mcmaint
from mcmaint.events.batch import HistoryBatch
from mcmaint.events.layout import lay_out
from mcmaint.events.window import Window

REFERENCE = HERE / "reference.toml"
COMPILED_BY_THE_PEER = ("reference", "hidden failures")
VARIANTS = {
    "reference": {},
    "Kijima repair": {"components.unit.corrective.restoration": 0.5},
    "opportunistic replacement": {"components.unit.preventive": {"interval": 900, "opportunity": 600}},
    "inspections": {"components.unit.predictive": {"inspect_every": 400, "warning": 1e6}},
    "hidden failures": {"components.unit.hidden.inspect_every": 200},
}
STAGES = {"components.unit.capacity": 0.6} | {
    f"groups.stage{stage}": {"members": [f"unit.{2 * stage + 1}", f"unit.{2 * stage + 2}"], "need": 1}
    for stage in range(5)
}
SHIFTS = {
    "calendars.shifts": {"hours": "Mon-Fri 06:00-22:00"},
    "calendars.days": {"hours": "Mon-Fri 07:00-15:00"},
    "system.calendar": "shifts",
    "model.benefit": 100,
    "crews.fitters": {"size": 3, "calendar": "days"},
    "components.unit.corrective.crew": "fitters",
}


def beside_the_peer(variant: str) -> None:
    model, diagram = mcmaint.load(REFERENCE, VARIANTS[variant]), peer.plant(variant)
    engine, their_runs = ("numba", 5000) if variant in COMPILED_BY_THE_PEER else ("auto", 100)
    peer.simulate(diagram, 2, engine)
    runs, found = 5000, {}
    ours, theirs = race(
        lambda: found.update(mcmaint.simulate(model, runs=runs, workers=1)["summary"][0]),
        lambda: found.update(theirs=peer.simulate(diagram, their_runs, engine).mean_availability),
        rounds=4,
    )
    agree(found["availability"], found["theirs"], found["availability_se"] * (1 + runs / their_runs) ** 0.5, variant)
    detail = f"{runs / ours:,.0f} histories/s; availability {found['availability']:.4f} and {found['theirs']:.4f}"
    title = "The reference plant" if variant == "reference" else f"With {variant}"
    report(
        f"{title}, speed / RePyability",
        theirs / their_runs / (ours / runs),
        "≥",
        2 if engine == "numba" else 30,
        detail,
    )


def with_capacities() -> None:
    model, diagram, runs, found = mcmaint.load(REFERENCE, STAGES), peer.lines(), 3000, {}
    peer.simulate(diagram, 2, "auto", demand=1.0)
    ours, theirs = race(
        lambda: found.update(mcmaint.simulate(model, runs=runs, workers=1)["summary"][0]),
        lambda: found.update(theirs=peer.simulate(diagram, runs, "auto", demand=1.0).delivered_fraction),
        rounds=3,
    )
    agree(found["production"], found["theirs"], found["production_se"] * 2**0.5, "production")
    detail = f"production {found['production']:.4f} and {found['theirs']:.4f}"
    report("With capacities, speed / RePyability", theirs / ours, "≥", 2, detail)


def beside_the_first_release() -> None:
    line = ("simulate", REFERENCE, "--runs", 30_000, "--workers", 1)
    (ratio,) = median_ratios(released_command(*line), command(*line), rounds=9)
    report("The reference plant, time / release 0.1.0's", ratio, "≤", 1.1)


def events_in(model: mcmaint.Model, runs: int) -> int:
    return HistoryBatch(lay_out(model, Window(model.file.model.horizon)), "1 ", 0, runs, np.zeros(1, np.int64))().events


def beside_ourselves() -> None:
    large = {"components.unit.count": 1000, "components.unit.life.scale": 100_000, "model.horizon": 8_760_000}
    reference = (mcmaint.load(REFERENCE), 2000)
    plants = {
        "Every feature": (mcmaint.load(HERE / "every-feature.toml"), 1000),
        "Two shifts, a day crew and capacities": (mcmaint.load(REFERENCE, STAGES | SHIFTS), 2000),
        "1,000 components": (mcmaint.load(REFERENCE, large), 30),
        "1,000 components, suspended": (mcmaint.load(REFERENCE, large | {"system.when_down": "suspend"}), 30),
    }
    work = [partial(mcmaint.simulate, model, runs=runs, workers=1) for model, runs in (reference, *plants.values())]
    usual = events_in(*reference)
    for (name, plant), ratio in zip(plants.items(), median_ratios(*work, rounds=15), strict=True):
        report(f"{name}, events per second / the reference plant's", events_in(*plant) / usual / ratio, "≥", 0.5)


def compile_time(work: partial) -> float:
    with tempfile.TemporaryDirectory() as cache:
        run = work(NUMBA_CACHE_DIR=cache)
        return race(run, rounds=1)[0] - race(run, rounds=1)[0]


def run() -> None:
    for variant in VARIANTS:
        beside_the_peer(variant)
    with_capacities()
    beside_the_first_release()
    beside_ourselves()
    model = mcmaint.load(REFERENCE)
    two, one = (partial(mcmaint.simulate, model, runs=30_000, workers=count) for count in (2, 1))
    report("Two workers, speed / one", median_ratios(two, one, rounds=5)[0], "≥", 1.7)
    peaks = [megabytes("simulate", REFERENCE, "--runs", runs, "--horizon", 2000) for runs in (1000, 5_000_000)]
    report("Peak memory at 5,000,000 runs, MB", peaks[1], "≤", 300, f"{peaks[0]:.0f} MB at 1,000")
    short = ("simulate", REFERENCE, "--runs", 10)
    ours, theirs = compile_time(partial(command, *short)), compile_time(partial(python, "peer.py"))
    report("Compiling / RePyability's", ours / theirs, "≤", 0.4, f"{ours:.1f} s")
    ours, theirs = race(command(*short), IMPORT_SCIPY_STATS)
    report("A later start / `import scipy.stats`", ours / theirs, "≤", 1.5, f"{ours:.2f} s")
