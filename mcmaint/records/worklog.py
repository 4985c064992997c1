"""A work-order log as lives: each order renews one component of one asset, so the gaps between orders are its lives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mcmaint.digits import counted, rounded
from mcmaint.errors import InputError, listing
from mcmaint.figures import Array
from mcmaint.records.account import fate
from mcmaint.records.labels import Codes, Flags, Labels
from mcmaint.records.lives import Jobs, Lives, Records
from mcmaint.records.modes import split_by_mode
from mcmaint.records.options import ReadOptions
from mcmaint.records.orders import Log, Orders
from mcmaint.sheets.dates import as_text
from mcmaint.units import conversion


def lives_of_logs(logs: Sequence[Log], names: Sequence[str], options: ReadOptions, by_mode: bool) -> Records:
    """The lives between the orders of one log, or of several taken as one."""
    first = logs[0]
    if any((log.unit, log.has_meter) != (first.unit, first.has_meter) for log in logs):
        raise InputError("only some have a meter, or its units differ; add it, or give --column meter= to use dates")
    orders = Orders.joined([log.orders for log in logs])
    if not orders.used.any():
        raise InputError("have no rows left; loosen the options")
    _require_same_roles(logs, names)
    warnings: list[str] = []
    orders = replace(orders, asset=_assets_by_site(orders, warnings))
    if first.has_meter:
        _refuse_falling_readings(orders, names)
    jobs, slot = _jobs(orders[orders.used])
    amounts = {name: each for name in ("duration", "cost") if not np.isnan(each := getattr(jobs, name)).all()}
    amounts = {name: np.nan_to_num(each) for name, each in amounts.items()}
    fates = [each for log in logs for each in log.fates]
    fates.append(fate("merged", int(orders.used.sum()) - len(slot), "another order for the same part on the same day"))
    fates.append(fate("used", len(slot), "each ends one life and starts the next" + _first_lives_note(orders)))
    for name, values in amounts.items():
        fates.append(fate("not averaged", int((values <= 0).sum()), f"the {name} is empty, zero or negative"))
    starts, slot = _with_installations(jobs, slot, orders, warnings)
    last = np.append(np.diff(slot) != 0, True)
    if first.has_meter:
        marks, ends, scale = starts.reading, _by_asset(np.fmax, orders.asset, orders.reading), 1.0
    else:
        marks, scale = starts.date, conversion("d", first.unit)
        ends = _observation_ends(orders, first.until, options, warnings)
    length = (np.where(last, ends[starts.asset.codes], np.roll(marks, -1)) - marks) * scale
    if unread := int(np.isnan(length).sum()):
        warnings.append(f"left out {counted(unread, 'life', 'lives')} without a reading at either end; fill them in")
    length = _without_repairs(length, starts.duration, options, first.has_meter, warnings)
    lived = length > 0
    if not lived.any():
        raise InputError(
            "gives no lives, since no part has two orders or any time after its order; check --match and --until"
        )
    lives = Lives.ending(length, np.roll(starts.failed, -1) & ~last)
    renewed = np.append(True, last[:-1]) | ~starts.failed | np.isnan(np.roll(length, 1))
    histories = _as_histories(lives, renewed)
    since_planned = np.where(starts.failed[renewed][histories.unit], np.nan, histories.low)
    planned, lives = lives.survived & ~last, histories if options.repair else lives
    labels = {"asset": starts.asset.texts} if orders.asset.names != [""] else {}
    days, day = np.unique(np.floor(starts.date), return_inverse=True)
    labels["start"] = np.array([as_text(each) for each in days], object)[day]
    fates = [each for each in fates if each["rows"]]
    done = Jobs(_groups(jobs), jobs.failed, amounts)
    records = Records(lives, _groups(starts), first.unit, warnings, labels, fates, done, planned, since_planned).only(
        lived
    )
    ended_by = Labels(starts.mode.names, np.roll(starts.mode.codes, -1)[lived])
    return split_by_mode(records, ended_by, jobs.mode) if by_mode else records


def _groups(orders: Orders) -> Labels:
    chosen = orders.component if orders.group.names == [""] else orders.group
    return Labels.tidy(chosen.names, chosen.codes)


def _assets_by_site(orders: Orders, warnings: list[str]) -> Labels:
    """An order without a site belongs to one of its asset's."""
    usual = np.zeros(len(orders.asset.names), np.intp)
    np.maximum.at(usual, orders.asset.codes, orders.site.codes)
    site = Labels(orders.site.names, np.where(orders.site.blank, usual[orders.asset.codes], orders.site.codes))
    assets = orders.asset.within(site)
    if orders.asset.names != [""] and len(assets.names) > len(orders.asset.names):
        warnings.append("assets of one name at several sites were told apart; if they only moved, give --column site=")
    return assets


