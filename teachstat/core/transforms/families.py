"""The families of transformations to normality, except the hyperbolic family.

Tsai, Liou, Simak and Cheng (2017), Computational Statistics and Data Analysis 115, 250–266,
review them all.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from teachstat.core.arrays import Floats
from teachstat.core.errors import DataError
from teachstat.core.transforms.base import values_are
from teachstat.core.transforms.family import Family, parameter
from teachstat.core.transforms.power import BoxCox, power_differences
from teachstat.core.transforms.search import location_scale, one_parameter
from teachstat.core.transforms.stable_math import (
    asinh_difference,
    boxcox_from_logs,
    logs_from_boxcox,
    scaled_power,
)


def _two_sided_differences(
    y: Floats, anchor: float, log_scale: float, lmbda_plus: float, lmbda_minus: float, shift: float
) -> Floats:
    """`Transform._differences` for a power of ``|y| + shift``, with one λ for each sign of y."""
    positive = power_differences(np.maximum(y, 0), max(anchor, 0), log_scale, lmbda_plus, shift)
    negative = power_differences(np.maximum(-y, 0), max(-anchor, 0), log_scale, lmbda_minus, shift)
    return positive - negative


@dataclass(frozen=True)
class BoxCoxFamily(BoxCox, Family):
    """`BoxCox` as a `Family`, so that `normalize` and `compare_transforms` can fit it."""

    name = "box-cox"
    formula = r"\frac{y^\lambda - 1}{\lambda}"
    search = one_parameter.BoxCoxSearch

    lmbda: float = parameter(1, -3, 5, symbol="λ")


@dataclass(frozen=True)
class YeoJohnson(Family):
    """The Yeo-Johnson transformation, which extends Box-Cox to zero and negative values.

    Use it to reduce skewness when the response is not always positive. For y ≥ 0 it is the
    Box-Cox transformation of ``1 + y``. For y < 0 it is minus that of ``1 − y``, with the power
    2 − λ. Its family name is ``"yeo-johnson"``.

    Parameters
    ----------
    lmbda : float
        The power λ. Values below 1 reduce right skewness, and 1 is no transformation.

    See Also
    --------
    BoxCox : For a positive response.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Yeo and Johnson (2000), Biometrika 87, 954–959.

    Examples
    --------
    >>> YeoJohnson(0.5)([-3, 0, 3]).round(4).tolist()
    [-4.6667, 0.0, 2.0]
    """

    name = "yeo-johnson"
    formula = (
        r"\frac{(1 + y)^\lambda - 1}{\lambda} \text{ if } y \ge 0, \quad "
        r"-\frac{(1 - y)^{2 - \lambda} - 1}{2 - \lambda} \text{ if } y < 0"
    )
    search = one_parameter.YeoJohnsonSearch

    lmbda: float = parameter(1, -3, 5, symbol="λ")

    def _forward(self, y: Floats) -> Floats:
        above, below = np.log1p(np.maximum(y, 0)), np.log1p(np.maximum(-y, 0))
        return boxcox_from_logs(above, self.lmbda) - boxcox_from_logs(below, 2 - self.lmbda)

    def _inverse(self, z: Floats) -> Floats:
        above = logs_from_boxcox(np.maximum(z, 0), self.lmbda)
        below = logs_from_boxcox(np.maximum(-z, 0), 2 - self.lmbda)
        return np.expm1(above) - np.expm1(below)

    def _log_derivative(self, y: Floats) -> Floats:
        return (self.lmbda - 1) * np.sign(y) * np.log1p(np.abs(y))

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        return _two_sided_differences(y, anchor, log_scale, self.lmbda, 2 - self.lmbda, shift=1)


@dataclass(frozen=True)
class Manly(Family):
    """Manly's exponential transformation, ``(exp(λy) − 1)/λ``.

    Use it to reduce skewness in a response of either sign. Its family name is ``"manly"``.

    Parameters
    ----------
    lmbda : float
        The rate λ. Negative values reduce right skewness, and 0 is no transformation.

    See Also
    --------
    YeoJohnson : Another family for skewed data of either sign.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Manly (1976), The Statistician 25, 37–42.

    Examples
    --------
    >>> Manly(-1)([0, 1]).round(4).tolist()
    [0.0, 0.6321]
    """

    name = "manly"
    formula = r"\frac{e^{\lambda y} - 1}{\lambda}"
    search = one_parameter.ManlySearch

    lmbda: float = parameter(0, -2, 2, symbol="λ", unit="rate")

    def _forward(self, y: Floats) -> Floats:
        return boxcox_from_logs(y, self.lmbda)

    def _inverse(self, z: Floats) -> Floats:
        return logs_from_boxcox(z, self.lmbda)

    def _log_derivative(self, y: Floats) -> Floats:
        return self.lmbda * y

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        return scaled_power(y - anchor, self.lmbda, self.lmbda * anchor - log_scale)


@dataclass(frozen=True)
class SignedPower(Family):
    """The signed power transformation, ``(sign(y) |y|^λ − 1)/λ``.

    Use it for heavy tails on both sides of 0. For positive values it equals Box-Cox. Its family
    name is ``"signed-power"``, and it cannot be fitted to data that contain zeros.

    Parameters
    ----------
    lmbda : float
        The power λ, which must be above 0. Values below 1 shorten the tails.

    See Also
    --------
    Modulus : A similar family that can be fitted to zeros.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Bickel and Doksum (1981), JASA 76, 296–311.

    Examples
    --------
    >>> SignedPower(0.5)([-4, 4]).tolist()
    [-6.0, 2.0]
    """

    name = "signed-power"
    formula = r"\frac{\mathrm{sign}(y) |y|^\lambda - 1}{\lambda}"
    search = one_parameter.SignedPowerSearch

    lmbda: float = parameter(1, 0.05, 5, symbol="λ")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("lmbda")

    @classmethod
    def check_fit(cls, y: Floats, name: str) -> None:
        zeros = int(np.sum(y == 0))
        if zeros:
            raise DataError(
                "The signed power family cannot be fitted to zeros, because its likelihood is "
                f"undefined there, and {values_are(zeros, y.size, name)} 0. Use the family "
                "'modulus' or 'yeo-johnson'."
            )

    def _forward(self, y: Floats) -> Floats:
        return (np.sign(y) * np.abs(y) ** self.lmbda - 1) / self.lmbda

    def _inverse(self, z: Floats) -> Floats:
        power = self.lmbda * z + 1
        return np.sign(power) * np.abs(power) ** (1 / self.lmbda)

    def _log_derivative(self, y: Floats) -> Floats:
        return xlogy(self.lmbda - 1, np.abs(y))

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        if y.min() > 0 or y.max() < 0:
            return np.sign(y) * power_differences(np.abs(y), abs(anchor), log_scale, self.lmbda, 0)
        # With values of both signs, direct subtraction is accurate.
        points = np.append(y, anchor)
        powers = np.sign(points) * np.exp(xlogy(self.lmbda, np.abs(points)) - log_scale)
        return (powers[:-1] - powers[-1]) / self.lmbda


@dataclass(frozen=True)
class IHS(Family):
    """The inverse hyperbolic sine transformation, ``asinh(βy)/β``.

    Use it in place of a logarithm when the response has zeros or negative values. It is linear
    near 0, and logarithmic far from 0. Its family name is ``"ihs"``.

    Parameters
    ----------
    beta : float
        β, which must be above 0. The change from linear to logarithmic is near ``|y| = 1/β``.

    See Also
    --------
    GLog : The same function, with a location parameter.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Burbidge, Magee and Robb (1988), JASA 83, 123–127.

    Examples
    --------
    >>> IHS(1)([-10, 0, 10]).round(4).tolist()
    [-2.9982, 0.0, 2.9982]
    """

    name = "ihs"
    formula = r"\frac{\operatorname{asinh}(\beta y)}{\beta}"
    search = one_parameter.IHSSearch

    beta: float = parameter(1, 0.01, 100, symbol="β", unit="rate")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("beta")

    def _forward(self, y: Floats) -> Floats:
        return np.arcsinh(self.beta * y) / self.beta

    def _inverse(self, z: Floats) -> Floats:
        return np.sinh(self.beta * z) / self.beta

    def _log_derivative(self, y: Floats) -> Floats:
        return -np.log(np.hypot(1, self.beta * y))


class _LocationScaleFamily(Family):
    """A function g of u = (y − center)/scale. A subclass defines g, its inverse and log g′."""

    center: float
    scale: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("scale")

    @abstractmethod
    def _curve(self, u: Floats) -> Floats: ...

    @abstractmethod
    def _inverse_curve(self, z: Floats) -> Floats: ...

    @abstractmethod
    def _log_curve_derivative(self, u: Floats) -> Floats: ...

    def _forward(self, y: Floats) -> Floats:
        return self._curve((y - self.center) / self.scale)

    def _inverse(self, z: Floats) -> Floats:
        return self.center + self.scale * self._inverse_curve(z)

    def _log_derivative(self, y: Floats) -> Floats:
        return self._log_curve_derivative((y - self.center) / self.scale) - np.log(self.scale)


_U_DEFINITION = r", \quad u = \frac{y - \xi}{\eta}"


@dataclass(frozen=True)
class GLog(_LocationScaleFamily):
    """The generalised logarithm, ``log(u + √(u² + 1)) = asinh(u)``, of u = (y − center)/scale.

    Use it when the SD is constant for small values and proportional to the mean for large ones,
    as with microarray intensities. Its family name is ``"glog"``.

    Parameters
    ----------
    center : float
        The location ξ, in the units of y.
    scale : float
        The scale η, in the units of y. It must be above 0.

    See Also
    --------
    GPower : An extension with a power parameter.
    teachstat.normalize : Estimate the parameters from a model.

    Notes
    -----
    The form ``log(y − α + √((y − α)² + λ))`` differs only by a constant, with α = center and
    λ = scale².

    References
    ----------
    Durbin, Hardin, Hawkins and Rocke (2002), Bioinformatics 18, S105–S110.

    Examples
    --------
    >>> GLog(center=50, scale=10)([40, 50, 5000]).round(3).tolist()
    [-0.881, 0.0, 6.898]
    """

    name = "glog"
    formula = r"\log\left(u + \sqrt{u^2 + 1}\right)" + _U_DEFINITION
    search = location_scale.GLogSearch

    center: float = parameter(0, -4, 4, symbol="ξ", unit="location")
    scale: float = parameter(1, 0.01, 100, symbol="η", unit="scale")

    def _curve(self, u: Floats) -> Floats:
        return np.arcsinh(u)

    def _inverse_curve(self, z: Floats) -> Floats:
        return np.sinh(z)

    def _log_curve_derivative(self, u: Floats) -> Floats:
        return -np.log(np.hypot(1, u))


@dataclass(frozen=True)
class GPower(_LocationScaleFamily):
    """The generalised power, ``((u + √(u² + 1))^λ − 1)/λ``, of u = (y − center)/scale.

    Use it when the generalised logarithm leaves some skewness. Its family name is ``"gpower"``.

    Parameters
    ----------
    lmbda : float
        The power λ. At λ = 0 the transformation is `GLog`.
    center : float
        The location ξ, in the units of y.
    scale : float
        The scale η, in the units of y. It must be above 0.

    See Also
    --------
    GLog : The case λ = 0.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Kelmansky, Martínez and Leiva (2013), Statistical Applications in Genetics and Molecular
    Biology 12, 653–666.

    Examples
    --------
    >>> GPower(1)([0, 0.75]).round(4).tolist()
    [0.0, 1.0]
    """

    name = "gpower"
    formula = r"\frac{(u + \sqrt{u^2 + 1})^\lambda - 1}{\lambda}" + _U_DEFINITION
    search = location_scale.GPowerSearch

    lmbda: float = parameter(0, -3, 3, symbol="λ")
    center: float = parameter(0, -4, 4, symbol="ξ", unit="location")
    scale: float = parameter(1, 0.01, 100, symbol="η", unit="scale")

    def _curve(self, u: Floats) -> Floats:
        return boxcox_from_logs(np.arcsinh(u), self.lmbda)

    def _inverse_curve(self, z: Floats) -> Floats:
        return np.sinh(logs_from_boxcox(z, self.lmbda))

    def _log_curve_derivative(self, u: Floats) -> Floats:
        return self.lmbda * np.arcsinh(u) - np.log(np.hypot(1, u))

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        u, v = (y - self.center) / self.scale, (anchor - self.center) / self.scale
        logs = asinh_difference(u, v, (y - anchor) / self.scale)
        return scaled_power(logs, self.lmbda, self.lmbda * np.arcsinh(v) - log_scale)


@dataclass(frozen=True)
class Modulus(_LocationScaleFamily):
    """The modulus transformation, ``sign(u) ((|u| + 1)^λ − 1)/λ``, of u = (y − center)/scale.

    Use it for a roughly symmetric distribution whose tails are too heavy or too light. Its family
    name is ``"modulus"``.

    Parameters
    ----------
    lmbda : float
        The power λ. Values below 1 shorten both tails, and values above 1 lengthen them.
    center : float
        The location ξ, in the units of y.
    scale : float
        The scale η, in the units of y. It must be above 0.

    See Also
    --------
    SinhArcsinh : A family with a separate parameter for skewness.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    John and Draper (1980), Applied Statistics 29, 190–197.

    Examples
    --------
    >>> Modulus(0.5)([-3, 8]).round(4).tolist()
    [-2.0, 4.0]
    """

    name = "modulus"
    formula = r"\mathrm{sign}(u) \frac{(|u| + 1)^\lambda - 1}{\lambda}" + _U_DEFINITION
    search = location_scale.ModulusSearch

    lmbda: float = parameter(1, -2, 5, symbol="λ")
    center: float = parameter(0, -4, 4, symbol="ξ", unit="location")
    scale: float = parameter(1, 0.01, 100, symbol="η", unit="scale")

    def _curve(self, u: Floats) -> Floats:
        return np.sign(u) * boxcox_from_logs(np.log1p(np.abs(u)), self.lmbda)

    def _inverse_curve(self, z: Floats) -> Floats:
        return np.sign(z) * np.expm1(logs_from_boxcox(np.abs(z), self.lmbda))

    def _log_curve_derivative(self, u: Floats) -> Floats:
        return (self.lmbda - 1) * np.log1p(np.abs(u))

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        x, log_scale = y - self.center, log_scale + self.lmbda * np.log(self.scale)
        return _two_sided_differences(
            x, anchor - self.center, log_scale, self.lmbda, self.lmbda, self.scale
        )


@dataclass(frozen=True)
class SinhArcsinh(_LocationScaleFamily):
    """The sinh-arcsinh transformation, ``sinh(δ asinh(u) − ε)``, of u = (y − center)/scale.

    Use it to correct skewness and kurtosis together. Its family name is ``"sinh-arcsinh"``.

    Parameters
    ----------
    delta : float
        δ, which must be above 0. Values below 1 shorten the tails.
    epsilon : float
        ε. Positive values reduce right skewness.
    center : float
        The location ξ, in the units of y.
    scale : float
        The scale η, in the units of y. It must be above 0.

    See Also
    --------
    Hyperbolic : A family with separate parameters for each tail.
    teachstat.normalize : Estimate the parameters from a model.

    References
    ----------
    Jones and Pewsey (2009), Biometrika 96, 761–780.

    Examples
    --------
    >>> SinhArcsinh(delta=2)([0, 0.75]).round(4).tolist()
    [0.0, 1.875]
    """

    name = "sinh-arcsinh"
    formula = r"\sinh(\delta \operatorname{asinh}(u) - \varepsilon)" + _U_DEFINITION
    search = location_scale.SinhArcsinhSearch

    delta: float = parameter(1, 0.05, 5, symbol="δ")
    epsilon: float = parameter(0, -3, 3, symbol="ε")
    center: float = parameter(0, -4, 4, symbol="ξ", unit="location")
    scale: float = parameter(1, 0.01, 100, symbol="η", unit="scale")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_positive("delta")

    def _curve(self, u: Floats) -> Floats:
        return np.sinh(self.delta * np.arcsinh(u) - self.epsilon)

    def _inverse_curve(self, z: Floats) -> Floats:
        return np.sinh((np.arcsinh(z) + self.epsilon) / self.delta)

    def _log_curve_derivative(self, u: Floats) -> Floats:
        inner = self.delta * np.arcsinh(u) - self.epsilon
        return np.log(self.delta / 2) + np.logaddexp(inner, -inner) - np.log(np.hypot(1, u))
