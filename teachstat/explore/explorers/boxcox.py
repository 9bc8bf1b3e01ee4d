"""The Box-Cox explorer: the data pass through the curve y^λ, which bends as λ changes."""

import math
from collections.abc import Mapping

from matplotlib.figure import Figure

from teachstat.core.assumptions.normality import normality
from teachstat.core.display import Paragraph
from teachstat.core.display.wording import number
from teachstat.core.evidence.assessment import Unavailable, try_to_run
from teachstat.core.evidence.equal_variances import variance_test
from teachstat.core.inference.anova.analysis import anova
from teachstat.core.inference.oneway import overall_f
from teachstat.core.model import Model, Sample, as_model
from teachstat.core.results import HypothesisTest
from teachstat.core.transforms.boxcox import CONVENTIONAL_POWERS, BoxCoxFit
from teachstat.core.transforms.boxcox import boxcox as fit_boxcox
from teachstat.data import datasets
from teachstat.explore import controls
from teachstat.explore.base import Explorer, Readout, Step
from teachstat.explore.explorers.notes import residual_notes
from teachstat.explore.explorers.tiles import statistic_tile
from teachstat.plots.boxcox_likelihood import LikelihoodPanel
from teachstat.plots.numbers import readable
from teachstat.plots.qq import QQPanel
from teachstat.plots.transformation_curve import PowerCurvePanel
from teachstat.plots.verdict import Verdict
from teachstat.report.outcomes import reason

