"""Bend the response with any family's sliders, and watch the residuals change shape."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.assumptions.shapiro import shapiro_wilk
from teachstat.core.display import Paragraph
from teachstat.core.display.wording import evidence, number
from teachstat.core.errors import DataError
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.transforms.family import Family, find_families, find_family
from teachstat.core.transforms.normalizing import TransformFit, normalize
from teachstat.core.transforms.parameters import Extent, Parameter, parameters_of
from teachstat.core.transforms.search import loglik_of, scaled_values
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.designs import edge_note, residual_notes
from teachstat.plots import style
from teachstat.plots.handles import add_rug
from teachstat.plots.histogram import HistogramPanel
from teachstat.plots.likelihood_track import LikelihoodTrack
from teachstat.plots.qq import QQPanel
from teachstat.plots.thinning import thin_rows

_EDGES = np.linspace(-4, 4, 21)  # of the histograms, in standard deviations
_MOST_FOR_CURVES = 5000  # rows
_KEY = "The log-likelihood is measured from the green line, the highest that this family reaches."


def transforms(
    model: Sample | None = None,
    family: str | type[Family] | None = None,
    *,
    shift: float = 0,
    density: float = 1,
) -> Explorer:
    """Explore every family of transformations to normality.

    A slider's name in ``controls`` is its family's and its parameter's: ``"modulus.lmbda"``.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the waits between Old Faithful's eruptions, which have two modes.
    family : str, optional
        The one to open on. By default Box-Cox, or Yeo-Johnson if a value is 0 or less.
    shift : float
        Added to the response for Box-Cox. It can be changed in the explorer.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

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
        "Drag an orange dot to bend the curve. Where it is steep it spreads values out, and where "
        "it is flat it packs them together. Can you make the bars normal? Then try another family."
    )
    size = (9.0, 4.8)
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
        super().__init__(
            {
                "family": controls.choice("Family", list(self.declared), first.name),
                "fit": controls.button("Fit", "Move the sliders to the highest likelihood"),
                "reset": controls.button("Reset", "Move the sliders back to where they began"),
                "shift": controls.entry("shift", shift),
            },
            sliders,
            density=density,
        )
        self.on_click("fit", lambda: self._move(self._fit().transform.params))
        self.on_click("reset", self._reset)

    def changed(self, name: str) -> None:
        if name == "shift":
            self._fits.pop("box-cox", None)

    def _sliders(self) -> dict[str, Any]:
        family = self["family"]
        return {name: self.controls[f"{family}.{name}"] for name in self.declared[family]}

    def _move(self, values: dict[str, float]) -> None:
        for name, slider in self._sliders().items():
            slider.value = values[name]

    def _ranges(self) -> dict[str, Floats]:
        """Each parameter's low end, default and high end, in the units of the data."""
        extent = Extent.of(self.model.y[None])
        return {
            name: p.in_units(np.array([p.low, p.default, p.high]), extent.median, extent.spread)
            for name, p in self.declared[self["family"]].items()
        }

    def _reset(self) -> None:
        self._fit()
        self._move(self._defaults())

    def _defaults(self) -> dict[str, float]:
        return {name: float(default) for name, (_, default, _) in self._ranges().items()}

    def _fit(self) -> TransformFit:
        """The chosen family's best member. Finding it also sets up the family's sliders."""
        family = self["family"]
        if family not in self._fits:
            self.model.require_independent_rows(
                "The likelihood in this explorer",
                "ts.explore.boxcox allows for units. If each unit got one treatment, you can also "
                "pass model.unit_means().",
                blocks=True,
            )
            shift = self["shift"] if family == "box-cox" else 0
            fit = self._fits[family] = normalize(self.model, family, shift=shift)
            for name, (low, _, high) in self._ranges().items():
                best = fit.transform.params[name]
                _cover(self._sliders()[name], self.declared[family][name], low, high, best)
            self._reset()
        return self._fits[family]

    def draw(self, figure: Figure) -> Step:
        model, sliders = self.model, self._sliders()
        for name, control in self.controls.items():
            if "." in name:
                controls.show(control, control in sliders.values())
        controls.show(self.controls["shift"], self["family"] == "box-cox")
        fit = self._fit()

        upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(1, 2))[:, 0]
        show_likelihoods = self._draw_tracks(upper, fit)
        left, middle, right = lower.subplots(1, 3, width_ratios=(1.1, 1.1, 0.9))
        grid = np.linspace(model.y.min(), model.y.max(), 120)
        points = np.concatenate([model.y, grid])
        data = _draw_data(left, model, grid)
        (curve,) = left.plot([], [], color=style.CURRENT, lw=2.5)
        bars = _bars(model.residuals)
        histogram = HistogramPanel(
            middle, (-4, 4), max(0.7, 1.25 * bars.max()), "standardised residual"
        )
        before = middle.stairs(bars, _EDGES, color=style.MUTED, lw=1.5, ls="--")
        key = {
            "the data": data,
            "your curve": curve,
            "before": before,
            "after": histogram.bars,
            "normal": histogram.artists[-1],
        }
        lower.legend(key.values(), key, loc="outside lower center", ncols=5, borderpad=0)
        qq = QQPanel(right, model.n, ylabel="")
        left.set_title("The data and the curve")
        middle.set_title("Densities")
        right.set_title("Normal residuals?")
        self.moving(curve, *histogram.artists, before, *qq.artists)
        names = {name: f"{self['family']}.{name}" for name in sliders}
        self.record(*names.values())
        for button, params in (("fit", fit.transform.params), ("reset", self._defaults())):
            self.jump(button, **{control: params[name] for name, control in names.items()})
        rows = thin_rows(model.residuals)
        self.describe(model)
        self.hover(add_rug(left, model.y[rows]), rows)
        self.hover(qq.dots.points, lambda: qq.rows, "Point of the QQ plot")

        def step() -> Readout:
            chosen = {name: self[control] for name, control in names.items()}
            z, log_slopes = scaled_values(replace(fit.transform, **chosen), points)
            z, heights = z[: model.n], z[model.n :]
            if not (np.isfinite(z).all() and (e := model.design.residuals(z)).std() > 1e-14):
                raise DataError("These settings are too extreme to compute. Press Reset or Fit.")
            curve.set_data(grid, (heights - z.mean()) / z.std())
            histogram.show(_bars(e), _EDGES)
            qq.show(e)
            loglik = loglik_of(e, log_slopes[: model.n])
            show_likelihoods(chosen, loglik)
            beyond = int(np.sum(abs(standardized(e)) > right.get_ylim()[1]))
            notes = " ".join([_KEY, *residual_notes(model), edge_note(beyond, "residual")])
            return replace(_readout(fit, chosen, e, loglik), extra=[Paragraph(notes)])

        return step

    def _draw_tracks(
        self, figure: SubFigure, fit: TransformFit
    ) -> Callable[[dict[str, float], float], None]:
        """For each parameter, the likelihood along it, with the others held where they are."""
        model, sliders, tracks = self.model, self._sliders(), {}
        # With several parameters the curves change at every step, which large data cannot afford.
        count = 41 if len(sliders) == 1 else 15 if model.n <= _MOST_FOR_CURVES else 0

        @lru_cache(maxsize=5000)
        def height(*params: tuple[str, float]) -> float:
            z, log_slopes = scaled_values(replace(fit.transform, **dict(params)), model.y)
            if not (np.isfinite(z).all() and (e := model.design.residuals(z)).std() > 1e-14):
                return math.nan
            return loglik_of(e, log_slopes) - fit.loglik

        depth = float(np.fmax(12, -1.6 * height(*self._defaults().items())))
        for ax, (name, slider) in zip(
            figure.subplots(1, len(sliders), squeeze=False)[0], sliders.items(), strict=True
        ):
            is_log, ends = hasattr(slider, "base"), (slider.min, slider.max)
            limits = (10 ** ends[0], 10 ** ends[1]) if is_log else ends
            track = LikelihoodTrack(ax, limits, is_log, depth)
            ax.set_title(f"Likelihood along {slider.description}")
            tracks[name] = track, track.grid(count, *[fit.transform.params[name]] * bool(count))
            self.moving(*track.artists)
            self.drag(track.handle, x=f"{self['family']}.{name}")

        def show(chosen: dict[str, float], loglik: float) -> None:
            for name, (track, grid) in tracks.items():
                heights = np.array([height(*(chosen | {name: x}).items()) for x in grid.tolist()])
                place = np.searchsorted(grid, chosen[name])  # the curve goes through the handle
                x, y = chosen[name], loglik - fit.loglik
                track.show(np.insert(grid, place, x), np.insert(heights, place, y), x, y)

        return show


