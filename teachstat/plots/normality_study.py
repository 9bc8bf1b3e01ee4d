"""Box plots of the skewness and kurtosis after each transformation in a normality study."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from teachstat.core.errors import DataError, one_of
from teachstat.core.simulate.studies.normality_study import BOX_PARTS
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new

# For each measure: its value for a normal distribution, and the default range of the axis.
_NORMAL_AND_LIMITS = {"skewness": (0, (-2.5, 2.5)), "kurtosis": (3, (1, 8))}


def study_boxes(
    study: pd.DataFrame,
    measure: str = "kurtosis",
    *,
    family: str | None = None,
    limits: tuple[float, float] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one box for each row of a `simulate.normality_study`, as in Tsai et al.'s Figure 3.

    Use it to see how close each family of transformations brings samples to normality. The dashed
    line is the value for a normal distribution. A triangle on the edge marks a box whose median
    is off the scale.

    Parameters
    ----------
    study : DataFrame
        The result of `simulate.normality_study`, or some of its rows.
    measure : {"kurtosis", "skewness"}
        The statistic to plot.
    family : str, optional
        Show only this family's rows.
    limits : pair of floats, optional
        The range of the axis. The default is 1 to 8 for kurtosis, and −2.5 to 2.5 for skewness.
    ax : Axes, optional
        The axes to draw on. The default is a new pyplot figure.

    Returns
    -------
    Axes

    See Also
    --------
    teachstat.simulate.normality_study : Run the study.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> study = ts.simulate.normality_study("uniform", "hyperbolic", samples=50)
    >>> ax = ts.plots.study_boxes(study, ax=Figure().subplots())
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['raw', 'hyperbolic']
    """
    measure = one_of("measure", measure, _NORMAL_AND_LIMITS)
    columns = [f"{measure}_{part}" for part in BOX_PARTS]
    if (
        not {"distribution", "family", *columns} <= set(getattr(study, "columns", ()))
        or study.empty
    ):
        raise DataError("study_boxes needs rows of the table from ts.simulate.normality_study().")
    if family is not None:
        study = study[study["family"] == one_of("family", family, study["family"])]
    normal, default_limits = _NORMAL_AND_LIMITS[measure]
    left, right = limits or default_limits
    low, q1, median, q3, high = study[columns].to_numpy().T
    positions = np.arange(len(study))
    # Label each box by whichever of the two columns differ between the rows.
    varying = [key for key in ("distribution", "family") if study[key].nunique() > 1] or ["family"]

    with style.house_style():
        ax = axes_or_new(ax, (6.5, 1.2 + 0.32 * len(study)))
        ax.axvline(normal, color=style.THEORY, lw=1.3, ls="--")
        ax.hlines(positions, low, high, color=style.DATA, lw=1.3)
        ax.barh(positions, q3 - q1, 0.6, q1, fc=style.DATA_FILL, ec=style.DATA, zorder=3)
        ax.vlines(median, positions - 0.3, positions + 0.3, color=style.DATA, lw=2, zorder=4)
        for beyond, edge, marker in ((median < left, left, "<"), (median > right, right, ">")):
            for position in positions[beyond]:
                ax.plot(edge, position, marker, color=style.ALARM, ms=8, clip_on=False, zorder=5)
        ax.set_yticks(positions, [style.plain(", ".join(row)) for row in study[varying].to_numpy()])
        ax.set(xlim=(left, right), ylim=(len(study) - 0.4, -0.6), xlabel=measure)
    return ax
