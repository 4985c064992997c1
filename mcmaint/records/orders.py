"""The orders of a work-order log, as typed columns. Several logs become one here."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from mcmaint.digits import counted
from mcmaint.errors import InputError
from mcmaint.figures import Array
from mcmaint.records.account import Account
from mcmaint.records.amounts import read_amounts
from mcmaint.records.labels import Codes, Flags, Labels
from mcmaint.records.log_roles import lists_failures, warn_of_assumptions
from mcmaint.records.meters import lives_unit, read_meter
from mcmaint.records.modes import read_modes
from mcmaint.records.options import ReadOptions
from mcmaint.records.order_status import never_done, status_columns
from mcmaint.records.roles import FAILURE_DATES, LOG_ROLES
from mcmaint.records.statuses import read_events
from mcmaint.results import Row
from mcmaint.sheets.dates import holds_dates, read_date, read_dates, today
from mcmaint.sheets.headers import columns_named
from mcmaint.sheets.sheet import Sheet, text_of

_COUNT_THEM = "their status says so; to count them, give --column status="


@dataclass(frozen=True)
class Orders:
    """Every order that was carried out. One that is not `used` still shows that its asset was being watched."""

    row: Codes
    file: Codes
    date: Array
    used: Flags
    failed: Flags
    site: Labels
    asset: Labels
    component: Labels
    group: Labels
    mode: Labels
    position: Codes
    installed: Array
    """NaN where a number is not known, here and below."""
    reading: Array
    duration: Array
    cost: Array

    def __getitem__(self, rows: Any) -> "Orders":
        return Orders(**{each.name: getattr(self, each.name)[rows] for each in fields(self)})

    @classmethod
    def joined(cls, logs: Sequence["Orders"]) -> "Orders":
        numbered = [replace(log, file=log.file + number) for number, log in enumerate(logs)]
        columns = {each.name: [getattr(log, each.name) for log in numbered] for each in fields(cls)}
        whole: dict[str, Any] = {
            name: Labels.joined(own) if isinstance(own[0], Labels) else np.concatenate(own)
            for name, own in columns.items()
        }
        return cls(**whole)


@dataclass(frozen=True)
class Log:
    orders: Orders
    unit: str
    """Of the lives, the readings and the durations."""
    has_meter: bool
    until: float | None
    fates: list[Row]


def read_orders(
    sheet: Sheet, roles: dict[str, int], matched: Flags, options: ReadOptions, others: Sequence[bool] = ()
) -> Log:
    """`others` says of each other log whether it lists failures; a log without events then lists all replacements."""
    account, given = Account.opening(sheet, roles, matched), options.given_roles
    dates, order, without_failure_date = _dates(sheet, roles, options)
    cancelled, waiting = never_done(sheet, status_columns(sheet, roles, given))
    account.drop(cancelled, "cancelled", _COUNT_THEM)
    account.drop(waiting, "not carried out", _COUNT_THEM)
    account.drop(np.isnan(dates), "no date", "fill it in, or choose another column with --column date=HEADER")
    until = None if options.until in (None, "asset") else read_date(str(options.until), order, "--until")
    too_late = np.floor(dates) > until if until is not None else _in_the_future(dates)
    fix = None if until is not None else "to count them, give --until"
    account.drop(too_late, "dated in the future" if fix else "after --until", fix, always_warn=True)
    account.drop(_duplicates(sheet, dates, account.kept), "a duplicate of an earlier row", "each job counts once")
    labels: dict[str, Any] = {
        role: Labels.of(sheet, roles.get(role)) for role in ("site", "asset", "component", "group")
    }
    if others:  # a spreadsheet drops the zeros that SAP puts in front of a number
        plain = [re.sub(r"^0+(?=\d+$)", "", name) for name in labels["asset"].names]
        labels["asset"] = Labels.tidy(plain, labels["asset"].codes)
    for role in ("asset", "component"):
        if len(labels[role].names) > 1:
            fix = f"fill it in, or choose another column with --column {role}=HEADER"
            account.drop(labels[role].blank, f"no {role} is named", fix)
    positions = _positions(sheet, roles, options, account)
    if not others:
        account.require_rows()
    modes = read_modes(sheet, roles.get("mode"))
    if "event" in roles and account.kept.any():
        failed = read_events(sheet, roles["event"], options.failure, account.kept, alone=not others)
    elif options.failure and not others:
        raise InputError("--failure: there is no event column; name it with --column event=HEADER")
    elif "mode" in roles and not modes.blank.all():
        failed = ~modes.blank
        if blank := int((modes.blank & account.kept).sum()):
            sheet.warnings.append(
                f"{counted(blank, 'order')} with no '{sheet.headers[roles['mode']]}' counted as planned work; "
                "if they are failures, give --column mode="
            )
    else:
        failed = ~without_failure_date & (lists_failures(sheet, roles) or not any(others))
    warn_of_assumptions(sheet, roles, options, knows_events=not failed.all() or lists_failures(sheet, roles))
    unit, unknown = lives_unit(sheet, roles, options), np.full(len(dates), np.nan)
    amounts: dict[str, Any] = {name: unknown.copy() for name in ("duration", "cost")}
    for name, values in read_amounts(sheet.only(account.kept), roles, options.decimal, unit).items():
        amounts[name][account.kept] = values
    orders = Orders(
        row=sheet.rows,
        file=np.zeros(len(dates), np.intp),
        date=dates,
        used=account.kept,
        failed=failed,
        mode=modes,
        position=np.zeros(len(dates), np.intp),
        installed=read_dates(sheet, roles["installed"], order)[0] if "installed" in roles else unknown,
        reading=read_meter(sheet, roles["meter"], unit, options.decimal) if "meter" in roles else unknown,
        **labels,
        **amounts,
    )
    # An order that names two positions renews both.
    position, used = np.nonzero(positions & account.kept)
    watched = np.flatnonzero(~(account.kept | cancelled | waiting | too_late | np.isnan(dates)))
    orders = replace(orders[np.append(used, watched)], position=np.append(position, 0 * watched))
    return Log(orders, unit, "meter" in roles, until, account.fates)


def _dates(sheet: Sheet, roles: dict[str, int], options: ReadOptions) -> tuple[Array, str | None, Flags]:
    """The dates, their order, and the rows that had no date of failure and took the next column: planned work."""
    dates, order = read_dates(sheet, roles["date"], options.date_order)
    blank, failure_dates = np.isnan(dates), columns_named(sheet.headers, FAILURE_DATES)
    if roles["date"] not in failure_dates or "date" in options.given_roles or not blank.any():
        return dates, order, np.zeros(len(dates), bool)
    for place in columns_named(sheet.headers, LOG_ROLES["date"]):
        if place not in roles.values() and holds_dates(sheet, place):
            dates = np.where(np.isnan(dates), read_dates(sheet, place, order)[0], dates)
            if place not in failure_dates:
                roles["date of planned work"] = place
                break
    return dates, order, blank


def _in_the_future(dates: Array) -> Flags:
    """A log that lies largely in the future is an exercise, and is taken as it is."""
    late = dates > today() + 1
    return late & (late.sum() < 0.5 * np.isfinite(dates).sum())


def _duplicates(sheet: Sheet, dates: Array, kept: Flags) -> Flags:
    """Column by column, only the rows that still equal another are looked at."""
    rows = np.flatnonzero(kept)
    kinds = np.unique(dates[rows], return_inverse=True)[1]
    for column in sheet.columns:
        alike = np.bincount(kinds)[kinds] > 1
        rows = rows[alike]
        seen: dict[tuple[int, str], int] = {}
        cells = zip(kinds[alike].tolist(), (text_of(cell).casefold() for cell in column[rows]), strict=True)
        kinds = np.array([seen.setdefault(cell, len(seen)) for cell in cells], np.intp)
    repeated = np.zeros(len(kept), bool)
    repeated[np.delete(rows, np.unique(kinds, return_index=True)[1])] = True
    return repeated


def _positions(sheet: Sheet, roles: dict[str, int], options: ReadOptions, account: Account) -> Flags:
    """By position, the rows that name it."""
    if not options.position:
        return np.ones((1, len(sheet.rows)), bool)
    if "description" not in roles:
        raise InputError("--position: there is no description to search; name it with --column description=HEADER")
    named = np.array([sheet.containing(roles["description"], words, at_word_start=True) for words in options.position])
    account.drop(named.sum(axis=0) == 0, "names no --position", "add the words that they use to --position")
    return named
