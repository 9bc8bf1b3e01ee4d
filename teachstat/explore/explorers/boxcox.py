"""Drag λ, and watch the likelihood, the residuals and the tests follow."""

import math

from matplotlib.figure import Figure

from teachstat.core.assumptions.normality import normality
from teachstat.core.display import Paragraph
from teachstat.core.display.wording import evidence, listing, number, p_text
from teachstat.core.evidence.assessment import Unavailable, try_to_run
from teachstat.core.evidence.equal_variances import variance_test
from teachstat.core.inference.anova.analysis import anova
from teachstat.core.inference.oneway import overall_f
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.transforms.boxcox import CONVENTIONAL_POWERS, BoxCoxFit
from teachstat.core.transforms.boxcox import boxcox as fit_boxcox
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import residual_notes
from teachstat.plots.boxcox_likelihood import LikelihoodPanel
from teachstat.plots.qq import QQPanel
from teachstat.plots.spread import SpreadPanel
from teachstat.report.outcomes import reason

_JUMPS = {
    "reciprocal": ("1/y", -1.0),
    "reciprocal_root": ("1/√y", -0.5),
    "log": ("log y", 0.0),
    "cube_root": ("∛y", 1 / 3),
    "sqrt": ("√y", 0.5),
    "none": ("y", 1.0),
    "square": ("y²", 2.0),
}


def boxcox(
    model: Sample | None = None, shift: float | None = None, *, density: float = 1
) -> Explorer:
    """Explore the Box-Cox powers of a model's response.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the hermit crab counts, with ``shift=1``.
    shift : float, optional
        Added to the response first. It can be changed in the explorer.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Examples
    --------
    >>> import teachstat as ts
    >>> explorer = ts.explore.boxcox()
    >>> explorer.controls["lmbda"].value = 0
    >>> round(explorer.values["brown_forsythe_pvalue"], 4)
    0.1851
    """
    if model is None:
        model, shift = Model(datasets.crabs(), "count", by="site"), 1 if shift is None else shift
    return BoxCoxExplorer(as_model(model), shift or 0, density)


class BoxCoxExplorer(Explorer):
    title = "Box-Cox transformation"
    hint = (
        "Drag the orange dot from λ = 1, the data as they are, towards the peak. What happens to "
        "the spreads? A triangle marks a residual that is too large to fit in the plot."
    )
    redraws = ("ignore_groups", "shift")

    def __init__(self, model: Model, shift: float, density: float) -> None:
        self.model = model
        is_grouped = bool(model.by or model.blocks or model.units)
        ignore = controls.switch("Ignore the groups" if is_grouped else "Ignore the covariates")
        controls.show(ignore, is_grouped or bool(model.covariates))
        super().__init__(
            {"lmbda": controls.slider("λ", 1.0, -2.0, 2.0, 0.01, wide=True)},
            {
                "best": controls.button("Best λ", "Jump to the maximum likelihood λ"),
                **{
                    name: controls.button(text, f"λ = {power:.2g}: {CONVENTIONAL_POWERS[power]}")
                    for name, (text, power) in _JUMPS.items()
                },
                "shift": controls.entry("shift", shift),
                "ignore_groups": ignore,
            },
            density=density,
        )

    def _follow(self, *fits: BoxCoxFit) -> tuple[float, float]:
        """Stretch the slider over the conventional powers and well past each fit's interval."""
        ends = [
            fit.lmbda + 2 * (end - fit.lmbda) if math.isfinite(end) else 2 * fit.lmbda
            for fit in fits
            for end in fit.interval
        ]
        low, high = min(-2, *ends), max(2, *ends)
        step = 10.0 ** math.floor(math.log10((high - low) / 200))
        low, high = math.floor(low / step / 10) * step * 10, math.ceil(high / step / 10) * step * 10
        self.controls["lmbda"].step = step
        controls.set_range(self.controls["lmbda"], low, high)
        return low, high

    def draw(self, figure: Figure) -> Step:
        model = self.model
        for name, (_, power) in _JUMPS.items():
            self.jump(name, lmbda=power)
        fit = fit_boxcox(model, self["shift"])
        pooled = fit_boxcox(model.y, self["shift"]) if self["ignore_groups"] else None
        limits = self._follow(*filter(None, (fit, pooled)))

        left, middle, right = figure.subplots(1, 3, width_ratios=(1.15, 1, 0.9))
        likelihood = LikelihoodPanel(left, fit, limits, pooled)
        spread = SpreadPanel(middle, model)
        qq = QQPanel(right, model.n, ylabel="")
        left.set_title("Likelihood and 95% interval")
        middle.set_title("Equal spreads?" if model.design.terms else "Residuals")
        right.set_title("Normal residuals?")
        if model.units:
            middle.set_ylabel("residual within a unit, in SDs")
        self.moving(*likelihood.artists, *spread.artists, *qq.artists)
        self.record("lmbda")
        self.jump("best", lmbda=fit.lmbda)
        self.drag(likelihood.marker, x="lmbda")
        self.describe(model)
        self.hover(spread.dots.points, spread.rows, "Residual")
        self.hover(qq.dots.points, lambda: qq.rows, "Point of the QQ plot")

        def step() -> Readout:
            lmbda = self["lmbda"]
            after, loglik = fit.model_at(lmbda), fit.loglik(lmbda)
            after.require_variation()
            likelihood.show(lmbda, loglik)
            spread.show(after)
            qq.show(after.residuals)
            return _readout(lmbda, loglik, after, fit, pooled)

        return step


