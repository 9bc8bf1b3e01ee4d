"""Panels for the power explorer: the populations, the two distributions of F, and the power."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import PercentFormatter

from teachstat.core.arrays import Floats
from teachstat.core.distributions import f_pdf, noncentral_f_pdf
from teachstat.plots import style
from teachstat.plots.anova import segments
from teachstat.plots.handles import add_handle

_MAX_ROOT_F = 6.0
_TYPE_2_FILL = (style.MUTED, 0.55)
_POWER_FILL = (style.BEST, 0.6)
_CURVE_HEIGHT = 0.58  # of a row, whose height is 1. The text is above the curve.


def percent(probability: float) -> str:
    """A probability that is never rounded to certainty.

    >>> percent(0.4632), percent(0.99999), percent(1e-9)
    ('46.3%', '> 99.9%', '< 0.1%')
    """
    if probability > 0.999:
        return "> 99.9%"
    return "< 0.1%" if probability < 0.001 else f"{probability:.1%}"


class NormalPopulationsPanel:
    """A normal curve with an SD of 1 for each group. A handle marks the last group's mean."""

    def __init__(self, ax: Axes, groups: int, largest_mean: float) -> None:
        self.rows, self.z = np.arange(1, groups + 1), np.append(np.linspace(-3, 3, 25), np.nan)
        ax.set(xlim=(-3, largest_mean + 3), ylim=(groups + 0.25, 0), yticks=self.rows)
        ax.set(xlabel="response, in SDs", ylabel="group", xticks=[-2, 0, 2, 4])
        ax.axvline(0, color=style.MUTED, lw=1, ls=":")
        (self.curves,) = ax.plot([], [], color=style.DATA, lw=1.6)
        (self.means,) = ax.plot([], [], color=style.THEORY, lw=1.3)
        self.handle = add_handle(ax)
        self.artists = (self.curves, self.means, self.handle)

    def show(self, means: Floats) -> None:
        """Move the populations."""
        heights = 0.8 * np.exp(-(self.z**2) / 2)
        x, y = np.add.outer(means, self.z), np.subtract.outer(self.rows, heights)
        self.curves.set_data(x.ravel(), y.ravel())
        self.means.set_data(*segments(means, means, self.rows + 0.0, self.rows - 0.8))
        self.handle.set_data(means[-1:], self.rows[-1:] - 0.8)


class ErrorsPanel:
    """The null distribution of F above its actual distribution, both cut at the critical value.

    The axis has a square-root scale, on which both curves are visible at once. The curves are the
    densities of √F, so that areas are still probabilities.
    """

    def __init__(self, ax: Axes) -> None:
        roots = np.arange(_MAX_ROOT_F + 1)
        ax.set(xlim=(0, _MAX_ROOT_F), ylim=(0, 2.05), yticks=[])
        ax.set_xticks(roots, [f"{root**2:g}" for root in roots])
        ax.set_xlabel("F = MS between / MS within (√ scale)")
        ax.spines["left"].set_visible(False)
        ax.axhline(1.05, color=style.THEORY, lw=0.8)
        ax.text(0, 1.94, "If H₀ is true (equal means)", size=11)
        ax.text(0, 0.86, "If the means are as you set them", size=11)
        self.type_1, self.type_2, self.power = (
            _add_area(ax, colour) for colour in (style.ALARM, _TYPE_2_FILL, _POWER_FILL)
        )
        (self.null,) = ax.plot([], [], color=style.THEORY, lw=1.6)
        (self.actual,) = ax.plot([], [], color=style.DATA, lw=1.8)
        (self.critical,) = ax.plot([], [], color=style.THEORY, lw=1.3, ls="--")
        self.critical_text = ax.text(0, 1.5, "", size=11)
        self.alpha_text = ax.text(0, 1.2, "", size=11, weight="bold", color=style.ALARM)
        self.beta_text = ax.text(0, 0.71, "", size=11, weight="bold", color=style.THEORY)
        self.power_text = ax.text(
            _MAX_ROOT_F, 0.71, "", size=11, weight="bold", color=style.BEST, ha="right"
        )
        areas = (self.type_1, self.type_2, self.power)
        texts = (self.critical_text, self.alpha_text, self.beta_text, self.power_text)
        self.artists = (*areas, self.null, self.actual, self.critical, *texts)

    def show(self, df: tuple[int, int], noncentrality: float, critical: float) -> None:
        """Set the curves, and shade them on each side of the critical value."""
        cut = min(critical**0.5, _MAX_ROOT_F)
        x = np.r_[np.linspace(1e-3, cut, 24), np.linspace(cut, _MAX_ROOT_F, 32)]
        null = 2 * x * f_pdf(x**2, *df)
        actual = 2 * x * noncentral_f_pdf(x**2, *df, noncentrality)
        scale = _CURVE_HEIGHT / max(null.max(), actual.max())
        null, actual = 1.05 + scale * null, scale * actual
        self.null.set_data(x, null)
        self.actual.set_data(x, actual)
        self.type_1.set_xy(_area(x[24:], null[24:], 1.05))
        self.type_2.set_xy(_area(x[:24], actual[:24], 0))
        self.power.set_xy(_area(x[24:], actual[24:], 0))
        self.critical.set_data([cut] * 5, [0, 0.63, np.nan, 1.05, 1.68])
        # The text is beside the line, unless that would put it beyond the edge.
        left = cut + 0.1 if cut < 2.6 else 2.0
        self.critical_text.set(x=left, y=1.5 if cut < 2.6 else 1.73)
        self.critical_text.set_text(f"reject H₀ if F > {critical:.2f}")
        self.alpha_text.set_x(left)

    def label(self, alpha: float, power: float, is_null_true: bool) -> None:
        """Write each shaded area's probability."""
        self.alpha_text.set_text(f"Type I error: α = {100 * alpha:g}%")
        if is_null_true:
            self.beta_text.set_text("No Type II error is possible")
            self.power_text.set_text("")
            self.power.set_facecolor(style.ALARM)
            self.type_2.set_visible(False)
            return
        self.beta_text.set_text(f"↓ Type II error: {percent(1 - power)}")
        self.power_text.set_text(f"Power: {percent(power)}")
        self.power.set_facecolor(_POWER_FILL)
        self.type_2.set_visible(True)


def _add_area(ax: Axes, colour: Any) -> Polygon:
    polygon = Polygon(np.zeros((3, 2)), fc=colour, lw=0)
    ax.add_patch(polygon)
    return polygon


def _area(x: Floats, y: Floats, base: float) -> Floats:
    return np.column_stack([np.r_[x[0], x, x[-1]], np.r_[base, y, base]])


class PowerCurvePanel:
    """The power against the group size, with a line at the `target` power."""

    def __init__(self, ax: Axes, largest_n: int, target: float) -> None:
        ax.set(xlim=(0, largest_n), ylim=(0, 1.03), xlabel="n per group", ylabel="power")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        ax.axhline(target, color=style.THEORY, lw=1, ls=":")
        (self.curve,) = ax.plot([], [], color=style.BEST)
        self.handle = add_handle(ax)
        self.artists = (self.curve, self.handle)

    def show(self, sizes: Floats, powers: Sequence[float], n: int, power: float) -> None:
        """Set the curve, and the handle on it."""
        self.curve.set_data(sizes, powers)
        self.handle.set_data([n], [power])
