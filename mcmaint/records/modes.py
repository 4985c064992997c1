"""Competing failure modes: a life that one mode ended has survived all the others."""

from dataclasses import replace

import numpy as np

from mcmaint.errors import InputError
from mcmaint.records.labels import Codes, Flags, Labels
from mcmaint.records.lives import Jobs, Records
from mcmaint.records.statuses import EVENT_WORDS, STATUS_WORDS
from mcmaint.sheets.headers import folded
from mcmaint.sheets.sheet import Sheet

_NO_MODE = ("", "none", "na", "nan", "null", "0")
_MOST_LIVES = 20_000_000


def read_modes(sheet: Sheet, column: int | None) -> Labels:
    """Words such as none, suspended and PM name no mode. A single letter other than S may."""
    modes = Labels.of(sheet, column)
    words = [folded(name) for name in modes.names]
    absent = [word in _NO_MODE or (word != "c" and (EVENT_WORDS | STATUS_WORDS).get(word) is False) for word in words]
    return Labels.tidy(["" if gone else name for name, gone in zip(modes.names, absent, strict=True)], modes.codes)


def split_by_mode(records: Records, modes: Labels, job_modes: Labels | None = None) -> Records:
    """A group for each mode of each part, with all the lives of that part. The records are grouped by part."""
    lives, part = records.lives, records.group
    failed = ~lives.survived
    if not failed.any():
        return records
    names = [name or "unknown" for name in modes.names]
    kinds = np.unique(np.column_stack([part.codes[failed], modes.codes[failed]]), axis=0)
    kind_part, kind_mode = kinds.T
    groups = Labels.tidy(names, kind_mode).within(Labels(part.names, kind_part))

    def spread(parts: Labels, own_modes: Labels, failures: Flags) -> tuple[Codes, Labels, Flags]:
        """For each kind in turn: its part's rows, their group, and whether each is a failure of that mode."""
        numbers = {name: code for code, name in enumerate(parts.names)}
        rows = [np.flatnonzero(parts.codes == numbers.get(part.names[each], -1)) for each in kind_part]
        kind, row = np.repeat(np.arange(len(kinds)), list(map(len, rows))), np.concatenate(rows)
        return row, groups[kind], failures[row] & (own_modes.codes[row] == kind_mode[kind])

    if np.bincount(part.codes)[kind_part].sum() > _MOST_LIVES:
        raise InputError(f"has {len(kinds):,} failure modes, too many for its rows; merge rare ones, or use --match")
    row, group, own = spread(part, modes, failed)
    split = records.only(row)
    jobs = records.jobs
    if jobs and job_modes:
        done, job_group, repairs = spread(jobs.group, job_modes, jobs.failed)
        kept = repairs | ~jobs.failed[done]
        jobs = Jobs(job_group[kept], repairs[kept], {name: each[done][kept] for name, each in jobs.amounts.items()})
    return replace(
        split,
        lives=replace(split.lives, high=np.where(own, split.lives.high, np.inf)),
        group=group,
        jobs=jobs,
        rivals=[groups[kind_part == each].texts.tolist() for each in np.unique(kind_part)],
    )
