"""Z. Kovács, Karbantartási stratégiák Monte Carlo optimalizálása: Tables 1 to 4, as printed."""

import math
from collections.abc import Iterator

from mcmaint.examples import example_path
from mcmaint.experiments.experiment import Experiment
from mcmaint.experiments.plan_figures import exact_columns
from mcmaint.experiments.settings import Settings
from mcmaint.experiments.study import Study
from mcmaint.experiments.workers import Workers
from mcmaint.loading import load
from mcmaint.papers.checks import Erratum, agrees, check_row
from mcmaint.renewal.element import policy_of
from mcmaint.renewal.exact import exact_totals
from mcmaint.renewal.optimum import best_interval
from mcmaint.results import Row, Table

SOURCE = "Kovács"
PAPER_CYCLES = 1_000_000
COLUMNS = ("mean_up", "mean_down", "benefit", "cost", "lost_benefit", "net")

# A row starts with its interval. "inf" is the paper's analytic row, and "1e6" its simulation of running to failure.
TABLE_1 = """
inf  800.000 25.0000 193.9394 0.666667 6.060606 187.2121
1e6  800.024 24.9985 193.9399 0.666613 6.06008  187.2132
"""
TABLE_2 = f"""{TABLE_1.strip()}
400  399.994 20.0002 190.476  1.07145  9.52405  179.8805
500  499.808 20.0265 192.295  0.866681 7.70494  183.723379
550  549.266 20.0896 192.943  0.793517 7.05698  185.092503
600  597.708 20.2394 193.4495 0.735967 6.55054  186.162993
650  643.977 20.5324 193.8203 0.693215 6.17972  186.947365
700  686.366 21.0197 194.0571 0.667976 5.9493   187.439824
750  722.895 21.6994 194.1715 0.650002 5.82851  187.692988
800  751.953 22.4975 194.1901 0.645554 5.80992  187.734626
850  772.912 23.2937 194.1488 0.647915 5.85117  187.649715
900  786.402 23.974  194.0832 0.653376 5.91676  187.513064
1000 797.749 24.7605 193.9793 0.662861 6.02072  187.295719
2000 800.024 24.9985 193.9399 0.666613 6.06008  187.213207
"""
# The mean stop, simulated and analytic.
TABLE_3 = """
400  20.0002 20.0021453
500  20.0265 20.03104833
550  20.0896 20.09305213
600  20.2394 20.23895176
650  20.5324 20.52824887
700  21.0197 21.0116419
750  21.6994 21.6923056
800  22.4975 22.5000000
850  23.2937 23.3076944
900  23.974  23.9883581
1000 24.7605 24.76104824
2000 24.9985 25.0000000
"""
TABLE_4 = """
inf 33.052  10.0000 153.54495 4.180955 46.455054 102.9089375
1e6 33.1218 9.99814 153.6263  4.17367  46.3737   103.07893
20  18.393  6.94623 145.1742  5.29481  54.8258   85.05359
25  21.9311 7.39823 149.5525  4.80644  50.4475   94.29856
30  24.8879 7.86968 151.952   4.51942  48.048    99.38458
35  27.2608 8.32671 153.2043  4.35267  46.7957   102.05593
40  29.0871 8.74031 153.7889  4.25891  46.2111   103.31889
45  30.4342 9.09096 153.9992  4.20907  46.0008   103.78933
50  31.3877 9.36913 154.0261  4.18413  45.9739   103.86807
60  32.4595 9.73208 153.8673  4.171    46.1327   103.5636
70  32.8804 9.9036  153.7043  4.17337  46.2957   103.23523
80  33.0196 9.97096 153.6163  4.17662  46.3838   103.05588
100 33.067  9.99683 153.572   4.17874  46.428    102.96526
200 33.0714 9.99803 153.5725  4.17862  46.4275   102.96638
"""

