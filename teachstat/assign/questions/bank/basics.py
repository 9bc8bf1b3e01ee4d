"""Questions on the basics: degrees of freedom, the F distribution, p-values and likelihood."""

import numpy as np
from numpy.random import Generator
from scipy import special

from teachstat.assign.questions.bank import scenarios
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.sample_designs import residual_df_question
from teachstat.assign.questions.bank.scenarios import pick, retry
from teachstat.assign.questions.drawings import Plot
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Math


@kind("degrees-of-freedom", topic="basics")
def degrees_of_freedom(rng: Generator, study: Study | None = None) -> Number:
    """The residual degrees of freedom of a model."""
    if study is not None:
        return residual_df_question(study)
    a, b, r = (int(rng.integers(*span)) for span in ((3, 7), (2, 5), (3, 9)))
    n = a * b * r
    analysis = pick(rng, "one-way", "ancova", "interaction", "additive")
    if analysis == "one-way":
        design, model = f"each of {a} varieties on {b * r} plots", "a mean for each variety"
        p, parameters = a, f"{a} means"
        mistake = {"That is for one group. Every group's residuals count.": b * r - 1}
    elif analysis == "ancova":
        design = f"each of {a} varieties on {b * r} plots, and measured each plot's moisture"
        model = "a mean for each variety, and one slope on moisture"
        p, parameters = a + 1, f"{a} means and 1 slope"
        mistake = {"The slope is estimated too, and costs a degree of freedom.": n - a}
    elif analysis == "interaction":
        design = f"each combination of {a} varieties and {b} fertilisers on {r} plots"
        model = "both factors and their interaction"
        p, parameters = a * b, f"a mean for each of the {a} × {b} combinations"
        mistake = {"That is for the model without the interaction.": n - (a + b - 1)}
    else:
        design = f"each combination of {a} varieties and {b} fertilisers on {r} plots"
        model = "both factors, and no interaction"
        p = a + b - 1
        parameters = f"1 overall mean, {a - 1} effects of variety and {b - 1} of fertiliser"
        mistake = {"That is for a mean in every cell, which is the interaction model.": n - a * b}
    return Number(
        text=(
            f"An agronomist grew {design}. The model has {model}.\n\nHow many residual (error) "
            "degrees of freedom does the model have?"
        ),
        answer=n - p,
        tolerance=0,
        mistakes={
            "That is the total, which allows for the overall mean alone.": n - 1,
            "That is for the differences between varieties, not for the residuals.": a - 1,
            **mistake,
        },
        hints=[
            "The residual degrees of freedom are the number of observations minus the number of "
            "parameters that the model estimates for the means.",
            "Count the plots. Then count the means, effects and slopes that the model estimates.",
        ],
        solution=[
            f"There are n = {n} observations. The model estimates p = {p} parameters from them: "
            f"{parameters}. So the residual degrees of freedom are:",
            Math(rf"\mathrm{{df}} = n - p = {n} - {p} = {n - p}"),
        ],
    )


# Each p-value on offer, as a share of the area under the density.
_TAIL_AREAS = {"0.01": "a hundredth", "0.15": "about a seventh", "0.5": "half", "0.85": "most"}
_COMPLEMENTS = {"0.15": "0.85", "0.85": "0.15"}


