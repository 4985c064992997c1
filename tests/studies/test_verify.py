import dataclasses

import pytest
from support import MODELS, example, row

import mcmaint.markov.uncertainty
import mcmaint.renewal.simulation
from mcmaint.studies.verify import verify


def test_every_table_is_reproduced_or_explained():
    result = verify()
    checks = list(result["checks"])
    assert not result.failures
    tables = {"Kovács": "1234", "Pokorádi": "1234567", "Pokorádi and Fenyvesi": "1234"}
    assert {(each["source"], each["table"]) for each in checks} == {(name, n) for name in tables for n in tables[name]}
    assert all(each["note"] for each in checks if each["verdict"] == "erratum")
    assert row(checks, table="2", item="700 h: cost")["verdict"] == "erratum"
    assert row(checks, table="2", item="750 h: cost")["verdict"] == "ok"


def test_it_fails_when_the_simulation_is_wrong(cli, monkeypatch):
    right = mcmaint.renewal.simulation._draw
    monkeypatch.setattr(mcmaint.renewal.simulation, "_draw", lambda *args: [right(*args)[0] * 1.002, *right(*args)[1:]])
    assert cli("verify").code == 1
    assert cli("verify", MODELS / "kovacs-element-2.toml").code == 1


def test_it_fails_when_simulation_and_formula_share_a_fault(monkeypatch):
    from mcmaint.papers import kovacs

    right = kovacs.policy_of
    monkeypatch.setattr(kovacs, "policy_of", lambda model: (dataclasses.replace(right(model)[0], benefit=200.1), 0))
    assert row(verify()["checks"], table="2", item="700 h: net")["verdict"] == "failed"


def test_it_fails_when_the_chain_is_solved_wrongly(monkeypatch):
    right = mcmaint.markov.uncertainty.stationary
    monkeypatch.setattr(mcmaint.markov.uncertainty, "stationary", lambda *args: right(*args) * 1.002)
    assert any("Pokorádi" in failure for failure in verify().failures)


@pytest.mark.parametrize(
    ("name", "options"), [("starter", {}), ("starter", {"engine": "events"}), ("pokoradi-fleet", {})]
)
def test_a_users_model_is_held_against_its_formula(name, options):
    assert set(verify(example(name), **options)["checks"].column("verdict")) == {"ok"}
