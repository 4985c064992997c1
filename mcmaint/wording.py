"""Phrases with units, for the sentence that ends each command."""

from dataclasses import dataclass

from mcmaint.digits import is_just_below_round, percent, rounded, shortest_digits, significant, with_error
from mcmaint.figures import MAXIMISED
from mcmaint.model.schema import Header
from mcmaint.results import Row
from mcmaint.units import holds_time

NAMES = {"total_cost": "total cost", "net": "net benefit", "lcc": "life-cycle cost"}


@dataclass(frozen=True)
class Words:
    header: Header
    every_digit_counts: bool = False
    """Rounding a value of the plan could cross a jump in its cost."""

    @property
    def objective(self) -> str:
        return NAMES.get(self.header.objective, self.header.objective)

    def time(self, value: float, digits: int = 3, error: float | None = None) -> str:
        coarse = error and error > 10.0**-digits * value
        return f"{rounded(value, error) if coarse else significant(value, digits)} {self.header.time_unit}"

    def setting(self, path: str, value: object, error: float | None = None, digits: int = 4) -> str:
        """A value of the model, as advice."""
        if not isinstance(value, float):
            return "never" if value is None else str(value)
        if not self.every_digit_counts and not is_just_below_round(value):
            return self.time(value, digits, error) if holds_time(path) else rounded(value, error, digits)
        unit, near = f" {self.header.time_unit}" * holds_time(path), float(f"{value:.3g}")
        exactly = rounded(value, digits=7) + unit
        if (
            value == near
            or abs(value - near) > 1e-3 * near
            or (shortest_digits(near) > 2 and shortest_digits(value) < 5)
        ):
            return exactly
        return f"{exactly} (just {'before' if value < near else 'after'} {significant(near)})"

    def amount(self, figure: str, value: float, error: float | None = None) -> str:
        scale = 100 if figure == "availability" else 1
        number = with_error(scale * value, scale * error) if error else significant(scale * value, 5)
        return self._with_unit(figure, number, "%")

    def gain(self, gain: float, error: float | None = None) -> str:
        """Such as "lowers the total cost by 0.53 EUR/h"."""
        figure = self.header.objective
        scale = 100 if figure == "availability" else 1
        number = with_error(scale * abs(gain), scale * error) if error else significant(scale * abs(gain))
        verb = "raises" if (figure in MAXIMISED) == (gain >= 0) else "lowers"
        return f"{verb} the {self.objective} by {self._with_unit(figure, number, 'percentage points')}"

    def objective_amount(self, amount: float) -> str:
        """A difference in the objective, to two digits."""
        figure = self.header.objective
        return self._with_unit(
            figure, significant(amount * (100 if figure == "availability" else 1), 2), "percentage points"
        )

    def doubt_range(self, row: Row) -> str:
        """The objective's range, to end a sentence; empty without one."""
        if row.get("doubt_low") is None:
            return ""
        figure = self.header.objective
        low, high = (
            percent(row[end]).removesuffix(" %") if figure == "availability" else significant(row[end])
            for end in ("doubt_low", "doubt_high")
        )
        return (
            f"; given the data behind the fit, the {self.objective} may be {low} to "
            f"{self._with_unit(figure, high, '%')}"
        )

    def _with_unit(self, figure: str, number: str, share: str) -> str:
        currency, unit = self.header.currency, self.header.time_unit
        if figure == "availability":
            return f"{number} {share}"
        if figure == "lcc":
            return f"{number} {currency}" if currency else number
        return f"{number} {currency}/{unit}" if currency else f"{number} per {unit}"
