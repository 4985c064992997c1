"""Reads a model file, and connects it to the fitting of lives from data."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcmaint.errors import InputError
from mcmaint.files import decode, display_name, read_bytes
from mcmaint.model import paths, toml_text
from mcmaint.model.model import Fitted, Model, Source, build, plans_of
from mcmaint.model.usage import Usage

if TYPE_CHECKING:
    from mcmaint.fitting.model_life import ModelFitter

MOST_MEGABYTES = 50
ModelLike = Model | str | os.PathLike[str]


def load(path: str | os.PathLike[str], values: Mapping[str, Any] | None = None) -> Model:
    """Read and check a model file, or an asset register. `values` override it by dotted path, as `--set` does."""
    name = display_name(path)
    raw = read_bytes(path, MOST_MEGABYTES)
    if not name.lower().endswith(".toml") or raw.startswith(b"PK"):
        from mcmaint.register.reading import is_table

        if is_table(path, raw):
            text = f"[register]\ndata = {toml_text.inline(Path(path).name)}\n"
            return from_text(text, name, values, Path(path).parent, table=raw)
    text, code_page = decode(raw, name)
    warnings = (
        (f"is not clean UTF-8 and was read as {code_page}; if names look wrong, save it as UTF-8",) if code_page else ()
    )
    return from_text(text, name, values, Path(path).parent, warnings)


def from_text(
    text: str,
    name: str,
    values: Mapping[str, Any] | None = None,
    folder: Path = Path(),
    warnings: tuple[str, ...] = (),
    table: bytes | None = None,
) -> Model:
    """A model from TOML text, whose data files are found in `folder`. `table` is a register given in its place."""
    fitted: dict[str, Fitted] = {}

    @cache
    def fitter() -> "ModelFitter":
        from mcmaint.fitting.model_life import ModelFitter

        return ModelFitter(folder)

    def fit(keys: Mapping[str, Any], unit: str, of: str, usage: Usage | None) -> Fitted:
        # Plans and searches rebuild the model many times; each time is fitted once.
        request = json.dumps([keys, unit, of, usage], sort_keys=True, default=str)
        if request not in fitted:
            fitted[request] = fitter().fit(keys, unit, of, usage)
        return fitted[request]

    source, document = Source(name, text, fit, warnings), toml_text.parse(text, name)
    if isinstance(paths.value_at(document, ("register", "data")), str):
        source, document = _with_register(source, document, folder, table)
    model = build(source, document, values or {})
    plans_of(model)  # a mistake in a plan is reported by every command
    return model


def _with_register(
    source: Source, document: dict[str, Any], folder: Path, table: bytes | None
) -> tuple[Source, dict[str, Any]]:
    from mcmaint.register.document import Register
    from mcmaint.register.reading import read_book

    keys, unit = document["register"], paths.value_at(document, ("model", "time_unit"))
    name = source.name if table else keys["data"]
    prefix = "" if table else f"register {name}: "
    try:
        raw = table or read_bytes(folder / name, MOST_MEGABYTES)
        register = Register(read_book(raw, keys.get("sheet"), unit if isinstance(unit, str) else None), document)
    except InputError as error:
        raise InputError(f"{source.name}: {prefix}{error}") from None
    document, text = register.document, source.text
    if table and not {"independent", "need", "paths"} & set(document.get("system", {})):
        document["system"] = document.get("system", {}) | {"independent": True}
        text += "\n[system]\nindependent = true\n"
    warnings = (*source.warnings, *(prefix + each for each in register.warnings))
    return replace(source, text=text, warnings=warnings, register=register, register_name=name), document


def as_model(model: ModelLike) -> Model:
    """The model itself, or the one in this file."""
    return model if isinstance(model, Model) else load(model)
