"""A column of names, such as assets or components."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcmaint.sheets.sheet import Sheet

Codes = NDArray[np.intp]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Labels:
    names: list[str]
    """In alphabetical order, so that the order of the rows does not matter. An empty cell has the empty name."""
    codes: Codes
    """By row, its place in `names`."""

    @classmethod
    def of(cls, sheet: Sheet, column: int | None) -> "Labels":
        """Without a column, every row has the empty name."""
        return cls([""], np.zeros(len(sheet.rows), np.intp)) if column is None else cls.tidy(*sheet.labels(column))

    @classmethod
    def tidy(cls, names: Sequence[str], codes: Codes) -> "Labels":
        """Names that differ only in case become one, and those that no row has go."""
        spelled = {names[code].casefold(): names[code] for code in np.flatnonzero(np.bincount(codes))[::-1].tolist()}
        places = {key: place for place, key in enumerate(sorted(spelled))}
        renumbered = np.array([places.get(name.casefold(), 0) for name in names], np.intp)
        return cls([spelled[key] for key in places], renumbered[codes])

    @classmethod
    def joined(cls, columns: Sequence["Labels"]) -> "Labels":
        """One below the other."""
        firsts = np.cumsum([0, *(len(each.names) for each in columns)])
        codes = np.concatenate([each.codes + first for each, first in zip(columns, firsts, strict=False)])
        return cls.tidy([name for each in columns for name in each.names], codes)

    def __getitem__(self, rows: Any) -> "Labels":
        return Labels(self.names, self.codes[rows])

    def within(self, outer: "Labels") -> "Labels":
        """Names that occur under several outer names get those in front."""
        pairs, codes = np.unique(outer.codes * len(self.names) + self.codes, return_inverse=True)
        outers, inners = np.divmod(pairs, len(self.names))
        repeated = np.bincount(inners) > 1
        names = [
            f"{outer.names[first]} {self.names[second]}".strip() if repeated[second] else self.names[second]
            for first, second in zip(outers.tolist(), inners.tolist(), strict=True)
        ]
        return Labels.tidy(names, codes)

    @property
    def blank(self) -> Flags:
        return np.array([not name for name in self.names])[self.codes]

    @property
    def texts(self) -> NDArray[Any]:
        """By row."""
        return np.array(self.names, object)[self.codes]

    def group_names(self) -> list[str | None]:
        """None stands for the one group of records that are not grouped."""
        return [None] if self.names == [""] else [name or "(empty)" for name in self.names]
