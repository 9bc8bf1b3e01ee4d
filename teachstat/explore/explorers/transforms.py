"""The transforms explorer: how each family of transformations changes the residuals."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.assumptions.shapiro import shapiro_wilk
from teachstat.core.display.wording import evidence, p_text
from teachstat.core.errors import DataError
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.transforms.family import Family, find_families, find_family
from teachstat.core.transforms.normalizing import TransformFit, normalize
from teachstat.core.transforms.parameters import Parameter, SampleSummary, parameters_of
from teachstat.core.transforms.search import scaled_values, transformed_loglik
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import edge_note, folded_notes, residual_notes
from teachstat.plots import style
from teachstat.plots.handles import add_rug
from teachstat.plots.histogram import HistogramPanel
from teachstat.plots.likelihood_curve import LikelihoodCurve
from teachstat.plots.numbers import readable, shorten_ticks
from teachstat.plots.qq import QQPanel
from teachstat.plots.thinning import thin_rows
from teachstat.plots.verdict import Verdict

_EDGES = np.linspace(-4, 4, 21)  # of the histograms, in standard deviations
_MAX_ROWS_FOR_CURVES = 5000  # rows
_EXPLANATION = (
    "The transformation spreads values out where its curve is steep, and moves them together where "
    "it is flat. The grey bars under the curve are the data.",
    "The log-likelihood is shown relative to this family's maximum (green line).",
)
# One line, between the title and the plot.
_LEGEND: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 1),
    "ncols": 3,
    "fontsize": 10,
    "borderpad": 0,
    "borderaxespad": 0.4,
    "columnspacing": 1.1,
    "handlelength": 1.2,
    "handletextpad": 0.3,
}


def transforms(
    model: Sample | None = None,
    family: str | type[Family] | None = None,
    *,
    shift: float = 0,
    density: float = 1,
) -> Explorer:
    """Explore every family of transformations to normality.

    Use it when a power transformation is not enough. Drag each parameter along its log-likelihood,
    and see the transformation's curve, the histogram of the residuals before and after, and their
    QQ plot.

    Parameters
    ----------
    model : Model or numbers, optional
        By default, the waiting times between Old Faithful's eruptions. They are bimodal, so no
        power can make them normal.
    family : str or Family subclass, optional
        The initial family. By default Box-Cox, or Yeo-Johnson if any value is 0 or less.
    shift : float
        The initial constant that is added to the response for Box-Cox.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``family``: selects the family, and shows its sliders
        - ``FAMILY.PARAMETER``, such as ``box-cox.lmbda``: one parameter. Its range depends on the
          data, and includes the maximum likelihood estimate
        - ``fit``, ``reset``: buttons that set the maximum likelihood estimates, or the defaults
        - ``shift``: as above

        Its ``values`` are ``family``, ``params``, ``loglik``, ``best_loglik``, ``skewness``,
        ``kurtosis``, ``shapiro`` and ``shapiro_pvalue``.

    See Also
    --------
    teachstat.normalize : Fit one family.
    teachstat.compare_transforms : Compare the fits of all the families.
    boxcox : The Box-Cox family alone, for any design.

    Notes
    -----
    Each log-likelihood curve holds the other parameters at their current values. With more than
    5,000 rows, a family with several parameters shows the handles without the curves. Blocks and
    separate slopes are included in the model. A model with units gives an error in the readout.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.transforms()
    >>> explorer.controls["family"].value = "hyperbolic"
    >>> explorer.controls["fit"].click()
    >>> round(explorer.values["kurtosis"], 1)
    2.8
    """
    model = as_model(datasets.old_faithful()["waiting"] if model is None else model)
    if family is None:
        family = "box-cox" if shift or model.y.min() > 0 else "yeo-johnson"
    return TransformsExplorer(model, find_family(family), shift, density)


class TransformsExplorer(Explorer):
    title = "Transformations to normality"
    hint = (
        "Drag an orange dot to bend the curve. Can you make the residuals normal? Then try "
        "another family."
    )
    size = (9.6, 4.1)
    page_frames, page_variants = 300, 10
    redraws = ("family", "shift")

    def __init__(self, model: Model, first: type[Family], shift: float, density: float) -> None:
        self.model = model
        self.declared = {family.name: parameters_of(family) for family in find_families(None)}
        self._fits: dict[str, TransformFit] = {}
        sliders = {
            f"{family}.{name}": _slider(p.symbol or name, p.is_logarithmic)
            for family in sorted(self.declared, key=lambda family: family != first.name)
            for name, p in self.declared[family].items()
        }
        # A family with several parameters has too many sliders for the main row.
        single = {
            name: slider
            for name, slider in sliders.items()
            if len(self.declared[name.rpartition(".")[0]]) == 1
        }
        self.hint_actions = (("drag", next(iter(sliders))), ("set", "family"))
        super().__init__(
            {
                "family": controls.choice("Family", list(self.declared), first.name),
                **single,
                "fit": controls.button("Fit", "Set the maximum likelihood estimates"),
                "reset": controls.button("Reset", "Restore the default parameters"),
            },
            {name: slider for name, slider in sliders.items() if name not in single},
            {"shift": controls.entry("shift", shift)},
            density=density,
        )
        self.on_click("fit", lambda: self._set_sliders(self._fit().transform.params))
        self.on_click("reset", self._reset)

    def changed(self, name: str) -> None:
        if name == "shift":
            self._fits.pop("box-cox", None)

    def _sliders(self) -> dict[str, Any]:
        family = self["family"]
        return {name: self.controls[f"{family}.{name}"] for name in self.declared[family]}

    def _set_sliders(self, values: dict[str, float]) -> None:
        for name, slider in self._sliders().items():
            slider.value = values[name]

    def _ranges(self) -> dict[str, Floats]:
        """Each parameter's low end, default and high end, in the units of the data."""
        extent = SampleSummary.of(self.model.y[None])
        return {
            name: p.in_units(np.array([p.low, p.default, p.high]), extent.median, extent.spread)
            for name, p in self.declared[self["family"]].items()
        }

    def _reset(self) -> None:
        self._fit()
        self._set_sliders(self._defaults())

    def _defaults(self) -> dict[str, float]:
        return {name: float(default) for name, (_, default, _) in self._ranges().items()}

    def _fit(self) -> TransformFit:
        """The chosen family's maximum likelihood fit. The first call also sets up its sliders."""
        family = self["family"]
        if family not in self._fits:
            self.model.require_independent_rows(
                "The likelihood in this explorer",
                "ts.explore.boxcox allows for units. If each unit received one treatment, you can "
                "also pass model.unit_means().",
                blocks=True,
            )
            shift = self["shift"] if family == "box-cox" else 0
            fit = self._fits[family] = normalize(self.model, family, shift=shift)
            for name, (low, _, high) in self._ranges().items():
                best = fit.transform.params[name]
                _set_slider_range(
                    self._sliders()[name], self.declared[family][name], low, high, best
                )
            self._reset()
        return self._fits[family]

    def draw(self, figure: Figure) -> Step:
        model = self.model
        self._show_family_controls()
        fit = self._fit()
        upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(1, 2.4))[:, 0]
        show_likelihoods = self._draw_likelihoods(upper, fit)
        left, middle, right = lower.subplots(1, 3, width_ratios=(1, 1.15, 1))

        # The data, and the curve of the transformation.
        grid = np.linspace(model.y.min(), model.y.max(), 120)
        _draw_data(left, model, grid)
        (curve,) = left.plot([], [], color=style.CURRENT, lw=2.5)
        left.set_title("The transformation", pad=24)
        shorten_ticks(left.xaxis)

        # The residuals, as histograms and as a QQ plot.
        densities = _histogram_densities(model.residuals)
        top = max(0.7, 1.25 * densities.max())
        histogram = HistogramPanel(middle, (-4, 4), top, "standardised residual")
        before = middle.stairs(densities, _EDGES, color=style.MUTED, lw=1.5, ls="--")
        middle.set_title("Histogram of residuals", pad=24)
        qq = QQPanel(right, model.n, ylabel="")
        verdict = Verdict(right, "Normal QQ plot")
        legend = {"before": before, "after": histogram.bars, "normal": histogram.artists[-1]}
        middle.legend(legend.values(), legend, **_LEGEND)

        self.moving(curve, *histogram.artists, before, *qq.artists, verdict)
        control_names = {name: f"{self['family']}.{name}" for name in self._sliders()}
        self.record(*control_names.values())
        for button, params in (("fit", fit.transform.params), ("reset", self._defaults())):
            self.jump(button, **{control: params[name] for name, control in control_names.items()})
        rows = thin_rows(model.residuals)
        self.describe(model)
        self.hover(add_rug(left, model.y[rows]), rows)
        self.hover(qq.dots.points, lambda: qq.rows, "Point of the QQ plot")
        data_and_grid = np.concatenate([model.y, grid])  # transformed together, to share one scale

        def step() -> Readout:
            chosen = {name: self[control] for name, control in control_names.items()}
            transformed, log_slopes = scaled_values(replace(fit.transform, **chosen), data_and_grid)
            z, curve_values = transformed[: model.n], transformed[model.n :]
            residuals = _residuals_if_valid(model, z)
            if residuals is None:
                raise DataError("These settings are too extreme to compute. Press Reset or Fit.")
            curve.set_data(grid, (curve_values - z.mean()) / z.std())
            histogram.show(_histogram_densities(residuals), _EDGES)
            qq.show(residuals)
            loglik = transformed_loglik(residuals, log_slopes[: model.n])
            show_likelihoods(chosen, loglik)
            off_scale = int(np.sum(abs(standardized(residuals)) > right.get_ylim()[1]))
            notes = [*_EXPLANATION, *residual_notes(model), edge_note(off_scale, "residual")]
            readout = _readout(fit, chosen, residuals, loglik)
            pvalue = readout.values["shapiro_pvalue"]
            result = "not normal" if pvalue < 0.05 else "not rejected"
            verdict.show(f"{result}, {p_text(pvalue)}", is_problem=pvalue < 0.05)
            return replace(readout, folded=folded_notes(*notes))

        return step

    def _show_family_controls(self) -> None:
        for family, parameters in self.declared.items():
            for name in parameters:
                controls.show(self.controls[f"{family}.{name}"], family == self["family"])
        controls.show(self.controls["shift"], self["family"] == "box-cox")

    def _draw_likelihoods(
        self, figure: SubFigure, fit: TransformFit
    ) -> Callable[[dict[str, float], float], None]:
        """Draw a log-likelihood plot for each parameter, and return a function to update them."""
        model, sliders = self.model, self._sliders()

        @lru_cache(maxsize=5000)  # a slider's own curve stays the same while that slider moves
        def relative_loglik(*params: tuple[str, float]) -> float:
            z, log_slopes = scaled_values(replace(fit.transform, **dict(params)), model.y)
            residuals = _residuals_if_valid(model, z)
            if residuals is None:
                return math.nan
            return transformed_loglik(residuals, log_slopes) - fit.loglik

        depth = float(np.fmax(12, -1.6 * relative_loglik(*self._defaults().items())))
        axes = figure.subplots(1, len(sliders), squeeze=False)[0]
        tracks = {}
        for ax, (name, slider) in zip(axes, sliders.items(), strict=True):
            is_log = hasattr(slider, "base")
            limits = (10**slider.min, 10**slider.max) if is_log else (slider.min, slider.max)
            track = LikelihoodCurve(ax, limits, is_log, depth)
            ax.set_title(f"Log-likelihood of {slider.description}", size=11, pad=3)
            shorten_ticks(ax.xaxis)
            if len(sliders) == 1:
                grid = track.grid(41, fit.transform.params[name])
            elif model.n <= _MAX_ROWS_FOR_CURVES:
                grid = track.grid(15, fit.transform.params[name])
            else:  # the other parameters' curves change at every step, which would be too slow
                grid = track.grid(0)
            tracks[name] = track, grid
            self.moving(*track.artists)
            self.drag(track.handle, x=f"{self['family']}.{name}")

        def show(chosen: dict[str, float], loglik: float) -> None:
            for name, (track, grid) in tracks.items():
                settings = (chosen | {name: x} for x in grid.tolist())
                logliks = np.array([relative_loglik(*params.items()) for params in settings])
                # Insert the current value, so that the curve passes through the handle.
                x, y = chosen[name], loglik - fit.loglik
                index = np.searchsorted(grid, x)
                track.show(np.insert(grid, index, x), np.insert(logliks, index, y), x, y)

        return show


