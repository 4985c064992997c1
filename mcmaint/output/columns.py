"""What can be said about an output column and its table. `catalogue/` says it for each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from mcmaint.results import Row

Meta = Mapping[str, Any]


class Quantity(Enum):
    """Decides a column's unit, and how people see its numbers."""

    PLAIN = auto()
    """Text, a count or a number without a unit."""
    SHARE = auto()
    """In per cent; a trace of a share reads 0 %."""
    PERCENT = auto()
    """A share such as the availability, with all the digits that its error allows."""
    RISK = auto()
    """In per cent, however small."""
    CHANCE = auto()
    """An estimated probability, never shown as a certainty."""
    SCORE = auto()
    """Only differences matter, so it has one decimal."""
    TIME = auto()
    ELAPSED = auto()
    """Since the start, in years or months if the horizon is long."""
    DAYS = auto()
    """A time that people count in days."""
    WORK_TIME = auto()
    """A time that people count in hours."""
    HOURS = auto()
    """In hours, whatever the model's unit."""
    DATE = auto()
    TICK = auto()
    """Yes or no, as a mark in a grid."""
    MONEY = auto()
    MONEY_RATE = auto()
    FREQUENCY = auto()
    OBJECTIVE = auto()
    """In the unit of the objective."""
    VARIED = auto()
    """In the unit of the value that a sweep varies."""
    SETTING = auto()
    """In the unit of the row's own parameter."""


@dataclass(frozen=True)
class Column:
    label: str
    help: str
    quantity: Quantity = Quantity.PLAIN
    digits: int = 5
    """Significant ones, where no standard error decides."""
    shows_error: bool = False
    """As x ± e. The objective always does."""
    owns_up_to_unknown_error: bool = False
    is_partly_by_formula: bool = False
    """A cell without an error comes from a formula, so its error is not unknown."""
    as_precise_as: str | None = None
    """Another column, whose standard error limits this one's digits."""
    is_advice: bool = False
    """People will set this value, so it must not be rounded across a jump in the cost."""
    if_empty: Callable[[Row], str] | None = None
    """What an empty cell means. Such a column is shown even if all its cells are empty."""
    says_nothing: Callable[[Row, Meta], bool] | None = None
    """People are spared the column if this holds for every row."""
    indented_by: str | None = None
    is_key: bool = False
    """Its text is a program's word, which people read with spaces."""

    def is_unsure(self, row: Row, key: str) -> bool:
        """Whether the cell must say that its error is unknown."""
        says_so = (self.shows_error or self.owns_up_to_unknown_error) and not self.is_partly_by_formula
        return says_so and row.get(f"{key}_se", 0) is None


@dataclass(frozen=True)
class TableSpec:
    title: str
    columns: Mapping[str, Column]
    shown: str | Callable[[list[Row], Meta], str] | None = None
    """The columns that people see, by default all. OBJECTIVE stands for that figure; one with ? may be left out
    where the terminal is narrow, the first such first."""
    most_rows: int | None = None
    """In the terminal, unless the table is asked for by name."""
    is_worth_a_row: Callable[[Row], bool] | None = None
    weight: Callable[[Row, list[Row]], float] | None = None
    """Where rows must be left out, the lightest go. Without it, the last."""
    order: Callable[[Row], float] | None = None
    """People see the rows sorted by this."""
    transposed: bool = False
    """Each row becomes a column, headed by its first cell."""
    prepare: Callable[[list[Row]], list[Row]] | None = None
    best: Callable[[list[Row], Meta], Row | None] | None = None
    """The row to mark."""
    note: str = ""
    """Shown below a table of several rows."""
    is_thinned: bool = False
    """Where rows must be left out, they go evenly."""
    is_mixed: bool = False
    """Its rows hold different things, so a column has no common number of decimals."""


def uses_letters(meta: Meta) -> bool:
    """Whether figures go by Kovács's A, B and C."""
    return meta.get("objective") == "net" or bool(meta.get("one_component"))
