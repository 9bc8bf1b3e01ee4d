"""Variance-stabilising transformations for overdispersed (clumped) counts."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError
from teachstat.core.transforms.base import Transform, require_within, values_are
from teachstat.core.transforms.power import Log, power_differences, shifted_label


def _bracketed(name: str, c: float) -> str:
    return f"({shifted_label(name, c)})" if c or not name.isidentifier() else name


def _arcsinh_root_log_derivative(u: Floats, b: float) -> Floats:
    """The log of the derivative of arcsinh √(u/b), which is ``1/(2 √(u (u + b)))``."""
    return -np.log(2) - (np.log(u) + np.log(u + b)) / 2


@dataclass(frozen=True)
class Power(Transform):
    """The shifted power transformation, ``(y + c)^b``.

    Use it when the SD is proportional to a power of the mean. It gives the same test results as
    ``BoxCox(b, shift=c)``, and also accepts ``y + c = 0`` if b > 0.

    Parameters
    ----------
    c : float
        A constant that is added first. No ``y + c`` may be negative.
    b : float
        The power. For b < 0 the result is negated, so that the order of the values is kept. For
        b = 0 it is ``log(y + c)``.

    See Also
    --------
    BoxCox : The same powers, shifted and rescaled.
    teachstat.stabilize : Choose the parameters that make the variances most nearly equal.

    Examples
    --------
    >>> Power(c=1, b=0.5)([0, 3, 8]).tolist()
    [1.0, 2.0, 3.0]
    """

    c: float
    b: float

    def check(self, y: Floats, name: str = "y") -> None:
        require_within(y, name, self.describe("y"), -self.c, "Use a larger c.")
        zeros = int(np.sum(y == -self.c))
        if self.b <= 0 and zeros:
            raise DataError(
                f"{self.describe('y')} needs values above {number(-self.c)}, but "
                f"{values_are(zeros, y.size, name)} {number(-self.c)}. Use a larger c."
            )

    def _forward(self, y: Floats) -> Floats:
        if self.b == 0:
            return np.log(y + self.c)
        return np.sign(self.b) * (y + self.c) ** self.b

    def _inverse(self, z: Floats) -> Floats:
        if self.b == 0:
            return np.exp(z) - self.c
        z = np.sign(self.b) * z
        return np.where(z < 0, np.nan, z) ** (1 / self.b) - self.c

    @property
    def _log_coefficient(self) -> float:
        """The log of the constant factor in the derivative: |b|, or 1 for the logarithm."""
        return 0.0 if self.b == 0 else np.log(abs(self.b))

    def _log_derivative(self, y: Floats) -> Floats:
        if self.b == 1:
            return np.zeros_like(y)
        return self._log_coefficient + (self.b - 1) * np.log(y + self.c)

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        return power_differences(y, anchor, log_scale - self._log_coefficient, self.b, self.c)

    def describe(self, name: str = "y") -> str:
        if self.b == 0:
            return Log(self.c).describe(name)
        power = f"{_bracketed(name, self.c)}^{number(self.b, 3)}"
        return f"−{power}" if self.b < 0 else power


@dataclass(frozen=True)
class Beall(Transform):
    """Beall's transformation, ``arcsinh √(c y)``.

    Use it for overdispersed counts with variance ``μ + c μ²``. It behaves like a square root for
    small counts, and like a logarithm for large ones.

    Parameters
    ----------
    c : float
        Above 0. For negative binomial counts c = 1/k, where k comes from `fit_counts` or
        `common_k`.

    See Also
    --------
    Anscombe : A version with a shift.
    teachstat.stabilize : Choose the parameters that make the variances most nearly equal.

    References
    ----------
    Beall (1942), The transformation of data from entomological field experiments so that the
    analysis of variance becomes applicable, Biometrika 32, 243–262.

    Examples
    --------
    >>> Beall(c=0.25)([0, 4]).round(4).tolist()
    [0.0, 0.8814]
    """

    c: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.c <= 0:
            raise DataError(f"c must be above 0, not {number(self.c)}. For c = 0, use √y.")

    def check(self, y: Floats, name: str = "y") -> None:
        require_within(y, name, "Beall's transformation", 0, "Use it only for counts.")

    def _forward(self, y: Floats) -> Floats:
        return np.arcsinh(np.sqrt(self.c * y))

    def _inverse(self, z: Floats) -> Floats:
        return np.where(z < 0, np.nan, np.sinh(z) ** 2 / self.c)

    def _log_derivative(self, y: Floats) -> Floats:
        return _arcsinh_root_log_derivative(y, 1 / self.c)

    def describe(self, name: str = "y") -> str:
        return f"arcsinh √({number(self.c)} {_bracketed(name, 0)})"


@dataclass(frozen=True)
class Anscombe(Transform):
    """Anscombe's transformation for negative binomial counts, ``arcsinh √((y + c)/b)``.

    Use it for overdispersed counts whose groups have a common k above 3/4.

    Parameters
    ----------
    c : float
        A constant that is added first. Anscombe's value is 3/8.
    b : float
        Above 0. Anscombe's value is k − 3/4.

    See Also
    --------
    Beall : A version for any k.
    teachstat.common_k : Estimate k.
    teachstat.stabilize : Choose the parameters that make the variances most nearly equal.

    References
    ----------
    Anscombe (1948), The transformation of Poisson, binomial and negative-binomial data,
    Biometrika 35, 246–254.

    Examples
    --------
    >>> Anscombe(c=0.375, b=2)([0, 4]).round(4).tolist()
    [0.4205, 1.1831]
    """

    c: float
    b: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.b <= 0:
            raise DataError(
                f"b must be above 0, not {number(self.b)}. Anscombe's b = k − 3/4 needs k above "
                "3/4; for a smaller k, use Beall(c=1/k)."
            )

    def check(self, y: Floats, name: str = "y") -> None:
        require_within(y, name, "Anscombe's transformation", -self.c, "Use a larger c.")

    def _forward(self, y: Floats) -> Floats:
        return np.arcsinh(np.sqrt((y + self.c) / self.b))

    def _inverse(self, z: Floats) -> Floats:
        return np.where(z < 0, np.nan, self.b * np.sinh(z) ** 2 - self.c)

    def _log_derivative(self, y: Floats) -> Floats:
        return _arcsinh_root_log_derivative(y + self.c, self.b)

    def describe(self, name: str = "y") -> str:
        return f"arcsinh √({_bracketed(name, self.c)}/{number(self.b)})"
