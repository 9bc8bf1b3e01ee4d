"""Why the recommended analysis was chosen, and what it compares."""

import math

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.decision.policy import Reason
from teachstat.core.display import Message
from teachstat.core.display.wording import label, listing
from teachstat.core.evidence.assessment import Assessment, Status
from teachstat.core.evidence.equal_variances import EqualVariances
from teachstat.core.evidence.normality import Normality
from teachstat.core.evidence.random_structure import RandomStructure
from teachstat.core.evidence.transformation import Transformation
from teachstat.core.fixes import Fix
from teachstat.report.formatting import capitalized, fixed, names, sentence
from teachstat.report.names import transformation_name
from teachstat.report.violations import group_names, sd_ratio, violation

_TRANSFORMABLE = ("equal_variance", "linearity", "normality")  # the most important first


def reason(decision: Decision) -> str:
    """The reasons for the design, the transformation and the method, in that order."""
    revision, sentences = decision.choice.revision, []
    if structure := decision.choice.random_structure:
        sentences.append(_random_structure_reason(structure))
    if revision.changes("slopes"):
        fault = violation(decision.before["slopes"], decision.given)
        if revision.transformation:
            fault = f"before the transformation, {fault}"
        sentences.append(f"{capitalized(fault)}, so each group has its own slope.")
    if revision.transformation:
        sentences.append(transformation_reason(decision, revision.transformation))
    if revision.transformation and (revision.transformation.power or 0) < 0:
        sentences.append("The minus sign keeps the values in their original order.")
    if decision.wants_means:
        sentences.append("You asked to compare means, which rules out ranks and transformations.")
    sentences.append(_method_reason(decision))
    return " ".join(filter(None, sentences))


def _random_structure_reason(structure: RandomStructure) -> str:
    subject = label(structure.subject)
    if structure.covariate is not None:
        return (
            f"The slope on {label(structure.covariate)} may differ from one {subject} to another, "
            "so the model has a random slope. Without it, tests of the slope reject too often."
        )
    return (
        f"Each {subject} may respond differently to {names(structure.factors)}, so each term is "
        f"tested against its own interaction with {subject}."
    )


def transformation_reason(decision: Decision, transformation: Transformation) -> str:
    """What the transformation improves, and the likelihood's evidence for it."""
    name, before, after = transformation_name(transformation), decision.before, decision.after
    evidence = likelihood_evidence(transformation)
    for key in _TRANSFORMABLE:
        if key in before and before[key].is_doubtful and _improves(before[key], after.get(key)):
            verb = "corrects" if after[key].status is Status.NO_EVIDENCE else "reduces"
            fault = capitalized(violation(before[key], decision.given))
            return f"{fault}, and the {name} {verb} this ({evidence})."
    words = f"The {name} makes the data clearly more likely under the model ({evidence})."
    if gain := _measurable_gain(before, after):
        words += f" It changes {gain}."
    if not any(before[key].is_doubtful for key in _TRANSFORMABLE if key in before):
        words += " The tests above can miss this, because each looks at only one assumption."
    return words


def _improves(before: Assessment, after: Assessment | None) -> bool:
    if after is None or not after.test:
        return False
    return after.status.rank < before.status.rank or after.test.pvalue > 10 * before.test.pvalue


def _measurable_gain(before: dict[str, Assessment], after: dict[str, Assessment]) -> str:
    gains = []
    old, new = (_sd_ratio_of(found["equal_variance"]) for found in (before, after))
    if 1.1 * new < old < math.inf:
        change = f"{fixed(old, 1)} to {fixed(new, 1)}"
        gains.append(f"the ratio of the largest SD to the smallest from {change}")
    old, new = (_skewness_of(found["normality"]) for found in (before, after))
    if abs(new) + 0.1 < abs(old):
        gains.append(f"the skewness of the residuals from {fixed(old, 1)} to {fixed(new, 1)}")
    return listing(gains)


def _sd_ratio_of(found: Assessment) -> float:
    return found.sd_ratio if isinstance(found, EqualVariances) else math.nan


def _skewness_of(found: Assessment) -> float:
    return found.skewness if isinstance(found, Normality) else math.nan


def likelihood_evidence(transformation: Transformation) -> str:
    """The Box-Cox estimate, and how the chosen power relates to it."""
    fit, power = transformation.boxcox, transformation.power
    if fit is None or power is None:
        return "the values look like proportions, which vary less near 0 and 1"
    low, high = fit.interval
    words = f"Box-Cox λ = {fixed(fit.lmbda)}, 95% CI {fixed(low)} to {fixed(high)}"
    if not round(low, 2) <= power <= round(high, 2):
        name = transformation_name(transformation).removesuffix(" transformation")
        words += (
            f"; the {name}, λ = {power:.2g}, lies outside this CI but is the nearest usual choice"
        )
    return words


