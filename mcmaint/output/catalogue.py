"""Every output table and column, declared once for the terminal, the report and the pictures."""

from dataclasses import replace

from mcmaint.output.columns import Column, TableSpec
from mcmaint.output.columns import Quantity as Q
from mcmaint.results import Row


def _is_all_or_nothing(row: Row) -> bool:
    return row["production"] == row["availability"]


_FIGURES = {
    "mean_up": Column("Mean run", "Uptime per stop of the system", Q.TIME),
    "mean_down": Column("Mean stop", "Downtime per stop of the system", Q.TIME),
    "availability": Column("Availability", "The share of time that the system is up", owns_up_to_unknown_error=True),
    "benefit": Column("Benefit A", "Earned while up", Q.MONEY_RATE),
    "cost": Column("Cost B", "All maintenance costs", Q.MONEY_RATE),
    "lost_benefit": Column("Lost C", "Not earned while down", Q.MONEY_RATE),
    "net": Column("Net A-B-C", "Kovács's objective, which counts downtime twice", Q.MONEY_RATE),
    "total_cost": Column("Total B+C", "Maintenance and lost production", Q.MONEY_RATE),
    "profit": Column("Profit A-B", "Earnings less maintenance", Q.MONEY_RATE),
    "lcc": Column("Life-cycle cost", "The total cost summed over time, and discounted", Q.MONEY),
    "downtime": Column("Downtime", "The share of time that the system is down", digits=4),
    "production": Column(
        "Production", "Output as a share of the demand", says_nothing=lambda row, _: _is_all_or_nothing(row)
    ),
    "full_output": Column(
        "Full output", "The share of time at which the demand is met", says_nothing=lambda r, _: _is_all_or_nothing(r)
    ),
    "stock_value": Column(
        "Stock value", "The price of all spares owned", Q.MONEY, says_nothing=lambda row, _: not row["stock_value"]
    ),
    "reliability": Column(
        "Reliability",
        "The chance of no system failure so far",
        says_nothing=lambda row, _: not row["reliability"],
    ),
    "doubt_low": Column(
        "Fit allows from", "The objective's lower 95 % bound, given the doubt about the lives", Q.OBJECTIVE, 3
    ),
    "doubt_high": Column("Fit allows to", "The objective's upper 95 % bound, given that doubt", Q.OBJECTIVE, 3),
    "doubt_cost": Column(
        "Better data is worth", "At most: what the plan loses against one chosen with the lives known", Q.OBJECTIVE, 2
    ),
    "failure_cost": Column("Failure cost", "The part of the total cost that is due to failures", Q.MONEY_RATE),
}
_GAIN = Column("Gain", "The improvement of the objective over the first plan", Q.OBJECTIVE, shows_error=True)
_NAME = Column("Name", "As in the model")
_GROUP = Column("Group", "The component or other group that was fitted")
_FAMILY = Column("Dist", "The family of distributions")
_RISK = Column("Risk", "The accepted share of failures that find the shelf empty", Q.RISK, 3)
_SHORTAGE = Column("Shortage risk", "The share of failures that find no spare on the shelf", Q.RISK, 2)
_RUN_OUT = Column("Chance to run out", "That at least one job in the period finds the shelf empty", Q.RISK, 2)
_FIT_LOW = Column("Fit allows from", "The shortest best interval among 95 % of the lives that fit", Q.TIME, 3)
_FIT_HIGH = Column("Fit allows to", "The longest best interval among 95 % of the lives that fit", Q.TIME, 3)
_CHANCE_BETTER = Column("Beats run to failure", "The chance of that, given the doubt about the lives", Q.CHANCE)
_STRATEGY = Column("Strategy", "The kind of planned work")
_SWEPT = Column("Value", "Of what is varied", Q.VARIED, is_advice=True)
_FAILURES_PER_PERIOD = {
    "failures": Column("Failures", "In one period, by the papers' rule"),
    "cost": Column("Cost", "Of those failures", Q.MONEY),
    "work": Column("Work hours", "For those failures"),
}


def _statistics(quantity: Q) -> dict[str, Column]:
    return {
        "nominal": Column("Nominal", "At the mean of every input", quantity),
        "mean": Column("Mean", "Of the draws", quantity),
        "sd": Column("SD", "The standard deviation of the draws", quantity, 3),
        "min": Column("Min", "The least draw", quantity),
        "max": Column("Max", "The greatest draw", quantity),
        "skewness": Column("Skewness", "0 for a normal law", digits=2),
        "normality_p": Column("Normal p", "Jarque and Bera's test; a small value rejects a normal law", digits=2),
    }


