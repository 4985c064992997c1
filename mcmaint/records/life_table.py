"""A table with a row per life, or per several equal ones."""

from dataclasses import replace
from difflib import get_close_matches

import numpy as np

from mcmaint.digits import counted
from mcmaint.errors import InputError, listing
from mcmaint.figures import Array
from mcmaint.records.account import Account
from mcmaint.records.labels import Labels
from mcmaint.records.lives import Lives, Records
from mcmaint.records.modes import read_modes, split_by_mode
from mcmaint.records.options import ReadOptions
from mcmaint.records.roles import FAILURE_COLUMNS, LIFE_ROLES
from mcmaint.records.statuses import STATUS_WORDS, holds_statuses, read_statuses
from mcmaint.sheets.headers import assign_roles, columns_named, folded, unit_in
from mcmaint.sheets.numbers import NumberReader, holds_numbers
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import conversion, seconds_in

_TIMES = ("time", "time_from", "time_to", "entry")
_NUMERIC = (*_TIMES, "count", "load", "fleet")


def life_roles(sheet: Sheet, given: dict[str, str], options: ReadOptions) -> dict[str, int]:
    """The column of each role. A familiar header over other content, such as the names of fleets, has none."""
    known = LIFE_ROLES
    if options.population:
        known = {"count": [*FAILURE_COLUMNS, *LIFE_ROLES["count"]]} | {
            role: LIFE_ROLES[role] for role in ("time", "time_from", "time_to")
        }
    windows = bool(given.get("time_to") or columns_named(sheet.headers, LIFE_ROLES["time_to"]))
    statuses = [place for place in columns_named(sheet.headers, LIFE_ROLES["status"]) if holds_statuses(sheet, place)]
    timed = bool(given.get("time") or columns_named(sheet.headers, LIFE_ROLES["time"]))

    def suits(role: str, place: int) -> bool:
        header = folded(sheet.headers[place])
        if role == "status":
            return place in statuses or (not statuses and (header != "state" or bool(options.failure)))
        if role in ("time_from", "time_to") and header.startswith(("left", "right", "start", "end")) and timed:
            return False
        if role in ("count", "entry") and header in ("n", "entry") and _numbers_the_rows(sheet, place):
            return False
        return role == "time" or role not in _NUMERIC or (holds_numbers(sheet, place) and (role != "fleet" or windows))

    return assign_roles(sheet.headers, known, given, suits, may_be_twins=["mode"])


def _numbers_the_rows(sheet: Sheet, column: int) -> bool:
    cells = [text_of(cell) for cell in sheet.columns[column][:50]]
    return len(cells) > 3 and cells == [str(number) for number in range(1, len(cells) + 1)]


