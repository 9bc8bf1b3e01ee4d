"""The error strata of a design with units, from the outermost units down to single observations.

The error of a stratum is the variation that remains in it after the terms are fitted. In a
balanced design, the variance of every comparison follows from the strata's mean squares.
"""

from itertools import pairwise

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.caching import remembered
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.coding import Coding
from teachstat.core.model.design import Design
from teachstat.core.model.groups import Groups

_TOLERANCE = 1e-11  # a smaller part of a unit vector's squared length is rounding error


class Strata:
    """The parts of a mixed model that do not depend on the response. Build it with `Strata.of`.

    Attributes
    ----------
    names : list of str
        The levels of units, outermost first, and then ``"Residuals"``.
    units : list of Groups
    coding : Coding
    basis : array
        Orthonormal columns that span the model matrix.
    to_beta : array
        Converts coefficients of `basis` to coefficients of the model matrix.
    within_ss : array
        The sum of squares of each column of `basis` within the innermost units.
    information : list of arrays
        For each stratum, the part of ``basis.T @ basis`` that lies in it.
    dimensions, df : array
        Each stratum's total degrees of freedom, and those that the terms leave for its error.
    is_balanced : bool
        Whether the units at each level have one size, and least squares keeps the strata separate.
    """

    def __init__(self, design: Design) -> None:
        self.coding = Coding(design, by_row=True)
        self.names = [str(level.name) for level in design.units] + ["Residuals"]
        self.units = [level.groups for level in design.units]
        rank = design.fixed.rank
        self.basis, self.to_beta, self.within_ss = _basis(self.coding.matrix, rank, self.units[-1])

        # The basis's cross-products overall and within each level. Strata are their differences.
        products = [np.eye(rank)]
        for units in self.units:
            deviations = units.deviations(self.basis.T)
            products.append(deviations @ deviations.T)
        self.information = [*(outer - inner for outer, inner in pairwise(products)), products[-1]]
        self._inverses, ranks = zip(*map(_pseudoinverse_and_rank, products), strict=True)

        self.dimensions = np.diff([0, *map(len, self.units), design.n])
        self.df = self.dimensions + np.diff([*ranks, 0])
        for name, units, df in zip(self.names, self.units, self.df, strict=False):
            if df <= 0:
                raise _no_replication_error(design, name, units)

        has_equal_sizes = all(np.ptp(units.sizes) == 0 for units in self.units)
        self.is_balanced = has_equal_sizes and all(map(_is_idempotent, self.information))

    @staticmethod
    @remembered
    def of(design: Design) -> "Strata":
        """The design's strata."""
        # Cached because Box-Cox needs them at every λ, and 100,000 rows take about 0.2 seconds.
        return Strata(design)

    def sums_of_squares(self, values: Floats) -> Floats:
        """The error sum of squares of each stratum. Several responses give a row each.

        It is the reduction in the residual sum of squares when each of the stratum's units is
        given its own mean.
        """
        values = values - values.mean(axis=-1, keepdims=True)
        residuals = [values - values @ self.basis @ self.basis.T]
        for units, inverse in zip(self.units, self._inverses[1:], strict=True):
            within = units.deviations(values)
            fitted = units.deviations(within @ self.basis @ inverse @ self.basis.T)
            residuals.append(within - fitted)
        changes = np.array([outer - inner for outer, inner in pairwise([*residuals, 0.0])])
        return np.vecdot(changes, changes).T

    def components(self, mean_squares: Floats) -> Floats:
        """The variance components of a balanced design: (MS − next MS)/observations per unit."""
        rows_per_unit = [units.sizes[0] for units in self.units] + [1]
        return -np.diff([*mean_squares, 0]) / rows_per_unit


def pooled_mean_squares(ss: Floats, df: Floats) -> Floats:
    """The strata's mean squares, pooled where necessary so that no variance component is negative.

    A stratum is pooled with the next if its mean square is the smaller. This maximises the
    likelihood under that constraint.
    """
    mean_squares = ss / df
    if (mean_squares[1:] <= mean_squares[:-1]).all():
        return mean_squares
    from scipy.optimize import isotonic_regression

    return isotonic_regression(mean_squares, weights=df, increasing=False).x


def _basis(matrix: Floats, rank: int, innermost: Groups) -> tuple[Floats, Floats, Floats]:
    """The attributes `basis`, `to_beta` and `within_ss` of `Strata`."""
    # The SVD also handles a matrix with redundant columns, as after an empty cell.
    left, singular_values, right = np.linalg.svd(matrix, full_matrices=False)
    basis, to_beta = left[:, :rank], right[:rank].T / singular_values[:rank]

    # Rotate the basis so that its cross-products within units are diagonal.
    deviations = innermost.deviations(basis.T)
    within_ss, rotation = np.linalg.eigh(deviations @ deviations.T)
    within_ss[within_ss < _TOLERANCE] = 0
    return basis @ rotation, to_beta @ rotation, within_ss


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
