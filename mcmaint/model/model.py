"""A validated, frozen model, and the variants of it that overrides make."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Protocol

from pydantic import ValidationError

from mcmaint.distributions import Distribution
from mcmaint.errors import LIST_ITEM, InputError, KeyProblem, KeyProblems, each_problem, listing
from mcmaint.model import checks, paths
from mcmaint.model.cautions import cautions
from mcmaint.model.last_done import with_ages_from_dates
from mcmaint.model.messages import problems_in
from mcmaint.model.numbers import to_time
from mcmaint.model.packages import Membership, memberships, with_package_dates
from mcmaint.model.references import data_tables, unknown_references
from mcmaint.model.schema import ModelFile
from mcmaint.model.structure import Structure
from mcmaint.model.toml_text import TO_DO
from mcmaint.model.usage import Usage, in_model_time, may_be_usage, usage_in
from mcmaint.units import DISTRIBUTION_TIMES

_MOST_FAULTS = 30


@dataclass(frozen=True)
class Fitted:
    """What `{ data = … }` stands for."""

    values: Mapping[str, Any]
    """By path within a component: the distribution as `life`, and any load exponent or restoration fitted with it."""
    note: str
    warnings: Sequence[str] = ()
    plausible_values: Callable[[int], list[Mapping[str, Any]]] = lambda count: []
    """That many other `values`, drawn in proportion to how well they explain the data."""
    statistics: Mapping[str, float] = field(default_factory=dict)
    """Of the times behind a fleet's mean time."""


class Places(Protocol):
    def place_of(self, path: str) -> str | None:
        """Where a dotted key is written, if not in the model file."""