_ALPHA = 0.05
_TEST_NAMES = {
    "brown_forsythe": "variances: Brown-Forsythe",
    "shapiro": "normality: Shapiro-Wilk",
}
_NOTES = (
    "The log-likelihood measures how well normal errors with equal variances fit the data after "
    "the transformation. Higher is better.",
    "Brown-Forsythe tests equal variances, and Shapiro-Wilk tests normality, both at α = 0.05. "
    "Because λ is chosen to suit the data, these tests reject less often than they should.",
    "A triangle marks a point that lies outside its plot.",
)
_POWER_BUTTONS = {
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
    """Explore the Box-Cox transformations of a model's response.

    Use it to see how a power of the response changes the variances and the normality of the
    residuals, and why the log-likelihood prefers one power. The raw values go up to the curve y^λ,
    and come out at the side. The log-likelihood and a QQ plot of the residuals are beside them.

    Parameters
    ----------
    model : Model or numbers, optional
        By default the hermit crab counts, with ``shift=1``.
    shift : float, optional
        Added to the response first. It can be changed in the explorer.
    density : float
        2 gives a sharper picture for a projector, and takes longer to draw.

    Returns
    -------
    Explorer
        Its main control is ``lmbda``. Its `values` include ``loglik``, ``best``, ``interval`` and
        the statistics and p-values of the tests.

    See Also
    --------
    teachstat.boxcox : Estimate λ without a picture.
    root_race : How the best λ is found.

    Notes
    -----
    The transformed values are rescaled to fill their panel, which changes no test. A model with
    covariates and no groups is drawn as three sets of rows, by fitted value. The verdicts use
    α = 0.05, and test the residuals of the whole model.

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
        "Drag λ from 1 towards the peak of the log-likelihood. Does the curve make the boxes "
        "equally tall?"
    )
    hint_actions = (("set", "lmbda"),)
    size = (9.6, 4.1)
    page_bytes = 850_000
    redraws = ("ignore_groups", "shift")

    def __init__(self, model: Model, shift: float, density: float) -> None:
        self.model = model
        is_grouped = bool(model.by or model.blocks or model.units)
        ignore = controls.switch("Ignore the groups" if is_grouped else "Ignore the covariates")
        controls.show(ignore, is_grouped or bool(model.covariates))
        powers = {
            name: controls.button(text, f"λ = {power:.2g}: {CONVENTIONAL_POWERS[power]}")
            for name, (text, power) in _POWER_BUTTONS.items()
        }
        main = {
            "lmbda": controls.slider("λ", 1.0, -2.0, 2.0, 0.01),
            "best": controls.button("Best λ", "Go to the maximum likelihood estimate of λ"),
            **{name: powers.pop(name) for name in ("reciprocal", "log", "sqrt", "none")},
        }
        more = {**powers, "shift": controls.entry("shift", shift), "ignore_groups": ignore}
        super().__init__(main, more, density=density)

    def _set_slider_range(self, *fits: BoxCoxFit) -> tuple[float, float]:
        """Make the slider cover the conventional powers, and twice each confidence interval."""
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
        for name, (_, power) in _POWER_BUTTONS.items():
            self.jump(name, lmbda=power)
        fit = fit_boxcox(model, self["shift"])
        one_sample = fit_boxcox(model.y, self["shift"]) if self["ignore_groups"] else None
        limits = self._set_slider_range(*filter(None, (fit, one_sample)))

        grid = figure.add_gridspec(2, 2, width_ratios=(2.15, 1))
        left, upper, lower = (figure.add_subplot(at) for at in (grid[:, 0], grid[0, 1], grid[1, 1]))
        curve = PowerCurvePanel(left, model, self["shift"])
        likelihood = LikelihoodPanel(upper, fit, limits, one_sample)
        qq = QQPanel(lower, model.n, ylabel="residual (SDs)")
        variances, interval, normal = curve.verdict, Verdict(upper), Verdict(lower)
        lower.set(xlabel="normal quantile (QQ plot)", yticks=[-3, 0, 3])

        self.moving(*curve.artists, *likelihood.artists, *qq.artists)
        self.moving(variances, interval, normal)
        self.record("lmbda")
        self.jump("best", lmbda=fit.lmbda)
        self.drag(likelihood.marker, x="lmbda")
        self.describe(model)
        self.hover(curve.raw_points, curve.rows, "Raw value")
        self.hover(curve.points, curve.rows, "Transformed value")
        self.hover(qq.dots.points, lambda: qq.rows, "Point of the QQ plot")

        def step() -> Readout:
            lmbda = self["lmbda"]
            after, loglik = fit.model_at(lmbda), fit.loglik(lmbda)
            after.require_variation()
            tests = {
                "brown_forsythe": variance_test(after),
                "shapiro": try_to_run(normality, after),
            }
            curve.show(lmbda)
            likelihood.show(lmbda, loglik)
            qq.show(after.residuals)
            is_inside = bool(fit.interval[0] <= lmbda <= fit.interval[1])
            interval.show(f"λ is {'inside' if is_inside else 'outside'} the 95% CI", not is_inside)
            if model.design.terms:
                _show_verdict(variances, "Equal variances", tests["brown_forsythe"])
            _show_verdict(normal, "Normality", tests["shapiro"])
            return _readout(lmbda, loglik, after, tests, fit, one_sample)

        return step


def _show_verdict(verdict: Verdict, assumption: str, test: HypothesisTest | Unavailable) -> None:
    if isinstance(test, Unavailable):
        verdict.show(f"{assumption}: not tested")
    elif test.pvalue < _ALPHA:
        verdict.show(f"{assumption}: rejected", is_problem=True)
    else:
        verdict.show(f"{assumption}: not rejected")


def _overall_test(model: Model) -> tuple[float, float]:
    """F and its p-value for all the treatments. A model without units has a faster formula."""
    if model.units:
        test = anova(model)
        return test.statistic, test.pvalue
    f, pvalue = overall_f(model.centered, model.design)
    return float(f), float(pvalue)


def _anova_caption(model: Model) -> str:
    if len(model.design.treatments) == 1:
        return "ANOVA"
    return "ANOVA, all terms except blocks" if model.blocks else "ANOVA, all terms"


def _describe_power(lmbda: float) -> str:
    """What this power does to the data."""
    name = f" ({CONVENTIONAL_POWERS[lmbda]})" if lmbda in CONVENTIONAL_POWERS else ""
    if lmbda == 1:
        effect = "is linear, so the data keep their shape"
    elif lmbda < 1:
        effect = "spreads out the small values and squeezes the large ones"
    else:
        effect = "squeezes the small values and spreads out the large ones"
    return f"At λ = {readable(lmbda, 3)}{name}, the transformation {effect}."


def _readout(
    lmbda: float,
    loglik: float,
    after: Model,
    tests: Mapping[str, HypothesisTest | Unavailable],
    fit: BoxCoxFit,
    one_sample: BoxCoxFit | None,
) -> Readout:
    values = {"lmbda": lmbda, "loglik": loglik, "best": fit.lmbda, "interval": fit.interval}
    tiles = {"log-likelihood": f"{loglik:.2f}"}
    notes = [*fit.original.notes, *residual_notes(after), *_NOTES]
    if after.units:
        notes.append("The likelihood and the F test allow for the variance between units.")
    for key, test in tests.items():
        if isinstance(test, Unavailable):
            tiles[_TEST_NAMES[key]] = "not run"
            notes.append(reason(test))
        else:
            values[key], values[f"{key}_pvalue"] = test.statistic, test.pvalue
            statistic = number(test.statistic, 3)
            tiles[_TEST_NAMES[key]] = statistic_tile(test.symbol, statistic, test.pvalue)
    if after.design.treatments:
        f, pvalue = _overall_test(after)
        values["F"], values["F_pvalue"] = f, pvalue
        tiles[_anova_caption(after)] = statistic_tile("F", number(f, 3), pvalue)

    low, high = (readable(end, 3) for end in fit.interval)
    sentences = [
        _describe_power(lmbda),
        f"The log-likelihood scores normality and equal variances together. It peaks at λ = "
        f"{readable(fit.lmbda, 3)} (95% CI {low} to {high}).",
    ]
    if one_sample is not None:
        values["best_ignoring_groups"] = one_sample.lmbda
        sentences.append(f"As one sample, the data give λ = {readable(one_sample.lmbda, 3)}.")
    return Readout(
        " ".join(sentences), values, tiles, folded={"Notes": [Paragraph(" ".join(notes))]}
    )
