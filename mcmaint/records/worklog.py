"""A work-order log as lives: each order renews one component of one asset, so the gaps between orders are its lives."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcmaint.errors import InputError, listing
from mcmaint.figures import Array
from mcmaint.records.amounts import Codes, by_job, job_means, read_amounts
from mcmaint.records.lives import Lives, Records
from mcmaint.records.log_columns import cancelled
from mcmaint.records.options import ReadOptions
from mcmaint.records.statuses import Flags, read_events
from mcmaint.results import Row
from mcmaint.sheets.dates import as_text, read_date, read_dates
from mcmaint.sheets.sheet import Sheet, text_of
from mcmaint.units import conversion


@dataclass
class _Selection:
    """The rows still in use, and an account of those that are not."""

    kept: Flags
    fates: list[Row]

    def drop(self, rows: Flags, reason: str) -> None:
        self.count("dropped", int((self.kept & rows).sum()), reason)
        self.kept = self.kept & ~rows

    def count(self, action: str, rows: int, reason: str) -> None:
        if rows:
            self.fates.append({"action": action, "rows": rows, "reason": reason})


def read_log(sheet: Sheet, roles: dict[str, int], matched: Flags, options: ReadOptions) -> Records:
    """The lives between the matched orders, and an account of every row."""
    unit = options.time_unit or "h"
    per_day = conversion("d", unit)
    named = [(role, sheet.headers[place]) for role, place in roles.items() if role != "group"]
    columns = ", ".join(role if role == header.lower() else f"{role} from {header}" for role, header in named)
    selection = _Selection(
        np.ones(len(sheet.rows), bool), [{"action": "read", "rows": len(sheet.rows), "reason": columns}]
    )
    selection.drop(~matched, "left out by --match")
    dates, order = read_dates(sheet, roles["date"], options.date_order)
    selection.drop(np.isnan(dates), "no date")
    selection.drop(cancelled(sheet), "cancelled")
    selection.drop(_duplicates(sheet, selection.kept), "a duplicate of an earlier row")
    for role in ("asset", "component"):
        if role in roles:
            texts, codes = sheet.labels(roles[role])
            selection.drop(np.array([not text and len(texts) > 1 for text in texts])[codes], f"no {role} is named")
    rows, position = _positions(sheet, roles, options, selection, dates, order)
    if "event" in roles:
        failed = read_events(sheet, roles["event"], options.failure, selection.kept)[rows]
    elif options.failure:
        raise InputError("--failure: there is no event column; name it with --column event=HEADER")
    else:
        failed = np.ones(len(rows), bool)

    assets, asset = sheet.groups(roles.get("asset"))
    groups, group = sheet.groups(roles.get("group", roles.get("component")))
    slot = np.column_stack([group[rows], asset[rows], sheet.groups(roles.get("component"))[1][rows], position])
    slot = np.unique(slot, axis=0, return_inverse=True)[1].ravel()
    ordered = np.lexsort((dates[rows], slot))
    rows, slot, failed = rows[ordered], slot[ordered], failed[ordered]
    # The orders of one day, or one night, are one job, and a failure if any of them is.
    apart = (np.diff(np.floor(dates[rows])) != 0) & (np.diff(dates[rows]) >= 0.5)
    firsts = np.flatnonzero(np.append(True, (np.diff(slot) != 0) | apart))
    selection.count("merged", len(rows) - len(firsts), "another order for the same part on the same day")
    selection.count("used", len(firsts), "each ends one life and starts the next; the time before the first is unknown")
    amounts = by_job(read_amounts(sheet.only(rows), roles, options.decimal, unit), firsts)
    for name, values in amounts.items():
        selection.count("not averaged", int((values <= 0).sum()), f"the {name} is empty, zero or negative")
    rows, slot, failed = rows[firsts], slot[firsts], np.logical_or.reduceat(failed, firsts)

    ends = _observation_ends(sheet, dates, order, asset, assets, asset[rows], options)[asset[rows]]
    last = np.append(np.diff(slot) != 0, True)
    length = (np.where(last, ends, np.roll(dates[rows], -1)) - dates[rows]) * per_day
    length = _without_repairs(sheet, length, amounts.get("duration"), options)
    ends_in_failure, lived = np.roll(failed, -1) & ~last, length > 0
    if not lived.any():
        raise InputError(
            "gives no lives, since no part has two orders or any time after its order; check --match and --until"
        )
    lives = Lives(length, np.where(ends_in_failure, length, np.inf), np.ones(len(rows)), np.zeros(len(rows)))
    if options.repair:
        lives = _as_histories(lives, np.append(True, last[:-1]) | ~failed)
    present, life_group = np.unique(group[rows], return_inverse=True)
    names = [groups[code] for code in present]
    labels: dict[str, Any] = {"asset": np.array(assets, object)[asset[rows]][lived]} if "asset" in roles else {}
    days, day = np.unique(np.floor(dates[rows][lived]), return_inverse=True)
    labels["start"] = np.array([as_text(each) for each in days], object)[day]
    jobs = job_means(names, life_group, failed, amounts)
    return Records(lives[lived], names, life_group[lived], unit, sheet.warnings, labels, selection.fates, jobs)


def _duplicates(sheet: Sheet, kept: Flags) -> Flags:
    first: dict[tuple[str, ...], int] = {}
    rows = np.flatnonzero(kept)
    cells = zip(*([text_of(cell).casefold() for cell in column[rows]] for column in sheet.columns), strict=True)
    repeated = np.zeros(len(kept), bool)
    repeated[rows] = [first.setdefault(row, place) != place for place, row in enumerate(cells)]
    return repeated


def _positions(
    sheet: Sheet, roles: dict[str, int], options: ReadOptions, selection: _Selection, dates: Array, order: str | None
) -> tuple[Codes, Codes]:
    """The rows in use and the position that each concerns. An order that names two positions renews both."""
    if options.until not in (None, "asset"):
        selection.drop(np.floor(dates) > read_date(str(options.until), order, "--until"), "after --until")
    named = np.ones((1, len(dates)), bool)
    if options.position:
        if "description" not in roles:
            raise InputError("--position: there is no description to search; name it with --column description=HEADER")
        named = np.array(
            [sheet.containing(roles["description"], words, at_word_start=True) for words in options.position]
        )
        selection.drop(named.sum(axis=0) == 0, "names no --position")
    if not selection.kept.any():
        raise InputError(
            f"has no rows left ({listing(fate['reason'] for fate in selection.fates[1:])}); loosen the options"
        )
    position, rows = np.nonzero(named & selection.kept)
    return rows, position


def _without_repairs(sheet: Sheet, gaps: Array, durations: Array | None, options: ReadOptions) -> Array:
    """A log's durations may be labour hours, not downtime, so they are taken off only when asked."""
    if durations is None:
        if options.minus_duration:
            raise InputError("--minus-duration: there is no duration column; name it with --column duration=HEADER")
        return gaps
    durations = np.maximum(durations, 0)
    if options.minus_duration:
        return gaps - durations
    if durations.sum() > 0.05 * gaps.sum():
        sheet.warnings.append("the jobs take over 5 % of the time, which the lives include; give --minus-duration")
    return gaps


