import os
from pathlib import Path
from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, complain, finish
from mcmaint.cli.options import Effort, ModelPath, PlantOverrides, Require, typed_values
from mcmaint.errors import InputError
from mcmaint.files import check_writable, write_atomically, writing_to
from mcmaint.results import Result
from mcmaint.typed import ListReader


def command(
    model: ModelPath,
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    write: Annotated[Path | None, Option(metavar="FILE", help="Save the model with the best values.")] = None,
    intervals: Annotated[
        str | None, Option(metavar="A,B,C", help='The only intervals to choose from, such as "1 mo,3 mo,1 y".')
    ] = None,
    require: Require = None,
) -> None:
    """Find the best intervals, strategies, crews and stocks together.

    \b
    Example:
      mcmaint optimise plant.toml --require "availability>=0.97" --write best.toml
    """
    from mcmaint.studies.optimise import optimise

    lists = ListReader()

    def study() -> Result:
        loaded = overrides.load(model)
        offered = None if intervals is None else typed_values(lists, "--intervals", intervals, loaded)
        return optimise(loaded, intervals=offered, **effort.options(require))

    if write:
        check_writable(write)
        if any(os.path.realpath(path) == os.path.realpath(write) for _, path in delivery.files):
            raise InputError(f"--write: '{write}' is also named by --output or --plot; choose another name")
    onto_itself = write and write.exists() and Path(model).exists() and write.samefile(model)
    with writing_to([("--write", write)] if write and not onto_itself else []):
        result = delivery.run(study, "decisions plans", lists=lists)
    if write and (result.failures or result.meta["interrupted"]):
        complain("warning", f"{write} was not written, since the search did not end with a plan that is fit to use")
    elif write:
        from mcmaint.model.toml_text import relocated

        write_atomically(write, relocated(result.toml or "", Path(model).parent, write.parent).encode())
    if result.meta["interrupted"]:
        raise KeyboardInterrupt
    finish(result)
