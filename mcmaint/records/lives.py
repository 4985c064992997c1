"""Observed lives, however they were recorded."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array
from mcmaint.records.labels import Flags, Labels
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

    @classmethod
    def ending(cls, ages: Array, failed: Flags, count: Array | None = None) -> "Lives":
        """Lives from new that reached these ages."""
        ones = np.ones(len(ages))
        return cls(ages, np.where(failed, ages, np.inf), ones if count is None else count, 0 * ones)

    @classmethod
    def joined(cls, parts: Sequence["Lives"]) -> "Lives":
        """One below the other. A column that some lack is left out."""
        columns = {each.name: [getattr(part, each.name) for part in parts] for each in fields(cls)}
        whole = {name: np.concatenate(own) for name, own in columns.items() if all(each is not None for each in own)}
        return cls(**whole)

    def times(self, factor: float | Array) -> "Lives":
        return replace(self, low=self.low * factor, high=self.high * factor, entry=self.entry * factor)

    def thinned(self, most: int) -> "Lives":
        """Near-equal lives merged into one row with their count, until about this many rows are left."""
        if len(self) <= most or self.load is not None or self.fleet is not None:
            return self
        logs = np.log(np.maximum(np.column_stack([self.low, np.minimum(self.high, 1e300), self.entry]), 1e-300))
        for width in 0.002 * 1.5 ** np.arange(14):
            cells = np.column_stack([np.floor(logs / width), self.exact])
            row = np.unique(cells @ np.sqrt([1.0, 2, 3, 5]), return_inverse=True)[1]
            if row.max() < most:
                break
        count = np.bincount(row, self.count + 1e-12)
        low, high, entry = (
            np.bincount(row, (self.count + 1e-12) * each) / count for each in (self.low, self.high, self.entry)
        )
        return Lives(low, high, np.rint(count).astype(float), entry)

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
class Jobs:
    """The work that was done, a row per job."""

    group: Labels
    failed: Flags
    amounts: dict[str, Array]
    """Its duration and cost, as far as the records have them. Zero or less was never booked."""

    def booked(self, amount: str, group: str | None, failed: bool) -> Array:
        """The known amounts of one group's corrective or planned jobs."""
        names = self.group.group_names()
        if amount not in self.amounts or group not in names:
            return np.zeros(0)
        values = self.amounts[amount][(self.group.codes == names.index(group)) & (self.failed == failed)]
        return values[values > 0]


@dataclass(frozen=True)
class Records:
    """Everything that was read."""

    lives: Lives
    group: Labels
    time_unit: str | None
    warnings: list[str]
    labels: dict[str, Any] = field(default_factory=dict)
    """Further columns of the table of lives, such as the asset."""
    fates: list[Row] = field(default_factory=list)
    """For a log: what became of its rows."""
    jobs: Jobs | None = None
    planned: Flags | None = None
    """For dated records, the lives that a planned job ended."""
    since_planned: Array | None = None
    """For a log, by life, the time from the part's last planned job to this life's end; NaN if there was none."""
    rivals: list[list[str]] = field(default_factory=list)
    """Where the groups are failure modes, those of each part."""
    running: Flags | None = None
    """The lives that had not ended when the records did."""

    def __post_init__(self) -> None:
        if self.running is None and self.planned is not None:
            object.__setattr__(self, "running", self.lives.survived & ~self.planned)

    @property
    def groups(self) -> list[str | None]:
        return self.group.group_names()

    def by_group(self) -> list[Lives]:
        """The lives of each of the `groups`."""
        if len(self.groups) == 1:
            return [self.lives]
        order = np.argsort(self.group.codes, kind="stable")
        firsts = np.searchsorted(self.group.codes[order], range(1, len(self.groups)))
        return [self.lives[rows] for rows in np.split(order, firsts)]

    def only(self, rows: Any) -> "Records":
        """These lives, by number or by flag."""
        return replace(
            self,
            lives=self.lives[rows],
            group=self.group[rows],
            running=None if self.running is None else self.running[rows],
            labels={name: values[rows] for name, values in self.labels.items()},
            planned=None if self.planned is None else self.planned[rows],
            since_planned=None if self.since_planned is None else self.since_planned[rows],
        )
