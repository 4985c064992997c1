"""The tables of `fit`."""

from mcmaint.output.catalogue.shared import (
    FAMILY,
    GROUP,
)
from mcmaint.output.columns import Column, TableSpec
from mcmaint.output.columns import Quantity as Q

FIT = {
    "fits": TableSpec(
        "Fits, best first",
        {
            "group": GROUP,
            "dist": FAMILY,
            "status": Column("Status", "Why there is no fit", says_nothing=lambda row, _: row["status"] == "ok"),
            "failures": Column("Failures", "Lives that ended in failure"),
            "survivors": Column("Survivors", "Lives that did not"),
            "loglik": Column("Loglik", "The logarithm of the likelihood", Q.SCORE),
            "aicc": Column("AICc", "Akaike's criterion for small samples; less is better", Q.SCORE),
            "mean": Column("MTBF", "The mean life", Q.TIME),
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
            "group": GROUP,
            "dist": FAMILY,
            "parameter": Column("Parameter", "Its key in a model file"),
            "value": Column("Value", "The estimate"),
            "low": Column("Low", "The lower bound; empty if the data set none", digits=4),
            "high": Column("High", "The upper bound; empty if the data set none", digits=4),
        },
        is_mixed=True,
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
            "group": GROUP,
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
            "group": GROUP,
            "job": Column("Job", "Corrective or preventive"),
            "count": Column("Count", "Jobs of this kind"),
            "mean_duration": Column("Mean duration", "Of those that have one", Q.TIME),
            "mean_cost": Column("Mean cost", "Of those that have one"),
        },
    ),
}
