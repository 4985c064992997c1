"""Phrases with units, as planners say them, for the sentences that end each command."""

from dataclasses import dataclass

from mcmaint.digits import is_just_below_round, percent, rounded, shortest_digits, significant, with_error
from mcmaint.figures import MAXIMISED, SHARES
from mcmaint.model import paths
from mcmaint.model.model import Model, clock_time_per_unit, usage_at
from mcmaint.model.schema import Header
from mcmaint.results import Row
from mcmaint.units import holds_time, in_brackets, per_year

NAMES = {"total_cost": "total cost", "net": "net benefit", "lcc": "life-cycle cost", "cost": "maintenance cost"}
_DECISIONS = {
    ("components", "preventive", "interval"): "{}: service every",
    ("components", "predictive", "inspect_every"): "{}: inspect every",
    ("components", "hidden", "inspect_every"): "{}: test every",
    ("components", "preventive", "opportunity"): "{}: service in a stop from",
    ("shutdowns", "interval"): "{}: shut down every",
    ("packages", "interval"): "{}: visit every",
    ("crews", "size"): "{}: people",
}


def decision_name(keys: paths.Keys) -> str:
    """Such as "seal: service every", which its value completes."""
    section, name, *rest = keys
    if section == "packages" and rest[:1] == ["every"]:
        return f"{rest[-1]}: one visit in"
    if phrase := _DECISIONS.get((section, *rest)):
        return phrase.format(name)
    return f"{name}: {' '.join(rest).replace('_', ' ')}" if rest else name.replace("_", " ")


@dataclass(frozen=True)
class Words:
    model: Model
    every_digit_counts: bool = False
    """Rounding a value of the plan could cross a jump in its cost."""

    @property
    def header(self) -> Header:
        return self.model.file.model

    @property
    def objective(self) -> str:
        return NAMES.get(self.header.objective, self.header.objective)

    def unit_of(self, path: str | None) -> tuple[str, float]:
        """The unit in which people count the time at this path, and how many of it make one of the model's."""
        usage = usage_at(self.model, paths.split(path, self.model.document)) if path else None
        return (usage.unit, usage.per_time) if usage else (self.header.time_unit, 1.0)

    def time(self, value: float, digits: int = 3, error: float | None = None, path: str | None = None) -> str:
        unit, scale = self.unit_of(path)
        coarse = error and error > 10.0**-digits * value
        return (
            f"{rounded(value * scale, error and error * scale) if coarse else significant(value * scale, digits)} "
            f"{unit}"
        )

    def money(self, amount: float, digits: int = 3) -> str:
        return f"{significant(amount, digits)} {self.header.currency or ''}".strip()

    def is_just_before_failure(self, value: float) -> bool:
        """Whether rounding could lift this interval onto a life that ends on the dot."""
        return self.model.file.has_fixed_lives and is_just_below_round(value)

    def setting(self, path: str, value: object, error: float | None = None, digits: int = 4) -> str:
        """A value of the model, as advice."""
        if not isinstance(value, float):
            return "never" if value is None else str(value)
        stretch = clock_time_per_unit(self.model, paths.split(path, self.model.document))
        about = in_brackets(value, self.header.time_unit, stretch) if holds_time(path) else ""
        if not self.every_digit_counts and not self.is_just_before_failure(value):
            return self.time(value, digits, error, path) + about if holds_time(path) else rounded(value, error, digits)
        unit, scale = self.unit_of(path)
        value, near = float(f"{value * scale:.7g}"), float(f"{value * scale:.3g}")
        exactly = rounded(value, digits=7) + f" {unit}" * holds_time(path)
        is_far = value == near or abs(value - near) > 1e-3 * near
        if is_far or (shortest_digits(near) > 2 and shortest_digits(value) < 5):
            return exactly + about
        return f"{exactly} (just {'before' if value < near else 'after'} {significant(near)})"

    def decision(self, path: str, value: object) -> str:
        """Such as "seal: service every 279 d"."""
        name = decision_name(paths.split(path, self.model.document))
        return (
            f"{name.removesuffix(' every').removesuffix(' one visit in')} never"
            if value is None
            else f"{name} {self.setting(path, value)}"
        )

    def scale(self, figure: str) -> float:
        """What takes a figure to the unit in which it is said."""
        return 100 if figure in SHARES else 1 if figure == "lcc" else per_year(self.header.time_unit) or 1

    def amount(self, figure: str, value: float, error: float | None = None) -> str:
        scale = self.scale(figure)
        if figure in SHARES:
            return f"{with_error(scale * value, scale * error)} %" if error else percent(value, 4)
        return self._with_unit(figure, _number(scale * value, scale * (error or 0)), "%")

    def gain(self, gain: float, error: float | None = None) -> str:
        """Such as "saves 1,690 EUR a year"."""
        figure, scale = self.header.objective, self.scale(self.header.objective)
        amount = self._with_unit(figure, _number(scale * abs(gain), scale * (error or 0)), "percentage points")
        if figure == "total_cost":
            return f"saves {amount}" if gain >= 0 else f"costs {amount} more"
        if figure == "net" and scale != 1:  # Kovács's tables are per hour
            amount += f" ({self.money(abs(gain))} per {self.header.time_unit})"
        return f"{'raises' if (figure in MAXIMISED) == (gain >= 0) else 'lowers'} the {self.objective} by {amount}"

    def objective_amount(self, amount: float) -> str:
        """A difference in the objective, to two digits."""
        figure = self.header.objective
        return self._with_unit(figure, significant(amount * self.scale(figure), 2), "percentage points")

    def doubt_range(self, row: Row) -> str:
        """A sentence on the objective's range, after a full stop; empty without one."""
        if row.get("doubt_low") is None:
            return ""
        figure = self.header.objective
        low, high = (
            percent(row[end]).removesuffix(" %") if figure in SHARES else significant(row[end] * self.scale(figure))
            for end in ("doubt_low", "doubt_high")
        )
        return f". The records leave the {self.objective} open, from {low} to {self._with_unit(figure, high, '%')}"

    def _with_unit(self, figure: str, number: str, share: str) -> str:
        if figure in SHARES:
            return f"{number} {share}"
        unit, money = self.header.time_unit, f"{number} {self.header.currency or ''}".strip()
        return money if figure == "lcc" else f"{money} a year" if per_year(unit) else f"{money} per {unit}"


def _number(value: float, error: float) -> str:
    """To three digits, with the error only where it reaches them."""
    return with_error(value, error) if error > 0.003 * abs(value) else significant(value)
