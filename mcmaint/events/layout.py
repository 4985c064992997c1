"""A model laid out as one block of records, in the state that every history starts from."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.distributions import Distribution, Uncertain, is_memoryless
from mcmaint.errors import KeyProblem
from mcmaint.events import records as r
from mcmaint.events.laws import law_of, plausible_laws
from mcmaint.events.records import NONE, dtype_of
from mcmaint.events.window import Window, mean_cycle, starts_mid_life, stationary_ages
from mcmaint.model.model import Model, naming
from mcmaint.model.schema import Component, Job, Shutdown
from mcmaint.units import seconds_in

MOST_ORDERS = 1_000_000
_NO_SCHEDULE = (0, 0, 0, NONE, 0)
Records = NDArray[Any]


@dataclass(frozen=True)
class Layout:
    source: str
    words: NDArray[np.int64]
    offsets: dict[str, int]
    """Where each table of `Sim` starts among the words."""
    changing: int
    """The words that a history alters; the rest is only read."""
    width: int
    """The numbers that a history writes out."""
    names: list[str]
    """Of the nodes: parts, shutdowns, assemblies, crews, stores."""


def lay_out(model: Model, window: Window, steps: int = 1, detailed: bool = False) -> Layout:
    with naming(model.source):
        return _Builder(model, window).finish(steps, detailed)


def stream_keys(name: str, count: int) -> NDArray[np.uint64]:
    """Keys follow the name, not the position, so that a part keeps its luck when others are added."""
    return np.frombuffer(hashlib.shake_128(name.encode(errors="replace")).digest(8 * count), "<u8")


def _power_of_two(least: int) -> int:
    return 1 << max(least - 1, 0).bit_length()


def _grid(longest: float, unit: str) -> float:
    """Points per time unit: a decimal fraction of a second, so that decimal times in any unit lie on it."""
    seconds = seconds_in(unit) or 1
    return seconds * 10.0 ** math.floor(14 - math.log10(longest * seconds))


def _records(kind: type, count: int, /, **values: Any) -> Records:
    return _fill(np.zeros(count, dtype_of(kind)), **values)


def _fill(records: Records, **values: Any) -> Records:
    for name, value in values.items():
        records[name] = value
    return records


class _Builder:
    def __init__(self, model: Model, window: Window) -> None:
        self.model, self.file, self.structure, self.window = model, model.file, model.structure, window
        assemblies = [assembly.name for assembly in self.structure.assemblies]
        self.names = [*self.structure.parts, *self.file.shutdowns, *assemblies, *self.file.crews, *self.file.spares]
        self.components = len(self.structure.parts)
        self.owners = self.components + len(self.file.shutdowns)
        self.root = self.owners + len(assemblies) - 1
        self.links: list[int] = []
        self.values: list[Sequence[float] | Records] = []
        self.value_count = self.slot_count = self.most_orders = 0
        self.calendar_leaves = 0
        self.jobs: list[Records] = []
        self.crew_numbers = {name: number for number, name in enumerate(self.file.crews)}
        self.store_numbers = {name: number for number, name in enumerate(self.file.spares)}
        self.crew_users = dict.fromkeys([None, *self.file.crews], 0)
        self.store_users = dict.fromkeys([None, *self.file.spares], 0)
        self.parts = self._blank_parts()
        for name, component in self.file.components.items():
            self._add_component(name, component)
        for number, (name, shutdown) in enumerate(self.file.shutdowns.items()):
            self._add_shutdown(name, shutdown, self.components + number)

    def _link(self, targets: Iterable[int]) -> tuple[int, int]:
        first = len(self.links)
        self.links.extend(targets)
        return (first, len(self.links)) if len(self.links) > first else (0, 0)

    def _keep(self, values: Sequence[float] | Records) -> tuple[int, int]:
        self.values.append(values)
        self.value_count += len(values)
        return self.value_count - len(values), self.value_count

    def _law(self, distribution: Distribution) -> tuple[Any, ...]:
        return law_of(distribution, self._keep)

    def _queue(self, leaves: int) -> tuple[int, int, int]:
        size = _power_of_two(leaves)
        self.slot_count += 2 * size
        return self.slot_count - 2 * size, size, 1

    def _leaves(self, count: int) -> NDArray[np.int64]:
        self.calendar_leaves += count
        return np.arange(self.calendar_leaves - count, self.calendar_leaves)

    def _schedule(self, schedule: Records, every: float | None, first: float | None = None, cost: float = 0) -> None:
        if every is not None:
            _fill(schedule, first=every if first is None else first, every=every, cost=cost)
            schedule["leaf"] = self._leaves(len(schedule))

    def _blank_parts(self) -> Records:
        unset = dict.fromkeys(("job", "corrective", "preventive", "predictive", "arrival_leaf"), NONE)
        never = dict.fromkeys(("fail_at", "due_at", "ripe_at", "warn_at", "age_interval", "opportunity"), math.inf)
        schedules = dict.fromkeys(("calendar", "inspections", "tests"), _NO_SCHEDULE)
        parts = _records(r.Part, self.owners, blocks=1, holds=1, **unset, **never, **schedules)
        parts["index"] = np.arange(self.owners)
        parts["streams"] = parts["index"] * r.STREAMS_PER_PART
        return parts

    def _add_job(self, job: Job, kind: int, parts: Records) -> int:
        crew = self.file.crews[job.crew] if job.crew is not None else None
        prices = {
            "fixed_cost": job.cost,
            "parts_cost": job.parts_cost,
            "damage_cost": job.damage_cost,
            "cost_rate": job.cost_rate,
            "callout_fee": crew.charge("callout_fee") if crew else 0,
            "labour_rate": crew.charge("labour_rate") if crew else 0,
        }
        record = _records(r.Job, 1, kind=kind, kept=1 - job.restoration, kijima=job.kijima, **prices)
        _fill(record, priced=any(prices.values()), duration=self._law(job.duration))
        _fill(record, crew=NONE if job.crew is None else self.crew_numbers[job.crew])
        _fill(record, store=NONE if job.spare is None else self.store_numbers[job.spare])
        _fill(record, crew_leaf=self.crew_users[job.crew], store_leaf=self.store_users[job.spare])
        self.crew_users[job.crew] += len(parts)
        self.store_users[job.spare] += len(parts)
        self.jobs.append(record)
        return len(self.jobs) - 1

    def _add_component(self, name: str, component: Component) -> None:
        copies = self.structure.copies[name]
        parts = self.parts[copies.start : copies.stop]
        _fill(
            parts,
            copy=np.arange(len(copies)),
            life=self._law(component.life),
            time_per_age=1 / component.ageing_rate,
            on_uptime=self.file.system.when_down == "suspend" and not component.runs_while_down,
            stops=self._link(self.structure.stops[name]),
            corrective=self._add_job(component.corrective, r.CORRECTIVE, parts),
        )
        if isinstance(component.life, Uncertain):
            parts["plausible_lives"] = plausible_laws(component.life, self._keep)
        parts["leaf"] = parts["index"] if parts["on_uptime"][0] else self._leaves(len(parts))
        if preventive := component.active_preventive:
            parts["preventive"] = self._add_job(preventive, r.PREVENTIVE, parts)
            parts["age_interval"] = component.interval_by("age") or math.inf
            parts["opportunity"] = math.inf if preventive.opportunity is None else preventive.opportunity
            self._schedule(parts["calendar"], component.interval_by("calendar"), preventive.first)
        if predictive := component.active_predictive:
            _fill(
                parts, predictive=self._add_job(predictive, r.PREDICTIVE, parts), warning=self._law(predictive.warning)
            )
            _fill(parts, **predictive.model_dump(include={"detection", "install_cost", "monitoring_rate"}))
            self._schedule(parts["inspections"], predictive.inspect_every, cost=predictive.inspection_cost)
        if hidden := component.hidden:
            parts["hidden"] = 1
            self._schedule(parts["tests"], hidden.inspect_every, cost=hidden.inspection_cost)
        if starts_mid_life(self.model, component, self.window):
            self._start_mid_life(component, parts)
        else:
            _fill(parts, age=component.age, count=component.age)

    def _start_mid_life(self, component: Component, parts: Records) -> None:
        planned = component.active_preventive
        counts_age = planned and (planned.basis == "age" or planned.opportunity is not None)
        if counts_age or not is_memoryless(component.life):
            parts["start_ages"] = self._keep(stationary_ages(component.life, component.planned_age))
        stagger = min(2 * mean_cycle(component), self.window.memory / 2)
        _fill(parts, stagger=stagger, starts_mid_life=1)

    def _add_shutdown(self, name: str, shutdown: Shutdown, index: int) -> None:
        part = self.parts[index : index + 1]
        _fill(part, stops=self._link(self.structure.stops[name]), targets=self._link(self.structure.targets[name]))
        part["leaf"] = self._leaves(1)
        part["preventive"] = self._add_job(shutdown, r.SHUTDOWN, part)
        self._schedule(part["calendar"], shutdown.interval, shutdown.first)

    def _tree(self) -> tuple[Records, Records]:
        structure = self.structure
        nodes = _records(r.Node, len(self.names) + len(structure.paths), parent=NONE, standby=NONE)
        standbys: list[tuple[Any, ...]] = []
        for index, assembly in enumerate(structure.assemblies, self.owners):
            members = [structure.with_shutdowns(member) for member in assembly.members]
            nodes["margin"][index] = -assembly.need
            nodes["parent"][members] = index
            if assembly.standby:
                nodes["standby"][index] = len(standbys)
                nodes["rank"][members] = np.arange(len(members))
                standbys.append((self._queue(len(members)), self._queue(len(members))))
                for member in assembly.members:
                    below = structure.parts_below(member)
                    nodes["parts"][structure.with_shutdowns(member)] = self._link(below)
                    self.parts["holds"][below] += 1
        paths_through: dict[int, list[int]] = {}
        for index, path in enumerate(structure.paths, len(self.names)):
            nodes["margin"][index] = -len(path)
            for member in path:
                paths_through.setdefault(structure.with_shutdowns(member), []).append(index)
        for member, paths in paths_through.items():
            nodes["paths"][member] = self._link(paths)
        return nodes, np.array(standbys, dtype_of(r.Standby))

    def _crews(self) -> Records:
        crews = _records(r.Crew, len(self.file.crews))
        for number, (name, crew) in enumerate(self.file.crews.items()):
            record = _fill(crews[number : number + 1], node=self.root + 1 + number, size=crew.size)
            _fill(record, queue=self._queue(self.crew_users[name]), delay=self._law(crew.delay))
            _fill(record, contract_rate=crew.charge("contract_rate"), wage_rate=crew.charge("wage_rate"))
        return crews

    def _stores(self) -> Records:
        stores = _records(r.Store, len(self.file.spares))
        for number, (name, store) in enumerate(self.file.spares.items()):
            # An order is placed only while fewer parts than this are on their way.
            self.most_orders += (store.reorder_level + 1 + self.store_users[name]) // store.order_quantity + 1
            if self.most_orders > MOST_ORDERS:
                raise KeyProblem(f"spares.{name}", f"could have over {MOST_ORDERS:,} open orders; raise order_quantity")
            record = _fill(
                stores[number : number + 1], index=number, node=self.root + 1 + len(self.file.crews) + number
            )
            _fill(record, shelf=store.stock, reorder_point=store.reorder_level, order_quantity=store.order_quantity)
            _fill(record, queue=self._queue(self.store_users[name]), holding_rate=store.holding_rate)
            _fill(record, lead_time=self._law(store.lead_time), stream=self.owners * r.STREAMS_PER_PART + number)
        return stores

    def _sim(self, steps: int, detailed: bool) -> Records:
        header, window = self.file.model, self.window
        suspended, opportune = self.parts["on_uptime"].any(), np.isfinite(self.parts["opportunity"]).any()
        # Beside its fixed timers, a part may at once wait to wake, and for a worker or the end of its work.
        leaves = self.calendar_leaves + 2 * self.owners + self.most_orders
        base, size, _ = self._queue(leaves)
        end = window.warm_up + 4 * window.warm_up_spread + window.length
        # A plant that runs like clockwork keeps its phase against the calendar.
        epoch_span = 1e6 * window.memory * self.parts["starts_mid_life"].any()
        ties = any(component.life.atoms for component in self.file.components.values())
        top = size // _power_of_two(self.calendar_leaves)
        return _records(
            r.Sim,
            1,
            up=1,
            oldest_down=NONE,
            newest_down=NONE,
            calendar=(base, size, top),
            fixed_leaves=self.calendar_leaves,
            fixed_top=top,
            next_leaf=self.calendar_leaves,
            vacant_leaf=NONE,
            worth=1,
            wearing=self._queue(self.components if suspended else 1),
            ripe=self._queue(self.components if opportune else 1),
            root=self.root,
            benefit=header.benefit,
            discount=header.continuous_rate,
            components=self.components,
            owners=self.owners,
            tree_size=len(self.names),
            crew_count=len(self.file.crews),
            store_count=len(self.file.spares),
            # More events than can rightly fall on one instant.
            check_every=1 << max(8 * leaves, 16_000).bit_length(),
            block=16,
            warm_up=window.warm_up,
            warm_up_spread=window.warm_up_spread,
            length=window.length,
            epoch_span=epoch_span,
            date_grid=_grid(epoch_span + end, header.time_unit),
            grid=_grid(end, header.time_unit) * ties,
            steps=steps,
            detailed=detailed,
        )

    def finish(self, steps: int, detailed: bool) -> Layout:
        (nodes, standbys), crews, stores = self._tree(), self._crews(), self._stores()
        keys = [stream_keys(name, r.STREAMS_PER_PART) for name in self.names[: self.owners]]
        keys += [stream_keys(f"spares\0{name}", 1) for name in (*self.file.spares, "")]
        sim = _fill(self._sim(steps, detailed), stream_count=sum(map(len, keys)))
        changing = {
            "sim": sim,
            "parts": self.parts,
            "nodes": nodes,
            "slots": _records(r.Slot, self.slot_count, key=np.float64(math.inf).view(np.int64)),
            "crews": crews,
            "stores": stores,
            "spent": np.zeros(len(r.CATEGORIES)),
            "discounted": np.zeros(len(r.CATEGORIES)),
        }
        constant = {
            "standbys": standbys,
            "stream_keys": np.concatenate(keys),
            "jobs": np.concatenate(self.jobs),
            "links": np.array(self.links, np.int64),
            "values": np.concatenate([np.zeros(0), *self.values]),
        }
        tables = {name: np.frombuffer(table.tobytes(), np.int64) for name, table in (changing | constant).items()}
        offsets = dict(zip(tables, np.cumsum([0, *map(len, tables.values())]).tolist(), strict=False))
        details = 2 * len(r.CATEGORIES) + len(self.names) * len(r.NODE_FIELDS)
        details += len(crews) * len(r.CREW_FIELDS) + len(stores) * len(r.STORE_FIELDS)
        width = (steps + 1) * len(r.STEP_FIELDS) + (details if detailed else 0)
        words = np.concatenate(list(tables.values()))
        return Layout(self.model.source.name, words, offsets, offsets["standbys"], width, self.names)
