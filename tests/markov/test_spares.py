import heapq
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats
from support import assert_near, example, exponential, plant, row, toml_of

import mcmaint
from mcmaint import InputError
from mcmaint.loading import from_text
from mcmaint.markov.shortage import mean_missing, shortage_risk


def fleet(size, **keys):
    return from_text(toml_of(fleet={"size": size, **keys}), "fleet.toml")


def one_mode(size, mtbf, turnaround, **more):
    return fleet(size, modes={"any": {"mtbf": mtbf, "turnaround": turnaround, **more}})


def chain(up, *arrows):
    return fleet(9, up=up, transitions=[{"from": a, "to": b, "mean_time": time} for a, b, time in arrows])


def by_summing(size, stock, away):
    """The birth-death chain, state by state."""
    missing = np.arange(size + stock + 1)
    working = np.minimum(size, size + stock - missing)
    weights = special.softmax(np.append(0, np.cumsum(np.log(working[:-1] * away / missing[1:]))))
    return (weights * working)[stock:].sum() / (weights * working).sum(), (weights * (size - working)).sum()


@pytest.mark.parametrize("size", [1, 2, 4, 5000, 1_000_000])
@pytest.mark.parametrize("away", [1e-7, 0.02, 0.3, 2000.0])
def test_the_queue_is_right_for_any_fleet(size, away):
    load = min(size * away, 400_000)
    for stock in {0, 1, 100, int(load / 2), int(load), int(load + 3 * math.sqrt(load))}:
        risk, missing = by_summing(size, stock, away)
        assert shortage_risk(size, stock, np.array([away])) == pytest.approx([risk], rel=1e-5, abs=1e-200)
        assert mean_missing(size, stock, np.array([away])) == pytest.approx([missing], rel=1e-5, abs=1e-100)


def test_the_shortage_risk_of_a_small_fleet_by_direct_simulation():
    dice, size, stock = np.random.default_rng(1), 4, 2
    now, returns, short = 0.0, [], []
    while len(short) < 100_000:
        working = min(size, size + stock - len(returns))
        failure = now + dice.exponential(1000 / working) if working else math.inf
        if returns and returns[0] <= failure:
            now = heapq.heappop(returns)
        else:
            short.append(len(returns) >= stock)
            now = failure
            heapq.heappush(returns, now + dice.uniform(0, 600))
    batches = np.reshape(short, (100, -1)).mean(axis=1)
    risk = row(mcmaint.spares(one_mode(size, 1000, 300), stock=stock)["stock"], stock=stock)["shortage_risk"]
    assert risk == pytest.approx(batches.mean(), abs=4.5 * stats.sem(batches))

    units = {"u": {"life": exponential(1000), "count": size, "corrective": {"spare": "s"}}}
    same = plant(units, system={"when_down": "run"}, spares={"s": {"stock": stock, "lead_time": 300}})
    assert_near(mcmaint.simulate(same, runs=200)["stores"][0], "shortage_risk", risk)


def test_the_risk_is_averaged_over_the_doubt_and_the_stock_is_the_least():
    model = one_mode(200, 1000, {"dist": "uniform", "low": 20, "high": 180})
    best = mcmaint.spares(model, risk=0.05, samples=200_000)["spares"][0]

    def averaged(stock):
        return integrate.quad(lambda time: by_summing(200, stock, time / 1000)[0], 20, 180)[0] / 160

    assert_near(best, "shortage_risk", averaged(best["spares"]))
    assert averaged(best["spares"]) <= 0.05 < averaged(best["spares"] - 1)


def test_pokoradis_fleet():
    result = mcmaint.spares(example("pokoradi-fleet"), risk=[0.1, 0.02], samples=200_000)
    assert result["spares"].column("rnsp") == [101, 102]
    assert result["spares"][0]["rnsp_shortage_risk"] == pytest.approx(0.405, abs=0.002)
    assert result["failures"].column("failures")[:4] == [242, 274, 332, 247]
    assert sum(result["sensitivity"].column("variance_share")) == pytest.approx(1, abs=0.01)
    assert result["sensitivity"][0]["input"] == "B.turnaround"
    assert result.conclusion.startswith("Buy 112 spares")
    assert not result.warnings


def test_certain_inputs_give_whole_answers_and_a_budget():
    best = mcmaint.spares(one_mode(1000, 876, 87.6, cost=3, work=0.5), risk=0.1)["spares"][0]
    assert [best[name] for name in ("rnsp", "failures", "cost", "work")] == [100, 9091, 27273, 4545.5]


def test_a_skewed_sample_is_flagged_and_has_empirical_quantiles():
    model = one_mode(1000, 1000, {"dist": "lognormal", "mu": 3, "sigma": 0.8})
    assert "--quantile empirical" in mcmaint.spares(model).warnings[0]
    result = mcmaint.spares(model, risk=0.01, quantile="empirical", samples=200_000)
    assert_near(result["spares"][0], "availability", 1 / (1 + stats.lognorm(0.8, scale=math.exp(3)).ppf(0.99) / 1000))
    assert result["states"][0]["normality_p"] < 1e-6


@given(st.integers(0, 10**6), st.integers(2, 8))
def test_any_stiff_chain_balances_to_its_last_digits(seed, size):
    dice = np.random.default_rng(seed)
    pairs = [
        (a, b) for a in range(size) for b in range(size) if b == (a + 1) % size or (a != b and dice.random() < 0.3)
    ]
    arrows = [(f"s{a}", f"s{b}", 10 ** dice.uniform(-1, 9)) for a, b in pairs]
    states = {
        each["state"]: each["nominal"]
        for each in mcmaint.spares(chain([f"s{each}" for each in range(1, size)], *arrows), samples=2, risk=0.5)[
            "states"
        ]
    }
    assert sum(states.values()) == pytest.approx(1)
    for state in states:
        flows = [sum(states[arrow[0]] / arrow[2] for arrow in arrows if arrow[end] == state) for end in (0, 1)]
        assert flows[0] == pytest.approx(flows[1], rel=1e-12, abs=0)


def test_only_a_fall_from_an_up_state_counts_as_a_failure():
    result = mcmaint.spares(
        chain(["new", "ok"], ("new", "ok", 1), ("ok", "failed", 800), ("failed", "shop", 6), ("shop", "ok", 70)),
        risk=0.1,
    )
    assert [(each["mode"], each["failures"]) for each in result["failures"]] == [("failed", 90)]
    assert row(result["states"], state="new")["nominal"] == 0


@pytest.mark.parametrize(
    ("arrows", "named"),
    [([("ok", "scrap", 1)], "scrap"), ([("ok", "a", 1), ("a", "ok", 1), ("b", "c", 1), ("c", "b", 1)], r"ok, a.*b, c")],
)
def test_a_chain_without_one_long_run_is_refused_by_its_states(arrows, named):
    with pytest.raises(InputError, match=named):
        chain(["ok"], *arrows)


def test_a_risk_that_the_draws_cannot_resolve_is_flagged():
    result = mcmaint.spares(one_mode(10**6, {"dist": "lognormal", "mu": 9, "sigma": 1}, 20), risk=1e-6)
    assert any("handful of draws" in warning for warning in result.warnings)
    assert row(result["sensitivity"], input="any.mtbf")["variance_share"] == 1
