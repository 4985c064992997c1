import numpy as np
import pytest
from laws import LAWS
from scipy import integrate, stats

from mcmaint.model.distribution_keys import to_distribution, to_keys

SHARES = np.array([0.001, 0.1, 0.5, 0.9, 0.999])
each_law = pytest.mark.parametrize(("keys", "reference"), LAWS.values(), ids=LAWS)


@each_law
def test_agrees_with_scipy(keys, reference):
    law, times = to_distribution(keys, "h"), reference.ppf(SHARES)
    assert law.quantile(SHARES) == pytest.approx(times, rel=1e-9)
    assert law.cdf(times) == pytest.approx(SHARES, rel=1e-9)
    assert law.expected == pytest.approx(reference.mean(), rel=1e-7)
    if keys["dist"] not in ("uniform", "triangular"):
        assert law.log_density(times) == pytest.approx(reference.logpdf(times), rel=1e-9)


@each_law
def test_partial_mean_is_the_quadrature_of_the_survival_function(keys, reference):
    law = to_distribution(keys, "h")
    for time in (1e-6, *reference.ppf(SHARES)):
        area = integrate.quad(reference.sf, 0, time, points=[each for each in (20, 30, 70) if each < time])[0]
        assert law.partial_mean(time) == pytest.approx(area, rel=1e-8)
    assert law.partial_mean(np.array([1e12, np.inf])) == pytest.approx(law.expected, rel=1e-9)


@each_law
def test_samples_follow_the_law_and_are_never_negative(keys, reference):
    sample = to_distribution(keys, "h").sample(np.random.default_rng(1), 50_000)
    assert sample.min() >= 0
    assert stats.kstest(sample, reference.cdf).pvalue > 1e-3


@each_law
def test_keys_read_back(keys, reference):
    law = to_distribution(keys, "h")
    assert to_distribution(to_keys(law), "h") == law


def test_a_gumbel_may_be_given_by_its_moments():
    law = to_distribution({"dist": "gumbel", "mean": 1000, "sd": 50}, "h")
    assert stats.gumbel_l(law.location, law.scale).stats() == pytest.approx((1000, 2500))


def test_empirical_values_are_equally_likely():
    law = to_distribution({"dist": "empirical", "values": [30, 10, 10, "1 d"]}, "h")
    assert (law.expected, law.cdf(10), law.partial_mean(20)) == pytest.approx((18.5, 0.5, 15))
    assert set(law.sample(np.random.default_rng(1), 100)) == {10, 24, 30}
