"""Trend analysis: orthogonal polynomial contrasts of the means of a quantitative factor."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.polynomial import Polynomial

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display import Bullets, Content, Document, Math, Table, tex
from teachstat.core.display.wording import evidence, listing, quoted
from teachstat.core.distributions import LARGE_DF, f_sf
from teachstat.core.errors import DataError, finite, whole
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import find_factor
from teachstat.core.inference.means.marginal import At, MarginalMeans, Source, marginal, model_of
from teachstat.core.model import Model
from teachstat.core.model.design import MOST_COLUMNS, is_constant
from teachstat.core.model.factors import Factor
from teachstat.core.results import Result

DEGREES = ("linear", "quadratic", "cubic", "quartic", "quintic")
REMAINDER = "higher orders"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Trend(Result):
    """The result of `trend`.

    Attributes
    ----------
    table : DataFrame
        The rows ``linear``, ``quadratic`` and so on, with ``df F pvalue df_error``. A model with
        one error term also has ``ss``.
    scores : Series
        The number that stands for each level.
    weights : DataFrame
        The weights of each contrast, with a row for each level. Their squares sum to 1.
    degree : int
        The highest degree that is significant at α = 0.05, or 1 if none is.
    """

    table: pd.DataFrame
    scores: pd.Series
    weights: pd.DataFrame
    degree: int
    _marginal: MarginalMeans
    _contrasts: Floats  # of every degree, each with a variance of 1

    def fitted(self, x: ArrayLike, degree: int | None = None) -> Floats:
        """The fitted polynomial at `x`, on the scale of the analysis.

        Parameters
        ----------
        x : array
            Values on the scale of `scores`.
        degree : int, optional
            The polynomial's degree. By default, `degree`.
        """
        degree = self.degree if degree is None else whole("degree", degree)
        if degree > self.weights.shape[1]:
            raise DataError(f"degree can be at most {self.weights.shape[1]} here, not {degree}.")
        means, higher = self._marginal, self._contrasts[degree:]
        on_curve = means.centres - _covariance(means) @ higher.T @ (higher @ means.centres)
        curve = Polynomial.fit(self.scores.to_numpy(), on_curve, degree)
        return means.origin + curve(np.asarray(x, dtype=float))

    def _conclusions(self) -> Bullets:
        claims = {
            "linear": "of a linear trend",
            "quadratic": "of curvature (a quadratic trend)",
            REMAINDER: "of a trend of higher order",
        }
        return Bullets(
            [
                f"There is {evidence(pvalue, claims.get(str(name), f'of a {name} trend'))}."
                for name, pvalue in self.table["pvalue"].items()
            ]
        )

    def _body(self) -> Sequence[Content]:
        return [Table(self.table), self._conclusions()]

    def explain(self) -> Document:
        """The worked solution for the linear trend, followed by the table of all the trends."""
        means, w = self._marginal, self.weights["linear"].to_numpy()
        estimate, se = w @ means.centres, float(means.contrast_se_and_df(w)[0])
        levels = pd.DataFrame({"score": self.scores, "mean": means.origin + means.centres})
        return self._worked(
            [
                f"Does the mean of {quoted(means.response)} follow a line or a curve as "
                f"{quoted(means.name)} increases? For each degree, H₀ is that it adds nothing to "
                "the lower degrees."
            ],
            [
                "The differences among t means are split into t − 1 uncorrelated contrasts, called "
                "orthogonal polynomials. The linear contrast measures the slope, the quadratic "
                "contrast the curvature, and so on. Their weights w depend on the spacing of the "
                "levels and on the sample sizes.",
                Math(r"L = \sum_i w_i \bar{y}_i, \quad F = \frac{L^2}{\mathrm{SE}(L)^2}"),
            ],
            [
                "The means, and the weights of each contrast:",
                Table(levels.join(self.weights.round(12))),
                "For the linear contrast:",
                Math(
                    rf"L = {tex(estimate)}, \quad F = \frac{{({tex(estimate)})^2}}"
                    rf"{{({tex(se)})^2}} = {tex(self.table['F'].iloc[0])}"
                ),
                Table(self.table),
            ],
            [self._conclusions()],
        )


def trend(
    m: Source,
    factor: Hashable | None = None,
    *,
    scores: Sequence[float] | Mapping[Any, float] | None = None,
    at: At = None,
) -> Trend:
    """Test for linear, quadratic and higher trends across the levels of a quantitative factor.

    Use it in place of multiple comparisons when the levels are amounts, such as doses or times.
    It splits the factor's sum of squares into orthogonal polynomial contrasts, which allow for the
    levels' own spacing.

    Parameters
    ----------
    m : Model, or the result of `gls` or `glm`
        The means are the estimated marginal means that `means` gives, so they account for other
        factors, covariates, blocks and units.
    factor : str, optional
        The factor. By default, the only factor, or the only one with 3 or more numeric levels.
    scores : list or dict, optional
        A number for each level, such as the logarithm of each dose. By default, the levels
        themselves. The levels of an ordered categorical column of text are equally spaced.
    at : dict, optional
        Levels of other factors, and values of covariates, to hold fixed.

    Returns
    -------
    Trend
        With `table` (``df F pvalue df_error``), `weights`, `degree` and ``fitted(x)``.

    See Also
    --------
    contrast : Tests a contrast with your own weights.
    teachstat.plots.trend_plot : Plots the means and the fitted polynomial.

    Notes
    -----
    The tests are sequential: each degree is adjusted for the lower degrees, as in R's
    ``summary(aov(...), split=...)``. With unequal group sizes the weights therefore differ from
    those in printed tables. Degrees above 5 are tested together, in the row ``higher orders``.

    With `units`, every degree is tested against the model's pooled error, which assumes
    sphericity. If subjects have slopes of their own, fit random slopes with `Model.from_formula`.

    The limit is 2,000 levels.

    Examples
    --------
    >>> import teachstat as ts
    >>> result = ts.trend(ts.Model(ts.datasets.tooth_growth(), "len", by="dose"))
    >>> result.table["F"].round(2).to_dict()
    {'linear': 123.6, 'quadratic': 11.23}
    """
    model = model_of(m)
    model.require_groups("A trend analysis")
    chosen = _quantitative_factor(model) if factor is None else find_factor(model.design, factor)
    if len(chosen.levels) > MOST_COLUMNS:
        raise DataError(
            f"{quoted(chosen.name)} has {len(chosen.levels):,} levels, and the limit is "
            f"{MOST_COLUMNS:,}. Remove it from the factors, and use ",
            Fix("covariates", chosen.name),
            ".",
        )
    x, notes = _scores(model, chosen, scores)
    means = marginal(m, [chosen.name], at)
    means.require_standard_errors()

    contrasts = _orthogonal_polynomials(x, _covariance(means))
    table = _tests(means, contrasts)
    names = list(DEGREES[: len(contrasts)])
    weights = contrasts[: len(names)].T / np.linalg.norm(contrasts[: len(names)], axis=1)
    significant = np.flatnonzero(table["pvalue"].iloc[: len(names)] < 0.05)
    if len(x) > 2 and _varies_within_units(model, chosen):
        notes.append(
            "The trends are tested against a pooled error, which assumes sphericity. If the units "
            "have slopes of their own, the p-value of the linear trend is too small. A model with "
            "random slopes allows for that."
        )
    return Trend(
        title=f"Trend of {means.response} by {chosen.name}{means.where}",
        notes=(*means.notes, *notes),
        table=table,
        scores=pd.Series(x, means.index, name="score"),
        weights=pd.DataFrame(weights, means.index, names),
        degree=int(significant.max(initial=0)) + 1,
        _marginal=means,
        _contrasts=contrasts,
    )


def _varies_within_units(model: Model, factor: Factor) -> bool:
    return any(not is_constant(factor.codes, unit.groups) for unit in model.design.units)


def _covariance(means: MarginalMeans) -> Floats:
    return means.covariance if means.covariance.ndim == 2 else np.diag(means.covariance)


def _orthogonal_polynomials(x: Floats, covariance: Floats) -> Floats:
    """A row of weights for each degree. The contrasts are uncorrelated, with variances of 1."""
    # Columns that are orthogonal to the constant, to 1 and x, and so on. Those beyond the last
    # named degree only complete the basis.
    standardized = (x - x.mean()) / np.ptp(x)
    powers = np.vander(standardized, min(len(x), len(DEGREES) + 1), increasing=True)
    basis, triangle = np.linalg.qr(powers, mode="complete")
    basis[:, : powers.shape[1]] *= np.sign(np.diag(triangle))

    # Make each contrast uncorrelated with those of higher degree. It then tests its own degree on
    # the assumption that the higher ones are 0, which is the sequential test.
    highest_first = basis[:, :0:-1].T
    root = np.linalg.cholesky(highest_first @ covariance @ highest_first.T)
    return np.linalg.solve(root, highest_first)[::-1]


def _tests(means: MarginalMeans, contrasts: Floats) -> pd.DataFrame:
    """The F test of each named degree, and one of all the others together."""
    f = (contrasts @ (means.centres - means.centres.mean())) ** 2
    rows = {name: [position] for position, name in enumerate(DEGREES[: len(f)])}
    if len(f) > len(DEGREES):
        rows[REMAINDER] = list(range(len(DEGREES), len(f)))
    table = pd.DataFrame(index=pd.Index(list(rows), name="trend"))
    table["df"] = [len(row) for row in rows.values()]
    table["F"] = [f[row].mean() for row in rows.values()]
    if means.has_one_error:
        table.insert(1, "ss", table["F"] * table["df"] * means.model.mse)
        df_error = [float(means.model.design.df_residual)] * len(rows)
    else:
        df_error = [
            min(float(means.contrast_se_and_df(w)[1]) for w in contrasts[row])
            for row in rows.values()
        ]
    table["pvalue"] = f_sf(table["F"], table["df"], np.minimum(df_error, LARGE_DF))
    table["df_error"] = df_error
    return table


def _numeric_levels(factor: Factor) -> Floats | None:
    """The levels as distinct numbers, or None. Dates and durations are counted in days."""
    levels = pd.Series(factor.levels)
    if pd.api.types.is_datetime64_any_dtype(levels):
        levels = levels - levels.min()
    if pd.api.types.is_timedelta64_dtype(levels):
        levels = levels / pd.Timedelta(days=1)
    x = pd.to_numeric(levels, errors="coerce").to_numpy(dtype=float)
    return x if np.isfinite(x).all() and len(np.unique(x)) == len(x) else None


def _quantitative_factor(model: Model) -> Factor:
    factors = model.design.factors
    numeric = [f for f in factors if len(f.levels) > 2 and _numeric_levels(f) is not None]
    if len(factors) == 1:
        return factors[0]
    if len(numeric) == 1:
        return numeric[0]
    candidates = numeric or factors
    raise DataError(
        f"The trend could be across {listing((quoted(f.name) for f in candidates), 'or')}. To say "
        "which, use ",
        Fix("factor", candidates[0].name),
        ", for example.",
    )


def _scores(model: Model, factor: Factor, given: Any) -> tuple[Floats, list[str]]:
    """The number for each level, and any note on where the numbers come from."""
    if given is not None:
        return _checked_scores(factor, given), []
    numeric = _numeric_levels(factor)
    if numeric is not None:
        return numeric, []
    levels = listing(map(quoted, factor.levels))
    column = model.data.get(factor.name)
    if column is not None and isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        note = f"The levels {levels} are taken to be equally spaced, in that order."
        return np.arange(1.0, len(factor.levels) + 1), [note]
    raise DataError(
        f"A trend needs a number for each level of {quoted(factor.name)}, but its levels are "
        f"{levels}. If they stand for amounts, use ",
        Fix("scores"),
        " with a dict from level to number. If they have no order, use ts.pairwise.",
    )


def _checked_scores(factor: Factor, given: Any) -> Floats:
    if isinstance(given, Mapping | pd.Series):
        by_position = {factor.groups.position(level): score for level, score in given.items()}
        given = [by_position[position] for position in sorted(by_position)]
    x = np.array([finite("Each score", score) for score in np.atleast_1d(given).tolist()])
    if not len(x) == len(np.unique(x)) == len(factor.levels):
        raise DataError(
            f"scores needs a different number for each of the {len(factor.levels)} levels of "
            f"{quoted(factor.name)}: {listing(map(quoted, factor.levels), most=12)}."
        )
    return x
