"""Simulate the coverage of confidence intervals for a group's mean."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated_errors import decorrelated
from teachstat.core.distributions import t_ppf
from teachstat.core.errors import probability
from teachstat.core.simulate.chunks import proportion_se, run_study
from teachstat.core.simulate.scenario import PerGroup, Scenario

INTERVALS = ("pooled", "separate", "adjusted")


def mean_interval(
    y: Floats, level: float, rho: float = 0, structure: str = "ar1"
) -> tuple[Floats, Floats]:
    """The centre and half-width of the t interval for a mean, along the last axis.

    With ρ = 0 it is ȳ ± t s/√n. Otherwise it uses generalized least squares: y and a column of
    ones are transformed to have independent errors, and the mean is the slope of their regression.
    """
    n = y.shape[-1]
    w, x = decorrelated(y, rho, structure), decorrelated(np.ones(n), rho, structure)
    estimate = w @ x / (x @ x)
    variance = np.sum((w - estimate[..., None] * x) ** 2, axis=-1) / (n - 1)
    return estimate, t_ppf((1 + level) / 2, n - 1) * np.sqrt(variance / (x @ x))


def _simulate_chunk(
    scenario: Scenario, level: float, samples: int, rng: np.random.Generator
) -> Floats:
    """How many intervals contain the true mean (0), and their total width, by type and group."""
    groups, y = scenario.groups, scenario.draw(samples, rng)
    df = y.shape[-1] - len(groups)
    mse = np.sum(groups.deviations(y) ** 2, axis=-1) / df
    pooled = t_ppf((1 + level) / 2, df) * np.sqrt(mse)
    intervals = [
        [
            (part.mean(axis=-1), pooled / np.sqrt(part.shape[-1])),
            mean_interval(part, level),
            mean_interval(part, level, scenario.rho, scenario.structure),
        ]
        for part in groups.split(y)
    ]
    centers, half_widths = np.transpose(intervals, (2, 1, 0, 3))
    return np.array([(np.abs(centers) <= half_widths).sum(axis=-1), 2 * half_widths.sum(axis=-1)])


def coverage(
    sizes: int | Sequence[int] = 25,
    *,
    variance_ratio: float = 1,
    skew: float = 0,
    rho: float = 0,
    structure: str = "ar1",
    sds: PerGroup = None,
    level: float = 0.95,
    samples: int = 10_000,
    seed: int | None = 0,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Estimate by simulation how often the confidence interval for a group's mean contains it.

    Use it to see how unequal variances, skewness or correlated errors change the true coverage.

    Parameters
    ----------
    sizes : int or sequence of int
        The size of one sample, or of each group.
    variance_ratio : float
        The last group's variance divided by the first group's.
    skew : float
        The skewness of the errors. Unless it is 0, they are standardised lognormal.
    rho : float
        The correlation of the errors within a group. With `skew`, that of their logarithms.
    structure : {"ar1", "equicorrelated"}
        Whether `rho` is the correlation of consecutive errors, or of every pair in a group.
    sds : float or sequence of float, optional
        The SD of each group, in place of `variance_ratio`.
    level : float
        The nominal confidence level.
    samples : int
        The number of experiments to simulate.
    seed : int or None
        The seed of the random numbers. None gives a different result on each call.
    executor : concurrent.futures.Executor, optional
        Runs the simulation in parallel. The result is the same with any executor, or with none.
    progress : bool
        Whether to show the progress of a long simulation.

    Returns
    -------
    DataFrame
        One row for each ``interval`` and ``group`` (1, 2, …). The columns are ``n``, ``coverage``,
        its Monte Carlo standard error ``coverage_se``, and the mean ``width``. The intervals are:

        - ``pooled``: ȳ ± t √(MSE/n), as after an ANOVA;
        - ``separate``: ȳ ± t s/√n, with the group's own SD s;
        - ``adjusted``: the same by generalized least squares, using the true ρ.

    See Also
    --------
    error_rates : The Type I error rate and power of tests, for data simulated in the same way.

    References
    ----------
    Scheffé (1959), *The Analysis of Variance*, chapter 10.

    Examples
    --------
    >>> table = coverage(25, rho=0.5)["coverage"]
    >>> bool(table["separate", 1] < 0.8), bool(table["adjusted", 1] > 0.94)
    (True, True)
    """
    scenario = Scenario.of(
        sizes, variance_ratio=variance_ratio, skew=skew, rho=rho, structure=structure, sds=sds
    )
    (chunks,) = run_study(
        [partial(_simulate_chunk, scenario, probability("level", level))],
        samples,
        chunk=scenario.chunk,
        seed=seed,
        executor=executor,
        progress=progress,
    )
    covered, width = np.sum(chunks, axis=0).reshape(2, -1) / samples
    groups = scenario.groups
    return pd.DataFrame(
        {
            "n": np.tile(groups.sizes, len(INTERVALS)),
            "coverage": covered,
            "coverage_se": proportion_se(covered, samples),
            "width": width,
        },
        pd.MultiIndex.from_product([INTERVALS, groups.labels], names=["interval", "group"]),
    )
