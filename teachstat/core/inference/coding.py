"""The model matrix: how a model's terms are coded as columns."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.fixes import Fix
from teachstat.core.model.design import Design, Term, cells_of
from teachstat.core.model.factors import Factor
from teachstat.core.model.nested_factors import NestedContrasts, contrast_matrix, row_products


class Coding:
    """The model matrix: an intercept, then the columns of each term.

    Without covariates, all observations in a cell have the same row, so the matrix has only one
    row for each cell. Covariates are centred and scaled, which keeps the matrix well conditioned.
    A column that is aliased with the blocks is left out.

    Parameters
    ----------
    design : Design
    references : mapping
        From a factor's name to the position of its reference level, which is 0 by default.
    sum_to_zero : bool
        If True, the reference level is coded −1 in every column (effect coding). Otherwise it is
        coded 0 (dummy coding).
    by_row : bool
        Whether each observation has its own row, even without covariates.

    Attributes
    ----------
    names : list of str
        The name of each column.
    references : dict
        The position of each factor's reference level.
    matrix : array
    rows : array of int
        Each observation's row of `matrix`.
    term_columns : dict
        The positions of each term's columns.
    """

    def __init__(
        self,
        design: Design,
        references: Mapping[Hashable, int] | None = None,
        sum_to_zero: bool = False,
        by_row: bool = False,
    ) -> None:
        self.design = design
        by_row = by_row or bool(design.covariates)
        design.require_room(design.n if by_row else len(design.cells), design.terms)
        references = dict.fromkeys(design.named, 0) | dict(references or {})
        self.references = references
        self._contrasts = {
            name: contrast_matrix(len(factor.levels), references[name], sum_to_zero)
            for name, factor in design.named.items()
        }
        self._nested = {
            term: NestedContrasts(term, design.named, sum_to_zero)
            for term in design.terms
            if term.nested_in
        }

        # Build every column, for each observation or for the first observation in each cell.
        self.rows: Ints
        used: Ints
        if by_row:
            used = self.rows = np.arange(design.n)
        else:
            used, self.rows = design.cells.first_rows, design.cells.codes
        settings = {name: factor.codes[used] for name, factor in design.named.items()}
        covariates = {name: values[used] for name, values in design.covariates.items()}
        self.matrix = self._all_columns(settings | covariates, len(used))
        names, terms = _column_names_and_terms(design, references, self._nested)

        # Drop the aliased columns, and record each column as a combination of those that remain.
        self._kept: Ints = np.arange(len(names))
        self._aliases = None
        if design.blocks and len(names) > design.fixed.rank:
            self._kept = _independent_columns(self.matrix)
            self._aliases = np.linalg.lstsq(self.matrix[:, self._kept], self.matrix)[0]
            self.matrix = self.matrix[:, self._kept]
        self.names = [names[column] for column in self._kept]
        self.term_columns = {
            term: [i for i, column in enumerate(self._kept) if terms[column] is term]
            for term in design.terms
        }

    @cached_property
    def to_original_units(self) -> Floats:
        """The matrix that undoes the centring and scaling of covariates in the coefficients."""
        conversion = np.eye(len(self.names))
        categorical = [0, *self.positions([t for t in self.design.terms if not t.is_covariate])]
        positions = {term.columns: own for term, own in self.term_columns.items()} | {(): [0]}
        settings = {name: factor.codes for name, factor in self.design.named.items()}
        for term, slopes in self.term_columns.items():
            if not term.is_covariate:
                continue
            scale = np.ptp(self.design.predictors[term.columns[-1]])
            conversion[slopes, slopes] = 1 / scale
            shift = -self.design.center(term) / scale
            intercepts = positions.get(term.factors, [])
            if len(intercepts) == len(slopes) and not self._nested:
                conversion[intercepts, slopes] = shift
            elif shift:  # find which combination of the factors' columns each slope multiplies
                factors = self._factor_columns(term, settings, self.design.n)
                if factors.shape[1] == len(slopes):
                    weights = np.linalg.lstsq(self.matrix[:, categorical], factors)[0]
                    conversion[np.ix_(categorical, slopes)] = shift * weights
        return conversion

    def _factor_columns(
        self, term: Term, settings: Mapping[Hashable, np.ndarray], count: int
    ) -> Floats:
        """The columns of a term's factors. A factor with no setting is averaged over."""
        if term in self._nested:
            return self._nested[term].at(settings, count)
        columns: Floats = np.ones((count, 1))
        for name in term.factors:
            contrasts = self._contrasts[name]
            own = contrasts[settings[name]] if name in settings else contrasts.mean(axis=0)[None]
            columns = row_products(own, columns)
        return columns

    def _predictors(self, settings: Mapping[Hashable, np.ndarray]) -> dict[Hashable, Any]:
        """The value of every covariate, with the columns that have no setting at their means."""
        design = self.design
        given = {name: settings[name] for name in design.centers if name in settings}
        if not given:
            return design.centers
        columns = design.centers | given
        for name, dependence in design.dependent.items():
            if name not in given and not given.keys().isdisjoint(dependence.sources):
                columns[name] = dependence.at(columns)
        derived = design.derive(columns) | given
        for name, values in derived.items():
            if not np.isfinite(values).all():
                raise DataError(
                    f"{quoted(name)} is undefined at this value of {listing(map(quoted, given))}. "
                    "Choose a value within the range of the data."
                )
        return columns | derived

    def _all_columns(self, settings: Mapping[Hashable, np.ndarray], count: int = 1) -> Floats:
        """Rows for these settings, with every column including the aliased ones."""
        count = max(map(len, settings.values()), default=count)
        predictors = self._predictors(settings)
        parts: list[Floats] = [np.ones((count, 1))]
        for term in self.design.terms:
            columns = self._factor_columns(term, settings, count)
            if term.is_covariate:
                name = term.columns[-1]
                centered = np.reshape(predictors[name] - self.design.center(term), (-1, 1))
                columns = columns * (centered / np.ptp(self.design.predictors[name]))
            parts.append(columns)
        return np.hstack(parts)

    def at(self, settings: Mapping[Hashable, Ints | Floats]) -> Floats:
        """The rows that give estimated marginal means at these levels and covariate values.

        Levels are given by position. Other factors are averaged with equal weights, and other
        covariates are held at their means. A derived covariate such as ``I(x^2)`` follows its
        columns unless it is given too, and so does a column that was made by hand as x². A mean
        that is not estimable has a row of NaN.
        """
        for nested in self._nested.values():
            settings = {**settings, **nested.implied(settings)}
        rows = self._all_columns(settings)
        if self._aliases is None:
            return rows
        blocks = self.design.blocks
        if len(blocks) > 1:
            # Blocks may be nested, so average only over the combinations that exist.
            present = cells_of(self.design.n, blocks).first_rows
            average = self._all_columns({b.name: b.codes[present] for b in blocks}).mean(axis=0)
            used = [term.columns[0] for term in self.design.terms if term.is_block]
            count = 1 + sum(self._contrasts[name].shape[1] for name in used)
            rows[:, :count] = average[:count]
        kept = rows[:, self._kept]
        is_estimable = abs(kept @ self._aliases - rows).max(axis=1) < 1e-8
        return np.where(is_estimable[:, None], kept, np.nan)

    @property
    def cells(self) -> Floats:
        """A row for each group."""
        first = self.design.groups.first_rows
        return self.at({factor.name: factor.codes[first] for factor in self.design.factors})

    def levels_of(self, factor: Factor) -> Floats:
        """A row for each level of a factor."""
        return self.at({factor.name: np.arange(len(factor.levels))})

    def positions(self, terms: Sequence[Term]) -> list[int]:
        """The positions of these terms' columns."""
        return [column for term in terms for column in self.term_columns[term]]

    def columns(self, terms: Sequence[Term]) -> Floats:
        """The model matrix of the intercept and these terms."""
        return self.matrix[:, [0, *self.positions(terms)]]


