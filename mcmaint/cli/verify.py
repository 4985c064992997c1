from typing import Annotated

from typer import Argument

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Effort, PlantOverrides
from mcmaint.errors import InputError


def command(
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    model: Annotated[str | None, Argument(metavar="[MODEL]", help="Check this model instead of the papers.")] = None,
) -> None:
    """Check the papers' tables, or a model against its formula.

    \b
    Example:
      mcmaint verify --format csv
    """
    from mcmaint.studies.verify import verify

    if model is None and overrides.values():
        raise InputError("--set, --horizon and --objective change a model; name one, or drop them")
    finish(delivery.run(lambda: verify(overrides.load(model) if model else None, **effort.options()), "checks"))
