"""The relation between the groups' means and SDs, and the power that stabilises the variance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from teachstat.core.arrays import EPSILON, ArrayLike, Floats
from teachstat.core.assumptions.bartlett import bartlett_m
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.distributions import chi2_sf, t_ppf
from teachstat.core.errors import DataError
from teachstat.core.model import Sample, as_model
from teachstat.core.results import Result
from teachstat.core.tables import columns
from teachstat.core.transforms.boxcox import CONVENTIONAL_POWERS

_METHOD = "The regression of log SD on log mean"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MeanVariance(Result):
    """The result of `mean_variance`: the regression ``log SD = intercept + slope · log mean``.

    Attributes
    ----------
    slope, intercept : float
    slope_interval : pair of floats
        The 95% confidence interval for the slope. It is infinite for two groups.
    r_squared : float
        R² of the regression.
    r : float
        The correlation of the means with the variances; 0 if the variances are all equal.
    M, df, pvalue
        Bartlett's test of equal variances.
    table : DataFrame
        A row for each group: ``n mean variance sd log_mean log_sd``.
    """

    slope: float
    intercept: float
    slope_interval: tuple[float, float]
    r_squared: float
    r: float
    M: float
    df: int
    pvalue: float
    table: pd.DataFrame

    @property
    def power(self) -> float:
        """1 − slope: the power of y that stabilises the variance. 0 stands for the logarithm."""
        return 1 - self.slope

    def conclusion(self) -> str:
        """The transformation that the slope suggests, in a sentence or two."""
        low, high = self.slope_interval
        estimate = f"The estimated power, 1 − slope, is {number(self.power, 3)}"
        if math.isinf(low):
            return f"{estimate}. Two groups are too few to give a confidence interval."
        estimate += f" (95% CI {number(1 - high, 3)} to {number(1 - low, 3)})."
        if low <= 0 <= high:
            return (
                f"{estimate} The CI includes 1 (no transformation), so there is no evidence that "
                "the SD depends on the mean."
            )
        nearest = min(CONVENTIONAL_POWERS, key=lambda power: abs(power - self.power))
        if not 1 - high <= nearest <= 1 - low:
            return f"{estimate} The CI includes none of the conventional powers."
        return f"{estimate} This suggests {CONVENTIONAL_POWERS[nearest]}."

    def _equation(self) -> str:
        slope = f"{'−' if self.slope < 0 else '+'} {number(abs(self.slope))}"
        return f"log SD = {number(self.intercept)} {slope} log mean, R² = {self.r_squared:.3f}"

    def _related_statistics(self) -> str:
        return (
            f"The correlation of means with variances is r = {self.r:.3f}. Bartlett's test of "
            f"equal variances gives M({self.df}) = {number(self.M)}, {p_text(self.pvalue)}."
        )

    def _body(self) -> Sequence[Content]:
        return [self._equation(), self.conclusion(), self._related_statistics()]

    def explain(self) -> Document:
        """The worked solution: the idea, the regression with this data's numbers, the power."""
        x, y = (self.table[name].to_numpy() for name in ("log_mean", "log_sd"))
        sxx = float(((x - x.mean()) ** 2).sum())
        return self._worked(
            ["Is the SD related to the mean, and which power of y makes the SD constant?"],
            [
                "If σ = C μ^β, then log σ is a linear function of log μ, with slope β. By the "
                "delta method, a transformation g multiplies the SD by about g′(μ). The derivative "
                "of y^(1 − β) is proportional to μ^(−β), so this power makes the SD constant. For "
                "β = 1, use log y.",
                Math(
                    r"x_i = \log \bar{y}_i, \quad u_i = \log s_i, \quad \hat{\beta} = "
                    r"\frac{\sum_i (x_i - \bar{x})(u_i - \bar{u})}{\sum_i (x_i - \bar{x})^2}"
                ),
            ],
            [
                Table(self.table),
                Math(
                    rf"\hat{{\beta}} = \frac{{{tex(self.slope * sxx)}}}{{{tex(sxx)}}} = "
                    rf"{tex(self.slope)}, \quad \log C = {tex(y.mean())} - ({tex(self.slope)})"
                    rf"({tex(x.mean())}) = {tex(self.intercept)}"
                ),
                self._related_statistics(),
            ],
            [self.conclusion()],
        )


