"""The null hypotheses that a GLM can test: a term has no effect, or two groups are equal."""

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import label, listing, number, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.fixes import Fix
from teachstat.core.inference.anova import parse_ss_type
from teachstat.core.inference.coding import Coding, find_factor
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.glm.fitting import Solution
from teachstat.core.inference.glm.likelihood_ratio import LikelihoodRatio, compare
from teachstat.core.inference.glm.negative_binomial import fit_with_k
from teachstat.core.model.design import Design, Term


def term_test(fit: Estimates, name: Hashable | None, ss_type: int) -> LikelihoodRatio:
    """Test one term. If `name` is None, test all the terms together, adjusted for any blocks."""
    design = fit.model.design
    ss_type = parse_ss_type(ss_type)
    if not design.terms:
        raise DataError(
            f"There is nothing to test, because {quoted(fit.model.name)} is one group. Use ",
            Fix("by"),
            " to add a factor, or ",
            Fix("covariates"),
            " to add a covariate.",
        )
    if name is None:
        tested = list(design.treatments or design.terms)
        others = design.adjusted_for(tested[0], 1)
    else:
        tested = [_find_term(design, name)]
        others = design.adjusted_for(tested[0], ss_type)

    subject, null, alternative = _describe_terms(fit, tested)
    coding = Coding(design, sum_to_zero=True, by_row=len(fit._coding.matrix) > len(design.cells))
    reduced, full = coding.columns(others), coding.columns([*others, *tested])
    return compare(fit, _refit(fit, reduced), _refit(fit, full), subject, null, alternative)


def pair_test(fit: Estimates, a: object, b: object, factor: Hashable | None) -> LikelihoodRatio:
    """Test that two cells, or two levels of a factor, have the same mean on the link scale."""
    difference, matrix = _difference(fit, a, b, factor), fit._solution.matrix

    # Solve difference · β = 0 for one coefficient, and substitute it into the model.
    pivot = int(np.abs(difference).argmax())
    substituted = matrix - np.outer(matrix[:, pivot], difference / difference[pivot])
    reduced = _refit(fit, np.delete(substituted, pivot, axis=1))

    first, second = quoted(a), quoted(b)
    test = compare(
        fit,
        reduced,
        fit._solution,
        subject=f"{label(a)} against {label(b)}",
        null=f"{first} and {second} have the same mean",
        alternative=f"{first} and {second} have different means",
    )
    estimate, low, high = fit._wald(difference[None])[["estimate", "low", "high"]].iloc[0]
    return replace(
        test,
        estimate=float(estimate),
        interval=(float(low), float(high)),
        _effect=(_describe_difference(fit, first, second, np.array([estimate, low, high])),),
    )


def _refit(fit: Estimates, matrix: Floats) -> Solution:
    """The same response, family and link with another model matrix."""
    solution = fit._solution
    if matrix.shape == solution.matrix.shape:  # the whole model, perhaps in another coding
        return solution
    return fit_with_k(solution.observed, solution.family, solution.link, matrix)


def _find_term(design: Design, name: Hashable) -> Term:
    """The term called `name`. The factors of an interaction may be in any order."""
    for term in design.terms:
        if str(name) == term.name or sorted(str(name).split(":")) == sorted(map(str, term.columns)):
            return term
    names = [term.name for term in design.terms]
    raise DataError(
        f"The model has no term {quoted(name)}.{did_you_mean(name, names)} "
        f"Its terms are {listing(map(quoted, names))}."
    )


def _describe_terms(fit: Estimates, tested: list[Term]) -> tuple[str, str, str]:
    """What is tested, the null hypothesis and the alternative, in words."""
    if len(tested) > 1:
        has_untested_blocks = len(tested) < len(fit.model.design.terms)
        terms = listing(quoted(term.name) for term in tested)
        return (
            "all terms except the blocks" if has_untested_blocks else "all terms",
            f"none of {terms} affects the mean",
            f"at least one of {terms} affects the mean",
        )
    term = tested[0]
    names = listing(map(quoted, term.columns))
    if len(term.columns) > 1:
        return term.name, f"{names} do not interact on the link scale", f"{names} interact"
    null = f"the mean of {quoted(fit.model.name)} does not depend on {names}"
    return term.name, null, f"the mean depends on {names}"


def _describe_difference(fit: Estimates, first: str, second: str, estimates: Floats) -> str:
    """A sentence on a difference and its two confidence limits, as a ratio if the link allows."""
    if fit.link in ("log", "logit"):
        with np.errstate(over="ignore"):
            estimates = np.exp(estimates)
        subject = f"The {fit._ratio_quantity} ratio of {first} to {second}"
    else:
        subject = f"On the {fit.link} scale, {first} minus {second}"
    estimate, low, high = estimates
    if math.isnan(low):
        return f"{subject} is {number(estimate)}."
    return f"{subject} is {number(estimate)} (95% Wald CI {number(low)} to {number(high)})."


def _factor_with_levels(design: Design, a: object, b: object) -> Hashable | None:
    """The name of the only factor that has both levels, or None if no factor has them."""
    wanted = {label(a), label(b)}
    names = [f.name for f in design.factors if wanted <= set(map(label, f.levels))]
    if len(names) > 1:
        raise DataError(
            f"{quoted(a)} and {quoted(b)} are levels of {listing(map(quoted, names))}. To say "
            "which you mean, use ",
            Fix("factor", names[0]),
            ", for example.",
        )
    return names[0] if names else None


def _difference(fit: Estimates, a: object, b: object, name: Hashable | None) -> Floats:
    """The linear combination of the coefficients that gives group a minus group b."""
    design = fit.model.design
    fit.model.require_groups("A contrast")
    if name is None and len(design.factors) > 1 and not isinstance(a, tuple):
        name = _factor_with_levels(design, a, b)
    if name is None:
        groups, rows = design.groups, fit._coding.cells
    else:
        factor = find_factor(design, name)
        groups, rows = factor.groups, fit._coding.levels_of(factor)
    i, j = groups.position(a), groups.position(b)
    if i == j:
        raise DataError(f"A contrast needs two different groups, but both are {quoted(a)}.")
    is_confounded = any(term.columns == (name,) for term in design.confounded)
    if is_confounded or np.isnan(rows[[i, j]]).any():
        raise DataError(
            f"The difference between {quoted(a)} and {quoted(b)} is confounded with the blocks, so "
            "it cannot be estimated. Compare the levels of a factor that varies within blocks."
        )
    return rows[i] - rows[j]
