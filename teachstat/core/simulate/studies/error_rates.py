"""Simulate the Type I error rate and the power of tests when the assumptions are violated."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError, probability
from teachstat.core.fixes import Fix
from teachstat.core.inference.kruskal import kruskal_h
from teachstat.core.inference.oneway import f_ratio
from teachstat.core.inference.welch import welch_f
from teachstat.core.simulate.chunks import proportion_se, run_study
from teachstat.core.simulate.scenario import PerGroup, Scenario

TESTS = ("F", "Welch", "Kruskal-Wallis", "transformed F")

Function = Callable[[Floats], ArrayLike]


def _transformed(y: Floats, transform: Function) -> Floats:
    try:
        with np.errstate(all="ignore"):
            values = np.asarray(transform(y), dtype=float)
    except DataError:
        values = np.full(y.shape, np.nan)
    if values.shape != y.shape:
        raise DataError("transform must return one value for each value, as np.sqrt does.")
    undefined = y[~np.isfinite(values)]
    if undefined.size:
        raise DataError(
            f"The transformation is undefined for simulated values such as {number(undefined[0])}. "
            "Leave transform out, or move the data: for example, use ",
            Fix("means", 10),
            ".",
        )
    return values


def _simulate_chunk(
    scenario: Scenario, transform: Function | None, samples: int, rng: np.random.Generator
) -> Floats:
    groups, noise = scenario.groups, scenario.draw(samples, rng)
    y = noise + groups.per_row(scenario.means - scenario.means[0])
    if transform is None:
        transformed = scenario.log_transformed(noise)
    else:
        transformed = _transformed(y + scenario.means[0], transform)
    tests = (
        f_ratio(y, groups),
        welch_f(y, groups),
        kruskal_h(y, groups),
        f_ratio(transformed, groups),
    )
    return np.array([pvalues for _, pvalues in tests])


def simulated_pvalues(
    scenario: Scenario,
    samples: int,
    seed: int | None,
    transform: Function | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Floats:
    """The p-values, with one row for each of `TESTS` and one column for each experiment."""
    (chunks,) = run_study(
        [partial(_simulate_chunk, scenario, transform)],
        samples,
        chunk=scenario.chunk,
        seed=seed,
        executor=executor,
        progress=progress,
    )
    return np.concatenate(chunks, axis=1)


def rejection_rates(pvalues: Floats, alpha: float) -> tuple[Floats, Floats]:
    """Each test's proportion of p-values below `alpha`, and its Monte Carlo standard error."""
    rates = (pvalues < alpha).mean(axis=1)
    return rates, proportion_se(rates, pvalues.shape[1])


def error_rates(
    sizes: Sequence[int] = (10, 10, 10),
    *,
    variance_ratio: float = 1,
    skew: float = 0,
    effect: float = 0,
    rho: float = 0,
    structure: str = "ar1",
    means: PerGroup = None,
    sds: PerGroup = None,
    transform: Function | None = None,
    alpha: float = 0.05,
    samples: int = 10_000,
    seed: int | None = 0,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Estimate by simulation the Type I error rate or the power of four one-way tests.

    Use it to see how robust each test is to unequal variances, skewness and correlated errors.
    With the defaults, all assumptions hold and the means are equal, so each rate should be close
    to `alpha`.

    Parameters
    ----------
    sizes : sequence of int
        The size of each group.
    variance_ratio : float
        The last group's variance divided by the first group's. The variances form a geometric
        sequence with mean 1.
    skew : float
        The skewness of the errors, from −100 to 100. Unless it is 0, they are standardised
        lognormal.
    effect : float
        The last group's mean minus the first group's, divided by the root mean square of the SDs.
        The other means are equally spaced between them.
    rho : float
        The correlation of the errors within a group. With `skew`, that of their logarithms. The
        groups are independent of each other.
    structure : {"ar1", "equicorrelated"}
        Whether `rho` is the correlation of consecutive errors, or of every pair in a group.
    means, sds : float or sequence of float, optional
        The mean and the SD of each group, in place of `effect` and `variance_ratio`.
    transform : Transform or function, optional
        The transformation for the row ``transformed F``. It is applied directly to y, so set
        `means` to keep y in its domain. The default is the log of the distance from the lowest
        possible value (the highest, for a negative skew), which has no effect if `skew` is 0.
    alpha : float
        The significance level of the tests.
    samples : int
        The number of experiments to simulate.
    seed : int or None
        The seed of the random numbers. None gives a different result on each call. Calls with the
        same seed and `sizes` use the same random numbers, which makes comparisons more precise.
    executor : concurrent.futures.Executor, optional
        Runs the simulation in parallel. The result is the same with any executor, or with none.
    progress : bool
        Whether to show the progress of a long simulation.

    Returns
    -------
    DataFrame
        The rows are ``F``, ``Welch``, ``Kruskal-Wallis`` (with its χ² p-value) and
        ``transformed F``. The columns are the rejection ``rate``, its Monte Carlo standard error
        ``rate_se``, and ``measures``. That is ``"size"`` (the Type I error rate) if the means are
        equal, and ``"power"`` otherwise.

    See Also
    --------
    coverage : The coverage of confidence intervals, for data simulated in the same way.
    teachstat.explore.robustness : The same simulation, with sliders.

    Notes
    -----
    The data are ``y_ij = μ_i + σ_i e_ij``, where the errors e have mean 0 and variance 1.

    Equal means are the null hypothesis of the first two tests only. Skewed groups with equal means
    and unequal variances do differ in their mean ranks and in the means of their logarithms.

    References
    ----------
    Glass, Peckham and Sanders (1972), Review of Educational Research 42, 237–288.

    Examples
    --------
    When the smallest group has the largest variance, the F test makes too many Type I errors:

    >>> rates = error_rates((20, 10, 5), variance_ratio=9)["rate"]
    >>> bool(rates["F"] > 0.15), bool(rates["Welch"] < 0.07)
    (True, True)
    """
    scenario = Scenario.of(
        sizes,
        variance_ratio=variance_ratio,
        skew=skew,
        effect=effect,
        rho=rho,
        structure=structure,
        means=means,
        sds=sds,
    )
    if len(scenario.groups) < 2:
        raise DataError(
            "The tests need at least 2 groups to compare, but sizes gives one group. Give the size "
            "of each, as in sizes=(10, 10, 10)."
        )
    if isinstance(transform, type) or not (transform is None or callable(transform)):
        raise DataError(
            "transform must be a transformation such as ts.transforms.Log(), with its brackets, or "
            f"a function such as np.sqrt, not {quoted(transform)}."
        )
    alpha = probability("alpha", alpha)
    pvalues = simulated_pvalues(scenario, samples, seed, transform, executor, progress)
    rates, errors = rejection_rates(pvalues, alpha)
    measures = "power" if np.ptp(scenario.means) else "size"
    return pd.DataFrame(
        {"rate": rates, "rate_se": errors, "measures": measures}, pd.Index(TESTS, name="test")
    )
