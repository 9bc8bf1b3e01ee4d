"""The pseudoreplication explorer: what happens when subsamples are treated as independent."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from teachstat.core.display.messages import Message
from teachstat.core.display.wording import p_text, plural
from teachstat.core.errors import whole
from teachstat.core.fixes import Fix
from teachstat.core.simulate.pseudoreplication import ClusteredDesign
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes
from teachstat.plots import style
from teachstat.plots.dots import Dots
from teachstat.plots.handles import add_handle
from teachstat.plots.verdict import Verdict

_ALPHA = 0.05
_RHOS = np.linspace(0, 0.9, 19)
_SUBSAMPLES = range(1, 13)


def clusters(*, seed: int = 0, density: float = 1) -> Explorer:
    """Explore pseudoreplication: two groups of experimental units, with subsamples from each unit.

    Use it to see why the experimental unit matters. It shows one simulated experiment, the Type I
    error rates of a test on the subsamples and of a test on the unit means, and the standard error
    of a group mean against the number of subsamples.

    Parameters
    ----------
    seed : int
        The seed of the simulated experiment.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``rho``: the intraclass correlation, which is the correlation within a unit
        - ``units``: the number of units in each group
        - ``subsamples``: the number of subsamples from each unit
        - ``again``: a button that simulates another experiment

        Its ``values`` are ``naive_rate`` and ``naive_pvalue`` for the test on subsamples,
        ``right_rate`` and ``right_pvalue`` for the test on units, and ``effective_n``.

    See Also
    --------
    correlation : The effect of correlation along a series.
    teachstat.Model : Its ``units`` argument names the experimental units.

    Notes
    -----
    The error rates are exact for normal data. The data in the first panel are simulated.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.clusters()
    >>> explorer.controls["rho"].value = 0
    >>> round(explorer.values["naive_rate"], 4)
    0.05
    """
    return ClustersExplorer(whole("seed", seed), density)


class ClustersExplorer(Explorer):
    title = "Experimental units and subsamples"
    hint = (
        "Units are tanks, and subsamples are fish. Drag an orange dot. Which test makes too many "
        "Type I errors?"
    )
    hint_actions = (("drag", "rho"),)
    size = (9.2, 3.8)
    page_frames, page_variants = 700, 3

    def __init__(self, seed: int, density: float) -> None:
        self.seed = seed
        super().__init__(
            {
                "rho": controls.slider("correlation within a unit", 0.5, 0.0, 0.9, 0.05),
                "subsamples": controls.slider("subsamples per unit", 6, 1, _SUBSAMPLES[-1]),
                "again": controls.button("New sample", "Simulate another experiment"),
            },
            {"units": controls.slider("units per group", 3, 2, 8)},
            density=density,
        )
        self.on_click("again", self._new_sample)

    def _new_sample(self) -> None:
        self.seed += 1

    def draw(self, figure: Figure) -> Step:
        left, middle, right = figure.subplots(1, 3)
        _label_axes(left, middle, right)
        dots = Dots(left, 100)
        (means,) = left.plot([], [], "_", color=style.THEORY, ms=11, mew=2, zorder=3)
        (naive,) = middle.plot([], [], color=style.ALARM, ls="--", label="test on subsamples")
        middle.axhline(_ALPHA, color=style.BEST, label="test on units")
        (assumed,) = right.plot([], [], color=style.ALARM, ls="--", label="assumed")
        (actual,) = right.plot([], [], color=style.BEST, label="actual")
        rho_handle, subsamples_handle = add_handle(middle), add_handle(right)
        truth = Verdict(left, "A simulated experiment")
        truth.show("the true means are equal")
        rate, error = Verdict(middle, "Type I error rate"), Verdict(right, "SE of a group mean")
        middle.legend(loc="upper left", borderaxespad=0.1, handlelength=1.4)
        right.legend(loc="upper right", borderaxespad=0.1, handlelength=1.4)
        self.moving(*dots.artists, means, naive, assumed, actual, rho_handle, subsamples_handle)
        self.moving(rate, error)
        self.main_panel(middle)
        self.record(rho=_RHOS[::2].round(1), subsamples=(1, 2, 3, 4, 6, 8, 12), units=(2, 3, 5, 8))
        self.drag(rho_handle, x="rho")
        self.drag(subsamples_handle, x="subsamples")

        def step() -> Readout:
            rho, design = self["rho"], ClusteredDesign(self["units"], self["subsamples"])
            values = design.sample(rho, self.seed)
            x = np.add.outer([0, 1], (np.arange(design.units) + 0.5) / design.units * 0.8 - 0.4)
            dots.show(x.repeat(design.subsamples), values.ravel())
            means.set_data(x.ravel(), values.mean(axis=-1).ravel())
            naive.set_data(_RHOS, design.naive_size(_RHOS, _ALPHA))
            for line, correlation in ((assumed, 0), (actual, rho)):
                others = (replace(design, subsamples=count) for count in _SUBSAMPLES)
                line.set_data(_SUBSAMPLES, [other.standard_error(correlation) for other in others])
            readout = _readout(design, rho, *design.pvalues(values))
            rho_handle.set_data([rho], [readout.values["naive_rate"]])
            subsamples_handle.set_data([design.subsamples], [design.standard_error(rho)])
            naive_rate = readout.values["naive_rate"]
            is_too_high = naive_rate > 1.5 * _ALPHA
            rate.show(f"{naive_rate:.1%}: {'too high' if is_too_high else 'near α'}", is_too_high)
            error.show(
                f"{design.standard_error(rho) / design.standard_error(0):.1f} × the assumed SE"
            )
            return readout

        return step


def _label_axes(left: Axes, middle: Axes, right: Axes) -> None:
    left.set(ylim=(-4, 4), ylabel="response")
    left.set(xlim=(-0.5, 1.5), xlabel="one column per unit")
    left.set_xticks([0, 1], ["group A", "group B"])
    left.axvline(0.5, color=style.MUTED, lw=0.8)
    middle.set(xlim=(0, 0.9), ylim=(0, 0.9))
    middle.set(xlabel="correlation within a unit", ylabel="% of experiments")
    middle.yaxis.set_major_formatter(PercentFormatter(1))
    right.set(xlim=(1, _SUBSAMPLES[-1]), ylim=(0, 0.95))
    right.set(xlabel="subsamples per unit", ylabel="standard error", xticks=[1, 4, 8, 12])


def _readout(
    design: ClusteredDesign, rho: float, naive_pvalue: float, right_pvalue: float
) -> Readout:
    rate, n = float(design.naive_size(rho, _ALPHA)), design.units * design.subsamples
    # The units' means are independent, like a design with one subsample from each unit.
    right_rate = float(replace(design, subsamples=1).naive_size(rho, _ALPHA))
    effective_n = n / float(design.design_effect(rho))
    values = {
        "naive_rate": rate,
        "right_rate": right_rate,
        "effective_n": effective_n,
        "naive_pvalue": naive_pvalue,
        "right_pvalue": right_pvalue,
    }
    tiles = {
        "Type I errors, test on subsamples": f"{rate:.1%}",
        "Type I errors, test on units": f"{right_rate:.1%}",
        "this sample, test on subsamples": p_text(naive_pvalue),
        "this sample, test on units": p_text(right_pvalue),
    }
    sentence = (
        f"With {plural(design.subsamples, 'subsample')} from each of {design.units} units, a "
        f"group's {n} values have an effective sample size of {effective_n:.1f}. A test that "
        f"treats them as independent makes a Type I error in {rate:.1%} of experiments, "
        "at α = 5%."
    )
    advice = Message(
        "For the correct test, name the column of experimental units in your model: use ",
        Fix("units", "tank"),
        ".",
    )
    return Readout(sentence, values, tiles, folded=folded_notes(advice))
