"""The sheets of a register's file: the register itself, and those named after the model's tables."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mcmaint.errors import InputError, listing, require_choice, suggestion
from mcmaint.files import TABLE_ENDINGS, decode
from mcmaint.model.paths import keys_of, section_at
from mcmaint.register.cells import Columns, read_columns
from mcmaint.register.columns import LIFE_COLUMNS, heading_of
from mcmaint.sheets.delimited import read_delimited
from mcmaint.sheets.headers import WantedTable, folded
from mcmaint.sheets.markup import is_markup, markup_grids
from mcmaint.sheets.rows import Grid, find_header, sheet_of
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.sheets.workbook import is_workbook, workbook_grids

NAMED_SHEETS = ("crews", "calendars", "packages", "spares", "shutdowns", "groups")
KEYED_SHEETS = ("model", "system")
LIVES = "lives"
MOST_ROWS = 50_000
_FIX = (
    "a register has a row per part, with its name, and its beta and eta or its MTBF (`mcmaint init --example register "
    "--output assets.xlsx` writes one); for failure records, use `mcmaint init --from`"
)


class _Wanted(WantedTable):
    """Its `named` holds the section whose keys the headers are."""

    def header_score(self, cells: Any) -> int:
        headings = (heading_of(cell, self.named[0]) for cell in cells[:300] if cell and len(cell) < 100)
        keys = {heading.key for heading in headings if heading}
        if self.named[0] != "components":
            return len(keys)
        return len(keys) * any(key in LIFE_COLUMNS or key.startswith("life.") for key in keys)


def _wanted(section: str) -> WantedTable:
    if section == "components":
        return _Wanted({}, (), "MTBF, beta or eta", _FIX, [section])
    keys = listing(keys_of(section_at((section, "")) or object), 8)
    return _Wanted({}, (), "known", f"head its columns with a name, and keys such as {keys}", [section])


@dataclass
class Book:
    parts: Columns
    tables: dict[str, Columns] = field(default_factory=dict)
    """By the model's table that each describes."""
    lives: dict[str, dict[str, list[float]]] = field(default_factory=dict)
    """By group: times, and whether each is a failure."""
    grids: dict[str, Grid] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def is_table(path: str | os.PathLike[str], raw: bytes) -> bool:
    """Whether a file given in place of a model is a table, and not TOML."""
    if is_workbook(raw) or is_markup(raw):
        return True
    if str(path).lower().endswith(".toml"):
        return False
    text = decode(raw, None)[0]
    if re.search(r"^\s*(\[.*]\s*(#.*)?$|[\w.\"-]+\s*=[^;,\t])", text, re.M):
        return False
    return str(path).lower().endswith(TABLE_ENDINGS) or bool(re.search(r"mtbf|mttf|beta|shape", text[:5000], re.I))


