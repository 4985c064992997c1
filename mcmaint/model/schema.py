"""The tables and keys of a model file. The docstrings of the classes become help in editors."""

import math
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from mcmaint.distributions import Constant
from mcmaint.model import fields as kinds
from mcmaint.units import SECONDS, seconds_in

Objective = Annotated[Literal["total_cost", "net", "profit", "cost", "availability", "lcc"], kinds.ANY_CASE]
Strategy = Annotated[Literal["corrective", "preventive", "predictive"], kinds.ANY_CASE]
_INSTANT = Constant(0.0)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)


class Header(Section):
    """What holds for the whole model."""

    name: str | None = None
    time_unit: str = "h"
    currency: str | None = None
    benefit: kinds.Amount = 0.0
    horizon: kinds.Interval = None
    discount_rate: kinds.Share = 0.0
    objective: Objective = "total_cost"

    @property
    def continuous_rate(self) -> float:
        """The discount rate per time unit, compounded continuously."""
        return math.log1p(self.discount_rate) * (seconds_in(self.time_unit) or 0) / SECONDS["y"]


class Job(Section):
    """A piece of work: how long it takes, what it costs and needs, and how much it restores."""

    duration: kinds.Duration = _INSTANT
    cost: kinds.Amount = 0.0
    cost_rate: kinds.Amount = 0.0
    parts_cost: kinds.Amount = 0.0
    damage_cost: kinds.Amount = 0.0
    restoration: kinds.Share = 1.0
    kijima: kinds.Kijima = 2
    crew: str | None = None
    spare: str | None = None

    @property
    def cost_per_job(self) -> float:
        return self.cost + self.parts_cost + self.damage_cost


class Preventive(Job):
    """Work planned by age, by the calendar or at an opportunity."""

    interval: kinds.Interval = None
    basis: Annotated[Literal["age", "calendar"], kinds.ANY_CASE] = "age"
    first: kinds.Time | None = None
    opportunity: kinds.Time | None = None


class Predictive(Job):
    """Work planned when a failure is seen coming."""

    warning: kinds.Duration
    detection: kinds.Share = 1.0
    inspect_every: kinds.Span | None = None
    inspection_cost: kinds.Amount = 0.0
    install_cost: kinds.Amount = 0.0
    monitoring_rate: kinds.Amount = 0.0


class Hidden(Section):
    """Failures that only an inspection finds."""

    inspect_every: kinds.Span
    inspection_cost: kinds.Amount = 0.0


class Component(Section):
    """Anything that fails: a part, or an outside event such as a power cut."""

    life: kinds.Life
    corrective: Job = Field(default_factory=Job.model_construct)
    preventive: Preventive | None = None
    predictive: Predictive | None = None
    strategy: Strategy | None = None
    count: kinds.Count | None = None
    age: kinds.Time = 0.0
    load: kinds.Factor = 1.0
    load_exponent: kinds.Number = 1.0
    stops: list[str] = Field(default_factory=list)
    runs_while_down: bool = False
    hidden: Hidden | None = None

    @property
    def ageing_rate(self) -> float:
        return self.load**self.load_exponent

    @property
    def mean_life(self) -> float:
        """In operating time, at the component's load."""
        return self.life.expected / self.ageing_rate

    @property
    def planned_age(self) -> float:
        """The age that an interval by age lets it reach; infinite without one."""
        return (self.interval_by("age") or math.inf) * self.ageing_rate

    @property
    def active_preventive(self) -> Preventive | None:
        """The preventive job, if the strategy allows it and something makes it fall due."""
        job = self.preventive if self.strategy in (None, "preventive") else None
        return job if job and (job.interval is not None or job.opportunity is not None) else None

    @property
    def active_predictive(self) -> Predictive | None:
        return self.predictive if self.strategy in (None, "predictive") else None

    @property
    def active_jobs(self) -> list[Job]:
        return [job for job in (self.corrective, self.active_preventive, self.active_predictive) if job]

    def interval_by(self, basis: str) -> float | None:
        job = self.active_preventive
        return job.interval if job and job.basis == basis else None


class Group(Section):
    """An assembly that works while `need` of its members work."""

    members: list[str] = Field(min_length=1)
    need: kinds.Count | None = None
    standby: bool = False


class System(Section):
    """What must work for the system to be up."""

    members: list[str] | None = Field(None, min_length=1)
    need: kinds.Count | None = None
    paths: list[list[str]] | None = Field(None, min_length=1)
    when_down: Annotated[Literal["suspend", "run"], kinds.ANY_CASE] = "suspend"


class Shutdown(Job):
    """Calendar work that stops and restores several components at once."""

    targets: list[str] = Field(min_length=1)
    interval: kinds.Interval
    first: kinds.Time | None = None


class Crew(Section):
    """Workers, each doing one job at a time."""

    kind: Annotated[Literal["internal", "external", "contract"], kinds.ANY_CASE] = "internal"
    size: kinds.Count = 1
    delay: kinds.Duration = _INSTANT
    labour_rate: kinds.Amount = 0.0
    wage_rate: kinds.Amount = 0.0
    callout_fee: kinds.Amount = 0.0
    contract_rate: kinds.Amount = 0.0

    def charge(self, key: str) -> float:
        """A rate or fee, or 0 if this kind of crew does not charge it."""
        return getattr(self, key) if self.kind in CHARGED_BY[key] else 0.0


CHARGED_BY = {
    "labour_rate": ("internal", "external"),
    "wage_rate": ("internal",),
    "callout_fee": ("external",),
    "contract_rate": ("contract",),
}


class Store(Section):
    """A shelf of spare parts, and how it is refilled."""

    stock: kinds.Stock
    lead_time: kinds.Duration = _INSTANT
    holding_rate: kinds.Amount = 0.0
    reorder_point: kinds.Level | None = None
    order_quantity: kinds.Count = 1

    @property
    def reorder_level(self) -> int:
        return self.stock - 1 if self.reorder_point is None else self.reorder_point


class Mode(Section):
    """One way in which a unit of a fleet fails."""

    mtbf: kinds.MeanTime
    turnaround: kinds.MeanTime
    cost: kinds.Amount | None = None
    work: kinds.Amount | None = None


class Transition(Section):
    """One arrow of a Markov chain."""

    source: str = Field(alias="from")
    target: str = Field(alias="to")
    mean_time: kinds.MeanTime


class Fleet(Section):
    """Identical units that share a pool of spares. A distribution here is doubt about a mean time."""

    size: kinds.FleetSize
    period: kinds.Span | None = None
    modes: dict[str, Mode] = Field(default_factory=dict)
    up: list[str] = Field(default_factory=list)
    transitions: list[Transition] = Field(default_factory=list)


class ModelFile(Section):
    """A mcmaint model file."""

    model: Header = Field(default_factory=Header.model_construct)
    components: dict[str, Component] = Field(default_factory=dict)
    groups: dict[str, Group] = Field(default_factory=dict)
    system: System = Field(default_factory=System.model_construct)
    shutdowns: dict[str, Shutdown] = Field(default_factory=dict)
    crews: dict[str, Crew] = Field(default_factory=dict)
    spares: dict[str, Store] = Field(default_factory=dict)
    plans: dict[str, dict[str, Any]] = Field(default_factory=dict)
    optimise: dict[str, Any] = Field(default_factory=dict)
    fleet: Fleet | None = None
