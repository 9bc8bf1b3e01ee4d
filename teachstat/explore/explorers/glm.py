"""The GLM explorer: how well each family's variance function fits, and the CI that it gives."""

import math
from numbers import Real

import numpy as np
from matplotlib.figure import Figure

from teachstat.core.arrays import Floats
from teachstat.core.display.messages import fixes_in
from teachstat.core.display.wording import label, number, quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.glm.compare_families import FamilyFit, fit_families, group_moments
from teachstat.core.model import Model, Sample, as_model
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import folded_notes
from teachstat.plots.glm_families import DeviancePanel, RatioPanel, VariancePanel
from teachstat.plots.group_axis import extra_width
from teachstat.plots.numbers import readable
from teachstat.plots.verdict import Verdict


def glm(model: Sample | None = None, *, density: float = 1) -> Explorer:
    """Explore the families of generalized linear models (GLMs) that can fit a model's response.

    Use it to choose a family. For each family it shows the variance function over the groups' means
    and variances, the standardised deviance residuals, and the 95% Wald confidence interval for the
    ratio of two group means.

    Parameters
    ----------
    model : Model, optional
        A model with two or more groups. By default, the hermit crab counts.
    density : float
        The resolution of ``png()``. A value of 2 doubles its width and height in pixels.

    Returns
    -------
    Explorer
        Its ``controls`` are:

        - ``family``: the family
        - ``mean``: the mean at which to read the variance function
        - ``a``, ``b``: the positions of the two groups in the ratio

        Its ``values`` are ``phi``, ``k``, ``sd``, ``ratio``, ``interval``, and ``outside``, the
        number of residuals beyond ±2.

    See Also
    --------
    teachstat.glm : Fit one family, and test its terms.
    counts : The distributions of overdispersed counts.

    Notes
    -----
    Every family uses the log link, so they all estimate ratios of means. Blocks and separate slopes
    are included in the fits. A model with units raises DataError.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.glm()
    >>> explorer.controls["family"].value = "quasi-poisson"
    >>> round(explorer.values["phi"] ** 0.5, 4)
    10.3737
    """
    model = Model(datasets.crabs(), "count", by="site") if model is None else as_model(model)
    model.require_groups("The GLM explorer")
    model.require_variation()
    return GLMExplorer(model, density)


class GLMExplorer(Explorer):
    title = "Choosing a GLM family"
    hint = (
        "Choose each family in turn. Whose variance curve passes through the groups (blue squares)?"
    )
    hint_actions = (("set", "family"),)
    page_frames, page_variants = 250, 10
    redraws = ("a", "b")

    def __init__(self, model: Model, density: float) -> None:
        self.model, self._fits = model, fit_families(model)
        self._moments = means, variances = group_moments(model)
        if not np.any((means > 0) & (variances > 0)):
            raise DataError(
                f"The GLM explorer needs a group in which {quoted(model.name)} varies around a "
                "positive mean. For other data, use ts.anova or ts.welch."
            )
        # Start by comparing the largest mean with the smallest positive mean.
        order = [i for i in np.argsort(-means, kind="stable").tolist() if means[i] > 0]
        low, high = math.log10(means[order[-1]] / 1.5), math.log10(means[order[0]] * 1.5)
        groups = {label(name): i for i, name in enumerate(model.groups.labels)}
        last = order[-1] if len(order) > 1 else (order[0] + 1) % len(means)
        families = {fit.title: name for name, fit in self._fits.items()}
        initial_family = "poisson" if "poisson" in self._fits else None
        self.size = (9.6 + extra_width(model.groups.labels), 3.9)
        super().__init__(
            {
                "family": controls.choice("family", families, initial_family),
                "mean": controls.log_slider(
                    "mean μ", 10 ** ((low + high) / 2), low, high, (high - low) / 20
                ),
            },
            {
                "a": controls.choice("ratio of", groups, order[0]),
                "b": controls.choice("to", groups, last),
            },
            density=density,
        )

    def draw(self, figure: Figure) -> Step:
        model, fits, slider = self.model, self._fits, self.controls["mean"]
        a, b = (model.groups.labels[self[name]] for name in "ab")
        ratios = {name: fit.ratio(a, b) for name, fit in fits.items()}
        a, b = (f"{model.group_name} {x}" if isinstance(x, Real) else x for x in (a, b))
        left, middle, right = figure.subplots(1, 3)
        variance = VariancePanel(left, model, self._moments, fits, (10**slider.min, 10**slider.max))
        residuals = DeviancePanel(middle, model)
        intervals = RatioPanel(right, fits, ratios, a, b)
        self.moving(*variance.artists, *residuals.artists, *intervals.artists)
        formula, scatter = Verdict(left, "Variance against mean"), Verdict(middle, "Residuals")
        estimate = Verdict(right, "Ratio of means, 95% CI")
        self.moving(formula, scatter, estimate)
        self.record("family", "mean")
        self.drag(variance.probe, x="mean")
        self.pick((right, intervals.rows), "family", list(fits), label="Family")
        self.describe(model)
        self.hover(residuals.dots.points, residuals.rows, "Residual")

        def step() -> Readout:
            chosen = fits[self["family"]]
            variance.show(chosen, self["mean"])
            residuals.show(chosen.fit)
            intervals.show(chosen.name)
            readout = _readout(chosen, self["mean"], ratios[chosen.name], a, b)
            formula.show(f"variance = {chosen.formula}")
            _judge_residuals(scatter, readout.values["outside"], model.n)
            estimate.show(f"estimate: {readable(readout.values['ratio'], 3)}")
            return readout

        return step


