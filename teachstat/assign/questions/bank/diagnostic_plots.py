"""Questions on what a plot of the data or of the residuals shows to be wrong."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.arrays import Floats
from teachstat.core.assumptions.durbin_watson import durbin_watson

_RESIDUAL_OPTIONS = {
    "nothing": Option(
        "the plot shows no violation of the assumptions",
        "When the assumptions hold, the points form a horizontal band of constant width, with no "
        "point far outside it.",
    ),
    "funnel": Option(
        "the variance grows with the mean",
        "A growing variance makes a funnel: narrow on the left, and wide on the right.",
    ),
    "curve": Option(
        "the relationship is curved, not linear",
        "A curved relationship puts the middle residuals on one side of 0, and the residuals at "
        "both ends on the other side.",
    ),
    "outlier": Option(
        "one observation is far from all the others",
        "An outlier is a single point far outside a band that otherwise has a constant width.",
    ),
}
_NEXT_STEPS = {
    "nothing": "Continue with the analysis, though a plot cannot prove that the assumptions hold.",
    "funnel": "Try a transformation such as the log, which shrinks large values most.",
    "curve": "Correct the model for the mean first: add a squared term, or transform a variable.",
    "outlier": "Check that observation, and report the analysis with and without it.",
}


class _Pattern(NamedTuple):
    """How strongly some residuals show a funnel, a curve and an outlier."""

    sd_ratio: float
    curvature: float  # the absolute correlation with a parabola
    outlier_ratio: float  # the largest absolute residual over the second largest


def _sd_ratio(residuals: Floats) -> float:
    """The SD of the last third of the residuals, divided by the SD of the first third."""
    third = len(residuals) // 3
    return float(residuals[-third:].std() / residuals[:third].std())


def _regression_with(
    rng: Generator, answer: str, n: int
) -> tuple[Floats, Floats, Floats, _Pattern]:
    """x, y and the residuals of a straight line, which clearly show this pattern and no other."""
    u, errors = np.sort(rng.uniform(-1, 1, n)).round(2), rng.normal(size=n)
    if answer == "funnel":
        errors *= 1.2 + u
    elif answer == "curve":
        errors += pick(rng, -5, 5) * u**2
    elif answer == "outlier":
        errors[rng.integers(n // 5, n // 2)] = pick(rng, -1, 1) * rng.uniform(6, 8)
    y = (60 + 25 * u + 3 * errors).round(1)
    residuals = y - np.polyval(np.polyfit(u, y, 1), u)

    sizes = np.sort(np.abs(residuals))
    pattern = _Pattern(
        _sd_ratio(residuals), abs(np.corrcoef(residuals, u**2)[0, 1]), sizes[-1] / sizes[-2]
    )
    require(pattern.sd_ratio > 3 if answer == "funnel" else 0.7 < pattern.sd_ratio < 1.3)
    require(pattern.curvature > 0.7 if answer == "curve" else pattern.curvature < 0.15)
    require(pattern.outlier_ratio > 2.2 if answer == "outlier" else pattern.outlier_ratio < 1.25)
    return (20 + 10 * u).round(1), y, residuals, pattern


@kind("residual-plot", topic="conditions", plot=True)
def residual_plot(rng: Generator) -> Choice:
    """What a plot of residuals against fitted values shows."""
    answer, n = pick(rng, *_RESIDUAL_OPTIONS), 60
    x_name, y_name = pick(rng, ("dose", "response"), ("age", "length"), ("load", "stretch"))
    x, y, residuals, pattern = retry(lambda: _regression_with(rng, answer, n))
    return multiple_choice(
        _RESIDUAL_OPTIONS,
        answer,
        text=(
            f"A straight line was fitted to {n} measurements of {y_name} against {x_name}. "
            f"{scenarios.SIMULATED}\n\nWhat problem, if any, does the residual plot show?"
        ),
        data=pd.DataFrame({x_name: x, y_name: y}),
        picture=Plot(
            "scatter",
            "The residuals against the fitted values.",
            x=y - residuals,
            y=residuals,
            names=("fitted value", "residual"),
        ),
        hints=[
            "Look from left to right. Do the residuals stay centred on 0?",
            "Does the band of points have a constant width? Is any one point far outside it?",
        ],
        solution=[
            f"The SD of the residuals in the right third of the plot is {pattern.sd_ratio:.1f} "
            "times the SD in the left third. The absolute correlation of the residuals with a "
            f"parabola is {pattern.curvature:.2f}. The largest residual is "
            f"{pattern.outlier_ratio:.1f} times as far from 0 as the second largest.",
            f"{_RESIDUAL_OPTIONS[answer].feedback} {_NEXT_STEPS[answer]}",
        ],
    )


_DATA_ENTRY_OPTIONS = {
    "nothing": Option(
        "the plot shows no data-entry error",
        "Look at the scale of the axis, and ask whether every value could have been measured.",
    ),
    "decimal": Option(
        "one value has its decimal point in the wrong place",
        "A misplaced decimal point gives a single value about ten times as large as the rest of "
        "its group.",
    ),
    "code": Option(
        "missing values were entered as a number",
        "A missing-value code gives several identical, impossible values in different groups.",
    ),
    "units": Option(
        "one group was measured in different units",
        "Different units multiply all the values of one group, and so its SD, by the same factor.",
    ),
}


@kind("data-slip", topic="conditions", plot=True)
def data_entry_error(rng: Generator) -> Choice:
    """Which data-entry error a dot plot shows."""
    answer, n = pick(rng, *_DATA_ENTRY_OPTIONS), pick(rng, 8, 10)
    scenario = pick(rng, *scenarios.MEASUREMENTS)
    z = scenarios.group_offsets(rng, 4) + rng.normal(size=(4, n))
    values = scenario.typical_value * (1 + 0.1 * z)
    require(np.abs(values - values.mean(1, keepdims=True)).max() < 0.22 * scenario.typical_value)
    group = rng.integers(4)
    label = scenario.labels[group]
    if answer == "decimal":
        values[group, rng.integers(n)] *= 10
        found = f"One value of '{label}' is about ten times as large as the rest of that group."
    elif answer == "code":
        code = pick(rng, -1, -9, -99)
        values[rng.permutation(4)[:3], rng.integers(n, size=3)] = code
        found = f"Three values are exactly {code}, which is impossible for this measurement."
    elif answer == "units":
        values[group] *= pick(rng, 10, 60)
        found = f"The values of '{label}' are all many times larger, and have a larger SD."
    else:
        found = "Every value is possible, and no value is far from the rest of its group."
    study = scenarios.make_study(scenario, values)
    return multiple_choice(
        _DATA_ENTRY_OPTIONS,
        answer,
        text=(
            f"{study.story}\n\nBefore running any test, you plot the data. Which data-entry error, "
            "if any, does the plot suggest?"
        ),
        data=study.data,
        picture=scenarios.dot_plot(study),
        hints=[
            "Which values, if any, could not be real measurements?",
            "Is the problem one value, a whole group, or the same value in several groups?",
        ],
        solution=(
            f"{found} A plot can only suggest an error. Check the original records before you "
            "change a value, and say in your report what you changed."
        ),
    )


_SEQUENCE_OPTIONS = {
    "independent": Option(
        "no autocorrelation, and a constant variance",
        "Independent errors with a constant variance change sign at about half of the steps, and "
        "stay in a band of constant width.",
    ),
    "positive": Option(
        "positive autocorrelation",
        "With positive correlation between neighbours, the residuals stay on one side of 0 for "
        "long runs.",
    ),
    "negative": Option(
        "negative autocorrelation",
        "With negative correlation between neighbours, the residuals zigzag, changing sign at "
        "nearly every step.",
    ),
    "widening": Option(
        "a variance that grows with time",
        "With a growing variance, the last residuals are several times as far from 0 as the first.",
    ),
}


@kind("sequence-plot", topic="independence", plot=True)
def sequence_plot(rng: Generator) -> Choice:
    """What a plot of residuals in time order shows."""
    answer = pick(rng, *_SEQUENCE_OPTIONS)
    rho = {"positive": 0.85, "negative": -0.85}.get(answer, 0.0)

    def simulate() -> tuple[Study, Floats]:
        study = scenarios.time_ordered_study(rng, rng.normal(size=(3, 16)), rho)
        if answer == "widening":
            runs = rng.permutation(48).reshape(3, 16)
            errors = rng.normal(size=(3, 16)) * (0.15 + runs / 28)
            study = scenarios.measurement_study(rng, errors, runs=runs)
        e = study.model.residuals[study.model.sequence]
        autocorrelation = e[1:] @ e[:-1] / (e @ e)
        require(abs(autocorrelation - rho) < 0.15)
        require(_sd_ratio(e) > 3 if answer == "widening" else 0.7 < _sd_ratio(e) < 1.3)
        return study, e

    study, residuals = retry(simulate)
    sign_changes = np.count_nonzero(np.diff(residuals > 0))
    return multiple_choice(
        _SEQUENCE_OPTIONS,
        answer,
        text=f"{study.story}\n\nThese are the residuals in time order. What does the plot show?",
        data=study.data,
        picture=Plot(
            "scatter",
            "The residuals in time order.",
            x=np.arange(1, 49),
            y=residuals,
            names=("run", "residual"),
            joined=True,
        ),
        hints=[
            "Autocorrelation is correlation between neighbouring errors. Does the sign of one "
            "residual help you to predict the sign of the next?",
            "Count the changes of sign. Do they occur at about half of the steps, at far fewer, or "
            "at far more?",
        ],
        solution=lambda: [
            f"The residuals change sign at {sign_changes} of 47 steps. The Durbin-Watson statistic "
            f"is d = {durbin_watson(study.model).statistic:.2f}, and independent errors give about "
            f"2. The SD of the last third of the residuals is {_sd_ratio(residuals):.1f} times the "
            f"SD of the first third. So the plot shows {_SEQUENCE_OPTIONS[answer].description}."
        ],
    )
