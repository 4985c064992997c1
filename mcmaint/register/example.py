"""A synthetic register to start from: a water works with two crews and a service package."""

import datetime
import random
from typing import Any

# name, beta, eta in years, MTTR, CM cost, PM cost, PM duration, today's interval in months, crew
_PARTS: dict[str, list[tuple[Any, ...]]] = {
    "Pump": [
        ("seal", 2.6, 2.2, 10, 2600, 650, 4, 12, "fitters"),
        ("bearings", 2.1, 5.0, 16, 5200, 1100, 6, 24, "fitters"),
        ("motor", 1.0, 18.0, 24, 7500, None, None, None, "electricians"),
    ],
    "Blower": [
        ("belt", 3.2, 1.6, 4, 1200, 180, 1, None, "fitters"),
        ("filter", 3.8, 0.9, 3, 900, 90, 0.5, None, "fitters"),
        ("oil", 2.9, 2.8, 20, 6800, 240, 1.5, None, "fitters"),
    ],
    "Screen": [
        ("chain", 3.0, 3.5, 14, 4300, 1500, 8, 36, "fitters"),
        ("drive", 1.9, 7.0, 8, 3900, 800, 4, 12, "electricians"),
        ("sensor", 2.4, 2.5, 3, 700, 220, 2, 24, "electricians"),
    ],
}
_ASSETS = {"Pump": 28, "Blower": 4, "Screen": 18}
_DOWNTIME_COSTS = (40, 80, 150, 400)
_HEADERS = "Asset,Name,Beta,Eta (h),MTBF (h),MTTR (h),CM cost (EUR),PM cost (EUR),PM duration (h),PM interval (h)"
_HEADERS += ",Last done,Downtime cost (EUR/h),Crew,Package,Every,preventive.window"


def example_sheets(today: datetime.date) -> dict[str, list[list[Any]]]:
    """The same 150 rows each time, with their last jobs before today."""
    dice = random.Random(1)
    rows: list[list[Any]] = [_HEADERS.split(",")]
    for kind, count in _ASSETS.items():
        for number in range(1, count + 1):
            downtime_cost = dice.choice(_DOWNTIME_COSTS)
            for name, beta, years, mttr, repair, service, hours, months, crew in _PARTS[kind]:
                life = round(years * 8760 * dice.uniform(0.75, 1.3), -2)
                last = today - datetime.timedelta(days=round(dice.uniform(0.02, 1) * 30.4 * (months or 3)))
                row = [f"{kind} {number:02}", name, *((beta, life, None) if beta > 1 else (None, None, life)), mttr]
                row += [round(repair * dice.uniform(0.8, 1.25), -1), service, hours, months and 730 * months]
                row += [last.isoformat() if service else None, downtime_cost, crew]
                rows.append(row + (["blower round", 1 + (name != "filter")] if kind == "Blower" else [None, None]))
                rows[-1].append("mornings" if service and kind != "Blower" else None)
    return {
        "assets": rows,
        "model": [["key", "value"], ["name", "Water works (synthetic)"]],
        "crews": [
            ["name", "size", "calendar", "labour_rate (EUR/h)", "planned_share"],
            ["fitters", 2, "days", 58, 0.2],
            ["electricians", 1, "days", 64, 0.2],
        ],
        "calendars": [
            ["name", "hours", "closed"],
            ["days", "Mon-Fri 07:00-15:00", "12-24..12-26; 01-01"],
            ["mornings", "Mon-Fri 07:00-08:00", "12-24..12-26; 01-01"],
        ],
        "packages": [
            ["name", "interval (h)", "first (h)", "cost (EUR)", "crew", "window"],
            ["blower round", 2190, 1200, 450, "fitters", "mornings"],
        ],
    }
