"""Questions on the groups' spreads."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.judging import dot_plot, judgement
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.assumptions.equal_variance import equal_variance
from teachstat.core.assumptions.mean_variance import mean_variance
from teachstat.core.assumptions.quantiles import normal_scores
from teachstat.core.display import Table
from teachstat.core.inference.anova import anova


@kind("brown-forsythe", topic="variances")
def brown_forsythe(rng: Generator, study: Study | None = None) -> Number:
    """The Brown-Forsythe statistic."""
    if study is None:
        size = (pick(rng, 3, 4), pick(rng, 8, 10, 12))
        study = scenarios.measured(rng, scenarios.unequal(rng, size, ratio=pick(rng, 1.5, 4)))
    model = study.model
    test = equal_variance(model)
    require_clear(test.pvalue)
    return Number(
        text=(
            f"{study.story}\n\nTest whether the groups have one variance. What is F in the "
            "Brown-Forsythe test?"
        ),
        data=study.data,
        answer=test.statistic,
        mistakes={
            "That is Levene's test, which measures from the groups' means. Brown-Forsythe "
            "measures from their medians.": equal_variance(model, "levene").statistic,
            "That is the F test of the means. Run it on the absolute deviations, not on the "
            "response.": anova(model).statistic,
            "That is the p-value. The question asks for the statistic F.": test.pvalue,
        },
        hints=[
            "Turn the question about spreads into one about means.",
            "Replace each value by its distance from its group's median, and run an ANOVA.",
            "Make a ts.Model of the data, and pass it to ts.equal_variance.",
        ],
        credit={"Levene": 0.5},
        solution=test.explain,
        code=f"{study.code}\nts.equal_variance(model).statistic",
    )


@kind("spread-power", topic="variances")
def spread_power(rng: Generator, study: Study | None = None) -> Number:
    """The power suggested by regressing log SD on log mean."""
    if study is None:
        study = scenarios.powered(rng, pick(rng, -1, -0.5, 0, 0.5), (5, pick(rng, 8, 10)))
        require(mean_variance(study.model).r_squared > 0.7)
    fit = mean_variance(study.model)
    return Number(
        text=(
            f"{study.story}\n\nRegress the log of each group's standard deviation on the log of "
            "its mean. What power of the response does that suggest, before any rounding?"
        ),
        data=study.data,
        answer=fit.power,
        mistakes={
            "That is the slope. The power is 1 minus the slope.": fit.slope,
            "You used the log of the variance, which doubles the slope. Use the log of the "
            "standard deviation.": 1 - 2 * fit.slope,
            "The sign is wrong: the power is 1 − slope, not slope − 1.": -fit.power,
        },
        credit={"That is the slope": 0.5, "The sign is wrong": 0.5},
        hints=[
            "If the SD is proportional to a power of the mean, the logs lie on a line.",
            "With slope b, the power 1 − b makes the spreads alike.",
            "Make a ts.Model of the data, and pass it to ts.mean_variance.",
        ],
        solution=fit.explain,
        code=f"{study.code}\nts.mean_variance(model).power",
    )


_RATES = {
    "too often": (
        "well over 5% of the time",
        "That happens when the small group is the most variable: the pooled variance then comes "
        "mostly from the tight groups, and understates how far its mean can stray.",
    ),
    "about right": (
        "near 5% of the time",
        "That needs spreads that are alike, or groups of equal size. Look at both again.",
    ),
    "too seldom": (
        "well under 5% of the time",
        "That happens when the large group is the most variable: it then inflates the pooled "
        "variance, and F comes out too small.",
    ),
}


@kind("spread-plot", topic="variances", plot=True)
def spread_plot(rng: Generator) -> Choice:
    """Whether unequal spreads and sizes make the F test reject too often or too seldom."""
    answer, setting = pick(rng, *_RATES), pick(rng, *scenarios.MEASURED)
    order = rng.permutation(3)
    case = {
        "too often": ((8, 24, 32), (4, 1, 1)),
        "too seldom": ((8, 10, 40), (1, 1, 4)),
        "about right": pick(rng, ((8, 20, 36), (2, 2, 2)), ((24, 24, 24), (1.5, 2, 2.5))),
    }[answer]
    sizes, sds = (np.take(each, order) for each in case)

    def group(n: int, sd: float) -> np.ndarray:
        z = normal_scores(n) + rng.normal(0, 0.2, n)  # so that no stray value misleads
        require(abs(z.std(ddof=1) - 1) < 0.1)
        return setting.level * (1 + 0.04 * sd * (rng.permutation(z) + rng.normal() / np.sqrt(n)))

    values = [scenarios.persist(partial(group, *pair)) for pair in zip(sizes, sds, strict=True)]
    columns = {
        setting.by: np.repeat(setting.labels[:3], sizes).tolist(),
        setting.y: np.concatenate(values).round(setting.decimals),
    }
    study = Study("", pd.DataFrame(columns), setting.y, [setting.by])
    return judgement(
        _RATES,
        answer,
        text=(
            f"The plot shows the {setting.y} for each {setting.by}. {scenarios.SIMULATED}\n\n"
            "Suppose that the true means are equal, and the true spreads are as they look here. "
            "How often would the ordinary F test reject at α = 0.05?"
        ),
        data=study.data,
        picture=dot_plot(study),
        hints=[
            "Compare the spreads, and then look at the sizes under the groups.",
            "The pooled variance listens most to the largest group. Is that a tight one?",
        ],
        solution=lambda: [
            Table(study.model.summary[["n", "sd"]]),
            f"The test rejects {_RATES[answer][0]}. "
            + (
                "It goes far wrong only when the spreads and the sizes are both unequal."
                if answer == "about right"
                else f"{_RATES[answer][1]} Welch's test keeps near 5%."
            ),
        ],
    )
