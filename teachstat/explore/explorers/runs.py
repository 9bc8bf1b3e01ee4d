"""The runs explorer: shuffles of a sequence pile up into the null distribution of its runs."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial
from types import MappingProxyType

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from teachstat.core.arrays import Ints
from teachstat.core.assumptions.correlated_errors import checked_correlation, correlated
from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest, durbin_watson
from teachstat.core.assumptions.quantiles import standardized
from teachstat.core.assumptions.residual_order import (
    Series,
    Signs,
    describe_order,
    groups_share_times,
    order_notes,
    rows_by_group,
    rows_in_order,
)
from teachstat.core.assumptions.runs import RunsTest
from teachstat.core.assumptions.runs import runs as runs_test
from teachstat.core.assumptions.runs_null import RunsNull
from teachstat.core.assumptions.runs_shuffles import Shuffles, Tail
from teachstat.core.display import Block, Paragraph
from teachstat.core.display.wording import label, quoted
from teachstat.core.errors import DataError, one_of, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers import runs_readout
from teachstat.explore.explorers.counter import counter
from teachstat.explore.explorers.notes import residual_notes
from teachstat.plots import style
from teachstat.plots.runs import null_axis_limits
from teachstat.plots.runs_figure import RunsFigure
from teachstat.plots.sequence import limits_including_zero

_ALL, _SIMULATED = "all", "simulated"
_MOST_GROUPS_LISTED = 200
_CENTERS = ("mean", "median")
_MOST_SHUFFLES, _MOST_SHUFFLES_OF_LONG_SERIES = 10_000, 1_000
_LONG_SERIES = 5_000
_RECORDED_SHUFFLES = (*range(11), 100, 101, 200, 300, 1000, 1001, 1100, 2000, 3000)
_MOST_RECORDED_RUNS = 18
_SHUFFLE_BUTTONS = {
    "shuffle": ("Shuffle once", 1),
    "shuffle_100": ("Shuffle 100 times", 100),
    "shuffle_1000": ("Shuffle 1,000 times", 1000),
}


def runs(
    model: Sample | None = None,
    *,
    group: object = None,
    center: str = "mean",
    rho: float | None = None,
    n: int = 40,
    seed: int = 0,
    density: float = 1,
) -> Explorer:
    """Explore the runs test by shuffling a sequence.

    Use it to see where the p-value of the runs test comes from. Each shuffle puts the same values
    in a random order, and its number of runs is added to a histogram. The proportion of shuffles
    that are at least as extreme as the observed order approaches the exact one-sided p-value. A
    lag plot and the Durbin-Watson test show the same sequence in another way.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the hermit crab counts, opened at site 3.
    group : label, optional
        Open on this group, and not on all the residuals.
    center : {"mean", "median"}
        The line that divides the values into runs.
    rho : float, optional
        Open on a simulated AR(1) series with this correlation instead.
    n : int
        The length of a simulated series.
    seed : int
        The seed of the shuffles and of the simulated series.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Returns
    -------
    Explorer
        The control ``order`` is the number of shuffles so far. In `values`, ``observed_runs``,
        ``observed_pvalue`` (two-sided) and ``one_sided_pvalue`` are for the true order, and
        ``as_extreme`` counts the ``shuffles`` in its tail. ``runs``, ``pvalue``, ``d``,
        ``d_pvalue`` and ``rho_hat`` are for the latest shuffle, or for the true order before any.

    See Also
    --------
    teachstat.runs, teachstat.durbin_watson : The tests without a picture.
    correlation : What autocorrelation does to the F test.

    Notes
    -----
    There can be up to 10,000 shuffles, or 1,000 for a series of more than 5,000 values. The
    one-sided p-value is for the tail in which the observed count lies. The verdict uses the
    two-sided p-value, with α = 0.05.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.runs()
    >>> explorer.values["runs"], explorer.values["lower"]
    (5, 5)
    """
    if model is None:
        model = Model(datasets.crabs(), "count", by="site", order="transect")
        group = 3 if group is None else group
    model, n = as_model(model), whole("n", n, least=5)
    series: int | str = _ALL if group is None or not model.by else model.groups.position(group)
    if rho is not None:
        series, (rho, _) = _SIMULATED, checked_correlation(n, rho, "ar1")
    center = one_of("center", center, _CENTERS)
    return RunsExplorer(model, series, center, rho or 0.0, n, whole("seed", seed), density)


@dataclass(frozen=True, eq=False)
class _Analysis:
    """A sequence in one order, with its two tests. Durbin-Watson is None for too few values."""

    signs: Signs
    runs: RunsTest
    serial: DurbinWatsonTest | None


class RunsExplorer(Explorer):
    title = "The runs test"
    hint = (
        "Shuffle once, and then 1,000 times. How often is a random order as extreme as the "
        "observed one? Click a run."
    )
    hint_actions = (("press", "shuffle"), ("press", "shuffle_1000"), ("click", "Run"))
    size = (9.6, 4.1)
    page_values = MappingProxyType({"n": ()})
    page_variants, page_frames = 11, 800
    redraws = ("series", "center", "n")

    def __init__(
        self,
        model: Model,
        series: int | str,
        center: str,
        rho: float,
        n: int,
        seed: int,
        density: float,
    ) -> None:
        self.model, self.seed = model, seed
        self.within_groups = groups_share_times(model)
        options: dict[str, int | str] = {f"all {Series.of(model).noun}": _ALL}
        for position, name in enumerate(model.groups.labels if model.by else ()):
            if position < _MOST_GROUPS_LISTED or position == series:
                options[f"{model.group_name} {label(name)}"] = position
        options["a simulated series"] = _SIMULATED
        largest_rho = max(0.95, abs(rho))
        main = {
            **{
                name: controls.button(text, "Put the same values in a random order")
                for name, (text, _) in _SHUFFLE_BUTTONS.items()
            },
            "restore": controls.button("Start again", "Remove all the shuffles"),
            "series": controls.choice("Show", options, series),
        }
        more = {
            "order": controls.slider("Shuffles so far", 0, 0, _MOST_SHUFFLES),
            "center": controls.choice("Centre", _CENTERS, center),
            "rho": controls.slider("Autocorrelation ρ", rho, -largest_rho, largest_rho, 0.01),
            "n": controls.slider("Length n", n, min(n, 10), max(n, 200), live=False),
            "resample": controls.button("Resample", "Simulate a new series"),
            "run": counter("Run"),
            "sample": counter(),
        }
        super().__init__(main, more, density=density)
        self.on_click("resample", self._resample)

    def _resample(self) -> None:
        self.controls["sample"].value += 1

    def changed(self, name: str) -> None:
        if name in ("series", "center", "rho", "n", "sample"):
            self.controls["order"].value = self.controls["run"].value = 0
        if name in ("rho", "n", "sample"):
            self.controls["series"].value = _SIMULATED

    def _rows(self) -> Ints:
        """The model's rows that are shown, in their true order."""
        if self["series"] == _SIMULATED:
            return np.arange(self["n"])
        if self["series"] == _ALL:
            return rows_in_order(self.model, self.within_groups)
        return rows_by_group(self.model)[self["series"]]

    def _series(self) -> Series:
        if self["series"] == _SIMULATED:
            z = np.random.default_rng([self.seed, self["sample"]]).standard_normal(self["n"])
            values = standardized(correlated(z, self["rho"], "ar1"))
            return Series("values", values, np.zeros_like(values))
        self.model.require_independent_rows(
            "The runs test",
            "ts.gls(m, 'ar1') estimates the correlation along the series within units. To look "
            "at the units themselves in order, pass model.unit_means().",
            blocks=True,
        )
        self.model.require_variation()
        return Series.of(self.model).take(self._rows())

    def _name(self) -> str:
        if self["series"] == _SIMULATED:
            return "the simulated series"
        if self["series"] != _ALL:
            return self.controls["series"].label
        return "the residuals" if self.model.design.terms else quoted(self.model.name)

    def _signs(self) -> Signs:
        signs = Signs.of(self._series(), self["center"])
        if not (signs.n_above and signs.n_below):
            raise DataError(
                f"There are no runs to count in {self._name()}: {signs.n_above} above the "
                f"{self['center']} and {signs.n_below} below. Choose another centre or series."
            )
        return signs

    def _analyse(self, signs: Signs, is_true_order: bool) -> _Analysis:
        sample = as_model(signs.deviations)
        # For all the residuals in their true order, Durbin-Watson allows for the model's design.
        model = self.model if is_true_order and self["series"] == _ALL else sample
        try:
            serial = durbin_watson(model, "two-sided", within_groups=self.within_groups)
        except DataError:
            serial = None
        return _Analysis(signs, runs_test(sample, center=0), serial)

    def _mark_groups(self, ax: Axes) -> None:
        """Draw a line between the groups, if each group is one stretch of the sequence."""
        groups = self.model.groups
        codes = groups.codes[rows_in_order(self.model, self.within_groups)]
        joins = np.flatnonzero(np.diff(codes))
        if 0 < len(joins) == len(groups) - 1 <= 30:
            for join in joins:
                ax.axvline(join + 1.5, color=style.THEORY, lw=1, ls=":")
            ax.set_xlabel("position in order (dotted: next group)")

    def _add_panels(self, figure: Figure, signs: Signs) -> RunsFigure:
        e, null = signs.deviations, RunsNull(signs.n_above, signs.n_below)
        if self["series"] == _SIMULATED:  # these limits suit every ρ
            limits = lag_limits = (-3.3, 3.3)
            counts, null = (2, len(e)), RunsNull(len(e) // 3, len(e) - len(e) // 3)
        else:
            limits, lag_limits = limits_including_zero(e), limits_including_zero(e - e.mean())
            counts = null_axis_limits(null, len(signs.starts))
        panels = RunsFigure(
            figure,
            len(e),
            f"Observed order: {style.plain(self._name(), 36)}",
            self["center"],
            (limits, lag_limits, counts),
            float(null.probabilities.max()),
        )
        if self["series"] == _ALL:
            self._mark_groups(panels.observed_axes)
        return panels

    def _declare_buttons(self, n: int) -> None:
        most = _MOST_SHUFFLES if n <= _LONG_SERIES else _MOST_SHUFFLES_OF_LONG_SERIES
        self.controls["order"].max = most

        def after(more: int) -> int:
            return min(self["order"] + more, most)

        for name, (_, more) in _SHUFFLE_BUTTONS.items():
            self.jump(name, order=partial(after, more))
        self.jump("restore", order=0, run=0)

    def draw(self, figure: Figure) -> Step:
        is_simulated = self["series"] == _SIMULATED
        for name in ("rho", "n", "resample"):
            controls.show(self.controls[name], is_simulated)
        signs, rows = self._signs(), self._rows()
        panels = self._add_panels(figure, signs)
        self._declare_buttons(len(rows))
        self.moving(*panels.artists)
        self.pick((panels.observed_axes, lambda: panels.observed.shading.sides), "run", label="Run")
        clickable = range(min(len(signs.starts), _MOST_RECORDED_RUNS) + 1)
        if is_simulated:
            self.record(order=(0, 1, 100, 1000), rho=(-0.8, -0.4, 0, 0.3, 0.8), run=clickable)
            self.describe([f"simulated value {i + 1} of {len(rows)}" for i in range(len(rows))])
        else:
            self.record(order=_RECORDED_SHUFFLES, run=clickable)
            self.describe(self.model)
        by_group = []
        if self["series"] == _ALL:
            by_group = runs_readout.table_by_group(self.model, self["center"])

        # The arguments are the controls on which the observed sequence depends.
        @lru_cache(maxsize=1)
        def show_observed(*_: object) -> tuple[_Analysis, Shuffles]:
            observed = self._analyse(self._signs(), is_true_order=True)
            panels.show_observed(observed.signs, observed.runs, observed.serial)
            return observed, Shuffles(observed.signs.deviations, [self.seed, self["sample"]])

        @lru_cache(maxsize=32)
        def analyse_shuffle(observed: _Analysis, shuffles: Shuffles, number: int) -> _Analysis:
            if number == 0:
                return observed
            deviations = observed.signs.deviations[shuffles.order(number)]
            return self._analyse(replace(observed.signs, deviations=deviations), False)

        self.hover(panels.observed.order.dots.points, lambda: rows[panels.observed_rows])
        self.hover(panels.lag.dots.points, lambda: rows[panels.lag_rows], "Point of the lag plot")

        def step() -> Readout:
            observed, shuffles = show_observed(self["rho"], self["sample"])
            latest = analyse_shuffle(observed, shuffles, self["order"])
            run_counts = shuffles.run_counts(self["order"])
            panels.show_run(self["run"])
            panels.show_shuffles(latest.signs, run_counts)
            return self._readout(observed, latest, run_counts, by_group)

        return step

    def _notes(self) -> list[str]:
        if self["series"] == _SIMULATED:
            return [f"The series is simulated, with ρ = {self['rho']:.2f}."]
        order = describe_order(self.model, self.within_groups and self["series"] == _ALL)
        within = self.within_groups or self["series"] != _ALL
        notes = [*residual_notes(self.model), *order_notes(self.model, within)]
        return [f"The plot shows {self._name()}, {order}.", *notes]

    def _readout(
        self, observed: _Analysis, latest: _Analysis, run_counts: Ints, by_group: list[Block]
    ) -> Readout:
        test, center = observed.runs, self["center"]
        tail = Tail.of(test)
        values = runs_readout.values_of(latest.runs, latest.serial) | {
            "observed_runs": test.runs,
            "observed_pvalue": test.pvalue,
            "one_sided_pvalue": tail.pvalue,
            "shuffles": len(run_counts),
            "as_extreme": tail.count(run_counts),
        }
        sentence = runs_readout.describe_run(observed.signs, self["run"], center)
        sentence = sentence or runs_readout.describe_shuffles(test, run_counts, center)
        notes = [*self._notes(), *runs_readout.notes_on(test, center)]
        folded: dict[str, list[Block]] = {"Notes": [Paragraph(" ".join(notes))]}
        if by_group:
            folded["Each group"] = by_group
        return Readout(sentence, values, runs_readout.tiles(test, observed.serial), folded=folded)
