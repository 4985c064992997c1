"""The tables and keys of a model file. The docstrings of the classes become help in editors."""

import datetime
import math
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from mcmaint.distributions import Constant
from mcmaint.model import fields as kinds
from mcmaint.model.calendars import USUAL_START, OpenTime, open_time
from mcmaint.model.usage import Usage
from mcmaint.units import SECONDS, seconds_in

Objective = Annotated[
    Literal["total_cost", "net", "profit", "cost", "availability", "lcc", "production"], kinds.ANY_CASE
]
Strategy = Annotated[Literal["corrective", "preventive", "predictive"], kinds.ANY_CASE]
_INSTANT = Constant(0.0)
UNLIMITED_CREW = 1_000_000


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
    start: kinds.Date | None = None
    usage: kinds.UsageRate | None = None

    @property
    def continuous_rate(self) -> float:
        """The discount rate per time unit, compounded continuously."""
        return math.log1p(self.discount_rate) * (seconds_in(self.time_unit) or 0) / SECONDS["y"]


class Calendar(Section):
    """When something is open: the plant, a crew, or a window for planned work."""

    hours: kinds.Hours = ((0, 7 * 1440),)
    closed: kinds.Closed = ()


class Job(Section):
    """A piece of work: how long it takes, what it costs and needs, and how much it restores."""

    duration: kinds.Wait = _INSTANT
    cost: kinds.Amount = 0.0
    cost_rate: kinds.Amount = 0.0
    parts_cost: kinds.Amount = 0.0
    damage_cost: kinds.Amount = 0.0
    restoration: kinds.Share = 1.0
    kijima: kinds.Kijima = 2
    crew: str | None = None
    spare: str | None = None
    renews: list[str] = Field(default_factory=list)

    @property
    def cost_per_job(self) -> float:
        return self.cost + self.parts_cost + self.damage_cost


class PlannedJob(Job):
    """Work that can wait for a window."""

    window: str | None = None


class Preventive(PlannedJob):
    """Work planned by age, by the calendar or at an opportunity."""

    interval: kinds.Interval = None
    basis: Annotated[Literal["age", "calendar"], kinds.ANY_CASE] = "age"
    first: kinds.Time | None = None
    opportunity: kinds.Time | None = None


class Predictive(PlannedJob):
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
    age: kinds.Ages = 0.0
    load: kinds.Factor = 1.0
    load_exponent: kinds.Number = 1.0
    stops: list[str] = Field(default_factory=list)
    runs_while_down: bool = False
    hidden: Hidden | None = None
    last_done: kinds.Date | None = None
    usage: kinds.UsageRate | None = None
    start_failure: kinds.Share = 0.0
    idle_ageing: kinds.Amount = 0.0
    capacity: kinds.Delivers | None = None
    downtime_cost: kinds.Amount = 0.0

    @property
    def ages(self) -> tuple[float, ...]:
        """Of each copy."""
        return self.age if isinstance(self.age, tuple) else (self.age,) * (self.count or 1)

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
    duty: kinds.Count | None = None
    capacity: kinds.Delivers | None = None
    downtime_cost: kinds.Amount = 0.0


class System(Section):
    """What must work for the system to be up."""

    members: list[str] | None = Field(None, min_length=1)
    need: kinds.Count | None = None
    paths: list[list[str]] | None = Field(None, min_length=1)
    when_down: Annotated[Literal["suspend", "run"], kinds.ANY_CASE] = "suspend"
    calendar: str | None = None
    demand: kinds.Demanded = kinds.Demand((1.0,))
    independent: bool = False

    @property
    def suspends(self) -> bool:
        """Whether parts stop ageing while the system is down."""
        return self.when_down == "suspend" and not self.independent


class Shutdown(PlannedJob):
    """Calendar work that stops and restores several components at once."""

    targets: list[str] = Field(min_length=1)
    interval: kinds.Interval = None
    first: kinds.Time | None = None
    dates: kinds.Dates = ()


