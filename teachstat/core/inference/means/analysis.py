"""Estimated marginal means with confidence intervals, back-transformed where that applies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, quoted
from teachstat.core.distributions import t_ppf
from teachstat.core.errors import DataError, finite
from teachstat.core.inference.means.link_scale import LinkScale
from teachstat.core.inference.means.marginal import At, MarginalMeans, Source, marginal
from teachstat.core.inference.requirements import require_one_way_layout
from teachstat.core.model import Model, Names
from teachstat.core.model.back_transformation import BackTransformation
from teachstat.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Means(Result):
    """The result of `means`.

    Attributes
    ----------
    table : DataFrame
        A row for each level: ``mean se df low high``, where ``low`` and ``high`` are the
        confidence limits. After a transformation, ``back back_low back_high`` are the
        back-transformed mean and limits.
    level : float
        The confidence level.
    pooled : bool
        Whether the standard errors use the model's pooled variance.
    model : Model
    """

    table: pd.DataFrame
    level: float
    pooled: bool
    model: Model
    _marginal: MarginalMeans

    def _interpretation(self) -> list[Content]:
        text = f"The columns low and high give a {100 * self.level:g}% confidence interval."
        if len(self.table) > 1:
            text += (
                " The intervals are not adjusted for multiple comparisons. Two intervals can "
                "overlap even if the means differ significantly, so compare them by ts.pairwise."
            )
        scale = self._marginal.scale
        if scale is None:
            return [text]
        if isinstance(scale, LinkScale):
            return [
                text,
                f"The column mean is on the {scale.fit.link} scale. The column back holds "
                f"the estimated {scale.quantity} of {quoted(self.model.name)}, from the inverse of "
                "the link. Its confidence limits need not be symmetric.",
            ]
        is_unshifted_log = scale.logarithm is not None and scale.logarithm[1] == 0
        kind = "are geometric means, which estimate" if is_unshifted_log else "estimate"
        return [
            text,
            f"The back-transformed means (back) are in the units of {quoted(scale.name)}. They "
            f"{kind} the median rather than the arithmetic mean. Their confidence intervals need "
            "not be symmetric.",
        ]

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), *self._interpretation()]

    def _explain_se(self, position: int) -> tuple[str, str, str]:
        """The standard error in words, in symbols, and with the numbers of one mean."""
        se, n = self.table["se"].iloc[position], self._marginal.sizes[position]
        if not self.pooled:
            text = "Each group uses its own variance s², with n − 1 degrees of freedom."
            return text, r"\sqrt{s^2/n}", rf"\sqrt{{{tex(se**2 * n)}/{n}}}"
        if not self._marginal.has_one_error:
            text = f"The variance of a mean {self._marginal.variance_source()}"
            if self.model.units:
                text += " It depends on the variation between units as well as within units."
            return text, r"\sqrt{\mathrm{Var}(\text{mean})}", rf"\sqrt{{{tex(se**2)}}}"
        mse = self.model.mse
        if self._marginal.is_plain:
            text = "All groups use the pooled variance (MSE) and its degrees of freedom."
            return text, r"\sqrt{\mathrm{MSE}/n}", rf"\sqrt{{{tex(mse)}/{n}}}"
        text = (
            "An estimated marginal mean is a weighted sum of the observations, and c is the sum "
            "of the squared weights. For the arithmetic mean of n observations, c = 1/n."
        )
        numbers = rf"\sqrt{{{tex(mse)} \times {tex(se**2 / mse)}}}"
        return text, r"\sqrt{\mathrm{MSE} \times c}", numbers

    def explain(self) -> Document:
        """The worked solution for the first mean, followed by the table of all the means."""
        position = int(self.table["se"].notna().argmax())  # a GLM's mean may have no SE
        row, first = self.table.iloc[position], quoted(self.table.index[position])
        text, symbols, numbers = self._explain_se(position)
        t = t_ppf((1 + self.level) / 2, row["df"])
        steps: list[Content] = [
            f"For {first}, with {number(row['df'])} degrees of freedom:",
            Math(rf"\mathrm{{SE}} = {numbers} = {tex(row['se'])}"),
            Math(
                rf"{tex(row['mean'])} \pm {tex(t)} \times {tex(row['se'])} = "
                rf"({tex(row['low'])}, \; {tex(row['high'])})"
            ),
        ]
        if "back" in row:
            steps.append(
                "Back-transform the mean and each limit, but not the standard error. This gives "
                f"{number(row['back'])} ({100 * self.level:g}% CI {number(row['back_low'])} to "
                f"{number(row['back_high'])})."
            )
        return self._worked(
            [f"What is the mean of {quoted(self.model.name)}, and how precise is its estimate?"],
            [
                text,
                Math(rf"\text{{mean}} \pm t \times \mathrm{{SE}}, \quad \mathrm{{SE}} = {symbols}"),
            ],
            [*steps, Table(self.table)],
            self._interpretation(),
        )


def means(
    m: Source, factor: Names = None, *, at: At = None, level: float = 0.95, pooled: bool = True
) -> Means:
    """Estimated marginal means, each with the confidence interval ``mean ± t × SE``.

    Use it after `anova` to report the mean of each group. Estimated marginal means, also called
    least-squares means, are averaged with equal weights over the other factors and the blocks, at
    the mean of each covariate, as in R's emmeans. In a one-way model they are the arithmetic means.

    Parameters
    ----------
    m : Model, numbers, or the result of `gls` or `glm`
        With units or autocorrelation, the standard errors account for the correlation.
    factor : str or list of str, optional
        The factors whose levels get a mean. By default, all the factors that are not in `at`.
    at : dict, optional
        Levels of other factors, and values of covariates, to hold fixed: ``{"dose": 0.5}``.
    level : float
        The confidence level of each interval.
    pooled : bool
        If False, each group uses its own variance, as in `welch`. This needs arithmetic means of
        independent groups.

    Returns
    -------
    Means
        With `table`: ``mean se df low high``, and after a transformation also
        ``back back_low back_high``.

    See Also
    --------
    pairwise, contrast : Test differences between the means.
    teachstat.plots.means_plot : Plots the result.

    Notes
    -----
    The means can be back-transformed after any of `teachstat.transforms`, and for the models from
    `boxcox` and `normalize`. The same holds for your own function if it is monotone and acts on
    each value separately. It is then inverted numerically, to about 6 digits. A confidence limit
    outside the range of the transformation becomes the edge of that range, such as 0 or ∞.

    The means of a GLM are averaged on the link scale, and ``back`` is on the scale of the response.
    With an exposure, ``back`` is a rate per unit of it. The intervals are Wald's. They use t if the
    fit's `use_t` is true, and otherwise the normal distribution, which the table shows as infinite
    ``df``. A mean on the boundary, such as that of a group of zeros, has no interval.

    Means that depend on a term confounded with blocks raise `DataError`.

    A one-way model may have any number of groups. Models that need a model matrix are limited to
    2,000 effects and 2,000 means, and to 50 million entries in the matrix.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.pigs(), "conc", by=["source", "percent"], interaction=False)
    >>> table = ts.means(model.transformed(ts.transforms.Log()), "source").table
    >>> table.loc["soy", ["back", "back_low", "back_high"]].round(1).tolist()
    [39.1, 36.2, 42.3]
    """
    level, estimates = confidence_level(level), marginal(m, factor, at)
    model, centres = estimates.model, estimates.centres
    se, df = estimates.se_and_df() if pooled else _unpooled_se_and_df(estimates)
    margin = t_ppf((1 + level) / 2, df) * se
    low, high, origin = centres - margin, centres + margin, estimates.origin
    table = {
        "mean": origin + centres,
        "se": se,
        "df": df,
        "low": origin + low,
        "high": origin + high,
    }
    if estimates.scale:
        table |= back_transformed_columns(estimates.scale, centres, low, high)
    return Means(
        title=_title(estimates),
        notes=estimates.notes,
        table=pd.DataFrame(table, estimates.index),
        level=level,
        pooled=bool(pooled),
        model=model,
        _marginal=estimates,
    )


def back_transformed_columns(
    scale: BackTransformation | LinkScale, centres: Floats, low: Floats, high: Floats
) -> dict[str, Floats]:
    """The columns ``back back_low back_high``, from centred means and confidence limits."""
    # Sort the limits, because a decreasing transformation swaps them.
    limits = np.sort([scale.back(low), scale.back(high)], axis=0)
    return {"back": scale.back(centres), "back_low": limits[0], "back_high": limits[1]}


def confidence_level(level: object) -> float:
    """`level` as a float, which must lie strictly between 0 and 1."""
    value = finite("level", level)
    if not 0 < value < 1:
        raise DataError(f"level must be between 0 and 1, such as 0.95, not {quoted(level)}.")
    return value


def _title(estimates: MarginalMeans) -> str:
    kind = "Mean" if estimates.is_plain else "Estimated marginal mean"
    if estimates.factors:
        return f"{kind}s of {estimates.response} by {estimates.name}{estimates.where}"
    return f"{kind} of {estimates.response}{estimates.where}"


def _unpooled_se_and_df(estimates: MarginalMeans) -> tuple[Floats, Floats]:
    """Each mean's standard error from its own group's variance, and its degrees of freedom."""
    model = estimates.model
    if model.design.terms or model.units:
        require_one_way_layout(model, "pooled=False", least=2)
    if not estimates.is_plain:
        raise DataError(
            "pooled=False needs the arithmetic means of single groups, but these are estimated "
            "marginal means. Leave it out, or ask for the cells of a model with the interaction."
        )
    # Select the cells at the fixed levels, in the order of the means.
    is_used = estimates.chosen[model.groups.first_rows]
    order = np.argsort(estimates.groups.codes[model.groups.first_rows][is_used])
    variances = (model.variances / model.groups.sizes)[is_used][order]
    return np.sqrt(variances), estimates.sizes - 1.0
