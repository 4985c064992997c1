"""Reading a long log, against release 0.1.0, and the price of a stray cell."""

import tempfile
from pathlib import Path

import numpy as np
import pandas
import xlsxwriter
from released import released_command
from timing import command, race, report


def orders(rows: int) -> pandas.DataFrame:
    dice = np.random.default_rng(1)
    return pandas.DataFrame(
        {
            "order": np.arange(rows),
            "date": np.datetime64("2010-01-01") + dice.integers(0, 3650, rows).astype("timedelta64[D]"),
            "asset": dice.integers(1000, 2000, rows),
            "component": dice.choice(["seal", "bearing", "motor", "belt"], rows),
            "event": dice.choice(["corrective", "preventive"], rows),
            "status": "CLOSE",
            "cost": dice.integers(100, 9000, rows),
            "duration": dice.integers(1, 20, rows),
        }
    )


def run() -> None:
    options = ("--dist", "weibull", "--format", "csv")
    with tempfile.TemporaryDirectory() as folder:
        log = orders(100_000)
        log.to_csv(Path(folder, "log.csv"), index=False)
        log.to_excel(Path(folder, "log.xlsx"), index=False, engine="xlsxwriter")
        for kind in ("csv", "xlsx"):
            words = ("fit", Path(folder, f"log.{kind}"), *options)
            ours, theirs = race(command(*words), released_command(*words), rounds=3)
            report(f"100,000 orders as {kind} / release 0.1.0", ours / theirs, "≤", 1, f"{ours:.1f} s")
        for name in ("clean", "stray"):
            with xlsxwriter.Workbook(Path(folder, f"{name}.xlsx")) as book:
                sheet = book.add_worksheet()
                sheet.write_column(0, 0, ["time", 410, 620, 780])
                if name == "stray":
                    sheet.write("Z1048576", "x")
        stray, clean = race(*(command("fit", Path(folder, f"{name}.xlsx"), *options) for name in ("stray", "clean")))
        report("A workbook with a cell a million rows down / without", stray / clean, "≤", 1.1)
