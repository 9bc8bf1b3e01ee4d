"""Plot the null distribution of a permutation test or a bootstrap test."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from teachstat.core.display.wording import number, p_text
from teachstat.core.distributions import f_sf
from teachstat.core.inference.resampling.result import ResamplingTest
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new, wrapped_title
from teachstat.plots.requirements import require_result

_BINS = 40


def null_distribution_plot(result: ResamplingTest, ax: Axes | None = None) -> Axes:
    """Draw a histogram of F in the resampled data, and mark the observed F.

    Use it to see where a resampling p-value comes from: it is the proportion of the histogram at
    or beyond the observed F. The dashed line is what normal errors would give.

    Parameters
    ----------
    result : PermutationTest or BootstrapTest
        The result of `teachstat.permutation_test` or `teachstat.bootstrap_test`.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.

    Returns
    -------
    Axes

    See Also
    --------
    teachstat.permutation_test, teachstat.bootstrap_test : The tests.

    Notes
    -----
    The last bar also holds the values beyond the axis. An observed F far beyond all the resampled
    values is marked by an arrowhead at the edge.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> result = ts.permutation_test(ts.Model(ts.datasets.crabs(), "count", by="site"))
    >>> ts.plots.null_distribution_plot(result, Figure().subplots()).get_xlabel()
    'F when H₀ is true (the last bar includes all larger values)'
    """
    require_result(
        result,
        ResamplingTest,
        "null_distribution_plot",
        "ts.permutation_test(model) or ts.bootstrap_test(model)",
    )
    null, observed = np.sort(result.null_distribution), result.statistic
    edges = _bin_edges(null, observed)
    is_extreme = np.arange(len(null)) >= len(null) - result.as_extreme
    # Ties with the observed F may be below it by a rounding error.
    shown = np.where(is_extreme, np.maximum(null, observed), null).clip(edges[0], edges[-1])
    expected = -len(null) * np.diff(f_sf(edges, *result.theoretical_df))

    with style.house_style():
        ax = axes_or_new(ax, (7, 4.2))
        entries = []
        for selected, fill, colour, hatch, name in (
            (~is_extreme, style.DATA_FILL, style.DATA, "", "less than observed"),
            (
                is_extreme,
                style.ALARM_FILL,
                style.ALARM,
                "///",
                f"at least as large ({result.as_extreme:,})",
            ),
        ):
            counts = np.histogram(shown[selected], edges)[0]
            look: dict[str, Any] = {"fc": fill, "ec": colour, "hatch": hatch, "lw": 0.8}
            bars = counts > 0
            ax.bar(edges[:-1][bars], counts[bars], np.diff(edges)[bars], align="edge", **look)
            entries.append((Patch(**look), name))
        (theory,) = ax.plot((edges[1:] + edges[:-1]) / 2, expected, "--", color=style.THEORY)
        if observed <= edges[-1]:
            marker = ax.axvline(observed, ymax=0.62, color=style.ALARM, lw=2.5)
        else:
            (marker,) = ax.plot(0.99, 0.04, ">", color=style.ALARM, ms=11, transform=ax.transAxes)
        df = ", ".join(number(value, 3) for value in result.theoretical_df)
        lines = [(marker, f"observed F = {number(observed)}"), (theory, f"F({df}) distribution")]
        style.legend(ax, [*entries, *lines], frameon=True, edgecolor="white", framealpha=1, loc=1)
        ax.set_xlim(0, edges[-1])
        ax.set_xlabel("F when H₀ is true")
        if null[-1] > edges[-1]:
            ax.set_xlabel("F when H₀ is true (the last bar includes all larger values)")
        ax.set_ylabel("number of resamples")
        ax.set_title(
            f"{wrapped_title(result.title)}\n{result.resample_words}, {p_text(result.pvalue)}"
        )
    return ax


def _bin_edges(null: np.ndarray, observed: float) -> np.ndarray:
    """Bins from 0. The observed F is an edge, unless it is far beyond the sorted `null`."""
    finite = null[np.isfinite(null)]
    end = (finite[int(0.99 * len(finite))] if len(finite) else 0) or 1.0
    end = min(end, 30 * np.median(null) + 10)  # a few resamples with no variance have a huge F
    if observed > 4 * end:
        return np.linspace(0, 2 * end, _BINS + 1)
    end = 1.25 * max(end, observed)
    width = end / _BINS
    return np.unique(
        np.r_[0, np.arange(observed, 0.3 * width, -width), np.arange(observed, end, width)]
    )
