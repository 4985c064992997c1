"""A table in which each row is one life between two dates."""

import numpy as np

from mcmaint.digits import counted
from mcmaint.errors import InputError, listing
from mcmaint.figures import Array
from mcmaint.records.account import Account, fate
from mcmaint.records.amounts import read_amounts
from mcmaint.records.labels import Flags, Labels
from mcmaint.records.lives import Jobs, Lives, Records
from mcmaint.records.modes import read_modes, split_by_mode
from mcmaint.records.options import ReadOptions
from mcmaint.records.roles import (
    DATED_LIFE_ROLES,
    FAILURE_DATES,
    FAILURE_FLAGS,
    INSTALLATION_DATES,
    LIFE_ROLES,
    LOG_ROLES,
    PLANNED_FLAGS,
    REMOVAL_DATES,
)
from mcmaint.records.statuses import EVENT_WORDS, STATUS_WORDS, holds_flags, holds_statuses, read_statuses
from mcmaint.records.unused import suggested_role, warn_of_unused
from mcmaint.sheets.dates import as_text, holds_dates, read_date, read_dates, read_dates_together, today
from mcmaint.sheets.headers import assign_roles, columns_named, folded, spellings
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

    roles = assign_roles(
        sheet.headers, DATED_LIFE_ROLES, given, suits, set(DATED_LIFE_ROLES) - {"installed", "removed"}
    )
    flags = columns_named(sheet.headers, (*FAILURE_FLAGS, *PLANNED_FLAGS))
    for place in [] if "status" in (*roles, *given) else range(len(sheet.headers)):
        words = set(map(folded, sheet.sample(place)))
        is_flag = place in flags and holds_flags(sheet, place)
        if (is_flag or (words and words <= set(STATUS_WORDS | EVENT_WORDS) - {"c"})) and place not in roles.values():
            roles.setdefault("status", place)
    if roles.get("removed") in columns_named(sheet.headers, REMOVAL_DATES):
        for place in [each for each in columns_named(sheet.headers, FAILURE_DATES) if holds_dates(sheet, each)][:1]:
            roles["failure date"] = place
    return roles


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
    if (
        statuses
        and all(folded(text) in EVENT_WORDS for text in statuses)
        and "asset" in roles
        and "serial" not in roles
    ):
        return False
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
    failed_on = read_dates(sheet, roles["failure date"], order)[0] if "failure date" in roles else None
    removed = removed if failed_on is None else np.where(np.isnan(failed_on), removed, failed_on)
    if (planned := removed > today() + 1).any() and not options.until and planned.mean() < 0.5:
        sheet.warnings.append(
            f"removals in the future were taken as not yet made (row {listing(sheet.rows[planned], 3)})"
        )
        removed = np.where(planned, np.nan, removed)
    account.drop(np.isnan(installed), "no date of installation", "fill it in")
    account.require_rows()
    sheet.require(~(account.kept & (removed < installed)), roles["removed"], "is before its installation; correct it")
    modes, is_removed = read_modes(sheet, roles.get("mode")), ~np.isnan(removed)
    failed = np.zeros(len(removed), bool)
    if "status" in roles:
        rows, blank = sheet.only(account.kept), np.ones(account.kept.sum(), bool)
        failed[account.kept] = read_statuses(rows, roles["status"], options.failure, may_be_blank=blank)
        says_failed = failed & sheet.where(roles["status"], bool)
        is_tick = holds_flags(sheet, roles["status"])  # then an empty cell says no
        if options.failure or (is_tick and spellings(sheet.headers[roles["status"]]) & set(FAILURE_FLAGS)):
            failed = says_failed
        sheet.require(is_removed | ~says_failed, roles["removed"], "is empty, though the part failed; fill it in")
    elif options.failure:
        raise InputError("--failure: there is no status column; name it with --column status=HEADER")
    elif failed_on is not None:
        failed = ~np.isnan(failed_on)
    else:
        failed = ~modes.blank | modes.blank.all()
    _warn_of_assumptions(sheet, roles, options)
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
    records = Records(lives, group, unit, [], labels, account.fates, jobs, (is_removed & ~failed)[kept])
    return split_by_mode(records, modes[kept], modes[done]) if by_mode else records


def _warn_of_assumptions(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> None:
    start, end = (sheet.headers[roles[role]] for role in ("installed", "removed"))
    if not columns_named([start], INSTALLATION_DATES) and not options.column and "status" not in roles:
        fix = f'if they are those of jobs, give --column "date={start}"'
        sheet.warnings.append(f"'{start}' and '{end}' were taken as the ends of each part's life; {fix}")
    for place, header in enumerate(sheet.headers):
        if place in roles.values() or not sheet.sample(place):
            continue
        role = suggested_role(header)
        if holds_numbers(sheet, place) and (role == "meter" or columns_named([header], LIFE_ROLES["time"])):
            fix = f'if it holds the lives, give --column "time={header}"'
            sheet.warnings.append(f"the lives are calendar time, and '{header}' is not used; {fix}")
        elif "status" not in roles and (role in ("status", "mode") or columns_named([header], LOG_ROLES["event"])):
            fix = f'if it tells them apart, give --column "status={header}" and --failure'
            sheet.warnings.append(f"every removal is taken as a failure, as '{header}' is not understood; {fix}")
    warn_of_unused(sheet, roles, {"meter", "asset", "site", *options.given_roles})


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
