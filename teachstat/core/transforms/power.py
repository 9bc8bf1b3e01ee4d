"""The logarithm and the Box-Cox transformation."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.transforms.base import Transform, values_are
from teachstat.core.transforms.stable_math import (
    boxcox_from_logs,
    log_ratios,
    logs_from_boxcox,
    scaled_power,
)


def require_positive(y: Floats, shift: float, name: str, method: str) -> None:
    """Raise DataError unless every ``y + shift`` is above 0."""
    invalid = y[y + shift <= 0]
    if invalid.size == 0:
        return
    lowest = float(invalid.min())
    problem = f"{method} needs positive values, but {values_are(invalid.size, y.size, name)}"
    if lowest == 0 and shift == 0:
        raise DataError(f"{problem} 0. For counts, use ", Fix("shift", 1), ".")
    problem += " 0 or negative"
    if shift:
        problem += f" after a shift of {number(shift)}"
    raise DataError(
        f"{problem}. The smallest value is {number(lowest)}, so use ",
        Fix("shift"),
        f" with a number above {number(-lowest)}.",
    )


def shifted_label(name: str, shift: float) -> str:
    """A label such as ``count + 1``, or only the name if the shift is 0."""
    return f"{name} {'+' if shift > 0 else '−'} {number(abs(shift))}" if shift else name


def power_differences(
    y: Floats, anchor: float, log_scale: float, lmbda: float, shift: float
) -> Floats:
    """`Transform._differences` for ``(y + shift)^λ/λ``."""
    log_factor = lmbda * _log(np.array(anchor), shift) - log_scale
    return scaled_power(log_ratios(y, anchor, shift), lmbda, float(log_factor))


def _log(y: Floats, shift: float) -> Floats:
    """``log(y + shift)``. For a shift of 1, log1p keeps the precision of a tiny y."""
    return np.log1p(y) if shift == 1 else np.log(y + shift)


def _exp(logs: Floats, shift: float) -> Floats:
    """The inverse of `_log`."""
    return np.expm1(logs) if shift == 1 else np.exp(logs) - shift


@dataclass(frozen=True)
class Log(Transform):
    """The natural logarithm, ``log(y + shift)``.

    Use it when each group's SD is proportional to its mean. It then makes the variances equal,
    and it reduces right skewness.

    Parameters
    ----------
    shift : float
        A constant that is added first. Every ``y + shift`` must be positive, so counts with zeros
        need ``shift=1``.

    See Also
    --------
    SquareRoot : A weaker transformation, for a variance that is proportional to the mean.
    teachstat.boxcox : Estimate the best power, of which the logarithm is the case λ = 0.

    Examples
    --------
    >>> Log(shift=1)([0, 9]).round(4).tolist()
    [0.0, 2.3026]
    """

    shift: float = 0

    def check(self, y: Floats, name: str = "y") -> None:
        require_positive(y, self.shift, name, "The logarithm")

    def _forward(self, y: Floats) -> Floats:
        return _log(y, self.shift)

    def _inverse(self, z: Floats) -> Floats:
        return _exp(z, self.shift)

    def _log_derivative(self, y: Floats) -> Floats:
        return -_log(y, self.shift)

    def describe(self, name: str = "y") -> str:
        return f"log({shifted_label(name, self.shift)})"


@dataclass(frozen=True)
class BoxCox(Transform):
    """The Box-Cox transformation, ``((y + shift)^λ − 1)/λ``, or ``log(y + shift)`` at λ = 0.

    Use it for a positive response that is skewed, or whose SD changes with the mean. Its family
    name in `normalize` is ``"box-cox"``.

    Parameters
    ----------
    lmbda : float
        The power λ. Values below 1 reduce right skewness, and 1 leaves the shape unchanged.
    shift : float
        A constant that is added first. Every ``y + shift`` must be positive.

    See Also
    --------
    teachstat.boxcox : Estimate λ from a model.
    YeoJohnson : An extension to zero and negative values.

    References
    ----------
    Box and Cox (1964), An analysis of transformations, JRSS B 26, 211–252.

    Examples
    --------
    >>> BoxCox(0.5)([1, 4, 9]).round(6).tolist()
    [0.0, 2.0, 4.0]
    """

    lmbda: float
    shift: float = 0

    def check(self, y: Floats, name: str = "y") -> None:
        require_positive(y, self.shift, name, "Box-Cox")

    def _forward(self, y: Floats) -> Floats:
        return boxcox_from_logs(_log(y, self.shift), self.lmbda)

    def _inverse(self, z: Floats) -> Floats:
        return _exp(logs_from_boxcox(z, self.lmbda), self.shift)

    def _log_derivative(self, y: Floats) -> Floats:
        return (self.lmbda - 1) * _log(y, self.shift)

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        return power_differences(y, anchor, log_scale, self.lmbda, self.shift)

    def describe(self, name: str = "y") -> str:
        if self.lmbda == 0:
            return Log(self.shift).describe(name)
        return f"Box-Cox({shifted_label(name, self.shift)}, λ = {number(self.lmbda, 3)})"
