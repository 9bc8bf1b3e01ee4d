"""Questions on the t test, and on planning the size of an experiment."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.problems import Number
from teachstat.assign.questions.registry import kind, require, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.display.wording import label, listing
from teachstat.core.inference.power import sample_size
from teachstat.core.inference.t_test import t_test

_PAIRED = scenarios.Scenario(
    "Each of {n} volunteers did a reaction test twice, in random order: once after coffee, and "
    "once after water. The times are in milliseconds.",
    y="time",
    by="drink",
    labels=("coffee", "water"),
    typical_value=320,
    decimals=0,
)


def _two_groups(rng: Generator) -> Study:
    """Two independent groups, or pairs."""
    n = int(rng.integers(8, 15))
    if pick(rng, "independent", "paired") == "independent":
        errors = scenarios.errors_with_unequal_sds(rng, (2, n), ratio=2)
        return scenarios.measurement_study(rng, errors, effect=rng.uniform(0.1, 0.9))
    effects = rng.uniform(1, 10) * scenarios.group_offsets(rng, 2)
    volunteers = rng.normal(_PAIRED.typical_value, 35, n)
    study = scenarios.make_study(_PAIRED, volunteers + effects + rng.normal(0, 10, (2, n)))
    data = study.data.assign(volunteer=np.tile(np.arange(1, n + 1), 2))
    return replace(study, data=data, blocks=["volunteer"])


@kind("t-test", topic="comparisons")
def t_statistic(rng: Generator, study: Study | None = None, mu: float = 0) -> Number:
    """The t statistic for two groups, for pairs, or for one sample."""
    study = study or _two_groups(rng)
    test = t_test(study.model, mu)
    require_clear(test.pvalue)
    if study.by:
        first, second = map(label, study.model.groups.labels)
        parameter = f"the mean for '{first}' minus the mean for '{second}'"
    else:
        parameter = "the population mean"
    wrong_sign = "The sign is reversed. Subtract in the order that the question gives."
    mistakes = {
        wrong_sign: -test.statistic,
        "That is the p-value. The question asks for the statistic t.": test.pvalue,
    }
    if test.method == "paired":
        unpaired = t_test(replace(study, blocks=(), units=()).model, mu)
        mistakes[
            "You treated the groups as independent. The observations are paired, so analyse the "
            "differences within pairs."
        ] = unpaired.statistic
    welch = " Do not assume equal variances." if test.method == "welch" else ""
    argument = f", mu={mu!r}" if mu else ""
    return Number(
        text=(
            f"{study.story}\n\nUse the t test that suits the design to test whether {parameter} is "
            f"{mu:g}.{welch} What is the statistic t?"
        ),
        data=study.data,
        answer=test.statistic,
        mistakes=mistakes,
        credit={wrong_sign: 0.75},
        hints=[
            "Are the observations paired? If they are, the test uses the differences within pairs.",
            "t is the estimate minus its hypothesised value, divided by its standard error.",
            "Make a ts.Model, with blocks= if a column marks pairs, and pass it to ts.t_test.",
        ],
        solution=test.explain,
        code=f"{study.code}\nts.t_test(model{argument}).statistic",
    )


@kind("sample-size", topic="designs")
def group_size(rng: Generator) -> Number:
    """The sample size for each group that gives a chosen power."""
    scenario, t, target = pick(rng, *scenarios.MEASUREMENTS), pick(rng, 3, 4), pick(rng, 0.8, 0.9)
    sd = round(scenario.typical_value * rng.uniform(0.1, 0.2), 1)
    offsets = sd * rng.uniform(0.25, 0.7) * scenarios.group_offsets(rng, t).ravel()
    means = (scenario.typical_value + offsets).round(1).tolist()
    result = sample_size(means, sd, power=target)
    n = result.total // t
    require(min(result.power - target, target - result.at(n - 1)) > 0.001, "n was borderline")
    total = "That is the total. The question asks for the size of each group."
    rounded_down = "That gives slightly less than the required power. Round a sample size up."
    return Number(
        text=(
            f"A planned experiment will compare the mean {scenario.y} for {t} levels of "
            f"{scenario.by}, in groups of equal size. The researchers want to detect population "
            f"means of {listing(map(label, means))}, and expect an SD of {sd:g} within groups. The "
            f"one-way ANOVA must have a power of at least {target:g} at α = 0.05.\n\nWhat is the "
            "smallest sample size for each group?"
        ),
        answer=n,
        tolerance=0,
        mistakes={total: result.total, rounded_down: n - 1},
        credit={total: 0.5, rounded_down: 0.5},
        hints=[
            "The power is the probability of rejecting the null hypothesis when the population "
            "means are as stated. It grows with the sample size.",
            "Give the means, the SD and the power to ts.sample_size.",
        ],
        solution=result.explain,
        code=f"ts.sample_size({means}, {sd!r}, power={target}).n",
    )
