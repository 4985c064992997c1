import math

import numpy as np
import pytest
import tomli
from scipy import integrate, optimize, stats
from support import assert_near, example, exponential, plant, row, toml_of, weibull

import mcmaint
from mcmaint import InputError
from mcmaint.loading import from_text
from mcmaint.progress import Listener, listener

SERIES = [(2.5, 1000, 500), (3.5, 400, 800), (0.9, 800, 500)]


def series():
    parts = {
        f"c{place}": {
            "life": weibull(shape, scale),
            "corrective": {"duration": 20, "cost": cost},
            "preventive": {"interval": scale, "duration": 4, "cost": 100},
        }
        for place, (shape, scale, cost) in enumerate(SERIES)
    }
    return plant(parts, model={"benefit": 30})


def series_figures(intervals):
    """Suspended in series, each part adds its stops to every hour of uptime."""
    down = cost = 0
    for (shape, scale, price), interval in zip(SERIES, intervals, strict=True):
        law = stats.weibull_min(shape, scale=scale)
        up = integrate.quad(law.sf, 0, interval)[0] if interval else law.mean()
        failing = law.cdf(interval or math.inf)
        down, cost = down + (4 + 16 * failing) / up, cost + (100 + (price - 100) * failing) / up
    return {"total_cost": (cost + 30 * down) / (1 + down), "availability": 1 / (1 + down)}


def shelf(**sections):
    units = {"u": {"life": exponential(1000), "count": 4, "corrective": {"spare": "s"}}}
    store = {"s": {"stock": 1, "lead_time": 300, "holding_rate": 1}}
    return plant(units, model={"benefit": 20}, system={"when_down": "run"}, spares=store, **sections)


def test_plans_are_ranked_with_paired_errors():
    result = mcmaint.compare(example("kovacs-element-2"))
    assert result["plans"].column("plan") == ["optimum", "base", "as-in-the-text"]
    best = result["plans"][0]
    assert_near(best, "gain", 0.530224)
    assert best["gain_exact"] == pytest.approx(0.530224, rel=1e-4)


def test_common_random_numbers_shrink_the_error_of_a_gain():
    model = series()
    later = model.with_values({"components.c0.preventive.interval": 990})
    other = row(mcmaint.compare(model, later, runs=200)["plans"], plan="plant")
    assert other["gain_se"] < other["total_cost_se"] / 3
    assert_near(
        other,
        "gain",
        series_figures([1000, 400, 800])["total_cost"] - series_figures([990, 400, 800])["total_cost"],
        0.01,
    )


def test_equal_plans_cannot_be_told_apart():
    assert "cannot be told apart" in mcmaint.compare(series(), series(), runs=20).conclusion


@pytest.mark.parametrize("sign", [">=", "<="])
@pytest.mark.parametrize("rival_has_formula", [True, False])
def test_a_plan_is_judged_by_its_formula_when_simulation_disagrees(sign, rival_has_formula):
    part = {"life": weibull(2, 1000), "corrective": {"duration": 100}}
    rival = part | {"corrective": {"duration": 100, "cost": 1e4}}
    models = plant({"a": part}), plant({"a": rival} if rival_has_formula else {"a": rival, "b": rival})
    exact = 1 / (1 + 100 / (1000 * math.gamma(1.5)))
    simulated = row(mcmaint.compare(*models, runs=20)["plans"], plan="base")["availability"]
    result = mcmaint.compare(*models, runs=20, require=f"availability{sign}{(exact + simulated) / 2}")
    assert row(result["plans"], plan="base")["meets"] == ((exact > simulated) == (sign == ">="))
    assert bool(result.failures) == (not any(result["plans"].column("meets")))


@pytest.mark.parametrize("sign", [">=", "<="])
def test_a_swept_choice_is_judged_by_its_formula(sign):
    model = example("kovacs-element-1")
    (name,) = model.file.components
    options = {"vary": f"components.{name}.strategy", "values": ["corrective", "preventive"], "cycles": 1000}
    first = mcmaint.sweep(model, **options)
    best = row(first["sweep"], value=first["optimum"][0]["value"])
    exact, simulated = best["availability_exact"], best["availability"]
    result = mcmaint.sweep(model, **options, require=f"availability{sign}{(exact + simulated) / 2}")
    assert (not result.failures) == ((exact > simulated) == (sign == ">="))


@pytest.mark.parametrize("cost", [0, 5])
def test_the_cost_of_a_proof_test_is_something_to_weigh(cost):
    model = plant({"a": {"life": exponential(1000), "hidden": {"inspect_every": 100, "inspection_cost": cost}}})
    result = mcmaint.sweep(model, vary="components.a.hidden.inspect_every", values=[50, 100], runs=20)
    assert any("no costs" in warning for warning in result.warnings) == (cost == 0)