@kind("f-null", topic="basics", plot=True)
def f_null(rng: Generator) -> Choice:
    """The p-value, read from the null distribution of F."""
    from scipy import stats  # imported here because it is slow to import

    t, n, answer = int(rng.integers(4, 8)), int(rng.integers(5, 12)), pick(rng, *_TAIL_AREAS)
    null = stats.f(t - 1, t * (n - 1))
    observed = round(null.isf(float(answer) * rng.uniform(0.95, 1.05)), 2)
    x = np.linspace(0, 1.1 * null.isf(0.003), 150)
    options = {
        p: Option("", f"For p = {p}, {share} of the area would have to lie right of the line.")
        for p, share in _TAIL_AREAS.items()
    }
    if answer in _COMPLEMENTS:
        options[_COMPLEMENTS[answer]] = Option(
            "",
            "That is the area on the left. A large F is evidence against equal means, so the "
            "p-value is the area on the right.",
        )
    return multiple_choice(
        options,
        answer,
        text=(
            f"A study of {t} groups of {n} gave F = {observed:g}. The curve is the null "
            "distribution of F: it shows how F would vary from study to study if the population "
            "means were equal.\n\nRoughly what is the p-value?"
        ),
        picture=Plot(
            "curve",
            "The density of F, with a line at the observed value.",
            span=x[[0, -1]],
            y=null.pdf(x),
            names=("F", "density"),
            mark=(observed, "the observed F"),
        ),
        hints=[
            "The whole area under the curve is 1.",
            "The p-value is the probability of an F at least as large as the observed F, if the "
            "population means are equal.",
        ],
        solution=[
            f"The p-value is the area to the right of the line, which is {_TAIL_AREAS[answer]} of "
            "the whole area. Differences between the population means make F larger, so only the "
            "right tail counts.",
            Math(rf"p = P(F_{{{t - 1}, {t * (n - 1)}}} \ge {observed}) = {null.sf(observed):.3f}"),
        ],
    )


# Four statements about a p-value, of which the first is true. Each has a short, a medium and a long
# wording, so that the length of an option is no clue to the answer.
_P_VALUE_STATEMENTS = (
    (
        "With equal means, {p}% of studies give an F at least this large.",
        "If the population means were equal, {p}% of such studies would give an F at least this "
        "large.",
        "If the population means were all equal and the study were repeated many times, {p}% of "
        "the repetitions would give an F at least this large.",
    ),
    (
        "Given this F, the probability that the means are equal is {p}%.",
        "If a study gives an F this large, the probability that the population means are equal is "
        "{p}%.",
        "If a study of this size gives an F at least as large as this one, then there is a "
        "probability of {p}% that the population means are all equal.",
    ),
    (
        "If the study were repeated, {rest}% of the tests would be significant.",
        "If the study were repeated many times, {rest}% of the repetitions would give a "
        "significant F.",
        "If the study were repeated many times with the same population means, {rest}% of the "
        "repetitions would give an F large enough to be significant.",
    ),
    (
        "With an F this large, {by} explains {rest}% of the variation.",
        "With an F this large, the differences between the group means explain {rest}% of the "
        "variation.",
        "If the total variation is split between {by} and error, an F this large shows that the "
        "differences between the group means explain {rest}% of it.",
    ),
)
_P_VALUE_FEEDBACK = (
    "",
    "The p-value is calculated by supposing that the means are equal, so it cannot be the "
    "probability that they are equal.",
    "That describes the power of the test, which depends on how far apart the population means "
    "are.",
    "That describes R². A p-value does not measure the size of an effect: with enough data, a "
    "tiny effect has a tiny p-value.",
)
_SHORT, _MEDIUM, _LONG = range(3)


@kind("p-value", topic="basics")
def p_value(rng: Generator) -> Choice:
    """What a p-value means."""
    by, percent = pick(rng, *scenarios.MEASUREMENTS).by, pick(rng, 1, 2, 3, 4, 18, 26, 41)
    statements = dict(zip("abcd", rng.permutation(4), strict=True))
    # A length belongs to a letter, and the statements are shuffled among the letters. So the true
    # statement is the longest in a quarter of the problems, and the shortest in another quarter.
    lengths = np.roll([_LONG, _MEDIUM, _SHORT, _MEDIUM], percent)
    options = {}
    for (letter, statement), length in zip(statements.items(), lengths, strict=True):
        wording = _P_VALUE_STATEMENTS[statement][length]
        options[letter] = Option(
            wording.format(p=percent, rest=100 - percent, by=by), _P_VALUE_FEEDBACK[statement]
        )
    return multiple_choice(
        options,
        next(letter for letter, statement in statements.items() if statement == 0),
        text=(
            f"A one-way ANOVA with the factor '{by}' gives p = {percent / 100:g}, and the model's "
            "assumptions hold.\n\nWhich statement does this p-value justify?"
        ),
        hints=[
            "Which hypothesis must you suppose to be true before you can calculate a p-value?",
            "A p-value is a probability of data, given a hypothesis. It is not the probability "
            "that a hypothesis is true.",
        ],
        solution=(
            f"{_P_VALUE_STATEMENTS[0][_MEDIUM].format(p=percent)} A p-value says nothing more. It "
            "gives neither the probability that the means are equal nor the size of their "
            "differences. For the size, calculate a confidence interval."
        ),
    )


