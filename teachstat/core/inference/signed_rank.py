"""The Wilcoxon signed-rank test, for one sample or for pairs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.alternatives import SidedTest, pvalue_for, sides
from teachstat.core.display import Content, Math, Message, Table, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.distributions import norm_cdf, norm_sf
from teachstat.core.errors import DataError, alternative_of, method_named
from teachstat.core.fixes import Fix
from teachstat.core.inference.one_sample import (
    RELATIONS,
    OneSample,
    describe_difference,
    null_value,
    require_one_or_two_groups,
)
from teachstat.core.inference.ranks import midranks
from teachstat.core.model import Sample, as_model

MAX_EXACT = 500
_TEST = "The signed-rank test"
_LARGE_SAMPLE = 50  # R uses the normal approximation from this size


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SignedRank(SidedTest):
    """The result of `signed_rank`. `statistic` is V, the sum of the positive differences' ranks.

    Attributes
    ----------
    n : int
        The number of differences that are not 0.
    negative_sum : float
        The sum of the negative differences' ranks. Some books use the smaller of the two sums.
    median : float
        The median of the sample, or of the differences within pairs.
    mu : float
    z : float
        The z statistic, corrected for ties and for continuity.
    method : str
        How `pvalue` was found: ``"exact"`` or ``"asymptotic"``.
    table : DataFrame
        A row for each difference that is not 0: ``difference rank``.
    """

    n: int
    negative_sum: float
    median: float
    mu: float
    z: float
    method: str
    table: pd.DataFrame
    _parameter: str
    _difference: str

    def _body(self) -> Sequence[Content]:
        summary = (
            f"In the sample, {self._parameter} is {number(self.median)}. The ranks of the positive "
            f"differences sum to {number(self.statistic, 12)}, and those of the negative "
            f"differences to {number(self.negative_sum, 12)}."
        )
        return [summary, *super()._body()]

    def _hypotheses(self) -> tuple[str, str]:
        mu = number(self.mu, 12)
        return (
            f"in the population, {self._parameter} is {mu}, and the distribution is symmetric.",
            f"it {RELATIONS[self.alternative]} {mu} ({sides(self.alternative)}).",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            f"Each difference is {self._difference}. Leave out differences of 0, and rank the "
            "other n by their absolute values. V is the sum of the ranks r of the positive "
            "differences. Under H₀, each rank is equally likely to have either sign, so",
            Math(
                r"E(V) = \frac{n(n + 1)}{4}, \quad \mathrm{Var}(V) = \frac{\sum r^2}{4}, \quad "
                r"z = \frac{V - E(V) - c}{\sqrt{\mathrm{Var}(V)}}"
            ),
            "The continuity correction c is ½, −½ or 0. Without ties, the variance is",
            Math(r"\mathrm{Var}(V) = \frac{n(n + 1)(2n + 1)}{24}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        expected, variance = self.n * (self.n + 1) / 4, (self.table["rank"] ** 2).sum() / 4
        if self.method == "exact":
            source = f"Counting all 2^{self.n} ways to give signs to the ranks gives the exact"
        else:
            source = "The standard normal distribution gives the"
        return [
            Table(self.table.sort_values("rank"), digits=6),
            Math(
                rf"V = {tex(self.statistic, 12)}, \quad E(V) = {tex(expected, 12)}, \quad "
                rf"\mathrm{{Var}}(V) = {tex(variance, 8)}, \quad z = {tex(self.z)}"
            ),
            f"{source} {self._pvalue_text}.",
        ]


def signed_rank(
    m: Sample, mu: float = 0, *, alternative: str = "two-sided", method: str = "auto"
) -> SignedRank:
    """The Wilcoxon signed-rank test, for one sample or for paired observations.

    Use it in place of a one-sample or paired t test when the values or differences are symmetric
    but have heavy tails or outliers. It ranks the absolute differences from `mu`, and V is the
    sum of the ranks of the positive ones.

    Parameters
    ----------
    m : Model or numbers
        One sample, or two groups that blocks or units pair. A difference is the first group minus
        the second.
    mu : float
        The median of the values or differences under the null hypothesis.
    alternative : {"two-sided", "less", "greater"}
        "less" is the one-sided alternative that the median is less than `mu`.
    method : {"auto", "exact", "asymptotic"}
        How to find the p-value. As in R's ``wilcox.test``, "auto" is exact for fewer than 50
        differences with no ties and no zeros, and otherwise uses the normal approximation with a
        continuity correction. "exact" also allows ties and zeros, for up to 500 differences.

    Returns
    -------
    SignedRank
        With `statistic` (V), `pvalue`, `n`, `median`, `z`, `method` and `table`.

    See Also
    --------
    t_test : The test of the mean.
    rank_sum : The rank test for two independent groups.
    friedman : The rank test for more than two groups within blocks.

    Notes
    -----
    Differences of 0 are left out. Differences that are equal apart from floating-point error,
    such as 0.3 − 0.1 and 0.5 − 0.3, are tied. R ties them only if it is given ``digits.rank``.

    Unlike the other rank tests, this one changes if the response is transformed.

    References
    ----------
    Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin 1, 80–83.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.signed_rank([1.8, -0.5, 2.3, 3.1, -1.2, 2.7, 0.9, 4.0]).headline
    'V = 32, two-sided p = 0.055'
    """
    mu, alternative = null_value(mu), alternative_of(alternative)
    method = method_named("method", method, ("auto", "exact", "asymptotic"))
    model = as_model(m)
    require_one_or_two_groups(
        model,
        _TEST,
        "Use ts.friedman within blocks or units, or ts.kruskal for independent groups.",
    )
    sample = OneSample.of(model, _TEST, "ts.rank_sum")

    # Rank the differences that are not 0.
    differences = sample.centered - (mu - sample.origin)
    is_nonzero = abs(differences) > sample.rounding
    if not is_nonzero.any():
        raise DataError(
            f"Every difference from {number(mu)} is 0, so there is nothing to rank. Check that "
            f"{quoted(model.name)} is the right column."
        )
    differences, zeros = differences[is_nonzero], int((~is_nonzero).sum())
    n, ranks = len(differences), _ranks_with_tolerance(abs(differences), sample.rounding)
    v = float(ranks[differences > 0].sum())

    notes = list(sample.notes)
    if zeros:
        notes.append(f"Left out {plural(zeros, 'difference')} of 0.")
    if method == "auto":
        method, reasons = _automatic_method(ranks, zeros)
        notes += reasons
    z, pvalue = _normal_approximation(v, ranks, alternative)
    if method == "exact":
        pvalue = _exact_pvalue(v, ranks, alternative)
    smallest = (2 if alternative == "two-sided" else 1) * 0.5**n
    if smallest > 0.05:
        notes.append(f"With {plural(n, 'difference')}, no exact p-value can be below 0.05.")

    if sample.is_paired:
        difference = describe_difference(model)
        parameter = f"the median difference ({difference})"
    else:
        difference, parameter = "an observation", f"the median of {quoted(model.name)}"
    if mu or not sample.is_paired:
        difference += f" minus {number(mu, 12)}"
    return SignedRank(
        title=f"Wilcoxon signed-rank test of {sample.subject}",
        notes=tuple(notes),
        statistic=v,
        pvalue=pvalue,
        symbol="V",
        claim=f"that {parameter} {RELATIONS[alternative]} {number(mu, 12)}",
        alternative=alternative,
        n=n,
        negative_sum=n * (n + 1) / 2 - v,
        median=sample.origin + float(np.median(sample.centered)),
        mu=mu,
        z=z,
        method=method,
        table=pd.DataFrame({"difference": differences, "rank": ranks}, sample.labels[is_nonzero]),
        _parameter=parameter,
        _difference=difference,
    )


def _ranks_with_tolerance(values: Floats, tolerance: float) -> Floats:
    """Midranks, where neighbouring values are tied if they are no further apart than this."""
    order, steps = np.argsort(values), np.empty(len(values))
    steps[order] = np.cumsum(np.diff(values[order], prepend=-np.inf) > tolerance)
    return midranks(steps)


def _automatic_method(ranks: Floats, zeros: int) -> tuple[str, list[str]]:
    """R's choice of method, and a note if it approximates in a small sample."""
    if len(ranks) >= _LARGE_SAMPLE:
        return "asymptotic", []
    if zeros or len(np.unique(ranks)) < len(ranks):
        note = Message(
            "There are ties or zeros, so the p-value comes from the normal approximation, as in "
            "R. For the exact p-value given these ties, use ",
            Fix("method", "exact"),
            ".",
        )
        return "asymptotic", [note]
    return "exact", []


