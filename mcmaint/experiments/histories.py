"""Experiments with the event engine."""

import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcmaint.errors import listing
from mcmaint.events import records as r
from mcmaint.events.batch import Histories, HistoryBatch, TimeStandsStill
from mcmaint.events.compiler import event_loop
from mcmaint.events.layout import Layout, lay_out
from mcmaint.events.limits import TooManyEvents, refuse_endless_history
from mcmaint.events.window import NoLongRun, Pace, Window, pace_of, windows_for
from mcmaint.experiments.experiment import Breakdown, Experiment, add_to_groups
from mcmaint.experiments.rare_failures import overlooked
from mcmaint.experiments.workers import Workers
from mcmaint.figures import Array, Totals
from mcmaint.model.model import Model
from mcmaint.model.output import has_partial_output
from mcmaint.progress import listener

TIMELINE_STEPS = 20
KEPT_HISTORIES = 1_000_000
"""Percentiles of the life-cycle cost come from at most this many histories."""
_PILOT = 2
_BREAKDOWNS = r.STEP_FIELDS.index("breakdowns")


def prepare_engine() -> None:
    """On a thread of its own, since the compiler's callbacks would swallow a Ctrl-C."""
    announce = partial(listener.get().say, "compiling the event engine; this happens once and takes some seconds")

    def load() -> None:
        with suppress(Exception):  # the first batch meets the same error, on a thread that reports it
            event_loop(announce)

    loader = threading.Thread(target=load, daemon=True)
    loader.start()
    while loader.is_alive():
        loader.join(0.2)


def leaves_nothing_to_chance(model: Model) -> bool:
    """Whether every time in the model is a constant, and every detection certain."""
    file = model.file
    jobs = [*(job for component in file.components.values() for job in component.active_jobs), *file.shutdowns.values()]
    jobs += [package.set_up for package in file.packages.values()]
    predictive = [job for component in file.components.values() if (job := component.active_predictive)]
    laws = [
        *(component.life for component in file.components.values()),
        *(job.duration for job in jobs),
        *(job.warning for job in predictive),
        *(crew.delay for crew in file.crews.values()),
        *(store.lead_time for store in file.spares.values()),
    ]
    chances = [*(job.detection for job in predictive), *(each.start_failure for each in file.components.values())]
    return all(law.is_constant for law in laws) and set(chances) <= {0, 1}


def by_field(steps: Array) -> dict[str, Array]:
    """Steps' tallies, which lie along the last axis, by name."""
    return dict(zip(r.STEP_FIELDS, np.moveaxis(steps, -1, 0), strict=True))


@dataclass(frozen=True)
class _PlanBatch:
    plan: int
    batch: HistoryBatch
    optional: bool

    def __call__(self) -> tuple[int, int, Histories | None]:
        try:
            return self.plan, self.batch.first, self.batch()
        except TimeStandsStill:
            if self.optional:
                return self.plan, self.batch.first, None
            raise


