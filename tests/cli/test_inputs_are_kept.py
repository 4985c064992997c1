"""No command writes over a file that it read."""

import os
import sys
from pathlib import Path

import pytest

MODEL = """
[components.pump]
life = { data = "data.csv", dist = "weibull" }
corrective = { cost = 2000 }
preventive = { interval = 700, cost = 500 }

[plans.other]
"components.pump.life" = { data = "other.csv", dist = "weibull" }
"""
DATA = "time\n410\n620\n780\n905\n1130\n"
FILES = {"model.toml": MODEL, "data.csv": DATA, "other.csv": DATA}


@pytest.fixture
def files(cli):
    for name, text in FILES.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to("data.csv")
    Path("link.png").symlink_to("data.csv")
    os.link("data.csv", "twin.csv")


@pytest.mark.parametrize(
    "line",
    [
        "sweep model.toml --output data.csv",
        "simulate model.toml --output link.csv",
        "simulate model.toml --plot link.png",
        "verify model.toml --output twin.csv",
        "compare model.toml --output other.csv",
        "optimise model.toml --write data.csv",
        "optimise model.toml --write x.json --output x.json",
        "fit data.csv --output ./data.csv",
        "fit data.csv --toml --output model.toml",
    ],
)
def test_an_input_is_never_overwritten(cli, files, line):
    done = cli(*line.split())
    assert (done.code, done.out) == (2, "")
    assert "choose another name" in done.err
    assert {name: Path(name).read_text() for name in FILES} == FILES


def test_a_file_that_comes_as_standard_input_is_kept_too(cli, files, monkeypatch):
    with open("data.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert cli("fit", "-", "--output", "data.csv").code == 2
    assert Path("data.csv").read_text() == DATA


def test_a_model_may_take_its_own_best_values(cli, files):
    assert cli("optimise", "model.toml", "--write", "model.toml", "--cycles", 999).code == 0
    assert "interval = 700," not in Path("model.toml").read_text()


def test_a_fit_may_replace_an_earlier_fit(cli, files):
    for dist in ("weibull", "lognormal"):
        assert cli("fit", "data.csv", "--dist", dist, "--toml", "--output", "life.toml").code == 0
        assert dist in Path("life.toml").read_text()


@pytest.mark.parametrize("option", ["--output", "--write"])
def test_a_loop_of_links_is_refused(cli, files, option):
    Path("loop.csv").symlink_to("loop.csv")
    done = cli("optimise", "model.toml", option, "loop.csv")
    assert (done.code, "loop.csv: cannot be written" in done.err) == (2, True)
