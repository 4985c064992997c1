"""A table in which each row is one life between two dates."""

import numpy as np

from mcmaint.digits import counted
from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.records.account import Account, fate
from mcmaint.records.amounts import read_amounts
from mcmaint.records.labels import Flags, Labels
from mcmaint.records.lives import Jobs, Lives, Records
from mcmaint.records.modes import read_modes, split_by_mode
from mcmaint.records.options import ReadOptions
from mcmaint.records.roles import DATED_LIFE_ROLES, INSTALLATION_DATES, LOG_ROLES, REMOVAL_DATES
from mcmaint.records.statuses import STATUS_WORDS, holds_statuses, read_statuses
from mcmaint.sheets.dates import as_text, holds_dates, read_date, read_dates_together
from mcmaint.sheets.headers import assign_roles, columns_named, folded
from mcmaint.sheets.numbers import NumberReader, holds_numbers
from mcmaint.sheets.sheet import Sheet
from mcmaint.units import conversion

_LONGEST_JOB = 7
"""Days. A start and an end that are usually closer are those of a job, not of a life."""


def dated_life_roles(sheet: Sheet, given: dict[str, str], failures_named: bool) -> dict[str, int]:
    """The column of each role."""

    def suits(role: str, place: int) -> bool:
        if role in ("installed", "removed"):
            return holds_dates(sheet, place) and not _are_plain_numbers(sheet, place)
        if role == "status":
            return failures_named or holds_statuses(sheet, place)
        return role != "count" or holds_numbers(sheet, place)

    return assign_roles(sheet.headers, DATED_LIFE_ROLES, given, suits, set(DATED_LIFE_ROLES) - {"installed", "removed"})


def _are_plain_numbers(sheet: Sheet, column: int) -> bool:
    """Under from and to, 45000 is an age, though a spreadsheet counts its days so."""
    return folded(sheet.headers[column]) in ("from", "to", "start", "end", "failed") and holds_numbers(sheet, column)


def is_dated_lives(sheet: Sheet, given: dict[str, str], date_order: str | None) -> bool:
    """Whether two columns of dates are the ends of lives: not those of jobs, nor an asset's age beside its log."""
    if given.get("removed") or "date" in given:
        return "date" not in given
    roles = dated_life_roles(sheet, {role: each for role, each in given.items() if role in DATED_LIFE_ROLES}, False)
    if "installed" not in roles or "removed" not in roles:
        return False
    if roles["removed"] in columns_named(sheet.headers, REMOVAL_DATES):
        return True
    (start, end), _ = read_dates_together(sheet, [roles["installed"], roles["removed"]], date_order)
    named = [Labels.of(sheet, roles[role]).codes for role in ("site", "asset", "component", "serial") if role in roles]
    slot = np.unique(np.column_stack(named), axis=0, return_inverse=True)[1].ravel() if named else np.arange(len(start))
    if "installed" in given or roles["installed"] in columns_named(sheet.headers, INSTALLATION_DATES):
        rows = np.unique(np.column_stack([slot, start, np.nan_to_num(end)])[~np.isnan(start)], axis=0)
        installed_once = len(np.unique(rows[:, :2], axis=0)) < 0.8 * len(rows)
        return not installed_once or not {"asset", "serial"} & set(roles)
    statuses = sheet.labels(roles["status"])[0] if "status" in roles else []
    if any(STATUS_WORDS.get(folded(text)) is False for text in statuses) and not _mostly_brief(end - start):
        return True
    ordered = np.lexsort((start, slot))
    until_next = np.diff(start[ordered])[np.diff(slot[ordered]) == 0]
    return not _mostly_brief(end - start) and np.nansum(end - start) >= np.nansum(until_next) / 2


def _mostly_brief(spans: Array) -> bool:
    return bool((spans <= _LONGEST_JOB).sum() >= (spans > _LONGEST_JOB).sum())


