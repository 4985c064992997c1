"""Distributions as the `Law` records that the compiled loop samples from."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from mcmaint import distributions as d
from mcmaint.events import records as r


def law_of(distribution: d.Distribution, keep: Callable[[Sequence[float]], tuple[int, int]]) -> tuple[Any, ...]:
    """(family, a, b, c, values). `keep` stores numbers and returns their span."""
    match distribution:
        case d.Empirical(values):
            return (r.EMPIRICAL, 0, 0, 0, keep(values))
        case d.Constant(value):
            head = (r.CONSTANT, value, 0.0, 0.0)
        case d.Exponential(mean):
            head = (r.EXPONENTIAL, mean, 0, 0)
        case d.Weibull(shape, scale, location):
            head = (r.WEIBULL, shape, scale, location)
        case d.LogNormal(mu, sigma):
            head = (r.LOGNORMAL, mu, sigma, 1)
        case d.Normal(mean, sd):
            head = (r.NORMAL, mean, sd, math.exp(distribution.log_kept))
        case d.Gumbel(location, scale):
            head = (r.GUMBEL, location, scale, 0)
        case d.LogLogistic(shape, scale):
            head = (r.LOGLOGISTIC, shape, scale, 0)
        case d.Gamma(shape, scale):
            head = (r.GAMMA, shape, scale, 0)
        case d.Triangular(low, mode, high):
            head = (r.TRIANGULAR, low, mode, high)
        case d.Uniform(low, high):
            head = (r.UNIFORM, low, high, 0)
        case _:
            raise TypeError(f"no sampler for {distribution!r}")
    return (*head, (0, 0))
