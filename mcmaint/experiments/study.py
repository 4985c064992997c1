"""Chooses the engine and how long to run it."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from mcmaint import __version__
from mcmaint.digits import counted, percent
from mcmaint.errors import InputError
from mcmaint.experiments.cycles import CycleExperiment
from mcmaint.experiments.exact import exact_for, is_one_element
from mcmaint.experiments.experiment import FEW_FAILURES, Experiment
from mcmaint.experiments.requirements import close_calls, parse_requirements, unmet
from mcmaint.experiments.settings import DEFAULT_CYCLES, Settings
from mcmaint.experiments.workers import Workers
from mcmaint.figures import SHARES, Totals, figure_names
from mcmaint.formulas.applicability import takes_time
from mcmaint.model.checks import jobs_in
from mcmaint.model.model import Model, is_unfilled, warnings_of
from mcmaint.model.toml_text import inline
from mcmaint.renewal.element import Policy, obstacle, policy_of
from mcmaint.results import Result, Row, Table, with_exact_last

DEFAULT_EVENTS = 8_000_000
MOST_WORK = 2e11
"""--precision gives up beyond this many events or cycles."""
_ENOUGH_FAILURES = 100


@dataclass
class Study:
    """The model, options and workers of one command, and the warnings and failures that it gathers."""

    model: Model
    settings: Settings
    workers: Workers
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if not self.model.file.components:
            raise InputError(f"{self.model.source.name}: has no [components.NAME]; for a [fleet], use `mcmaint spares`")
        self.warnings += warnings_of(self.model)
        self._doubted = False
        self.objective = self.model.file.model.objective
        header = self.model.file.model
        figures = figure_names(bool(header.horizon or header.discount_rate), bool(header.horizon))
        self.requirements = parse_requirements(self.settings.require, figures)

    def uses_renewal(self, models: Sequence[Model]) -> bool:
        """Whether the renewal engine runs these plans. Refuses options that ask for it in vain."""
        settings = self.settings
        reason = next(filter(None, map(obstacle, models)), None)
        if reason and (settings.engine == "renewal" or settings.cycles):
            option, fix = (
                ("--cycles", "give --runs") if settings.cycles else ("--engine renewal", "use --engine events")
            )
            raise InputError(f"{self.model.source.name}: {option} cannot serve a model with {reason}; {fix} instead")
        return not reason and settings.engine != "events" and not settings.runs

    def measure(
        self,
        models: Sequence[Model],
        optional: Collection[Model] = (),
        detailed: bool = False,
        purpose: str = "",
        effort: float = 1.0,
    ) -> Experiment:
        """Run the plans for as long as the options ask. Each `purpose` has random numbers of its own.

        An `optional` plan that has no figures gets NaN instead of an error. `effort` scales a run of default length.
        """
        if self.uses_renewal(models):
            return self.measure_cycles([policy_of(model) for model in models])
        from mcmaint.experiments.perpetuity import history_experiment

        has_formula = bool(exact_for(models))
        for stretch in (1, 4, 16):
            experiment = history_experiment(models, self.seed_for(purpose), self.workers, optional, detailed, stretch)
            usual = _usual_runs(experiment.cost, len(models), effort * DEFAULT_EVENTS)
            experiment.grow(self.settings.runs or (0 if experiment.is_certain else usual))
            if not experiment.is_drifting():
                break
        if self.settings.precision or not (self.settings.runs or has_formula):
            most = usual * (40 if self.settings.precision else 8 if len(models) < 4 else 1)
            while experiment.failures_seen().min() < _ENOUGH_FAILURES and experiment.size < most:
                experiment.grow(min(4 * experiment.size, most))
        self._reach_precision(experiment)
        return experiment

    def measure_cycles(self, policies: list[Policy]) -> CycleExperiment:
        """Run policies of one component for as long as the options ask."""
        experiment = CycleExperiment(policies, self.settings.seed, self.workers, self.model)
        experiment.grow(self.settings.cycles or DEFAULT_CYCLES)
        self._reach_precision(experiment)
        return experiment

    def seed_for(self, purpose: str) -> str:
        return f"{self.settings.seed} {purpose}"

    def _reach_precision(self, experiment: Experiment) -> None:
        precision = self.settings.precision
        while precision and (excess := _relative_half_width(experiment.totals(), self.objective) / precision) > 1:
            factor = min(excess, 1e9) ** 2 * 1.1
            if experiment.size >= 16 and max(experiment.work, experiment.size) * factor > MOST_WORK:
                self.failures.append(
                    f"--precision {precision:g} is out of reach: the run stopped at {percent(excess * precision, 2)}, "
                    f"and would need {factor:.0e} times as long; ask for less"
                )
                return
            # An error estimated from few runs is itself rough, so long ways are gone in stages.
            experiment.grow(max(math.ceil(experiment.size * min(factor, 30)), experiment.size + 8))

    def note_missing_prices(self) -> None:
        """Advice needs something to weigh."""
        file = self.model.file
        sections = [*(job for _, job in jobs_in(file)), *file.crews.values(), *file.spares.values()]
        sections += [component.hidden for component in file.components.values() if component.hidden]
        priced = any(value for each in sections for key, value in each if key.endswith(("cost", "_rate", "_fee")))
        has_price = file.model.benefit or any(each.downtime_cost for each in file.parts_and_groups)
        if not (priced or has_price or self.objective in SHARES):
            self.warnings.append(
                "the model has no costs and no benefit, so all plans tie; add them, or give --objective availability"
            )
        elif not has_price and self.objective not in (*SHARES, "cost") and not is_unfilled(self.model):
            stops = [job for _, job in jobs_in(file) if takes_time(job, file)]
            if stops and not any(job.cost_rate for job in stops):
                self.warnings.append(
                    "jobs take time, but downtime has no price, so long stops look free; set model.benefit to what "
                    "the system earns while it is up, or a downtime_cost, or give --objective cost if downtime "
                    "really costs nothing"
                )

    def note_doubts(self, experiment: Experiment, plans: Sequence[int] = (0,)) -> None:
        """Warn where the standard errors of these plans cannot be trusted."""
        self.warnings += experiment.cautions(plans)
        if self._doubted:
            return
        before, seen = len(self.warnings), experiment.failures_seen()[list(plans)].min()
        option = f"--{experiment.unit}" + (", or go by the exact figures" if exact_for([self.model]) else "")
        if seen == 0:
            self.warnings.append(
                f"no system failure was seen in {experiment.size:,} {experiment.unit}, so the figures leave failures "
                f"out and their errors are unknown; raise {option}"
            )
        elif seen < FEW_FAILURES:
            few = counted(int(seen), "system failure")
            self.warnings.append(f"the run saw only {few}, too few to trust its standard errors; raise {option}")
        elif experiment.size < 16 and math.isfinite(seen):
            self.warnings.append(f"standard errors from fewer than 16 {experiment.unit} are rough; raise {option}")
        self._doubted = len(self.warnings) > before

    def note_requirements(self, row: Row, subject: str = "") -> None:
        """Record the requirements that the row fails, and warn of close calls."""
        self.failures += unmet(self.requirements, row, subject)
        self.warnings += close_calls(self.requirements, row)

    def result(self, command: str, tables: dict[str, Table], conclusion: str, experiment: Experiment) -> Result:
        """The tables with the run's facts, warnings and failures."""
        header = self.model.file.model
        meta = model_meta(command, self.model) | {"objective": header.objective, "horizon": header.horizon}
        meta |= {"seed": self.settings.seed, "engine": experiment.engine, experiment.unit: experiment.size}
        warnings, failures = (list(dict.fromkeys(found)) for found in (self.warnings, self.failures))
        if not all(map(is_one_element, experiment.models)):
            tables = {name: with_exact_last(table) for name, table in tables.items()}
        return Result(tables, meta, conclusion, warnings, failures, _inputs=self.model.source.text)


