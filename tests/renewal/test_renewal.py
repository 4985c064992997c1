import numpy as np
import pytest
from laws import LAWS
from scipy import integrate, optimize, stats
from support import assert_near, example, exponential, plant, row, weibull

import mcmaint


def part(life, corrective=5, preventive=1, **more):
    return plant({"a": {"life": life, "corrective": {"cost": corrective}, "preventive": {"cost": preventive}, **more}})


@pytest.mark.parametrize(("keys", "law"), LAWS.values(), ids=LAWS)
def test_formula_and_both_engines_agree_with_quadrature(keys, law):
    jobs = {
        "corrective": {"duration": keys, "cost": 30, "damage_cost": 20, "cost_rate": 2},
        "preventive": {"interval": 45, "duration": 4, "parts_cost": 10, "cost_rate": 1},
    }
    model = plant({"a": {"life": keys, "load": 2, **jobs}}, model={"benefit": 7})
    up, failing = integrate.quad(law.sf, 0, 90, points=[20, 30, 70])[0] / 2, law.cdf(90)
    down = failing * law.mean() + (1 - failing) * 4
    cost = (failing * (50 + 2 * law.mean()) + (1 - failing) * 14) / (up + down)
    expected = {"mean_up": up, "mean_down": down, "cost": cost, "net": 7 * (up - down) / (up + down) - cost}
    (simulated, exact), (events, _) = (mcmaint.simulate(model, **how)["summary"] for how in ({}, {"runs": 100}))
    for name, value in expected.items():
        assert exact[name] == pytest.approx(value, rel=1e-6)
        assert_near(simulated, name, value, 0.4)
        assert_near(events, name, value, 0.9)


@pytest.mark.parametrize("how", [{"cycles": 2000}, {"runs": 60}], ids=["renewal", "events"])
def test_95_per_cent_intervals_cover_95_per_cent(how):
    model = example("kovacs-element-1", {"components.element1.preventive.interval": 40})
    rows = [list(mcmaint.simulate(model, seed=seed, workers=1, **how)["summary"]) for seed in range(300)]
    for name in ("net", "mean_up", "cost"):
        scores = np.array([(simulated[name] - exact[name]) / simulated[f"{name}_se"] for simulated, exact in rows])
        assert stats.binomtest(int((np.abs(scores) < 1.98).sum()), len(scores), 0.95).pvalue > 1e-3
        # The negative control: errors that were a third too small would be noticed.
        assert stats.binomtest(int((np.abs(scores) < 1.32).sum()), len(scores), 0.95).pvalue < 1e-3


def test_kovacs_optimum_whatever_is_swept():
    result = mcmaint.sweep(example("kovacs-element-2"), values=[100, 200], cycles=1000)
    best = result["optimum"][0]
    assert (best["value"], best["net"]) == pytest.approx((785.2851, 187.74235), rel=1e-6)
    assert result["sweep"].column("value") == [None, 100, 200]
    ends = mcmaint.sweep(example("kovacs-element-2"), values=[best["low"], best["high"]], cycles=1000)["sweep"]
    assert ends.column("gain_exact")[1:] == pytest.approx([0.95 * best["gain"]] * 2)


@pytest.mark.parametrize("scale", [1e-6, 1, 3.6e9])
@pytest.mark.parametrize(("shape", "ratio"), [(2.5, 5), (1.3, 20), (8, 1.2), (2, 1e7)])
def test_the_optimum_solves_the_first_order_condition(shape, ratio, scale):
    law = stats.weibull_min(shape)

    def condition(age):
        return shape * age ** (shape - 1) * integrate.quad(law.sf, 0, age)[0] - law.cdf(age) - 1 / (ratio - 1)

    best = mcmaint.sweep(part(weibull(shape, scale), ratio), cycles=100)["optimum"][0]
    assert best["value"] == pytest.approx(scale * optimize.brentq(condition, 1e-6, 5), rel=1e-5)


@pytest.mark.parametrize("model", [part(weibull(0.8, 9)), part(exponential(9)), part(weibull(3, 9), 1, 1)])
def test_running_to_failure_wins_without_wear_or_without_a_saving(model):
    result = mcmaint.sweep(model, cycles=100)
    assert row(result["optimum"], strategy="corrective", value=None, low=None, gain=0)
    assert result.conclusion.startswith("Run a to failure")


def test_free_planned_work_has_no_best_interval():
    result = mcmaint.sweep(part(weibull(3, 9), preventive=0), cycles=100)
    assert result["optimum"][0]["value"] is None
    assert "shorter one is always better" in result.conclusion


@pytest.mark.parametrize(
    ("life", "age"),
    [
        (100, 100),
        ({"dist": "empirical", "values": [5, *[60] * 30, 90]}, 60),
        ({"dist": "weibull", "shape": 1, "scale": 10, "location": 70}, 70),
    ],
)
def test_an_optimum_at_a_jump_or_kink_is_found(life, age):
    best = mcmaint.sweep(part(life), cycles=100)["optimum"][0]
    assert age * (1 - 1e-5) < best["value"] <= age * (1 + 1e-9)


def test_a_failure_at_the_interval_is_a_failure_in_both_engines():
    model = part(100).with_values({"components.a.preventive.interval": 100})
    assert mcmaint.simulate(model, cycles=10)["summary"].column("cost") == pytest.approx([0.05, 0.05])
    assert row(mcmaint.simulate(model, runs=4)["tree"], name="a")["planned_frequency"] == 0


def test_precision_is_met_and_the_seed_matters():
    model = example("kovacs-element-1")
    first, second = (mcmaint.simulate(model, precision=2e-4, seed=seed)["summary"][0] for seed in (1, 2))
    assert 1.96 * first["net_se"] <= 2e-4 * first["net"]
    assert first["net"] != second["net"]


def test_an_unreachable_precision_fails_at_once():
    assert "out of reach" in mcmaint.simulate(example("kovacs-element-1"), precision=1e-9).failures[0]
