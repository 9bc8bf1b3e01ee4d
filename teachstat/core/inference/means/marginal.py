"""Estimated marginal means and their covariance, which `means`, `contrast` and `pairwise` share."""

import math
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
from teachstat.core.inference.coding import Coding, find_factor
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.linear.fit import (
    FittedResult,
    LinearFit,
    satterthwaite_df,
    variance_derivative,
)
from teachstat.core.inference.linear.fitting import MixedFit, linear_fit
from teachstat.core.inference.means.link_scale import LinkScale
from teachstat.core.model import Model, Names, Sample, as_model
from teachstat.core.model.back_transformation import BackTransformation
from teachstat.core.model.design import MOST_COLUMNS, Design, cells_of
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups

Source = TypeAliasType("Source", Sample | FittedResult | Estimates)
At = TypeAliasType("At", Mapping[Any, Any] | None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Selection:
    """The levels or cells that the arguments `factor` and `at` ask for.

    Attributes
    ----------
    factors : tuple of Factor
    groups : Groups
        The levels or cells of `factors`.
    chosen : array of bool
        Which observations are at the levels that were held fixed.
    levels, values : dict
        The positions of those levels, and the values of the covariates that were held fixed.
    where : str
        What was held fixed, for a title: ``" at dose = 0.5"``, or empty.
    """

    model: Model
    factors: tuple[Factor, ...]
    groups: Groups
    chosen: np.ndarray
    levels: dict[Hashable, int]
    values: dict[Hashable, float]
    where: str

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


@dataclass(frozen=True, kw_only=True, eq=False)
class MarginalMeans(Selection):
    """The estimated marginal mean of each level, or cell, of some factors.

    Attributes
    ----------
    centres : array
        The means minus `origin`. Those of a generalized linear model are on its link scale.
    covariance : array
        The covariance matrix of the means, or only its diagonal if they are independent.
    covariance_derivatives : arrays
        As in `LinearFit`, each with the shape of `covariance`. There are none if the covariance
        is treated as known, and the degrees of freedom are then infinite.
    is_plain : bool
        Whether each mean is the arithmetic mean of one cell, with the variance MSE/n.
    has_one_error : bool
        Whether every variance is a multiple of the MSE.
    glm : Estimates or None
        The generalized linear model that the means come from, if any.
    """

    centres: Floats
    covariance: Floats
    covariance_derivatives: Sequence[Floats]
    is_plain: bool
    has_one_error: bool
    glm: Estimates | None
    notes: tuple[str, ...]

    @property
    def link_scale(self) -> LinkScale | None:
        """The scale of the means, if they come from a GLM whose link is not the identity."""
        return LinkScale(self.glm) if self.glm and self.glm.link != "identity" else None

    @property
    def origin(self) -> float:
        """The constant to add to `centres`."""
        return 0.0 if self.link_scale else self.model.response.origin

    @property
    def scale(self) -> BackTransformation | LinkScale | None:
        """The back-transformation of `centres`, if they are not on the scale of the data."""
        return self.link_scale or self.model.response.scale

    @property
    def response(self) -> str:
        """The name of the response, with the link of a GLM."""
        return (
            f"{self.model.name} ({self.glm.link} scale)"
            if self.glm and self.link_scale
            else self.model.name
        )

    def variance_source(self) -> str:
        """The end of a sentence on where a variance comes from, if not from the MSE alone."""
        if self.glm:
            return "comes from the covariance matrix of the model's coefficients."
        return "accounts for the correlation between observations."

    def require_standard_errors(self, used: np.ndarray | slice = slice(None)) -> None:
        """Raise DataError if one of these means of a GLM is on the boundary."""
        if self.glm is None:
            return
        missing = np.arange(len(self.groups))[used][np.isnan(np.diag(self.covariance))[used]]
        if len(missing):
            raise DataError(
                f"The estimate for {listing(quoted(self.groups.labels[i]) for i in missing)} has "
                "no standard error, because a fitted mean is on the boundary (all counts are 0, or "
                "all trials have the same outcome). Wald tests do not apply. For the "
                "likelihood-ratio test of two groups, use fit.contrast(a, b)."
            )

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
        length, used = np.linalg.norm(weights), np.flatnonzero(weights)
        u = weights[used] / length
        se, df = self._se_and_df(
            lambda c: u**2 @ c[used] if c.ndim == 1 else u @ c[np.ix_(used, used)] @ u
        )
        return se * length, df

    def _se_and_df(self, variance_from: Callable[[Floats], Any]) -> tuple[Floats, Floats]:
        """`variance_from` is linear in the covariance, so it also converts the derivatives."""
        variance = variance_from(self.covariance)
        model, least = self.model, 1e11 * self.model.n * np.min(variance)
        # The total variance is compared first, because the MSE is slow with many crossed effects.
        if model.units and least <= model.centered.var() and least <= model.mse:
            raise DataError(
                "The unit means do not vary, so these estimates have a standard error of 0. If the "
                "values were centred or ranked within each unit, use the raw values."
            )
        if not self.covariance_derivatives:
            return np.sqrt(variance), np.full(np.shape(variance), math.inf)
        derivatives = [variance_from(derivative) for derivative in self.covariance_derivatives]
        return np.sqrt(variance), satterthwaite_df(variance, derivatives)


class _Estimates(NamedTuple):
    means: Floats
    covariance: Floats
    covariance_derivatives: list[Floats]
    notes: tuple[str, ...] = ()


def model_of(m: Source) -> Model:
    """The model of a sample or of a fitted result."""
    return m.model if isinstance(m, FittedResult | Estimates) else as_model(m)


def select(model: Model, factor: Names = None, at: At = None) -> Selection:
    """The levels of `factor`. By default, the cells of all the factors that are not in `at`."""
    design = model.design
    levels, values = _parse_at(design, at)
    factors = _compared_factors(design, factor, levels)
    chosen = np.ones(model.n, dtype=bool)
    for name, code in levels.items():
        chosen &= design.named[name].codes == code
    return Selection(
        model=model,
        factors=factors,
        groups=design.groups if factors == design.factors else cells_of(model.n, factors),
        chosen=chosen,
        levels=levels,
        values=values,
        where=_describe_at(design, levels, values),
    )


def marginal(m: Source, factor: Names = None, at: At = None) -> MarginalMeans:
    """The means of the levels or cells that `select` gives."""
    model = model_of(m)
    design, selection = model.design, select(model, factor, at)
    result = m if isinstance(m, FittedResult | Estimates) else None
    levels, values = selection.levels, selection.values
    averaged = [f for f in design.factors if f not in selection.factors and f.name not in levels]

    # A cell-means model needs no model matrix, so it may have any number of groups.
    uses_cell_means = design.is_cell_means and result is None
    if uses_cell_means:
        if averaged or levels:
            design.require_estimable()
        estimates = _from_cell_means(model, selection.groups, selection.chosen)
    elif isinstance(result, Estimates):
        estimates = _from_glm(result, selection)
    else:
        estimates = _from_coefficients(result._fit if result else linear_fit(model), selection)

    is_plain = uses_cell_means and not averaged
    notes = [*(result or model).notes, *estimates.notes]
    if not is_plain:
        notes += [_adjustment_note(model, averaged, values), *_warnings(model, averaged, values)]
    return MarginalMeans(
        **vars(selection),
        centres=estimates.means,
        covariance=estimates.covariance,
        covariance_derivatives=estimates.covariance_derivatives,
        is_plain=is_plain,
        has_one_error=result is None and not model.units,
        glm=result if isinstance(result, Estimates) else None,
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


def _combinations(coding: Coding, selection: Selection) -> Floats:
    """The linear combination of the coefficients that gives each mean."""
    model, groups, fixed = selection.model, selection.groups, selection.levels | selection.values
    settings: dict = {factor.name: factor.codes[groups.first_rows] for factor in selection.factors}
    settings |= {name: np.full(len(groups), value) for name, value in fixed.items()}
    count = max(map(len, settings.values()), default=1)
    if count > MOST_COLUMNS:
        raise DataError(
            f"There would be {count:,} estimated marginal means, and the limit is "
            f"{MOST_COLUMNS:,}. Ask for one factor at a time: use ",
            Fix("factor", model.by[0]),
            ", for example.",
        )
    rows = coding.at(settings)
    main_effects = [(name,) for name in settings]
    confounded = [quoted(t.name) for t in model.design.confounded if t.columns in main_effects]
    if np.isnan(rows).any() and not model.blocks:
        raise DataError(
            "These means cannot be estimated, because one factor is nested in another, and some of "
            "these combinations of their levels do not occur. Choose levels that occur together."
        )
    if confounded or np.isnan(rows).any():
        raise DataError(
            f"These means cannot be estimated, because {confounded[0] if confounded else 'a term'} "
            f"is confounded with the blocks of {listing(map(quoted, model.blocks))}. Choose a "
            "factor that varies within blocks. To make the blocks a random effect, use ",
            Fix("units", model.blocks[-1]),
            " in place of blocks.",
        )
    return rows


def _from_glm(fit: Estimates, selection: Selection) -> _Estimates:
    """The means on the link scale, with their Wald covariance."""
    if not fit.converged:
        raise DataError("The fit did not converge, so it has no means. Try another link or family.")
    rows = _combinations(fit._coding, selection)
    wald = fit._wald(rows)
    means, se = wald["estimate"].to_numpy(), wald["se"].to_numpy()

    # Scaling each row to its standard error carries over the dispersion and the response's unit.
    roots = rows @ fit._solution.root_covariance
    with np.errstate(invalid="ignore", divide="ignore"):
        roots *= (se / np.linalg.norm(roots, axis=1))[:, None]
    covariance = roots @ roots.T
    derivatives = [variance_derivative(covariance, fit.df_residual)] if fit.use_t else []

    note = "The tests and intervals are Wald's"
    if fit.link == "identity":
        means = means - fit.model.response.origin
    else:
        note += f", and means are averaged and compared on the {fit.link} scale"
    notes = [f"{note}."]
    if not fit.use_t:
        notes.append("With infinite degrees of freedom, t is the standard normal z.")
    return _Estimates(means, covariance, derivatives, (" ".join(notes),))


def _from_coefficients(fit: LinearFit, selection: Selection) -> _Estimates:
    """The means of a linear model."""
    rows = _combinations(fit.coding, selection)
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
    dependent = model.design.dependent.items()
    following = [name for name, d in dependent if name not in values and values.keys() & d.sources]
    if following:
        clauses.append(f"with {listing(map(quoted, following))} computed from the values given")
    if len(values) + len(following) < len(model.covariates):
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
