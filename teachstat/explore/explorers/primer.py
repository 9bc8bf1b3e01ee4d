"""Four small explorers: likelihood, degrees of freedom, interaction and covariates."""

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.errors import one_of
from teachstat.core.simulate import primer as examples
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.plots import style
from teachstat.plots.anova import segments
from teachstat.plots.handles import add_handle
from teachstat.plots.numbers import readable
from teachstat.plots.verdict import Verdict


def primer(topic: str = "likelihood", *, density: float = 1) -> Explorer:
    """Explore one of the ideas that the course builds on, with made-up numbers.

    Use it before the lessons, to learn or revise likelihood, degrees of freedom, interaction or
    adjustment for a covariate.

    Parameters
    ----------
    topic : {"likelihood", "df", "interaction", "covariate"}
        The idea to show.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``"likelihood"``: ``mean``, and the button ``best``
        - ``"df"``: ``first``, ``second`` and ``third``
        - ``"interaction"``: ``watered`` and ``dry``
        - ``"covariate"``: ``head_start`` and ``effect``

        Its ``values`` are ``loglik``, ``best`` and ``interval`` for the likelihood; ``deviations``
        for degrees of freedom; ``interaction`` for the interaction; and ``plain`` and ``adjusted``
        for the covariate.

    See Also
    --------
    anova : The F ratio and its null distribution.

    Notes
    -----
    Every slider is recorded, so these explorers also work without a kernel.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.primer("df")
    >>> explorer.controls["first"].value = -3
    >>> explorer.values["deviations"]
    (-3, -1, 2, 2)
    """
    kinds = {
        "likelihood": LikelihoodExplorer,
        "df": DegreesOfFreedomExplorer,
        "interaction": InteractionExplorer,
        "covariate": CovariateExplorer,
    }
    return kinds[one_of("topic", topic, kinds)](density)


def _b_minus_a(pair: Floats) -> float:
    """The difference without rounding error. Adding 0.0 turns -0.0 into 0.0."""
    return round(float(pair[1] - pair[0]), 9) + 0.0


class LikelihoodExplorer(Explorer):
    title = "Likelihood"
    hint = "Drag the orange dot. Which mean maximises the product of the five stems' heights?"
    hint_actions = (("drag", "mean"),)
    size = (9.0, 3.8)

    def __init__(self, density: float) -> None:
        mean = controls.slider("mean μ", 7.0, 5.0, 15.0, 0.1, digits=1)
        super().__init__({"mean": mean, "best": controls.button("Best μ")}, density=density)

    def draw(self, figure: Figure) -> Step:
        left, right = figure.subplots(1, 2)
        weights, grid, means = examples.WEIGHTS, np.linspace(2, 18, 65), np.linspace(5, 15, 101)
        best, (low, high) = float(weights.mean()), examples.likelihood_interval()
        peak = float(examples.log_likelihood(best))
        left.set(xlim=(2, 18), ylim=(0, 0.23))
        left.set(xlabel="weight (made up)", ylabel="density")
        left.plot(weights, 0 * weights, "o", color=style.DATA, ms=7, clip_on=False, zorder=4)
        right.set(xlim=(4.7, 15.3), xlabel="mean μ")  # with room for the handle at each end
        right.set(ylabel="log-likelihood", ylim=(peak - 17, peak + 3))
        right.axvspan(low, high, color=style.BAND, lw=0)
        right.text(best, peak - 16, "95% CI", ha="center")
        right.plot(means, examples.log_likelihood(means), color=style.DATA)
        (curve,) = left.plot([], [], color=style.THEORY)
        (stems,) = left.plot([], [], color=style.DATA, lw=2.5)
        peak_handle, loglik_handle = add_handle(left), add_handle(right)
        product = Verdict(left, "A normal curve over the data")
        inside = Verdict(right, "Log-likelihood of each mean")
        self.moving(curve, stems, peak_handle, loglik_handle, product, inside)
        self.record("mean")
        self.jump("best", mean=best)
        self.drag(peak_handle, x="mean")
        self.drag(loglik_handle, x="mean")

        def step() -> Readout:
            mean = self["mean"]
            heights = examples.normal_density(weights, mean)
            loglik = float(examples.log_likelihood(mean))
            curve.set_data(grid, examples.normal_density(grid, mean))
            stems.set_data(*segments(weights, weights, 0 * heights, heights))
            peak_handle.set_data([mean], examples.normal_density([mean], mean))
            loglik_handle.set_data([mean], [loglik])
            position = "inside" if low <= mean <= high else "outside"
            product.show(f"product of the heights: {readable(heights.prod(), 2)}")
            inside.show(f"μ = {mean:.1f} is {position} the 95% CI")
            sentence = (
                f"The likelihood of μ = {mean:.1f} is the product of the five stems' heights. The "
                f"log-likelihood is {peak - loglik:.2f} below its maximum. The 95% confidence "
                f"interval (CI) contains every μ that is within {examples.LOGLIK_CUTOFF:.2f} "
                "of the "
                f"maximum, so {mean:.1f} is {position} the CI."
            )
            tiles = {"likelihood": readable(heights.prod(), 2), "log-likelihood": f"{loglik:.2f}"}
            values = {"loglik": loglik, "best": best, "interval": (low, high)}
            return Readout(sentence, values, tiles)

        return step


