from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Effort, ModelPath, PlantOverrides, Require


def command(
    model: ModelPath,
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    trace: Annotated[bool, Option("--trace", help="List one history, event by event.")] = False,
    require: Require = None,
) -> None:
    """Show what a plan costs, and which parts cause it.

    \b
    Example:
      mcmaint simulate plant.toml --horizon "10 y" --output report.html
    """
    from mcmaint.studies.simulate import simulate

    trace = trace or str(delivery.table).lower() == "trace"
    tables = "summary tree costs crews stores timeline trace job_costs"
    finish(delivery.run(lambda: simulate(overrides.load(model), trace=trace, **effort.options(require)), tables))
