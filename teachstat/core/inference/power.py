"""The power of the one-way ANOVA's F test, and the sample size that gives a chosen power."""

import bisect
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.distributions import f_ppf, noncentral_f_sf
from teachstat.core.errors import DataError, finite, probability, whole
from teachstat.core.results import Result

MAX_GROUP_SIZE = 10_000_000
_MAX_NONCENTRALITY = 1e12  # the power is 1 long before this


def f_test_power(noncentrality: float, df: float, df_error: float, alpha: float = 0.05) -> float:
    """The probability that an F test rejects. It does not check its input.

    >>> round(f_test_power(0, 2, 27), 3), round(f_test_power(10, 2, 27), 3)
    (0.05, 0.767)
    """
    critical = f_ppf(1 - alpha, df, df_error)
    return float(noncentral_f_sf(critical, df, df_error, min(noncentrality, _MAX_NONCENTRALITY)))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Power(Result):
    """The result of `power` and of `sample_size`.

    Attributes
    ----------
    power : float
        The probability of rejecting the null hypothesis. One minus it is β, the probability of a
        Type II error.
    n : int, or tuple of int
        The size of each group. It is a tuple if the sizes differ.
    total : int
        The number of observations in all the groups.
    sd, alpha : float
    effect_size : float
        Cohen's f: the SD of the population means divided by the SD within groups.
    noncentrality : float
        λ, the noncentrality parameter of the F statistic's distribution.
    df : pair of int
    critical : float
        The value of F above which the test rejects.
    target : float or None
        From `sample_size`, the power that was asked for.
    table : DataFrame
        A row for each group: ``n mean effect``. The effect is the mean minus the grand mean.
    """

    power: float
    n: int | tuple[int, ...]
    total: int
    sd: float
    alpha: float
    effect_size: float
    noncentrality: float
    df: tuple[int, int]
    critical: float
    target: float | None = None
    table: pd.DataFrame

    def at(self, n: int) -> float:
        """The power for the same means and SD with `n` observations in every group."""
        return _power_of_equal_groups(
            self.table["mean"].to_numpy(), self.sd, whole("n", n, least=2), self.alpha
        )

    def conclusion(self) -> str:
        """The result in words."""
        if isinstance(self.n, int):
            sizes = f"{self.n:,} observations in each group ({self.total:,} in all)"
        else:
            sizes = f"groups of {listing(map(str, self.n))} observations"
        if self.target is not None:
            return (
                f"A power of at least {self.target:g} at α = {self.alpha:g} needs {sizes}. The "
                f"power is then {_probability_text(self.power)}."
            )
        if self.noncentrality == 0:
            return (
                "The means are equal, so the null hypothesis is true. The test rejects it with "
                f"probability α = {self.alpha:g}, which is the Type I error rate."
            )
        return (
            f"With {sizes}, the power at α = {self.alpha:g} is {_probability_text(self.power)}. "
            f"The probability of a Type II error, β, is {_probability_text(1 - self.power)}."
        )

    def _body(self) -> Sequence[Content]:
        assumed = (
            f"The population means are assumed to be {listing(map(number, self.table['mean']))}, "
            f"with an SD of {number(self.sd)} within groups (Cohen's f = "
            f"{number(self.effect_size, 3)})."
        )
        return [assumed, self.conclusion()]

    def explain(self) -> Document:
        """The worked solution: the noncentrality, the critical value and the power."""
        question = "If the population means are as assumed, how likely is the F test to reject H₀?"
        formula: list[Content] = [
            "The power is the probability of rejecting H₀ when H₀ is false. F then has a "
            "noncentral F distribution, which lies further to the right as the noncentrality λ "
            "grows. For t groups with N observations in all, and the weighted grand mean μ:",
            Math(r"\lambda = \frac{\sum_i n_i (\mu_i - \mu)^2}{\sigma^2}"),
            Math(r"\text{power} = P(F(t - 1, N - t, \lambda) > F_{\text{critical}})"),
        ]
        squares = self.table["n"] @ self.table["effect"] ** 2
        lmbda, df = tex(self.noncentrality), f"{self.df[0]}, {self.df[1]}"
        numbers: list[Content] = [
            Table(self.table),
            Math(rf"\lambda = \frac{{{tex(squares)}}}{{{tex(self.sd)}^2}} = {lmbda}"),
            f"Under H₀, F({df}) exceeds {number(self.critical)} with probability "
            f"α = {self.alpha:g}. This is the critical value.",
            Math(
                rf"\text{{power}} = P(F({df}, {lmbda}) > {tex(self.critical)}) = {self.power:.4f}"
            ),
        ]
        if self.target is not None and isinstance(self.n, int) and self.n > 2:
            numbers.append(
                f"With {self.n - 1:,} in each group, the same calculation gives "
                f"{self.at(self.n - 1):.4f}, which is below {self.target:g}."
            )
        return self._worked([question], formula, numbers, [self.conclusion()])