class DegreesOfFreedomExplorer(Explorer):
    title = "Degrees of freedom"
    hint = "Four values must have a mean of 10. Drag the first three. Can you choose the fourth?"
    hint_actions = (("drag", "first"), ("drag", "second"), ("drag", "third"))
    size = (7.5, 3.7)

    def __init__(self, density: float) -> None:
        starts = {"first": 1, "second": -1, "third": 2}
        sliders = {
            name: controls.slider(f"{name} − mean", at, -3, 3) for name, at in starts.items()
        }
        super().__init__(sliders, density=density)

    def draw(self, figure: Figure) -> Step:
        ax, at, names = figure.subplots(), np.arange(4.0), list(self.controls)
        ax.set(xlim=(-0.5, 3.5), ylim=(-9.8, 9.8), ylabel="value − mean", yticks=range(-9, 10, 3))
        ax.set_xticks(at, [*names, "fourth"])
        ax.axhline(0, color=style.THEORY, lw=1)
        (stems,) = ax.plot([], [], color=style.DATA, lw=3)
        (fourth_marker,) = ax.plot([], [], "s", color=style.DATA, ms=10)
        handles = [add_handle(ax) for _ in names]
        forced = Verdict(ax, "Deviations from the mean sum to 0")
        self.moving(stems, fourth_marker, *handles, forced)
        self.record(*names)
        for name, handle in zip(names, handles, strict=True):
            self.drag(handle, y=name, label=f"The {name} value")

        def step() -> Readout:
            free = [self[name] for name in names]
            deviations = (*free, -sum(free))
            stems.set_data(*segments(at, at, 0 * at, np.array(deviations)))
            for x, marker, y in zip(at, [*handles, fourth_marker], deviations, strict=True):
                marker.set_data([x], [y])
            forced.show(f"the fourth deviation must be {deviations[-1]}".replace("-", "−"))
            first, second, third, fourth = (10 + d for d in deviations)
            sentence = (
                f"Deviations from the mean sum to 0. Given {first}, {second} and {third}, the "
                f"fourth value must be {fourth}. So four deviations have 3 degrees of freedom."
            )
            return Readout(sentence, {"deviations": deviations})

        return step


