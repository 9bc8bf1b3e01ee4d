"""Numerically stable powers, logarithms and differences, which avoid cancellation and overflow."""

from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.counts.stable_logs import log_ratio

_TINY_LAMBDA = 1e-200  # a smaller |λ| is treated as 0, because dividing by it is not safe


def boxcox_from_logs(logs: Floats, lmbda: float) -> Floats:
    """``(exp(λ·logs) − 1)/λ``: the Box-Cox transformation of the values with these logarithms."""
    return logs * 1.0 if abs(lmbda) < _TINY_LAMBDA else np.expm1(lmbda * logs) / lmbda


def logs_from_boxcox(z: Floats, lmbda: float) -> Floats:
    """The inverse of `boxcox_from_logs`."""
    return z * 1.0 if abs(lmbda) < _TINY_LAMBDA else np.log1p(lmbda * z) / lmbda


def scaled_power(logs: Floats, lmbda: float, log_factor: float) -> Floats:
    """``exp(log_factor) × power_of_logs(logs, λ)``, even where one of the two would overflow."""
    magnitude = boxcox_from_logs(np.abs(logs), -abs(lmbda))
    exponent = np.where(logs == 0, -np.inf, log_factor + np.fmax(lmbda * logs, 0))
    return np.copysign(magnitude * np.exp(exponent), logs)


def log_ratios(y: Floats, anchor: Any, shift: float = 0) -> Floats:
    """``log((y + shift)/(anchor + shift))``, accurate even for large values that are close."""
    return log_ratio(y + shift, anchor + shift, y - anchor)


def asinh_difference(u: Floats, v: Any, step: Floats) -> Floats:
    """``asinh u − asinh v``, given an accurate value of `step` = u − v."""
    cosh_u, cosh_v, same_sign = np.hypot(1, u), np.hypot(1, v), u * v > 0
    denominator = np.where(same_sign, u * cosh_v + v * cosh_u, 1)
    return np.arcsinh(np.where(same_sign, step * ((u + v) / denominator), u * cosh_v - v * cosh_u))


def log_cosh(v: Floats) -> Floats:
    """log cosh v, with neither overflow far from 0 nor cancellation near it."""
    magnitude = np.abs(v)
    near_zero = np.log1p(2 * np.sinh(np.minimum(magnitude, 20) / 2) ** 2)
    return np.where(magnitude < 20, near_zero, magnitude - np.log(2))