def _column_names_and_terms(
    design: Design, references: Mapping[Hashable, int], nested: Mapping[Term, NestedContrasts]
) -> tuple[list[str], list[Term | None]]:
    """Each column's name, such as ``site[2]``, and its term. The intercept's term is None."""
    parts = {name: [str(name)] for name in design.predictors}
    for name, factor in design.named.items():
        levels = [level for i, level in enumerate(factor.levels) if i != references[name]]
        parts[name] = [f"{name}[{label(level)}]" for level in levels]
    names = ["Intercept"]
    terms: list[Term | None] = [None]
    for term in design.terms:
        own = [nested[term].names()] if term in nested else [parts[name] for name in term.factors]
        if term.is_covariate:
            own.append(parts[term.columns[-1]])
        # As in R, the first variable of an interaction changes fastest.
        for combination in product(*reversed(own)):
            names.append(":".join(reversed(combination)))
            terms.append(term)
    return names, terms


def _independent_columns(matrix: Floats) -> Ints:
    """The columns that are not linear combinations of earlier columns, by Gram-Schmidt."""
    basis = np.zeros(matrix.shape[::-1])
    kept: list[int] = []
    for position, column in enumerate(matrix.T):
        residual, earlier = column, basis[: len(kept)]
        for _ in range(2):  # the second pass removes the rounding error of the first
            residual = residual - (earlier @ residual) @ earlier
        length = np.linalg.norm(residual)
        if length > 1e-9 * np.linalg.norm(column):
            basis[len(kept)] = residual / length
            kept.append(position)
    return np.array(kept)


def find_factor(design: Design, name: Hashable) -> Factor:
    """The factor or block called `name`."""
    for factor in design.named.values():
        if str(factor.name) == str(name):
            return factor
    names = [factor.name for factor in design.factors]
    problem = f"The model has no factor {quoted(name)}.{did_you_mean(name, names)}"
    if names:
        raise DataError(f"{problem} Its factors are {listing(map(quoted, names))}.")
    raise DataError(f"{problem} Use ", Fix("by"), " to add a factor to the model.")
