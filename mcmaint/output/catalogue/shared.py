"""Columns that several tables have."""

import re

from mcmaint.output.columns import Column, Meta, uses_letters
from mcmaint.output.columns import Quantity as Q
from mcmaint.results import Row


def _is_all_or_nothing(row: Row) -> bool:
    return row["production"] == row["availability"]


FIGURES = {
    "mean_up": Column("Mean run", "Uptime per stop of the system", Q.TIME),
    "mean_down": Column("Mean stop", "Downtime per stop of the system", Q.TIME),
    "availability": Column(
        "Availability", "The share of time that the system is up", Q.PERCENT, owns_up_to_unknown_error=True
    ),
    "benefit": Column("Benefit", "Earned while up", Q.MONEY_RATE),
    "cost": Column("Maintenance cost", "All maintenance costs", Q.MONEY_RATE),
    "lost_benefit": Column("Lost production", "Not earned, and the costs of downtime", Q.MONEY_RATE),
    "net": Column("Net benefit", "Kovács's objective, which counts downtime twice", Q.MONEY_RATE),
    "total_cost": Column("Total cost", "Maintenance and lost production", Q.MONEY_RATE),
    "profit": Column("Profit", "Earnings less maintenance and the costs of downtime", Q.MONEY_RATE),
    "lcc": Column("Life-cycle cost", "The total cost summed over time, and discounted", Q.MONEY),
    "downtime": Column("Downtime", "The share of time that the system is down", Q.PERCENT, 4),
    "production": Column(
        "Production", "Output as a share of the demand", Q.PERCENT, says_nothing=lambda row, _: _is_all_or_nothing(row)
    ),
    "full_output": Column(
        "Full output",
        "The share of time at which the demand is met",
        Q.PERCENT,
        says_nothing=lambda r, _: _is_all_or_nothing(r),
    ),
    "stock_value": Column(
        "Stock value", "The price of all spares owned", Q.MONEY, says_nothing=lambda row, _: not row["stock_value"]
    ),
    "reliability": Column(
        "Reliability",
        "The chance of no system failure so far",
        Q.PERCENT,
        says_nothing=lambda row, _: not row["reliability"],
    ),
    "doubt_low": Column(
        "Fit allows from", "The objective's lower 95 % bound, given the doubt about the lives", Q.OBJECTIVE, 3
    ),
    "doubt_high": Column("Fit allows to", "The objective's upper 95 % bound, given that doubt", Q.OBJECTIVE, 3),
    "doubt_cost": Column(
        "Better data is worth", "At most: what the plan loses against one chosen with the lives known", Q.OBJECTIVE, 2
    ),
    "system_failures": Column("System failures", "The stops that failures cause", Q.FREQUENCY, 3),
    "failure_cost": Column("Failure cost", "The part of the total cost that is due to failures", Q.MONEY_RATE),
}
GAIN = Column("Gain", "The improvement of the objective over the first plan", Q.OBJECTIVE, shows_error=True)
NAME = Column("Name", "As in the model")
GROUP = Column("Group", "The component or other group that was fitted")
FAMILY = Column("Dist", "The family of distributions")
RISK = Column("Risk", "The accepted share of failures that find the shelf empty", Q.RISK, 3)
SHORTAGE = Column("Shortage risk", "The share of failures that find no spare on the shelf", Q.RISK, 2)
RUN_OUT = Column("Chance to run out", "That at least one job in the period finds the shelf empty", Q.RISK, 2)
BACKORDERS = Column("Backorders", "The mean number of demands that wait, or for a last buy go unmet", digits=3)
FIT_LOW = Column("Fit allows from", "The shortest best interval among 95 % of the lives that fit", Q.TIME, 3)
FIT_HIGH = Column("Fit allows to", "The longest best interval among 95 % of the lives that fit", Q.TIME, 3)
CHANCE_BETTER = Column("Beats run to failure", "The chance of that, given the doubt about the lives", Q.CHANCE)
PACKAGE = Column("Package", "Its name")
STRATEGY = Column("Strategy", "The kind of planned work")
SWEPT = Column("Value", "Of what is varied", Q.VARIED, is_advice=True)
FAILURES_PER_PERIOD = {
    "failures": Column("Failures", "In one period, by the papers' rule"),
    "cost": Column("Cost", "Of those failures", Q.MONEY),
    "work": Column("Work hours", "For those failures"),
}


def statistics(quantity: Q) -> dict[str, Column]:
    return {
        "nominal": Column("Nominal", "At the mean of every input", quantity),
        "mean": Column("Mean", "Of the draws", quantity),
        "sd": Column("SD", "The standard deviation of the draws", quantity, 3),
        "min": Column("Min", "The least draw", quantity),
        "max": Column("Max", "The greatest draw", quantity),
        "skewness": Column("Skewness", "0 for a normal law", digits=2),
        "normality_p": Column("Normal p", "Jarque and Bera's test; a small value rejects a normal law", digits=2),
    }


def never_if_interval(row: Row) -> str:
    return "never" if re.search(r"interval$|\.every\.", row["parameter"]) else ""


def sweep_columns(rows: list[Row], meta: Meta) -> str:
    earns = any(row["benefit"] for row in rows)
    if earns and uses_letters(meta):
        return "value mean_up? mean_down? benefit? cost? lost_benefit? OBJECTIVE OBJECTIVE_exact?"
    lost = "cost? lost_benefit?" if any(row["lost_benefit"] for row in rows) else ""
    return f"value availability production system_failures {lost} OBJECTIVE OBJECTIVE_exact?"
