"""The tables of `simulate`, `sweep`, `compare` and `optimise`."""

from dataclasses import replace

from mcmaint.output.catalogue.shared import (
    CHANCE_BETTER,
    FIGURES,
    FIT_HIGH,
    FIT_LOW,
    GAIN,
    NAME,
    PACKAGE,
    RUN_OUT,
    SHORTAGE,
    STRATEGY,
    SWEPT,
    never_if_interval,
    sweep_columns,
)
from mcmaint.output.columns import Column, TableSpec
from mcmaint.output.columns import Quantity as Q
from mcmaint.output.rows import best_swept, copies_once, in_plain_categories, with_package_paths
from mcmaint.results import Row


def _is_best_plan(row: Row) -> bool:
    return bool(row.get("rank") == 1 if "rank" in row else row["plan"] == "best") and row.get("meets") is not False


SIMULATE = {
    "summary": TableSpec(
        "Summary",
        {"method": Column("Method", "By simulation, or exact")}
        | {name: replace(column, shows_error=True) for name, column in FIGURES.items()}
        | {
            f"lcc_p{share}": Column(label, f"{share} % of histories cost less", Q.MONEY, shows_error=True)
            for share, label in ((10, "  10th percentile"), (50, "  median"), (90, "  90th percentile"))
        },
        transposed=True,
    ),
    "tree": TableSpec(
        "Component tree",
        {
            "name": replace(NAME, indented_by="level"),
            "availability": replace(FIGURES["availability"], help="The share of time neither down nor stopped"),
            "failure_frequency": Column("Failures", "Its own, or its members'", Q.FREQUENCY),
            "planned_frequency": Column("Planned jobs", "Its own, or its members'", Q.FREQUENCY),
            "cost": FIGURES["cost"],
            "downtime_share": Column("Downtime share", "Of the system's downtime, blamed on it", Q.SHARE, 2),
            "lost_benefit": replace(FIGURES["lost_benefit"], says_nothing=lambda row, _: not row["lost_benefit"]),
            "stop_frequency": Column("Stops", "How often it stops working", Q.FREQUENCY),
            "mtbf": Column("MTBF", "Its working time per failure", Q.TIME, 3),
            "mttr": Column("MTTR", "Its downtime per failure, waits included", Q.TIME, 3),
            "kind": Column("Kind", "System, group, component, shutdown, package, crew or store"),
            "parent": Column("Parent", "The group that it belongs to"),
            "level": Column("Level", "Its depth in the tree"),
            "component": Column("Component", "The one that it is, or is a copy of"),
        },
        "name availability failure_frequency? mtbf mttr planned_frequency? cost lost_benefit downtime_share?",
        prepare=copies_once,
        most_rows=40,
        is_worth_a_row=lambda row: bool(row["cost"]) or row["kind"] not in ("crew", "store"),
        weight=lambda row, rows: (
            max(row["downtime_share"] or 0, (row["lost_benefit"] or 0) / (rows[0]["lost_benefit"] or 1))
            + row["cost"] / (rows[0]["cost"] or 1)
        ),
    ),
    "costs": TableSpec(
        "Costs by category",
        {
            "category": Column("Category", "The categories add up to the total cost", is_key=True),
            "rate": Column("Cost", "Averaged over all time", Q.MONEY_RATE),
            "total": Column("Total", "Over the horizon", Q.MONEY),
            "lcc": Column("Discounted", "Today's value", Q.MONEY, says_nothing=lambda r, _: r["total"] == r["lcc"]),
        },
        is_worth_a_row=lambda row: bool(row["rate"]),
        prepare=in_plain_categories,
    ),
    "job_costs": TableSpec(
        "Costs by kind of work",
        {
            "category": Column("Kind", "Standing costs are wages, contracts, holding and sensors", is_key=True),
            "rate": Column("Cost", "Averaged over all time", Q.MONEY_RATE),
        },
        is_worth_a_row=lambda row: bool(row["rate"]),
    ),
    "crews": TableSpec(
        "Crews",
        {
            "name": NAME,
            "utilisation": Column("Utilisation", "Of the time on duty, that at work or on the way", Q.SHARE, 2),
            "mean_wait": Column("Mean wait", "In the queue for a worker", Q.TIME),
        },
    ),
    "stores": TableSpec(
        "Stores",
        {
            "name": NAME,
            "shortage_risk": SHORTAGE,
            "mean_stock": Column("Mean stock", "Parts on the shelf"),
            "planned_shortage_risk": Column("Planned shortage risk", "The same for planned jobs", Q.RISK, 2),
            "run_out_chance": RUN_OUT,
        },
    ),
    "timeline": TableSpec(
        "Timeline",
        FIGURES
        | {
            "time": Column("Time", "The end of the step", Q.ELAPSED, 4),
            "lcc": replace(FIGURES["lcc"], label="Life-cycle cost so far"),
        },
        "time availability production cost total_cost lcc reliability",
    ),
    "trace": TableSpec(
        "Trace",
        {
            "time": Column("Time", "Since the start", Q.TIME, 10),
            "name": NAME,
            "event": Column("Event", "What happened"),
            "job": Column("Job", "The kind of job"),
            "system_up": Column("System up", "Just after the event"),
        },
        most_rows=200,
    ),
}

