"""Pydantic's complaints, reworded to name the key and the fix."""

import re
from typing import Any

from pydantic import ValidationError

from mcmaint.errors import KeyProblem, suggestion
from mcmaint.model.numbers import describe
from mcmaint.model.paths import keys_of, section_at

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


def first_problem(error: ValidationError) -> KeyProblem:
    # A mistyped key also shows up as a missing one; the typo is the cause.
    fault = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
    keys = [str(key + 1) if isinstance(key, int) else key for key in fault["loc"]]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        return KeyProblem(".".join(filter(None, [*keys, cause.key])), cause.problem)
    return KeyProblem(".".join(keys), str(cause) if cause else _reworded(fault, keys))


def _reworded(fault: Any, keys: list[str]) -> str:
    kind, given = fault["type"], fault["input"]
    if kind == "extra_forbidden":
        if keys[0] == "components" and len(keys) == 3 and keys[2].isdecimal():
            return "one copy cannot differ from the others; make it a component of its own"
        section = section_at(keys[:-1])
        return f"unknown key; {suggestion(keys[-1], keys_of(section) if section else ())}"
    if kind == "missing":
        return "is missing; add it" + (f", such as {_EXAMPLES[keys[-1]]}" if keys[-1] in _EXAMPLES else "")
    if kind == "literal_error":
        choices = re.findall(r"'(.*?)'", fault["ctx"]["expected"])
        return f"{describe(given)} is not known; {suggestion(given, choices)}"
    if kind == "too_short":
        return "is empty; list at least one name"
    return f"must be {_EXPECTED[kind]}, not {describe(given)}" if kind in _EXPECTED else fault["msg"]
