"""Warnings of columns that look as if they matter, but have no role."""

import re
from collections.abc import Collection

from mcmaint.records.roles import STEMS
from mcmaint.sheets.headers import folded
from mcmaint.sheets.numbers import holds_numbers
from mcmaint.sheets.sheet import Sheet


def suggested_role(header: str) -> str | None:
    """The role that a part of the header hints at."""
    return next((role for role, stem in STEMS.items() if re.search(stem, folded(header))), None)


def warn_of_unused(sheet: Sheet, roles: dict[str, int], settled: Collection[str], used: Collection[int] = ()) -> None:
    """A column that tells apart the same rows as the one in use adds nothing. The user has `settled` some roles."""
    for place, header in enumerate(sheet.headers):
        role = suggested_role(header)
        if not role or role in settled or place in (*roles.values(), *used) or len(set(sheet.sample(place))) < 2:
            continue
        if role == "meter" and not holds_numbers(sheet, place):
            continue
        if role in roles and not _subdivides(sheet, place, roles[role]):
            continue
        if not any(f"'{header}'" in warning for warning in sheet.warnings):
            fix = f'if it holds the {role}, give --column "{role}={header}"'
            sheet.warnings.append(f"the column '{header}' is not used; {fix}")


def _subdivides(sheet: Sheet, column: int, other: int) -> bool:
    names, codes = sheet.labels(other)
    return len(set(zip(sheet.labels(column)[1].tolist(), codes.tolist(), strict=True))) > len(names)
