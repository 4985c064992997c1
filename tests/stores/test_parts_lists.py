import itertools

import numpy as np
import pytest
from scipy import stats
from support import assert_near, example, exponential, plant, row

import mcmaint
from mcmaint import InputError
from mcmaint.loading import from_text


def sized(tmp_path, text, **options):
    (tmp_path / "p.csv").write_text(text)
    return mcmaint.spares(tmp_path / "p.csv", **options)


def backorders(mean, stock):
    counts = np.arange(200)
    return np.maximum(counts - stock, 0) @ stats.poisson.pmf(counts, mean)


@pytest.mark.parametrize("seed", range(12))
def test_a_budget_is_spent_as_enumeration_would(tmp_path, seed):
    dice = np.random.default_rng(seed)
    means, prices, budget = (
        dice.uniform(0.3, 3, 4).round(2),
        dice.uniform(90, 400, 4).round(seed % 2),
        dice.uniform(300, 2000),
    )
    lines = [f"p{n},{means[n]},1,{prices[n]}" for n in range(4)]
    result = sized(tmp_path, "\n".join(["name,demand,lead time (y),price", *lines]), budget=budget)
    table = np.array([[backorders(mean, stock) for stock in range(11)] for mean in means])
    stocks = np.array(list(itertools.product(range(11), repeat=4)))
    least = table[range(4), stocks[stocks @ prices <= budget]].sum(axis=1).min()
    assert sum(result["items"].column("backorders")) == pytest.approx(least)
    assert sum(result["items"].column("value")) <= budget and result.meta["gap"] == 0
    curve = result["curve"]
    assert (
        curve[0] == pytest.approx({"budget": 0, "backorders": means.sum()})
        and (np.diff(curve.column("backorders")) < 0).all()
    )


def test_the_least_stock_for_a_risk_and_a_last_buy(tmp_path):
    text = (
        "part,price,lead time (d),installed,mtbf (d),failures,exposure "
        "(y)\nmotor,9,80,62,3000,,\ncard,5,never,4,,1,30\n"
    )
    result = sized(tmp_path, text, risk=0.05, period="10 y")
    motor, card = result["items"]
    assert (motor["stock"], motor["shortage_risk"]) == (5, pytest.approx(stats.poisson.sf(4, 62 * 80 / 3000)))
    law = stats.nbinom(1.5, 30 / (30 + 40))
    assert (card["stock"], card["run_out_chance"]) == (law.ppf(0.95), pytest.approx(law.sf(law.ppf(0.95))))
    assert "per demand" in result.conclusion and "ever running out within 10 y" in result.conclusion


def test_a_list_agrees_with_the_same_store_simulated_as_a_plant(tmp_path):
    """So many parts are installed that the few which wait do not lower the demand."""
    (item,) = sized(tmp_path, "name,price,lead time (h),installed,mtbf (h)\na,1,1000,1000,500000\n", budget=4)["items"]
    parts = {"a": {"life": exponential(500_000), "count": 1000, "corrective": {"spare": "s"}}}
    model = plant(parts, spares={"s": {"stock": 4, "lead_time": 1000}}, system={"independent": True})
    result = mcmaint.simulate(model.with_values({"model.horizon": 2e6}), runs=60)
    assert_near(result["summary"][0], "downtime", item["backorders"] / 1000, 2e-6)
    assert_near(result["stores"][0], "shortage_risk", item["shortage_risk"], 0.003)
    year = mcmaint.simulate(model.with_values({"model.horizon": "1 y"}), runs=4000)["stores"][0]
    assert_near(year, "run_out_chance", item["run_out_chance"], 0.01)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("name,price,lead time,demand\na,1,never,2\n", {}, "row 2, column 'lead time'.*--period"),
        ("name,price,lead time,demand\na,-1,5,2\n", {}, "row 2, column 'price'"),
        ("name,price,lead time,mtbf\na,1,5,2\n", {}, "row 2, installed: is empty"),
        ("name,price,lead time,demand\na,1,5,2\n", {"risk": 0.1, "budget": 5}, "give one of them"),
        ("name,price,lead time,demand\na,1,5,2\n", {"stock": 3}, "applies to a fleet"),
    ],
)
def test_bad_input_is_named(tmp_path, text, options, words):
    with pytest.raises(InputError, match=words):
        sized(tmp_path, text, **options)


def test_a_fleet_takes_its_mean_times_from_counts_and_from_data():
    text = "[fleet]\nsize = 20\n[fleet.modes.a]\nmtbf = { failures = 1, exposure = 60000 }\n"
    result = mcmaint.spares(
        from_text(text + "turnaround = { data = { time = [90, 100, 110, 95, 105] } }", "f"), stock=[1], samples=40_000
    )
    turnaround = row(result["inputs"], input="a.turnaround")
    assert (turnaround["nominal"], turnaround["sd"]) == pytest.approx((100, 5), rel=0.02)
    assert result["stock"][0]["shortage_risk"] == pytest.approx(1 - (1 + 2000 / 60000) ** -1.5, rel=0.03)


def test_a_fleet_with_a_horizon_follows_equation_1():
    model = from_text("model.horizon = 200\n[fleet]\nsize = 9\n[fleet.modes.a]\nmtbf = 400\nturnaround = 100", "f")
    away = row(mcmaint.spares(model)["transient"], time=100, state="a")["probability"]
    assert away == pytest.approx(0.2 * (1 - np.exp(-1.25)))


def test_optimise_holds_the_stock_to_a_budget():
    values = {"spares.seal-kits.price": 500, "optimise": {"spares.seal-kits.stock": {"from": 0, "to": 6}}}
    result = mcmaint.optimise(example("pump-station", values), require="stock_value<=500", runs=20)
    assert result["plans"][2]["stock_value"] <= 500 and not result.failures


def test_a_budget_that_may_have_a_thousands_mark_is_refused(cli):
    assert "thousands mark" in cli("spares", "p.csv", "--budget", "10.000").err
