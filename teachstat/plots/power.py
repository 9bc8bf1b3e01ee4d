"""Plot the power of an ANOVA against the size of its groups."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from teachstat.core.display.wording import number
from teachstat.core.inference.power import MAX_GROUP_SIZE, Power, smallest_group_size
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new
from teachstat.plots.requirements import require_result


def power_curve(result: Power, ax: Axes | None = None) -> Axes:
    """Draw the power for each group size, and mark the size in the result.

    Use it to see what more observations would gain, or what fewer would lose.

    Parameters
    ----------
    result : Power
        The result of `teachstat.power` or `teachstat.sample_size`.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.

    Returns
    -------
    Axes

    See Also
    --------
    teachstat.power, teachstat.sample_size : The numbers that are drawn.

    Notes
    -----
    The curve is for groups of equal size. A result with unequal sizes is marked at its mean size.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> result = ts.sample_size([10, 12, 15], sd=5)
    >>> ts.plots.power_curve(result, Figure().subplots()).get_ylabel()
    'power'
    """
    require_result(result, Power, "power_curve", "ts.power(...) or ts.sample_size(...)")
    n, target = float(np.mean(result.n)), result.target or 0.8
    needed = smallest_group_size(result.table["mean"].to_numpy(), result.sd, 0.98, result.alpha)
    largest = max(1.2 * n, 10, needed if needed <= MAX_GROUP_SIZE else 0)
    sizes = np.unique(np.linspace(2, largest, 150).round().astype(int))
    size = f"n = {result.n:,}" if isinstance(result.n, int) else f"mean n = {number(n, 3)}"

    with style.house_style():
        ax = axes_or_new(ax)
        (curve,) = ax.plot(sizes, [result.at(size) for size in sizes], color=style.DATA)
        goal = ax.axhline(target, color=style.THEORY, ls="--", lw=1.3)
        ax.vlines(n, 0, result.power, style.BEST, ":", lw=1.5)
        (point,) = ax.plot(n, result.power, "D", color=style.BEST, ms=9, mec="white", zorder=3)
        entries = [
            (curve, "groups of equal size"),
            (point, f"{size}, power = {result.power:.3f}"),
            (goal, f"power = {target:g}"),
        ]
        style.legend(ax, entries, frameon=True, edgecolor="white", framealpha=1, loc="best")
        ax.set(
            xlim=(0, largest), ylim=(0, 1.03), xlabel="observations in each group", ylabel="power"
        )
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        ax.set_title(
            f"{result.title}\nCohen's f = {number(result.effect_size, 3)}, α = {result.alpha:g}"
        )
    return ax
