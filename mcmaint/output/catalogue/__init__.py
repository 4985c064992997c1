"""Every output table and column, declared once for the terminal, the report, the workbook and the pictures."""

from mcmaint.output.catalogue.fits import FIT
from mcmaint.output.catalogue.plans import DECIDE, SIMULATE
from mcmaint.output.catalogue.schedule import SCHEDULE
from mcmaint.output.catalogue.spares import SPARES
from mcmaint.output.columns import Column, TableSpec
from mcmaint.output.columns import Quantity as Q

_OTHERS = {
    "checks": TableSpec(
        "Checks",
        {
            "source": Column("Source", "The paper or model"),
            "table": Column("Table", "Where the figure stands"),
            "item": Column("Item", "The figure"),
            "published": Column("Published", "As printed", digits=10),
            "exact": Column("Exact", "By formula", digits=7),
            "simulated": Column("Simulated", "With its standard error", shows_error=True),
            "verdict": Column("Verdict", "ok, erratum or failed"),
            "note": Column("Note", "Why"),
        },
        is_mixed=True,
    ),
    "model": TableSpec("Model", {"line": Column("Line", "Its number"), "text": Column("Text", "Of the model file")}),
}

TABLES = SIMULATE | DECIDE | SCHEDULE | SPARES | FIT | _OTHERS
EXACT_DIGITS = 7


def column_of(table: str, name: str) -> Column:
    """The declaration of a column. One that ends in _exact is the column before that, by formula."""
    simulated = name.removesuffix("_exact")
    column = TABLES[table].columns[simulated]
    if simulated == name:
        return column
    label = f"Exact {column.label.lower()}" if column.quantity is Q.OBJECTIVE else "Exact"
    digits = {Q.OBJECTIVE: 3, Q.MONEY_RATE: 5}.get(column.quantity, EXACT_DIGITS)
    return Column(label, f"{column.help}, by formula", column.quantity, digits)
