"""Residuals in order, and each residual against the one before."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from teachstat.core.arrays import Floats
from teachstat.plots import style
from teachstat.plots.dots import Dots
from teachstat.plots.thinning import thin_rows

_MOST_JOINED = 400  # beyond this, a line through the points hides them


def limits_including_zero(values: Floats, margin: float = 0.08) -> tuple[float, float]:
    """Limits for an axis that include 0 and all the values."""
    low, high = min(float(values.min()), 0.0), max(float(values.max()), 0.0)
    room = margin * (high - low) or 1.0
    return low - room, high + room


class OrderPanel:
    """n values against their positions 1 … n, on fixed axes, with a line at 0."""

    def __init__(
        self,
        ax: Axes,
        n: int,
        limits: tuple[float, float],
        xlabel: str = "position in order",
        ylabel: str = "residual",
    ) -> None:
        ax.axhline(0, color=style.THEORY, lw=1.3)
        ax.set(xlabel=xlabel, ylabel=ylabel, xlim=(0.5 - n / 100, n + 0.5 + n / 100), ylim=limits)
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        (self.line,) = ax.plot([], [], color=style.DATA, lw=0.9, visible=n <= _MOST_JOINED)
        self.dots = Dots(ax, n)
        self.artists = (self.line, *self.dots.artists)

    def show(self, values: Floats) -> None:
        """Move the points."""
        rows = thin_rows(values)
        self.line.set_data(rows + 1, values[rows])
        self.dots.show(rows + 1.0, values[rows])


class LagPanel:
    """Each of n values against the one before, on fixed axes, with a line for their correlation."""

    def __init__(
        self, ax: Axes, n: int, limits: tuple[float, float], name: str = "residual"
    ) -> None:
        ax.axhline(0, color=style.MUTED, lw=0.8)
        ax.axvline(0, color=style.MUTED, lw=0.8)
        ax.set(xlabel=f"previous {name}", ylabel=name, xlim=limits, ylim=limits)
        self.ends = np.array(limits)
        (self.line,) = ax.plot([], [], color=style.BEST, lw=1.8, ls="--")
        self.dots = Dots(ax, n)
        self.artists = (self.line, *self.dots.artists)

    def show(
        self, values: Floats, rho: float | None = None, joined: np.ndarray | None = None
    ) -> None:
        """Move the points, and give the line through the origin the slope `rho`.

        `joined` says which values are in the same series as the next; by default, all.
        """
        before, after = values[:-1], values[1:]
        if joined is not None:
            before, after = before[joined], after[joined]
        pairs = thin_rows(np.hypot(before, after))
        self.dots.show(before[pairs], after[pairs])
        self.line.set_data(([], []) if rho is None else (self.ends, rho * self.ends))


def order_plot(
    ax: Axes, values: Floats, xlabel: str = "position in order", ylabel: str = "residual"
) -> OrderPanel:
    """Values that are already in order, on axes that include all of them."""
    panel = OrderPanel(ax, len(values), limits_including_zero(values), xlabel, ylabel)
    panel.show(values)
    return panel


def lag_plot(
    ax: Axes,
    values: Floats,
    name: str = "residual",
    rho: float | None = None,
    joined: np.ndarray | None = None,
) -> LagPanel:
    """The lag plot of values that are already in order, with a line of slope `rho` if given."""
    panel = LagPanel(ax, len(values), limits_including_zero(values), name)
    panel.show(values, rho, joined)
    return panel