class InteractionExplorer(Explorer):
    title = "Interaction"
    hint = "Drag the orange dots. When does the fertiliser's effect not depend on watering?"
    hint_actions = (("drag", "watered"), ("drag", "dry"))
    size = (7.5, 3.8)

    def __init__(self, density: float) -> None:
        super().__init__(
            {
                "watered": controls.slider("fertilised, watered", 28, 6, 32),
                "dry": controls.slider("fertilised, dry", 14, 6, 32),
            },
            density=density,
        )

    def draw(self, figure: Figure) -> Step:
        ax, unfertilised = figure.subplots(), {"watered": 16, "dry": 10}
        ax.set(xlim=(-0.25, 1.2), ylim=(4, 34), ylabel="mean yield (made up)")
        ax.set_xticks([0, 1], ["no fertiliser", "fertiliser"])
        lines = {
            name: ax.plot([], [], label=name, ms=8, **series)[0]
            for name, series in zip(unfertilised, style.SERIES, strict=False)
        }
        (parallel,) = ax.plot([], [], ":", color=style.MUTED, label="with no interaction")
        handles = {name: add_handle(ax) for name in unfertilised}
        ax.legend(loc="upper left")
        verdict = Verdict(ax, "Interaction plot")
        self.moving(parallel, *lines.values(), *handles.values(), verdict)
        self.record(*unfertilised)
        for name, handle in handles.items():
            self.drag(handle, y=name, label=f"Fertilised, {name}")

        def step() -> Readout:
            for name, start in unfertilised.items():
                lines[name].set_data([0, 1], [start, self[name]])
                handles[name].set_data([1], [self[name]])
            wet, dry = (self[name] - start for name, start in unfertilised.items())
            parallel.set_data([0, 1], [unfertilised["watered"], unfertilised["watered"] + dry])
            if wet == dry:
                verdict.show("parallel lines: no interaction")
            else:
                verdict.show(f"not parallel: an interaction of {wet - dry:+}")
            meaning = (
                "The lines are parallel, so there is no interaction: the effects are additive."
                if wet == dry
                else f"The difference, {wet - dry:+}, is the interaction: the effect of the "
                "fertiliser depends on watering."
            )
            sentence = (
                f"The fertiliser changes the yield by {wet:+} on watered plots, and by {dry:+} on "
                f"dry ones. {meaning}"
            )
            return Readout(sentence, {"interaction": wet - dry})

        return step


class CovariateExplorer(Explorer):
    title = "A covariate"
    hint = "Drag the orange dot sideways to change B's head start. Which difference is unchanged?"
    hint_actions = (("drag", "head_start"),)
    size = (7.5, 3.8)

    def __init__(self, density: float) -> None:
        super().__init__(
            {
                "head_start": controls.slider("B's head start", 4.0, -5.0, 5.0, 0.5, digits=1),
                "effect": controls.slider("effect of diet B", 3.0, -4.0, 4.0, 1.0, digits=0),
            },
            density=density,
        )

    def draw(self, figure: Figure) -> Step:
        ax, ends = figure.subplots(), np.array([12.0, 28.0])
        ax.set(xlim=ends, ylim=(13, 47), xlabel="starting weight (made up)", ylabel="final weight")
        lines, points = [], []
        for name, series in zip("AB", style.SERIES, strict=False):
            lines += ax.plot([], [], ls=series["linestyle"], color=series["color"], lw=1.4)
            points += ax.plot([], [], series["marker"], color=series["color"], label=f"diet {name}")
        (gap,) = ax.plot([], [], color=style.BEST, lw=4, label="adjusted difference")
        gap.set_solid_capstyle("butt")
        handle = add_handle(ax)
        ax.legend(loc="upper left")
        verdict = Verdict(ax, "Lambs on two diets")
        self.moving(*lines, *points, gap, handle, verdict)
        self.record("head_start", "effect")
        self.drag(handle, x=("head_start", lambda x: x - examples.START), label="Diet B's mean")

        def step() -> Readout:
            x, y = examples.lambs(self["head_start"], self["effect"])
            slope, intercepts = examples.parallel_lines(x, y)
            for i in range(2):
                points[i].set_data(x[i], y[i])
                lines[i].set_data(ends, intercepts[i] + slope * ends)
            handle.set_data([x[1].mean()], [y[1].mean()])
            gap.set_data([x[1].mean()] * 2, intercepts + slope * x[1].mean())
            raw, adjusted = _b_minus_a(y.mean(axis=1)), _b_minus_a(intercepts)
            verdict.show(f"B − A: {raw:+.1f} unadjusted, {adjusted:+.1f} adjusted")
            sentence = (
                f"The mean final weight on diet B minus that on A is {raw:+.1f}. For lambs of "
                f"equal starting weight it is {adjusted:+.1f}, the vertical gap between the lines. "
                "An analysis of covariance (ANCOVA) tests this adjusted difference."
            )
            tiles = {
                "unadjusted difference": f"{raw:+.1f}",
                "adjusted difference": f"{adjusted:+.1f}",
            }
            return Readout(sentence, {"plain": raw, "adjusted": adjusted}, tiles)

        return step
