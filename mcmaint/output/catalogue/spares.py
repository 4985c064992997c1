"""The tables of `spares`."""

from dataclasses import replace

from mcmaint.output.catalogue.shared import (
    BACKORDERS,
    FAILURES_PER_PERIOD,
    FIGURES,
    NAME,
    RISK,
    RUN_OUT,
    SHORTAGE,
    statistics,
)
from mcmaint.output.columns import Column, TableSpec
from mcmaint.output.columns import Quantity as Q

SPARES = {
    "spares": TableSpec(
        "Spares by risk",
        {
            "risk": RISK,
            "availability": replace(FIGURES["availability"], help="Of one unit, by the papers' rule"),
            "rnsp": Column("Paper's rule (RNSP)", "The required number of spare parts, by the papers' rule"),
            "rnsp_shortage_risk": replace(SHORTAGE, label="True risk at RNSP"),
            "spares": Column("Spares to buy", "The least stock that meets the risk"),
            "shortage_risk": replace(SHORTAGE, label="True risk"),
        }
        | FAILURES_PER_PERIOD,
    ),
    "states": TableSpec("Probability of each state", {"state": Column("State", "Of one unit")} | statistics(Q.PLAIN)),
    "failures": TableSpec(
        "Failures per period",
        {
            "risk": RISK,
            "mode": Column("Mode", "The way of failing"),
            "probability": Column("Probability", "Of being away for it", digits=4),
        }
        | FAILURES_PER_PERIOD,
    ),
    "inputs": TableSpec("Mean times as drawn", {"input": Column("Input", "A mean time")} | statistics(Q.TIME)),
    "sensitivity": TableSpec(
        "Sensitivity to a mean time that is 10 % longer",
        {
            "input": Column("Input", "A mean time"),
            "availability_change": Column("Availability change", "If it were 10 % longer", digits=2),
            "spares_change": Column("Spares change", "If it were 10 % longer"),
            "variance_share": Column("Variance share", "Its share of the doubt", Q.SHARE, 2),
        },
    ),
    "transient": TableSpec(
        "Probability of each state over time",
        {
            "time": Column("Time", "Since all units worked", Q.ELAPSED, 4),
            "state": Column("State", "Of one unit"),
            "probability": Column("Probability", "At the nominal rates"),
        },
    ),
    "items": TableSpec(
        "Stock of each part",
        {
            "name": NAME,
            "stock": Column("Stock", "To own: on the shelf or on order"),
            "value": Column("Value", "Its price times the stock", Q.MONEY, 7),
            "backorders": BACKORDERS,
            "shortage_risk": Column("Risk per demand", "The share of demands that find the shelf empty", Q.RISK, 2),
            "run_out_chance": replace(RUN_OUT, label="Chance of ever running out"),
        },
        most_rows=30,
        weight=lambda row, _: row["value"],
    ),
    "curve": TableSpec(
        "Backorders against money",
        {"budget": Column("Budget", "Spent in the best way", Q.MONEY, 7), "backorders": BACKORDERS},
        most_rows=11,
        is_thinned=True,
    ),
    "stock": TableSpec(
        "Risk by stock level",
        {
            "stock": Column("Stock", "Spares owned"),
            "shortage_risk": SHORTAGE,
            "mean_missing": Column("Mean missing", "Places that stand empty"),
        },
    ),
}
