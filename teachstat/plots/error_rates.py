"""Simulated populations, their tests' p-values, and how often each test rejects."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.scale import FuncScale
from matplotlib.ticker import PercentFormatter

from teachstat.core.arrays import Floats
from teachstat.core.simulate.scenario import Scenario
from teachstat.plots import style
from teachstat.plots.rectangles import Rectangles


def _square_root_scale(axis: Axis) -> FuncScale:
    """A square-root scale, on which 4% and 6% differ visibly and 100% still fits."""
    return FuncScale(axis, (lambda p: np.sign(p) * np.sqrt(np.abs(p)), lambda r: r * np.abs(r)))


def _label_rates(axis: Axis, ticks: Sequence[float]) -> None:
    axis.set_ticks(ticks)
    axis.set_major_formatter(PercentFormatter(1, decimals=0))


class PopulationsPanel:
    """Each group's density and true mean, over one sample from it."""

    def __init__(self, ax: Axes, groups: int) -> None:
        ax.set(xlim=(-4, 7), ylim=(0.7, groups + 1), xlabel="response", ylabel="group")
        ax.set_yticks(range(1, groups + 1, 1 + groups // 7))
        (self.curves,) = ax.plot([], [], color=style.THEORY, lw=1.3)
        (self.means,) = ax.plot([], [], color=style.BEST, lw=2)
        (self.sample,) = ax.plot([], [], "o", color=style.DATA, ms=4.5, mew=0, alpha=0.6)
        self.artists = (self.curves, self.means, self.sample)

    def show(self, scenario: Scenario, noise: Floats) -> None:
        """Draw the populations, and the experiment whose errors are `noise`."""
        errors, density = (np.append(values[::2], np.nan) for values in scenario.error_density())
        rows = np.arange(1, len(scenario.groups) + 1)
        means, sds = scenario.means[:, None], scenario.sds[:, None]
        heights = 0.75 * density / np.nanmax(density) * sds.min() / sds
        self.curves.set_data((means + sds * errors).ravel(), (rows[:, None] + heights).ravel())
        self.means.set_data(means.repeat(3), np.add.outer(rows, [-0.2, 0.6, np.nan]).ravel())
        self.codes, spread = scenario.groups.codes, scenario.groups.spread
        self.sample.set_data(spread(scenario.means) + noise, spread(rows) - 0.1)


class RatesPanel:
    """Each test's rejection rate ± 2 Monte Carlo standard errors, against the nominal α."""

    def __init__(self, ax: Axes, tests: Sequence[str], alpha: float) -> None:
        self.rows = np.arange(len(tests))
        ax.set_xscale(_square_root_scale(ax.xaxis))
        self.tests = tests
        ax.set(xlim=(0, 1.03), ylim=(len(tests) - 0.65, -0.65), yticks=[])
        ax.set_xlabel("rejected (square-root scale)")
        _label_rates(ax.xaxis, (0, alpha, 0.2, 0.5, 1))
        ax.spines["left"].set_visible(False)
        ax.hlines(self.rows, 0, 1, color=style.BAND, lw=1)
        ax.vlines([alpha] * len(tests), self.rows - 0.2, self.rows + 0.3, style.THEORY, lw=1.3)
        self.labels = [ax.text(0, row - 0.27, "", size=11, weight="bold") for row in self.rows]
        (self.errors,) = ax.plot([], [], "|-", color=style.DATA, ms=13, lw=1.5, mew=1.5)
        (self.points,) = ax.plot([], [], "o", color=style.DATA, ms=6)
        self.artists = (self.errors, self.points, *self.labels)

    def show(self, rates: Floats, errors: Floats, problems: Sequence[str]) -> None:
        """Move the points, and write each test's rate above its row, with any problem."""
        for label, test, rate, problem in zip(
            self.labels, self.tests, rates, problems, strict=True
        ):
            label.set_text(f"{test}: {rate:.1%}" + (f", {problem}" if problem else ""))
            label.set_color(style.ALARM if problem else style.THEORY)
        ends = rates[:, None] + np.multiply.outer(errors, [-2, 2, np.nan])
        self.errors.set_data(ends.clip(0, 1).ravel(), self.rows.repeat(3))
        self.points.set_data(rates, self.rows)


class PValuePanel:
    """A histogram of p-values in bins of width α, so that the first bar is the rejection rate."""

    def __init__(self, ax: Axes, alpha: float) -> None:
        self.edges = np.linspace(0, 1, round(1 / alpha) + 1)
        ax.set_yscale(_square_root_scale(ax.yaxis))
        ax.set(xlim=(-0.02, 1), ylim=(0, 1), xlabel="p-value")
        ax.set_xticks((0, 0.5, 1), ("0", "0.5", "1"))
        _label_rates(ax.yaxis, (alpha, 0.4, 1))
        self.rejected, self.others = Rectangles(ax, style.ALARM), Rectangles(ax, style.DATA_FILL)
        uniform = ax.axhline(alpha, color=style.THEORY, lw=1.3, ls="--")
        self.artists = (self.rejected, self.others, uniform)

    def show(self, pvalues: Floats) -> None:
        """Set the bars."""
        shares = np.histogram(pvalues, self.edges)[0] / len(pvalues)
        left, right = self.edges[:-1], self.edges[1:] - 0.006
        self.rejected.show(left[:1], right[:1], 0, shares[:1])
        self.others.show(left[1:], right[1:], 0, shares[1:])
