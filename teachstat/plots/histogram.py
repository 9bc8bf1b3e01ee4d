"""A histogram of standardised values against the normal curve."""

import math

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quantiles import normal_density
from teachstat.plots import style


def histogram_bars(z: Floats) -> tuple[Floats, Floats]:
    """Densities and bin edges, over a whole number of SDs that is at least 4 on each side."""
    width = 1 if len(z) < 25 else 0.5 if len(z) < 250 else 0.25
    low, high = min(-4, math.floor(z.min() - 0.1)), max(4, math.ceil(z.max() + 0.1))
    bins = min(round((high - low) / width), 200)
    return np.histogram(z, bins, (low, high), density=True)


class HistogramPanel:
    """Bars that `show` moves, under a fixed standard normal curve."""

    def __init__(self, ax: Axes, limits: tuple[float, float], top: float, xlabel: str) -> None:
        self.bars = ax.stairs([0], limits, fill=True, fc=style.DATA_FILL, ec=style.DATA, lw=1)
        x = np.linspace(-4, 4, 81)
        (curve,) = ax.plot(x, normal_density(x), color=style.THEORY, lw=1.3)
        ax.set(xlim=limits, ylim=(0, top), xlabel=xlabel, ylabel="density")
        self.artists = (self.bars, curve)  # the curve lies over the bars

    def show(self, densities: Floats, edges: Floats) -> None:
        """Set the bars."""
        self.bars.set_data(densities, edges)
