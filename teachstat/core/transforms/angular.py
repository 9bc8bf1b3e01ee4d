"""Square root transformations for Poisson counts, and arcsine (angular) ones for binomial counts.

Each makes the variance approximately equal to its `target_variance`, whatever the mean.
"""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display import Message
from teachstat.core.errors import whole
from teachstat.core.fixes import Fix
from teachstat.core.transforms.base import Transform, require_within
from teachstat.core.transforms.power import shifted_label

_TOLERANCE = 1e-12  # rounding can put a transformed end point just outside the range


def _nan_outside(z: Floats, low: float, high: float = np.inf) -> Floats:
    """z where it is in the range of a transformation, and NaN elsewhere."""
    inside = (z >= low * (1 - _TOLERANCE)) & (z <= high * (1 + _TOLERANCE))
    return np.where(inside, np.clip(z, low, high), np.nan)


def _angle(successes: Floats, failures: Floats) -> Floats:
    """arcsin √(successes/(successes + failures)), in a form that is accurate near π/2."""
    return np.arctan2(np.sqrt(successes), np.sqrt(failures))


def _log_angle_derivative(successes: Floats, failures: Floats) -> Floats:
    """The log of 1/(2 √(successes × failures))."""
    return -(np.log(4 * successes) + np.log(failures)) / 2


@dataclass(frozen=True)
class SquareRoot(Transform):
    """The square root transformation, ``√(y + shift)``.

    Use it when the variance is proportional to the mean, as for Poisson counts. Their variance
    then approaches `target_variance` = 1/4 as the mean increases.

    Parameters
    ----------
    shift : float
        A constant that is added first. Bartlett used 0.5. No ``y + shift`` may be negative.

    See Also
    --------
    AnscombeRoot, FreemanTukeyRoot : Versions that work better for small means.
    teachstat.exact_variance : The exact variance after the transformation.

    Examples
    --------
    >>> SquareRoot()([0, 4, 9]).tolist()
    [0.0, 2.0, 3.0]
    """

    shift: float = 0
    target_variance = 1 / 4

    def check(self, y: Floats, name: str = "y") -> None:
        advice = Message("To add a larger constant first, use ", Fix("shift"), ".")
        require_within(y, name, "The square root", -self.shift, advice)

    def _forward(self, y: Floats) -> Floats:
        return np.sqrt(y + self.shift)

    def _inverse(self, z: Floats) -> Floats:
        return _nan_outside(z, 0) ** 2 - self.shift

    def _log_derivative(self, y: Floats) -> Floats:
        return -np.log(4 * (y + self.shift)) / 2

    def describe(self, name: str = "y") -> str:
        inner = shifted_label(name, self.shift)
        return f"√{inner}" if inner.isidentifier() else f"√({inner})"


@dataclass(frozen=True)
class AnscombeRoot(SquareRoot):
    """Anscombe's square root transformation, ``√(y + 3/8)``.

    Use it for Poisson counts. Their variance approaches `target_variance` = 1/4 faster than with
    ``√y``, because the 3/8 cancels the term in 1/μ.

    Parameters
    ----------
    shift : float
        The constant that is added first.

    See Also
    --------
    FreemanTukeyRoot : A version for means as small as 1.
    teachstat.exact_variance : The exact variance after the transformation.

    References
    ----------
    Anscombe (1948), The transformation of Poisson, binomial and negative-binomial data,
    Biometrika 35, 246–254.

    Examples
    --------
    >>> AnscombeRoot().describe("count")
    '√(count + 0.375)'
    """

    shift: float = 3 / 8


@dataclass(frozen=True)
class FreemanTukeyRoot(Transform):
    """The Freeman-Tukey square root transformation, ``√y + √(y + 1)``.

    Use it for Poisson counts with small means. If the mean is 1 or more, the variance is close to
    `target_variance` = 1.

    See Also
    --------
    SquareRoot, AnscombeRoot : Simpler transformations for Poisson counts.
    teachstat.exact_variance : The exact variance after the transformation.

    References
    ----------
    Freeman and Tukey (1950), Transformations related to the angular and the square root,
    Annals of Mathematical Statistics 21, 607–611.

    Examples
    --------
    >>> FreemanTukeyRoot()([0, 3]).round(4).tolist()
    [1.0, 3.7321]
    """

    target_variance = 1.0

    def check(self, y: Floats, name: str = "y") -> None:
        require_within(y, name, "The Freeman-Tukey square root", 0, "Use it only for counts.")

    def _forward(self, y: Floats) -> Floats:
        return np.sqrt(y) + np.sqrt(y + 1)

    def _inverse(self, z: Floats) -> Floats:
        z = _nan_outside(z, 1)
        return ((z - 1 / z) / 2) ** 2  # 1/z is √(y + 1) − √y

    def _log_derivative(self, y: Floats) -> Floats:
        return np.logaddexp(-np.log(4 * y) / 2, -np.log(4 * (y + 1)) / 2)

    def describe(self, name: str = "y") -> str:
        return f"{SquareRoot().describe(name)} + √({name} + 1)"


@dataclass(frozen=True)
class BinomialTransform(Transform):
    """A transformation, in radians, of the number of successes in `n` trials."""

    n: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", whole("n", self.n, least=1))

    def check(self, y: Floats, name: str = "y") -> None:
        advice = "Give the number of trials as n, and the numbers of successes as the values."
        require_within(y, name, f"The arcsine transformation with n={self.n}", 0, advice, self.n)


