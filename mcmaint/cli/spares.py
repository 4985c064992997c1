from dataclasses import asdict
from decimal import Decimal, InvalidOperation
from typing import Annotated

from typer import Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Machines, ModelPath, Overrides, Require
from mcmaint.errors import InputError


def command(
    model: ModelPath,
    overrides: Overrides,
    machines: Machines,
    delivery: Delivery,
    risk: Annotated[str, Option(metavar="A,B,C", help="Accepted risks, as shares or per cent.")] = "10%,5%,2%,1%,0.1%",
    samples: Annotated[int, Option(metavar="N", help="Draws of the uncertain mean times.")] = 10_000,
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

    options = {
        "risk": _risks(risk),
        "samples": samples,
        "stock": _stock(stock),
        "quantile": quantile,
        **asdict(machines),
    }
    tables = "spares states failures inputs sensitivity stock"
    finish(delivery.run(lambda: spares(overrides.load(model), require=require or (), **options), tables))


def _risks(text: str) -> list[float]:
    try:
        return [
            float(Decimal(part.strip().removesuffix("%")) / (100 if "%" in part else 1)) for part in text.split(",")
        ]
    except (InvalidOperation, ArithmeticError, ValueError):
        raise InputError(f"--risk: '{text}' is not a list of risks; write one such as 0.1,5%") from None


def _stock(text: str | None) -> int | list[int] | None:
    if text is None:
        return None
    try:
        if ":" not in text:
            return [int(part) for part in text.split(",")] if "," in text else int(text)
        first, last, *step = map(int, text.split(":"))
        levels = range(first, last + 1, *step)
        if 0 < len(levels) <= 10_000:
            return list(levels)
    except (ValueError, TypeError, OverflowError):
        pass
    raise InputError(
        f"--stock: '{text}' is not a stock level; write 120, or 100,110, or 100:130:5 (10,000 levels at most)"
    )