_CLAIM_OPTIONS = {
    "best": Option(
        "the claimed value is the maximum likelihood estimate",
        "The maximum likelihood estimate is the value of p at the very top of the curve.",
    ),
    "plausible": Option(
        "the claimed value is plausible, but another value fits better",
        "A plausible value that is not the estimate lies away from the peak, where the curve is "
        "still above the dashed line.",
    ),
    "too low": Option(
        "the data rule out the claimed value as too low",
        "A value that is too low lies to the left of where the curve rises through the dashed "
        "line.",
    ),
    "too high": Option(
        "the data rule out the claimed value as too high",
        "A value that is too high lies to the right of where the curve falls through the dashed "
        "line.",
    ),
}


@kind("likelihood-plot", topic="basics", plot=True)
def likelihood_plot(rng: Generator) -> Choice:
    """What a log-likelihood curve says about a claimed value."""
    answer, n = pick(rng, *_CLAIM_OPTIONS), pick(rng, 20, 25, 50)
    x = int(rng.integers(n // 3, 2 * n // 3 + 1))
    estimate = x / n

    def loglik(p: np.ndarray | float) -> np.ndarray:
        return special.xlogy(x, p) + special.xlog1py(n - x, -p)

    maximum = float(loglik(estimate))

    def draw_claim() -> float:
        p = round(rng.uniform(0.05, 0.95), 2)
        drop = maximum - loglik(p)
        if answer == "plausible":
            require(0.5 < drop < 1.3)
        else:
            require(3 < drop < 5.5)
            require(p < estimate if answer == "too low" else p > estimate)
        return p

    claim = estimate if answer == "best" else retry(draw_claim)
    grid = np.linspace(0.01, 0.99, 99)
    grid = grid[loglik(grid) > maximum - 7]
    return multiple_choice(
        _CLAIM_OPTIONS,
        answer,
        text=(
            f"A gardener sowed {n} seeds, and {x} of them germinated. The curve is the "
            "log-likelihood of p, the probability that a seed germinates. The dashed line is 1.92 "
            f"below the peak. {scenarios.SIMULATED}\n\nThe packet claims that p = {claim:g}. What "
            "do the data say about that claim, with 95% confidence?"
        ),
        picture=Plot(
            "curve",
            "The log-likelihood of p, with lines at the cut-off and at the claim.",
            span=grid[[0, -1]],
            y=loglik(grid),
            names=("p", "log-likelihood"),
            level=(maximum - 1.92, "95% cut-off"),
            mark=(claim, "the claim"),
        ),
        hints=[
            "The higher the curve is at a value of p, the more probable that value makes the data.",
            "The 95% confidence interval contains every p at which the curve is above the dashed "
            "line.",
        ],
        solution=(
            f"{x} of the {n} seeds germinated, so the curve peaks at p = {estimate:g}. At the "
            f"claimed value, the curve is {maximum - loglik(claim):.2f} below its peak. A value is "
            "outside the 95% confidence interval if that drop is more than 1.92. So "
            f"{_CLAIM_OPTIONS[answer].description}."
        ),
    )
