"""How the spread of a group depends on its mean, and the power that would undo it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, stdtrit

from teachstat.core.arrays import EPSILON, ArrayLike, Floats
from teachstat.core.assumptions.bartlett import bartlett_m
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import listing, number, p_text, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Sample, as_model, columns
from teachstat.core.results import Result
from teachstat.core.transforms.boxcox import CONVENTIONAL


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MeanVariance(Result):
    """The line ``log SD = intercept + slope · log mean`` through the groups.

    Attributes
    ----------
    slope, intercept : float
    slope_interval : pair of floats
        A 95% confidence interval; infinite for two groups.
    r_squared : float
        Of that line.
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
        """1 − slope: the power of y that equalises the variances. 0 stands for the logarithm."""
        return 1 - self.slope

    def conclusion(self) -> str:
        """The transformation that the slope points to, in a sentence or two."""
        low, high = self.slope_interval
        if math.isinf(low):
            return f"The power 1 − slope is {number(self.power, 3)}, of unknown precision."
        found = (
            f"The power 1 − slope is {number(self.power, 3)} "
            f"(95% interval {number(1 - high, 3)} to {number(1 - low, 3)})."
        )
        if low <= 0 <= high:
            return f"{found} That includes 1: no evidence that the spread follows the mean."
        nearest = min(CONVENTIONAL, key=lambda power: abs(power - self.power))
        if not 1 - high <= nearest <= 1 - low:
            return f"{found} No conventional power lies in that interval."
        return f"{found} That points to {CONVENTIONAL[nearest]}."

    def _line(self) -> str:
        slope = f"{'−' if self.slope < 0 else '+'} {number(abs(self.slope))}"
        return f"log SD = {number(self.intercept)} {slope} log mean, R² = {self.r_squared:.3f}"

    def _companions(self) -> str:
        return (
            f"The correlation of means with variances is r = {self.r:.3f}. Bartlett's "
            f"M({self.df}) = {number(self.M)}, {p_text(self.pvalue)}."
        )

    def _body(self) -> Sequence[Content]:
        return [self._line(), self.conclusion(), self._companions()]

    def explain(self) -> Document:
        """The worked solution: the idea, the regression with this data's numbers, the power."""
        x, y = (self.table[name].to_numpy() for name in ("log_mean", "log_sd"))
        sxx = float(((x - x.mean()) ** 2).sum())
        return self._worked(
            ["Does the standard deviation follow a power of the mean, and what would undo that?"],
            [
                "If σ = C μ^β, then log σ is a straight line in log μ with slope β. A function g "
                "multiplies a small spread by its slope g′(μ), and y^(1 − β) has a slope "
                "proportional to μ^(−β), which cancels the trend. For β = 1, use log y.",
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
                self._companions(),
            ],
            [self.conclusion()],
        )


