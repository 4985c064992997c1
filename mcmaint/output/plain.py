"""CSV, JSON and Markdown, at full precision."""

import csv
import io
import json
import re
from typing import Any

from mcmaint.results import Result, Table

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_MARKUP = re.compile(r"([\\`*\[\]<>|$&~]|(?<![^\W_])_|_(?![^\W_]))")


def chosen_tables(result: Result, only: str | None) -> dict[str, Table]:
    return {name: table for name, table in result.tables.items() if only in (None, name)}


def as_csv(result: Result, only: str | None, european: bool = False) -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if _FORMULA.match(value) else value  # a spreadsheet would run it
        if isinstance(value, bool):
            return str(value).lower()
        return repr(value).replace(".", ",") if european and isinstance(value, float) else value

    table = next(iter(chosen_tables(result, only).values()))
    text = io.StringIO()
    text.write("\ufeff" if european else "")
    writer = csv.writer(text, delimiter=";" if european else ",", lineterminator="\r\n" if european else "\n")
    writer.writerow(table.columns)
    writer.writerows(zip(*(map(cell, table.column(name)) for name in table.columns), strict=True))
    return text.getvalue()


def as_json(result: Result, only: str | None) -> str:
    meta = result.meta | {"conclusion": result.conclusion, "warnings": result.warnings, "failures": result.failures}
    if result.toml is not None:
        meta["toml"] = result.toml
    encode = json.JSONEncoder(allow_nan=False, default=str).encode
    tables = (  # a row to a line, so that the file suits diff and grep
        f"{encode(name)}: [" + ",".join(f"\n  {encode(row)}" for row in table) + "]"
        for name, table in chosen_tables(result, only).items()
    )
    return f'{{"meta": {encode(meta)},\n"tables": {{\n' + ",\n".join(tables) + "}}\n"


def as_markdown(result: Result, only: str | None) -> str:
    def cell(value: Any) -> str:
        if isinstance(value, str):
            return _MARKUP.sub(r"\\\1", " ".join(value.split()))
        return "" if value is None else str(value).lower()

    blocks = []
    for name, table in chosen_tables(result, only).items():
        if len(table) or only:
            rows = [table.columns, ["---"] * len(table.columns), *(map(cell, row.values()) for row in table)]
            blocks += [f"## {name}", "\n".join(f"| {' | '.join(row)} |" for row in rows)]
    return "\n\n".join([*blocks, *([cell(result.conclusion)] if result.conclusion and not only else [])]) + "\n"