DECIDE = {
    "sweep": TableSpec(
        "Sweep",
        FIGURES
        | {
            "strategy": STRATEGY,
            "value": replace(SWEPT, if_empty=lambda row: "never" if row["strategy"] == "corrective" else ""),
            "gain": GAIN,
        },
        sweep_columns,
        best=best_swept,
    ),
    "optimum": TableSpec(
        "Optimum",
        FIGURES
        | {
            "strategy": replace(STRATEGY, says_nothing=lambda _, meta: not meta["vary"].endswith("interval")),
            "value": SWEPT,
            "low": Column("Low", "From here on, 95 % of the gain is kept", Q.VARIED, 4, as_precise_as="value"),
            "high": Column("High", "Up to here, that holds", Q.VARIED, 4, as_precise_as="value"),
            "gain": replace(GAIN, label="Gain over run to failure"),
            "gain_over_current": replace(GAIN, label="Gain over current"),
            "runs_off": Column("Runs off", "The way in which the objective only ever improves"),
            "fit_low": FIT_LOW,
            "fit_high": FIT_HIGH,
            "chance_better": CHANCE_BETTER,
        },
        "strategy? value low high gain availability? OBJECTIVE? fit_low fit_high chance_better doubt_cost",
        is_worth_a_row=lambda row: not row.get("runs_off"),
    ),
    "decisions": TableSpec(
        "Decisions",
        {
            "parameter": Column("Parameter", "Its path in the model"),
            "decision": Column("Decision", "The same in words"),
            "current": Column("Current", "As the model has it", Q.SETTING, if_empty=never_if_interval),
            "best": Column("Best", "What to set", Q.SETTING, 4, is_advice=True, if_empty=never_if_interval),
            "saving": Column(
                "Saving",
                "Of this change alone, against the current plan; one without an error is by the nearest formula",
                Q.OBJECTIVE,
                3,
                shows_error=True,
                is_partly_by_formula=True,
            ),
            "doubt_cost": FIGURES["doubt_cost"],
            "fit_low": replace(FIT_LOW, quantity=Q.SETTING),
            "fit_high": replace(
                FIT_HIGH,
                quantity=Q.SETTING,
                if_empty=lambda row: "never" if row["fit_low"] else "",
                says_nothing=lambda row, _: row["fit_low"] is None,
            ),
        },
        "decision current best saving fit_low fit_high doubt_cost?",
        most_rows=25,
        order=lambda row: -(row["saving"] or 0),
        note="Each saving is that of its change alone, so they need not add up to the gain. One without ± is by "
        "formula, and only an estimate where jobs wait.",
    ),
    "plans": TableSpec(
        "Plans",
        FIGURES
        | {
            "plan": Column("Plan", "Its name"),
            "gain": GAIN,
            "gain_low": Column("Gain from", "Its lower 95 % bound, given the doubt about the lives", Q.OBJECTIVE, 2),
            "gain_high": Column("Gain to", "Its upper 95 % bound, given that doubt", Q.OBJECTIVE, 2),
            "meets": Column("Meets", "Whether it meets the requirements"),
            "rank": Column("Rank", "1 is the best"),
            "behind_best": Column("Behind best", "What it loses against the best", Q.OBJECTIVE, shows_error=True),
            "told_apart": Column("Told apart", "From the best, by two paired standard errors"),
            "chance_better": CHANCE_BETTER,
        },
        (
            "plan availability production? cost? lost_benefit? OBJECTIVE gain gain_exact gain_low gain_high "
            "behind_best? meets chance_better "
            "doubt_cost?"
        ),
        best=lambda rows, _: next(filter(_is_best_plan, rows), None),
    ),
    "packages": TableSpec(
        "Packages",
        {
            "package": PACKAGE,
            "interval": Column("Visit every", "The base interval", Q.SETTING, 4, if_empty=lambda _: "never"),
            "tasks": Column("Tasks", "Members that are done at all"),
            "visit_frequency": Column("Visits", "Those that have a task", Q.FREQUENCY, 3),
            "bundling_saving": Column(
                "Bundling saves", "By formula, against each task at its own best interval and set-up", Q.OBJECTIVE, 3
            ),
        },
        prepare=with_package_paths,
    ),
    "visits": TableSpec(
        "Tasks by visit",
        {
            "package": replace(PACKAGE, says_nothing=lambda _, meta: meta.get("packages") == 1),
            "name": replace(NAME, label="Task"),
            "every": Column("Every", "It is done at the visits that this divides", if_empty=lambda _: "never"),
            "interval": Column("Interval", "What that comes to", Q.SETTING, 4),
        }
        | {f"visit_{n}": Column(str(n), f"Whether visit {n} takes it", Q.TICK) for n in range(1, 13)},
        most_rows=25,
        prepare=with_package_paths,
    ),
}
