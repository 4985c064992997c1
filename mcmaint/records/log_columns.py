"""The roles of a log's columns that only their contents can settle."""

from collections.abc import Collection

import numpy as np

from mcmaint.errors import listing
from mcmaint.records.amounts import cost_columns, holds_time_units
from mcmaint.records.roles import LIFE_ROLES
from mcmaint.records.statuses import EVENT_WORDS, Flags
from mcmaint.sheets.headers import folded, spellings
from mcmaint.sheets.sheet import Sheet

_CANCELLED = ("can", "cancelled", "canceled", "cncl", "dlfl", "void")
_ASSUMED = {"asset": "all orders are taken to concern one asset", "event": "every order is taken as a failure"}


def settle_roles(sheet: Sheet, roles: dict[str, int], given: Collection[str], narrowed: bool) -> None:
    """Complete `roles`, and warn where a column that was not understood could change the fit."""
    for place, header in enumerate(sheet.headers):
        free = place not in roles.values() or ("asset" not in given and roles.get("asset") == place)
        if "duration" in roles and free and "unit" in folded(header) and holds_time_units(sheet, place):
            if roles.get("asset") == place:
                del roles["asset"]
            roles["duration_unit"] = place
    unused = [
        place for place in range(len(sheet.headers)) if place not in (*roles.values(), *cost_columns(sheet, roles))
    ]
    for place in unused if "event" not in roles else ():
        if {folded(text) for text in sheet.labels(place)[0]} <= set(EVENT_WORDS):
            roles.setdefault("event", place)
    headers = [sheet.headers[place] for place in unused if place not in roles.values() and sheet.headers[place]]
    for role, assumption in _ASSUMED.items():
        if role not in roles and headers:
            fix = f"if one of {listing(headers, 8)} says otherwise, give --column {role}=HEADER"
            sheet.warnings.append(f"there is no {role} column, so {assumption}; {fix}")
    if "description" in roles and "component" not in roles and not narrowed:
        fix = 'if they do not, pick one with --match "description=TEXT"'
        sheet.warnings.append(f"there is no component column, so all orders are taken to renew the same part; {fix}")
    for header in headers:
        if not spellings(header).isdisjoint(LIFE_ROLES["time"]) and folded(header) != "time" and "date" not in given:
            fix = f"if '{header}' holds the lives, give --column \"time={header}\""
            sheet.warnings.append(f"was read as a work-order log, whose lives are the gaps between dates; {fix}")


def cancelled(sheet: Sheet) -> Flags:
    """The orders whose status says that they were cancelled."""
    found = np.zeros(len(sheet.rows), bool)
    for place, header in enumerate(sheet.headers):
        if folded(header).endswith("status"):
            texts, codes = sheet.labels(place)
            found |= np.array([not set(text.lower().split()).isdisjoint(_CANCELLED) for text in texts])[codes]
    return found
