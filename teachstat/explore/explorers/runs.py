"""Count the runs in a sequence, and see how unusual that count would be in a random order."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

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
from teachstat.core.display import Block, Paragraph
from teachstat.core.display.wording import label, quoted
from teachstat.core.errors import DataError, one_of, whole
from teachstat.core.model import Model, Sample, as_model
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.counter import counter
from teachstat.explore.explorers.notes import residual_notes
from teachstat.explore.explorers.runs_words import about_groups, about_run, about_tests
from teachstat.plots import style
from teachstat.plots.runs import RunsNullPanel, RunsPanel, null_axis_limits
from teachstat.plots.sequence import LagPanel, limits_including_zero
from teachstat.plots.thinning import thin_rows

_ALL, _SIMULATED = "all", "simulated"
_MOST_GROUPS_LISTED = 200
_CENTERS = ("mean", "median")
_SHUFFLES = 10  # on the slider
_RECORDED_SAMPLES, _MOST_RECORDED_RUNS = 8, 30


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
    """Explore the runs test and the Durbin-Watson test on a sequence.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the hermit crab counts, opened at site 3.
    group : label, optional
        Open on this group, and not on all the residuals.
    center : {"mean", "median"}
    rho : float, optional
        Open on a simulated AR(1) series with this correlation instead.
    n : int
        The length of a simulated series.
    seed : int
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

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


