"""Welch's test of equal means, which lets every group have a variance of its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtrit

from teachstat.core.arrays import Floats
from teachstat.core.caching import Deferred
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.comparing import require_plain_groups
from teachstat.core.model import Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest


def satterthwaite(v1: Floats, n1: np.ndarray, v2: Floats, n2: np.ndarray) -> Floats:
    """The degrees of freedom of v₁ + v₂, where vᵢ = sᵢ²/nᵢ."""
    share = v1 / (v1 + v2)
    return 1 / (share**2 / (n1 - 1) + (1 - share) ** 2 / (n2 - 1))


def _between_and_spread(means: Floats, variances: Floats, n: np.ndarray) -> tuple[Floats, Floats]:
    """Welch's weighted mean square between the groups, and Λ."""
    w = n / variances
    share = w / w.sum(axis=-1, keepdims=True)
    grand = (share * means).sum(axis=-1, keepdims=True)
    between = (w * (means - grand) ** 2).sum(axis=-1) / (len(n) - 1)
    return between, ((1 - share) ** 2 / (n - 1)).sum(axis=-1)


def _f_and_df(means: Floats, variances: Floats, n: np.ndarray) -> tuple[Floats, Floats]:
    t = len(n)
    if t == 2:  # the same F, written so that one of the variances may be 0
        v1, v2 = variances[..., 0] / n[0], variances[..., 1] / n[1]
        return (means[..., 0] - means[..., 1]) ** 2 / (v1 + v2), satterthwaite(v1, n[0], v2, n[1])
    between, spread = _between_and_spread(means, variances, n)
    return between / (1 + 2 * (t - 2) * spread / (t**2 - 1)), (t**2 - 1) / (3 * spread)


def welch_f(values: np.ndarray, groups: Groups) -> tuple[Floats, Floats]:
    """Welch's F and its p-value along the last axis. NaN where a constant group rules it out."""
    with np.errstate(divide="ignore", invalid="ignore"):
        f, df = _f_and_df(groups.means(values), groups.variances(values), groups.sizes)
    return f, fdtrc(len(groups) - 1, df, f)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Welch(HypothesisTest):
    """Welch's test. `statistic` is F, and `df` its two degrees of freedom.

    Attributes
    ----------
    table : DataFrame
        A row for each group: ``n mean variance weight``.
    t, difference, interval : float, float, pair of floats; None for more than two groups
        Welch's t, the first mean minus the second, and the 95% interval of that difference.
    """

    df: tuple[float, float]
    table: Deferred[pd.DataFrame] = Deferred()
    t: float | None = None
    difference: float | None = None
    interval: tuple[float, float] | None = None
    _means: Floats  # of the centred response

    def _body(self) -> Sequence[Content]:
        if self.t is None or self.difference is None or self.interval is None:
            return super()._body()
        first, second = map(quoted, self.table.index)
        return [
            f"{self.headline}; t = {number(self.t)}",
            f"The mean of {first} minus the mean of {second} is {number(self.difference)} "
            f"(95% interval {' to '.join(map(number, self.interval))}).",
            self.conclusion(),
        ]

    def _hypotheses(self) -> tuple[str, str]:
        return "all groups have the same mean (their variances may differ).", "some means differ."

    def _formula(self) -> Sequence[Content]:
        if self.t is not None:
            return [
                "Each mean keeps its own variance. Nothing is pooled, and the price is paid in "
                "degrees of freedom.",
                Math(r"t = \frac{\bar{y}_1 - \bar{y}_2}{\sqrt{v_1 + v_2}}, \quad v_i = s_i^2/n_i"),
                Math(r"\nu = \frac{(v_1 + v_2)^2}{v_1^2/(n_1 - 1) + v_2^2/(n_2 - 1)}"),
                "Under H₀, F = t² is close to an F distribution with 1 and ν degrees of freedom.",
            ]
        return [
            "Each of the t means is weighted by its precision, so a noisy group counts for less.",
            Math(
                r"w_i = \frac{n_i}{s_i^2}, \quad W = \sum_i w_i, \quad "
                r"\tilde{y} = \frac{\sum_i w_i \bar{y}_i}{W}, \quad "
                r"\Lambda = \sum_i \frac{(1 - w_i/W)^2}{n_i - 1}"
            ),
            Math(
                r"F = \frac{\sum_i w_i (\bar{y}_i - \tilde{y})^2/(t - 1)}"
                r"{1 + 2 (t - 2) \Lambda/(t^2 - 1)}, \quad \nu = \frac{t^2 - 1}{3 \Lambda}"
            ),
            "Under H₀, F is close to an F distribution with t − 1 and ν degrees of freedom.",
        ]

    def _numbers(self) -> Sequence[Content]:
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
        between, spread = map(float, _between_and_spread(self._means, variances, n))
        w = self.table["weight"]
        grand = (w / w.sum()) @ self.table["mean"]
        return [
            Table(self.table),
            Math(
                rf"W = {tex(w.sum())}, \quad \tilde{{y}} = {tex(grand)}, "
                rf"\quad \Lambda = {tex(spread)}"
            ),
            Math(
                rf"F = \frac{{{tex(between * (t - 1))}/{t - 1}}}"
                rf"{{1 + 2 \times {t - 2} \times {tex(spread)}/{t**2 - 1}}} = {f}, \quad "
                rf"\nu = \frac{{{t**2 - 1}}}{{3 \times {tex(spread)}}} = {nu}"
            ),
            tail,
        ]