def _never_if_interval(row: Row) -> str:
    return "never" if row["parameter"].endswith("interval") else ""


def _sweep_columns(rows: list[Row]) -> str:
    middle = "mean_down? benefit? cost? lost_benefit?" if any(row["benefit"] for row in rows) else "availability?"
    return f"value mean_up? {middle} OBJECTIVE OBJECTIVE_exact"


_SIMULATE = {
    "summary": TableSpec(
        "Summary",
        {"method": Column("Method", "By simulation, or exact")}
        | {name: replace(column, shows_error=True) for name, column in _FIGURES.items()}
        | {
            f"lcc_p{share}": Column(label, f"{share} % of histories cost less", Q.MONEY, shows_error=True)
            for share, label in ((10, "  10th percentile"), (50, "  median"), (90, "  90th percentile"))
        },
        transposed=True,
    ),
    "tree": TableSpec(
        "Component tree",
        {
            "name": replace(_NAME, indented_by="level"),
            "availability": replace(_FIGURES["availability"], help="The share of time neither down nor stopped"),
            "failure_frequency": Column("Failures", "Its own, or its members'", Q.FREQUENCY),
            "planned_frequency": Column("Planned jobs", "Its own, or its members'", Q.FREQUENCY),
            "cost": _FIGURES["cost"],
            "downtime_share": Column("Downtime share", "Of the system's downtime, blamed on it", Q.SHARE, 2),
            "lost_benefit": _FIGURES["lost_benefit"],
            "stop_frequency": Column("Stops", "How often it stops working", Q.FREQUENCY),
            "mtbf": Column("MTBF", "Its working time per failure", Q.TIME, 3),
            "mttr": Column("MTTR", "Its downtime per failure, waits included", Q.TIME, 3),
            "kind": Column("Kind", "System, group, component, shutdown, package, crew or store"),
            "parent": Column("Parent", "The group that it belongs to"),
            "level": Column("Level", "Its depth in the tree"),
        },
        "name availability failure_frequency planned_frequency cost downtime_share",
        most_rows=40,
        is_worth_a_row=lambda row: bool(row["cost"]) or row["kind"] not in ("crew", "store"),
        weight=lambda row, rows: (row["downtime_share"] or 0) + row["cost"] / (rows[0]["cost"] or 1),
    ),
    "costs": TableSpec(
        "Costs by category",
        {
            "category": Column("Category", "The categories add up to the total cost"),
            "rate": Column("Rate", "Averaged over all time", Q.MONEY_RATE),
            "total": Column("Total", "Over the horizon", Q.MONEY),
            "lcc": Column("Discounted", "Today's value", Q.MONEY, says_nothing=lambda r, _: r["total"] == r["lcc"]),
        },
        is_worth_a_row=lambda row: bool(row["rate"]),
    ),
    "crews": TableSpec(
        "Crews",
        {
            "name": _NAME,
            "utilisation": Column("Utilisation", "Of the time on duty, that at work or on the way", Q.SHARE, 2),
            "mean_wait": Column("Mean wait", "In the queue for a worker", Q.TIME),
        },
    ),
    "stores": TableSpec(
        "Stores",
        {
            "name": _NAME,
            "shortage_risk": _SHORTAGE,
            "mean_stock": Column("Mean stock", "Parts on the shelf"),
            "planned_shortage_risk": Column("Planned shortage risk", "The same for planned jobs", Q.RISK, 2),
            "run_out_chance": _RUN_OUT,
        },
    ),
    "timeline": TableSpec(
        "Timeline",
        _FIGURES
        | {
            "time": Column("Time", "The end of the step", Q.TIME, 10),
            "lcc": replace(_FIGURES["lcc"], label="Life-cycle cost so far"),
        },
    ),
    "trace": TableSpec(
        "Trace",
        {
            "time": Column("Time", "Since the start", Q.TIME, 10),
            "name": _NAME,
            "event": Column("Event", "What happened"),
            "job": Column("Job", "The kind of job"),
            "system_up": Column("System up", "Just after the event"),
        },
        most_rows=200,
    ),
}

