"""The hyperbolic family's starting values, log-likelihood and gradient."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from teachstat.core.arrays import Bools, Floats, Ints
from teachstat.core.distributions import norm_ppf
from teachstat.core.transforms.likelihood import Residuals
from teachstat.core.transforms.parameters import SampleSummary
from teachstat.core.transforms.search.base import (
    Boundary,
    Gradient,
    Search,
    one_sample_residuals,
)
from teachstat.core.transforms.stable_math import log_cosh

INNER, OUTER = 0.75, 0.93  # the quantiles that are matched; 0.25 and 0.07 below the median


@dataclass(frozen=True)
class QuantileStart:
    """The starting values from `quantile_start`.

    `inner`, `outer`, `beta` and `lmbda` have a row for each sample, and a column for each side of
    the median: below, then above. `inner` and `outer` are the quantiles' distances from the median.
    """

    inner: Floats
    outer: Floats
    beta: Floats
    lmbda: Floats
    alpha: Floats


def quantile_start(x: Floats) -> QuantileStart:
    """Match a few quantiles of each row of `x`, which has median 0, to those of N(0, 1).

    These are equations (3) to (6) of Tsai et al. (2017). If ties or a short tail leave an equation
    without a solution, its input is moved to the nearest value that has one.
    """
    n, z_p, z_t = x.shape[-1], norm_ppf(INNER), norm_ppf(OUTER)
    quantiles = np.quantile(x, [1 - INNER, INNER, 1 - OUTER, OUTER, 0.45, 0.55], axis=-1).T
    min_distance = 1e-6 * np.abs(x).mean(axis=-1, keepdims=True)
    x_p = np.maximum(np.abs(quantiles[:, :2]), min_distance)
    x_t = np.maximum(np.abs(quantiles[:, 2:4]), 1.05 * x_p)

    # Step 1. z_q is the normal score of the point twice as far from the median as the quartile.
    # Normal data have z_q = 2 z_p. If z_q is smaller, the tail is heavy and β is found from tanh.
    # If z_q is larger, the tail is light and β is found from sinh.
    beyond = np.column_stack([(x < -2 * x_p[:, :1]).sum(-1), (x > 2 * x_p[:, 1:]).sum(-1)])
    z_q = np.maximum(-norm_ppf((beyond + 0.5) / (n + 1)), 1.02 * z_p)
    heavy = np.arccosh(np.maximum(z_p / (z_q - z_p), 1)) / 2
    light = np.arccosh(np.maximum(z_q / (2 * z_p), 1))
    beta = np.maximum(np.where(z_q < 2 * z_p, heavy, light), 0.1) / x_p

    # Step 2. λ puts the inner and outer quantiles in the same ratio as the normal ones.
    def log_sinh(v: Floats) -> Floats:
        return np.log(np.tanh(v)) + log_cosh(v)

    log_ratio = np.log(z_p / z_t) + log_sinh(beta * x_t) - log_sinh(beta * x_p)
    lmbda = np.minimum(log_ratio / (log_cosh(beta * x_t) - log_cosh(beta * x_p)), 1)

    # Step 3. α matches two quantiles close to the median, one on each side.
    v = beta * np.maximum(np.abs(quantiles[:, 4:]), min_distance)
    transformed = np.tanh(v) * np.exp((1 - lmbda) * log_cosh(v))
    alpha = norm_ppf(0.55) * beta.sum(axis=-1) / transformed.sum(axis=-1)
    return QuantileStart(x_p, x_t, beta, lmbda, alpha)


class HyperbolicSearch(Search):
    """θ = (log β₋, log β₊, g₋, g₊), for standardised data.

    The data determine the growth rate of a tail, k = (1 − λ) β²/(1 + β), much better than they
    determine λ. So g = log(1 + k/k₀), where k₀ (`slowest`) is a negligible growth rate. The bound
    g = 0 corresponds to λ = 1.
    """

    names = ("beta_minus", "beta_plus", "lmbda_minus", "lmbda_plus")
    curvature = (0.1, 0.1, 0.2, 0.2)

    def __init__(self, family: Any, y: Floats, residuals: Residuals = one_sample_residuals) -> None:
        super().__init__(family, y, residuals)
        self.extent = extent = SampleSummary.of(y)
        self.x = (y - extent.median[:, None]) / extent.spread[:, None]
        self.above = self.x >= 0
        tail_length = np.column_stack([-self.x.min(axis=-1), self.x.max(axis=-1)])
        max_beta = (extent.spread / extent.min_scale)[:, None]
        tail_length = np.maximum(tail_length, 1 / max_beta)
        self.slowest = 0.3 / tail_length / np.maximum(tail_length, 1) ** 0.5
        # Where βx stays below 0.2, only (1 − λ)β² matters, so a smaller β adds nothing.
        self.low = np.hstack([np.log(0.2 / tail_length), np.zeros_like(tail_length)])
        self.high = np.hstack([np.log(max_beta).repeat(2, 1), np.full_like(tail_length, 12.0)])

    def _theta(self, beta: Floats, lmbda: Floats) -> Floats:
        growth = (1 - lmbda) * beta**2 / (1 + beta)
        return np.hstack([np.log(beta), np.log1p(growth / self.slowest)])

    def starts(self) -> list[Floats]:
        start = quantile_start(self.x)
        matched = self._theta(start.beta, start.lmbda)
        # The quantiles carry no information on the extreme tails, so start with moderate growth.
        matched[:, 2:] = np.clip(matched[:, 2:], 0.5, 2)
        # There is often a second local maximum at a much larger β.
        return [matched, np.hstack([np.full_like(start.beta, 2), matched[:, 2:].clip(max=1.5)])]

    def random_starts(self, uniforms: Floats) -> Floats:
        theta = super().random_starts(uniforms)
        theta[:, 2:] = 3.5 * uniforms[:, 2:]
        return theta

    def boundary(self, theta: Floats, name: str, is_upper: bool) -> Boundary:
        if name in ("lmbda_minus", "lmbda_plus") and not is_upper:
            return Boundary.TANH
        if name in ("beta_minus", "beta_plus") and is_upper:
            return Boundary.UNBOUNDED_LIKELIHOOD
        return Boundary.LIMITING_FORM

    def _side_parameters(self, theta: Floats, rows: Any) -> tuple[Floats, Floats, Floats]:
        """β, 1 − λ, and the derivative of 1 − λ by g."""
        beta = np.exp(theta[..., :2])
        unit = self.slowest[rows] * (1 + beta) / beta**2
        power = 1 - (1 - unit * np.expm1(theta[..., 2:]))  # rounded as λ itself will be
        return beta, power, power + unit

    def params(self, theta: Floats, row: int) -> dict[str, float]:
        beta, power, _ = self._side_parameters(theta, row)
        values = [*beta / self.extent.spread[row], *(1 - power)]
        return dict(zip(self.names, map(float, values), strict=True))

    def terms(self, theta: Floats, rows: Ints) -> tuple[Floats, Floats, Gradient]:
        # Give each observation the β and the power 1 − λ of its side of the median.
        betas, powers, dpower_dg = self._side_parameters(theta, rows)
        above = self.above[rows]
        beta = np.where(above, betas[:, 1:], betas[:, :1])
        power = np.where(above, powers[:, 1:], powers[:, :1])

        # The hyperbolic functions of v = βx, written with exp(−2|v|) so that none overflows.
        v = beta * self.x[rows]
        abs_v = np.abs(v)
        decay = np.exp(-2 * abs_v)
        exp_over_cosh = 2 / (1 + decay)
        log_cosh_v = abs_v - np.log(exp_over_cosh)
        sech2 = decay * exp_over_cosh * exp_over_cosh
        tanh = np.tanh(v)
        tanh2 = tanh * tanh

        # z = tanh(v) × multiplier, and dz/dv = tanh_term × multiplier.
        log_cosh_power = power * log_cosh_v
        multiplier = np.exp(log_cosh_power) / beta
        tanh_term = sech2 + power * tanh2  # equal to 1 − λ tanh²
        z = tanh * multiplier
        log_jacobian = (np.log(tanh_term) + log_cosh_power).sum(axis=-1)

        def gradient(dl_dz: Floats) -> Floats:
            dl_dlog_z, reciprocal = dl_dz * z, 1 / tanh_term
            through_jacobian = tanh * (power + 2 * (power - 1) * sech2 * reciprocal)
            dl_dv = dl_dz * multiplier * tanh_term + through_jacobian
            dl_dlog_beta = _sum_by_side(dl_dv * v - dl_dlog_z, above)
            dl_dpower = _sum_by_side((dl_dlog_z + 1) * log_cosh_v + tanh2 * reciprocal, above)
            # With g held fixed, the power also depends on β.
            dl_dlog_beta -= dl_dpower * powers * (2 + betas) / (1 + betas)
            return np.hstack([dl_dlog_beta, dl_dpower * dpower_dg])

        return z, log_jacobian - self.n * np.log(self.extent.spread[rows]), gradient


def _sum_by_side(values: Floats, above: Bools) -> Floats:
    """For each row, the sums of `values` below and above the median, as two columns."""
    return np.array([np.vecdot(values, ~above), np.vecdot(values, above)]).T
