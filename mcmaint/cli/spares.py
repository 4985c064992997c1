from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any

from typer import Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Machines, ModelPath, Overrides, Require, count_option, number_option
from mcmaint.errors import InputError
from mcmaint.results import Result
from mcmaint.typed import ListReader, read_count, read_number


def command(
    model: ModelPath,
    overrides: Overrides,
    machines: Machines,
    delivery: Delivery,
    risk: Annotated[
        str | None,
        Option(metavar="A,B,C", help="Accepted risks. Default: 10%,5%,2%,1%,0.1% for a fleet, 5% for a parts list."),
    ] = None,
    budget: Annotated[float | None, number_option("--budget", "MONEY", "For a parts list: what to spend.")] = None,
    period: Annotated[
        str | None, Option(metavar="TIME", help='For a parts list: how long a last buy must last, such as "10 y".')
    ] = None,
    samples: Annotated[int, count_option("--samples", "Draws of the uncertain mean times.")] = 10_000,
    stock: Annotated[
        str | None, Option(metavar="S", help="The risk at stock levels up to S, or at A,B,C, or at FROM:TO:STEP.")
    ] = None,
    quantile: Annotated[
        str, Option(metavar="normal|empirical", help="How the paper's rule reads the draws.")
    ] = "normal",
    require: Require = None,
) -> None:
    """Size the spares of a parts list, or of a fleet.

    \b
    Examples:
      mcmaint spares parts.xlsx --budget 50000
      mcmaint spares fleet.toml --risk 5%,1% --stock 100:130:5
    """
    from mcmaint.studies.spares import is_parts_list, spares

    lists = ListReader()
    options: dict[str, Any] = {
        **({} if risk is None else {"risk": _risks(risk, lists)}),
        "budget": budget,
        "period": period,
        "samples": samples,
        "stock": _stock(stock, lists),
        "quantile": quantile,
        **asdict(machines),
    }
    tables = "spares states failures inputs sensitivity stock transient items curve"
    if is_parts_list(model) and overrides.settings:
        raise InputError("--set: applies to a model, not to a parts list; change the list itself")

    def study() -> Result:
        return spares(model if is_parts_list(model) else overrides.load(model), require=require or (), **options)

    finish(delivery.run(study, tables, lists=lists))


def _risks(text: str, lists: ListReader) -> list[float]:
    items = lists.items("--risk", text)
    risks = [read_number("--risk", item) for item in items]
    large = [risk for risk, item in zip(risks, items, strict=True) if "%" not in item and risk > 0.2]
    if large and "%" in text:
        lists.warnings.append(f"--risk: {large[0]:g} was read as {100 * large[0]:g} %; else give it a % of its own")
    return risks


def _stock(text: str | None, lists: ListReader) -> int | list[int] | None:
    if text is None:
        return None
    items = text.split(":") if ":" in text else lists.items("--stock", text)
    numbers = [read_count("--stock", item) for item in items]
    if ":" not in text and numbers:
        return numbers if len(numbers) > 1 else numbers[0]
    with suppress(ValueError, TypeError, OverflowError):
        first, last, *step = numbers
        levels = range(first, last + 1, *step)
        if 0 < len(levels) <= 10_000:
            return list(levels)
    raise InputError(
        f"--stock: '{text}' is not a stock level; write 120, or 100,110, or 100:130:5 (10,000 levels at most)"
    )
