"""The questions on design, as they are asked about an instructor's own data."""

from dataclasses import replace

from teachstat.assign.questions.bank.multiple_choice import Option, multiple_choice
from teachstat.assign.questions.data_as_code import literal
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import require_clear
from teachstat.assign.questions.studies import Study, is_constant_within
from teachstat.core.display import Code
from teachstat.core.errors import one_of
from teachstat.core.inference.anova import anova

DESIGN_OPTIONS = {
    "randomised": Option(
        "a completely randomised design, with one measurement on each experimental unit",
        "In that design, each observation comes from a separate unit, and units are not grouped.",
    ),
    "blocks": Option(
        "a block design, or repeated measures on each subject",
        "In that design, the treatments are compared within each block or subject.",
    ),
    "subsamples": Option(
        "a design with several measurements on each experimental unit",
        "With subsamples, all the measurements on one unit have exactly the same treatment.",
    ),
    "split-plot": Option(
        "a split-plot design",
        "In a split-plot design, one factor is assigned to whole units, and another within them.",
    ),
}


def design_of(study: Study) -> str:
    """The one of `DESIGN_OPTIONS` that describes a study."""
    design = study.model.design
    if not design.units:
        return "blocks" if study.blocks else "randomised"
    innermost = design.units[-1].codes
    between = [is_constant_within(study.data[name], innermost) for name in study.by]
    if all(between):
        return "subsamples"
    return "split-plot" if any(between) else "blocks"


def design_question(study: Study) -> Choice:
    study.model.require_groups("This question")
    answer = design_of(study)
    return multiple_choice(
        DESIGN_OPTIONS,
        answer,
        text=f"{study.story}\n\nWhich experimental design is this?",
        data=study.data,
        hints=[
            "Does each row come from a separate experimental unit?",
            "If several rows share a unit or a block, do they have the same treatment?",
        ],
        solution=[
            f"This is {DESIGN_OPTIONS[answer].description}. {DESIGN_OPTIONS[answer].feedback} The "
            "model for this design is:",
            Code(study.code),
        ],
    )


def residual_df_question(study: Study) -> Number:
    model = study.model
    df = model.design.df_residual
    mistakes = {"That is the total, which allows for the overall mean alone.": model.n - 1}
    if study.blocks or study.units:
        ignoring = "You left out the blocks or units, which also take degrees of freedom."
        mistakes[ignoring] = model.n - len(model.groups.sizes)
    interactions = " Include every interaction of the factors." if len(study.by) > 1 else ""
    return Number(
        text=(
            f"{study.story}\n\nHow many residual (error) degrees of freedom does the model for "
            f"this design have?{interactions}"
        ),
        data=study.data,
        answer=df,
        tolerance=0,
        mistakes=mistakes,
        hints=[
            "The residual degrees of freedom are the number of observations minus the number of "
            "parameters that the model estimates for the means.",
            "Count the rows. Then count the groups' means, and any effects of blocks or units.",
        ],
        solution=(
            f"There are {model.n} observations, and the model estimates {model.n - df} parameters "
            f"for their means. That leaves {model.n} − {model.n - df} = {df} degrees of freedom."
        ),
        code=f"{study.code}\nmodel.design.df_residual",
    )


def treatment_terms(study: Study) -> list[str]:
    """The rows of the ANOVA table that are factors or their interactions."""
    table = anova(study.model).table.dropna(subset="F")
    return [t for t in table.index if t in study.by or set(t.split(":")) <= set(study.by)]


def term_f_question(study: Study, term: str = "") -> Number:
    """The F statistic of one term: by default, the first factor."""
    study.model.require_groups("This question")
    test, terms = anova(study.model), treatment_terms(study)
    term = one_of("term", term or terms[0], terms)
    row = test.table.loc[term]
    require_clear(row["pvalue"])
    mistakes = {"That is the p-value. The question asks for the statistic F.": row["pvalue"]}
    if study.blocks or study.units:
        table = anova(replace(study, blocks=(), units=()).model).table
        ignoring = "You left the blocks or units out of the model, so the error term is wrong."
        mistakes[ignoring] = table.loc[term, "F"]
    for other in terms:
        if other != term:
            mistakes[f"That is the F for {other}, not for {term}."] = test.table.loc[other, "F"]
    interactions = ", with every interaction of the factors" if len(study.by) > 1 else ""
    return Number(
        text=(
            f"{study.story}\n\nRun the analysis of variance that this design requires"
            f"{interactions}. What is the F statistic for {term}?"
        ),
        data=study.data,
        answer=row["F"],
        mistakes=mistakes,
        hints=[
            "The model must include every factor, and any blocks or experimental units.",
            "Give ts.Model by=, and blocks= or units= if the design has them. Then use ts.anova.",
        ],
        solution=test.explain,
        code=f'{study.code}\nts.anova(model).table.loc[{literal(term)}, "F"]',
    )
