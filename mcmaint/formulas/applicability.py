"""Whether a plant's figures follow from a formula, exactly."""

from collections import Counter
from collections.abc import Iterator, Sequence

from mcmaint.distributions import draws_of, is_memoryless
from mcmaint.formulas.structure import is_series
from mcmaint.model.model import Model
from mcmaint.model.output import has_partial_output
from mcmaint.model.schema import Component, Job, ModelFile, PlannedJob


def takes_time(job: Job, file: ModelFile) -> bool:
    return bool(job.duration.expected or (job.crew is not None and file.crews[job.crew].delay.expected))


def is_ever_down(component: Component, file: ModelFile) -> bool:
    """For longer than an instant."""
    return bool(component.hidden) or any(takes_time(job, file) for job in component.active_jobs)


def is_suspended(model: Model) -> bool:
    """Whether some part's downtime can stop another from ageing."""
    file = model.file
    components = file.components.values()
    if not file.system.suspends or len(model.structure.parts) == 1:
        return False
    return any(is_ever_down(each, file) for each in components) and not all(each.runs_while_down for each in components)


def companies(model: Model, marked: Sequence[bool]) -> list[int]:
    """By component, the most marked parts in one whole that it belongs to: its independent asset, or else the plant."""
    structure = model.structure
    apart = model.file.system.independent
    wholes = [[structure.asset_of(part) * apart for part in parts] for parts in structure.copies.values()]
    counts = Counter(whole for own, counts in zip(wholes, marked, strict=True) if counts for whole in own)
    return [max(counts[whole] for whole in own) for own in wholes]


def obstacle(model: Model) -> str | None:
    """What the model has that no formula covers, if anything."""
    return next(_obstacles(model), None)


def _obstacles(model: Model) -> Iterator[str]:
    file, structure = model.file, model.structure
    if file.model.horizon is not None:
        yield "a horizon"
    if any(shutdown.interval for shutdown in file.shutdowns.values()):
        yield "shutdowns"
    jobs = [job for component in file.components.values() for job in component.active_jobs]
    set_ups = [package.set_up for package in file.packages.values()]
    crews = {job.crew for job in (*jobs, *set_ups) if job.crew is not None}
    windows = {job.window for job in (*jobs, *set_ups) if isinstance(job, PlannedJob)}
    if any(map(file.open_time, {file.system.calendar, *windows, *(file.crews[name].calendar for name in crews)})):
        yield "calendars"
    if any(takes_time(job, file) or job.crew is not None for job in set_ups):
        yield "a set-up that takes time or a crew"
    if any(job.renews for job in jobs):
        yield "`renews`"
    if any(each.standby and each.need < len(each.members) for each in structure.assemblies):
        yield "a standby group"
    suspended = is_suspended(model)
    if suspended and (not is_series(structure) or any(each.runs_while_down for each in file.components.values())):
        yield 'parts that are suspended without all being in series (see when_down = "run")'
    for component in file.components.values():
        yield from filter(None, [own_obstacle(component, file)])
        if suspended and (component.hidden or component.interval_by("calendar")):
            yield "calendar work or hidden failures in a plant that is suspended"
    yield from _waits(model, suspended)
    in_phase = [_keeps_its_phase(each, suspended) for each in file.components.values()]
    on_dates = [_is_down_on_dates(each, file) for each in file.components.values()]
    is_regular = (each.life.atoms and is_ever_down(each, file) for each in file.components.values())
    if len(file.system.demand.values) > 1 and any((*in_phase, *on_dates, *is_regular)):
        yield "stops at fixed times, which may keep step with the seasons"
    if len(structure.parts) > 1 and any(is_ever_down(each, file) for each in file.components.values()):
        company = companies(model, [fixed or dated for fixed, dated in zip(in_phase, on_dates, strict=True)])
        in_step = any(fixed and count > 1 for fixed, count in zip(in_phase, company, strict=True))
        if in_step or file.has_fixed_lives:
            yield "parts whose stops fall together like clockwork"
    if file.model.discount_rate:
        component = next(iter(file.components.values()))
        plain = not (component.hidden or component.interval_by("calendar") or file.crews or file.spares)
        plain = plain and len(component.ages) == 1 and not has_partial_output(file)
        if len(structure.parts) > 1 or not plain or any(job.restoration < 1 for job in component.active_jobs):
            yield "discounting, except for one part that is replaced by age"


def own_obstacle(component: Component, file: ModelFile) -> str | None:
    """What no formula covers in the component itself."""
    planned, repair = component.active_preventive, component.corrective
    memoryless = is_memoryless(component.life)
    minimal = repair.restoration == 0 or (memoryless and repair.restoration < 1)
    renews = planned is None or (planned.restoration == 1 and (planned.kijima == 2 or not minimal))
    by_calendar = planned and planned.basis == "calendar"
    is_fixed = planned and planned.duration.is_constant and planned.duration.expected < (planned.interval or 0)
    delay = file.crews[repair.crew].delay if repair.crew is not None else repair.duration
    may_take_time = (minimal or memoryless) and is_fixed
    reasons = {
        "`stops`": component.stops,
        "predictive work": component.active_predictive,
        "opportunity work": planned and planned.opportunity is not None,
        "imperfect repair": not memoryless and not (renews and (minimal or repair.restoration == 1)),
        "calendar work whose jobs take time": by_calendar
        and (takes_time(repair, file) or (planned and planned.duration.expected and not may_take_time)),
        "calendar work on a life with fixed values": by_calendar and component.life.atoms,
        "hidden failures beside preventive work, minimal repair or varying repair times": component.hidden
        and (planned or (minimal and not memoryless) or not (repair.duration.is_constant and delay.is_constant)),
        "hidden failures of a life with fixed values": component.hidden and component.life.atoms,
        "planned work that waits for its crew": planned and planned.crew and file.crews[planned.crew].delay.expected,
    }
    return next((reason for reason, applies in reasons.items() if applies), None)


def _waits(model: Model, suspended: bool) -> Iterator[str]:
    file = model.file
    users: Counter[str] = Counter()
    for component in file.components.values():
        for crew in {job.crew for job in component.active_jobs if job.crew is not None}:
            users[crew] += component.count or 1
    busy = {job.crew for each in file.components.values() for job in each.active_jobs if takes_time(job, file)}
    if not suspended and any(count > file.crews[name].size for name, count in users.items() if name in busy):
        yield "a crew that jobs may wait for"
    for store in file.spares.values():
        always_full = store.reorder_level == store.stock - 1 and store.order_quantity == 1
        if store.lead_time.expected or (store.holding_rate and not always_full):
            yield "a store that jobs may wait for"


def _keeps_its_phase(component: Component, suspended: bool) -> bool:
    """Whether its services by age come at fixed times, which no failure moves."""
    planned, repair = component.active_preventive, component.corrective
    if not planned or planned.basis != "age" or not planned.duration.expected:
        return False
    never_fails = all(not draw.cdf(component.planned_age) for draw in draws_of(component.life)[:3])
    unmoved = repair.restoration < 1 and (suspended or not repair.duration.expected)
    return (never_fails or unmoved) and (suspended or planned.duration.is_constant)


def _is_down_on_dates(component: Component, file: ModelFile) -> bool:
    return bool(component.hidden or component.interval_by("calendar")) and is_ever_down(component, file)
