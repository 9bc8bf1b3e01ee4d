"""The QQ plot explorer: the two equal areas that place a point, and the shapes that bend a plot."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from types import MappingProxyType

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.normality import normality
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.assumptions.shapiro import shapiro_wilk
from teachstat.core.display import Paragraph
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError, one_of, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.shapes import SHAPES, reshaped
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.counter import counter
from teachstat.explore.explorers.notes import residual_notes
from teachstat.explore.explorers.tiles import statistic_tile
from teachstat.plots import style
from teachstat.plots.qq_areas import PatternKey, QQAreasPanel, percent_text
from teachstat.plots.verdict import Verdict

_OWN = "residuals"
_ALPHA = 0.05
_RECORDED_POINTS, _RECORDED_AMOUNTS = 25, (-1.0, -0.5, 0.0, 0.5, 1.0)
_NORMAL = NormalDist()
_NOTES = (
    "Each point of a normal sample falls in the grey band about 95 times in 100.",
    "A red diamond marks a value that lies outside the plot.",
)


def qq(
    model: Sample | None = None,
    *,
    shape: str = _OWN,
    n: int = 50,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Explore how a normal QQ plot is made, and what its patterns mean.

    Use it to learn to read a QQ plot. Each point pairs a value with the normal quantile that has
    the same proportion below it, and both proportions are shaded. Two sliders add skewness and tail
    weight to the values, which bends the plot.

    Parameters
    ----------
    model : Model or numbers, optional
        The model whose residuals are shown. By default the hermit crab counts.
    shape : str
        Open on simulated values instead: ``normal``, ``skewed``, ``left-skewed``, ``heavy``,
        ``light``, ``bimodal``, ``rounded`` or ``outlier``.
    n : int
        The size of a simulated sample.
    seed : int
        The seed of the simulated samples.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Returns
    -------
    Explorer
        Its main controls are ``point``, ``skewness`` and ``tails``. Its `values` include the chosen
        point's ``value``, ``expected`` and ``proportion``, and Shapiro-Wilk's ``W`` and ``pvalue``.

    See Also
    --------
    teachstat.plots.qq_plot : A QQ plot on your own axes.
    lineup : Pick out a real QQ plot from simulated ones.

    Notes
    -----
    The proportion for the i-th of n values is (i − ½)/n, or (i − ⅜)/(n + ¼) if n ≤ 10, as in R. The
    histogram is shaded up to exactly that proportion, so the point's own bar is partly shaded. The
    sliders change the values that are shown and tested. They never change your model.

    Examples
    --------
    >>> import teachstat as ts
    >>> round(ts.explore.qq().values["W"], 4)
    0.6156
    """
    model = Model(datasets.crabs(), "count", by="site") if model is None else as_model(model)
    shape = one_of("shape", shape, [_OWN, *SHAPES])
    return QQExplorer(model, shape, whole("n", n, least=3), whole("seed", seed), density)


@dataclass(frozen=True, eq=False)
class _Sample:
    """Sorted z-scores, with their Shapiro-Wilk test and their moments."""

    z: Floats
    w: float
    pvalue: float
    skewness: float
    kurtosis: float  # the excess over that of a normal distribution

    @classmethod
    def of(cls, z: Floats) -> "_Sample":
        squares = z * z
        variance = squares.mean()
        skewness, kurtosis = (squares * z).mean() / variance**1.5, (squares**2).mean() / variance**2
        return cls(z, *shapiro_wilk(z), float(skewness), float(kurtosis - 3))

    @property
    def pattern(self) -> str | None:
        """The nearest of the usual patterns, if normality is rejected and one of them is clear."""
        if self.pvalue >= _ALPHA:
            return None
        # Skewness alone raises the kurtosis, so the tails must explain more than that.
        if self.kurtosis > 0.7 + 4 * self.skewness**2:
            return "heavy"
        if abs(self.skewness) > 0.5:
            return "skewed" if self.skewness > 0 else "left-skewed"
        return "light" if self.kurtosis < -0.7 else None


