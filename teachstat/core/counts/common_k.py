"""One negative binomial k for several groups, each with its own mean."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import pandas as pd

from teachstat.core.counts.distributions import NegativeBinomial
from teachstat.core.counts.explanations import NEWTON_METHOD, explain_iterations
from teachstat.core.counts.frequency_table import (
    FrequencyTable,
    refuse_blocks_and_units,
    require_counts,
)
from teachstat.core.counts.goodness_of_fit import GoodnessOfFit, chi2_pvalue, class_table
from teachstat.core.counts.likelihoods import negative_binomial_path, poisson_loglik
from teachstat.core.counts.newton import Point, steps_table
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import label, listing, number, p_text, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import HypothesisTest, Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HomogeneityTest(HypothesisTest):
    """The likelihood-ratio test of a common k against a separate k for each group."""

    common_loglik: float
    separate_loglik: float

    def _hypotheses(self) -> tuple[str, str]:
        return "every group has the same k.", "at least two groups differ in k."

    def _formula(self) -> Sequence[Content]:
        return [
            "Let ℓ₁ be the maximum log-likelihood with a separate k for each group, and ℓ₀ the "
            "maximum with a common k:",
            Math(r"G^2 = 2 (\ell_1 - \ell_0)"),
            "Under H₀, G² approximately follows χ² on t − 1 degrees of freedom for t groups.",
        ]

    def _numbers(self) -> Sequence[Content]:
        separate, common = tex(self.separate_loglik, 6), tex(-self.common_loglik, 6)
        return [
            Math(rf"G^2 = 2 ({separate} + {common}) = {tex(self.statistic)}"),
            f"The area of the χ²({self.df}) distribution above {number(self.statistic)} gives "
            f"{p_text(self.pvalue)}.",
        ]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CommonK(Result):
    """The result of `common_k`.

    Attributes
    ----------
    k, se : float
        The estimate and its large-sample standard error (NaN at k = ∞). `params` holds ``k`` too.
    loglik : float
        The maximised log-likelihood.
    steps : DataFrame
        The iterations, as for `fit_counts`.
    """

    k: float
    se: float
    loglik: float
    steps: pd.DataFrame
    _model: Model
    _tallies: Sequence[FrequencyTable]

    @property
    def params(self) -> dict[str, float]:
        """The estimate of k, in a dict as for `fit_counts`."""
        return {"k": self.k}

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each group: ``n mean variance``, and its own ``k`` and ``loglik``."""
        k, loglik = zip(*map(_separate_fit, self._tallies), strict=True)
        return self._model.summary[["n", "mean", "variance"]].assign(k=k, loglik=loglik)

    @cached_property
    def homogeneity(self) -> HomogeneityTest | None:
        """The test of whether the groups have the same k. None unless two groups can estimate k."""
        # A single count, or a group of zeros, is left out of both fits.
        is_used = [_has_information_on_k(tally) for tally in self._tallies]
        tallies = list(compress(self._tallies, is_used))
        df = len(tallies) - 1
        if df < 1:
            return None
        common = _maximum_loglik(negative_binomial_path(tallies), tallies)
        separate = float(self.table["loglik"].to_numpy()[is_used].sum())
        statistic = max(0.0, 2 * (separate - common))
        return HomogeneityTest(
            title="Likelihood-ratio test of a common k",
            notes=self._model.notes,
            statistic=statistic,
            pvalue=chi2_pvalue(statistic, df),
            df=df,
            symbol="G²",
            claim="that k differs between the groups",
            common_loglik=common,
            separate_loglik=separate,
        )

    @cached_property
    def goodness_of_fit(self) -> GoodnessOfFit:
        """Pearson's X², summed over the groups. Each group has its own pooled classes."""
        tables = [class_table(t, NegativeBinomial(t.mean, self.k), 1) for t in self._tallies]
        names = [label(group) for group in self._model.groups.labels]
        # A group with a single class has no degrees of freedom, so its mean is not subtracted.
        estimated_means = sum(len(table) > 1 for table in tables)
        return GoodnessOfFit.of(
            pd.concat(tables, keys=names, names=[self._model.group_name, "count"]),
            "negative binomial distributions with a common k",
            estimated=estimated_means + 1,
            min_expected=1,
            notes=self._model.notes,
            samples=len(tables),
        )

    def _body(self) -> Sequence[Content]:
        error = f" (standard error {number(self.se, 3)})" if math.isfinite(self.k) else ""
        body = [f"k = {number(self.k)}{error}; log-likelihood {self.loglik:.2f}"]
        test = self.homogeneity
        if test is not None:
            body.append(
                f"Likelihood-ratio test of a common k: G²({test.df}) = {number(test.statistic)}. "
                f"{test.conclusion()}"
            )
        return body

    def explain(self) -> Document:
        """The worked solution: the likelihood equation, each group's own k, and each step."""
        numbers: list[Content] = ["Each group, with its own estimate of k:", Table(self.table)]
        if not self.steps.empty:
            numbers += ["The iterations for the common k:", *explain_iterations(self.steps, "k")]
        return self._worked(
            ["Which common k maximises the likelihood, if each group has its own mean?"],
            [
                "A group with mean μ has variance μ + μ²/k. Let Aₓ be the number of counts above x "
                "in all the groups. The estimate of k is where the score S, the slope of the "
                "log-likelihood, is 0:",
                Math(
                    r"S(k) = \sum_x \frac{A_x}{k + x} - "
                    r"\sum_i n_i \log\left(1 + \frac{\bar x_i}{k}\right)"
                ),
                "Start from the moment estimate of k, which matches the variances. "
                + NEWTON_METHOD,
                Math(r"k^{(0)} = \frac{\sum_i n_i \bar x_i^2}{\sum_i n_i (s_i^2 - \bar x_i)}"),
            ],
            numbers,
            self._body(),
        )


