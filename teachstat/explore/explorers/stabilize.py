"""The stabilize explorer: choose the transformation that makes the variances most equal."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.counts.goodness_of_fit import chi2_pvalue
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import evidence, label, number, p_text
from teachstat.core.errors import DataError, one_of
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.transforms.stabilizing import Stabilized
from teachstat.core.transforms.stabilizing import stabilize as search
from teachstat.core.transforms.stabilizing.objective import FAMILIES, BartlettObjective
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import edge_note, folded_notes, require_simple_groups
from teachstat.plots.numbers import readable
from teachstat.plots.stabilize import BartlettPanel, GroupsPanel
from teachstat.plots.verdict import Verdict

# For each family, the control that sets each of its parameters.
_SLIDERS = {
    "power": {"c": "c", "b": "b"},
    "log": {"c": "c"},
    "beall": {"c": "c"},
    "anscombe": {"c": "c", "b": "divisor"},
}
_EXPLANATION = (
    "In the green strip, the variances are uncorrelated with the means. "
    "Bartlett's M measures how unequal the groups' variances are, and r is the correlation "
    "between their means and their variances."
)


def stabilize(
    model: Sample | None = None, family: str = "power", max_r: float = 0.1, *, density: float = 1
) -> Explorer:
    """Explore variance-stabilising transformations for counts.

    Use it to see how `teachstat.stabilize` chooses a transformation. Drag a marker over a contour
    plot of Bartlett's M. The shaded region is where the correlation r between the group means and
    variances is smaller in size than `max_r`.

    Parameters
    ----------
    model : Model, optional
        Counts in groups. By default, the insect sprays.
    family : {"power", "log", "beall", "anscombe"}
        The initial family of transformations, as for `teachstat.stabilize`.
    max_r : float
        The largest acceptable size of r.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``b``: the power
        - ``c``: the constant
        - ``divisor``: Anscombe's b
        - ``family``: as above
        - ``best``, ``log``, ``sqrt``: buttons for the result of `teachstat.stabilize`, for log(x +
          1), and for √(x + 3/8)

        Its ``values`` are ``c``, ``M``, ``r``, ``pvalue``, ``feasible``, ``best_M`` and ``best_c``.
        A family that has the parameter b also gives ``b`` and ``best_b``.

    See Also
    --------
    teachstat.stabilize : Find the best transformation.
    boxcox : Choose a power by likelihood, for any design.

    Notes
    -----
    A model with blocks, units or separate slopes gives an error in the readout. A covariate with a
    common slope is ignored, and the readout says so.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.stabilize()
    >>> explorer.controls["b"].value = 0
    >>> round(explorer.values["M"], 2), round(explorer.values["r"], 2)
    (8.77, -0.83)
    """
    if model is None:
        model = Model(datasets.insect_sprays(), "count", by="spray")
    return StabilizeExplorer(as_model(model), one_of("family", family, FAMILIES), max_r, density)


class StabilizeExplorer(Explorer):
    title = "Stabilising the variance"
    hint = (
        "Drag the orange dot towards the green strip. Where are the variances most equal? Then "
        "press Best."
    )
    hint_actions = (("drag", "c"), ("press", "best"))
    size = (9.4, 3.9)
    page_frames, page_variants = 700, 6
    redraws = ("family",)

    def __init__(self, model: Model, family: str, max_r: float, density: float) -> None:
        self.model, self.max_r = model, max_r
        self._fits: dict[str, Stabilized] = {}
        self._notes: list[str] = []
        # M and r over each family's grid. They are kept, because switching back would be slow.
        self._surfaces: dict[str, tuple[Floats, Floats]] = {}
        families = {member.formula: name for name, member in FAMILIES.items()}
        super().__init__(
            {
                "b": controls.slider("b", 1.0, -4.0, 4.0, 0.01),
                "divisor": controls.log_slider("b", 1, -6, 6, 0.02),
                "c": controls.log_slider("c", 1, -6, 6, 0.02),
                "best": controls.button("Best", "The smallest M with a small r"),
                "log": controls.button("log(x + 1)", "The usual choice for counts"),
                "sqrt": controls.button("√(x + 3/8)", "The usual choice for Poisson counts"),
            },
            {"family": controls.choice("family", families, family)},
            density=density,
        )
        self.controls["divisor"].readout_format = ".1e"  # 0.00000100 would overlap the next label
        self.on_click("best", lambda: self._select(self["family"], **self._fit().params))
        self.on_click(
            "log", lambda: self._select("log" if self["family"] == "log" else "power", c=1, b=0)
        )
        self.on_click("sqrt", lambda: self._select("power", c=3 / 8, b=0.5))

    def _fit(self) -> Stabilized:
        family = self["family"]
        if family not in self._fits:
            self._notes = require_simple_groups(
                self.model, "ts.explore.boxcox allows for the design."
            )
            self._fits[family] = search(self.model, family, self.max_r)
        return self._fits[family]

    def _set_up_sliders(self, landscape: BartlettObjective) -> None:
        """Show the family's sliders, with the ranges that `teachstat.stabilize` searches."""
        sliders = _SLIDERS[self["family"]]
        for name in ("b", "divisor"):
            controls.show(self.controls[name], name in sliders.values())
        for axis in landscape.axes(self["family"]):
            controls.set_range(self.controls[sliders[axis.name]], axis.low, axis.high)

    def _select(self, family: str, **params: float) -> None:
        self.controls["family"].value = family
        self._set_up_sliders(BartlettObjective(self.model))
        for parameter, name in _SLIDERS[family].items():
            self.controls[name].value = params[parameter]

    def draw(self, figure: Figure) -> Step:
        family, fit, landscape = self["family"], self._fit(), BartlettObjective(self.model)
        self._set_up_sliders(landscape)
        if family not in self._surfaces:
            self._surfaces[family] = landscape.survey(family)

        left, right = figure.subplots(1, 2, width_ratios=(1.4, 1))
        # The limit on r does not apply to two groups, whose r is always ±1.
        limit = fit.max_r if fit.df > 1 and fit.max_r < 1 else None
        chart = BartlettPanel(
            left, landscape.axes(family), *self._surfaces[family], limit, (fit.params, fit.M)
        )
        groups = GroupsPanel(right, landscape.df)
        test, trend = Verdict(left, "Bartlett's M"), Verdict(right, "Transformed groups")
        self.moving(*chart.artists, *groups.artists, test, trend)
        self.record(*_SLIDERS[family].values())
        self._declare(chart, groups, landscape)
        notes = [*landscape.notes, *self._notes]
        if np.ptp(self._surfaces[family][0]) < 0.01:
            notes.append("For these values, every transformation in this family gives the same M.")

        def step() -> Readout:
            params = {parameter: self[name] for parameter, name in _SLIDERS[family].items()}
            means, variances = landscape.moments(family, **params)
            m, r = map(float, landscape.scores(means, variances))
            if not math.isfinite(m):
                raise DataError("These settings are too extreme to compute. Move b towards 0.")
            chart.show(params, m)
            groups.show(means, variances, r)
            readout = _readout(params, m, r, fit, limit)
            _judge(test, trend, readout.values)
            off_scale = edge_note(np.size(groups.above.get_xdata()), "group")
            return replace(
                readout,
                sentence=Message.joined([readout.sentence, *notes]),
                folded=folded_notes(_EXPLANATION, off_scale),
            )

        return step

    def _declare(
        self, chart: BartlettPanel, groups: GroupsPanel, landscape: BartlettObjective
    ) -> None:
        """Declare the handle, the tooltips, and the buttons that do not change the family."""
        family, model = self["family"], self.model
        sliders = _SLIDERS[family]
        self.drag(chart.marker, x="c", y=sliders.get("b"))
        targets = {"best": self._fit().params}
        if family in ("power", "log"):
            targets["log"] = {"c": 1, "b": 0}
        if family == "power":
            targets["sqrt"] = {"c": 3 / 8, "b": 0.5}
        for button, params in targets.items():
            self.jump(button, **{name: params[key] for key, name in sliders.items()})
        means, varies = model.groups.means(model.y), model.variances > 0
        rows = zip(landscape.labels, means[varies], model.variances[varies], strict=True)
        self.describe(
            [
                f"{model.group_name}: {label(name)}\nbefore the transformation:\n"
                f"mean {readable(mean, 3)}, variance {readable(variance, 3)}"
                for name, mean, variance in rows
            ]
        )
        self.hover(groups.places, label="Group")


