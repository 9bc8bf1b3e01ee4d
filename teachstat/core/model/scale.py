"""The way back from a transformed response to the scale on which it was measured."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display.wording import number, quoted


class Invertible(Protocol):
    """A monotone function with its inverse, which gives NaN for a value that nothing maps to."""

    def __call__(self, y: Any) -> Any: ...

    def inverse(self, z: Any) -> Any: ...


@dataclass(frozen=True, eq=False)
class Tabulated:
    """A user's own function, inverted from a fine table of its values."""

    y: Floats
    z: Floats

    @classmethod
    def of(cls, function: Callable[[Floats], Any], y: Floats, z: Floats) -> "Tabulated | None":
        """None unless the function takes each value on its own, and always rises or falls."""
        low, high = y.min(), y.max()
        steps = (high - low) * np.geomspace(1e-9, 1e3, 3000)
        towards_zero = low * np.geomspace(1e-6, 1, 1500)
        parts = [low - steps, towards_zero, np.linspace(low, high, 999), low + steps]
        grid = np.unique(np.concatenate(parts))
        grid = grid[np.diff(grid, append=np.inf) > 1e-12 * abs(grid)]
        try:
            with np.errstate(all="ignore"):
                values = np.array(function(np.append(grid, [low, high])), dtype=float)
                values, ends = values[:-2], values[-2:]
                rises = np.diff(values) * np.sign(ends[1] - ends[0])
        except Exception:  # it was written for these data, and owes us nothing on others
            return None
        if values.shape != grid.shape or not np.allclose(
            ends, z[[y.argmin(), y.argmax()]], 1e-9, 0
        ):
            return None
        breaks = np.flatnonzero(~((rises >= 0) & np.isfinite(rises)))
        below, above = breaks[grid[breaks] < low], breaks[grid[breaks] >= low]
        first, last = below.max(initial=-1) + 1, above.min(initial=len(grid) - 1)
        if grid[last] < high * (1 - 1e-9 * np.sign(high)) or np.mean(rises[first:last] == 0) > 0.5:
            return None
        distinct, places = np.unique(values[first : last + 1], return_index=True)
        return cls(grid[first + places], distinct) if len(places) > 100 else None

    def __call__(self, y: Any) -> Any:
        from scipy.interpolate import PchipInterpolator

        order = np.argsort(self.y)
        return PchipInterpolator(self.y[order], self.z[order])(y)

    def inverse(self, z: Any) -> Any:
        """The y that gives z."""
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.z, self.y, extrapolate=False)(z)


@dataclass(frozen=True, eq=False)
class Scale:
    """How a response's centred values come from the measured ones.

    Attributes
    ----------
    name : str
        The measured response.
    measured : array
    curve : Invertible
        The last transformation. The centred values may be it shifted and stretched.
    ends, centered_ends : array
        The least and the greatest value before `curve`, and their centred values after it.
    earlier : pair of a Scale and its response's origin, or None
        What went before, if there were several transformations.
    """

    name: str
    measured: Floats
    curve: Invertible
    ends: Floats
    centered_ends: Floats
    earlier: "tuple[Scale, float] | None" = None

    def _inverse(self, centered: Floats) -> Floats:
        (a, b), (low, high) = self.centered_ends, self.curve(self.ends)
        with np.errstate(all="ignore"):
            if not abs(high - low) > 1e-10 * max(abs(low), abs(high)):  # too few digits are left
                return np.full(np.shape(centered), np.nan)
            y = np.asarray(self.curve.inverse(low + (centered - a) / (b - a) * (high - low)))
        return self.earlier[0]._inverse(y - self.earlier[1]) if self.earlier else y

    def back(self, centered: Floats) -> Floats:
        """The measured values that these stand for.

        One beyond the transformation's range, such as a negative root, gives the range's edge.
        """
        y = self._inverse(centered)
        if not (lost := np.isnan(y) & ~np.isnan(centered)).any():
            return y
        inside, outside = np.full(lost.sum(), self.centered_ends.mean()), centered[lost]
        for _ in range(60):
            fits = np.isfinite(self._inverse(middle := (inside + outside) / 2))
            inside, outside = np.where(fits, middle, inside), np.where(fits, outside, middle)
        edge, size = self._inverse(inside), np.abs(self.measured).max()
        edge = np.where(abs(edge) > 500 * size, np.copysign(np.inf, edge), edge)
        y[lost] = np.where(abs(edge) < 1e-6 * size, 0.0, edge)
        return y

    @cached_property
    def logarithm(self) -> tuple[float, float] | None:
        """If the values are a multiple of log(y + shift), that multiple and the shift."""
        y = np.linspace(self.ends[0], self.ends[1], 4)
        own = [getattr(self.curve, name) for name in ("shift", "c") if hasattr(self.curve, name)]
        for shift in () if self.earlier else own or (0.0, 1.0, 0.5):
            if y[0] + shift > 0:
                logs, z = np.log1p((y - y[0]) / (y[0] + shift)), self.curve(y)
                bend = y[1] - y[0] - logs[1] / logs[3] * (y[3] - y[0])  # the log's own curvature
                misfit = (z - z[0]) / (z[3] - z[0] or np.nan) - logs / logs[3]
                if abs(misfit).max() < 1e-5 * abs(bend) / (y[3] - y[0]):
                    return float(np.diff(self.centered_ends)[0] / logs[3]), float(shift)
        return None

    def ratios(self, differences: ArrayLike) -> Floats | None:
        """After a logarithm, the ratios that these differences stand for; otherwise None."""
        if (logarithm := self.logarithm) is None:
            return None
        with np.errstate(over="ignore"):
            return np.exp(np.asarray(differences, dtype=float) / logarithm[0])

    def ratio_words(self) -> str:
        """What `ratios` are ratios of."""
        _, shift = self.logarithm or (1, 0)
        plus = f" {'+' if shift > 0 else '−'} {number(abs(shift))}" if shift else ""
        return f"geometric means of {quoted(self.name)}{plus}"
