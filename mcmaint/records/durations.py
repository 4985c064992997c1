"""Records of how long jobs, deliveries or call-outs took, to be fitted like lives."""

from dataclasses import replace
from typing import Any

from mcmaint.errors import InputError
from mcmaint.records.lives import Lives, Records
from mcmaint.records.options import ReadOptions
from mcmaint.records.reading import Layout, layout_of, open_records, read_records, sources_in
from mcmaint.records.roles import DURATION_COLUMNS
from mcmaint.sheets.headers import columns_named


def read_durations(data: Any, options: ReadOptions, job: str | None) -> Records:
    """The durations of a log's corrective or planned jobs; or, for any time, a table with a column of them."""
    sheet, given = open_records(sources_in(data)[0], options, DURATION_COLUMNS), options.given_roles
    is_dated = layout_of(sheet, given, options.date_order) in (Layout.LOG, Layout.DATED_LIVES)
    if not (job and is_dated):
        for place in columns_named(sheet.headers, DURATION_COLUMNS)[:1] if "time" not in given else ():
            options = replace(options, column=(*options.column, f"time={sheet.headers[place]}"))
        if is_dated and "time" not in options.given_roles and layout_of(sheet, given, options.date_order) is Layout.LOG:
            raise InputError("has no column of these times; name it with --column time=HEADER")
        return read_records(data, options)
    records = read_records(data, options)
    jobs = records.jobs
    if not jobs or "duration" not in jobs.amounts:
        raise InputError("has no durations; name their column with --column duration=HEADER")
    chosen = (jobs.failed == (job == "corrective")) & (jobs.amounts["duration"] > 0)
    if not chosen.any():
        raise InputError(f"has no {job} job with a duration; write the duration by hand")
    durations = jobs.amounts["duration"][chosen]
    return Records(Lives.ending(durations, durations > 0), jobs.group[chosen], records.time_unit, records.warnings)
