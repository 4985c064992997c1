"""Whatever a release offered keeps working: its files, flags, API, exit codes, tables and column order."""

import json
import math
from pathlib import Path

import pytest
from released.offer import api, flags, outcome

import mcmaint

OFFERS = {path.parent: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*/offer.json"))}
MODELS = [path for folder in OFFERS for path in sorted(folder.glob("*.toml"))]
RUNS = [(folder, line) for folder, offer in OFFERS.items() for line in offer["runs"]]
DRAWN_LIVES = ("fit_low", "fit_high", "chance_better")
"""Simulated, but without a standard error."""


@pytest.mark.parametrize("offer", OFFERS.values())
def test_flags_and_api_only_grow(offer):
    for command, released in offer["flags"].items():
        assert set(released) <= set(flags()[command])
    for name, released in offer["api"].items():
        assert [part for part in api()[name] if part in released] == released


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.name)
def test_a_released_model_opens(path):
    assert isinstance(mcmaint.load(path), mcmaint.Model)


@pytest.mark.parametrize(("folder", "line"), RUNS, ids=[line for _, line in RUNS])
def test_a_released_command_gives_its_tables(cli, monkeypatch, folder, line):
    monkeypatch.chdir(folder)
    done = cli(*line.split(), "--format", "json")
    was, now = OFFERS[folder]["runs"][line], outcome(done.code, done.out)
    assert now["exit"] == was["exit"]
    assert set(was["meta"]) <= set(now["meta"])
    assert list(now["tables"])[: len(was["tables"])] == list(was["tables"])
    for name, old in was["tables"].items():
        new = now["tables"][name]
        assert list(new)[: len(old)] == list(old)
        # The optimum of a noisy curve, and what follows from it, may move with the search.
        for column, value in old.items() if "gain_over_current" not in old else ():
            if isinstance(value, float) and not column.endswith("_se") and column not in DRAWN_LIVES:
                error = math.hypot(old.get(f"{column}_se") or 0, new.get(f"{column}_se") or 0)
                assert new[column] == pytest.approx(value, rel=1e-3, abs=5 * error), (name, column)
