"""What the recommended analysis found, in sentences."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from teachstat.core.decision.effect_sizes import Measure
from teachstat.core.decision.estimates import Comparison, Estimates
from teachstat.core.decision.group_estimates import GroupEstimates
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.decision.slopes import Slope
from teachstat.core.display.wording import label, listing, p_text, strength_of_evidence
from teachstat.core.evidence.assessment import TermTest
from teachstat.core.model.design import Term
from teachstat.report.formatting import (
    capitalized,
    confidence_level,
    degrees_of_freedom,
    fixed,
    names,
    statistic_text,
    with_interval,
)
from teachstat.report.names import response_name

EFFECT_SIZES = {
    Measure.OMEGA_SQUARED: "ω²",
    Measure.ETA_SQUARED: "η²",
    Measure.PARTIAL_ETA_SQUARED: "partial η²",
    Measure.R_SQUARED: "R²",
    Measure.EPSILON_SQUARED: "ε²",
    Measure.COHENS_D: "Cohen's d",
    Measure.RANK_BISERIAL: "rank-biserial r",
    Measure.KENDALL_W: "Kendall's W",
    Measure.DEVIANCE_EXPLAINED: "pseudo-R²",
}
_STRENGTHS = {"evidence": "and", "only weak evidence": "and", "no evidence": "or"}
POST_HOC_NAMES = {
    "tukey": "Tukey",
    "games-howell": "Games-Howell",
    "dunn": "Dunn",
    "nemenyi": "Nemenyi",
    "paired-t": "Holm-adjusted paired t",
}


@dataclass(frozen=True)
class Estimate:
    """A sentence, the numbers in it, the Python that prints them, and the method in a sentence."""

    words: str
    numbers: tuple[float, ...]
    code: tuple[str, ...]
    method: str


def term_name(term: Term) -> str:
    """``poison × treatment``."""
    name = " × ".join(label(v) for v in term.variables if v not in term.nested_in)
    return f"{name} within {names(term.nested_in)}" if term.nested_in else name


def group_name(factors: tuple[Hashable, ...], group: Any) -> str:
    """A level after its factor's name, unless it is a word that stands alone."""
    if len(factors) == 1:
        is_word = isinstance(group, str) and (len(group) > 3 or group.startswith(label(factors[0])))
        return group if is_word else f"{label(factors[0])} {label(group)}"
    return " with ".join(f"{label(f)} {label(x)}" for f, x in zip(factors, group, strict=True))


def measured_name(analysis: Analysis) -> str:
    """The response as it was measured."""
    model = analysis.revision.model
    return (model.response.scale or model).name


def finding(analysis: Analysis, estimates: Estimates, alpha: float, in_full: bool) -> str:
    """Each term's conclusion. With several terms, the statistics are given only `in_full`."""
    if estimates.variance_components:
        return _random_finding(analysis, estimates, alpha)
    if len(analysis.terms) == 1:
        return _single_finding(analysis, estimates, alpha)
    sentences, terms = [], _terms_to_quote(analysis, estimates)
    for strength, conjunction in _STRENGTHS.items():
        main_effects, claims = [], []
        for term in terms:
            pvalue = analysis.terms[term.name].pvalue
            if strength != ("evidence" if pvalue < alpha else strength_of_evidence(pvalue, alpha)):
                continue
            numbers = _numbers(analysis, estimates, term) if in_full else p_text(pvalue)
            if len(term.variables) - len(term.nested_in) == 1:
                main_effects.append(f"{term_name(term)} ({numbers})")
            else:
                claims.append(f"{_interaction_claim(term)} ({numbers})")
        if main_effects:
            claims.insert(0, f"of an effect of {listing(main_effects, conjunction, 30)}")
        if claims:
            sentences.append(f"There is {strength} {f', {conjunction} '.join(claims)}.")
    if estimates.interactions:
        *first, last = estimates.interactions[0].columns
        if not (estimates.interactions[0].is_covariate or estimates.interactions[0].nested_in):
            sentences.append(
                f"The interaction means that the effect of {label(first[0])} depends on "
                f"{names([*first[1:], last])}, so compare the cell means."
            )
    return " ".join(sentences)


def _terms_to_quote(analysis: Analysis, estimates: Estimates) -> list[Term]:
    """If the slopes differ, a factor's own test holds at only one value of the covariate."""
    slopes = [term for term in estimates.interactions if term.is_covariate]
    return [
        term
        for term in analysis.revision.model.design.treatments
        if term.is_covariate or not any(slope.contains(term) for slope in slopes)
    ]


def _interaction_claim(term: Term) -> str:
    if term.is_covariate and term.factors:
        return f"that the slope on {label(term.columns[-1])} differs by {names(term.factors)}"
    return f"of the {term_name(term)} interaction"


def _effect_size(estimates: Estimates, term: Term) -> str:
    sizes = estimates.effect_sizes
    return f"{EFFECT_SIZES[sizes.measure]} = {fixed(sizes.values[term.name])}"


def _numbers(analysis: Analysis, estimates: Estimates, term: Term) -> str:
    return f"{statistic_text(analysis.terms[term.name])}, {_effect_size(estimates, term)}"


