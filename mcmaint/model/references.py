"""What a model refers to: its own names, and data. This reads the raw document, so it works beside any fault."""

import re
from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any

from mcmaint.errors import KeyProblem, suggestion

JOB_KINDS = ("corrective", "preventive", "predictive")
_MAY_BE_FITTED: dict[str, list[tuple[str, ...]]] = {
    "components": [("life",), *((kind, "duration") for kind in JOB_KINDS), ("predictive", "warning")],
    "shutdowns": [("duration",)],
    "packages": [("duration",)],
    "crews": [("delay",)],
    "spares": [("lead_time",)],
}
_MOST_SUGGESTIONS = 50


def unknown_references(document: Mapping[str, Any]) -> list[KeyProblem]:
    """Crews, stores, components and groups that are named but not there."""
    tables = {key: _table(document, key) for key in ("components", "groups", "crews", "spares", "calendars")}
    nodes = tables["components"] | tables["groups"]
    unknown: list[tuple[str, str, str, Mapping[str, Any]]] = []
    for path, job in (*_jobs(document), *_entries(document, "crews"), ("system", _table(document, "system"))):
        for key, section in (
            ("crew", "crews"),
            ("spare", "spares"),
            ("window", "calendars"),
            ("calendar", "calendars"),
        ):
            if isinstance(name := job.get(key), str) and name not in tables[section]:
                unknown.append((f"{path}.{key}", f"there is no [{section}.{name}]", name, tables[section]))
    for path, names in _lists_of_names(document):
        for name in names if isinstance(names, list) else ():
            if isinstance(name, str) and name not in nodes and re.sub(r"\.\d+$", "", name) not in nodes:
                unknown.append((path, f"'{name}' is not a component or group", name, nodes))
    return [
        KeyProblem(path, f"{problem}; {suggestion(name, known) if place < _MOST_SUGGESTIONS else 'define it'}")
        for place, (path, problem, name, known) in enumerate(unknown)
    ]


def data_tables(document: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    """Each time that is to be fitted to data: its keys, and its table."""
    for section, places in _MAY_BE_FITTED.items():
        for name, entry in _table(document, section).items():
            for place in places if isinstance(entry, dict) else ():
                if "data" in (table := reduce(_table, place, entry)):
                    yield (section, name, *place), table
    modes = _table(_table(document, "fleet"), "modes")
    for name in modes:
        for key in ("mtbf", "turnaround"):
            if "data" in (table := _table(_table(modes, name), key)):
                yield ("fleet", "modes", name, key), table


def _table(parent: Mapping[str, Any], key: str) -> dict[str, Any]:
    table = parent.get(key)
    return table if isinstance(table, dict) else {}


def _entries(document: Mapping[str, Any], section: str) -> Iterator[tuple[str, dict[str, Any]]]:
    entries = _table(document, section)
    return ((f"{section}.{name}", _table(entries, name)) for name in entries)


def _jobs(document: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for path, component in _entries(document, "components"):
        yield from ((f"{path}.{kind}", _table(component, kind)) for kind in JOB_KINDS)
    yield from _entries(document, "shutdowns")
    yield from _entries(document, "packages")


def _lists_of_names(document: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for section, key in (
        ("components", "stops"),
        ("groups", "members"),
        ("shutdowns", "targets"),
        ("packages", "members"),
    ):
        yield from ((f"{path}.{key}", entry.get(key)) for path, entry in _entries(document, section))
    yield from ((f"{path}.renews", job["renews"]) for path, job in _jobs(document) if "renews" in job)
    system = _table(document, "system")
    yield "system.members", system.get("members")
    if isinstance(paths := system.get("paths"), list):
        yield from (("system.paths", path) for path in paths)