@dataclass(frozen=True)
class Source:
    """Where a model came from."""

    name: str
    text: str
    fit: Callable[[Mapping[str, Any], str, str, Usage | None], Fitted]
    """Takes the keys beside `data`, the time unit, what is fitted (its key, a kind of job or nothing), and usage."""
    warnings: tuple[str, ...] = ()
    register: Places | None = None
    register_name: str | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """A model file that has been read and checked. Get one from `mcmaint.load`; its fields are private."""

    source: Source = field(repr=False)
    document: Mapping[str, Any] = field(repr=False)
    overrides: Mapping[str, Any]
    file: ModelFile = field(repr=False)
    structure: Structure = field(repr=False)
    fitted: Mapping[paths.Keys, Fitted] = field(repr=False)
    packaged: Mapping[str, Membership] = field(repr=False)
    """By component. In `file`, these have the dates that their packages give them."""

    @cached_property
    def fits(self) -> dict[str, Fitted]:
        """The fitted lives, by component."""
        return {keys[1]: fit for keys, fit in self.fitted.items() if keys[::2] == ("components", "life")}

    def with_values(self, values: Mapping[str, Any]) -> "Model":
        """A copy with values replaced by dotted path, as `--set` does."""
        return build(self.source, self.document, values, self.overrides)


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name on any fault found inside."""
    try:
        yield
    except KeyProblem as problem:
        problems = each_problem(problem)
        placed = [*(_placed(source, each) for each in problems[: 2 * _MOST_FAULTS]), *problems[2 * _MOST_FAULTS :]]
        faults = list(dict.fromkeys(map(str, placed)))
        if len(faults) == 1:
            raise InputError(f"{source.name}: {faults[0]}") from None
        more = [f"and {len(faults) - _MOST_FAULTS:,} more"] if len(faults) > _MOST_FAULTS else []
        lines = [f"{source.name}: has {len(faults):,} errors", *faults[:_MOST_FAULTS], *more]
        raise InputError(LIST_ITEM.join(lines)) from None


def _placed(source: Source, problem: KeyProblem) -> KeyProblem:
    place = source.register.place_of(problem.key) if source.register else None
    if place and source.register_name != source.name:
        place = f"{problem.key} (from {source.register_name}, {place})"
    return KeyProblem(place, problem.problem) if place else problem


def build(
    source: Source, document: Mapping[str, Any], values: Mapping[str, Any], earlier: Mapping[str, Any] | None = None
) -> Model:
    """The document with these values, checked. One InputError lists all that is wrong."""
    with naming(source):
        plain = ((path, value.item() if hasattr(value, "item") else value) for path, value in values.items())
        document = paths.overridden(document, plain)
        fits, problems = _fit_data(source, document)
        unknown = unknown_references(document)
        try:
            file = _validated(document, fits, problems)
            problems += checks.contradictions(file)
            structure = None if unknown else Structure(file)
            members = memberships(file) if structure else {}
        except KeyProblem as problem:
            raise KeyProblems([*problems, *each_problem(problem), *unknown]) from None
        if problems or not structure:
            raise KeyProblems([*problems, *unknown])
        return Model(source, document, {**(earlier or {}), **values}, _dated(file, members), structure, fits, members)


def _dated(file: ModelFile, members: Mapping[str, Membership]) -> ModelFile:
    return with_package_dates(with_ages_from_dates(file), members)


def with_fitted(model: Model, drawn: Mapping[str, Mapping[str, Any]]) -> Model:
    """The model as if the fits of these components had given other values."""
    lives: dict[paths.Keys, Fitted] = {
        ("components", name, "life"): replace(model.fits[name], values=each) for name, each in drawn.items()
    }
    fits = {**model.fitted, **lives}
    with naming(model.source):
        file = _dated(_validated(model.document, fits, []), model.packaged)
        return replace(model, file=file, fitted=fits)


def plans_of(model: Model) -> dict[str, Model]:
    """The model under each of its [plans.*]."""
    plans, faults = {}, []
    for name, table in model.file.plans.items():
        if name == "base":
            faults.append(f"{model.source.name}: plans.base: that name means the model as written; rename the plan")
        try:
            plans[name] = model.with_values(dict(paths.flattened(table, ("dist", "data"))))
        except InputError as error:
            faults.append(f"{error} (in [plans.{name}])")
    if faults:
        raise InputError(LIST_ITEM.join(faults))
    return plans


def component_path(model: Model, name: str, *keys: str) -> str:
    """The dotted path of a value of this component, whatever its name."""
    return paths.joined(("components", name, *keys), model.document)


def time_in(model: Model, keys: paths.Keys, value: object) -> float:
    """A time for the value at these keys, in model units. Raises ValueError."""
    usage = _usage_of_time(model.file, keys) if isinstance(value, str) else None
    return to_time(usage.to_time(value) if usage else value, model.file.model.time_unit)


def _share_in_use(file: ModelFile, keys: paths.Keys) -> float:
    """Of the time at these keys. Dates run on while the plant is closed, and kilometres do not."""
    return file.share_running(*keys[:2]) if file.follows_the_clock(keys) else 1.0


def _usage_of_time(file: ModelFile, keys: paths.Keys) -> Usage | None:
    usage = file.usage_of(*keys[:2]) if may_be_usage(keys) else None
    return usage and usage.running(_share_in_use(file, keys))


def clock_time_per_unit(model: Model, keys: paths.Keys) -> float:
    """About how long one unit of the time at these keys takes to pass: more than 1 for operating time on shifts."""
    is_operating_time = may_be_usage(keys) and not model.file.follows_the_clock(keys)
    return 1 / model.file.share_running(*keys[:2]) if is_operating_time else 1.0


def usage_at(model: Model, keys: paths.Keys) -> Usage | None:
    """That in which people count the value at these keys. The model's own holds only where it was written in."""
    usage = _usage_of_time(model.file, keys)
    entry = paths.value_at(model.document, keys[:2]) if usage else None
    if not usage or not entry:
        return None
    written = [entry.get("life"), paths.value_at(model.document, keys)]
    is_fitted = isinstance(written[0], dict) and "data" in written[0]
    return usage if "usage" in entry or is_fitted or usage.to_time(written) != written else None


