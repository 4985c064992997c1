"""Checks on single numbers and times in a model file."""

import datetime
import math

from mcmaint.units import parse_time

LARGEST = 1e60
"""Far beyond any real figure, and small enough that squares of sums do not overflow."""


def describe(value: object) -> str:
    if isinstance(value, dict):
        return "a table"
    if isinstance(value, list):
        return "a list"
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}'" if isinstance(value, str) else str(value)


def to_number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        is_rate = isinstance(value, str) and ("/" in value or " per " in value)
        hint = "; convert it, as every rate is per one time_unit of the model" * is_rate
        raise ValueError(f"must be a number without quotes, not {describe(value)}{hint}")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"must be a finite number, not {value}")
    return value + 0.0 if abs(value) < 1e300 else math.inf


def in_range(number: float) -> float:
    if number != 0 and not 1 / LARGEST <= abs(number) <= LARGEST:
        raise ValueError(f"{number:g} is out of range; keep sizes between {1 / LARGEST:g} and {LARGEST:g}")
    return number


def not_negative(number: float) -> float:
    if number < 0:
        raise ValueError(f"must be 0 or more, not {number:g}")
    return in_range(number)


def positive(number: float) -> float:
    if number <= 0:
        raise ValueError(f"must be above 0, not {number:g}")
    return in_range(number)


def to_time(value: object, unit: str) -> float:
    if isinstance(value, datetime.date):
        raise ValueError(f'must be a length of time such as "45 d", counted from the start, not the date {value}')
    if isinstance(value, dict | list | bool):
        raise ValueError(f'must be a time such as 100 or "45 d", not {describe(value)}')
    return not_negative(parse_time(value, unit) + 0.0 if isinstance(value, str) else to_number(value))