def mean_variance(m: Sample) -> MeanVariance:
    """Regress log SD on log mean over the groups, to find a power that equalises the variances.

    If ``SD = C · mean^slope``, then ``y^(1 − slope)`` has nearly the same variance in each group.

    Parameters
    ----------
    m : Model
        Every group needs a positive mean and some variation.

    Returns
    -------
    MeanVariance
        With `slope`, `intercept`, `power`, `r` and `M`.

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
    model.require_independent_rows(
        "Relating the spread to the mean", "Use ts.boxcox, which takes the model as it is."
    )
    model.require_groups("Relating the spread to the mean", least=2)
    notes = model.notes
    if model.covariates:
        notes += ("The covariates are ignored, so their effect is part of each group's variance.",)
    offsets = model.groups.means(model.centered)
    noise = 4 * float(model.groups.means(model.response.rounding).max())
    table = model.summary[["n", "mean", "variance"]]
    title = f"Spread against mean for {model.name}"
    return _fit(table, offsets - offsets.min(), noise, title, notes)


def mean_variance_from_summary(
    means: ArrayLike, variances: ArrayLike, n: ArrayLike
) -> MeanVariance:
    """`mean_variance` from a published table of means and variances.

    Parameters
    ----------
    means, variances : numbers
        One for each group. Rows with a missing value are dropped.
    n : numbers, or one number
        The groups' sizes.

    Examples
    --------
    >>> import teachstat as ts
    >>> sets = ts.datasets.sugar_cane_summary().query("group == 'B'")
    >>> fit = ts.mean_variance_from_summary(sets["mean"], sets["variance"], 36)
    >>> round(fit.r, 3), round(fit.M, 1)
    (0.925, 84.9)
    """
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
    table = pd.DataFrame({"n": size, "mean": mean, "variance": variance}, index).dropna()
    if len(table) < 2:
        raise DataError(
            f"Relating the spread to the mean needs at least 2 groups, but there are {len(table)}."
        )
    _refuse(table, "n", (table["n"] < 2) | (table["n"] % 1 != 0), "a whole n of at least 2", "")
    notes = (f"Dropped {count - len(table)} of {count} rows for a missing value.",)
    mean = table["mean"].to_numpy()
    return _fit(
        table.astype({"n": int}),
        mean - mean.min(),
        4 * EPSILON * float(np.abs(mean).max()),
        "Spread against mean",
        notes if len(table) < count else (),
    )


def _refuse(table: pd.DataFrame, column: str, wrong: pd.Series, need: str, cure: str) -> None:
    """Raise DataError for the groups that lack what the regression needs."""
    if wrong.any():
        found = (f"{quoted(i)} has {number(value)}" for i, value in table[column][wrong].items())
        raise DataError(
            f"Regressing log SD on log mean needs {need} in every group, but group "
            f"{listing(found, most=4)}. {cure or 'Correct that, or leave the group out.'}"
        )


def _fit(
    table: pd.DataFrame, excess: Floats, noise: float, title: str, notes: tuple[str, ...]
) -> MeanVariance:
    """`excess` is each mean minus the smallest, which keeps its digits for means near 1e12."""
    cure = "Add a constant to the values, leave the group out, or use ts.equal_variance."
    _refuse(table, "mean", table["mean"] <= 0, "a positive mean", cure)
    cure = "Leave out a group with no variation, or use ts.equal_variance."
    _refuse(table, "variance", table["variance"] <= 0, "a positive variance", cure)
    if excess.max() <= noise:
        raise DataError(
            f"Every group has the same mean, {number(table['mean'].iloc[0])}, so the spread "
            "cannot be related to it. Use ts.equal_variance to compare the spreads."
        )
    variances, t = table["variance"].to_numpy(), len(table)
    table = table.assign(
        sd=np.sqrt(variances), log_mean=np.log(table["mean"]), log_sd=np.log(variances) / 2
    )
    x, u = np.log1p(excess / table["mean"].min()), table["log_sd"].to_numpy()
    x, u = x - x.mean(), u - u.mean()
    is_flat = np.ptp(u) < 1e-12
    slope = 0.0 if is_flat else float(x @ u / (x @ x))
    margin = math.inf
    if t > 2:
        scatter = u - slope * x
        margin = stdtrit(t - 2, 0.975) * math.sqrt(scatter @ scatter / (t - 2) / (x @ x))
    else:
        notes += ("A line through 2 groups fits exactly, so it says little about the power.",)
    if table["mean"].max() < 1.5 * table["mean"].min():
        notes += ("The means differ by less than half, so a usual power changes little.",)
    r = 0.0 if is_flat else np.corrcoef(excess / excess.max(), variances / variances.max())[0, 1]
    m = float(bartlett_m(variances, table["n"] - 1))
    return MeanVariance(
        title=title,
        notes=notes,
        slope=slope,
        intercept=float(table["log_sd"].mean() - slope * table["log_mean"].mean()),
        slope_interval=(float(slope - margin), float(slope + margin)),
        r_squared=0.0 if is_flat else float(slope**2 * (x @ x) / (u @ u)),
        r=float(r),
        M=m,
        df=t - 1,
        pvalue=float(chdtrc(t - 1, m)),
        table=table,
    )
