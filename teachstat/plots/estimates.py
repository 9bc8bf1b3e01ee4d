"""The report's plots of the result: each group's estimate over its data, or the fitted lines."""

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats, Ints
from teachstat.core.decision.estimates import Estimates
from teachstat.core.decision.group_estimates import GroupEstimates
from teachstat.core.decision.slopes import FittedLines
from teachstat.core.display.wording import label
from teachstat.core.model import Model
from teachstat.core.model.design import cells_of
from teachstat.plots import style
from teachstat.plots.chart import Chart
from teachstat.plots.log_axis import log_spacing

_WIDTH = 4.6  # inches
_MOST_GROUPS = 30
_MOST_POINTS = 2_000


def estimate_charts(model: Model, estimates: Estimates) -> list[Chart]:
    """The fitted lines if there is a covariate. Otherwise the cells, or else each factor."""
    if estimates.lines:
        caption = "The lines are the fitted means."
        if len(model.covariates) > 1:
            caption += " The other covariates are held at their means."
        draw = partial(_draw_lines, model, estimates.lines)
        return [Chart("Fitted lines", caption, (_WIDTH, 3.4), draw)]
    tables = [table for table in estimates.tables if len(table.groups) <= _MOST_GROUPS]
    cells = [table for table in tables if len(table.factors) > 1]
    if cells and _suits_an_interaction_plot(model, cells[0]):
        return [_interaction_chart(model, cells[0])]
    return [_group_chart(model, table) for table in cells or tables]


def _caption(table: GroupEstimates) -> str:
    return (
        f"Large markers show each {table.summary.value}, with its {100 * table.level:g}% CI. "
        "Small dots are the observations."
    )


def _measured(model: Model) -> tuple[Floats, str]:
    scale = model.response.scale
    return (scale.measured, scale.name) if scale else (model.y, model.name)


def _sample(model: Model) -> tuple[Ints, Floats]:
    """The rows to draw, and a jitter between −1 and 1 for each, so that ties show."""
    rng = np.random.default_rng(0)
    rows = rng.permutation(model.n)[:_MOST_POINTS]
    return rows, rng.uniform(-1, 1, len(rows))


def _limits_on_page(table: GroupEstimates, y: Floats) -> tuple[Floats, Floats]:
    """An infinite limit is drawn to a little beyond the data."""
    margin = 0.1 * np.ptp(y)
    low = np.nan_to_num(table.low, nan=np.nan, neginf=y.min() - margin)
    return low, np.nan_to_num(table.high, nan=np.nan, posinf=y.max() + margin)


def _group_chart(model: Model, table: GroupEstimates) -> Chart:
    names = [style.wrapped(name, 16) for name in table.groups.labels]
    lines = max(name.count("\n") + 1 for name in names)
    height = 0.8 + len(names) * max(0.36 if len(names) <= 12 else 0.22, 0.21 * lines)
    draw = partial(_draw_groups, model, table, names)
    return Chart("Estimates by group", _caption(table), (_WIDTH, max(height, 1.9)), draw)


def _draw_groups(model: Model, table: GroupEstimates, names: list[str], figure: Figure) -> None:
    """The groups run down the page in the order of the table, so long names stay readable."""
    ax, (y, response) = figure.subplots(), _measured(model)
    place = np.argsort(table.descending)
    rows, jitter = _sample(model)
    heights = place[table.groups.codes[rows]] + 0.25 * jitter
    ax.plot(y[rows], heights, "o", color=style.DATA, ms=4, mew=0, alpha=0.4)
    ax.hlines(place, *_limits_on_page(table, y), color=style.THEORY, lw=2.2, zorder=3)
    ax.plot(table.estimate, place, "D", color=style.BEST, ms=8, mec="white", zorder=4)
    ax.set_yticks(place, names)
    factors = " × ".join(map(label, table.factors))
    ax.set(
        ylim=(len(names) - 0.5, -0.5), xlabel=style.plain(response), ylabel=style.plain(factors, 20)
    )
    ax.locator_params(axis="x", nbins=4)
    log_spacing(ax, "x", model, y.min(), y.max())


