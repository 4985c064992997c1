"""Pydantic's complaints, reworded to name the key and the fix."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from mcmaint.errors import KeyProblem, each_problem, suggestion
from mcmaint.model.field_words import key_meant
from mcmaint.model.numbers import describe
from mcmaint.model.paths import keys_of, section_at
from mcmaint.model.schema import Section

_EXPECTED = {
    "model_type": "a table, such as { key = value }",
    "dict_type": "a table, such as { key = value }",
    "list_type": 'a list, such as ["a", "b"]',
    "string_type": "text in quotes",
    "bool_type": "true or false, without quotes",
}
_EXAMPLES = {
    "life": 'life = { dist = "weibull", shape = 2, scale = 1000 }',
    "warning": "warning = 100, the time for which a failure can be seen coming",
}


def problems_in(error: ValidationError) -> Iterator[KeyProblem]:
    """Every fault, in the order of the schema."""
    faults = [([str(key + 1) if isinstance(key, int) else key for key in each["loc"]], each) for each in error.errors()]
    fixes: dict[tuple[str, ...], str] = defaultdict(str)
    for keys, fault in faults:
        if fault["type"] == "extra_forbidden":
            fixes[tuple(keys[:-1])] += _reworded(fault, keys)
    for keys, fault in faults:
        cause = fault.get("ctx", {}).get("error")
        if isinstance(cause, KeyProblem):
            for inner in each_problem(cause):
                yield KeyProblem(".".join(filter(None, [*keys, inner.key])), inner.problem)
        # A mistyped key also shows up as a missing one; the typo is the cause.
        elif fault["type"] != "missing" or not re.search(rf"['e] ?{keys[-1]}\b|in quotes", fixes[tuple(keys[:-1])]):
            yield KeyProblem(".".join(keys), str(cause) if cause else _reworded(fault, keys))


def _reworded(fault: Any, keys: list[str]) -> str:
    kind, given = fault["type"], fault["input"]
    if kind == "extra_forbidden":
        if keys[0] == "components" and len(keys) == 3 and keys[2].isdecimal():
            return "one copy cannot differ from the others; make it a component of its own"
        section = section_at(keys[:-1])
        if section and (meant := key_meant(keys[-1], section.__name__)):
            return f"unknown key; write {meant}"
        if section and len(keys) == 3 and isinstance(given, dict) and _holds_a_whole(section, given):
            return f'unknown key; a name with a full stop goes in quotes: [{keys[0]}."{keys[1]}.{keys[2]}"]'
        return f"unknown key; {suggestion(keys[-1], keys_of(section) if section else ())}"
    if kind == "missing":
        return "is missing; add it" + (f", such as {_EXAMPLES[keys[-1]]}" if keys[-1] in _EXAMPLES else "")
    if kind == "literal_error":
        choices = re.findall(r"'(.*?)'", fault["ctx"]["expected"])
        return f"{describe(given)} is not known; {suggestion(given, choices)}"
    if kind == "too_short":
        return "is empty; list at least one name"
    return f"must be {_EXPECTED[kind]}, not {describe(given)}" if kind in _EXPECTED else fault["msg"]


def _holds_a_whole(section: type[Section], table: dict[str, Any]) -> bool:
    required = {key for key, field in section.model_fields.items() if field.is_required()}
    return required <= set(table) and not set(table).isdisjoint(keys_of(section))
