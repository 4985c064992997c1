"""An xlsx workbook: a sheet per table at full precision, and an overview that it opens on."""

import datetime
import io
import json
import math
from functools import cache
from statistics import median
from typing import Any

import xlsxwriter

from mcmaint.errors import InputError
from mcmaint.output.catalogue import column_of
from mcmaint.output.columns import Meta, Quantity
from mcmaint.output.overview_sheet import add_overview
from mcmaint.output.plain import chosen_tables
from mcmaint.results import Result, Table

_MOST_ROWS = 1_048_575
_AFTER_THE_FIRST_RELEASE = ("job_costs", "packages", "visits", "transient")
"""Scripts count on the places of released sheets, so these follow `meta`."""
_SHARES = {Quantity.PERCENT: "0.00##%", Quantity.SHARE: "0.0%", Quantity.CHANCE: "0%", Quantity.RISK: "0.00##%"}


def as_workbook(result: Result, only: str | None) -> bytes:
    file, tables = io.BytesIO(), chosen_tables(result, only)
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        style = cache(lambda pattern: book.add_format({"num_format": pattern}))
        head = book.add_format({"bold": True, "bg_color": "#e8edf2", "bottom": 1})
        names = [*tables, *([] if only else ["meta"])]
        for name in sorted(names, key=lambda name: name in _AFTER_THE_FIRST_RELEASE):
            sheet = book.add_worksheet(name)
            if name == "meta":
                _add_meta(sheet, result)
            else:
                _add_table(sheet, name, tables[name], result.meta, head, style)
        if not only:
            add_overview(book, result)
    return file.getvalue()


def _add_table(sheet: Any, name: str, table: Table, meta: Meta, head: Any, style: Any) -> None:
    if len(table) > _MOST_ROWS:
        raise InputError(f"--output: the table {name} has more rows than a sheet holds; write it to a .csv file")
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), max(len(table.columns) - 1, 0))
    sheet.repeat_rows(0)
    for place, key in enumerate(table.columns):
        values, column = table.column(key), column_of(name, key.removesuffix("_se"))
        widest = max((len(value) for value in values[:1000] if isinstance(value, str)), default=0)
        pattern = style(_pattern(column.quantity, values, key.endswith("_se")))
        sheet.set_column(place, place, min(max(len(key) + 2, widest, 11) + 2, 60), pattern)
        sheet.write_string(0, place, key, head)
        sheet.write_comment(
            0, place, f"{'The standard error of: ' * key.endswith('_se')}{column.help}{_unit(column.quantity, meta)}"
        )
        for row, value in enumerate(values, 1):
            if column.quantity is Quantity.DATE:
                sheet.write_datetime(row, place, datetime.date.fromisoformat(value), pattern)
            else:
                _write(sheet, row, place, value)


def _unit(quantity: Quantity, meta: Meta) -> str:
    """Data stay in the model's units."""
    time, money = meta.get("time_unit") or "time unit", meta.get("currency") or "money"
    quantity = column_of("summary", meta["objective"]).quantity if quantity is Quantity.OBJECTIVE else quantity
    units = dict.fromkeys((Quantity.TIME, Quantity.ELAPSED, Quantity.DAYS, Quantity.WORK_TIME), time)
    units |= {Quantity.MONEY: money, Quantity.MONEY_RATE: f"{money} per {time}", Quantity.FREQUENCY: f"per {time}"}
    return f" ({units[quantity]})" if quantity in units else ""


def _pattern(quantity: Quantity, values: list[Any], is_error: bool) -> str:
    sizes = [abs(value) for value in values[:1000] if isinstance(value, int | float) and value]
    if quantity is Quantity.DATE:
        return "yyyy-mm-dd"
    if not sizes or any(isinstance(value, bool) for value in values[:1000]):
        return "General"
    if median(sizes) < 1e-5 or (quantity in _SHARES and is_error and median(sizes) < 1e-4):
        return "0.00E+00"
    if quantity in _SHARES:
        return _SHARES[quantity]
    decimals = (
        0 if all(size % 1 == 0 for size in sizes) else (1 if is_error else 2) - math.floor(math.log10(median(sizes)))
    )
    return "#,##0" + ("." + "0" * decimals) * (decimals > 0)


def _add_meta(sheet: Any, result: Result) -> None:
    facts = [("conclusion", result.conclusion), *(("warning", text) for text in result.warnings)]
    facts += [*(("failure", text) for text in result.failures), *result.meta.items()]
    sheet.set_column(0, 0, 16)
    for row, (key, value) in enumerate(facts):
        sheet.write_string(row, 0, key)
        _write(sheet, row, 1, json.dumps(value, default=str) if isinstance(value, dict | list) else value)


def _write(sheet: Any, row: int, column: int, value: Any) -> None:
    # The general `write` would turn text that looks like a formula or a link into one.
    if isinstance(value, str):
        sheet.write_string(row, column, value)
    elif isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif value is not None:
        sheet.write_number(row, column, value)
