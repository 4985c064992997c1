from pathlib import Path
from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, complain, finish
from mcmaint.cli.options import Effort, ModelPath, PlantOverrides, Require
from mcmaint.files import check_writable, write_atomically


def command(
    model: ModelPath,
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    write: Annotated[Path | None, Option(metavar="FILE", help="Save the model with the best values.")] = None,
    require: Require = None,
) -> None:
    """Find the best intervals, strategies, crews and stocks together.

    \b
    Example:
      mcmaint optimise plant.toml --require "availability>=0.97" --write best.toml
    """
    from mcmaint.studies.optimise import optimise

    if write:
        check_writable(write)
    result = delivery.run(lambda: optimise(overrides.load(model), **effort.options(require)), "decisions plans", model)
    if write and (result.failures or result.meta["interrupted"]):
        complain("warning", f"{write} was not written, since the search did not end with a plan that is fit to use")
    elif write:
        from mcmaint.model.toml_text import relocated

        write_atomically(write, relocated(result.toml or "", Path(model).parent, write.parent).encode())
    if result.meta["interrupted"]:
        raise KeyboardInterrupt
    finish(result)