def _slider(label: str, logarithmic: bool) -> widgets.Widget:
    """A slider whose range `_cover` will set."""
    if logarithmic:
        return controls.log_slider(label, 1.0, 0.0, 1.0, 0.01)
    return controls.slider(label, 0.0, 0.0, 1.0, 0.01)


def _cover(slider: widgets.Widget, p: Parameter, low: float, high: float, best: float) -> None:
    """Give a slider its parameter's range, stretched to reach the best value."""
    if p.is_logarithmic:
        controls.set_range(slider, math.log10(min(low, best)), math.log10(max(high, best)))
        return
    low, high = min(low, best), max(high, best)
    digits = -math.floor(math.log10((high - low) / 200))
    step = 10.0**-digits
    # Steps count from the low end, so a round one gives round values.
    round_low = math.floor(low / step + 1e-9) * step
    controls.set_range(slider, low if round_low <= 0 < low else min(round_low, low), high)
    slider.step = step
    slider.readout_format = f".{max(digits, 0)}f" if digits <= 6 else ".2e"


def _bars(residuals: Floats) -> Floats:
    # Rounded, or noise would pick the bar of a residual that lies on an edge, as 0 does.
    counts = np.histogram(standardized(residuals).round(9), _EDGES)[0]
    return counts / (len(residuals) * np.diff(_EDGES))


