"""A sheet's cells as the values of a model file, each with its place for messages."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mcmaint.errors import InputError
from mcmaint.register.columns import Heading, currency_in, heading_of, is_only_to_read
from mcmaint.sheets.dates import as_text, read_dates
from mcmaint.sheets.numbers import NumberReader
from mcmaint.sheets.sheet import Sheet, is_error, text_of
from mcmaint.units import conversion, holds_time, seconds_in

_TEXTS = "name asset crew spare package lives dist kind calendar window basis strategy usage currency time_unit"
_TEXTS += " objective when_down data group sheet"
_LISTS = ("hours", "closed", "stops", "renews", "members", "targets", "dates")
_FLAGS = ("nested", "standby", "independent", "runs_while_down")
_RATES = (
    "downtime_cost",
    "benefit",
    "cost_rate",
    "labour_rate",
    "wage_rate",
    "contract_rate",
    "holding_rate",
    "monitoring_rate",
)
_YES = dict.fromkeys(("true", "yes", "y", "x", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_BLANKS = ("", "-", "–", "n/a", "na")
_NEVER = ("never", "none", "rtf", "run to failure", "inf")
_WITH_UNIT = re.compile(r"([\d.,'\s]*\d)\s*([^\W\d]+|%)")
HeadingOf = Callable[[str, str], Heading | None]


@dataclass
class Columns:
    """One sheet, read."""

    sheet: Sheet
    title: str
    """Of the sheet; empty for a file that has only one table."""
    places: dict[str, int]
    """By key, its column."""
    best_places: dict[str, int]
    rows: list[dict[str, Any]]
    """By key; empty cells are left out."""
    unused: list[str]
    currency: str | None

    def place(self, row: int, key: str | None = None) -> str:
        """Such as "sheet 'assets', row 5, column 'MTTR'"."""
        column = self.best_places.get(key or "", self.places.get(key or ""))
        words = [f"sheet '{self.title}'"] * bool(self.title) + [f"row {self.sheet.rows[row]}"]
        return ", ".join(words + ([] if column is None else [f"column '{self.sheet.headers[column]}'"]))


def read_columns(
    sheet: Sheet, title: str, section: str, model_unit: str, heading_of: HeadingOf = heading_of
) -> Columns:
    """In a sheet other than the register's, the first column that is no key holds the names."""
    headings = {place: heading_of(header, section) for place, header in enumerate(sheet.headers)}
    if section != "components" and (names := [place for place, each in headings.items() if each is None]):
        headings[names[0]] = Heading("/name", "", False)
    found = Columns(sheet, title, {}, {}, [{} for _ in sheet.rows], [], None)
    for place, heading in headings.items():
        header = sheet.headers[place]
        places = found.best_places if heading and heading.is_best else found.places
        if heading and heading.key == "/name" and "/name" in places and "/asset" not in places:
            places["/asset"] = places.pop("/name")  # as in Tag and Failure mode
            headings[places["/asset"]] = Heading("/asset", "", False)
        if heading and heading.key in places and heading.key not in ("/name", "/asset"):
            twin = sheet.headers[places[heading.key]]
            raise InputError(f"the columns '{twin}' and '{header}' give the same thing; rename or remove one")
        if heading and heading.key not in places:
            places[heading.key] = place
        elif header and not is_only_to_read(header):
            found.unused.append(header)
    used = {place: each for place in (*found.places.values(), *found.best_places.values()) if (each := headings[place])}
    numbers = NumberReader(sheet, [place for place, heading in used.items() if _is_number(heading.key)], None)
    for place, heading in used.items():
        for row, value in zip(found.rows, _values(sheet, place, heading, numbers, model_unit), strict=True):
            if value is not None:
                row[heading.key] = value
    currencies = set(filter(None, (currency_in(heading.unit) for heading in used.values() if _is_money(heading.key))))
    if len(currencies) > 1:
        raise InputError(f"has costs in {' and '.join(sorted(currencies))}; convert them to one currency")
    found.currency = min(currencies, default=None)
    return found


