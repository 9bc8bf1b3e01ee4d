"""Tests of whether the groups share one variance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from teachstat.core.arrays import Floats, read_only
from teachstat.core.assumptions.bartlett import bartlett_correction, bartlett_m
from teachstat.core.assumptions.spreads import by_fitted, by_groups
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.inference.oneway import absolute_deviations, f_ratio
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest

METHODS = {"brown-forsythe": "Brown-Forsythe", "levene": "Levene", "bartlett": "Bartlett"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VarianceTest(HypothesisTest):
    """A test of equal variances.

    Attributes
    ----------
    model : Model
        The values and the groups that were compared.
    """

    model: Model

    @property
    def table(self) -> pd.DataFrame:
        """A row for each group: ``n sd variance``."""
        return self.model.summary[["n", "sd", "variance"]]

    @property
    def sd_ratio(self) -> float:
        """The largest standard deviation over the smallest."""
        low, high = np.sqrt([self.model.variances.min(), self.model.variances.max()])
        return float(high / low) if low else np.inf

    def _hypotheses(self) -> tuple[str, str]:
        t = len(self.model.groups)
        groups = f"{'both' if t == 2 else f'all {t}'} groups of {quoted(self.model.group_name)}"
        return f"the variance is the same in {groups}.", "at least two variances differ."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DeviationTest(VarianceTest):
    """An ANOVA of `deviations`, each value's distance from its group's `center`."""

    center: str
    deviations: Floats

    def _formula(self) -> Sequence[Content]:
        center = r"\tilde{y}_i" if self.center == "median" else r"\bar{y}_i"
        return [
            f"Replace each value by its distance z from its group's {self.center}. A group with "
            "more spread has larger distances, so an ordinary ANOVA of z compares the spreads of "
            "the t groups.",
            Math(
                rf"z_{{ij}} = |y_{{ij}} - {center}|, \quad "
                r"F = \frac{\sum_i n_i (\bar{z}_i - \bar{z})^2 / (t - 1)}"
                r"{\sum_i \sum_j (z_{ij} - \bar{z}_i)^2 / (n - t)}"
            ),
        ]

    def _numbers(self) -> Sequence[Content]:
        groups, z = self.model.groups, self.deviations
        between = groups.sizes * (groups.means(z) - z.mean()) ** 2
        within = groups.sums(groups.deviations(z) ** 2)
        columns = {"mean z": groups.means(z), "between": between, "within": within}
        df1, df2 = len(groups) - 1, len(z) - len(groups)
        return [
            f"The mean of all the z is {number(z.mean())}. The last two columns are each group's "
            "part of the sum on top and of the sum below.",
            Table(self.model.summary[["n", self.center]].assign(**columns)),
            Math(
                rf"F = \frac{{{tex(between.sum())} / {df1}}}{{{tex(within.sum())} / {df2}}} = "
                + tex(self.statistic)
            ),
            f"The area of the F distribution on {df1} and {df2} degrees of freedom beyond "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


class Bartlett(VarianceTest):
    """A comparison of the pooled variance with the geometric mean of the variances."""

    def _formula(self) -> Sequence[Content]:
        return [
            "Group i has variance sᵢ² on νᵢ = nᵢ − 1 degrees of freedom, and ν is their total. The "
            "log of the pooled variance exceeds the mean of the logs unless all t variances are "
            "equal. M measures that excess.",
            Math(
                r"M = \frac{\nu \log s_p^2 - \sum_i \nu_i \log s_i^2}{C}, \quad "
                r"s_p^2 = \frac{\sum_i \nu_i s_i^2}{\nu}"
            ),
            Math(r"C = 1 + \frac{\sum_i 1/\nu_i - 1/\nu}{3 (t - 1)}"),
        ]

    def _numbers(self) -> Sequence[Content]:
        nu, s2 = self.model.groups.sizes - 1.0, self.model.variances
        pooled, logs = nu @ s2 / nu.sum(), nu * np.log(s2)
        columns = {"ν": nu, "ν log variance": logs}
        return [
            Table(self.table[["n", "variance"]].assign(**columns)),
            Math(
                rf"M = \frac{{{tex(nu.sum())} \log({tex(pooled, 6)}) - ({tex(logs.sum(), 6)})}}"
                rf"{{{tex(float(bartlett_correction(nu)))}}} = {tex(self.statistic)}"
            ),
            f"The area of the χ² distribution on {len(nu) - 1} degrees of freedom beyond "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


def equal_variance(
    m: Sample,
    method: str = "brown-forsythe",
    hajek_sidak: bool = False,
    *,
    split: str | None = None,
) -> VarianceTest:
    """Test whether the groups share one variance.

    Brown and Forsythe's test is an ANOVA of ``z = |y − group median|``. With covariates, the
    residuals take the place of y.

    Parameters
    ----------
    m : Model
        With covariates, blocks or units, its residuals are compared.
    method : {"brown-forsythe", "levene", "bartlett"}
        Levene's test measures from the means, and rejects too often for skewed data. Bartlett's
        is the most powerful for normal data, and cannot be trusted for any other.
    hajek_sidak : bool
        For Brown-Forsythe. The middle value of an odd-sized group always has z = 0. Where that is
        the group's only zero, replace it by the group's next smallest z.
    split : {"groups", "fitted"}, optional
        What to compare: the cells of the factors, or the residuals below and above the median
        fitted value. The default is the cells, or the fitted values if there are only covariates.

    Returns
    -------
    VarianceTest
        Also with `table` and `sd_ratio`.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> ts.equal_variance(model).headline
    'F(5, 144) = 2.928, p = 0.015'

    References
    ----------
    Brown and Forsythe (1974), Robust tests for the equality of variances, JASA 69, 364–367.
    """
    model, method = as_model(m), one_of("method", method, METHODS)
    if hajek_sidak and method != "brown-forsythe":
        raise DataError(
            f"hajek_sidak corrects distances from the median, which {quoted(method)} does not "
            "use. Leave it out, or use method='brown-forsythe'."
        )
    if split is None:
        split = "fitted" if model.design.full.rank > 1 and not model.by else "groups"
    test = f"The {METHODS[method]} test"
    if one_of("split", split, ("groups", "fitted")) == "fitted":
        compared = by_fitted(model)
    else:
        compared = by_groups(model, test)
    compared.require_groups(test, least=2)
    compared.require_variation()
    title = f"{METHODS[method]} test on {model.name}"
    if method == "bartlett":
        return _bartlett(compared, title)
    return _deviation_test(compared, title, "mean" if method == "levene" else "median", hajek_sidak)


def _replace_lone_zeros(z: Floats, groups: Groups) -> Floats:
    """Hájek and Šidák's correction: a group's only zero becomes its smallest other distance."""
    is_lone = (z == 0) & groups.spread(groups.sums((z == 0).astype(float)) == 1)
    smallest = np.minimum.reduceat(groups.gather(np.where(z == 0, np.inf, z)), groups.starts)
    return np.where(is_lone, groups.spread(smallest), z)


def _deviation_test(model: Model, title: str, center: str, hajek_sidak: bool) -> DeviationTest:
    groups, notes = model.groups, list(model.notes)
    if groups.sizes.max() == 2:
        raise DataError(
            f"Every group of {quoted(model.group_name)} has only 2 observations, which are always "
            "equally far from their centre, so there is no error term for the test. It needs 3 "
            "or more in a group. Collect more, or use method='bartlett' if the data are normal."
        )
    if center == "mean":
        z = np.abs(groups.deviations(model.centered))
    else:
        z = absolute_deviations(model.centered, groups)
    z = np.where(groups.spread(model.variances > 0), z, 0.0)
    if hajek_sidak:
        z, before = _replace_lone_zeros(z, groups), z
        changed = int(np.count_nonzero(z != before))
        notes.append(
            f"Hájek and Šidák's correction replaced a lone zero distance in {changed} of "
            f"{len(groups)} groups."
        )
    noise = 4 * groups.means(model.response.rounding**2)
    if np.all(groups.variances(z) <= noise):
        raise DataError(
            f"Within each group of {quoted(model.group_name)}, every value is equally far from "
            f"the {center}, so the distances have no variation to test with. Compare the standard "
            "deviations in the model's summary, or collect more finely measured data."
        )
    if pairs := _named(groups, groups.sizes == 2):
        notes.append(
            f"The 2 values in a group are always equally far from their centre, as in {pairs}. "
            "That understates the error, so the p-value may be too small."
        )
    elif center == "median" and groups.sizes.max() == 3:
        notes.append("With 3 in each group this test can hardly ever detect unequal variances.")
    if constant := _named(groups, model.variances == 0):
        notes.append(f"There is no variation at all in {constant}.")
    f, pvalue = f_ratio(z, groups)
    return DeviationTest(
        title=title,
        notes=tuple(notes),
        statistic=float(f),
        pvalue=float(pvalue),
        df=(len(groups) - 1, model.n - len(groups)),
        symbol="F",
        claim="of unequal variances",
        model=model,
        center=center,
        deviations=read_only(z),
    )


def _bartlett(model: Model, title: str) -> Bartlett:
    groups = model.groups
    if constant := _named(groups, model.variances == 0):
        raise DataError(
            f"Bartlett's test takes the log of each variance, but there is no variation in "
            f"{constant} of {quoted(model.group_name)}. Use method='brown-forsythe'."
        )
    statistic = float(bartlett_m(model.variances, groups.sizes - 1))
    caveat = "Bartlett's test assumes normal data. Heavy tails alone can make it reject."
    return Bartlett(
        title=title,
        notes=(*model.notes, caveat),
        statistic=statistic,
        pvalue=float(chdtrc(len(groups) - 1, statistic)),
        df=len(groups) - 1,
        symbol="M",
        claim="of unequal variances",
        model=model,
    )


def _named(groups: Groups, chosen: np.ndarray) -> str:
    """``group 'a'`` or ``groups 'a' and 'b'``, or nothing."""
    labels = [quoted(groups.labels[i]) for i in np.flatnonzero(chosen)]
    return f"group{'s' * (len(labels) > 1)} {listing(labels, most=4)}" if labels else ""
