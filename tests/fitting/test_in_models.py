"""Records as a source of a model's times, and models written from records."""

import tomllib
from pathlib import Path

import pytest
from support import plant

import mcmaint
from mcmaint.model.toml_text import relocated

LOG = """date,asset,component,event,mode,duration,cost
2020-01-01,A,seal,PM,,1,100
2020-03-01,A,seal,CM,leak,4,500
2020-07-01,A,seal,CM,wear,6,900
2020-08-01,A,seal,CM,leak,8,700
2021-01-01,A,seal,PM,,1,100
2021-02-11,A,seal,CM,leak,12,600
2021-08-01,A,seal,CM,wear,6,900
"""


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text(LOG)
    Path("orders.csv").write_text("order date,Lead time (d)\n2020-01-01,10\n2020-02-01,30\n")


def test_durations_delays_and_lead_times_come_from_data():
    fitted = {"data": "log.csv", "dist": "exponential"}
    jobs = {
        "corrective": {"duration": fitted, "crew": "c", "spare": "s"},
        "preventive": {"duration": {"data": "log.csv"}},
    }
    file = plant(
        {"seal": {"life": 100, **jobs}},
        crews={"c": {"delay": {"data": {"delay": [1, 2, 6]}, "dist": "exponential"}}},
        spares={"s": {"stock": 1, "lead_time": {"data": "orders.csv", "dist": "exponential"}}},
    ).file
    seal = file.components["seal"]
    times = [seal.corrective.duration, seal.preventive.duration, file.crews["c"].delay, file.spares["s"].lead_time]
    assert [time.expected for time in times] == pytest.approx([36 / 5, 1, 3, 480])


def test_a_moved_model_finds_all_its_data():
    text = '[components.p]\nlife = { data = ["a.csv", "b.csv"] }\ncorrective = { duration = { data = "a.csv" } }\n'
    part = tomllib.loads(relocated(text, Path(), Path("out")))["components"]["p"]
    assert (part["life"]["data"], part["corrective"]["duration"]["data"]) == (["../a.csv", "../b.csv"], "../a.csv")


def test_init_makes_a_component_of_each_mode_with_its_own_durations(cli):
    assert cli("init", "--from", "log.csv", "--dist", "exponential", "--time-unit", "h", "--output", "m.toml").code == 0
    parts = mcmaint.load("m.toml").file.components
    assert {name: part.mean_life / 24 for name, part in parts.items()} == pytest.approx({"leak": 578 / 3, "wear": 289})
    repair = parts["leak"].corrective
    assert (repair.duration.name, repair.duration.expected, repair.cost) == ("lognormal", pytest.approx(8), 600)
    assert (parts["leak"].preventive.cost, parts["leak"].preventive.renews, repair.renews) == (100, ["wear"], ["wear"])
    assert parts["wear"].preventive is None
