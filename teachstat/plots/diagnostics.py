"""The report's plots of the assumptions, for the given model and for the recommended one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.core.assumptions.checked_residuals import checked_residuals
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.evidence.ordering import Ordering
from teachstat.core.model import Model
from teachstat.plots import style
from teachstat.plots.boxes import box_plot
from teachstat.plots.chart import Chart
from teachstat.plots.group_axis import extra_width
from teachstat.plots.histogram import HistogramPanel, histogram_bars
from teachstat.plots.qq import qq_plot
from teachstat.plots.residuals import residual_plot, scale_location_plot
from teachstat.plots.sequence import lag_plot, order_plot
from teachstat.plots.thinning import MOST_POINTS

_PANEL_WIDTH, _PANEL_HEIGHT = 3.4, 2.7  # inches
_MOST_DIVIDERS = 24


@dataclass(frozen=True, eq=False)
class Residuals:
    """A model whose residuals are plotted, with their order and the rows to mark as outliers."""

    label: str
    model: Model
    ordering: Ordering
    outliers: list[int]


def main_charts(versions: Sequence[Residuals]) -> list[Chart]:
    """A chart for each of the three assumptions, with a panel for each version of the model."""
    first = versions[0].model
    if not first.has_variation:
        return [_chart("Box plots", "The data, group by group.", _boxes, versions[:1])]
    versions = [version for version in versions if version.model.has_variation]
    caption = "QQ plot. If the errors are normal, most points are inside the grey band."
    if first.n > MOST_POINTS:
        caption += " The plots show a sample of the points, and the tests use them all."
    charts = [_chart("Normality", caption, _qq, versions)]
    if first.design.terms:
        caption = "If the variances are equal, the vertical scatter is similar from left to right."
        if not first.design.is_cell_means:
            caption += " The dashed average should stay near 0."
        if any(version.outliers for version in versions):
            caption += " Outliers are ringed."
        charts.append(_chart("Equal variances", caption, _against_fitted, versions))
    else:
        charts.append(_chart("Histogram", "The curve is the normal.", _histogram, versions))
    caption = "If the errors are independent, there is no trend or long run on one side of 0."
    return [*charts, _chart("Independence", caption, _in_order, versions)]


def further_charts(version: Residuals) -> list[Chart]:
    """The box plots, the scale-location plot and the lag plot."""
    charts = [("Box plots", "A group of fewer than 5 is shown as its values.", _boxes)]
    if version.model.design.terms:
        caption = "With equal variances, the dashed average is level."
        charts.append(("Scale-location plot", caption, _scale_location))
    charts.append(("Lag plot", "With independent errors, the dashed line is level.", _lag))
    return [_chart(title, caption, draw, [version]) for title, caption, draw in charts]


_Draw = Callable[[Axes, Residuals], None]


def _chart(title: str, caption: str, draw: _Draw, versions: Sequence[Residuals]) -> Chart:
    width = _PANEL_WIDTH
    if draw is _boxes:
        width += extra_width(versions[0].model.groups.labels)
    size = width, _PANEL_HEIGHT * len(versions)
    return Chart(title, caption, size, partial(_draw_panels, title, draw, versions))


def _draw_panels(title: str, draw: _Draw, versions: Sequence[Residuals], figure: Figure) -> None:
    for ax, version in zip(
        figure.subplots(len(versions), squeeze=False).flat, versions, strict=True
    ):
        draw(ax, version)
        words = f"{title}\n{style.plain(version.label, 26)}" if len(versions) > 1 else title
        ax.set_title(words, y=1, pad=6, fontsize=12)


def _boxes(ax: Axes, version: Residuals) -> None:
    box_plot(ax, version.model)


def _qq(ax: Axes, version: Residuals) -> None:
    checked = checked_residuals(version.model)
    qq_plot(ax, checked.values, "std. difference" if checked.pairs else "std. residual")


def _against_fitted(ax: Axes, version: Residuals) -> None:
    residual_plot(ax, version.model, np.array(version.outliers, dtype=int))


def _scale_location(ax: Axes, version: Residuals) -> None:
    scale_location_plot(ax, version.model)
    ax.set_ylabel("√|std. residual|")


def _histogram(ax: Axes, version: Residuals) -> None:
    densities, edges = histogram_bars(standardized(version.model.residuals))
    top = 1.05 * max(densities.max(), 0.4)
    HistogramPanel(ax, (edges[0], edges[-1]), top, "SDs from the mean").show(densities, edges)


def _lag(ax: Axes, version: Residuals) -> None:
    residuals, ordering = version.model.residuals, version.ordering
    rho = ordering.correlation(residuals)
    lag_plot(ax, residuals[ordering.rows], rho=rho, joined=ordering.joined)
    ax.locator_params(axis="x", nbins=4)


def _in_order(ax: Axes, version: Residuals) -> None:
    model, ordering, groups = version.model, version.ordering, version.model.groups
    xlabel = "row order" if model.order is None else f"order of {style.plain(model.order, 18)}"
    order_plot(ax, model.residuals[ordering.rows], xlabel)
    ax.locator_params(axis="x", nbins=3 if model.n >= 10_000 else 4)
    changes = np.flatnonzero(np.diff(groups.codes[ordering.rows]))
    if len(changes) == len(groups) - 1 <= _MOST_DIVIDERS and groups.sizes.max() > 1:
        for change in changes:
            ax.axvline(change + 1.5, color=style.MUTED, lw=0.7, ls=":", zorder=0)
    if ordering.unit:
        ax.set_xlabel(f"{style.plain(ordering.unit, 11)}, then {style.plain(model.order, 11)}")
    if ordering.within_groups:
        ax.set_xlabel(f"{style.plain(model.group_name, 11)}, then {style.plain(model.order, 11)}")
        names = [style.plain(name) for name in groups.labels]
        if len(names) * (1 + max(map(len, names))) <= 24:
            ax.set_xticks(groups.starts + (groups.sizes + 1) / 2, names)
        else:
            ax.set_xticks([])
