"""A model laid out as one block of records, in the state that every history starts from."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mcmaint.errors import KeyProblem
from mcmaint.events import records as r
from mcmaint.events.part_layout import PartLayout
from mcmaint.events.pools import Fields, Pools, Records, power_of_two, records_of
from mcmaint.events.records import NONE, dtype_of
from mcmaint.events.tree_layout import TreeLayout
from mcmaint.events.window import Window
from mcmaint.model.checks import jobs_in
from mcmaint.model.model import Model, naming
from mcmaint.model.output import has_partial_output
from mcmaint.model.schema import PlannedJob
from mcmaint.units import seconds_in

MOST_ORDERS = 1_000_000


@dataclass(frozen=True)
class Layout:
    source: str
    words: NDArray[np.int64]
    offsets: dict[str, int]
    """Where each table of `Sim` starts among the words."""
    changing: int
    """The words that every history must find as they are here."""
    width: int
    """The numbers that a history writes out."""
    names: list[str]
    """Of the nodes: parts, shutdowns, packages, assemblies, crews, stores."""
    steps: int

    @property
    def overhead(self) -> float:
        """Starting and reporting one history takes about as long as this many events."""
        return len(self.names) * (3 + self.steps / 10) + self.width / 20


def lay_out(
    model: Model,
    window: Window,
    steps: int = 1,
    detailed: bool = False,
    step_ends: Sequence[float] = (),
    booked: Mapping[str, Sequence[float]] | None = None,
) -> Layout:
    """The steps are equal, unless the ends of all but the last are given. `booked` dates planned work, by name."""
    with naming(model.source):
        builder = _Builder(model, window)
        for index, name in enumerate(builder.names[: builder.owners]):
            if booked and name in booked:
                builder.work.book(index, booked[name])
        return builder.finish(steps, detailed, step_ends)


def stream_keys(name: str, count: int) -> NDArray[np.uint64]:
    """Keys follow the name, not the position, so that a part keeps its luck when others are added."""
    return np.frombuffer(hashlib.shake_128(name.encode(errors="replace")).digest(8 * count), "<u8")


def _grid(longest: float, unit: str) -> float:
    """Points per time unit: a decimal fraction of a second, so that decimal times in any unit lie on it."""
    seconds = seconds_in(unit) or 1
    return seconds * 10.0 ** math.floor(14 - math.log10(longest * seconds))


class _Builder:
    def __init__(self, model: Model, window: Window) -> None:
        file, structure = model.file, model.structure
        self.model, self.file, self.window, self.pools = model, file, window, Pools(file)
        self.names = [*structure.parts, *file.shutdowns, *file.packages]
        self.components, self.owners = len(structure.parts), len(self.names)
        self.names += [*(assembly.name for assembly in structure.assemblies), *file.crews, *file.spares]
        self.root = structure.with_shutdowns(structure.root)
        self.work = PartLayout(model, window, self.pools)
        self.tree = TreeLayout(model, self.work.parts, len(self.names), self.pools)
        self.most_orders = 0

    def _crews(self) -> Records:
        rows = [
            {
                "index": number,
                "node": self.root + 1 + number,
                "size": crew.size,
                "queue": self.pools.queue(self.work.crew_users[name]),
                "delay": self.pools.law(crew.delay),
                "hours": self.pools.hours(crew.calendar),
                "contract_rate": crew.charge("contract_rate"),
                "wage_rate": crew.charge("wage_rate"),
            }
            for number, (name, crew) in enumerate(self.file.crews.items())
        ]
        return records_of(r.Crew, rows)

    def _stores(self) -> Records:
        rows = []
        for number, (name, store) in enumerate(self.file.spares.items()):
            # An order is placed only while fewer parts than this are on their way.
            self.most_orders += (store.reorder_level + 1 + self.work.store_users[name]) // store.order_quantity + 1
            if self.most_orders > MOST_ORDERS:
                raise KeyProblem(f"spares.{name}", f"could have over {MOST_ORDERS:,} open orders; raise order_quantity")
            rows.append(
                {
                    "index": number,
                    "node": self.root + 1 + len(self.file.crews) + number,
                    "shelf": store.stock,
                    "reorder_point": store.reorder_level,
                    "order_quantity": store.order_quantity,
                    "queue": self.pools.queue(self.work.store_users[name]),
                    "holding_rate": store.holding_rate,
                    "lead_time": self.pools.law(store.lead_time),
                    "stream": self.owners * r.STREAMS_PER_PART + number,
                }
            )
        return records_of(r.Store, rows)

    def _queues(self) -> Fields:
        pools, fixed = self.pools, self.pools.calendar_leaves
        # Beside its fixed timers, a part may at once wait to wake, for a worker or its work's end, and for windows.
        borrowed = (4 if (self.work.jobs["window"] != NONE).any() else 2) * self.owners
        leaves = fixed + borrowed + self.most_orders + len(self.file.crews)
        base, size, _ = pools.queue(leaves)
        # With calendars a few timers mostly run at once, and a depth that keeps changing costs more than two levels.
        top = max(size // power_of_two(max(fixed, 4 if self.file.calendars else 1)), 1)
        return {
            "calendar": (base, size, top),
            "fixed_leaves": fixed,
            "fixed_top": top,
            "next_leaf": fixed,
            "vacant_leaf": NONE,
            "wearing": pools.queue(self.components if self.work.parts["on_uptime"].any() else 1),
            # More events than can rightly fall on one instant.
            "check_every": 1 << max(8 * leaves, 16_000).bit_length(),
        }

    def _times(self) -> Fields:
        window, unit = self.window, self.file.model.time_unit
        end = window.warm_up + 4 * window.warm_up_spread + window.length
        # A plant that runs like clockwork keeps its phase against the calendar.
        epoch_span = 1e6 * window.memory * self.work.parts["starts_mid_life"].any()
        return {
            "warm_up": window.warm_up,
            "warm_up_spread": window.warm_up_spread,
            "length": window.length,
            "epoch_span": epoch_span,
            "date_grid": _grid(epoch_span + end, unit),
            "grid": _grid(end, unit) * self._expects_ties(),
        }

    def _expects_ties(self) -> bool:
        """Whether events may coincide that are reached by different sums. Rounding costs time, so others go without."""
        if self.file.has_fixed_lives:
            return True
        parts = self.work.parts
        if len(parts) > 1 and (np.minimum(parts["age_interval"], parts["opportunity"]) < math.inf).any():
            return True
        # Work that waits for an opening loses its random phase, so fixed durations and dates then coincide too.
        fixed = (job.duration.atoms or isinstance(job, PlannedJob) for _, job in jobs_in(self.file))
        return bool(self.pools.calendars) and any(fixed)

    def _earnings(self) -> Fields:
        header, demand = self.file.model, self.file.system.demand
        if not has_partial_output(self.file):
            return {"benefit": 0.0 if self.file.system.independent else header.benefit}
        shares = self.pools.keep(np.array(demand.values) / max(demand.values))
        return {"has_output": 1, "output_benefit": header.benefit, "demand": shares, "demand_step": demand.step}

    def _sim(self) -> Fields:
        return {
            "hours": self.pools.hours(self.file.system.calendar),
            **self._queues(),
            **self._times(),
            **self._earnings(),
            **dict.fromkeys(("up", "running", "worth"), 1),
            **dict.fromkeys(("oldest_down", "newest_down", "acting"), NONE),
            "suspends": self.file.system.suspends,
            "calendar_count": len(self.pools.calendars),
            "has_opportunities": np.isfinite(self.work.parts["opportunity"]).any(),
            "has_priced_nodes": self.tree.nodes["priced"].any(),
            "has_assets": self.file.system.independent,
            "root": self.root,
            "discount": self.file.model.continuous_rate,
            "components": self.components,
            "owners": self.owners,
            "tree_size": len(self.names),
            "crew_count": len(self.file.crews),
            "store_count": len(self.file.spares),
            "block": 16,
        }

    def finish(self, steps: int, detailed: bool, step_ends: Sequence[float]) -> Layout:
        pools, crews, stores = self.pools, self._crews(), self._stores()
        keys = [stream_keys(name, r.STREAMS_PER_PART) for name in self.names[: self.owners]]
        keys += [stream_keys(f"spares\0{name}", 1) for name in (*self.file.spares, "")]
        sim = self._sim() | {"steps": steps, "detailed": detailed, "stream_count": sum(map(len, keys))}
        sim["step_ends"] = pools.keep(step_ends) if len(step_ends) else (0, 0)
        slots = np.zeros(pools.slot_count, dtype_of(r.Slot))
        slots["key"] = np.float64(math.inf).view(np.int64)
        changing = {
            "sim": records_of(r.Sim, [sim]),
            "parts": self.work.parts,
            "nodes": self.tree.nodes,
            "slots": slots,
            "crews": crews,
            "stores": stores,
            "spent": np.zeros(len(r.CATEGORIES)),
            "discounted": np.zeros(len(r.CATEGORIES)),
            "by_kind": np.zeros(len(r.JOB_KINDS)),
            "calendars": pools.hours_table(),
        }
        constant = {
            "standbys": self.tree.standbys,
            "stretches": pools.stretches,
            "ripes": self.tree.ripes,
            "stream_keys": np.concatenate(keys),
            "jobs": self.work.jobs,
            "links": np.array(pools.links, np.int64),
            "values": np.concatenate([np.zeros(0), *pools.values]),
        }
        tables = {name: np.frombuffer(table.tobytes(), np.int64) for name, table in (changing | constant).items()}
        offsets = dict(zip(tables, np.cumsum([0, *map(len, tables.values())]).tolist(), strict=False))
        details = 2 * len(r.CATEGORIES) + len(self.names) * len(r.NODE_FIELDS)
        details += len(crews) * len(r.CREW_FIELDS) + len(stores) * len(r.STORE_FIELDS)
        width = (steps + 1) * len(r.STEP_FIELDS) + (details if detailed else 0)
        words = np.concatenate(list(tables.values()))
        return Layout(self.model.source.name, words, offsets, offsets["standbys"], width, self.names, steps)
