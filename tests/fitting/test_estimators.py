import math

import numpy as np
import pytest
from scipy import optimize, stats
from support import row

import mcmaint
from mcmaint import InputError
from mcmaint.distributions import Erlang
from mcmaint.distributions.renewal_function import renewals
from mcmaint.fitting.analysis import analyse
from mcmaint.fitting.goodness import REJECTED, p_value
from mcmaint.fitting.options import FitOptions
from mcmaint.loading import from_text

TRUTH = {
    "exponential": (stats.expon(), lambda s: {"mean": s}),
    "weibull": (stats.weibull_min(2.2), lambda s: {"shape": 2.2, "scale": s}),
    "lognormal": (stats.lognorm(0.5), lambda s: {"mu": math.log(s), "sigma": 0.5}),
    "loglogistic": (stats.fisk(7), lambda s: {"shape": 7, "scale": s}),
    "normal": (stats.norm(1, 0.15), lambda s: {"mean": s, "sd": 0.15 * s}),
    "gumbel": (stats.gumbel_l(1, 0.07), lambda s: {"location": s, "scale": 0.07 * s}),
    "gamma": (stats.gamma(2.5), lambda s: {"shape": 2.5, "scale": s}),
    "erlang": (stats.gamma(3), lambda s: {"shape": 3, "scale": s}),
}
SCALES = [1e-6, 1, 1e9]
FEW = {
    "time": np.array([1.0, 2, 3, 4, 5, 6]),
    "failed": np.array([1, 1, 1, 1, 1, 0]),
    "count": np.array([1, 1, 1, 1, 1, 100]),
}


def values(result, **where):
    return {each["parameter"]: each["value"] for each in result["parameters"] if where.items() <= each.items()}