def _residuals_if_valid(model: Model, z: Floats) -> Floats | None:
    """The residuals of transformed values, or None if they overflow or have no variation."""
    if not np.isfinite(z).all():
        return None
    residuals = model.design.residuals(z)
    return residuals if residuals.std() > 1e-14 else None


def _slider(label: str, logarithmic: bool) -> widgets.Widget:
    """A slider whose range `_set_slider_range` will set."""
    if logarithmic:
        return controls.log_slider(label, 1.0, 0.0, 1.0, 0.01)
    return controls.slider(label, 0.0, 0.0, 1.0, 0.01)


def _set_slider_range(
    slider: widgets.Widget, p: Parameter, low: float, high: float, best: float
) -> None:
    """Give a slider its parameter's range, extended if necessary to include the best value."""
    if p.is_logarithmic:
        controls.set_range(slider, math.log10(min(low, best)), math.log10(max(high, best)))
        return
    low, high = min(low, best), max(high, best)
    digits = -math.floor(math.log10((high - low) / 200))
    step = 10.0**-digits
    # Steps are counted from the low end, so round that end, unless it would stop being positive.
    round_low = math.floor(low / step + 1e-9) * step
    controls.set_range(slider, low if round_low <= 0 < low else min(round_low, low), high)
    slider.step = step
    slider.readout_format = f".{max(digits, 0)}f" if digits <= 6 else ".2e"


