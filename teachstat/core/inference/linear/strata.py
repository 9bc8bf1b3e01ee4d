"""The error strata of a mixed model: one for each random term, and one for single observations.

A term's stratum is the variation between its units, apart from that between any larger units that
contain them. Its error is what remains there after the fixed terms are fitted. In a balanced
design, the variance of every comparison follows from the strata's mean squares.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.caching import remembered
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.linear.hierarchy import Hierarchy
from teachstat.core.inference.linear.random_effects import UnitEffects
from teachstat.core.model.design import Design, is_constant
from teachstat.core.model.groups import Groups, renumbered

_TOLERANCE = 1e-11  # a smaller part of a unit vector's squared length is rounding error


class Strata:
    """The parts of a mixed model that do not depend on the response. Build it with `Strata.of`.

    Attributes
    ----------
    names : list of str
        The random terms in the formula's order, and then ``"Residuals"``. Every list and array
        with an entry for each stratum has this order.
    effects : list of UnitEffects
    hierarchy : Hierarchy
    coding : Coding
    basis : array
        Orthonormal columns that span the model matrix.
    to_beta : array
        Converts coefficients of `basis` to coefficients of the model matrix.
    information : array
        For each stratum, the part of ``basis.T @ basis`` that lies in it.
    dimensions, df : array
        Each stratum's total degrees of freedom, and those that the terms leave for its error.
    expected : array
        The expected mean squares are ``expected @ components``, if there are no random slopes.
    is_nested : bool
        Whether the random terms are intercepts in one chain of nested units.
    has_slopes : bool
    is_balanced : bool
        Whether the random terms are intercepts, each with units of one size, any crossed terms are
        crossed evenly, and least squares keeps the strata separate.
    is_exact : bool
        Whether the design is nested or balanced. Otherwise the strata overlap: they have no sums
        of squares, and their `information`, `dimensions` and `df` are approximate.
    """

    def __init__(self, design: Design) -> None:
        self.effects = [UnitEffects(term) for term in design.random]
        self.hierarchy = Hierarchy(self.effects)
        self.names = [effect.name for effect in self.effects] + ["Residuals"]
        self.coding = Coding(design, by_row=True)
        self.basis, self.to_beta = _basis(self.coding.matrix, design.fixed.rank)
        self.is_nested = design.is_nested
        self.has_slopes = any(effect.slopes for effect in self.effects)

        # The variation between a term's units is the sum of its stratum and the larger units'.
        self._contains = _containment([effect.groups for effect in self.effects])
        self._to_strata = np.linalg.inv(self._contains).round()
        self.expected = self._contains.T * [*(e.rows_per_unit for e in self.effects), 1]

        within = [effect.regression.residuals(self.basis.T) for effect in self.effects]
        products = [*(w @ w.T for w in within), np.zeros((design.fixed.rank,) * 2)]
        between = np.eye(design.fixed.rank) - np.array(products)
        ranks = np.array([*(effect.regression.rank for effect in self.effects), design.n])
        # Crossed terms share the grand mean, so it belongs to none of their strata.
        self.has_outermost_term = bool(self._contains.all(axis=0).any())
        if not self.has_outermost_term:
            between, ranks = between - self.mean_information, ranks - 1
        self.information = np.tensordot(self._to_strata, between, 1)
        self.dimensions = self._to_strata @ ranks

        self.is_balanced = self._has_orthogonal_units() and all(
            map(_is_idempotent, self.information)
        )
        self.is_exact = self.is_nested or self.is_balanced
        self._inverses, within_ranks = zip(*map(_pseudoinverse_and_rank, products), strict=True)
        if self.is_nested:
            fitted = self._to_strata @ (design.fixed.rank - np.array(within_ranks))
        else:
            fitted = np.einsum("sii->s", self.information)
        self.df = self.dimensions - fitted
        if self.is_exact:
            self.df = self.df.round().astype(int)
        self._require_replication(design)

    @staticmethod
    @remembered
    def of(design: Design) -> "Strata":
        """The design's strata."""
        # Cached because Box-Cox needs them at every λ, and 100,000 rows take about 0.2 seconds.
        return Strata(design)

    @property
    def mean_information(self) -> Floats:
        """The part of ``basis.T @ basis`` that belongs to the grand mean."""
        totals = self.basis.sum(axis=0)
        return np.outer(totals, totals) / len(self.basis)

    def _has_orthogonal_units(self) -> bool:
        units = [effect.groups for effect in self.effects]
        if self.has_slopes or any(np.ptp(groups.sizes) for groups in units):
            return False
        for i, j in combinations(range(len(units)), 2):
            # Two terms must be evenly crossed inside the smallest units that contain both.
            shared = np.flatnonzero(self._contains[i] & self._contains[j])
            outer_count = max((len(units[k]) for k in shared), default=1)
            _, cells = renumbered(units[i].codes * len(units[j]) + units[j].codes)
            sizes = np.bincount(cells)
            if np.ptp(sizes) or len(sizes) * outer_count != len(units[i]) * len(units[j]):
                return False
        return True

    def _require_replication(self, design: Design) -> None:
        for effect, df in zip(self.effects, self.df, strict=False):
            means = effect.groups.sums(self.basis.T) / np.sqrt(effect.groups.sizes)
            is_fixed = np.sum(means**2) > len(effect.groups) - 1e-8
            if is_fixed or (self.is_exact and df <= 0):
                raise _no_replication_error(design, effect.name, effect.groups)

    def sums_of_squares(self, values: Floats) -> Floats:
        """The error sum of squares of each stratum. Several responses give a row each."""
        values = values - values.mean(axis=-1, keepdims=True)
        residuals = values - values @ self.basis @ self.basis.T
        if self.is_nested:
            errors = self._nested_errors(values, residuals)
        else:
            means = [e.groups.per_row(e.groups.means(residuals)) for e in self.effects]
            errors = np.tensordot(self._to_strata, [*means, residuals], 1)
        return np.vecdot(errors, errors).T

    def _nested_errors(self, values: Floats, residuals: Floats) -> Floats:
        """The change in the residuals as each level's units are given their own means, in turn."""
        order = self.outermost_first
        steps = [residuals]
        for i in order[:-1]:
            units = self.effects[i].groups
            within = units.deviations(values)
            fitted = units.deviations(within @ self.basis @ self._inverses[i] @ self.basis.T)
            steps.append(within - fitted)
        changes = np.array([outer - inner for outer, inner in pairwise([*steps, np.zeros(1)])])
        return changes[np.argsort(order)]

    @property
    def outermost_first(self) -> np.ndarray:
        """The positions of the strata, from the largest units to single observations."""
        return np.argsort(self._contains.sum(axis=1), kind="stable")

    @property
    def to_components(self) -> Floats:
        """The inverse of `expected`: each variance component as a combination of mean squares."""
        return self._to_strata.T / np.diag(self.expected)[:, None]

    def components(self, ss: Floats, df: Floats) -> Floats | None:
        """The variance components of a balanced design, from its mean squares ``ss / df``.

        In a nested design, a stratum is pooled with the next if its mean square is the smaller.
        That maximises the likelihood with no negative component. A crossed design has no such
        rule, so a negative component gives None.
        """
        mean_squares = ss / df
        components = self.to_components @ mean_squares
        if (components >= 0).all():
            return components
        if not self.is_nested:
            return None
        from scipy.optimize import isotonic_regression

        order = self.outermost_first
        pooled = isotonic_regression(mean_squares[order], weights=df[order], increasing=False).x
        return -np.diff([*pooled, 0])[np.argsort(order)] / np.diag(self.expected)