def read_life_table(sheet: Sheet, roles: dict[str, int], options: ReadOptions, by_mode: bool = False) -> Records:
    """The lives that the rows state."""
    options.refuse("a table of lives", "until", "date_order", "position", "minus_duration")
    if "time" not in roles and "time_to" not in roles:
        raise InputError(f"has no time column among {listing(sheet.headers)}; give --column time=HEADER")
    if "time" in options.given_roles and not {"time_from", "time_to"} & set(roles):
        account = Account.opening(sheet, roles, np.ones(len(sheet.rows), bool))
        account.drop(~sheet.where(roles["time"], bool), "no time", "fill it in", always_warn=True)
        account.require_rows()
        sheet = sheet.only(account.kept)
    _look_at_other_columns(sheet, roles, options)
    values, time_unit = _numbers(sheet, roles, options)
    size = len(sheet.rows)
    count, entry = _filled(values.get("count"), 1.0, size), _filled(values.get("entry"), 0.0, size)
    if "count" in roles:
        if options.fleet_size or options.population or "fleet" in roles:
            sheet.require(~np.isnan(values["count"]), roles["count"], "is empty; write 0 for a window without failures")
        sheet.require((count == np.floor(count)) & (count < 1e15), roles["count"], "is not a whole number; correct it")
    group = Labels.of(sheet, roles.get("group"))
    if options.population:
        options.refuse("counts at inspections", "repair", "failure")
        return Records(*_inspections(sheet, roles, values, options.population, group), time_unit, [])
    modes = read_modes(sheet, roles.get("mode"))
    low, high = _ends(sheet, roles, values, options, modes)
    if "entry" in roles:
        sheet.require(
            entry <= low, roles["entry"], "is later than the row's time; entry is the age at which observation began"
        )
    for role in {"load", "fleet"} & set(roles):
        sheet.require(values[role] > 0, roles[role], "must be above 0; fill it in")
    units = Labels.of(sheet, roles["unit"]) if "unit" in roles else None
    lives = Lives(
        low, high, count, entry, values.get("load"), units.codes if units else None, _fleet(values, options, size)
    )
    _check_kind(sheet, roles, lives, options, len(units.names) if units else 0)
    records = Records(lives, group, time_unit, [], {"unit": units.texts} if units else {})
    if "group" in roles and not by_mode and _names_only_failures(group, lives):
        sheet.warnings.append(f"'{options.by}' is empty for survivors alone, so it was taken as the failure mode")
        records, modes, by_mode = replace(records, group=Labels.of(sheet, None)), group, True
    if not high.all():
        dead = counted(round(count[high == 0].sum()), "failure")
        where = listing(sheet.rows[high == 0], 3)
        sheet.warnings.append(f"set aside {dead} at age 0 (row {where}); the fit is that of parts that work at first")
        records, modes = records.only(high > 0), modes[high > 0]
    return split_by_mode(records, modes) if by_mode else records


def _names_only_failures(group: Labels, lives: Lives) -> bool:
    return bool(lives.survived.any() and not lives.survived.all() and (group.blank == lives.survived).all())


