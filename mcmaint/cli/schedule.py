import re
from dataclasses import asdict
from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Machines, ModelPath, Overrides, count_option, number_option
from mcmaint.results import Result


def command(
    model: ModelPath,
    overrides: Overrides,
    machines: Machines,
    delivery: Delivery,
    start: Annotated[str | None, Option(metavar="DATE", help="The first day. Default: the model's, or today.")] = None,
    horizon: Annotated[str, Option(metavar="TIME", help="How far to look ahead.")] = "1 y",
    level: Annotated[bool, Option("--level", help="Move jobs by whole weeks, so that no crew is overfilled.")] = False,
    tolerance: Annotated[
        float | None, number_option("--tolerance", "SHARE", "Of its interval, how far a job may move. Default: 20%.")
    ] = None,
    runs: Annotated[int | None, count_option("--runs", "Histories behind the budget. Default: it chooses.")] = None,
) -> None:
    """List the work that is due, with the workload and a budget by month.

    \b
    Example:
      mcmaint schedule planned.xlsx --level --output next-year.xlsx --output jobs.ics
    """
    from mcmaint.model.toml_text import parse_value
    from mcmaint.sheets.dates import as_text, read_date
    from mcmaint.studies.schedule import load_to_schedule, schedule

    def study() -> Result:
        order = "dmy" if re.fullmatch(r"\d\d?\.\d\d?\.\d{4}", start or "") else None
        day = as_text(read_date(start, order, "--start")) if start else None
        options = {"level": level, "tolerance": tolerance, "runs": runs, **asdict(machines)}
        return schedule(load_to_schedule(model, overrides.values(), day), horizon=parse_value(horizon), **options)

    finish(delivery.run(study, "due workload budget parts", more_kinds=(".ics",)))
