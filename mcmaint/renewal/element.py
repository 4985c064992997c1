"""The one-component model of Kovács: run until a failure or a planned age, stand, start as new."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from mcmaint.distributions import Constant, Distribution
from mcmaint.figures import Array, Totals
from mcmaint.model.model import Model
from mcmaint.model.output import has_partial_output
from mcmaint.model.schema import Component, Job


@dataclass(frozen=True)
class Stop:
    duration: Distribution
    cost: float
    cost_rate: float


@dataclass(frozen=True)
class Element:
    """Everything but the interval, so that one sample can serve many intervals."""

    life: Distribution
    ageing_rate: float
    failure: Stop
    planned: Stop
    benefit: float


Policy = tuple[Element, float]
"""An element and its interval, which is infinite for running to failure."""


def obstacle(model: Model) -> str | None:
    """What keeps the renewal engine from this model, if anything."""
    file = model.file
    if len(model.structure.parts) != 1:
        return "several components"
    (component,) = file.components.values()
    preventive = component.active_preventive
    reasons = {
        "a horizon": file.model.horizon is not None,
        "discounting": file.model.discount_rate,
        "shutdowns": file.shutdowns,
        "packages": file.packages,
        "calendars": file.system.calendar or (preventive and preventive.window),
        "capacities or seasons": has_partial_output(file),
        "a downtime_cost": any(each.downtime_cost for each in file.parts_and_groups),
        "crews or spares": file.crews or file.spares,
        "hidden failures": component.hidden,
        "predictive work": component.active_predictive,
        "calendar or opportunity work": preventive
        and (preventive.basis != "age" or preventive.opportunity is not None),
        "imperfect repair": any(job.restoration < 1 for job in component.active_jobs),
    }
    return next((reason for reason, applies in reasons.items() if applies), None)


def policy_of(model: Model) -> Policy:
    (component,) = model.file.components.values()
    return element_of(component, model.file.model.benefit), component.interval_by("age") or math.inf


def element_of(component: Component, benefit: float) -> Element:
    planned = _stop(component.preventive) if component.preventive else Stop(Constant(0.0), 0.0, 0.0)
    return Element(component.life, component.ageing_rate, _stop(component.corrective), planned, benefit)


def _stop(job: Job) -> Stop:
    return Stop(job.duration, job.cost_per_job, job.cost_rate)


def by_element(policies: list[Policy]) -> list[tuple[Element, list[int], Array]]:
    """Each distinct element, the positions of its policies, and their intervals."""
    positions: dict[Element, list[int]] = {}
    for element, run in groupby(enumerate(policies), key=lambda placed: placed[1][0]):  # a sweep repeats one element
        positions.setdefault(element, []).extend(position for position, _ in run)
    return [(element, rows, np.array([policies[row][1] for row in rows])) for element, rows in positions.items()]


def totals_of(elements: list[Element], sums: Array) -> Totals:
    """From sums of up time, failures, their downtime, planned stops and theirs, each by policy and group.

    One element may stand for all the policies.
    """
    up, failures, repairing, planned, servicing = sums
    prices = np.array([(e.failure.cost, e.failure.cost_rate, e.planned.cost, e.planned.cost_rate) for e in elements])
    cost = np.einsum("kpg,kp->pg", sums[1:], np.broadcast_to(prices.T, (4, len(up))))
    benefit = np.broadcast_to([element.benefit for element in elements], len(up))
    corrective = failures * prices[:, :1] + repairing * (prices[:, 1:2] + benefit[:, None])
    return Totals(up, repairing + servicing, failures + planned, cost, benefit, corrective, breakdowns=failures)
