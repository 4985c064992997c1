"""The kinds of value in a model file, each with its check and its JSON Schema."""

import datetime
import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, PlainValidator, ValidationInfo, WithJsonSchema

from mcmaint.distributions import Constant, Distribution
from mcmaint.distributions.counted import MeanFromCount
from mcmaint.model.calendars import parse_closed, parse_hours
from mcmaint.model.distribution_keys import FORMS, to_distribution
from mcmaint.model.numbers import describe, in_range, not_negative, positive, to_number, to_time
from mcmaint.model.usage import Usage, to_usage
from mcmaint.typed import read_typed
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


def is_never(value: object) -> bool:
    return str(value).strip().lower() in (NEVER, "inf")


def _interval(value: object, unit: str) -> float | None:
    if is_never(value):
        return None
    return positive(to_time(value, unit))


def _lasting(value: object, unit: str) -> Distribution:
    distribution = to_distribution(value, unit)
    if distribution.expected <= 0:
        raise ValueError("must be above 0, or time stands still")
    in_range(distribution.expected)
    return distribution


def _mean_time(value: object, unit: str) -> Distribution:
    if isinstance(value, dict) and {"failures", "exposure"} & set(value):
        if set(value) != {"failures", "exposure"}:
            raise ValueError('needs both failures and exposure, and no more, as in { failures = 1, exposure = "30 y" }')
        return MeanFromCount.of(not_negative(to_number(value["failures"])), positive(to_time(value["exposure"], unit)))
    distribution = _lasting(value, unit)
    if 0 in distribution.atoms:
        raise ValueError("a mean time cannot be 0; remove that value")
    return distribution


def _unless_never(value: object, unit: str) -> Distribution:
    return Constant(math.inf) if is_never(value) else to_distribution(value, unit)


def _ages(value: object, unit: str) -> float | tuple[float, ...]:
    return tuple(to_time(each, unit) for each in value) if isinstance(value, list) and value else to_time(value, unit)


def to_date(value: object, unit: str = "") -> datetime.date:
    """A TOML date, or the same in quotes."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = datetime.datetime.fromisoformat(value.strip())
    if not isinstance(value, datetime.date) or not 1900 < value.year < 2500:
        raise ValueError(f"must be a date such as 2027-01-01, not {describe(value)}")
    return value


def _midnight(value: object, unit: str) -> datetime.date:
    day = to_date(value)
    if isinstance(day, datetime.datetime) and day.time() != datetime.time():
        raise ValueError("is a day, and time 0 is its midnight; drop the time of day")
    return datetime.date(day.year, day.month, day.day)


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


class Capacity(NamedTuple):
    amount: float
    is_share: bool
    """Of the demand's peak."""


def _capacity(value: object, unit: str) -> Capacity:
    typed = read_typed(value) if isinstance(value, str) and "%" in value else None
    if isinstance(value, str) and not typed:
        raise ValueError(
            f'must be a number in the unit of the demand, or a share such as "60 %", not {describe(value)}'
        )
    return Capacity(positive(float(typed.number) if typed else to_number(value)), bool(typed))


class Demand(NamedTuple):
    values: tuple[float, ...]
    step: float = math.inf


def _demand(value: object, unit: str) -> Demand:
    if not isinstance(value, dict):
        return Demand((positive(to_number(value)),))
    if set(value) != {"values", "step"} or not isinstance(value["values"], list):
        raise ValueError('must be a number, or a table such as { values = [1000, 600], step = "6 mo" }')
    values = tuple(not_negative(to_number(each)) for each in value["values"])
    if not any(values):
        raise ValueError("has no value above 0; give one")
    step = positive(to_time(value["step"], unit))
    return Demand(values, step) if len(set(values)) > 1 else Demand(values[:1])


def _multiple(value: object, unit: str) -> int | None:
    if is_never(value):
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or value % 1 or not 1 <= value <= 10_000:
        raise ValueError(f'must be a whole number from 1 to 10,000, or "never", not {describe(value)}')
    return int(value)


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


def _one_or_many(schema: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [schema, {"type": "array", "items": schema}]})


ANY_CASE = BeforeValidator(lambda word: re.sub("[ -]", "_", word.strip().lower()) if isinstance(word, str) else word)
_NUMBER = WithJsonSchema({"type": "number", "minimum": 0})
_INTEGER = WithJsonSchema({"type": "integer"})
_TIME = WithJsonSchema(_TIME_SCHEMA)
_TEXT = WithJsonSchema({"type": "string"})
_TEXTS = _one_or_many({"type": "string"})
_FITTED = {"type": "object", "properties": {"data": {"type": ["string", "array", "object"]}}, "required": ["data"]}

Number = Annotated[float, _check(lambda value, _: in_range(to_number(value))), WithJsonSchema({"type": "number"})]
Amount = Annotated[float, _check(lambda value, _: not_negative(to_number(value))), _NUMBER]
Factor = Annotated[float, _check(lambda value, _: positive(to_number(value))), _NUMBER]
Share = Annotated[float, _check(_share), WithJsonSchema({"type": "number", "minimum": 0, "maximum": 1})]
Time = Annotated[float, _check(to_time), _TIME]
Span = Annotated[float, _check(lambda value, unit: positive(to_time(value, unit))), _TIME]
Interval = Annotated[float | None, _check(_interval), _TIME]
Duration = Annotated[Distribution, _check(to_distribution), _distribution_schema(_FITTED)]
Wait = Annotated[Distribution, _check(_unless_never), _distribution_schema(_FITTED)]
Ages = Annotated[float | tuple[float, ...], _check(_ages), _one_or_many(_TIME_SCHEMA)]
Date = Annotated[datetime.date, _check(_midnight), _TEXT]
Dates = Annotated[tuple[datetime.date, ...], _check(lambda value, _: tuple(map(to_date, _listed(value)))), _TEXTS]
Hours = Annotated[
    tuple[tuple[int, int], ...],
    _check(lambda value, _: tuple(span for each in _listed(value) for span in parse_hours(str(each)))),
    _TEXTS,
]
Closed = Annotated[tuple[Any, ...], _check(lambda value, _: tuple(map(parse_closed, _listed(value)))), _TEXTS]
UsageRate = Annotated[Usage, _check(to_usage), _TEXT]
Delivers = Annotated[Capacity, _check(_capacity), WithJsonSchema({"type": ["number", "string"]})]
Demanded = Annotated[Demand, _check(_demand), WithJsonSchema({"type": ["number", "object"]})]
Multiple = Annotated[int | None, _check(_multiple), WithJsonSchema({"type": ["integer", "string"]})]
Life = Annotated[Distribution, _check(_lasting), _distribution_schema(_FITTED)]
MeanTime = Annotated[
    Distribution, _check(_mean_time), _distribution_schema(_FITTED, {"required": ["failures", "exposure"]})
]
Count = Annotated[int, _whole(1, 1_000_000), _INTEGER]
Stock = Annotated[int, _whole(0, 1_000_000), _INTEGER]
Level = Annotated[int, _whole(-1, 1_000_000), _INTEGER]
Kijima = Annotated[int, _whole(1, 2), WithJsonSchema({"enum": [1, 2]})]
FleetSize = Annotated[int, _whole(1, 100_000_000), _INTEGER]
