"""The ANOVA explorer: drag observations or groups, and see the sums of squares and F change."""

from typing import Literal

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.display.wording import p_text
from teachstat.core.errors import DataError
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.simulate.permutations import Partition, Shuffles, scale_group_effects
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes
from teachstat.plots.anova import FDistributionPanel, GroupsPanel, SumsOfSquaresPanel
from teachstat.plots.group_axis import extra_width
from teachstat.plots.numbers import readable, shorten_all_ticks
from teachstat.plots.verdict import Verdict

_EXAMPLE_DATA = {"A": [15, 18, 19, 21, 22], "B": [17, 20, 21, 23, 24], "C": [19, 22, 23, 25, 26]}


def anova(model: Sample | None = None, *, density: float = 1) -> Explorer:
    """Explore what a one-way ANOVA measures, and where its p-value comes from.

    Use it to introduce the F ratio. Drag an observation or a whole group, and the sums of squares
    and F change. The F ratios of shuffled data build up under the null distribution of F.

    Parameters
    ----------
    model : Model, optional
        By default, made-up heights of plants under three fertilisers. Dragging never changes the
        model itself.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``separation``: multiplies the differences between the group means, by 0 to 2
        - ``shuffles``: the number of shuffles shown
        - ``restore``: a button that restores the original data

        Its ``values`` are ``ss_between``, ``ss_within``, ``df``, ``F``, ``pvalue``, ``shuffles``,
        and ``as_large``, the number of shuffles with an F at least as large as the observed F.

    See Also
    --------
    teachstat.anova : The ANOVA table, for any design.
    primer : Likelihood, degrees of freedom, interactions and covariates.

    Notes
    -----
    The cells of several factors are treated as the levels of one factor. Blocks, units and
    covariates raise DataError. There are 1,000 shuffles, or fewer for more than 1,000 rows.
    Without Python, the diamonds of up to 12 groups can be dragged, one at a time, and single
    observations cannot.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.anova()
    >>> explorer.controls["separation"].value = 2
    >>> explorer.values["ss_between"], explorer.values["ss_within"]
    (160.0, 90.0)
    """
    if model is None:
        model = Model.from_groups(_EXAMPLE_DATA, y="height (made up)", by="fertiliser")
    model = as_model(model)
    subject, instead = "Shuffling rows among the groups", "Use ts.anova(model).explain()."
    model.require_independent_rows(subject, instead)
    if model.covariates:
        raise DataError(f"{subject} cannot allow for a covariate. {instead}")
    model.require_groups("The ANOVA explorer")
    model.require_variation()
    return AnovaExplorer(model, density)


class AnovaExplorer(Explorer):
    title = "Analysis of variance"
    hint = (
        "Drag a diamond to move its group. What makes F larger? Then press Play to shuffle the "
        "values."
    )
    hint_actions = (("drag", "Group"), ("play", "shuffles"))
    page_frames = 600

    def __init__(self, model: Model, density: float) -> None:
        self.model, self._values = model, model.y.copy()
        self._shuffles = Shuffles(model.groups)
        n_shuffles = self._shuffles.count
        stride = max(n_shuffles // 20, 1)
        self.size = (9.2 + extra_width(model.groups.labels), 3.8)
        super().__init__(
            {
                "separation": controls.slider("mean differences ×", 1.0, 0.0, 2.0, 0.05),
                "shuffles": controls.slider("shuffles", 4 * stride, 0, n_shuffles, stride),
                "restore": controls.button("Restore", "Restore the original data"),
            },
            density=density,
        )
        self.on_click("restore", lambda: self._set_values(model.y.copy()))

    def _scaled_values(self) -> np.ndarray:
        return scale_group_effects(self._values, self.model.groups, self["separation"])

    def _set_values(self, values: np.ndarray) -> None:
        """Replace the data, and reset the slider that scales the differences between the means."""
        self._values, self.controls["separation"].value = values, 1.0

    def _move_rows(self, rows: np.ndarray, to: float, limits: tuple[float, float]) -> None:
        """Shift these rows together until their mean is `to`, or one of them reaches a limit."""
        values = self._scaled_values()
        selected = values[rows]
        values[rows] += np.clip(
            to - selected.mean(), limits[0] - selected.min(), limits[1] - selected.max()
        )
        self._set_values(values)

    def draw(self, figure: Figure) -> Step:
        model, groups = self.model, self.model.groups
        left, middle, right = figure.subplots(1, 3, width_ratios=(1.1, 1, 1.1))
        widest = scale_group_effects(model.y, groups, 2)
        data = GroupsPanel(left, model, np.concatenate([model.y, widest]))
        squares = SumsOfSquaresPanel(middle, Partition.of(widest, groups))
        null = FDistributionPanel(right, Partition.of(model.y, groups).df)
        left.set_title("The data", pad=24)
        share, test = Verdict(middle, "Sums of squares"), Verdict(right, "F if the means are equal")
        shorten_all_ticks(figure)
        self.moving(*data.artists, *squares.artists, *null.artists, share, test)
        self.record("separation", "shuffles")
        self.play("shuffles", 0.25)
        along: Literal["x", "y"] = "y" if data.axis.is_vertical else "x"

        def move_observation(index: int, x: float, y: float) -> None:
            self._move_rows(data.rows[[index]], y if along == "y" else x, data.limits)

        def move_group(index: int, x: float, y: float) -> None:
            self._move_rows(groups.codes == index, y if along == "y" else x, data.limits)

        self.drag_points(data.dots.points, move_observation, along, "Observation")
        self.drag_points(data.means, move_group, along, "Group", recorded=True)
        self.describe(lambda: model.with_response(self._scaled_values()))
        self.hover(data.dots.points, data.rows)

        def step() -> Readout:
            values = self._scaled_values()
            parts = Partition.of(values, groups)
            ratios = self._shuffles.f_ratios(values, self["shuffles"])
            data.show(values)
            squares.show(parts)
            null.show(parts.f, ratios, self._shuffles.count)
            total = parts.between + parts.within
            share.show(
                f"between: {parts.between / total:.0%} of total" if total else "no variation"
            )
            test.show(f"F = {readable(parts.f, 3)}, {p_text(parts.pvalue)}")
            return self._readout(parts, ratios)

        return step

    def _readout(self, parts: Partition, ratios: np.ndarray) -> Readout:
        between, within = parts.mean_squares
        as_large = Shuffles.reaching(ratios, parts.f)
        values = {
            "ss_between": parts.between,
            "ss_within": parts.within,
            "df": parts.df,
            "F": parts.f,
            "pvalue": parts.pvalue,
            "shuffles": len(ratios),
            "as_large": as_large,
        }
        tiles = {
            f"MS between = {readable(parts.between)} / {parts.df[0]}": readable(between, 3),
            f"MS within = {readable(parts.within)} / {parts.df[1]}": readable(within, 3),
            "F = MS between / MS within": readable(parts.f, 3),
            "shuffles with F this large": f"{as_large} of {len(ratios)}",
        }
        sentence = (
            f"The mean square (MS) between the groups is {readable(parts.f, 3)} times the MS "
            "within them. The p-value is the probability of an F at least this large if the true "
            f"means are equal. It is the shaded area under the curve: {p_text(parts.pvalue)}."
        )
        notes = ["A shuffle (permutation) assigns the values to groups at random and recomputes F."]
        if len(self.model.by) > 1:
            notes.append("The cells of the factors are treated as the levels of one factor.")
        notes.extend(self.model.notes)
        return Readout(sentence, values, tiles, folded=folded_notes(*notes))
