"""Questions on choosing and applying a transformation."""

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.problems import Interval, Number
from teachstat.assign.questions.registry import kind, prefer, require
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Math, tex
from teachstat.core.transforms.angular import FreemanTukeyAngular
from teachstat.core.transforms.boxcox import BoxCoxFit, boxcox
from teachstat.core.transforms.normalizing import normalize


def _without_groups(method: str) -> str:
    """The feedback to a student who fitted a transformation to the pooled response."""
    return (
        f"You ran {method} without the groups, so it tried to make the whole response normal. Its "
        "likelihood should be that of the model's residuals."
    )


def _box_cox(
    rng: Generator, study: Study | None, shift: float
) -> tuple[Study, BoxCoxFit, str, str]:
    """A study, its Box-Cox fit, a sentence on any shift, and the code that makes the fit."""
    if study is None:
        size = (pick(rng, 3, 4), pick(rng, 10, 12))
        study = scenarios.box_cox_study(rng, pick(rng, -1, -0.5, 0, 0, 0.5), size)
    fit = boxcox(study.model, shift)
    require(np.isfinite(fit.interval).all(), "the confidence interval was unbounded")
    prefer(all(abs(end - 1) > 0.05 for end in fit.interval), "a confidence limit was too near 1")
    shift_text = f" Add {shift:g} to the response first." if shift else ""
    argument = f", shift={shift!r}" if shift else ""
    return study, fit, shift_text, f"{study.code}\nts.boxcox(model{argument})"


@kind("box-cox", topic="transformations")
def box_cox(rng: Generator, study: Study | None = None, shift: float = 0) -> Number:
    """The maximum likelihood estimate of the Box-Cox power λ."""
    study, fit, shift_text, code = _box_cox(rng, study, shift)
    rounded = "That is the convenient power nearby. Give the estimate itself."
    mistakes = {}
    if study.by:
        mistakes[_without_groups("Box-Cox")] = boxcox(study.model.y, shift).lmbda
    if fit.rounded is not None:
        mistakes[rounded] = fit.rounded
    return Number(
        text=(
            f"{study.story}\n\nWhat is the maximum likelihood estimate of the Box-Cox power λ for "
            f"this model?{shift_text}"
        ),
        data=study.data,
        answer=fit.lmbda,
        mistakes=mistakes,
        credit={rounded: 0.5},
        hints=[
            "The best λ makes the errors as close as possible to normal, with equal variances.",
            "For each λ, the likelihood comes from the residuals about the groups' means.",
            "Make a ts.Model of the data, with its groups, and pass it to ts.boxcox.",
        ],
        solution=fit.explain,
        code=f"{code}.lmbda",
    )


@kind("box-cox-interval", topic="transformations")
def box_cox_interval(rng: Generator, study: Study | None = None, shift: float = 0) -> Interval:
    """The 95% confidence interval for the Box-Cox power λ."""
    study, fit, shift_text, code = _box_cox(rng, study, shift)
    mistakes = {}
    if study.by:
        mistakes[_without_groups("Box-Cox")] = boxcox(study.model.y, shift).interval
    return Interval(
        text=(
            f"{study.story}\n\nWhat is the 95% confidence interval for the Box-Cox power λ of this "
            f"model? Use the profile likelihood.{shift_text}"
        ),
        data=study.data,
        answer=fit.interval,
        mistakes=mistakes,
        hints=[
            "The interval contains every λ whose log-likelihood is close enough to the maximum.",
            "Close enough means within 1.92, which is half the 95th percentile of χ² with 1 degree "
            "of freedom.",
            "Make a ts.Model of the data, with its groups, and pass it to ts.boxcox.",
        ],
        solution=fit.explain,
        code=f"{code}.interval",
    )


@kind("yeo-johnson", topic="transformations")
def yeo_johnson(rng: Generator, study: Study | None = None) -> Number:
    """The Yeo-Johnson power λ, for a response with positive and negative values."""
    if study is None:
        scenario = scenarios.Scenario(
            "A survey recorded the year's change in sales, in per cent, at {n} shops in each of "
            "{t} regions.",
            y="change",
            by="region",
            labels=("east", "north", "south", "west"),
            typical_value=0,
        )
        z = 1.2 * scenarios.group_offsets(rng, pick(rng, 3, 4))
        z = z + rng.normal(0.4, 0.8, (len(z), 12))
        study = scenarios.make_study(scenario, 6 * np.expm1(rng.uniform(0.4, 0.7) * z))
        require(study.model.y.min() < -0.5)
    fit = normalize(study.model, "yeo-johnson")
    mistakes = {}
    if study.by:
        pooled = normalize(study.model.y, "yeo-johnson").params["lmbda"]
        mistakes[_without_groups("the fit")] = pooled
    return Number(
        text=(
            f"{study.story}\n\nThe Yeo-Johnson transformation accepts both positive and negative "
            "values. What is the maximum likelihood estimate of its λ for this model?"
        ),
        data=study.data,
        answer=fit.params["lmbda"],
        mistakes=mistakes,
        hints=[
            "As for Box-Cox, the likelihood is that of the residuals about the groups' means.",
            "Call ts.normalize(model, 'yeo-johnson'), and look at the result's params.",
        ],
        solution=fit.explain,
        code=f'{study.code}\nts.normalize(model, "yeo-johnson").params["lmbda"]',
    )


@kind("freeman-tukey", topic="transformations")
def freeman_tukey(rng: Generator) -> Number:
    """The Freeman-Tukey arcsine (angular) transformation of a binomial count."""
    n = int(rng.integers(8, 41))
    x = int(rng.integers(1, n // 3 + 1))
    story = pick(
        rng,
        f"Of {n} seeds in a dish, {x} failed to germinate.",
        f"Of {n} eggs in a clutch, {x} did not hatch.",
        f"Of {n} welds on a frame, {x} failed inspection.",
    )
    angle = float(FreemanTukeyAngular(n)(x))
    halved = "You halved the sum, which gives a variance near 1/(4n + 2)."
    return Number(
        text=(
            f"{story} Before an ANOVA, such counts can be given the Freeman-Tukey arcsine "
            "(angular) transformation, whose variance is near 1/(n + ½).\n\nWhat is the "
            "transformed value of this count, in radians?"
        ),
        answer=angle,
        tolerance=0.001,
        mistakes={
            "That is the plain arcsin √(x/n). Freeman and Tukey add two angles.": (
                np.arcsin(np.sqrt(x / n))
            ),
            "You doubled the plain angle. Use x/(n + 1) and (x + 1)/(n + 1).": (
                2 * np.arcsin(np.sqrt(x / n))
            ),
            halved: angle / 2,
        },
        credit={halved: 0.5},
        hints=[
            "For a count of x out of n, add two angles: one from x, and one from x + 1.",
            "Each angle is the arcsine of the square root of a fraction with denominator n + 1.",
        ],
        solution=[
            Math(r"\arcsin \sqrt{\frac{x}{n + 1}} + \arcsin \sqrt{\frac{x + 1}{n + 1}}"),
            f"With x = {x} and n = {n}:",
            Math(
                rf"\arcsin \sqrt{{\frac{{{x}}}{{{n + 1}}}}} + "
                rf"\arcsin \sqrt{{\frac{{{x + 1}}}{{{n + 1}}}}} = {tex(angle)}"
            ),
        ],
        code=f"ts.transforms.FreemanTukeyAngular({n})({x})",
    )
