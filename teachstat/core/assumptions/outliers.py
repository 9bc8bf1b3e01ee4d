"""Two rules of thumb for rows that lie far from the model."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from teachstat.core.arrays import Floats, Ints, quantiles, read_only
from teachstat.core.caching import Deferred
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, probability
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import Result

CAUTION = (
    "A flag is a reason to check the record, not to delete it. Skewed data or unequal variances "
    "produce flags without any mistake."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Outliers(Result):
    """The rows that either rule flags, the most extreme first. ``len`` counts them.

    Attributes
    ----------
    table : DataFrame
        Indexed as the data are: ``group`` (if there are factors), ``value fitted studentized
        external t_rule iqr_rule``.
    positions : array of int
        The same rows, as positions in the model's arrays.
    critical : float
        The t rule flags an externally studentized residual at least this far from 0.
    fences : pair of floats
        The 3 IQR rule flags a studentized residual outside these.
    alpha : float
        The chance that the t rule flags any one row of normal data.
    model : Model
    """

    table: Deferred[pd.DataFrame] = Deferred()
    positions: Ints
    critical: float
    fences: tuple[float, float]
    alpha: float
    model: Model

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def rows(self) -> list[Hashable]:
        """The flagged rows' labels in the data's index."""
        return self.table.index.tolist()

    @property
    def expected(self) -> float:
        """How many rows the t rule would flag, on average, if the model's conditions held."""
        return self.alpha * int(np.isfinite(self.model.studentized).sum())

    @property
    def headline(self) -> str:
        """The counts on one line."""
        if not len(self):
            return f"Neither rule flags any of the {self.model.n} rows."
        return (
            f"{len(self)} of {self.model.n} rows {'is' if len(self) == 1 else 'are'} flagged: "
            f"{self.table['t_rule'].sum()} by the t rule ({number(self.expected, 2)} expected by "
            f"chance) and {self.table['iqr_rule'].sum()} by the 3 IQR rule."
        )

    def _body(self) -> Sequence[Content]:
        if not len(self):
            return [self.headline]
        more = [f"These are the 10 most extreme. All {len(self)} are in .table."]
        return [
            self.headline,
            Table(self.table.head(10), digits=3),
            *more * (len(self) > 10),
            CAUTION,
        ]

    def explain(self) -> Document:
        """The two rules, worked for the most extreme row."""
        model = self.model
        r, df = model.studentized, model.design.df_residual
        row = int(np.nanargmax(np.abs(r)))
        low, high = np.nanquantile(r, [0.25, 0.75])
        fences = "not set" if np.isinf(self.fences[0]) else " and ".join(map(number, self.fences))
        return self._worked(
            ["Which rows lie further from their fitted values than normal errors would explain?"],
            [
                "Divide each residual e by its standard error to get the studentized residual r. "
                "The leverage h is 1/nᵢ in a group of nᵢ. A wild row inflates MSE and so hides "
                "itself; t uses the MSE of the other rows, and follows Student's t on ν − 1 "
                "degrees of freedom, where ν is the error's.",
                Math(
                    r"r = \frac{e}{\sqrt{\mathrm{MSE} (1 - h)}}, \quad "
                    r"t = r \sqrt{\frac{\nu - 1}{\nu - r^2}}"
                ),
                f"The t rule flags a row whose t is among the most extreme {100 * self.alpha:g}% "
                "of that distribution. The 3 IQR rule flags an r more than three interquartile "
                "ranges beyond the quartiles of all the r.",
            ],
            [
                f"The most extreme row is {quoted(model.data.index[row])}, where "
                f"{quoted(model.name)} is {number(model.y[row])}.",
                *studentizing(model, row),
                f"On {plural(df - 1, 'degree')} of freedom the t rule's limit is "
                f"{number(self.critical)}. The quartiles of r are {number(low)} and "
                f"{number(high)}, so the fences are {fences}.",
            ],
            self._body(),
        )


def externally_studentized(model: Model) -> Floats:
    """Each residual over its standard error as estimated from the other rows.

    It is infinite for a row without which the model would fit exactly, and NaN for a row that the
    model always fits exactly.
    """
    r, df = model.studentized, model.design.df_residual
    if df < 2:
        raise DataError(
            f"Judging one row against the others needs at least 2 degrees of freedom for the "
            f"error (3 values in one sample), but {quoted(model.name)} has {df}. Collect more."
        )
    rest = df - r**2
    with np.errstate(divide="ignore"):
        return r * np.sqrt((df - 1) / np.where(rest < 1e-13 * df, 0.0, rest))


def studentizing(model: Model, row: int) -> list[Content]:
    """The working from one row's residual to its r and t."""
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
    """Flag the rows whose residuals are extreme by the t rule or the 3 IQR rule.

    The t rule flags an externally studentized residual with ``|t| ≥ t(α/2, df − 1)``, about 3.3 in
    a large sample. The 3 IQR rule flags a studentized residual more than three interquartile
    ranges beyond the quartiles. `grubbs` is the formal test.

    Parameters
    ----------
    m : Model or numbers
    alpha : float
        The t rule's chance of flagging any one row of normal data.

    Returns
    -------
    Outliers
        With `table` and `rows`.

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
    model, alpha = as_model(m), probability("alpha", alpha)
    t, r, notes = externally_studentized(model), model.studentized, list(model.residual_notes)
    critical = -float(stdtrit(model.design.df_residual - 1, alpha / 2))
    low, high = quantiles(r[~np.isnan(r)], 0.25, 0.75)
    fences = (low - 3 * (high - low), high + 3 * (high - low))
    noise = 4 * quantiles(model.response.rounding, 0.5)[0] + 1e-13 * np.abs(model.residuals).max()
    if (high - low) * np.sqrt(model.mse) <= noise:
        fences = (-np.inf, np.inf)
        notes.append("The middle half of the residuals are equal, so the 3 IQR rule is not used.")
    if exact := int(np.isnan(r).sum()):
        notes.append(
            f"{plural(exact, 'row')} cannot be judged: like a group of one, such a row is always "
            "fitted exactly."
        )
    t_rule, iqr_rule = np.abs(t) >= critical, (r < fences[0]) | (r > fences[1])
    flagged = np.flatnonzero(t_rule | iqr_rule)
    flagged = flagged[np.argsort(-np.abs(r[flagged]).round(10), kind="stable")]
    columns = {
        "value": model.y,
        "fitted": model.fitted,
        "studentized": r,
        "external": t,
        "t_rule": t_rule,
        "iqr_rule": iqr_rule,
    }
    index = model.data.index[flagged]
    labels = [model.groups.labels[code] for code in model.groups.codes[flagged]]
    table = partial(
        pd.DataFrame,
        ({"group": labels} if model.by else {}) | {name: x[flagged] for name, x in columns.items()},
        index.rename("row") if index.names == [None] else index,
    )
    return Outliers(
        title=f"Outliers in {model.name}",
        notes=tuple(notes),
        table=table,
        positions=read_only(flagged),
        critical=critical,
        fences=fences,
        alpha=alpha,
        model=model,
    )
