"""Bayesian estimates.

The prior is flat in the location and the log spread (for a Weibull: in the logs of scale and shape).
Each --prior multiplies it by a lognormal density with the stated 95 % range.
"""

import math
from collections.abc import Mapping

import numpy as np

from mcmaint.figures import Array
from mcmaint.lifedata.cloud import Cloud
from mcmaint.lifedata.families import Family
from mcmaint.lifedata.fits import OK, Fit, parameters_of
from mcmaint.lifedata.likelihood import LifeEstimate, Likelihood
from mcmaint.lifedata.lives import Lives
from mcmaint.lifedata.peak import NoFit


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

    def posterior(at: Array) -> float:
        total = likelihood(at)
        try:
            values = named(likelihood.estimate(at)) if prior and math.isfinite(total) else {}
            for name, (low, high) in prior.items() if values else ():
                total -= (math.log(values[name] / math.sqrt(low * high)) / math.log(high / low) * 2 * 1.959964) ** 2 / 2
        except (OverflowError, ValueError):
            return -math.inf
        return total

    cloud = Cloud.around(likelihood, posterior, likelihood.peak(surface=posterior))
    if cloud.effective_size < 100 or not cloud.complete:
        raise NoFit("the posterior is too wide to sum up; give --prior")
    centre = np.array([cloud.quantiles(values, [0.5])[0] for values in cloud.points.T])
    known = () if shape is None else ("shape",)
    return Fit(
        family.name,
        OK,
        likelihood.estimate(centre),
        likelihood(centre),
        likelihood.size,
        cloud.bounds,
        cloud.draws,
        known=known,
    )
