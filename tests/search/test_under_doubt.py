"""Advice from lives that were fitted to few failures."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import assert_near, plant, row, weibull

import mcmaint
from mcmaint.fitting.averaging import PRIOR_WEIGHTS, SHAPE_SPREAD, USUAL_SHAPE, plausible_lives
from mcmaint.records.lives import Lives

FIVE = {"failures": [419, 494, 649, 863, 1416], "suspensions": [94, 338, 456, 1333]}
JOBS = {"corrective": {"cost": 10, "duration": 30}, "preventive": {"interval": 900, "cost": 1, "duration": 5}}


def doubted(data=FIVE, **sections):
    return plant({"p": {"life": {"data": data}, **JOBS}}, model={"benefit": 0.01}, **sections)


def test_the_draws_follow_a_posterior_worked_out_by_brute_force():
    failed, survived = np.array(FIVE["failures"]), np.array(FIVE["suspensions"])
    log_shapes, scales = np.linspace(-2.3, 3, 200)[:, None, None], np.geomspace(50, 1e6, 500)[:, None]
    prior = stats.t(4, math.log(USUAL_SHAPE), SHAPE_SPREAD).pdf(log_shapes[..., 0]) * 5.3 / 199
    laws = {
        "weibull": (stats.weibull_min(np.exp(log_shapes), scale=scales), prior),
        "lognormal": (stats.lognorm(1.166 / np.exp(log_shapes), scale=scales), prior),
        "exponential": (stats.expon(scale=scales), 1),
    }
    evidence = early = 0
    for name, (law, weight) in laws.items():
        with np.errstate(all="ignore"):
            mass = PRIOR_WEIGHTS[name] * weight * law.pdf(failed).prod(axis=-1) * law.sf(survived).prod(axis=-1)
        evidence, early = evidence + np.nansum(mass), early + np.nansum(mass * law.cdf(300)[..., 0])
    draws = plausible_lives(Lives.ending(np.append(failed, survived) * 1.0, np.arange(9) < 5))
    assert np.mean([draw.cdf(300) for draw in draws]) == pytest.approx(early / evidence, rel=0.04)


def test_the_advice_has_the_least_expected_cost_and_doubt_cost_is_its_regret():
    model = doubted()
    draws, intervals = model.file.components["p"].life.draws, np.append(np.geomspace(30, 30_000, 2000), np.inf)

    def costs(ages):
        failing, up = np.array([[draw.cdf(ages), draw.partial_mean(ages)] for draw in draws]).swapaxes(0, 1)
        return (1.05 + 9.25 * failing) / (up + 5 + 25 * failing)

    best = mcmaint.sweep(model, cycles=99)["optimum"][0]
    assert best["value"] == pytest.approx(intervals[costs(intervals).mean(axis=0).argmin()], rel=0.005)
    assert best["total_cost"] == pytest.approx(costs(best["value"]).mean())
    assert best["doubt_cost"] == pytest.approx(best["total_cost"] - costs(intervals).min(axis=1).mean(), rel=0.02)
    found = mcmaint.optimise(model, cycles=99)
    assert found["decisions"][0]["best"] == pytest.approx(best["value"], rel=1e-3)
    assert row(found["plans"], plan="best")["doubt_cost"] == pytest.approx(best["doubt_cost"], rel=0.02)


@pytest.mark.parametrize("engine", ["renewal", "events"])
def test_both_engines_average_over_the_plausible_lives(engine):
    simulated, exact = mcmaint.simulate(doubted(), engine=engine)["summary"]
    assert_near(simulated, "total_cost", exact["total_cost"])
    assert exact["doubt_low"] < 0.6 * exact["total_cost"] < exact["total_cost"] * 1.4 < exact["doubt_high"]


def test_copies_share_their_doubt():
    part = {"life": {"data": FIVE}, "count": 2, "corrective": {"duration": 300}}
    model = plant({"p": part}, system={"when_down": "run", "need": 1})
    simulated, exact = mcmaint.simulate(model, runs=1000)["summary"]
    both_down = np.mean([(300 / (300 + draw.expected)) ** 2 for draw in model.file.components["p"].life.draws])
    assert exact["downtime"] == pytest.approx(both_down)
    assert_near(simulated, "downtime", both_down, most_error=0.03 * both_down)


def test_a_plant_without_a_formula_and_a_comparison_show_their_doubt():
    store = {
        "spares": {"s": {"stock": 1, "lead_time": 50}},
        "plans": {"soon": {"components.p.preventive.interval": 400}},
    }
    model = doubted(**store).with_values({"components.p.corrective.spare": "s"})
    result = mcmaint.compare(model, runs=200)
    soon = row(result["plans"], plan="soon")
    assert soon["gain_low"] < 0.3 * soon["gain"] < 1.5 * soon["gain"] < soon["gain_high"]
    assert "the gain anywhere from" in result.conclusion


def log_of(rows):
    days = np.datetime64("2020-01-01") + np.array([day for day, _ in rows])
    return "date,event,cost\n" + "".join(
        f"{day},{job},{300 if job == 'PM' else 3000}\n" for day, (_, job) in zip(days, rows, strict=True)
    )


@pytest.mark.parametrize(
    ("rows", "basis"),
    [
        ([(0, "PM"), (100, "PM"), (160, "CM"), (260, "PM"), (361, "PM"), (440, "CM"), (540, "PM")], "age"),
        ([(0, "PM"), (100, "PM"), (160, "CM"), (200, "PM"), (270, "CM"), (300, "PM"), (401, "PM")], "calendar"),
    ],
)
def test_init_keeps_the_doubt_and_the_plan_in_use(cli, rows, basis):
    Path("log.csv").write_text(log_of(rows))
    assert cli("init", "--from", "log.csv", "--time-unit", "d", "--output", "m.toml").code == 0
    Path("log.csv").unlink()
    model = mcmaint.load("m.toml")
    assert (model.file.components["part"].preventive.interval, model.file.components["part"].preventive.basis) == (
        100,
        basis,
    )
    decision = mcmaint.optimise(model, runs=50)["decisions"][0]
    assert decision["fit_low"] < 0.8 * (decision["best"] or math.inf)


PUMP = {"life": weibull(3, 30_000), "corrective": {"cost": 6000}, "preventive": {"interval": 14_000, "cost": 1000}}


@pytest.mark.parametrize("study", [mcmaint.optimise, mcmaint.sweep])
@pytest.mark.parametrize(("horizon", "warns"), [("1 y", True), ("60 y", False)])
def test_a_short_horizon_that_cancels_a_service_says_so(study, horizon, warns):
    result = study(plant({"p": PUMP | {"age": 9000}}, model={"horizon": horizon}), runs=2000)
    assert any("--horizon never" in warning for warning in result.warnings) == warns


def test_an_optimum_at_a_jump_is_printed_on_its_good_side():
    life = {"dist": "empirical", "values": [1] + [2.347] * 9}
    stop = {"all": {"targets": ["r"], "interval": 2, "cost": 10}}
    model = plant({"r": {"life": life, "corrective": {"cost": 30}}}, shutdowns=stop)
    result = mcmaint.sweep(model, vary="shutdowns.all.interval", values=[1.5, 2, 3], runs=50)
    printed = float(result.conclusion.split("every ")[1].split()[0])
    assert 2.3 < printed < 2.347


@pytest.mark.parametrize(
    ("part", "sections", "words"),
    [
        ({"corrective": {"cost": 5, "duration": 9}}, {}, "model.benefit"),
        ({"life": 500}, {}, "MTBF"),
        ({}, {"shutdowns": {"weekend": {"targets": ["p"], "interval": 168, "duration": 48}}}, "restoration = 0"),
        ({"corrective": {"duration": 9000}, "preventive": {"interval": 30_000, "basis": "calendar"}}, {}, "skipped"),
    ],
)
def test_what_would_mislead_draws_a_warning(part, sections, words):
    assert words in " ".join(mcmaint.sweep(plant({"p": PUMP | part}, **sections), runs=20).warnings)
    assert words not in " ".join(mcmaint.sweep(plant({"p": PUMP}), cycles=9999).warnings)


def test_services_that_a_queue_skips_are_pointed_out():
    part = PUMP | {"count": 9, "preventive": {"interval": 100, "basis": "calendar", "duration": 30, "crew": "c"}}
    result = mcmaint.simulate(plant({"p": part}, crews={"c": {}}, system={"when_down": "run"}), runs=16)
    assert "of its calendar services are skipped" in " ".join(result.warnings)
