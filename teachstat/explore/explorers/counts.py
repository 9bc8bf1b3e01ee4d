"""The counts explorer: distributions for overdispersed counts, and a simulated field."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.counts.distributions import CountDistribution, NegativeBinomial, NeymanA
from teachstat.core.counts.fitting import DISTRIBUTIONS, CountFit, fit_counts
from teachstat.core.counts.frequency_table import Frequencies, FrequencyTable, read_counts
from teachstat.core.counts.goodness_of_fit import chi2_pvalue, pearson, pooled_classes
from teachstat.core.counts.simulated_field import Field
from teachstat.core.display.wording import evidence, label, number, p_text, plural, quoted
from teachstat.core.errors import DataError, whole
from teachstat.core.model import Model, Sample
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import edge_note, folded_notes, require_simple_groups
from teachstat.plots import style
from teachstat.plots.frequencies import FrequencyPanel
from teachstat.plots.likelihood_curve import LikelihoodCurve
from teachstat.plots.numbers import readable, shorten_all_ticks
from teachstat.plots.verdict import Verdict

_SIDE = 6  # quadrats along each side of the field
_MAX_DOTS = 20  # per quadrat, on average
_ALL_ROWS = -1  # the option in the menu of groups that selects all rows
_OVERDISPERSED = {"negative binomial": "negative-binomial", "Neyman type A": "neyman-a"}


def counts(
    model: Sample | None = None,
    *,
    frequencies: Frequencies | None = None,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Explore the Poisson, negative binomial and Neyman type A distributions for some counts.

    Use it to see what overdispersion (clumping) does to counts. It shows the observed frequencies,
    the three fitted distributions, and a fourth distribution that you set. A simulated field of 36
    quadrats shows the spatial pattern that your distribution implies.

    Parameters
    ----------
    model : Model or numbers, optional
        The counts. A model's groups are shown one at a time. By default, one of the reconstructed
        sets of sugar cane dead-hearts.
    frequencies : optional
        A frequency table, as for `teachstat.fit_counts`.
    seed : int
        The seed of the simulated field.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``clumping``: the variance divided by the mean, which is 1 for Poisson counts
        - ``mean``: the mean
        - ``distribution``: ``"negative-binomial"`` or ``"neyman-a"``
        - ``view``: ``"bars"`` or ``"rootogram"``
        - ``group``: the position of a group in the model, or −1 for all rows together
        - ``best``: a button that sets the maximum likelihood estimates
        - ``new_field``: a button that simulates another field

        Its ``values`` are ``mean``, ``variance``, ``params``, ``loglik``, ``X2``, ``df``,
        ``pvalue``, ``field_counts``, and ``best``, the X² of each fitted distribution.

    See Also
    --------
    teachstat.fit_counts : Fit one of these distributions.
    stabilize : Transformations for counts.
    glm : Models that compare groups of counts.

    Notes
    -----
    A model with blocks, units or separate slopes gives an error in the readout. A covariate with a
    common slope is ignored, and the readout says so.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.counts()
    >>> explorer.controls["best"].click()
    >>> round(explorer.values["params"]["k"], 3)
    0.518
    """
    if model is None and frequencies is None:
        rows = datasets.sugar_cane_reconstructed().set_index(["group", "time", "treatment"])
        rows = rows.loc[("A", 7, 3)]
        model = rows["dead_hearts"].rename("dead-hearts per quadrat (reconstructed)")
        frequencies = rows["quadrats"]
    return CountsExplorer(model, frequencies, whole("seed", seed), density)


@dataclass(frozen=True)
class _Sample:
    """The counts of one group, with each distribution fitted to them."""

    name: str
    tally: FrequencyTable
    fits: Mapping[str, CountFit]
    notes: list[str]

    def dispersion_index(self, kind: str) -> float:
        """The variance of the fitted distribution divided by its mean."""
        best = self.fits[kind].distribution
        return best.variance / best.mean

    def loglik(self, distribution: CountDistribution) -> float:
        return float(self.tally.frequencies @ distribution.log_pmf(self.tally.values))


