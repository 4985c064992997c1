"""Calendars map clock time to open time. A timer is converted when it is set, so a night costs no event."""

import math

import numpy as np

from mcmaint.events.kernel.native import compiled, inlined, seldom
from mcmaint.events.records import NONE, Hours, Sim

_ROUNDING = 1e-14
_FAR = 1e18  # slices; beyond, their number would overflow, and the calendar's average is as good


@inlined
def _look_up(sim: Sim, hours: Hours, time: float) -> None:
    """Set `seen_open` and `seen_opening` for this time."""
    hours.seen_at, shifted = time, time + hours.phase
    slices = shifted * hours.slices_per_time
    if seldom(slices > _FAR):
        hours.seen_open, hours.seen_opening = time / hours.time_per_open_time, time
        return
    periods, at = int(slices) >> hours.slice_bits, sim.links[hours.by_time + (int(slices) & hours.last_slice)]
    passed, slack = periods * hours.period, hours.tolerance + _ROUNDING * shifted
    while seldom(sim.stretches[at].closes <= shifted + slack - passed):
        at += 1
    stretch, within = sim.stretches[at], shifted - passed
    hours.seen_open = periods * hours.total - hours.before + max(within - stretch.closed_before, stretch.open_before)
    hours.seen_opening = passed - hours.phase + stretch.opens if stretch.opens > shifted + 4 * slack - passed else time


@inlined
def open_time(sim: Sim, calendar: int, time: float) -> float:
    """From 0 to this time."""
    if calendar == NONE:
        return time
    hours = sim.calendars[calendar]
    if time != hours.seen_at:
        _look_up(sim, hours, time)
    return hours.seen_open


@inlined
def note_open(hours: Hours, time: float, amount: float) -> None:
    """Spare a look-up: the calendar is known to be open at this time, and to have been for this long."""
    hours.seen_at, hours.seen_open, hours.seen_opening = time, amount, time


@inlined
def next_opening(sim: Sim, calendar: int) -> float:
    """Now, if it is open."""
    open_time(sim, calendar, sim.now)
    return sim.calendars[calendar].seen_opening


@inlined
def time_when(sim: Sim, calendar: int, amount: float, side: float) -> float:
    """When the calendar has been open this long since 0, but not before now.

    At closing time, side −1 gives the closing and 1 the next opening.
    """
    hours = sim.calendars[calendar]
    factor = 1 + side * _ROUNDING * hours.time_per_open_time  # open time is only as exact as the clock's, its source
    offset = hours.before * factor + side * hours.tolerance
    nudged = amount * factor + offset
    slices = amount * (factor * hours.slices_per_open_time) + offset * hours.slices_per_open_time
    if seldom(slices > _FAR):
        return amount * hours.time_per_open_time
    periods, at = int(slices) >> hours.slice_bits, sim.links[hours.by_open_time + (int(slices) & hours.last_slice)]
    while seldom(sim.stretches[at].open_after <= nudged - periods * hours.total):
        at += 1
    roughly = amount + (hours.before - hours.phase) + periods * (hours.period - hours.total)
    time = roughly + sim.stretches[at].closed_before
    return sim.now if seldom(time < sim.now) else time


@inlined
def after(sim: Sim, calendar: int, length: float, side: float) -> float:
    """When the calendar has been open this long from now."""
    return time_when(sim, calendar, open_time(sim, calendar, sim.now) + length, side)


@inlined
def is_rounding(sim: Sim, calendar: int, length: float) -> bool:
    """Whether this much open time, measured up to now, may be none."""
    return length <= sim.calendars[calendar].tolerance + _ROUNDING * sim.now


@compiled
def worth_while_open(sim: Sim, calendar: int, start: float, end: float) -> float:
    """The present value of one unit of money per unit of open time."""
    if calendar == NONE:
        return (math.exp(-sim.discount * start) - math.exp(-sim.discount * end)) / sim.discount
    hours, worth = sim.calendars[calendar], 0.0
    origin = np.floor((start + hours.phase) / hours.period) * hours.period - hours.phase
    at = sim.links[hours.by_time + min(int((start - origin) * hours.slices_per_time), hours.last_slice)]
    while origin + sim.stretches[at].opens < end:
        opens, closes = origin + sim.stretches[at].opens, origin + sim.stretches[at].closes
        if closes == math.inf:
            at, origin = sim.links[hours.by_time], origin + hours.period
            continue
        if closes > start:
            worth += math.exp(-sim.discount * max(opens, start)) - math.exp(-sim.discount * min(closes, end))
        at += 1
    return worth / sim.discount


@compiled
def set_phase(sim: Sim, hours: Hours) -> None:
    """Time 0 of a long-run history is some date far in."""
    hours.phase = sim.epoch % hours.period
    _look_up(sim, hours, 0.0)
    hours.before, hours.seen_open = hours.seen_open, 0.0
