"""Rough figures of many candidate plans, for searches: by formula where there is one, else by simulation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from mcmaint.experiments.exact import exact_for
from mcmaint.experiments.experiment import Breakdown, Experiment
from mcmaint.experiments.study import DEFAULT_EVENTS, Study
from mcmaint.figures import Totals
from mcmaint.model.model import Model

if TYPE_CHECKING:
    from mcmaint.experiments.histories import HistoryExperiment

_LEAST_RUNS, _LONG_HISTORY = 8, 150_000


class Screening:
    """Effort is counted in units of the experiment that it is modelled on, or else of a `share` of a default run."""

    def __init__(self, study: Study, like: Experiment | None = None, share: float = 1.0) -> None:
        self._study, self._like, self._share = study, like, share
        self.work = 0

    def evaluate(self, models: Sequence[Model], effort: float = 1.0, purpose: str = "") -> Totals:
        """Plans that share a purpose share their random numbers. A plan that has no figures gets NaN."""
        exact = exact_for(models)
        needs_stops = any(rule.figure.startswith("mean_") for rule in self._study.requirements)
        if exact and not (needs_stops and np.isnan(exact.stops).any()):
            return exact
        return self._simulate(models, effort, purpose, detailed=False).totals()

    def breakdown(self, model: Model, effort: float, purpose: str) -> Breakdown | None:
        """Each part's own sums in one simulated plan; None if it has no figures."""
        experiment = self._simulate([model], effort, purpose, detailed=True)
        return None if np.isnan(experiment.totals().up).any() else experiment.breakdown()

    def _simulate(self, models: Sequence[Model], effort: float, purpose: str, detailed: bool) -> "HistoryExperiment":
        from mcmaint.experiments.histories import HistoryExperiment
        from mcmaint.experiments.perpetuity import history_experiment

        study, like = self._study, self._like if isinstance(self._like, HistoryExperiment) else None
        stretch, beside = (like.stretch, list(like.paces.values())) if like else (1.0, [])
        seed = study.seed_for(purpose)
        # A large plant's few histories would overspend a small effort; shorter ones compare plans as well.
        if not like and self._share < 1:
            stretch = float(np.clip(effort * self._share * DEFAULT_EVENTS / _LEAST_RUNS / _LONG_HISTORY, 0.25, 1))
        experiment = history_experiment(models, seed, study.workers, set(models), detailed, stretch, beside)
        runs = (
            like.size * min(1, 2 * like.cost / experiment.cost)
            if like
            else self._share * DEFAULT_EVENTS / experiment.cost
        )
        if not study.settings.runs and not study.settings.precision:  # a plant with rare failures gets long runs
            runs = min(runs, 3 * DEFAULT_EVENTS / experiment.cost)
        experiment.grow(0 if experiment.is_certain else max(round(effort * runs), _LEAST_RUNS))
        self.work += experiment.work
        return experiment