class CountsExplorer(Explorer):
    title = "Overdispersed (clumped) counts"
    hint = (
        "Drag the orange dot to the right to clump the counts. Where does your curve fit the bars? "
        "Then press Best fit."
    )
    hint_actions = (("drag", "clumping"), ("press", "best"))
    size = (9.6, 4.0)
    page_frames, page_variants = 300, 10
    redraws = ("view", "group")

    def __init__(
        self, x: Sample | None, frequencies: Frequencies | None, seed: int, density: float
    ) -> None:
        self._data = x, frequencies
        self._samples: dict[int, _Sample] = {}
        self._sample_on_sliders: _Sample | None = None
        self._rng = np.random.default_rng(seed)
        self._new_field()
        grouped = isinstance(x, Model) and bool(x.by) and frequencies is None
        names = list(map(label, x.groups.labels)) if isinstance(x, Model) and grouped else []
        group = controls.choice(
            "group", {**{name: i for i, name in enumerate(names)}, "all rows together": _ALL_ROWS}
        )
        controls.show(group, grouped)
        super().__init__(
            {
                "clumping": controls.log_slider("variance ÷ mean", 1, 0, 1, 0.01),
                "best": controls.button("Best fit", "Set the maximum likelihood estimates"),
                "view": controls.choice("view", {"bars": "bars", "hanging rootogram": "rootogram"}),
                "group": group,
            },
            {
                "mean": controls.slider("mean", 1.0, 0.1, 10.0, 0.01),
                "distribution": controls.choice("your distribution", _OVERDISPERSED),
                "new_field": controls.button("New field", "Simulate another field"),
            },
            density=density,
        )
        self.on_click("new_field", self._new_field)

    def _new_field(self) -> None:
        self._field = Field(_SIDE, self._rng)

    def _sample(self) -> _Sample:
        group = self["group"]
        if group not in self._samples:
            model, tally = read_counts(*self._data)
            name = model.name
            notes = require_simple_groups(model, "ts.glm can fit counts with the full design.")
            if group != _ALL_ROWS:
                tally = FrequencyTable.of(model.y[model.groups.codes == group])
                name += f", {model.group_name} {label(model.groups.labels[group])}"
            if tally.mean == 0:
                raise DataError(
                    f"Every count in {quoted(name)} is 0, so no distribution can be fitted. "
                    "Choose other counts."
                )
            fits = {
                kind: fit_counts(tally.values, kind, frequencies=tally.frequencies)
                for kind in DISTRIBUTIONS
            }
            self._samples[group] = _Sample(name, tally, fits, notes)
        return self._samples[group]

    def _set_up_sliders(self, sample: _Sample) -> None:
        """Set the sliders' ranges for a new sample, and move them to its Poisson fit."""
        self._sample_on_sliders, mean = sample, sample.tally.mean
        variances = [fit.distribution.variance for fit in sample.fits.values()]
        variance = max(*variances, sample.tally.excess + mean)
        half_width = min(2 * math.sqrt(variance), 1.5 * mean)
        step = 10.0 ** math.floor(math.log10(half_width / 100))
        low, high = max(mean - half_width, mean / 5), mean + half_width
        slider = self.controls["mean"]
        controls.set_range(slider, math.floor(low / step) * step, math.ceil(high / step) * step)
        slider.step, slider.value = step, mean
        slider.readout_format = f".{max(0, -round(math.log10(step)))}f"
        self.controls["clumping"].value = 1
        self.controls["clumping"].max = (
            math.ceil(10 * math.log10(max(20, 4 * variance / mean))) / 10
        )

    def draw(self, figure: Figure) -> Step:
        sample = self._sample()
        if sample is not self._sample_on_sliders:
            self._set_up_sliders(sample)
        fitted = [fit.distribution for fit in sample.fits.values()]
        max_loglik = max(map(sample.loglik, fitted))
        left, middle, right = figure.subplots(1, 3, width_ratios=(0.8, 1.5, 1))

        # The log-likelihood. Its axis reaches down to the Poisson fit, which is the first.
        limits = (1.0, 10 ** self.controls["clumping"].max)
        depth = np.clip(1.15 * (max_loglik - sample.loglik(fitted[0])), 6, 6 + sample.tally.n)
        track = LikelihoodCurve(left, limits, is_log=True, depth=depth)
        left.set(xlabel="variance ÷ mean", ylabel="log-likelihood − maximum")

        # The observed and fitted frequencies.
        panel = FrequencyPanel(middle, sample.tally, fitted, self["view"] == "rootogram")
        middle.set_xlabel(style.wrapped(sample.name, 40, 2))
        figure.legend(
            panel.key.values(), panel.key, loc="outside lower center", ncols=5, borderpad=0
        )

        # The simulated field. For large counts, only one individual in `one_in` is drawn.
        one_in = math.ceil(self.controls["mean"].max / _MAX_DOTS)
        _draw_quadrats(right, one_in)
        (dots,) = right.plot([], [], "o", color=style.DATA, ms=3.5, mew=0)

        left.set_title("Likelihood", pad=24)
        goodness, empty = Verdict(middle, "Frequencies"), Verdict(right, "A simulated field")
        shorten_all_ticks(figure)
        self.moving(*track.artists, *panel.artists, dots, goodness, empty)
        self.main_panel(middle)
        fitted_ratios = [sample.dispersion_index(kind) for kind in _OVERDISPERSED.values()]
        self._declare(sample, track, panel, fitted_ratios)
        grid = track.grid(25, *fitted_ratios)
        fitted_x2 = {kind: fit.goodness_of_fit.statistic for kind, fit in sample.fits.items()}
        fit_tests = "; ".join(
            f"{fit.distribution.name}, {fit.goodness_of_fit.headline}"
            for fit in sample.fits.values()
        )
        notes = [
            "A quadrat is a sampling square. Each count is the number of individuals in one.",
            f"Goodness of fit of the fitted distributions: {fit_tests}.",
        ]

        @lru_cache(maxsize=2)  # the curve stays the same while its handle is dragged
        def relative_logliks(kind: str, mean: float) -> Floats:
            logliks = [sample.loglik(_distribution(kind, mean, ratio)) for ratio in grid]
            return np.array(logliks) - max_loglik

        def step() -> Readout:
            kind, mean, ratio = self["distribution"], self["mean"], self["clumping"]
            chosen = _distribution(kind, mean, ratio)
            panel.show(chosen)
            points, field_counts = self._field.scatter(_distribution(kind, mean, ratio, 1 / one_in))
            dots.set_data(*points.T)
            readout = _readout(chosen, sample)
            relative_loglik = readout.values["loglik"] - max_loglik
            track.show(grid, relative_logliks(kind, mean), ratio, relative_loglik)
            values = {**readout.values, "best": fitted_x2, "field_counts": field_counts}
            off_scale = edge_note(np.size(panel.above.get_xdata()))
            _judge_fit(goodness, values["df"], values["pvalue"])
            empty.show(f"{np.sum(field_counts == 0)} of {_SIDE**2} are empty")
            return replace(readout, values=values, folded=folded_notes(*notes, off_scale))

        return step

    def _declare(
        self, sample: _Sample, track: LikelihoodCurve, panel: FrequencyPanel, ratios: list[float]
    ) -> None:
        """Declare the recorded controls, the Best fit button, the handle and the tooltips."""
        mean = self.controls["mean"]
        self.record(
            clumping=track.grid(33, *ratios).tolist(),
            distribution=list(_OVERDISPERSED.values()),
            mean=[sample.tally.mean, *np.linspace(mean.min, mean.max, 5)],
        )
        self.jump(
            "best",
            mean=sample.tally.mean,
            clumping=lambda: sample.dispersion_index(self["distribution"]),
        )
        self.drag(track.handle, x="clumping")
        self.describe(panel.tips)
        self.hover(panel.tops, label="Bar")