class QQExplorer(Explorer):
    title = "Reading a QQ plot"
    hint = (
        "Move Point: both orange areas are always the same percentage. Then reshape these data "
        "with the other sliders."
    )
    hint_actions = (("set", "point"), ("set", "skewness"))
    size = (9.6, 4.1)
    page_values = MappingProxyType({"n": (10, 200)})
    page_variants, page_frames = 14, 1300
    redraws = ("shape", "n")

    def __init__(self, model: Model, shape: str, n: int, seed: int, density: float) -> None:
        self.model, self.seed = model, seed
        shapes = {f"simulated: {kind.name}": key for key, kind in SHAPES.items()}
        size = model.n if shape == _OWN else n
        main = {
            "point": controls.slider("Point", math.ceil(0.9 * size), 1, size),
            "skewness": controls.slider("Add skewness", 0.0, -1.0, 1.0, 0.1, digits=1),
            "tails": controls.slider("Add tail weight", 0.0, -1.0, 1.0, 0.1, digits=1),
        }
        more = {
            "shape": controls.choice("Values", {"the model's residuals": _OWN, **shapes}, shape),
            "resample": controls.button("Resample", "Draw a new sample of this shape"),
            "n": controls.slider("Sample size", n, min(n, 5), max(n, 500), live=False),
            "sample": counter(),
        }
        super().__init__(main, more, density=density)
        self.on_click("resample", self._resample)

    def _resample(self) -> None:
        self.controls["sample"].value += 1

    def _values(self, sample: int) -> Floats:
        """The residuals, or the simulated sample with this number."""
        if self["shape"] == _OWN:
            normality(self.model)  # raises an error if the design fixes the shape of the residuals
            values = self.model.residuals
        else:
            rng = np.random.default_rng([self.seed, sample])
            values = SHAPES[self["shape"]].draw(rng, self["n"])
        if len(values) < 3 or not np.ptp(values):
            raise DataError("A QQ plot needs at least 3 values that are not all equal.")
        return values

    def _title(self) -> str:
        if self["shape"] != _OWN:
            return f"QQ plot of simulated values: {SHAPES[self['shape']].name}"
        name = style.plain(self.model.name, 24)
        return f"QQ plot of {'the residuals of ' if self.model.design.terms else ''}{name}"

    def draw(self, figure: Figure) -> Step:
        is_own = self["shape"] == _OWN
        for name in ("n", "resample"):
            controls.show(self.controls[name], not is_own)

        @lru_cache(maxsize=1)
        def z_scores(sample: int) -> Floats:
            return np.sort(standardized(self._values(sample)))

        @lru_cache(maxsize=1)
        def show_sample(sample: int, skewness: float, tails: float) -> _Sample:
            """Moving only the point leaves all of this as it is."""
            shown = _Sample.of(reshaped(z_scores(sample), skewness, tails))
            panel.show_sample(shown.z)
            key.show(shown.pattern)
            is_rejected = shown.pvalue < _ALPHA
            subject = "Reshaped values. " if skewness or tails else ""
            outcome = "rejected" if is_rejected else "not rejected"
            verdict.show(f"{subject}Normality: {outcome}", is_rejected)
            return shown

        z = z_scores(self["sample"])
        n, point = len(z), self.controls["point"]
        fraction = point.value / point.max
        point.max, point.value = n, max(1, round(fraction * n))
        limits = min(-4, math.floor(z[0] - 0.1)), max(4, math.ceil(z[-1] + 0.1))

        left, right = figure.subplots(1, 2, width_ratios=(2.2, 1))
        ylabel = "standardised residual" if is_own else "standardised value"
        panel = QQAreasPanel(left, n, limits, ylabel)
        verdict = Verdict(left, self._title())
        key = PatternKey(right)
        right.set_title("Patterns to look for", pad=24)

        self.moving(*panel.artists, *key.artists, verdict)
        self.drag(panel.handle, x=("point", lambda z: n * _NORMAL.cdf(z) + 0.5))
        self.pick(panel.points, "point", (panel.ranks + 1).tolist())
        points = np.linspace(1, n, min(n, _RECORDED_POINTS)).round().astype(int).tolist()
        self.record(point=points, skewness=_RECORDED_AMOUNTS, tails=_RECORDED_AMOUNTS)
        if is_own:
            self.describe(self.model)
            self.hover(panel.points, np.argsort(self.model.residuals, kind="stable")[panel.ranks])

        def step() -> Readout:
            shown = show_sample(self["sample"], self["skewness"], self["tails"])
            return self._readout(shown, *panel.show_point(self["point"] - 1))

        return step

    def _readout(
        self, sample: _Sample, proportion: float, quantile: float, value: float
    ) -> Readout:
        n, point = len(sample.z), self["point"]
        sentence = (
            f"Point {point} of {n} has {percent_text(proportion)} of the data below it, counting "
            f"half of itself. Its value, {value:.2f}, is plotted against z = {quantile:.2f}, which "
            "cuts off that share of the normal curve. Normal data stay mostly in the grey band."
        )
        if self["shape"] == _OWN:
            notes = [*residual_notes(self.model), *self.model.notes]
        else:
            kind = SHAPES[self["shape"]]
            notes = [f"Simulated {kind.name}: in a large sample, {kind.signature}."]
        values = {"n": n, "W": sample.w, "pvalue": sample.pvalue, "point": point}
        values |= {"value": value, "expected": quantile, "proportion": proportion}
        values |= {"skewness": sample.skewness, "excess_kurtosis": sample.kurtosis}
        tiles = {
            "Shapiro-Wilk": statistic_tile("W", number(sample.w, 3), sample.pvalue),
            "skewness (normal: 0)": f"{sample.skewness:.2f}",
            "tail weight: excess kurtosis (normal: 0)": f"{sample.kurtosis:.2f}",
        }
        folded = {"Notes": [Paragraph(" ".join([*notes, *_NOTES]))]}
        return Readout(sentence, values, tiles, folded=folded)
