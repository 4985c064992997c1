"""Odometers, hour meters and cycle counters."""

from contextlib import suppress

import numpy as np

from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.records.options import ReadOptions
from mcmaint.sheets.headers import folded, unit_in
from mcmaint.sheets.numbers import NumberReader
from mcmaint.sheets.sheet import Sheet
from mcmaint.units import conversion, seconds_in

_UNIT_BY_WORD = {"hour": "h", "smu": "h", "kilomet": "km", "cycle": "cycles"}
_DISTANCES = ("odo", "mileage")


def _unit_of_meter(header: str) -> str | None:
    return unit_in(header) or next((unit for word, unit in _UNIT_BY_WORD.items() if word in folded(header)), None)


def counts_in(header: str, unit: str) -> bool:
    """Whether a meter with this header can give lives in a usage unit."""
    own = _unit_of_meter(header) or ("km" if folded(header).startswith(_DISTANCES) else unit)
    with suppress(InputError):
        return conversion(own, unit) > 0
    return False


def lives_unit(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> str:
    """The unit of a log's lives: the one asked for, else its meter's, else hours."""
    if "meter" not in roles:
        if options.time_unit and not seconds_in(options.time_unit):
            raise InputError(f"has no meter to give lives in {options.time_unit}; name it with --column meter=HEADER")
        return options.time_unit or "h"
    header = sheet.headers[roles["meter"]]
    own = _unit_of_meter(header)
    if not own and folded(header).startswith(_DISTANCES) and seconds_in(options.time_unit or "h"):
        raise InputError(f"'{header}' counts distance; give its unit, as in --time-unit km")
    return options.time_unit or own or "h"


def read_meter(sheet: Sheet, column: int, unit: str, decimal: str | None) -> Array:
    """The readings in this unit; NaN where there is none."""
    readings = NumberReader(sheet, [column], decimal).read(sheet, column)
    sheet.require(~((readings < 0) | (readings > 1e50)), column, "is no reading; correct it, or empty the cell")
    return np.asarray(readings * conversion(_unit_of_meter(sheet.headers[column]) or unit, unit))