class HistoryExperiment(Experiment):
    """`optional` plans are made up by the program: one that has no figures gets NaN instead of an error."""

    engine, unit = "events", "runs"

    def __init__(
        self,
        models: Sequence[Model],
        seed: str,
        workers: Workers,
        optional: Collection[Model] = (),
        detailed: bool = False,
        stretch: float = 1.0,
        beside: Sequence[Pace] = (),
        groups: int | None = None,
    ) -> None:
        self.models, self.stretch, self._seed, self._workers = models, stretch, seed, workers
        self._optional = {plan for plan, model in enumerate(models) if model in optional}
        self.horizon = models[0].file.model.horizon
        self.paces: dict[int, Pace] = {}
        self.windows = self._windows(beside)
        # In the long run, two halves show whether the plant had settled.
        self.steps = 2 if self.horizon is None else TIMELINE_STEPS if detailed else 1
        self._layouts: dict[int, Layout] = {
            plan: lay_out(models[plan], window, self.steps, detailed) for plan, window in self.windows.items()
        }
        width = max([layout.width for layout in self._layouts.values()], default=(self.steps + 1) * len(r.STEP_FIELDS))
        groups = groups or int(np.clip(4_000_000 // (width * len(models)), 32, 512))
        self._sums, self._counts = np.zeros((len(models), groups, width)), np.zeros(groups)
        self._events = np.zeros(len(models))
        self._kept: list[Array] | None = [] if detailed and self.horizon else None
        self._certain = np.array([leaves_nothing_to_chance(model) for model in models])
        if workers.local:
            prepare_engine()
        self._run(_PILOT if self.is_certain else 1, 1)
        self.cost = max(
            (self._events[plan] / self.size + each.overhead for plan, each in self._layouts.items()), default=1.0
        )
        """About how many events one history of the busiest plan is worth."""

    @property
    def is_certain(self) -> bool:
        """Every history is the same."""
        return self.horizon is not None and bool(self._certain.all())

    def _windows(self, beside: Sequence[Pace]) -> dict[int, Window]:
        fixed = {}
        for plan, model in enumerate(self.models):
            try:
                refuse_endless_history(model)
                if self.horizon is None:
                    self.paces[plan] = pace_of(model)
                else:
                    fixed[plan] = Window(model.file.model.horizon or 0.0)
            except (NoLongRun, TooManyEvents):
                if plan not in self._optional:
                    raise
        if self.horizon is not None:
            return fixed
        windows = windows_for([*self.paces.values(), *beside], self.stretch) if self.paces else []
        return dict(zip(self.paces, windows, strict=False))

    def grow(self, size: int) -> None:
        if size > self.size:
            # Long enough to make the hand-over cheap, short enough to share out evenly and to fit in memory.
            events = np.clip((size - self.size) * self.cost * len(self.models) / 64, 200_000, 20_000_000)
            self._run(size, int(np.clip(events / self.cost, 1, max(500_000 // self._sums.shape[2], 1))))

    def _run(self, size: int, batch_size: int) -> None:
        done, wanted = 0, (size - self.size) * len(self._layouts)
        for plan, first, histories in self._workers.results(self._batches(size, batch_size)):
            if histories is None:
                self._layouts.pop(plan, None)
                continue
            add_to_groups(self._sums[plan], first, histories.rows)
            self._events[plan] += histories.events
            if self._kept is not None and first < KEPT_HISTORIES:
                self._kept.append(self._life_cycle_costs(by_field(self._by_step(histories.rows)[:, -1]), plan))
            done += len(histories.rows)
            listener.get().advance(done / wanted)
        groups = len(self._counts)
        self._counts = size // groups + (np.arange(groups) < size % groups).astype(float)
        self.size, self.work = size, int(self._events.sum())

    def _batches(self, size: int, batch_size: int) -> Iterator[_PlanBatch]:
        for first in range(self.size, size, batch_size):
            for plan, layout in list(self._layouts.items()):
                batch = HistoryBatch(layout, self._seed, first, min(batch_size, size - first), self._workers.cancel)
                yield _PlanBatch(plan, batch, plan in self._optional)

    def _by_step(self, rows: Array) -> Array:
        columns = (self.steps + 1) * len(r.STEP_FIELDS)
        return rows[..., :columns].reshape(*rows.shape[:-1], self.steps + 1, len(r.STEP_FIELDS))

    def _life_cycle_costs(self, step: dict[str, Array], plan: int) -> Array:
        if self.models[plan].file.model.discount_rate:
            return step["discounted"] + 0.0
        return step["cost"] + step["forgone"] + step["penalty"]

    def _between(self, start: int, end: int) -> Totals:
        steps = self._by_step(self._sums[:, : self.size])
        between = steps[:, :, end] - steps[:, :, start]
        between[[plan not in self._layouts for plan in range(len(self.models))]] = np.nan
        sums, files = by_field(between), [model.file for model in self.models]
        lengths = np.array(
            [self.windows[plan].length if plan in self.windows else np.nan for plan in range(len(files))]
        )
        histories = np.tile(self._counts[: self.size], (len(files), 1))
        time = lengths[:, None] * (end - start) / self.steps * histories
        closes = np.array([[file.open_share(file.system.calendar) < 1] for file in files])
        is_partial = np.array([[has_partial_output(file)] for file in files])
        opened = np.where(closes, sums["open"], time)
        down = np.minimum(sums["down"], opened)
        lcc = [self._life_cycle_costs(by_field(rows), plan) for plan, rows in enumerate(between)]
        return Totals(
            up=opened - down,
            down=down,
            stops=sums["stops"],
            cost=sums["cost"],
            benefit=np.array([file.model.benefit for file in files]),
            corrective=sums["corrective"] + sums["lost_to_failures"],
            discounted=np.array(lcc) if self.horizon else None,
            histories=histories,
            time=time if closes.any() else None,
            forgone=sums["forgone"],
            penalty=sums["penalty"],
            short=np.where(is_partial, sums["short"], down),
            demanded=np.where(is_partial, sums["demanded"], opened),
            short_time=np.where(is_partial, np.minimum(sums["short_time"], opened), down),
            stock_value=np.array([file.stock_value for file in files], float),
            breakdowns=sums["breakdowns"],
            failed=sums["has_failed"] if self.horizon else None,
        )

    def totals(self) -> Totals:
        return self._between(0, self.steps)

    def timeline(self) -> Iterator[tuple[Totals, Totals]]:
        """For each step, its own totals and those since time 0."""
        return ((self._between(step, step + 1), self._between(0, step + 1)) for step in range(self.steps))

    def life_cycle_costs(self) -> Array:
        return np.concatenate(self._kept or [])[:KEPT_HISTORIES]

    def failures_seen(self) -> Array:
        steps = self._by_step(self._sums)
        seen = (steps[:, :, -1, _BREAKDOWNS] - steps[:, :, 0, _BREAKDOWNS]).sum(axis=1)
        return np.where([plan in self._layouts and not self._certain[plan] for plan in range(len(seen))], seen, np.inf)

    def is_drifting(self) -> bool:
        """The second half of the measured stretch clearly differs from the first."""
        if self.horizon is not None or self.size < 16:
            return False
        early, late = self._between(0, 1), self._between(1, 2)
        for name in ("availability", "cost"):
            level = early.figure(name)
            change = late.figure(name) - level
            if np.any(np.abs(change.value) > 5.5 * change.se + 1e-9 * np.abs(level.value)):
                return True
        return False

    def cautions(self, plans: Sequence[int]) -> list[str]:
        totals = self.totals()
        cost, availability = (np.nan_to_num(totals.figure(name).se) for name in ("cost", "availability"))
        rare = {
            name: None
            for plan in plans
            if plan in self._layouts
            for name in overlooked(
                self.models[plan], self.size * self.windows[plan].length, cost[plan], availability[plan]
            )
        }
        doubt = f"failures of {listing(rare, 6)} are too rare to show in this run but large enough to matter"
        return [*([f"{doubt}, so the standard errors are too small; raise --runs"] if rare else []), *self._unsettled()]

    def _unsettled(self) -> list[str]:
        slow = next((window.unsettled for window in self.windows.values() if window.unsettled), None)
        fix = "so its long-run figures may be biased; set a horizon"
        if slow:
            return [f"{slow} changes too slowly for the plant to settle in a run of bearable length, {fix}"]
        return [f"the plant was still drifting after a long warm-up, {fix}"] if self.is_drifting() else []

    def breakdown(self) -> Breakdown:
        file = self.models[0].file
        rest = self._sums[0, : self.size, (self.steps + 1) * len(r.STEP_FIELDS) :].T
        sections = []
        for count, fields in (
            (len(r.CATEGORIES), ("spent", "discounted")),
            (len(self._layouts[0].names), r.NODE_FIELDS),
            (len(file.crews), r.CREW_FIELDS),
            (len(file.spares), r.STORE_FIELDS),
        ):
            section, rest = rest[: count * len(fields)], rest[count * len(fields) :]
            sections.append({name: section[place :: len(fields)] for place, name in enumerate(fields)})
        money, nodes, crews, stores = sections
        time = self.windows[0].length * self._counts[: self.size]
        discounted = money["discounted"] if file.model.discount_rate else None
        steps = self._by_step(self._sums[0, : self.size])
        sums = by_field(steps[:, -1] - steps[:, 0])
        by_kind = {kind: sums[kind] for kind in r.JOB_KINDS[: r.SHUTDOWN]}
        return Breakdown(time, money["spent"], nodes, by_kind, discounted, crews, stores, self._counts[: self.size])
