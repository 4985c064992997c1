from contextlib import suppress
from dataclasses import asdict
from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Machines, ModelPath, Overrides, Require, count_option
from mcmaint.errors import InputError
from mcmaint.typed import ListReader, read_count, read_number


def command(
    model: ModelPath,
    overrides: Overrides,
    machines: Machines,
    delivery: Delivery,
    risk: Annotated[str, Option(metavar="A,B,C", help="Accepted risks, as shares or per cent.")] = "10%,5%,2%,1%,0.1%",
    samples: Annotated[int, count_option("--samples", "Draws of the uncertain mean times.")] = 10_000,
    stock: Annotated[
        str | None, Option(metavar="S", help="The risk at stock levels up to S, or at A,B,C, or at FROM:TO:STEP.")
    ] = None,
    quantile: Annotated[
        str, Option(metavar="normal|empirical", help="How the paper's rule reads the draws.")
    ] = "normal",
    require: Require = None,
) -> None:
    """Size a fleet's spares, and forecast its failures and their cost.

    \b
    Example:
      mcmaint spares fleet.toml --risk 5%,1% --stock 100:130:5
    """
    from mcmaint.studies.spares import spares

    lists = ListReader()
    options = {
        "risk": _risks(risk, lists),
        "samples": samples,
        "stock": _stock(stock, lists),
        "quantile": quantile,
        **asdict(machines),
    }
    tables = "spares states failures inputs sensitivity stock"
    finish(delivery.run(lambda: spares(overrides.load(model), require=require or (), **options), tables, lists=lists))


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
