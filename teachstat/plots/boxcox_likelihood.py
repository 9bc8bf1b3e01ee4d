"""The Box-Cox profile log-likelihood."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.transforms.boxcox import LOGLIK_CUTOFF, BoxCoxFit
from teachstat.core.transforms.power import shifted_label
from teachstat.plots import style


class LikelihoodPanel:
    """The log-likelihood minus its maximum, the 95% CI for λ, and a marker that `show` moves.

    `other` is a second fit to compare, drawn dashed and measured from its own maximum.
    """

    def __init__(
        self, ax: Axes, fit: BoxCoxFit, limits: tuple[float, float], other: BoxCoxFit | None = None
    ) -> None:
        self.peak = fit.loglik(fit.lmbda)
        points = 161 if fit.original.n < 1e4 else 41
        grid = np.sort(np.append(np.linspace(*limits, points), fit.lmbda))
        heights = fit.loglik(grid) - self.peak
        ax.axvspan(*np.clip(fit.interval, *limits), color=style.BAND, lw=0)
        ax.axvline(fit.lmbda, color=style.BEST, lw=1.3)
        (curve,) = ax.plot(grid, heights, color=style.DATA)
        # The y axis reaches the slider's start, λ = 1, but goes no lower than the curve.
        depth = min(max(8 * LOGLIK_CUTOFF, 1.5 * (self.peak - fit.loglik(1))), -np.nanmin(heights))
        depth = max(depth, 2 * LOGLIK_CUTOFF)
        ax.set(xlim=limits, ylim=(-depth, 0.06 * depth))
        ax.set_xlabel(
            f"λ, the power of {style.plain(shifted_label(fit.original.name, fit.shift), 13)}"
        )
        ax.set_ylabel("log-likelihood − maximum")
        if other is not None:
            look = {"color": style.SERIES[1]["color"], "linestyle": "--"}
            (second,) = ax.plot(grid, other.loglik(grid) - other.loglik(other.lmbda), **look)
            ax.axvline(other.lmbda, lw=1.3, **look)
            names = ["the model", "the data as one sample"]
            ax.figure.legend([curve, second], names, loc="outside lower left", ncols=2)
        self.floor = -depth
        (self.marker,) = ax.plot(
            [], [], "o", color=style.CURRENT, mec=style.THEORY, ms=11, clip_on=False, zorder=5
        )
        self.artists = (self.marker,)

    def show(self, lmbda: float, loglik: float) -> None:
        """Move the marker. If it is below the axes, a triangle shows on their edge."""
        height = loglik - self.peak
        self.marker.set_data([lmbda], [max(height, self.floor)])
        self.marker.set_marker("o" if height >= self.floor else "v")
