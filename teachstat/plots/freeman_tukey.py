"""The errors of normal approximations to the binomial, and variances of transformed counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from teachstat.core.arrays import Floats
from teachstat.plots import style
from teachstat.plots.handles import add_handle

BAND_WIDTH = 0.06  # on each side of the target variance
_BASELINE: dict[str, Any] = {"color": style.MUTED, "linestyle": "-", "marker": "x", "lw": 1.5}
_CURVE_STYLES = (_BASELINE, *style.SERIES[4:6])
_DEVIATE_STYLES = {
    "z": _BASELINE,
    **dict(zip(("N", "N+", "N*", "N**"), style.SERIES, strict=False)),
}


class ErrorPanel:
    """Each approximation minus the exact deviate, on a scale that is logarithmic beyond ±0.01."""

    def __init__(self, ax: Axes, reach: float) -> None:
        ax.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        ticks = [-1, -0.1, -0.01, 0, 0.01, 0.1, 1]
        ax.set_yticks(ticks, [f"{tick:g}".replace("-", "−") for tick in ticks])
        ax.yaxis.set_minor_locator(NullLocator())
        ax.set(xlim=(-1.04 * reach, 1.04 * reach), ylim=(-3, 3), xticks=[-2, -1, 0, 1, 2])
        ax.set(xlabel="exact deviate K", ylabel="approximation − K")
        ax.axhline(0, color=style.THEORY, lw=1)
        self.lines = {
            name: ax.plot([], [], **look, ms=4)[0] for name, look in _DEVIATE_STYLES.items()
        }
        self.artists = tuple(self.lines.values())

    def show(self, exact: Floats, errors: Mapping[str, Floats]) -> None:
        for name, line in self.lines.items():
            line.set_data(exact, errors[name])


class VariancePanel:
    """Variances as multiples of their targets, with a cursor that `show` moves along them."""

    def __init__(self, ax: Axes, x: Floats, curves: Mapping[str, Floats]) -> None:
        ax.axhspan(1 - BAND_WIDTH, 1 + BAND_WIDTH, color=style.BAND, lw=0)
        self.curves = {
            name: ax.plot(x, curve, color=look["color"], linestyle=look["linestyle"])[0]
            for (name, curve), look in zip(curves.items(), _CURVE_STYLES, strict=True)
        }
        ax.set_xlim(x[0], x[-1])
        ax.locator_params(axis="y", nbins=5)
        (self.cursor,) = ax.plot([], [], "o-", color=style.CURRENT, ms=4, lw=1.3)
        self.handle = add_handle(ax)
        self.artists = (self.cursor, self.handle)

    def set_curves(self, x: Floats, curves: Mapping[str, Floats]) -> None:
        for name, line in self.curves.items():
            line.set_data(x, curves[name])

    def show(self, x: float, variances: Mapping[str, float]) -> None:
        heights = [0, *sorted(variances.values())]
        self.cursor.set_data(np.full(len(heights), x), heights)
        assert self.handle.axes is not None
        self.handle.set_data([np.clip(x, *self.handle.axes.get_xlim())], [0])
