"""Welch's ANOVA and Welch's t test, which compare means without assuming equal variances."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Bullets, Content, Math, Table, tex
from teachstat.core.display.wording import evidence, listing, number, quoted
from teachstat.core.distributions import f_sf, t_ppf
from teachstat.core.errors import DataError
from teachstat.core.inference import welch_james
from teachstat.core.inference.requirements import require_independent_groups
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest


def satterthwaite(v1: Floats, n1: np.ndarray, v2: Floats, n2: np.ndarray) -> Floats:
    """The Welch-Satterthwaite degrees of freedom of v₁ + v₂, where vᵢ = sᵢ²/nᵢ."""
    share = v1 / (v1 + v2)
    return 1 / (share**2 / (n1 - 1) + (1 - share) ** 2 / (n2 - 1))


def _between_and_lambda(means: Floats, variances: Floats, n: np.ndarray) -> tuple[Floats, Floats]:
    """The weighted mean square between groups, and Λ = Σ (1 − wᵢ/W)²/(nᵢ − 1)."""
    w = n / variances
    share = w / w.sum(axis=-1, keepdims=True)
    grand_mean = (share * means).sum(axis=-1, keepdims=True)
    between = (w * (means - grand_mean) ** 2).sum(axis=-1) / (len(n) - 1)
    return between, ((1 - share) ** 2 / (n - 1)).sum(axis=-1)


def f_and_df(means: Floats, variances: Floats, n: np.ndarray) -> tuple[Floats, Floats]:
    """Welch's F and its denominator degrees of freedom."""
    t = len(n)
    if t == 2:  # the same F, written so that one of the variances may be 0
        v1, v2 = variances[..., 0] / n[0], variances[..., 1] / n[1]
        return (means[..., 0] - means[..., 1]) ** 2 / (v1 + v2), satterthwaite(v1, n[0], v2, n[1])
    between, lmbda = _between_and_lambda(means, variances, n)
    return between / (1 + 2 * (t - 2) * lmbda / (t**2 - 1)), (t**2 - 1) / (3 * lmbda)


