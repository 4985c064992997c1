"""Packages: which components they take, and how often."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mcmaint.errors import KeyProblem, suggestion
from mcmaint.model.schema import ModelFile


class Membership(NamedTuple):
    package: str
    member: str
    """As the package lists it: the component, or a group that it is in."""


def components_under(file: ModelFile, name: str) -> Iterator[str]:
    """The component of this name, or all those in the group."""
    if name in file.groups:
        for member in file.groups[name].members:
            yield from components_under(file, member)
    elif name in file.components:
        yield name


def memberships(file: ModelFile) -> dict[str, Membership]:
    """By component. Only those with a preventive job are members."""
    found: dict[str, Membership] = {}
    for name, package in file.packages.items():
        key = f"packages.{name}"
        for member in package.every.keys() - set(package.members):
            raise KeyProblem(
                f"{key}.every", f"'{member}' is not one of its members; {suggestion(member, package.members)}"
            )
        for member in package.members:
            tasks = [each for each in components_under(file, member) if file.components[each].preventive]
            if not tasks:
                problem = (
                    f"'{member}' is no component or group with a preventive job; add one, with its cost and duration"
                )
                raise KeyProblem(f"{key}.members", problem)
            for task in tasks:
                if task in found:
                    raise KeyProblem(
                        f"{key}.members", f"'{task}' is in [packages.{found[task].package}] already; list it once"
                    )
                found[task] = Membership(name, member)
        multiples = sorted(set(filter(None, map(package.multiple, package.members))))
        for smaller, larger in pairwise(multiples) if package.nested else ():
            if larger % smaller:
                raise KeyProblem(
                    f"{key}.every", f"is nested, but {smaller} does not divide {larger}; change one of them"
                )
    return found


def with_package_dates(file: ModelFile, members: Mapping[str, Membership]) -> ModelFile:
    """Each member's preventive job as the calendar work that its package makes of it."""
    components = dict(file.components)
    for name, (package_name, member) in members.items():
        package, job = file.packages[package_name], components[name].preventive
        assert job is not None
        every, base = package.multiple(member), package.interval
        dates: dict[str, object] = {"interval": None, "first": None, "basis": "calendar", "window": package.window}
        if every and base:
            dates |= {
                "interval": every * base,
                "first": (base if package.first is None else package.first) + (every - 1) * base,
            }
        components[name] = components[name].model_copy(update={"preventive": job.model_copy(update=dates)})
    return file.model_copy(update={"components": components}) if members else file


def share_of_visits(multiples: Iterable[int | None]) -> float:
    """The share of visits that have at least one member, in the long run."""
    least: list[int] = []
    for multiple in sorted(set(filter(None, multiples))):
        least += [multiple] * all(multiple % each for each in least)
    return _share_of_multiples(tuple(least)) if least else 0.0


@lru_cache(maxsize=4096)
def _share_of_multiples(least: tuple[int, ...]) -> float:
    visits = np.arange(1, min(math.lcm(*least), 2_000_000) + 1)
    return float(np.any([visits % each == 0 for each in least], axis=0).mean())
