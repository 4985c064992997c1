"""The event engine against closed forms."""

import math

import numpy as np
import pytest
from laws import LAWS
from scipy import integrate, stats
from support import assert_near, example, exponential, plant, row, weibull

import mcmaint
from mcmaint import InputError

RUN = {"when_down": "run"}


def summary(model, **options):
    return mcmaint.simulate(model, **options)["summary"][0]


@pytest.mark.parametrize("life", [weibull(2, 1000), weibull(0.5, 500), {"dist": "normal", "mean": 900, "sd": 0.1}])
def test_ten_in_series_suspended_or_independent(life):
    parts = {"u": {"life": life, "count": 10, "corrective": {"duration": 30}}}
    ratio = 30 / plant(parts).file.components["u"].life.expected
    assert_near(summary(plant(parts), runs=400), "availability", 1 / (1 + 10 * ratio), 0.002)
    assert_near(summary(plant(parts, system=RUN), runs=400), "availability", (1 + ratio) ** -10, 0.003)


def test_clockwork_keeps_its_phases_in_the_long_run():
    parts = {"u": {"life": 100, "count": 3, "corrective": {"duration": 10}}}
    assert_near(summary(plant(parts, system=RUN), runs=200), "availability", 100 / 110, 1e-4)


def test_a_slow_wearing_part_beside_a_fast_one_has_no_start_up_bias():
    parts = {"fast": {"life": exponential(1)}, "slow": {"life": weibull(4, 1e6), "count": 50}}
    tree = mcmaint.simulate(plant(parts, groups={"g": {"members": ["slow"]}}), runs=200)["tree"]
    assert_near(row(tree, name="g"), "failure_frequency", 50 / (1e6 * math.gamma(1.25)), 5e-6)


@pytest.mark.parametrize(("standby", "failing"), [(False, [3, 2]), (True, [2, 2])])
def test_two_of_three_with_one_worker(standby, failing):
    pump = {"life": exponential(100), "count": 3, "corrective": {"duration": exponential(20), "crew": "c"}}
    model = plant({"p": pump}, groups={"g": {"members": ["p"], "need": 2, "standby": standby}}, crews={"c": {}})
    weights = np.cumprod([1, *(0.2 * np.array(failing))])
    result = mcmaint.simulate(model, runs=300)
    assert_near(result["summary"][0], "availability", weights[:2].sum() / weights.sum())
    assert_near(result["crews"][0], "utilisation", 1 - 1 / weights.sum())


def test_a_bridge_by_operating_paths():
    parts = {name: {"life": exponential(100), "corrective": {"duration": 25}} for name in "abcde"}
    model = plant(parts, system={"paths": [list(path) for path in ("ad", "be", "ace", "bcd")], **RUN})
    assert_near(summary(model, runs=300), "availability", 2 * 0.8**2 + 2 * 0.8**3 - 5 * 0.8**4 + 2 * 0.8**5, 5e-4)


@pytest.mark.parametrize(("keys", "law"), LAWS.values(), ids=LAWS)
def test_minimal_repair_gives_the_cumulative_hazard(keys, law):
    start, end = law.ppf([0.2, 0.995]).tolist()
    part = {"life": keys, "age": start, "corrective": {"cost": 1, "restoration": 0}}
    model = plant({"a": part}, model={"horizon": end - start})
    assert_near(summary(model, runs=20_000), "lcc", math.log(0.8 / 0.005))


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        ({"dist": "normal", "mean": 10, "sd": 1}, stats.norm(10, 1)),
        ({"dist": "gamma", "shape": 3, "scale": 1}, stats.gamma(3)),
    ],
)
def test_lives_are_drawn_rightly_far_out_in_the_tail(keys, law):
    model = plant({"a": {"life": keys, "age": 39, "corrective": {"cost": 1, "restoration": 0}}}, model={"horizon": 9})
    assert_near(summary(model, runs=3000), "lcc", law.logsf(39) - law.logsf(48))


def test_an_empirical_life_is_drawn_given_its_age():
    part = {"life": {"dist": "empirical", "values": [10, 20, 30, 90]}, "age": 10, "corrective": {"duration": 999}}
    assert_near(summary(plant({"a": part}, model={"horizon": 100}), runs=20_000), "availability", (10 + 20 + 80) / 300)


def test_hidden_failures():
    model = plant({"a": {"life": exponential(1000), "hidden": {"inspect_every": 500}}})
    assert_near(summary(model, runs=300), "availability", 2 * -math.expm1(-0.5))


def test_continuous_monitoring_has_one_chance():
    part = {"life": 100, "corrective": {"cost": 9}, "predictive": {"warning": 20, "detection": 0.75, "cost": 1}}
    assert_near(summary(plant({"a": part}), runs=100), "cost", 3 / 85)


def test_each_inspection_has_its_own_chance():
    part = {
        "life": 100,
        "corrective": {"cost": 1},
        "predictive": {"warning": 35, "detection": 0.5, "inspect_every": 10},
    }
    assert_near(summary(plant({"a": part}, model={"horizon": 101}), runs=50_000), "lcc", 0.5**3)


def test_stock_cycles_evenly_between_the_reorder_point_and_a_full_lot():
    part = {"life": exponential(10), "corrective": {"spare": "s"}}
    model = plant({"a": part}, spares={"s": {"stock": 400, "reorder_point": 5, "order_quantity": 100}})
    assert_near(mcmaint.simulate(model, runs=60)["stores"][0], "mean_stock", 55.5)


