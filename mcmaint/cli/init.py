from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from mcmaint.cli.delivery import Delivery, complain
from mcmaint.cli.options import Reading
from mcmaint.errors import InputError
from mcmaint.files import check_writable, write_atomically


def command(
    reading: Reading,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="The same as --output.")] = None,
    log: Annotated[
        list[str] | None, Option("--from", metavar="LOG", help="Fit a component for each in these records. Repeatable.")
    ] = None,
    dist: Annotated[
        str | None, Option(metavar="NAME", help="With --from: fit this family. Default: it chooses.")
    ] = None,
    example: Annotated[str | None, Option(metavar="NAME", help="One of the models that come with mcmaint.")] = None,
    output: Annotated[Path | None, Option(metavar="FILE", help="Write this new file instead of printing.")] = None,
    format: Annotated[str, Option(metavar="NAME", help="csv, json or markdown give the lines as a table.")] = "table",
) -> None:
    """Write a commented model, or an asset register, to start from.

    \b
    Examples:
      mcmaint init --output press.toml
      mcmaint init --example register --output assets.xlsx
      mcmaint init --example pump-station --output station.toml
      mcmaint init --from orders.csv --output plant.xlsx
    """
    from mcmaint.studies.init import init, init_register

    if file and output:
        raise InputError("--output: the file is named twice; give it once")
    target, options = file or output, reading.given() | ({"dist": dist} if dist else {})
    if target is None or str(target) == "-":
        Delivery(format=format).run(lambda: init(example, log, options), "model", as_toml=True)
        return
    if format.lower() != "table":
        raise InputError("--format: applies to what is printed; drop it, or drop the file name")
    check_writable(target)
    if target.exists():
        raise InputError(f"{target}: already exists, and is left alone; remove it or choose another name")
    if target.suffix.lower() == ".csv":
        raise InputError("--output: a register from init has several sheets; end the name with .xlsx")
    if target.suffix.lower() == ".xlsx":
        content, result = init_register(example, log, options)
    else:
        result = init(example, log, options)
        content = (result.toml or "").encode()
    write_atomically(target, content)
    for warning in result.warnings:
        complain("warning", warning)
    complain("wrote", f"{target}. {result.conclusion}")