def _overall_test(model: Model) -> tuple[float, float]:
    """F and its p-value for all the treatments. Without units, there is a quicker way."""
    if model.units:
        test = anova(model)
        return test.statistic, test.pvalue
    f, pvalue = overall_f(model.centered, model.design)
    return float(f), float(pvalue)


def _readout(
    lmbda: float, loglik: float, after: Model, fit: BoxCoxFit, pooled: BoxCoxFit | None
) -> Readout:
    low, high = fit.interval
    values = {"lmbda": lmbda, "loglik": loglik, "best": fit.lmbda, "interval": fit.interval}
    tiles, findings, notes = {"log-likelihood": f"{loglik:.2f}"}, [], list(fit.original.notes)
    notes += residual_notes(after)
    if after.units:
        notes.append("The likelihood and the F test allow for the variance between units.")
    for key, caption, test in (
        ("shapiro", "Shapiro-Wilk", try_to_run(normality, after)),
        ("brown_forsythe", "Brown-Forsythe", variance_test(after)),
    ):
        if isinstance(test, Unavailable):
            tiles[caption] = "not run"
            notes.append(reason(test))
        else:
            values[key], values[f"{key}_pvalue"] = test.statistic, test.pvalue
            tiles[caption] = f"{test.symbol} = {number(test.statistic, 3)}\n{p_text(test.pvalue)}"
            findings.append(evidence(test.pvalue, test.claim))
    if terms := after.design.treatments:
        f, pvalue = _overall_test(after)
        values["F"], values["F_pvalue"] = f, pvalue
        caption = "ANOVA" if len(terms) == 1 else "ANOVA, all terms"
        caption += " but the blocks" * bool(after.blocks and len(terms) > 1)
        tiles[caption] = f"F = {number(f, 3)}\n{p_text(pvalue)}"

    name = f" ({CONVENTIONAL_POWERS[lmbda]})" if lmbda in CONVENTIONAL_POWERS else ""
    sentence = (
        f"λ = {number(lmbda, 3)}{name} is {'inside' if low <= lmbda <= high else 'outside'} the "
        f"95% interval, {number(low, 3)} to {number(high, 3)}; "
        f"the best λ is {number(fit.lmbda, 3)}."
    )
    if findings:
        sentence += f" There is {listing(findings)}."
        notes.append("Choosing λ to suit the data makes the tests of the conditions too lenient.")
    if pooled is not None:
        values["best_ignoring_groups"] = pooled.lmbda
        sentence += f" Taken as one sample, the data would give λ = {number(pooled.lmbda, 3)}."
    return Readout(sentence, values, tiles, [Paragraph(" ".join(notes))])
