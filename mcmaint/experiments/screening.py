"""Rough figures of many candidate plans, for searches: by formula where there is one, else by simulation."""

from collections.abc import Sequence

from mcmaint.experiments.experiment import Experiment
from mcmaint.experiments.histories import HistoryExperiment
from mcmaint.experiments.study import DEFAULT_EVENTS, Study, exact_for
from mcmaint.figures import Totals
from mcmaint.model.model import Model

_LEAST_RUNS = 8


class Screening:
    """Effort is counted in units of the experiment that it is modelled on."""

    def __init__(self, study: Study, like: Experiment) -> None:
        self._study = study
        self._like = like if isinstance(like, HistoryExperiment) else None
        self.work = 0

    def evaluate(self, models: Sequence[Model], effort: float = 1.0, purpose: str = "") -> Totals:
        """Plans that share a purpose share their random numbers. A plan that has no figures gets NaN."""
        if exact := exact_for(models):
            return exact
        like, study = self._like, self._study
        stretch, beside = (like.stretch, list(like.paces.values())) if like else (1.0, [])
        experiment = HistoryExperiment(
            models, study.seed_for(purpose), study.workers, optional=set(models), stretch=stretch, beside=beside
        )
        runs = like.size * min(1, 2 * like.cost / experiment.cost) if like else DEFAULT_EVENTS / experiment.cost
        if not study.settings.runs and not study.settings.precision:  # a plant with rare failures gets long runs
            runs = min(runs, 3 * DEFAULT_EVENTS / experiment.cost)
        experiment.grow(0 if experiment.is_certain else max(round(effort * runs), _LEAST_RUNS))
        self.work += experiment.work
        return experiment.totals()
