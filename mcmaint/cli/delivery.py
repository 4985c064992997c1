"""Runs a study and sends its result where the user asked: standard output, a file, a picture."""

import os
import shutil
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from mcmaint.errors import LIST_ITEM, InputError, listing, settle_choice
from mcmaint.files import check_writable, write_atomically, writing_to
from mcmaint.results import Result
from mcmaint.typed import ListReader

_FORMATS = ("table", "csv", "json", "markdown")
_EXTENSIONS = {".txt": "table", ".csv": "csv", ".json": "json", ".md": "markdown", ".markdown": "markdown"}
_EXTENSIONS |= {".xlsx": "xlsx", ".html": "html", ".htm": "html"}
_PICTURES = (".png", ".svg", ".pdf")


class Unmet(Exception):
    """A check or requirement failed; the result has been delivered."""


def complain(kind: str, message: str) -> None:
    """To standard error, without characters that a terminal would obey."""
    lines = ["".join(each if each.isprintable() else " " for each in line) for line in message.split(LIST_ITEM)]
    print(f"mcmaint: {kind}: {LIST_ITEM.join(lines)}", file=sys.stderr, flush=True)


def emit(text: str, as_utf8: bool = True) -> None:
    """To standard output. Files for programs are UTF-8 whatever the locale; a reader that stops early is no error."""
    try:
        sys.stdout.buffer.write(text.encode("utf-8" if as_utf8 else sys.stdout.encoding, errors="replace"))
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"standard output: cannot be written ({error.strerror}); send it elsewhere") from None


def check_target(option: str, path: Path, extensions: tuple[str, ...]) -> None:
    if path.suffix.lower() not in extensions:
        raise InputError(f"{option}: cannot tell what to write to '{path}'; end the name with {listing(extensions)}")
    check_writable(path)


def _refuse_to_replace_a_model(path: Path) -> None:
    from mcmaint.fitting.model_text import is_fragment

    if path.exists() and not is_fragment(path.read_text(encoding="utf-8", errors="replace")):
        raise InputError(
            f"--output: '{path}' holds more than fitted lives, and would be overwritten; "
            "choose another name, and copy the lives into the model"
        )


def _format_of(path: Path) -> str:
    return _EXTENSIONS.get(path.suffix.lower(), path.suffix.lower()[1:])


@dataclass(frozen=True)
class Delivery:
    format: Annotated[str, Option(metavar="NAME", help="Print as table, csv, json or markdown.")] = "table"
    table: Annotated[str | None, Option(metavar="NAME", help="Print and write only this table, in full.")] = None
    output: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Also write a .html report, or .xlsx, .csv, .json, .md or .txt. Repeatable."),
    ] = None
    csv_dialect: Annotated[
        str, Option(metavar="NAME", help="standard, or excel-eu for semicolons and decimal commas.")
    ] = "standard"
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw the result as .png, .svg or .pdf.")] = None

    @property
    def files(self) -> list[tuple[str, Path]]:
        """Each file to be written, with its option."""
        return [*(("--output", path) for path in self.output or ()), *([("--plot", self.plot)] if self.plot else [])]

    def run(
        self,
        study: Callable[[], Result],
        tables: str,
        as_toml: bool = False,
        lists: ListReader | None = None,
        more_kinds: tuple[str, ...] = (),
    ) -> Result:
        """Everything that can be refused is refused before the study starts. `tables` names those it can yield."""
        from mcmaint.cli.progress_bar import showing_progress

        self._check(tables.split(), (*more_kinds, *[".toml"] * as_toml))
        with showing_progress(), writing_to(self.files):
            result = study()
        result.warnings[:0] = lists.warnings if lists else []
        if self.table and self.table not in result.tables:
            raise InputError(f"--table: this run has no {self.table} table; it has {listing(result.tables)}")
        if as_toml and self.format == "table":
            emit(result.toml or "")
        else:
            emit(self._text(result, self.format, on_screen=True), as_utf8=self.format != "table")
        self._write_files(result)
        for warning in result.warnings:
            complain("warning", warning)
        for failure in result.failures[:20]:
            complain("failed", failure)
        return result

    def _check(self, tables: list[str], more_kinds: tuple[str, ...]) -> None:
        settle_choice(self, "format", _FORMATS)
        settle_choice(self, "csv_dialect", ("standard", "excel-eu"))
        if self.table:
            settle_choice(self, "table", tables)
        for path in self.output or ():
            check_target("--output", path, (*_EXTENSIONS, *more_kinds))
            if _format_of(path) == "toml":
                _refuse_to_replace_a_model(path)
        if self.plot:
            check_target("--plot", self.plot, _PICTURES)
        if self.csv_dialect != "standard" and "csv" not in (self.format, *map(_format_of, self.output or ())):
            raise InputError("--csv-dialect: there is no CSV to apply it to; add --format csv or --output FILE.csv")

    def _text(self, result: Result, kind: str, on_screen: bool = False) -> str:
        if kind == "table":
            from rich.console import Console

            from mcmaint.output.terminal import render

            width = shutil.get_terminal_size().columns if on_screen else 100
            return render(
                result, self.table, Console(width=max(width, 40), force_terminal=None if on_screen else False)
            )
        if kind == "html":
            from mcmaint.output.report import as_report

            return as_report(result, self.table)
        if kind == "ics":
            from mcmaint.output.calendar_file import as_calendar

            return as_calendar(result)
        from mcmaint.output import plain

        if kind == "csv":
            return plain.as_csv(result, self.table, european=self.csv_dialect == "excel-eu")
        return (
            result.toml or ""
            if kind == "toml"
            else (plain.as_json if kind == "json" else plain.as_markdown)(result, self.table)
        )

    def _write_files(self, result: Result) -> None:
        for path in self.output or ():
            if _format_of(path) == "xlsx":
                from mcmaint.output.workbook import as_workbook

                write_atomically(path, as_workbook(result, self.table))
            else:
                write_atomically(path, self._text(result, _format_of(path)).encode(errors="replace"))
        if self.plot:
            from mcmaint.output.plots.render import charts_for, picture

            write_atomically(self.plot, picture(charts_for(result), self.plot.suffix.lower()[1:]))


def finish(result: Result) -> None:
    if result.failures:
        raise Unmet