_DECIDE = {
    "sweep": TableSpec(
        "Sweep",
        _FIGURES
        | {
            "strategy": _STRATEGY,
            "value": replace(_SWEPT, if_empty=lambda row: "never" if row["strategy"] == "corrective" else ""),
            "gain": _GAIN,
        },
        _sweep_columns,
    ),
    "optimum": TableSpec(
        "Optimum",
        _FIGURES
        | {
            "strategy": replace(_STRATEGY, says_nothing=lambda _, meta: not meta["vary"].endswith("interval")),
            "value": _SWEPT,
            "low": Column("Low", "From here on, 95 % of the gain is kept", Q.VARIED, 4, as_precise_as="value"),
            "high": Column("High", "Up to here, that holds", Q.VARIED, 4, as_precise_as="value"),
            "gain": replace(_GAIN, label="Gain over run to failure"),
            "gain_over_current": replace(_GAIN, label="Gain over current"),
            "runs_off": Column("Runs off", "The way in which the objective only ever improves"),
            "fit_low": _FIT_LOW,
            "fit_high": _FIT_HIGH,
            "chance_better": _CHANCE_BETTER,
        },
        "strategy? value low high gain availability? OBJECTIVE? fit_low fit_high chance_better doubt_cost",
    ),
    "decisions": TableSpec(
        "Decisions",
        {
            "parameter": Column("Parameter", "Its path in the model"),
            "current": Column("Current", "As the model has it", Q.SETTING, if_empty=_never_if_interval),
            "best": Column("Best", "What to set", Q.SETTING, 4, is_advice=True, if_empty=_never_if_interval),
            "saving": Column("Saving", "Of this change alone, against the current plan", Q.OBJECTIVE, 3),
            "doubt_cost": _FIGURES["doubt_cost"],
            "fit_low": replace(_FIT_LOW, quantity=Q.SETTING),
            "fit_high": replace(
                _FIT_HIGH,
                quantity=Q.SETTING,
                if_empty=lambda row: "never" if row["fit_low"] else "",
                says_nothing=lambda row, _: row["fit_low"] is None,
            ),
        },
        "parameter current best saving fit_low fit_high doubt_cost?",
        most_rows=25,
        order=lambda row: -(row["saving"] or 0),
    ),
    "plans": TableSpec(
        "Plans",
        _FIGURES
        | {
            "plan": Column("Plan", "Its name"),
            "gain": _GAIN,
            "gain_low": Column("Gain from", "Its lower 95 % bound, given the doubt about the lives", Q.OBJECTIVE, 2),
            "gain_high": Column("Gain to", "Its upper 95 % bound, given that doubt", Q.OBJECTIVE, 2),
            "meets": Column("Meets", "Whether it meets the requirements"),
            "rank": Column("Rank", "1 is the best"),
            "behind_best": Column("Behind best", "What it loses against the best", Q.OBJECTIVE, shows_error=True),
            "told_apart": Column("Told apart", "From the best, by two paired standard errors"),
            "chance_better": _CHANCE_BETTER,
        },
        (
            "plan availability cost? OBJECTIVE gain gain_exact gain_low gain_high behind_best? meets chance_better "
            "doubt_cost?"
        ),
    ),
}

_SPARES = {
    "spares": TableSpec(
        "Spares by risk",
        {
            "risk": _RISK,
            "availability": replace(_FIGURES["availability"], help="Of one unit, by the papers' rule"),
            "rnsp": Column("Paper's rule (RNSP)", "The required number of spare parts, by the papers' rule"),
            "rnsp_shortage_risk": replace(_SHORTAGE, label="True risk at RNSP"),
            "spares": Column("Spares to buy", "The least stock that meets the risk"),
            "shortage_risk": replace(_SHORTAGE, label="True risk"),
        }
        | _FAILURES_PER_PERIOD,
    ),
    "states": TableSpec("Probability of each state", {"state": Column("State", "Of one unit")} | _statistics(Q.PLAIN)),
    "failures": TableSpec(
        "Failures per period",
        {
            "risk": _RISK,
            "mode": Column("Mode", "The way of failing"),
            "probability": Column("Probability", "Of being away for it", digits=4),
        }
        | _FAILURES_PER_PERIOD,
    ),
    "inputs": TableSpec("Mean times as drawn", {"input": Column("Input", "A mean time")} | _statistics(Q.TIME)),
    "sensitivity": TableSpec(
        "Sensitivity to a mean time that is 10 % longer",
        {
            "input": Column("Input", "A mean time"),
            "availability_change": Column("Availability change", "If it were 10 % longer", digits=2),
            "spares_change": Column("Spares change", "If it were 10 % longer"),
            "variance_share": Column("Variance share", "Its share of the doubt", Q.SHARE, 2),
        },
    ),
    "stock": TableSpec(
        "Risk by stock level",
        {
            "stock": Column("Stock", "Spares owned"),
            "shortage_risk": _SHORTAGE,
            "mean_missing": Column("Mean missing", "Places that stand empty"),
        },
    ),
}