def _containment(units: Sequence[Groups]) -> np.ndarray:
    """Entry (i, j) says that each unit of stratum i lies inside one unit of stratum j."""
    contains = np.zeros((len(units) + 1, len(units) + 1), dtype=bool)
    for i, inner in enumerate(units):
        contains[i, :-1] = [is_constant(outer.codes, inner) for outer in units]
    contains[-1] = True
    return contains


def _basis(matrix: Floats, rank: int) -> tuple[Floats, Floats]:
    """The attributes `basis` and `to_beta` of `Strata`."""
    # The SVD also handles a matrix with redundant columns, as after an empty cell.
    left, singular_values, right = np.linalg.svd(matrix, full_matrices=False)
    return left[:, :rank], right[:rank].T / singular_values[:rank]


def _pseudoinverse_and_rank(products: Floats) -> tuple[Floats, int]:
    eigenvalues, eigenvectors = np.linalg.eigh(products)
    is_positive = eigenvalues > _TOLERANCE
    root = eigenvectors[:, is_positive] / np.sqrt(eigenvalues[is_positive])
    return root @ root.T, root.shape[1]


def _is_idempotent(matrix: Floats) -> bool:
    return bool(abs(matrix @ matrix - matrix).max() < 1e-9)


def _no_replication_error(design: Design, name: str, units: Groups) -> DataError:
    terms = listing(map(quoted, design.fixed_within(units))) or "the terms"
    return DataError(
        f"There is only one unit of {quoted(name)} for each group of {terms}, so differences "
        "between groups are confounded with differences between units. Several observations on "
        "one unit are subsamples, not replicates. A test needs at least 2 units in some group. "
        "Check that the right column names the units, or describe the data without a test."
    )