def welch_f(values: np.ndarray, groups: Groups) -> tuple[Floats, Floats]:
    """Welch's F and its p-value along the last axis. NaN where a variance of 0 prevents them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        f, df = f_and_df(groups.means(values), groups.variances(values), groups.sizes)
    return f, f_sf(f, len(groups) - 1, df)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Welch(HypothesisTest):
    """The result of `welch`. `statistic` is F, and `df` holds its two degrees of freedom.

    Attributes
    ----------
    table : DataFrame
        A row for each group: ``n mean variance weight``.
    t, difference : float or None
        For two groups, Welch's t and the first mean minus the second.
    interval : pair of floats, or None
        For two groups, the 95% confidence interval for `difference`.
    """

    df: tuple[float, float]
    table: pd.DataFrame
    t: float | None = None
    difference: float | None = None
    interval: tuple[float, float] | None = None
    _means: Floats  # of the centred response
    _model: Model

    @cached_property
    def _term_tests(self) -> pd.DataFrame:
        return welch_james.welch_james(self._model)

    @property
    def terms(self) -> pd.DataFrame:
        """The Welch-James test of each term: ``F df df_error pvalue``.

        The terms compare unweighted means of the cells, as Type III sums of squares do. If an
        empty cell prevents that, this raises `DataError`.
        """
        return self._term_tests[welch_james.COLUMNS]

    @property
    def _shows_terms(self) -> bool:
        design = self._model.design
        is_estimable = design.fixed.rank == 1 + sum(term.df for term in design.terms)
        return len(design.terms) > 1 and all(term.df for term in design.terms) and is_estimable

    def _body(self) -> Sequence[Content]:
        if self._shows_terms:
            conclusions = [
                f"There is {evidence(pvalue, f'of an effect of {quoted(term)}')}."
                for term, pvalue in self.terms["pvalue"].items()
            ]
            return [
                f"All {len(self.table)} cells together: {self.headline}",
                self.conclusion(),
                "The Welch-James test of each term:",
                Table(self.terms),
                Bullets(conclusions),
            ]
        if self.t is None or self.difference is None or self.interval is None:
            return super()._body()
        first, second = map(quoted, self.table.index)
        return [
            f"{self.headline}; t = {number(self.t)}",
            f"The mean of {first} minus the mean of {second} is {number(self.difference)} "
            f"(95% CI {' to '.join(map(number, self.interval))}).",
            self.conclusion(),
        ]

    def _hypotheses(self) -> tuple[str, str]:
        return "all groups have the same mean (their variances may differ).", "some means differ."

    def _formula(self) -> Sequence[Content]:
        if self._shows_terms:
            return [*self._overall_formula(), *welch_james.explain_formula()]
        return self._overall_formula()

    def _numbers(self) -> Sequence[Content]:
        if self._shows_terms:
            return [*self._overall_numbers(), *welch_james.explain_numbers(self._term_tests)]
        return self._overall_numbers()

    def _overall_formula(self) -> Sequence[Content]:
        if self.t is not None:
            return [
                "The variances are not pooled. The standard error uses each group's own variance, "
                "and the degrees of freedom ν come from the Welch-Satterthwaite formula.",
                Math(r"t = \frac{\bar{y}_1 - \bar{y}_2}{\sqrt{v_1 + v_2}}, \quad v_i = s_i^2/n_i"),
                Math(r"\nu = \frac{(v_1 + v_2)^2}{v_1^2/(n_1 - 1) + v_2^2/(n_2 - 1)}"),
                "Under H₀, F = t² has approximately an F distribution with 1 and ν degrees of "
                "freedom. Its p-value is the two-sided p-value of t.",
            ]
        return [
            "Each of the t means is weighted by the inverse of its variance, so a group with a "
            "large variance has less weight.",
            Math(
                r"w_i = \frac{n_i}{s_i^2}, \quad W = \sum_i w_i, \quad "
                r"\tilde{y} = \frac{\sum_i w_i \bar{y}_i}{W}, \quad "
                r"\Lambda = \sum_i \frac{(1 - w_i/W)^2}{n_i - 1}"
            ),
            Math(
                r"F = \frac{\sum_i w_i (\bar{y}_i - \tilde{y})^2/(t - 1)}"
                r"{1 + 2 (t - 2) \Lambda/(t^2 - 1)}, \quad \nu = \frac{t^2 - 1}{3 \Lambda}"
            ),
            "Under H₀, F has approximately an F distribution with t − 1 and ν degrees of freedom.",
        ]

    def _overall_numbers(self) -> Sequence[Content]:
        n, variances = self.table["n"].to_numpy(), self.table["variance"].to_numpy()
        t, f, nu = len(n), tex(self.statistic), tex(self.df[1])
        tail = Math(rf"p = P(F({t - 1}, {nu}) \ge {f}) = {tex(self.pvalue, 3)}")
        if self.t is not None and self.difference is not None:
            v1, v2 = map(tex, variances / n)
            return [
                Table(self.table.drop(columns="weight").assign(v=variances / n)),
                Math(
                    rf"t = \frac{{{tex(self.difference)}}}{{\sqrt{{{v1} + {v2}}}}} = "
                    rf"{tex(self.t)}, \quad F = t^2 = {f}"
                ),
                Math(
                    rf"\nu = \frac{{({v1} + {v2})^2}}"
                    rf"{{({v1})^2/{n[0] - 1} + ({v2})^2/{n[1] - 1}}} = {nu}"
                ),
                tail,
            ]
        between, lmbda = map(float, _between_and_lambda(self._means, variances, n))
        w = self.table["weight"]
        grand_mean = (w / w.sum()) @ self.table["mean"]
        return [
            Table(self.table),
            Math(
                rf"W = {tex(w.sum())}, \quad \tilde{{y}} = {tex(grand_mean)}, "
                rf"\quad \Lambda = {tex(lmbda)}"
            ),
            Math(
                rf"F = \frac{{{tex(between * (t - 1))}/{t - 1}}}"
                rf"{{1 + 2 \times {t - 2} \times {tex(lmbda)}/{t**2 - 1}}} = {f}, \quad "
                rf"\nu = \frac{{{t**2 - 1}}}{{3 \times {tex(lmbda)}}} = {nu}"
            ),
            tail,
        ]


def welch(m: Sample) -> Welch:
    """Welch's ANOVA, which tests whether the means differ without assuming equal variances.

    Use it in place of a one-way ANOVA when the variances are unequal. It still assumes normality
    and independence. For two groups it is Welch's t test. For several factors, `terms` has the
    Welch-James test of each main effect and interaction.

    With weights ``wᵢ = nᵢ/sᵢ²``, their sum W, and the weighted grand mean ỹ of the t groups,
    ``F = [Σ wᵢ(ȳᵢ − ỹ)²/(t − 1)] / [1 + 2(t − 2)Λ/(t² − 1)]``, where
    ``Λ = Σ (1 − wᵢ/W)²/(nᵢ − 1)``. The degrees of freedom are t − 1 and (t² − 1)/(3Λ).

    Parameters
    ----------
    m : Model
        A model with no covariates, blocks or units. With several factors, `statistic` compares
        all the cells.

    Returns
    -------
    Welch
        With `statistic`, `df`, `pvalue`, `table` and `terms`. For two groups, also with `t`,
        `difference` and its 95% confidence `interval`.

    See Also
    --------
    pairwise : With ``method="games-howell"``, finds which means differ.
    means : With ``pooled=False``, gives a confidence interval for each mean.
    equal_variance : Tests whether the variances are equal.
    bootstrap_test : The same statistic, with a p-value that allows for skewness.
    anova : The test that assumes equal variances.

    Notes
    -----
    Each group needs at least 2 observations. A group with a variance of 0 raises `DataError`,
    unless there are only two groups and the other one varies.

    References
    ----------
    Welch, B. L. (1951). On the comparison of several mean values: an alternative approach.
    Biometrika 38, 330–336.

    Johansen, S. (1980). The Welch-James approximation to the distribution of the residual sum of
    squares in a weighted linear regression. Biometrika 67, 85–92.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.welch(ts.Model(ts.datasets.crabs(), "count", by="site")).headline
    'F(5, 64.99) = 2.674, p = 0.029'
    """
    model = as_model(m)
    require_independent_groups(model, "Welch's test", least=2)
    notes = model.notes + check_constant_groups(model)
    groups, variances = model.groups, model.variances
    n, means = groups.sizes, groups.means(model.centered)
    if len(groups) > 2 and (n.min() < 5 or len(groups) > np.median(n) ** 2 / 2):
        notes += (
            f"There are {len(groups)} groups, and the smallest has {n.min()} observations. The "
            "weights are poorly estimated, so the Type I error rate may be well above α.",
        )

    f, df = map(float, f_and_df(means, variances, n))
    name, t, difference, interval = "Welch's ANOVA", None, None, None
    if len(groups) == 2:
        name = "Welch's t test"
        difference, se = float(means[0] - means[1]), math.sqrt((variances / n).sum())
        t, margin = difference / se, float(t_ppf(0.975, df)) * se
        interval = (difference - margin, difference + margin)
    with np.errstate(divide="ignore"):
        weight = n / variances
    return Welch(
        title=f"{name} of {model.name} by {model.group_name}",
        notes=notes,
        statistic=f,
        df=(len(groups) - 1, df),
        pvalue=float(f_sf(f, len(groups) - 1, df)),
        symbol="F",
        claim="that the means differ",
        table=model.per_group(
            n=n, mean=model.response.origin + means, variance=variances, weight=weight
        ),
        t=t,
        difference=difference,
        interval=interval,
        _means=means,
        _model=model,
    )


def check_constant_groups(model: Model, test: str = "Welch's test") -> tuple[str, ...]:
    """Raise DataError if a variance of 0 prevents the test. Otherwise return any note on it."""
    groups = model.groups
    constant = [quoted(groups.labels[i]) for i in np.flatnonzero(model.variances == 0)]
    if not constant:
        return ()
    if len(constant) == len(groups):
        model.require_variation()
    if len(groups) > 2:
        raise DataError(
            f"{test} weights each group by n/s², but {quoted(model.name)} has no variation "
            f"in {listing(constant)}. Leave out the constant groups, or use ts.kruskal."
        )
    return (f"The group {constant[0]} has no variation, so its mean is treated as known.",)