def _numbers(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> tuple[dict[str, Array], str | None]:
    """By role, with the times in one unit; and that unit, if anything names it."""
    reader = NumberReader(sheet, [roles[role] for role in _NUMERIC if role in roles], options.decimal)
    written_in = {role: unit_in(sheet.headers[roles[role]]) for role in _TIMES if role in roles}
    usual = next(filter(None, written_in.values()), None)
    time_unit = options.time_unit or usual
    values = {role: reader.read(sheet, roles[role]) for role in _NUMERIC if role in roles and role not in _TIMES}
    for role, own in written_in.items():
        own = own or usual or time_unit or "h"
        hour = conversion("h", own) if seconds_in(own) else np.nan
        numbers = reader.read(sheet, roles[role], hour, may_be_open=role in ("time_from", "time_to"))
        values[role] = numbers * conversion(own, time_unit or own)
    for role, numbers in values.items():
        sheet.require(~(numbers < 0), roles[role], "is negative; correct it, or remove the row")
        sheet.require(
            ~((numbers > 1e50) | ((numbers > 0) & (numbers < 1e-50))), roles[role], "is out of range; correct it"
        )
    return values, time_unit


def _inspections(
    sheet: Sheet, roles: dict[str, int], values: dict[str, Array], population: int, group: Labels
) -> tuple[Lives, Labels]:
    """Each row found new failures since the last inspection. The rest of each group's population survived them all."""
    if "count" not in roles:
        raise InputError("--population: there is no column of failures found; name it with --column count=HEADER")
    role = "time_to" if "time_to" in roles else "time"
    sheet.require(values[role] >= 0, roles[role], "gives no time; fill it in, or remove the row")
    sheet.require((values[role] > 0) | (values["count"] == 0), roles[role], "finds failures at age 0; remove the row")
    parts = []
    for code in range(len(group.names)):
        rows = np.flatnonzero(group.codes == code)
        rows = rows[np.argsort(values[role][rows], kind="stable")]
        ends, found = values[role][rows], values["count"][rows]
        if "cum" in folded(sheet.headers[roles["count"]]):
            found = np.diff(found, prepend=0)
            sheet.only(rows).require(found >= 0, roles["count"], "is less than the total before it; correct it")
        if found.sum() > population:
            fix = "give only the new failures of each inspection, or head a running total 'cumulative failures'"
            raise InputError(f"--population: {found.sum():,.0f} failures are more than {population:,} parts; {fix}")
        starts = np.append(0, ends)[np.searchsorted(ends, ends)]
        starts = np.nan_to_num(values["time_from"][rows]) if "time_from" in roles else starts
        count = np.append(found, population - found.sum())
        parts.append(Lives(np.append(starts, ends[-1]), np.append(ends, np.inf), count, 0 * count)[count > 0])
    codes = np.repeat(np.arange(len(parts)), list(map(len, parts)))
    return Lives.joined(parts), Labels(group.names, codes)


def _filled(values: Array | None, default: float, size: int) -> Array:
    return np.full(size, default) if values is None else np.where(np.isnan(values), default, values)


def _look_at_other_columns(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> None:
    """Overlooking a status or a count would give a plausible wrong fit, so an unknown column is not just skipped."""
    named = {folded(header) for header, _ in options.pairs("match")}
    has_status = bool(
        {"status", "mode", "time_to"} & set(roles) or "status" in options.given_roles or options.population
    )
    free = {folded(role): role for role in ("count", "entry", "load", "status") if role not in roles}
    unused = []
    for place, header in enumerate(sheet.headers):
        sample = set() if place in roles.values() else {text.lower() for text in sheet.sample(place)}
        if not sample or folded(header) in named:
            continue
        may_be_status = "status" not in (*roles, *options.given_roles) and not options.population
        near = get_close_matches(folded(header), free, 1, 0.8)
        if may_be_status and set(map(folded, sample)) <= set(STATUS_WORDS) and sample != {"c"}:
            roles["status"], has_status = place, True
            sheet.warnings.append(
                f"the column '{header}' was taken as the status; to choose another, give --column status=HEADER"
            )
        elif not has_status and {text.removesuffix(".0") for text in sample} in ({"0", "1"}, {"true", "false"}):
            doubt = (
                f"the column '{header}' looks like a status; if it is, give --column \"status={header}\" "
                f"--failure {max(sample)} (or {min(sample)}); if every row is a failure, give --column status="
            )
            if "0" in sample and not options.column:
                raise InputError(doubt)
            sheet.warnings.append(doubt)
        elif near and holds_numbers(sheet, place) and folded(header) not in free:
            role = free[near[0]]
            fix = f'if it is the {role}, give --column "{role}={header}"'
            sheet.warnings.append(f"the column '{header}' is not used; {fix}")
        else:
            unused.append(f"'{header}'")
    if unused:
        assumed = "" if has_status else "; every row counts as a failure, as there is no status column"
        sheet.warnings.append(f"not used: column {listing(unused)}{assumed}; --column ROLE=HEADER gives one a role")


def _ends(
    sheet: Sheet, roles: dict[str, int], values: dict[str, Array], options: ReadOptions, modes: Labels
) -> tuple[Array, Array]:
    missing = np.full(len(sheet.rows), np.nan)
    time, start, end = (values.get(role, missing) for role in ("time", "time_from", "time_to"))
    place = roles.get("time", roles.get("time_to", 0))
    timed, ended = ~np.isnan(time), ~np.isnan(end)
    sheet.require(timed | ended | ~np.isnan(start), place, "gives no time; fill it in, or remove the row")
    if "status" in roles:
        failed = read_statuses(sheet, roles["status"], options.failure, may_be_blank=~timed | ~modes.blank)
    elif options.failure:
        raise InputError("--failure: there is no status column; name it with --column status=HEADER")
    else:
        failed = (timed | ended) & (~modes.blank | modes.blank.all())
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
