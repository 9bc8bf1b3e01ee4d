"""The simpler models that a fit is tested against: without a term, or with two groups equal."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import label, listing, number, quoted
from teachstat.core.errors import DataError, did_you_mean
from teachstat.core.inference.anova import type_number
from teachstat.core.inference.coding import Coding, find_factor
from teachstat.core.inference.glm.clumping import fit_with_k
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.glm.fitting import Solution
from teachstat.core.inference.glm.ratio import LikelihoodRatio, compare
from teachstat.core.model.design import Design, Term


def _refit(fit: Estimates, matrix: Floats) -> Solution:
    whole = fit._solution
    if matrix.shape == whole.matrix.shape:
        return whole
    return fit_with_k(whole.observed, whole.family, whole.link, matrix)


def _test(fit: Estimates, simpler: Floats, fuller: Floats, **words: Any) -> LikelihoodRatio:
    df_phi = fit.df_residual if fit.dispersion else None
    fits = _refit(fit, simpler), _refit(fit, fuller)
    return compare(*fits, fit.phi, df_phi, fit._units, fit.notes, **words)


def _find_term(design: Design, name: Hashable) -> Term:
    for term in design.terms:
        if str(name) == term.name or sorted(str(name).split(":")) == sorted(map(str, term.columns)):
            return term
    names = [term.name for term in design.terms]
    raise DataError(
        f"The model has no term {quoted(name)}.{did_you_mean(name, names)} "
        f"Its terms are {listing(map(quoted, names))}."
    )


def of_term(fit: Estimates, name: Hashable | None, ss_type: int) -> LikelihoodRatio:
    """Test one term, or all of them if `name` is None."""
    design, response = fit.model.design, quoted(fit.model.name)
    ss_type = type_number(ss_type)
    if not design.terms:
        raise DataError(
            f"There is nothing to test: {response} is one group. Name a factor or a covariate, "
            "as in ts.Model(data, 'count', by='site')."
        )
    tested = list(design.treatments or design.terms) if name is None else [_find_term(design, name)]
    others = design.adjusted_for(tested[0], 1 if name is None else ss_type)

    names = listing(map(quoted, tested[0].columns))
    if len(tested) > 1:
        null, claim = "no term affects the mean", "that some term affects the mean"
    elif len(tested[0].columns) > 1:
        null, claim = f"{names} do not interact on the link's scale", f"that {names} interact"
    else:
        null = f"the mean of {response} does not depend on {names}"
        claim = f"that the mean depends on {names}"
    coding = Coding(design, sum_to_zero=True, by_row=len(fit._coding.matrix) > len(design.cells))
    return _test(
        fit,
        coding.columns(others),
        coding.columns([*others, *tested]),
        title=f"Likelihood-ratio test of {tested[0].name if len(tested) == 1 else 'all terms'}",
        claim=claim,
        _null=null,
    )


def _difference(fit: Estimates, a: object, b: object, name: Hashable | None) -> Floats:
    """The combination of the coefficients that is group a minus group b."""
    design = fit.model.design
    fit.model.require_groups("A contrast")
    groups, rows = design.groups, fit._coding.cells
    if name is None and len(design.factors) > 1 and not isinstance(a, tuple):
        wanted = {label(a), label(b)}
        names = [f.name for f in design.factors if wanted <= set(map(label, f.levels))]
        if len(names) > 1:
            raise DataError(
                f"{quoted(a)} and {quoted(b)} are levels of {listing(map(quoted, names))}. "
                f"Say which you mean, as in factor={quoted(names[0])}."
            )
        name = names[0] if names else None
    if name is not None:
        factor = find_factor(design, name)
        groups, rows = factor.groups, fit._coding.levels_of(factor)
    if (i := groups.position(a)) == (j := groups.position(b)):
        raise DataError(f"A contrast needs two different groups, but both are {quoted(a)}.")
    lost = [term.columns for term in design.confounded if term.columns == (name,)]
    if lost or np.isnan(rows[[i, j]]).any():
        raise DataError(
            f"The difference between {quoted(a)} and {quoted(b)} is confounded with the blocks, so "
            "it cannot be estimated. Compare the levels of a factor that varies within blocks."
        )
    return rows[i] - rows[j]


def of_pair(fit: Estimates, a: object, b: object, factor: Hashable | None) -> LikelihoodRatio:
    """Test that two cells, or two levels of a factor, have the same mean on the link's scale."""
    difference, matrix = _difference(fit, a, b, factor), fit._solution.matrix
    # Solve difference · β = 0 for one coefficient, and substitute it into the model.
    pivot = int(np.abs(difference).argmax())
    tied = np.delete(matrix - np.outer(matrix[:, pivot], difference / difference[pivot]), pivot, 1)

    estimate, low, high = fit._wald(difference[None])[["estimate", "low", "high"]].iloc[0]
    first, second = quoted(a), quoted(b)
    shown = np.array([estimate, low, high])
    effect = f"On the {fit.link} scale, {first} minus {second} is"
    if fit.link in ("log", "logit"):
        with np.errstate(over="ignore"):
            shown = np.exp(shown)
        effect = f"The ratio of {'means' if fit.link == 'log' else 'odds'}, {first} to {second}, is"
    limits = f" (95% Wald interval {number(shown[1])} to {number(shown[2])})"
    return _test(
        fit,
        tied,
        matrix,
        title=f"Likelihood-ratio test of {label(a)} against {label(b)}",
        claim=f"that {first} and {second} have different means",
        estimate=float(estimate),
        interval=(float(low), float(high)),
        _null=f"{first} and {second} have the same mean",
        _effect=f"{effect} {number(shown[0])}{limits * (not math.isnan(low))}.",
    )
