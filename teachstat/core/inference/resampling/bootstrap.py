"""The bootstrap test of Welch's F, and bootstrap-t confidence intervals for the means."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, read_only
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, quoted
from teachstat.core.distributions import f_sf
from teachstat.core.errors import whole
from teachstat.core.inference.means.analysis import back_transformed_columns, confidence_level
from teachstat.core.inference.rank_permutations import RESAMPLES
from teachstat.core.inference.requirements import require_one_way_layout
from teachstat.core.inference.resampling.result import (
    ResamplingTest,
    batches,
    checked_resamples,
    monte_carlo_pvalue,
)
from teachstat.core.inference.welch import check_constant_groups, f_and_df
from teachstat.core.model import Sample, as_model

_SMALL_GROUP = 5
_NO_VARIANCE = 1e-12  # relative to the variance in the data


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BootstrapTest(ResamplingTest):
    """The result of `bootstrap_test`. `statistic` is Welch's F.

    Attributes
    ----------
    table : DataFrame
        A row for each group: ``n mean se low high``, where ``low`` and ``high`` are bootstrap-t
        confidence limits. After a transformation, ``back back_low back_high`` are the
        back-transformed mean and limits.
    level : float
        The confidence level.
    """

    table: pd.DataFrame
    level: float

    def _means(self) -> list[Content]:
        return [
            Table(self.table),
            f"The columns low and high give a {100 * self.level:g}% bootstrap-t confidence "
            "interval for each mean.",
        ]

    def _body(self) -> Sequence[Content]:
        return [*super()._body(), *self._means()]

    def _hypotheses(self) -> tuple[str, str]:
        return (
            "all groups have the same mean (their variances and shapes may differ).",
            "some means differ.",
        )

    def _formula(self) -> Sequence[Content]:
        tail = (1 - self.level) / 2
        return [
            "Subtract each group's mean from its values. H₀ is then true, and each group keeps its "
            "own variance and shape. A bootstrap sample draws nᵢ values from each centred group, "
            "with replacement. Compute Welch's F for the data and for each bootstrap sample.",
            *self._pvalue_formula(),
            "For a confidence interval, divide a group's mean in each bootstrap sample by its "
            "standard error in that sample. The quantiles q of these ratios replace those of the "
            "t distribution:",
            Math(
                rf"(\bar{{y}} - q({tex(1 - tail)}) \times \mathrm{{SE}}, \; "
                rf"\bar{{y}} - q({tex(tail)}) \times \mathrm{{SE}})"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        return [*super()._numbers(), *self._means()]


class _WelchSums:
    """Welch's F for every resample, from sums to which one group is added at a time.

    Holding every group's resampled means would take memory for groups × resamples.
    """

    def __init__(self, resamples: int) -> None:
        self.groups = 0
        self.weight, self.grand_mean, self.between = np.zeros((3, resamples))
        self.powers = np.zeros((3, resamples))  # Σ wᵏ/(n − 1) for k = 0, 1 and 2

    def add(self, means: Floats, weights: Floats, n: int) -> None:
        """Add a group, by Welford's update of a weighted mean and sum of squares."""
        total, deviations = self.weight + weights, means - self.grand_mean
        share = weights / total
        self.between += self.weight * share * deviations**2
        self.grand_mean += share * deviations
        self.weight = total
        self.powers[0] += 1 / (n - 1)
        self.powers[1] += weights / (n - 1)
        self.powers[2] += weights**2 / (n - 1)
        self.groups += 1

    def f(self) -> Floats:
        """Welch's F for the groups that were added."""
        t = self.groups
        lmbda = self.powers[0] - 2 * self.powers[1] / self.weight + self.powers[2] / self.weight**2
        return self.between / (t - 1) / (1 + 2 * (t - 2) * lmbda / (t**2 - 1))