def _histogram_densities(residuals: Floats) -> Floats:
    # Round first, so that rounding error does not decide the bin of a residual on a bin edge.
    counts = np.histogram(standardized(residuals).round(9), _EDGES)[0]
    return counts / (len(residuals) * np.diff(_EDGES))


def _draw_data(ax: Axes, model: Model, grid: Floats) -> None:
    """Draw the response's histogram along the x axis, and the line of no transformation."""
    y, bins = model.y, min(25, math.isqrt(model.n) + 2)
    counts = np.histogram((y - grid[0]) / np.ptp(y), bins)[0]
    edges = np.linspace(grid[0], grid[-1], bins + 1)
    heights, straight = -4 + 2.2 * counts / counts.max(), (grid - y.mean()) / y.std()
    ax.plot(grid, straight, color=style.MUTED, lw=1.5, ls="--")
    ax.set(xlabel=style.plain(model.name, 28), ylabel="new value, in SDs")
    ax.set_ylim(-4, np.clip(1.05 * straight[-1], 4, 8))
    ax.stairs(heights, edges, baseline=-4, fill=True, fc=style.BAND, ec=style.MUTED, lw=1)


def _readout(
    fit: TransformFit, chosen: dict[str, float], residuals: Floats, loglik: float
) -> Readout:
    skewness, kurtosis = map(float, skewness_and_kurtosis(residuals))
    w, pvalue = shapiro_wilk(residuals)
    values = {
        "family": fit.family,
        "params": chosen,
        "loglik": loglik,
        "best_loglik": fit.loglik,
        "skewness": skewness,
        "kurtosis": kurtosis,
        "shapiro": w,
        "shapiro_pvalue": pvalue,
    }
    tiles = {
        "log-likelihood": readable(loglik) if abs(loglik) > 1e7 else f"{loglik:,.1f}",
        "skewness (normal: 0)": f"{round(skewness, 2) + 0:.2f}",
        "kurtosis (normal: 3)": f"{kurtosis:.2f}",
        "Shapiro-Wilk W": f"{w:.3f}",
    }
    shortfall = fit.loglik - loglik
    if shortfall < 0.05:
        comparison = f"This is the maximum likelihood fit of the {fit.family} family."
    else:
        comparison = (
            f"The log-likelihood is {readable(shortfall, 3)} below the maximum for the "
            f"{fit.family} family."
        )
    sentences = [
        comparison,
        f"The Shapiro-Wilk test gives {evidence(pvalue, 'against normality')}.",
        "It rejects far too rarely if the same data chose the transformation.",
    ]
    if fit.spiked:
        sentences.append(
            "Do not trust the best fit of this family. Its likelihood is high mainly because the "
            "transformation is extremely steep at a few of the values."
        )
    return Readout(" ".join(sentences), values, tiles)
