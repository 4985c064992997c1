"""The options of a fit: those for reading the records, and what to estimate."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from mcmaint.errors import InputError, flag, settle_choice, spelled_as, suggestion
from mcmaint.fitting.extended import EXTENDED
from mcmaint.fitting.families import FAMILIES
from mcmaint.records.options import ReadOptions

METHODS = ("mle", "rank", "moments", "bayes")
REPAIRS = ("minimal", "kijima1", "kijima2")
_REPEATABLE = ("column", "failure", "match", "position", "prior")
_KINDS: dict[str, tuple[type, ...]] = {
    "shape": (int, float),
    "fleet_size": (int,),
    "population": (int,),
    "shared_shape": (bool,),
    "minus_duration": (bool,),
}


@dataclass(frozen=True)
class FitOptions(ReadOptions):
    dist: str | None = None
    method: str = "mle"
    shape: float | None = None
    shared_shape: bool = False
    prior: Sequence[str] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, known in (("dist", [*FAMILIES, *EXTENDED]), ("method", METHODS), ("repair", REPAIRS)):
            settle_choice(self, name, known)
        if self.shape is not None and not (math.isfinite(self.shape) and 0.05 <= self.shape <= 1000):
            raise InputError(f"--shape: must lie between 0.05 and 1000, not {self.shape:g}")
        if self.prior and self.method != "bayes":
            raise InputError("--prior: is for --method bayes; add that, or drop the prior")
        if self.shape and self.shared_shape:
            raise InputError("--shared-shape: estimates the shape that --shape fixes; give one of them")
        for name, allowed in (("repair", METHODS[:1]), ("shared_shape", METHODS[:1]), ("shape", ("mle", "bayes"))):
            if getattr(self, name) and self.method not in allowed:
                raise InputError(f"--method {self.method} cannot take {flag(name)}; use --method mle")
        if self.dist in EXTENDED:
            self.refuse(f"--dist {self.dist}", "shape", "shared_shape", "repair", "fleet_size")
            if self.method != "mle":
                raise InputError(f"--method {self.method} cannot fit --dist {self.dist}; use --method mle")
        if self.repair and self.shared_shape:
            raise InputError("--shared-shape cannot be combined with --repair; fix the shape with --shape instead")


def fit_options(given: Mapping[str, Any]) -> FitOptions:
    """From keyword arguments or a model file, where a repeatable option may be one value, a list or a table."""
    known = [each.name for each in fields(FitOptions)]
    options: dict[str, Any] = {}
    for key, value in given.items():
        name = key.replace("-", "_")
        if name not in known:
            raise InputError(f"'{key}' is not an option of a fit; {suggestion(key, known)}")
        if value is None:
            continue
        if name in _REPEATABLE:
            entries = [f"{a}={b}" for a, b in value.items()] if isinstance(value, Mapping) else value
            options[name] = tuple(map(str, entries if isinstance(entries, list | tuple) else [entries]))
        elif name == "until":
            options[name] = spelled_as(str(value), ["asset"])
        elif isinstance(value, _KINDS.get(name, (str,))) and isinstance(value, bool) == (_KINDS.get(name) == (bool,)):
            options[name] = value
        else:
            wanted = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}[
                _KINDS.get(name, (str,))[-1]
            ]
            raise InputError(f"{key} must be {wanted}, not {value!r}")
    return FitOptions(**options)
