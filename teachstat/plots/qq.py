"""The normal QQ plot."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.quantiles import normal_scores, order_band, standardized
from teachstat.plots import style
from teachstat.plots.dots import Dots
from teachstat.plots.thinning import thin_ranks


class QQPanel:
    """A QQ plot of n standardised values, with the line and a pointwise 95% band.

    The axes do not depend on the values, so `show` can be called at every step of a slider.
    """

    def __init__(
        self,
        ax: Axes,
        n: int,
        ylabel: str = "standardised residual",
        limits: tuple[float, float] | None = None,
    ) -> None:
        self.ranks = thin_ranks(n)
        self.scores = normal_scores(n, self.ranks)
        low, high = order_band(n, self.ranks)
        ax.fill_between(self.scores, low, high, color=style.BAND, lw=0)
        ax.plot(self.scores[[0, -1]], self.scores[[0, -1]], color=style.THEORY, lw=1.3)
        reach = max(4.0, float(high[-1]) + 0.3)
        ax.set(xlabel="normal quantile", ylabel=ylabel, ylim=limits or (-reach, reach))
        edge = 1.1 * max(self.scores[-1], 1)
        ax.set_xlim(-edge, edge)
        ax.locator_params(axis="x", integer=True, steps=[1, 2, 10])
        self.dots = Dots(ax, n)
        self.artists = self.dots.artists

    def show(self, values: Floats) -> None:
        """Standardise and sort the values, and move the points there."""
        self._values = standardized(values)
        self.dots.show(self.scores, np.sort(self._values)[self.ranks])

    @property
    def rows(self) -> Ints:
        """Which of the values each point is."""
        return np.argsort(self._values)[self.ranks]


def qq_plot(ax: Axes, values: Floats, ylabel: str = "standardised residual") -> QQPanel:
    """A QQ plot on axes that reach every one of the values."""
    panel = QQPanel(ax, len(values), ylabel)
    z, (low, high) = standardized(values), ax.get_ylim()
    ax.set_ylim(min(low, 1.08 * z.min()), max(high, 1.08 * z.max()))
    panel.show(values)
    return panel