def _single_finding(analysis: Analysis, estimates: Estimates, alpha: float) -> str:
    (term,) = analysis.revision.model.design.treatments
    response = response_name(analysis.revision)
    subject = f"mean {response}"
    if analysis.method.uses_ranks:
        subject = f"the distribution of {response}"
    elif analysis.method is Method.BINOMIAL:
        subject = f"the probability that {response} = 1"
    verb = "changes with" if term.is_covariate else "differs by"
    claim, pvalue = f"{subject} {verb} {term_name(term)}", analysis.terms[term.name].pvalue
    if not pvalue < alpha:
        claim = f"there is {strength_of_evidence(pvalue, alpha)} that {claim}"
    test, size = statistic_text(analysis.terms[term.name]), _effect_size(estimates, term)
    if analysis.is_t_test:
        test = _t_test_text(analysis.terms[term.name], estimates.tables[0])
    elif analysis.method is Method.MANN_WHITNEY:
        test = f"U = {label(analysis.terms[term.name].statistic)}, two-sided {p_text(pvalue)}"
    return f"{capitalized(claim)}: {test}, effect size {size}."


def _t_test_text(test: TermTest, means: GroupEstimates) -> str:
    """t is the square root of F, with the sign of the first group's mean minus the second's."""
    assert isinstance(test.df, tuple)
    t = math.copysign(math.sqrt(test.statistic), means.estimate[0] - means.estimate[1])
    return f"t({degrees_of_freedom(test.df[1])}) = {fixed(t)}, two-sided {p_text(test.pvalue)}"


def _random_finding(analysis: Analysis, estimates: Estimates, alpha: float) -> str:
    """For each random term: its test, and its share of the variance."""
    sentences, response = [], response_name(analysis.revision)
    shares = {component.name: component.icc for component in estimates.variance_components}
    for name, test in analysis.terms.items():
        strength = strength_of_evidence(test.pvalue, alpha)
        words = f"There is {strength} that {response} varies by {name}: {statistic_text(test)}"
        icc, low, high = shares.get(name, (math.nan,) * 3)
        if not math.isnan(icc):
            words += f", intraclass correlation {fixed(icc)}"
        if not math.isnan(low):
            words += f" (95% CI {fixed(low)} to {fixed(high)})"
        sentences.append(f"{words}.")
    return " ".join(sentences)


def _settings(at: Mapping[Hashable, Any]) -> str:
    return listing(f"{label(name)} = {label(value)}" for name, value in at.items())


def comparison_estimate(
    analysis: Analysis, comparison: Comparison, code: tuple[str, ...]
) -> Estimate:
    """The difference or ratio of the highest and the lowest group."""
    pair, pairs, response = comparison.pair, comparison.pairs, measured_name(analysis)
    higher, lower = (group_name(comparison.factors, group) for group in (pair.a, pair.b))
    interval = confidence_level(1 - pairs.alpha)
    if len(pairs.table) > 1:
        interval = f"{POST_HOC_NAMES[pairs.method]}-adjusted {interval}"

    numbers: Any
    if pair.ratio is None:
        numbers = pair.difference, pair.low, pair.high
        size = with_interval(numbers, interval, " higher")
        words = f"mean {response} is {size} for {higher} than for {lower}"
    else:
        numbers = pair.ratio, pair.ratio_low, pair.ratio_high
        size = with_interval(numbers, interval, " times")
        words = f"the geometric mean of {response} for {higher} is {size} that for {lower}"
    if len(pairs.table) > 1:
        words += f", the largest of {len(pairs.table)} differences"
    if comparison.at:
        words = f"at {_settings(comparison.at)}, {words}"
    method = f"{'Differences' if pair.ratio is None else 'Ratios'} are given with {interval}s."
    return Estimate(f"{capitalized(words)}.", numbers, code, method)


def range_estimate(analysis: Analysis, table: GroupEstimates, code: tuple[str, ...]) -> Estimate:
    """The highest and the lowest group's own estimates."""
    interval, numbers, parts = confidence_level(table.level), [], []
    for place in table.descending[[0, -1]]:
        row = [float(column[place]) for column in (table.estimate, table.low, table.high)]
        group = group_name(table.factors, table.groups.labels[place])
        parts.append(f"{with_interval(row, interval)} for {group}")
        numbers += row
    highest, lowest = parts
    size = f"ranges from {lowest} to {highest}"
    if len(table.groups) == 2:
        size = f"is {highest} and {lowest}"
    words = f"The {table.summary.value} of {measured_name(analysis)} {size}."
    return Estimate(words, tuple(numbers), code, "")


def slope_estimate(
    analysis: Analysis, slope: Slope, alpha: float, code: tuple[str, ...]
) -> Estimate:
    """What one more unit of a covariate does."""
    numbers, covariate = (slope.estimate, slope.low, slope.high), label(slope.term)
    if analysis.method is Method.BINOMIAL:
        size = with_interval(numbers, confidence_level(0.95))
        words = f"Each unit of {covariate} multiplies the odds by {size}."
    else:
        size = with_interval(numbers, confidence_level(1 - alpha))
        response = response_name(analysis.revision)
        words = f"Mean {response} changes by {size} for each unit of {covariate}."
    return Estimate(words, numbers, code, "")


def disagreement_with_letters(analysis: Analysis, table: GroupEstimates, alpha: float) -> str:
    """A sentence for the reader who sees the test say one thing and the letters another."""
    pvalue = analysis.pvalues.get(label(table.factors[0]), math.nan)
    if len(table.factors) > 1 or len(table.groups) == 2 or not table.pairs or math.isnan(pvalue):
        return ""
    some_pair_differs = table.pairs.table["significant"].any()
    factor = label(table.factors[0])
    if pvalue < alpha and not some_pair_differs:
        return (
            f"The overall test of {factor} is significant, but no single pair differs, so these "
            "data do not show which groups differ."
        )
    if pvalue >= alpha and some_pair_differs:
        return (
            f"The overall test of {factor} is not significant, so treat the difference that the "
            "letters show as tentative."
        )
    return ""