def mean_variance(m: Sample) -> MeanVariance:
    """Regress log SD on log mean across the groups, to find a variance-stabilising power.

    Use it when groups with larger means have larger (or smaller) variances. If
    ``SD = C · mean^slope``, then ``y^(1 − slope)`` has nearly the same variance in every group.

    Parameters
    ----------
    m : Model
        Every group needs a positive mean and a positive variance. Covariates are ignored, with a
        note. A model with blocks or units is refused: use `boxcox`.

    Returns
    -------
    MeanVariance
        With the `slope`, `intercept`, `slope_interval` and `r_squared` of the regression; `power`,
        which is 1 − slope; the correlation `r` of the means with the variances; Bartlett's `M`,
        `df` and `pvalue`; `table`; and ``conclusion()``.

    See Also
    --------
    boxcox : Estimate the power by maximum likelihood, for any model.
    equal_variance : Test whether the variances are equal.
    mean_variance_from_summary : The same regression, from a table of means and variances.

    Examples
    --------
    >>> import teachstat as ts
    >>> fit = ts.mean_variance(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> round(fit.slope, 3), round(fit.power, 3)
    (0.986, 0.014)

    References
    ----------
    Bartlett (1947), The use of transformations, Biometrics 3, 39–52.
    """
    model = as_model(m)
    model.require_independent_rows(_METHOD, "Use ts.boxcox, which allows for blocks and units.")
    model.require_groups(_METHOD, least=2)
    notes = model.notes
    if model.covariates:
        notes += ("The covariates are ignored, so their effect is part of each group's variance.",)
    centered_means = model.groups.means(model.centered)
    return _analyse(
        model.summary[["n", "mean", "variance"]],
        mean_offsets=centered_means - centered_means.min(),
        rounding_error=4 * float(model.groups.means(model.response.rounding).max()),
        title=f"Mean-variance relationship of {model.name}",
        notes=notes,
    )


def mean_variance_from_summary(
    means: ArrayLike, variances: ArrayLike, n: ArrayLike
) -> MeanVariance:
    """Regress log SD on log mean, from a table of the groups' means and variances.

    Use it in place of `mean_variance` when you have a published summary but not the raw data.

    Parameters
    ----------
    means, variances : array_like
        One positive number for each group. A group with a missing value is dropped, with a note.
    n : array_like or int
        The size of each group, or one size for all. Each must be at least 2.

    Returns
    -------
    MeanVariance
        As for `mean_variance`.

    See Also
    --------
    mean_variance : The same regression, from the raw data.

    Examples
    --------
    >>> import teachstat as ts
    >>> sets = ts.datasets.sugar_cane_summary().query("group == 'B'")
    >>> fit = ts.mean_variance_from_summary(sets["mean"], sets["variance"], 36)
    >>> round(fit.r, 3), round(fit.M, 1)
    (0.925, 84.9)
    """
    given = _summary_table(means, variances, n)
    table = given.dropna()
    if len(table) < 2:
        raise DataError(f"{_METHOD} needs at least 2 groups, but there are {len(table)}.")
    _refuse_groups(
        table["n"][(table["n"] < 2) | (table["n"] % 1 != 0)],
        requirement="a whole n of at least 2",
        advice="Correct n, or leave the group out.",
    )
    notes: tuple[str, ...] = ()
    if len(table) < len(given):
        notes = (f"Dropped {len(given) - len(table)} of {len(given)} rows with a missing value.",)
    group_means = table["mean"].to_numpy()
    return _analyse(
        table.astype({"n": int}),
        mean_offsets=group_means - group_means.min(),
        rounding_error=4 * EPSILON * float(np.abs(group_means).max()),
        title="Mean-variance relationship",
        notes=notes,
    )


def _summary_table(means: ArrayLike, variances: ArrayLike, n: ArrayLike) -> pd.DataFrame:
    """The three arguments as the numeric columns ``n mean variance``."""
    given = {"means": means, "variances": variances, "n": n}
    arrays = {name: np.atleast_1d(np.asarray(values, object)) for name, values in given.items()}
    count = len(arrays["means"])
    if np.ndim(n) == 0:
        arrays["n"] = arrays["n"].repeat(count)
    if any(array.shape != (count,) for array in arrays.values()):
        found = listing(f"{array.size} in {name}" for name, array in arrays.items())
        raise DataError(f"Give flat lists with one value for each group, but there are {found}.")
    index = means.index if isinstance(means, pd.Series) else pd.RangeIndex(1, count + 1)
    mean, variance, size = (
        columns.numbers(pd.Series(array, index, name=name)) for name, array in arrays.items()
    )
    return pd.DataFrame({"n": size, "mean": mean, "variance": variance}, index)


