"""The records of parts, shutdowns and packages, and of their jobs."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from mcmaint.distributions import Uncertain, is_memoryless
from mcmaint.events import records as r
from mcmaint.events.laws import plausible_laws
from mcmaint.events.pools import Fields, Pools, Records, records_of
from mcmaint.events.records import NONE
from mcmaint.events.window import Window, mean_cycle, starts_mid_life, stationary_ages
from mcmaint.model.model import Model
from mcmaint.model.schema import Component, Job, Package, PlannedJob, Shutdown


def _schedule_record(
    leaf: int, dates: tuple[int, int] = (0, 0), first: float = 0, every: float = math.inf, cost: float = 0
) -> tuple[Any, ...]:
    """The fields of `records.Schedule`, in order."""
    return dates, first, every, 0, 0, leaf, cost


_NO_SCHEDULE = _schedule_record(NONE)
_SCHEDULES = ("calendar", "inspections", "tests")
_BLANK: Fields = {
    "blocks": 1,
    "holds": 1,
    "fail_at_if_started": -1,
    **dict.fromkeys(("job", "corrective", "preventive", "predictive", "arrival_leaf"), NONE),
    **dict.fromkeys(("fail_at", "due_at", "ripe_at", "warn_at", "age_interval", "opportunity"), math.inf),
    **dict.fromkeys(_SCHEDULES, _NO_SCHEDULE),
}


class PartLayout:
    def __init__(self, model: Model, window: Window, pools: Pools) -> None:
        self._model, self._file, self._structure = model, model.file, model.structure
        self._window, self._pools = window, pools
        self._crews = {name: number for number, name in enumerate(self._file.crews)}
        self._stores = {name: number for number, name in enumerate(self._file.spares)}
        self._jobs: list[Fields] = []
        self.crew_users: Counter[str | None] = Counter()
        self.store_users: Counter[str | None] = Counter()
        system = self._file.system
        self._rests = system.suspends or pools.hours(system.calendar) != NONE
        self.parts = self._parts()
        self.jobs = records_of(r.Job, self._jobs)

    def _parts(self) -> Records:
        file = self._file
        rows = [self._component(name, component) for name, component in file.components.items()]
        rows += [self._shutdown(name, shutdown) for name, shutdown in file.shutdowns.items()]
        members: dict[str, list[str]] = {name: [] for name in file.packages}
        for name, membership in self._model.packaged.items():
            members[membership.package] += [name] * bool(file.components[name].interval_by("calendar"))
        rows += [self._package(package, members[name]) for name, package in file.packages.items()]
        copies = np.ones(len(rows), int)
        copies[: len(file.components)] = list(map(len, self._structure.copies.values()))
        parts = records_of(r.Part, rows, **_BLANK).repeat(copies)
        parts["index"] = np.arange(len(parts))
        parts["copy"] = parts["index"] - (np.cumsum(copies) - copies).repeat(copies)
        parts["streams"] = parts["index"] * r.STREAMS_PER_PART
        parts["leaf"] += parts["copy"]
        for name in _SCHEDULES:
            parts[name]["leaf"] += parts["copy"] * (parts[name]["leaf"] != NONE)
        ages = [age for component in file.components.values() for age in component.ages]
        parts["age"][: len(ages)] = parts["count"][: len(ages)] = ages * (1 - parts["starts_mid_life"][: len(ages)])
        return parts

    def book(self, index: int, dates: Sequence[float]) -> None:
        """Give a part or a package these dates for its planned work, in place of its interval."""
        part = self.parts[index]
        leaf = self._pools.leaves(1) if part["calendar"]["leaf"] == NONE else part["calendar"]["leaf"]
        part["calendar"] = _schedule_record(leaf, self._pools.keep(dates))
        if part["age_interval"] < math.inf:
            part["interval_once_unbooked"], part["age_interval"] = part["age_interval"], math.inf

    def _schedule(self, copies: int, every: float | None, first: float | None = None, cost: float = 0) -> Any:
        if every is None:
            return _NO_SCHEDULE
        return _schedule_record(
            self._pools.leaves(copies), first=every if first is None else first, every=every, cost=cost
        )

    def _job(self, job: Job, kind: int, copies: int) -> int:
        crew, pools = self._file.crews[job.crew] if job.crew is not None else None, self._pools
        prices = {
            "fixed_cost": job.cost,
            "parts_cost": job.parts_cost,
            "damage_cost": job.damage_cost,
            "cost_rate": job.cost_rate,
            "callout_fee": crew.charge("callout_fee") if crew else 0,
            "labour_rate": crew.charge("labour_rate") if crew else 0,
        }
        self._jobs.append(
            {
                **prices,
                "kind": kind,
                "kept": 1 - job.restoration,
                "kijima": job.kijima,
                "priced": any(prices.values()),
                "duration": pools.law(job.duration),
                "crew": NONE if job.crew is None else self._crews[job.crew],
                "store": NONE if job.spare is None else self._stores[job.spare],
                "crew_leaf": self.crew_users[job.crew],
                "store_leaf": self.store_users[job.spare],
                "hours": pools.hours(crew.calendar if crew else None),
                "window": pools.hours(job.window if isinstance(job, PlannedJob) else None),
                "renews": pools.link(self._structure.renewed_by(job)),
            }
        )
        self.crew_users[job.crew] += copies
        self.store_users[job.spare] += copies
        return len(self._jobs) - 1

    def _component(self, name: str, component: Component) -> Fields:
        pools, parts = self._pools, self._structure.copies[name]
        copies, on_uptime = len(parts), self._rests and not component.runs_while_down
        row: Fields = {
            "life": pools.law(component.life),
            "time_per_age": 1 / component.ageing_rate,
            "on_uptime": on_uptime,
            "leaf": parts[0] if on_uptime else pools.leaves(copies),
            "stops": pools.link(self._structure.stops[name]),
            "corrective": self._job(component.corrective, r.CORRECTIVE, copies),
            "idle_ageing": component.idle_ageing,
            "start_failure": component.start_failure,
        }
        if isinstance(component.life, Uncertain):
            row["plausible_lives"] = plausible_laws(component.life, pools.keep)
        if preventive := component.active_preventive:
            row["preventive"] = self._job(preventive, r.PREVENTIVE, copies)
            row["age_interval"] = component.interval_by("age") or math.inf
            row["opportunity"] = math.inf if preventive.opportunity is None else preventive.opportunity
            row["keeps_dates"] = (preventive.basis == "calendar") << r.PREVENTIVE
            if name not in self._model.packaged:
                row["calendar"] = self._schedule(copies, component.interval_by("calendar"), preventive.first)
        if predictive := component.active_predictive:
            row |= {"predictive": self._job(predictive, r.PREDICTIVE, copies), "warning": pools.law(predictive.warning)}
            row |= {key: getattr(predictive, key) for key in ("detection", "install_cost", "monitoring_rate")}
            row["inspections"] = self._schedule(copies, predictive.inspect_every, cost=predictive.inspection_cost)
        if hidden := component.hidden:
            row |= {"hidden": 1, "tests": self._schedule(copies, hidden.inspect_every, cost=hidden.inspection_cost)}
        return row | (self._mid_life(component) if starts_mid_life(self._model, component, self._window) else {})

    def _mid_life(self, component: Component) -> Fields:
        row: Fields = {"stagger": min(2 * mean_cycle(component), self._window.memory / 2), "starts_mid_life": 1}
        planned = component.active_preventive
        counts_age = planned and (planned.basis == "age" or planned.opportunity is not None)
        if counts_age or not is_memoryless(component.life):
            row["start_ages"] = self._pools.keep(stationary_ages(component.life, component.planned_age))
        return row

    def _shutdown(self, name: str, shutdown: Shutdown) -> Fields:
        pools = self._pools
        row = {
            "stops": pools.link(self._structure.stops[name]),
            "targets": pools.link(self._structure.targets[name]),
            "leaf": pools.leaves(1),
            "preventive": self._job(shutdown, r.SHUTDOWN, 1),
            "calendar": self._schedule(1, shutdown.interval, shutdown.first),
        }
        if dates := self._file.times_of(shutdown):
            row["calendar"] = _schedule_record(pools.leaves(1), pools.keep(dates))
        return row

    def _package(self, package: Package, members: list[str]) -> Fields:
        """Each visit writes its own targets and stops, into room that is kept for all members."""
        pools, structure = self._pools, self._structure
        multiples = {name: package.multiple(self._model.packaged[name].member) or 0 for name in members}
        pairs = [(part, multiples[name]) for name in members for part in structure.copies[name]]
        stopped = sum(len(structure.copies[name]) * (1 + len(structure.stops[name])) for name in members)
        targets, stops = (pools.link([0] * room)[0] for room in (len(pairs), stopped))
        return {
            "members": pools.link(number for pair in pairs for number in pair),
            "targets": (targets, targets),
            "stops": (stops, stops),
            "leaf": pools.leaves(1),
            "preventive": self._job(package.set_up, r.SHUTDOWN, 1),
            "calendar": self._schedule(1, package.interval if pairs else None, package.first),
        }