def _normal_approximation(v: float, ranks: Floats, alternative: str) -> tuple[float, float]:
    """z with the continuity correction, and its p-value."""
    excess = v - ranks.sum() / 2
    side = {"two-sided": np.sign(excess), "less": -1, "greater": 1}[alternative]
    z = float((excess - side / 2) / math.sqrt(ranks @ ranks / 4))
    return z, pvalue_for(alternative, float(norm_cdf(z)), float(norm_sf(z)))


def _exact_pvalue(v: float, ranks: Floats, alternative: str) -> float:
    """Build the distribution of 2V, which is a whole number, by adding one rank at a time."""
    if len(ranks) > MAX_EXACT:
        raise DataError(
            f"An exact p-value is limited to {MAX_EXACT} differences, and there are "
            f"{len(ranks):,}. The normal approximation is accurate here: use ",
            Fix("method", "asymptotic"),
            ".",
        )
    doubled = (2 * ranks).astype(int)
    probabilities = np.zeros(doubled.sum() + 1)
    probabilities[0] = 1
    for rank in doubled:
        probabilities = (probabilities + np.roll(probabilities, rank)) / 2
    observed = round(2 * v)
    less, greater = probabilities[: observed + 1].sum(), probabilities[observed:].sum()
    return pvalue_for(alternative, float(less), float(greater))
