"""The Box-Cox profile log-likelihood and its derivative, the score.

Let g be the geometric mean of y, and u = log(y/g). Then z = (exp(λu) − 1)/λ is the Box-Cox
transformation of y/g. It does not depend on the units of y, and its Jacobian is 1, so

    ℓ(λ) = −(n/2) log(RSS(z)/n) + a constant.

`logs` holds u. Every function works along its last axis, with one λ, or one λ for each row.
`max_log` is the largest |u|. A caller that evaluates many λ passes it, to save computing it again.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.inference.linear.fitting import mixed_loglik
from teachstat.core.model.design import Design

FITTED_NOTE = (
    "The transformation was estimated from the same data, so a normality test on the transformed "
    "data rejects far too rarely. A large p-value is not evidence of normality."
)

Residuals = Callable[[Floats], Floats]

_SMALL = 1e-4  # below this |λu|, dz/dλ is nearly 0/0, so its Taylor series is used
_LARGE = 20.0  # above this |λu|, small powers are lost beside the −1 and large ones can overflow


def boxcox_values(logs: Floats, lmbda: Any, max_log: Any = None) -> tuple[Floats, Any]:
    """z, and the log of a factor that z has been divided by to prevent overflow.

    Where |λu| is large, the constant −1/λ is also left out. This does not change the residuals.
    """
    max_log = np.abs(logs).max(axis=-1) if max_log is None else max_log
    lmbda = np.asarray(lmbda)
    is_large = np.abs(lmbda) * max_log > _LARGE
    lmbda = np.where(np.abs(lmbda) < 1e-100, 1e-100, lmbda)[..., None]  # avoids 0/0 at λ = 0
    z = lmbda * logs
    if not is_large.any():
        np.expm1(z, out=z)
        z /= lmbda
        return z, 0.0
    log_factor = np.where(is_large, z.max(axis=-1), 0.0)
    z -= log_factor[..., None]
    return np.where(is_large[..., None], np.exp(z), np.expm1(z)) / lmbda, log_factor


def boxcox_loglik(logs: Floats, lmbda: Any, residuals: Residuals, max_log: Any = None) -> Any:
    """The normal log-likelihood of y/g, maximised over the means and the variance for each λ."""
    n = logs.shape[-1]
    z, log_factor = boxcox_values(logs, lmbda, max_log)
    e = residuals(z)
    with np.errstate(divide="ignore"):
        log_variance = np.log(np.vecdot(e, e) / n) + 2 * log_factor
    return -n / 2 * (log_variance + math.log(2 * math.pi) + 1)


def boxcox_score(logs: Floats, lmbda: Any, residuals: Residuals, max_log: Any = None) -> Any:
    """The score dℓ/dλ = −n Σ e (dz/dλ) / Σ e², where e are the residuals of z."""
    max_log = np.abs(logs).max(axis=-1) if max_log is None else max_log
    z, _ = boxcox_values(logs, lmbda, max_log)
    e = residuals(z)
    max_exponent = np.abs(lmbda) * max_log
    is_small = max_exponent < _SMALL
    rss, eu = np.vecdot(e, e), e * logs
    with np.errstate(divide="ignore", invalid="ignore"):
        # dz/dλ = u z + (u − z)/λ, and Σ e z = Σ e². Where z omits the −1, the second u drops out.
        sum_eu = np.where(max_exponent <= _LARGE, np.vecdot(e, logs), 0.0)
        numerator = np.vecdot(eu, z) + (sum_eu - rss) / lmbda
        if is_small.any():
            x = np.asarray(lmbda)[..., None] * logs
            series = np.vecdot(eu, logs * (1 / 2 + x * (1 / 3 + x / 8)))
            numerator = np.where(is_small, series, numerator)
        return -logs.shape[-1] * numerator / rss


def design_loglik(logs: Floats, lmbda: Any, design: Design, max_log: float) -> Any:
    """`boxcox_loglik` for one sample and its design. With units, that of the mixed model."""
    if not design.units:
        return boxcox_loglik(logs, lmbda, design.residuals, max_log)
    z, log_factor = boxcox_values(logs, lmbda, max_log)
    logliks = mixed_loglik(design, z.reshape(-1, len(logs)))
    return np.reshape(logliks, np.shape(lmbda)) - len(logs) * log_factor


def design_score(logs: Floats, lmbda: Any, design: Design, max_log: float) -> Any:
    """The derivative of `design_loglik`. With units, it is found by central differences."""
    if not design.units:
        return boxcox_score(logs, lmbda, design.residuals, max_log)
    step = 1e-4 / max_log
    above, below = design_loglik(logs, np.add.outer([step, -step], lmbda), design, max_log)
    return (above - below) / (2 * step)
