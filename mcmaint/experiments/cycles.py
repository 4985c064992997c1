"""Experiments with the renewal engine."""

from collections.abc import Iterator

import numpy as np

from mcmaint.events.records import CATEGORIES
from mcmaint.experiments.experiment import Breakdown, Experiment, add_to_groups
from mcmaint.experiments.workers import Workers
from mcmaint.figures import Array, Totals
from mcmaint.model.model import Model
from mcmaint.progress import listener
from mcmaint.renewal.element import Policy, by_element, totals_of
from mcmaint.renewal.simulation import CycleBatch

_GROUPS = 200
_LARGEST_BLOCK = 32_768  # three arrays of this length stay in a core's cache
_BLOCKS_PER_BATCH = 25


class CycleExperiment(Experiment):
    engine, unit = "renewal", "cycles"

    def __init__(self, policies: list[Policy], seed: int, workers: Workers, model: Model) -> None:
        self.policies, self._seed, self._workers, self._model = policies, seed, workers, model
        self.models = [model]
        self._sums = np.zeros((5, len(policies), _GROUPS))
        self._blocks = 0
        self._settled = np.empty(len(policies), bool)  # whether or not each cycle ends in failure is known beforehand
        for element, rows, intervals in by_element(policies):
            chance = element.life.cdf(intervals * element.ageing_rate)
            self._settled[rows] = element.life.is_constant | (chance == 0)

    def grow(self, size: int) -> None:
        cycles = size - self.size
        blocks = min(cycles, _GROUPS * -(-cycles // (_GROUPS * _LARGEST_BLOCK)))
        done = 0
        for sums in self._workers.results(self._batches(cycles, blocks)):
            add_to_groups(self._sums.T, self._blocks + done, sums.T)
            done += sums.shape[-1]
            listener.get().advance(done / blocks)
        self._blocks += blocks
        self.size, self.work = size, size * len(self.policies)
        self._totals = totals_of([element for element, _ in self.policies], self._sums[..., : self._blocks])
        self._failures_seen = np.where(self._settled, np.inf, self._sums[1].sum(axis=-1).round().clip(0))

    def _batches(self, cycles: int, blocks: int) -> Iterator[CycleBatch]:
        for first in range(0, blocks, _BLOCKS_PER_BATCH):
            numbers = range(first, min(first + _BLOCKS_PER_BATCH, blocks))
            sizes = tuple(cycles // blocks + (number < cycles % blocks) for number in numbers)
            yield CycleBatch(self.policies, self._seed, self._blocks + first, sizes)

    def totals(self) -> Totals:
        return self._totals

    def failures_seen(self) -> Array:
        return self._failures_seen

    def breakdown(self) -> Breakdown:
        (component,) = self._model.file.components.values()
        up, failures, repairing, planned, servicing = self._sums[:, 0, : self._blocks]
        down = repairing + servicing
        spent = np.zeros((len(CATEGORIES), len(up)))
        for job, count, time in (
            (component.corrective, failures, repairing),
            (component.preventive, planned, servicing),
        ):
            if job:
                for category, price in (("fixed", job.cost), ("parts", job.parts_cost), ("damage", job.damage_cost)):
                    spent[CATEGORIES.index(category)] += price * count
                spent[CATEGORIES.index("time")] += job.cost_rate * time
        above = len(self._model.structure.assemblies)
        nodes = {"failures": failures, "planned": planned, "cost": spent.sum(axis=0), "blame": down}
        nodes["loss"] = self._model.file.model.benefit * down
        fields = {name: np.vstack([sums, np.zeros((above, len(up)))]) for name, sums in nodes.items()}
        alike = {"lost": down, "stops": failures + planned, "breakdowns": failures, "broken": repairing}
        fields |= {name: np.tile(sums, (above + 1, 1)) for name, sums in alike.items()}
        repairs = component.corrective.cost_per_job * failures + component.corrective.cost_rate * repairing
        by_kind = {"corrective": repairs, "preventive": spent.sum(axis=0) - repairs, "predictive": 0 * up}
        return Breakdown(up + down, spent, fields, by_kind)
