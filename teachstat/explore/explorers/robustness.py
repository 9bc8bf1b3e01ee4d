"""Break the conditions of the F test on purpose, and see which tests still keep their word."""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.display import Paragraph
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.scenario import Scenario
from teachstat.core.simulate.studies.error_rates import TESTS, rejection_rates, simulated_pvalues
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.designs import residual_notes
from teachstat.plots.error_rates import PopulationsPanel, PValuePanel, RatesPanel

_ALPHA = 0.05
_NAMES = (*TESTS[:3], "ideal-log F")
_LARGEST_N, _MOST_GROUPS, _LARGEST_RATIO, _MOST_SKEW = 200, 12, 1000.0, 6.0
_PRESETS = {
    "balanced": ("Equal sizes", 15, 15),
    "small_noisy": ("Small group noisy", 25, 5),
    "large_noisy": ("Large group noisy", 5, 25),
}
_STOPS = {
    "variance_ratio": (1, 2, 4, 9, 16, 25),
    "n_first": (5, 15, 25),
    "n_last": (5, 15, 25),
    "effect": (0, 1),
    "skew": (0, 3),
}
_MOST_RECORDED_VALUES = 5_000_000  # in one frame, which then holds the kernel for about a second
_IDEAL = (
    "The ideal-log F is not a test that you could run. It takes the log of each value's distance "
    "from the population's true lower bound (the upper one, for a negative skew), which no analyst "
    "knows. With no skew there is no bound, and it is plain F."
)


@dataclass(frozen=True)
class _Start:
    """Where the sliders start, and the words that say why."""

    groups: int = 3
    n_first: int = 15
    n_last: int = 15
    variance_ratio: float = 1.0
    skew: float = 0.0
    origin: str = ""

    @classmethod
    def like(cls, model: Model) -> "_Start":
        """The nearest that the sliders come to a model's groups."""
        model.require_independent_rows(
            "This simulation",
            "ts.explore.clusters shows what units do to the F test. If each unit got one "
            "treatment, pass model.unit_means().",
            blocks=True,
        )
        groups, variances, caveat = model.groups, model.variances, ""
        if (model.blocks or model.covariates) and model.has_variation:
            variances = groups.variances(model.residuals)
            scope = "The variances are those of the residuals, but the simulation has groups alone."
            caveat = " ".join(["", scope, *residual_notes(model)])
        if len(groups) < 2 or not (usable := variances > 0).any():
            reason = "needs 2 or more groups, and variation within them, to set the sliders"
            return cls(origin=f" The model of {quoted(model.name)} {reason}.")
        variances = np.where(usable, variances, np.nan)
        quiet, noisy = np.nanargmin(variances), np.nanargmax(variances)
        z = (model.residuals / groups.spread(np.sqrt(variances)))[groups.spread(usable)]
        return cls(
            min(len(groups), _MOST_GROUPS),
            min(int(groups.sizes[quiet]), _LARGEST_N),
            min(int(groups.sizes[noisy]), _LARGEST_N),
            round(
                float(variances[noisy] / max(variances[quiet], variances[noisy] / _LARGEST_RATIO)),
                1,
            ),
            round(float(np.clip(skewness_and_kurtosis(z)[0], -_MOST_SKEW, _MOST_SKEW)), 1),
            f" The sliders started as near as they can to the least and the most variable groups "
            f"of {quoted(model.name)}.{caveat}",
        )


def robustness(
    model: Sample | None = None, *, samples: int = 5000, seed: int = 0, density: float = 1
) -> Explorer:
    """Explore the real error rate and power of four tests, by simulation.

    The sizes, variances and means go in even steps from the first group to the last, as in
    `teachstat.simulate.error_rates`.

    Parameters
    ----------
    model : Model, optional
        Start from its number of groups, its skew, and the sizes and variances of its least and
        most variable groups. By default every condition holds.
    samples : int
        The number of experiments for each setting.
    seed : int
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.robustness()
    >>> explorer.controls["variance_ratio"].value = 9
    >>> explorer.controls["small_noisy"].click()
    >>> explorer.values["rates"]["F"] > 0.15
    True
    """
    start = _Start() if model is None else _Start.like(as_model(model))
    return RobustnessExplorer(start, whole("samples", samples, 100), whole("seed", seed), density)


