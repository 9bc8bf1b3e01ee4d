"""Least squares in time proportional to the number of rows, however many groups there are.

The grouping with the most levels is absorbed: its means are subtracted. The other factors are
fitted to the cell means of those deviations, and the covariates are fitted last.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, read_only
from teachstat.core.errors import DataError
from teachstat.core.model.groups import Groups

_COLLINEAR = 1e-9  # a column is collinear if its residual is below this fraction of its length


class Projection:
    """Least squares on an intercept and some terms. Get one from `Design.projection`.

    Parameters
    ----------
    absorbed : Groups
        Groups that each have their own mean.
    cells : Groups
        A subdivision of those groups, within which the factors' columns are constant.
    cell_matrix : array or None
        The other factors' columns, with a row for each cell.
    slopes : pairs of an array and a str
        Each covariate's column, and the error message to raise if it is collinear with the earlier
        terms. If the message is empty, a collinear column is skipped.
    own_slopes : arrays
        Covariates on which each absorbed group has its own slope. Each cell must then be one row,
        in the order of the rows.

    Attributes
    ----------
    rank : int
        The number of free parameters.
    cell_basis : array
        Orthonormal columns for what the other factors add to the absorbed groups, with a row for
        each cell weighted by the square root of its size.
    directions : list of arrays
        For each covariate, its residual from the earlier terms, scaled to length 1.
    own_directions : list of arrays
        The same for each of `own_slopes`, scaled to length 1 or 0 within each absorbed group.
    """

    def __init__(
        self,
        absorbed: Groups,
        cells: Groups,
        cell_matrix: Floats | None = None,
        slopes: Iterable[tuple[Floats, str]] = (),
        own_slopes: Iterable[Floats] = (),
    ) -> None:
        self.absorbed, self.cells = absorbed, cells
        self._weights = np.sqrt(cells.sizes)
        self.own_directions: list[Floats] = []
        own_rank = sum(self._add_own_slopes(values) for values in own_slopes)
        self.cell_basis = self._orthonormal_cell_basis(cell_matrix)
        self.directions: list[Floats] = []
        self._magnification = 0.0  # of the covariates' rounding error, in the residuals
        for values, message in slopes:
            self._add_covariate(values, message)
        self.rank = len(absorbed) + self.cell_basis.shape[1] + len(self.directions) + own_rank

    def _add_own_slopes(self, values: Floats) -> int:
        """Gram-Schmidt within every absorbed group at once. Return the number of new slopes."""
        groups = self.absorbed
        residual = self._absorb(self._absorb(values))
        lengths = np.sqrt(groups.sums(residual**2))
        noise = _COLLINEAR * np.ptp(values) + 4 * EPSILON * np.sqrt(groups.sums(values**2))
        varies = lengths > noise
        self.own_directions.append(residual / groups.per_row(np.where(varies, lengths, np.inf)))
        return int(varies.sum())

    def _absorb(self, values: np.ndarray) -> Floats:
        """Subtract each absorbed group's mean, and its own slopes."""
        residuals = self.absorbed.deviations(values)
        for direction in self.own_directions:
            residuals -= (
                self.absorbed.per_row(self.absorbed.sums(residuals * direction)) * direction
            )
        return residuals

    def _orthonormal_cell_basis(self, cell_matrix: Floats | None) -> Floats:
        """Centre the columns within the absorbed groups, and orthonormalise them by an SVD."""
        if cell_matrix is None:
            return np.empty((len(self.cells), 0))
        cells_by_group = Groups(self.absorbed.labels, self.absorbed.codes[self.cells.first_rows])
        means = cells_by_group.sums(cell_matrix.T * self.cells.sizes) / self.absorbed.sizes
        centered = (cell_matrix.T - cells_by_group.per_row(means)) * self._weights
        if self.own_directions:
            centered = self._absorb(centered)
        basis, singular_values, _ = np.linalg.svd(centered.T, full_matrices=False)
        return basis[:, singular_values > _COLLINEAR * np.linalg.norm(self._weights)]

    def _add_covariate(self, values: Floats, message_if_collinear: str) -> None:
        """One step of Gram-Schmidt. Taking residuals twice keeps the result orthogonal."""
        centered = values - values.mean()
        residual = self.residuals(self.residuals(centered))
        length = float(np.linalg.norm(residual))
        if length > _COLLINEAR * np.linalg.norm(centered) + 4e-16 * np.linalg.norm(values):
            self.directions.append(residual / length)
            self._magnification += float(np.linalg.norm(values)) / length
        elif message_if_collinear:
            raise DataError(message_if_collinear)

    def residuals(self, values: np.ndarray) -> Floats:
        """The residuals of a response, or of a stack of responses along the last axis."""
        residuals = self._absorb(values)
        if self.cell_basis.size:
            fitted = (
                self.cells.means(residuals) * self._weights @ self.cell_basis @ self.cell_basis.T
            )
            residuals -= self.cells.per_row(fitted / self._weights)
        for direction in self.directions:
            residuals -= (residuals @ direction)[..., None] * direction
        return residuals

    def residuals_of_row(self, row: int) -> Floats:
        """The residuals of a response that is 1 in this row and 0 elsewhere."""
        codes, cells = self.absorbed.codes, self.cells.codes
        residuals = (codes == codes[row]) / -self.absorbed.sizes[codes[row]]
        residuals[row] += 1
        for direction in self.own_directions:
            residuals -= (codes == codes[row]) * direction[row] * direction
        if self.cell_basis.size:
            own = self.cell_basis[cells[row]] / self._weights[cells[row]]
            residuals -= (self.cell_basis @ own / self._weights)[cells]
        for direction in self.directions:
            residuals -= direction[row] * direction
        return residuals

    def rounding(self, values: Floats) -> float:
        """A bound on the rounding error that the fit adds to a residual of these values."""
        return float(EPSILON * np.ptp(values) * (32 + self._magnification))

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix."""
        leverage = self.absorbed.per_row(1 / self.absorbed.sizes)
        leverage += self.cells.per_row((self.cell_basis**2).sum(axis=1) / self.cells.sizes)
        directions = (*self.directions, *self.own_directions)
        return read_only(leverage + sum(direction**2 for direction in directions))

    def further_basis(self) -> Floats:
        """An orthonormal basis, with n rows, for what the terms add to the absorbed groups.

        The groups' own slopes count as part of the groups.
        """
        rows = (self.cell_basis / self._weights[:, None])[self.cells.codes]
        return np.column_stack([rows, *self.directions])

    def basis(self) -> Floats:
        """An orthonormal basis for the whole model. It is n × `rank`, so it can be large."""
        indicators = np.eye(len(self.absorbed))[self.absorbed.codes]
        slopes = (indicators * direction[:, None] for direction in self.own_directions)
        means = indicators * self.absorbed.sizes**-0.5
        return np.column_stack(
            [means, *(x[:, x.any(axis=0)] for x in slopes), self.further_basis()]
        )
