"""The base class of all transformations."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from teachstat.core.arrays import EPSILON, ArrayLike, Floats
from teachstat.core.display.wording import number, plural, quoted
from teachstat.core.errors import DataError, finite
from teachstat.core.model.response import Response

_LOG_LIMIT = 100.0  # beyond e^±100, the higher moments of a response overflow or underflow


@dataclass(frozen=True)
class Transform(ABC):
    """The base class of transformations: an increasing function of the response.

    Call a transformation on numbers, or pass it to `Model.transformed` to analyse the response on
    the new scale. Subclass it to define a transformation whose parameters you choose yourself.

    See Also
    --------
    Family : The base class for a transformation whose parameters `normalize` can estimate.
    Log, SquareRoot, BoxCox : The most common transformations.

    Notes
    -----
    A subclass is a frozen dataclass whose fields are its parameters. It defines `_forward`,
    `_inverse`, `_log_derivative` and `describe`. If the transformation is undefined for some
    values, it also defines `check`.

    Examples
    --------
    >>> import teachstat as ts
    >>> root = ts.transforms.SquareRoot(shift=1)
    >>> root([0, 8]).tolist(), float(root.inverse(3)), root.describe("count")
    ([1.0, 3.0], 8.0, '√(count + 1)')
    """

    def __post_init__(self) -> None:
        for name, value in self.params.items():
            object.__setattr__(self, name, finite(name, value))

    @property
    def params(self) -> dict[str, float]:
        """The parameters by name."""
        return asdict(self)

    @abstractmethod
    def _forward(self, y: Floats) -> Floats: ...

    @abstractmethod
    def _inverse(self, z: Floats) -> Floats: ...

    @abstractmethod
    def _log_derivative(self, y: Floats) -> Floats: ...

    @abstractmethod
    def describe(self, name: str = "y") -> str:
        """A label for the transformed variable `name`, such as ``log(count + 1)``."""

    def check(self, y: Floats, name: str = "y") -> None:  # noqa: B027 - most families take any y
        """Raise DataError if the transformation is undefined for some of `y`."""

    def _checked(self, y: ArrayLike) -> Floats:
        values, name = _as_floats(y, "y")
        self.check(values, name)
        return values

    def __call__(self, y: ArrayLike) -> Any:
        """Transform a number or an array. A result too large for a float is infinite."""
        with np.errstate(all="ignore"):
            return self._forward(self._checked(y))[()]

    def inverse(self, z: ArrayLike) -> Any:
        """Back-transform `z` to the original scale. A `z` that no y maps to gives NaN."""
        with np.errstate(all="ignore"):
            return self._inverse(_as_floats(z, "z")[0])[()]

    def log_derivative(self, y: ArrayLike) -> Any:
        """The log of the derivative at `y`. Its sum is the Jacobian term of a log-likelihood."""
        with np.errstate(all="ignore"):
            return self._log_derivative(self._checked(y))[()]

    def derivative(self, y: ArrayLike) -> Any:
        """The derivative of the transformation at `y`."""
        with np.errstate(over="ignore"):
            return np.exp(self.log_derivative(y))

    def _differences(self, y: Floats, anchor: float, log_scale: float) -> Floats:
        """``(t(y) − t(anchor)) / exp(log_scale)``, without subtracting nearly equal numbers.

        `anchor` is one of the values of `y`. A subclass may override this with a closed form.
        """
        points, positions = np.unique(y, return_inverse=True)

        # Integrate the derivative between neighbouring points, by Gauss-Legendre quadrature.
        nodes, weights = np.polynomial.legendre.leggauss(16)
        half_widths = np.diff(points) / 2
        integrals = np.zeros_like(half_widths)
        for node, weight in zip(nodes, weights, strict=True):
            log_derivatives = self._log_derivative(points[:-1] + half_widths * (1 + node))
            integrals += weight * half_widths * np.exp(log_derivatives - log_scale)

        # Use direct subtraction instead wherever it is accurate.
        values = self._forward(points)
        direct = np.diff(values) * np.exp(-log_scale)
        is_accurate = np.diff(values) > 1e-6 * np.abs(values[1:])
        steps = np.where(is_accurate & (direct > 0) & np.isfinite(direct), direct, integrals)

        # Add up the steps outwards from the anchor.
        start = int(np.searchsorted(points, anchor))
        below, above = -np.cumsum(steps[:start][::-1])[::-1], np.cumsum(steps[start:])
        return np.concatenate([below, [0.0], above])[positions]

    def respond(self, response: Response) -> Response:
        """Transform a model's `response` and its rounding errors. `Model.transformed` uses this."""
        y, name = response.values, self.describe(response.name)
        self.check(y, response.name)
        with np.errstate(all="ignore"):
            values, log_derivatives = self._forward(y), self._log_derivative(y)
            # An infinite derivative, as for √y at 0, is ignored in propagating rounding error.
            is_finite = np.isfinite(log_derivatives)
            log_derivatives = np.where(is_finite, log_derivatives, -np.inf)
            derivatives = np.exp(log_derivatives)
            is_constant = y.min() == y.max()
            if is_constant or _is_accurate(y, values, np.where(is_finite, derivatives, np.inf)):
                rounding = derivatives * response.rounding + EPSILON * np.abs(values)
                return Response(name, values, 0.0, values, rounding, response.notes)

            # The values overflow or round to a constant, so compute differences instead. Measure
            # them from the point with the smallest derivative, where the values are closest.
            anchor = int(np.where(is_finite, log_derivatives, np.inf).argmin())
            log_scale = float(log_derivatives.max())
            differences = self._differences(y, float(y[anchor]), log_scale)
            if not (np.isfinite(differences).all() and np.ptp(differences) > 0):
                raise DataError(
                    f"The values of {name} are too large or too small to compute. Choose less "
                    "extreme parameters."
                )
            scaled_derivatives = np.exp(log_derivatives - log_scale)
            rounding = scaled_derivatives * response.rounding + EPSILON * np.abs(differences)

            # Return to the true scale if floats can represent it.
            log_range = log_scale + np.log(np.ptp(differences))
            if abs(log_range) < _LOG_LIMIT and np.isfinite(values).all():
                scale, origin = np.exp(log_scale), float(values[anchor])
                centered = scale * differences
                return Response(name, values, origin, centered, scale * rounding, response.notes)
        note = (
            f"The values of {name} are too large or too small for a computer to store, so they "
            "were shifted and rescaled. This does not affect any test."
        )
        notes = (*response.notes, note)
        return Response(f"{name}, rescaled", differences, 0.0, differences, rounding, notes)