_FIT = {
    "fits": TableSpec(
        "Fits, best first",
        {
            "group": _GROUP,
            "dist": _FAMILY,
            "status": Column("Status", "Why there is no fit", says_nothing=lambda row, _: row["status"] == "ok"),
            "failures": Column("Failures", "Lives that ended in failure"),
            "survivors": Column("Survivors", "Lives that did not"),
            "loglik": Column("Loglik", "The logarithm of the likelihood", Q.SCORE),
            "aicc": Column("AICc", "Akaike's criterion for small samples; less is better", Q.SCORE),
            "mean": Column("Mean", "The mean life", Q.TIME),
            "b10": Column("B10", "The age by which 10 % fail", Q.TIME, 3),
            "b10_low": Column("B10 low", "Its lower 95 % bound", Q.TIME, 3),
            "b10_high": Column("B10 high", "Its upper 95 % bound", Q.TIME, 3),
            "weight": Column("Weight", "Akaike's weight among the families", Q.SHARE, 2),
            "max_gap": Column("Max gap", "Between the fitted and the observed share failed", digits=2),
        },
        "group dist aicc weight? max_gap? mean b10 b10_low b10_high status",
    ),
    "parameters": TableSpec(
        "Parameters, with 95 % bounds",
        {
            "group": _GROUP,
            "dist": _FAMILY,
            "parameter": Column("Parameter", "Its key in a model file"),
            "value": Column("Value", "The estimate"),
            "low": Column("Low", "The lower bound; empty if the data set none", digits=4),
            "high": Column("High", "The upper bound; empty if the data set none", digits=4),
        },
    ),
    "lives": TableSpec(
        "Lives",
        {
            "time": Column("Time", "The age at failure, or the age reached", Q.TIME, 10),
            "status": Column("Status", "Failed or survived"),
            "count": Column("Count", "Equal lives", says_nothing=lambda row, _: row["count"] == 1),
            "time_from": Column("Time from", "It failed after this age", Q.TIME, 10),
            "time_to": Column("Time to", "It failed by this age", Q.TIME, 10),
            "entry": Column("Entry", "The age at which observation began", Q.TIME),
            "unit": Column("Unit", "Whose history it belongs to"),
            "load": Column("Load", "As a ratio to the usual one"),
            "fleet": Column("Fleet", "The number of places"),
            "group": _GROUP,
            "asset": Column("Asset", "Where the part was"),
            "start": Column("Start", "The day on which the life began"),
        },
        most_rows=0,
    ),
    "records": TableSpec(
        "What became of the log's rows",
        {
            "action": Column("Action", "What was done with them"),
            "rows": Column("Rows", "How many"),
            "reason": Column("Reason", "Why"),
        },
    ),
    "repairs": TableSpec(
        "Jobs in the log",
        {
            "group": _GROUP,
            "job": Column("Job", "Corrective or preventive"),
            "count": Column("Count", "Jobs of this kind"),
            "mean_duration": Column("Mean duration", "Of those that have one", Q.TIME),
            "mean_cost": Column("Mean cost", "Of those that have one"),
        },
    ),
}

_OTHERS = {
    "checks": TableSpec(
        "Checks",
        {
            "source": Column("Source", "The paper or model"),
            "table": Column("Table", "Where the figure stands"),
            "item": Column("Item", "The figure"),
            "published": Column("Published", "As printed", digits=10),
            "exact": Column("Exact", "By formula", digits=7),
            "simulated": Column("Simulated", "With its standard error", shows_error=True),
            "verdict": Column("Verdict", "ok, erratum or failed"),
            "note": Column("Note", "Why"),
        },
    ),
    "model": TableSpec("Model", {"line": Column("Line", "Its number"), "text": Column("Text", "Of the model file")}),
}

TABLES = _SIMULATE | _DECIDE | _SPARES | _FIT | _OTHERS
EXACT_DIGITS = 7


def column_of(table: str, name: str) -> Column:
    """The declaration of a column. One that ends in _exact is the column before that, by formula."""
    simulated = name.removesuffix("_exact")
    column = TABLES[table].columns[simulated]
    if simulated == name:
        return column
    label = f"Exact {column.label.lower()}" if column.quantity is Q.OBJECTIVE else "Exact"
    return Column(label, f"{column.help}, by formula", column.quantity, EXACT_DIGITS)
