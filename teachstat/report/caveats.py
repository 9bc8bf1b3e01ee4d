"""What remains to be said about the assumptions, once the analysis has been chosen.

Every assumption that the table still marks as violated or doubtful is explained here or in a
warning. Each claim about another analysis comes from running it on these data.
"""

from collections.abc import Callable, Iterator

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.decision.policy import Reason
from teachstat.core.display import InlineCode, Message
from teachstat.core.display.wording import listing, p_text
from teachstat.core.evidence.assessment import Assessment, Status
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.normality import Normality, Robustness, Shape
from teachstat.core.evidence.outliers import Outliers
from teachstat.core.evidence.sphericity import SphericityCheck
from teachstat.core.fixes import Fix
from teachstat.report.cautions import (
    autocorrelation_advice,
    curvature_explains_order,
    gls_alternative,
    has_serious_autocorrelation,
    unmodelled_autocorrelation,
)
from teachstat.report.changes import changed_conclusions, other_pvalues
from teachstat.report.formatting import sentence
from teachstat.report.names import call, model_code, response_name
from teachstat.report.reasons import compares_typical_values, transformation_reason
from teachstat.report.verdicts import is_assumed, second_test_words
from teachstat.report.violations import violation

_CHECK_OUTLIERS = "Check the data for mistakes, but keep values that are real."
_FEW_DF = 15
_ROBUSTNESS = {
    Robustness.MILD_DEPARTURE: "The test is robust to a departure of this size.",
    Robustness.LARGE_GROUPS: "With groups this large, the test is robust to this.",
    Robustness.EXPLAINED_BY_VARIANCES: (
        "Unequal variances can explain this: normality is not rejected after each residual is "
        "divided by its group's SD."
    ),
    Robustness.NOT_ROBUST: "The p-values are therefore only approximate.",
}


def caveats(decision: Decision) -> list[str]:
    """The sentences that follow the table of assumptions."""
    if not decision.chosen.has_variation:
        return []
    found: list[str] = []
    if decision.recommended:
        if not decision.is_binary:
            found += _remaining_violations(decision)
        found.append(_arithmetic_means(decision))
    elif not decision.given.design.terms:
        found.append(_one_sample(decision))
        if (outliers := decision.after["outliers"]).is_problem:
            fault = violation(outliers, decision.choice.revision.untransformed)
            found.append(f"{sentence(fault)} {_outliers(decision, outliers)}")
    found.append(_independence(decision))
    if decision.chosen.design.df_residual < _FEW_DF:
        found.append("With so few observations, these tests detect only severe violations.")
    return [words for words in found if words]


def _remaining_violations(decision: Decision) -> Iterator[str]:
    for key, advise in _ADVICE.items():
        found = decision.after.get(key)
        # An outlier may be a mistyped value, so it is mentioned even if the method tolerates it.
        if found is None or not (key == "outliers" or is_assumed(decision, key)):
            continue
        if not (found.is_doubtful or (key == "normality" and found.status is Status.MINOR)):
            continue
        if advice := advise(decision, found):
            revision = decision.choice.revision
            fault = violation(found, revision.untransformed)
            if revision.transformation:
                fault = f"after the transformation, {fault}"
            yield f"{sentence(fault)} " + advice


def _normality(decision: Decision, found: Assessment) -> str:
    assert isinstance(found, Normality)
    outliers = decision.after["outliers"]
    if found.robustness is Robustness.EXPLAINED_BY_VARIANCES:
        return _ROBUSTNESS[found.robustness]
    if isinstance(outliers, Outliers) and outliers.is_problem and len(outliers.outlying) == 1:
        return "This may be due to the outlier."
    if found.shape is Shape.SHORT_TAILS:
        return "Short tails do little harm, but two peaks may mean that a factor is missing."
    model, analysis = decision.chosen, decision.recommended
    if analysis and analysis.is_t_test and found.robustness is Robustness.NOT_ROBUST:
        test = "rank_sum" if model.design.is_cell_means else "signed_rank"
        code = InlineCode(call(test, model_code(decision.choice.revision)))
        return Message("The p-value is therefore approximate. A rank test is ", code, ".")
    return _ROBUSTNESS[found.robustness]


def _equal_variances(decision: Decision, found: Assessment) -> str:
    choice, sizes = decision.choice, decision.chosen.groups.sizes
    if choice.reason is Reason.ROBUST_TO_VARIANCES:  # the reason for the method says this already
        return ""
    if choice.method.uses_ranks:
        return "The groups may therefore differ in shape as well as in location."
    if sizes.min() == sizes.max():
        return "The analysis pools the variances, so the CIs are only approximate."
    return "The analysis pools the variances, so with unequal sizes its p-values may be wrong."


