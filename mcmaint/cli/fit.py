from typing import Annotated

from typer import Argument, Option

from mcmaint.cli.delivery import Delivery, finish
from mcmaint.cli.options import Reading, Require, count_option, number_option
from mcmaint.errors import InputError
from mcmaint.results import Result


def command(
    data: Annotated[
        list[str], Argument(metavar="DATA...", help="Lives or work orders, as CSV or xlsx; - for standard input.")
    ],
    reading: Reading,
    delivery: Delivery,
    dist: Annotated[str | None, Option(metavar="NAME", help="The family to fit. Default: try all, and choose.")] = None,
    method: Annotated[str, Option(metavar="NAME", help="mle, rank, moments or bayes.")] = "mle",
    shape: Annotated[float | None, number_option("--shape", "K", "Take the shape as known (Weibayes).")] = None,
    shared_shape: Annotated[bool, Option("--shared-shape", help="Fit one shape to all groups.")] = False,
    repair: Annotated[
        str | None, Option(metavar="NAME", help="For repaired units: minimal, kijima1 or kijima2.")
    ] = None,
    prior: Annotated[
        list[str] | None, Option(metavar="NAME=LOW:HIGH", help="For bayes: a 95 % range, such as shape=1.5:4.")
    ] = None,
    fleet_size: Annotated[
        int | None, count_option("--fleet-size", "The rows count replacements per time window among N places.")
    ] = None,
    toml: Annotated[bool, Option("--toml", help="Print the best fit as a piece of a model file.")] = False,
    require: Require = None,
) -> None:
    """Fit a life distribution to failure records or a work-order log.

    \b
    Example:
      mcmaint fit orders.csv --match "description=seal" --time-unit d --plot fit.png
    """
    from mcmaint.studies.fit import fit

    def study() -> Result:
        options = {"dist": dist, "method": method, "shape": shape, "shared_shape": shared_shape, "repair": repair}
        options |= {"prior": prior or (), "fleet_size": fleet_size, **reading.given()}  # type: ignore[dict-item]
        result = fit(data, require=require or (), **options)  # type: ignore[arg-type]
        if toml and result.toml is None:
            raise InputError(f"--toml: {' and '.join(data)} gives no life that a model can use. {result.conclusion}")
        return result

    finish(delivery.run(study, "fits parameters lives records repairs", as_toml=toml))
