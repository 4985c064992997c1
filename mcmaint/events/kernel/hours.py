"""Calendars map clock time to open time. A timer is converted when it is set, so a night costs no event."""

import math

import numpy as np

from mcmaint.events.kernel.native import compiled, inlined
from mcmaint.events.kernel.sampling import count_up_to
from mcmaint.events.records import NONE, Hours, Sim

_FEW_STRETCHES = 16


@inlined
def _last_up_to(sim: Sim, first: int, count: int, value: float) -> int:
    """Of these rising values; first − 1 if there is none. Counting a few is faster than a search that guesses wrong."""
    if count > _FEW_STRETCHES:
        return count_up_to(sim, first, first + count, value) - 1
    at, place = first - 1, first
    while place < first + count:
        at += sim.values[place] <= value
        place += 1
    return at


@compiled
def _open_time(sim: Sim, hours: Hours, time: float) -> float:
    periods = np.floor((time + hours.phase) * hours.per_period)
    within = time + hours.phase - periods * hours.period
    at = max(_last_up_to(sim, hours.first, hours.stretches, within), hours.first)
    before = at + hours.stretches
    passed = min(sim.values[before] + max(within - sim.values[at], 0.0), sim.values[before + 1])
    hours.seen_at, hours.seen_open = time, periods * hours.total + passed - hours.before
    return hours.seen_open


@compiled
def _clock_time(sim: Sim, hours: Hours, amount: float, side: float) -> float:
    """When this much open time has passed. At closing time, side −1 gives the closing and 1 the next opening."""
    if amount == math.inf:
        return amount
    total = amount + hours.before
    nudged = max(total + side * (hours.tolerance + 1e-14 * total), 0.0)
    periods = np.floor(nudged * hours.per_total)
    befores = hours.first + hours.stretches
    at = max(_last_up_to(sim, befores, hours.stretches, nudged - periods * hours.total), befores)
    return (
        periods * hours.period
        + sim.values[at - hours.stretches]
        + (total - periods * hours.total - sim.values[at])
        - hours.phase
    )


@inlined
def open_time(sim: Sim, calendar: int, time: float) -> float:
    """From 0 to this time."""
    if calendar == NONE:
        return time
    hours = sim.calendars[calendar]
    return hours.seen_open if time == hours.seen_at else _open_time(sim, hours, time)


@inlined
def time_when(sim: Sim, calendar: int, amount: float, side: float) -> float:
    """When the calendar has been open this long since 0, but not before now."""
    return max(_clock_time(sim, sim.calendars[calendar], amount, side), sim.now)


@compiled
def after(sim: Sim, calendar: int, length: float, side: float) -> float:
    """When the calendar has been open this long from now."""
    return time_when(sim, calendar, open_time(sim, calendar, sim.now) + length, side)


@compiled
def next_opening(sim: Sim, calendar: int) -> float:
    """Now, if it is open."""
    opening = after(sim, calendar, 0.0, 1.0)
    return opening if opening > sim.now + 4 * sim.calendars[calendar].tolerance + 1e-13 * sim.now else sim.now


@compiled
def worth_while_open(sim: Sim, calendar: int, start: float, end: float) -> float:
    """The present value of one unit of money per unit of open time."""
    if calendar == NONE:
        return (math.exp(-sim.discount * start) - math.exp(-sim.discount * end)) / sim.discount
    hours, worth = sim.calendars[calendar], 0.0
    periods = np.floor((start + hours.phase) / hours.period)
    origin = periods * hours.period - hours.phase
    at = max(count_up_to(sim, hours.first, hours.first + hours.stretches, start - origin) - 1, hours.first)
    while origin + sim.values[at] < end:
        opens = origin + sim.values[at]
        closes = opens + sim.values[at + hours.stretches + 1] - sim.values[at + hours.stretches]
        if closes > start:
            worth += math.exp(-sim.discount * max(opens, start)) - math.exp(-sim.discount * min(closes, end))
        at += 1
        if at == hours.first + hours.stretches:
            at, origin = hours.first, origin + hours.period
    return worth / sim.discount


@compiled
def set_phase(sim: Sim, hours: Hours) -> None:
    """Time 0 of a long-run history is some date far in."""
    hours.phase = sim.epoch % hours.period
    hours.before = _open_time(sim, hours, 0.0)
    hours.seen_open = 0.0
