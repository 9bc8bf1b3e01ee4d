"""The ranks explorer: how an outlier or a transformation affects F and Kruskal-Wallis."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import label, number, p_text, plural
from teachstat.core.inference.kruskal import SMALL_GROUP, kruskal_h
from teachstat.core.inference.oneway import f_ratio
from teachstat.core.inference.ranks import Ranking, midranks
from teachstat.core.model import Model, Sample, as_model
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes
from teachstat.explore.explorers.power_axis import POWERS, PowerAxis
from teachstat.plots import style
from teachstat.plots.group_axis import extra_width
from teachstat.plots.numbers import in_full, readable, shorten_ticks
from teachstat.plots.ranks import PValueCurves, RanksPanel
from teachstat.plots.verdict import Verdict

_ALPHA = 0.05
_MAX_ROWS_TO_RECORD_MENUS = 500  # with more rows than this, only the slider is recorded


def ranks(model: Sample | None = None, *, density: float = 1) -> Explorer:
    """Explore why a rank test is robust to outliers and unchanged by transformations, unlike F.

    Use it to compare the F test with the Kruskal-Wallis test. Lines join the values to their ranks.
    Drag any observation, or apply a transformation, and the p-values of both tests are updated.

    Parameters
    ----------
    model : Model, optional
        A model with groups and no covariates. By default, the insect counts for sprays C, D and E.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``value``: the value of the moved observation
        - ``observation``: the position of the row to move. The menu lists the largest, a middle and
          the smallest value of each group, and the row that was last dragged
        - ``transformation``: ``"none"``, ``"square root"``, ``"log"``, ``"negative reciprocal"`` or
          ``"square"``. The readout names any shift
        - ``reset``: a button that restores the original data

        Its ``values`` are ``value``, ``rank``, ``F``, ``F_pvalue``, ``H`` and ``H_pvalue``.

    See Also
    --------
    teachstat.kruskal : The Kruskal-Wallis test.
    robustness : The error rates of both tests, by simulation.

    Notes
    -----
    The p-value of H is from the χ² approximation. A dragged observation stays where you leave it,
    but choosing one from the menu restores the original data. At most 300 observations are drawn.
    With more than 6 groups, the ranks are beside the values. Without Python, only the diamond can
    be dragged. A model with blocks, units or covariates gives an error in the readout.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.ranks()
    >>> explorer.controls["value"].value = 45
    >>> round(explorer.values["F_pvalue"], 2), round(explorer.values["H_pvalue"], 3)
    (0.14, 0.006)
    """
    if model is None:
        sprays = datasets.insect_sprays()
        model = Model(sprays[sprays["spray"].isin(["C", "D", "E"])], "count", by="spray")
    return RanksExplorer(as_model(model), density)


class _Tests(NamedTuple):
    """The F test and the Kruskal-Wallis test. For a stack of data sets, each field is an array."""

    f: Any
    f_pvalue: Any
    h: Any
    h_pvalue: Any

    @property
    def pvalues(self) -> Floats:
        return np.array([self.f_pvalue, self.h_pvalue])


class RanksExplorer(Explorer):
    title = "Values and ranks"
    hint = (
        "Drag the diamond far to the right. Which test's p-value changes? Then choose a "
        "transformation."
    )
    hint_actions = (("drag", "The diamond"), ("set", "transformation"))
    page_frames, page_variants = 520, 8
    redraws = ("observation", "transformation")

    def __init__(self, model: Model, density: float) -> None:
        self.model = model
        self._values = model.y.copy()  # includes the observations that were dragged earlier
        self._options = _menu_options(model)
        self._is_selecting_by_drag = False
        low, high, step = _slider_range(model.y)
        self._axes = {name: PowerAxis.of(model.y, low, high, step, name) for name in POWERS}
        picked = int(model.y.argmax())
        value = controls.slider("value", float(model.y[picked]), low, high, step)
        decimals = max(0, -math.floor(math.log10(step)))
        value.readout_format = f".{decimals}f" if decimals <= 6 and high < 1e7 else ".4g"
        self.size = (9.2 + extra_width(model.groups.labels), 4.0)
        super().__init__(
            {
                "value": value,
                "transformation": controls.choice("Transformation", list(POWERS)),
                "reset": controls.button("Put back", "Restore the original data"),
            },
            {"observation": controls.choice("Move", self._options, picked)},
            density=density,
        )
        self.on_click("reset", self._restore_data)

    def _restore_data(self) -> None:
        self._values = self.model.y.copy()
        self.controls["value"].value = float(self.model.y[self["observation"]])
        self.invalidate()

    def changed(self, name: str) -> None:
        if name == "observation" and not self._is_selecting_by_drag:
            self._restore_data()

    def _drag_row(self, row: int, position: float) -> None:
        """Move a row to a position on the axis. The row that was moved before stays where it is."""
        menu, slider = self.controls["observation"], self.controls["value"]
        if row != menu.value:
            self._values[menu.value] = slider.value
            self._values[row] = self.model.y[row]
            self._select_row(row)
            self.invalidate()
        value = self._axis().value_at(position)
        slider.value = float(_round_to_step(np.array(value), slider.min, slider.step))

    def _select_row(self, row: int) -> None:
        """Select a row in the menu, adding it if necessary, without restoring the data."""
        model, menu, options = self.model, self.controls["observation"], dict(self._options)
        if row not in options.values():
            options[f"row {label(model.data.index[row])} ({in_full(model.y[row])})"] = row
        self._is_selecting_by_drag = True
        menu.options = list(options.items())
        menu.value = row
        self._is_selecting_by_drag = False

    def _axis(self) -> PowerAxis:
        return self._axes[self["transformation"]]

    def _values_with(self, row: int, value: float) -> Floats:
        values = self._values.copy()
        values[row] = value
        return values

    def _run_tests(self, values: Floats, transformation: str) -> _Tests:
        positions, groups = self._axes[transformation].position(values), self.model.groups
        return _Tests(*f_ratio(positions, groups), *kruskal_h(values, groups))

    def draw(self, figure: Figure) -> Step:
        model, slider = self.model, self.controls["value"]
        original_ranks = Ranking.of(model, "This explorer").ranks
        model.require_variation()
        grid = np.linspace(slider.min, slider.max, int(np.clip(500_000 // model.n, 9, 145)))

        # Both are cached, because every step of the slider needs them and none changes them.
        @lru_cache
        def pvalue_curves(row: int, transformation: str) -> Floats:
            samples = np.array([self._values_with(row, value) for value in grid])
            return self._run_tests(samples, transformation).pvalues

        @lru_cache
        def original_tests(transformation: str) -> _Tests:
            return self._run_tests(model.y, transformation)

        others_moved = int(np.count_nonzero(self._values != model.y))
        rows, transformations = self._declare_recording(others_moved)
        left, right = figure.subplots(1, 2, width_ratios=(1.7, 1))
        ladder = RanksPanel(left, model)
        curves = [pvalue_curves(row, name) for row in rows for name in transformations]
        pvalues = PValueCurves(right, grid, float(np.nanmin(curves)), _ALPHA)
        right.set_xlabel(f"the moved {style.plain(model.name, most=18)}")
        shorten_ticks(right.xaxis)
        verdict = Verdict(right, "The two p-values")
        legend = {"group mean": ladder.means} | pvalues.key
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=4, borderpad=0)
        self.moving(*ladder.artists, *pvalues.artists, verdict)
        self._declare_gestures(ladder, pvalues)
        self.describe(model.with_response(self._values) if others_moved else model)

        def step() -> Readout:
            row, value, name = self["observation"], self["value"], self["transformation"]
            values = self._values_with(row, value)
            tests, new_ranks = self._run_tests(values, name), midranks(values)
            if np.isnan(tests).any():
                model.with_response(values).require_variation()
            ladder.show(self._axis().position(values), new_ranks, row)
            ladder.label(*self._axis().ticks)
            pvalues.show(pvalue_curves(row, name), value, tests.pvalues)
            verdict.show(_which_reject(*tests.pvalues))
            change = self._describe_change(
                original_ranks[row], new_ranks[row], original_tests(name), tests, others_moved
            )
            return self._readout(change, new_ranks[row], tests)

        return step

    def _declare_recording(self, others_moved: int) -> tuple[list[int], list[str]]:
        """Declare what is recorded, and return the rows and transformations that it includes."""
        model, slider = self.model, self.controls["value"]
        if not others_moved:
            self.jump("reset", value=lambda: float(model.y[self["observation"]]))
        if others_moved or model.n > _MAX_ROWS_TO_RECORD_MENUS:
            self.record("value")
            return [self["observation"]], [self["transformation"]]
        smallest = min(self._options.values(), key=model.y.__getitem__)
        rows, transformations = [self["observation"], smallest], list(POWERS)
        # Observed values stay exact, and other stops are rounded to the slider's steps.
        stops = np.r_[np.linspace(slider.min, slider.max, 49), model.y[rows]]
        stops = np.where(
            np.isin(stops, model.y), stops, _round_to_step(stops, slider.min, slider.step)
        )
        values = np.unique(stops).tolist()
        self.record(value=values, transformation=transformations, observation=rows)
        return rows, transformations

    def _declare_gestures(self, ladder: RanksPanel, pvalues: PValueCurves) -> None:
        def tooltip_rows() -> Floats:  # the moved observation has none
            return np.where(ladder.rows == self["observation"], -1, ladder.rows)

        def drag_point(index: int, x: float, _y: float) -> None:
            self._drag_row(int(ladder.rows[index]), x)

        to_value = ("value", lambda position: self._axis().value_at(position))
        self.drag(ladder.handle, x=to_value, label="The diamond")
        self.drag(pvalues.handle, x="value", label="The moved value, under the p-values")
        self.drag_points(ladder.values, drag_point, "x", "Observation")
        self.hover(ladder.values, tooltip_rows)
        self.hover(ladder.ranks, tooltip_rows, "Rank")

    def _describe_change(
        self, old_rank: float, rank: float, before: _Tests, after: _Tests, others_moved: int
    ) -> str:
        old_value, value = float(self.model.y[self["observation"]]), self["value"]
        f_change = f"F goes from {number(before.f, 3)} to {number(after.f, 3)}"
        both_change = f"{f_change}, and H from {number(before.h, 3)} to {number(after.h, 3)}."
        if others_moved:
            return (
                f"This observation is at {in_full(value)}, with rank {rank:g}, and you have also "
                f"moved {plural(others_moved, 'other')}. {both_change}"
            )
        if value == old_value:
            return f"The observation has its original value, with rank {rank:g} of {self.model.n}."
        moved = f"The observation moved from {in_full(old_value)} to {in_full(value)}"
        if rank == old_rank:
            return f"{moved}, and its rank is still {rank:g}. {f_change}, and H is unchanged."
        return f"{moved}, and its rank from {old_rank:g} to {rank:g}. {both_change}"

    def _readout(self, change: str, rank: float, tests: _Tests) -> Readout:
        model = self.model
        f, f_pvalue, h, h_pvalue = map(float, tests)
        sentences = [change]
        if self["transformation"] != "none":
            sentences.append(
                f"The values are on {self._axis().description}. The transformation does not change "
                "their ranks, so it affects only F."
            )
        if model.groups.sizes.min() <= SMALL_GROUP:
            sentences.append("The χ² approximation to H is inaccurate for groups this small.")
        values = {
            "value": self["value"],
            "rank": float(rank),
            "F": f,
            "F_pvalue": f_pvalue,
            "H": h,
            "H_pvalue": h_pvalue,
        }
        tiles = {
            "rank": f"{rank:g} of {model.n}",
            "ANOVA": f"F = {readable(f, 3)}, {p_text(f_pvalue)}",
            "Kruskal-Wallis": f"H = {number(h, 3)}, {p_text(h_pvalue)}",
        }
        return Readout(" ".join(sentences), values, tiles, folded=folded_notes(*model.notes))


def _which_reject(f_pvalue: float, h_pvalue: float) -> str:
    if f_pvalue < _ALPHA and h_pvalue < _ALPHA:
        return "both are significant"
    if h_pvalue < _ALPHA:
        return "only H is significant"
    if f_pvalue < _ALPHA:
        return "only F is significant"
    return "neither is significant"


def _round_to_step(values: Floats, low: float, step: float) -> Floats:
    return low + np.round((values - low) / step) * step


def _slider_range(y: Floats) -> tuple[float, float, float]:
    """The slider's ends and step. It runs from just below the data to 3 ranges above them."""
    least, most = float(y.min()), float(y.max())
    span = most - least or abs(most) or 1.0
    step = 10.0 ** math.floor(math.log10(span / 10 * 0.999))
    if step == 10:  # so that counts in the hundreds can take every value
        step = 1.0
    low = (math.ceil(least / step) - 1) * step
    if least >= 0 >= low:  # do not extend counts or positive values to 0 or below
        low = least
    return low, low + math.ceil((most + 3 * span - low) / step) * step, step


def _menu_options(model: Model) -> dict[str, int]:
    """Menu options: the rows of the largest, smallest and middle values, in up to 13 groups."""
    groups, top = model.groups, int(model.y.argmax())
    members = groups.split(np.arange(model.n))
    options: dict[str, int] = {}
    for group in sorted({*range(min(len(groups), 12)), int(groups.codes[top])}):
        rows = members[group][np.argsort(-model.y[members[group]], kind="stable")].tolist()
        for word, row in (
            ("largest", rows[0]),
            ("smallest", rows[-1]),
            ("middle", rows[len(rows) // 2]),
        ):
            if row not in options.values():
                name = f"{model.group_name} {label(groups.labels[group])}"
                options[f"the {word} in {name} ({in_full(model.y[row])})"] = row
    return options
