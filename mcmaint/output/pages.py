"""Which tables people see of a result, and in which order."""

from collections.abc import Callable, Iterator

from mcmaint.output import paper_tables
from mcmaint.output.catalogue import TABLES
from mcmaint.output.views import View, view_of
from mcmaint.results import Result

_IN_POKORADIS_TABLES = ("states", "inputs", "failures")
_MOST_MODES = 24


def views_of(result: Result, only: str | None, most_rows: Callable[[str], int | None]) -> Iterator[View]:
    """A table that is asked for by name is shown as it is declared, even without rows."""
    meta = result.meta | {"packages": len(result.tables.get("packages", ()))}
    if only:
        yield view_of(only, result[only], meta, most_rows(only))
        return
    is_fleet = "arrows" in result._series and len(result._series["arrows"]) <= 2 * _MOST_MODES
    is_kovacs = meta.get("objective") == "net"
    if is_fleet:
        yield from paper_tables.pokoradi_views(result)
    for name in sorted(result.tables, key=lambda name: _place(name, list(result.tables))):
        table = result[name]
        if not len(table) or most_rows(name) == 0 or (is_fleet and name in _IN_POKORADIS_TABLES):
            continue
        if name == "transient" and is_fleet:
            yield paper_tables.transient_view(result)
        elif name == "sweep" and is_kovacs and meta["one_component"]:
            yield from paper_tables.kovacs_sweep(result)
        elif name == "summary" and is_kovacs and len(table) == 2:
            yield paper_tables.kovacs_summary(result)
            yield view_of(name, table, meta)
        elif (view := view_of(name, table, meta, most_rows(name))).columns:
            yield view


def _place(name: str, names: list[str]) -> float:
    return {"job_costs": 0.5, "packages": 0.3, "visits": 0.6}.get(name, names.index(name))


def usual_rows(name: str) -> int | None:
    return TABLES[name].most_rows
