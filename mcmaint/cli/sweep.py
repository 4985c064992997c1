from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Effort, ModelPath, PlantOverrides, Require, typed_values
from mcmaint.errors import InputError
from mcmaint.results import Result
from mcmaint.typed import ListReader


def command(
    model: ModelPath,
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    vary: Annotated[
        str | None, Option(metavar="PATH", help="The value to vary. Default: the preventive interval.")
    ] = None,
    values: Annotated[str | None, Option(metavar="A,B,C", help="The values to try. Default: it chooses.")] = None,
    span: Annotated[str | None, Option("--range", metavar="FROM:TO:STEP", help="The same, evenly spaced.")] = None,
    require: Require = None,
) -> None:
    """Find the best maintenance interval, or any other value.

    \b
    Example:
      mcmaint sweep press.toml --range 400:1000:50 --plot sweep.png
    """
    from mcmaint.search.sweep_values import range_values, swept_parameter
    from mcmaint.studies.sweep import sweep

    lists = ListReader()

    def study() -> Result:
        if values is not None and span is not None:
            raise InputError("--values: cannot be combined with --range; give one of them")
        loaded = overrides.load(model)
        unit, swept = loaded.file.model.time_unit, None
        if values is not None:
            swept = typed_values(lists, "--values", values, loaded)
        elif span is not None:
            ends = lists.with_units("--range", span.split(":"), unit, rising=False)
            swept = range_values(loaded, swept_parameter(loaded, vary), ":".join(ends))
        return sweep(loaded, vary=vary, values=swept, **effort.options(require))

    finish(delivery.run(study, "sweep optimum", lists=lists))
