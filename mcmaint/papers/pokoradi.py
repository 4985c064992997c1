"""The printed tables of two papers on one method.

L. Pokorádi, Availability assessment with Monte-Carlo simulation of maintenance process model: Tables 1 to 7.
L. Pokorádi and Cs. Fenyvesi, Tartalék alkatrészszám meghatározás szimulációs üzemeltetési rendszerelemzéssel:
Tables 1 to 4.
"""

import math
from collections.abc import Iterator

from scipy import special

from mcmaint.examples import example_path
from mcmaint.experiments.fleet_sample import round_up, sample_fleet
from mcmaint.experiments.workers import Workers
from mcmaint.loading import load
from mcmaint.papers.checks import ERRORS_ALLOWED, Erratum, agrees, check_row
from mcmaint.results import Row

OUR_DRAWS = 400_000
MODES, STATES = "ABCD", "WABCD"
MEANS = {"mtbf": "183627 162059 152800 179789", "turnaround": "1080.8 1081.1 167.13 1079.8"}
DEVIATIONS = {"mtbf": "2033 1881 1659 2198", "turnaround": "23.9 23.7 23.16 24.3"}
RATES = {"mtbf": "5.446e-6 6.171e-6 6.545e-6 5.562e-6", "turnaround": "9.252e-4 9.250e-4 5.983e-3 9.261e-4"}
NOMINAL = "9.8072e-1 5.7724e-3 6.5424e-3 1.0727e-3 5.8901e-3"
RECORDS = (23, 24, 25, 21)
DRAWN_INPUTS = {
    ("mtbf", "mean"): "183663 162129 152848 179820",
    ("mtbf", "min"): "179709 159714 149470 173679",
    ("mtbf", "max"): "187468 167897 155381 183656",
    ("mtbf", "sd"): "2035 1873 1618 2247",
    ("turnaround", "mean"): "1092.2 1081.8 161.86 1084.3",
    ("turnaround", "min"): "1062 1036.7 117.16 1043",
    ("turnaround", "max"): "1136.5 1142.9 196.94 1126.9",
    ("turnaround", "sd"): "19.4 25.1 22.43 25.5",
}
# (printed label, what the row really holds)
DRAWN_STATES = {
    ("mean", "mean"): "9.81e-1 5.77e-3 6.54e-3 1.07e-3 5.89e-3",
    ("min", "sd"): "2.91e-4 1.44e-4 1.59e-4 1.49e-4 1.51e-4",
    ("max", "min"): "9.80e-1 5.19e-3 6.00e-3 4.70e-4 5.39e-3",
    ("sd", "max"): "9.82e-1 6.30e-3 7.07e-3 1.51e-3 6.41e-3",
}
# By risk in per cent: availability and RNSP.
SPARES_5000 = {10: "0.9803 101", 5: "0.9802 101", 2: "0.9801 102", 1: "0.9800 102", 0.5: "0.9800 103"}
SPARES_5000 |= {0.2: "0.9799 103", 0.01: "0.9798 103"}
SPARES_20000 = {10: "0.9803 402", 5: "0.9802 404", 1: "0.9800 409", 0.1: "0.9799 411", 0.01: "0.9798 413"}
# By risk in per cent: the four probabilities in thousandths, then the four counts.
FAILURES = {
    50: "5.7724 6.5424 1.0727 5.8901 234 265 279 238",
    10: "5.959 6.748 1.265 6.086 241 273 329 246",
    5: "6.011 6.805 1.319 6.140 243 275 343 249",
    2: "6.070 6.871 1.380 6.202 246 278 359 251",
    1: "6.110 6.915 1.422 6.244 247 280 370 253",
    0.5: "6.145 6.953 1.457 6.281 249 281 379 254",
    0.2: "6.188 7.001 1.502 6.326 250 283 391 256",
    0.01: "6.219 7.036 1.535 6.359 252 285 400 257",
}
_WRONG_Z = "the 0.01 % figures use z = 3.1, which is 0.1 %; the right z is 3.719"
_Z_USED = float(special.ndtr(-3.1))
_WORDS = {"sd": "standard deviation", "min": "minimum", "max": "maximum"}


