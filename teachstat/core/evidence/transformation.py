"""Would a conventional transformation of the response suit the model better?

Only the likelihood decides. Trying powers until some p-value passes would bias the tests.
"""

from dataclasses import dataclass, replace

import numpy as np

from teachstat.core.errors import DataError
from teachstat.core.evidence.outliers import in_varying_group, outlying_rows
from teachstat.core.evidence.response_type import is_whole
from teachstat.core.model import Model
from teachstat.core.transforms.angular import Angular, SquareRoot
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox, loglik_gains
from teachstat.core.transforms.power import Log
from teachstat.core.transforms.stabilizers import Power

LEAST_GAIN = 1.92  # in log-likelihood: half the 95% point of χ²(1)
LEAST_GAIN_PER_ROW = 0.02  # about the gain from removing a skewness of 0.5
LEAST_RANGE = 2  # largest over smallest value: below this, every power is nearly a straight line
POWERS = (0, 0.5, -1, 1 / 3, -0.5)  # the easiest to interpret first


@dataclass(frozen=True, eq=False)
class Transformation:
    """A transformation that fits clearly better than none.

    Attributes
    ----------
    model : Model
        With the transformed response.
    power, boxcox : float and BoxCoxFit
        The power that was chosen, and the fit that it was chosen from. None for the arcsine.
    """

    transform: Transform
    model: Model
    power: float | None = None
    boxcox: BoxCoxFit | None = None


def find_transformation(model: Model) -> Transformation | None:
    """The best transformation, unless only a few outliers or a constant group favour it."""
    if model.has_variation and not in_varying_group(model).all():
        return _without_constant_groups(model)
    best = _best(model)
    if best is None:
        return None
    outlying = outlying_rows(model, alpha=0.005)
    if not 0 < len(outlying) <= min(3, 1 + model.n // 30):
        return best
    try:
        return best if _best(model.changed(outlying.others)) else None
    except DataError:
        return None


def _without_constant_groups(model: Model) -> Transformation | None:
    found = find_transformation(model.changed(in_varying_group(model)))
    if found is None:
        return None
    try:
        return replace(found, model=model.transformed(found.transform))
    except DataError:  # as for the log, when the constant group is all zeros
        return _best(model)


def _best(model: Model) -> Transformation | None:
    if model.response.scale:  # the user has transformed the response already
        return None
    low, high = model.y.min(), model.y.max()
    has_two_values = ((model.y == low) | (model.y == high)).all()
    if low < 0 or model.design.df_residual < 3 or has_two_values:
        return None
    least_gain = max(LEAST_GAIN, LEAST_GAIN_PER_ROW * model.n)
    try:
        # Proportions near 1 are compressed from above, which no power can correct.
        arcsine = _arcsine(model, least_gain) if 0.8 < high <= 1 else None
        return arcsine or _power(model, least_gain)
    except DataError:
        return None


def _arcsine(model: Model, least_gain: float) -> Transformation | None:
    angular = Angular()
    transformed = model.transformed(angular)
    margin = np.diff(np.unique(model.y)).min() / 4  # the derivative is infinite at 0 and 1
    log_jacobian = angular.log_derivative(np.clip(model.y, margin, 1 - margin)).sum()
    gain = model.n / 2 * np.log(model.mse / transformed.mse) + log_jacobian
    return None if gain < least_gain else Transformation(angular, transformed)


def _power(model: Model, least_gain: float) -> Transformation | None:
    if model.y.max() < LEAST_RANGE * model.y.min():
        return None
    shift = _shift(model)
    # With zeros only the log and the root are usual. Any other power would depend on the shift.
    powers = list(POWERS[:2] if shift else POWERS)
    gain = loglik_gains(model, shift, powers)
    if not gain.max() >= least_gain:
        return None
    fit = boxcox(model, shift)
    low, high = fit.interval
    inside = [power for power in powers if low <= power <= high]
    power = inside[0] if inside else powers[int(gain.argmax())]
    transform: Transform
    if power == 0:
        transform = Log(shift)
    elif power == 0.5:
        transform = SquareRoot()
    else:
        transform = Power(0, power)
    return Transformation(transform, model.transformed(transform), power, fit)


def _shift(model: Model) -> float:
    """What to add so that zeros have a logarithm: 1, or half the smallest positive value."""
    if model.y.min() > 0:
        return 0.0
    if is_whole(model):
        return 1.0
    return float(f"{model.y[model.y > 0].min() / 2:.1g}")
