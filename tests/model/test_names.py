"""Any name works in every path."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import plant, toml_of, weibull

import mcmaint
from mcmaint.model import paths

PUMP = {"life": weibull(2.5, 1200), "corrective": {"cost": 2000}, "preventive": {"interval": 700, "cost": 500}}
BEST = 665.9367
NAMES = [
    "Mech. seal",
    "No. 2 pump.",
    " a ",
    '5" valve',
    "Bob's",
    "a..b",
    "data",
    "to",
    "K\u00fchler",
    "a\\b",
    '"q"',
    "1",
]


@given(st.lists(st.text("a. \"'\\=", min_size=1, max_size=4) | st.just("a.life"), min_size=1, max_size=5))
def test_a_joined_path_splits_into_its_keys(names):
    document = {"components": {name: {"life": 1} for name in names}}
    for name in names:
        keys = ("components", name, "life")
        assert paths.split(paths.joined(keys, document), document) == keys


@pytest.mark.parametrize("name", NAMES)
def test_sweep_and_optimise_take_any_name(name):
    model = plant({name: PUMP})
    assert mcmaint.sweep(model, cycles=99)["optimum"][0]["value"] == pytest.approx(BEST)
    found = mcmaint.optimise(model, cycles=99)
    assert found["decisions"][0]["best"] == pytest.approx(BEST, rel=1e-3)
    assert str(found["decisions"][0]["best"]) in found.toml


@pytest.mark.parametrize("name", NAMES)
def test_settings_plans_and_decisions_take_any_name(cli, name):
    tables = {"plans": {"p": {"components": {name: {"strategy": "corrective"}}}}}
    tables["optimise"] = {"components": {name: {"preventive": {"interval": [300, 650]}}}}
    Path("m.toml").write_text(toml_of(components={name: PUMP}, **tables), encoding="utf-8")
    done = cli("optimise", "m.toml", "--set", f'components.{name}.age="0 d"', "--format", "csv", "--cycles", 99)
    assert (done.code, done.out.splitlines()[1].split(",")[1:3]) == (0, ["700.0", "650.0"])


def test_a_path_may_be_in_any_case():
    model = plant({"Pump": PUMP}).with_values({"Components.pump.Preventive.Interval": 5, "MODEL.Benefit": 2})
    assert (model.file.components["Pump"].preventive.interval, model.file.model.benefit) == (5, 2)
