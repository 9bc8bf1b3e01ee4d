"""Log-likelihoods and gradients for the families that are functions of u = (y − center)/scale.

The data are first standardised to x. Then θ = (c, log s, shape parameters …) and u = (x − c)/s.
As s grows, a power of u has less effect, so θ holds each power divided by 1 + s. This straightens
the ridge that these likelihoods often have.

A name such as ``dl_du`` stands for the partial derivative ∂ℓ/∂u.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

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

# From ∂ℓ/∂z to ∂ℓ/∂u for each observation, and the derivative of ℓ by each shape parameter.
_ChainRule = Callable[[Floats], tuple[Floats, list[Floats]]]


class _LocationScaleSearch(Search):
    center_margin: ClassVar[float] = 1  # how far outside the data c may be, in sample ranges
    shape_bounds: ClassVar[tuple[tuple[float, float], ...]] = ()
    shape_start_ranges: ClassVar[tuple[tuple[float, float], ...]] = ()  # for random starts

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        super().__init__(family, y, residuals)
        self.extent = extent = SampleSummary.of(y)
        self.x = (y - extent.median[:, None]) / extent.spread[:, None]
        self.x_min, self.x_max = self.x.min(axis=-1), self.x.max(axis=-1)
        width = self.x_max - self.x_min
        lows = [self.x_min - self.center_margin * width, np.log(extent.min_scale / extent.spread)]
        highs = [self.x_max + self.center_margin * width, np.log(10 * width)]
        self.low = self._theta(*lows, *(low for low, _ in self.shape_bounds))
        self.high = self._theta(*highs, *(high for _, high in self.shape_bounds))

    def _theta(self, *columns: Any) -> Floats:
        """θ with one row for each sample, from a number or an array for each coordinate."""
        return np.column_stack([np.broadcast_to(c, self.count) for c in columns]).astype(float)

    def _short_tail(self) -> tuple[Floats, Floats]:
        """The extreme value that is nearer the median, and +1 if it is the minimum, else −1."""
        side = np.where(self.x_max > -self.x_min, 1.0, -1.0)
        return np.where(side > 0, self.x_min, self.x_max), side

    def random_starts(self, uniforms: Floats) -> Floats:
        theta = super().random_starts(uniforms)
        # Three of every four centres are quantiles of the data, concentrated in the tails.
        quantiles = np.quantile(self.x[0], (1 - np.cos(np.pi * uniforms[:, 0])) / 2)
        theta[:, 0] = np.where(np.arange(len(theta)) % 4 == 0, theta[:, 0], quantiles)
        for column, (low, high) in enumerate(self.shape_start_ranges, start=2):
            theta[:, column] = low + uniforms[:, column] * (high - low)
        return theta

    def boundary(self, theta: Floats, name: str, is_upper: bool) -> Boundary:
        # A tiny scale is harmless if the centre is far from every observation, because the
        # transformation is then a shifted logarithm or power.
        center_is_near_data = np.abs(self.x[0] - theta[0]).min() < 3 * np.exp(theta[1])
        if name == "scale" and not is_upper and center_is_near_data:
            return Boundary.UNBOUNDED_LIKELIHOOD
        return Boundary.LIMITING_FORM

    def _shape(self, theta: Floats, s: Any) -> tuple[dict[str, Any], list[Any], list[Any]]:
        """The shape parameters, their derivatives by their own coordinates, and by log s."""
        return {}, [], []

    @abstractmethod
    def _curve(self, u: Floats, **shape: Floats) -> tuple[Floats, Floats, _ChainRule]:
        """z, Σ log dz/du, and the function that differentiates ℓ by u and by the shape."""

    def params(self, theta: Floats, row: int) -> dict[str, float]:
        median, spread, s = self.extent.median[row], self.extent.spread[row], np.exp(theta[1])
        shape, _, _ = self._shape(theta, s)
        params = shape | {"center": median + spread * theta[0], "scale": spread * s}
        return {name: float(value) for name, value in params.items()}

    def terms(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats, Gradient]:
        s = np.exp(theta[:, 1])
        u = (self.x[rows] - theta[:, :1]) * (1 / s)[:, None]
        shape, dshape_dtheta, dshape_dlog_s = self._shape(theta.T, s)
        columns = {name: values[:, None] for name, values in shape.items()}
        z, log_jacobian, chain_rule = self._curve(u, **columns)

        def gradient(dl_dz: Floats) -> Floats:
            dl_du, dl_dshape = chain_rule(dl_dz)
            dl_dc = -dl_du.sum(axis=-1) / s
            # s affects ℓ through the shape parameters, through u, and through the Jacobian.
            through_shape = sum(a * b for a, b in zip(dl_dshape, dshape_dlog_s, strict=True))
            dl_dlog_s = through_shape - np.vecdot(dl_du, u) - self.n
            dl_dtheta = [a * b for a, b in zip(dl_dshape, dshape_dtheta, strict=True)]
            return np.array([dl_dc, dl_dlog_s, *dl_dtheta]).T

        return z, log_jacobian - self.n * np.log(s * self.extent.spread[rows]), gradient


def _asinh(u: Floats) -> tuple[Floats, Floats]:
    """asinh u, and its derivative 1/√(1 + u²)."""
    return np.arcsinh(u), 1 / np.sqrt(1 + u * u)


class GLogSearch(_LocationScaleSearch):
    """θ = (c, log s). The family has no shape parameter."""

    names = ("center", "scale")
    curvature = (0.3, 0.1)

    def starts(self) -> list[Floats]:
        return [self._theta(0, 0), self._theta(0, 1.5), self._theta(self._short_tail()[0], -1)]

    def _curve(self, u: Floats, **_: Floats) -> tuple[Floats, Floats, _ChainRule]:
        z, dz_du = _asinh(u)

        def chain_rule(dl_dz: Floats) -> tuple[Floats, list[Floats]]:
            return (dl_dz - u * dz_du) * dz_du, []

        return z, np.log(dz_du).sum(axis=-1), chain_rule


class GPowerSearch(_LocationScaleSearch):
    """λ = θ₂ (1 + s)."""

    names = ("center", "scale", "lmbda")
    curvature = (0.2, 0.1, 2.0)
    shape_bounds = ((-50, 50),)
    shape_start_ranges = ((-1.5, 1.5),)

    def starts(self) -> list[Floats]:
        end, side = self._short_tail()
        return [self._theta(0, -0.5, 0), self._theta(end, -3, side)]

    def _shape(self, theta: Floats, s: Any) -> tuple[dict[str, Any], list[Any], list[Any]]:
        return {"lmbda": theta[2] * (1 + s)}, [1 + s], [theta[2] * s]

    def _curve(self, u: Floats, **shape: Floats) -> tuple[Floats, Floats, _ChainRule]:
        lmbda = away_from_zero(shape["lmbda"])
        logs, dlogs_du = _asinh(u)
        logs -= logs.mean(axis=-1, keepdims=True)  # rescales z, and cancels λ in the Jacobian
        power_minus_1 = np.expm1(lmbda * logs)
        z = power_minus_1 * (1 / lmbda)

        def chain_rule(dl_dz: Floats) -> tuple[Floats, list[Floats]]:
            dl_dlogs = dl_dz * (power_minus_1 + 1)
            dl_dlmbda = (np.vecdot(dl_dlogs, logs) - np.vecdot(dl_dz, z)) / lmbda[:, 0]
            return (dl_dlogs + lmbda - u * dlogs_du) * dlogs_du, [dl_dlmbda]

        return z, np.log(dlogs_du).sum(axis=-1), chain_rule


class ModulusSearch(_LocationScaleSearch):
    """λ = 1 + θ₂ (1 + s). A centre outside the data has the same effect as a larger scale."""

    names = ("center", "scale", "lmbda")
    curvature = (1.0, 0.1, 1.0)
    center_margin = 0
    shape_bounds = ((-50, 50),)
    shape_start_ranges = ((-1.5, 1.5),)

    def starts(self) -> list[Floats]:
        end = self._short_tail()[0]
        return [self._theta(0, 1, 0.4), self._theta(0.8 * end, -0.5, -0.6)]

    def _shape(self, theta: Floats, s: Any) -> tuple[dict[str, Any], list[Any], list[Any]]:
        return {"lmbda": 1 + theta[2] * (1 + s)}, [1 + s], [theta[2] * s]

    def _curve(self, u: Floats, **shape: Floats) -> tuple[Floats, Floats, _ChainRule]:
        lmbda, size = away_from_zero(shape["lmbda"]), np.abs(u)
        sign, logs = np.copysign(1.0, u), np.log1p(size)
        power_minus_1, sum_logs = np.expm1(lmbda * logs), logs.sum(axis=-1)
        z = sign * power_minus_1 * (1 / lmbda)

        def chain_rule(dl_dz: Floats) -> tuple[Floats, list[Floats]]:
            dl_dlogs = dl_dz * (power_minus_1 + 1)
            dl_dlmbda = (np.vecdot(dl_dlogs, sign * logs) - np.vecdot(dl_dz, z)) / lmbda[
                :, 0
            ] + sum_logs
            return (dl_dlogs + (lmbda - 1) * sign) / (1 + size), [dl_dlmbda]

        return z, (lmbda[:, 0] - 1) * sum_logs, chain_rule


class SinhArcsinhSearch(_LocationScaleSearch):
    """δ = θ₂ (1 + s) and ε = θ₃. The family tends to glog as δ → 0, and to gpower as ε → ±∞."""

    names = ("center", "scale", "delta", "epsilon")
    curvature = (0.5, 0.1, 1.0, 0.2)
    shape_bounds = ((0.001, 50), (-8, 8))
    shape_start_ranges = ((0.05, 1.5), (-3, 3))

    def starts(self) -> list[Floats]:
        end, side = self._short_tail()
        return [self._theta(0, -1, 0.25, 0), self._theta(end, -3, 1, 1.5 * side)]

    def _shape(self, theta: Floats, s: Any) -> tuple[dict[str, Any], list[Any], list[Any]]:
        return {"delta": theta[2] * (1 + s), "epsilon": theta[3]}, [1 + s, 1], [theta[2] * s, 0]

    def _curve(self, u: Floats, **shape: Floats) -> tuple[Floats, Floats, _ChainRule]:
        delta = shape["delta"]
        logs, dlogs_du = _asinh(u)
        exp_inner = np.exp(delta * logs - shape["epsilon"])
        exp_minus_inner = 1 / exp_inner
        sinh, cosh = (
            exp_inner - exp_minus_inner,
            exp_inner + exp_minus_inner,
        )  # twice each, which only rescales z
        log_jacobian = np.log(cosh * dlogs_du).sum(axis=-1) + self.n * np.log(delta[:, 0])

        def chain_rule(dl_dz: Floats) -> tuple[Floats, list[Floats]]:
            dl_dinner = dl_dz * cosh + sinh / cosh
            dl_ddelta = np.vecdot(dl_dinner, logs) + self.n / delta[:, 0]
            return (delta * dl_dinner - u * dlogs_du) * dlogs_du, [
                dl_ddelta,
                -dl_dinner.sum(axis=-1),
            ]

        return sinh, log_jacobian, chain_rule
