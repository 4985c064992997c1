"""Model text for users to start from: the examples, and components fitted to their records."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from mcmaint import __version__
from mcmaint.digits import counted
from mcmaint.errors import InputError
from mcmaint.examples import example_path
from mcmaint.model.toml_text import TO_DO
from mcmaint.results import Result, Table


def init(example: str | None, log: list[str] | None, reading: Mapping[str, Any]) -> Result:
    """The text of an example, or of a model fitted to a log, in `toml`."""
    warnings: list[str] = []
    if not log:
        if reading:
            raise InputError(f"--{next(iter(reading)).replace('_', '-')}: applies to a log; add --from LOG")
        text = example_path(example or "starter").read_text(encoding="utf-8")
        conclusion = "Its opening comment says what to run next."
    elif example:
        raise InputError("--example: cannot be combined with --from; give one of them")
    else:
        from mcmaint.fitting.analysis import analyse
        from mcmaint.fitting.model_text import model_lines
        from mcmaint.fitting.options import fit_options
        from mcmaint.records.reading import read_records

        analysis = analyse(log, fit_options(reading), read=partial(read_records, modes_apart=True))
        text, warnings = (
            "\n".join(model_lines(analysis)) + "\n",
            [f"{analysis.name}: {each}" for each in analysis.warnings],
        )
        conclusion = (
            f"Complete the {counted(text.count(TO_DO) - 1, 'line')} marked {TO_DO}, then run `mcmaint optimise` on it."
        )
    lines = Table({"line": list(range(1, text.count("\n") + 1)), "text": text.splitlines()})
    return Result({"model": lines}, {"command": "init", "version": __version__}, conclusion, warnings, toml=text)
