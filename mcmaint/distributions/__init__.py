"""Distributions of times: each family once."""

from mcmaint.distributions.base import Distribution
from mcmaint.distributions.bounded import Constant, Empirical, Triangular, Uniform
from mcmaint.distributions.composite import Mixture, Uncertain, by_draw, draws_of
from mcmaint.distributions.positive import Erlang, Exponential, Gamma, LogLogistic, LogNormal, Weibull, is_memoryless
from mcmaint.distributions.truncated import Gumbel, Normal, Truncated

__all__ = [
    "Constant",
    "Distribution",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Gumbel",
    "LogLogistic",
    "LogNormal",
    "Mixture",
    "Normal",
    "Triangular",
    "Truncated",
    "Uncertain",
    "Uniform",
    "Weibull",
    "by_draw",
    "draws_of",
    "is_memoryless",
]
