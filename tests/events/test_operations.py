"""Calendars, output, usage, standby and packages, on timelines and against closed forms."""

import math
import random

import pytest
from support import assert_near, exponential, plant, row, weibull

import mcmaint
from mcmaint import InputError

DAYS = {"days": {"hours": ["Mon-Fri 08:00-16:00"]}}


def part(life, duration=10, **corrective):
    return {"life": life, "corrective": {"duration": duration, **corrective}}


def history(horizon, components, model=(), **sections):
    return mcmaint.simulate(plant(components, model={"horizon": horizon, **dict(model)}, **sections), trace=True)


def times(result, event, name=None):
    return pytest.approx(
        [each["time"] for each in result["trace"] if each["event"] == event and name in (None, each["name"])]
    )


def test_a_closed_plant_neither_ages_nor_loses():
    result = history(168, {"a": part(14, 20)}, {"benefit": 10}, calendars=DAYS, system={"calendar": "days"})
    assert times(result, "failure") == [38, 88]  # Tuesday 14:00; back on Wednesday 10:00; Thursday 16:00
    figures = result["summary"][0]
    assert (figures["availability"], figures["lost_benefit"]) == pytest.approx((1 - 8 / 40, 80 / 168))


def test_a_job_pauses_with_its_crew_and_is_paid_for_time_worked():
    crews = {"c": {"calendar": "days", "labour_rate": 1, "wage_rate": 100}}
    result = history(168, {"a": part(110, 5, crew="c")}, calendars=DAYS, crews=crews)
    assert times(result, "end") == []  # two hours on Friday, and three are left
    assert row(result["costs"], category="labour")["total"] == pytest.approx(2 + 40 * 100)
    assert result["crews"][0]["utilisation"] == pytest.approx(2 / 40)


def test_work_waits_for_its_window_and_then_runs_to_its_end():
    parts = {"a": {"life": 1e6, "preventive": {"interval": 20, "duration": 9, "window": "days"}}}
    result = history(100, parts, calendars=DAYS)
    assert (times(result, "start"), times(result, "end")) == ([32, 61], [41, 70])


def test_lost_output_is_blamed_on_the_part_that_limits_it():
    parts = {"a": part(90) | {"capacity": 60}, "b": part(1e6) | {"capacity": "60 %"}, "c": part(1e6)}
    result = history(
        100, parts, {"benefit": 5}, groups={"g": {"members": ["a", "b"], "need": 1}}, system={"demand": 100}
    )
    figures = result["summary"][0]
    assert (figures["availability"], figures["production"], figures["full_output"]) == pytest.approx((1, 0.96, 0.9))
    assert row(result["tree"], name="a")["lost_benefit"] == pytest.approx(0.2) == figures["lost_benefit"]


def test_seasons_reach_a_system_of_paths():
    system = {"paths": [["a"]], "demand": {"values": [3, 1], "step": 50}}
    assert history(100, {"a": part(90)}, system=system)["summary"][0]["production"] == pytest.approx(1 - 10 / 200)


def test_an_exchange_renews_the_other_modes():
    result = history(200, {"a": part(60, 0, renews=["b"]), "b": part(70, 0)})
    assert (times(result, "failure", "a"), times(result, "failure", "b")) == ([60, 120, 180], [])


def test_a_visit_takes_the_members_that_its_number_divides():
    parts = {name: {"life": 1e6, "preventive": {"duration": 3}} for name in "ab"}
    package = {"members": ["a", "b"], "interval": 100, "every": {"a": 2, "b": 3}, "duration": 2, "cost": 7}
    result = history(650, parts, packages={"p": package})
    assert (times(result, "start", "p"), times(result, "start", "b")) == ([200, 300, 400, 600], [302, 602])
    assert row(result["tree"], name="p")["cost"] == pytest.approx(28 / 650)


def test_usage_and_an_age_for_each_copy():
    parts = {"a": part("1000 km", 0) | {"usage": "240 km/d", "count": 2, "age": ["400 km", 90]}}
    assert times(history(80, parts), "failure") == [10, 60]


@pytest.mark.parametrize(("idle", "start"), [(0, 0), (0.4, 0), (0, 0.2)])
def test_a_mission_on_standby(idle, start):
    parts = {"a": part(exponential(100), "never") | {"count": 2, "idle_ageing": idle, "start_failure": start}}
    model = plant(parts, model={"horizon": 80}, groups={"g": {"members": ["a"], "need": 1, "standby": True}})
    survives_idle = -math.expm1(-0.8 * idle) / idle if idle else 0.8
    expected = math.exp(-0.8) * (1 + (1 - start) * survives_idle)
    assert_near(mcmaint.simulate(model, runs=40_000)["summary"][0], "reliability", expected)


def test_the_long_run_with_a_weekly_calendar_has_no_bias():
    parts = {"a": part(weibull(2, 300), 0, cost=1000)}
    model = plant(parts, calendars=DAYS, system={"calendar": "days"}, model={"benefit": 1})
    figures = mcmaint.simulate(model, runs=300)["summary"][0]
    assert_near(figures, "cost", 1000 / (300 * math.gamma(1.5)) * 40 / 168, 0.003)
    assert figures["benefit"] == pytest.approx(40 / 168)


SHARED = {"g": {"members": ["a", "b"], "need": 1, "downtime_cost": 50}}


