"""Coefficients with their covariance, and the t and F tests that follow from them.

An estimate l′β has the variance v = l′Cl. Because v is itself estimated, Satterthwaite's
approximation gives it ν = 2v²/Var(v) degrees of freedom. In a model with one error term, ν is the
residual degrees of freedom.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.inference.coding import Coding
from teachstat.core.model import Model
from teachstat.core.model.design import Term
from teachstat.core.results import Result


@dataclass(frozen=True, kw_only=True, eq=False)
class LinearFit:
    """A linear model fitted to the centred response.

    Attributes
    ----------
    coding : Coding
    beta, covariance : array
        The coefficients and their covariance matrix.
    covariance_derivatives : arrays
        The derivative of `covariance` with respect to each variance parameter. The parameters are
        chosen to be uncorrelated, each with a standard error of 1, so the delta method gives
        Var(v) as a sum of squares.
    """

    coding: Coding
    beta: Floats
    covariance: Floats
    covariance_derivatives: Sequence[Floats]

    def df(self, contrasts: Floats) -> Floats:
        """Satterthwaite's degrees of freedom for each row of ``contrasts @ beta``."""
        variance = np.vecdot(contrasts @ self.covariance, contrasts)
        derivatives = [np.vecdot(contrasts @ d, contrasts) for d in self.covariance_derivatives]
        return satterthwaite_df(variance, derivatives)

    def f_test(self, contrasts: Floats) -> tuple[float, float]:
        """F for the hypothesis ``contrasts @ beta = 0``, and its denominator degrees of freedom.

        F is the mean of independent squared t statistics. The degrees of freedom are those of the
        F distribution with the same expected value.
        """
        variances, eigenvectors = np.linalg.eigh(contrasts @ self.covariance @ contrasts.T)
        independent = eigenvectors.T @ contrasts
        f = float(np.mean((independent @ self.beta) ** 2 / variances))
        dfs = self.df(independent)
        if np.ptp(dfs) < 1e-8:
            return f, float(dfs[0])
        if dfs.min() <= 2:  # the expected value is infinite
            return f, 2.0
        expected_f = np.mean(dfs / (dfs - 2))
        return f, float(2 * expected_f / (expected_f - 1))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FittedResult(Result):
    """A result, such as that of `gls`, which `means`, `contrast` and `pairwise` accept."""

    model: Model
    _fit: LinearFit


def satterthwaite_df(variance: Floats, derivatives: Sequence[Floats]) -> Floats:
    """ν = 2v²/Var(v), where Var(v) is the sum of the squared `derivatives` of v.

    It is at least 1. A smaller value would give a confidence interval too wide to compute.
    """
    df = np.maximum(2 / sum((derivative / variance) ** 2 for derivative in derivatives), 1)
    is_whole = abs(df - np.round(df)) < 1e-8 * df
    return np.where(is_whole, np.round(df), df)


def variance_derivative(covariance: Floats, df: float) -> Floats:
    """The change in `covariance` per standard error of the mean square that multiplies it."""
    return covariance * math.sqrt(2 / df)


def hypothesis_matrices(
    coding: Coding, tested: Sequence[Term], others: Sequence[Term], is_marginal: bool
) -> tuple[Floats, Floats]:
    """Two forms of the matrix L, where Lβ = 0 if `tested` has no effect after `others`.

    `is_marginal` says that `others` holds all the remaining terms. The first form compares each
    level with the first level, as lmerTest does. Satterthwaite's degrees of freedom depend slightly
    on that choice. The second form is scaled so that the squares of Lβ add up to the term's SS.
    """
    design, x = coding.design, coding.matrix[coding.rows].T
    adjusted = design.projection(others).residuals(x)
    if not is_marginal:
        adjusted -= design.projection([*others, *tested]).residuals(x)
    q, r = np.linalg.qr(adjusted[coding.positions(tested)].T)
    orthonormal = q.T @ adjusted.T
    if is_marginal:
        return np.linalg.solve(r, orthonormal), orthonormal
    return orthonormal / np.diag(r)[:, None], orthonormal
