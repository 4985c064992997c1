"""Reads a model file, and connects it to the fitting of lives from data."""

import json
import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcmaint.files import decode, display_name, read_bytes
from mcmaint.model import toml_text
from mcmaint.model.model import Fitted, Model, Source, build, plans_of
from mcmaint.model.usage import Usage

if TYPE_CHECKING:
    from mcmaint.fitting.model_life import ModelFitter

MOST_MEGABYTES = 50
ModelLike = Model | str | os.PathLike[str]


def load(path: str | os.PathLike[str], values: Mapping[str, Any] | None = None) -> Model:
    """Read and check a model file. `values` override it by dotted path, as `--set` does."""
    name = display_name(path)
    text, code_page = decode(read_bytes(path, MOST_MEGABYTES), name)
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
) -> Model:
    """A model from TOML text, whose data files are found in `folder`."""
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

    model = build(Source(name, text, fit, warnings), toml_text.parse(text, name), values or {})
    plans_of(model)  # a mistake in a plan is reported by every command
    return model


def as_model(model: ModelLike) -> Model:
    """The model itself, or the one in this file."""
    return model if isinstance(model, Model) else load(model)