def _require_same_roles(logs: Sequence[Log], names: Sequence[str]) -> None:
    for role in ("site", "asset", "component"):
        lacking = [name for log, name in zip(logs, names, strict=True) if getattr(log.orders, role).names == [""]]
        if 0 < len(lacking) < len(logs):
            fix = f"add one, name it with --column {role}=HEADER, or do without by --column {role}="
            raise InputError(f"{lacking[0]} has no {role} column, unlike the other logs; {fix}")


def _refuse_falling_readings(orders: Orders, names: Sequence[str]) -> None:
    read = orders[~np.isnan(orders.reading)]
    read = read[np.lexsort((read.reading, np.floor(read.date), read.asset.codes))]
    for before in np.flatnonzero((np.diff(read.reading) < 0) & (np.diff(read.asset.codes) == 0))[:1]:
        earlier, later = (
            f"{rounded(read.reading[at], digits=9)} in row {read.row[at]}"
            + (f" of {names[read.file[at]]}" if len(names) > 1 else "")
            for at in (before, before + 1)
        )
        raise InputError(
            f"the meter of {read.asset.texts[before] or 'the asset'} falls from {earlier} to {later}; correct or empty "
            "the wrong cell, or if the meter was replaced, add its last reading to the later ones"
        )


def _jobs(orders: Orders) -> tuple[Orders, Codes]:
    """The jobs in order of slot (one part of one asset) and date, and the slot of each.

    The orders of one day, or one night, are one job: a failure if any is, with the sum of their costs, credits
    included, and the longest of their durations.
    """
    slot = np.zeros(len(orders.row), np.intp)
    for codes in (_groups(orders).codes, orders.asset.codes, orders.component.codes, orders.position):
        slot = np.unique(slot * (codes.max() + 1) + codes, return_inverse=True)[1]
    ordered = np.lexsort((orders.cost, orders.date, slot))
    orders, slot = orders[ordered], slot[ordered]
    apart = (np.diff(np.floor(orders.date)) != 0) & (np.diff(orders.date) >= 0.5)
    is_first = np.append(True, (np.diff(slot) != 0) | apart)
    firsts = np.flatnonzero(is_first)
    in_another_file = ~is_first & (np.roll(orders.file, 1) != orders.file) & (np.roll(orders.cost, 1) == orders.cost)
    cost = np.add.reduceat(np.where(in_another_file, 0, np.nan_to_num(orders.cost)), firsts)
    jobs = replace(
        orders[firsts],
        failed=np.logical_or.reduceat(orders.failed, firsts),
        mode=Labels(orders.mode.names, np.maximum.reduceat(orders.mode.codes * orders.failed, firsts)),
        reading=np.fmin.reduceat(orders.reading, firsts),
        duration=np.fmax.reduceat(orders.duration, firsts),
        cost=np.where(np.isnan(orders.cost).all(), np.nan, cost),
    )
    return jobs, slot[firsts]


def _first_lives_note(orders: Orders) -> str:
    return "; the time before the first is unknown" if np.isnan(orders.installed).all() else ""


