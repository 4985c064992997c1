"""A validated, frozen model, and the variants of it that overrides make."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import ValidationError

from mcmaint.distributions import Distribution
from mcmaint.errors import InputError, KeyProblem
from mcmaint.model import checks, paths
from mcmaint.model.messages import first_problem
from mcmaint.model.schema import ModelFile
from mcmaint.model.structure import Structure
from mcmaint.model.toml_text import TO_DO
from mcmaint.units import DISTRIBUTION_TIMES, parse_time


@dataclass(frozen=True)
class FittedLife:
    """What `life = { data = … }` stands for."""

    values: Mapping[str, Any]
    """Paths within the component: its life, and any load exponent or restoration fitted with it."""
    note: str
    warnings: list[str]
    plausible_values: Callable[[int], list[Mapping[str, Any]]]
    """That many other `values`, drawn in proportion to how well they explain the data."""


@dataclass(frozen=True)
class Source:
    """Where a model came from."""

    name: str
    text: str
    fit_life: Callable[[Mapping[str, Any], str], FittedLife]
    """Takes the life's keys and the model's time unit."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Model:
    """A model file that has been read and checked. Get one from `mcmaint.load`; its fields are private."""

    source: Source = field(repr=False)
    document: Mapping[str, Any] = field(repr=False)
    overrides: Mapping[str, Any]
    file: ModelFile = field(repr=False)
    structure: Structure = field(repr=False)
    fits: Mapping[str, FittedLife] = field(repr=False)

    def with_values(self, values: Mapping[str, Any]) -> "Model":
        """A copy with values replaced by dotted path, as `--set` does."""
        return build(self.source, self.document, values, self.overrides)


@contextmanager
def naming(source: Source, context: str = "") -> Iterator[None]:
    """Put the file's name on any fault found inside."""
    try:
        yield
    except KeyProblem as problem:
        raise InputError(f"{source.name}: {problem}{context}") from None


def build(
    source: Source, document: Mapping[str, Any], values: Mapping[str, Any], earlier: Mapping[str, Any] | None = None
) -> Model:
    with naming(source):
        for path, value in values.items():
            document = paths.overridden(document, path, value.item() if hasattr(value, "item") else value)
        fits = _fit_lives(source, document)
        file = _validated(document, fits)
        checks.check(file)
        return Model(source, document, {**(earlier or {}), **values}, file, Structure(file), fits)


def with_fitted(model: Model, drawn: Mapping[str, Mapping[str, Any]]) -> Model:
    """The model as if the fits of these components had given other values."""
    fits = {name: replace(fit, values=drawn.get(name, fit.values)) for name, fit in model.fits.items()}
    with naming(model.source):
        return replace(model, file=_validated(model.document, fits), fits=fits)


def plans_of(model: Model) -> dict[str, Model]:
    """The model under each of its [plans.*]."""
    plans = {}
    for name, table in model.file.plans.items():
        if name == "base":
            raise InputError(f"{model.source.name}: plans.base: that name means the model as written; rename the plan")
        try:
            plans[name] = model.with_values(dict(paths.flattened(table, ("dist", "data"))))
        except InputError as error:
            raise InputError(f"{error} (in [plans.{name}])") from None
    return plans


def component_path(model: Model, name: str, *keys: str) -> str:
    """The dotted path of a value of this component, whatever its name."""
    return paths.joined(("components", name, *keys), model.document)


def value_in(model: Model, path: str) -> Any:
    """The value at a path in model units, or its default. None where there is neither."""
    keys = paths.split(path, model.document)
    if isinstance(paths.value_at(model.file, keys[:-1]), Distribution):  # its keys need not be its fields
        written = paths.value_at(model.document, keys)
        is_time = isinstance(written, str) and keys[-1] in DISTRIBUTION_TIMES
        return parse_time(written, model.file.model.time_unit) if is_time else written
    value = paths.value_at(model.file, keys)
    if isinstance(value, Distribution):
        return value.expected if value.is_constant else paths.value_at(model.document, keys)
    return value


def warnings_of(model: Model) -> list[str]:
    fitted = [f"components.{name}.life: {warning}" for name, fit in model.fits.items() for warning in fit.warnings]
    unfilled = re.search(rf"^benefit = 0 .*{TO_DO}", model.source.text, re.M) and not model.file.model.benefit
    fitted += ["model.benefit is still to be filled in, so downtime costs nothing"] if unfilled else []
    found = [*model.source.warnings, *fitted, *checks.cautions(model.file, model.structure)]
    return [f"{model.source.name}: {warning}" for warning in found]


def _unit_of(document: Mapping[str, Any]) -> str:
    unit = paths.value_at(document, ("model", "time_unit"))
    return unit if isinstance(unit, str) else "h"


def _validated(document: Mapping[str, Any], fits: Mapping[str, FittedLife]) -> ModelFile:
    try:
        return ModelFile.model_validate(_with_fits(document, fits), context={"unit": _unit_of(document)})
    except ValidationError as error:
        raise first_problem(error) from None


def _fit_lives(source: Source, document: Mapping[str, Any]) -> dict[str, FittedLife]:
    components = document.get("components")
    fits = {}
    for name, component in components.items() if isinstance(components, dict) else ():
        life = component.get("life") if isinstance(component, dict) else None
        if isinstance(life, dict) and "data" in life:
            try:
                fits[name] = source.fit_life(life, _unit_of(document))
            except (InputError, KeyProblem) as error:
                raise KeyProblem(f"components.{name}.life", str(error)) from None
    return fits


def _with_fits(document: Mapping[str, Any], fits: Mapping[str, FittedLife]) -> Mapping[str, Any]:
    for name, fit in fits.items():
        for path, value in fit.values.items():
            # What the user wrote beside the life wins over what was fitted with it.
            if path == "life" or paths.value_at(document["components"][name], path.split(".")) is None:
                document = paths.overridden(
                    document, paths.joined(("components", name, *path.split(".")), document), value
                )
    return document
