"""Fit a Poisson, negative binomial or Neyman type A distribution to counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from teachstat.core.arrays import ArrayLike
from teachstat.core.counts.distributions import (
    CountDistribution,
    NegativeBinomial,
    NeymanA,
    Poisson,
)
from teachstat.core.counts.explanations import explain_fit
from teachstat.core.counts.frequency_table import (
    Frequencies,
    FrequencyTable,
    read_counts,
    refuse_blocks_and_units,
)
from teachstat.core.counts.goodness_of_fit import GoodnessOfFit, class_table
from teachstat.core.counts.likelihoods import negative_binomial_path, neyman_path, poisson_loglik
from teachstat.core.counts.newton import Point, steps_table
from teachstat.core.display import Content, Document
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, finite, one_of
from teachstat.core.model import Sample
from teachstat.core.results import Result

DISTRIBUTIONS = ("poisson", "negative-binomial", "neyman-a")
_SYMBOLS = {"mu": "μ", "lambda1": "λ₁", "lambda2": "λ₂"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CountFit(Result):
    """The result of `fit_counts`.

    Attributes
    ----------
    loglik : float
        The maximised log-likelihood.
    steps : DataFrame
        A row for each iteration: ``k`` or ``lambda2``, ``loglik``, its derivatives ``score`` and
        ``slope``, and the kind of ``step`` that led to it (``moments``, ``Newton``,
        ``bisection``, ``widening`` or ``scan``). It is empty if no iteration was needed.
    distribution : CountDistribution
        The fitted distribution, with `mean`, `variance`, `pmf`, `log_pmf` and `cdf`.
    """

    distribution: CountDistribution
    loglik: float
    steps: pd.DataFrame
    _tally: FrequencyTable
    _min_expected: float
    _data_notes: tuple[str, ...]

    @property
    def params(self) -> dict[str, float]:
        """The estimates: ``mu``; or ``k`` and ``p``; or ``lambda1`` and ``lambda2``."""
        return self.distribution.params

    @property
    def aic(self) -> float:
        """Akaike's information criterion. A smaller value means a better model."""
        return 2 * len(self.params) - 2 * self.loglik

    @property
    def n(self) -> int:
        """The sample size."""
        return self._tally.n

    @property
    def mean(self) -> float:
        """The sample mean."""
        return self._tally.mean

    @property
    def variance(self) -> float:
        """The sample variance, with divisor n − 1."""
        return self._tally.variance

    def pmf(self, x: ArrayLike) -> Any:
        """The fitted probability of a count, or of each in an array."""
        return self.distribution.pmf(x)

    @cached_property
    def goodness_of_fit(self) -> GoodnessOfFit:
        """Pearson's chi-squared test of the fitted distribution."""
        table = class_table(self._tally, self.distribution, self._min_expected)
        fitted = f"the {self.distribution.name} distribution"
        return GoodnessOfFit.of(
            table, fitted, len(self.params), self._min_expected, self._data_notes
        )

    def _body(self) -> Sequence[Content]:
        estimates = (f"{_SYMBOLS.get(key, key)} = {number(v)}" for key, v in self.params.items())
        test = self.goodness_of_fit
        return [
            f"{', '.join(estimates)}; log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}",
            f"Goodness of fit: X²({test.df}) = {number(test.statistic)}. {test.conclusion()}",
        ]

    def explain(self) -> Document:
        """The worked solution: the likelihood equation, its start, each step, and the fit."""
        formula, numbers = explain_fit(self.distribution, self._tally, self.steps)
        question = (
            f"Which {self.distribution.name} distribution maximises the likelihood of "
            f"the {plural(self.n, 'count')}?"
        )
        return self._worked([question], formula, numbers, self._body())


