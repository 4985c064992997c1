"""An xlsx workbook with a sheet per table."""

import io
import json
from typing import Any

import xlsxwriter

from mcmaint.errors import InputError
from mcmaint.output.plain import chosen_tables
from mcmaint.results import Result

_MOST_ROWS = 1_048_575


def as_workbook(result: Result, only: str | None) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in chosen_tables(result, only).items():
            if len(table) > _MOST_ROWS:
                raise InputError(
                    f"--output: the table {name} has more rows than a sheet holds; write it to a .csv file"
                )
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for place, column in enumerate(table.columns):
                values = table.column(column)
                widest = max((len(value) for value in values[:1000] if isinstance(value, str)), default=0)
                sheet.set_column(place, place, min(max(len(column), widest, 11) + 2, 60))
                sheet.write_string(0, place, column, bold)
                for row, value in enumerate(values, 1):
                    _write(sheet, row, place, value)
        if not only:
            _add_meta(book.add_worksheet("meta"), result)
    return file.getvalue()


def _add_meta(sheet: Any, result: Result) -> None:
    facts = [("conclusion", result.conclusion), *(("warning", text) for text in result.warnings)]
    facts += [*(("failure", text) for text in result.failures), *result.meta.items()]
    sheet.set_column(0, 0, 16)
    for row, (key, value) in enumerate(facts):
        sheet.write_string(row, 0, key)
        _write(sheet, row, 1, json.dumps(value, default=str) if isinstance(value, dict) else value)


def _write(sheet: Any, row: int, column: int, value: Any) -> None:
    # The general `write` would turn text that looks like a formula or a link into one.
    if isinstance(value, str):
        sheet.write_string(row, column, value)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif value is not None:
        sheet.write_number(row, column, value)