_ROW_700 = "misprint: the row's own mean run and stop give B = 0.6650 and C = 5.9430; its net follows the misprints"
_THIN_TAIL = "the paper's sample has too few failures this far out in the normal tail, so its mean run is too long"
_SAME_POLICY = "the same policy as the analytic row; the gap is the paper's own sampling error"
# (table, interval, column): the right value, found independently by quadrature, and the reason.
ERRATA = {
    ("2", "700", "cost"): ("0.664720", _ROW_700),
    ("2", "700", "lost_benefit"): ("5.9404", _ROW_700),
    ("2", "700", "net"): ("187.45448", _ROW_700),
    ("2", "400", "mean_up"): ("399.987", _THIN_TAIL),
    ("2", "500", "mean_up"): ("499.760", _THIN_TAIL),
    ("2", "550", "mean_up"): ("549.187", _THIN_TAIL),
    ("2", "600", "mean_up"): ("597.621", _THIN_TAIL),
    ("4", "1e6", "mean_up"): ("33.052", _SAME_POLICY),
    ("4", "1e6", "benefit"): ("153.54495", _SAME_POLICY),
    ("4", "1e6", "cost"): ("4.180955", _SAME_POLICY),
    ("4", "1e6", "lost_benefit"): ("46.455054", _SAME_POLICY),
    ("4", "1e6", "net"): ("102.90894", _SAME_POLICY),
}


def kovacs_checks(settings: Settings, workers: Workers) -> Iterator[Row]:
    element_2 = _Recomputed("kovacs-element-2", TABLE_2, settings, workers)
    yield from element_2.table("1", TABLE_1)
    yield from element_2.table("2", TABLE_2)
    yield element_2.optimum(
        "2", "650", "785.29", "the text puts the best interval near 650 h, but its table peaks at 800 h"
    )
    for interval, simulated, analytic in _rows(TABLE_3):
        yield element_2.cell("3", interval, "mean_down", simulated, sampled=True, label="simulated")
        yield element_2.cell("3", interval, "mean_down", analytic, sampled=False, label="analytic")
    element_1 = _Recomputed("kovacs-element-1", TABLE_4, settings, workers)
    yield from element_1.table("4", TABLE_4)
    yield element_1.optimum("4", "50", "48.69", "the text suspects the peak near 50 h to be noise; it is real")


def _rows(table: str) -> list[list[str]]:
    return [line.split() for line in table.strip().splitlines()]


class _Recomputed:
    def __init__(self, example: str, table: str, settings: Settings, workers: Workers) -> None:
        model = load(example_path(example))
        self._element, _ = policy_of(model)
        intervals = [row[0] for row in _rows(table)]
        policies = [(self._element, float(interval)) for interval in intervals]
        study = Study(model, settings, workers)
        if study.uses_renewal([model]):
            experiment: Experiment = study.measure_cycles(policies)
            cycles = [float(experiment.size)] * len(policies)
        else:
            path = f"components.{model.structure.parts[0]}.preventive.interval"
            experiment = study.measure([model.with_values({path: interval}) for _, interval in policies])
            cycles = experiment.totals().stops.sum(axis=1).tolist()
        columns = experiment.figures() | exact_columns(exact_totals(policies)) | {"cycles": cycles}
        self._figures = dict(zip(intervals, Table(columns), strict=True))

    def table(self, number: str, table: str) -> Iterator[Row]:
        for interval, *cells in _rows(table):
            for column, printed in zip(COLUMNS, cells, strict=True):
                yield self.cell(number, interval, column, printed, sampled=interval != "inf", label=column)

    def cell(self, number: str, interval: str, column: str, printed: str, sampled: bool, label: str) -> Row:
        ours = self._figures[interval]
        exact, error = ours[f"{column}_exact"], ours[f"{column}_se"]
        paper_error = error * math.sqrt(ours["cycles"] / PAPER_CYCLES) if sampled else 0.0
        right, reason = ERRATA.get((number, interval, column), (None, ""))
        erratum = Erratum(reason, agrees(right, exact)) if right else None
        row = {"inf": "analytic", "1e6": "1000000 h"}.get(interval, f"{interval} h")
        matches = erratum is None and agrees(printed, exact, paper_error)
        return check_row((SOURCE, number, f"{row}: {label}"), printed, matches, exact, ours[column], error, erratum)

    def optimum(self, number: str, printed: str, right: str, reason: str) -> Row:
        best = best_interval(self._element, "net")
        return check_row(
            (SOURCE, number, "best interval"), printed, False, best, erratum=Erratum(reason, agrees(right, best))
        )
