"""The Box-Cox profile log-likelihood and its slope.

Let g be the geometric mean of y, and u = log(y/g). Then z = (exp(λu) − 1)/λ is the Box-Cox
transformation of y/g. It stays near 0 whatever the unit of y, and its Jacobian is 1, so

    ℓ(λ) = −(n/2) log(RSS(z)/n) + a constant.

Every function works along the last axis of `logs`, with one λ, or one λ for each row.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.inference.linear.fitting import mixed_loglik
from teachstat.core.model.design import Design

FITTED_NOTE = (
    "The transformation was fitted to these same data, so a test of normality on the result "
    "rejects far too rarely: a large p-value means little."
)

Residuals = Callable[[Floats], Floats]

_NEAR = 1e-4  # below this |λu|, the slope of z is 0/0 and its series takes over
_FAR = 20.0  # above this |λu|, the −1 would swamp small powers and large ones could overflow


def powers(logs: Floats, lmbda: Any, reach: Any = None) -> tuple[Floats, Any]:
    """z, and the log of a factor that it has been divided by to stay within range.

    Far from λ = 0 the constant −1/λ is left out as well, which changes no residual.
    `reach` is the largest |u|, if that is known.
    """
    reach = np.abs(logs).max(axis=-1) if reach is None else reach
    lmbda = np.asarray(lmbda)
    far = np.abs(lmbda) * reach > _FAR
    lmbda = np.where(np.abs(lmbda) < 1e-100, 1e-100, lmbda)[..., None]  # as good as the limit
    z = lmbda * logs
    if not far.any():
        np.expm1(z, out=z)
        z /= lmbda
        return z, 0.0
    log_factor = np.where(far, z.max(axis=-1), 0.0)
    z -= log_factor[..., None]
    return np.where(far[..., None], np.exp(z), np.expm1(z)) / lmbda, log_factor


def boxcox_loglik(logs: Floats, lmbda: Any, residuals: Residuals, reach: Any = None) -> Any:
    """The normal log-likelihood of y/g, at the best means and variance for each λ."""
    n = logs.shape[-1]
    z, log_factor = powers(logs, lmbda, reach)
    e = residuals(z)
    with np.errstate(divide="ignore"):
        log_variance = np.log(np.vecdot(e, e) / n) + 2 * log_factor
    return -n / 2 * (log_variance + math.log(2 * math.pi) + 1)


def boxcox_score(logs: Floats, lmbda: Any, residuals: Residuals, reach: Any = None) -> Any:
    """The slope dℓ/dλ = −n Σ e (dz/dλ) / Σ e², where e are the residuals of z."""
    reach = np.abs(logs).max(axis=-1) if reach is None else reach
    z, _ = powers(logs, lmbda, reach)
    e = residuals(z)
    size = np.abs(lmbda) * reach
    near = size < _NEAR
    rss, weighted = np.vecdot(e, e), e * logs
    with np.errstate(divide="ignore", invalid="ignore"):
        # dz/dλ = u z + (u − z)/λ, without the second u where z has no −1; and Σ e z = Σ e².
        rise = np.vecdot(weighted, z) + ((size <= _FAR) * np.vecdot(e, logs) - rss) / lmbda
        if near.any():
            x = np.asarray(lmbda)[..., None] * logs
            rise = np.where(near, np.vecdot(weighted, logs * (1 / 2 + x * (1 / 3 + x / 8))), rise)
        return -logs.shape[-1] * rise / rss


def design_loglik(logs: Floats, lmbda: Any, design: Design, reach: float) -> Any:
    """`boxcox_loglik` of one sample under a design, with the variances of its units if any."""
    if not design.units:
        return boxcox_loglik(logs, lmbda, design.residuals, reach)
    z, log_factor = powers(logs, lmbda, reach)
    each = mixed_loglik(design, z.reshape(-1, len(logs)))
    return np.reshape(each, np.shape(lmbda)) - len(logs) * log_factor


def design_score(logs: Floats, lmbda: Any, design: Design, reach: float) -> Any:
    """The slope of `design_loglik`."""
    if not design.units:
        return boxcox_score(logs, lmbda, design.residuals, reach)
    step = 1e-4 / reach
    above, below = design_loglik(logs, np.add.outer([step, -step], lmbda), design, reach)
    return (above - below) / (2 * step)
