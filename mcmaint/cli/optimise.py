import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, complain, finish
from mcmaint.cli.options import Effort, ModelPath, PlantOverrides, Require, typed_values
from mcmaint.errors import InputError
from mcmaint.files import TABLE_ENDINGS, check_writable, write_atomically, writing_to
from mcmaint.results import Result
from mcmaint.typed import ListReader

if TYPE_CHECKING:
    from mcmaint.model.model import Model


def command(
    model: ModelPath,
    overrides: PlantOverrides,
    effort: Effort,
    delivery: Delivery,
    write: Annotated[
        Path | None, Option(metavar="FILE", help="Save the model or register with the best values.")
    ] = None,
    intervals: Annotated[
        str | None, Option(metavar="A,B,C", help='The only intervals to choose from, such as "1 mo,3 mo,1 y".')
    ] = None,
    require: Require = None,
) -> None:
    """Find the best intervals, strategies, crews and stocks together.

    \b
    Examples:
      mcmaint optimise assets.xlsx --write planned.xlsx
      mcmaint optimise plant.toml --require "availability>=0.97" --write best.toml
    """
    from mcmaint.studies.optimise import optimise

    lists = ListReader()
    savers: list[Callable[[Result], bytes]] = []

    def study() -> Result:
        loaded = overrides.load(model)
        if write:
            savers.append(_saver(loaded, Path(model), write))
        offered = None if intervals is None else typed_values(lists, "--intervals", intervals, loaded)
        return optimise(loaded, intervals=offered, **effort.options(require))

    if write:
        check_writable(write)
        if any(os.path.realpath(path) == os.path.realpath(write) for _, path in delivery.files):
            raise InputError(f"--write: '{write}' is also named by --output or --plot; choose another name")
    # A model file may be rewritten in place. A register may not, since its copy keeps no formulas.
    onto_itself = write and write.suffix.lower() not in TABLE_ENDINGS and _is_same_file(Path(model), write)
    with writing_to([("--write", write)] if write and not onto_itself else []):
        result = delivery.run(study, "decisions plans packages visits", lists=lists)
    if write and (result.failures or result.meta["interrupted"]):
        complain("warning", f"{write} was not written, since the search did not end with a plan that is fit to use")
    elif write:
        write_atomically(write, savers[0](result))
    if result.meta["interrupted"]:
        raise KeyboardInterrupt
    finish(result)


def _is_same_file(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _saver(model: "Model", source: Path, target: Path) -> Callable[[Result], bytes]:
    """What makes the file's content. A file that cannot hold the plan is refused now, before the search."""
    suffix = target.suffix.lower()
    if suffix not in TABLE_ENDINGS:
        if model.source.register_name == model.source.name and _is_same_file(source, target):
            raise InputError(f"--write: '{target}' is an input, and would be overwritten; choose another name")
        from mcmaint.model.toml_text import relocated

        return lambda result: relocated(result.toml or "", source.parent, target.parent).encode()
    from mcmaint.model.parameters import decisions_of
    from mcmaint.register.saving import TABLE_SUFFIXES, copy_with

    if not model.source.register or suffix not in TABLE_SUFFIXES:
        kinds = ".xlsx, .csv or .toml" if model.source.register else ".toml, since the model has no register"
        raise InputError(f"--write: cannot save the plan as '{target}'; end the name with {kinds}")
    copy_with(model, {**model.overrides, **{each.parameter.path: "never" for each in decisions_of(model)}}, {}, suffix)

    def content(result: Result) -> bytes:
        rows = list(result["decisions"])
        best = {row["parameter"]: "never" if row["best"] is None else row["best"] for row in rows}
        is_money = model.file.model.objective in ("total_cost", "cost", "net", "profit")
        savings = {row["parameter"]: row.get("saving") for row in rows if is_money}
        if model.source.register_name != model.source.name:
            complain("warning", f"{target} is only the register; name it in {source.name}, whose own keys still win")
        return copy_with(model, {**model.overrides, **best}, savings, suffix)

    return content
