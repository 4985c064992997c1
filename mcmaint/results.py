"""The one result type that every study returns and every writer reads."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas

Row = dict[str, Any]

# Scripts count on the places of released columns, so these stand behind them all.
_AFTER_THE_FIRST_RELEASE = {
    *("downtime", "doubt_cost", "doubt_low", "doubt_high", "gain_low", "gain_high", "saving"),
    *("production", "full_output", "stock_value", "reliability", "mtbf", "mttr", "run_out_chance"),
    *("system_failures", "decision", "component"),
}


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Table:
    """Named columns of plain Python values. What does not apply is None, never NaN."""

    def __init__(self, columns: Mapping[str, Any]) -> None:
        self._columns = dict(columns)

    @property
    def columns(self) -> list[str]:
        return list(self._columns)

    def column(self, name: str) -> list[Any]:
        values = self._columns[name]
        return [_plain(value) for value in (values.tolist() if hasattr(values, "tolist") else values)]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values()), ()))

    def __iter__(self) -> Iterator[Row]:
        names = self.columns
        return (dict(zip(names, row, strict=True)) for row in zip(*map(self.column, names), strict=True))

    def __getitem__(self, row: int) -> Row:
        return {name: _plain(values[row]) for name, values in self._columns.items()}

    def __repr__(self) -> str:
        return f"<Table of {len(self)} rows: {', '.join(self._columns)}>"

    def to_pandas(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame({name: self.column(name) for name in self._columns})


class Deferred(Table):
    """A table that is costly and seldom wanted: its columns are made when first read."""

    def __init__(self, make: Callable[[], Mapping[str, Any]]) -> None:
        self._make = make

    @cached_property
    def _columns(self) -> dict[str, Any]:  # type: ignore[override]
        return dict(self._make())

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._columns,)


@dataclass
class Result:
    """What a command found: `result["sweep"]` is a table, and `conclusion` says it in words."""

    tables: dict[str, Table]
    meta: dict[str, Any]
    conclusion: str = ""
    warnings: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    """Checks and requirements that were not met."""
    toml: str | None = None
    """Model-file text, where the command produces some."""
    _series: dict[str, Table] = field(default_factory=dict, repr=False)
    _inputs: str = field(default="", repr=False)

    def __getitem__(self, name: str) -> Table:
        return self.tables[name]

    def to_pandas(self) -> "dict[str, pandas.DataFrame]":
        return {name: table.to_pandas() for name, table in self.tables.items()}


def table_of(rows: Iterable[Row], leading: Iterable[str] = ()) -> Table:
    """A table from rows. The `leading` columns come first, and exist even without rows."""
    rows = list(rows)
    names = dict.fromkeys([*leading, *(name for row in rows for name in row)])
    return table_from({name: [row.get(name) for row in rows] for name in names})


def table_from(columns: Mapping[str, Any]) -> Table:
    """A table whose exact values and standard errors follow the columns that they belong to."""

    def place(name: str) -> tuple[bool, int]:
        suffix = name.endswith("_exact") + 2 * name.endswith("_se")
        return name.removesuffix("_exact").removesuffix("_se") in _AFTER_THE_FIRST_RELEASE, suffix

    return Table({name: columns[name] for name in sorted(columns, key=place)})


def with_exact_last(table: Table) -> Table:
    """For plants, whose tables were first released without exact columns."""
    names = sorted(table.columns, key=lambda name: name.endswith("_exact"))
    return table if names == table.columns else Table({name: table.column(name) for name in names})