def _suits_an_interaction_plot(model: Model, table: GroupEstimates) -> bool:
    """Whether there is a style for each line, and room along the axis for the levels' names."""
    *others, along = sorted((model.design.named[name].levels for name in table.factors), key=len)
    longest_word = max(len(word) for level in along for word in label(level).split() or [""])
    return (
        math.prod(map(len, others)) <= len(style.SERIES) and len(along) * (longest_word + 1) <= 44
    )


def _interaction_chart(model: Model, table: GroupEstimates) -> Chart:
    caption = f"Interaction plot. {_caption(table)}"
    if model.response.scale:
        caption += " The interaction was tested after the transformation."
    else:
        caption += " Parallel lines mean no interaction."
    return Chart("Cell means", caption, (_WIDTH, 3.8), partial(_draw_cells, model, table))


def _draw_cells(model: Model, table: GroupEstimates, figure: Figure) -> None:
    """The factor with the most levels runs along the axis, and the others get a line each."""
    ax, (y, response) = figure.subplots(), _measured(model)
    factors = [model.design.named[name] for name in table.factors]
    *others, along = sorted(factors, key=lambda factor: len(factor.levels))
    series, gap = cells_of(model.n, others), 0.12
    x = along.codes + gap * (series.codes - (len(series) - 1) / 2)
    rows, jitter = _sample(model)
    first, (low, high) = table.groups.first_rows, _limits_on_page(table, y)
    entries = []
    for code, name in enumerate(series.labels):
        look, own = style.SERIES[code], series.codes[rows] == code
        points = (x[rows] + 0.25 * gap * jitter)[own], y[rows][own]
        ax.plot(*points, look["marker"], color=look["color"], ms=3.5, mew=0, alpha=0.35)
        cells = np.flatnonzero(series.codes[first] == code)
        cells = cells[np.argsort(x[first][cells])]
        ax.vlines(x[first][cells], low[cells], high[cells], look["color"], lw=2, zorder=3)
        (line,) = ax.plot(
            x[first][cells], table.estimate[cells], **look, ms=7, mec="white", zorder=4
        )
        entries.append((line, name))
    width = max(40 // len(along.levels), 8)
    ax.set_xticks(range(len(along.levels)), [style.wrapped(name, width) for name in along.levels])
    ax.set(xlabel=style.plain(along.name), ylabel=style.plain(response, 26))
    _legend(ax, entries, " × ".join(label(factor.name) for factor in others))
    log_spacing(ax, "y", model, y.min(), y.max())


def _draw_lines(model: Model, lines: FittedLines, figure: Figure) -> None:
    ax, (y, response) = figure.subplots(), _measured(model)
    x, (rows, _) = model.design.covariates[lines.covariate], _sample(model)
    entries = []
    for code, name in enumerate(model.groups.labels):
        look = style.SERIES[code] if model.by else {**style.SERIES[0], "color": style.DATA}
        own = rows[model.groups.codes[rows] == code]
        points = ax.plot(x[own], y[own], look["marker"], color=look["color"], mew=0, alpha=0.5)
        line = ax.plot(lines.x, lines.y[code], color=look["color"], ls=look["linestyle"])
        entries.append(((*points, *line), name))
    ax.set(xlabel=style.plain(lines.covariate), ylabel=style.plain(response, 26))
    ax.locator_params(axis="x", nbins=5)
    if model.by:
        _legend(ax, entries, model.group_name)


def _legend(ax: Axes, entries: list, title: str) -> None:
    """Above the plot, in as many columns as fit."""
    longest = max(len(label(name)) for _, name in entries)
    columns = max(1, 36 // (min(longest, 40) + 8))
    options = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0}
    style.legend(ax, entries, title=style.plain(title, 36), ncols=columns, **options)
