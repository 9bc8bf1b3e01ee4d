"""The likelihood of a mixed model: nested or crossed random intercepts, and random slopes.

The errors have the covariance σ²V, and V is never formed. Let Γ be the covariance of one unit's
random effects, divided by σ². A unit's own regression coefficients with the weight W have the
weight (I + WΓ)⁻¹W once its random effects are included. So X′V⁻¹X is a sum of cross-products:
those within the smallest units, then those of the units' weighted coefficients around the
coefficients of the next larger units, and so on outwards. Crossed terms are carried along as extra
columns, and are included last.

With only random intercepts, the coefficients are unit means, and the weight w becomes w/(1 + γw).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.inference.linear.fit import variance_derivative
from teachstat.core.inference.linear.hierarchy import Hierarchy
from teachstat.core.inference.linear.random_effects import log_determinant, multiply, solve
from teachstat.core.model.groups import Groups

# Complex-step differentiation: for a tiny h, f(θ + ih) = f(θ) + ih f′(θ). The imaginary part gives
# the derivative with no loss of digits. This is why θ is complex in several methods.
_COMPLEX_STEP = 1e-30
_HESSIAN_STEP = 1e-6
_MAX_THETA = 35.0
_ZERO_THETA = 1e-4
_MAX_STACK_ENTRIES = 200_000  # of the arrays for all the values of θ that are evaluated at once


class Optimum(NamedTuple):
    """Where the likelihood is largest, with the deviance and its Hessian there."""

    theta: Floats
    deviance: float
    hessian: Floats
    has_converged: bool


class MixedLikelihood:
    """The profile likelihood of the random effects' covariances, maximised over β and σ².

    Each term has Γ = ΛΛ′, where Λ is lower triangular with the entries sinh(θ)/√m, and m is the
    number of observations per unit. Every real θ gives a valid covariance, so the search needs no
    bounds, and a variance of 0 is an ordinary maximum at θ = 0.

    Parameters
    ----------
    hierarchy : Hierarchy
    basis : array
        Orthonormal columns that span the model matrix.
    values : array
        The response.
    restricted : bool
        True for restricted maximum likelihood (REML), and False for maximum likelihood.
    """

    def __init__(
        self, hierarchy: Hierarchy, basis: Floats, values: Floats, restricted: bool = True
    ) -> None:
        self._hierarchy, self._restricted = hierarchy, restricted
        self.df = len(values) - basis.shape[1] if restricted else len(values)
        self._entries = [np.tril_indices(len(effect.columns)) for effect in hierarchy.effects]
        regression = hierarchy.regression

        # Rotate the basis, so that each column either varies within the units or does not.
        within = regression.residuals(basis.T)
        within_ss, self._rotation = np.linalg.eigh(within @ within.T)
        basis, within = basis @ self._rotation, self._rotation.T @ within
        varies = within_ss > 1e-11

        # Subtract an initial fit, so that no sum of squares is a small difference of large numbers.
        self._initial_beta = values @ basis
        self._initial_beta[varies] = within[varies] @ values / within_ss[varies]
        columns = np.vstack(
            [hierarchy.crossed_columns, basis.T, values - basis @ self._initial_beta]
        )

        # The likelihood needs only the cross-products within units, and the units' coefficients.
        within = regression.residuals(columns)
        self._within_products = within @ within.T
        self._coefficients = regression.coefficients(columns)

    def covariance_ratios(self, thetas: np.ndarray) -> list[np.ndarray]:
        """For each term, a stack with Γ at each row of `thetas`."""
        ratios, start = [], 0
        for effect, (i, j) in zip(self._hierarchy.effects, self._entries, strict=True):
            size = len(effect.columns)
            root = np.zeros((len(thetas), size, size), dtype=thetas.dtype)
            root[:, i, j] = np.sinh(thetas[:, start : start + len(i)])
            ratios.append(root @ root.mT / effect.rows_per_unit)
            start += len(i)
        return ratios

    def _cross_products(self, thetas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """[X y]′V⁻¹[X y] and log |V| at each row of `thetas`, from the smallest units outwards."""
        hierarchy, ratios = self._hierarchy, self.covariance_ratios(thetas)
        coefficients, weights = self._coefficients[None], hierarchy.regression.weights[None]
        size = weights.shape[-1]
        products, log_det = self._within_products, np.zeros(len(thetas), dtype=complex)
        for level in hierarchy.levels:
            inflation = np.eye(size) + multiply(weights, level.covariance(ratios, size)[:, None])
            log_det += log_determinant(inflation).sum(axis=1)
            weights = solve(inflation, weights)
            if level.parents is None:  # the largest units
                products = products + _weighted_products(coefficients, weights)
                break
            parent_weights = _sums(level.parents, weights)
            totals = _sums(level.parents, multiply(weights, coefficients))
            parent_coefficients = solve(parent_weights + level.parent_null, totals)
            deviations = coefficients - parent_coefficients[:, level.parents.codes]
            products = products + _weighted_products(deviations, weights)
            coefficients, weights = parent_coefficients, parent_weights

        # Include the crossed terms, whose k columns come first, by Woodbury's identity.
        if k := len(hierarchy.crossed_columns):
            ratio = hierarchy.crossed.covariance(ratios, k)
            inflation = np.eye(k) + products[:, :k, :k] @ ratio
            log_det += log_determinant(inflation)
            explained = products[:, k:, :k] @ ratio @ solve(inflation, products[:, :k, k:])
            products = products[:, k:, k:] - explained
        return products, log_det

    def deviances(self, thetas: np.ndarray) -> np.ndarray:
        """−2 log-likelihood at each row of `thetas`, or infinity where it cannot be computed."""
        entries = self._coefficients.size + self._within_products.size
        stacks = min(math.ceil(len(thetas) * entries / _MAX_STACK_ENTRIES), len(thetas))
        with np.errstate(all="ignore"):
            try:
                parts = [self._deviances(part) for part in np.array_split(thetas, stacks)]
            except np.linalg.LinAlgError:
                return np.full(len(thetas), np.inf, dtype=complex)
        deviances = np.concatenate(parts)
        is_valid = np.isfinite(deviances) & (abs(thetas).max(axis=1) <= _MAX_THETA)
        return np.where(is_valid, deviances, np.inf)

    def _deviances(self, thetas: np.ndarray) -> np.ndarray:
        products, log_det = self._cross_products(thetas)
        xx, xy = products[:, :-1, :-1], products[:, :-1, -1:]
        variance = (products[:, -1:, -1:] - xy.mT @ solve(xx, xy)) / self.df
        if self._restricted:
            log_det += log_determinant(xx)
        return log_det + self.df * (log_determinant(2 * math.pi * variance) + 1)

    def _derivatives(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """The deviance, its gradient, and its Hessian by forward differences of the gradient."""
        k = len(theta)
        steps, (i, j) = np.eye(k), np.tril_indices(k)
        centre = theta + 1j * _COMPLEX_STEP * steps
        deviances = self.deviances(np.vstack([centre, centre[i] + _HESSIAN_STEP * steps[j]]))
        gradient, moved = np.split(deviances.imag / _COMPLEX_STEP, [k])
        hessian = np.empty((k, k))
        hessian[i, j] = hessian[j, i] = (moved - gradient[i]) / _HESSIAN_STEP
        return float(deviances[0].real), gradient, hessian

    def _start(self) -> Floats:
        """The best θ on a small grid, where all the variances are large or only one of them is."""
        is_diagonal = np.concatenate([i == j for i, j in self._entries])
        directions = [1.0 * is_diagonal]
        if len(is_diagonal) > 1:
            directions += list(np.eye(len(is_diagonal))[is_diagonal])
        # No diagonal entry starts at 0, because the gradient is always 0 there.
        sizes = (0, 0.7, 1.7, 4, 9)
        starts = np.array([0.3 * is_diagonal + s * d for s in sizes for d in directions])
        return starts[self.deviances(starts).real.argmin()]

    def maximize(self) -> Optimum:
        """Maximise the likelihood by Newton's method with a trust region."""
        from scipy.optimize import minimize

        at = lru_cache(maxsize=2)(lambda theta: self._derivatives(np.array(theta)))
        theta = minimize(
            lambda theta: at(tuple(theta))[:2],
            self._start(),
            jac=True,
            hess=lambda theta: at(tuple(theta))[2],
            method="trust-exact",
            options={"gtol": 1e-7, "maxiter": 200},
        ).x
        theta[abs(theta) < _ZERO_THETA] = 0
        deviance, gradient, hessian = at(tuple(theta))

        # The fit has converged if another Newton step would hardly change the deviance.
        curvatures, directions = np.linalg.eigh(hessian)
        change = np.sum((gradient @ directions) ** 2 / np.maximum(curvatures, 1e-3))
        return Optimum(theta, deviance, hessian, bool(math.isfinite(deviance) and change < 1e-3))

    def solve(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The generalized least squares coefficients, their covariance, and σ²."""
        products = self._cross_products(theta[None])[0][0]
        inverse = np.linalg.inv(products[:-1, :-1])
        change = inverse @ products[:-1, -1]
        variance = (products[-1, -1] - products[-1, :-1] @ change) / self.df
        covariance = variance * self._rotation @ inverse @ self._rotation.T
        return self._rotation @ (self._initial_beta + change), covariance, variance

    def covariance_derivatives(self, optimum: Optimum) -> list[Floats]:
        """The derivatives that `LinearFit` needs: for σ², and for each parameter in θ."""
        steps = 1j * _COMPLEX_STEP * np.eye(len(optimum.theta))
        covariances = np.array([self.solve(optimum.theta + step)[1] for step in steps])
        derivatives = [variance_derivative(covariances[0].real, self.df)]
        # Along the Hessian's eigenvectors, the estimates are uncorrelated. Each has the variance
        # 2/eigenvalue. A variance that is estimated at 0 has a derivative of 0, as in lmerTest.
        eigenvalues, eigenvectors = np.linalg.eigh(optimum.hessian)
        for eigenvalue, direction in zip(eigenvalues, eigenvectors.T, strict=True):
            if eigenvalue > 1e-6:
                derivative = np.tensordot(direction, covariances.imag / _COMPLEX_STEP, 1)
                derivatives.append(derivative * math.sqrt(2 / eigenvalue))
        return derivatives


def _sums(parents: Groups, matrices: np.ndarray) -> np.ndarray:
    """The total of the units' matrices in each parent. The units are along the second axis."""
    return np.moveaxis(parents.sums(np.moveaxis(matrices, 1, -1)), -1, 1)


def _weighted_products(coefficients: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The total of B′WB over the units, for each θ."""
    weighted, count = multiply(weights, coefficients), coefficients.shape[-1]
    stacked = coefficients.reshape(len(coefficients), -1, count)
    return stacked.mT @ weighted.reshape(len(weighted), -1, count)