class Package(Section):
    """Preventive jobs that share the set-up of a visit. Each is done at every nth visit."""

    members: list[str] = Field(min_length=1)
    interval: kinds.Interval = None
    first: kinds.Time | None = None
    every: dict[str, kinds.Multiple] = Field(default_factory=dict)
    nested: bool = False
    cost: kinds.Amount = 0.0
    duration: kinds.Duration = _INSTANT
    crew: str | None = None
    window: str | None = None

    @property
    def set_up(self) -> PlannedJob:
        return PlannedJob.model_construct(cost=self.cost, duration=self.duration, crew=self.crew, window=self.window)

    def multiple(self, member: str) -> int | None:
        """None for never."""
        return self.every.get(member, 1)


class Crew(Section):
    """Workers, each doing one job at a time."""

    kind: Annotated[Literal["internal", "external", "contract"], kinds.ANY_CASE] = "internal"
    size: kinds.Count = 1
    delay: kinds.Duration = _INSTANT
    labour_rate: kinds.Amount = 0.0
    wage_rate: kinds.Amount = 0.0
    callout_fee: kinds.Amount = 0.0
    contract_rate: kinds.Amount = 0.0
    calendar: str | None = None
    planned_share: kinds.Share = 1.0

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
    lead_time: kinds.Wait = _INSTANT
    price: kinds.Amount = 0.0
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


class RegisterFile(Section):
    """A table with a row per component. Keys given in the model file win over it."""

    data: str
    sheet: str | None = None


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
    calendars: dict[str, Calendar] = Field(default_factory=dict)
    packages: dict[str, Package] = Field(default_factory=dict)
    register_file: RegisterFile | None = Field(None, alias="register")

    @property
    def stock_value(self) -> float:
        return sum(store.price * store.stock for store in self.spares.values())

    @property
    def has_fixed_lives(self) -> bool:
        """Whether some life can end at exactly a given age."""
        return any(component.life.atoms for component in self.components.values())

    def usage_of(self, section: str, name: str) -> Usage | None:
        """That in which people count the intervals of this component, package or shutdown."""
        return (self.components[name].usage if section == "components" else None) or self.model.usage

    def open_time(self, calendar: str | None) -> OpenTime | None:
        """None without a calendar, or for one that never closes."""
        if calendar is None:
            return None
        hours, header = self.calendars[calendar], self.model
        minutes = (seconds_in(header.time_unit) or 1) / 60
        found = open_time(hours.hours, hours.closed, header.start or USUAL_START, minutes, header.horizon)
        return None if found.share == 1 else found

    def open_share(self, calendar: str | None) -> float:
        """Of all time."""
        hours = self.open_time(calendar)
        return hours.share if hours else 1.0

    def share_running(self, section: str, name: str) -> float:
        """The share of the clock's time in which this component, package or shutdown sees use, whatever the horizon."""
        calendar = self.calendars.get(self.system.calendar or "")
        if not calendar or (section == "components" and self.components[name].runs_while_down):
            return 1.0
        return open_time(calendar.hours, calendar.closed, USUAL_START, 1.0, None).share or 1.0

    def follows_the_clock(self, keys: tuple[str, ...]) -> bool:
        """Whether the time at these keys sets dates, where others count operating time."""
        if keys[0] != "components" or keys[-1] == "inspect_every":
            return True
        job = self.components[keys[1]].preventive
        return bool(job and job.basis == "calendar") and keys[2:] in (
            ("preventive", "interval"),
            ("preventive", "first"),
        )

    def times_of(self, shutdown: Shutdown) -> list[float]:
        """Those of its dates that are still to come."""
        return sorted(time for time in set(map(self.time_of, shutdown.dates)) if time >= 0)

    @property
    def parts_and_groups(self) -> list[Component | Group]:
        return [*self.components.values(), *self.groups.values()]

    def time_of(self, moment: datetime.date) -> float:
        """Since the start's midnight."""
        start = datetime.datetime.combine(self.model.start or USUAL_START, datetime.time())
        until = datetime.datetime.fromisoformat(moment.isoformat()).replace(tzinfo=None)
        return (until - start).total_seconds() / (seconds_in(self.model.time_unit) or 1)