@contextmanager
def _in_sheet(title: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        # The options that settle such doubts belong to `fit`.
        text = re.sub("give --decimal.*", "write it without a thousands mark, or save the file as xlsx", str(error))
        text = re.sub("(give|change) --date-order.*", "write the dates as year-month-day, as in 2026-04-03", text)
        raise InputError(
            f"sheet '{title}'{', ' if text.startswith('row') else ': '}{text}" if title else text
        ) from None


def read_book(raw: bytes, tab: str | None, model_unit: str | None) -> Book:
    """Plain numbers are in the model's unit: the one given, else that of the model sheet, else hours."""
    if not is_workbook(raw) and not is_markup(raw):
        text, code_page = decode(raw, None)
        with _in_sheet(""):
            book = Book(_parts(read_delimited(text, _wanted("components")), "", model_unit or "h"))
        book.warnings += [f"is not clean UTF-8 and was read as {code_page}"] if code_page else []
        book.warnings += [re.sub("; if not, give --.*", "", each) for each in book.parts.sheet.warnings]
        return book
    grids = workbook_grids(raw) if is_workbook(raw) else markup_grids(raw, None)
    warnings: list[str] = []
    titles = {name: title for title in grids for name in (folded(title), folded(title) + "s")}
    titles = {name: titles[name] for name in (*KEYED_SHEETS, *NAMED_SHEETS, LIVES) if name in titles}
    wanted = _wanted("components")
    found = [title for title, grid in grids.items() if find_header(grid.head(), wanted).score]
    found = [require_choice("register.sheet", tab, grids)] if tab else found or list(grids)[:1]
    if found[1:]:
        warnings.append(f"only the sheet '{found[0]}' was read as the register, not {listing(found[1:])}")
    known = {*found, *titles.values()}
    if others := [f"'{title}'" for title, grid in grids.items() if title not in known and len(grid.head()) > 1]:
        read = listing((*NAMED_SHEETS, *KEYED_SHEETS))
        warnings.append(
            f"the sheet{'s' * (len(others) > 1)} {listing(others)} played no part; those read are named {read}"
        )
    tables: dict[str, Columns] = {}
    for section in (each for each in (*KEYED_SHEETS, *NAMED_SHEETS) if titles.get(each, found[0]) != found[0]):
        rows = grids[titles[section]].rows(warnings.append)
        if sum(any(map(text_of, row)) for row in rows) > (section in NAMED_SHEETS):
            with _in_sheet(titles[section]):
                sheet = _turned(rows, section) if section in KEYED_SHEETS else sheet_of(rows, _wanted(section))
                if section == "model":
                    units = [sheet.columns[at][0] for at, key in enumerate(sheet.headers) if folded(key) == "timeunit"]
                    model_unit = model_unit or (text_of(units[0]) if units else None)
                tables[section] = read_columns(sheet, titles[section], section, model_unit or "h")
    with _in_sheet(found[0]):
        parts = _parts(sheet_of(grids[found[0]].rows(warnings.append), wanted), found[0], model_unit or "h")
    book = Book(parts, tables, grids=grids, warnings=warnings)
    if "/lives" in parts.places and LIVES in titles:
        with _in_sheet(titles[LIVES]):
            book.lives = _lives(grids[titles[LIVES]].rows(warnings.append))
    return book


def _parts(sheet: Sheet, title: str, model_unit: str) -> Columns:
    if len(sheet.rows) > MOST_ROWS:
        raise InputError(f"has over {MOST_ROWS:,} rows, the limit; merge like parts with a count, or split it")
    columns = read_columns(sheet, title, "components", model_unit)
    if not {"/name", "/asset"} & set(columns.places):
        raise InputError(f"has no name column among {listing(filter(None, sheet.headers), 8)}; head one Name or Tag")
    return columns


def _turned(rows: list[list[Any]], section: str) -> Sheet:
    """Keys down the first column and values beside them, as a table of one row."""
    pairs = [(text_of(row[0]), row[1] if row[1:] else "") for row in rows if row and text_of(row[0])]
    pairs = [(key, value) for key, value in pairs if folded(text_of(value)) != "value"]
    for key in (key for key, _ in pairs if not heading_of(key, section)):
        raise InputError(f"'{key}' is not a key; {suggestion(key, keys_of(section_at((section,)) or object))}")
    return Sheet([key for key, _ in pairs], [np.array([value], object) for _, value in pairs], np.array([1]))


def _lives(rows: list[list[Any]]) -> dict[str, dict[str, list[float]]]:
    """The first column names the group, and the others are those of a table of lives."""
    found: dict[str, dict[str, list[float]]] = {}
    for number, (group, *cells) in enumerate(rows[1:], 2):
        for header, cell in zip(rows[0][1:], cells, strict=True) if text_of(group) else ():
            if not isinstance(cell, int | float) and text_of(cell):
                raise InputError(f"row {number}, column '{header}': '{cell}' is not a number; correct it")
            if text_of(header):
                found.setdefault(text_of(group), {}).setdefault(header, []).append(cell if text_of(cell) else np.inf)
    return found
