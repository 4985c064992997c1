"""The period of a schedule, in dates, weeks and months."""

import datetime
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mcmaint.figures import Array
from mcmaint.model.schema import ModelFile
from mcmaint.units import conversion

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Period:
    start: datetime.date
    length: float
    day: float
    """In the model's unit, like the length."""

    @classmethod
    def of(cls, file: ModelFile) -> "Period":
        assert file.model.start and file.model.horizon
        return cls(file.model.start, file.model.horizon, conversion("d", file.model.time_unit))

    @property
    def week(self) -> float:
        return 7 * self.day

    def dates(self, times: Array) -> list[str]:
        return (np.datetime64(self.start) + np.floor(times / self.day + _ROUNDING).astype(int)).astype(str).tolist()

    def weeks_of(self, times: Array) -> NDArray[np.intp]:
        return np.floor((times / self.day + _ROUNDING + self.start.weekday()) / 7).astype(np.intp)

    @cached_property
    def mondays(self) -> Array:
        """The start of each week, and the end of the last. The first may lie before time 0."""
        weeks = math.ceil((self.length / self.day + self.start.weekday()) / 7 - _ROUNDING)
        return (7 * np.arange(weeks + 1, dtype=float) - self.start.weekday()) * self.day

    @cached_property
    def month_starts(self) -> Array:
        """Time 0, and the first of each later month."""
        months = np.datetime64(self.start, "M") + np.arange(1, self.length / self.day // 28 + 3).astype(int)
        times = (months.astype("datetime64[D]") - np.datetime64(self.start)).astype(int) * self.day
        return np.append(0, times[times < self.length * (1 - _ROUNDING)])
