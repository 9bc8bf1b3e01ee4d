"""Questions on what a report can conclude from a confidence interval, or from a design."""

import numpy as np
from numpy.random import Generator

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice
from teachstat.assign.questions.registry import kind

_CONCLUSION_OPTIONS = {
    "important": Option(
        "there is a difference, and it is large enough to be important",
        "For that conclusion, the whole confidence interval must lie beyond a dashed line.",
    ),
    "small": Option(
        "there is a difference, but it is too small to be important",
        "For that conclusion, the confidence interval must exclude 0, and lie entirely between the "
        "dashed lines.",
    ),
    "negligible": Option(
        "there may be no difference, and any difference is too small to be important",
        "For that conclusion, the confidence interval must contain 0, and lie entirely between the "
        "dashed lines.",
    ),
    "undecided": Option(
        "there may be no difference or an important one, so more data are needed",
        "For that conclusion, the confidence interval must contain 0, and also extend past a "
        "dashed line.",
    ),
}
# The range of each confidence limit, in multiples of the smallest important difference.
_LIMIT_RANGES = {
    "important": ((1.25, 1.7), (2.2, 3.2)),
    "small": ((0.15, 0.3), (0.6, 0.85)),
    "negligible": ((-0.6, -0.2), (0.3, 0.8)),
    "undecided": ((-0.8, -0.25), (1.5, 2.8)),
}


@kind("conclusion-plot", topic="reporting", plot=True)
def conclusion_plot(rng: Generator) -> Choice:
    """What a confidence interval for a difference lets you conclude."""
    answer, scenario = pick(rng, *_CONCLUSION_OPTIONS), pick(rng, *scenarios.MEASUREMENTS)
    threshold = round(scenario.typical_value * rng.uniform(0.08, 0.15))
    sign = pick(rng, -1, 1)
    multiples = np.array([rng.uniform(*span) for span in _LIMIT_RANGES[answer]])
    low, high = np.sort(sign * threshold * multiples).round(2)
    significance = "not significant" if low < 0 < high else "significant"
    return multiple_choice(
        _CONCLUSION_OPTIONS,
        answer,
        text=(
            f"An experiment compared the mean {scenario.y} for a new {scenario.by} with the mean "
            f"for the old {scenario.by}. The researchers agreed beforehand that a difference of "
            f"{threshold} or more, in either direction, would be important in practice. The plot "
            f"shows the 95% confidence interval for the difference. {scenarios.SIMULATED}\n\nWhat "
            "should the report conclude?"
        ),
        picture=Plot(
            "intervals",
            f"A confidence interval from {low:g} to {high:g}, with lines at 0 and ±{threshold}.",
            labels=[""],
            low=[low],
            high=[high],
            name=f"difference in {scenario.y}, new − old",
            matters=threshold,
        ),
        hints=[
            "The confidence interval contains the differences that the data do not rule out.",
            "Does the interval contain 0? Does it contain any difference that would be important?",
        ],
        solution=(
            f"The 95% CI is from {low:g} to {high:g}, so the difference is {significance} at "
            "α = 0.05. Statistical significance does not show whether a difference is important in "
            f"practice. Comparing the CI with ±{threshold} shows that "
            f"{_CONCLUSION_OPTIONS[answer].description}."
        ),
    )


# The subjects, the place that they come from, the two treatments, and the response.
_COMPARISONS = (
    ("students", "university", "an evening class", "a morning class", "marks"),
    ("cows", "region", "a clover pasture", "a grass pasture", "milk yields"),
    ("patients", "clinic", "a walking programme", "the usual care", "fitness scores"),
    ("shops", "chain", "a new layout", "the old layout", "sales"),
)


@kind("scope", topic="reporting")
def scope(rng: Generator) -> Choice:
    """Whether a study shows causation, and to which population its result applies."""
    subjects, place, treatment, control, y = pick(rng, *_COMPARISONS)
    n = 2 * int(rng.integers(15, 41))
    true_population, true_claim = pick(rng, "these", "all"), pick(rng, "link", "cause")

    if true_population == "all":
        sample = f"a random sample of {n} {subjects} from all the {subjects} of a {place}"
        on_population = (
            f"These {subjects} were a random sample, so the result generalises to all the "
            f"{subjects} of the {place}."
        )
    else:
        sample = f"the {n} {subjects} of a {place} that were easiest to reach"
        on_population = (
            f"These {subjects} were not a random sample, so they may not represent the other "
            f"{subjects} of the {place}."
        )
    if true_claim == "cause":
        assignment = f"A lottery gave half of them {treatment}, and half {control}."
        on_claim = (
            "The treatments were assigned at random, so the groups differ in other ways only by "
            "chance. The study does show causation."
        )
    else:
        assignment = f"Half of them already had {treatment}, and half {control}."
        on_claim = (
            "The treatments were not assigned at random, so a confounding variable could explain "
            "the difference. The study does not show causation."
        )

    claims = {"link": "an association that may not be causal", "cause": "a causal effect"}
    populations = {
        "these": f"in these {n} {subjects} only",
        "all": f"in all the {subjects} of the {place}",
    }
    options = {}
    for claim, claim_text in claims.items():
        for population, population_text in populations.items():
            feedback = []
            if claim != true_claim:
                feedback.append(on_claim)
            if population != true_population:
                feedback.append(on_population)
            options[f"{claim}, {population}"] = Option(
                f"{claim_text}, {population_text}", " ".join(feedback)
            )
    return multiple_choice(
        options,
        f"{true_claim}, {true_population}",
        text=(
            f"A study took {sample}. {assignment} Those with {treatment} had higher {y} "
            "(p = 0.002).\n\nWhat is the strongest conclusion that the design supports?"
        ),
        hints=[
            f"Were the {subjects} sampled at random? Were the treatments assigned at random?",
            "Random assignment supports a causal conclusion. Random sampling supports a conclusion "
            "about the population.",
        ],
        solution=f"{on_claim} {on_population} A small p-value changes neither point.",
    )