def test_a_plan_that_meets_the_requirement_ranks_first():
    model = shelf(plans={"full": {"spares.s.stock": 30}})
    result = mcmaint.compare(model, runs=30, require="availability>=99%")
    assert (result["plans"].column("plan"), result["plans"].column("meets"), result.failures) == (
        ["full", "base"],
        [True, False],
        [],
    )


def test_plans_over_different_horizons_are_not_compared():
    with pytest.raises(InputError, match="horizon"):
        mcmaint.compare(shelf(plans={"x": {"model.horizon": 9}}))


@pytest.mark.parametrize(("seed", "values"), [(1, None), (2, [20, 40]), (3, [5000, 9000])])
def test_a_plants_optimum_moves_neither_with_the_seed_nor_with_the_values_swept(seed, values):
    exact = optimize.minimize_scalar(lambda time: series_figures([1000, time, 800])["total_cost"], bounds=(50, 400)).x
    best = mcmaint.sweep(series(), vary="components.c1.preventive.interval", values=values, seed=seed, runs=100)[
        "optimum"
    ][0]
    assert best["value"] == pytest.approx(exact, rel=0.025)
    assert best["low"] < exact < best["high"]


def test_a_plants_part_without_wear_runs_to_failure():
    result = mcmaint.sweep(series(), vary="components.c2.preventive.interval", runs=40)
    assert (result["optimum"][0]["strategy"], result["optimum"][0]["value"]) == ("corrective", None)


def test_minimal_repair_has_barlow_and_hunters_optimum_and_no_run_to_failure():
    part = {
        "life": weibull(2.5, 1000),
        "corrective": {"cost": 5, "restoration": 0},
        "preventive": {"cost": 1, "basis": "calendar"},
    }
    result = mcmaint.sweep(plant({"a": part}), runs=200)
    assert result["optimum"][0]["value"] == pytest.approx(1000 / 7.5**0.4, rel=0.02)
    assert result["sweep"][0]["cost"] is None


def test_a_stock_sweep_looks_beyond_its_edge():
    assert mcmaint.sweep(shelf(), vary="spares.s.stock", values=[0, 1], runs=60)["optimum"][0]["value"] == 3


def test_a_value_that_only_runs_one_way_has_no_optimum():
    result = mcmaint.sweep(example("starter"), vary="components.press.life.scale", cycles=1000)
    assert result["optimum"][0]["value"] is None
    assert "the higher it is" in result.conclusion


def test_a_sweep_of_words_picks_the_best():
    result = mcmaint.sweep(
        example("starter"), vary="components.press.strategy", values=["corrective", "preventive"], cycles=1000
    )
    assert result["optimum"][0]["value"] == "preventive"


def test_intervals_are_optimised_together_and_may_be_never():
    result = mcmaint.optimise(series(), runs=150)
    best = result["decisions"].column("best")
    least = optimize.minimize(lambda x: series_figures([*x, None])["total_cost"], [500, 200], method="Nelder-Mead").fun
    assert best[2] is None
    assert series_figures(best)["total_cost"] < 1.003 * least
    gain = series_figures([1000, 400, 800])["total_cost"] - series_figures(best)["total_cost"]
    assert_near(row(result["plans"], plan="best"), "gain", gain)
    assert mcmaint.simulate(from_text(result.toml, "best.toml"), runs=2)["tree"].column("planned_frequency")[3] == 0


def test_a_requirement_binds_at_least_cost():
    model = example("kovacs-element-1", {"model.objective": "cost"})
    result = mcmaint.optimise(model, require="availability>=0.7698", cycles=1000)
    best = row(result["plans"], plan="best")
    assert best["availability_exact"] == pytest.approx(0.7698, abs=2e-6) and not result.failures
    assert 48.25 < result["decisions"][0]["best"] < 60.85  # between the best for availability and for cost


def test_an_impossible_requirement_shows_the_nearest_plan():
    result = mcmaint.optimise(example("kovacs-element-1"), require="availability>=0.9", cycles=1000)
    assert result["decisions"][0]["best"] == pytest.approx(48.25, rel=0.01)
    assert "availability" in result.failures[0]


@pytest.mark.parametrize("top", [10, 500])
def test_the_best_stock_with_and_without_a_requirement(top):
    model = shelf(optimise={"spares.s.stock": {"from": 0, "to": top}})
    assert mcmaint.optimise(model, runs=100)["decisions"][0]["best"] == 3
    assert mcmaint.optimise(model, runs=100, require="availability>=0.995")["decisions"][0]["best"] == 5


def test_strategy_crew_and_interval_together():
    part = {
        "life": weibull(4, 100),
        "count": 6,
        "strategy": "corrective",
        "corrective": {"duration": 20, "cost": 500, "crew": "c"},
        "preventive": {"duration": 1, "cost": 10, "crew": "c"},
    }
    choices = {
        "components.u.strategy": ["corrective", "preventive"],
        "components.u.preventive.interval": {"from": 5, "to": 200},
        "crews.c.size": {"from": 1, "to": 6},
    }
    model = plant({"u": part}, crews={"c": {"size": 5, "wage_rate": 2}}, optimise=choices)
    strategy, interval, size = mcmaint.optimise(model, runs=30)["decisions"].column("best")
    assert (strategy, size) == ("preventive", 1) and 23 < interval < 35


