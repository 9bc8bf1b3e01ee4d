"""The robustness explorer: the error rates of four tests when the assumptions are violated."""

from dataclasses import dataclass
from functools import lru_cache, partial
from types import MappingProxyType
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.scenario import Scenario
from teachstat.core.simulate.studies.error_rates import TESTS, rejection_rates, simulated_pvalues
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes, residual_notes
from teachstat.plots.error_rates import PopulationsPanel, PValuePanel, RatesPanel

_ALPHA = 0.05
_NAMES = (*TESTS[:3], "ideal-log F")
_MAX_N, _MAX_GROUPS, _MAX_RATIO, _MAX_SKEW = 200, 12, 1000.0, 6.0
_PRESETS = {  # each button's label, and the sizes of the first and last groups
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
_MAX_RECORDED_VALUES = 5_000_000  # one frame of this many values takes about a second
_EXPLANATION = (
    "Each ± is two Monte Carlo standard errors. The ideal-log F test cannot be used on real data, "
    "because it needs the population's true lower bound (or upper bound, for negative skewness). "
    "It is the F test on the log of each value's distance from that bound. With no skewness there "
    "is no bound, and it is the ordinary F test."
)


@dataclass(frozen=True)
class _Start:
    """The initial values of the sliders, and a note on where they come from."""

    groups: int = 3
    n_first: int = 15
    n_last: int = 15
    variance_ratio: float = 1.0
    skew: float = 0.0
    note: str = ""
    warning: str = ""  # why the sliders do not follow the data

    @classmethod
    def from_model(cls, model: Model) -> "_Start":
        """The settings that are closest to a model's groups."""
        model.require_independent_rows(
            "This simulation",
            "ts.explore.clusters shows how experimental units affect the F test. If each unit "
            "received one treatment, pass model.unit_means().",
            blocks=True,
        )
        groups, variances, name = model.groups, model.variances, quoted(model.name)
        notes = [f"The sliders started from the least and the most variable groups of {name}."]
        if (model.blocks or model.covariates) and model.has_variation:
            variances = groups.variances(model.residuals)
            notes.append(
                "The variances are those of the residuals, but the simulation is a one-way design."
            )
            notes.extend(residual_notes(model))
        varies = variances > 0
        if len(groups) < 2 or not varies.any():
            return cls(
                warning=f"The sliders could not be set from {name}, because that needs 2 or more "
                "groups and variation within them."
            )

        variances = np.where(varies, variances, np.nan)
        least, most = np.nanargmin(variances), np.nanargmax(variances)
        ratio = variances[most] / max(variances[least], variances[most] / _MAX_RATIO)
        standardized = (model.residuals / groups.per_row(np.sqrt(variances)))[
            groups.per_row(varies)
        ]
        skewness, _ = skewness_and_kurtosis(standardized)
        return cls(
            groups=min(len(groups), _MAX_GROUPS),
            n_first=min(int(groups.sizes[least]), _MAX_N),
            n_last=min(int(groups.sizes[most]), _MAX_N),
            variance_ratio=round(float(ratio), 1),
            skew=round(float(np.clip(skewness, -_MAX_SKEW, _MAX_SKEW)), 1),
            note=" ".join(notes),
        )


def robustness(
    model: Sample | None = None, *, samples: int = 5000, seed: int = 0, density: float = 1
) -> Explorer:
    """Explore the actual Type I error rate and power of four tests, by simulation.

    Use it to see how much unequal variances, unequal group sizes and skewness matter. It shows the
    populations, each test's rejection rate ± 2 Monte Carlo standard errors, and histograms of the
    p-values. The tests are F, Welch's test, Kruskal-Wallis and an ideal-log F.

    Parameters
    ----------
    model : Model, optional
        Sets the initial number of groups (up to 12), the skewness, and the sizes (up to 200) and
        variance ratio (up to 1,000) of its least and most variable groups. By default, all the
        assumptions hold.
    samples : int
        The number of simulated experiments for each setting.
    seed : int
        The seed of the random numbers.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``variance_ratio``, ``skew``, ``effect``: as in `teachstat.simulate.error_rates`
        - ``groups``, ``n_first``, ``n_last``: the number of groups, and the first and last sizes
        - ``balanced``, ``small_noisy``, ``large_noisy``: buttons that set those sizes to 15 and 15,
          25 and 5, and 5 and 25
        - ``resample``: a button that uses new random numbers

        Its ``values`` are ``sizes``; ``measures``, which is ``"size"`` or ``"power"``; and
        ``rates`` and ``errors`` (one standard error) by test, where the ideal-log F is called
        ``"transformed F"``.

    See Also
    --------
    teachstat.simulate.error_rates : The same simulation, as a table.
    teachstat.welch : A test that allows for unequal variances.

    Notes
    -----
    The sizes, variances and means change in even steps from the first group to the last. The
    ideal-log F test uses the population's true lower bound, so it cannot be used on real data.

    For a model with blocks or covariates, the variances are those of its residuals. A model with
    units raises DataError. A setting that simulates more than 5 million values is not recorded.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.robustness()
    >>> explorer.controls["variance_ratio"].value = 9
    >>> explorer.controls["small_noisy"].click()
    >>> explorer.values["rates"]["F"] > 0.15
    True
    """
    start = _Start() if model is None else _Start.from_model(as_model(model))
    return RobustnessExplorer(start, whole("samples", samples, 100), whole("seed", seed), density)


class RobustnessExplorer(Explorer):
    title = "How robust is the F test?"
    hint = (
        "Increase the variance ratio, and then press Small group noisy. Which tests still reject "
        "5% of the time?"
    )
    hint_actions = (("set", "variance_ratio"), ("press", "small_noisy"))
    size = (9.6, 4.0)
    page_frames, page_variants = 120, 6  # each frame is a simulation
    page_values = MappingProxyType({"skew": (3.0,), "effect": (1.0,), "groups": (6,)})
    redraws = ("groups",)

    def __init__(self, start: _Start, samples: int, seed: int, density: float) -> None:
        self.origin, self.warning = start.note, start.warning
        self.samples, self.seed = samples, seed
        slider = partial(controls.slider, live=False, digits=1)
        ratio, largest = start.variance_ratio, max(60, start.n_first, start.n_last)
        super().__init__(
            {
                "variance_ratio": slider("Variance ratio", ratio, 1.0, max(25.0, ratio), 0.5),
                **{name: controls.button(text) for name, (text, _, _) in _PRESETS.items()},
            },
            {
                "skew": slider("Skewness", start.skew, min(0.0, start.skew), _MAX_SKEW, 0.1),
                "effect": slider("Effect, in SDs", 0.0, 0.0, 3.0, 0.1),
            },
            {
                "n_first": slider("First group's n", start.n_first, 2, largest),
                "n_last": slider("Last group's n", start.n_last, 2, largest),
            },
            {
                "groups": slider("Groups", start.groups, 2, max(8, start.groups)),
                "resample": controls.button("Resample", "Use new random numbers"),
            },
            density=density,
        )
        self.on_click("resample", self._resample)

    def _resample(self) -> None:
        self.seed += 1

    def draw(self, figure: Figure) -> Step:
        grid = figure.add_gridspec(2, 4, width_ratios=(1.7, 2.6, 1, 1))
        left, middle = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[:, 1])
        populations = PopulationsPanel(left, self["groups"])
        summary = RatesPanel(middle, _NAMES, _ALPHA)
        left.set_title("The populations", size=12)
        middle.set_title("How often each test rejects", size=12)
        histograms = []
        for place, name in enumerate(_NAMES):
            ax = figure.add_subplot(grid[place // 2, 2 + place % 2])
            ax.set_title(name, size=11)
            histograms.append(PValuePanel(ax, _ALPHA))
            self.moving(*histograms[-1].artists)
        self.moving(*populations.artists, *summary.artists)
        self.main_panel(middle)
        for name, (_, first, last) in _PRESETS.items():
            self.jump(name, n_first=first, n_last=last)
        self.describe([f"simulated values of group {i + 1}" for i in range(self["groups"])])
        self.hover(populations.sample, lambda: populations.codes, "Simulated value")

        @lru_cache(maxsize=8)  # the current setting is shown again after each slice of recording
        def simulate(seed: int, *sizes: int, **settings: Any) -> tuple[Scenario, Floats]:
            scenario = Scenario.of(sizes, **settings)
            return scenario, simulated_pvalues(scenario, self.samples, seed)

        def step() -> Readout:
            sizes = np.linspace(self["n_first"], self["n_last"], self["groups"]).round().tolist()
            settings = {name: self[name] for name in ("variance_ratio", "skew", "effect")}
            scenario, pvalues = simulate(self.seed, *sizes, **settings)
            if sum(sizes) * self.samples <= _MAX_RECORDED_VALUES:
                self.record(**_STOPS)
            else:
                self.record()  # too slow to record
            rates, errors = rejection_rates(pvalues, _ALPHA)
            populations.show(scenario, scenario.draw(1, np.random.default_rng(self.seed))[0])
            problems = ["" if self["effect"] else _problem(rate) for rate in rates]
            summary.show(rates, errors, problems)
            for histogram, test_pvalues in zip(histograms, pvalues, strict=True):
                histogram.show(test_pvalues)
            return self._readout(scenario.groups.sizes.tolist(), rates, errors)

        return step

    def _readout(self, sizes: list[int], rates: Floats, errors: Floats) -> Readout:
        sentences = [f"There are {len(sizes)} groups of {_describe_sizes(sizes)}."]
        if self["effect"]:
            best = int(rates.argmax())
            sentences.append(
                f"The true means differ, so each rate is a test's power. The highest is "
                f"{rates[best]:.1%}, for {_NAMES[best]}. Compare only tests with the correct "
                "Type I error rate: set the effect to 0 to check."
            )
        else:
            sentences.append("The true means are equal, so every rejection is a Type I error.")
            sentences.extend(_judge_error_rates(rates))
        if self.warning:
            sentences.append(self.warning)
        notes = [
            f"The rates are from {self.samples:,} simulated experiments. The last group has the "
            "largest variance. When the true means are equal, a test's histogram of p-values "
            "should be flat, and its first bar is the Type I error rate.",
            _EXPLANATION,
            self.origin,
        ]
        if self["skew"] and self["variance_ratio"] > 1:
            notes.append(
                "Skewed groups with unequal variances differ in their ranks and logs even when "
                "their means are equal."
            )
        values = {
            "sizes": sizes,
            "measures": "power" if self["effect"] else "size",
            "rates": dict(zip(TESTS, rates.tolist(), strict=True)),
            "errors": dict(zip(TESTS, errors.tolist(), strict=True)),
        }
        tiles = {
            f"{name} rejects": f"{rate:.1%} ± {2 * error:.1%}"
            for name, rate, error in zip(_NAMES, rates, errors, strict=True)
        }
        return Readout(" ".join(sentences), values, tiles, folded=folded_notes(*notes))


def _describe_sizes(sizes: list[int]) -> str:
    if sizes[0] == sizes[-1]:
        return str(sizes[0])
    if len(sizes) <= 3:
        return listing(map(str, sizes))
    return f"{sizes[0]} to {sizes[-1]}"


def _problem(error_rate: float) -> str:
    """What is wrong with a rate outside α/2 to 3α/2, Bradley's (1978) liberal criterion."""
    if error_rate > 1.5 * _ALPHA:
        return "too high"
    return "too low" if error_rate < 0.5 * _ALPHA else ""


def _judge_error_rates(rates: Floats) -> list[str]:
    """Sentences that name the tests whose rates are outside Bradley's limits."""
    too_high = [name for name, rate in zip(_NAMES, rates, strict=True) if rate > 1.5 * _ALPHA]
    too_low = [name for name, rate in zip(_NAMES, rates, strict=True) if rate < 0.5 * _ALPHA]
    sentences = []
    if too_high:
        sentences.append(f"The error rate is too high (over 7.5%) for {listing(too_high)}.")
    if too_low:
        sentences.append(f"The error rate is too low (under 2.5%) for {listing(too_low)}.")
    return sentences or ["All four error rates are between 2.5% and 7.5%."]
