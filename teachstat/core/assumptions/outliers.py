"""Two rules that flag possible outliers: the t rule and the 3 IQR rule."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats, Ints, quantiles, read_only
from teachstat.core.assumptions.checked_residuals import CheckedResiduals, checked_residuals
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.distributions import t_ppf
from teachstat.core.errors import DataError, probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result

_CAUTION = (
    "Check a flagged observation against the original record. Do not delete it only because it is "
    "flagged: skewed data or unequal variances also produce flags."
)
_MAX_ROWS_SHOWN = 10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Outliers(Result):
    """The result of `outliers`: the flagged rows, the most extreme first. ``len`` counts them.

    Attributes
    ----------
    positions : array of int
        The positions of the flagged rows in the model's arrays.
    critical : float
        The t rule flags an externally studentized residual at least this far from 0.
    fences : pair of floats
        The 3 IQR rule flags a studentized residual outside these limits.
    alpha : float
        The probability that the t rule flags a given row, if the errors are normal.
    model : Model
    checked : CheckedResiduals
        The residuals that were checked. For paired data, they are those of the differences.
    """

    positions: Ints
    critical: float
    fences: tuple[float, float]
    alpha: float
    model: Model
    checked: CheckedResiduals

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def table(self) -> pd.DataFrame:
        """The flagged rows, indexed as the data are.

        The columns are ``group`` (if there are factors), ``value``, ``fitted``, the ``studentized``
        and ``external`` (externally studentized) residuals, and whether the ``t_rule`` and the
        ``iqr_rule`` flag the row. For paired data the row is the first of its ``pair``, and the
        value is the difference.
        """
        model, rows = self.checked.model, self.checked.own_positions(self.positions)
        r, t = model.studentized[rows], externally_studentized(model)[rows]
        columns: dict[str, object] = {}
        if pairs := self.checked.pairs:
            columns["group"] = [pairs.difference] * len(rows)
            columns["pair"] = [pairs.units.levels[i] for i in pairs.units.codes[self.positions]]
        elif model.by:
            columns["group"] = [model.groups.labels[code] for code in model.groups.codes[rows]]
        columns |= {
            "value": model.y[rows],
            "fitted": model.fitted[rows],
            "studentized": r,
            "external": t,
            "t_rule": _t_rule(t, self.critical),
            "iqr_rule": _iqr_rule(r, self.fences),
        }
        index = model.data.index[rows]
        return pd.DataFrame(columns, index.rename("row") if index.names == [None] else index)

    @property
    def rows(self) -> list[Hashable]:
        """The flagged rows' labels in the data's index."""
        return self.table.index.tolist()

    @property
    def expected(self) -> float:
        """How many rows the t rule would flag, on average, if the model's assumptions held."""
        return self.alpha * int(np.isfinite(self.checked.model.studentized).sum())

    @property
    def headline(self) -> str:
        """The counts on one line."""
        checked = plural(
            self.checked.model.n, "difference" if self.checked.pairs else "observation"
        )
        if not len(self):
            return f"None of the {checked} is flagged as a possible outlier."
        verb = "is" if len(self) == 1 else "are"
        return (
            f"{len(self)} of {checked} {verb} flagged: "
            f"{self.table['t_rule'].sum()} by the t rule ({number(self.expected, 2)} expected by "
            f"chance) and {self.table['iqr_rule'].sum()} by the 3 IQR rule."
        )

    def _body(self) -> Sequence[Content]:
        if not len(self):
            return [self.headline]
        body: list[Content] = [self.headline, Table(self.table.head(_MAX_ROWS_SHOWN), digits=3)]
        if len(self) > _MAX_ROWS_SHOWN:
            body.append(
                f"These are the {_MAX_ROWS_SHOWN} most extreme. All {len(self)} are in .table."
            )
        return [*body, _CAUTION]

    def explain(self) -> Document:
        """The worked solution: the two rules, applied to the most extreme observation."""
        model = self.checked.model
        r, df = model.studentized, model.design.df_residual
        row = int(np.nanargmax(np.abs(r)))
        low, high = np.nanquantile(r, [0.25, 0.75])
        fences = "not set" if np.isinf(self.fences[0]) else " and ".join(map(number, self.fences))
        return self._worked(
            ["Which residuals are too extreme to have come from normal errors?"],
            [
                "Divide each residual e by its standard error to get the studentized residual r. "
                "The leverage h is 1/nᵢ in a group of size nᵢ. An outlier increases MSE, which "
                "makes its own r smaller. The externally studentized residual t therefore uses the "
                "MSE of the other observations. It follows Student's t distribution on ν − 1 "
                "degrees of freedom, where ν is the degrees of freedom for error.",
                Math(
                    r"r = \frac{e}{\sqrt{\mathrm{MSE} (1 - h)}}, \quad "
                    r"t = r \sqrt{\frac{\nu - 1}{\nu - r^2}}"
                ),
                "The t rule flags an observation whose t is in the most extreme "
                f"{100 * self.alpha:g}% of that distribution, counting both tails. The 3 IQR rule "
                "flags an observation whose r is more than 3 interquartile ranges below the lower "
                "quartile of r, or above the upper quartile. These two limits are the fences.",
            ],
            [
                f"The most extreme row is {quoted(model.data.index[row])}, where "
                f"{quoted(model.name)} is {number(model.y[row])}.",
                *explain_studentized(model, row),
                f"On {plural(df - 1, 'degree')} of freedom the t rule's critical value is "
                f"{number(self.critical)}. The quartiles of r are {number(low)} and "
                f"{number(high)}, so the fences are {fences}.",
            ],
            self._body(),
        )


