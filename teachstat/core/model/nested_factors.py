"""The columns of a term whose factors are nested in others, such as ``a:b`` in ``a/b``."""

import math
from collections.abc import Hashable, Mapping
from functools import cached_property, reduce
from itertools import product

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model.factors import Factor
from teachstat.core.model.terms import Term, cells_of, is_constant


def contrast_matrix(levels: int, reference: int, sum_to_zero: bool) -> Floats:
    """A row for each level, and a column for each level except the reference."""
    contrasts = np.delete(np.eye(levels), reference, axis=1)
    if sum_to_zero:
        contrasts[reference] = -1
    return contrasts


class NestedContrasts:
    """Within each cell of the outer factors, contrasts of the inner levels that occur there.

    So the inner labels may restart in each outer cell or be unique, and their number may vary.
    With no inner factor, as in ``y ~ a + a:x``, each outer cell has one column of ones.

    Parameters
    ----------
    term : Term
    named : mapping of Factor
    sum_to_zero : bool
        If True, each first level is coded −1 in every column. Otherwise it is coded 0.
    """

    def __init__(self, term: Term, named: Mapping[Hashable, Factor], sum_to_zero: bool) -> None:
        self.outer = [named[name] for name in term.nested_in]
        self.inner = [named[name] for name in term.factors if name not in term.nested_in]
        self._sum_to_zero = sum_to_zero
        n, factors = len(self.outer[0].codes), [*self.outer, *self.inner]
        self._cells = cells_of(n, factors)
        self._codes = {f.name: f.codes[self._cells.first_rows] for f in factors}
        self._outer_of_cell = cells_of(n, self.outer).codes[self._cells.first_rows]
        # The cells are sorted by their outer levels, so each outer cell is a run of them.
        starts = np.flatnonzero(np.diff(self._outer_of_cell)) + 1
        self._runs = np.split(np.arange(len(self._cells)), starts)

    def _inner_levels(self, run: Ints) -> list[Ints]:
        return [np.unique(self._codes[factor.name][run]) for factor in self.inner]

    @cached_property
    def width(self) -> int:
        """The number of columns."""
        sizes = (map(len, self._inner_levels(run)) for run in self._runs)
        return sum(math.prod(size - 1 for size in run) for run in sizes)

    @cached_property
    def _matrix(self) -> Floats:
        """The columns, with a row for each cell."""
        matrix, start = np.zeros((len(self._cells), self.width)), 0
        for run in self._runs:
            parts: list[Floats] = [np.ones((len(run), 1))]
            for factor, levels in zip(self.inner, self._inner_levels(run), strict=True):
                contrasts = contrast_matrix(len(levels), 0, self._sum_to_zero)
                parts.append(contrasts[levels.searchsorted(self._codes[factor.name][run])])
            columns = reduce(row_products, parts)
            matrix[run, start : start + columns.shape[1]] = columns
            start += columns.shape[1]
        return matrix

    def names(self) -> list[str]:
        """Each column's name, such as ``school[2]:teacher[5]``."""
        names = []
        for run in self._runs:
            parts = [[_level_name(f, self._codes[f.name][run[0]])] for f in self.outer]
            for factor, levels in zip(self.inner, self._inner_levels(run), strict=True):
                parts.append([_level_name(factor, code) for code in levels[1:]])
            names += [":".join(combination) for combination in product(*parts)]
        return names

    def at_rows(self, rows: Ints) -> Floats:
        """The columns at some rows of the data."""
        return self._matrix[self._cells.codes[rows]]

    def at(self, settings: Mapping[Hashable, np.ndarray], count: int) -> Floats:
        """The columns at these levels, averaged over the others. NaN if no such cell occurs."""
        cell_keys, keys = np.zeros(len(self._cells), dtype=int), np.zeros(count, dtype=int)
        for factor in (*self.outer, *self.inner):
            if factor.name in settings:
                cell_keys = cell_keys * len(factor.levels) + self._codes[factor.name]
                keys = keys * len(factor.levels) + settings[factor.name]
        # Each outer cell has the same total weight, however many inner levels it holds.
        weights = 1 / np.bincount(self._outer_of_cell)[self._outer_of_cell]
        wanted, positions = np.unique(keys, return_inverse=True)
        shares = (wanted[:, None] == cell_keys) * weights
        with np.errstate(invalid="ignore"):
            return (shares @ self._matrix / shares.sum(axis=1, keepdims=True))[positions]

    def implied(self, settings: Mapping[Hashable, np.ndarray]) -> dict[Hashable, Ints]:
        """The outer levels that follow from the inner levels among these settings."""
        implied = {}
        for inner, outer in product(self.inner, self.outer):
            if inner.name not in settings or outer.name in settings:
                continue
            if is_constant(outer.codes, inner.groups):
                implied[outer.name] = outer.codes[inner.groups.first_rows][settings[inner.name]]
            elif not self._is_complete(inner, outer):
                names = [factor.name for factor in (*self.outer, inner)]
                raise DataError(
                    f"{quoted(inner.name)} is nested in {listing(map(quoted, names[:-1]))}, so its "
                    "levels have no means of their own. Use ",
                    Fix("factor", names),
                    ".",
                )
        return implied

    @staticmethod
    def _is_complete(inner: Factor, outer: Factor) -> bool:
        cells = cells_of(len(inner.codes), [outer, inner])
        return len(cells) == len(outer.levels) * len(inner.levels)


def row_products(first: Floats, second: Floats) -> Floats:
    """Every product of a column of `first` and a column of `second`: an interaction's columns."""
    return (first[:, :, None] * second[:, None, :]).reshape(max(len(first), len(second)), -1)


def _level_name(factor: Factor, code: int) -> str:
    return f"{factor.name}[{label(factor.levels[code])}]"
