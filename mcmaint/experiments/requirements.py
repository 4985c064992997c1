"""Gates such as availability>=0.97."""

import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mcmaint.digits import rounded, with_error
from mcmaint.errors import InputError, suggestion
from mcmaint.figures import CLEARLY
from mcmaint.results import Row

_SIGNS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_FORM = re.compile(r"\s*(\w+)\s*(>=|<=|>|<)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*(%?)\s*")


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

    def met_by(self, row: Row) -> bool:
        return row[self.figure] is not None and _SIGNS[self.sign](row[self.figure], self.bound)


def parse_requirements(texts: str | Sequence[str], figures: Sequence[str]) -> list[Requirement]:
    """The texts of --require, which may test these figures."""
    requirements = []
    for text in [texts] if isinstance(texts, str) else texts:
        match = _FORM.fullmatch(text.replace("≥", ">=").replace("≤", "<="))
        if not match:
            fix = (
                "its bound must be a plain number, in the model's units"
                if re.search("[<>]", text)
                else f'write one in quotes, such as "{figures[2]}>=0.97"'
            )
            raise InputError(f"--require: '{text}' cannot be read; {fix}")
        if match[1] == "availability" and not match[4] and float(match[3]) > 2:
            raise InputError(f"--require: an availability is a share; write {match[3]}% or {float(match[3]) / 100:g}")
        if match[1] not in figures:
            fix = "it needs a horizon" if match[1] == "lcc" else suggestion(match[1], figures)
            raise InputError(f"--require: '{match[1]}' is not a figure here; {fix}")
        requirements.append(Requirement(match[1], match[2], float(match[3]) / (100 if match[4] else 1)))
    return requirements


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
