"""Least-squares means with their covariance: what `means`, `contrast` and `pairwise` start from."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from typing_extensions import TypeAliasType

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import label, listing, number, quoted
from teachstat.core.errors import DataError, did_you_mean, finite
from teachstat.core.inference.coding import find_factor
from teachstat.core.inference.linear.fit import Fitted, satterthwaite_df
from teachstat.core.inference.linear.fitting import linear_fit, mixed_fit
from teachstat.core.model import Model, Names, Sample, as_model
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import MOST_COLUMNS, Design, cells_of
from teachstat.core.model.groups import Groups

Source = TypeAliasType("Source", Sample | Fitted)
At = TypeAliasType("At", Mapping[Any, Any] | None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Marginal:
    """A mean for each level of some factors.

    Attributes
    ----------
    factors : tuple of Factor
    groups : Groups
    chosen : array of bool
        The rows at the levels that were held fixed.
    centres : array
        The means, less the response's origin.
    matrices : arrays
        Their covariance and its wobbles (see `LinearFit`): only the diagonals, if that is all.
    is_plain : bool
        Whether each is the average of its own rows, with the variance MSE/n.
    has_one_error : bool
        Whether every variance is a multiple of the MSE.
    where : str
        What was held fixed, such as ``" at dose = 0.5"``.
    """

    model: Model
    factors: tuple[Factor, ...]
    groups: Groups
    chosen: np.ndarray
    centres: Floats
    matrices: Sequence[Floats]
    is_plain: bool
    has_one_error: bool
    where: str
    notes: tuple[str, ...]

    @property
    def name(self) -> str:
        """What to call the groups."""
        return " × ".join(str(factor.name) for factor in self.factors) or "group"

    @property
    def sizes(self) -> Ints:
        """The rows behind each mean."""
        return np.bincount(self.groups.codes[self.chosen], minlength=len(self.groups))

    @property
    def index(self) -> pd.Index:
        """The groups, for a table."""
        if len(self.factors) > 1:
            names = [factor.name for factor in self.factors]
            return pd.MultiIndex.from_tuples(self.groups.labels, names=names)
        name = self.factors[0].name if self.factors else "group"
        return pd.Index(self.groups.labels, name=name, tupleize_cols=False)

    def each(self) -> tuple[Floats, Floats]:
        """Each mean's standard error and degrees of freedom."""
        return self._errors([c if c.ndim == 1 else np.diag(c) for c in self.matrices])

    def pairs(self, i: Ints, j: Ints) -> tuple[Floats, Floats]:
        """The same for the differences of the means i and j."""
        return self._errors(
            [c[i] + c[j] if c.ndim == 1 else c[i, i] + c[j, j] - 2 * c[i, j] for c in self.matrices]
        )

    def weighted(self, w: Floats) -> tuple[Floats, Floats]:
        """The same for one weighted sum of the means."""
        u = w / np.linalg.norm(w)
        se, df = self._errors([u**2 @ c if c.ndim == 1 else u @ c @ u for c in self.matrices])
        return se * np.linalg.norm(w), df

    def _errors(self, variances: Sequence[Any]) -> tuple[Floats, Floats]:
        variance, *moves = variances
        if self.model.units and np.any(variance <= 1e-11 * self.model.mse / self.model.n):
            raise DataError(
                "The units' means have no variation, so these estimates have no error to measure. "
                "Were the values centred or ranked within each unit? Use the raw values."
            )
        return np.sqrt(variance), satterthwaite_df(variance, moves)


def model_of(m: Source) -> Model:
    """The model behind a sample or a fit."""
    return m.model if isinstance(m, Fitted) else as_model(m)


def marginal(m: Source, factor: Names = None, at: At = None) -> Marginal:
    """The means of `factor`'s levels; by default, of the cells of every factor not in `at`."""
    model = model_of(m)
    design = model.design
    levels, values = _settings(design, at)
    factors = _factors(design, factor, levels)
    groups = design.groups if factors == design.factors else cells_of(model.n, factors)
    chosen = np.ones(model.n, dtype=bool)
    for name, code in levels.items():
        chosen &= design.named[name].codes == code
    averaged = [f for f in design.factors if f not in factors and f.name not in levels]
    notes = m.notes if isinstance(m, Fitted) else model.notes

    is_direct = design.is_cell_means and not isinstance(m, Fitted)
    if is_direct:
        if averaged or levels:
            design.require_estimable()
        centres, matrices = _from_cells(model, groups, chosen)
    else:
        settings = {f.name: f.codes[groups.first_rows] for f in factors}
        settings |= {name: np.full(len(groups), value) for name, value in (levels | values).items()}
        centres, matrices = _from_fit(m, model, settings)
        if model.units and not isinstance(m, Fitted):
            notes += mixed_fit(model).notes

    held = [f"{name} = {label(design.named[name].levels[code])}" for name, code in levels.items()]
    held += [f"{name} = {number(value, 6)}" for name, value in values.items()]
    is_plain = is_direct and not averaged
    return Marginal(
        model=model,
        factors=factors,
        groups=groups,
        chosen=chosen,
        centres=centres,
        matrices=matrices,
        is_plain=is_plain,
        has_one_error=not (model.units or isinstance(m, Fitted)),
        where=f" at {listing(held)}" * bool(held),
        notes=(*notes, *([] if is_plain else _how(model, averaged, values))),
    )


