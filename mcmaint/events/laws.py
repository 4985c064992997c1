"""Distributions as the `Law` records that the compiled loop samples from."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mcmaint import distributions as d
from mcmaint.events import records as r


def law_of(distribution: d.Distribution, keep: Callable[[Sequence[float]], tuple[int, int]]) -> tuple[Any, ...]:
    """(family, a, b, c, values). `keep` stores numbers and returns their span."""
    match distribution:
        case d.Empirical(values):
            return (r.EMPIRICAL, 0, 0, 0, keep(values))
        case d.Mixture(weights, parts):
            rows = [(weight, *law_of(part, keep)[:4]) for weight, part in zip(weights, parts, strict=True)]
            return (r.MIXTURE, 0, 0, 0, keep([number for row in rows for number in row]))
        case d.Uncertain(_, typical):
            return law_of(typical, keep)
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


def plausible_laws(life: d.Uncertain, keep: Callable[[Sequence[float]], tuple[int, int]]) -> tuple[int, int]:
    """The span of the laws from which each history takes one."""
    means = d.by_draw(life, lambda each: np.asarray(each.expected)).ravel() / life.expected
    laws = [law_of(draw, keep) for draw in life.draws]
    return keep([number for (*head, span), mean in zip(laws, means, strict=True) for number in (*head, *span, mean)])
