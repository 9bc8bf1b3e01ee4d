"""The distribution of the Durbin-Watson statistic when the errors are independent and normal.

The statistic is d = e′Ae / e′e, where e′Ae = Σ (eₜ − eₜ₋₁)². With M the matrix that
turns a response into residuals, d is distributed as Σ λᵢ zᵢ² / Σ zᵢ², and the λᵢ are the
eigenvalues of MAM that are not 0 (Durbin and Watson 1950, Biometrika 37, 409–428).
"""

import math
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.quadratic_forms import sign_probabilities
from teachstat.core.distributions import beta_cdf, beta_ppf
from teachstat.core.model.design import Design

LARGEST_EXACT = 1000  # rows; the time to find the eigenvalues grows with the cube of this


@dataclass(frozen=True, eq=False)
class DurbinWatsonNull:
    """The null distribution of d: exact if the λᵢ are known, or else a beta distribution on (0, 4).

    Attributes
    ----------
    mean, sd : float
        Exact in both cases. The beta distribution is chosen to match them.
    eigenvalues : array or None
        The λᵢ, or None for the beta approximation.
    """

    mean: float
    sd: float
    eigenvalues: Floats | None = None

    @classmethod
    def of_eigenvalues(cls, eigenvalues: Floats, exact: bool = True) -> "DurbinWatsonNull":
        """The distribution of Σ λᵢ zᵢ² / Σ zᵢ²."""
        sd = math.sqrt(2 * eigenvalues.var() / (len(eigenvalues) + 2))
        return cls(float(eigenvalues.mean()), sd, eigenvalues if exact else None)

    @classmethod
    def of_design(cls, design: Design, rows: Ints) -> "DurbinWatsonNull":
        """The distribution for this design, with its rows in this order."""
        df = design.df_residual
        if design.n <= LARGEST_EXACT:
            differences = np.diff(design.residuals(np.eye(design.n))[:, rows])
            return cls.of_eigenvalues(np.linalg.eigvalsh(differences.T @ differences)[-df:])
        total, sum_of_squares = _eigenvalue_sums(design, rows)
        mean = total / df
        variance = sum_of_squares / df - mean**2  # of the eigenvalues
        return cls(mean, math.sqrt(2 * variance / (df + 2)) if variance > 1e-9 else 0.0)

    def _beta_parameters(self) -> tuple[float, float]:
        """The a and b of the beta distribution of d/4, by the method of moments."""
        a_plus_b = self.mean * (4 - self.mean) / self.sd**2 - 1
        return a_plus_b * self.mean / 4, a_plus_b * (1 - self.mean / 4)

    def tails(self, d: float) -> tuple[float, float]:
        """The probabilities of a statistic below `d` and above `d`."""
        if self.eigenvalues is not None:
            return sign_probabilities(self.eigenvalues - d)
        a, b = self._beta_parameters()
        return float(beta_cdf(d / 4, a, b)), float(beta_cdf(1 - d / 4, b, a))

    def quantile(self, p: float) -> float:
        """The d that has probability `p` below it."""
        if self.eigenvalues is None:
            return float(4 * beta_ppf(p, *self._beta_parameters()))
        from scipy.optimize import brentq  # imported here because it is slow to import

        low, high = self.eigenvalues.min(), self.eigenvalues.max()
        return float(brentq(lambda d: self.tails(d)[0] - p, low, high, xtol=1e-11))


def _eigenvalue_sums(design: Design, rows: Ints) -> tuple[float, float]:
    """Σ λᵢ = tr(MA) and Σ λᵢ² = tr(MAMA), in time and memory proportional to the number of rows.

    M = I − BB′ for an orthonormal basis B of the model. It has a sparse column for each
    absorbed group and each of its own slopes, and a full one for each further parameter.
    """
    from scipy import sparse

    n, groups = design.n, design.full.absorbed
    codes = groups.codes[rows]
    entries = [groups.sizes[codes] ** -0.5, *(x[rows] for x in design.full.own_directions)]
    group_columns = [sparse.csr_matrix((values, (np.arange(n), codes))) for values in entries]
    basis = sparse.hstack([*group_columns, sparse.csr_matrix(design.full.further_basis()[rows])])

    # A = D′D, where D takes the differences between consecutive rows.
    ones = np.ones(n - 1)
    difference = sparse.diags([-ones, ones], [0, 1], shape=(n - 1, n), format="csr")
    ab = difference.T @ (difference @ basis)
    bab, baab = basis.T @ ab, ab.T @ ab  # B′AB and B′A²B

    trace_a, trace_a_squared = 2 * (n - 1), 6 * n - 8
    total = trace_a - bab.diagonal().sum()
    sum_of_squares = trace_a_squared - 2 * baab.diagonal().sum() + bab.multiply(bab).sum()
    return float(total), float(sum_of_squares)
