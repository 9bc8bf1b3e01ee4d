"""How normal can each family make samples from each distribution?"""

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
from teachstat.core.simulate.chunks import listed, rate_error, run_study
from teachstat.core.simulate.studies.normality_distributions import DISTRIBUTIONS, Sampler
from teachstat.core.transforms.family import Family, find_families

PAPER_FAMILIES = ("box-cox", "modulus", "sinh-arcsinh", "gpower", "hyperbolic")
BOX_PARTS = ("low", "q1", "median", "q3", "high")
_CHUNK = 250_000  # values fitted at a time, which takes under 100 MB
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
    """Fit each family to many samples, and test the transformed samples for normality.

    The defaults rerun Tables 1–3 and Figure 3 of Tsai et al. (2017). Every family sees the same
    samples. Each fit is the better of two climbs, where `normalize` makes many. Box-Cox first
    shifts a sample that has a value of 0 or less, so that it starts at 1.

    The tests do not allow for the fitting, so they reject far too rarely: a low rate says that a
    family can make a sample *look* normal. Include ``"normal"`` to see by how much.

    Parameters
    ----------
    distributions : list of str, or dict of functions, optional
        From ``lognormal``, ``weibull``, ``gamma``, ``exponential``, ``laplace``, ``beta(5,1)``,
        ``beta(2,2)``, ``uniform``, ``bimodal`` and ``cauchy``, which are the default, and
        ``normal``. Or your own, as ``{"t3": lambda rng, shape: rng.standard_t(3, shape)}``.
    families : list of str, optional
        Any that `normalize` takes. By default ``box-cox``, ``modulus``, ``sinh-arcsinh``,
        ``gpower`` and ``hyperbolic``. The untransformed samples are always given, as ``raw``.
    n, samples : int
        The size of a sample, and how many to draw from each distribution.
    seed : int or None
    alpha : float
        The level of the tests.
    executor : concurrent.futures.Executor, optional
        Shares out the work. The result is the same for any number of workers.
    progress : bool

    Returns
    -------
    DataFrame
        A row for each ``distribution`` and ``family``. ``skewness`` and ``kurtosis`` are means;
        ``rjb``, ``z2`` and ``z3`` are rejection rates; each has its Monte Carlo error in a column
        ending ``_se``. ``failed`` counts the fits that did not converge, which the other columns
        leave out. ``at_bound`` is the share of fits that ended on a bound. The columns
        ``skewness_low``, ``_q1``, ``_median``, ``_q3``, ``_high`` and their like for kurtosis are
        the box plots that `plots.study_boxes` draws.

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
    wanted = listed(PAPER_FAMILIES if families is None else families)
    chosen = [None, *find_families([family for family in wanted if family != "raw"])]
    n, alpha = whole("n", n, least=10), probability("alpha", alpha)

    cells = [(name, family) for name in samplers for family in chosen]
    outcomes = run_study(
        [partial(_run, name, samplers[name], family, n) for name, family in cells],
        samples,
        chunk=max(1, _CHUNK // n),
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
    """Each distribution's name, with its function if it is the user's."""
    if distributions is None:
        distributions = [name for name in DISTRIBUTIONS if name != "normal"]
    if isinstance(distributions, Mapping):
        if wrong := [name for name, draw in distributions.items() if not callable(draw)]:
            raise DataError(
                f"The distribution {quoted(wrong[0])} must be a function, such as "
                "lambda rng, shape: rng.standard_t(3, shape)."
            )
        found = {str(name): draw for name, draw in distributions.items()}
    else:
        names = listed(distributions)
        found = {
            one_of("distribution", str(x).replace(", ", ","), DISTRIBUTIONS): None for x in names
        }
    if not found:
        raise DataError("distributions is empty. Name at least one, such as ['lognormal'].")
    return found


def _run(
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
    z = y[np.ptp(y, axis=-1) > 0]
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
    summits = search.fit_all()
    with np.errstate(all="ignore"):
        z = search.terms(summits.theta, np.arange(len(y)))[0]
    at_bound = np.max((summits.theta <= search.low) | (summits.theta >= search.high), axis=-1)
    return z[summits.converged], at_bound[summits.converged]


def _summary(
    measured: Floats, samples: int, nulls: dict[str, Floats], alpha: float
) -> dict[str, float]:
    count = measured.shape[1]
    each = pd.DataFrame(measured.T, columns=_MEASURES)
    pvalues = {test: moments.simulated_pvalue(each[test].to_numpy(), nulls[test]) for test in nulls}
    each = each.assign(rjb=moments.chi2_2_pvalue(each["rjb"].to_numpy()), **pvalues)
    shape, rates = each[["skewness", "kurtosis"]], (each[["rjb", "z2", "z3"]] < alpha).mean()
    errors = {**shape.sem(), **rate_error(rates, max(count, 1))}
    return {
        **shape.mean(),
        **rates,
        "failed": int(samples) - count,
        "at_bound": each["at_bound"].mean(),
        **{f"{name}_se": error for name, error in errors.items()},
        **{
            f"{name}_{part}": value
            for name in shape
            for part, value in zip(BOX_PARTS, _box(shape[name]), strict=True)
        },
    }


def _box(values: pd.Series) -> list[float]:
    """The quartiles, between whiskers that reach the last values within 1.5 IQR of them."""
    q1, median, q3 = values.quantile([0.25, 0.5, 0.75])
    inside = values[values.between(q1 - 1.5 * (q3 - q1), q3 + 1.5 * (q3 - q1))]
    return [inside.min(), q1, median, q3, inside.max()]
