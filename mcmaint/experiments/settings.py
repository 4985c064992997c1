"""The options that all simulating studies share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral
from typing import TypedDict

from mcmaint.errors import InputError, settle_choice, suggestion

DEFAULT_SEED = 1
DEFAULT_CYCLES = 1_000_000
ENGINES = ("auto", "renewal", "events")


class RunOptions(TypedDict, total=False):
    """Keyword arguments that mean what the command line's options of the same name do."""

    seed: int
    cycles: int | None
    runs: int | None
    precision: float | None
    engine: str
    workers: int | None
    scheduler: str | None
    require: str | Sequence[str]


@dataclass(frozen=True)
class Settings:
    seed: int = DEFAULT_SEED
    cycles: int | None = None
    runs: int | None = None
    precision: float | None = None
    engine: str = "auto"
    workers: int | None = None
    scheduler: str | None = None
    require: str | Sequence[str] = ()

    def __post_init__(self) -> None:
        check_whole("--seed", self.seed, 0, 2**64 - 1)
        check_whole("--cycles", self.cycles, 1, 10**12)
        check_whole("--runs", self.runs, 1, 10**12)
        check_whole("--workers", self.workers, 1, 1024)
        settle_choice(self, "engine", ENGINES)
        if self.precision is not None and not (math.isfinite(self.precision) and 0 < self.precision < 1):
            raise InputError(f"--precision: must lie between 0 and 1, not {self.precision:g}; write 0.1% or 0.001")
        if self.cycles and (self.runs or self.engine == "events"):
            raise InputError("--cycles: is for the renewal engine; with the event engine, give only --runs")
        if self.runs and self.engine == "renewal":
            raise InputError("--runs: is for the event engine; with the renewal engine, give --cycles")
        if self.workers and self.scheduler:
            raise InputError("--workers: counts local threads, but --scheduler runs elsewhere; give only one of them")


def settings_from(options: RunOptions) -> Settings:
    """Checked settings from keyword arguments."""
    known = [field.name for field in fields(Settings)]
    for name in options:
        if name not in known:
            raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, known)}")
    return Settings(**options)


def check_whole(option: str, value: object, least: int, most: int) -> None:
    """Refuse an option that is given but is no whole number in the range."""
    if value is not None and not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(f"{option}: must be a whole number from {least} to {most:,}, not {value}")
