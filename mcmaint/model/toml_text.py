"""Reading and writing TOML text."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli

from mcmaint.errors import InputError
from mcmaint.model import paths
from mcmaint.model.references import data_tables
from mcmaint.typed import read_typed

TO_DO = "FILL IN"
"""Marks a line of a written model that the user must complete."""
_TEXT_KEYS = ("name", "currency", "time_unit", "crew", "spare", "data", "group", "sheet", "by", "failure", "from", "to")
_TABLE_HEADER = re.compile(
    r"\[\s*(?P<section>fleet\.modes|\w+)\.(?P<name>.+?)"
    r"(?P<job>\.(?:life|corrective|preventive|predictive|hidden))?\s*]\s*(?:#|$)"
)


def parse(text: str, name: str) -> dict[str, Any]:
    """The document, or an InputError that quotes the line and says how to mend it."""
    try:
        return tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        line = [*text.split("\n"), ""][error.lineno - 1].strip()[:80]
        raise InputError(
            f"{name}: line {error.lineno} is not valid TOML ({error.msg}): {line}; {_hint(line)}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{name}: has a value too long or too deeply nested to read; simplify it") from None


def _hint(line: str) -> str:
    if re.search("[\u00a0\u200b\u202f]", line):
        return "it holds a no-break or invisible space; retype the line"
    if re.search("[“”„‘’]", line):
        return 'use straight quotes (")'
    if re.search(r'"[^"]*\\[^"]*"', line):
        return "between double quotes a backslash starts an escape; write paths with forward slashes (/)"
    if (header := _TABLE_HEADER.match(line)) and not re.fullmatch(r"[A-Za-z0-9_-]+|[\"'].*", header["name"]):
        proper = f"[{header['section']}.{key(header['name'])}{header['job'] or ''}]"
        return f"a name with spaces, accents or signs goes in quotes: {proper}"
    if (name := re.match(r"([^=\"'\[{]+?)\s*=", line)) and not re.fullmatch(r"[A-Za-z0-9_.-]+", name[1]):
        return f'keys have no spaces, and a name with spaces, accents or signs goes in quotes, as in "{name[1]}"'
    if re.search(r"=\s*\d+,\d", line):
        return "write numbers with a decimal point and no thousands marks"
    if re.search(r"=\s*(\d[\d.]*\s*[a-df-zA-DF-Z]|(?!true|false)[A-Za-z])", line):
        return 'put text and times with units in quotes, such as "45 d"'
    return "check its quotes, commas and brackets, and that no key or table is given twice"


def parse_value(text: str, is_text: bool = False) -> Any:
    """A TOML value typed on the command line, where text needs no quotes and numbers may read 10k or 1%."""
    try:
        return tomli.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        typed = None if is_text else read_typed(text)
        return typed.value if typed else text.strip()


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """The values of --set by path."""
    values = {}
    for setting in settings:
        match = re.fullmatch(r"""((?:(?<![^.\s])(?:"[^"]*"|'[^']*')(?=\s*[.=])|[^=])++)=(.+)""", setting, re.S)
        path, value = match.groups() if match else ("", "")
        if not path.strip() or not value.strip():
            raise InputError(f"--set: '{setting}' is not PATH=VALUE; write one such as model.benefit=200")
        values[path.strip()] = parse_value(value, path.rpartition(".")[2].strip().lower() in _TEXT_KEYS)
    return values


def inline(value: Any) -> str:
    """A value as it is written after the equals sign."""
    import tomlkit

    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key(name)} = {inline(item)}" for name, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(inline, value)) + "]"
    return tomlkit.item(value).as_string()


def key(name: str) -> str:
    """A name as it is written before the equals sign."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else inline(name)


def comment(text: str) -> str:
    """The text as one comment line."""
    return "# " + re.sub(r"[\x00-\x1f\x7f]+", " ", text)


def rewritten(text: str, values: Mapping[str, Any], whole: Mapping[str, Any] | None = None) -> str:
    """The file with values replaced (or removed, where None) and every comment kept.

    `whole` is the document with what its register adds. Entries that only the register has are appended.
    """
    import tomlkit

    document, own = tomlkit.parse(text), tomli.loads(text)
    added: dict[str, list[str]] = {}
    for path, value in values.items():
        *parents, last = keys = paths.split(path, whole or own)
        is_inline = re.search(rf"^\s*{keys[0]}\s*[=.]", text, re.M)
        if whole and len(keys) > 2 and paths.value_at(own, keys[:2]) is None and value is not None and not is_inline:
            added.setdefault(".".join(map(key, keys[:2])), []).append(
                f"{'.'.join(map(key, keys[2:]))} = {inline(value)}"
            )
            continue
        table: Any = document
        for depth, name in enumerate(parents):
            if isinstance(table, list):
                table = table[int(name) - 1]
                continue
            if name not in table:
                table[name] = tomlkit.inline_table() if depth else tomlkit.table()
            table = table[name]
        if value is not None:
            table[last] = tomlkit.value(inline(value))
        elif last in table:
            del table[last]
    return tomlkit.dumps(document) + "".join("\n".join(["", f"[{name}]", *lines, ""]) for name, lines in added.items())


def relocated(text: str, old_folder: Path, new_folder: Path) -> str:
    """The model as it must read in another folder for its data files to be found."""
    if old_folder.resolve() == new_folder.resolve():
        return text

    def moved(file: str) -> str:
        if Path(file).is_absolute():
            return file
        return Path(os.path.relpath((old_folder / file).resolve(), new_folder.resolve())).as_posix()

    document, values = tomli.loads(text), {}
    register = [(("register",), document["register"])] if "register" in document else []
    for keys, table in (*data_tables(document), *register):
        if isinstance(data := table["data"], str | list):
            values[paths.joined((*keys, "data"), document)] = (
                moved(data) if isinstance(data, str) else [*map(moved, data)]
            )
    return rewritten(text, values)
