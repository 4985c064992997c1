"""Timing side by side: contenders take turns, and each keeps its best time."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

HERE = Path(__file__).parent
MODELS = HERE.parent / "models"
Work = Callable[[], object]


def race(*contenders: Work, rounds: int = 7) -> list[float]:
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for place, work in enumerate(contenders):
            start = time.perf_counter()
            work()
            best[place] = min(best[place], time.perf_counter() - start)
    return best


def median_ratios(base: Work, *others: Work, rounds: int) -> list[float]:
    """Each one's time over that of `base` just before it. For close calls: a shared machine's speed drifts by more
    than they differ, so that best times from different moments cannot be compared."""
    pairs = [[race(base, other, rounds=1) for other in others] for _ in range(rounds)]
    return [statistics.median(after / before for before, after in own) for own in zip(*pairs, strict=True)]


def python(*words: object, **environment: str) -> Work:
    line = [sys.executable, *map(str, words)]
    return lambda: subprocess.run(line, check=True, capture_output=True, env=os.environ | environment, cwd=HERE)


def command(*words: object, **environment: str) -> Work:
    return python("-m", "mcmaint", *words, **environment)


IMPORT_SCIPY_STATS = python("-c", "import scipy.stats")


def megabytes(*words: object) -> float:
    """The peak memory of one command. A small go-between starts it, since a child inherits its parent's peak."""
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = subprocess.check_output([sys.executable, "-c", script, sys.executable, "-m", "mcmaint", *map(str, words)])
    return int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def report(what: str, figure: float, sign: str, target: float, detail: str = "") -> None:
    met = figure <= target if sign == "≤" else figure >= target
    print(f"| {what} | {figure:.3g} | {sign} {target:g}{'' if met else ' MISSED'} | {detail} |", flush=True)


def agree(ours: float, theirs: float, error: float, what: str) -> None:
    if not abs(ours - theirs) <= 4.5 * error:
        raise SystemExit(f"{what}: {ours} and {theirs} differ by more than 4.5 × {error}")
