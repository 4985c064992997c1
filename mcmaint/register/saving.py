"""Registers as files: a copy with a plan's values beside the old ones, and new ones."""

import csv
import datetime
import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import xlsxwriter

from mcmaint.digits import KEPT_DIGITS
from mcmaint.errors import InputError
from mcmaint.model import paths
from mcmaint.model.model import Model, usage_at
from mcmaint.register.cells import Columns
from mcmaint.register.columns import BEST, BY_KEY, SAVING, heading_of, is_only_to_read
from mcmaint.register.document import Register
from mcmaint.register.reading import KEYED_SHEETS
from mcmaint.sheets.sheet import text_of
from mcmaint.units import conversion, holds_time, per_year, seconds_in

Rows = list[list[Any]]
TABLE_SUFFIXES = (".xlsx", ".csv")


class _Copy:
    """One sheet, with columns added on the right."""

    def __init__(self, columns: Columns) -> None:
        self.columns, self.headers = columns, list(columns.sheet.headers)
        self.rows: Rows = [list(row) for row in zip(*(each.tolist() for each in columns.sheet.columns), strict=True)]
        for place in (place for place, header in enumerate(self.headers) if header.startswith(SAVING[:10])):
            for row in self.rows:  # those were against an earlier plan
                row[place] = ""

    def put(self, row: int, header: str, value: Any) -> None:
        if header not in self.headers:
            self.headers.append(header)
            for cells in self.rows:
                cells.append("")
        self.rows[row][self.headers.index(header)] = value

    def put_best(self, row: int, key: str, value: Any, model: Model, keys: paths.Keys) -> None:
        columns, section = self.columns, "components" if self.columns is _register(model).book.parts else keys[0]
        old, best = columns.places.get(key), columns.best_places.get(key)
        if best is not None:
            header = self.headers[best]
            if old is not None and text_of(self.rows[row][best]):  # the earlier best is now the old value
                self.rows[row][old] = self.rows[row][best]
        elif old is not None:
            name = self.headers[old]
            header = f"{BEST} {name if name[1:2].isupper() else name[0].lower() + name[1:]}"
        else:
            name = BY_KEY[key].header if key in BY_KEY and section == "components" else key
            name = name if name[1:2].isupper() else name.lower()
            header = f"{BEST} {name}" + f" ({model.file.model.time_unit})" * holds_time(keys[-1])
        heading = heading_of(header, section)
        self.put(row, header, _in_unit(value, heading.unit if heading else "", model, keys))


def _register(model: Model) -> Register:
    assert isinstance(model.source.register, Register)
    return model.source.register


def _in_unit(value: Any, unit: str, model: Model, keys: paths.Keys) -> Any:
    """As a cell under a header with this unit."""
    if isinstance(value, dict | list):
        raise InputError(f"--write: {'.'.join(keys)} does not fit in a cell; write to a .toml file")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if not holds_time(keys[-1]):
        if "/" in unit or re.search(r"\b(k|M|000)|%", unit):
            raise InputError(f"--write: {'.'.join(keys)} has a unit of its own in the register; write to a .toml file")
        return value
    usage, own, unit = usage_at(model, keys), model.file.model.time_unit, (unit.split() or [""])[-1].rstrip(".")
    if usage and unit and not seconds_in(unit):
        return float(f"{value * usage.per_time * conversion(usage.unit, unit):.{KEPT_DIGITS}g}")
    if usage and not unit:
        return f"{value * usage.per_time:.{KEPT_DIGITS}g} {usage.unit}"
    if unit and not seconds_in(unit) and unit.lower() != own.lower():
        return f"{value:.{KEPT_DIGITS}g} {own}"
    return float(f"{value * conversion(own, unit or own):.{KEPT_DIGITS}g}")


