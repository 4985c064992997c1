"""One printed figure held against ours."""

from dataclasses import dataclass
from decimal import Decimal

from mcmaint.results import Row

ERRORS_ALLOWED = 4.5
"""Standard errors. A right engine then fails one figure in 100,000."""


@dataclass(frozen=True)
class Erratum:
    """A known misprint. `confirmed` says that our figures bear the reason out, so it hides no fault of ours."""

    reason: str
    confirmed: bool


def last_digit(printed: str) -> float:
    """Half a unit of the last digit printed."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def agrees(printed: str, value: float, error: float = 0.0) -> bool:
    return abs(float(printed) - value) <= last_digit(printed) * (1 + 1e-9) + ERRORS_ALLOWED * error


def check_row(
    place: tuple[str, str, str],
    printed: str | None,
    matches: bool,
    exact: float | None = None,
    simulated: float | None = None,
    error: float | None = None,
    erratum: Erratum | None = None,
    note: str | None = None,
) -> Row:
    """`place` is (source, table, item); `matches` says whether the printed figure agrees with ours."""
    verdict = "ok"
    if (
        exact is not None
        and simulated is not None
        and not abs(simulated - exact) <= ERRORS_ALLOWED * (error or 0) + 1e-9 * abs(exact)
    ):
        verdict, note = "failed", f"the simulation is over {ERRORS_ALLOWED} standard errors from the exact value"
    elif not matches:
        known = erratum is not None and erratum.confirmed
        verdict, note = (
            ("erratum", erratum.reason) if erratum and known else ("failed", "differs from the printed figure")
        )
    row: Row = dict(zip(("source", "table", "item"), place, strict=True))
    row |= {"published": None if printed is None else float(printed), "exact": exact, "simulated": simulated}
    return row | {"verdict": verdict, "note": note, "simulated_se": error}