def bootstrap_test(
    m: Sample, *, resamples: int = RESAMPLES, seed: int = 0, level: float = 0.95
) -> BootstrapTest:
    """A bootstrap test of whether the means differ, with a confidence interval for each mean.

    Use it in place of `welch` when the groups are skewed, above all if their sizes differ. It
    assumes independence, but neither normality nor equal variances. Each group is centred on its
    mean and resampled with replacement, which gives the null distribution of Welch's F.

    Parameters
    ----------
    m : Model
        A model with no covariates, blocks or units. With several factors, each cell is a group.
    resamples : int
        The number of bootstrap samples, at most 10 million.
    seed : int
        The seed of the random numbers. The same seed gives the same result.
    level : float
        The confidence level of each interval.

    Returns
    -------
    BootstrapTest
        With `statistic`, `pvalue`, `null_distribution` and `table` (``n mean se low high``).

    See Also
    --------
    welch : The same statistic, with a p-value that assumes normality.
    permutation_test : Is exact if the groups have the same distribution under H₀.
    teachstat.plots.null_distribution_plot : Plots the result.

    Notes
    -----
    The p-value is (k + 1)/(B + 1), where k of the B resamples have an F at least as large as the
    observed F. The intervals are bootstrap-t (studentized) intervals, and are not adjusted for
    multiple comparisons.

    A resampled group can repeat one value, and so have no variance. Its mean is then treated as
    known. This is common in groups of fewer than 5, or with many ties, where the test is
    conservative and a confidence limit may be infinite.

    With very skewed groups the test is conservative too. For the raw counts of crabs it gives
    p = 0.13, where Welch's test gives 0.029. A transformation or a GLM then has more power.

    Time grows with rows × resamples, and memory with rows + resamples.

    References
    ----------
    Efron, B. and Tibshirani, R. J. (1993). An Introduction to the Bootstrap. Chapman & Hall.

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.bootstrap_test(ts.Model(ts.datasets.tooth_growth(), "len", by="supp"))
    >>> round(result.statistic, 3), round(result.pvalue, 2)
    (3.668, 0.06)
    """
    model, resamples, level = as_model(m), checked_resamples(resamples), confidence_level(level)
    rng = np.random.default_rng(whole("seed", seed))
    notes = require_one_way_layout(model, "The bootstrap test", least=2)
    notes += check_constant_groups(model, "The bootstrap test uses Welch's F, which")
    groups, variances = model.groups, model.variances
    n, means = groups.sizes, groups.means(model.centered)
    f, df = map(float, f_and_df(means, variances, n))

    # Resample each centred group, in units of the largest SD.
    unit = math.sqrt(variances.max())
    least_variances = _NO_VARIANCE * np.where(variances > 0, variances / unit**2, 1)
    sums, quantiles = _WelchSums(resamples), []
    centred_groups = groups.split(groups.deviations(model.centered) / unit)
    for values, least in zip(centred_groups, least_variances, strict=True):
        resampled_means, resampled_variances = _resample(values, resamples, rng)
        weights = len(values) / np.maximum(resampled_variances, least)
        sums.add(resampled_means, weights, len(values))
        quantiles.append(_tail_quantiles(resampled_means * np.sqrt(weights), level))
    null = sums.f()
    as_extreme = int(np.count_nonzero(null >= f - 1e-9 * (1 + f)))
    pvalue, precision = monte_carlo_pvalue(as_extreme, resamples)

    # The upper quantile of t gives the lower confidence limit.
    se, origin = np.sqrt(variances / n), model.response.origin
    high, low = means - np.transpose(quantiles) * se
    table = {"n": n, "mean": origin + means, "se": se, "low": origin + low, "high": origin + high}
    if model.response.scale:
        table |= back_transformed_columns(model.response.scale, means, low, high)
    unbounded = [quoted(groups.labels[i]) for i in np.flatnonzero(np.isinf(high - low))]
    return BootstrapTest(
        title=f"Bootstrap test of {model.name} by {model.group_name}",
        notes=(*notes, precision, *_small_sample_notes(int(n.min()), unbounded)),
        statistic=f,
        pvalue=pvalue,
        symbol="F",
        claim="that the means differ",
        null_distribution=read_only(null),
        as_extreme=as_extreme,
        method="bootstrap",
        theoretical_df=(len(groups) - 1, df),
        theoretical_pvalue=float(f_sf(f, len(groups) - 1, df)),
        table=model.per_group(**table),
        level=level,
    )


def _resample(values: Floats, resamples: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The mean and variance of each bootstrap sample of centred values."""
    n = len(values)
    means, squares = np.empty((2, resamples))
    for batch in batches(resamples, n):
        drawn = values.take(rng.integers(n, size=(len(batch), n)))
        means[batch.start : batch.stop] = np.einsum("ij->i", drawn) / n
        squares[batch.start : batch.stop] = np.einsum("ij,ij->i", drawn, drawn)
    return means, (squares - n * means**2) / (n - 1)


def _tail_quantiles(t: Floats, level: float) -> Floats:
    """The lower and upper quantiles of t. They are infinite if their resamples have no variance."""
    position = max(round((len(t) + 1) * (1 - level) / 2) - 1, 0)
    quantiles = np.sort(t)[[position, -1 - position]]
    is_unbounded = abs(quantiles) > 0.01 / math.sqrt(_NO_VARIANCE)
    return np.where(is_unbounded, np.copysign(np.inf, quantiles), quantiles)


def _small_sample_notes(smallest: int, unbounded: Sequence[str]) -> list[str]:
    notes = []
    if smallest < _SMALL_GROUP:
        notes.append(
            f"The smallest group has {smallest} observations, which say little about the shape of "
            "its distribution. The test is then conservative, and has low power."
        )
    if unbounded:
        notes.append(
            f"Many resamples of {listing(unbounded)} repeat one value and have no variance, so a "
            "confidence limit is infinite."
        )
    return notes
