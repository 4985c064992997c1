"""A table of cells, and messages that name a cell by its row and column."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.errors import InputError

_ERROR = re.compile(r"\s*(?:#[A-Z][A-Z_/0]+[!?]|#N/[AD]|#NV|#{3,}|Err:\d{3})\s*")

Cells = NDArray[Any]
"""Text; or, from a workbook or memory, also numbers."""


@dataclass(frozen=True)
class Sheet:
    headers: list[str]
    columns: list[Cells]
    rows: NDArray[np.intp]
    """The number of each row, as a spreadsheet shows it."""
    delimiter: str | None = None
    warnings: list[str] = field(default_factory=list)

    _labels: dict[int, tuple[list[str], NDArray[np.intp]]] = field(default_factory=dict, init=False, repr=False)

    def only(self, chosen: NDArray[Any]) -> "Sheet":
        """The chosen rows, which keep their numbers."""
        return replace(self, columns=[column[chosen] for column in self.columns], rows=self.rows[chosen])

    def fault(self, row: int, column: int, problem: str) -> InputError:
        """An error that names and quotes one cell."""
        cell = text_of(self.columns[column][row])
        return InputError(f"row {self.rows[row]}, column '{self.headers[column]}': '{cell[:60]}' {problem}")

    def require(self, holds: NDArray[np.bool_], column: int, problem: str) -> None:
        """Raise the fault of the first row for which this does not hold."""
        if not holds.all():
            raise self.fault(int(np.argmin(holds)), column, problem)

    def labels(self, column: int) -> tuple[list[str], NDArray[np.intp]]:
        """The column's distinct texts, whatever their case and spacing, and which of them each row has."""
        if column not in self._labels:
            self._labels[column] = self._labelled(self.columns[column])
        return self._labels[column]

    def where(self, column: int, holds: Callable[[str], object]) -> NDArray[np.bool_]:
        """The rows for whose text this holds."""
        texts, codes = self.labels(column)
        return np.array([bool(holds(text)) for text in texts], bool)[codes]

    def sample(self, column: int) -> list[str]:
        """The filled cells among some hundreds from all over the column, as text."""
        cells = self.columns[column]
        return [text for cell in cells[:: len(cells) // 500 + 1].tolist() if (text := text_of(cell))]

    def error_cells(self, column: int) -> NDArray[np.bool_]:
        """The rows that hold a spreadsheet's error, such as #REF!."""
        cells = self.columns[column]
        found = [cell for cell in set(cells.tolist()) if is_error(cell)] if cells.dtype == object else []
        return np.array([cell in found for cell in cells.tolist()]) if found else np.zeros(len(cells), bool)

    @staticmethod
    def _labelled(cells: Cells) -> tuple[list[str], NDArray[np.intp]]:
        if cells.dtype.kind == "b":
            return ["false", "true"], cells.astype(np.intp)
        values = cells.tolist()
        names: dict[str, tuple[int, str]] = {}
        codes = {}
        for value in dict.fromkeys(values):
            text = unicodedata.normalize("NFKC", " ".join(text_of(value).split()))
            codes[value] = names.setdefault(text.casefold().rstrip(".") or text, (len(names), text))[0]
        return [text for _, text in names.values()], np.fromiter(map(codes.__getitem__, values), np.intp, len(values))

    def containing(self, column: int, wanted: str, at_word_start: bool = False) -> NDArray[np.bool_]:
        """The rows whose cell contains the text, or any of those parted by |, whatever their case."""
        pieces = [
            unicodedata.normalize("NFKC", " ".join(piece.split())).casefold()
            for piece in wanted.split("|")
            if piece.strip()
        ]
        pattern = re.compile((r"(?<![^\W_])" if at_word_start else "") + f"(?:{'|'.join(map(re.escape, pieces))})")
        return self.where(column, lambda text: pattern.search(text.casefold()))


def is_error(cell: Any) -> bool:
    """Whether a cell holds a spreadsheet's error, in any language."""
    return cell.__class__ is str and cell[:1] in "#E" and bool(_ERROR.fullmatch(cell))


def text_of(cell: Any) -> str:
    """A cell as it reads on screen; empty for a missing value."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or str(cell) in ("nan", "NaT", "<NA>"):
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
