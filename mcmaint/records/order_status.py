"""Orders that were never carried out, and so renewed nothing."""

import numpy as np

from mcmaint.errors import listing
from mcmaint.records.labels import Flags
from mcmaint.records.roles import LOG_ROLES
from mcmaint.sheets.headers import folded
from mcmaint.sheets.sheet import Sheet

# SAP's codes, in English and German; Maximo's; plain words.
_CANCELLED = {"dlfl", "dlt", "ncmp", "lövm", "lökz", "can", "cncl", "cancelled", "canceled", "void", "deleted"}
_CANCELLED |= {"rejected", "notdone", "notexecuted", "notcompleted", "cancel", "storniert", "abandoned", "duplicate"}
_WAITING = {"crtd", "erof", "wappr", "appr", "wsch", "wmatl", "wpcond", "wplan", "wasgn", "waiting", "draft"}
_WAITING |= {"pending", "notstarted", "onhold", "backlog", "awaiting", "deferred", "hold", "postponed"}
_WAITING_IF_OTHERS_ARE_DONE = {"open", "new", "planned", "scheduled", "approved", "requested", "created"}
_DONE = {"teco", "clsd", "cnf", "pcnf", "tabg", "abgs", "rück", "comp", "close", "closed", "complete", "completed"}
_DONE |= {"done", "finished"}


def status_columns(sheet: Sheet, roles: dict[str, int], given: dict[str, str]) -> list[int]:
    """The one that the user named, or else all: SAP has a system status and a user status."""
    if "status" in given:
        return [roles["status"]] if "status" in roles else []
    others = {place for role, place in roles.items() if role != "status"}
    return [
        place
        for place, header in enumerate(map(folded, sheet.headers))
        if (header.endswith("status") or header in LOG_ROLES["status"])
        and place not in others
        and not header.startswith(("invoice", "pay", "bill"))
    ]


def never_done(sheet: Sheet, columns: list[int]) -> tuple[Flags, Flags]:
    """The orders that were cancelled, and those that still wait. Done in any column beats waiting."""
    cancelled, waiting, released, done = np.zeros((4, len(sheet.rows)), bool)
    for column in columns:
        finished = _says(sheet, column, _DONE)
        cancelled |= _says(sheet, column, _CANCELLED)
        waiting |= _says(sheet, column, _WAITING | (_WAITING_IF_OTHERS_ARE_DONE if finished.any() else set()))
        released |= _says(sheet, column, {"rel", "frei"})
        done |= finished
        unknown = ~(finished | cancelled | waiting | released | _says(sheet, column, {"", "inprg", "inprogress"}))
        if column == columns[0] and finished.any() and unknown.any():
            texts, codes = sheet.labels(column)
            which = f"'{sheet.headers[column]}' is {listing((texts[each] for each in np.unique(codes[unknown])), 5)}"
            sheet.warnings.append(f"orders whose {which} count as done; if they are not, keep the others with --match")
    if done.any() and (unconfirmed := int((released & ~done & ~cancelled).sum())):
        sheet.warnings.append(
            f"orders that are released but not confirmed count as done ({unconfirmed:,} of them); "
            'to leave them out, give --match "status=TECO|CLSD|CNF"'
        )
    return cancelled, waiting & ~done & ~released


def _says(sheet: Sheet, column: int, words: set[str]) -> Flags:
    return sheet.where(column, lambda text: words & {folded(text), *text.lower().replace(",", " ").split()})
