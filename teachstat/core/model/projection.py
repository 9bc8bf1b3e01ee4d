"""Least squares whose work grows with the rows, and never with rows × groups.

The grouping with the most levels is absorbed: its means are subtracted. The other factors are
fitted to the cell means of what is left, and the covariates last.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, read_only
from teachstat.core.errors import DataError
from teachstat.core.model.groups import Groups

DEPENDENT = 1e-9  # a column that keeps less than this share of its length adds nothing new


class Projection:
    """Least squares on an intercept and some terms. Get one from `Design.projection`.

    Parameters
    ----------
    absorbed : Groups
        Groups that each have a mean of their own.
    cells : Groups
        A division of those groups, within which the factors' columns are constant.
    cell_matrix : array or None
        The other factors' columns, with a row for each cell.
    slopes : pairs of an array and a str
        Each covariate's column, and the error to raise if it adds nothing; "" to pass it over.

    Attributes
    ----------
    rank : int
        The number of free parameters.
    cell_basis : array
        Orthonormal columns for what the other factors add to the absorbed groups, with a row for
        each cell weighted by the root of its size.
    directions : list of arrays
        For each covariate, the unit vector of what the earlier terms leave of it.
    """

    def __init__(
        self,
        absorbed: Groups,
        cells: Groups,
        cell_matrix: Floats | None = None,
        slopes: Iterable[tuple[Floats, str]] = (),
    ) -> None:
        self.absorbed, self.cells = absorbed, cells
        self._weights = np.sqrt(cells.sizes)
        self.cell_basis: Floats = np.empty((len(cells), 0))
        if cell_matrix is not None:
            owners = Groups(absorbed.labels, absorbed.codes[cells.first_rows])
            means = owners.sums(cell_matrix.T * cells.sizes) / absorbed.sizes
            rest = (cell_matrix.T - owners.spread(means)) * self._weights
            basis, lengths, _ = np.linalg.svd(rest.T, full_matrices=False)
            self.cell_basis = basis[:, lengths > DEPENDENT * np.linalg.norm(self._weights)]
        self.directions: list[Floats] = []
        self.magnification = 0.0  # how far the covariates' own rounding can move a residual
        for values, complaint in slopes:
            centered = values - values.mean()
            rest = self.residuals(self.residuals(centered))  # twice keeps it orthogonal
            length = float(np.linalg.norm(rest))
            if length > DEPENDENT * np.linalg.norm(centered) + 4e-16 * np.linalg.norm(values):
                self.directions.append(rest / length)
                self.magnification += float(np.linalg.norm(values)) / length
            elif complaint:
                raise DataError(complaint)
        self.rank = len(absorbed) + self.cell_basis.shape[1] + len(self.directions)

    def residuals(self, values: np.ndarray) -> Floats:
        """What the terms leave unexplained, along the last axis."""
        rest = self.absorbed.deviations(values)
        if self.cell_basis.size:
            fitted = self.cells.means(rest) * self._weights @ self.cell_basis @ self.cell_basis.T
            rest -= self.cells.spread(fitted / self._weights)
        for direction in self.directions:
            rest -= (rest @ direction)[..., None] * direction
        return rest

    def residuals_of_row(self, row: int) -> Floats:
        """The residuals of a response that is 1 in this row and 0 elsewhere."""
        codes, cells = self.absorbed.codes, self.cells.codes
        rest = (codes == codes[row]) / -self.absorbed.sizes[codes[row]]
        rest[row] += 1
        if self.cell_basis.size:
            own = self.cell_basis[cells[row]] / self._weights[cells[row]]
            rest -= (self.cell_basis @ own / self._weights)[cells]
        for direction in self.directions:
            rest -= direction[row] * direction
        return rest

    def rounding(self, values: Floats) -> float:
        """How far the arithmetic of the fit alone could move a residual of these values."""
        return float(EPSILON * np.ptp(values) * (32 + self.magnification))

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix."""
        leverage = self.absorbed.spread(1 / self.absorbed.sizes)
        leverage += self.cells.spread((self.cell_basis**2).sum(axis=1) / self.cells.sizes)
        return read_only(leverage + sum(direction**2 for direction in self.directions))

    def further_basis(self) -> Floats:
        """Orthonormal columns, a row for each row, for all but the absorbed groups."""
        rows = (self.cell_basis / self._weights[:, None])[self.cells.codes]
        return np.column_stack([rows, *self.directions])

    def basis(self) -> Floats:
        """Orthonormal columns that span the model: rows × `rank`, so mind its size."""
        means = np.diag(self.absorbed.sizes**-0.5)[self.absorbed.codes]
        return np.column_stack([means, self.further_basis()])
