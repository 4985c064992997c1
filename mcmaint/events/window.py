"""Which stretch of each history is measured.

With a horizon that is [0, horizon). For the long run, parts start in mid-life, a warm-up of random length
passes, and a stretch long against the plant's memory is measured. docs/methods.md gives the reasons.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mcmaint.distributions import Distribution, Uncertain, is_memoryless
from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.model.model import Model
from mcmaint.model.schema import Component, Job
from mcmaint.units import SECONDS, seconds_in

# Limits on the events within one span of memory.
_WORTH_SPENDING = 20_000
_AFFORDABLE = 1_000_000
_LEAST_ACTIVITY = 1e-6


class NoLongRun(InputError):
    """A component grows older without end, so its long-run figures do not exist."""


@dataclass(frozen=True)
class Window:
    length: float
    memory: float = 0.0
    """The time in which the plant forgets its state; 0 with a horizon."""
    first_date: float = 0.0
    unsettled: str | None = None
    """The key whose cycle is too long to be warmed up."""

    @property
    def warm_up(self) -> float:
        return self.first_date + 4 * self.memory

    @property
    def warm_up_spread(self) -> float:
        return 2 * self.memory


@dataclass(frozen=True)
class Pace:
    """Rough time scales of a plant."""

    event_rate: float
    needed: float
    """Memory that only a warm-up erases."""
    needed_by: str
    wanted: float
    """Memory that a start in mid-life all but erases."""
    first_date: float
    period: float = 0.0
    """Of the seasons, or else the week of a calendar. Measuring whole ones removes their noise."""


def mean_run(component: Component) -> float:
    if component.planned_age == math.inf:
        return component.mean_life
    return float(np.interp(component.planned_age, *_partial_means(component.life))) / component.ageing_rate


@lru_cache(maxsize=16_384)
def _partial_means(life: Distribution) -> tuple[Array, Array]:
    """Ages, and the mean run up to each. Searches try many intervals for one life."""
    tails = 1 / (1 + np.exp(-np.linspace(-12, 22, 200)))
    ages = np.unique(np.concatenate([life.quantile(tails), np.linspace(0, 4 * life.expected, 50)]))
    return ages, np.maximum.accumulate(life.partial_mean(ages))


def mean_cycle(component: Component) -> float:
    return mean_run(component) + component.corrective.duration.expected


def starts_mid_life(model: Model, component: Component, window: Window) -> bool:
    """Chance erases a part's phase in the long run. One that runs like clockwork keeps it, if there is time."""
    if not window.memory:
        return False
    runs_vary = not component.life.is_constant and _can_fail_by(component.life, component.planned_age)
    on_calendar = not model.file.system.suspends or component.runs_while_down
    stops_vary = any(not job.duration.is_constant for job in component.active_jobs)
    return runs_vary or (on_calendar and stops_vary) or mean_cycle(component) > window.memory


def _can_fail_by(life: Distribution, age: float) -> bool:
    ages, means = _partial_means(life)
    below = int(np.searchsorted(ages, age)) - 1
    return bool(means[below] < ages[below] * (1 - 1e-9) or life.cdf(age) > 0)


def stationary_ages(life: Distribution, limit: float) -> Array:
    """Cumulative shares, then the ages they belong to, of a part that is renewed on failure or at the limit."""
    ages, means = _partial_means(life)
    if limit < ages[-1]:
        below = int(np.searchsorted(ages, limit))
        ages, means = np.append(ages[:below], limit), np.append(means[:below], np.interp(limit, ages, means))
    return np.concatenate([means / means[-1], ages])


def windows_for(paces: list[Pace], stretch: float = 1.0) -> list[Window]:
    """Plans share one window, and so their luck, unless that would make a fast plan very costly."""

    def own(pace: Pace) -> float:
        memory = max(pace.needed, min(pace.wanted, _WORTH_SPENDING / pace.event_rate))
        return min(memory, _AFFORDABLE / pace.event_rate)

    def window(pace: Pace) -> Window:
        rate = fastest if longest * fastest <= _WORTH_SPENDING else pace.event_rate
        memory = max(own(pace), min(longest, _WORTH_SPENDING / rate))
        length = max(memory * min(max(1e5 / (memory * rate), 8), 40), 4000 / rate)
        if 0 < (period := 2 * max(pace.period for pace in paces)) < 2 * length:
            length = math.ceil(length / period) * period
        first_date = min(max(pace.first_date for pace in paces), _AFFORDABLE / rate)
        settles = pace.needed <= memory * stretch and pace.first_date <= first_date
        return Window(length * stretch, memory * stretch, first_date, None if settles else pace.needed_by)

    longest, fastest = max(map(own, paces)), max(pace.event_rate for pace in paces)
    return [window(pace) for pace in paces]