def _observation_ends(
    sheet: Sheet,
    dates: Array,
    order: str | None,
    asset: Codes,
    assets: list[str | None],
    used: Codes,
    options: ReadOptions,
) -> Array:
    """By asset. Every order counts here, matched or not: it shows that the asset was still watched."""
    latest = np.full(len(assets), -np.inf)
    np.fmax.at(latest, asset, dates)
    if options.until == "asset":
        return latest
    if options.until:
        return np.full(len(assets), read_date(options.until, order, "--until"))
    # An asset that falls silent for far longer than it ever did before has probably been sold or scrapped.
    earliest, orders = np.full(len(assets), np.inf), np.bincount(asset)
    np.fmin.at(earliest, asset, dates)
    silent = (orders > 5) & (latest.max() - latest > np.maximum(30 * (latest - earliest) / orders, 180))
    if retired := [assets[code] for code in np.unique(used) if silent[code]]:
        sheet.warnings.append(
            f"asset {listing(retired, 6)} had no orders for a long time before the log ends on "
            f"{as_text(latest.max())}, yet counts as running until then; if it was retired, give --until asset"
        )
    return np.full(len(assets), latest.max())


def _as_histories(gaps: Lives, renewed: Flags) -> Lives:
    """For repaired units: times become total ages, counted from the first order or the last planned one."""
    unit = np.cumsum(renewed) - 1
    total = np.cumsum(gaps.low)
    age = total - (total - gaps.low)[renewed][unit]
    return Lives(age, np.where(gaps.survived, np.inf, age), gaps.count, gaps.entry, unit=unit)