def fit_counts(
    x: Sample | None = None,
    distribution: str = "negative-binomial",
    *,
    frequencies: Frequencies | None = None,
    min_expected: float = 1,
) -> CountFit:
    """Fit a distribution to one sample of counts, by maximum likelihood.

    Use it to see whether counts are Poisson or overdispersed (clumped), and which distribution
    describes them. The fitted mean μ is always the sample mean. The variance is μ for
    ``"poisson"``, ``μ + μ²/k`` for ``"negative-binomial"`` and ``μ (1 + λ₂)`` for ``"neyman-a"``.

    Parameters
    ----------
    x : Model or array_like, optional
        The counts, up to 10¹⁵. A model's groups are pooled into one sample. A model with blocks or
        units is refused.
    distribution : {"negative-binomial", "poisson", "neyman-a"}
        The distribution to fit. ``"neyman-a"`` is Neyman's type A.
    frequencies : array_like, dict or Series, optional
        How often each value of `x` occurred. Without `x`: a dict or Series from count to
        frequency, or a list of the frequencies of 0, 1, 2, …
    min_expected : float
        The smallest expected frequency of a class in the goodness-of-fit test.

    Returns
    -------
    CountFit
        With `params`, `loglik`, `aic`, `goodness_of_fit`, `steps`, ``pmf(x)``, the fitted
        `distribution`, and the sample's `n`, `mean` and `variance`.

    See Also
    --------
    common_k : One negative binomial k for groups that have different means.
    glm : Compare groups of counts, with a Poisson or negative binomial distribution.

    Notes
    -----
    Newton's method finds k or λ₂, starting from the moment estimate. If the variance (with divisor
    n) is not above the mean, the estimate is k = ∞, which is the Poisson distribution, and a note
    says so. The Neyman type A fit then gives λ₂ = 0 and λ₁ = ∞, unless gaps between the observed
    counts make clusters more likely.

    The Neyman type A likelihood can have several local maxima, so a scan of λ₂ follows Newton's
    method. With counts in the thousands or more, the scan may miss a maximum, and a note says so.

    The goodness-of-fit test pools counts upwards from 0, until each class has an expected frequency
    of `min_expected`. An upper tail with less is added to the last class. If no degrees of freedom
    are left, its `pvalue` is NaN.

    References
    ----------
    Bliss and Fisher (1953), Fitting the negative binomial distribution to biological data,
    Biometrics 9, 176–199. Lin, "Distribution of Dead-Hearts of Sugar Cane and Transformation of
    Data".

    Examples
    --------
    >>> import teachstat as ts
    >>> fit = ts.fit_counts([0, 1, 2, 3, 4, 11], frequencies=[14, 10, 8, 2, 1, 1])
    >>> round(fit.params["k"], 3), round(fit.goodness_of_fit.statistic, 2)
    (1.173, 2.49)
    """
    distribution = one_of("distribution", distribution, DISTRIBUTIONS)
    if finite("min_expected", min_expected) <= 0:
        raise DataError(f"min_expected must be above 0, such as 1 or 5, not {min_expected:g}.")
    model, tally = read_counts(x, frequencies)
    refuse_blocks_and_units(model, "The fit of one distribution")
    data_notes = model.notes
    if model.design.terms:
        data_notes += (
            f"All values of {quoted(model.name)} are pooled into one sample, so differences "
            "between their means appear as overdispersion. To give each group its own mean, use "
            "ts.common_k(model).",
        )
    fitted, path, parameter, notes = _ESTIMATORS[distribution](tally)
    if tally.mean == 0:
        notes = ["Every count is 0, so the mean is 0 and overdispersion cannot be estimated."]
    return CountFit(
        title=f"{fitted.name[0].upper()}{fitted.name[1:]} fit to {model.name}",
        notes=(*data_notes, *notes),
        distribution=fitted,
        loglik=path[-1].loglik if path else poisson_loglik(tally),
        steps=steps_table(path, parameter),
        _tally=tally,
        _min_expected=float(min_expected),
        _data_notes=data_notes,
    )


class _Estimate(NamedTuple):
    distribution: CountDistribution
    path: list[Point]  # the iterations, if any were needed
    parameter: str  # the name of the parameter that they estimate
    notes: list[str]


def _fit_poisson(tally: FrequencyTable) -> _Estimate:
    return _Estimate(Poisson(tally.mean), [], "mu", [])


def _fit_negative_binomial(tally: FrequencyTable) -> _Estimate:
    path = negative_binomial_path([tally])
    if path:
        return _Estimate(NegativeBinomial(tally.mean, path[-1].value), path, "k", [])
    note = _poisson_limit_note(tally, "k = ∞")
    return _Estimate(NegativeBinomial(tally.mean, math.inf), [], "k", [note])


def _fit_neyman(tally: FrequencyTable) -> _Estimate:
    path, scan_finished = neyman_path(tally)
    notes = []
    if not scan_finished:
        notes.append(
            "With counts this large, the likelihood has too many local maxima to check them all. "
            "This estimate is the highest maximum that was found."
        )
    if not path:
        notes.append(_poisson_limit_note(tally, "λ₂ = 0 and λ₁ = ∞"))
    elif path[0].step == "scan":
        notes.append(
            "The variance is not above the mean, but the Neyman type A distribution fits the gaps "
            "between these counts better than the Poisson distribution does. Look at the counts "
            "before you rely on this fit."
        )
    elif any(point.step == "scan" for point in path):
        notes.append(
            "The likelihood has several maxima. The moment estimate leads to a lower one, so the "
            "iterations start again from a scan of λ₂."
        )
    lambda2 = path[-1].value if path else 0.0
    return _Estimate(NeymanA(tally.mean, lambda2), path, "lambda2", notes)


def _poisson_limit_note(tally: FrequencyTable, limit: str) -> str:
    return (
        f"The variance ({number(tally.excess + tally.mean)}, with divisor n) is not above the mean "
        f"({number(tally.mean)}), so these counts are not overdispersed. The likelihood is highest "
        f"at {limit}, which is the Poisson distribution."
    )


_ESTIMATORS = {
    "poisson": _fit_poisson,
    "negative-binomial": _fit_negative_binomial,
    "neyman-a": _fit_neyman,
}
