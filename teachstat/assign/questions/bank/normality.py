"""Questions on the normality of the errors, and on outliers."""

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.drawings import QQ_LIMIT, Plot
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, prefer, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.arrays import Floats
from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.assumptions.normality import normality
from teachstat.core.assumptions.outliers import externally_studentized, outliers
from teachstat.core.assumptions.quantiles import standardized

_QQ_SIZE = (3, 40)
_SHAPE_RULE = (
    "Real data may not show one clear shape, so use this rule. Call the errors normal unless the "
    "Shapiro-Wilk test rejects at α = 0.05. If it rejects, call them skewed if the skewness of the "
    "residuals is beyond ±0.5. Otherwise they are heavy-tailed if the kurtosis is above 3 (an "
    "excess kurtosis above 0), and light-tailed if not."
)
# What the points of a QQ plot do, for each shape of the errors.
_QQ_PATTERNS = {
    "normal": "stay close to the line from end to end",
    "right-skewed": "bend upwards, lying above the line at both ends",
    "left-skewed": "bend downwards, lying below the line at both ends",
    "heavy-tailed": "fall below the line on the left and rise above it on the right",
    "light-tailed": "flatten at both ends: above the line on the left and below it on the right",
}


@kind("shapiro-wilk", topic="normality")
def shapiro_wilk_w(rng: Generator, study: Study | None = None) -> Number:
    """The Shapiro-Wilk statistic W of the residuals."""
    if study is None:
        shape = pick(rng, "normal", "right-skewed", "heavy-tailed")
        errors = scenarios.errors_with_shape(rng, shape, (pick(rng, 3, 4), pick(rng, 8, 9, 10)))
        study = scenarios.measurement_study(rng, errors, effect=2.5)
    test = normality(study.model)
    require_clear(test.pvalue)
    mistakes = {"That is the p-value. The question asks for the statistic W.": test.pvalue}
    if study.by:
        mistakes[
            "You tested the response instead of the residuals. Groups with different means make "
            "the response look far from normal even when the errors are normal."
        ] = normality(study.model.y).statistic
    return Number(
        text=(
            f"{study.story}\n\nTest whether the model's errors are normal. What is the "
            "Shapiro-Wilk statistic W?"
        ),
        data=study.data,
        answer=test.statistic,
        tolerance=0.001,
        mistakes=mistakes,
        hints=[
            "The normality assumption is about the errors, not about the response itself.",
            "The residuals estimate the errors: a residual is a value minus its group's mean.",
            "Make a ts.Model of the data, and pass it to ts.normality.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.normality(model).statistic",
    )


def study_with_clear_shape(rng: Generator, shape: str) -> Study:
    """A study whose residuals have this shape and could not be mistaken for another shape."""
    study = scenarios.measurement_study(rng, scenarios.errors_with_shape(rng, shape, _QQ_SIZE))
    z = np.sort(standardized(study.model.residuals))
    skewness, kurtosis = skewness_and_kurtosis(z)
    pvalue = normality(study.model).pvalue
    is_clear = {
        "normal": pvalue > 0.4 and abs(skewness) < 0.25 and abs(kurtosis - 3) < 0.5,
        "right-skewed": pvalue < 0.001 and skewness > 1 and z.min() > -1.6,
        "left-skewed": pvalue < 0.001 and skewness < -1 and z.max() < 1.6,
        "heavy-tailed": pvalue < 0.001 and abs(skewness) < 0.5 and min(-z[1], z[-2]) > 2.7,
        "light-tailed": pvalue < 0.005 and abs(skewness) < 0.2 and np.abs(z).max() < 1.8,
    }
    require(is_clear[shape] and np.abs(z).max() < QQ_LIMIT - 0.2)
    return study


def qq_picture(residuals: Floats) -> Plot:
    """The normal QQ plot of these residuals."""
    alt = f"Normal QQ plot of {len(residuals)} residuals, drawn from the data of this question."
    largest = np.abs(standardized(residuals)).max()
    if largest > QQ_LIMIT - 0.2:
        return Plot("qq", alt, residuals=residuals, limit=float(np.ceil(largest + 0.2)))
    return Plot("qq", alt, residuals=residuals)


def _shape_by_rule(study: Study) -> str:
    """The shape of real residuals, by the rule that `_SHAPE_RULE` states."""
    skewness, kurtosis = skewness_and_kurtosis(study.model.residuals)
    if normality(study.model).pvalue >= 0.05:
        return "normal"
    if abs(skewness) > 0.5:
        return "right-skewed" if skewness > 0 else "left-skewed"
    return "heavy-tailed" if kurtosis > 3 else "light-tailed"


@kind("qq-plot", topic="normality", plot=True)
def qq_plot(rng: Generator, study: Study | None = None) -> Choice:
    """What shape a QQ plot shows."""
    if study is None:
        shape = pick(rng, *_QQ_PATTERNS)
        study = retry(lambda: study_with_clear_shape(rng, shape))
        story = study.story
        reason = f"The points {_QQ_PATTERNS[shape]}. This is the pattern of {shape} errors."
    else:
        shape, test = _shape_by_rule(study), normality(study.model)
        require_clear(test.pvalue)
        story = f"{study.story}\n\n{_SHAPE_RULE}"
        reason = (
            f"The Shapiro-Wilk test gives {test.headline}. By the rule, the errors are {shape}."
        )
    skewness, kurtosis = skewness_and_kurtosis(study.model.residuals)
    return Choice(
        text=(
            f"{story}\n\nThis is the normal QQ plot of the residuals. Which description of "
            "the errors fits it best?"
        ),
        data=study.data,
        picture=qq_picture(study.model.residuals),
        options=list(_QQ_PATTERNS),
        answer=shape,
        mistakes={
            f"With {other} errors the points would {pattern}.": other
            for other, pattern in _QQ_PATTERNS.items()
            if other != shape
        },
        hints=[
            "Look at each end of the plot. Are the points there above the line, or below it?",
            "Where the points are further from 0 than the line is, that tail is longer than the "
            "tail of a normal distribution.",
            "One long tail and one short tail is skewness. Right-skewed means a long right tail.",
        ],
        solution=[
            reason,
            f"The residuals have skewness {skewness:.2f} and kurtosis {kurtosis:.2f}. A normal "
            "distribution has skewness 0 and kurtosis 3.",
        ],
    )


@kind("outlier", topic="normality")
def outlier(rng: Generator, study: Study | None = None) -> Number:
    """The largest externally studentized residual."""
    if study is None:
        errors = rng.normal(size=(3, pick(rng, 7, 8, 9)))
        errors.flat[rng.integers(errors.size)] = pick(rng, -1, 1) * rng.uniform(3, 6.5)
        study = scenarios.measurement_study(rng, errors)
    model, flagged = study.model, outliers(study.model)
    t = np.abs(externally_studentized(model))
    row = np.nanargmax(t)
    prefer(abs(t[row] / flagged.critical - 1) > 0.1, "the largest residual was borderline")
    internal = (
        "That is the internally studentized residual, whose MSE the outlier itself inflates. "
        "Estimate the variance without the row."
    )
    negative = "The question asks for the absolute value."
    return Number(
        text=(
            f"{study.story}\n\nLook for an outlier. What is the largest externally studentized "
            "residual, in absolute value?"
        ),
        data=study.data,
        answer=t[row],
        mistakes={
            internal: abs(model.studentized[row]),
            "You divided by √MSE alone, which leaves out the leverage and keeps the row in the "
            "MSE.": abs(model.residuals[row]) / np.sqrt(model.mse),
            negative: -t[row],
        },
        credit={internal: 0.5, negative: 0.75},
        hints=[
            "A studentized residual is a residual divided by its standard error, "
            r"$`\sqrt{\mathrm{MSE}\,(1 - h)}`$, where h is the leverage.",
            "For an externally studentized residual, the MSE is calculated without that row.",
            "model.studentized holds the internally studentized residuals r. With the residual df, "
            r"$`t = r \sqrt{(\mathrm{df} - 1)/(\mathrm{df} - r^2)}`$.",
        ],
        solution=flagged.explain,
        code=(
            f"{study.code}\nr = np.nanmax(np.abs(model.studentized))\n"
            "df = model.design.df_residual\nr * np.sqrt((df - 1) / (df - r**2))"
        ),
    )
