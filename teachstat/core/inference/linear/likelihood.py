"""The likelihood of a mixed model with nested random intercepts.

The errors have the covariance σ²V. V is never formed, so the time grows only with the number of
units. Let γ be a level's variance component divided by σ². A unit mean with the weight w has the
weight w/(1 + γw) once the unit's random effect is included. So X′V⁻¹X is a sum of cross-products:
those within the innermost units, then those of the weighted unit means around the means of the
next larger units, and so on outwards.
"""

import math

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.inference.linear.fit import variance_derivative
from teachstat.core.inference.linear.strata import Strata
from teachstat.core.model.groups import Groups

# Complex-step differentiation: for a tiny h, f(θ + ih) = f(θ) + ih f′(θ). The imaginary part gives
# the derivative with no loss of digits. This is why several methods accept complex numbers.
_COMPLEX_STEP = 1e-30j
_MAX_THETA = 70.0


class NestedLikelihood:
    """The profile likelihood of the variance ratios γ, maximised over β and σ².

    Its parameter is θ = log(1 + γ × observations per unit), with one value for each level of
    units. θ is 0 for a variance of 0, and the log-likelihood is nearly quadratic in θ.

    Parameters
    ----------
    strata : Strata
    values : array
        The response.
    restricted : bool
        True for restricted maximum likelihood (REML), and False for maximum likelihood.
    """

    def __init__(self, strata: Strata, values: Floats, restricted: bool = True) -> None:
        basis, innermost = strata.basis, strata.units[-1]
        self.restricted = restricted
        self.df = len(values) - basis.shape[1] if restricted else len(values)
        self._rows_per_unit = np.array([len(values) / len(units) for units in strata.units])

        # Subtract an initial fit, so that no sum of squares is a small difference of large numbers.
        varies = strata.within_ss > 0
        within_products = innermost.deviations(values) @ basis
        self._initial_beta = values @ basis
        self._initial_beta[varies] = within_products[varies] / strata.within_ss[varies]
        residuals = values - basis @ self._initial_beta

        # The likelihood needs only the cross-products within units, and the unit means.
        residual_ss = np.sum(innermost.deviations(residuals) ** 2)
        self._within_products = np.diag([*strata.within_ss, residual_ss])
        self._unit_means = innermost.means(np.vstack([basis.T, residuals]))
        self._unit_sizes = innermost.sizes
        self._parents = [
            Groups(outer.labels, outer.codes[inner.first_rows])
            for outer, inner in zip(strata.units, strata.units[1:], strict=False)
        ]

    def variance_ratios(self, theta: np.ndarray) -> np.ndarray:
        """γ for each level, outermost first."""
        return (np.exp(theta) - 1) / self._rows_per_unit

    def _cross_products(self, theta: np.ndarray) -> tuple[np.ndarray, complex]:
        """[X y]′V⁻¹[X y] and log |V|, built from the innermost level outwards."""
        products, means, weights = self._within_products, self._unit_means, self._unit_sizes
        log_det = 0j
        levels = zip(self.variance_ratios(theta), [None, *self._parents], strict=True)
        for ratio, parents in reversed(list(levels)):
            log_det += np.log(1 + ratio * weights).sum()
            weights = weights / (1 + ratio * weights)
            if parents is None:  # the outermost level
                products = products + (means * weights) @ means.T
            else:
                parent_weights = parents.sums(weights)
                parent_means = parents.sums(means * weights) / parent_weights
                deviations = means - parents.spread(parent_means)
                products = products + (deviations * weights) @ deviations.T
                means, weights = parent_means, parent_weights
        return products, log_det

    def solve(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray, complex]:
        """The generalized least squares coefficients, their covariance, and σ²."""
        products, _ = self._cross_products(theta)
        inverse = np.linalg.inv(products[:-1, :-1])
        change = inverse @ products[:-1, -1]
        variance = (products[-1, -1] - products[-1, :-1] @ change) / self.df
        return self._initial_beta + change, variance * inverse, variance

    def deviance(self, theta: np.ndarray) -> complex:
        """−2 log-likelihood."""
        products, log_det = self._cross_products(theta)
        xx, xy = products[:-1, :-1], products[:-1, -1]
        variance = (products[-1, -1] - xy @ np.linalg.solve(xx, xy)) / self.df
        if self.restricted:
            phase, log_modulus = np.linalg.slogdet(xx)
            log_det += log_modulus + 1j * np.angle(phase)
        return log_det + self.df * (np.log(2 * math.pi * variance) + 1)

    def _deviance_and_gradient(self, theta: Floats) -> tuple[float, Floats]:
        values = np.array([self.deviance(theta + _COMPLEX_STEP * e) for e in np.eye(len(theta))])
        return values[0].real, values.imag / _COMPLEX_STEP.imag

    def _hessian(self, theta: Floats, is_free: np.ndarray) -> Floats:
        """The Hessian of the deviance in the free parameters, by central differences."""
        differences = [
            self._deviance_and_gradient(theta + h)[1] - self._deviance_and_gradient(theta - h)[1]
            for h in 1e-4 * np.eye(len(theta))[is_free]
        ]
        rows = np.array(differences)[:, is_free]
        return (rows + rows.T) / 4e-4

    def maximize(self) -> Floats:
        """The θ that maximises the likelihood."""
        from scipy.optimize import minimize

        # Start from the best of a small grid: all levels with a variance, or only one level.
        count = len(self._rows_per_unit)
        directions = [np.ones(count)]
        if count > 1:
            directions += list(np.eye(count))
        starts = [size * direction for size in (0.1, 1, 2.5, 5, 10, 20) for direction in directions]
        theta = minimize(
            self._deviance_and_gradient,
            min(starts, key=lambda start: self.deviance(start).real),
            jac=True,
            method="L-BFGS-B",
            bounds=[(0, _MAX_THETA)] * count,
            options={"ftol": 1e-15, "gtol": 1e-7},
        ).x
        return np.where(theta < 1e-7, 0.0, theta)

    def covariance_derivatives(self, theta: Floats) -> list[Floats]:
        """The derivatives that `LinearFit` needs: for σ², and for each variance that is not 0."""
        derivatives = [variance_derivative(self.solve(theta)[1], self.df)]
        is_free = theta > 0
        if not is_free.any():
            return derivatives
        by_theta = [
            self.solve(theta + _COMPLEX_STEP * e)[1].imag / _COMPLEX_STEP.imag
            for e in np.eye(len(theta))[is_free]
        ]
        # Along the Hessian's eigenvectors, the estimates are uncorrelated. Each has the variance
        # 2/eigenvalue.
        eigenvalues, eigenvectors = np.linalg.eigh(self._hessian(theta, is_free))
        for eigenvalue, direction in zip(eigenvalues, eigenvectors.T, strict=True):
            if eigenvalue > 1e-8:
                derivatives.append(np.tensordot(direction, by_theta, 1) * math.sqrt(2 / eigenvalue))
        return derivatives
