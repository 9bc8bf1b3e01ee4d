"""The one-sample, paired, pooled two-sample and Welch's t tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachstat.core.assumptions.alternatives import SidedTest, number_of_tails, pvalue_for, sides
from teachstat.core.display import Content, Math, Message, Table, tex
from teachstat.core.display.wording import number, quoted
from teachstat.core.distributions import t_cdf, t_ppf, t_sf
from teachstat.core.errors import DataError, alternative_of
from teachstat.core.fixes import Fix
from teachstat.core.inference.means.analysis import confidence_level
from teachstat.core.inference.one_sample import (
    RELATIONS,
    OneSample,
    describe_difference,
    null_value,
    require_one_or_two_groups,
)
from teachstat.core.inference.welch import check_constant_groups, satterthwaite
from teachstat.core.model import Model, Sample, as_model

_TEST = "The t test"


@dataclass(frozen=True, kw_only=True, eq=False)
class _Estimate:
    """What one kind of t test estimates, with the working for its standard error."""

    method: str
    title: str
    parameter: str  # in words
    symbol: str  # of the estimate, in LaTeX
    centered: float  # the estimate minus `origin`
    origin: float = 0.0
    se: float
    df: float
    table: pd.DataFrame
    formula: Sequence[Content]
    numbers: Sequence[Content]
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TTest(SidedTest):
    """The result of `t_test`. `statistic` is t.

    Attributes
    ----------
    method : str
        ``"one-sample"``, ``"paired"``, ``"pooled"`` or ``"welch"``.
    estimate, se : float
        The mean, or the first group's mean minus the second's, and its standard error.
    interval : pair of floats
        The confidence interval for that mean or difference. After a one-sided test, one limit is
        infinite.
    mu, level : float
    ratio, ratio_interval : float and pair of floats, or None
        After a log transformation, a difference and its limits back-transformed to a ratio.
    table : DataFrame
        ``n mean sd`` of the sample, of each group, or of the differences within pairs.
    """

    df: float
    method: str
    estimate: float
    se: float
    interval: tuple[float, float]
    mu: float
    level: float
    ratio: float | None = None
    ratio_interval: tuple[float, float] | None = None
    table: pd.DataFrame
    _estimate: _Estimate
    _ratio_words: str = ""

    @property
    def headline(self) -> str:
        """The numbers on one line: ``t(9) = -4.062, two-sided p = 0.003``."""
        return f"t({number(self.df)}) = {number(self.statistic)}, {self._pvalue_text}"

    def _describe_estimate(self) -> str:
        def interval(limits: tuple[float, float]) -> str:
            return f"{100 * self.level:g}% CI {number(limits[0])} to {number(limits[1])}"

        text = (
            f"The estimate of {self._estimate.parameter} is {number(self.estimate)} "
            f"({interval(self.interval)})."
        )
        if self.ratio is not None and self.ratio_interval is not None:
            text += (
                f" Back-transformed, this is a ratio of {self._ratio_words}: {number(self.ratio)} "
                f"({interval(self.ratio_interval)})."
            )
        return text

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), self.headline, self._describe_estimate(), self.conclusion()]

    def _hypotheses(self) -> tuple[str, str]:
        parameter, mu = self._estimate.parameter, number(self.mu, 12)
        return (
            f"in the population, {parameter} is {mu}.",
            f"it {RELATIONS[self.alternative]} {mu} ({sides(self.alternative)}).",
        )

    def _formula(self) -> Sequence[Content]:
        return [
            *self._estimate.formula,
            "t is the distance of the estimate from μ₀, its value under H₀, in standard errors. "
            "It is compared with the t distribution with ν degrees of freedom.",
            Math(rf"t = \frac{{{self._estimate.symbol} - \mu_0}}{{\mathrm{{SE}}}}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        t, mu = tex(self.statistic), tex(self.mu, 12)
        event = {
            "two-sided": rf"|T| \ge {tex(abs(self.statistic))}",
            "less": rf"T \le {t}",
            "greater": rf"T \ge {t}",
        }[self.alternative]
        if self.mu < 0:
            mu = f"({mu})"
        sign = {"two-sided": r"\pm", "less": "+", "greater": "-"}[self.alternative]
        quantile = _quantile(self.level, self.alternative, self.df)
        return [
            Table(self.table),
            *self._estimate.numbers,
            Math(rf"t = \frac{{{tex(self.estimate)} - {mu}}}{{{tex(self.se)}}} = {t}"),
            Math(rf"p = P({event}) = {tex(self.pvalue, 3)}"),
            f"The confidence interval uses the critical value of t, which is {number(quantile)}:",
            Math(rf"{tex(self.estimate)} {sign} {tex(quantile)} \times {tex(self.se)}"),
            self._describe_estimate(),
        ]


def t_test(
    m: Sample,
    mu: float = 0,
    *,
    alternative: str = "two-sided",
    equal_variances: bool = False,
    level: float = 0.95,
) -> TTest:
    """The t test of one mean, of two independent groups, or of paired observations.

    The model decides which test is run. All of them assume normal errors, and compute
    ``t = (estimate − mu)/SE``.

    ===================================  ==================================================
    model                                test
    ===================================  ==================================================
    numbers, or no factor                one-sample t test
    two groups                           Welch's t test, or the pooled (Student's) t test
    two groups within blocks or units    paired t test, on the difference within each pair
    ===================================  ==================================================

    Parameters
    ----------
    m : Model or numbers
        One sample or two groups, with no covariates. A difference is the first group minus the
        second.
    mu : float
        The mean, or the difference, under the null hypothesis. After a transformation it is on
        the transformed scale.
    alternative : {"two-sided", "less", "greater"}
        "less" is the one-sided alternative that the mean or difference is less than `mu`.
    equal_variances : bool
        For two independent groups, whether to pool their variances. The default is Welch's test,
        as in R.
    level : float
        The confidence level of the interval.

    Returns
    -------
    TTest
        With `statistic`, `df`, `pvalue`, `estimate`, `se`, `interval`, `method` and `table`.

    See Also
    --------
    signed_rank : The rank test for one sample or pairs.
    rank_sum : The rank test for two independent groups.
    anova, welch : For more than two groups.

    Notes
    -----
    A pair that lacks one group is left out, and several observations of one group in a pair are
    averaged. The result has a note in either case. If each unit received only one treatment,
    test ``m.unit_means()``.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.t_test(ts.Model(ts.datasets.tooth_growth(), "len", by="supp")).headline
    't(55.31) = 1.915, two-sided p = 0.061'
    >>> ts.t_test([5.1, 4.9, 5.6, 5.8, 6.0], mu=5).headline
    't(4) = 2.304, two-sided p = 0.083'
    """
    mu, alternative, level = null_value(mu), alternative_of(alternative), confidence_level(level)
    model = as_model(m)
    require_one_or_two_groups(model, _TEST, "Use ts.anova, and ts.pairwise for every pair.")
    if not model.by or model.blocks or model.units:
        found = _one_mean(model, OneSample.of(model, _TEST, "ts.t_test"))
    elif equal_variances:
        found = _pooled_difference(model)
    else:
        found = _welch_difference(model)

    t, estimate = (found.centered - (mu - found.origin)) / found.se, found.origin + found.centered
    margin = _quantile(level, alternative, found.df) * found.se
    low = -math.inf if alternative == "less" else estimate - margin
    high = math.inf if alternative == "greater" else estimate + margin
    result = TTest(
        title=found.title,
        notes=found.notes,
        statistic=t,
        df=found.df,
        pvalue=pvalue_for(alternative, float(t_cdf(t, found.df)), float(t_sf(t, found.df))),
        symbol="t",
        claim=f"that {found.parameter} {RELATIONS[alternative]} {number(mu, 12)}",
        alternative=alternative,
        method=found.method,
        estimate=estimate,
        se=found.se,
        interval=(low, high),
        mu=mu,
        level=level,
        table=found.table,
        _estimate=found,
    )
    return _with_ratio(result, model)


def _quantile(level: float, alternative: str, df: float) -> float:
    return float(t_ppf(1 - (1 - level) / number_of_tails(alternative), df))


def _with_ratio(result: TTest, model: Model) -> TTest:
    """After a log transformation, add the ratio that a difference stands for."""
    scale = model.response.scale
    if scale is None or not model.by:
        return result
    ratios = scale.ratios([result.estimate, *result.interval])
    if ratios is None:
        return result
    ratio, *limits = ratios.tolist()
    interval = min(limits), max(limits)
    return replace(result, ratio=ratio, ratio_interval=interval, _ratio_words=scale.ratio_words())


def _one_mean(model: Model, sample: OneSample) -> _Estimate:
    """The mean of one sample, or of the differences within pairs."""
    if sample.is_paired:
        if np.ptp(sample.centered) <= sample.rounding:
            raise DataError(
                f"The difference in {quoted(model.name)} is the same in every pair, so its "
                "standard error is 0 and no t test is possible. Check that one group's values "
                "were not computed from the other's."
            )
        method, row, symbol = "paired", "differences", r"\bar{d}"
        parameter = f"the mean difference ({describe_difference(model)})"
        text = "Take the difference d within each of the n pairs. s is the SD of the differences."
    else:
        model.require_variation()
        method, row, symbol = "one-sample", model.name, r"\bar{y}"
        parameter = f"the mean of {quoted(model.name)}"
        text = "The standard error of the mean comes from s, the SD of the n observations."
    n, mean, sd = len(sample.centered), sample.centered.mean(), sample.centered.std(ddof=1)
    se = float(sd / math.sqrt(n))
    return _Estimate(
        method=method,
        title=f"{method.capitalize()} t test of {sample.subject}",
        parameter=parameter,
        symbol=symbol,
        centered=float(mean),
        origin=sample.origin,
        se=se,
        df=n - 1,
        table=pd.DataFrame({"n": n, "mean": sample.origin + mean, "sd": sd}, [row]),
        formula=[text, Math(r"\mathrm{SE} = \frac{s}{\sqrt{n}}, \quad \nu = n - 1")],
        numbers=[
            Math(
                rf"\mathrm{{SE}} = \frac{{{tex(sd)}}}{{\sqrt{{{n}}}}} = {tex(se)}, "
                rf"\quad \nu = {n - 1}"
            )
        ],
        notes=sample.notes,
    )


def _two_means(
    model: Model,
    method: str,
    name: str,
    se: float,
    df: float,
    formula: Sequence[Content],
    numbers: Sequence[Content],
    notes: tuple[str, ...],
) -> _Estimate:
    means = model.groups.means(model.centered)
    return _Estimate(
        method=method,
        title=f"{name} of {model.name} by {model.group_name}",
        parameter=f"the difference in means ({describe_difference(model)})",
        symbol=r"\bar{y}_1 - \bar{y}_2",
        centered=float(means[0] - means[1]),
        se=se,
        df=df,
        table=model.per_group(
            n=model.groups.sizes, mean=model.response.origin + means, sd=np.sqrt(model.variances)
        ),
        formula=formula,
        numbers=numbers,
        notes=(*model.notes, *notes),
    )


def _pooled_difference(model: Model) -> _Estimate:
    (n1, n2), df = model.groups.sizes, model.n - 2
    se = math.sqrt(model.mse * (1 / n1 + 1 / n2))
    s1, s2 = (tex(sd) for sd in np.sqrt(np.nan_to_num(model.variances)))
    formula: list[Content] = [
        "The two groups are assumed to have the same variance. Its pooled estimate is",
        Math(r"s_p^2 = \frac{(n_1 - 1) s_1^2 + (n_2 - 1) s_2^2}{\nu}, \quad \nu = n_1 + n_2 - 2"),
        Math(r"\mathrm{SE} = \sqrt{s_p^2 (1/n_1 + 1/n_2)}"),
    ]
    pooled = tex(model.mse)
    numbers = [
        Math(
            rf"s_p^2 = \frac{{{n1 - 1} \times {s1}^2 + {n2 - 1} \times {s2}^2}}{{{df}}} = {pooled}"
        ),
        Math(rf"\mathrm{{SE}} = \sqrt{{{pooled} \times (1/{n1} + 1/{n2})}} = {tex(se)}"),
    ]
    return _two_means(model, "pooled", "Pooled two-sample t test", se, df, formula, numbers, ())


def _welch_difference(model: Model) -> _Estimate:
    n = model.groups.sizes
    if n.min() < 2 < n.max():
        raise DataError(
            f"Welch's t test needs each group's own variance, but "
            f"{quoted(model.groups.labels[n.argmin()])} has 1 observation. If the groups have the "
            "same variance, use ",
            Fix("equal_variances", True),
            ".",
        )
    model.require_groups(_TEST, least=2)
    notes, v = check_constant_groups(model), model.variances / n
    se, df = math.sqrt(v.sum()), float(satterthwaite(v[0], n[0], v[1], n[1]))
    formula: list[Content] = [
        "The variances are not pooled. The standard error uses each group's own variance, and ν "
        "comes from the Welch-Satterthwaite formula.",
        Math(r"v_i = s_i^2/n_i, \quad \mathrm{SE} = \sqrt{v_1 + v_2}"),
        Math(r"\nu = \frac{(v_1 + v_2)^2}{v_1^2/(n_1 - 1) + v_2^2/(n_2 - 1)}"),
    ]
    v1, v2 = map(tex, v)
    numbers = [
        Math(rf"\mathrm{{SE}} = \sqrt{{{v1} + {v2}}} = {tex(se)}"),
        Math(
            rf"\nu = \frac{{({v1} + {v2})^2}}{{({v1})^2/{n[0] - 1} + ({v2})^2/{n[1] - 1}}} "
            rf"= {tex(df)}"
        ),
    ]
    notes += (
        Message(
            "This test does not assume equal variances. For the pooled (Student's) t test, use ",
            Fix("equal_variances", True),
            ".",
        ),
    )
    return _two_means(model, "welch", "Welch's two-sample t test", se, df, formula, numbers, notes)
