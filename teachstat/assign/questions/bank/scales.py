"""Questions on choosing a scale from a plot."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.judging import judgement
from teachstat.assign.questions.bank.normality import plainly, qq_picture
from teachstat.assign.questions.bank.scenarios import persist, pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox

_POWERS = {"reciprocal": -1, "log": 0, "square root": 0.5, "none": 1}


@kind("box-cox-plot", topic="transformations", plot=True)
def box_cox_plot(rng: Generator) -> Choice:
    """Which convenient power a Box-Cox likelihood supports."""
    answer = pick(rng, *_POWERS)

    def simulated() -> tuple[Study, BoxCoxFit]:
        study = scenarios.powered(rng, _POWERS[answer], (4, 25))
        fit = boxcox(study.model)
        for name, power in _POWERS.items():
            fall = fit.loglik(fit.lmbda) - fit.loglik(power)
            require(fall < 1 if name == answer else fall > 2.8)
        return study, fit

    study, fit = persist(simulated)
    (low, high), grid = fit.interval, np.linspace(-2, 2, 161)
    loglik, top = fit.loglik(grid), fit.loglik(fit.lmbda)
    shown = loglik > top - 12
    return judgement(
        {
            name: (
                "no transformation" if power == 1 else "",
                f"That is λ = {power:g}, where the curve is below the dashed line: the data call "
                f"for a {'lower' if power > high else 'higher'} power.",
            )
            for name, power in _POWERS.items()
        },
        answer,
        text=(
            f"{study.story}\n\nThis is the Box-Cox log-likelihood of the power λ. Which "
            "transformation would you use?"
        ),
        data=study.data,
        picture=Plot(
            "curve",
            "The log-likelihood of λ, with a line at the cut-off.",
            span=grid[shown][[0, -1]],
            y=loglik[shown],
            names=("λ", "log-likelihood"),
            level=(top - 1.92, "95% cut-off"),
        ),
        hints=[
            "Any λ at which the curve is above the dashed line fits the data well enough.",
            "λ = 1 leaves the data as they are, ½ is the square root, 0 the log and −1 the "
            "reciprocal.",
        ],
        solution=(
            f"The curve peaks at λ = {fit.lmbda:.2f}, and is above the line from {low:.2f} to "
            f"{high:.2f}. Of the four, only λ = {_POWERS[answer]:g} is in that interval. A "
            "convenient power is easier to explain than the peak itself, and fits about as well."
        ),
    )


_MOVES = {
    "stay": (
        "keep this scale",
        "That is right when the points stay near the line from end to end.",
    ),
    "lower": (
        "try a lower power",
        "A lower power pulls in a long right tail, which shows as points that bend upwards.",
    ),
    "higher": (
        "try a higher power",
        "A higher power pulls in a long left tail, which shows as points that bend downwards.",
    ),
    "other": (
        "no power will do: try another family, or ranks",
        "A power fails when both tails are long, so that the points leave the line like an S.",
    ),
}


@kind("ladder-plot", topic="transformations", plot=True)
def ladder_plot(rng: Generator) -> Choice:
    """Which way to move on the ladder of powers, from a QQ plot."""
    shapes = dict(
        zip(_MOVES, ("normal", "right-skewed", "left-skewed", "heavy-tailed"), strict=True)
    )
    answer = pick(rng, *_MOVES)
    study = persist(lambda: plainly(rng, shapes[answer]))
    skewness, kurtosis = skewness_and_kurtosis(study.model.residuals)
    return judgement(
        _MOVES,
        answer,
        text=(
            f"{study.story}\n\nThis is the normal QQ plot of the residuals. You want errors that "
            "are nearer to normal, and may raise the response to a power. What is your next step?"
        ),
        data=study.data,
        picture=qq_picture(study.model.residuals),
        hints=[
            "First name the shape: which tail, if either, is longer than the normal's?",
            "A power shortens one tail by lengthening the other.",
        ],
        solution=(
            f"The residuals look {shapes[answer]}: their skewness is {skewness:.2f} and their "
            f"kurtosis {kurtosis:.2f}, against the normal's 0 and 3. {_MOVES[answer][1]}"
        ),
    )


_SCALES = {
    "none": (
        "no transformation",
        "That suits variances that stay level as the mean grows.",
    ),
    "square root": (
        "",
        "The square root suits a variance in proportion to the mean: a straight line through 0.",
    ),
    "log": (
        "",
        "The log suits a variance in proportion to the square of the mean: a curve that steepens.",
    ),
    "angle": (
        "the arcsine of the square root of a proportion",
        "The angle suits a variance that rises and falls again, as that of a proportion does.",
    ),
}


@kind("which-scale", topic="transformations", plot=True)
def which_scale(rng: Generator) -> Choice:
    """Which transformation steadies the variance, from a plot of variance against mean."""
    answer, n = pick(rng, *_SCALES), 100
    mu = np.linspace(3, 47, 9) + rng.uniform(-1, 1, 9)
    theory = {
        "none": np.full(9, 1.0),
        "square root": mu,
        "log": (mu / 4) ** 2,
        "angle": mu * (1 - mu / 50),
    }[answer]

    def group(mean: float, variance: float) -> tuple[float, float]:
        values = rng.gamma(mean**2 / variance, variance / mean, n)
        require(abs(values.var(ddof=1) / variance - 1) < 0.1)
        return round(values.mean(), 2), round(values.var(ddof=1), 2)

    rows = [persist(partial(group, *pair)) for pair in zip(mu, theory, strict=True)]
    table = pd.DataFrame(rows, columns=["mean", "variance"])
    return judgement(
        _SCALES,
        answer,
        text=(
            f"Each point is one of 9 groups of {n} values. {scenarios.SIMULATED}\n\nWhich "
            "transformation would make the groups' variances most alike?"
        ),
        data=table,
        picture=Plot(
            "variances",
            "The groups' variances against their means.",
            means=table["mean"],
            variances=table["variance"],
        ),
        hints=[
            "Is the pattern level, a straight line, a curve that steepens, or an arch?",
            "Counts have a variance near μ, proportions one in step with μ(1 − μ), and sizes "
            "that vary by a steady percentage one in step with μ².",
        ],
        solution=(
            f"As the mean goes from {rows[0][0]:g} through {rows[4][0]:g} to {rows[8][0]:g}, the "
            f"variance goes from {rows[0][1]:g} through {rows[4][1]:g} to {rows[8][1]:g}. "
            f"{_SCALES[answer][1]}"
        ),
    )
