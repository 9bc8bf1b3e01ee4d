"""The plots of a model's conditions, together on one figure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.diagnosis.attempts import NotRun
from teachstat.core.diagnosis.diagnosis import Diagnosis
from teachstat.core.model import Model
from teachstat.plots import style
from teachstat.plots.boxes import box_plot
from teachstat.plots.histogram import HistogramPanel, histogram_bars
from teachstat.plots.qq import qq_plot
from teachstat.plots.residuals import residual_plot, scale_location_plot
from teachstat.plots.sequence import lag_plot, order_plot

_MOST_DIVIDERS = 24
_ORDER = "Residuals in order"


def layout(model: Model) -> list[list[str]]:
    """The panels' titles, row by row. One sample has no fitted values to plot against."""
    if not model.has_variation:
        return [["Box plots"]]
    if not model.design.terms:
        return [["Box plot", "Histogram", "Normal QQ plot"], [_ORDER, _ORDER, "Lag plot"]]
    return [
        [
            "Box plots" if model.by else "Box plot",
            "Residuals by fitted value",
            "Spread by fitted value",
        ],
        ["Normal QQ plot", _ORDER, "Lag plot"],
    ]


def figure_size(model: Model) -> tuple[float, float]:
    """Width and height in inches."""
    return (10, 6.2) if model.has_variation else (5, 3.5)


def diagnostic_plots(figure: Figure, diagnosis: Diagnosis) -> dict[str, Axes]:
    """Fill an empty figure with the report's plots, and return the axes by title."""
    model = diagnosis.model
    panels = figure.subplot_mosaic(layout(model))  # type: ignore[arg-type]
    box_plot(next(iter(panels.values())), model)
    if model.has_variation:
        _residual_panels(panels, diagnosis)
    # A power of ten above an axis would run into its title.
    has_power = any(not 1e-4 <= max(map(abs, ax.get_ylim())) < 1e6 for ax in panels.values())
    for title, ax in panels.items():
        ax.set_title(title, y=1, pad=18 if has_power else 7)
    figure.set_layout_engine("constrained", h_pad=0.08, w_pad=0.08)
    return panels


def _residual_panels(panels: dict[str, Axes], diagnosis: Diagnosis) -> None:
    model = diagnosis.model
    e = model.residuals
    if model.design.terms:
        flagged = None if isinstance(diagnosis.outliers, NotRun) else diagnosis.outliers.positions
        residual_plot(panels["Residuals by fitted value"], model, flagged)
        scale_location_plot(panels["Spread by fitted value"], model)
    else:
        _histogram(panels["Histogram"], e)
    qq_plot(panels["Normal QQ plot"], e)
    _in_order(panels[_ORDER], diagnosis)
    in_order = e[diagnosis.ordering.rows]
    rho, joined = diagnosis.ordering.correlation(e), diagnosis.ordering.joined
    lag_plot(panels["Lag plot"], in_order, rho=rho, joined=joined)
    panels["Lag plot"].locator_params(axis="x", nbins=4)
    if not 1e-4 <= np.abs(e).max() < 1e6:
        panels["Lag plot"].set_xlabel("previous")  # to leave room for the power of ten


def _histogram(ax: Axes, values: Floats) -> None:
    densities, edges = histogram_bars(standardized(values))
    top = 1.05 * max(densities.max(), 0.4)
    HistogramPanel(ax, (edges[0], edges[-1]), top, "SDs from the mean").show(densities, edges)


def _in_order(ax: Axes, diagnosis: Diagnosis) -> None:
    model, ordering, groups = diagnosis.model, diagnosis.ordering, diagnosis.model.groups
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
        fit = len(names) * (1 + max(map(len, names))) <= 24
        ax.set_xticks((groups.starts + (groups.sizes + 1) / 2)[: len(names) * fit], names * fit)
