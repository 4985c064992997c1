"""Registers, packages and schedules, against `import scipy.stats`."""

import datetime
import itertools
import tempfile
from pathlib import Path

import numpy as np
from timing import IMPORT_SCIPY_STATS, command, megabytes, race, report

import mcmaint
from mcmaint.loading import from_text
from mcmaint.model.packages import share_of_visits
from mcmaint.register.example import example_sheets
from mcmaint.register.saving import as_workbook

START = datetime.date(2027, 1, 4)


def register(rows: int, on_shifts: bool) -> bytes:
    """Synthetic assets of three parts. On shifts they share two day crews, which no formula covers."""
    dice, sheets = np.random.default_rng(rows), example_sheets(START)
    headers, *parts = [row[:13] for row in sheets["assets"] if not row[0].startswith("Blower")]
    body = []
    for number in range(rows):
        row = list(parts[number % len(parts)])
        row[0], row[11] = f"{row[0]}-{number // len(parts)}", None if number % 3 else row[11]
        row[3] = row[3] and round(row[3] * dice.uniform(0.9, 1.3))
        row[10] = row[10] and str(START - datetime.timedelta(days=int(dice.uniform(0, row[9] / 24))))
        body.append(row)
    crews = [["name", "size", "planned_share", "calendar"]]
    for name in ("fitters", "electricians"):
        crews.append([name, rows // 60, 0.07, "days"] if on_shifts else [name, rows, 0.00028, None])
    days = {"calendars": [["name", "hours"], ["days", "Mon-Fri 07:00-15:00"]]} if on_shifts else {}
    return as_workbook({"assets": [headers, *body], "crews": crews, "model": [["start", str(START)]], **days})


def package(tasks: int) -> str:
    dice, lines = np.random.default_rng(tasks), ["[components]"]
    for number in range(tasks):
        life = f'{{ dist = "weibull", shape = {dice.uniform(2, 4):.2f}, scale = {dice.uniform(3000, 60000):.0f} }}'
        costs = f"corrective.cost = {dice.uniform(1500, 9000):.0f}, preventive.cost = {dice.uniform(100, 600):.0f}"
        lines.append(f"t{number} = {{ life = {life}, {costs} }}")
    members = ", ".join(f'"t{number}"' for number in range(tasks))
    return "\n".join([*lines, "[packages.p]", f"members = [{members}]", "interval = 4380", "cost = 2000"])


def against_enumeration() -> None:
    """Once the multiples in use are fixed, each task takes its best, so this covers every plan with multiples to 8."""
    excess = []
    for set_up in (30, 300, 3000):
        values = {f"components.t{n}.corrective.restoration": 0 for n in range(8)} | {"packages.p.cost": set_up}
        model, bases, least = from_text(package(8), "package", values), np.geomspace(300, 30_000, 2000), np.inf
        intervals = np.arange(1, 9)[:, None] * bases
        parts = model.file.components.values()
        costs = np.array([(p.preventive.cost - p.corrective.cost * p.life.log_survival(intervals)) for p in parts])
        for used in (each for size in range(1, 9) for each in itertools.combinations(range(1, 9), size)):
            tasks = (costs / intervals)[:, np.array(used) - 1].min(axis=1).sum(axis=0)
            least = min(least, (tasks + set_up * share_of_visits(used) / bases).min())
        excess.append(100 * (mcmaint.optimise(model, runs=2)["plans"][2]["total_cost_exact"] / least - 1))
    report("Packages of 8 tasks: cost above enumeration, %", max(excess), "≤", 0.02)


def run() -> None:
    against_enumeration()
    (unit,) = race(IMPORT_SCIPY_STATS, rounds=5)
    with tempfile.TemporaryDirectory() as folder:
        assets, planned, model = (Path(folder, name) for name in ("assets.xlsx", "planned.xlsx", "package.toml"))
        lines = {
            "optimised": ("optimise", assets, "--write", planned),
            "scheduled with levelling": ("schedule", planned, "--level"),
        }
        small = {}
        for kind, on_shifts in (("day crews that jobs wait for", True), ("ample crews", False)):
            assets.write_bytes(register(1000, on_shifts))
            for what, line in lines.items():
                (small[what],) = race(command(*line), rounds=1)
                title = f"A register of 1,000 rows with {kind}, {what} / `import scipy.stats`"
                report(title, small[what] / unit, "≤", 15, f"{small[what]:.1f} s")
        assets.write_bytes(register(1000, True))
        tight = {"crews.electricians.planned_share": 0.021}
        moved = mcmaint.schedule(mcmaint.load(assets, tight), level=True)["due"].column("moved")
        settings = (f"--set={path}={value}" for path, value in tight.items())
        (time,) = race(command("schedule", assets, "--level", *settings), rounds=2)
        detail = f"{sum(map(bool, moved))} of {len(moved)} jobs move"
        report("… scheduled with levelling, with crews that barely suffice", time / unit, "≤", 15, detail)
        assets.write_bytes(register(10_000, False))
        for what, line in lines.items():
            peaks: list[float] = []
            (large,) = race(lambda line=line, peaks=peaks: peaks.append(megabytes(*line)), rounds=1)
            report(f"10,000 rows {what} / 1,000 rows", large / small[what], "≤", 12, f"{large:.0f} s")
            report(f"10,000 rows {what}, peak memory in MB", peaks[0], "≤", 1000)
        model.write_text(package(200))
        (time,) = race(command("optimise", model), rounds=2)
        report("A package of 200 tasks / `import scipy.stats`", time / unit, "≤", 5, f"{time:.1f} s")
