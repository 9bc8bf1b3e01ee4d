"""Questions on what is wrong, judged from a plot of the values or of the residuals."""

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.judging import dot_plot, judgement
from teachstat.assign.questions.bank.scenarios import persist, pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.arrays import Floats
from teachstat.core.assumptions.durbin_watson import durbin_watson

_PATTERNS = {
    "nothing": (
        "nothing: the plot gives no cause for concern",
        "With nothing wrong, the points make a level band of even width, with none far outside.",
    ),
    "funnel": (
        "the variance grows with the mean",
        "A growing variance makes a funnel: narrow on the left, and wide on the right.",
    ),
    "curve": (
        "the straight line misses a curve",
        "A missed curve puts the middle of the plot on one side of 0, and both ends on the other.",
    ),
    "outlier": (
        "one value does not belong with the rest",
        "An outlier is a single point far outside a band that is otherwise even.",
    ),
}
_NEXT = {
    "nothing": "Go on with the analysis. Still, a plot cannot prove that the conditions hold.",
    "funnel": "Try a transformation such as the log, which shrinks large values most.",
    "curve": "The mean is wrong, so mend that first: add a squared term, or change the scale.",
    "outlier": "Check that record, and report the analysis with and without it.",
}


def _widening(e: Floats) -> float:
    """The SD of the last third of a series over that of the first."""
    third = len(e) // 3
    return float(e[-third:].std() / e[:third].std())


