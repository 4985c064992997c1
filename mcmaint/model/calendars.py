"""Working hours as a map between clock time and open time."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array

USUAL_START = datetime.date(2001, 1, 1)
"""A Monday, and the first day of a year."""
_DAY, _WEEK = 1440, 7 * 1440
"""In minutes."""
_LEAP_CYCLE = 1461
"""Weeks, after which dates fall on the same weekdays again."""
_PLAIN_CYCLE = 365
"""The same without leap years."""
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CLOCK = r"(\d\d?)(?:[:.]([0-5]\d))?"
_HOURS = re.compile(rf"(?P<days>[a-z][a-z ,-]*?)?\s*(?:{_CLOCK}\s*-\s*{_CLOCK})?")

Span = tuple[int, int]
"""Minutes since Monday's midnight."""
Day = tuple[int | None, int, int]
"""A year, or None for every year; a month and a day."""


def parse_hours(text: str) -> list[Span]:
    """Such as "Mon-Fri 06:00-22:00". An end that is not after the start lies on the next day."""
    match = _HOURS.fullmatch(re.sub("[–—]", "-", text.strip().lower()))
    problem = ValueError(f"'{text}' cannot be read; write days and hours as in \"Mon-Fri 06:00-22:00\"")
    if not match or not text.strip():
        raise problem
    days: list[int] = []
    for piece in (match["days"] or "mon-sun").replace("daily", "mon-sun").split(","):
        ends = [_weekday(word.strip()) for word in piece.split("-")]
        if len(ends) > 2 or -1 in ends:
            raise problem
        days += [(ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1)]
    start, end = (60 * int(match[at]) + int(match[at + 1] or 0) for at in (2, 4)) if match[2] else (0, _DAY)
    if start >= _DAY or end > _DAY:
        raise problem
    return [(day * _DAY + start, day * _DAY + end + _DAY * (end <= start)) for day in days]


def _weekday(word: str) -> int:
    return next((day for day, name in enumerate(_DAYS) if len(word) > 1 and name.startswith(word)), -1)


def parse_closed(value: object) -> tuple[Day, Day]:
    """The first and last day of a date, of "12-25", or of a range such as "12-24..01-01"."""
    ends = []
    for text in str(value).split(".."):
        match = re.fullmatch(r"\s*(?:(\d{4})-)?(\d\d?)-(\d\d?)\s*", text)
        try:
            day = datetime.date(int(match[1] or 2000), int(match[2]), int(match[3])) if match else None
        except ValueError:
            day = None
        if not match or not day:
            raise ValueError(f"'{value}' is not a day; write 2027-04-05, or \"12-24..01-01\" for every year")
        ends.append((day.year if match[1] else None, day.month, day.day))
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or (first[0] is None) != (last[0] is None) or (first[0] and last < first):
        raise ValueError(f"'{value}' is not a range of days; give both ends a year or neither, the earlier first")
    return first, last


@dataclass(frozen=True, eq=False)
class OpenTime:
    """The open stretches of one period, which then repeats. Times are in the model's unit."""

    starts: Array
    ends: Array
    period: float

    @cached_property
    def before(self) -> Array:
        """The open time before each stretch; and last, in the whole period."""
        return np.append(0, np.cumsum(self.ends - self.starts))

    @property
    def share(self) -> float:
        return float(self.before[-1] / self.period)

    def until(self, times: Array | float) -> Array:
        """The open time from 0 to these times."""
        periods, within = np.divmod(times, self.period)
        stretch = np.searchsorted(self.starts, within, "right") - 1
        passed = np.minimum(self.before[stretch] + within - self.starts[stretch], self.before[stretch + 1])
        return periods * self.before[-1] + np.where(stretch < 0, 0, passed)

    def when(self, amounts: Array | float, resuming: bool = False) -> Array:
        """When this much open time has passed. If that is at closing time, `resuming` gives the next opening."""
        nudged = amounts + 1e-9 * self.before[1] * (1 if resuming else -1)
        periods = np.maximum(np.floor(nudged / self.before[-1]), 0)
        stretch = np.clip(np.searchsorted(self.before, nudged - periods * self.before[-1]) - 1, 0, len(self.starts) - 1)
        return periods * self.period + self.starts[stretch] + amounts - periods * self.before[-1] - self.before[stretch]

    def next_open(self, times: Array | float) -> Array:
        """These times, or where it is closed the next opening."""
        return np.maximum(self.when(self.until(times), resuming=True), times)

    def overlap(self, other: "OpenTime") -> float:
        """The share of this one's open time in which the other is open too."""
        return float((other.until(self.ends) - other.until(self.starts)).sum() / self.before[-1])


@lru_cache(maxsize=64)
def open_time(
    hours: Sequence[Span],
    closed: Sequence[tuple[Day, Day]],
    start: datetime.date,
    minutes: float,
    horizon: float | None,
) -> OpenTime:
    """From the midnight of `start`, in a unit of this many minutes.

    In the long run single days do not count, and every year has 365, so that yearly work and seasons keep their dates.
    """
    closed = [days for days in closed if horizon or days[0][0] is None]
    weeks = _PLAIN_CYCLE if closed else 1
    if closed and horizon:  # jobs and windows may reach beyond it
        within = int(horizon * minutes / _WEEK)
        weeks = min(_LEAP_CYCLE * min(within // _LEAP_CYCLE + 1, 10), within + 160)
    week = np.zeros(2 * _WEEK + 1, int)
    for first, end in hours:
        week[first] += 1
        week[end] -= 1
    is_open = np.roll((np.cumsum(week)[:-1] > 0).reshape(2, _WEEK).any(axis=0), -start.weekday() * _DAY)
    # Cut at every midnight, so that whole days can be taken out.
    edges = np.union1d(np.flatnonzero(np.diff(is_open)) + 1, np.arange(0, _WEEK + 1, _DAY))
    pieces = np.column_stack([edges[:-1], edges[1:]])[is_open[edges[:-1]]]
    pieces = (pieces + _WEEK * np.arange(weeks)[:, None, None]).reshape(-1, 2)
    days = np.datetime64(start) + np.arange(7 * weeks) if horizon else _days_of_plain_years(start, 7 * weeks)
    starts, ends = pieces[~_are_closed(closed, days)[pieces[:, 0] // _DAY]].T
    joins = starts[1:] == ends[:-1]
    return OpenTime(
        np.delete(starts, np.flatnonzero(joins) + 1) / minutes,
        np.delete(ends, np.flatnonzero(joins)) / minutes,
        weeks * _WEEK / minutes,
    )


def _days_of_plain_years(start: datetime.date, count: int) -> NDArray[np.datetime64]:
    passed = (USUAL_START.replace(month=start.month) - USUAL_START).days + start.day - 1
    return np.asarray(np.datetime64(USUAL_START) + (passed + np.arange(count)) % 365)


def _are_closed(closed: Sequence[tuple[Day, Day]], days: NDArray[np.datetime64]) -> NDArray[np.bool_]:
    months = days.astype("datetime64[M]")
    in_year = (months.astype(int) % 12 + 1) * 100 + (days - months).astype(int) + 1
    found = np.zeros(len(days), bool)
    for first, last in closed:
        marks = in_year + (10_000 * (months.astype(int) // 12 + 1970) if first[0] else 0)
        low, high = ((year or 0) * 10_000 + month * 100 + day for year, month, day in (first, last))
        found |= (marks >= low) & (marks <= high) if low <= high else (marks >= low) | (marks <= high)
    return found