def copy_with(model: Model, values: Mapping[str, Any], savings: Mapping[str, float | None], suffix: str) -> bytes:
    """The model's register with these values, and what each saves per time unit, in added columns."""
    register, header = _register(model), model.file.model
    book = register.book
    copies = {columns.title: _Copy(columns) for columns in (book.parts, *book.tables.values())}
    keyed: dict[str, dict[str, Any]] = {}
    yearly = per_year(header.time_unit)
    saving = SAVING if yearly else f"{SAVING[:10]} {header.time_unit}"
    saving += f" ({header.currency})" if header.currency else ""
    for path, value in values.items():
        keys = paths.split(path, model.document)
        if keys[0] in KEYED_SHEETS:
            keyed.setdefault(keys[0], {})[".".join(keys[1:])] = value
            continue
        is_multiple = keys[0] == "packages" and keys[2:-1] == ("every",)
        owner, key = (("components", keys[3]), "/every") if is_multiple else (keys[:2], ".".join(keys[2:]))
        if owner not in register.rows:
            raise InputError(f"--write: {path} has no row in the register; write to a .toml file")
        columns, row = register.rows[owner]
        key = f"/{key}" if columns is book.parts and f"/{key}" in BY_KEY else key
        package = columns.rows[row].get("/package") if key == "/interval" else None
        for each in (
            [at for at, cells in enumerate(columns.rows) if cells.get("/package") == package] if package else [row]
        ):
            copies[columns.title].put_best(each, key, value, model, keys)
        if (saved := savings.get(path)) is not None:
            copies[columns.title].put(row, saving, float(f"{saved * (yearly or 1):.4g}"))
    sheets = {title: grid.rows(lambda _: None) for title, grid in book.grids.items()}
    for title, copy in copies.items():
        is_keyed = any(book.tables.get(section) is copy.columns for section in KEYED_SHEETS)
        sheets[title or "assets"] = sheets[title] if is_keyed else [copy.headers, *copy.rows]
    for section, entries in keyed.items():
        title = book.tables[section].title if section in book.tables else section
        kept = [row for row in sheets.get(title, [["key", "value"]]) if _key_of(row, section) not in entries]
        sheets[title] = [*kept, *map(list, entries.items())]
    if suffix.lower() == ".xlsx":
        return as_workbook(sheets, from_text=not book.grids)
    if book.tables or keyed or book.lives:
        raise InputError("--write: a CSV file holds only one of this register's sheets; end the name with .xlsx")
    return as_csv(sheets[book.parts.title or "assets"], book.parts.sheet.delimiter or ",")


def _key_of(row: Sequence[Any], section: str) -> str | None:
    heading = heading_of(text_of(row[0]), section) if row else None
    return heading.key if heading else None


def as_csv(rows: Rows, delimiter: str = ",") -> bytes:
    """New numbers get the decimal mark that the old ones have."""
    old = [cell for row in rows[1:] for cell in row if isinstance(cell, str)]
    commas, points = (sum(bool(re.fullmatch(rf"\d+\{mark}(\d\d?|\d{{4,}})", cell)) for cell in old) for mark in ",.")
    mark = "," if commas > points or (delimiter == ";" and not points) else "."
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(
        [text_of(cell).replace(".", mark) if isinstance(cell, float) else text_of(cell) for cell in row] for row in rows
    )
    return text.getvalue().encode("utf-8-sig")


def as_workbook(sheets: Mapping[str, Rows], notes: bool = False, from_text: bool = False) -> bytes:
    """With `notes`, each header of the first sheet explains itself. Cells `from_text` may become numbers."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        head = {"bold": True, "text_wrap": True, "valign": "top", "bottom": 1}
        old, new = (book.add_format(head | {"bg_color": colour}) for colour in ("#e8edf2", "#d5efe3"))
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for number, (title, rows) in enumerate(sheets.items()):
            sheet = book.add_worksheet(title[:31])
            sheet.freeze_panes(1, 0)
            for column, header in enumerate(map(text_of, rows[0]) if rows else ()):
                widest = (
                    max(len(text_of(row[column])) for row in rows[1:200] or rows if column < len(row))
                    if rows[1:]
                    else 0
                )
                sheet.set_column(column, column, min(max(widest, *map(len, header.split() or [""]), 9) + 3, 50))
                is_new = header.startswith(f"{BEST} ") or is_only_to_read(header)
                sheet.write_string(0, column, header, new if is_new else old)
                if notes and not number and (heading := heading_of(header)) and heading.key in BY_KEY:
                    sheet.write_comment(0, column, BY_KEY[heading.key].note, {"x_scale": 1.8})
            for place, row in enumerate(rows[1:], 1):
                for column, cell in enumerate(row):
                    _write(sheet, place, column, cell, day, from_text)
    return file.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Any, day: Any, from_text: bool) -> None:
    text = text_of(cell)
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif text and (isinstance(cell, int | float) or (from_text and re.fullmatch(r"(0|[1-9]\d{0,11})(\.\d\d?)?", text))):
        sheet.write_number(row, column, float(cell))
    elif date := _date_in(text):
        sheet.write_datetime(row, column, date, day)
    elif text:
        sheet.write_string(row, column, text)


def _date_in(text: str) -> datetime.date | None:
    with suppress(ValueError):
        return datetime.date.fromisoformat(text) if re.fullmatch(r"(19|20)\d\d-\d\d-\d\d", text) else None
    return None
