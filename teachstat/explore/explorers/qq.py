"""Learn to read a QQ plot: one point at a time, and one shape at a time."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats, Ints
from teachstat.core.assumptions.normality import normality
from teachstat.core.assumptions.quantiles import normal_scores, plotting_positions, standardized
from teachstat.core.assumptions.shapiro import shapiro_wilk
from teachstat.core.display import Paragraph
from teachstat.core.display.wording import evidence, number, p_number
from teachstat.core.errors import DataError, one_of, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.shapes import SHAPES
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.counter import counter
from teachstat.explore.explorers.notes import edge_note, residual_notes
from teachstat.plots import style
from teachstat.plots.handles import add_handle, add_rug
from teachstat.plots.histogram import HistogramPanel, histogram_bars
from teachstat.plots.qq import QQPanel
from teachstat.plots.thinning import thin_ranks

_OWN = "residuals"
_REACH = 6  # SDs on show for simulated values: one scale serves every shape
_RECORDED_SAMPLES, _RECORDED_POINTS = 6, 20  # of each shape


def qq(
    model: Sample | None = None,
    *,
    shape: str = _OWN,
    n: int = 50,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Explore a normal QQ plot beside the histogram of the same values.

    Parameters
    ----------
    model : Model or numbers, optional
        Whose residuals to show. By default the hermit crab counts.
    shape : str
        Open on simulated values instead: ``normal``, ``skewed``, ``left-skewed``, ``heavy``,
        ``light``, ``bimodal``, ``rounded`` or ``outlier``.
    n : int
        The size of a simulated sample.
    seed : int
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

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
    """Sorted, standardised values, with what a step needs of them."""

    z: Floats
    rows: Ints
    test: tuple[float, float]
    bars: tuple[Floats, Floats]

    @classmethod
    def of(cls, values: Floats) -> "_Sample":
        if len(values) < 3 or not np.ptp(values):
            raise DataError("A QQ plot needs at least 3 values that are not all equal.")
        rows = np.argsort(values, kind="stable")
        z = standardized(values)[rows]
        return cls(z, rows, shapiro_wilk(z), histogram_bars(z))


class QQExplorer(Explorer):
    title = "Reading a QQ plot"
    hint = (
        "Click a point, or drag the orange dot. Its height in the QQ plot is its position along "
        "the histogram. Then try the simulated shapes under Values."
    )
    redraws = ("shape", "n")

    def __init__(self, model: Model, shape: str, n: int, seed: int, density: float) -> None:
        self.model, self.seed = model, seed
        shapes = {f"simulated: {kind.name}": key for key, kind in SHAPES.items()}
        size = model.n if shape == _OWN else n
        super().__init__(
            {"point": controls.slider("Point", math.ceil(0.9 * size), 1, size, wide=True)},
            {
                "shape": controls.choice(
                    "Values", {"the model's residuals": _OWN, **shapes}, shape
                ),
                "resample": controls.button("Resample", "Draw a new sample of this shape"),
                "n": controls.slider("n to simulate", n, min(n, 5), max(n, 500), live=False),
                "sample": counter(),
            },
            density=density,
        )

    def _take_sample(self, shape: str, number: int) -> _Sample:
        if shape == _OWN:
            normality(self.model)  # refuses residuals whose shape says nothing of the errors
            return _Sample.of(self.model.residuals)
        rng = np.random.default_rng([self.seed, number])
        return _Sample.of(SHAPES[shape].draw(rng, self["n"]))

    def draw(self, figure: Figure) -> Step:
        own = self["shape"] == _OWN
        for name in ("n", "resample"):
            controls.show(self.controls[name], not own)
        take = lru_cache(maxsize=4)(self._take_sample)

        def sample() -> _Sample:
            return take(self["shape"], self["sample"])

        n, (densities, edges) = len(sample().z), sample().bars
        limits = (edges[0], edges[-1]) if own else (-_REACH, _REACH)
        top = 0.2 * max(4 if own else 5, math.ceil(densities.max() / 0.19))
        point = self.controls["point"]
        share = point.value / point.max
        point.max, point.value = n, max(1, round(share * n))

        left, right = figure.subplots(1, 2)
        name = "standardised residual" if own else "standardised value"
        histogram = HistogramPanel(left, limits, top, name)
        panel = QQPanel(right, n, name, limits)
        left.set_title(f"Residuals of {style.plain(self.model.name, 18)}" if own else "Simulated")
        right.set_title("QQ plot and 95% band")
        (stem,) = left.plot([], [], color=style.CURRENT, lw=2.5, zorder=5)
        (corner,) = right.plot([], [], color=style.CURRENT, lw=1.5, zorder=5)
        handle = add_handle(right)
        self.moving(*histogram.artists, *panel.artists, stem, corner, handle)
        self.drag(handle, x=("point", lambda quantile: n * NormalDist().cdf(quantile) + 0.5))
        self.pick(panel.dots.points, "point", (panel.ranks + 1).tolist())
        if own:
            z, rows = sample().z[panel.ranks], sample().rows[panel.ranks]
            rug = add_rug(left, z)
            self.moving(rug)  # so that it lies over the bars
            self.record("point")
            self.describe(self.model)
            self.hover(panel.dots.points, rows)
            self.hover(rug, rows, "Residual under the histogram")
        else:
            points = (thin_ranks(n, _RECORDED_POINTS) + 1).tolist()
            samples = range(self["sample"], self["sample"] + _RECORDED_SAMPLES)
            self.record(point=points, shape=list(SHAPES), sample=samples)
        self.jump("resample", sample=lambda: self["sample"] + 1)

        def step() -> Readout:
            z, rank = sample().z, np.array([self["point"] - 1])
            value, expected = float(z[rank][0]), float(normal_scores(n, rank)[0])
            shown = np.clip(value, *limits)
            histogram.show(*sample().bars)
            panel.dots.show(panel.scores, z[panel.ranks])
            stem.set_data([shown, shown], [0, top])
            corner.set_data([right.get_xlim()[0], expected, expected], [shown, shown, limits[0]])
            handle.set_data([expected], [shown])
            return self._readout(sample(), value, expected)

        return step

    def _readout(self, sample: _Sample, value: float, expected: float) -> Readout:
        n, point, (w, pvalue) = len(sample.z), self["point"], sample.test
        below = float(plotting_positions(n, np.array(point - 1)))
        sentence = (
            f"Point {point} of {n}, counting from the smallest, is at {value:.2f} SD. A normal "
            f"sample would put it near {expected:.2f}, which has {below:.1%} of the curve below "
            f"it. There is {evidence(pvalue, 'against normality')}."
        )
        notes = ["Each point of a normal sample falls in the grey band about 95 times in 100."]
        if self["shape"] != _OWN:
            kind = SHAPES[self["shape"]]
            sentence += f" Simulated {kind.name}: in a large sample, {kind.signature}."
            notes.append(edge_note(int(np.sum(abs(sample.z) > _REACH))))
        else:
            sentence = " ".join([sentence, *residual_notes(self.model), *self.model.notes])
        values = {"n": n, "W": w, "pvalue": pvalue, "point": point}
        tiles = {
            "this point": f"{value:.2f} SD",
            "expected if normal": f"{expected:.2f} SD",
            "Shapiro-Wilk W": number(w),
            "p-value": p_number(pvalue),
        }
        values |= {"value": value, "expected": expected}
        return Readout(sentence, values, tiles, [Paragraph(" ".join(notes))])
