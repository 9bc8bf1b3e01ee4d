"""Maximum likelihood estimation of a GLM for one model matrix.

If every group has its own mean, the estimates are the group means. Other models are fitted by
statsmodels. It can stop early or reach impossible means without an error, so Fisher scoring with
step halving checks and completes its fit. Scoring is slow when the model fits badly, as a model
without one of its terms may, so Newton steps are then tried as well.
"""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from teachstat.core.arrays import Bools, Floats
from teachstat.core.inference.glm.families import ExponentialFamily, NegativeBinomial
from teachstat.core.inference.glm.links import Link
from teachstat.core.inference.glm.response import Observed

MAX_ITERATIONS = 200
_SCORING_ITERATIONS = 5  # after this many, Newton steps are tried as well
_INFINITE_PREDICTOR = 1000.0  # replaces an infinite linear predictor η
_BOUNDARY_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit of the model matrix. Arrays other than `beta` have an entry for each of its rows."""

    observed: Observed
    family: ExponentialFamily
    link: Link
    matrix: Floats
    beta: Floats
    mu: Floats
    converged: bool

    @property
    def parameter_count(self) -> int:
        """The number of parameters in the likelihood: the coefficients, and φ or k if present."""
        if self.family.is_continuous or isinstance(self.family, NegativeBinomial):
            return len(self.beta) + 1
        return len(self.beta)

    @cached_property
    def lack_of_fit(self) -> float:
        """The deviance minus the pure error, which is the same for every model."""
        return float(self.observed.weights @ self.family.deviance(self.observed.means, self.mu))

    @cached_property
    def root_weights(self) -> Floats:
        """The square roots of the working weights m (dμ/dη)²/V(μ), with the sign of dμ/dη."""
        with np.errstate(all="ignore"):
            eta = self.matrix @ self.beta + self.observed.offset
            derivative = np.nan_to_num(self.link.derivative(eta))
        return derivative * np.sqrt(self.observed.weights) / np.sqrt(self.family.variance(self.mu))

    @cached_property
    def _near_boundary(self) -> Bools:
        """The rows whose response is on the boundary and whose fitted mean is very close to it."""
        y, weights = self.observed.means, self.observed.weights
        is_close = weights * np.abs(y - self.mu) < _BOUNDARY_TOLERANCE
        return np.isin(y, self.family.boundaries) & is_close

    @cached_property
    def _estimable_basis(self) -> Floats | None:
        """A basis for the combinations of β that the interior rows determine.

        None if no row is near the boundary.
        """
        if not self._near_boundary.any():
            return None
        interior = self.matrix[~self._near_boundary]
        _, singular_values, directions = np.linalg.svd(interior, full_matrices=False)
        return directions[singular_values > 1e-9 * singular_values.max(initial=0)].T

    def _is_undetermined(self, combinations: Floats) -> Bools:
        """Which combinations of β the interior rows do not determine."""
        basis = self._estimable_basis
        if basis is None:
            return np.zeros(len(combinations), dtype=bool)
        remainder = combinations - combinations @ basis @ basis.T
        return np.abs(remainder).max(axis=1) > 1e-9 * np.abs(combinations).max(axis=1)

    @cached_property
    def boundary(self) -> Bools:
        """The rows whose estimated mean is on the boundary: 0, or a probability of 1."""
        if self._estimable_basis is None:
            return self._near_boundary
        with np.errstate(divide="ignore"):
            has_finite_predictor = np.isfinite(self.link.predictor(self.observed.means))
        return self._near_boundary & (has_finite_predictor | self._is_undetermined(self.matrix))

    @cached_property
    def fitted(self) -> Floats:
        """The mean of each observation. A mean that converges to the boundary is put on it."""
        return np.where(self.boundary, self.observed.means, self.mu)[self.observed.rows]

    @cached_property
    def is_regular(self) -> bool:
        """Whether the gradient of the log-likelihood is 0 at the estimate, as Wald tests assume."""
        if not self.converged:
            return False
        # The boundary constrains the fit if the interior rows determine a mean that is on it.
        return bool(self._is_undetermined(self.matrix[self.boundary]).all())

    @cached_property
    def root_covariance(self) -> Floats:
        """R such that the covariance of β is φ R Rᵀ, wherever that covariance exists."""
        interior = ~self._near_boundary
        basis = np.eye(len(self.beta)) if self._estimable_basis is None else self._estimable_basis
        matrix, weights = self.matrix[interior] @ basis, self.root_weights[interior]
        if len(matrix) == matrix.shape[1]:  # this form is accurate even for very unequal weights
            return basis @ np.linalg.inv(matrix) / weights
        r = np.asarray(np.linalg.qr(weights[:, None] * matrix, "r"))
        return np.dot(basis, _least_squares(r, np.eye(len(r))))

    def estimates(self, combinations: Floats) -> tuple[Floats, Floats]:
        """Linear combinations of β, and their standard errors for φ = 1.

        A combination that depends on a mean on the boundary has no standard error. Its estimate is
        ±∞ if it diverges, and NaN if it is the difference of two that diverge.
        """
        values, is_undetermined = combinations @ self.beta, self._is_undetermined(combinations)
        errors = np.linalg.norm(combinations @ self.root_covariance, axis=1)
        errors[is_undetermined] = np.nan
        if not self.is_regular:
            errors[:] = np.nan

        basis = self._estimable_basis
        with np.errstate(divide="ignore"):
            diverges = np.isinf(self.link.predictor(self.observed.means[self.boundary])).any()
        if diverges and basis is not None:
            divergent_part = combinations @ (self.beta - basis @ (basis.T @ self.beta))
            has_sign = np.abs(divergent_part) > np.linalg.norm(combinations, axis=1)
            limits = np.where(has_sign, np.copysign(np.inf, divergent_part), np.nan)
            values[is_undetermined] = limits[is_undetermined]
        return values, errors


# The solution at some coefficients, or None if they give impossible means.
Evaluate = Callable[[Floats], Solution | None]


def fit(
    observed: Observed,
    family: ExponentialFamily,
    link: Link,
    matrix: Floats,
    start: Floats | None = None,
) -> Solution:
    """Maximise the likelihood. The first column of `matrix` is the intercept."""

    def evaluate(beta: Floats) -> Solution | None:
        mu = link.mean(matrix @ beta + observed.offset)
        solution = Solution(observed, family, link, matrix, beta, mu, converged=False)
        return solution if family.allows(mu) and np.isfinite(solution.lack_of_fit) else None

    with np.errstate(all="ignore"):
        closed_form = _fit_group_means(observed, family, link, matrix)
        if closed_form is not None:
            return closed_form
        if start is None:
            start = _fit_by_statsmodels(observed, family, link, matrix)
        intercept_only = _intercept_only(observed, link, matrix.shape[1])
        starts = filter(None, [evaluate(start), evaluate(intercept_only)])
        return _fisher_scoring(evaluate, min(starts, key=lambda solution: solution.lack_of_fit))


def _intercept_only(observed: Observed, link: Link, count: int) -> Floats:
    """Coefficients that give every row the overall mean, or the overall rate."""
    beta = np.zeros(count)
    beta[0] = link.predictor(np.asarray(np.average(observed.means, weights=observed.weights)))
    beta[0] -= np.log(np.mean(np.exp(observed.offset)))
    return beta


def _fisher_scoring(evaluate: Evaluate, current: Solution) -> Solution:
    """Improve a solution until the deviance stops decreasing."""
    observed, family = current.observed, current.family
    # A smaller decrease in the deviance is rounding error. Only counts have a natural scale.
    tolerance = 1e-28 * len(observed.y) if family.is_continuous else 1e-12
    for iteration in range(MAX_ITERATIONS):
        # The scoring step is a weighted regression of the Pearson residuals on the model matrix.
        weighted = current.root_weights[:, None] * current.matrix
        sd = np.sqrt(family.variance(current.mu)) / np.sqrt(observed.weights)
        residuals = (observed.means - current.mu) / sd
        step = _least_squares(weighted, residuals)
        expected_decrease = float(np.sum((weighted @ step) ** 2))
        if expected_decrease < tolerance + 1e-15 * current.lack_of_fit:
            return replace(evaluate(current.beta + step) or current, converged=True)

        steps = [step]
        if iteration >= _SCORING_ITERATIONS:  # Newton's step uses the observed information
            root = np.sqrt(_information_ratio(current))
            steps.append(_least_squares(root[:, None] * weighted, residuals / root))
        improved = _best(_line_search(evaluate, current, step) for step in steps)
        if improved is None:
            is_rounding = expected_decrease < 1e4 * tolerance + 1e-9 * current.lack_of_fit
            return replace(current, converged=is_rounding)
        current = improved
    return current


def _best(solutions: Iterable[Solution | None]) -> Solution | None:
    return min(filter(None, solutions), key=lambda solution: solution.lack_of_fit, default=None)


def _least_squares(matrix: Floats, response: Floats) -> Floats:
    """Least squares on columns scaled to length 1, so that a group of tiny weight is not lost."""
    lengths = np.linalg.norm(matrix, axis=0)
    lengths[lengths == 0] = 1
    return (np.linalg.lstsq(matrix / lengths, response, rcond=1e-15)[0].T / lengths).T


def _information_ratio(solution: Solution) -> Floats:
    """Each row's observed information divided by its expected information, kept above 0."""
    observed, link = solution.observed, solution.link

    def score(eta: Floats) -> Floats:
        mu = link.mean(eta)
        return (observed.means - mu) * link.derivative(eta) / solution.family.variance(mu)

    eta = solution.matrix @ solution.beta + observed.offset
    h = 1e-5 * (np.abs(eta) if link.power else 1)
    information = observed.weights * (score(eta - h) - score(eta + h)) / (2 * h)
    ratio = information / solution.root_weights**2
    return np.where(np.isfinite(ratio), np.maximum(ratio, 1e-8), 1)


