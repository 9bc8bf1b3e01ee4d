"""The normal QQ plot."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.quantiles import normal_scores, order_statistic_band, standardized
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
        low, high = order_statistic_band(n, self.ranks)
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
        """For each point, the position of its value in the data."""
        return np.argsort(self._values)[self.ranks]


def qq_plot(ax: Axes, values: Floats, ylabel: str = "standardised residual") -> QQPanel:
    """Draw a normal QQ plot of standardised values, with a pointwise 95% confidence band.

    Use it on a model's residuals to check the assumption of normality. Points from a normal
    distribution lie near the line. A curve shows skewness, and an S shape shows heavy or light
    tails.

    Parameters
    ----------
    ax : Axes
        The axes to draw on.
    values : array
        The numbers to plot, such as ``model.residuals``.
    ylabel : str
        The label of the y axis.

    Returns
    -------
    QQPanel
        Its method ``show`` moves the points to new values.

    See Also
    --------
    teachstat.explore.qq : An interactive QQ plot.
    teachstat.check : A report that includes this plot and a test of normality.

    Notes
    -----
    The band is pointwise, so a few points of a normal sample may fall outside it. Of more than
    2,000 values, 2,000 are drawn, including the most extreme.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> panel = ts.plots.qq_plot(Figure().subplots(), model.residuals)
    >>> len(panel.scores)
    150
    """
    panel = QQPanel(ax, len(values), ylabel)
    z = standardized(values)
    low, high = ax.get_ylim()
    ax.set_ylim(min(low, 1.08 * z.min()), max(high, 1.08 * z.max()))
    panel.show(values)
    return panel
