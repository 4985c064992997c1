"""A plant's component seen alone: its exact optimum starts a search, and shows how a fit's doubt carries over."""

import math

import numpy as np

from mcmaint.distributions import Constant
from mcmaint.model.model import Model
from mcmaint.model.schema import Job
from mcmaint.renewal.element import Element, Stop
from mcmaint.renewal.optimum import best_interval


def isolated_optimum(model: Model, name: str, downtime_weight: float = 1.0) -> float:
    """The component's best interval if every stop of it stopped the system, weighted so. Infinite for never."""
    component, header = model.file.components[name], model.file.model
    assert component.preventive is not None
    failure, planned = _stop(model, component.corrective, waits=True), _stop(model, component.preventive, waits=False)
    element = Element(component.life, component.ageing_rate, failure, planned, header.benefit * downtime_weight)
    objective = "total_cost" if header.objective == "lcc" else header.objective
    return (
        best_interval(element, objective)
        if component.corrective.restoration > 0.5
        else _barlow_hunter_interval(element, objective)
    )


def _stop(model: Model, job: Job, waits: bool) -> Stop:
    crew = model.file.crews[job.crew] if job.crew is not None else None
    work = job.duration.expected
    extra = crew.charge("callout_fee") + crew.charge("labour_rate") * work if crew else 0.0
    wait = crew.delay.expected if crew and waits else 0.0
    return Stop(Constant(work + wait), job.cost_per_job + extra, job.cost_rate)


def _barlow_hunter_interval(element: Element, objective: str) -> float:
    """Barlow and Hunter's interval for a part whose repairs leave it about as old as it was."""

    def price(stop: Stop) -> float:
        time = stop.duration.expected
        lost = element.benefit * time * {"net": 2, "cost": 0}.get(objective, 1)
        return time if objective == "availability" else stop.cost + stop.cost_rate * time + lost

    ages = element.life.expected * np.geomspace(1e-3, 30, 2000)
    failures = np.minimum(-element.life.log_survival(ages), 1e100)
    best = int(np.argmin((price(element.planned) + price(element.failure) * failures) / ages))
    return math.inf if best == len(ages) - 1 else float(ages[best]) / element.ageing_rate
