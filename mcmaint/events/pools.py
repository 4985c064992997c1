"""The shared tables of a layout, which records point into, and the making of records."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.distributions import Distribution
from mcmaint.events import records as r
from mcmaint.events.laws import law_of
from mcmaint.events.records import NONE, dtype_of
from mcmaint.model.calendars import OpenTime
from mcmaint.model.schema import ModelFile

Records = NDArray[Any]
Fields = dict[str, Any]
_FEWEST_SLICES = 256  # of a calendar: most then lie within one stretch


def records_of(kind: type, rows: Sequence[Mapping[str, Any]], /, **defaults: Any) -> Records:
    """What neither a row nor the defaults give is zero."""
    records = np.zeros(len(rows), dtype_of(kind))
    blank = np.zeros(1, dtype_of(kind))
    for name, value in defaults.items():
        records[name] = value
    for name in {name for row in rows for name in row}:
        default = defaults.get(name, blank[name][0].item())
        records[name] = [row.get(name, default) for row in rows]
    return records


def power_of_two(least: int) -> int:
    return 1 << max(least - 1, 0).bit_length()


class Pools:
    def __init__(self, file: ModelFile) -> None:
        self._file = file
        self.links: list[int] = []
        self.values: list[Sequence[float] | Records] = []
        self.calendars: dict[str, Fields] = {}
        self.stretches: Records = np.zeros(0, dtype_of(r.Stretch))
        self.value_count = self.slot_count = self.calendar_leaves = 0

    def link(self, targets: Iterable[int]) -> tuple[int, int]:
        first = len(self.links)
        self.links.extend(targets)
        return (first, len(self.links)) if len(self.links) > first else (0, 0)

    def keep(self, values: Sequence[float] | Records) -> tuple[int, int]:
        self.values.append(values)
        self.value_count += len(values)
        return self.value_count - len(values), self.value_count

    def law(self, distribution: Distribution) -> tuple[Any, ...]:
        return law_of(distribution, self.keep)

    def queue(self, leaves: int) -> tuple[int, int, int]:
        size = power_of_two(leaves)
        self.slot_count += 2 * size
        return self.slot_count - 2 * size, size, 1

    def leaves(self, count: int) -> int:
        """The first of this many fixed timers in the calendar queue."""
        self.calendar_leaves += count
        return self.calendar_leaves - count

    def hours(self, name: str | None) -> int:
        """The calendar's number; NONE if it never closes."""
        hours = self._file.open_time(name)
        if name is None or hours is None:
            return NONE
        if name not in self.calendars:
            self.calendars[name] = self._calendar(hours)
        return list(self.calendars).index(name)

    def _calendar(self, hours: OpenTime) -> Fields:
        first, total = len(self.stretches), hours.before[-1]
        added = np.zeros(len(hours.before), dtype_of(r.Stretch))
        added["opens"] = np.append(hours.starts, hours.period + hours.starts[0])
        added["closes"], added["open_after"] = np.append(hours.ends, np.inf), np.append(hours.before[1:], np.inf)
        added["open_before"], added["closed_before"] = hours.before, added["opens"] - hours.before
        self.stretches = np.concatenate([self.stretches, added])
        slices = power_of_two(max(2 * len(added), _FEWEST_SLICES))
        shares = np.arange(slices) / slices
        return {
            "by_time": self.link((first + np.searchsorted(hours.ends, shares * hours.period, "right")).tolist())[0],
            "by_open_time": self.link((first + np.searchsorted(hours.before[1:], shares * total, "right")).tolist())[0],
            "slice_bits": slices.bit_length() - 1,
            "last_slice": slices - 1,
            "slices_per_time": slices / hours.period,
            "slices_per_open_time": slices / total,
            "period": hours.period,
            "total": total,
            "time_per_open_time": hours.period / total,
            "tolerance": 1e-9 * total / len(hours.starts),
        }

    def hours_table(self) -> Records:
        return records_of(r.Hours, list(self.calendars.values()))
