"""How often a confidence interval for a group's mean really covers it."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.correlated import decorrelated
from teachstat.core.errors import probability
from teachstat.core.simulate.chunks import rate_error, run_study
from teachstat.core.simulate.scenario import PerGroup, Scenario

INTERVALS = ("pooled", "separate", "adjusted")


def mean_interval(
    y: Floats, level: float, rho: float = 0, structure: str = "ar1"
) -> tuple[Floats, Floats]:
    """The centre and half-width of the t interval for a mean, along the last axis.

    With ρ = 0 it is ȳ ± t s/√n. Otherwise the known correlation is first undone, which turns the
    mean into the slope of a regression with independent errors (generalized least squares).
    """
    n = y.shape[-1]
    w, x = decorrelated(y, rho, structure), decorrelated(np.ones(n), rho, structure)
    estimate = w @ x / (x @ x)
    variance = np.sum((w - estimate[..., None] * x) ** 2, axis=-1) / (n - 1)
    return estimate, stdtrit(n - 1, (1 + level) / 2) * np.sqrt(variance / (x @ x))


def _chunk(scenario: Scenario, level: float, samples: int, rng: np.random.Generator) -> Floats:
    """The number of hits and the total width, by interval and group. Every true mean is 0."""
    groups, y = scenario.groups, scenario.draw(samples, rng)
    df = y.shape[-1] - len(groups)
    mse = np.sum(groups.deviations(y) ** 2, axis=-1) / df
    pooled = stdtrit(df, (1 + level) / 2) * np.sqrt(mse)
    intervals = [
        [
            (part.mean(axis=-1), pooled / np.sqrt(part.shape[-1])),
            mean_interval(part, level),
            mean_interval(part, level, scenario.rho, scenario.structure),
        ]
        for part in groups.split(y)
    ]
    centres, halves = np.transpose(intervals, (2, 1, 0, 3))
    return np.array([(np.abs(centres) <= halves).sum(axis=-1), 2 * halves.sum(axis=-1)])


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
    """Simulate experiments, and count how often the interval for each group's mean covers it.

    Parameters
    ----------
    sizes : int or sequence of int
        The size of one sample, or of each group.
    variance_ratio, skew, rho, structure, sds, samples, seed, executor, progress
        As for `error_rates`.
    level : float
        The coverage that the intervals claim.

    Returns
    -------
    DataFrame
        A row for each ``interval`` and ``group`` (1, 2, …), with the columns ``n``, ``coverage``,
        its Monte Carlo standard error ``coverage_se``, and the mean ``width``. The intervals are

        - ``pooled``: ȳ ± t √(MSE/n), as after an ANOVA;
        - ``separate``: ȳ ± t s/√n, with the group's own s;
        - ``adjusted``: the same, by generalized least squares with the true ρ.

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
        [partial(_chunk, scenario, probability("level", level))],
        samples,
        chunk=scenario.chunk,
        seed=seed,
        executor=executor,
        progress=progress,
    )
    share, width = np.sum(chunks, axis=0).reshape(2, -1) / samples
    groups = scenario.groups
    return pd.DataFrame(
        {
            "n": np.tile(groups.sizes, len(INTERVALS)),
            "coverage": share,
            "coverage_se": rate_error(share, samples),
            "width": width,
        },
        pd.MultiIndex.from_product([INTERVALS, groups.labels], names=["interval", "group"]),
    )
