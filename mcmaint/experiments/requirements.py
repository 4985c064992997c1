"""Gates such as availability>=0.97."""

import math
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mcmaint.digits import rounded, with_error
from mcmaint.errors import InputError, spelled_as, suggestion
from mcmaint.figures import CLEARLY, SHARES
from mcmaint.results import Row
from mcmaint.typed import read_typed

_SIGNS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_FORM = re.compile(r"\s*(?P<figure>\w[\w ]*?)\s*(?P<sign>>=|<=|>|<)(?P<bound>.*)")


@dataclass(frozen=True)
class Requirement:
    figure: str
    sign: str
    bound: float

    def __str__(self) -> str:
        return f"{self.figure} {self.sign} {rounded(self.bound, digits=12)}"

    @property
    def direction(self) -> float:
        """1 where more is wanted, -1 where less is."""
        return 1.0 if self.sign.startswith(">") else -1.0

    def shortfall(self, value: float) -> float:
        """By what share of its bound the value misses it, with a hair's margin for rounding; 0 if it is met."""
        scale = min(abs(self.bound), abs(1 - self.bound) if self.figure in SHARES else math.inf) or 1
        return max(self.direction * (self.bound - value) / scale + 1e-9, 0)

    def met_by(self, row: Row) -> bool:
        return row[self.figure] is not None and _SIGNS[self.sign](row[self.figure], self.bound)


def parse_requirements(texts: str | Sequence[str], figures: Sequence[str]) -> list[Requirement]:
    """The texts of --require, which may test these figures."""
    return [_requirement(text, figures) for text in ([texts] if isinstance(texts, str) else texts)]


def _requirement(text: str, figures: Sequence[str]) -> Requirement:
    match = _FORM.fullmatch(text.replace("≥", ">=").replace("≤", "<="))
    if not match:
        raise InputError(f"--require: '{text}' cannot be read; write one in quotes, such as \"{figures[2]}>=0.97\"")
    typed, figure = read_typed(match["bound"]), spelled_as(match["figure"], figures)
    if not typed or typed.unit:
        raise InputError(f"--require: '{text}' cannot be read; its bound must be a plain number, in the model's units")
    bound = float(typed.number)
    if figure in SHARES and bound > 2:
        raise InputError(f"--require: {figure} is a share; write {bound:g}% or {bound / 100:g}")
    if figure not in figures:
        needs = {"lcc": "it needs a horizon or a discount rate", "reliability": "it needs a horizon"}
        fix = needs.get(figure.lower()) or suggestion(figure, figures)
        raise InputError(f"--require: '{figure}' is not a figure here; {fix}")
    return Requirement(figure, match["sign"], bound)


def unmet(requirements: Iterable[Requirement], row: Row, subject: str = "") -> list[str]:
    """A message for each requirement that the row does not meet."""
    return [
        f"{requirement} is not met{subject}: {_found(requirement, row)}"
        for requirement in requirements
        if not requirement.met_by(row)
    ]


def close_calls(requirements: Iterable[Requirement], row: Row) -> list[str]:
    """Warnings for verdicts that other random numbers could reverse."""
    return [
        f"{requirement} is too close to call: {_found(requirement, row)}; lower --precision to settle it"
        for requirement in requirements
        if row.get(f"{requirement.figure}_se")
        and abs(row[requirement.figure] - requirement.bound) < CLEARLY * row[f"{requirement.figure}_se"]
    ]


def _found(requirement: Requirement, row: Row) -> str:
    value, error = row[requirement.figure], row.get(f"{requirement.figure}_se")
    if value is None:
        return "it has no value"
    return f"it is {with_error(value, error) if error else rounded(value, digits=7)}"
