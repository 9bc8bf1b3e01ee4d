"""Further analyses that these data call for, including those that teachstat does not offer."""

from collections.abc import Iterator

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.display import InlineCode, Message
from teachstat.core.display.wording import label
from teachstat.core.evidence.normality import Normality, Shape
from teachstat.core.fixes import python_literal
from teachstat.report.names import analysis_code, call, model_code


def further_analyses(decision: Decision) -> Iterator[str]:
    """A sentence for each."""
    model, choice = decision.chosen, decision.choice
    if choice.method is Method.ANOVA or decision.is_one_way:
        for factor in decision.quantitative_factors:
            named = [python_literal(factor)] if len(model.by) > 1 else []
            code = InlineCode(call("trend", model_code(choice.revision), *named))
            yield Message(
                f"If the levels of {label(factor)} are amounts, ",
                code,
                " tests for linear and quadratic trends.",
            )
    poisson = decision.analysis(Method.POISSON)
    if poisson and poisson.overall and choice.transformation and not choice.revision.changes_design:
        code = InlineCode(analysis_code(poisson))
        yield Message("For counts, an alternative is quasi-Poisson regression: ", code, ".")
    yield from _out_of_scope(decision)


def _out_of_scope(decision: Decision) -> Iterator[str]:
    model, normality = decision.chosen, decision.before["normality"]
    has_few_values = isinstance(normality, Normality) and normality.distinct_values <= 7
    if decision.is_binary:
        return
    if has_few_values and not decision.looks_like_counts:
        assert isinstance(normality, Normality)
        if normality.shape is Shape.FEW_DISTINCT_VALUES:
            yield (
                "If the values are ordered categories, such as ratings, ordinal regression suits "
                "them. teachstat does not fit it; statsmodels' OrderedModel does."
            )
    elif decision.looks_like_counts and model.units and normality.is_problem:
        yield (
            "Counts with a random effect suit a generalized linear mixed model. teachstat does "
            "not fit one; glmer in R's package lme4 does."
        )
    if len(model.covariates) > 1 and len(model.design.derived) > 1:
        yield "teachstat does not optimise a response surface. R's package rsm does."