@dataclass(frozen=True)
class Angular(BinomialTransform):
    """The arcsine (angular) transformation, ``arcsin √(y/n)``.

    Use it for binomial counts or proportions. The variance of a transformed count approaches
    `target_variance` = 1/(4n) as n increases.

    Parameters
    ----------
    n : int
        The number of trials. Use ``n=1`` for proportions, and ``n=100`` for percentages.

    See Also
    --------
    AnscombeAngular, FreemanTukeyAngular : Versions that work better near 0 and n.
    teachstat.exact_variance : The exact variance after the transformation.

    Notes
    -----
    The result is in radians. All rows must have the same number of trials. If they do not, use
    ``glm(m, "binomial", trials=...)``.

    Examples
    --------
    >>> np.degrees(Angular(20)([0, 5, 10, 20])).round(6).tolist()
    [0.0, 30.0, 45.0, 90.0]
    """

    n: int = 1

    @property
    def target_variance(self) -> float:
        return 1 / (4 * self.n)

    def _forward(self, y: Floats) -> Floats:
        return _angle(y, self.n - y)

    def _inverse(self, z: Floats) -> Floats:
        return self.n * np.sin(_nan_outside(z, 0, np.pi / 2)) ** 2

    def _log_derivative(self, y: Floats) -> Floats:
        return _log_angle_derivative(y, self.n - y)

    def describe(self, name: str = "y") -> str:
        return f"arcsin {SquareRoot().describe(name if self.n == 1 else f'{name}/{self.n}')}"


@dataclass(frozen=True)
class AnscombeAngular(BinomialTransform):
    """Anscombe's arcsine transformation, ``arcsin √((y + 3/8)/(n + 3/4))``.

    Use it for binomial counts. Their variance is then close to `target_variance` = 1/(4n + 2).

    Parameters
    ----------
    n : int
        The number of trials.

    See Also
    --------
    Angular, FreemanTukeyAngular : Other transformations for binomial counts.
    teachstat.exact_variance : The exact variance after the transformation.

    Notes
    -----
    The result is in radians. All rows must have the same number of trials. If they do not, use
    ``glm(m, "binomial", trials=...)``.

    References
    ----------
    Anscombe (1948), The transformation of Poisson, binomial and negative-binomial data,
    Biometrika 35, 246–254.

    Examples
    --------
    >>> AnscombeAngular(20)([0, 10]).round(4).tolist()
    [0.1348, 0.7854]
    """

    @property
    def target_variance(self) -> float:
        return 1 / (4 * self.n + 2)

    def _forward(self, y: Floats) -> Floats:
        return _angle(y + 3 / 8, self.n - y + 3 / 8)

    def _inverse(self, z: Floats) -> Floats:
        z = _nan_outside(z, *self([0, self.n]))
        return np.clip((self.n + 3 / 4) * np.sin(z) ** 2 - 3 / 8, 0, self.n)

    def _log_derivative(self, y: Floats) -> Floats:
        return _log_angle_derivative(y + 3 / 8, self.n - y + 3 / 8)

    def describe(self, name: str = "y") -> str:
        return f"arcsin √(({name} + 0.375)/{self.n + 3 / 4})"


@dataclass(frozen=True)
class FreemanTukeyAngular(BinomialTransform):
    """The Freeman-Tukey double arcsine, ``arcsin √(y/(n + 1)) + arcsin √((y + 1)/(n + 1))``.

    Use it for binomial counts with few expected successes or failures. If np and n(1 − p) are at
    least 1, the variance is close to `target_variance` = 1/(n + ½).

    Parameters
    ----------
    n : int
        The number of trials.

    See Also
    --------
    Angular, AnscombeAngular : Other transformations for binomial counts.
    teachstat.exact_variance : The exact variance after the transformation.

    Notes
    -----
    The result is in radians. All rows must have the same number of trials. If they do not, use
    ``glm(m, "binomial", trials=...)``.

    The paper calls this the averaged angular transformation, but it does not halve the sum, and
    neither does this class.

    References
    ----------
    Freeman and Tukey (1950), Transformations related to the angular and the square root,
    Annals of Mathematical Statistics 21, 607–611.

    Examples
    --------
    >>> FreemanTukeyAngular(20)([0, 10]).round(4).tolist()
    [0.22, 1.5708]
    """

    @property
    def target_variance(self) -> float:
        return 1 / (self.n + 1 / 2)

    def _forward(self, y: Floats) -> Floats:
        return _angle(y, self.n - y + 1) + _angle(y + 1, self.n - y)

    def _inverse(self, z: Floats) -> Floats:
        # For the two angles A and B: sin(B + A) sin(B − A) = sin²B − sin²A = 1/(n + 1).
        z = _nan_outside(z, *self([0, self.n]))
        difference = np.arcsin(1 / ((self.n + 1) * np.sin(z)))
        return np.minimum((self.n + 1) * np.sin((z - difference) / 2) ** 2, self.n)

    def _log_derivative(self, y: Floats) -> Floats:
        first, second = (
            _log_angle_derivative(y, self.n - y + 1),
            _log_angle_derivative(y + 1, self.n - y),
        )
        return np.logaddexp(first, second)

    def describe(self, name: str = "y") -> str:
        return f"Freeman-Tukey angle({name}, n = {self.n})"