class RunsExplorer(Explorer):
    title = "Runs and serial correlation"
    hint = (
        "A run is a stretch of values on one side of the line: click one. Then shuffle the "
        "sequence, to see how many runs chance alone gives."
    )
    size = (9.0, 3.6)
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
        self._order = self._laps = 0  # after the slider's last shuffle come fresh ones
        self.within_groups = groups_share_times(model)
        options: dict[str, int | str] = {f"all {Series.of(model).noun}": _ALL}
        for position, name in enumerate(model.groups.labels if model.by else ()):
            if position < _MOST_GROUPS_LISTED or position == series:
                options[f"{model.group_name} {label(name)}"] = position
        options["a simulated series"] = _SIMULATED
        reach = max(0.95, abs(rho))
        super().__init__(
            {
                "rho": controls.slider("Correlation ρ", rho, -reach, reach, 0.01),
                "order": controls.slider("Shuffle number", 0, 0, _SHUFFLES),
                "n": controls.slider("n", n, min(n, 10), max(n, 200), live=False),
            },
            {
                "series": controls.choice("Show", options, series),
                "center": controls.choice("cut at the", _CENTERS, center),
                "shuffle": controls.button("Shuffle", "Put the same values in a random order"),
                "restore": controls.button("True order"),
                "resample": controls.button("Resample", "Simulate a new series"),
                "run": counter("Run"),
                "sample": counter(),
            },
            density=density,
        )

    def changed(self, name: str) -> None:
        if name == "order":
            if (self._order, self["order"]) == (_SHUFFLES, 1):
                self._laps += 1
                self.invalidate()
            self._order = self["order"]
        elif name in ("series", "rho", "n", "sample"):
            self.controls["order"].value = self.controls["run"].value = 0
        if name in ("rho", "n", "sample"):
            self.controls["series"].value = _SIMULATED

    def _rows(self) -> Ints:
        """The model's rows that are on show, in their true order."""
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

    def _places(self, n: int, order: int) -> Ints:
        """Where each value on show comes in the true order."""
        shuffle = order + _SHUFFLES * self._laps
        rng = np.random.default_rng([self.seed, self["sample"], shuffle])
        return rng.permutation(n) if order else np.arange(n)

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
        return replace(
            signs, deviations=signs.deviations[self._places(len(signs.deviations), self["order"])]
        )

    def _mark_groups(self, ax: Axes) -> list[Line2D]:
        """Rule off the groups, where each is one stretch of the sequence."""
        groups = self.model.groups
        codes = groups.codes[rows_in_order(self.model, self.within_groups)]
        joins = np.flatnonzero(np.diff(codes))
        if not len(joins) == len(groups) - 1 <= 30:
            return []
        return [ax.axvline(join + 1.5, color=style.THEORY, lw=1, ls=":") for join in joins]

    def draw(self, figure: Figure) -> Step:
        simulated = self["series"] == _SIMULATED
        for control in ("rho", "n", "resample"):
            controls.show(self.controls[control], simulated)
        controls.show(self.controls["order"], not simulated)
        self.jump("resample", sample=lambda: self["sample"] + 1)
        self.jump("shuffle", order=lambda: self["order"] % _SHUFFLES + 1)
        self.jump("restore", order=0)
        e, series, rows = self._signs().deviations, self._series(), self._rows()
        n = len(e)
        if simulated:
            limits = lag_limits = (-3.3, 3.3)
            counts, top, name = (2, n), 1.6 / math.sqrt(n), "value"
        else:
            cuts = [Signs.of(series, center) for center in _CENTERS]
            limits = limits_including_zero(np.concatenate([cut.deviations for cut in cuts]), 0.04)
            lag_limits, (counts, top) = limits_including_zero(e - e.mean()), null_axis_limits(cuts)
            is_raw = self["series"] != _ALL and self.model.design.is_cell_means
            name = self.model.name if is_raw or not self.model.design.terms else "residual"

        left, middle, right = figure.subplots(1, 3, width_ratios=(2.4, 1.1, 1))
        sequence = RunsPanel(left, n, limits, f"{style.plain(name, 16)} − centre")
        distribution = RunsNullPanel(middle, counts, top)
        lag = LagPanel(right, n, lag_limits, "value" if simulated else "residual")
        left.set_title(f"Runs in {style.plain(self._name(), 24)}")
        middle.set_title("In a random order")
        right.set_title("Lag plot")
        right.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        rules = self._mark_groups(left) if self["series"] == _ALL else []
        key = {
            "a run": sequence.shading,
            **({"next group": rules[0]} if rules else {}),
            "reject at 5%": distribution.regions,
            "runs observed": distribution.observed,
            "slope: estimated ρ": lag.line,
        }
        figure.legend(
            key.values(), key, loc="outside lower center", ncols=5, borderpad=0, columnspacing=1
        )
        self.moving(*sequence.artists, *distribution.artists, *lag.artists)
        self.pick((left, lambda: sequence.shading.sides), "run", label="Run")
        if simulated:
            samples = range(self["sample"], self["sample"] + _RECORDED_SAMPLES)
            self.record(rho=[i / 10 for i in range(-9, 10)], sample=samples)
            self.describe([f"simulated value {i + 1} of {n}" for i in range(n)])
        else:
            orders = range(_SHUFFLES + 1)
            most = max(
                len(replace(cut, deviations=cut.deviations[self._places(n, order)]).starts)
                for cut in cuts
                for order in orders
            )
            picks = {"run": range(most + 1)} if most <= _MOST_RECORDED_RUNS else {}
            self.record(order=orders, center=_CENTERS, **picks)
            self.describe(self.model)
        sample = as_model(e)

        @lru_cache(maxsize=2 * _SHUFFLES + 2)
        def analysed(*_: object) -> tuple[Signs, Model, RunsTest, DurbinWatsonTest | None]:
            signs = self._signs()
            shown = sample.with_response(signs.deviations)
            return signs, shown, runs_test(shown, center=0), self._durbin_watson(shown)

        @lru_cache
        def by_group(center: str) -> list[Block]:
            return about_groups(self.model, center) if self["series"] == _ALL else []

        def now() -> tuple[Signs, Model, RunsTest, DurbinWatsonTest | None]:
            return analysed(*(self[name] for name in ("order", "center", "rho", "sample")))

        def in_sequence() -> Ints:
            return rows[self._places(n, self["order"])][thin_rows(now()[0].deviations)]

        def in_lag_plot() -> Ints:
            e = now()[1].residuals
            return rows[self._places(n, self["order"])][1:][thin_rows(np.hypot(e[:-1], e[1:]))]

        self.hover(sequence.order.dots.points, in_sequence)
        self.hover(lag.dots.points, in_lag_plot, "Point of the lag plot")

        def step() -> Readout:
            signs, shown, test, serial = now()
            sequence.show(signs, self["run"])
            distribution.show(
                RunsNull(test.n_above, test.n_below), test.runs, test.lower, test.upper
            )
            lag.show(shown.residuals, serial.rho if serial else None)
            picked = Paragraph(about_run(signs, self["run"], self["center"]))
            return replace(self._readout(test, serial), extra=[picked, *by_group(self["center"])])

        return step

    def _durbin_watson(self, shown: Model) -> DurbinWatsonTest | None:
        """The test for the model's own design where that is on show; None for too few rows."""
        whole_model = self["series"] == _ALL and not self["order"]
        try:
            model = self.model if whole_model else shown
            return durbin_watson(model, "two-sided", within_groups=self.within_groups)
        except DataError:
            return None

    def _readout(self, test: RunsTest, serial: DurbinWatsonTest | None) -> Readout:
        if self["order"]:
            order = "shuffled"
        elif self["series"] == _SIMULATED:
            order = f"with ρ = {self['rho']:.2f}"
        else:
            order = describe_order(self.model, self.within_groups and self["series"] == _ALL)
        notes = []
        if self["series"] != _SIMULATED:
            within = self.within_groups or self["series"] != _ALL
            notes = [*residual_notes(self.model), *order_notes(self.model, within)]
        return about_tests(test, serial, f"{self._name()}, {order}", self["center"], notes)