@pytest.mark.parametrize(
    "sections",
    [
        {"groups": SHARED, "system": {"when_down": "run", "demand": {"values": [1, 0.5], "step": 70}}},
        {"groups": SHARED, "system": {"independent": True}},
        {"system": {"demand": 0.8}},
    ],
)
def test_the_formulas_for_output_agree_with_simulation(sections):
    parts = {
        name: part(weibull(2, 200), exponential(30), cost=90) | {"capacity": capacity, "downtime_cost": 3}
        for name, capacity in zip("abc", (0.6, 0.7, 0.9), strict=True)
    }
    parts["a"]["preventive"] = {"interval": 120, "duration": exponential(5), "cost": 20}
    simulated, exact = mcmaint.simulate(plant(parts, model={"benefit": 20}, **sections), runs=200)["summary"]
    for name in ("availability", "production", "lost_benefit", "benefit", "total_cost", "mean_up"):
        assert_near(simulated, name, exact[name])
    assert simulated["full_output"] == pytest.approx(
        exact["full_output"], abs=4.5 * simulated["full_output_se"] + 1e-12
    )


def test_mtbf_and_mttr_of_a_redundant_pair():
    parts = {"a": part(exponential(100), exponential(20)) | {"count": 2}}
    pair = mcmaint.simulate(plant(parts, system={"need": 1, "when_down": "run"}), runs=200)["tree"][0]
    assert_near(pair, "mttr", 10)
    assert_near(pair, "mtbf", 350)


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"calendars": {"c": {"hours": ["Moonday 1-2"]}}}, "calendars.c.hours"),
        ({"calendars": {"c": {"closed": ["01-01..12-31"]}}, "crews": {"x": {"calendar": "c"}}}, "x can never work"),
        ({"model": {"usage": "9 cycles/h"}}, "components.a.life: '5 km' does not match"),
    ],
)
def test_what_cannot_work_is_refused_by_name(sections, words):
    with pytest.raises(InputError, match=words):
        plant({"a": part("5 km" if "model" in sections else 5)}, **sections)


@pytest.mark.parametrize("seed", range(3))
def test_ties_at_opening_and_closing_do_not_depend_on_the_time_unit(seed):
    dice = random.Random(seed)
    hours = ["Mon-Fri 07:00-15:00", "Sun-Thu 22:00-06:00", "Wed 10:00-10:30", ["Mon 00:00-08:00", "Sun 16:00-24:00"]]

    def job(**keys):
        return {"duration": f"{dice.choice([0, 1, 8])} h", **dice.choice([{}, {"crew": "c"}]), **keys}

    for _ in range(30):
        life = dice.choice(["40 h", weibull(2, "40 h")])
        planned = [job(interval=f"{dice.choice([8, 24])} h", basis=basis) for basis in ("age", "age", "calendar")]
        parts = {f"p{n}": {"life": life, "corrective": job(), "preventive": each} for n, each in enumerate(planned)}
        sections = {
            "calendars": {name: {"hours": dice.choice(hours)} for name in ("plant", "crew")},
            "system": {"calendar": "plant", "when_down": dice.choice(["run", "suspend"])},
            "crews": {"c": {"calendar": "crew", "size": 2}},
        }
        models = (plant(parts, model={"time_unit": unit, "horizon": "5 y"}, **sections) for unit in "hd")
        in_hours, in_days = (mcmaint.simulate(model, runs=1)["summary"][0] for model in models)
        assert in_hours["availability"] == pytest.approx(in_days["availability"], abs=1e-9)
        assert (in_hours["mean_up"] or 0) == pytest.approx(24 * (in_days["mean_up"] or 0), abs=1e-6)


def test_where_nothing_is_demanded_nothing_is_short():
    result = history(50, {"a": part(10) | {"capacity": 5}}, system={"demand": {"values": [0, 5], "step": 100}})
    assert result["summary"][0]["production"] == 1


def test_in_the_long_run_yearly_work_stays_within_a_yearly_closure():
    sections = {
        "model": {"start": "2028-03-01"},
        "calendars": {"c": {"closed": ["08-01..08-31"]}},
        "system": {"calendar": "c"},
        "shutdowns": {"s": {"targets": ["a"], "interval": "1 y", "first": "153 d", "duration": "31 d", "cost": 1}},
    }
    figures = mcmaint.simulate(plant({"a": part(exponential(1000), 0)}, **sections), runs=20)["summary"][0]
    assert figures["availability"] == pytest.approx(1, abs=1e-7)


@pytest.mark.parametrize(
    ("keys", "sections", "event"),
    [
        ({"preventive": {"interval": "4000 km", "basis": "calendar"}}, {}, "start"),
        ({"preventive": {}}, {"packages": {"p": {"members": ["a"], "interval": "4000 km"}}}, "start"),
        ({"hidden": {"inspect_every": "4000 km"}}, {}, "inspection"),
    ],
)
def test_dates_in_kilometres_allow_for_closed_time(keys, sections, event):
    sections = sections | {"calendars": DAYS, "system": {"calendar": "days"}}
    result = history("5 w", {"a": {"life": 1e6} | keys}, {"usage": "50 km/h"}, **sections)  # 2,000 km a week
    assert times(result, event, "a") == [336, 672]
