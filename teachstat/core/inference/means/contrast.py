"""A planned contrast: a weighted sum of means, whose weights sum to 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import label, listing, number, p_text, quoted
from teachstat.core.distributions import t_ppf, t_sf
from teachstat.core.errors import DataError, finite
from teachstat.core.fixes import Fix
from teachstat.core.inference.means.analysis import confidence_level
from teachstat.core.inference.means.marginal import At, MarginalMeans, Source, marginal, model_of
from teachstat.core.model import Model, Names
from teachstat.core.results import HypothesisTest


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Contrast(HypothesisTest):
    """The result of `contrast`. `statistic` is t.

    Attributes
    ----------
    estimate, se : float
        The estimated contrast and its standard error.
    interval : pair of floats
        The confidence interval for the contrast.
    level : float
        The confidence level.
    ratio : float or None
        After a log transformation, the estimate back-transformed to a ratio.
    ratio_interval : pair of floats, or None
        The confidence interval for `ratio`.
    table : DataFrame
        The groups that have a weight: ``weight mean``.
    """

    df: float
    estimate: float
    se: float
    interval: tuple[float, float]
    level: float
    ratio: float | None
    ratio_interval: tuple[float, float] | None
    table: pd.DataFrame
    _marginal: MarginalMeans

    @property
    def headline(self) -> str:
        """The numbers on one line. With infinite degrees of freedom, t is written as z."""
        if np.isinf(self.df):
            return f"z = {number(self.statistic)}, {p_text(self.pvalue)}"
        return super().headline

    def _describe_estimate(self) -> str:
        def interval(limits: tuple[float, float]) -> str:
            return f"{100 * self.level:g}% CI {number(limits[0])} to {number(limits[1])}"

        text = (
            f"The estimate is {number(self.estimate)} (SE {number(self.se)}, "
            f"{interval(self.interval)})."
        )
        scale = self._marginal.scale
        if scale and self.ratio is not None and self.ratio_interval is not None:
            text += (
                f" Back-transformed, this is a ratio of {scale.ratio_words()}: "
                f"{number(self.ratio)} ({interval(self.ratio_interval)})."
            )
        return text

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), self._describe_estimate(), *super()._body()]

    def _hypotheses(self) -> tuple[str, str]:
        return "the contrast of the population means is 0.", "the contrast is not 0 (two-sided)."

    def _formula(self) -> Sequence[Content]:
        if self._marginal.is_plain:
            variance = "The group means are independent, and each has the variance MSE/n."
            se = r"\sqrt{\mathrm{MSE} \sum_i w_i^2 / n_i}"
        elif self._marginal.has_one_error:
            variance = "The means are estimated marginal means, and the variance of L is cσ²."
            se = r"\sqrt{\mathrm{MSE} \times c}"
        else:
            variance = f"The variance of L {self._marginal.variance_source()}"
            se = r"\sqrt{\mathrm{Var}(L)}"
        return [
            f"The contrast L is the sum of each mean times its weight w. {variance}",
            Math(
                rf"L = \sum_i w_i \bar{{y}}_i, \quad \mathrm{{SE}} = {se}, \quad "
                r"t = \frac{L}{\mathrm{SE}}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        parts = [rf"({tex(w)})({tex(mean)})" for w, mean in self.table.to_numpy()]
        total = " + ".join(parts if len(parts) <= 5 else [*parts[:2], r"\cdots", parts[-1]])
        variance = tex(self.se**2)
        if self._marginal.has_one_error:
            mse = self._marginal.model.mse
            variance = rf"{tex(mse)} \times {tex(self.se**2 / mse)}"
        return [
            Table(self.table),
            Math(rf"L = {total} = {tex(self.estimate)}"),
            Math(
                rf"\mathrm{{SE}} = \sqrt{{{variance}}} = {tex(self.se)}, \quad t = "
                rf"\frac{{{tex(self.estimate)}}}{{{tex(self.se)}}} = {tex(self.statistic)}"
            ),
            f"The t distribution with {number(self.df)} degrees of freedom gives the two-sided "
            f"{p_text(self.pvalue)}.",
            self._describe_estimate(),
        ]


def contrast(
    m: Source,
    weights: Mapping[Any, float] | Sequence[float],
    factor: Names = None,
    *,
    at: At = None,
    level: float = 0.95,
) -> Contrast:
    """Estimate and test a planned contrast of means, ``L = Σ wᵢ × meanᵢ``.

    Use it for a comparison that was chosen before seeing the data, such as a control against the
    average of two treatments. The test is a two-sided t test with ``t = L/SE``.

    Parameters
    ----------
    m : Model, or the result of `gls` or `glm`
        The means are the estimated marginal means that `means` gives for it.
    weights : dict or list
        A dict from level to weight, or a list with a weight for each level in order. The weights
        must sum to 0. A level that is not in the dict has the weight 0. For a cell of several
        factors, the key is a tuple.
    factor : str or list of str, optional
        The factor whose levels are weighted. By default, the only factor that has the given
        levels, or else the cells.
    at : dict, optional
        Levels of other factors, and values of covariates, to hold fixed.
    level : float
        The confidence level of the interval.

    Returns
    -------
    Contrast
        With `estimate`, `se`, `df`, `statistic`, `pvalue`, `interval` and `table`. After a log
        transformation, also with `ratio` and `ratio_interval`.

    See Also
    --------
    pairwise : Compares all pairs, with an adjustment for multiple comparisons.
    means : The means and their confidence intervals.

    Notes
    -----
    The p-value is not adjusted for other contrasts. After log(y + c), `ratio` is a ratio of
    geometric means of y + c. The contrast of a GLM is on its link scale and has a Wald test. With
    a log or logit link, `ratio` is a ratio of means, rates or odds.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.tooth_growth(), "len", by=["supp", "dose"])
    >>> result = ts.contrast(model, {0.5: -1, 1: 0.5, 2: 0.5}, "dose")
    >>> round(result.estimate, 2), result.headline
    (12.31, 't(54) = 12.38, p < 0.001')
    """
    model, level = model_of(m), confidence_level(level)
    model.require_groups("A contrast")
    given: Any = weights.to_dict() if isinstance(weights, pd.Series) else weights
    if factor is None and isinstance(given, Mapping):
        factor = _factor_with_levels(model, given)
    means = marginal(m, factor, at)
    w = _checked_weights(means, given)

    is_used = w != 0
    means.require_standard_errors(is_used)
    estimate = float(w[is_used] @ (means.centres[is_used] - means.centres[is_used].mean()))
    se, df = map(float, means.contrast_se_and_df(w))
    margin = float(t_ppf((1 + level) / 2, df)) * se
    low, high = estimate - margin, estimate + margin

    # After a log transformation, a contrast back-transforms to a ratio.
    ratio = ratio_interval = None
    scale = means.scale
    ratios = scale.ratios([estimate, low, high]) if scale else None
    if ratios is not None:
        ratio, ratio_interval = float(ratios[0]), (float(min(ratios[1:])), float(max(ratios[1:])))

    table = pd.DataFrame({"weight": w, "mean": means.origin + means.centres}, means.index)
    note = (
        "The p-value is valid for a contrast that was planned before seeing the data. It is not "
        "adjusted for multiple comparisons."
    )
    return Contrast(
        title=f"Contrast of {means.response} by {means.name}{means.where}",
        notes=(*means.notes, note),
        statistic=estimate / se,
        pvalue=float(2 * t_sf(abs(estimate) / se, df)),
        df=df,
        symbol="t",
        claim="that the contrast differs from 0",
        estimate=estimate,
        se=se,
        interval=(low, high),
        level=level,
        ratio=ratio,
        ratio_interval=ratio_interval,
        table=table[is_used],
        _marginal=means,
    )


def _factor_with_levels(model: Model, weights: Mapping[Any, float]) -> Names:
    """The factor whose levels are the keys of `weights`, or None if the keys are cells."""
    if len(model.by) == 1 or not weights or any(isinstance(key, tuple) for key in weights):
        return None
    wanted = set(map(label, weights))
    matches = {f.name: len(wanted & set(map(label, f.levels))) for f in model.design.factors}
    names = [name for name, count in matches.items() if count == max(matches.values())]
    if len(names) > 1:
        raise DataError(
            f"The weights could be for {listing(map(quoted, names), 'or')}. To say which, use ",
            Fix("factor", names[0]),
            ", for example.",
        )
    return names[0]


def _checked_weights(means: MarginalMeans, given: Any) -> Floats:
    """A weight for each mean. Raise DataError unless the weights form a contrast."""
    groups = means.groups
    if not isinstance(given, Mapping):
        if not isinstance(given, list | tuple | np.ndarray) or len(given) != len(groups):
            raise DataError(
                "weights must be a dict from level to weight, or a list with a weight for each of "
                f"the {len(groups)} groups: {listing(map(quoted, groups.labels), most=12)}."
            )
        given = dict(zip(groups.labels, given, strict=True))
    w = np.zeros(len(groups))
    for key, weight in given.items():
        w[groups.position(key)] += finite(f"The weight of {quoted(key)}", weight)
    if not w.any():
        raise DataError(
            "Every weight is 0. Give positive weights to the groups on one side of the "
            "comparison, and negative weights to the groups on the other side."
        )
    if abs(w.sum()) > 1e-9 * np.abs(w).sum():
        raise DataError(
            f"The weights of a contrast must sum to 0, but these sum to {number(w.sum())}. Make "
            "the positive weights sum to 1 and the negative weights to −1, and write a third as "
            "1/3, not 0.33. For a single mean, use ts.means."
        )
    return w
