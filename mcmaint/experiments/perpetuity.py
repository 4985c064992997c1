"""Discounting without a horizon: the rates are those of the long run, and the present value starts from today."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from mcmaint.events.window import Pace
from mcmaint.experiments.experiment import Breakdown
from mcmaint.experiments.histories import HistoryExperiment
from mcmaint.experiments.workers import Workers
from mcmaint.figures import Totals
from mcmaint.formulas.horizon import FOR_EVER
from mcmaint.model.model import Model


class PerpetualExperiment(HistoryExperiment):
    """Beside each history of the long run, one from the stated ages runs until money is worth next to nothing."""

    def __init__(
        self,
        models: Sequence[Model],
        seed: str,
        workers: Workers,
        optional: Collection[Model],
        detailed: bool,
        stretch: float,
        beside: Sequence[Pace],
    ) -> None:
        super().__init__(models, seed, workers, optional, detailed, stretch, beside)
        rates = [model.file.model.continuous_rate for model in models]
        horizon = {"model.horizon": FOR_EVER / min(filter(None, rates))}
        finite = [model.with_values(horizon) for model in models]
        spare = {new for old, new in zip(models, finite, strict=True) if old in optional}
        self._from_today = HistoryExperiment(finite, seed, workers, spare, detailed, groups=len(self._counts))
        self.cost += self._from_today.cost
        self.grow(max(self.size, self._from_today.size))

    def grow(self, size: int) -> None:
        super().grow(size)
        self._from_today.grow(size)

    def totals(self) -> Totals:
        long_run, from_today = super().totals(), self._from_today.totals()
        assert from_today.discounted is not None
        return replace(long_run, discounted=from_today.discounted + 0 * long_run.up)

    def breakdown(self) -> Breakdown:
        long_run, discounted = super().breakdown(), self._from_today.breakdown().discounted
        return replace(long_run, discounted=discounted)


def history_experiment(
    models: Sequence[Model],
    seed: str,
    workers: Workers,
    optional: Collection[Model] = (),
    detailed: bool = False,
    stretch: float = 1.0,
    beside: Sequence[Pace] = (),
) -> HistoryExperiment:
    """The kind of experiment that these plans need."""
    headers = [model.file.model for model in models]
    is_perpetual = all(header.horizon is None and header.discount_rate for header in headers)
    kind = PerpetualExperiment if is_perpetual else HistoryExperiment
    return kind(models, seed, workers, optional, detailed, stretch, beside)
