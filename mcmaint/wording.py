"""Phrases with units, for the sentence that ends each command."""

from dataclasses import dataclass

from mcmaint.digits import is_just_below_round, rounded, significant, with_error
from mcmaint.figures import MAXIMISED
from mcmaint.model.schema import Header
from mcmaint.units import holds_time

NAMES = {"total_cost": "total cost", "net": "net benefit", "lcc": "life-cycle cost"}


@dataclass(frozen=True)
class Words:
    header: Header

    @property
    def objective(self) -> str:
        return NAMES.get(self.header.objective, self.header.objective)

    def time(self, value: float, digits: int = 3, error: float | None = None) -> str:
        coarse = error and error > 10.0**-digits * value
        return f"{rounded(value, error) if coarse else significant(value, digits)} {self.header.time_unit}"

    def setting(self, path: str, value: object, error: float | None = None) -> str:
        """A value of the model, as advice."""
        if not isinstance(value, float):
            return "never" if value is None else str(value)
        digits = 7 if is_just_below_round(value) else 4
        return self.time(value, digits, error) if holds_time(path) else rounded(value, error, digits)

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

    def _with_unit(self, figure: str, number: str, share: str) -> str:
        currency, unit = self.header.currency, self.header.time_unit
        if figure == "availability":
            return f"{number} {share}"
        if figure == "lcc":
            return f"{number} {currency}" if currency else number
        return f"{number} {currency}/{unit}" if currency else f"{number} per {unit}"