def _has_information_on_k(tally: FrequencyTable) -> bool:
    return tally.n > 1 and tally.mean > 0


def _maximum_loglik(path: Sequence[Point], tallies: Sequence[FrequencyTable]) -> float:
    """The log-likelihood at the last iteration. With none, k = ∞ and the fit is Poisson."""
    return path[-1].loglik if path else sum(map(poisson_loglik, tallies))


def _separate_fit(tally: FrequencyTable) -> tuple[float, float]:
    """The k and the log-likelihood of one group. k is NaN if the group cannot estimate it."""
    path = negative_binomial_path([tally])
    if path:
        return path[-1].value, path[-1].loglik
    k = math.inf if _has_information_on_k(tally) else math.nan
    return k, poisson_loglik(tally)


def common_k(m: Sample) -> CommonK:
    """Estimate one negative binomial k for all the groups, by maximum likelihood.

    Use it to measure the overdispersion (clumping) of counts in groups that have different means.
    A group with mean μ has variance ``μ + μ²/k``. The smaller k, the greater the overdispersion,
    and k = ∞ is the Poisson distribution.

    Parameters
    ----------
    m : Model or array_like
        Counts, up to 10¹⁵. The groups are the cells of the factors, and covariates are ignored. A
        model with blocks or units is refused.

    Returns
    -------
    CommonK
        With `k`, its standard error `se`, `params`, `loglik`, `steps`, `table` (each group's own
        k), `homogeneity` (the likelihood-ratio test of equal k, or None) and `goodness_of_fit`.

    See Also
    --------
    fit_counts : Fit a distribution to one sample of counts.
    glm : Negative binomial regression, which allows for covariates and blocks.
    stabilize : Find a transformation that makes the variances of counts equal.

    Notes
    -----
    Beall's c and the dispersion parameter of SAS are the reciprocal, 1/k. If the counts are not
    overdispersed, the estimate is k = ∞, and a note says so.

    References
    ----------
    Bliss and Owen (1958), Negative binomial distributions with a common k, Biometrika 45, 37–58.

    Examples
    --------
    >>> import teachstat as ts
    >>> round(ts.common_k(ts.Model(ts.datasets.crabs(), "count", by="site")).k, 4)
    0.3402
    """
    model = as_model(m)
    refuse_blocks_and_units(model, "The estimate of a common k")
    require_counts(model, "The estimate of a common k")
    if model.groups.sizes.max() < 2:
        raise DataError(
            "The estimate of a common k needs groups of 2 or more counts, but each group of "
            f"{quoted(model.group_name)} has only 1. Use fewer factors, or ts.glm."
        )
    tallies = [FrequencyTable.of(counts) for counts in model.groups.split(model.y)]
    path = negative_binomial_path(tallies)
    k, se = math.inf, math.nan
    if path:
        k, information = path[-1].value, -path[-1].slope
        if information > 0:
            se = information**-0.5
    return CommonK(
        title=f"Common negative binomial k of {model.name}",
        notes=(*model.notes, *_caveats(model, tallies, k)),
        k=k,
        se=se,
        loglik=_maximum_loglik(path, tallies),
        steps=steps_table(path, "k"),
        _model=model,
        _tallies=tallies,
    )


def _caveats(model: Model, tallies: Sequence[FrequencyTable], k: float) -> list[str]:
    groups, notes = model.groups, []
    if model.covariates or not model.design.is_cell_means:
        notes.append(
            "This estimate gives each group its own mean, and ignores the model's covariates and "
            "terms. To estimate k for the model itself, use ts.glm(model, 'negative-binomial')."
        )
    all_zero = [
        quoted(name) for name, tally in zip(groups.labels, tallies, strict=True) if tally.mean == 0
    ]
    if all_zero:
        where = f" in {listing(all_zero)}" if model.by else ""
        notes.append(f"Every count{where} is 0. Such counts give no information about k.")
    if math.isinf(k) and len(all_zero) < len(groups):
        notes.append(
            "Within the groups, the counts vary no more than Poisson counts do, so the likelihood "
            "is highest at k = ∞."
        )
    if math.isfinite(k) and model.n < 10 * len(groups):
        notes.append("With fewer than 10 counts per group on average, k tends to be overestimated.")
    return notes
