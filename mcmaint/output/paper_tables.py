"""Results in the order and orientation of the papers' own tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mcmaint.digits import percent, rounded
from mcmaint.output.views import ShownColumn, View, printable, view_of
from mcmaint.results import Result, Row, Table, table_of
from mcmaint.units import readable_time

_KINDS = {
    "mtbf": ("MTBF", "Failure rate λ"),
    "turnaround": ("Turnaround MRTT", "Turnaround rate μ"),
    "mean_time": ("Mean time", "Rate"),
}
_STATISTICS = {"min": "  minimum", "max": "  maximum", "sd": "  standard deviation"}
_KOVACS = "mean_up mean_down benefit cost lost_benefit net"
Line = tuple[str, Sequence[str]]


def _grid(title: str, corner: str, headings: Sequence[str], lines: Sequence[Line], note: str = "") -> View:
    lines = [line for line in lines if any(line[1])]
    columns = [ShownColumn(corner, "", [printable(label) for label, _ in lines], False)]
    for place, heading in enumerate(headings):
        columns.append(ShownColumn(printable(heading), "", [cells[place] for _, cells in lines], True))
    return View(title, columns, note=note)


def _times(rows: Sequence[Row], key: str) -> list[str]:
    return ["" if row[key] is None else rounded(row[key], digits=6 if key != "sd" else 4) for row in rows]


def _powers(values: Sequence[float], digits: int) -> list[str]:
    return [f"{value:.{digits - 1}e}".replace("e-0", "e-").replace("e+0", "e") if value else "0" for value in values]


def pokoradi_views(result: Result) -> Iterator[View]:
    """Tables 1 to 7 of "Availability assessment with Monte-Carlo simulation of maintenance process model"."""
    unit, arrows, states = result.meta["time_unit"], list(result._series["arrows"]), list(result["states"])
    by_kind = {kind: [row for row in arrows if row["kind"] == kind] for kind in _KINDS}
    by_kind = {kind: rows for kind, rows in by_kind.items() if rows}
    modes, corner = list(dict.fromkeys(row["mode"] for row in arrows)), "Failure" if "mtbf" in by_kind else "Transition"
    nominal: list[Line] = []
    measured: list[Line] = []
    drawn: list[Line] = []
    draws = {row["input"]: row for row in result["inputs"]}
    for kind, rows in by_kind.items():
        (time, rate), own = _KINDS[kind], [draws[row["input"]] for row in rows]
        mean = (f"{time} ({unit})", _times(rows, "mean"))
        nominal += [mean, (f"{rate} (1/{unit})", _powers([1 / row["mean"] for row in rows], 4))]
        measured += [mean, ("  number of samples", _times(rows, "samples"))]
        measured += [(label, _times(rows, key)) for key, label in _STATISTICS.items()]
        drawn += [(mean[0], _times(own, "mean")), *((label, _times(own, key)) for key, label in _STATISTICS.items())]
    names = [row["state"] for row in states]
    yield _grid("Table 1. Nominal data", corner, modes, nominal)
    yield _grid(
        "Table 2. Nominal results", "State", names, [("Probability P", _powers([row["nominal"] for row in states], 5))]
    )
    yield _grid("Table 3. The maintenance data", corner, modes, measured)
    yield _grid("Table 4. The mean times as drawn", corner, modes, drawn)
    labels = {"mean": "Mean", "min": "Minimum", "max": "Maximum", "sd": "Standard deviation"}
    lines = [(label, _powers([row[key] for row in states], 3)) for key, label in labels.items()]
    yield _grid("Table 5. The probabilities of the states as drawn", "State", names, lines)
    yield _spares_by_rule(list(result["spares"]))
    yield _failures(result)


def _spares_by_rule(rows: list[Row]) -> View:
    def cells(row: Row) -> list[str]:
        if row["rnsp"] is None:
            return ["-", "-"]
        return [
            f"{row['availability']:.4f}" if row["availability"] < 0.999 else rounded(row["availability"]),
            f"{row['rnsp']:,}",
        ]

    lines = [(percent(row["risk"]), cells(row)) for row in rows]
    note = "R is doubt about the mean number of units away. It is not the risk of an empty shelf, which follows below."
    return _grid("Table 6. Spare parts by the paper's rule", "Uncertainty R", ["Availability P", "RNSP"], lines, note)


def _failures(result: Result) -> View:
    period, unit, rows = result.meta["period"], result.meta["time_unit"], list(result["failures"])
    modes, risks = (list(dict.fromkeys(row[key] for row in rows)) for key in ("mode", "risk"))
    cells = {(row["mode"], row["risk"]): row for row in rows}
    columns = [ShownColumn("Failure", "", list(map(printable, modes)), False)]
    expected = result._series["expected"]
    for heading, own in [
        ("R = 50 %", list(expected)),
        *((f"R = {percent(r)}", [cells[m, r] for m in modes]) for r in risks),
    ]:
        texts = [
            "" if row["failures"] is None else f"{_powers([row['probability']], 4)[0]} {row['failures']:>5,}"
            for row in own
        ]
        columns.append(ShownColumn(heading, "P   NoF", texts, True))
    return View(f"Table 7. Number of failures in {readable_time(period, unit) or f'{period:g} {unit}'}", columns)


def transient_view(result: Result) -> View:
    """With the states as columns."""
    table = result["transient"]
    states = list(dict.fromkeys(table.column("state")))
    chances = table.column("probability")
    times = view_of(
        "transient", Table({"time": table.column("time")[:: len(states)]}), result.meta | {"horizon": table[-1]["time"]}
    )
    columns = [
        ShownColumn(printable(name), "", _powers(chances[place :: len(states)], 5), True)
        for place, name in enumerate(states)
    ]
    return replace(times, columns=[*times.columns, *columns])


def kovacs_summary(result: Result) -> View:
    """Table 1 of his paper: the analytic row above the simulated one."""
    rows = [row | {"plan": "Analytic" if row["method"] == "exact" else "Simulation"} for row in result["summary"]]
    return _as_printed(rows[::-1], "plan", "Analytic and simulated results (Kovács's Table 1)", result)


def kovacs_sweep(result: Result) -> Iterator[View]:
    """His Table 2, whose first row is running to failure by formula, and his Table 3."""
    rows = list(result["sweep"])
    analytic = {key: rows[0][f"{key}_exact"] for key in _KOVACS.split()}
    marked = view_of("sweep", result["sweep"], result.meta, shown="value")
    view = _as_printed([analytic | {"plan": "analytic"}, *rows], None, "Sweep (Kovács's Table 2)", result)
    intervals = replace(marked.columns[0], cells=["never, analytic", *marked.columns[0].cells], values=[])
    best = None if marked.best_row is None else marked.best_row + 1
    yield replace(view, columns=[intervals, *view.columns], best_row=best)
    stops = view_of("sweep", table_of(rows[1:]), result.meta, shown="value mean_down mean_down_exact", best=None)
    headings = (stops.columns[0].name, "Simulated", "Analytic")
    columns = [replace(column, name=name) for column, name in zip(stops.columns, headings, strict=False)]
    yield View("Mean stop (Kovács's Table 3)", columns)


def _as_printed(rows: list[Row], first: str | None, title: str, result: Result) -> View:
    figures = table_of({key: row.get(key) for key in _KOVACS.split()} for row in rows)
    view = view_of("sweep", figures, result.meta | {"one_component": True}, shown=_KOVACS, best=None, title=title)
    names = [ShownColumn("", "", [row[first] for row in rows], False)] if first else []
    return replace(view, columns=[*names, *view.columns], name="")
