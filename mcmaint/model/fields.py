"""The kinds of value in a model file, each with its check and its JSON Schema."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema

from mcmaint.distributions import Distribution
from mcmaint.model.distribution_keys import FORMS, to_distribution
from mcmaint.model.numbers import describe, in_range, not_negative, positive, to_number, to_time
from mcmaint.units import DISTRIBUTION_TIMES

NEVER = "never"
_TIME_SCHEMA: dict[str, Any] = {"type": ["number", "string"], "minimum": 0}


def _check(read: Callable[[Any, str], Any]) -> PlainValidator:
    def validate(value: Any, info: ValidationInfo) -> Any:
        return read(value, (info.context or {})["unit"])

    return PlainValidator(validate)


def _share(value: object, unit: str) -> float:
    if isinstance(value, str) and "%" in value:
        raise ValueError(f"must be a share, not '{value}'; 7 % is written 0.07")
    number = to_number(value)
    if not 0 <= number <= 1:
        example = number if 1 < number <= 100 else 80
        raise ValueError(f"must lie between 0 and 1, not {number:g}; {example:g} % is written {example / 100:g}")
    return number


def _interval(value: object, unit: str) -> float | None:
    if value == math.inf or (isinstance(value, str) and value.strip().lower() == NEVER):
        return None
    return positive(to_time(value, unit))


def _lasting(value: object, unit: str) -> Distribution:
    distribution = to_distribution(value, unit)
    if distribution.expected <= 0:
        raise ValueError("must be above 0, or time stands still")
    in_range(distribution.expected)
    return distribution


def _mean_time(value: object, unit: str) -> Distribution:
    distribution = _lasting(value, unit)
    if 0 in distribution.atoms:
        raise ValueError("a mean time cannot be 0; remove that value")
    return distribution


def _whole(least: int, most: int) -> PlainValidator:
    def validate(value: Any) -> int:
        if isinstance(value, bool) or not isinstance(value, int | float) or value % 1 or not least <= value <= most:
            raise ValueError(f"must be a whole number from {least} to {most:,}, not {describe(value)}")
        return int(value)

    return PlainValidator(validate)


def _distribution_schema(*others: dict[str, Any]) -> WithJsonSchema:
    def form(name: str, keys: tuple[str, ...]) -> dict[str, Any]:
        kinds: dict[str, Any] = {"values": {"type": "array", "items": _TIME_SCHEMA}}
        kinds["parts"] = {"type": "array", "items": {"type": "object", "required": ["weight", "dist"]}}
        kinds |= {key: {"type": _TIME_SCHEMA["type"]} for key in DISTRIBUTION_TIMES}
        properties = {"dist": {"const": name}} | {key: kinds.get(key, {"type": "number"}) for key in keys}
        return {"type": "object", "properties": properties, "required": [*properties], "additionalProperties": False}

    forms = [form(name, keys) for name, choices in FORMS.items() for keys in choices]
    return WithJsonSchema({"anyOf": [_TIME_SCHEMA, *forms, *others]})


ANY_CASE = BeforeValidator(lambda word: re.sub("[ -]", "_", word.strip().lower()) if isinstance(word, str) else word)
_NUMBER = WithJsonSchema({"type": "number", "minimum": 0})
_INTEGER = WithJsonSchema({"type": "integer"})
_TIME = WithJsonSchema(_TIME_SCHEMA)
_FITTED = {"type": "object", "properties": {"data": {"type": ["string", "array", "object"]}}, "required": ["data"]}

Number = Annotated[float, _check(lambda value, _: in_range(to_number(value))), WithJsonSchema({"type": "number"})]
Amount = Annotated[float, _check(lambda value, _: not_negative(to_number(value))), _NUMBER]
Factor = Annotated[float, _check(lambda value, _: positive(to_number(value))), _NUMBER]
Share = Annotated[float, _check(_share), WithJsonSchema({"type": "number", "minimum": 0, "maximum": 1})]
Time = Annotated[float, _check(to_time), _TIME]
Span = Annotated[float, _check(lambda value, unit: positive(to_time(value, unit))), _TIME]
Interval = Annotated[float | None, _check(_interval), _TIME]
Duration = Annotated[Distribution, _check(to_distribution), _distribution_schema(_FITTED)]
Life = Annotated[Distribution, _check(_lasting), _distribution_schema(_FITTED)]
MeanTime = Annotated[Distribution, _check(_mean_time), _distribution_schema()]
Count = Annotated[int, _whole(1, 1_000_000), _INTEGER]
Stock = Annotated[int, _whole(0, 1_000_000), _INTEGER]
Level = Annotated[int, _whole(-1, 1_000_000), _INTEGER]
Kijima = Annotated[int, _whole(1, 2), WithJsonSchema({"enum": [1, 2]})]
FleetSize = Annotated[int, _whole(1, 100_000_000), _INTEGER]
