"""A random term's columns, and least squares on them within each of its units."""

from collections.abc import Hashable
from functools import cached_property

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.model.groups import Groups
from teachstat.core.model.random_terms import RandomTerm


class UnitEffects:
    """A random intercept for each unit, and any random slopes that are correlated with it.

    Attributes
    ----------
    name : str
    groups : Groups
        The units.
    slopes : tuple
        The names of the covariates that have a random slope.
    columns : array
        A row of ones, then a row for each slope. The slopes' rows are centred, uncorrelated and
        scaled to a variance of 1, so the fit does not depend on a covariate's origin or scale.
    to_original_units : array
        Converts effects of `columns` to the intercept at 0 and the slopes of the raw covariates.
    """

    def __init__(self, term: RandomTerm) -> None:
        self.name, self.groups = term.name, term.factor.groups
        self.slopes: tuple[Hashable, ...] = term.slopes
        n = len(self.groups.codes)
        self.columns, self.to_original_units = np.ones((1, n)), np.eye(1 + len(self.slopes))
        if not self.slopes:
            return
        means = term.values.mean(axis=0)
        q, r = np.linalg.qr(term.values - means)
        self._require_distinct_slopes(r)
        self.columns = np.vstack([self.columns, np.sqrt(n) * q.T])
        self.to_original_units[1:, 1:] = np.sqrt(n) * np.linalg.inv(r)
        self.to_original_units[0, 1:] = -means @ self.to_original_units[1:, 1:]
        self._require_residual_df()

    def _require_distinct_slopes(self, r: Floats) -> None:
        for i, slope in enumerate(self.slopes):
            if abs(r[i, i]) < 1e-9 * np.linalg.norm(r[:, i]):
                raise DataError(
                    f"{quoted(slope)} is determined by the other random slopes of "
                    f"{quoted(self.name)}. Leave it out of the random term."
                )

    def _require_residual_df(self) -> None:
        if self.regression.rank == len(self.groups.codes):
            raise DataError(
                f"Each unit of {quoted(self.name)} has too few observations for its own intercept "
                "and slopes: they fit the data exactly, and no residual variance can be estimated. "
                f"Some units need at least {len(self.columns) + 1} observations. Leave a slope out "
                "of the random term."
            )

    @property
    def component_names(self) -> list[str]:
        """The name of each variance: ``subject`` for the intercept, then ``time | subject``."""
        return [self.name, *(f"{slope} | {self.name}" for slope in self.slopes)]

    @property
    def rows_per_unit(self) -> float:
        """The mean number of observations in a unit."""
        return len(self.groups.codes) / len(self.groups)

    @cached_property
    def regression(self) -> "UnitRegression":
        """Least squares with this term's effects as fixed effects."""
        return UnitRegression(self.groups, self.columns)


class UnitRegression:
    """A separate regression in each unit, on the same columns. The first column is all ones.

    With only that column, the coefficients are the unit means and the weights are the unit sizes.

    Attributes
    ----------
    weights : array
        Each unit's matrix of cross-products of the columns.
    null : array
        For each unit, the projection on the combinations of coefficients that it cannot estimate,
        such as the slope of a unit with one observation.
    rank : int
        The number of coefficients that can be estimated, in all the units together.
    """

    def __init__(self, groups: Groups, columns: Floats) -> None:
        self._groups, self._columns = groups, columns
        self.weights = self._products(columns)
        self.null = null_projections(self.weights)
        self.rank = len(groups) * len(columns) - round(float(np.einsum("uii", self.null).sum()))

    def _products(self, values: Floats) -> Floats:
        sums = np.array([self._groups.sums(column * values) for column in self._columns])
        return sums.transpose(2, 0, 1)

    def coefficients(self, values: Floats) -> Floats:
        """For each unit, a matrix with a column of coefficients for each row of `values`."""
        return solve(self.weights + self.null, self._products(values))

    def residuals(self, values: Floats) -> Floats:
        """The residuals of each row of `values`."""
        residuals = self._groups.deviations(values)
        if len(self._columns) > 1:
            coefficients = self.coefficients(residuals).transpose(1, 2, 0)
            for column, coefficient in zip(self._columns, coefficients, strict=True):
                residuals -= column * self._groups.per_row(coefficient)
        return residuals


# These functions act on stacks of small matrices, with one matrix for each unit. With only random
# intercepts the matrices are 1 × 1, and plain arithmetic is about ten times as fast.


def null_projections(weights: Floats) -> Floats:
    """The projection on each matrix's null space. Adding it makes the matrix invertible."""
    if weights.shape[-1] == 1:
        return np.zeros_like(weights)
    eigenvalues, eigenvectors = np.linalg.eigh(weights)
    is_zero = eigenvalues < 1e-10 * eigenvalues[:, -1:]
    return (eigenvectors * is_zero[:, None, :]) @ eigenvectors.mT


def solve(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """a⁻¹b."""
    return b / a if a.shape[-1] == 1 else np.linalg.solve(a, b)


def multiply(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The matrix product ab."""
    return a * b if a.shape[-1] == 1 else a @ b


def log_determinant(a: np.ndarray) -> np.ndarray:
    """log |a|, for complex matrices whose determinant is close to a positive number."""
    if a.shape[-1] == 1:
        phase, log_modulus = a[..., 0, 0], np.log(a[..., 0, 0].real)
    else:
        phase, log_modulus = np.linalg.slogdet(a)
    return log_modulus + 1j * phase.imag / phase.real
