"""The roles of a log's columns, as far as their contents settle them, and warnings of those left unused."""

from mcmaint.errors import InputError, listing
from mcmaint.records.amounts import cost_columns, holds_time_units
from mcmaint.records.meters import counts_in
from mcmaint.records.options import ReadOptions
from mcmaint.records.order_status import status_columns
from mcmaint.records.roles import FAILED_PARTS, FAILURE_DATES, FAILURE_FLAGS, LIFE_ROLES, LOG_ROLES, PLANNED_FLAGS
from mcmaint.records.statuses import EVENT_WORDS, STATUS_WORDS, holds_flags
from mcmaint.records.unused import warn_of_unused
from mcmaint.sheets.dates import holds_dates
from mcmaint.sheets.headers import assign_roles, columns_named, folded, spellings
from mcmaint.sheets.numbers import holds_numbers
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import seconds_in

_ASSUMED = {"asset": "all orders are taken to concern one asset", "event": "every order is taken as a failure"}
_HARMLESS_TWINS = ("description", "cost", "duration", "status", "site", "mode", "meter", "installed")


def log_roles(sheet: Sheet, given: dict[str, str], options: ReadOptions) -> dict[str, int]:
    """The column of each role. A meter has its role only if the lives are to be counted in it."""

    def suits(role: str, place: int) -> bool:
        if not any(map(text_of, sheet.columns[place])):  # an empty column must not take the role from a filled one
            return False
        if role == "meter" and options.time_unit and not seconds_in(options.time_unit):
            return holds_numbers(sheet, place) and counts_in(sheet.headers[place], options.time_unit)
        if role == "asset":
            return not holds_time_units(sheet, place)
        return holds_dates(sheet, place) if role == "installed" else role != "meter" or holds_numbers(sheet, place)

    roles = assign_roles(sheet.headers, LOG_ROLES, given, suits, _HARMLESS_TWINS)
    if "date" not in roles:
        raise InputError("has a date column without dates; fill it in")
    if "meter" in roles and "meter" not in given and seconds_in(options.time_unit or "h"):
        header = sheet.headers[roles.pop("meter")]
        fix = f'to count them in its readings, give --column "meter={header}" with its unit as --time-unit'
        sheet.warnings.append(f"the column '{header}' is not used, so the lives are calendar time; {fix}")
    for place, header in enumerate(sheet.headers):
        is_unit = "unit" in folded(header) or folded(header) == "maueh"
        if is_unit and "duration" in roles and place not in roles.values() and holds_time_units(sheet, place):
            roles["duration_unit"] = place
    if "event" not in given:
        _find_events(sheet, roles)
    for place in columns_named(sheet.headers, FAILED_PARTS):
        role = "mode" if "component" in roles else "component"
        if role not in (*roles, *given) and place not in roles.values() and not holds_flags(sheet, place):
            texts = sheet.sample(place)
            is_prose = any(" " in text for text in texts) and len(set(texts)) > len(texts) / 2
            roles.setdefault("description" if is_prose else role, place)
    return roles


def _find_events(sheet: Sheet, roles: dict[str, int]) -> None:
    free = [place for place in range(len(sheet.headers)) if place not in roles.values() or place == roles.get("status")]
    flags = columns_named(sheet.headers, (*FAILURE_FLAGS, *PLANNED_FLAGS))
    flags = [place for place in flags if place in free and holds_flags(sheet, place)]
    if "event" in roles:
        for header in (sheet.headers[place] for place in flags[:1]):
            fix = f'if it tells failures from planned work, give --column "event={header}"'
            sheet.warnings.append(f"the column '{header}' is not used; {fix}")
        return
    for place in free:
        words = {folded(text) for text in sheet.sample(place)}
        if words and words <= set(EVENT_WORDS) and "" not in sheet.labels(place)[0]:
            flags.append(place)
    if flags:
        roles["event"] = flags[0]
        if roles.get("status") == flags[0]:
            del roles["status"]


def lists_failures(sheet: Sheet, roles: dict[str, int]) -> bool:
    """Whether the log says that it holds failures alone: by its events, or by the header of its parts or dates."""
    if "event" in roles:
        return all(EVENT_WORDS.get(folded(text)) for text in sheet.labels(roles["event"])[0])
    says_so = columns_named(sheet.headers, (*FAILED_PARTS, *FAILURE_DATES))
    return any(roles.get(role) in says_so for role in ("component", "description", "date"))


def warn_of_assumptions(sheet: Sheet, roles: dict[str, int], options: ReadOptions, knows_events: bool) -> None:
    """Where a column that was not understood could change the fit."""
    given = options.given_roles
    used = {*roles.values(), *cost_columns(sheet, roles)}
    headers = [header for place, header in enumerate(sheet.headers) if header and place not in used]
    for role, assumption in _ASSUMED.items():
        if role not in (*roles, *given) and headers and not (role == "event" and knows_events):
            fix = f"if one of {listing(headers, 8)} says otherwise, give --column {role}=HEADER"
            sheet.warnings.append(f"there is no {role} column, so {assumption}; {fix}")
    if "description" in roles and "component" not in roles and not (options.match or options.by):
        fix = 'if they do not, pick one with --match "description=TEXT"'
        sheet.warnings.append(f"there is no component column, so all orders are taken to renew the same part; {fix}")
    for header in headers if "date" not in given else ():
        names = spellings(header)
        if names & set(LIFE_ROLES["time"]) and folded(header) != "time" and not names & set(LOG_ROLES["meter"]):
            fix = f"if '{header}' holds the lives, give --column \"time={header}\""
            sheet.warnings.append(f"was read as a work-order log, whose lives are the gaps between dates; {fix}")
    warn_of_unused(sheet, roles, given, used=[*used, *status_columns(sheet, roles, given)])
    if "status" in roles and "event" not in (*roles, *given):
        header = sheet.headers[roles["status"]]
        if any(STATUS_WORDS.get(folded(text)) is False for text in sheet.labels(roles["status"])[0]):
            fix = f'if it tells failures from the rest, give --column "event={header}" and --failure'
            sheet.warnings.append(f"every order is taken as a failure, whatever '{header}' says; {fix}")