def _word(key: str) -> str:
    return re.split("[./]", key)[-1]


def _is_money(key: str) -> bool:
    return _word(key) in _RATES or key.endswith(("cost", "price", "fee"))


def _is_number(key: str) -> bool:
    return _word(key) not in (*_TEXTS.split(), *_LISTS, *_FLAGS, "last_done", "start")


def _values(sheet: Sheet, column: int, heading: Heading, numbers: NumberReader, model_unit: str) -> list[Any]:
    if _word(heading.key) in ("last_done", "start"):
        return [None if math.isnan(day) else as_text(day) for day in read_dates(sheet, column, None)[0].tolist()]
    values, known = [], {}
    for row, cell in enumerate(sheet.columns[column].tolist()):
        try:
            if cell not in known:
                known[cell] = _value(cell, heading, numbers, model_unit)
            values.append(known[cell])
        except ValueError as error:
            raise sheet.fault(row, column, str(error)) from None
    return values


def _value(cell: Any, heading: Heading, numbers: NumberReader, model_unit: str) -> Any:
    text, word = " ".join(text_of(cell).split()), _word(heading.key)
    if is_error(cell):
        raise ValueError("is a spreadsheet's error; mend its formula")
    if text.lower() in _BLANKS:
        return None
    if word in _LISTS:
        return [each.strip() for each in re.split(";" if word == "hours" else "[;,]", text) if each.strip()]
    if word in _FLAGS:
        return _YES.get(text.lower(), text)
    if word == "usage" and math.isfinite(amount := numbers.number(cell)):
        return f"{amount!r} {heading.unit}"
    if not _is_number(heading.key):
        return text
    if word == "age" and ";" in text:
        return [_value(each, heading, numbers, model_unit) for each in text.split(";")]
    if text.lower() in _NEVER:
        return "never"
    return _amount(cell, text, heading, numbers, model_unit)


def _amount(cell: Any, text: str, heading: Heading, numbers: NumberReader, model_unit: str) -> Any:
    number, unit = numbers.number(cell), heading.unit
    is_time = holds_time(_word(heading.key))
    if math.isinf(number) and is_time and math.isfinite(hours := numbers.number(cell, hour=1.0)):
        number, unit = hours, "h"
    elif math.isinf(number) and (match := _WITH_UNIT.fullmatch(text)) and (is_time or match[2] == "%"):
        number, unit = numbers.number(match[1]), match[2]
    if math.isnan(number):
        return None
    if math.isinf(number):
        raise ValueError(f"is not a {'time, such as 100 or 6 mo' if is_time else 'number'}; correct it")
    if unit == "%":
        return f"{number!r} %" if heading.key == "capacity" else number / 100
    if is_time and unit:
        return f"{number!r} {unit.split()[-1].rstrip('.')}"
    return number * _money_factor(heading, model_unit) if _is_money(heading.key) else number


def _money_factor(heading: Heading, model_unit: str) -> float:
    """For thousands, and for a rate per another unit of time than the model's."""
    money, per = [*re.split(r"/|\bper\b", heading.unit, maxsplit=1), ""][:2]
    if seconds_in(money) and not per:
        money, per = "", money
    size = money.replace(" ", "").removesuffix("s") if not (sign := currency_in(money)) else money
    size = re.sub(r"[€$£¥]|[A-Z]{3}|(?i:euros?|eur|usd|gbp|ft)|[\s']", "", size) if sign else size
    factors = {"": 1.0, "k": 1e3, "K": 1e3, "000": 1e3, "1000": 1e3, "thousand": 1e3, "M": 1e6}
    is_rate = _word(heading.key) in _RATES
    if size not in factors or (seconds_in(per) and not is_rate):
        raise ValueError(f"has the unit '{heading.unit}', which does not suit it; write one such as (EUR) or (EUR/h)")
    return factors[size] * (conversion(model_unit, per.strip()) if per.strip() and is_rate else 1.0)
