import datetime
import itertools
import math
from pathlib import Path

import icalendar
import numpy as np
import pytest
from scipy import stats
from support import assert_near, exponential, plant, row, toml_of, weibull

import mcmaint
from mcmaint import InputError

DAYS = {"time_unit": "d", "start": "2027-01-04"}
CREW = {"calendars": {"days": {"hours": ["Mon-Fri 08:00-16:00"]}}, "crews": {"c": {"calendar": "days"}}}


def serviced(interval, age=0, repair=3000, **job):
    return {
        "life": weibull(3, 400),
        "age": age,
        "corrective": {"cost": repair},
        "preventive": {"interval": interval, "cost": 200, **job},
    }


def scheduled(parts, sections=(), **options):
    return mcmaint.schedule(plant(parts, **{"model": DAYS, **dict(sections)}), **{"runs": 20, **options})


def test_dates_follow_from_ages_and_overdue_work_comes_first():
    due = scheduled({"a": serviced(150, 90), "b": serviced(200, 230)})["due"]
    assert [(job["name"], job["time"], job["overdue"]) for job in due] == [
        ("b", 0, 30),
        ("a", 60, 0),
        ("b", 200, 0),
        ("a", 210, 0),
        ("a", 360, 0),
    ]
    assert due[1]["date"] == "2027-03-05"
    assert due.column("chance_failed")[:3] == pytest.approx(
        [0, -math.expm1((90 / 400) ** 3 - (150 / 400) ** 3), -math.expm1(-1 / 8)]
    )


def test_dates_pass_through_the_plants_hours_and_usage():
    part = serviced("8000 km") | {"usage": "100 km/h"}
    due = scheduled({"a": part}, {"calendars": CREW["calendars"], "system": {"calendar": "days"}}, horizon="5 w")["due"]
    assert due.column("date") == ["2027-01-15", "2027-01-29"]


def test_calendar_work_goes_on_from_its_last_date():
    part = {"life": weibull(3, 400), "last_done": "2026-12-25", "preventive": {"interval": 30, "basis": "calendar"}}
    assert scheduled({"a": part}, horizon=60)["due"].column("date") == ["2027-01-24", "2027-02-23"]


def test_inspections_and_shutdowns_are_due_too():
    parts = {"a": {"life": exponential(100), "hidden": {"inspect_every": 40, "inspection_cost": 9}}}
    due = scheduled(parts, {"shutdowns": {"s": {"targets": ["a"], "interval": 50, "cost": 7}}}, horizon=90)["due"]
    assert [(job["job"], job["time"], job["cost"]) for job in due] == [
        ("inspection", 40, 9),
        ("shutdown", 50, 7),
        ("inspection", 80, 9),
    ]
    assert due[2]["chance_failed"] == pytest.approx(-math.expm1(-0.3))


