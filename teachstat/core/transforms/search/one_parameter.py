"""Log-likelihoods and gradients for the families with one parameter."""

from abc import abstractmethod
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.transforms.likelihood import Residuals
from teachstat.core.transforms.parameters import SampleSummary
from teachstat.core.transforms.search.base import (
    Boundary,
    Gradient,
    Search,
    away_from_zero,
    one_sample_residuals,
)
from teachstat.core.transforms.stable_math import asinh_difference, log_ratios


def _upper_median(values: Floats) -> Floats:
    """The middle observation of each row (the upper one if n is even), as a column."""
    half = values.shape[-1] // 2
    return np.partition(values, half)[:, half, None]


class _PowerSearch(Search):
    """z = (exp(ax) − 1)/a, where x is y or its logarithm, divided by its standard deviation.

    Here a = θ + `tilt`, where `tilt` is the value of a at which z is linear in y. So θ = 0 is no
    transformation, and the log-Jacobian is θ Σx plus a constant. `total` holds Σx.
    """

    names = ("lmbda",)
    curvature = (1.5,)
    identity_lambda = 1.0  # the λ at which the transformation is linear

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        super().__init__(family, y, residuals)
        logs, tilt, log_derivative = self._logs()
        sd = logs.std(axis=-1, keepdims=True)
        self.sd = np.where(sd > 0, sd, 1.0)
        self.x, self.tilt = logs / self.sd, tilt * self.sd
        self.total = self.x.sum(axis=-1)
        self.log_jacobian_constant = self.n * (log_derivative - np.log(self.sd))[:, 0]
        # exp(ax) can overflow on one side only, so each sign of a has its own bound.
        extremes = np.maximum([-self.x.min(axis=-1), self.x.max(axis=-1)], 1 / self.n)[..., None]
        negative_limit, positive_limit = 300 / extremes + np.abs(self.tilt[:, :1])
        self.low, self.high = -negative_limit, positive_limit

    @abstractmethod
    def _logs(self) -> tuple[Floats, Any, Any]:
        """x before it is standardised, the `tilt` for that x, and log dx/dy at x = 0."""

    def starts(self) -> list[Floats]:
        return [np.zeros_like(self.low), -self.tilt[:, :1]]

    def params(self, theta: Floats, row: int) -> dict[str, float]:
        return {"lmbda": self.identity_lambda + float(theta[0] / self.sd[row, 0])}

    def _power(self, a: Floats, x: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """z, and its derivative by a."""
        a = away_from_zero(a)
        power_minus_1 = np.expm1(a * x)
        z = power_minus_1 * (1 / a)
        return z, (x * (power_minus_1 + 1) - z) * (1 / a)

    def terms(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats, Gradient]:
        z, dz_da = self._power(theta + self.tilt[rows], self.x[rows], rows)

        def gradient(dl_dz: Floats) -> Floats:
            return (np.vecdot(dl_dz, dz_da) + self.total[rows])[:, None]

        return z, theta[:, 0] * self.total[rows] + self.log_jacobian_constant[rows], gradient


class ManlySearch(_PowerSearch):
    identity_lambda = 0.0

    def _logs(self) -> tuple[Floats, Any, Any]:
        return self.y - _upper_median(self.y), 0, 0

    def starts(self) -> list[Floats]:
        return [np.zeros_like(self.low)]


class BoxCoxSearch(_PowerSearch):
    """Used by `normality_study`. A sample with a value of 0 or less is shifted to start at 1."""

    def _logs(self) -> tuple[Floats, Any, Any]:
        lowest = self.y.min(axis=-1, keepdims=True)
        y = np.where(lowest > 0, self.y, self.y - lowest + 1)
        anchor = _upper_median(y)
        return log_ratios(y, anchor), 1, -np.log(anchor)


class YeoJohnsonSearch(_PowerSearch):
    def _logs(self) -> tuple[Floats, Any, Any]:
        size = np.abs(self.y)
        is_negative = self.y.max(axis=-1, keepdims=True) <= 0
        sign = np.where((self.y < 0) | is_negative, -1.0, 1.0)
        anchor = np.where(np.ptp(sign, axis=-1, keepdims=True) > 0, 0, _upper_median(size))
        return sign * log_ratios(size, anchor, shift=1), sign, -np.log1p(anchor)


class SignedPowerSearch(_PowerSearch):
    MIN_LAMBDA = 0.001  # λ must stay above 0

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        super().__init__(family, y, residuals)
        self.low = (self.MIN_LAMBDA - 1) * self.sd
        self.sign = np.sign(y)
        self.has_both_signs = np.ptp(self.sign, axis=-1, keepdims=True) > 0

    def _logs(self) -> tuple[Floats, Any, Any]:
        anchor = _upper_median(np.abs(self.y))
        return log_ratios(np.abs(self.y), anchor), 1, -np.log(anchor)

    def _power(self, a: Floats, x: Floats, rows: Ints) -> tuple[Floats, Floats]:
        z, dz_da = super()._power(a, x, rows)
        sign = self.sign[rows]
        # 1/a separates the positive values from the negative. With one sign it is only a constant.
        gap = np.where(self.has_both_signs[rows], 1 / a, 0.0)
        return sign * (z + gap), sign * (dz_da - gap / a)


class IHSSearch(Search):
    """θ = log β. The transformation is nearly linear at `low`, and a logarithm at `high`."""

    names = ("beta",)
    curvature = (0.1,)

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        super().__init__(family, y, residuals)
        extent, size = SampleSummary.of(y), np.abs(y)
        self.one_sign = (extent.lowest > 0) | (extent.highest < 0)
        self.anchor = _upper_median(y)
        min_scale = np.where(self.one_sign, size.min(axis=-1) / 1000, extent.min_scale)
        self.low, self.high = np.log(0.01 / size.max(axis=-1))[:, None], -np.log(min_scale)[:, None]

    def starts(self) -> list[Floats]:
        return [
            self.low + fraction * (self.high - self.low) for fraction in (0, 0.25, 0.5, 0.75, 1)
        ]

    def params(self, theta: Floats, row: int) -> dict[str, float]:
        return {"beta": float(np.exp(theta[0]))}

    def boundary(self, theta: Floats, name: str, is_upper: bool) -> Boundary:
        if not is_upper:
            return Boundary.LINEAR
        return Boundary.LOGARITHM if self.one_sign[0] else Boundary.UNBOUNDED_LIKELIHOOD

    def terms(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats, Gradient]:
        beta, y, anchor = np.exp(theta), self.y[rows], self.anchor[rows]
        u = beta * y
        h = np.hypot(1, u)
        z = asinh_difference(u, beta * anchor, beta * (y - anchor))
        dz_dtheta = u / h  # up to a constant, which does not affect the residuals

        def gradient(dl_dz: Floats) -> Floats:
            through_z = np.vecdot(dl_dz, dz_dtheta - dz_dtheta[:, :1])
            through_jacobian = np.sum(h**-2, axis=-1)
            return (through_z + through_jacobian)[:, None]

        return z, self.n * theta[:, 0] - np.log(h).sum(axis=-1), gradient
