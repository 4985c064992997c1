"""Numbers and lists as people type them after an option."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from mcmaint.errors import InputError

_GROUPED = r"[1-9]\d{0,2}(?:[,_' \u00a0\u202f]\d{3})+(?!\d)(?:\.\d+)?"
_NUMBER = re.compile(
    rf"\s*(?P<sign>[-+]?)(?:(?P<grouped>{_GROUPED})|(?P<plain>(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d{{1,3}})?))"
    r"(?:\s*(?P<factor>k\b|%))?\s*(?P<unit>[^\W\d_]+)?\s*",
    re.IGNORECASE,
)
_FACTORS = {"k": Decimal(1000), "%": Decimal("0.01"), "": Decimal(1)}
_LIST_JUMP = 15
"""In a list of values, "1,500" leaps by more than this; "50,100" does not."""


@dataclass(frozen=True)
class Typed:
    number: Decimal
    unit: str = ""

    @property
    def value(self) -> int | float | str:
        """As a model file would hold it."""
        number = int(self.number) if self.number == self.number.to_integral() else float(self.number)
        return f"{number} {self.unit}" if self.unit else number


def read_typed(text: str) -> Typed | None:
    """One number such as 1e4, 10k, 10,000, 0,5 or 1%, perhaps with a unit. None for anything else."""
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    digits = re.sub(r"[^\d.]", "", match["grouped"]) if match["grouped"] else match["plain"].replace(",", ".")
    return Typed(Decimal(match["sign"] + digits) * _FACTORS[(match["factor"] or "").lower()], match["unit"] or "")


def read_number(option: str, text: str) -> float:
    """A number without a unit."""
    typed = read_typed(text)
    _refuse_doubtful_point(option, text)
    if typed is None or typed.unit:
        raise InputError(f"{option}: '{text}' is not a number; write one such as 2.5, 0.01 or 1%")
    return float(typed.number)


def _refuse_doubtful_point(option: str, text: str) -> None:
    if re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", text):
        raise InputError(f"{option}: '{text}' may have a decimal point or a thousands mark; write it without either")


def read_count(option: str, text: str) -> int:
    """A whole number. With no unit to confuse it with, M is a million."""
    typed = read_typed(text)
    _refuse_doubtful_point(option, text)
    if typed and typed.unit.lower() in ("", "m"):
        number = typed.number * (1_000_000 if typed.unit else 1)
        if number == number.to_integral():
            return int(number)
    raise InputError(f"{option}: '{text}' is not a whole number; write one such as 10000, 1e4 or 10k")


@dataclass
class ListReader:
    """Reads the lists of one command, and keeps a warning for each that could have been meant otherwise."""

    warnings: list[str] = field(default_factory=list)

    def items(self, option: str, text: str) -> list[str]:
        """Parted by semicolons if there are any, else by commas that are no thousands marks."""
        if ";" in text:
            return _filled(text.split(";"))
        items, spaced = _filled(text.split(",")), _filled(re.split(r",\s+", text))
        if 1 < len(spaced) < len(items) and all("," not in item or _is_grouped(item) for item in spaced):
            self.warnings.append(f"{option}: commas without a space were read as thousands marks: {'; '.join(spaced)}")
            return spaced
        if any(re.match(r"0\d\d(?!\d)", item) for item in items[1:]):
            if _is_grouped(text):
                return [text.strip()]
            raise InputError(f"{option}: '{text}' has thousands marks; leave them out, or part the values by ;")
        for first, second in zip(items, items[1:], strict=False):
            if _is_grouped(f"{first},{second}") and first.isdecimal() and int(second[:3]) > _LIST_JUMP * int(first):
                self.warnings.append(
                    f"{option}: '{first},{second}' was read as two values; if it is one, leave out the thousands mark"
                )
                break
        return items

    def with_units(self, option: str, items: list[str], model_unit: str, rising: bool = True) -> list[str]:
        """In "3,6,12 months" the unit belongs to all, provided that the numbers are `rising` up to it."""
        typed = [read_typed(item) for item in items]
        numbers = [each for each in typed if each]
        bare = [each for each in numbers if not each.unit]
        named = [each for each in numbers if each.unit and each.unit.lower() != model_unit.lower()]
        if not bare or not named:
            return items
        shared = len(bare) + 1 == len(numbers) and numbers[-1].unit
        if shared and (not rising or all(each.number < numbers[-1].number for each in bare)):
            unit = numbers[-1].unit
            self.warnings.append(f"{option}: the unit {unit} was taken for all values; else give each its own")
            return [
                f"{item} {unit}" if each and not each.unit else item for item, each in zip(items, typed, strict=True)
            ]
        self.warnings.append(f"{option}: values without a unit are in {model_unit}; else give each its own")
        return items


def _filled(items: list[str]) -> list[str]:
    return [item.strip() for item in items if item.strip()]


def _is_grouped(text: str) -> bool:
    match = _NUMBER.fullmatch(text)
    return bool(match and match["grouped"])