def _with_installations(jobs: Orders, slot: Codes, orders: Orders, warnings: list[str]) -> tuple[Orders, Codes]:
    """An asset's installation starts the first life of each of its parts, also of those that never had an order."""
    installed = _by_asset(np.fmin, orders.asset, orders.installed)
    if np.isnan(installed).all():
        return jobs, slot
    firsts = np.flatnonzero(np.append(True, np.diff(slot) != 0))
    starts, slots = jobs[firsts], slot[firsts]
    if jobs.group.names == [""]:
        parts = np.unique(np.column_stack([starts.component.codes, starts.position]), axis=0, return_index=True)[1]
        seen = set(
            zip(starts.asset.codes.tolist(), starts.component.codes.tolist(), starts.position.tolist(), strict=True)
        )
        unseen = [
            (asset, part)
            for asset in np.flatnonzero(~np.isnan(installed)).tolist()
            for part in parts.tolist()
            if (asset, starts.component.codes[part], starts.position[part]) not in seen
        ]
        assets, like = np.array(unseen, np.intp).reshape(-1, 2).T
        starts = starts[np.append(np.arange(len(slots)), like)]
        starts = replace(starts, asset=Labels(starts.asset.names, np.append(jobs.asset.codes[firsts], assets)))
        slots = np.append(slots, slot.max() + 1 + np.arange(len(assets)))
    date, zeros = installed[starts.asset.codes], np.zeros(len(slots))
    known = date < np.append(jobs.date[firsts] - 0.5, np.full(len(slots) - len(firsts), np.inf))
    if np.nanmin(installed) < orders.date.min() - max(np.ptp(orders.date) / 2, 365):
        warnings.append(
            f"the first lives run from installation, as early as {as_text(np.nanmin(installed))}, though the log "
            f"starts on {as_text(orders.date.min())}; if it lacks earlier orders, give --column installed="
        )
    starts = replace(starts, date=date, reading=zeros, duration=zeros * np.nan, failed=zeros > 0)[known]
    both, slot = Orders.joined([starts, jobs]), np.append(slots[known], slot)
    # Joining renumbers the labels, but assets must keep the numbers that they have among all orders.
    both = replace(both, asset=Labels(jobs.asset.names, np.append(starts.asset.codes, jobs.asset.codes)))
    both = replace(both, mode=Labels(jobs.mode.names, np.append(starts.mode.codes, jobs.mode.codes)))
    ordered = np.lexsort((both.date, slot))
    return both[ordered], slot[ordered]


def _by_asset(choose: np.ufunc, asset: Labels, values: Array) -> Array:
    found = np.full(len(asset.names), np.nan)
    choose.at(found, asset.codes, values)
    return found


def _without_repairs(gaps: Array, durations: Array, options: ReadOptions, metered: bool, warnings: list[str]) -> Array:
    """A log's durations may be labour hours, not downtime, so they are taken off only when asked."""
    if metered:
        options.refuse("the readings of a meter, which stands still during a job", "minus_duration")
        return gaps
    if np.isnan(durations).all() and options.minus_duration:
        raise InputError("--minus-duration: there is no duration column; name it with --column duration=HEADER")
    durations = np.maximum(np.nan_to_num(durations), 0)
    if options.minus_duration:
        return gaps - durations
    if durations.sum() > 0.05 * gaps.sum():
        warnings.append("the jobs take over 5 % of the time, which the lives include; give --minus-duration")
    return gaps


def _observation_ends(orders: Orders, until: float | None, options: ReadOptions, warnings: list[str]) -> Array:
    """By asset. Every order that was carried out counts here, matched or not."""
    latest, earliest = (_by_asset(choose, orders.asset, orders.date) for choose in (np.fmax, np.fmin))
    if options.until:
        return latest if until is None else np.full(len(latest), until)
    end, days = orders.date.max(), np.unique(np.floor(orders.date))
    gaps = np.diff(days)
    if len(gaps) >= 8 and gaps[-3:].max() > max(4 * gaps[:-3].max(), 180):
        before = as_text(days[len(gaps) - 3 + np.argmax(gaps[-3:])])
        warnings.append(
            f"the log has no orders for a long time after {before}, yet every part counts as running until "
            f"{as_text(end)}; if the last orders are plans or mistakes, give --until {before}"
        )
    # An asset that falls silent for far longer than it ever did before has probably been sold or scrapped.
    counts = np.bincount(orders.asset.codes, minlength=len(latest))
    silent = (counts > 5) & (end - latest > np.maximum(30 * (latest - earliest) / np.maximum(counts, 1), 180))
    if retired := [orders.asset.names[code] for code in np.unique(orders.asset.codes[orders.used]) if silent[code]]:
        warnings.append(
            f"asset {listing(retired, 6)} had no orders for a long time before the log ends on "
            f"{as_text(end)}, yet counts as running until then; if it was retired, give --until asset"
        )
    return np.full(len(latest), end)


def _as_histories(gaps: Lives, renewed: Flags) -> Lives:
    """For repaired units: times become total ages, counted from the first order or the last planned one."""
    unit, runs = np.cumsum(renewed) - 1, np.nan_to_num(gaps.low)
    total = np.cumsum(runs)
    return replace(Lives.ending(total - (total - runs)[renewed][unit], ~gaps.survived), unit=unit)
