"""Back-transformation: from a transformed response to the scale on which it was measured."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display.wording import number, quoted


class Invertible(Protocol):
    """A monotone function with its inverse, which gives NaN outside the function's range."""

    def __call__(self, y: Any) -> Any: ...

    def inverse(self, z: Any) -> Any: ...


def _grid(low: float, high: float) -> Floats:
    """Distinct points that cover the data finely, and reach far beyond them and towards 0."""
    steps = (high - low) * np.geomspace(1e-9, 1e3, 3000)
    towards_zero = low * np.geomspace(1e-6, 1, 1500)
    parts = [low - steps, towards_zero, np.linspace(low, high, 999), low + steps]
    grid = np.unique(np.concatenate(parts))
    return grid[np.diff(grid, append=np.inf) > 1e-12 * abs(grid)]


@dataclass(frozen=True, eq=False)
class TabulatedFunction:
    """A user's function z = f(y), tabulated on a fine grid and inverted by interpolation."""

    y: Floats
    z: Floats

    @classmethod
    def of(
        cls, function: Callable[[Floats], Any], y: Floats, z: Floats
    ) -> "TabulatedFunction | None":
        """Tabulate a function that maps the data `y` to `z`.

        The result is None unless the function is monotone and acts on each value separately.
        """
        low, high = y.min(), y.max()
        grid = _grid(low, high)
        try:
            with np.errstate(all="ignore"):
                values = np.array(function(np.append(grid, [low, high])), dtype=float)
                values, ends = values[:-2], values[-2:]
                rises = np.diff(values) * np.sign(ends[1] - ends[0])
        except Exception:  # the function may fail in any way on values other than the data
            return None

        # A function such as a z-score gives other results when the other values change.
        expected_ends = z[[y.argmin(), y.argmax()]]
        if values.shape != grid.shape or not np.allclose(ends, expected_ends, rtol=1e-9, atol=0):
            return None

        # Keep the part of the grid around the data in which the function is finite and monotone.
        breaks = np.flatnonzero(~((rises >= 0) & np.isfinite(rises)))
        first = breaks[grid[breaks] < low].max(initial=-1) + 1
        last = breaks[grid[breaks] >= low].min(initial=len(grid) - 1)
        if grid[last] < high * (1 - 1e-9 * np.sign(high)):
            return None

        # A step function, such as rounding, has no inverse.
        distinct, positions = np.unique(values[first : last + 1], return_index=True)
        if np.mean(rises[first:last] == 0) > 0.5 or len(positions) <= 100:
            return None
        return cls(grid[first + positions], distinct)

    def __call__(self, y: Any) -> Any:
        from scipy.interpolate import PchipInterpolator

        order = np.argsort(self.y)
        return PchipInterpolator(self.y[order], self.z[order])(y)

    def inverse(self, z: Any) -> Any:
        """The y that gives z."""
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.z, self.y, extrapolate=False)(z)


@dataclass(frozen=True, eq=False)
class BackTransformation:
    """The back-transformation from a response's centred values to the measured values.

    Attributes
    ----------
    name : str
        The name of the measured response.
    measured : array
        Its values.
    curve : Invertible
        The last transformation. The centred values are a linear function of its values.
    ends, centered_ends : array
        The smallest and the largest value before `curve`, and their centred values after it.
    earlier : pair of a Scale and its response's origin, or None
        The previous back-transformation, if there were several transformations.
    """

    name: str
    measured: Floats
    curve: Invertible
    ends: Floats
    centered_ends: Floats
    earlier: "tuple[BackTransformation, float] | None" = None

    def _inverse(self, centered: Floats) -> Floats:
        (a, b), (low, high) = self.centered_ends, self.curve(self.ends)
        with np.errstate(all="ignore"):
            if not abs(high - low) > 1e-10 * max(abs(low), abs(high)):  # too few digits are left
                return np.full(np.shape(centered), np.nan)
            y = np.asarray(self.curve.inverse(low + (centered - a) / (b - a) * (high - low)))
        return self.earlier[0]._inverse(y - self.earlier[1]) if self.earlier else y

    def back(self, centered: Floats) -> Floats:
        """Back-transform centred values.

        A value outside the transformation's range, such as a negative square root, gives the
        nearest limit of the measured scale, such as 0 or ∞.
        """
        y = self._inverse(centered)
        is_outside = np.isnan(y) & ~np.isnan(centered)
        if is_outside.any():
            y[is_outside] = self._nearest_limits(centered[is_outside])
        return y

    def _nearest_limits(self, outside: Floats) -> Floats:
        """Find the edge of the range by bisection, between the data and each value outside it."""
        inside = np.full(len(outside), self.centered_ends.mean())
        for _ in range(60):
            middle = (inside + outside) / 2
            is_inside = np.isfinite(self._inverse(middle))
            inside = np.where(is_inside, middle, inside)
            outside = np.where(is_inside, outside, middle)
        limits, size = self._inverse(inside), np.abs(self.measured).max()
        limits = np.where(abs(limits) > 500 * size, np.copysign(np.inf, limits), limits)
        return np.where(abs(limits) < 1e-6 * size, 0.0, limits)

    @property
    def logarithm(self) -> tuple[float, float] | None:
        """(b, shift) if the centred values are a + b log(y + shift), and otherwise None."""
        if self.earlier:
            return None
        shifts = [getattr(self.curve, name) for name in ("shift", "c") if hasattr(self.curve, name)]
        y = np.linspace(self.ends[0], self.ends[1], 4)
        for shift in shifts or (0.0, 1.0, 0.5):
            if y[0] + shift <= 0:
                continue
            # Compare the curve with the logarithm at four points, after scaling both to [0, 1].
            logs, z = np.log1p((y - y[0]) / (y[0] + shift)), self.curve(y)
            misfit = (z - z[0]) / (z[3] - z[0] or np.nan) - logs / logs[3]
            # The misfit must be tiny beside the logarithm's own departure from a straight line.
            curvature = y[1] - y[0] - logs[1] / logs[3] * (y[3] - y[0])
            if abs(misfit).max() < 1e-5 * abs(curvature) / (y[3] - y[0]):
                return float(np.diff(self.centered_ends)[0] / logs[3]), float(shift)
        return None

    def ratios(self, differences: ArrayLike) -> Floats | None:
        """After a logarithm, these differences back-transformed to ratios; otherwise None."""
        logarithm = self.logarithm
        if logarithm is None:
            return None
        with np.errstate(over="ignore"):
            return np.exp(np.asarray(differences, dtype=float) / logarithm[0])

    def ratio_words(self) -> str:
        """A phrase for what `ratios` compares, such as "geometric means of 'count' + 1"."""
        _, shift = self.logarithm or (1, 0)
        plus = f" {'+' if shift > 0 else '−'} {number(abs(shift))}" if shift else ""
        return f"geometric means of {quoted(self.name)}{plus}"
