"""Questions on the equality of the groups' variances."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick, retry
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
        study = scenarios.measurement_study(
            rng, scenarios.errors_with_unequal_sds(rng, size, ratio=pick(rng, 1.5, 4))
        )
    model = study.model
    test = equal_variance(model)
    require_clear(test.pvalue)
    levene = (
        "That is Levene's test, which measures from the groups' means. Brown-Forsythe measures "
        "from their medians."
    )
    return Number(
        text=(
            f"{study.story}\n\nTest whether the groups have equal variances. What is the F "
            "statistic of the Brown-Forsythe test?"
        ),
        data=study.data,
        answer=test.statistic,
        mistakes={
            levene: equal_variance(model, "levene").statistic,
            "That is the F test of the means. Run it on the absolute deviations, not on the "
            "response.": anova(model).statistic,
            "That is the p-value. The question asks for the statistic F.": test.pvalue,
        },
        hints=[
            "In a group with a larger variance, the values lie further from the median on average.",
            "Replace each value by its absolute deviation from its group's median, and run a "
            "one-way ANOVA on those deviations.",
            "Make a ts.Model of the data, and pass it to ts.equal_variance.",
        ],
        credit={levene: 0.5},
        solution=test.explain,
        code=f"{study.code}\nts.equal_variance(model).statistic",
    )


@kind("spread-power", topic="variances")
def spread_power(rng: Generator, study: Study | None = None) -> Number:
    """The power suggested by regressing log SD on log mean."""
    if study is None:
        study = scenarios.box_cox_study(rng, pick(rng, -1, -0.5, 0, 0.5), (5, pick(rng, 8, 10)))
        require(mean_variance(study.model).r_squared > 0.7)
    fit = mean_variance(study.model)
    slope = "That is the slope. The power is 1 minus the slope."
    wrong_sign = "The sign is wrong: the power is 1 − slope, not slope − 1."
    return Number(
        text=(
            f"{study.story}\n\nRegress the log of each group's standard deviation on the log of "
            "its mean. Which power transformation of the response does the slope suggest? Give "
            "the power without rounding it to a convenient value."
        ),
        data=study.data,
        answer=fit.power,
        mistakes={
            slope: fit.slope,
            "You used the log of the variance, which doubles the slope. Use the log of the "
            "standard deviation.": 1 - 2 * fit.slope,
            wrong_sign: -fit.power,
        },
        credit={slope: 0.5, wrong_sign: 0.5},
        hints=[
            "If the SD is proportional to a power of the mean, then log SD against log mean is a "
            "straight line.",
            "If the slope is b, raising the response to the power 1 − b stabilises the variance.",
            "Make a ts.Model of the data, and pass it to ts.mean_variance.",
        ],
        solution=fit.explain,
        code=f"{study.code}\nts.mean_variance(model).power",
    )


_ERROR_RATE_OPTIONS = {
    "too often": Option(
        "well over 5% of the time",
        "The F test rejects too often when the smallest group has the largest variance. The pooled "
        "variance then comes mostly from the other groups, and underestimates the standard error "
        "of the smallest group's mean.",
    ),
    "about right": Option(
        "about 5% of the time",
        "A Type I error rate near 5% needs similar variances, or equal group sizes. Look at both "
        "again.",
    ),
    "too seldom": Option(
        "well under 5% of the time",
        "The F test rejects too seldom when the largest group has the largest variance. That group "
        "then inflates the pooled variance, which makes F too small.",
    ),
}


@kind("spread-plot", topic="variances", plot=True)
def spread_plot(rng: Generator) -> Choice:
    """How unequal variances and group sizes affect the F test's Type I error rate."""
    answer, scenario = pick(rng, *_ERROR_RATE_OPTIONS), pick(rng, *scenarios.MEASUREMENTS)
    order = rng.permutation(3)
    sizes_and_sds = {
        "too often": ((8, 24, 32), (4, 1, 1)),
        "too seldom": ((8, 10, 40), (1, 1, 4)),
        "about right": pick(rng, ((8, 20, 36), (2, 2, 2)), ((24, 24, 24), (1.5, 2, 2.5))),
    }[answer]
    sizes, sds = (np.take(each, order) for each in sizes_and_sds)

    def simulate_group(n: int, sd: float) -> np.ndarray:
        # Normal scores with a little noise, so that no outlier gives a wrong impression of the SD.
        z = normal_scores(n) + rng.normal(0, 0.2, n)
        require(abs(z.std(ddof=1) - 1) < 0.1)
        errors = rng.permutation(z) + rng.normal() / np.sqrt(n)
        return scenario.typical_value * (1 + 0.04 * sd * errors)

    values = [retry(partial(simulate_group, n, sd)) for n, sd in zip(sizes, sds, strict=True)]
    columns = {
        scenario.by: np.repeat(scenario.labels[:3], sizes).tolist(),
        scenario.y: np.concatenate(values).round(scenario.decimals),
    }
    study = Study("", pd.DataFrame(columns), scenario.y, [scenario.by])
    if answer == "about right":
        reason = "With similar variances or equal group sizes, its Type I error rate is close to α."
    else:
        reason = f"{_ERROR_RATE_OPTIONS[answer].feedback} Welch's test keeps the rate near 5%."
    return multiple_choice(
        _ERROR_RATE_OPTIONS,
        answer,
        text=(
            f"The plot shows the {scenario.y} for each {scenario.by}. {scenarios.SIMULATED}\n\n"
            "Suppose that the population means are equal, and that the population SDs are as they "
            "appear in the plot. How often would the ordinary F test reject at α = 0.05, and so "
            "make a Type I error?"
        ),
        data=study.data,
        picture=scenarios.dot_plot(study),
        hints=[
            "Compare the groups' variances, and then look at the sample sizes under the groups.",
            "The pooled variance gives most weight to the largest group. Does that group have a "
            "small variance, or a large one?",
        ],
        solution=lambda: [
            Table(study.model.summary[["n", "sd"]]),
            f"Here the F test rejects {_ERROR_RATE_OPTIONS[answer].description}. {reason}",
        ],
    )
