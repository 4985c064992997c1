"""Searches on plants whose way of operating has no exact formula, against optima that are known otherwise."""

import math

import pytest
from scipy import integrate, optimize
from support import assert_near, plant, row, weibull

import mcmaint


def test_many_assets_whose_modes_share_an_exchange():
    scales = range(200, 900, 100)
    parts, groups = {}, {}
    for number, scale in enumerate(scales):
        exchange = {"renews": [f"g{number}"]}
        parts[f"a{number}"] = {"life": weibull(3, 1e6), "preventive": exchange | {"interval": 2000, "cost": 300}}
        parts[f"b{number}"] = {"life": weibull(3, scale), "corrective": exchange | {"cost": 3000}}
        groups[f"g{number}"] = {"members": [f"a{number}", f"b{number}"]}

    def rate(age):
        """For a scale of 1."""
        return (3000 - 2700 * math.exp(-(age**3))) / integrate.quad(lambda time: math.exp(-(time**3)), 0, age)[0]

    least = optimize.minimize_scalar(rate, bounds=(0.1, 1)).fun * sum(1 / scale for scale in scales)
    result = mcmaint.optimise(
        plant(parts, groups=groups, system={"independent": True}, model={"horizon": 1e5}), runs=16
    )
    assert row(result["plans"], plan="best")["total_cost"] == pytest.approx(least, rel=0.02)


def on_saturdays(*scales):
    service = {"interval": 1000, "cost": 300, "window": "saturday", "basis": "calendar"}
    parts = {
        f"a{scale}": {"life": weibull(3, scale), "corrective": {"cost": 1000, "restoration": 0}, "preventive": service}
        for scale in scales
    }
    return plant(parts, calendars={"saturday": {"hours": "Sat 06:00-06:30"}})


def test_work_in_a_weekly_window_is_planned_in_whole_weeks():
    scales = range(300, 1700, 200)
    rates = [min((300 + 1000 * (time / scale) ** 3) / time for time in range(168, 3000, 168)) for scale in scales]
    result = mcmaint.optimise(on_saturdays(*scales))
    assert all(interval % 168 == 0 for interval in result["decisions"].column("best"))
    assert_near(row(result["plans"], plan="best"), "total_cost", sum(rates))


def test_a_sweep_advises_nothing_shorter_than_the_window_allows():
    assert mcmaint.sweep(on_saturdays(200), values=[100, 400], runs=20)["optimum"][0]["value"] == 168


def test_a_package_is_given_in_lowest_terms():
    parts = {
        name: {"life": weibull(shape, scale), "corrective": {"duration": 24, "cost": repair}, "downtime_cost": 29}
        | {"preventive": {"duration": 2, "cost": service}}
        for name, shape, scale, repair, service in (("oil", 4, 5400, 6000, 350), ("brakes", 3.2, 9600, 2400, 700))
    }
    model = plant(parts, packages={"p": {"members": list(parts), "interval": 2400, "cost": 200}})
    assert mcmaint.optimise(model, runs=100)["visits"].column("every") == [1, 2]


def test_a_search_that_would_change_how_long_kilometres_take_is_refused():
    part = {
        "life": weibull(3, "9000 km"),
        "corrective": {"cost": 900},
        "preventive": {"interval": "4000 km", "cost": 90},
    }
    searched = {"components.a.preventive.basis": ["age", "calendar"], "components.a.preventive.interval": ["3000 km"]}
    sections = {"model": {"usage": "50 km/h"}, "optimise": searched}
    assert mcmaint.optimise(plant({"a": part}, **sections), runs=4)["decisions"][1]["best"] == 60
    shifts = {"calendars": {"c": {"hours": "Mon-Fri 08:00-16:00"}}, "system": {"calendar": "c"}}
    with pytest.raises(mcmaint.InputError, match=r"preventive\.basis together with .* how long its km take"):
        mcmaint.optimise(plant({"a": part}, **sections, **shifts))