def _distribution(kind: str, mean: float, ratio: float, kept: float = 1) -> CountDistribution:
    """The distribution with this mean and variance-to-mean ratio.

    `kept` thins the counts: each individual is kept with this probability.
    """
    excess = max(0.0, ratio - 1)
    if kind == "neyman-a":
        return NeymanA(kept * mean, kept * excess)
    return NegativeBinomial(kept * mean, mean / excess if excess else math.inf)


def _judge_fit(verdict: Verdict, df: int, pvalue: float) -> None:
    if df == 0:
        verdict.show("too few classes to test the fit")
    elif pvalue < 0.05:
        verdict.show(f"yours fits poorly, {p_text(pvalue)}", is_problem=True)
    else:
        verdict.show(f"yours is not rejected, {p_text(pvalue)}")


def _draw_quadrats(ax: Axes, one_in: int) -> None:
    edges = np.arange(_SIDE + 1)
    ax.hlines(edges, 0, _SIDE, color=style.MUTED, lw=0.8, clip_on=False)
    ax.vlines(edges, 0, _SIDE, color=style.MUTED, lw=0.8, clip_on=False)
    ax.set(xlim=(0, _SIDE), ylim=(0, _SIDE), xticks=[], yticks=[], aspect="equal", frame_on=False)
    ax.set_xlabel(f"1 individual in {one_in} is drawn" if one_in > 1 else f"{_SIDE**2} quadrats")


