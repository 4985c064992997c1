"""Options that several commands share, in groups."""

import dataclasses
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from mcmaint.errors import InputError
from mcmaint.experiments.settings import DEFAULT_SEED, RunOptions
from mcmaint.typed import ListReader, read_count, read_number

if TYPE_CHECKING:
    from mcmaint.model.model import Model

ModelPath = Annotated[
    str, Argument(metavar="MODEL", help="A TOML model file, an asset register, or - for standard input.")
]
Require = Annotated[
    list[str] | None,
    Option("--require", metavar="TEST", help='Exit 1 unless this holds, such as "availability>=0.97". Repeatable.'),
]


def count_option(flag: str, help: str) -> Any:
    """An option that takes a whole number such as 10000, 1e4 or 10k."""
    return Option(flag, metavar="N", help=help, parser=_parser(read_count, flag))


def number_option(flag: str, metavar: str, help: str) -> Any:
    """An option that takes a number such as 0.01 or 1%."""
    return Option(flag, metavar=metavar, help=help, parser=_parser(read_number, flag))


def _parser(read: Callable[[str, str], float], flag: str) -> Callable[[Any], float]:
    def parse(text: Any) -> float:
        try:
            return read(flag, str(text))
        except InputError as error:  # Typer would swallow the message of a ValueError
            raise BadParameter(str(error).removeprefix(f"{flag}: ")) from None

    return parse


def typed_values(lists: ListReader, option: str, text: str, model: "Model") -> list[Any]:
    """A list of values for the model, as they were typed."""
    from mcmaint.model.toml_text import parse_value

    return list(map(parse_value, lists.with_units(option, lists.items(option, text), model.file.model.time_unit)))


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one parameter; Typer sees its fields one by one."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {each.name: each.annotation for each in own if dataclasses.is_dataclass(each.annotation)}
    parameters = [each for each in own if each.name not in groups]
    parameters += [each for group in groups.values() for each in inspect.signature(group).parameters.values()]

    @wraps(command)
    def run(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(**{field.name: values.pop(field.name) for field in dataclasses.fields(group)})
        command(**values)

    run.__signature__ = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in parameters])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


@dataclass(frozen=True)
class Overrides:
    settings: Annotated[
        list[str] | None, Option("--set", metavar="PATH=VALUE", help="Change a value of the model. Repeatable.")
    ] = None

    def values(self) -> dict[str, Any]:
        from mcmaint.model.toml_text import parse_settings

        return parse_settings(self.settings or [])

    def load(self, path: str) -> "Model":
        from mcmaint.loading import load

        return load(path, self.values())


@dataclass(frozen=True)
class PlantOverrides(Overrides):
    horizon: Annotated[
        str | None, Option(metavar="TIME", help='Cover this time, such as "10 y", not the long run.')
    ] = None
    objective: Annotated[
        str | None, Option(metavar="NAME", help="total_cost, net, profit, cost, availability, production or lcc.")
    ] = None

    def values(self) -> dict[str, Any]:
        from mcmaint.model.toml_text import parse_value

        given = {"model.horizon": self.horizon, "model.objective": self.objective}
        return super().values() | {path: parse_value(text) for path, text in given.items() if text is not None}


@dataclass(frozen=True)
class Machines:
    seed: Annotated[int, count_option("--seed", "Another seed gives other random numbers.")] = DEFAULT_SEED
    workers: Annotated[int | None, count_option("--workers", "Threads to use. Default: one per core.")] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")] = None


@dataclass(frozen=True)
class Effort(Machines):
    engine: Annotated[str, Option(metavar="NAME", help="auto, renewal or events.")] = "auto"
    cycles: Annotated[int | None, count_option("--cycles", "Cycles of the renewal engine. Default: 1000000.")] = None
    runs: Annotated[int | None, count_option("--runs", "Histories of the event engine. Default: it chooses.")] = None
    precision: Annotated[
        float | None,
        number_option(
            "--precision", "SHARE", "Run until availability and the objective are known to this share, at 95 %."
        ),
    ] = None

    def options(self, require: list[str] | None = None) -> RunOptions:
        return RunOptions(**dataclasses.asdict(self), require=require or ())  # type: ignore[typeddict-item]


@dataclass(frozen=True)
class Reading:
    """How to read failure records."""

    column: Annotated[
        list[str] | None, Option(metavar="ROLE=HEADER", help="Say what a column holds, such as date=Start. Repeatable.")
    ] = None
    failure: Annotated[
        list[str] | None, Option(metavar="VALUE", help="An event or status that means a failure. Repeatable.")
    ] = None
    match: Annotated[
        list[str] | None,
        Option(metavar="HEADER=TEXT", help="Keep the rows that contain the text; a|b means either. Repeatable."),
    ] = None
    position: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help='Words that tell twin parts on one asset apart, such as "lh|left". Repeatable.'),
    ] = None
    until: Annotated[
        str | None, Option(metavar="DATE", help="When observation ended, or asset for each asset's last order.")
    ] = None
    minus_duration: Annotated[
        bool, Option("--minus-duration", help="Take each job's duration off the life that follows it.")
    ] = False
    population: Annotated[
        int | None, count_option("--population", "The rows count new failures at inspections of N parts.")
    ] = None
    by: Annotated[
        str | None, Option(metavar="COLUMN", help="Fit each value of this column apart, such as each failure mode.")
    ] = None
    time_unit: Annotated[str | None, Option(metavar="UNIT", help="The unit of the times. Default: h.")] = None
    date_order: Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="How to read 03/04/2020.")] = None
    decimal: Annotated[str | None, Option(metavar="point|comma", help="How to read 1,234 and 1.234.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="The file's code page, such as cp1250.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in dataclasses.asdict(self).items() if value not in (None, False)}
