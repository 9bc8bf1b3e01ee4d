"""The Box-Cox profile log-likelihood."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.transforms.boxcox import LOGLIK_CUTOFF, BoxCoxFit
from teachstat.plots import style
from teachstat.plots.handles import add_handle


class LikelihoodPanel:
    """The log-likelihood against λ, the 95% CI for λ, and a handle that `show` moves.

    `one_sample` is the fit that ignores the groups. It is drawn dashed, and shifted to the same
    maximum, so that the positions of the two peaks can be compared.
    """

    def __init__(
        self,
        ax: Axes,
        fit: BoxCoxFit,
        limits: tuple[float, float],
        one_sample: BoxCoxFit | None = None,
    ) -> None:
        peak = fit.loglik(fit.lmbda)
        points = 81 if fit.original.n < 1e4 else 41
        grid = np.sort(np.append(np.linspace(*limits, points), fit.lmbda))
        logliks = fit.loglik(grid)
        ax.axvspan(*np.clip(fit.interval, *limits), color=style.BAND, lw=0)
        ax.axvline(fit.lmbda, color=style.BEST, lw=1.3)
        ax.plot(grid, logliks, color=style.DATA)

        # The y axis reaches the slider's start, λ = 1, but goes no lower than the curve.
        depth = max(8 * LOGLIK_CUTOFF, 1.5 * (peak - fit.loglik(1)))
        depth = max(min(depth, peak - np.nanmin(logliks)), 2 * LOGLIK_CUTOFF)
        self._floor = peak - depth
        ax.set(xlim=limits, ylim=(self._floor, peak + 0.1 * depth), ylabel="log-likelihood")
        ax.set_xlabel("λ (green: best; grey: 95% CI)")
        ax.locator_params(nbins=4)
        if max(map(abs, limits)) >= 1e4:
            ax.locator_params(axis="x", nbins=2)
            ax.xaxis.set_major_formatter("{x:g}")
        ax.ticklabel_format(axis="y", style="plain", useOffset=False)

        if one_sample is not None:
            look = {"color": style.SERIES[1]["color"], "linestyle": "--"}
            shifted = one_sample.loglik(grid) - one_sample.loglik(one_sample.lmbda) + peak
            (dashed,) = ax.plot(grid, shifted, **look)
            ax.axvline(one_sample.lmbda, lw=1.3, **look)
            ax.legend([dashed], ["as one sample"], loc="lower center", frameon=True, borderpad=0.2)
        self.marker = add_handle(ax)
        self.artists = (self.marker,)

    def show(self, lmbda: float, loglik: float) -> None:
        """Move the handle. If it is below the axes, it becomes a triangle on their edge."""
        self.marker.set_data([lmbda], [max(loglik, self._floor)])
        shape = "o" if loglik >= self._floor else "v"
        if shape != self.marker.get_marker():
            self.marker.set_marker(shape)