def require_within(
    y: Floats, name: str, method: str, low: float, advice: str, high: float = np.inf
) -> None:
    """Raise DataError, ending with `advice`, unless every y is from `low` to `high`."""
    outside = y[(y < low) | (y > high)]
    if outside.size == 0:
        return
    allowed = f"from {number(low)} to {high}" if high < np.inf else f"of {number(low)} or more"
    example = outside.min() if outside.min() < low else outside.max()
    raise DataError(
        f"{method} needs values {allowed}, but {quoted(name)} has "
        f"{plural(outside.size, 'value')} outside that range, such as {quoted(example)}. ",
        advice,
    )


def values_are(count: int, total: int, name: str) -> str:
    """The start of a statement about some of the values of a variable.

    >>> values_are(33, 150, "count")
    "33 of 150 values in 'count' are"
    """
    verb = "is" if count == 1 else "are"
    return f"{count} of {total} values in {quoted(name)} {verb}"


def _as_floats(values: ArrayLike, default_name: str) -> tuple[Floats, str]:
    """The values as floats, and their name for use in messages."""
    name = str(getattr(values, "name", None) or default_name)
    try:
        return np.asarray(values, dtype=float), name
    except (TypeError, ValueError) as error:
        raise DataError(f"{quoted(name)} must contain numbers only: {error}.") from None


def _is_accurate(y: Floats, values: Floats, derivatives: Floats) -> bool:
    """Whether the `values` of t(y) are of moderate size, and keep the differences among the y."""
    spread, magnitudes = np.ptp(values), np.abs(values)
    if not (spread > 1e-4 * magnitudes.max() and abs(np.log(spread)) < _LOG_LIMIT):
        return False
    # A small relative change in y must not be lost when t(y) is rounded.
    return not np.any((magnitudes > 1e5 * derivatives * np.abs(y)) & (y != 0))