def _judge(test: Verdict, trend: Verdict, values: Mapping[str, Any]) -> None:
    pvalue, r = values["pvalue"], values["r"]
    if pvalue < 0.05:
        test.show(f"unequal variances, {p_text(pvalue)}", is_problem=True)
    else:
        test.show(f"equal variances not rejected, {p_text(pvalue)}")
    if values["feasible"]:
        trend.show(f"r = {r:.2f}")
    else:
        trend.show(f"r = {r:.2f}: variances {'rise' if r > 0 else 'fall'}", is_problem=True)


def _readout(
    params: dict[str, float], m: float, r: float, fit: Stabilized, limit: float | None
) -> Readout:
    pvalue = chi2_pvalue(m, fit.df)
    is_feasible = limit is None or abs(r) < limit
    name = FAMILIES[fit.family].make(**params).describe(fit.original.name)
    is_linear = fit.family == "power" and params["b"] == 1
    scale = "With b = 1 (no transformation)" if is_linear else f"After {name}"
    sentences = [f"{scale}, Bartlett's test gives {evidence(pvalue, 'of unequal variances')}."]
    if not is_feasible:
        trend = "increase" if r > 0 else "decrease"
        sentences.append(f"The variances {trend} as the means increase (r = {r:.2f}).")
    elif limit is not None:
        sentences.append(f"The correlation r is within ±{limit:g}.")
    if limit is not None and not fit.feasible:
        sentences.append(
            f"No transformation in this family has |r| < {limit:g}. The star marks the smallest M."
        )
    if pvalue > 0.05 and not is_linear:
        sentences.append(
            "This p-value is too large, because the transformation was chosen from the same data."
        )
    values = {**params, "M": m, "r": r, "pvalue": pvalue, "feasible": is_feasible}
    values |= {"best_M": fit.M, **{f"best_{key}": value for key, value in fit.params.items()}}
    tiles = {
        "Bartlett's M": number(round(m, 4), 3),
        "correlation r": f"{r:.3f}",
        "best M": number(round(fit.M, 4), 3),
        **{f"best {key}": number(value, 3) for key, value in fit.params.items()},
    }
    return Readout(" ".join(sentences), values, tiles)
