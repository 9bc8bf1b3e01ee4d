"""Questions on blocks, experimental units and error terms."""

from dataclasses import replace

from numpy.random import Generator

from teachstat.assign.questions.bank.design_layouts import (
    DESIGNS,
    clustered_study,
    nested_experiment,
)
from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.bank.sample_designs import design_question, term_f_question
from teachstat.assign.questions.bank.scenarios import pick
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind, require_clear
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Code
from teachstat.core.errors import DataError
from teachstat.core.inference.anova import anova


@kind("which-design", topic="designs", plot=True)
def which_design(rng: Generator, study: Study | None = None) -> Choice:
    """Which experimental design a plan shows."""
    if study is not None:
        return design_question(study)
    answer = pick(rng, *DESIGNS)
    scenario, study, plan = clustered_study(rng, answer)
    item, cluster, by = scenario.item, scenario.cluster, scenario.by
    options = {
        "randomised": Option(
            "a completely randomised design, with one measurement on each experimental unit",
            f"With one measurement on each unit, no two {item}s share a {cluster}, and each {item} "
            f"is assigned its {by} separately.",
        ),
        "blocks": Option(
            "a randomised complete block design",
            f"In a block design, every {cluster} contains each {by} once, so the {by}s are "
            f"compared within {cluster}s.",
        ),
        "subsamples": Option(
            "a completely randomised design, with several measurements on each experimental unit",
            f"With subsamples, a {cluster} contains several {item}s, which all get exactly the "
            "same treatment.",
        ),
        "split-plot": Option(
            "a split-plot design",
            f"A split-plot design has two factors: one is assigned to whole {cluster}s, and the "
            f"other to the {item}s within each {cluster}.",
        ),
    }
    return multiple_choice(
        options,
        answer,
        text=f"{study.story}\n\nWhich experimental design is this?",
        data=study.data,
        picture=plan,
        hints=[
            f"Look inside one {cluster}. Does it contain one {by}, or all the {by}s?",
            f"If a {cluster} contains one {by}, does it contain several {item}s? Do those {item}s "
            "get different levels of a second factor?",
        ],
        solution=[
            f"This is {options[answer].description}. {options[answer].feedback} The model for this "
            "design is:",
            Code(study.code),
        ],
    )


@kind("experimental-unit", topic="designs", plot=True)
def experimental_unit(rng: Generator) -> Choice:
    """What the experimental unit of a factor is."""
    scenario, story, plan, factor, level = nested_experiment(rng)
    unit = scenario.levels[level]

    def feedback(chosen: int) -> str:
        name = scenario.levels[chosen]
        if chosen < level:
            return f"Each {name} contains both {factor}s, so for this factor a {name} is a block."
        return (
            f"All the {name}s in one {unit} had to get the same {factor}. Counting each {name} as "
            "a replicate is pseudo-replication."
        )

    return multiple_choice(
        {name: Option("", feedback(index)) for index, name in enumerate(scenario.levels)},
        unit,
        text=f"{story}\n\nWhat is the experimental unit for comparing the {factor}s?",
        picture=plan,
        hints=[
            "The experimental unit is the thing to which a treatment was assigned. It need not be "
            "the thing that was measured.",
            f"Find the smallest things that could be given a {factor} separately from each other.",
        ],
        solution=(
            f"The {factor} was assigned at random to each {unit}. So the {unit} is the "
            f"experimental unit, and the {unit}s are the replicates. The other factor was assigned "
            "at a different level, so it has a different experimental unit."
        ),
    )


@kind("error-term", topic="designs", plot=True)
def error_term(rng: Generator) -> Choice:
    """Which error term a factor must be tested against."""
    scenario, story, plan, factor, level = nested_experiment(rng)
    site, cluster, item = scenario.levels
    unit = scenario.levels[level]
    between = (f"{site}s", f"{cluster}s in the same {site}", f"{item}s in the same {cluster}")

    def feedback(chosen: int) -> str:
        name = scenario.levels[chosen]
        if chosen < level:
            return (
                f"The {factor}s are compared within each {name}, so differences between {name}s "
                "cancel. That error term is usually too large, so the test would lose power."
            )
        return (
            f"The variation between {name}s leaves out the variation between {unit}s. That error "
            "term is usually too small, which would inflate the Type I error rate."
        )

    return multiple_choice(
        {
            f"{name}s": Option(f"the variation between {between[index]}", feedback(index))
            for index, name in enumerate(scenario.levels)
        },
        f"{unit}s",
        text=(
            f"{story}\n\nThe F for {factor} divides the mean square for {factor} by an error mean "
            "square. After the treatment effects are removed, which variation should that error "
            "mean square measure?"
        ),
        picture=plan,
        hints=[
            f"Find the experimental unit: the thing to which a {factor} was assigned.",
            "A factor is tested against the variation between its experimental units.",
        ],
        solution=(
            f"The {factor} was assigned to each {unit}. If {factor} had no effect, the {factor} "
            f"means would still differ, because of the variation between {between[level]}. So that "
            "variation is the error term. With it, F is near 1 when there is no effect."
        ),
    )


@kind("unit-f", topic="designs")
def unit_f(rng: Generator, study: Study | None = None, term: str = "") -> Number:
    """The F statistic for a factor, with the error term that the design requires."""
    if study is not None:
        return term_f_question(study, term)
    if term:
        raise DataError("term names a factor of your own data. Give data, or leave out term.")
    design = pick(rng, "blocks", "subsamples", "split-plot")
    scenario, study, plan = clustered_study(rng, design, rng.uniform(0.5, 1.8))
    item, cluster, by = scenario.item, scenario.cluster, scenario.by
    test = anova(study.model)
    row = test.table.loc[by]
    require_clear(row["pvalue"])
    f_ignoring_design = anova(replace(study, blocks=(), units=()).model).table.loc[by, "F"]
    wrong_row = f"That is the F for the {cluster}s. Read the row for {by}."
    if design == "blocks":
        mistakes = {
            f"You left out the {cluster}s, so their differences went into the error. They are "
            "blocks.": f_ignoring_design,
            wrong_row: test.table.loc[cluster, "F"],
        }
    else:
        mistakes = {
            f"You counted each {item} as a replicate. The {by} was given to whole "
            f"{cluster}s.": f_ignoring_design,
            f"You divided by the error within {cluster}s. The {by}s are compared between them.": (
                row["ms"] / test.table.loc["Residuals", "ms"]
            ),
        }
    return Number(
        text=(
            f"{study.story}\n\nRun the analysis of variance that this design requires. What is the "
            f"F statistic for {by}?"
        ),
        data=study.data,
        picture=plan,
        answer=row["F"],
        mistakes=mistakes,
        credit={wrong_row: 0.5},
        hints=[
            f"Observations on {item}s in the same {cluster} are correlated, so the model must "
            f"include the {cluster}s.",
            f"If each {cluster} contains every {by}, the {cluster}s are blocks. If each contains "
            f"one {by}, they are the experimental units.",
            f"Give ts.Model either blocks='{cluster}' or units='{cluster}', and pass the model to "
            "ts.anova.",
        ],
        solution=test.explain,
        code=f'{study.code}\nts.anova(model).table.loc["{by}", "F"]',
    )
