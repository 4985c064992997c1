"""Models and registers for users to start from: the examples, and components fitted to their records."""

import datetime
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from mcmaint import __version__
from mcmaint.digits import counted
from mcmaint.errors import InputError, flag
from mcmaint.examples import REGISTER, example_path
from mcmaint.model.toml_text import TO_DO
from mcmaint.results import Result, Table

if TYPE_CHECKING:
    from mcmaint.fitting.analysis import Analysis


def init(example: str | None, log: list[str] | None, reading: Mapping[str, Any]) -> Result:
    """The text of an example, or of a model fitted to a log, in `toml`."""
    if analysis := _analysis(example, log, reading):
        from mcmaint.fitting.model_text import model_lines

        text = "\n".join(model_lines(analysis)) + "\n"
        lines = counted(text.count(TO_DO) - 1, "line")
        conclusion = f"Complete the {lines} marked {TO_DO}, then run `mcmaint optimise` on it."
    elif (example or "").lower() == REGISTER:
        raise InputError(f"--example: the {REGISTER} is a workbook; add --output assets.xlsx")
    else:
        text = example_path(example or "starter").read_text(encoding="utf-8")
        conclusion = "Its opening comment says what to run next."
    table = Table({"line": list(range(1, text.count("\n") + 1)), "text": text.splitlines()})
    meta = {"command": "init", "version": __version__}
    return Result({"model": table}, meta, conclusion, _warnings(analysis), toml=text)


def init_register(example: str | None, log: list[str] | None, reading: Mapping[str, Any]) -> tuple[bytes, Result]:
    """The example register, or one fitted to a log, as a workbook."""
    from mcmaint.register.saving import as_workbook

    if analysis := _analysis(example, log, reading):
        from mcmaint.fitting.register_rows import register_sheets

        sheets, todo = register_sheets(analysis), "Fill in the costs and times that are empty"
    elif (example or REGISTER).lower() == REGISTER:
        from mcmaint.register.example import example_sheets

        sheets, todo = example_sheets(datetime.date.today()), "Its rows are synthetic: replace them with yours"
    else:
        raise InputError(f"--output: of the examples, only the {REGISTER} is a workbook; end the name with .toml")
    conclusion = f"{todo}, then run `mcmaint optimise` on it."
    return as_workbook(sheets, notes=True), Result({}, {}, conclusion, _warnings(analysis))


def _analysis(example: str | None, log: list[str] | None, reading: Mapping[str, Any]) -> "Analysis | None":
    if not log:
        if reading:
            raise InputError(f"{flag(next(iter(reading)))}: applies to a log; add --from LOG")
        return None
    if example:
        raise InputError("--example: cannot be combined with --from; give one of them")
    from mcmaint.fitting.analysis import analyse
    from mcmaint.fitting.options import fit_options
    from mcmaint.records.reading import read_records

    return analyse(log, fit_options(reading), read=partial(read_records, modes_apart=True))


def _warnings(analysis: "Analysis | None") -> list[str]:
    return [f"{analysis.name}: {each}" for each in analysis.warnings] if analysis else []