def _from_cells(model: Model, groups: Groups, chosen: np.ndarray) -> tuple[Floats, list[Floats]]:
    """Averages of the cell means. Different cells are independent, so no matrix is needed."""
    cells = model.groups
    used = chosen[cells.first_rows]
    owners = groups.codes[cells.first_rows][used]
    count = np.bincount(owners)
    variances = model.mse * np.bincount(owners, 1 / cells.sizes[used]) / count**2
    centres = np.bincount(owners, cells.means(model.centered)[used]) / count
    return centres, [variances, variances * math.sqrt(2 / model.design.df_residual)]


def _from_fit(m: Source, model: Model, settings: dict) -> tuple[Floats, list[Floats]]:
    fit = m._fit if isinstance(m, Fitted) else linear_fit(model)
    if (count := max(map(len, settings.values()), default=1)) > MOST_COLUMNS:
        raise DataError(
            f"There would be {count:,} fitted means, and the limit is {MOST_COLUMNS:,}. Ask for "
            f"one factor at a time, as in factor={quoted(model.by[0])}."
        )
    rows = fit.coding.at(settings)
    lost = [t.name for t in model.design.confounded if t.columns in [(name,) for name in settings]]
    if lost or np.isnan(rows).any():
        raise DataError(
            f"These means cannot be estimated, because {quoted(lost[0]) if lost else 'a term'} is "
            f"confounded with the blocks of {listing(map(quoted, model.blocks))}. Name a factor "
            "that varies within blocks, or pass the blocks as units instead."
        )
    return rows @ fit.beta, [rows @ c @ rows.T for c in (fit.covariance, *fit.wobbles)]


def _settings(design: Design, at: At) -> tuple[dict[Hashable, int], dict[Hashable, float]]:
    """The positions of the levels that `at` holds fixed, and the covariates' values."""
    if at is None:
        return {}, {}
    if not isinstance(at, Mapping):
        raise DataError(f"at must be a dict such as {{'dose': 0.5}}, not {quoted(at)}.")
    known = {str(name): name for name in (*design.named, *design.covariates)}
    levels, values = {}, {}
    for wanted, value in at.items():
        if (name := known.get(str(wanted))) is None:
            raise DataError(
                f"at names {quoted(wanted)}, which is not in the model."
                f"{did_you_mean(wanted, known)} It can hold "
                f"{listing(map(quoted, known), 'or') or 'nothing'} fixed."
            )
        if name in design.named:
            levels[name] = design.named[name].groups.position(value)
        else:
            values[name] = finite(f"The value of {quoted(name)} in at", value)
    return levels, values


def _factors(design: Design, wanted: Names, fixed: Mapping[Hashable, int]) -> tuple[Factor, ...]:
    if wanted is None:
        return tuple(factor for factor in design.factors if factor.name not in fixed)
    names = wanted if isinstance(wanted, list | tuple) else [wanted]
    factors = tuple(dict.fromkeys(find_factor(design, name) for name in names))
    if both := [factor.name for factor in factors if factor.name in fixed]:
        raise DataError(
            f"{quoted(both[0])} cannot be both compared and held at one level. Leave it out of at, "
            "or name another factor."
        )
    return factors


def _how(model: Model, averaged: Sequence[Factor], values: Mapping[Hashable, float]) -> list[str]:
    """How the means were adjusted, and what they can hide."""
    covariates = model.design.covariates
    over = ["the other factors"] * bool(averaged) + ["the blocks"] * bool(model.blocks)
    how = [f"averaged equally over {listing(over)}"] * bool(over)
    if len(values) < len(covariates):
        how.append(f"with the {'other ' * bool(values)}covariates at their means")
    notes = [", ".join(["The means are those that the model fits", *how]) + "."]
    if averaged and model.interaction and len(model.by) > 1:
        notes.append("If the factors interact, these averages can hide differences between cells.")
    if model.slopes == "separate" and not values:
        name = model.covariates[0]
        notes.append(
            f"With separate slopes, the differences change with {quoted(name)}. To take them "
            f"elsewhere, pass at={{{name!r}: {number(covariates[name].max())}}}."
        )
    return notes + [
        f"{name} = {number(value)} is outside the data, which run from "
        f"{number(covariates[name].min())} to {number(covariates[name].max())}. The line may not "
        "hold there."
        for name, value in values.items()
        if not covariates[name].min() <= value <= covariates[name].max()
    ]