class RobustnessExplorer(Explorer):
    title = "How robust is the F test?"
    hint = (
        "Raise the variance ratio, which makes the last group the noisy one. Then press Small "
        "group noisy. When the means are equal, a test should reject in 5% of experiments, and "
        "its histogram of p-values should be flat."
    )
    size = (9.0, 4.9)
    redraws = ("groups",)

    def __init__(self, start: _Start, samples: int, seed: int, density: float) -> None:
        self.origin, self.samples, self.seed = start.origin, samples, seed
        slider = partial(controls.slider, live=False, digits=1)
        ratio, largest = start.variance_ratio, max(60, start.n_first, start.n_last)
        super().__init__(
            {
                "variance_ratio": slider("Variance ratio", ratio, 1.0, max(25.0, ratio), 0.5),
                "skew": slider("Skewness", start.skew, min(0.0, start.skew), _MOST_SKEW, 0.1),
            },
            {
                "n_first": slider("First group's n", start.n_first, 2, largest),
                "n_last": slider("Last group's n", start.n_last, 2, largest),
            },
            {
                "effect": slider("Effect, in SDs", 0.0, 0.0, 3.0, 0.1),
                "groups": slider("Groups", start.groups, 2, max(8, start.groups)),
            },
            {
                **{name: controls.button(text) for name, (text, _, _) in _PRESETS.items()},
                "resample": controls.button("Resample", "Use new random numbers"),
            },
            density=density,
        )
        self.on_click("resample", lambda: setattr(self, "seed", self.seed + 1))

    def draw(self, figure: Figure) -> Step:
        rows = figure.add_gridspec(2, height_ratios=(1.1, 1))
        upper, lower = figure.add_subfigure(rows[0]), figure.add_subfigure(rows[1])
        left, right = upper.subplots(1, 2)
        populations, summary = (
            PopulationsPanel(left, self["groups"]),
            RatesPanel(right, _NAMES, _ALPHA),
        )
        left.set_title("Populations, and one sample")
        right.set_title("How often each test rejects")
        histograms = []
        for ax, name in zip(lower.subplots(1, len(_NAMES)), _NAMES, strict=True):
            histograms.append(PValuePanel(ax, _ALPHA))
            ax.set(title=name, ylabel="" if histograms[1:] else "experiments")
            self.moving(*histograms[-1].artists)
        self.moving(*populations.artists, *summary.artists)
        for name, (_, first, last) in _PRESETS.items():
            self.jump(name, n_first=first, n_last=last)
        self.describe([f"simulated values of group {i + 1}" for i in range(self["groups"])])
        self.hover(populations.sample, lambda: populations.codes, "Simulated value")

        @lru_cache(maxsize=8)
        def simulate(seed: int, *sizes: int, **settings: Any) -> tuple[Scenario, Floats]:
            scenario = Scenario.of(sizes, **settings)
            return scenario, simulated_pvalues(scenario, self.samples, seed)

        def step() -> Readout:
            sizes = np.linspace(self["n_first"], self["n_last"], self["groups"]).round().tolist()
            settings = {name: self[name] for name in ("variance_ratio", "skew", "effect")}
            scenario, pvalues = simulate(self.seed, *sizes, **settings)
            self.record(**_STOPS if sum(sizes) * self.samples <= _MOST_RECORDED_VALUES else {})
            rates, errors = rejection_rates(pvalues, _ALPHA)
            populations.show(scenario, scenario.draw(1, np.random.default_rng(self.seed))[0])
            summary.show(rates, errors)
            for histogram, own in zip(histograms, pvalues, strict=True):
                histogram.show(own)
            return self._readout(scenario.groups.sizes.tolist(), rates, errors)

        return step

    def _readout(self, sizes: list[int], rates: Floats, errors: Floats) -> Readout:
        measures = "power" if self["effect"] else "size"
        shown = listing(map(str, sizes)) if len(sizes) <= 3 else f"{sizes[0]} to {sizes[-1]}"
        sentence = (
            f"In {self.samples:,} simulated experiments with {len(sizes)} groups of "
            f"{sizes[0] if sizes[0] == sizes[-1] else shown}"
        )
        if self["effect"]:
            best = int(rates.argmax())
            sentence += (
                f", the means differ, so each rate is a power. The highest is {rates[best]:.1%}, "
                f"for {_NAMES[best]}. Power counts only if the size is right: check with no effect."
            )
        else:
            sentence += ", the means are equal, so to find that they differ is a false alarm. "
            sentence += _verdict(rates)
        if self["skew"] and self["variance_ratio"] > 1:
            sentence += (
                " Skewed groups with unequal variances differ in their ranks and logs even when "
                "their means are equal."
            )
        values = {
            "sizes": sizes,
            "measures": measures,
            "rates": dict(zip(TESTS, rates.tolist(), strict=True)),
            "errors": dict(zip(TESTS, errors.tolist(), strict=True)),
        }
        tiles = {
            f"{name} rejects": f"{rate:.1%}\n± {2 * error:.1%}"
            for name, rate, error in zip(_NAMES, rates, errors, strict=True)
        }
        margins = "Each ± is two standard errors of the simulation."
        return Readout(sentence + self.origin, values, tiles, [Paragraph(f"{margins} {_IDEAL}")])


def _verdict(rates: Floats) -> str:
    """Which tests are outside α/2 to 3α/2, the liberal criterion of Bradley (1978)."""
    parts = [
        f"{words}: {listing(name for name, out in zip(_NAMES, outside, strict=True) if out)}."
        for words, outside in (
            ("Too many false alarms (over 7.5%)", rates > 1.5 * _ALPHA),
            ("Too few (under 2.5%)", rates < 0.5 * _ALPHA),
        )
        if outside.any()
    ]
    return " ".join(parts) or "All four tests stay between 2.5% and 7.5%."