def value_in(model: Model, path: str) -> Any:
    """The value at a path in model units, or its default. None where there is neither."""
    keys = paths.split(path, model.document)
    parents = (paths.value_at(model.file, keys[:depth]) for depth in range(len(keys)))
    if any(isinstance(each, Distribution) for each in parents):  # its keys need not be its fields
        written = paths.value_at(model.document, keys)
        is_time = isinstance(written, str) and keys[-1] in DISTRIBUTION_TIMES
        return time_in(model, keys, written) if is_time else written
    value = paths.value_at(model.file, keys)
    if isinstance(value, Distribution):
        return value.expected if value.is_constant else paths.value_at(model.document, keys)
    return value


def is_unfilled(model: Model) -> bool:
    """Whether the benefit is still as `init` left it."""
    return bool(re.search(rf"^benefit = 0 .*{TO_DO}", model.source.text, re.M)) and not model.file.model.benefit


def warnings_of(model: Model) -> list[str]:
    """What is valid in the model, but probably not meant."""
    fitted = [f"{'.'.join(keys)}: {warning}" for keys, fit in model.fitted.items() for warning in fit.warnings]
    fitted += ["model.benefit is still to be filled in, so downtime costs nothing"] if is_unfilled(model) else []
    found = [
        *model.source.warnings,
        *fitted,
        *cautions(model.file, model.structure, bool(model.source.register)),
        *_unused_by_packages(model),
    ]
    return [f"{model.source.name}: {warning}" for warning in found]


def _unused_by_packages(model: Model) -> Iterator[str]:
    for key in ("first", "window"):
        own = [
            name for name in model.packaged if paths.value_at(model.document, ("components", name, "preventive", key))
        ]
        if own:
            yield f"preventive.{key} of {listing(own, 3)} has no effect, as a package sets the dates; give it that key"


def _unit_of(document: Mapping[str, Any]) -> str:
    unit = paths.value_at(document, ("model", "time_unit"))
    return unit if isinstance(unit, str) else "h"


def _validated(document: Mapping[str, Any], fits: Mapping[paths.Keys, Fitted], problems: list[KeyProblem]) -> ModelFile:
    unit = _unit_of(document)

    def validated(converted: Mapping[paths.Keys, Any]) -> ModelFile:
        values = [(paths.joined(keys, document), value) for keys, value in converted.items()]
        try:
            return ModelFile.model_validate(
                _with_fits(paths.overridden(document, values), fits), context={"unit": unit}
            )
        except ValidationError as error:
            raise KeyProblems(list(problems_in(error))) from None

    converted = dict(in_model_time(document, unit, problems, lambda keys: 1.0))
    file = validated(converted)
    if any(_share_in_use(file, keys) < 1 for keys in converted):  # the plant's hours are known only now
        return validated(dict(in_model_time(document, unit, [], partial(_share_in_use, file))))
    return file


def _fit_data(source: Source, document: Mapping[str, Any]) -> tuple[dict[paths.Keys, Fitted], list[KeyProblem]]:
    fits, problems = {}, []
    for keys, table in data_tables(document):
        of = keys[2] if keys[0] == "components" and keys[-1] != "warning" else ""
        of = keys[-1] if keys[0] == "fleet" else of
        unit = _unit_of(document)
        usage = usage_in(document, document[keys[0]][keys[1]], unit) if of == "life" else None
        try:
            fits[keys] = source.fit(table, unit, of, usage)
        except (InputError, KeyProblem) as error:
            problems.append(KeyProblem(".".join(keys), str(error)))
            fits[keys] = Fitted({"life": 1.0}, "")  # so that the checks can go on
    return fits, problems


def _with_fits(document: Mapping[str, Any], fits: Mapping[paths.Keys, Fitted]) -> Mapping[str, Any]:
    values = []
    for keys, fit in fits.items():
        for path, value in fit.values.items():
            target = keys if path == "life" else (*keys[:2], *path.split("."))
            # What the user wrote beside the life wins over what was fitted with it.
            if path == "life" or (keys[-1] == "life" and paths.value_at(document, target) is None):
                values.append((paths.joined(target, document), value))
    return paths.overridden(document, values)
