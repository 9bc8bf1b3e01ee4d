"""The maximum likelihood search for a family's parameters, on many samples at once.

If z = t(y) follows the model with normal errors, the profile log-likelihood of y (maximised over
the means and the variance) is

    ℓ = −(n/2) [log(2π RSS(z)/n) + 1] + Σ log t′(y).

The last term is the log-Jacobian. Shifting or rescaling z does not change ℓ, so each search uses
the version of z that is most numerically stable. Each search also has its own parametrisation θ,
chosen so that ℓ is roughly quadratic and its parameters are only weakly correlated.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, ClassVar

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.errors import DataError
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.likelihood import Residuals
from teachstat.core.transforms.parameters import SampleSummary, parameters_of
from teachstat.core.transforms.search.optimizer import OptimizeResult, maximize

# Applies the chain rule: from ∂ℓ/∂z for each observation to the gradient ∂ℓ/∂θ.
Gradient = Callable[[Floats], Floats]

_BLOCK_SIZE = 12_000  # values evaluated at a time: few enough to stay in the processor's cache


class Boundary(Enum):
    """What it means that an estimate is on a bound of the search."""

    LIMITING_FORM = auto()  # the family is close to a simpler family
    LINEAR = auto()  # the transformation is close to a straight line
    LOGARITHM = auto()  # the transformation is close to the logarithm
    TANH = auto()  # the hyperbolic family has λ = 1
    UNBOUNDED_LIKELIHOOD = auto()  # beyond the bound, the likelihood can increase without limit


def one_sample_residuals(z: Floats) -> Floats:
    """The residuals of a model with one mean."""
    return z - z.mean(axis=-1, keepdims=True)


def away_from_zero(power: Floats) -> Floats:
    """Replace a power of nearly 0 by 1e-8, so that it is safe to divide by."""
    return np.where(np.abs(power) < 1e-8, 1e-8, power)


def normal_loglik(rss: Any, n: int) -> Any:
    """The normal log-likelihood, maximised over the means and the variance."""
    return -n / 2 * (np.log(2 * math.pi * rss / n) + 1)


def scaled_values(transform: Transform, y: Floats) -> tuple[Floats, Floats]:
    """t(y), shifted and rescaled to avoid overflow and rounding, and its log derivatives."""
    with np.errstate(all="ignore"):
        z, log_derivatives = transform(y), transform.log_derivative(y)
        spread = np.ptp(z)
        if np.isfinite(spread) and spread > 1e-4 * np.abs(z).max():
            return z / spread, log_derivatives - np.log(spread)
        log_scale = float(log_derivatives.max())
        z = transform._differences(y, float(np.sort(y)[len(y) // 2]), log_scale)
        return z / np.ptp(z), log_derivatives - log_scale - np.log(np.ptp(z))


def transformed_loglik(residuals: Floats, log_derivatives: Floats) -> float:
    """ℓ for one sample, from the residuals of z and the values of log dz/dy."""
    return float(normal_loglik(residuals @ residuals, len(residuals)) + log_derivatives.sum())


class Search(ABC):
    """The log-likelihood of one family for each sample (row) of `y`, and its maximisation.

    A subclass's ``__init__`` sets `low` and `high`, the bounds on θ, with one row for each sample.
    In the methods, `rows` holds sample numbers, and `theta` has one row for each of them.
    """

    names: tuple[str, ...]  # the parameter that each coordinate of θ controls
    curvature: ClassVar[tuple[float, ...]] = (1.0,)  # roughly −∂²ℓ/∂θ², for one observation
    low: Floats
    high: Floats

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        self.family, self.y, self.residuals = family, y, residuals
        self.count, self.n = y.shape

    @abstractmethod
    def starts(self) -> list[Floats]:
        """One or more starting values of θ, each with one row for each sample."""

    @abstractmethod
    def terms(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats, Gradient]:
        """z, the log-Jacobian Σ log dz/dy, and a function from ∂ℓ/∂z to the gradient of ℓ."""

    @abstractmethod
    def params(self, theta: Floats, row: int) -> dict[str, float]:
        """The family's parameters at one θ."""

    def random_starts(self, uniforms: Floats) -> Floats:
        """Starting values for the first sample, one for each row of uniform numbers in [0, 1]."""
        return self.low[0] + uniforms * (self.high[0] - self.low[0])

    def boundary(self, theta: Floats, name: str, is_upper: bool) -> Boundary:
        """What it means that the first sample's estimate of `name` is on a bound."""
        return Boundary.LIMITING_FORM

    def evaluate(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """ℓ and its gradient. ℓ is −∞ where it overflows, or where RSS is only rounding error."""
        loglik, gradient = np.empty(len(rows)), np.empty(theta.shape)
        size = max(1, _BLOCK_SIZE // self.n)
        with np.errstate(all="ignore"):
            for start in range(0, len(rows), size):
                block = slice(start, start + size)
                z, log_jacobian, chain_rule = self.terms(theta[block], rows[block])
                e = self.residuals(z)
                rss = np.vecdot(e, e)
                rss[rss < 1e-27 * np.vecdot(z, z)] = np.nan
                loglik[block] = normal_loglik(rss, self.n) + log_jacobian
                dl_dz = e * (-self.n / rss)[:, None]
                gradient[block] = chain_rule(dl_dz)
            invalid = ~(np.isfinite(loglik) & (np.abs(gradient).max(axis=-1) < 1e100))
        loglik[invalid], gradient[invalid] = -np.inf, 0
        return loglik, gradient

    def _maximize(
        self, starts: Floats, rows: Ints, *, tolerance: float, max_iterations: int
    ) -> OptimizeResult:
        return maximize(
            lambda theta, problems: self.evaluate(theta, rows[problems]),
            starts,
            self.low[rows],
            self.high[rows],
            curvature=self.n * np.array(self.curvature),
            tolerance=tolerance,
            max_iterations=max_iterations,
        )

    def best_starts(self) -> Floats:
        """For each sample, the one of `starts` with the highest likelihood."""
        rows, starts = np.arange(self.count), np.clip(self.starts(), self.low, self.high)
        if len(starts) == 1:
            return starts[0]
        logliks = [self.evaluate(start, rows)[0] for start in starts]
        return starts[np.argmax(logliks, axis=0), rows]

    def fit_all(self) -> OptimizeResult:
        """Fit every sample quickly: maximise from each of `starts`, and keep the best result.

        A family with one parameter is maximised from its best starting value only.
        """
        chosen = [self.best_starts()] if len(self.names) == 1 else self.starts()
        rows = np.arange(self.count)
        starts = np.vstack([np.clip(start, self.low, self.high) for start in chosen])
        runs = self._maximize(
            starts, np.resize(rows, len(starts)), tolerance=1e-4, max_iterations=400
        )
        best = runs.loglik.reshape(-1, self.count).argmax(axis=0) * self.count + rows
        return OptimizeResult(runs.theta[best], runs.loglik[best], runs.converged[best])

    def fit_first(self) -> OptimizeResult:
        """Fit the first sample thoroughly, by maximising from many starting values."""
        # Use more starts for more parameters (160 for four), and fewer for a large sample.
        dimension = self.low.shape[1]
        n_starts = min(max(300_000 // self.n, 4), 10 * dimension**2)

        # Among the family's own starts and some random ones, keep those with the highest ℓ.
        uniforms = np.random.default_rng(0).random((2 * n_starts + 8, dimension))
        candidates = np.vstack([np.array(self.starts())[:, 0], self.random_starts(uniforms)])
        candidates = np.clip(candidates, self.low[0], self.high[0])
        rows = np.zeros(len(candidates), dtype=int)
        logliks = self.evaluate(candidates, rows)[0]
        chosen = np.argsort(-logliks, kind="stable")[:n_starts]

        # Maximise roughly from each of them, and then refine the best result.
        rough = self._maximize(candidates[chosen], rows[chosen], tolerance=1e-4, max_iterations=200)
        best = rough.theta[[rough.loglik.argmax()]]
        return self._maximize(best, rows[:1], tolerance=1e-10, max_iterations=400)


class FiniteDifferenceSearch(Search):
    """The default search, which needs only the family's formulas.

    θ holds the parameters for standardised data, or their logarithms where
    `Parameter.is_logarithmic`. The gradient is computed by central differences.
    """

    _STEP = 1e-6

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        super().__init__(family, y, residuals)
        self.extent, self.declared = SampleSummary.of(y), parameters_of(family)
        self.names = tuple(self.declared)
        ranges = [
            np.log([p.low, p.default, p.high]) if p.is_logarithmic else [p.low, p.default, p.high]
            for p in self.declared.values()
        ]
        self.low, self._start, self.high = (
            np.tile(column, (self.count, 1)) for column in np.array(ranges, float).T
        )

    def starts(self) -> list[Floats]:
        return [self._start]

    def params(self, theta: Floats, row: int) -> dict[str, float]:
        median, spread = self.extent.median[row], self.extent.spread[row]
        return {
            name: float(p.in_units(np.exp(value) if p.is_logarithmic else value, median, spread))
            for (name, p), value in zip(self.declared.items(), theta, strict=True)
        }

    def _transformed(self, theta: Floats, row: int) -> tuple[Floats, Floats]:
        """z and its log derivatives, or NaN if the family rejects these parameters or data."""
        try:
            return scaled_values(self.family(**self.params(theta, row)), self.y[row])
        except DataError:
            return np.full(self.n, np.nan), np.full(self.n, np.nan)

    def _partial_derivative(self, theta: Floats, row: int, axis: Floats) -> float:
        ends = np.clip(theta + np.outer([-self._STEP, self._STEP], axis), self.low[0], self.high[0])
        logliks = []
        for end in ends:
            z, log_derivatives = self._transformed(end, row)
            logliks.append(transformed_loglik(self.residuals(z), log_derivatives))
        return float((logliks[1] - logliks[0]) / ((ends[1] - ends[0]) @ axis))

    def terms(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats, Gradient]:
        points, axes = list(zip(theta, rows, strict=True)), np.eye(theta.shape[1])
        z, log_derivatives = zip(*(self._transformed(*point) for point in points), strict=True)

        def gradient(_: Floats) -> Floats:
            return np.array(
                [[self._partial_derivative(*point, axis) for axis in axes] for point in points]
            )

        return np.array(z), np.sum(log_derivatives, axis=-1), gradient