def read_dated_lives(
    sheet: Sheet, roles: dict[str, int], matched: Flags, options: ReadOptions, by_mode: bool
) -> Records:
    """With no removal, a life has survived to the end of observation."""
    options.refuse("lives between two dates", "fleet_size", "population", "position", "minus_duration", "repair")
    if "installed" not in roles or "removed" not in roles:
        raise InputError("needs two columns of dates; name them with --column installed=HEADER and removed=HEADER")
    account, unit = Account.opening(sheet, roles, matched), options.time_unit or "h"
    (installed, removed), order = read_dates_together(sheet, [roles["installed"], roles["removed"]], options.date_order)
    account.drop(np.isnan(installed), "no date of installation", "fill it in")
    account.require_rows()
    sheet.require(~(account.kept & (removed < installed)), roles["removed"], "is before its installation; correct it")
    modes, is_removed = read_modes(sheet, roles.get("mode")), ~np.isnan(removed)
    failed = np.zeros(len(removed), bool)
    if "status" in roles:
        rows, blank = sheet.only(account.kept), np.ones(account.kept.sum(), bool)
        failed[account.kept] = read_statuses(rows, roles["status"], options.failure, may_be_blank=blank)
        says_failed = failed & sheet.where(roles["status"], bool)
        sheet.require(is_removed | ~says_failed, roles["removed"], "is empty, though the part failed; fill it in")
    elif options.failure:
        raise InputError("--failure: there is no status column; name it with --column status=HEADER")
    else:
        failed = ~modes.blank | modes.blank.all()
        _warn_of_unread_reasons(sheet, roles)
    ends = _observation_ends(sheet, roles, np.fmax(installed, removed), order, options, account.kept & ~is_removed)
    account.drop(installed > ends, "installed after --until")
    is_removed &= np.floor(removed) <= ends
    failed &= is_removed
    length = (np.where(is_removed, removed, ends) - installed) * conversion("d", unit)
    account.drop(failed & (length == 0), "failed on the day of installation", "no life allows that", always_warn=True)
    account.require_rows()
    kept = account.kept
    account.fates.append(fate("used", int(kept.sum()), "each is one life"))
    group = Labels.of(sheet.only(kept), roles.get("group", roles.get("component")))
    count = None
    if "count" in roles:
        count = np.nan_to_num(NumberReader(sheet, [roles["count"]], options.decimal).read(sheet, roles["count"]), nan=1)
        sheet.require((count >= 0) & (count == np.floor(count)), roles["count"], "is not a whole number; correct it")
    labels = {"asset": Labels.of(sheet, roles["asset"]).texts[kept]} if "asset" in roles else {}
    labels["start"] = np.array([as_text(day) for day in installed[kept]], object)
    done = kept & is_removed
    jobs = Jobs(group[is_removed[kept]], failed[done], read_amounts(sheet.only(done), roles, options.decimal, unit))
    lives = Lives.ending(length, failed, count)[kept]
    records = Records(lives, group, unit, [], labels, account.fates, jobs, ~is_removed[kept])
    return split_by_mode(records, modes[kept], modes[done]) if by_mode else records


def _warn_of_unread_reasons(sheet: Sheet, roles: dict[str, int]) -> None:
    candidates = columns_named(sheet.headers, [*DATED_LIFE_ROLES["status"], *LOG_ROLES["event"]])
    for header in (sheet.headers[place] for place in candidates if place not in roles.values()):
        fix = f'if it tells them apart, give --column "status={header}" and --failure'
        sheet.warnings.append(f"every removal is taken as a failure, as '{header}' is not understood; {fix}")


def _observation_ends(
    sheet: Sheet, roles: dict[str, int], last: Array, order: str | None, options: ReadOptions, running: Flags
) -> Array:
    """By row."""
    if options.until == "asset":
        asset = Labels.of(sheet, roles.get("asset"))
        latest = np.full(len(asset.names), np.nan)
        np.fmax.at(latest, asset.codes, last)
        return latest[asset.codes]
    end = read_date(options.until, order, "--until") if options.until else float(np.nanmax(last))
    if running.any() and not options.until:
        sheet.warnings.append(
            f"{counted(int(running.sum()), 'part')} with no removal ran until {as_text(end)}, the file's last date; "
            "if observation ended later, give --until DATE"
        )
    return np.full(len(last), end)