def pokoradi_checks(seed: int, workers: Workers) -> Iterator[Row]:
    english = _Recomputed("Pokorádi", "pokoradi-fleet", 10_000, seed, workers)
    yield from english.rates("1")
    yield from english.nominal("2")
    yield from english.inputs("3")
    yield from english.drawn_inputs("4")
    yield from english.drawn_states("5", STATES)
    yield english.nominal_rnsp("6")
    yield from english.spares("6", SPARES_5000, {})
    yield from english.failures("7")
    hungarian = _Recomputed("Pokorádi and Fenyvesi", "pokoradi-fenyvesi-fleet", 2000, seed, workers)
    yield from hungarian.rates("1")
    yield from hungarian.inputs("2")
    yield from hungarian.drawn_states("3", "W")
    yield from hungarian.spares("4", SPARES_20000, {1: 408, 0.1: 413})


class _Recomputed:
    def __init__(self, source: str, example: str, paper_draws: int, seed: int, workers: Workers) -> None:
        self._source, self._paper_draws = source, paper_draws
        self._drawn = sample_fleet(load(example_path(example)), OUR_DRAWS, seed, workers)
        self._inputs, self._states = self._drawn.sample.inputs, self._drawn.sample.states

    def _input_cells(self, kind: str, printed: str) -> Iterator[tuple[str, int, str]]:
        for place, (mode, cell) in enumerate(zip(MODES, printed.split(), strict=True)):
            yield f"{mode}.{kind}", 2 * place + (kind == "turnaround"), cell

    def _sampled(
        self, table: str, item: str, printed: str, ours: float, spread: float, erratum: Erratum | None = None
    ) -> Row:
        """`spread` over the root of the number of draws is the standard error."""
        matches = agrees(printed, ours, spread / math.sqrt(self._paper_draws))
        return check_row(
            (self._source, table, item), printed, matches, None, ours, spread / math.sqrt(OUR_DRAWS), erratum
        )

    def rates(self, table: str) -> Iterator[Row]:
        for kind, printed in RATES.items():
            for name, place, cell in self._input_cells(kind, printed):
                rate = 1 / self._inputs.nominal[place]
                yield check_row((self._source, table, f"1 / {name}"), cell, agrees(cell, rate), rate)

    def nominal(self, table: str) -> Iterator[Row]:
        for state, cell, exact in zip(STATES, NOMINAL.split(), self._states.nominal, strict=False):
            yield check_row((self._source, table, f"probability of {state}"), cell, agrees(cell, exact), exact)

    def inputs(self, table: str) -> Iterator[Row]:
        """These are the model's inputs: the check is that our draws reproduce them."""
        for statistic, rows, share in (("mean", MEANS, 1.0), ("sd", DEVIATIONS, 0.5)):
            for kind, printed in rows.items():
                for name, place, cell in self._input_cells(kind, printed):
                    ours, error = (
                        getattr(self._inputs, statistic)[place],
                        self._inputs.sd[place] * (share / OUR_DRAWS) ** 0.5,
                    )
                    yield check_row(
                        (self._source, table, f"{name}: {statistic}"),
                        cell,
                        agrees(cell, ours, error),
                        None,
                        ours,
                        error,
                    )

    def drawn_inputs(self, table: str) -> Iterator[Row]:
        loose = "compared loosely: the table's ranges are those of some 25 draws, not 10,000"
        narrow = "the range is narrower than 10,000 normal draws can give"
        for (kind, statistic), printed in DRAWN_INPUTS.items():
            for name, place, cell in self._input_cells(kind, printed):
                where, mean, sd = (
                    (self._source, table, f"{name}: {statistic}"),
                    self._inputs.mean[place],
                    self._inputs.sd[place],
                )
                if statistic in ("mean", "sd"):
                    ours, spread = (mean, sd) if statistic == "mean" else (sd, sd / math.sqrt(2))
                    matches = agrees(cell, ours, spread / math.sqrt(RECORDS[place // 2]))
                    yield check_row(where, cell, matches, None, ours, spread / math.sqrt(OUR_DRAWS), note=loose)
                else:
                    extreme, _ = self._statistic(statistic, mean, sd)
                    erratum = Erratum(narrow, 0.5 * sd < abs(float(cell) - mean) < abs(extreme - mean))
                    yield check_row(where, cell, False, None, extreme, sd * 3 / math.sqrt(OUR_DRAWS), erratum)

    def _statistic(self, name: str, mean: float, sd: float) -> tuple[float, float]:
        """What the paper's sample should show, and its standard error there."""
        draws = self._paper_draws
        if name in ("mean", "sd"):
            return (mean, sd / math.sqrt(draws)) if name == "mean" else (sd, sd / math.sqrt(2 * draws))
        reach = -float(special.ndtri(0.56 / draws))  # the mean extreme, by its Gumbel limit
        return mean + (reach if name == "max" else -reach) * sd, sd * math.pi / math.sqrt(6) / reach

    def drawn_states(self, table: str, states: str) -> Iterator[Row]:
        for (label, meant), printed in DRAWN_STATES.items():
            for place, (state, cell) in enumerate(zip(states, printed.split(), strict=False)):
                mean, sd = self._states.mean[place], self._states.sd[place]
                ours, error = self._statistic(label, mean, sd)
                reason = f"the labels are shifted: the {_WORDS.get(label)} row holds the {_WORDS.get(meant)}"
                erratum = Erratum(reason, agrees(cell, *self._statistic(meant, mean, sd)))
                matches = label == meant and agrees(cell, ours, error)
                our_error = sd * (1 if label in ("mean", "sd") else 3) / math.sqrt(OUR_DRAWS)
                where = (self._source, table, f"{state}: {label}")
                yield check_row(where, cell, matches, None, ours, our_error, None if label == meant else erratum)

    def nominal_rnsp(self, table: str) -> Row:
        down = self._states.nominal[-1]
        erratum = Erratum("96 is (1 − P)·N; Equation 5 gives 99", agrees("96", down * self._drawn.fleet.size))
        rnsp = round_up(self._drawn.units_away(down))
        return check_row((self._source, table, "nominal RNSP, in the text"), "96", rnsp == 96, rnsp, erratum=erratum)

    def _spread(self, sd: float, risk: float) -> float:
        return sd * math.sqrt(1 + float(special.ndtri(risk)) ** 2 / 2)

    def _rounds_up_to(self, printed: str, value: float, spread: float) -> bool:
        allowed = ERRORS_ALLOWED * spread / math.sqrt(self._paper_draws)
        return math.ceil(value - allowed) <= int(printed) <= math.ceil(value + allowed)

    def spares(self, table: str, rows: dict[float, str], misprinted: dict[float, int]) -> Iterator[Row]:
        drawn = self._drawn
        for per_cent, printed in rows.items():
            (availability, rnsp), risk = printed.split(), per_cent / 100
            down, as_used = drawn.down_at(risk), drawn.down_at(_Z_USED)
            spread, units = self._spread(self._states.sd[-1], risk), drawn.units_away(down)
            in_units = spread * drawn.fleet.size / (1 - down) ** 2
            errata: list[Erratum | None] = [None, None]
            if per_cent == 0.01:
                errata[0] = Erratum(_WRONG_Z, agrees(availability, 1 - as_used, spread / math.sqrt(self._paper_draws)))
                errata[1] = Erratum(_WRONG_Z, self._rounds_up_to(rnsp, drawn.units_away(as_used), in_units))
            elif per_cent in misprinted:
                right = misprinted[per_cent]
                errata[1] = Erratum(f"the paper's own rule gives {right}", abs(units - (right - 0.5)) < 0.7)
            yield self._sampled(table, f"risk {per_cent:g} %: availability", availability, 1 - down, spread, errata[0])
            matches = errata[1] is None and self._rounds_up_to(rnsp, units, in_units)
            where = (self._source, table, f"risk {per_cent:g} %: RNSP")
            yield check_row(where, rnsp, matches, None, round_up(units), erratum=errata[1])

    def failures(self, table: str) -> Iterator[Row]:
        drawn, factors = self._drawn, self._drawn.failures_per_probability()
        for per_cent, printed in FAILURES.items():
            cells, risk = printed.split(), per_cent / 100
            ours, as_used = drawn.failing_at(risk), drawn.failing_at(_Z_USED if per_cent == 0.01 else risk)
            for place, mode in enumerate(MODES):
                item, probability, count = f"risk {per_cent:g} %, {mode}", f"{cells[place]}e-3", cells[4 + place]
                spread = self._spread(self._states.sd[1 + place], risk)
                error = spread / math.sqrt(self._paper_draws)
                erratum = Erratum(_WRONG_Z, agrees(probability, as_used[place], error)) if per_cent == 0.01 else None
                yield self._sampled(table, f"{item}: probability", probability, ours[place], spread, erratum)
                reason, share = "rounded down or to nearest, not up as Equation 7 says", 1.0
                if mode == "C":
                    reason, share = "the counts for C lie about 0.7 % below Equation 7", 0.993
                explained = (
                    abs(int(count) - share * as_used[place] * factors[place])
                    < 1 + ERRORS_ALLOWED * error * factors[place]
                )
                erratum = Erratum(_WRONG_Z if per_cent == 0.01 else reason, explained)
                failures = round_up(ours[place] * factors[place])
                where = (self._source, table, f"{item}: failures")
                yield check_row(where, count, failures == int(count), None, failures, erratum=erratum)
