"""What became of the rows of dated records. Dropping more than a few is never silent."""

from dataclasses import dataclass, field

import numpy as np

from mcmaint.digits import counted
from mcmaint.errors import InputError, listing
from mcmaint.records.labels import Flags
from mcmaint.results import Row
from mcmaint.sheets.sheet import Sheet

_FEW_ROWS, _SMALL_SHARE = 3, 0.1


@dataclass
class Account:
    sheet: Sheet
    kept: Flags
    fates: list[Row] = field(default_factory=list)
    last_fix: str = ""

    @classmethod
    def opening(cls, sheet: Sheet, roles: dict[str, int], matched: Flags) -> "Account":
        """Its first entry says which column took which role."""
        named = [(role, sheet.headers[place]) for role, place in roles.items() if role != "group"]
        columns = ", ".join(role if role == header.lower() else f"{role} from {header}" for role, header in named)
        account = cls(sheet, np.ones(len(sheet.rows), bool), [fate("read", len(sheet.rows), columns)])
        account.drop(~matched, "left out by --match")
        return account

    def drop(self, rows: Flags, reason: str, fix: str | None = None, always_warn: bool = False) -> None:
        """`fix` says how to keep them; there is none for rows that the user's own option drops."""
        dropped = self.sheet.rows[self.kept & rows]
        if len(dropped):
            self.fates.append(fate("dropped", len(dropped), reason))
            self.last_fix = fix or "loosen the options"
            if fix and (always_warn or len(dropped) > min(_FEW_ROWS, _SMALL_SHARE * self.kept.sum())):
                where = f"{counted(len(dropped), 'row')} ({listing(dropped, 3)})"
                self.sheet.warnings.append(f"dropped {where}: {reason}; {fix}")
        self.kept = self.kept & ~rows

    def require_rows(self) -> None:
        if not self.kept.any():
            reasons = listing(each["reason"] for each in self.fates[1:])
            raise InputError(f"has no rows left ({reasons}); {self.last_fix}")


def fate(action: str, rows: int, reason: str) -> Row:
    return {"action": action, "rows": rows, "reason": reason}