def power(
    means: ArrayLike | Mapping[Any, float], sd: float, n: int | Sequence[int], alpha: float = 0.05
) -> Power:
    """The power of a one-way ANOVA: the probability that it detects these differences.

    Use it to plan an experiment. Give the smallest differences that would matter, and an SD from
    earlier data. For two groups it is the power of the two-sided, pooled t test.

    The F statistic has a noncentral F distribution with ``λ = Σ nᵢ(μᵢ − μ)²/σ²``.

    Parameters
    ----------
    means : list of float, or dict from group to float
        The assumed population mean of each group.
    sd : float
        The assumed SD within each group.
    n : int or list of int
        The size of every group, or of each group.
    alpha : float
        The significance level.

    Returns
    -------
    Power
        With `power`, `effect_size` (Cohen's f), `noncentrality`, `critical` and ``at(n)``.

    See Also
    --------
    sample_size : The group size that gives a chosen power.
    teachstat.plots.power_curve : Plots the power against the group size.

    Notes
    -----
    The groups are taken to be independent and normal, with equal variances. If each experimental
    unit is measured several times, `n` counts the units and `sd` is the SD of their means. Designs
    with blocks or repeated measures are not covered.

    Do not compute the power from the means that an experiment gave. That "observed power" only
    restates the p-value. Report confidence intervals instead.

    Examples
    --------
    >>> import teachstat as ts
    >>> round(ts.power([10, 12, 15], sd=5, n=10).power, 3)
    0.463
    """
    population = _checked_means(means)
    sizes = _checked_sizes(n, len(population))
    return _result(population, _checked_sd(sd), sizes, probability("alpha", alpha))


def sample_size(
    means: ArrayLike | Mapping[Any, float], sd: float, power: float = 0.8, alpha: float = 0.05
) -> Power:
    """The smallest group size at which a one-way ANOVA has a chosen power.

    Use it to plan an experiment with groups of equal size. For two groups it gives the sample
    size of the two-sided, pooled t test.

    Parameters
    ----------
    means : list of float, or dict from group to float
        The assumed population mean of each group.
    sd : float
        The assumed SD within each group.
    power : float
        The required probability of rejecting the null hypothesis.
    alpha : float
        The significance level.

    Returns
    -------
    Power
        With `n` (for each group), `total`, and the `power` that this size gives.

    See Also
    --------
    power : The power for a given size, and the assumptions of the calculation.
    teachstat.plots.power_curve : Plots the power against the group size.

    Notes
    -----
    The size is at least 2, and at most 10 million.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.sample_size([10, 12, 15], sd=5, power=0.8).n
    21
    """
    population, sd, alpha = _checked_means(means), _checked_sd(sd), probability("alpha", alpha)
    target, values = finite("power", power), population.to_numpy()
    if not alpha < target < 1:
        raise DataError(
            f"power must be between α = {alpha:g} and 1, such as 0.8, not {quoted(power)}."
        )
    if np.ptp(values) == 0:
        raise DataError(
            "The means are all equal, so there is no difference to detect. Give means that differ "
            "by the smallest amount that would matter."
        )
    n = smallest_group_size(values, sd, target, alpha)
    if n > MAX_GROUP_SIZE:
        raise DataError(
            f"The means differ so little beside an SD of {number(sd)} that each group would need "
            f"more than {MAX_GROUP_SIZE:,} observations. Check that they are in the same unit."
        )
    result = _result(population, sd, [n] * len(values), alpha)
    return replace(result, title=f"Sample size for {_test_name(len(values))}", target=target)


