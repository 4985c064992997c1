"""Dotted paths such as components.press.preventive.interval: finding, reading and overriding them."""

import json
import re
import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from mcmaint.errors import KeyProblem, suggestion
from mcmaint.model.schema import ModelFile, Section

Keys = tuple[str, ...]
_NAMED = ("components", "groups", "shutdowns", "crews", "spares", "plans", "fleet.modes", "calendars", "packages")
_WORD = re.compile(r"""\s*(?:"(?P<double>(?:[^"\\]|\\.)*)"|'(?P<single>[^']*)'|(?P<bare>[^.]+?))\s*(?:\.(?!$)|$)""")


def split(path: str, document: Mapping[str, Any]) -> Keys:
    """The keys of a path, in any letter case. A name that the document has needs no quotes, whatever is in it."""
    keys: list[str] = []
    table: Any = document
    rest: str | None = path
    while rest is not None:
        known = table if isinstance(table, Mapping) else {}
        found = _known_key(rest, known) or _next_word(rest, known)
        if found is None:
            raise KeyProblem(path, "is not a dotted path; write one such as components.NAME.preventive.interval")
        key, rest = found
        is_new_name = rest is None and ".".join(keys) in _NAMED
        keys.append(key if key in known or is_new_name else _in_proper_case(key, keys, known))
        table = known.get(keys[-1])
    return tuple(keys)


def joined(keys: Sequence[str], document: Mapping[str, Any]) -> str:
    """The path that `split` takes back to these keys, with quotes only where nothing else does."""
    plain = ".".join(keys)
    with suppress(KeyProblem):
        if split(plain, document) == tuple(keys):
            return plain
    return ".".join(json.dumps(key, ensure_ascii=False) for key in keys)


def _known_key(text: str, known: Mapping[str, Any]) -> tuple[str, str | None] | None:
    """The longest start of the text that is a key, and what follows its dot."""
    end = len(text)
    while end > 0:
        for key in (text[:end], text[:end].strip()):
            if key in known and end != len(text) - 1:
                return key, text[end + 1 :] or None
        end = text.rfind(".", 0, end)
    return None


def _next_word(text: str, known: Mapping[str, Any]) -> tuple[str, str | None] | None:
    match = _WORD.match(text)
    if not match:
        return None
    word = match["double"] or match["single"] or match["bare"] or ""
    if match["double"] and word not in known:
        with suppress(ValueError):
            word = json.loads(f'"{word}"')
    return word, text[match.end() :] or None


def _in_proper_case(word: str, parents: Sequence[str], known: Mapping[str, Any]) -> str:
    section = section_at(parents)
    alike = [key for key in (keys_of(section) if section else known) if key.casefold() == word.casefold()]
    return alike[0] if len(alike) == 1 else word


def overridden(document: Mapping[str, Any], values: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """A copy of the document with values replaced by path, or removed where None. Untouched tables are shared."""
    result = dict(document)
    copies = {id(result): result}

    def own(table: Any) -> Any:
        """Each table is copied once, however many values change in it."""
        if id(table) in copies or not isinstance(table, Mapping | list):
            return table
        copy: Any = list(table) if isinstance(table, list) else dict(table)
        return copies.setdefault(id(copy), copy)

    for path, value in values:
        keys, table = split(path, result), result
        for depth, key in enumerate(keys, 1):
            is_whole_table = depth == len(keys) and isinstance(value, dict)
            place = _place_in(table, key, ".".join(keys[: depth - 1]), path, is_whole_table)
            if depth < len(keys):
                table[place] = own(table[place] if isinstance(table, list) else table.get(place, {}))
                table = table[place]
            elif value is None and isinstance(table, dict):
                table.pop(place, None)
            else:
                table[place] = value
    return result


def _place_in(table: Any, key: str, here: str, path: str, is_whole_table: bool) -> Any:
    if isinstance(table, list):
        if not key.isdecimal() or not 1 <= int(key) <= len(table):
            raise KeyProblem(path, f"{here} is a list; name an item by its number, from 1 to {len(table)}")
        return int(key) - 1
    if not isinstance(table, Mapping):
        raise KeyProblem(path, f"{here} is a single value with no keys; set it whole")
    # A typo in a name must not create a component; a whole new table may.
    if here in _NAMED and key not in table and not is_whole_table:
        raise KeyProblem(path, f"there is no '{key}' in [{here}]; {suggestion(key, table)}")
    return key


def flattened(table: Mapping[str, Any], leaf_keys: Sequence[str], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Paths and values of [plans.*] or [optimise], whether or not the dotted keys were quoted."""
    for key, value in table.items():
        is_table = isinstance(value, dict) and (prefix or "." not in key)
        if is_table and (prefix + key in _NAMED or not any(leaf in value for leaf in leaf_keys)):
            yield from flattened(value, leaf_keys, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def value_at(root: Any, keys: Sequence[str]) -> Any:
    """What a document or a validated file holds there, or None."""
    for key in keys:
        if isinstance(root, list) and key.isdecimal() and 0 < int(key) <= len(root):
            root = root[int(key) - 1]
            continue
        root = root.get(key) if isinstance(root, Mapping) else getattr(root, key, None)
    return root


def section_at(keys: Sequence[object]) -> type[Section] | None:
    """The schema of the table that the keys lead to."""
    return _section_at(tuple(keys))


@lru_cache(maxsize=4096)
def _section_at(keys: tuple[object, ...]) -> type[Section] | None:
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
    """The keys that a table may have, and their types."""
    return {field.alias or name: field.annotation for name, field in section.model_fields.items()}