def welch(m: Sample) -> Welch:
    """Test whether the groups' means differ, without assuming equal variances.

    With weights ``wᵢ = nᵢ/sᵢ²``, their sum W and the weighted grand mean ỹ of the t groups,
    ``F = [Σ wᵢ(ȳᵢ − ỹ)²/(t − 1)] / [1 + 2(t − 2)Λ/(t² − 1)]``, on t − 1 and (t² − 1)/(3Λ)
    degrees of freedom, where ``Λ = Σ (1 − wᵢ/W)²/(nᵢ − 1)``. Normality and independence are still
    assumed.

    Parameters
    ----------
    m : Model
        With no covariates. The cells of several factors are taken as the groups.

    Returns
    -------
    Welch
        `statistic`, `df`, `pvalue` and `table`; for two groups also `t`, `difference`, `interval`.

    References
    ----------
    Welch, B. L. (1951). On the comparison of several mean values: an alternative approach.
    Biometrika 38, 330–336.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.welch(ts.Model(ts.datasets.crabs(), "count", by="site")).headline
    'F(5, 64.99) = 2.674, p = 0.029'
    """
    model = as_model(m)
    notes = require_plain_groups(model, "Welch's test", least=2)
    groups, variances = model.groups, model.variances
    n, means = groups.sizes, groups.means(model.centered)
    if constant := [quoted(groups.labels[i]) for i in np.flatnonzero(variances == 0)]:
        if len(constant) == len(groups):
            model.require_variation()
        if len(groups) > 2:
            raise DataError(
                f"Welch's test weights each group by n/s², but {quoted(model.name)} has no "
                f"variation in {listing(constant)}. Leave out what is constant, or use ts.kruskal."
            )
        notes += (f"The group {constant[0]} has no variation, so its mean is taken as exact.",)
    if len(groups) > 2 and (n.min() < 5 or len(groups) > np.median(n) ** 2 / 2):
        notes += (
            f"With {len(groups)} groups, the smallest of {n.min()} observations, the weights are "
            "poorly estimated, and the test may reject far more often than α.",
        )

    f, df = map(float, _f_and_df(means, variances, n))
    t = difference = interval = None
    if len(groups) == 2:
        difference, se = float(means[0] - means[1]), math.sqrt((variances / n).sum())
        t, margin = difference / se, float(stdtrit(df, 0.975)) * se
        interval = (difference - margin, difference + margin)
    with np.errstate(divide="ignore"):
        weight = n / variances
    return Welch(
        title=f"Welch's test of {model.name} by {model.group_name}",
        notes=notes,
        statistic=f,
        df=(len(groups) - 1, df),
        pvalue=float(fdtrc(len(groups) - 1, df, f)),
        symbol="F",
        claim="that the means differ",
        table=partial(
            model.per_group,
            n=n,
            mean=model.response.origin + means,
            variance=variances,
            weight=weight,
        ),
        t=t,
        difference=difference,
        interval=interval,
        _means=means,
    )
