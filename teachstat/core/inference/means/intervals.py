"""The means that a model fits, with their intervals, and back on the measured scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError, finite
from teachstat.core.inference.comparing import require_plain_groups
from teachstat.core.inference.linear.fit import Fitted
from teachstat.core.inference.means.marginal import At, Marginal, Source, marginal
from teachstat.core.model import Model, Names
from teachstat.core.results import Result


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Means(Result):
    """The result of `means`.

    Attributes
    ----------
    table : DataFrame
        A row for each level: ``mean se df low high``, and after a transformation
        ``back back_low back_high``.
    level : float
    pooled : bool
    model : Model
    """

    table: pd.DataFrame
    level: float
    pooled: bool
    model: Model
    _marginal: Marginal

    def _reading(self) -> list[Content]:
        words = [
            f"Each interval has {100 * self.level:g}% confidence on its own."
            + " Two can overlap although their means differ: ts.pairwise tests that."
            * (len(self.table) > 1)
        ]
        if scale := self.model.response.scale:
            kind = "estimates of the median"
            if (logarithm := scale.logarithm) and not logarithm[1]:
                kind = "geometric means, which estimate the median"
            words.append(
                f"The back-transformed values are in the units of {quoted(scale.name)}. They are "
                f"{kind}, not ordinary means, and their intervals are not symmetric."
            )
        return list(words)

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), *self._reading()]

    def _error(self) -> tuple[str, str, str]:
        """Where the standard error comes from: in words, in symbols, and for the first mean."""
        source, se = self._marginal, self.table["se"].iloc[0]
        n = source.sizes[0]
        if not self.pooled:
            words = "Each group uses its own variance s², on n − 1 degrees of freedom."
            return words, r"\sqrt{s^2/n}", rf"\sqrt{{{tex(se**2 * n)}/{n}}}"
        if not source.has_one_error:
            words = (
                "The rows are correlated, so a mean is less precise than n independent rows would "
                "make it. Its variance allows for that."
            )
            if self.model.units:
                words += " It holds a share of the variance between units, as well as that within."
            return words, r"\sqrt{\mathrm{Var}(\text{mean})}", rf"\sqrt{{{tex(se**2)}}}"
        mse = self.model.mse
        if source.is_plain:
            words = "All groups share one estimate of the variance, the MSE, and its df."
            return words, r"\sqrt{\mathrm{MSE}/n}", rf"\sqrt{{{tex(mse)}/{n}}}"
        words = (
            "A fitted mean is a weighted sum of the observations, and c is the sum of its squared "
            "weights. For a plain average of n rows, c would be 1/n."
        )
        numbers = rf"\sqrt{{{tex(mse)} \times {tex(se**2 / mse)}}}"
        return words, r"\sqrt{\mathrm{MSE} \times c}", numbers

    def explain(self) -> Document:
        """The worked solution, for the first mean and then for all."""
        row, first = self.table.iloc[0], quoted(self.table.index[0])
        words, symbols, numbers = self._error()
        t = stdtrit(row["df"], (1 + self.level) / 2)
        steps: list[Content] = [
            f"For {first}, on {number(row['df'])} degrees of freedom:",
            Math(rf"\mathrm{{SE}} = {numbers} = {tex(row['se'])}"),
            Math(
                rf"{tex(row['mean'])} \pm {tex(t)} \times {tex(row['se'])} = "
                rf"({tex(row['low'])}, \; {tex(row['high'])})"
            ),
        ]
        if "back" in row:
            steps.append(
                f"Undo the transformation on the mean and on each limit, never on the standard "
                f"error: {number(row['back'])}, from {number(row['back_low'])} to "
                f"{number(row['back_high'])}."
            )
        return self._worked(
            [f"What is the mean of {quoted(self.model.name)}, and how precisely is it known?"],
            [
                words,
                Math(rf"\text{{mean}} \pm t \times \mathrm{{SE}}, \quad \mathrm{{SE}} = {symbols}"),
            ],
            [*steps, Table(self.table)],
            self._reading(),
        )


def means(
    m: Source, factor: Names = None, *, at: At = None, level: float = 0.95, pooled: bool = True
) -> Means:
    """Each group's mean as the model fits it, with the interval ``mean ± t × SE``.

    These are least-squares means, as R's emmeans gives: averaged equally over the other factors
    and the blocks, at the mean of each covariate. With units, the standard errors allow for them.

    Parameters
    ----------
    m : Model, numbers, or the result of `gls`
    factor : str or list of str, optional
        Whose levels to give. By default, the cells of all the factors that are not in `at`.
    at : dict, optional
        Levels of other factors, and values of covariates, to hold fixed: ``{"dose": 0.5}``.
    level : float
        The confidence of each interval.
    pooled : bool
        False gives each group its own variance, to go with `welch`.

    Returns
    -------
    Means
        With `table`. Draw it with `teachstat.plots.means_plot`.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.pigs(), "conc", by=["source", "percent"], interaction=False)
    >>> table = ts.means(model.transformed(ts.transforms.Log()), "source").table
    >>> table.loc["soy", ["back", "back_low", "back_high"]].round(1).tolist()
    [39.1, 36.2, 42.3]
    """
    level, source = confidence(level), marginal(m, factor, at)
    model, centres = source.model, source.centres
    if pooled:
        se, df = source.each()
    else:
        source = _unpooled(m, source)
        df = source.sizes - 1.0
        se = np.sqrt(source.matrices[0])
    margin, origin = stdtrit(df, (1 + level) / 2) * se, model.response.origin
    low, high = centres - margin, centres + margin
    table = {
        "mean": origin + centres,
        "se": se,
        "df": df,
        "low": origin + low,
        "high": origin + high,
    }
    if scale := model.response.scale:
        ends = np.sort([scale.back(low), scale.back(high)], axis=0)
        table |= {"back": scale.back(centres), "back_low": ends[0], "back_high": ends[1]}
    by = f" by {source.name}" * bool(source.factors)
    return Means(
        title=f"Mean{'s' * bool(by)} of {model.name}{by}{source.where}",
        notes=source.notes,
        table=pd.DataFrame(table, source.index),
        level=level,
        pooled=bool(pooled),
        model=model,
        _marginal=source,
    )


def confidence(level: object) -> float:
    """`level` as a float, which must be a confidence level."""
    if 0 < (value := finite("level", level)) < 1:
        return value
    raise DataError(f"level must be between 0 and 1, such as 0.95, not {quoted(level)}.")


def _unpooled(m: Source, source: Marginal) -> Marginal:
    model = source.model
    if model.design.terms or model.units:
        require_plain_groups(model, "pooled=False", least=2)
    if isinstance(m, Fitted) or not source.is_plain:
        raise DataError(
            "pooled=False is for plain group means, and these are fitted or averaged over another "
            "factor. Leave it out, or ask for the cells of a model with the interaction."
        )
    used = source.chosen[model.groups.first_rows]
    places = np.argsort(source.groups.codes[model.groups.first_rows][used])
    return replace(source, matrices=[(model.variances / model.groups.sizes)[used][places]])
