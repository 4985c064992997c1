"""Results over time: the timeline, the spread of the life-cycle cost, and one traced history."""

import math
from dataclasses import replace

import numpy as np

from mcmaint.events import records as r
from mcmaint.events.batch import HistoryBatch
from mcmaint.events.layout import lay_out
from mcmaint.events.window import Window
from mcmaint.experiments.histories import HistoryExperiment, by_field, prepare_engine
from mcmaint.experiments.study import Study
from mcmaint.experiments.workers import workers_for
from mcmaint.results import Row, Table, table_of

MOST_TRACED = 200_000
_LONG_RUN_EVENTS = _SPENDING_STEPS = 200


def timeline_table(experiment: HistoryExperiment) -> Table:
    """The figures in each step of the horizon, and the life-cycle cost so far."""
    rows = []
    for step, (own, so_far) in enumerate(experiment.timeline(), 1):
        row: Row = {"time": (experiment.horizon or 0) * step / experiment.steps}
        for name in ("availability", "cost", "total_cost", "lcc"):
            row |= experiment.columns(name, (so_far if name == "lcc" else own).figure(name)[0], 0)
        for name in ("production", "reliability"):
            row |= experiment.columns(name, (so_far if name == "reliability" else own).figure(name)[0], 0)
        rows.append(row)
    return table_of(rows)


def lcc_percentiles(experiment: HistoryExperiment) -> Row:
    """The 10th, 50th and 90th percentiles over the histories, with their errors."""
    costs = experiment.life_cycle_costs()
    row: Row = {}
    for share in (0.1, 0.5, 0.9):
        # The order statistics two binomial deviations to either side span four standard errors.
        reach = 2 * math.sqrt(share * (1 - share) / len(costs))
        low, value, high = np.quantile(costs, np.clip([share - reach, share, share + reach], 0, 1))
        name = f"lcc_p{100 * share:.0f}"
        row |= {name: value, f"{name}_se": (high - low) / 4 if len(costs) > 1 else None}
    return row


def traced_history(study: Study, experiment: HistoryExperiment) -> tuple[Table, Table]:
    """The events of one history, and its costs so far. It is the first, or for the long run a short one from today."""
    length = experiment.horizon or _LONG_RUN_EVENTS / experiment.paces[0].event_rate
    layout = lay_out(study.model, Window(length), _SPENDING_STEPS)
    prepare_engine()
    with workers_for(replace(study.settings, scheduler=None)) as workers:
        (history,) = workers.results([HistoryBatch(layout, study.seed_for(""), 0, 1, workers.cancel, MOST_TRACED)])
    trace = history.trace
    if len(trace) == MOST_TRACED:
        study.warnings.append(f"the trace ends after {MOST_TRACED:,} rows, at time {trace['time'][-1]:g}")
    events = Table(
        {
            "time": trace["time"],
            "name": [layout.names[node] for node in trace["node"]],
            "event": [r.HAPPENINGS[what] for what in trace["what"]],
            "job": [None if job == r.NONE else r.JOB_KINDS[job] for job in trace["job"]],
            "system_up": trace["system_up"].astype(bool),
        }
    )

    sums = by_field(history.rows.reshape(_SPENDING_STEPS + 1, -1))
    times = np.linspace(0, length, _SPENDING_STEPS + 1)
    return events, Table({"time": times, "cost": sums["cost"], "lost": sums["forgone"] + sums["penalty"]})
