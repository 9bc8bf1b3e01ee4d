"""The residuals on which normality and outliers are judged."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from teachstat.core.arrays import Bools, Floats, Ints, read_only
from teachstat.core.display.wording import label, plural, quoted
from teachstat.core.model import Model
from teachstat.core.model.factors import Factor
from teachstat.core.model.response import Response


@dataclass(frozen=True, eq=False)
class Pairs:
    """Units or blocks with one row at each of a factor's two levels.

    `first` and `second` are the positions of each complete pair's rows.
    """

    units: Factor
    factor: Factor
    first: Ints
    second: Ints

    @property
    def difference(self) -> str:
        """Which level is subtracted from which, as in ``before − after``."""
        return " − ".join(map(label, self.factor.levels))


@dataclass(frozen=True, eq=False)
class CheckedResiduals:
    """The result of `checked_residuals`.

    Attributes
    ----------
    model : Model
        The model whose residuals these are: the given one, or one with a row for each pair.
    positions : array of int
        For each row of `model`, its position in the given model. A pair has that of its first row.
    varies : array of bool
        For each row of `model`, whether its residual can differ from 0.
    pairs : Pairs or None
    notes : tuple of str
        The given model's notes, and which residuals these are.
    """

    model: Model
    positions: Ints
    varies: Bools
    pairs: Pairs | None
    notes: tuple[str, ...]

    @property
    def values(self) -> Floats:
        """The residuals to check. Differences have their mean subtracted."""
        return self.model.residuals[self.varies]

    @property
    def rows(self) -> Ints:
        """The position in the given model of each of the `values`."""
        return self.positions[self.varies]

    def own_positions(self, positions: Any) -> Any:
        """Convert positions in the given model to positions in `model`."""
        return self.positions.searchsorted(positions)

    @property
    def kind(self) -> Literal["values", "residuals", "differences"]:
        """What the `values` are."""
        if self.pairs:
            return "differences"
        return "residuals" if self.model.design.terms or self.model.units else "values"

    @property
    def description(self) -> str:
        """A phrase for a title, such as ``the residuals of count``."""
        if self.kind == "differences":
            return f"the paired {self.model.name.replace('difference', 'differences', 1)}"
        return self.model.name if self.kind == "values" else f"the residuals of {self.model.name}"

    @property
    def exact_fit_notes(self) -> tuple[str, ...]:
        """A note on the residuals that are left out, if there are any."""
        count = int((~self.varies).sum())
        if not count:
            return ()
        note = (
            f"The check leaves out {plural(count, 'observation')} that the model fits exactly for "
            "any data, as happens in a group of size 1. Such a residual is always 0."
        )
        return (note,)


def checked_residuals(model: Model) -> CheckedResiduals:
    """The residuals that say something about the shape of the errors' distribution.

    The two residuals of a pair are equal and opposite, so together they are always symmetric.
    Paired data are therefore checked on the differences. A residual with leverage 1 is 0 for any
    data, and would make the tails look heavy, so it is left out.

    Examples
    --------
    >>> model = Model({"y": [1, 2, 4, 9], "g": list("aaab")}, "y", by="g")
    >>> checked_residuals(model).rows.tolist()
    [0, 1, 2]
    """
    pairs = find_pairs(model) if model.design.df_residual else None
    positions: Ints
    if pairs is None:
        checked, positions, notes = model, np.arange(model.n), model.residual_notes
    else:
        checked, positions = _model_of_differences(model, pairs), pairs.first
        note = (
            f"The data are paired by {quoted(pairs.units.name)}, so the check uses the "
            f"{len(positions)} differences, {pairs.difference}."
        )
        notes = (*model.notes, note)
    varies = checked.design.full.leverage < 1 - 1e-10
    # With no degrees of freedom every leverage is 1, and the tests give their own error.
    varies |= not varies.any()
    return CheckedResiduals(checked, positions, read_only(varies), pairs, notes)


def find_pairs(model: Model) -> Pairs | None:
    """The pairs, if each innermost unit or each block has at most one row at each of two levels."""
    design = model.design
    if not design.is_nested:
        return None
    two_levels = [factor for factor in design.factors if len(factor.levels) == 2]
    for units in (*design.units[-1:], *design.blocks):
        groups = units.groups
        if groups.sizes.max() != 2:
            continue
        is_complete = groups.sizes == 2
        for factor in two_levels:
            if np.all(groups.sums(factor.codes)[is_complete] == 1):
                rows = np.lexsort((factor.codes, units.codes))
                first, second = rows[groups.per_row(is_complete)[rows]].reshape(-1, 2).T
                in_order = first.argsort()
                return Pairs(units, factor, first[in_order], second[in_order])
    return None


def _model_of_differences(model: Model, pairs: Pairs) -> Model:
    """A model of each pair's difference, with the effects that do not cancel within pairs."""
    design, first, second = model.design, pairs.first, pairs.second
    constant = set(design.fixed_within(pairs.units.groups))
    columns = design.columns([t for t in design.terms if not constant.issuperset(t.columns)])
    changes = columns[first] - columns[second]
    basis, singular_values, _ = np.linalg.svd(changes - changes.mean(axis=0), full_matrices=False)
    basis = basis[:, singular_values > 1e-9 * np.sqrt(len(first))]

    differences = model.centered[first] - model.centered[second]
    table = pd.DataFrame(basis, model.data.index[first]).assign(difference=differences)
    response = Response.of(f"difference in {model.name}", differences)
    rounding = model.response.rounding[first] + model.response.rounding[second]
    paired = Model(table, "difference", covariates=list(range(basis.shape[1])))
    return paired.with_response(replace(response, rounding=rounding + response.rounding))