def externally_studentized(model: Model) -> Floats:
    """Each residual divided by its standard error, as estimated from the other rows.

    It is infinite for a row without which the model would fit exactly, and NaN for a row that the
    model always fits exactly.
    """
    r, df = model.studentized, model.design.df_residual
    if df < 2:
        raise DataError(
            "A check for outliers needs at least 2 degrees of freedom for error (3 values in one "
            f"sample), but {quoted(model.name)} has {df}. Collect more observations."
        )
    other_ss = df - r**2  # the residual sum of squares without this row, divided by MSE
    with np.errstate(divide="ignore"):
        return r * np.sqrt((df - 1) / np.where(other_ss < 1e-13 * df, 0.0, other_ss))


def explain_studentized(model: Model, row: int) -> list[Content]:
    """The calculation of r and t from one row's residual, for a worked solution."""
    e, h = model.residuals[row], model.design.full.leverage[row]
    r, df = tex(model.studentized[row]), model.design.df_residual
    return [
        Math(rf"r = \frac{{{tex(e)}}}{{\sqrt{{{tex(model.mse)} \, (1 - {tex(h)})}}}} = {r}"),
        Math(
            rf"t = {r} \sqrt{{\frac{{{df - 1}}}{{{df} - ({r})^2}}}} = "
            + tex(externally_studentized(model)[row])
        ),
    ]


def outliers(m: Sample, *, alpha: float = 0.001) -> Outliers:
    """Flag possible outliers: observations whose residuals are extreme by either of two rules.

    Use it to find observations to check against the original record. The t rule flags an
    externally studentized residual with ``|t| ≥ t(α/2, df − 1)``, which is about 3.3 in a large
    sample. The 3 IQR rule flags a studentized residual more than 3 interquartile ranges below the
    lower quartile or above the upper quartile.

    Parameters
    ----------
    m : Model or array_like
        A model, whose residuals are checked, or one sample. With `units`, the residuals are those
        within units. Paired data are checked on the differences within pairs.
    alpha : float
        The probability that the t rule flags a given observation, if the errors are normal. It is
        two-sided, and is not adjusted for the number of observations.

    Returns
    -------
    Outliers
        With `table` (``group value fitted studentized external t_rule iqr_rule``, the most extreme
        row first), `rows`, `positions`, `critical`, `fences`, `expected` and `headline`. ``len``
        gives the number of flagged rows.

    See Also
    --------
    grubbs : A hypothesis test for the most extreme observation.

    Notes
    -----
    The 3 IQR rule is not used if the interquartile range is 0. An observation that the model always
    fits exactly, as in a group of size 1, cannot be checked. Each case gets a note.

    Examples
    --------
    >>> import teachstat as ts
    >>> found = ts.outliers(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> found.table.query("t_rule")["value"].tolist()
    [466.0, 407.0, 415.0, 314.0]

    References
    ----------
    Beckman and Cook (1983), Outlier..........s, Technometrics 25, 119–149.
    """
    given, alpha = as_model(m), probability("alpha", alpha)
    checked = checked_residuals(given)
    model = checked.model
    t, r, notes = externally_studentized(model), model.studentized, list(checked.notes)
    critical = -float(t_ppf(alpha / 2, model.design.df_residual - 1))
    fences = _fences(model)
    if np.isinf(fences[0]):
        notes.append("The middle half of the residuals are equal, so the 3 IQR rule is not used.")
    fitted_exactly = int(np.isnan(r).sum())
    if fitted_exactly:
        notes.append(
            f"{plural(fitted_exactly, 'observation')} cannot be checked. The model fits such an "
            "observation exactly for any data, as happens in a group of size 1."
        )
    flagged = np.flatnonzero(_t_rule(t, critical) | _iqr_rule(r, fences))
    most_extreme_first = np.argsort(-np.abs(r[flagged]).round(10), kind="stable")
    return Outliers(
        title=f"Outliers in {checked.description if checked.pairs else model.name}",
        notes=tuple(notes),
        positions=read_only(checked.positions[flagged[most_extreme_first]]),
        critical=critical,
        fences=fences,
        alpha=alpha,
        model=given,
        checked=checked,
    )


def _fences(model: Model) -> tuple[float, float]:
    """The limits of the 3 IQR rule. They are infinite if the IQR is only rounding error."""
    r = model.studentized
    lower_quartile, upper_quartile = quantiles(r[~np.isnan(r)], 0.25, 0.75)
    iqr = upper_quartile - lower_quartile
    (median_rounding,) = quantiles(model.response.rounding, 0.5)
    rounding_error = 4 * median_rounding + 1e-13 * np.abs(model.residuals).max()
    if iqr * np.sqrt(model.mse) <= rounding_error:
        return -np.inf, np.inf
    return lower_quartile - 3 * iqr, upper_quartile + 3 * iqr


def _t_rule(t: Floats, critical: float) -> Bools:
    return np.abs(t) >= critical


def _iqr_rule(r: Floats, fences: tuple[float, float]) -> Bools:
    return (r < fences[0]) | (r > fences[1])
