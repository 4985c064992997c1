"""Every family as a model file writes it, beside SciPy's version of the same law."""

import math

import numpy as np
from scipy import stats


class CutAtZero(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - stats.gumbel_l.sf(x, 100, 60) / stats.gumbel_l.sf(0, 100, 60)

    def _pdf(self, x):
        return stats.gumbel_l.pdf(x, 100, 60) / stats.gumbel_l.sf(0, 100, 60)

    def _ppf(self, q):
        return stats.gumbel_l.isf((1 - q) * stats.gumbel_l.sf(0, 100, 60), 100, 60)


SIGMA = math.sqrt(math.log(1.25))
LAWS = {
    "exponential": ({"dist": "exponential", "rate": 0.01}, stats.expon(scale=100)),
    "weibull": ({"dist": "weibull", "shape": 2.5, "scale": 100}, stats.weibull_min(2.5, scale=100)),
    "early weibull": ({"dist": "weibull", "shape": 0.6, "coefficient": 100**-0.6}, stats.weibull_min(0.6, scale=100)),
    "shifted weibull": ({"dist": "weibull", "shape": 1, "mean": 130, "location": 30}, stats.expon(30, 100)),
    "normal": ({"dist": "normal", "mean": 100, "sd": 80}, stats.truncnorm(-1.25, np.inf, 100, 80)),
    "gumbel": ({"dist": "gumbel", "location": 100, "scale": 60}, CutAtZero(a=0, b=600)()),
    "lognormal": ({"dist": "lognormal", "mean": 100, "sd": 50}, stats.lognorm(SIGMA, scale=100 / math.sqrt(1.25))),
    "gamma": ({"dist": "gamma", "shape": 0.5, "scale": 200}, stats.gamma(0.5, scale=200)),
    "erlang": ({"dist": "erlang", "shape": 4, "scale": 20}, stats.gamma(4, scale=20)),
    "loglogistic": ({"dist": "loglogistic", "shape": 4, "scale": 100}, stats.fisk(4, scale=100)),
    "uniform": ({"dist": "uniform", "low": 20, "high": "10 d"}, stats.uniform(20, 220)),
    "triangular": ({"dist": "triangular", "low": 20, "mode": 70, "high": 220}, stats.triang(0.25, 20, 200)),
}
