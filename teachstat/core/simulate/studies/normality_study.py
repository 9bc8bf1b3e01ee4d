"""Simulate how well each family of transformations normalises samples from each distribution."""

import zlib
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats
from teachstat.core.assumptions import moments
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError, one_of, probability, whole
from teachstat.core.simulate.chunks import as_list, proportion_se, run_study
from teachstat.core.simulate.studies.normality_distributions import DISTRIBUTIONS, Sampler
from teachstat.core.transforms.family import Family, find_families

PAPER_FAMILIES = ("box-cox", "modulus", "sinh-arcsinh", "gpower", "hyperbolic")
BOX_PARTS = ("low", "q1", "median", "q3", "high")
_VALUES_PER_CHUNK = 250_000  # values fitted at a time, which takes under 100 MB
_MEASURES = ("skewness", "kurtosis", "rjb", "z2", "z3", "at_bound")


def normality_study(
    distributions: Iterable[str] | Mapping[str, Sampler] | str | None = None,
    families: Iterable[str | type[Family]] | str | None = None,
    n: int = 100,
    samples: int = 5000,
    seed: int | None = 0,
    *,
    alpha: float = 0.05,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Fit each family to many simulated samples, and test the transformed samples for normality.

    Use it to learn which families suit which shapes of distribution, or to evaluate a family of
    your own. The defaults repeat the study in Tables 1–3 and Figure 3 of Tsai et al. (2017).

    Parameters
    ----------
    distributions : list of str, or dict of functions, optional
        The default is ``lognormal``, ``weibull``, ``gamma``, ``exponential``, ``laplace``,
        ``beta(5,1)``, ``beta(2,2)``, ``uniform``, ``bimodal`` and ``cauchy``. ``normal`` is also
        available. Give your own as ``{"t3": lambda rng, shape: rng.standard_t(3, shape)}``.
    families : list of str or class, optional
        Any that `normalize` accepts. The default is ``box-cox``, ``modulus``, ``sinh-arcsinh``,
        ``gpower`` and ``hyperbolic``. The untransformed samples are always included, as ``raw``.
    n : int
        The size of each sample, at least 10.
    samples : int
        The number of samples to draw from each distribution.
    seed : int or None
        The seed of the random numbers. None gives a different result on each call.
    alpha : float
        The significance level of the normality tests.
    executor : concurrent.futures.Executor, optional
        Runs the simulation in parallel. The result is the same with any executor, or with none.
    progress : bool
        Whether to show the progress of a long simulation.

    Returns
    -------
    DataFrame
        One row for each ``distribution`` and ``family``, with these columns:

        - ``skewness`` and ``kurtosis``: their means over the samples;
        - ``rjb``, ``z2`` and ``z3``: the rejection rates of the robust Jarque-Bera, Z₂′ and Z₃′
          tests;
        - the same five names ending in ``_se``: their Monte Carlo standard errors;
        - ``failed``: the number of fits that did not converge, which the other columns leave out;
        - ``at_bound``: the proportion of fits with an estimate on a bound;
        - ``skewness_low``, ``skewness_q1``, ``skewness_median``, ``skewness_q3`` and
          ``skewness_high``, and the same for kurtosis: the statistics of a box plot.

    See Also
    --------
    teachstat.normalize : Fit one family to your own data.
    teachstat.plots.study_boxes : Draw the box plots.

    Notes
    -----
    Every family is fitted to the same samples. Each fit uses only a few starting values (one for
    Box-Cox, and two for the other default families), whereas `normalize` uses up to 160. For
    Box-Cox, a sample with a value of 0 or less is first shifted so that its minimum is 1.

    The tests do not allow for the estimation of the transformation, so they reject far too rarely.
    A low rate shows only that a family can make a sample *look* normal. Include the distribution
    ``"normal"`` to see how far the rates fall below `alpha`.

    References
    ----------
    Tsai, Liou, Simak and Cheng (2017), On hyperbolic transformations to normality, Computational
    Statistics and Data Analysis 115, 250–266.

    Examples
    --------
    >>> study = normality_study(["lognormal"], ["hyperbolic"], samples=100)
    >>> study.set_index("family")["rjb"].round(1).to_dict()
    {'raw': 1.0, 'hyperbolic': 0.0}
    """
    samplers = _samplers(distributions)
    wanted = as_list(PAPER_FAMILIES if families is None else families)
    chosen = [None, *find_families([family for family in wanted if family != "raw"])]
    n, alpha = whole("n", n, least=10), probability("alpha", alpha)

    cells = [(name, family) for name in samplers for family in chosen]
    outcomes = run_study(
        [partial(_simulate_chunk, name, samplers[name], family, n) for name, family in cells],
        samples,
        chunk=max(1, _VALUES_PER_CHUNK // n),
        seed=seed,
        executor=executor,
        progress=progress,
        # A distribution's samples depend on its name, not on what else was asked for.
        streams=[zlib.crc32(name.encode()) for name, _ in cells],
    )
    draws = 19_999 if n <= 500 else 3999
    nulls = {f"z{order}": moments.simulated_null(order, n, draws) for order in (2, 3)}
    return pd.DataFrame(
        {"distribution": name, "family": family.name if family else "raw"}
        | _summary(np.hstack(chunks), samples, nulls, alpha)
        for (name, family), chunks in zip(cells, outcomes, strict=True)
    )


def _samplers(distributions: Any) -> dict[str, Sampler | None]:
    """Each distribution's name, with the user's function, or None for a built-in distribution."""
    if distributions is None:
        distributions = [name for name in DISTRIBUTIONS if name != "normal"]
    if isinstance(distributions, Mapping):
        for name, draw in distributions.items():
            if not callable(draw):
                raise DataError(
                    f"The distribution {quoted(name)} must be a function, such as "
                    "lambda rng, shape: rng.standard_t(3, shape)."
                )
        found = {str(name): draw for name, draw in distributions.items()}
    else:
        names = as_list(distributions)
        found = {
            one_of("distribution", str(x).replace(", ", ","), DISTRIBUTIONS): None for x in names
        }
    if not found:
        raise DataError("distributions is empty. Name at least one, such as ['lognormal'].")
    return found


def _simulate_chunk(
    name: str,
    draw: Sampler | None,
    family: type[Family] | None,
    n: int,
    size: int,
    rng: np.random.Generator,
) -> Floats:
    """A row for each of `_MEASURES`, and a column for each sample whose fit succeeded."""
    y = np.asarray((draw or DISTRIBUTIONS[name])(rng, (size, n)), dtype=float)
    if y.shape != (size, n) or not np.isfinite(y).all():
        raise DataError(
            f"The distribution {quoted(name)} must return finite numbers in the shape that it is "
            f"given, here {size} by {n}."
        )
    z = y[np.ptp(y, axis=-1) > 0]  # a constant sample counts as a failed fit
    at_bound = np.zeros(len(z), dtype=bool)
    if family is not None and len(z):
        z, at_bound = _fitted(family, z)
    if not len(z):
        return np.empty((len(_MEASURES), 0))
    return np.array(
        [
            *moments.skewness_and_kurtosis(z),
            moments.robust_jarque_bera_statistic(z),
            moments.z_statistic(z, 2),
            moments.z_statistic(z, 3),
            at_bound,
        ]
    )


def _fitted(family: type[Family], y: Floats) -> tuple[Floats, Bools]:
    """The transformed samples whose fit converged, and whether each fit ended on a bound."""
    search = family.search(family, y)
    result = search.fit_all()
    with np.errstate(all="ignore"):
        z = search.terms(result.theta, np.arange(len(y)))[0]
    at_bound = np.max((result.theta <= search.low) | (result.theta >= search.high), axis=-1)
    return z[result.converged], at_bound[result.converged]


def _summary(
    measured: Floats, samples: int, nulls: dict[str, Floats], alpha: float
) -> dict[str, float]:
    """One row of the study's table, from the `_MEASURES` of the samples that were fitted."""
    n_fitted = measured.shape[1]
    by_sample = pd.DataFrame(measured.T, columns=_MEASURES)
    shape = by_sample[["skewness", "kurtosis"]]
    pvalues = pd.DataFrame({"rjb": moments.chi2_2_pvalue(by_sample["rjb"].to_numpy())})
    for test, null in nulls.items():
        pvalues[test] = moments.simulated_pvalue(by_sample[test].to_numpy(), null)
    rates = (pvalues < alpha).mean()

    row = {**shape.mean(), **rates}
    row["failed"] = int(samples) - n_fitted
    row["at_bound"] = by_sample["at_bound"].mean()
    standard_errors = {**shape.sem(), **proportion_se(rates, max(n_fitted, 1))}
    for name, se in standard_errors.items():
        row[f"{name}_se"] = se
    for name in shape:
        for part, value in zip(BOX_PARTS, _box_plot_statistics(shape[name]), strict=True):
            row[f"{name}_{part}"] = value
    return row


def _box_plot_statistics(values: pd.Series) -> list[float]:
    """The values for `BOX_PARTS`. A whisker ends at the last value within 1.5 IQR of the box."""
    q1, median, q3 = values.quantile([0.25, 0.5, 0.75])
    inside = values[values.between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))]
    return [inside.min(), q1, median, q3, inside.max()]