def pace_of(model: Model) -> Pace:
    file = model.file
    needed: dict[str, float] = {}
    rate = wanted = first_date = 0.0
    demands: list[tuple[Job, int, float]] = []  # a job, its copies, and how often they all ask for it
    shutdowns, activity = _shutdowns_by_part(model), standby_activity(model)
    opened = file.open_share(file.system.calendar)
    for name, component in file.components.items():
        running = 1.0 if component.runs_while_down else opened
        parts, key = model.structure.copies[name], f"components.{name}"
        dates = [period for period in _periods(component) if period]
        wanted = max(wanted, mean_cycle(component) / running)
        kinds = {(shutdowns.get(part, ()), activity.get(part, 1.0) * running) for part in parts}
        memories = (_age_memory(component, *kind) for kind in kinds)
        needed[key] = max([*dates, *memories, *(job.duration.expected for job in component.active_jobs)])
        if needed[key] == math.inf:
            raise NoLongRun(
                f"{model.source.name}: {key}: no job ever takes back its age, so it has no long run; set a horizon, "
                "or add work with restoration above 0 and kijima = 2"
            )
        frequency = running * len(parts) / mean_cycle(component)
        rate += 2 * frequency + sum(2 * len(parts) / period for period in dates)
        planned = frequency + len(parts) / (component.interval_by("calendar") or math.inf)
        demands += [(job, len(parts), planned / len(component.active_jobs)) for job in component.active_jobs]
        if component.preventive and component.interval_by("calendar"):
            first_date = max(first_date, component.preventive.first or 0.0)
    for name, shutdown in file.shutdowns.items():
        if shutdown.interval:
            needed[f"shutdowns.{name}"] = shutdown.interval + shutdown.duration.expected
            rate += (2 + len(model.structure.stops[name])) / shutdown.interval
            first_date = max(first_date, shutdown.first or 0.0)
            demands.append((shutdown, 1, 1 / shutdown.interval))
    for package in file.packages.values():
        rate += 2 / (package.interval or math.inf)
        demands += [(package.set_up, 1, 1 / package.interval)] if package.interval else []
    needed |= dict(_queue_memories(model, demands))
    periods = dict(_calendar_periods(model))
    needed |= periods
    week = SECONDS["d"] * 7 / (seconds_in(file.model.time_unit) or 1) * bool(periods)
    slowest = max(needed, key=needed.__getitem__)
    return Pace(rate, needed[slowest], slowest, wanted, first_date, periods.get("system.demand", week))


def _calendar_periods(model: Model) -> Iterator[tuple[str, float]]:
    file, demand = model.file, model.file.system.demand
    for name, calendar in file.calendars.items():
        if file.open_time(name):
            is_yearly = any(first[0] is None for first, _ in calendar.closed)
            seconds = SECONDS["y"] if is_yearly else 7 * SECONDS["d"]
            yield f"calendars.{name}", seconds / (seconds_in(file.model.time_unit) or 1)
    if len(demand.values) > 1:
        yield "system.demand", demand.step * len(demand.values)


def standby_activity(model: Model) -> dict[int, float]:
    """For parts that stand by, roughly the share of time that they operate: while those before them are down."""
    structure = model.structure
    activity: dict[int, float] = {}
    components = [model.file.components[name] for name in structure.owners]
    for assembly in (each for each in structure.assemblies if each.standby):
        down = np.ones(1)  # the chance of each number of earlier members being down
        for rank, member in enumerate(assembly.members):
            parts = structure.parts_below(member)
            share = max(float(down[max(rank - assembly.duty + 1, 0) :].sum()), _LEAST_ACTIVITY)
            for part in parts:
                activity[part] = activity.get(part, 1.0) * min(share + components[part].idle_ageing, 1)
            own = min(sum(_share_down(model, components[part]) for part in parts), 1.0)
            down = np.convolve(down, [1 - own * share, own * share]) if rank < 200 else down
    return activity


