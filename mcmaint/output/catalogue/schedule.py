"""The tables of `schedule`."""

from mcmaint.output.catalogue.shared import (
    NAME,
    PACKAGE,
)
from mcmaint.output.columns import Column, TableSpec
from mcmaint.output.columns import Quantity as Q

SCHEDULE = {
    "due": TableSpec(
        "Work that is due next",
        {
            "date": Column("Date", "On which it starts, if nothing fails", Q.DATE),
            "time": Column("Time", "Since the start", Q.TIME),
            "name": NAME,
            "asset": Column(
                "Asset",
                "The topmost group that it is in",
                says_nothing=lambda row, _: row["name"].startswith(row["asset"] or ""),
            ),
            "job": Column("Job", "preventive, inspection, shutdown or setup"),
            "package": PACKAGE,
            "crew": Column("Crew", "Who does it"),
            "duration": Column("Duration", "On average", Q.WORK_TIME, 3),
            "cost": Column("Cost", "Of the job, its labour included", Q.MONEY, 3),
            "overdue": Column("Overdue", "At the start", Q.DAYS, 2, says_nothing=lambda row, _: not row["overdue"]),
            "moved": Column(
                "Moved", "By levelling; later is above 0", Q.DAYS, says_nothing=lambda r, _: not r["moved"]
            ),
            "chance_failed": Column("Chance to fail first", "Since the start, or its previous job", Q.SHARE, 2),
        },
        "date asset name job? package? crew? duration? cost overdue moved chance_failed",
        most_rows=20,
    ),
    "workload": TableSpec(
        "Workload",
        {
            "week": Column("Week", "Its Monday", Q.DATE),
            "crew": Column("Crew", "Who does the work", if_empty=lambda _: "(none)"),
            "planned_hours": Column("Planned", "Of the jobs that start in that week", Q.HOURS, 3),
            "corrective_hours": Column("Corrective", "Expected, on average over the period", Q.HOURS, 2),
            "capacity_hours": Column("On duty", "Its size times its hours", Q.HOURS, 4),
        },
        most_rows=8,
    ),
    "budget": TableSpec(
        "Budget",
        {
            "period": Column("Month", "Or the total"),
            "planned": Column("Planned", "Preventive and predictive jobs, shutdowns and set-ups", Q.MONEY),
            "corrective": Column("Corrective", "Repairs", Q.MONEY),
            "standing": Column(
                "Standing",
                "Wages, contracts, holding and sensors",
                Q.MONEY,
                says_nothing=lambda r, _: not r["standing"],
            ),
            "total": Column("Total", "The maintenance spend to expect", Q.MONEY),
            "total_p10": Column("10 % stay below", "The 10th percentile of the total", Q.MONEY, 3),
            "total_p90": Column("90 % stay below", "The 90th percentile of the total", Q.MONEY, 3),
            "lost_production": Column(
                "Lost production", "Beside the total", Q.MONEY, says_nothing=lambda r, _: not r["lost_production"]
            ),
        },
    ),
    "parts": TableSpec(
        "Parts to expect",
        {
            "store": Column("Store", "Its name"),
            "used": Column("Used", "On average, within the period"),
            "used_p90": Column("90 % use at most", "The 90th percentile"),
        },
        most_rows=20,
    ),
}
