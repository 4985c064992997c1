"""Counts of replacements per time window, where nobody noted which part was replaced.

Each place is a renewal process from new. A window's count is taken as Poisson about its expected
number of renewals, which overstates the scatter of parts that wear out, and so errs towards wide bounds.
"""

import numpy as np
from scipy import special

from mcmaint.distributions import Distribution
from mcmaint.distributions.renewal_function import renewals
from mcmaint.figures import Array
from mcmaint.records.lives import Lives


def expected_counts(life: Distribution, lives: Lives) -> Array:
    """The replacements to expect in each row's window."""
    assert lives.fleet is not None
    before, after = np.split(renewals(life, np.concatenate([lives.low, lives.high])), 2)
    return lives.fleet * np.maximum(after - before, 1e-300)


def window_loglik(life: Distribution, lives: Lives) -> float:
    """The Poisson log-likelihood of the counts."""
    expected = expected_counts(life, lives)
    return float((special.xlogy(lives.count, expected) - expected - special.gammaln(lives.count + 1)).sum())
