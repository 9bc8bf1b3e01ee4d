"""Each family's batch likelihood, against its textbook formula and against scipy."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from teachstat.core.simulate.studies.normality_distributions import DISTRIBUTIONS
from teachstat.core.transforms.family import families
from teachstat.core.transforms.search.base import one_sample_residuals
from teachstat.core.transforms.search.hyperbolic import quantile_start
from teachstat.core.transforms.search.optimizer import maximize

every_family = pytest.mark.parametrize("name", list(families()))


def search_on(name, distribution, samples=1):
    y = DISTRIBUTIONS[distribution](np.random.default_rng(3), (samples, 60))
    if name == "box-cox":
        y = np.abs(y)
    return families()[name].search(families()[name], y)


def textbook_loglik(search, theta, row=0):
    y = search.y[row]
    t = search.family(**search.params(theta, row)).adapted(y, one_sample_residuals)
    z = t(y)
    return stats.norm.logpdf(z, z.mean(), z.std()).sum() + t.log_derivative(y).sum()


@every_family
@pytest.mark.parametrize("distribution", ["gamma", "bimodal"])
def test_likelihood_and_gradient(name, distribution):
    search, rows = search_on(name, distribution, 3), np.arange(3)
    theta = 0.8 * search.best_starts() + 0.05
    loglik, gradient = search.evaluate(theta, rows)
    assert loglik == pytest.approx([textbook_loglik(search, theta[row], row) for row in rows])
    for derivative, step in zip(gradient.T, 1e-6 * np.eye(theta.shape[1]), strict=True):
        difference = search.evaluate(theta + step, rows)[0] - search.evaluate(theta - step, rows)[0]
        assert derivative == pytest.approx(difference / 2e-6, rel=1e-4, abs=1e-5)


@every_family
@pytest.mark.parametrize("distribution", ["lognormal", "uniform", "bimodal", "cauchy"])
def test_no_start_of_nelder_mead_finds_a_clearly_higher_likelihood(name, distribution, sweeps):
    search = search_on(name, distribution)
    result, bounds = search.fit_first(), list(zip(search.low[0], search.high[0], strict=True))
    assert textbook_loglik(search, result.theta[0]) == pytest.approx(result.loglik[0])

    def cost(theta):
        return min(-search.evaluate(theta[None], np.array([0]))[0][0], 1e300)

    uniforms = np.random.default_rng(11).random((3 if sweeps else 1, len(bounds)))
    for start in [result.theta[0], *search.random_starts(uniforms)]:
        found = optimize.minimize(cost, start, method="Nelder-Mead", bounds=bounds)
        assert -found.fun < result.loglik[0] + 0.1


@every_family
def test_a_sample_gets_the_same_fit_alone_and_in_a_batch(name):
    search = search_on(name, "gamma", 5)
    alone = type(search)(search.family, search.y[3:4])
    assert search.fit_all().loglik[3] == pytest.approx(alone.fit_all().loglik[0], abs=0.01)


def test_maximize_stops_at_the_maximum_or_at_a_bound():
    maxima = np.array([[0.3, -2.0], [5.0, 1.0], [np.nan, 0.0]])

    def quadratics(theta, problems):
        deviations = (theta - maxima[problems]) * [1, 10]
        return np.nan_to_num(-(deviations**2).sum(axis=1), nan=-np.inf), -2 * deviations * [1, 10]

    limits = np.full((3, 2), 3.0)
    options = {"curvature": np.ones(2), "tolerance": 1e-12, "max_iterations": 100}
    result = maximize(quadratics, np.zeros((3, 2)), -limits, limits, **options)
    assert result.theta[:2] == pytest.approx(np.array([[0.3, -2], [3, 1]]), abs=1e-5)
    assert result.converged.tolist() == [True, True, False]


def test_the_quantile_start_recovers_a_sinh_and_a_tanh():
    """Below the median, sinh(2x)/2 is N(0, 1) exactly; above it, tanh(x/5) × 5 is."""
    z = special.ndtri((np.arange(200_001) + 0.5) / 200_001)
    start = quantile_start(np.where(z < 0, np.arcsinh(2 * z) / 2, 5 * np.arctanh(z / 5))[None])
    assert start.beta[0] == pytest.approx([2, 0.2], rel=0.01)
    assert start.lmbda[0] == pytest.approx([0, 1], abs=0.02)
    assert start.alpha == pytest.approx([1], rel=0.01)
