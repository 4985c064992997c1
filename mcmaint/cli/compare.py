from typing import Annotated

from typer import Argument

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Effort, PlantOverrides, Require


def command(
    models: Annotated[list[str], Argument(metavar="MODEL...", help="Model files; the first is the base.")],
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    require: Require = None,
) -> None:
    """Rank a model's plans, or several models.

    \b
    Example:
      mcmaint compare plant.toml --precision 0.005
    """
    from mcmaint.studies.compare import compare

    finish(delivery.run(lambda: compare(*map(overrides.load, models), **effort.options(require)), "plans"))