@kind("residual-plot", topic="conditions", plot=True)
def residual_plot(rng: Generator) -> Choice:
    """What a plot of residuals against fitted values shows."""
    answer, n = pick(rng, *_PATTERNS), 60
    x, y = pick(rng, ("dose", "response"), ("age", "length"), ("load", "stretch"))

    def simulated() -> tuple[pd.DataFrame, Floats, tuple[float, float, float]]:
        u, noise = np.sort(rng.uniform(-1, 1, n)).round(2), rng.normal(size=n)
        if answer == "funnel":
            noise *= 1.2 + u
        elif answer == "curve":
            noise += pick(rng, -5, 5) * u**2
        elif answer == "outlier":
            noise[rng.integers(n // 5, n // 2)] = pick(rng, -1, 1) * rng.uniform(6, 8)
        values = (60 + 25 * u + 3 * noise).round(1)
        e = values - np.polyval(np.polyfit(u, values, 1), u)
        sizes = np.sort(np.abs(e))
        signs = _widening(e), abs(np.corrcoef(e, u**2)[0, 1]), sizes[-1] / sizes[-2]
        require(signs[0] > 3 if answer == "funnel" else 0.7 < signs[0] < 1.3)
        require(signs[1] > 0.7 if answer == "curve" else signs[1] < 0.15)
        require(signs[2] > 2.2 if answer == "outlier" else signs[2] < 1.25)
        return pd.DataFrame({x: (20 + 10 * u).round(1), y: values}), e, signs

    data, e, (widening, bend, gap) = persist(simulated)
    return judgement(
        _PATTERNS,
        answer,
        text=(
            f"A straight line was fitted to {n} measurements of {y} against {x}. "
            f"{scenarios.SIMULATED}\n\nWhat do its residuals show to be wrong?"
        ),
        data=data,
        picture=Plot(
            "scatter",
            "The residuals against the fitted values.",
            x=data[y] - e,
            y=e,
            names=("fitted value", "residual"),
        ),
        hints=[
            "Go from left to right. Does the middle of the band stay near 0?",
            "Does the band keep its width? Is any one point far outside it?",
        ],
        solution=[
            f"The residuals' SD in the right third is {widening:.1f} times that in the left. Their "
            f"correlation with a parabola is {bend:.2f} in size. The largest is {gap:.1f} times as "
            "far from 0 as the next.",
            f"{_PATTERNS[answer][1]} {_NEXT[answer]}",
        ],
    )


_SLIPS = {
    "nothing": (
        "no slip shows",
        "Look at the scale of the axis, and ask whether every value could have been measured.",
    ),
    "decimal": (
        "one value has its decimal point in the wrong place",
        "That would leave a single value about ten times as large as the rest of its group.",
    ),
    "code": (
        "missing values were entered as a number",
        "That would give several impossible values, all exactly alike, in different groups.",
    ),
    "units": (
        "one group was recorded in other units",
        "That would multiply a whole group, and its spread, by one factor.",
    ),
}


@kind("data-slip", topic="conditions", plot=True)
def data_slip(rng: Generator) -> Choice:
    """Which slip in entering the data a dot plot shows."""
    answer, n, setting = pick(rng, *_SLIPS), pick(rng, 8, 10), pick(rng, *scenarios.MEASURED)
    values = setting.level * (1 + 0.1 * (scenarios.evenly(rng, 4) + rng.normal(size=(4, n))))
    require(np.abs(values - values.mean(1, keepdims=True)).max() < 0.22 * setting.level)
    group, found = rng.integers(4), "Every value is possible, and none is far from its group."
    if answer == "decimal":
        values[group, rng.integers(n)] *= 10
        found = f"One value of '{setting.labels[group]}' is ten times the size of its neighbours."
    elif answer == "code":
        values[rng.permutation(4)[:3], rng.integers(n, size=3)] = code = pick(rng, -1, -9, -99)
        found = f"Three values are exactly {code}, which no measurement here could be."
    elif answer == "units":
        values[group] *= pick(rng, 10, 60)
        found = f"All of '{setting.labels[group]}' is many times larger, and more spread out."
    study = scenarios.study_of(setting, values)
    return judgement(
        _SLIPS,
        answer,
        text=f"{study.story}\n\nBefore any test, you plot the values. What do you suspect?",
        data=study.data,
        picture=dot_plot(study),
        hints=[
            "Which values, if any, could not be real measurements?",
            "Is it one value, a whole group, or the same value in several groups?",
        ],
        solution=(
            f"{found} A plot can only raise a suspicion: check against the original records "
            "before you change a value, and say in your report what you changed."
        ),
    )


_SEQUENCES = {
    "independent": (
        "no pattern",
        "Independent errors change sign about every other step, and keep an even spread.",
    ),
    "positive": (
        "positive correlation between neighbours",
        "With positive correlation the residuals wander, in long runs on one side of 0.",
    ),
    "negative": (
        "negative correlation between neighbours",
        "With negative correlation the residuals zigzag, changing sign at nearly every step.",
    ),
    "widening": (
        "a variance that grows with time",
        "Then the last residuals would be several times as far from 0 as the first.",
    ),
}


@kind("sequence-plot", topic="independence", plot=True)
def sequence_plot(rng: Generator) -> Choice:
    """What a plot of residuals in time order shows."""
    answer = pick(rng, *_SEQUENCES)
    rho = {"positive": 0.85, "negative": -0.85}.get(answer, 0.0)

    def simulated() -> tuple[Study, Floats]:
        study = scenarios.in_time(rng, rng.normal(size=(3, 16)), rho)
        if answer == "widening":
            runs = rng.permutation(48).reshape(3, 16)
            study = scenarios.measured(
                rng, rng.normal(size=(3, 16)) * (0.15 + runs / 28), 1.5, runs
            )
        e = study.model.residuals[study.model.sequence]
        require(abs(e[1:] @ e[:-1] / (e @ e) - rho) < 0.15)
        require(_widening(e) > 3 if answer == "widening" else 0.7 < _widening(e) < 1.3)
        return study, e

    study, e = persist(simulated)
    return judgement(
        _SEQUENCES,
        answer,
        text=f"{study.story}\n\nThese are the residuals in time order. What do they show?",
        data=study.data,
        picture=Plot(
            "scatter",
            "The residuals in time order.",
            x=np.arange(1, 49),
            y=e,
            names=("run", "residual"),
            joined=True,
        ),
        hints=[
            "Does one residual help you to guess the sign of the next?",
            "Count the crossings of 0: about half of the steps, far fewer, or far more?",
        ],
        solution=lambda: [
            f"The residuals change sign at {np.count_nonzero(np.diff(e > 0))} of 47 steps. Durbin "
            f"and Watson's d is {durbin_watson(study.model).statistic:.2f}, where independent "
            f"errors give about 2. The SD of the last third is {_widening(e):.1f} times that of "
            f"the first. So the plot shows {_SEQUENCES[answer][0]}."
        ],
    )