def _judge_residuals(verdict: Verdict, outside: int, n: int) -> None:
    """About 5% lie beyond ±2. Three binomial SDs more than that is called too many."""
    if outside > 0.05 * n + 3 * math.sqrt(0.05 * 0.95 * n):
        verdict.show(f"{outside / n:.0%} beyond ±2: too many", is_problem=True)
    else:
        verdict.show(f"{outside / n:.0%} beyond ±2")


def _readout(chosen: FamilyFit, mean: float, ratio: Floats, a: object, b: object) -> Readout:
    fit = chosen.fit
    estimate, low, high = map(float, ratio)
    outside = int(np.sum(np.abs(fit.standardized_residuals) > 2))
    sd = math.sqrt(chosen.variance(mean))
    values = {
        "phi": fit.phi,
        "k": fit.k,
        "sd": sd,
        "outside": outside,
        "ratio": estimate,
        "interval": (low, high),
    }
    limits = f"{readable(low, 3)} to {readable(high, 3)}" if low < high else "none"
    interval = f"95% CI {limits}" if low < high else "no CI"
    parameters = []
    if fit.dispersion:
        parameters.append(f"φ = {readable(fit.phi, 3)}")
    if fit.k is not None:
        parameters.append(f"k = {readable(fit.k, 3)}")
    tiles = {
        "dispersion": ", ".join(parameters) or "fixed",
        f"SD at a mean of {readable(mean, 3)}": readable(sd, 3),
        "residuals beyond ±2": f"{outside} of {fit.model.n}",
        "ratio of means": readable(estimate, 3),
        "its 95% CI": limits,
    }
    sentence = (
        f"With the {chosen.title} family, {outside / fit.model.n:.0%} of the residuals lie beyond "
        "±2. About 5% would if the family fitted the data. The estimated mean of "
        f"{quoted(a)} is {readable(estimate, 3)} times the mean of {quoted(b)} ({interval})."
    )
    notes = ["A triangle marks a residual that lies outside the plot."]
    for note in fit.notes:
        # Here the user corrects overdispersion with the menu, not with an argument.
        suggests_dispersion = any(fix.name == "dispersion" for fix in fixes_in(note))
        notes.append(_overdispersion_note(chosen) if suggests_dispersion else note)
    return Readout(sentence, values, tiles, folded=folded_notes(*notes))


def _overdispersion_note(chosen: FamilyFit) -> str:
    ratio = number(chosen.fit.pearson / chosen.fit.df_residual, 3)
    return (
        f"Pearson's X² is {ratio} times its degrees of freedom, but this family assumes a ratio of "
        "1. The counts are overdispersed, or the model is missing a term, so the CI is too narrow. "
        "Choose another family."
    )
