"""Estimated marginal means and their covariance, which `means`, `contrast` and `pairwise` share."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from typing_extensions import TypeAliasType

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display import Message
from teachstat.core.display.wording import label, listing, number, quoted
from teachstat.core.errors import DataError, did_you_mean, finite
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import find_factor
from teachstat.core.inference.linear.fit import (
    FittedResult,
    LinearFit,
    satterthwaite_df,
    variance_derivative,
)
from teachstat.core.inference.linear.fitting import MixedFit, linear_fit
from teachstat.core.model import Model, Names, Sample, as_model
from teachstat.core.model.design import MOST_COLUMNS, Design, cells_of
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups

Source = TypeAliasType("Source", Sample | FittedResult)
At = TypeAliasType("At", Mapping[Any, Any] | None)


@dataclass(frozen=True, kw_only=True, eq=False)
class MarginalMeans:
    """The estimated marginal mean of each level, or cell, of some factors.

    Attributes
    ----------
    factors : tuple of Factor
    groups : Groups
        The levels or cells of `factors`.
    chosen : array of bool
        Which observations are at the levels that were held fixed.
    centres : array
        The means of the centred response. Add ``model.response.origin`` for the actual means.
    covariance : array
        The covariance matrix of the means, or only its diagonal if they are independent.
    covariance_derivatives : arrays
        As in `LinearFit`, each with the shape of `covariance`.
    is_plain : bool
        Whether each mean is the arithmetic mean of one cell, with the variance MSE/n.
    has_one_error : bool
        Whether every variance is a multiple of the MSE.
    where : str
        What was held fixed, for a title: ``" at dose = 0.5"``, or empty.
    """

    model: Model
    factors: tuple[Factor, ...]
    groups: Groups
    chosen: np.ndarray
    centres: Floats
    covariance: Floats
    covariance_derivatives: Sequence[Floats]
    is_plain: bool
    has_one_error: bool
    where: str
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        """The names of the factors, such as ``supp × dose``."""
        return " × ".join(str(factor.name) for factor in self.factors) or "group"

    @property
    def sizes(self) -> Ints:
        """The number of observations for each mean."""
        return np.bincount(self.groups.codes[self.chosen], minlength=len(self.groups))

    @property
    def index(self) -> pd.Index:
        """The row labels for a table of the means."""
        if len(self.factors) > 1:
            names = [factor.name for factor in self.factors]
            return pd.MultiIndex.from_tuples(self.groups.labels, names=names)
        name = self.factors[0].name if self.factors else "group"
        return pd.Index(self.groups.labels, name=name, tupleize_cols=False)

    def se_and_df(self) -> tuple[Floats, Floats]:
        """The standard error and degrees of freedom of each mean."""
        return self._se_and_df(lambda c: c if c.ndim == 1 else np.diag(c))

    def difference_se_and_df(self, i: Ints, j: Ints) -> tuple[Floats, Floats]:
        """The standard error and degrees of freedom of each difference, mean i minus mean j."""
        return self._se_and_df(
            lambda c: c[i] + c[j] if c.ndim == 1 else c[i, i] + c[j, j] - 2 * c[i, j]
        )

    def contrast_se_and_df(self, weights: Floats) -> tuple[Floats, Floats]:
        """The standard error and degrees of freedom of a weighted sum of the means."""
        length = np.linalg.norm(weights)
        u = weights / length
        se, df = self._se_and_df(lambda c: u**2 @ c if c.ndim == 1 else u @ c @ u)
        return se * length, df

    def _se_and_df(self, variance_from: Callable[[Floats], Any]) -> tuple[Floats, Floats]:
        """`variance_from` is linear in the covariance, so it also converts the derivatives."""
        variance = variance_from(self.covariance)
        if self.model.units and np.any(variance <= 1e-11 * self.model.mse / self.model.n):
            raise DataError(
                "The unit means do not vary, so these estimates have a standard error of 0. If the "
                "values were centred or ranked within each unit, use the raw values."
            )
        derivatives = [variance_from(derivative) for derivative in self.covariance_derivatives]
        return np.sqrt(variance), satterthwaite_df(variance, derivatives)


class _Estimates(NamedTuple):
    means: Floats
    covariance: Floats
    covariance_derivatives: list[Floats]
    notes: tuple[str, ...] = ()


def model_of(m: Source) -> Model:
    """The model of a sample or of a fitted result."""
    return m.model if isinstance(m, FittedResult) else as_model(m)


def marginal(m: Source, factor: Names = None, at: At = None) -> MarginalMeans:
    """The means of the levels of `factor`. By default, of the cells of all factors not in `at`."""
    model = model_of(m)
    design = model.design
    result = m if isinstance(m, FittedResult) else None
    levels, values = _parse_at(design, at)
    factors = _compared_factors(design, factor, levels)
    averaged = [f for f in design.factors if f not in factors and f.name not in levels]
    groups = design.groups if factors == design.factors else cells_of(model.n, factors)
    chosen = np.ones(model.n, dtype=bool)
    for name, code in levels.items():
        chosen &= design.named[name].codes == code

    # A cell-means model needs no model matrix, so it may have any number of groups.
    uses_cell_means = design.is_cell_means and result is None
    if uses_cell_means:
        if averaged or levels:
            design.require_estimable()
        estimates = _from_cell_means(model, groups, chosen)
    else:
        fit = linear_fit(model) if result is None else result._fit
        estimates = _from_coefficients(fit, model, _settings(factors, groups, levels | values))

    is_plain = uses_cell_means and not averaged
    notes = [*(result or model).notes, *estimates.notes]
    if not is_plain:
        notes += [_adjustment_note(model, averaged, values), *_warnings(model, averaged, values)]
    return MarginalMeans(
        model=model,
        factors=factors,
        groups=groups,
        chosen=chosen,
        centres=estimates.means,
        covariance=estimates.covariance,
        covariance_derivatives=estimates.covariance_derivatives,
        is_plain=is_plain,
        has_one_error=result is None and not model.units,
        where=_describe_at(design, levels, values),
        notes=tuple(notes),
    )


def _from_cell_means(model: Model, groups: Groups, chosen: np.ndarray) -> _Estimates:
    """Unweighted averages of cell means. They are independent, so only variances are needed."""
    cells = model.groups
    is_used = chosen[cells.first_rows]
    group_of_cell = groups.codes[cells.first_rows][is_used]
    counts = np.bincount(group_of_cell)
    variances = model.mse * np.bincount(group_of_cell, 1 / cells.sizes[is_used]) / counts**2
    means = np.bincount(group_of_cell, cells.means(model.centered)[is_used]) / counts
    return _Estimates(means, variances, [variance_derivative(variances, model.design.df_residual)])


def _settings(factors: Sequence[Factor], groups: Groups, fixed: Mapping[Hashable, float]) -> dict:
    """For each variable that is compared or held fixed, its setting for each mean."""
    settings = {factor.name: factor.codes[groups.first_rows] for factor in factors}
    return settings | {name: np.full(len(groups), value) for name, value in fixed.items()}


def _from_coefficients(fit: LinearFit, model: Model, settings: dict) -> _Estimates:
    """The means as linear combinations of the coefficients."""
    count = max(map(len, settings.values()), default=1)
    if count > MOST_COLUMNS:
        raise DataError(
            f"There would be {count:,} estimated marginal means, and the limit is "
            f"{MOST_COLUMNS:,}. Ask for one factor at a time: use ",
            Fix("factor", model.by[0]),
            ", for example.",
        )
    rows = fit.coding.at(settings)
    main_effects = [(name,) for name in settings]
    confounded = [quoted(t.name) for t in model.design.confounded if t.columns in main_effects]
    if confounded or np.isnan(rows).any():
        raise DataError(
            f"These means cannot be estimated, because {confounded[0] if confounded else 'a term'} "
            f"is confounded with the blocks of {listing(map(quoted, model.blocks))}. Choose a "
            "factor that varies within blocks. To make the blocks a random effect, use ",
            Fix("units", model.blocks[-1]),
            " in place of blocks.",
        )
    return _Estimates(
        rows @ fit.beta,
        rows @ fit.covariance @ rows.T,
        [rows @ derivative @ rows.T for derivative in fit.covariance_derivatives],
        fit.notes if isinstance(fit, MixedFit) else (),
    )


def _parse_at(design: Design, at: At) -> tuple[dict[Hashable, int], dict[Hashable, float]]:
    """The positions of the levels, and the values of the covariates, that `at` holds fixed."""
    if at is None:
        return {}, {}
    if not isinstance(at, Mapping):
        raise DataError(f"at must be a dict such as {{'dose': 0.5}}, not {quoted(at)}.")
    known = {str(name): name for name in (*design.named, *design.covariates)}
    levels, values = {}, {}
    for wanted, value in at.items():
        if str(wanted) not in known:
            raise DataError(
                f"at names {quoted(wanted)}, which is not in the model."
                f"{did_you_mean(wanted, known)} The model has "
                f"{listing(map(quoted, known)) or 'no factors or covariates'}."
            )
        name = known[str(wanted)]
        if name in design.named:
            levels[name] = design.named[name].groups.position(value)
        else:
            values[name] = finite(f"The value of {quoted(name)} in at", value)
    return levels, values


def _describe_at(
    design: Design, levels: Mapping[Hashable, int], values: Mapping[Hashable, float]
) -> str:
    fixed = [f"{name} = {label(design.named[name].levels[code])}" for name, code in levels.items()]
    fixed += [f"{name} = {number(value, 6)}" for name, value in values.items()]
    return f" at {listing(fixed)}" if fixed else ""


def _compared_factors(
    design: Design, wanted: Names, fixed: Mapping[Hashable, int]
) -> tuple[Factor, ...]:
    if wanted is None:
        return tuple(factor for factor in design.factors if factor.name not in fixed)
    names = wanted if isinstance(wanted, list | tuple) else [wanted]
    factors = tuple(dict.fromkeys(find_factor(design, name) for name in names))
    for factor in factors:
        if factor.name in fixed:
            raise DataError(
                f"{quoted(factor.name)} cannot be both compared and held at one level. Leave it "
                "out of at, or choose another factor."
            )
    return factors


def _adjustment_note(
    model: Model, averaged: Sequence[Factor], values: Mapping[Hashable, float]
) -> str:
    """What the means are averaged over, and which covariates are held at their means."""
    clauses = ["These are estimated marginal means from the model"]
    averaged_over = []
    if averaged:
        averaged_over.append("the other factors")
    if model.blocks:
        averaged_over.append("the blocks")
    if averaged_over:
        clauses.append(f"averaged with equal weights over {listing(averaged_over)}")
    if len(values) < len(model.covariates):
        covariates = "the other covariates" if values else "the covariates"
        clauses.append(f"with {covariates} at their means")
    return ", ".join(clauses) + "."


def _warnings(
    model: Model, averaged: Sequence[Factor], values: Mapping[Hashable, float]
) -> list[str]:
    """Notes on interactions that the means may hide, and on extrapolation."""
    covariates = model.design.covariates
    notes: list[str] = []
    if averaged and model.interaction and len(model.by) > 1:
        notes.append("If the factors interact, marginal means can hide differences between cells.")
    if model.slopes == "separate" and not values:
        covariate = model.covariates[0]
        notes.append(
            Message(
                f"With separate slopes, the differences depend on {quoted(covariate)}. To compare "
                "the groups at another value, use ",
                Fix("at", {covariate: float(number(covariates[covariate].max()))}),
                ", for example.",
            )
        )
    for name, value in values.items():
        low, high = covariates[name].min(), covariates[name].max()
        if not low <= value <= high:
            notes.append(
                f"{name} = {number(value)} is outside the range of the data, {number(low)} to "
                f"{number(high)}. These means are extrapolations."
            )
    return notes