def test_ctrl_c_ends_a_search_with_the_best_plan_so_far():
    class Impatient(Listener):
        def stage(self, label):
            if label == "Search round 2":
                raise KeyboardInterrupt

    token = listener.set(Impatient())
    try:
        result = mcmaint.optimise(series().with_values({"components.c0.corrective.restoration": 0.9}), runs=50)
    finally:
        listener.reset(token)
    assert result.meta["interrupted"] and row(result["plans"], plan="best")["gain"] > 0


def fitted(tmp_path, failures, **life):
    times = stats.weibull_min(2.5, scale=1000).ppf((np.arange(failures) + 0.5) / failures)
    (tmp_path / "lives.csv").write_text("time\n" + "\n".join(map(str, times)))
    part = {
        "life": {"data": "lives.csv", "dist": "weibull", **life},
        "corrective": {"cost": 5},
        "preventive": {"cost": 1},
    }
    (tmp_path / "m.toml").write_text(toml_of(components={"a": part}))
    return mcmaint.load(tmp_path / "m.toml")


def test_six_failures_do_not_look_as_sure_as_six_hundred(tmp_path):
    few, many = (mcmaint.sweep(fitted(tmp_path, failures), cycles=100)["optimum"][0] for failures in (6, 600))
    assert many["value"] == pytest.approx(493, rel=0.01)
    assert few["fit_low"] < 0.8 * many["fit_low"] < many["value"] < many["fit_high"] < 1.1 * many["value"]
    assert few["chance_better"] < 0.97 < many["chance_better"]
    result = mcmaint.optimise(fitted(tmp_path, 6), cycles=100)
    assert result["decisions"][0]["fit_low"] == pytest.approx(few["fit_low"], rel=1e-4)
    assert "lives.csv" in tomli.loads(result.toml)["components"]["a"]["life"].values()


def test_a_life_fitted_in_place_is_converted_to_the_models_unit(tmp_path):
    hours, days = (fitted(tmp_path, 9, time_unit=unit).file.components["a"].life for unit in "hd")
    assert (days.shape, days.scale) == pytest.approx((hours.shape, 24 * hours.scale))


def test_a_prior_is_in_the_unit_of_the_data(tmp_path):
    life = fitted(tmp_path, 9, time_unit="d", method="bayes", prior="scale=499:501").file.components["a"].life
    assert life.scale == pytest.approx(24 * 500, rel=0.01)


def test_a_strategy_is_tuned_before_it_is_judged():
    part = {
        "life": weibull(3, 1000),
        "corrective": {"duration": 10, "cost": 2000},
        "preventive": {"interval": 500, "duration": 20, "cost": 100},
        "predictive": {"warning": 50, "detection": 0.9, "inspect_every": 200, "inspection_cost": 5, "cost": 100},
    }
    choices = {
        "components.a.strategy": ["corrective", "preventive", "predictive"],
        "components.a.predictive.inspect_every": {"from": 10, "to": 336},
    }
    model = plant({"a": part}, model={"benefit": 10}, optimise=choices)
    strategy, every = mcmaint.optimise(model, runs=30)["decisions"].column("best")
    assert strategy == "predictive" and 15 < every < 45


def test_calendar_work_is_lined_up_with_a_shutdown():
    service = {"interval": 500, "duration": 24, "cost": 100, "basis": "calendar"}
    parts = {"a": {"life": weibull(3, 2000), "corrective": {"duration": 24, "cost": 2000}, "preventive": service}}
    stop = {"s": {"targets": ["b"], "interval": 730, "duration": 24}}
    model = plant(parts | {"b": {"life": exponential(1e5)}}, model={"benefit": 100}, shutdowns=stop)
    assert mcmaint.sweep(model, runs=20)["optimum"][0]["value"] == 730
    assert mcmaint.optimise(model, runs=20)["decisions"][0]["best"] == 730


def test_a_swept_key_of_a_distribution_takes_units():
    result = mcmaint.sweep(example("starter"), vary="components.press.life.scale", values=["30 d", 900], cycles=9)
    assert result["sweep"].column("value") == [720, 900]


def test_without_prices_nothing_is_changed_and_a_warning_says_why():
    part = {"life": weibull(2, 1000), "corrective": {"duration": 20}, "preventive": {"interval": 500, "duration": 2}}
    result = mcmaint.optimise(plant({"a": part}), cycles=1000)
    assert result["decisions"][0]["best"] == 500
    assert "--objective availability" in result.warnings[0]


def test_a_sweep_of_another_value_also_gives_the_gain_over_the_present_one():
    best = mcmaint.sweep(shelf(), vary="spares.s.stock", runs=60)["optimum"][0]
    assert best["gain_over_current"] > 5 * best["gain_over_current_se"] > 0
