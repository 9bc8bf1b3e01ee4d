"""The means that a model fits, with their intervals, over the data and on the measured scale."""

import numpy as np
from matplotlib.axes import Axes

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import listing
from teachstat.core.errors import DataError
from teachstat.core.inference.means.intervals import Means, means
from teachstat.core.inference.means.marginal import Marginal
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of
from teachstat.core.model.scale import Scale
from teachstat.plots import style
from teachstat.plots.canvas import axes_or_new

_MOST_GROUPS = 200
_MOST_DOTS = 3000


def means_plot(result: Means | Model, ax: Axes | None = None, *, data: bool = True) -> Axes:
    """Draw each mean and its interval over the data; for several factors, an interaction plot.

    After a transformation, everything is turned back to the scale on which it was measured. In an
    interaction plot the factor with the most levels runs along the axis, and the others get a
    line each. Lines that are far from parallel show an interaction on the scale that is drawn.

    Parameters
    ----------
    result : Means or Model
        From `teachstat.means`, or a model to take the means of.
    ax : Axes, optional
    data : bool
        Whether to draw the observations too.

    Examples
    --------
    >>> import teachstat as ts
    >>> from matplotlib.figure import Figure
    >>> result = ts.means(ts.Model(ts.datasets.tooth_growth(), "len", by=["supp", "dose"]))
    >>> ts.plots.means_plot(result, Figure().subplots()).get_xlabel()
    'dose'
    """
    result = means(result) if isinstance(result, Model) else result
    if not isinstance(result, Means):
        raise DataError(
            f"means_plot draws the result of ts.means(model), not a {type(result).__name__}."
        )
    source, model, scale = result._marginal, result.model, result.model.response.scale
    n, first = model.n, source.groups.first_rows
    along = sorted(source.factors, key=lambda factor: len(factor.levels))[-1:]
    others = [factor for factor in source.factors if factor not in along]
    places, series = cells_of(n, along), cells_of(n, others)
    if len(series) > len(style.SERIES) or len(places) > _MOST_GROUPS:
        raise DataError(
            f"{len(source.groups)} means are too many for one picture, which has room for "
            f"{len(style.SERIES)} lines of {_MOST_GROUPS}. Pass fewer factors to ts.means, and "
            "hold the others fixed with at."
        )
    gap = min(0.16, 0.6 / len(series))
    x = places.codes + gap * (series.codes - (len(series) - 1) / 2)
    columns = ["back", "back_low", "back_high"] if scale else ["mean", "low", "high"]
    centre, low, high = result.table[columns].to_numpy().T
    y = scale.measured if scale else model.y
    rows, scatter = _dots(source, 0.25 * gap if others else 0.14)

    with style.house_style():
        ax = axes_or_new(ax, (7.2 if others else 6.5, 4.2))
        shown = np.concatenate([centre, low, high, y[rows] if data else []])
        bottom, top = np.nanmin(shown[np.isfinite(shown)]), np.nanmax(shown[np.isfinite(shown)])
        pad = 0.05 * (top - bottom or 1)
        low, high = np.maximum(low, bottom - 2 * pad), np.minimum(high, top + 2 * pad)
        entries = []
        for code, name in enumerate(series.labels):
            look = style.SERIES[code] if others else {"color": style.BEST, "marker": "D", "ls": ""}
            if data:
                own = series.codes[rows] == code
                colour, marker = (look["color"], look["marker"]) if others else (style.DATA, "o")
                dots = (x[rows] + scatter)[own], y[rows][own]
                ax.plot(*dots, marker, color=colour, ms=4.5, mew=0, alpha=0.35)
            some = np.flatnonzero(series.codes[first] == code)
            some = some[np.argsort(x[first][some])]
            ax.vlines(x[first][some], low[some], high[some], look["color"], lw=2.5, zorder=3)
            ends = np.tile(x[first][some], 2), np.append(low[some], high[some])
            ax.scatter(*ends, 100 if others else 300, look["color"], marker="_", lw=2, zorder=3)
            (line,) = ax.plot(x[first][some], centre[some], **look, ms=8, mec="white", zorder=4)
            entries.append((line, name))
        ax.set_ylim(bottom - pad, top + pad)
        ax.set_ylabel(style.plain(scale.name if scale else model.name))
        if data and scale:
            _stretch(ax, scale, bottom, top)
        style.label_groups(ax, places.labels, room=60)
        ax.set_xlabel(style.plain(along[0].name) if along else "")
        if others:
            title = style.plain(" × ".join(str(factor.name) for factor in others), 24)
            style.legend(ax, entries, title=title, loc="upper left", bbox_to_anchor=(1, 1))
        ax.set_title(_title(result, data))
    return ax


def _dots(source: Marginal, width: float) -> tuple[Ints, Floats]:
    """The rows to draw, and how far to move each sideways so that ties show."""
    rng, rows = np.random.default_rng(0), np.flatnonzero(source.chosen)
    rows = rows if len(rows) <= _MOST_DOTS else rng.choice(rows, _MOST_DOTS, replace=False)
    return rows, rng.uniform(-width, width, len(rows))


def _stretch(ax: Axes, scale: Scale, bottom: float, top: float) -> None:
    """After a logarithm of very skewed data, space the axis so, or the intervals would vanish."""
    if not (logarithm := scale.logarithm):
        return
    shift = logarithm[1]
    low, high = bottom + shift, top + shift
    if not 0 < 30 * low < high:
        return
    ax.set_yscale(
        "function",
        functions=(lambda y: np.log(np.maximum(y + shift, low / 9)), lambda z: np.exp(z) - shift),
    )
    pad = (high / low) ** 0.03
    powers = 10.0 ** np.arange(np.floor(np.log10(shift if shift > 0 else low)), np.log10(high))
    ticks = np.outer(powers, [1, 3] if len(powers) < 5 else [1]).ravel()
    ticks = np.append([0.0] * (shift > 0), ticks)
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_ylim(low / pad - shift, high * pad - shift)
    ax.set_ylabel(f"{style.plain(scale.name)} (log spacing)")


def _title(result: Means, data: bool) -> str:
    model, source = result.model, result._marginal
    kind = "Means" if source.is_plain else "Fitted means"
    title = f"{kind} with {100 * result.level:g}% intervals {style.plain(source.where, 30)}".strip()
    if model.response.scale:
        title += f"\nturned back from {style.plain(model.name)}"
    if data and model.covariates:
        title += (
            f"\nThe dots are not adjusted for {style.plain(listing(map(str, model.covariates)))}"
        )
    return title
