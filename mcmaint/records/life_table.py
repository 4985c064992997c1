"""A table with a row per life, or per several equal ones."""

from difflib import get_close_matches

import numpy as np

from mcmaint.errors import InputError, listing
from mcmaint.figures import Array
from mcmaint.records.lives import Lives, Records
from mcmaint.records.options import ReadOptions
from mcmaint.records.roles import LIFE_ROLES
from mcmaint.records.statuses import STATUS_WORDS, read_statuses
from mcmaint.sheets.headers import folded, unit_in
from mcmaint.sheets.numbers import NumberReader
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import conversion, seconds_in

_TIMES = ("time", "time_from", "time_to", "entry")
_NUMERIC = (*_TIMES, "count", "load", "fleet")


def read_life_table(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> Records:
    """The lives that the rows state."""
    if "time" not in roles and "time_to" not in roles:
        raise InputError(f"has no time column among {listing(sheet.headers)}; give --column time=HEADER")
    _look_at_other_columns(sheet, roles, options)
    reader = NumberReader(sheet, [roles[role] for role in _NUMERIC if role in roles], options.decimal)
    written_in = {role: unit_in(sheet.headers[roles[role]]) for role in _TIMES if role in roles}
    usual = next(filter(None, written_in.values()), None)
    time_unit = options.time_unit or usual
    values = {role: reader.read(sheet, roles[role]) for role in _NUMERIC if role in roles and role not in _TIMES}
    for role, own in written_in.items():
        own = own or usual or time_unit or "h"
        hour = conversion("h", own) if seconds_in(own) else np.nan
        values[role] = reader.read(sheet, roles[role], hour) * conversion(own, time_unit or own)
    for role, numbers in values.items():
        sheet.require(~(numbers < 0), roles[role], "is negative; correct it, or remove the row")
        sheet.require(
            ~((numbers > 1e50) | ((numbers > 0) & (numbers < 1e-50))), roles[role], "is out of range; correct it"
        )

    low, high = _ends(sheet, roles, values, options)
    count, entry = (_filled(values.get(role), default, len(low)) for role, default in (("count", 1.0), ("entry", 0.0)))
    if "count" in roles:
        if options.fleet_size or "fleet" in roles:
            sheet.require(~np.isnan(values["count"]), roles["count"], "is empty; write 0 for a window without failures")
        sheet.require((count == np.floor(count)) & (count < 1e15), roles["count"], "is not a whole number; correct it")
    if "entry" in roles:
        sheet.require(
            entry <= low, roles["entry"], "is later than the row's time; entry is the age at which observation began"
        )
    for role in {"load", "fleet"} & set(roles):
        sheet.require(values[role] > 0, roles[role], "must be above 0; fill it in")
    units, unit = sheet.groups(roles["unit"]) if "unit" in roles else ([], None)
    lives = Lives(low, high, count, entry, values.get("load"), unit, _fleet(values, options, len(low)))
    _check_kind(sheet, roles, lives, options, len(units))

    groups, group = sheet.groups(roles.get("group"))
    labels = {"unit": np.array(units, object)[unit]} if unit is not None else {}
    return Records(lives, groups, group, time_unit, sheet.warnings, labels)


def _filled(values: Array | None, default: float, size: int) -> Array:
    return np.full(size, default) if values is None else np.where(np.isnan(values), default, values)


def _look_at_other_columns(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> None:
    """Overlooking a status or a count would give a plausible wrong fit, so an unknown column is not just skipped."""
    named = {folded(header) for header, _ in options.pairs("match")}
    unused = []
    for place, header in enumerate(sheet.headers):
        if place in roles.values() or folded(header) in named:
            continue
        sample = {text_of(cell).lower() for cell in sheet.columns[place][:1000]} - {""}
        near = get_close_matches(folded(header), [folded(role) for role in LIFE_ROLES if role not in roles], 1, 0.8)
        if (
            sample
            and "status" not in roles
            and {folded(text) for text in sample} <= set(STATUS_WORDS)
            and sample != {"c"}
        ):
            roles["status"] = place
            sheet.warnings.append(
                f"the column '{header}' was taken as the status; to choose another, give --column status=HEADER"
            )
        elif sample == {"0", "1"} and "status" not in roles:
            raise InputError(
                f"the column '{header}' looks like a status; "
                f'give --column "status={header}" --failure 1 (or 0), or remove it'
            )
        elif near and sample and near[0] != "unit":
            role = next(role for role in LIFE_ROLES if folded(role) == near[0])
            raise InputError(
                f"the column '{header}' is not known; rename it to {role} if that is meant, or else remove it"
            )
        elif sample:
            unused.append(f"'{header}'")
    if unused:
        assumed = "" if "status" in roles else "; every row counts as a failure, as there is no status column"
        sheet.warnings.append(f"not used: column {listing(unused)}{assumed}; --column ROLE=HEADER gives one a role")


def _ends(sheet: Sheet, roles: dict[str, int], values: dict[str, Array], options: ReadOptions) -> tuple[Array, Array]:
    missing = np.full(len(sheet.rows), np.nan)
    time, start, end = (values.get(role, missing) for role in ("time", "time_from", "time_to"))
    place = roles.get("time", roles.get("time_to", 0))
    timed, ended = ~np.isnan(time), ~np.isnan(end)
    sheet.require(timed | ended | ~np.isnan(start), place, "gives no time; fill it in, or remove the row")
    if "status" in roles:
        failed = read_statuses(sheet, roles["status"], options.failure, may_be_blank=~timed)
    elif options.failure:
        raise InputError("--failure: there is no status column; name it with --column status=HEADER")
    else:
        failed = timed | ended
    if "time_to" not in roles and "time_from" not in roles:
        low, high = time, np.where(failed, time, np.inf)
    else:
        between = failed & ended
        if "time_to" in roles:
            sheet.require(~(between & (start > end)), roles["time_to"], "is before time_from; correct it")
        sheet.require(
            ~(between & ((time < start) | (time > end))), place, "lies outside time_from and time_to; leave it empty"
        )
        low = np.where(between, np.nan_to_num(start), np.where(timed, time, np.fmax(start, end)))
        high = np.where(between, end, np.where(failed & timed, time, np.inf))
    sheet.require(
        high > 0,
        place,
        "is a failure at age 0, which no life distribution allows; remove it, or give time_from and time_to",
    )
    return low, high


def _fleet(values: dict[str, Array], options: ReadOptions, size: int) -> Array | None:
    if options.fleet_size and "fleet" in values:
        raise InputError("--fleet-size: the file has a fleet column; keep one of the two")
    return np.full(size, float(options.fleet_size)) if options.fleet_size else values.get("fleet")


def _check_kind(sheet: Sheet, roles: dict[str, int], lives: Lives, options: ReadOptions, units: int) -> None:
    place = roles.get("time_to", roles.get("time", 0))
    if lives.fleet is not None:
        sheet.require(lives.between, place, "is no window; fleet counts need time_from, time_to and count in every row")
        if options.repair or lives.entry.any() or lives.load is not None:
            raise InputError("fleet counts cannot be combined with --repair, entry or load; remove those")
    if options.repair:
        sheet.require(~lives.between, place, "ends a window, but --repair needs the exact time of each failure")
        if lives.entry.any():
            raise InputError(
                "--repair needs each unit's history from new, so it cannot take an entry column; remove it"
            )
    elif 1 < units < len(lives) or (units == 1 and len(lives) > 2 and (np.diff(lives.low) >= 0).all()):
        sheet.warnings.append(
            "units have several rows, each taken as a life from new; if time is a unit's total age, give --repair"
        )
