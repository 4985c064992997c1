"""The preventive interval that dated records show to be in use."""

from dataclasses import dataclass

import numpy as np

from mcmaint.figures import Array
from mcmaint.records.lives import Records

_IRREGULAR = 0.5
"""The range between the quartiles, over the median."""


@dataclass(frozen=True)
class CurrentPlan:
    interval: float
    by_calendar: bool
    jobs: int
    is_regular: bool


def current_plan(records: Records, group: str | None) -> CurrentPlan | None:
    """The median age at planned jobs; or their median distance, if failures in between do not move them."""
    if records.planned is None:
        return None
    own = records.group.codes == records.groups.index(group)
    rows, gaps = own & records.planned, records.since_planned
    ages = records.lives.low[rows]
    if len(ages) < 2:
        return None
    plan = CurrentPlan(float(np.median(ages)), False, len(ages), _scatter(ages) < _IRREGULAR)
    known = gaps[rows][~np.isnan(gaps[rows])] if gaps is not None else ages[:0]
    if len(known) >= 3 and _deviation(known) < _deviation(ages) / 2:
        plan = CurrentPlan(float(np.median(known)), True, len(ages), _scatter(known) < _IRREGULAR)
    overrun = (records.lives.low[own] > 1.5 * plan.interval).mean()
    return plan if overrun < 0.2 else CurrentPlan(plan.interval, plan.by_calendar, plan.jobs, False)


def _scatter(times: Array) -> float:
    low, middle, high = np.quantile(times, [0.25, 0.5, 0.75])
    return float((high - low) / middle)


def _deviation(times: Array) -> float:
    return float(np.abs(times / np.median(times) - 1).clip(max=1).mean())