def model_meta(command: str, model: Model) -> dict[str, Any]:
    """What every result says about its model."""
    header = model.file.model
    meta = {"command": command, "version": __version__, "file": model.source.name, "name": header.name}
    meta |= {"time_unit": header.time_unit, "currency": header.currency}
    fitted = {name: fit.note for name, fit in model.fits.items()}
    times = {".".join(keys): fit.note for keys, fit in model.fitted.items() if keys[-1] != "life"}
    overrides = {
        path: inline(value) if isinstance(value, dict | list) or value == math.inf else value
        for path, value in model.overrides.items()
    }
    return meta | {"overrides": overrides, "fitted": fitted, "fitted_times": times}


def _usual_runs(cost: float, plans: int, events: float) -> int:
    is_check = events < DEFAULT_EVENTS / 3  # of a formula
    events = max(events * min(1, 4 / plans), 500_000)
    runs = min(max(events / cost, 32 if cost < 2e6 and not is_check else 16), 200_000)
    return int(float(f"{runs:.2g}"))


def _relative_half_width(totals: Totals, objective: str) -> float:
    groups = totals.up.shape[-1]
    if groups < 2:
        return math.inf
    widths = [0.0]
    for estimate in map(totals.figure, ("availability", objective)):
        scattered = estimate.se > 0
        with np.errstate(divide="ignore"):
            widths += list(estimate.se[scattered] / np.abs(estimate.value[scattered]))
    return max(widths) * float(special.stdtrit(groups - 1, 0.975))
