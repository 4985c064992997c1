"""Bayesian estimates.

The prior is flat in the location and the log spread (for a Weibull: in the logs of scale and shape).
Each --prior multiplies it by a lognormal density with the stated 95 % range.
"""

import math
from collections.abc import Mapping

import numpy as np

from mcmaint.figures import Array
from mcmaint.fitting.candidate import OK, Fit, parameters_of
from mcmaint.fitting.families import Family
from mcmaint.fitting.likelihood import LifeEstimate, Likelihood
from mcmaint.fitting.newton import NoFit
from mcmaint.fitting.posterior import Posterior
from mcmaint.records.lives import Lives


def fit_bayes(family: Family, lives: Lives, shape: float | None, prior: Mapping[str, tuple[float, float]]) -> Fit:
    """The estimate is the posterior median, and the bounds hold the central 95 %."""
    if family.name == "erlang" and shape is None:
        raise NoFit("the method needs --shape for a whole shape")
    likelihood = Likelihood(family, lives, None if shape is None else family.spread_of(shape))

    def named(estimate: LifeEstimate) -> dict[str, float]:
        return {"mean": estimate.life.expected} | parameters_of(estimate)

    if unknown := set(prior) - set(named(likelihood.estimate(np.zeros(likelihood.size)))):
        raise NoFit(f"has no {min(unknown)} to take the prior")
    if lives.failures + len(prior) < likelihood.size:
        raise NoFit("too few failures for a flat prior; give --prior")

    def log_posterior(at: Array) -> float:
        total = likelihood(at)
        try:
            values = named(likelihood.estimate(at)) if prior and math.isfinite(total) else {}
            for name, (low, high) in prior.items() if values else ():
                total -= (math.log(values[name] / math.sqrt(low * high)) / math.log(high / low) * 2 * 1.959964) ** 2 / 2
        except (OverflowError, ValueError):
            return -math.inf
        return total

    posterior = Posterior.around(likelihood, log_posterior, likelihood.maximum(log_density=log_posterior))
    if posterior.effective_size < 100 or not posterior.complete:
        raise NoFit("the posterior is too wide to sum up; give --prior")
    centre = np.array([posterior.quantiles(values, [0.5])[0] for values in posterior.points.T])
    known = () if shape is None else ("shape",)
    return Fit(
        family.name,
        OK,
        likelihood.estimate(centre),
        likelihood(centre),
        likelihood.size,
        posterior.bounds,
        posterior.draws,
        known=known,
    )