def _share_down(model: Model, component: Component) -> float:
    job = component.corrective
    stop = job.duration.expected + (model.file.crews[job.crew].delay.expected if job.crew else 0.0)
    stop += component.hidden.inspect_every / 2 if component.hidden else 0.0
    planned = component.active_preventive
    service = planned.duration.expected / planned.interval if planned and planned.interval else 0.0
    return stop / (stop + component.mean_life) + service


def _periods(component: Component) -> list[float | None]:
    predictive, hidden = component.active_predictive, component.hidden
    return [
        component.interval_by("calendar"),
        predictive.inspect_every if predictive else None,
        hidden.inspect_every if hidden else None,
    ]


def _shutdowns_by_part(model: Model) -> dict[int, tuple[tuple[float, float, int], ...]]:
    found: dict[int, tuple[tuple[float, float, int], ...]] = {}
    for name, shutdown in model.file.shutdowns.items():
        if shutdown.interval:
            for part in (*model.structure.targets[name], *model.structure.renewed_by(shutdown)):
                found[part] = (*found.get(part, ()), _renewal(shutdown, shutdown.interval))
    for component in model.file.components.values():
        for job in (job for job in component.active_jobs if job.renews):
            period = getattr(job, "interval", None) or component.mean_life
            for part in model.structure.renewed_by(job):
                found[part] = (*found.get(part, ()), _renewal(job, period))
    return found


def _renewal(job: Job, period: float) -> tuple[float, float, int]:
    return period, job.restoration, job.kijima


def _age_memory(component: Component, shutdowns: tuple[tuple[float, float, int], ...], activity: float) -> float:
    """How long the part's starting age matters, given that it starts in mid-life and operates this share of time."""
    preventive, predictive = component.active_preventive, component.active_predictive
    life = component.mean_life / activity
    renewals = [_renewal(component.corrective, mean_run(component) / activity), *shutdowns]
    if preventive:
        period = (preventive.interval or 0.0) / (activity if preventive.basis == "age" else 1)
        renewals.append(_renewal(preventive, period or life + (preventive.opportunity or 0.0) / activity))
    if predictive and predictive.detection:
        renewals.append(_renewal(predictive, life / predictive.detection))
    perfect = all(restoration == 1 for _, restoration, _ in renewals)
    opportunity = preventive and preventive.opportunity is not None
    shared = any(job.renews for job in component.active_jobs)  # the ages of an asset's modes must come into step
    if isinstance(component.life, Uncertain) and perfect:  # its start is only roughly that of the life drawn
        return min(period for period, _, _ in renewals) / 2
    if is_memoryless(component.life) or (perfect and not predictive and not opportunity and not shared):
        return 0.0
    # Kijima 1 never removes age that an earlier job left behind.
    spans = [period / share for period, share, kijima in renewals if share and (kijima == 2 or perfect)]
    return min(spans, default=math.inf)


def _queue_memories(model: Model, demands: list[tuple[Job, int, float]]) -> Iterator[tuple[str, float]]:
    users: Counter[str | None] = Counter()
    requests: dict[str | None, float] = {}
    work: dict[str | None, float] = {}
    withdrawals: dict[str | None, float] = {}
    for job, copies, frequency in demands:
        users[job.crew] += copies
        requests[job.crew] = requests.get(job.crew, 0.0) + frequency
        work[job.crew] = work.get(job.crew, 0.0) + frequency * job.duration.expected
        withdrawals[job.spare] = withdrawals.get(job.spare, 0.0) + frequency
    for name, crew in model.file.crews.items():
        if name in requests:
            service = (work[name] / requests[name] + crew.delay.expected) / model.file.open_share(crew.calendar)
            slack = max(abs(1 - math.sqrt(requests[name] * service / crew.size)), 1e-3)
            yield f"crews.{name}", service * max(1, min(users[name] / crew.size, slack**-2))
    for name, store in model.file.spares.items():
        if name in withdrawals:
            surplus = max(store.stock - store.reorder_level - 1, 0) + store.order_quantity
            yield f"spares.{name}", store.lead_time.expected + (surplus / withdrawals[name] if surplus > 1 else 0.0)