def _method_reason(decision: Decision) -> str:
    model, rule = decision.chosen, decision.choice.reason
    sizes = model.groups.sizes
    if rule is Reason.AUTOCORRELATION:
        return (
            f"Observations that are neighbours in {label(model.order)} are correlated. GLS "
            "estimates this autocorrelation (AR(1) errors) and allows for it."
        )
    if rule is Reason.UNEQUAL_SIZES:
        return (
            f"The group sizes are unequal ({sizes.min()} to {sizes.max()}), which makes the "
            "ordinary F test sensitive to unequal variances, even ones that no test detects. "
            "Welch's test does not assume equal variances."
        )
    if rule is Reason.SKEWED_AND_UNEQUAL_SIZES:
        return (
            f"The groups are skewed and of unequal size ({sizes.min()} to {sizes.max()}), so "
            "Welch's test would reject too often. The bootstrap finds the p-value of Welch's F by "
            "resampling, and assumes neither normality nor equal variances."
        )
    if rule is Reason.UNEQUAL_CELLS:
        return (
            f"The cells are of unequal size ({sizes.min()} to {sizes.max()}), and "
            f"{sd_ratio(_sd_ratio(decision))}. If that difference is real, it distorts the "
            "ordinary F tests. The Welch-James test does not assume equal variances."
        )
    writers = {
        Reason.NOT_NORMAL: _ranks_reason,
        Reason.CONSTANT_GROUP: _constant_group_reason,
        Reason.UNEQUAL_VARIANCES: _unequal_variances_reason,
        Reason.ROBUST_TO_VARIANCES: _pooling_reason,
        Reason.DESIGN: _design_reason,
    }
    if rule in writers:
        return writers[rule](decision)
    return {
        Reason.BINARY_RESPONSE: "The response is 0 or 1, so its errors cannot be normal.",
        Reason.GROUP_OF_ONE: "A group has only one observation, so the variances must be pooled.",
        Reason.TOO_MANY_SMALL_GROUPS: (
            "The variances are pooled, because Welch's ANOVA rejects too often with so many "
            "small groups."
        ),
    }[rule]


def _ranks_reason(decision: Decision) -> str:
    fault = (
        violation(decision.after["normality"], decision.chosen) or "the residuals are not normal"
    )
    if transformation := decision.choice.transformation:
        fault += f", and even the {transformation_name(transformation)} does not make them normal"
    within = " within each block or subject" if decision.choice.method is Method.FRIEDMAN else ""
    return f"{sentence(fault)} Ranking the values{within} limits the influence of extreme ones."


def _constant_group_reason(decision: Decision) -> str:
    model, method = decision.chosen, decision.choice.method
    constant = tuple(g for g, v in zip(model.groups.labels, model.variances, strict=True) if v == 0)
    fact = f"There is no variation in {group_names(model, constant)}"
    if method.uses_ranks:
        return f"{fact}, so a variance cannot be estimated there. A rank test needs no variances."
    if method is Method.ANOVA:
        return f"{fact}, so Welch's ANOVA cannot be used, and the variances are pooled."
    return f"{fact}, so a pooled variance would be too small. Each group keeps its own variance."


def _sd_ratio(decision: Decision) -> float:
    variances = decision.chosen.variances
    return float((variances.max() / variances.min()) ** 0.5)


def _unequal_variances_reason(decision: Decision) -> str:
    fact = capitalized(sd_ratio(_sd_ratio(decision)))
    if decision.after["equal_variance"].is_problem:
        return f"{fact}, and Welch's test does not assume equal variances."
    return (
        f"{fact}. The test of equal variances can miss such a difference in groups of this size, "
        "and if it is real, the ordinary F test rejects too often. Welch's test is valid "
        "either way."
    )


def _pooling_reason(decision: Decision) -> str:
    sizes = decision.chosen.groups.sizes
    equal = "equal" if sizes.min() == sizes.max() else "nearly equal"
    fact = sd_ratio(_sd_ratio(decision))
    if decision.choice.revision.transformation:
        if decision.after["equal_variance"].status is Status.NO_EVIDENCE:
            return ""
        fact = f"after the transformation, {fact}"
    if decision.after["equal_variance"].is_doubtful:
        return f"{sentence(fact)} With {equal} group sizes, the F test is only mildly affected."
    if _sd_ratio(decision) > 2:
        return f"{sentence(fact)} In groups this small that can be chance, so they are pooled."
    return f"{sentence(fact)} With {equal} group sizes, the F test is robust to this difference."


def _design_reason(decision: Decision) -> str:
    model, parts = decision.chosen, []
    if model.blocks:
        parts.append(
            f"removes the differences between blocks ({names(model.blocks)}) from the error"
        )
    if model.units and not decision.choice.random_structure:
        units = names((level.name for level in model.design.units), "or")
        parts.append(f"has a random effect for observations that share the same {units}")
    if model.by and model.covariates and not decision.choice.revision.changes("slopes"):
        parts.append(f"adjusts the groups' means for {names(model.covariates)}")
    if parts:
        return f"The model {listing(parts)}."
    if decision.chosen is not decision.given:
        return ""
    if any(found.is_doubtful for found in decision.after.values()):
        return "No conventional transformation fits clearly better, so the model is kept as given."
    return "The checks found no reason to change the model."


def meaning(decision: Decision) -> str:
    """What the test compares."""
    model, method = decision.chosen, decision.choice.method
    if method is Method.BINOMIAL:
        return f"The test compares the odds that {model.name} is 1."
    if not model.design.treatments:
        return f"The analysis divides the variance of {model.name} among its sources."
    if not model.by:
        return f"The test is of how the mean changes with {names(model.covariates)}."
    if compares_typical_values(decision):
        what = "The test compares ranks."
        if not method.uses_ranks:
            what = "Back-transformed means are closer to medians than to arithmetic means."
        subject = "the untransformed response" if decision.given.response.scale else "again"
        return Message(
            f"{what} To compare arithmetic means, check {subject} with ",
            Fix("compare", "means"),
            ".",
        )
    return f"The test compares arithmetic means of {model.name}."


def compares_typical_values(decision: Decision) -> bool:
    """Whether groups are compared by ranks or after a transformation."""
    model, method = decision.chosen, decision.choice.method
    return bool(model.by and (method.uses_ranks or model.response.scale))