def smallest_group_size(means: Floats, sd: float, target: float, alpha: float) -> int:
    """The first n whose power reaches `target`. It exceeds `MAX_GROUP_SIZE` if there is none."""
    sizes = range(2, MAX_GROUP_SIZE + 1)
    return 2 + bisect.bisect_left(
        sizes, target, key=lambda n: _power_of_equal_groups(means, sd, n, alpha)
    )


def _power_of_equal_groups(means: Floats, sd: float, n: int, alpha: float) -> float:
    t = len(means)
    return f_test_power(n * t * float(np.var(means / sd)), t - 1, t * (n - 1), alpha)


def _result(means: pd.Series, sd: float, sizes: list[int], alpha: float) -> Power:
    t, total = len(means), sum(sizes)
    shifted = means - means.iloc[0]  # equal means then have effects of exactly 0
    effects = shifted - np.average(shifted, weights=sizes)
    noncentrality = float(np.dot(sizes, (effects / sd) ** 2))
    return Power(
        title=f"Power of {_test_name(t)}",
        notes=("The groups are taken to be independent and normal, with equal variances.",),
        power=f_test_power(noncentrality, t - 1, total - t, alpha),
        n=sizes[0] if len(set(sizes)) == 1 else tuple(sizes),
        total=total,
        sd=sd,
        alpha=alpha,
        effect_size=math.sqrt(noncentrality / total),
        noncentrality=noncentrality,
        df=(t - 1, total - t),
        critical=float(f_ppf(1 - alpha, t - 1, total - t)),
        table=pd.DataFrame({"n": sizes, "mean": means, "effect": effects}),
    )


def _test_name(groups: int) -> str:
    return "a two-sample t test" if groups == 2 else f"a one-way ANOVA of {groups} groups"


def _probability_text(p: float) -> str:
    if p > 0.999:
        return "above 0.999"
    return "below 0.001" if p < 0.001 else f"{p:.3f}"


def _checked_means(means: Any) -> pd.Series:
    if isinstance(means, Mapping | pd.Series):
        given = dict(means.items())
    elif isinstance(means, Iterable) and not isinstance(means, str | pd.DataFrame):
        given = dict(enumerate(means, start=1))
    else:
        given = {}
    if len(given) < 2:
        raise DataError(
            "means must list the assumed population means of at least 2 groups, such as "
            "[10, 12, 15]. The calculation plans an experiment, so it takes no data or model."
        )
    index = pd.Index(list(given), name="group", tupleize_cols=False)
    return pd.Series([finite("Each mean", mean) for mean in given.values()], index)


def _checked_sd(sd: object) -> float:
    value = finite("sd", sd)
    if value <= 0:
        raise DataError(f"sd must be greater than 0, not {quoted(sd)}.")
    return value


def _checked_sizes(n: Any, groups: int) -> list[int]:
    if np.ndim(n) == 0:
        return [whole("n", n, least=2)] * groups
    sizes = [whole("Each n", size, least=1) for size in n]
    if len(sizes) != groups:
        raise DataError(
            f"n has {len(sizes)} sizes, but there are {groups} means. Give one of each."
        )
    if max(sizes) < 2:
        raise DataError("At least one n must be 2 or more, so that the variance can be estimated.")
    return sizes
