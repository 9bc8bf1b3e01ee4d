"""Fit a negative binomial model by alternating between β and k, as R's glm.nb does."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.counts.likelihoods import negative_binomial_likelihood
from teachstat.core.counts.newton import Point, maximize_globally
from teachstat.core.counts.stable_logs import log_poisson
from teachstat.core.inference.glm.families import ExponentialFamily, NegativeBinomial
from teachstat.core.inference.glm.fitting import Solution, fit
from teachstat.core.inference.glm.links import Link
from teachstat.core.inference.glm.response import Observed

_MAX_ITERATIONS = 100


def fit_with_k(
    observed: Observed, family: ExponentialFamily, link: Link, matrix: Floats
) -> Solution:
    """Fit any family. For the negative binomial, estimate k as well."""
    if not isinstance(family, NegativeBinomial):
        return fit(observed, family, link, matrix)
    k = math.inf
    solution = fit(observed, NegativeBinomial(k), link, matrix)
    for _ in range(_MAX_ITERATIONS):
        maximum = _maximize_k(solution, k)
        if maximum is None:
            return solution
        previous, k = k, maximum.value
        solution = fit(observed, NegativeBinomial(k), link, matrix, solution.beta)
        if math.isclose(k, previous, rel_tol=1e-6):
            return solution
    return replace(solution, converged=False)


def k_standard_error(solution: Solution, k: float) -> float:
    """The standard error of k from the observed information, or NaN if there is none."""
    maximum = None if math.isinf(k) else _maximize_k(solution, k)
    if maximum is None or not maximum.slope < 0:
        return math.nan
    return (-maximum.slope) ** -0.5


def _maximize_k(solution: Solution, current_k: float) -> Point | None:
    """The maximum of the likelihood in k, with the means held fixed. None if it is at k = ∞."""
    observed = solution.observed
    y, mu, frequency = observed.y, solution.fitted, observed.trials
    if len(solution.mu) < len(y):  # observations share their means, so count the repeats
        tally = pd.DataFrame({"y": y, "mu": mu}).value_counts(sort=False).reset_index()
        y, mu, frequency = tally.to_numpy(dtype=float).T
    is_informative = (y > 0) | (mu > 1e-100)
    y, mu, frequency = y[is_informative], mu[is_informative], frequency[is_informative]
    likelihood = negative_binomial_likelihood(y, frequency, mu)

    # The first search starts from the moment estimate, and also scans a grid for other maxima.
    start, grid = current_k, []
    if math.isinf(current_k):
        excess_variance = float(frequency @ ((y - mu) ** 2 - y))
        if excess_variance > 1e-9 * (frequency @ y):
            start = float(frequency @ mu**2) / excess_variance
        powers = range(-3, 3 + math.ceil(math.log(1 + mu.max(), 8)))
        grid = [likelihood(8.0**power) for power in powers]
    poisson_loglik = float(frequency @ log_poisson(y, mu))
    path = maximize_globally(
        likelihood, start if np.isfinite(start) else None, grid, poisson_loglik
    )
    return path[-1] if path else None