def assert_recovers(result, truth, **where):
    """Within 2.3 half-widths of the 95 % bounds, which is 4.5 standard errors."""
    for name, value in truth.items():
        found = row(result["parameters"], parameter=name, **where)
        assert found["low"] <= found["value"] <= found["high"]
        assert found["high"] - found["low"] < 0.6 * abs(value) + (name == "mu")
        assert found["value"] == pytest.approx(value, abs=1.15 * (found["high"] - found["low"]))


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("dist", TRUTH)
def test_maximum_likelihood_recovers_the_truth_from_every_kind_of_row(dist, scale):
    (law, truth), dice = TRUTH[dist], np.random.default_rng(3)
    life, entry = law.rvs(1500, random_state=dice), law.ppf(dice.uniform(0, 0.3, 1500)) * (dice.random(1500) < 0.3)
    life, entry = life[life > entry], entry[life > entry]
    end, step = law.ppf(0.8), law.std() / 2
    inspected = (life < end - step) & (entry == 0) & (dice.random(len(life)) < 0.3)
    start = np.where(inspected, life // step * step, np.nan)
    data = {
        "time": np.where(inspected, np.nan, np.minimum(life, end)),
        "time_from": start,
        "time_to": start + step,
        "entry": entry,
    }
    data = {name: column * scale for name, column in data.items()} | {"failed": life < end}
    assert_recovers(mcmaint.fit(data, dist=dist), truth(scale))


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("method", ["rank", "moments", "bayes"])
@pytest.mark.parametrize("dist", TRUTH)
def test_the_other_methods_recover_the_truth_or_say_why_not(dist, method, scale):
    law, truth = TRUTH[dist]
    data = {"time": scale * law.rvs(20_000, random_state=1)}
    if (dist, method) in (("gamma", "rank"), ("erlang", "rank"), ("erlang", "bayes")):
        with pytest.raises(InputError, match="method"):
            mcmaint.fit(data, dist=dist, method=method)
    else:
        found = values(mcmaint.fit(data, dist=dist, method=method))
        assert found == pytest.approx(truth(scale), rel=0.05, abs=0.02 if dist == "lognormal" else 0)


@pytest.mark.parametrize(
    ("dist", "family"), [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("loglogistic", stats.fisk)]
)
def test_the_maximum_is_scipys(dist, family):
    life = stats.weibull_min(2).rvs(60, random_state=5)
    shape, _, scale = family.fit(stats.CensoredData.right_censored(np.minimum(life, 1), life > 1), floc=0)
    result = mcmaint.fit({"time": np.minimum(life, 1), "censored": life > 1}, dist=dist)
    assert values(result) == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
    law = family(shape, 0, scale)
    assert result["fits"][0]["loglik"] == pytest.approx(
        law.logpdf(life[life <= 1]).sum() + (life > 1).sum() * law.logsf(1)
    )


@pytest.mark.parametrize("copies", [1, 500])
def test_bounds_lie_where_the_profile_likelihood_has_dropped_by_half_of_chi_squared(copies):
    data = FEW | {"count": FEW["count"] * copies}
    best = mcmaint.fit(data, dist="weibull")["fits"][0]

    def profile(b10):
        def loss(log_shape):
            law = stats.weibull_min(math.exp(log_shape), scale=b10 / (-math.log(0.9)) ** math.exp(-log_shape))
            return -np.where(data["failed"], law.logpdf(data["time"]), law.logsf(data["time"])) @ data["count"]

        return -optimize.minimize_scalar(loss, bounds=(-2, 2), options={"xatol": 1e-8}).fun

    drops = [best["loglik"] - profile(best[end]) for end in ("b10_low", "b10_high")]
    assert drops == pytest.approx([stats.chi2(1).ppf(0.95) / 2] * 2, rel=1e-3 if copies == 1 else 5e-3)


def test_rank_regression_adjusts_ranks_for_survivors():
    data = {"time": [10, 20, 30, 40, 50], "status": ["F", "S", "F", "S", "F"]}
    shares = (np.array([1, 2.25, 4.125]) - 0.3) / 5.4
    slope, level = np.polyfit(np.log(-np.log(1 - shares)), np.log([10, 30, 50]), 1)
    assert values(mcmaint.fit(data, dist="weibull", method="rank")) == pytest.approx(
        {"shape": 1 / slope, "scale": math.exp(level)}
    )


def test_a_method_that_cannot_take_the_data_says_so():
    with pytest.raises(InputError, match="moments cannot take survivors"):
        mcmaint.fit(FEW, method="moments")


def test_the_exponential_posterior_is_an_inverse_gamma_and_a_prior_pulls():
    found = mcmaint.fit(FEW, dist="exponential", method="bayes")["parameters"][0]
    expected = stats.invgamma(5, scale=615).ppf([0.025, 0.5, 0.975])
    assert [found[name] for name in ("low", "value", "high")] == pytest.approx(expected, rel=2e-3)
    result = mcmaint.fit(FEW, dist="weibull", method="bayes", prior="shape=2.9:3.1")
    assert values(result)["shape"] == pytest.approx(3, rel=0.01)
    assert "shape=2.9:3.1" in result.conclusion


def test_weibayes_with_and_without_failures():
    assert values(mcmaint.fit(FEW, shape=2))["scale"] == pytest.approx(math.sqrt(3655 / 5))
    result = mcmaint.fit({"time": [100, 200], "status": ["survived"] * 2}, shape=2)
    scale = row(result["parameters"], parameter="scale")
    assert (scale["value"], scale["low"], scale["high"]) == (
        None,
        pytest.approx(math.sqrt(50_000 / math.log(20))),
        None,
    )
    assert result.toml is None


@pytest.mark.parametrize("scale", SCALES)
def test_a_shared_shape_is_the_joint_maximum(scale):
    lives = {"a": stats.weibull_min(3).rvs(300, random_state=1), "b": 5 * stats.weibull_min(3).rvs(3, random_state=2)}
    data = {
        "time": scale * np.concatenate([*lives.values(), [2]]),
        "part": [*"a" * 300, *"bbbc"],
        "failed": np.arange(304) < 303,
    }

    def loss(shape):
        return -sum(
            stats.weibull_min(shape, scale=np.mean(t**shape) ** (1 / shape)).logpdf(t).sum() for t in lives.values()
        )

    result, shape = mcmaint.fit(data, by="part", shared_shape=True), optimize.minimize_scalar(loss, bounds=(1, 9)).x
    assert values(result, group="b") == pytest.approx(
        {"shape": shape, "scale": scale * np.mean(lives["b"] ** shape) ** (1 / shape)}, 1e-3
    )
    assert loss(row(result["parameters"], group="b", parameter="shape")["high"]) - loss(shape) == pytest.approx(
        1.9207, 1e-2
    )
    assert row(result["fits"], group="c")["status"] == "lower bound only"


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("dist", ["weibull", "normal"])
def test_load_dependence(dist, scale):
    (law, truth), load = TRUTH[dist], np.tile([0.5, 1, 2], 200)
    result = mcmaint.fit({"time": scale * law.rvs(600, random_state=1) / load**3, "load": load}, dist=dist)
    assert_recovers(result, truth(scale) | {"load_exponent": 3})


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize(("repair", "restoration"), [("minimal", 0), ("kijima1", 0.7), ("kijima2", 0.4)])
def test_repaired_units(repair, restoration, scale):
    dice, rows = np.random.default_rng(2), []
    for unit in range(150):
        now = age = 0.0
        while now + (run := (age**2.5 + dice.exponential()) ** 0.4 - age) < 3:
            now, age = (
                now + run,
                age + (1 - restoration) * run if repair == "kijima1" else (1 - restoration) * (age + run),
            )
            rows.append((unit, now * scale, 1))
        rows.append((unit, 3 * scale, 0))
    result = mcmaint.fit(
        dict(zip(("unit", "time", "failed"), dice.permutation(rows).T, strict=True)), repair=repair, dist="weibull"
    )
    assert_recovers(result, {"shape": 2.5, "scale": scale} | ({"restoration": restoration} if restoration else {}))


def test_tied_failures_count_under_minimal_repair_and_merge_under_kijima():
    data = {"time": [5, 9, 9, 14, 17, 19, 20]}
    shape = 7 / sum(math.log(20 / time) for time in data["time"])
    assert values(mcmaint.fit(data, repair="minimal", dist="weibull"))["shape"] == pytest.approx(shape)
    assert mcmaint.fit(data, repair="kijima2", shape=2)["fits"][0]["failures"] == 6


def test_the_renewal_function_of_an_erlang_life():
    times = np.array([0.01, 0.5, 3, 10])
    assert renewals(Erlang(2, 1), times) == pytest.approx(times / 2 - (1 - np.exp(-2 * times)) / 4, rel=1e-3)


@pytest.mark.parametrize("scale", SCALES)
def test_fleet_counts_with_unrecorded_replacements(scale):
    edges = np.linspace(0, 3, 13)
    counts = np.histogram(np.random.default_rng(1).weibull(3, (500, 15)).cumsum(axis=1), edges)[0]
    result = mcmaint.fit(
        {"time_from": edges[:-1] * scale, "time_to": edges[1:] * scale, "count": counts}, fleet_size=500
    )
    assert result["fits"][0]["dist"] == "weibull"
    assert_recovers(result, {"shape": 3, "scale": scale}, dist="weibull")


def test_the_simpler_model_is_kept_unless_the_data_say_otherwise():
    shares = (np.arange(30) + 0.5) / 30
    fits = mcmaint.fit({"time": stats.weibull_min(1.25).ppf(shares)})["fits"]
    assert fits[0]["dist"] == "exponential" and fits[1]["aicc"] < fits[0]["aicc"]
    times = stats.lognorm(0.9).rvs(3000, random_state=1)
    best = mcmaint.fit({"time": times})
    law = stats.lognorm(values(best, dist="lognormal")["sigma"], scale=math.exp(values(best, dist="lognormal")["mu"]))
    assert (best["fits"][0]["dist"], best["fits"][0]["max_gap"]) == (
        "lognormal",
        pytest.approx(stats.kstest(times, law.cdf).statistic),
    )


@pytest.mark.parametrize(
    "data",
    [
        {"time": [900, 850, 700], "failed": [1, 0, 0]},
        {"time": [5, 5, 5, 5]},
        {"time_from": [100, 200], "time_to": [200, 300], "count": [30, 30]},
        {"time_from": [0, 100], "time_to": [100, math.nan], "count": [10, 30]},
        {"time_from": [0, 0, 0], "time_to": [10, 20, 30], "count": [1, 2, 1]},
    ],
)
@pytest.mark.parametrize("dist", ["weibull", "lognormal", "gamma"])
def test_a_fit_without_a_maximum_is_never_passed_on(data, dist):
    with pytest.raises(InputError, match="no finite maximum.*--shape"):
        mcmaint.fit(data, dist=dist)


def test_lives_that_are_all_alike_are_not_called_exponential():
    with pytest.raises(InputError, match="--shape"):
        mcmaint.fit({"time": [100] * 6})


def test_the_posterior_keeps_its_tail_under_heavy_censoring():
    shapes = np.geomspace(0.01, 20, 20_000)  # with the scale integrated out
    sums = (np.arange(1, 6)[:, None] ** shapes).sum(axis=0) + 100 * 6**shapes
    shares = np.cumsum(shapes**4 * 120**shapes / sums**5)
    found = row(mcmaint.fit(FEW, dist="weibull", method="bayes")["parameters"], parameter="shape")
    expected = np.interp([0.025, 0.5, 0.975], shares / shares[-1], shapes)
    assert [found[name] for name in ("low", "value", "high")] == pytest.approx(expected, rel=0.01)


def test_fleet_counts_over_very_many_lives():
    data = {"time_from": [0, 1000], "time_to": [1000, 2000], "count": [10_000, 10_000]}
    assert values(mcmaint.fit(data, fleet_size=10, dist="exponential")) == pytest.approx({"mean": 1}, rel=1e-3)


def test_a_failed_candidate_does_not_sink_the_rest():
    fits = mcmaint.fit({"time": [900, 850, 700], "failed": [1, 0, 0]})["fits"]
    assert (fits[0]["dist"], fits[0]["mean"]) == ("exponential", pytest.approx(2450))
    assert row(fits, dist="weibull", status="no finite maximum", mean=None)


def test_a_weibull_with_a_location_is_scipys():
    life = stats.weibull_min(2, 1000, 300).rvs(300, random_state=2)
    shape, location, scale = stats.weibull_min.fit(life, 2, loc=990, scale=300)
    result = mcmaint.fit({"time": life}, dist="weibull3")
    assert values(result) == pytest.approx({"shape": shape, "scale": scale, "location": location}, rel=1e-3)
    assert_recovers(result, {"location": 1000, "shape": 2})


def two_causes(size):
    dice = np.random.default_rng(4)
    life = np.where(dice.random(size) < 0.3, 100 * dice.weibull(1.5, size), 2000 * dice.weibull(5, size))
    return {"time": np.minimum(life, 2200), "failed": life < 2200}


def test_a_mixture_is_recovered_and_is_chosen_on_strong_evidence():
    truth = {"1.weight": 0.3, "1.shape": 1.5, "1.scale": 100, "2.shape": 5, "2.scale": 2000}
    assert_recovers(mcmaint.fit(two_causes(600), dist="mixture"), {f"parts.{key}": each for key, each in truth.items()})
    chosen = mcmaint.fit(two_causes(100))
    assert (chosen["fits"][0]["dist"], "two causes" in " ".join(chosen.warnings)) == ("mixture", True)
    assert from_text(chosen.toml, "fitted").file.components["part"].life.name == "mixture"
    assert "fits poorly" in " ".join(mcmaint.fit(two_causes(100), dist="weibull").warnings)


def test_a_share_that_never_fails_is_named():
    life = np.append(stats.weibull_min(3, scale=100).rvs(40, random_state=1), np.full(160, 1000))
    assert "about 80 % show no sign of failing" in " ".join(mcmaint.fit({"time": life, "failed": life < 1000}).warnings)


@pytest.mark.parametrize("size", [12, 60])
@pytest.mark.parametrize("inspected", [False, True])
def test_a_sound_fit_is_seldom_called_poor(size, inspected):
    dice, alarms = np.random.default_rng(size), 0
    for _ in range(100):
        life, end = dice.weibull(2, size), dice.uniform(0.5, 3, size)
        start = np.minimum(life, end) // 0.25 * 0.25
        data = {"time_from": start, "time_to": np.where(life < start + 0.25, start + 0.25, np.nan)}
        data = data if inspected else {"time": np.minimum(life, end), "failed": life < end}
        (ranking,) = analyse(data, FitOptions(dist="weibull")).rankings
        alarms += p_value(ranking.best, ranking.lives) < REJECTED
    assert alarms <= 5