def test_the_budget_the_parts_and_the_corrective_hours_are_poisson():
    parts = {"p": {"life": exponential(20), "corrective": {"cost": 500, "duration": 1e-4, "crew": "c", "spare": "s"}}}
    sections = {"crews": {"c": {"kind": "contract", "contract_rate": 7}}, "spares": {"s": {"stock": 9}}}
    result = scheduled(parts, sections, runs=6000)
    assert_near(row(result["budget"], period="2027-02"), "corrective", 25 * 28)
    total = row(result["budget"], period="total")
    assert_near(total, "total", 32 * 365)
    assert total["total_p90"] == pytest.approx(7 * 365 + 500 * stats.poisson.ppf(0.9, 18.25), abs=500)
    assert_near(result["parts"][0], "used", 18.25)
    assert sum(result["workload"].column("corrective_hours")) == pytest.approx(18.25 * 24e-4, rel=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_levelling_matches_enumeration(seed):
    dice = np.random.default_rng(seed)
    repairs, hours, weeks = dice.uniform(1e3, 9e3, 5), dice.integers(12, 30, 5), dice.integers(8, 10, 5)
    parts = {
        f"p{n}": serviced(280, int(280 - 7 * weeks[n]) - 1.5, float(repairs[n]), duration=f"{hours[n]} h", crew="c")
        for n in range(5)
    }
    result = scheduled(parts, CREW, level=True, tolerance=0.05, horizon=120)

    def added(shifts):
        if np.bincount(weeks + shifts, hours).max() > 40:
            return math.inf
        return repairs @ (((280 + 7 * shifts) ** 3 + (280 - 7 * shifts) ** 3 - 2 * 280**3) / 400**3)

    least = min(added(np.array(shifts)) for shifts in itertools.product(range(-2, 3), repeat=5))
    assert not result.failures and result.meta["added_cost"] == pytest.approx(least)
    assert max(result["workload"].column("planned_hours")) <= 40


def test_much_overdue_work_waits_its_turn_the_riskiest_first():
    parts = {f"p{n}": serviced(300, 400, 1000 + 100 * n, duration="8 h", crew="c") for n in range(60)}
    result = scheduled(parts, CREW, level=True, horizon=200)
    weeks = {job["name"]: job["moved"] / 7 for job in result["due"]}
    assert weeks == {f"p{n}": (59 - n) // 5 for n in range(60)}


def test_the_budget_follows_the_levelled_dates():
    work = {"duration": "8 h", "crew": "c"}
    parts = {f"age{n}": serviced(100, 120, **work) for n in range(12)}
    parts |= {f"dated{n}": serviced(120, basis="calendar", first=25, cost=31, **work) for n in range(9)}
    parts |= {f"task{n}": serviced("never", cost=7, **work) for n in range(6)}
    for part in parts.values():
        part["life"] = weibull(3, 1e7)
    crews = {"c": {"calendar": "days", "size": 20, "planned_share": 0.05}}  # so that no job waits for a worker
    visits = {"interval": 70, "first": 21, "cost": 1000}
    packages = {f"round{n}": {"members": [f"task{n}"], "every": {f"task{n}": 2}, **visits} for n in range(6)}
    result = scheduled(
        parts, CREW | {"packages": packages, "crews": crews, "system": {"when_down": "run"}}, level=True, horizon=300
    )
    assert {job["name"][:3] for job in result["due"] if job["moved"]} == {"age", "dat", "tas", "rou"}
    jobs = result["due"]
    for month in list(result["budget"])[:-1]:
        due = sum(job["cost"] for job in jobs if job["date"].startswith(month["period"]))
        assert month["planned"] == pytest.approx(due), month["period"]


def test_after_a_failure_a_levelled_part_goes_by_its_age_again():
    # b waits a week for a, and fails meanwhile. So it is next due on day 105, and not on days 7 and 107.
    work = {"duration": "30 h", "crew": "c"}
    parts = {"a": serviced(900, 950, 9000, cost=1, **work), "b": serviced(100, 101, 0, **work)}
    parts["a"]["life"], parts["b"]["life"] = weibull(3, 4000), {"dist": "uniform", "low": 105.9, "high": 106.1}
    result = scheduled(parts, CREW | {"system": {"when_down": "run"}}, level=True, horizon=140)
    assert next(job["moved"] for job in result["due"] if job["name"] == "b") == 7
    assert result["budget"].column("planned") == [1, 0, 0, 200, 0, 201]


def test_work_that_cannot_fit_is_shown_and_fails():
    result = scheduled(
        {name: serviced(100, duration="30 h", crew="c") for name in "ab"}, CREW, level=True, tolerance=0.01
    )
    assert "does not fit" in result.failures[0] and not any(result["due"].column("moved"))


def test_the_calendar_file_parses_and_keeps_its_ids_under_levelling(cli):
    names = ["Pumpe, groß; " + "ü" * 60, "b"]
    parts = {name: serviced(100, duration="30 h", crew="c") for name in names}
    Path("m.toml").write_text(toml_of(model=DAYS, components=parts, **CREW), encoding="utf-8")
    events = []
    for more in ((), ("--level",)):
        assert (
            cli(
                "schedule", "m.toml", "--runs", 9, "--output", "a.ics", "--plot", "a.svg", "--output", "a.xlsx", *more
            ).code
            == 0
        )
        assert max(map(len, Path("a.ics").read_bytes().split(b"\r\n"))) <= 75
        events.append(icalendar.Calendar.from_ical(Path("a.ics").read_bytes()).walk("VEVENT"))
    assert (str(events[0][0]["summary"]), events[0][0]["dtstart"].dt) == (
        f"Service {names[0]}",
        datetime.date(2027, 4, 14),
    )
    assert len({str(event["uid"]) for each in events for event in each}) == len(events[0]) == 6


@pytest.mark.parametrize(
    ("interval", "options", "words"),
    [(1e-3, {}, "limit is 200,000"), (9, {"horizon": "99 y"}, "at most 30 years"), (9, {"tolerance": 0.1}, "--level")],
)
def test_limits_are_refused_at_once(interval, options, words):
    with pytest.raises(InputError, match=words):
        scheduled({"a": serviced(interval)}, **options)


def test_a_member_past_its_interval_is_overdue_and_waits_for_its_visit():
    sections = {
        "packages": {"p": {"members": ["a"], "interval": 50, "first": 10, "every": {"a": 2}}},
        "groups": {"g": {"members": ["a"]}},
    }
    result = scheduled({"a": serviced(9, 130)}, sections, horizon=70)
    assert [(job["time"], job["overdue"], job["asset"]) for job in result["due"]] == [(60, 0, None), (60, 30, "g")]
    assert "a is past its interval" in result.warnings[-1]