def test_availability_over_time_from_new():
    model = plant({"a": {"life": exponential(100), "corrective": {"duration": exponential(25)}}}, model={"horizon": 40})
    for step in mcmaint.simulate(model, runs=50_000)["timeline"]:
        decay = math.exp(-0.05 * (step["time"] - 2)) - math.exp(-0.05 * step["time"])
        assert_near(step, "availability", 0.8 + 0.2 * decay / 0.1)


def test_percentiles_of_the_life_cycle_cost():
    model = plant({"a": {"life": exponential(10), "corrective": {"cost": 1}}}, model={"horizon": 100})
    figures = summary(model, runs=50_000)
    assert [figures[f"lcc_p{level}"] for level in (10, 50, 90)] == stats.poisson(10).ppf([0.1, 0.5, 0.9]).tolist()


def test_a_part_that_ages_without_end_has_no_long_run():
    with pytest.raises(InputError, match="components.a.*horizon"):
        summary(plant({"a": {"life": weibull(2, 9), "corrective": {"restoration": 0.5, "kijima": 1}}}))


def test_a_run_without_a_system_failure_does_not_claim_certainty():
    parts = {"u": {"life": exponential(1e5), "count": 4, "corrective": {"duration": 1}}}
    result = mcmaint.simulate(plant(parts, system={"need": 1}), runs=20)
    assert (result["summary"][0]["availability"], result["summary"][0]["availability_se"]) == (1, None)
    assert "no system failure" in result.warnings[0]


def test_ten_thousand_components():
    model = plant({"u": {"life": weibull(2, 1e5), "count": 10_000, "corrective": {"duration": 1}}})
    assert_near(summary(model, runs=16), "availability", 1 / (1 + 0.1 / math.gamma(1.5)), 1e-3)


def test_calendars_that_drift_past_each_other_meet_in_every_phase():
    def serviced(interval):
        return {"life": exponential(1e4), "preventive": {"interval": interval, "basis": "calendar", "duration": 8}}

    drifting = plant({"a": serviced(730), "b": serviced(730.5)}, system={"need": 1})
    assert_near(summary(drifting, runs=2000), "availability", 1 - 64 / (730 * 730.5), 3e-5)
    in_step = plant({"a": serviced(0.1 * 730), "b": serviced(3 * 0.1 * 730)}, system={"need": 1})
    assert_near(summary(in_step, runs=50), "availability", 1 - 8 / 219)


def test_a_costly_failure_too_rare_to_be_seen_is_pointed_out():
    rare = {"life": weibull(5, 1e4), "corrective": {"cost": 1e9}, "preventive": {"interval": 200}}
    model = plant({"a": {"life": exponential(100), "corrective": {"cost": 1}}, "b": rare})
    assert "failures of b are too rare" in mcmaint.simulate(model, runs=50).warnings[0]
    assert not mcmaint.simulate(model.with_values({"components.b.corrective.cost": 1}), runs=50).warnings


def test_the_conclusion_blames_a_redundant_group_as_a_whole():
    assert (
        "Of the lost production, pumps causes the most" in mcmaint.simulate(example("pump-station"), runs=16).conclusion
    )


def test_a_standby_unit_settles_as_slowly_as_it_ages():
    """Per hour of its own operation, it fails as often as it would alone."""
    spare = {"life": weibull(3, 1000), "corrective": {"cost": 1, "restoration": 0.2}}
    duty = {"life": exponential(2000), "corrective": {"duration": 10}}
    group = {"g": {"members": ["duty", "spare"], "need": 1, "standby": True}}
    alone = mcmaint.simulate(plant({"spare": spare}), runs=1000)["summary"][0]["cost"]
    found = mcmaint.simulate(plant({"duty": duty, "spare": spare}, groups=group), runs=400)["summary"][0]
    assert_near(found, "cost", alone * 10 / 2010, most_error=0.004 * alone * 10 / 2010)


@pytest.mark.parametrize("engine", ["renewal", "events"])
def test_a_mixture_in_both_engines(engine):
    laws = [stats.weibull_min(0.8, scale=100), stats.lognorm(0.3, scale=math.exp(7))]
    parts = [{"weight": 0.2, **weibull(0.8, 100)}, {"weight": 0.8, "dist": "lognormal", "mu": 7, "sigma": 0.3}]
    part = {"life": {"dist": "mixture", "parts": parts}, "corrective": {"cost": 9}, "preventive": {"interval": 900}}

    def survival(time):
        return 0.2 * laws[0].sf(time) + 0.8 * laws[1].sf(time)

    simulated, exact = mcmaint.simulate(plant({"a": part}), engine=engine)["summary"]
    assert exact["cost"] == pytest.approx(9 * (1 - survival(900)) / integrate.quad(survival, 0, 900)[0])
    assert_near(simulated, "cost", exact["cost"])
    if engine == "events":  # under minimal repair, lives are drawn at an age
        model = plant({"a": part | {"corrective": {"cost": 1, "restoration": 0}}})
        assert_near(mcmaint.simulate(model, runs=200)["summary"][0], "cost", -math.log(survival(900)) / 900)
