"""Dotted paths such as components.press.preventive.interval: finding, reading and overriding them."""

import re
import typing
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from mcmaint.errors import KeyProblem, suggestion
from mcmaint.model.schema import ModelFile, Section

Keys = tuple[str, ...]
_NAMED = ("components", "groups", "shutdowns", "crews", "spares", "plans", "fleet.modes")
_WORD = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^.]+?))\s*(?:\.(?!$)|$)""")


def split(path: str, document: Mapping[str, Any]) -> Keys:
    """The keys of a path. A name with dots in it needs no quotes if the document has it."""
    matches = list(_WORD.finditer(path))
    if not matches or "".join(match[0] for match in matches) != path:
        raise KeyProblem(path, "is not a dotted path; write one such as components.NAME.preventive.interval")
    words = [match[1] or match[2] or match[3] or "" for match in matches]
    keys: list[str] = []
    table: Any = document
    while words:
        known = table if isinstance(table, Mapping) else {}
        length = next((n for n in range(len(words), 1, -1) if ".".join(words[:n]) in known), 1)
        keys.append(".".join(words[:length]))
        table, words = known.get(keys[-1]), words[length:]
    return tuple(keys)


def overridden(document: Mapping[str, Any], path: str, value: Any) -> dict[str, Any]:
    """A copy of the document with one value replaced, or removed if it is None. Untouched tables are shared."""
    keys = split(path, document)

    def descend(table: Any, depth: int) -> Any:
        if depth == len(keys):
            return value
        key, here = keys[depth], ".".join(keys[:depth])
        if isinstance(table, list):
            if not key.isdecimal() or not 1 <= int(key) <= len(table):
                raise KeyProblem(path, f"{here} is a list; name an item by its number, from 1 to {len(table)}")
            return [descend(item, depth + 1) if n == int(key) else item for n, item in enumerate(table, 1)]
        if not isinstance(table, Mapping):
            raise KeyProblem(path, f"{here} is a single value with no keys; set it whole")
        # A typo in a name must not create a component; a whole new table may.
        if here in _NAMED and key not in table and (depth + 1 < len(keys) or not isinstance(value, dict)):
            raise KeyProblem(path, f"there is no '{key}' in [{here}]; {suggestion(key, table)}")
        changed = {**table, key: descend(table.get(key, {}), depth + 1)}
        return {name: item for name, item in changed.items() if item is not None}

    return descend(document, 0)


def flattened(table: Mapping[str, Any], leaf_keys: Sequence[str], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Paths and values of [plans.*] or [optimise], whether or not the dotted keys were quoted."""
    for key, value in table.items():
        if isinstance(value, dict) and (prefix or "." not in key) and not any(leaf in value for leaf in leaf_keys):
            yield from flattened(value, leaf_keys, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def value_at(root: Any, keys: Sequence[str]) -> Any:
    """What a document or a validated file holds there, or None."""
    for key in keys:
        root = root.get(key) if isinstance(root, Mapping) else getattr(root, key, None)
    return root


def section_at(keys: Sequence[object]) -> type[Section] | None:
    """The schema of the table that the keys lead to."""
    section: type[Section] | None = ModelFile
    remaining = list(keys)
    while section and remaining:
        annotation = keys_of(section).get(str(remaining.pop(0)))
        if typing.get_origin(annotation) in (dict, list):
            if not remaining:
                return None
            remaining.pop(0)
        inner = [kind for kind in (annotation, *typing.get_args(annotation)) if isinstance(kind, type)]
        section = next((kind for kind in inner if issubclass(kind, Section)), None)
    return section


@cache
def keys_of(section: type[Section]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in section.model_fields.items()}