def _line_search(evaluate: Evaluate, start: Solution, step: Floats) -> Solution | None:
    """The best of twice the step, the step, half the step, and so on. None if none improves.

    Accepting the first improvement would let the iterations oscillate around the optimum.
    """
    best = start
    for halvings in range(-1, 40):
        trial = evaluate(start.beta + step / 2**halvings)
        if trial and trial.lack_of_fit < best.lack_of_fit:
            best = trial
        elif best is not start:
            break
    return None if best is start else best


def _fit_group_means(
    observed: Observed, family: ExponentialFamily, link: Link, matrix: Floats
) -> Solution | None:
    """The closed-form fit, if the matrix has as many distinct rows as columns. Otherwise None."""
    width = matrix.shape[1]
    # Checking one column first avoids sorting all the rows when there is a covariate.
    if observed.has_offset or len(np.unique(matrix[:, -1])) > width:
        return None
    distinct, positions = np.unique(matrix, axis=0, return_inverse=True)
    if len(distinct) > width:
        return None
    positions = positions.ravel()
    means = Observed(observed.means, observed.weights, positions).means
    eta = link.predictor(means)
    eta = np.nan_to_num(eta, posinf=_INFINITE_PREDICTOR, neginf=-_INFINITE_PREDICTOR)
    beta = np.linalg.solve(distinct, eta)
    return Solution(observed, family, link, matrix, beta, means[positions], converged=True)


def _fit_by_statsmodels(
    observed: Observed, family: ExponentialFamily, link: Link, matrix: Floats
) -> Floats:
    """The coefficients by iteratively reweighted least squares, or NaN if that fails."""
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the result's notes report separation and non-convergence
        sm_link = getattr(families.links, link.statsmodels_name)()
        sm_family = getattr(families, family.statsmodels_name)(sm_link)
        y, offset = observed.means, observed.offset + np.zeros(len(matrix))
        try:
            model = GLM(y, matrix, sm_family, offset, var_weights=observed.weights, hasconst=True)
            return np.asarray(model.fit(maxiter=25, scale=1.0, rtol=1e-10).params)
        except (ValueError, np.linalg.LinAlgError):
            return np.full(matrix.shape[1], np.nan)