def _draw_data(ax: Axes, model: Model, grid: Floats) -> Artist:
    """The response's histogram along the floor, and the straight line that would change nothing."""
    y, bins = model.y, min(25, math.isqrt(model.n) + 2)
    counts = np.histogram((y - grid[0]) / np.ptp(y), bins)[0]
    edges = np.linspace(grid[0], grid[-1], bins + 1)
    heights, straight = -4 + 2.2 * counts / counts.max(), (grid - y.mean()) / y.std()
    ax.plot(grid, straight, color=style.MUTED, lw=1.5, ls="--")
    ax.set(xlabel=style.plain(model.name, 28), ylabel="transformed, in SDs")
    ax.set_ylim(-4, np.clip(1.05 * straight[-1], 4, 8))
    return ax.stairs(heights, edges, baseline=-4, fill=True, fc=style.BAND, ec=style.MUTED, lw=1)


def _readout(fit: TransformFit, chosen: dict[str, float], e: Floats, loglik: float) -> Readout:
    skewness, kurtosis = map(float, skewness_and_kurtosis(e))
    w, pvalue = shapiro_wilk(e)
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
        "log-likelihood": number(loglik, 6) if abs(loglik) > 1e9 else f"{loglik:.1f}",
        "skewness (normal: 0)": f"{round(skewness, 2) + 0:.2f}",
        "kurtosis (normal: 3)": f"{kurtosis:.2f}",
        "Shapiro-Wilk W": f"{w:.3f}",
    }
    gap = fit.loglik - loglik
    place = (
        f"This is the best that the {fit.family} family can do."
        if gap < 0.05
        else f"The log-likelihood is {number(gap, 3)} below the {fit.family} family's best."
    )
    sentence = (
        f"{place} There is {evidence(pvalue, 'against normality')}. Once a curve is picked to fit "
        "the data, that test rejects far too rarely."
    )
    if fit.spiked:
        sentence += (
            " Do not trust this family's best: its likelihood is high mainly because the curve is "
            "extremely steep at a few of the values."
        )
    return Readout(sentence, values, tiles)
