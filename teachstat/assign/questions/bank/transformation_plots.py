"""Questions on choosing a transformation from a plot."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.normality import qq_picture, study_with_clear_shape
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox

_POWERS = {"reciprocal": -1, "log": 0, "square root": 0.5, "none": 1}


def _likelihood_picture(fit: BoxCoxFit, depth: float) -> Plot:
    """The log-likelihood of λ from −2 to 2, where it is within `depth` of its maximum."""
    grid = np.linspace(-2, 2, 161)
    loglik, maximum = fit.loglik(grid), fit.loglik(fit.lmbda)
    shown = loglik > maximum - depth
    return Plot(
        "curve",
        "The log-likelihood of λ, with a line at the cut-off.",
        span=grid[shown][[0, -1]],
        y=loglik[shown],
        names=("λ", "log-likelihood"),
        level=(maximum - 1.92, "95% cut-off"),
    )


def _best_of_four_powers(study: Study, shift: float) -> Choice:
    """The question for real data, whose confidence interval may hold several powers or none."""
    fit = boxcox(study.model, shift)
    logliks = {name: float(fit.loglik(power)) for name, power in _POWERS.items()}
    answer = max(logliks, key=logliks.__getitem__)
    shifted = f", after adding {shift:g} to the response" if shift else ""
    argument = f", shift={shift!r}" if shift else ""
    return multiple_choice(
        {
            name: Option(
                f"λ = {power:g}", f"The curve is higher at another option than at {power:g}."
            )
            for name, power in _POWERS.items()
        },
        answer,
        text=(
            f"{study.story}\n\nThis is the Box-Cox log-likelihood of the power λ{shifted}. Which "
            "of these transformations has the highest likelihood?"
        ),
        data=study.data,
        picture=_likelihood_picture(fit, depth=np.inf),
        hints=[
            "Find each option's λ on the horizontal axis, and compare the heights of the curve.",
            "If two are close, ts.boxcox(model).loglik(λ) gives the exact height.",
        ],
        solution=fit.explain,
        code=(
            f"{study.code}\nfit = ts.boxcox(model{argument})\npowers = {_POWERS}\n"
            "max(powers, key=lambda name: fit.loglik(powers[name]))"
        ),
    )


@kind("box-cox-plot", topic="transformations", plot=True)
def box_cox_plot(rng: Generator, study: Study | None = None, shift: float = 0) -> Choice:
    """Which convenient power a Box-Cox likelihood supports."""
    if study is not None:
        return _best_of_four_powers(study, shift)
    answer = pick(rng, *_POWERS)

    def simulate() -> tuple[Study, BoxCoxFit]:
        study = scenarios.box_cox_study(rng, _POWERS[answer], (4, 25))
        fit = boxcox(study.model)
        for name, power in _POWERS.items():
            drop = fit.loglik(fit.lmbda) - fit.loglik(power)
            require(drop < 1 if name == answer else drop > 2.8)
        return study, fit

    study, fit = retry(simulate)
    low, high = fit.interval
    return multiple_choice(
        {
            name: Option(
                "no transformation" if power == 1 else "",
                f"That is λ = {power:g}, where the curve is below the dashed line. The data need a "
                f"{'lower' if power > high else 'higher'} power.",
            )
            for name, power in _POWERS.items()
        },
        answer,
        text=(
            f"{study.story}\n\nThis is the Box-Cox log-likelihood of the power λ. Which "
            "transformation would you use?"
        ),
        data=study.data,
        picture=_likelihood_picture(fit, depth=12),
        hints=[
            "The 95% CI contains every λ at which the curve is above the dashed line.",
            "λ = 1 leaves the data as they are, ½ is the square root, 0 the log and −1 the "
            "reciprocal.",
        ],
        solution=(
            f"The curve peaks at λ = {fit.lmbda:.2f}, and the 95% confidence interval is from "
            f"{low:.2f} to {high:.2f}. Of the four options, only λ = {_POWERS[answer]:g} is in "
            "that interval. A convenient power is easier to interpret than the exact estimate, and "
            "fits about as well."
        ),
    )


_LADDER_OPTIONS = {
    "stay": Option(
        "leave the response untransformed",
        "No transformation is needed when the points stay near the line from end to end.",
    ),
    "lower": Option(
        "try a power below 1, such as the square root",
        "A lower power shortens a long right tail, which shows as points that bend upwards.",
    ),
    "higher": Option(
        "try a power above 1, such as the square",
        "A higher power shortens a long left tail, which shows as points that bend downwards.",
    ),
    "other": Option(
        "try another family of transformations, or a rank test",
        "No power helps when both tails are long. The points then fall below the line on the left "
        "and rise above it on the right.",
    ),
}
_ERROR_SHAPES = {
    "stay": "normal",
    "lower": "right-skewed",
    "higher": "left-skewed",
    "other": "heavy-tailed",
}


@kind("ladder-plot", topic="transformations", plot=True)
def ladder_plot(rng: Generator) -> Choice:
    """Which way to move on the ladder of powers, from a QQ plot."""
    answer = pick(rng, *_LADDER_OPTIONS)
    shape = _ERROR_SHAPES[answer]
    study = retry(lambda: study_with_clear_shape(rng, shape))
    skewness, kurtosis = skewness_and_kurtosis(study.model.residuals)
    return multiple_choice(
        _LADDER_OPTIONS,
        answer,
        text=(
            f"{study.story}\n\nThis is the normal QQ plot of the residuals. You want the errors "
            "to be close to normal, and you may raise the response to a power. What is your next "
            "step?"
        ),
        data=study.data,
        picture=qq_picture(study.model.residuals),
        hints=[
            "First identify the shape. Which tails, if any, are longer than normal tails?",
            "A power transformation shortens one tail and lengthens the other.",
        ],
        solution=(
            f"The residuals look {shape}: their skewness is {skewness:.2f} and their kurtosis is "
            f"{kurtosis:.2f}, where a normal distribution has 0 and 3. "
            f"{_LADDER_OPTIONS[answer].feedback}"
        ),
    )


_STABILIZING_OPTIONS = {
    "none": Option(
        "no transformation",
        "No transformation is needed when the variance stays constant as the mean grows.",
    ),
    "square root": Option(
        "",
        "The square root suits a variance proportional to the mean: a straight line through 0.",
    ),
    "log": Option(
        "",
        "The log suits a variance proportional to the square of the mean: a curve that steepens.",
    ),
    "angle": Option(
        "the arcsine (angular) transformation",
        "The arcsine transformation suits a variance that rises and then falls, as the variance of "
        "a proportion does.",
    ),
}


@kind("which-scale", topic="transformations", plot=True)
def which_scale(rng: Generator) -> Choice:
    """Which transformation stabilises the variance, from a plot of variance against mean."""
    answer, n = pick(rng, *_STABILIZING_OPTIONS), 100
    mu = np.linspace(3, 47, 9) + rng.uniform(-1, 1, 9)
    variances = {
        "none": np.full(9, 1.0),
        "square root": mu,
        "log": (mu / 4) ** 2,
        "angle": mu * (1 - mu / 50),
    }[answer]

    def simulate_group(mean: float, variance: float) -> tuple[float, float]:
        values = rng.gamma(mean**2 / variance, variance / mean, n)
        require(abs(values.var(ddof=1) / variance - 1) < 0.1)
        return round(values.mean(), 2), round(values.var(ddof=1), 2)

    rows = [retry(partial(simulate_group, *pair)) for pair in zip(mu, variances, strict=True)]
    table = pd.DataFrame(rows, columns=["mean", "variance"])
    return multiple_choice(
        _STABILIZING_OPTIONS,
        answer,
        text=(
            f"Each point is one of 9 groups of {n} values. {scenarios.SIMULATED}\n\nWhich "
            "transformation would make the groups' variances most nearly equal?"
        ),
        data=table,
        picture=Plot(
            "variances",
            "The groups' variances against their means.",
            means=table["mean"],
            variances=table["variance"],
        ),
        hints=[
            "Is the pattern horizontal, a straight line, a curve that steepens, or an arch?",
            "The variance is proportional to μ for Poisson counts, to μ(1 − μ) for proportions, "
            "and to μ² for measurements whose SD is a constant percentage of the mean.",
        ],
        solution=(
            f"As the mean goes from {rows[0][0]:g} through {rows[4][0]:g} to {rows[8][0]:g}, the "
            f"variance goes from {rows[0][1]:g} through {rows[4][1]:g} to {rows[8][1]:g}. "
            f"{_STABILIZING_OPTIONS[answer].feedback}"
        ),
    )