def _refuse_groups(invalid: pd.Series, requirement: str, advice: str) -> None:
    """Raise DataError if there are any `invalid` values, which are indexed by their group."""
    if not invalid.empty:
        found = (f"{quoted(group)} has {number(value)}" for group, value in invalid.items())
        raise DataError(
            f"{_METHOD} needs {requirement} in every group, but group {listing(found, most=4)}. "
            f"{advice}"
        )


def _require_logarithms(table: pd.DataFrame) -> None:
    _refuse_groups(
        table["mean"][table["mean"] <= 0],
        requirement="a positive mean",
        advice="Add a constant to the values, leave the group out, or use ts.equal_variance.",
    )
    _refuse_groups(
        table["variance"][table["variance"] <= 0],
        requirement="a positive variance",
        advice="Leave out a group with no variation, or use ts.equal_variance.",
    )


class _Regression(NamedTuple):
    slope: float
    margin_of_error: float  # of the slope, at 95%
    r_squared: float


def _regress(x: Floats, y: Floats) -> _Regression:
    """The simple linear regression of y on x."""
    x, y, df = x - x.mean(), y - y.mean(), len(x) - 2
    slope = r_squared = 0.0
    if not _is_constant(y):
        slope = float(x @ y / (x @ x))
        r_squared = float(slope**2 * (x @ x) / (y @ y))
    if df == 0:
        return _Regression(slope, math.inf, r_squared)
    residuals = y - slope * x
    standard_error = math.sqrt(residuals @ residuals / df / (x @ x))
    return _Regression(slope, float(t_ppf(0.975, df) * standard_error), r_squared)


def _is_constant(log_sds: Floats) -> bool:
    return bool(np.ptp(log_sds) < 1e-12)


def _caveats(means: pd.Series) -> list[str]:
    notes = []
    if len(means) == 2:
        notes.append("A line through 2 groups fits exactly, so it says little about the power.")
    if means.max() < 1.5 * means.min():
        notes.append(
            "The largest mean is less than 1.5 times the smallest, so a conventional power "
            "transformation has little effect on the ratios of the variances."
        )
    return notes


def _analyse(
    table: pd.DataFrame,
    mean_offsets: Floats,
    rounding_error: float,
    title: str,
    notes: tuple[str, ...],
) -> MeanVariance:
    """The result for a table of ``n mean variance``.

    `mean_offsets` is each mean minus the smallest mean. It stays accurate for means near 1e12,
    whose own last digits are rounded. Means within `rounding_error` of each other count as equal.
    """
    _require_logarithms(table)
    if mean_offsets.max() <= rounding_error:
        raise DataError(
            f"Every group has the same mean, {number(table['mean'].iloc[0])}, so the SD cannot be "
            "regressed on the mean. Use ts.equal_variance to compare the variances."
        )
    variances = table["variance"].to_numpy()
    log_sds = np.log(variances) / 2
    table = table.assign(sd=np.sqrt(variances), log_mean=np.log(table["mean"]), log_sd=log_sds)

    log_mean_ratios = np.log1p(mean_offsets / table["mean"].min())  # log(mean / smallest mean)
    slope, margin, r_squared = _regress(log_mean_ratios, log_sds)
    r = 0.0
    if not _is_constant(log_sds):
        r = np.corrcoef(mean_offsets / mean_offsets.max(), variances / variances.max())[0, 1]
    m, df = float(bartlett_m(variances, table["n"] - 1)), len(table) - 1
    return MeanVariance(
        title=title,
        notes=(*notes, *_caveats(table["mean"])),
        slope=slope,
        intercept=float(table["log_sd"].mean() - slope * table["log_mean"].mean()),
        slope_interval=(slope - margin, slope + margin),
        r_squared=r_squared,
        r=float(r),
        M=m,
        df=df,
        pvalue=float(chi2_sf(m, df)),
        table=table,
    )
