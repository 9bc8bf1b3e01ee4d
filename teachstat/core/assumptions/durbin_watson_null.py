"""The distribution of the Durbin-Watson statistic when the errors are independent and normal.

The statistic is d = e′Ae / e′e, where A takes differences and squares them. With M the matrix that
turns a response into residuals, d is distributed as Σ λᵢ zᵢ² / Σ zᵢ², and the λᵢ are the
eigenvalues of MAM that are not 0 (Durbin and Watson 1950, Biometrika 37, 409–428).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.quadratic_forms import sign_chances
from teachstat.core.model.design import Design

LARGEST_EXACT = 1000


@dataclass(frozen=True, eq=False)
class DurbinWatsonNull:
    """The null distribution of d: exact if the λᵢ are known, or else a beta distribution on (0, 4).

    Attributes
    ----------
    mean, sd : float
        Exact in both cases. The beta distribution is the one that has them.
    eigenvalues : array or None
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
        total, squares = _eigenvalue_sums(design, rows)
        mean = total / df
        spread = squares / df - mean**2
        return cls(mean, math.sqrt(2 * spread / (df + 2)) if spread > 1e-9 else 0.0)

    def _beta(self) -> tuple[float, float]:
        size = self.mean * (4 - self.mean) / self.sd**2 - 1
        return size * self.mean / 4, size * (1 - self.mean / 4)

    def tails(self, d: float) -> tuple[float, float]:
        """The chances of a statistic below `d` and above `d`."""
        if self.eigenvalues is not None:
            return sign_chances(self.eigenvalues - d)
        a, b = self._beta()
        return float(betainc(a, b, d / 4)), float(betainc(b, a, 1 - d / 4))

    def quantile(self, p: float) -> float:
        """The d that has probability `p` below it."""
        if self.eigenvalues is None:
            return float(4 * betaincinv(*self._beta(), p))
        from scipy.optimize import brentq

        low, high = self.eigenvalues.min(), self.eigenvalues.max()
        return float(brentq(lambda d: self.tails(d)[0] - p, low, high, xtol=1e-11))


def _eigenvalue_sums(design: Design, rows: Ints) -> tuple[float, float]:
    """Σ λᵢ = tr(MA) and Σ λᵢ² = tr(MAMA), in time and memory that grow only with the rows.

    M = I − BB′ for an orthonormal basis B of the model. It has a sparse column for each
    absorbed group, and a full one for each further parameter.
    """
    from scipy import sparse

    n, groups = design.n, design.full.absorbed
    codes = groups.codes[rows]
    cells = sparse.csr_matrix((groups.sizes[codes] ** -0.5, (np.arange(n), codes)))
    columns = sparse.hstack([cells, sparse.csr_matrix(design.full.further_basis()[rows])])
    ones = np.ones(n - 1)
    difference = sparse.diags([-ones, ones], [0, 1], shape=(n - 1, n), format="csr")
    moved = difference.T @ (difference @ columns)
    once, twice = columns.T @ moved, moved.T @ moved  # B′AB and B′A²B
    total = 2 * (n - 1) - once.diagonal().sum()
    squares = 6 * n - 8 - 2 * twice.diagonal().sum() + once.multiply(once).sum()
    return float(total), float(squares)
