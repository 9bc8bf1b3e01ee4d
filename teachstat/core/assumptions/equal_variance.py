"""The Brown-Forsythe, Levene and Bartlett tests of equal variances."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats, read_only
from teachstat.core.assumptions.bartlett import bartlett_correction, bartlett_m
from teachstat.core.assumptions.variance_groups import split_by_fitted, split_by_groups
from teachstat.core.display import Content, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.distributions import chi2_sf
from teachstat.core.errors import DataError, method_named, one_of
from teachstat.core.fixes import Fix
from teachstat.core.inference.oneway import absolute_deviations, f_ratio
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.model.groups import Groups
from teachstat.core.results import HypothesisTest

METHODS = {"brown-forsythe": "Brown-Forsythe", "levene": "Levene", "bartlett": "Bartlett"}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VarianceTest(HypothesisTest):
    """The result of `equal_variance`.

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
        """The largest standard deviation divided by the smallest."""
        low, high = np.sqrt([self.model.variances.min(), self.model.variances.max()])
        return float(high / low) if low else np.inf

    def _hypotheses(self) -> tuple[str, str]:
        t = len(self.model.groups)
        which = "both" if t == 2 else f"all {t}"
        groups = f"{which} groups of {quoted(self.model.group_name)}"
        return f"the variance is the same in {groups}.", "at least two variances differ."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LeveneTest(VarianceTest):
    """The Levene or Brown-Forsythe test, which is an ANOVA of absolute deviations.

    Attributes
    ----------
    center : {"mean", "median"}
        The mean for Levene's test, and the median for the Brown-Forsythe test.
    deviations : array
        The absolute deviation of each value from its group's `center`.
    """

    center: str
    deviations: Floats

    def _formula(self) -> Sequence[Content]:
        center = r"\tilde{y}_i" if self.center == "median" else r"\bar{y}_i"
        return [
            f"Replace each value by z, its absolute deviation from its group's {self.center}. A "
            "group with a larger variance has a larger mean of z, so a one-way ANOVA of z compares "
            "the variances of the t groups.",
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
            "contribution to the sums of squares between and within the groups.",
            Table(self.model.summary[["n", self.center]].assign(**columns)),
            Math(
                rf"F = \frac{{{tex(between.sum())} / {df1}}}{{{tex(within.sum())} / {df2}}} = "
                + tex(self.statistic)
            ),
            f"The area of the F distribution on {df1} and {df2} degrees of freedom above "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


class BartlettTest(VarianceTest):
    """Bartlett's test, which compares the pooled variance with the variances' geometric mean."""

    def _formula(self) -> Sequence[Content]:
        return [
            "Group i has variance sᵢ² on νᵢ = nᵢ − 1 degrees of freedom, and ν is their total. The "
            "log of the pooled variance is larger than the weighted mean of the log variances, "
            "unless all t variances are equal. M measures the difference, and C is a correction "
            "for small groups.",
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
            f"The area of the χ² distribution on {len(nu) - 1} degrees of freedom above "
            f"{number(self.statistic)} gives {p_text(self.pvalue)}.",
        ]


def equal_variance(
    m: Sample,
    method: str = "brown-forsythe",
    hajek_sidak: bool = False,
    *,
    split: str | None = None,
) -> VarianceTest:
    """Test whether the groups have equal variances (homogeneity of variance).

    Use it to check the assumption of equal variances before an ANOVA. The default, the
    Brown-Forsythe test, is a one-way ANOVA of ``z = |y − group median|``.

    Parameters
    ----------
    m : Model
        If it has covariates, blocks or units, the test uses its residuals in place of y.
    method : {"brown-forsythe", "levene", "bartlett"}
        Levene's test uses deviations from the group means, and its Type I error rate is too high
        for skewed data. Bartlett's test is the most powerful for normal data, but is unreliable
        for any other.
    hajek_sidak : bool
        Apply Hájek and Šidák's correction to the Brown-Forsythe test. In a group of odd size, the
        middle value always has z = 0. If that is the group's only zero, the correction replaces it
        by the group's next smallest z.
    split : {"groups", "fitted"}, optional
        ``"groups"`` compares the cells of the factors. ``"fitted"`` compares the residuals below
        and above the median fitted value. The default is ``"groups"``, or ``"fitted"`` if the model
        has covariates but no factors.

    Returns
    -------
    VarianceTest
        With `statistic`, `df`, `pvalue`, `table` (``n sd variance``) and `sd_ratio`. The
        Brown-Forsythe and Levene tests also have `deviations`, which holds z.

    Raises
    ------
    DataError
        If a group has only 1 observation. For the Brown-Forsythe and Levene tests, also if every
        group has 2. For Bartlett's test, also if a group has no variation.

    See Also
    --------
    welch : Compare means without assuming equal variances.
    mean_variance : Find a power transformation that makes the variances equal.

    Notes
    -----
    Residuals are slightly correlated, so a test of residuals is approximate. Blocks of 2 rows
    cannot be tested, because their two residuals are equal and opposite. If each unit lies within
    one group, the test compares independent (Helmert) contrasts within the units.

    With small blocks the test is conservative. In simulations with 24 blocks of 3 rows, its Type I
    error rate at α = 0.05 is about 0.01. With 24 units of 3 rows within groups, it is about 0.04.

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
    model, method = as_model(m), method_named("method", method, METHODS)
    if hajek_sidak and method != "brown-forsythe":
        raise DataError(
            f"hajek_sidak corrects deviations from the median, which {quoted(method)} does not "
            "use. Leave out hajek_sidak, or use ",
            Fix("method", "brown-forsythe"),
            ".",
        )
    if split is None:
        split = "fitted" if model.design.full.rank > 1 and not model.by else "groups"
    test = f"The {METHODS[method]} test"
    if one_of("split", split, ("groups", "fitted")) == "fitted":
        compared = split_by_fitted(model)
    else:
        compared = split_by_groups(model, test)
    compared.require_groups(test, least=2)
    compared.require_variation()
    title = f"{METHODS[method]} test on {model.name}"
    if method == "bartlett":
        return _bartlett(compared, title)
    center = "mean" if method == "levene" else "median"
    return _levene(compared, title, center, hajek_sidak)


def _absolute_deviations(model: Model, center: str) -> Floats:
    """z, which is exactly 0 in a group that varies only by rounding error."""
    if center == "mean":
        z = np.abs(model.groups.deviations(model.centered))
    else:
        z = absolute_deviations(model.centered, model.groups)
    return np.where(model.groups.per_row(model.variances > 0), z, 0.0)


def _hajek_sidak_correction(z: Floats, groups: Groups) -> Floats:
    """If a group has exactly one z = 0, replace it by the group's next smallest z."""
    has_one_zero = groups.sums((z == 0).astype(float)) == 1
    smallest = np.minimum.reduceat(groups.gather(np.where(z == 0, np.inf, z)), groups.starts)
    return np.where((z == 0) & groups.per_row(has_one_zero), groups.per_row(smallest), z)


def _require_varying_deviations(model: Model, z: Floats, center: str) -> None:
    rounding_variance = 4 * model.groups.means(model.response.rounding**2)
    if np.all(model.groups.variances(z) <= rounding_variance):
        raise DataError(
            f"Within each group of {quoted(model.group_name)}, every value is equally far from "
            f"the {center}, so the ANOVA of absolute deviations has no error variance. Compare the "
            "standard deviations in the model's summary, or measure the response more precisely."
        )


def _notes_on_groups(model: Model, center: str) -> list[str]:
    """Notes on groups that are too small, or that have no variation."""
    groups, notes = model.groups, []
    is_pair, is_constant = groups.sizes == 2, model.variances == 0
    if is_pair.any():
        notes.append(
            f"There are only 2 values in {_group_names(groups, is_pair)}. Two values are always "
            f"equally far from their {center}, so the test underestimates its error variance, and "
            "the p-value may be too small."
        )
    elif center == "median" and groups.sizes.max() == 3:
        notes.append(
            "With 3 observations in each group, this test has almost no power to detect unequal "
            "variances."
        )
    if is_constant.any():
        notes.append(f"There is no variation in {_group_names(groups, is_constant)}.")
    return notes


def _levene(model: Model, title: str, center: str, hajek_sidak: bool) -> LeveneTest:
    """The Levene or Brown-Forsythe test, depending on `center`."""
    groups, notes = model.groups, list(model.notes)
    if groups.sizes.max() == 2:
        raise DataError(
            f"Every group of {quoted(model.group_name)} has only 2 observations, which are always "
            f"equally far from their {center}, so the test has no error variance. It needs a group "
            "of 3 or more. Collect more observations, or, if the data are normal, use ",
            Fix("method", "bartlett"),
            ".",
        )
    z = _absolute_deviations(model, center)
    if hajek_sidak:
        corrected = _hajek_sidak_correction(z, groups)
        notes.append(
            "Hájek and Šidák's correction replaced a deviation of 0 in "
            f"{np.count_nonzero(corrected != z)} of {len(groups)} groups."
        )
        z = corrected
    _require_varying_deviations(model, z, center)
    notes += _notes_on_groups(model, center)
    f, pvalue = f_ratio(z, groups)
    return LeveneTest(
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


def _bartlett(model: Model, title: str) -> BartlettTest:
    groups = model.groups
    is_constant = model.variances == 0
    if is_constant.any():
        raise DataError(
            "Bartlett's test takes the log of each variance, but there is no variation in "
            f"{_group_names(groups, is_constant)} of {quoted(model.group_name)}. Use ",
            Fix("method", "brown-forsythe"),
            ".",
        )
    statistic = float(bartlett_m(model.variances, groups.sizes - 1))
    caveat = (
        "Bartlett's test assumes normal data. With heavy tails it can reject H₀ even when the "
        "variances are equal."
    )
    return BartlettTest(
        title=title,
        notes=(*model.notes, caveat),
        statistic=statistic,
        pvalue=float(chi2_sf(statistic, len(groups) - 1)),
        df=len(groups) - 1,
        symbol="M",
        claim="of unequal variances",
        model=model,
    )


def _group_names(groups: Groups, selected: Bools) -> str:
    """``group 'a'``, or ``groups 'a' and 'b'``."""
    labels = [quoted(groups.labels[i]) for i in np.flatnonzero(selected)]
    noun = "group" if len(labels) == 1 else "groups"
    return f"{noun} {listing(labels, most=4)}"