def _distribution_name(distribution: CountDistribution) -> str:
    if distribution.is_poisson:
        return "Poisson, with no overdispersion"
    if isinstance(distribution, NeymanA):
        return (
            f"Neyman type A, with λ₁ = {number(distribution.lambda1, 3)} clusters per quadrat and "
            f"λ₂ = {number(distribution.lambda2, 3)} individuals per cluster"
        )
    return f"negative binomial, with k = {number(distribution.params['k'], 3)}"


def _readout(chosen: CountDistribution, sample: _Sample) -> Readout:
    tally = sample.tally
    starts, expected = pooled_classes(chosen, tally.n)
    statistic = float(pearson(tally.between(starts), expected).sum())
    df = max(0, len(starts) - (2 if chosen.is_poisson else 3))
    pvalue = chi2_pvalue(statistic, df)
    loglik = sample.loglik(chosen)

    sentences = [f"Your distribution is {_distribution_name(chosen)}."]
    observed_zeros = int(tally.frequencies[0]) if tally.values[0] == 0 else 0
    expected_zeros = tally.n * chosen.pmf(0)
    if expected_zeros >= 0.05 or observed_zeros:
        sentences.append(
            f"It predicts that {expected_zeros:.1f} of the {tally.n} counts are 0; the data have "
            f"{observed_zeros}."
        )
    if df:
        sentences.append(f"The X² test gives {evidence(pvalue, 'against this distribution')}.")
    else:
        sentences.append(
            f"The counts form only {plural(len(starts), 'class', 'classes')}, which is too few "
            "for the X² goodness-of-fit test."
        )
    values = {
        "mean": chosen.mean,
        "variance": chosen.variance,
        "params": chosen.params,
        "loglik": loglik,
        "X2": statistic,
        "df": df,
        "pvalue": pvalue,
    }
    tiles = {
        "your mean": readable(chosen.mean, 3),
        "your variance": readable(chosen.variance, 3),
        "log-likelihood": f"{loglik:,.2f}" if loglik > -1e6 else readable(loglik, 3),
        f"X²({df})": readable(statistic, 3),
    }
    return Readout(" ".join([*sentences, *sample.notes]), values, tiles)
