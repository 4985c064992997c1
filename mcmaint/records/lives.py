"""Observed lives, however they were recorded."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array
from mcmaint.results import Row


@dataclass(frozen=True)
class Lives:
    """Each row says that `count` lives ended between `low` and `high`: equal for a failure, endless for a survivor."""

    low: Array
    high: Array
    count: Array
    entry: Array
    """The age at which observation began."""
    load: Array | None = None
    unit: NDArray[np.intp] | None = None
    fleet: Array | None = None
    """If given, the rows count replacements among this many places, all new at time 0."""

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, rows: Any) -> "Lives":
        columns = {each.name: getattr(self, each.name) for each in fields(self)}
        return Lives(**{name: None if column is None else column[rows] for name, column in columns.items()})  # type: ignore[arg-type]

    def times(self, factor: float | Array) -> "Lives":
        return replace(self, low=self.low * factor, high=self.high * factor, entry=self.entry * factor)

    @cached_property
    def exact(self) -> NDArray[np.bool_]:
        return self.low == self.high

    @cached_property
    def survived(self) -> NDArray[np.bool_]:
        return np.isinf(self.high)

    @cached_property
    def between(self) -> NDArray[np.bool_]:
        return ~(self.exact | self.survived)

    @cached_property
    def survivors(self) -> int:
        return round(float((self.count * self.survived).sum()))

    @cached_property
    def failures(self) -> int:
        return round(float(self.count.sum())) - self.survivors

    @cached_property
    def loaded(self) -> bool:
        return self.load is not None and bool(np.ptp(self.load) > 0)


@dataclass(frozen=True)
class Records:
    """Everything read from one file."""

    lives: Lives
    groups: list[str | None]
    group: NDArray[np.intp]
    """By life, its place in `groups`."""
    time_unit: str | None
    warnings: list[str]
    labels: dict[str, Any] = field(default_factory=dict)
    """Further columns of the table of lives, such as the asset."""
    fates: list[Row] = field(default_factory=list)
    """For a log: what became of its rows."""
    jobs: list[Row] = field(default_factory=list)
    """For a log: by group and kind of job, the mean duration and cost."""

    def by_group(self) -> list[Lives]:
        if len(self.groups) == 1:
            return [self.lives]
        order = np.argsort(self.group, kind="stable")
        return [
            self.lives[rows] for rows in np.split(order, np.searchsorted(self.group[order], range(1, len(self.groups))))
        ]
