"""Runs histories of a laid-out plant. A batch is a plain picklable call, the same on a thread or a cluster."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.errors import InputError
from mcmaint.events import records as r
from mcmaint.events.compiler import event_loop
from mcmaint.events.layout import Layout, stream_keys
from mcmaint.events.records import dtype_of
from mcmaint.figures import Array


class TimeStandsStill(InputError):
    """Events follow each other without end while the clock barely moves."""


@dataclass(frozen=True)
class Histories:
    rows: Array
    """One row per history, laid out as `records.py` says."""
    events: int
    trace: NDArray[Any]


@dataclass(frozen=True)
class HistoryBatch:
    layout: Layout
    seed: str
    first: int
    count: int
    cancel: NDArray[np.int64]
    """The loop gives up soon after this one number becomes 1."""
    trace_room: int = 0

    def __call__(self) -> Histories:
        layout = self.layout
        live, pristine = layout.words.copy(), layout.words[: layout.changing].copy()
        rows = np.zeros((self.count, layout.width))
        trace = np.zeros(self.trace_room, dtype_of(r.Happening))
        start = _table(pristine, 0, r.Sim, 1)
        for name, offset in layout.offsets.items():
            if name != "sim":
                start[name] = live.ctypes.data + 8 * offset
        start["trace"], start["trace_room"], start["cancel"] = trace.ctypes.data, len(trace), self.cancel.ctypes.data
        streams = np.zeros(start["stream_count"][0], dtype_of(r.Stream))
        ahead = np.empty(len(streams) * start["block"][0])
        start["streams"], start["ahead"] = streams.ctypes.data, ahead.ctypes.data
        batch = np.zeros(1, dtype_of(r.Batch))
        batch["sim"] = batch["live"] = live.ctypes.data
        batch["pristine"], batch["words"] = pristine.ctypes.data, len(pristine)
        batch["out"], batch["width"] = rows.ctypes.data, layout.width
        batch["seed"], batch["first"], batch["count"] = stream_keys(self.seed, 1), self.first, self.count

        status = event_loop()(batch.ctypes.data)
        sim = _table(live, 0, r.Sim, 1)[0]
        if status == r.STALLED:
            raise _stall(layout, live, sim)
        return Histories(rows, int(batch["events"][0]), trace[: sim["traced"]])


def _table(words: NDArray[np.int64], offset: int, kind: type, count: int) -> NDArray[Any]:
    return np.frombuffer(words, dtype_of(kind), count, 8 * offset)


def _stall(layout: Layout, live: NDArray[np.int64], sim: Any) -> TimeStandsStill:
    nodes = _table(live, layout.offsets["nodes"], r.Node, sim["owners"])
    parts = _table(live, layout.offsets["parts"], r.Part, sim["owners"])
    schedules = [parts[name] for name in ("calendar", "inspections", "tests")]
    dates = sum(sim["now"] / np.where(each["leaf"] == r.NONE, np.inf, each["every"]) for each in schedules)
    busiest = layout.names[int(np.argmax(nodes["failures"] + nodes["planned"] + dates))]
    return TimeStandsStill(
        f"{layout.source}: time all but stands still at {sim['now']:.6g}: '{busiest}' has event after event, billions "
        "before the end; give its jobs a duration or more restoration, lengthen its intervals, or shorten the horizon"
    )