def _linearity(decision: Decision, found: Assessment) -> str:
    model = decision.chosen
    if formula := decision.formula_with_curvature:
        return Message("To add a term for this, use ", Fix("formula", formula), ".")
    if model.covariates:
        return "The fitted line may therefore mislead."
    if model.blocks or model.units:
        return "The effect of the treatments may differ between blocks or subjects."
    return "The factors may interact."


def _unit_means(decision: Decision, found: Assessment) -> str:
    code = InlineCode(f"ts.check({model_code(decision.choice.revision)}.unit_means())")
    return Message("This affects the tests between units. To examine those means, run ", code, ".")


def _sphericity(decision: Decision, found: Assessment) -> str:
    assert isinstance(found, SphericityCheck)
    corrected = listing(
        f"{p_text(pvalue)} for {term.replace(':', ' × ')}"
        for term, pvalue in found.test.corrected.items()
    )
    return Message(
        f"Report the Greenhouse-Geisser corrected tests: {corrected}. To compare pairs within "
        "subjects, use the method ",
        InlineCode('"paired-t"'),
        ", which does not assume sphericity.",
    )


def _outliers(decision: Decision, found: Assessment) -> str:
    recommended, without = decision.recommended, decision.sensitivity.without_outliers
    words = _CHECK_OUTLIERS
    if recommended and decision.choice.method.uses_ranks:
        return f"Outliers have little influence on a rank test. {words}" if found.is_problem else ""
    is_pooled = decision.choice.method.pools_variances
    if not is_pooled and decision.after["equal_variance"].is_doubtful:
        words = f"A group with a large variance can look like this. {words}"
    if not (recommended and without and without.overall):
        return words
    assert isinstance(found, Outliers)
    them = "it" if len(found.outlying.positions) == 1 else "them"
    if found.outlying.reached_limit:
        them = f"the {len(found.outlying)} most extreme"
    pvalues = other_pvalues(recommended, without, decision.alpha)
    if changed_conclusions(recommended, without, decision.alpha):
        return f"Without {them} the conclusion changes ({pvalues}), so report both results. {words}"
    return f"Without {them} the conclusion is the same ({pvalues}). {words}"


_ADVICE: dict[str, Callable[[Decision, Assessment], str]] = {
    "normality": _normality,
    "equal_variance": _equal_variances,
    "sphericity": _sphericity,
    "units": _unit_means,
    "linearity": _linearity,
    "outliers": _outliers,
}


def _independence(decision: Decision) -> str:
    before, after = decision.before["independence"], decision.after["independence"]
    if decision.choice.method is Method.GLS:
        return ""
    if decision.choice.adds_clusters and after.is_doubtful:
        fault = violation(after, decision.chosen)
        return f"Within each unit, {fault}. " + gls_alternative(decision)
    if unmodelled_autocorrelation(decision):
        return "" if has_serious_autocorrelation(decision) else autocorrelation_advice(decision)
    if decision.choice.clustering:
        return ""
    if not after.is_doubtful:
        return ""
    if curvature_explains_order(decision):
        return "The curvature can also explain the Durbin-Watson result."
    if isinstance(before, Autocorrelation) and not before.tests_agree:
        return f"The tests of independence disagree. {second_test_words(before)}"
    return f"In the recommended model, {violation(after, decision.chosen)}."


def _arithmetic_means(decision: Decision) -> str:
    """Groups of different shapes can differ in ranks or logs, and still have equal means."""
    welch, recommended = decision.analysis(Method.WELCH), decision.recommended
    if not (recommended and welch and welch.terms and compares_typical_values(decision)):
        return ""
    if decision.choice.revision.changes_design or decision.given.response.scale:
        return ""
    if not recommended.overall.pvalue < decision.alpha <= welch.overall.pvalue:
        return ""
    return (
        f"The arithmetic means do not differ significantly (Welch's ANOVA, "
        f"{p_text(welch.overall.pvalue)}), so do not claim a difference in averages or totals."
    )


def _one_sample(decision: Decision) -> str:
    opening = "There is one sample, so there are no groups to compare."
    revision, normality = decision.choice.revision, decision.after["normality"]
    if revision.transformation and not normality.is_problem:
        return Message(
            f"{opening} {transformation_reason(decision, revision.transformation)} To analyse "
            f"{response_name(revision)}, use ",
            InlineCode(model_code(revision)),
            ".",
        )
    if normality.is_problem:
        shape = decision.before["normality"] if revision.transformation else normality
        fault = violation(shape, decision.given) or "the values are not normal"
        return f"{opening} {sentence(fault)} Describe them with a histogram and quartiles."
    if not normality.test:
        return f"{opening} There are too few values to check any assumption."
    return f"{opening} The checks give no reason to avoid methods that assume normality."
