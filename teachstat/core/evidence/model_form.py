"""Does the model have the right form: additive effects, straight lines and parallel slopes?"""

from dataclasses import dataclass
from itertools import combinations

from teachstat.core.assumptions.curvature import curvature
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import (
    MINOR_SHARE,
    Assessment,
    Obstacle,
    Status,
    TermTest,
    Unavailable,
    try_to_run,
)
from teachstat.core.formula import formula_name
from teachstat.core.inference.anova import Anova, anova
from teachstat.core.model import Model
from teachstat.core.model.design import Term

_MOST_TERMS_TRIED = 10


@dataclass(frozen=True, eq=False, kw_only=True)
class Linearity(Assessment):
    """A test of added squares, or without covariates Tukey's test of additivity.

    `share` is the fraction of the residual sum of squares that the curvature explains.
    """

    share: float


@dataclass(frozen=True, eq=False, kw_only=True)
class ParallelSlopes(Assessment):
    """The test of the factor-by-covariate `term` with the smallest p-value in `fit`.

    The p-value has Bonferroni's adjustment for the number of such terms, `terms_tested`.
    """

    term: Term
    terms_tested: int
    fit: Anova


def assess_linearity(model: Model, alpha: float) -> Assessment:
    """Test for curvature in the residuals."""
    test = try_to_run(curvature, model)
    if isinstance(test, Unavailable):
        return Assessment(test)
    share = test.ss / test.rss
    if test.pvalue >= alpha:
        return Linearity(test, Status.NO_EVIDENCE, share=share)
    return Linearity(test, Status.MINOR if share < MINOR_SHARE else Status.PROBLEM, share=share)


def assess_slopes(model: Model, alpha: float) -> Assessment:
    """Fit a slope for each group, and test whether the slopes differ."""
    if model.slopes == "separate":
        return Assessment(Unavailable(Obstacle.SLOPES_ARE_SEPARATE))
    fit = try_to_run(lambda: anova(model.changed(slopes="separate")))
    if isinstance(fit, Unavailable):
        return Assessment(fit)
    terms = fit.model.design.terms
    places = [i for i, term in enumerate(terms) if term.is_covariate and term.factors]
    place = min(places, key=lambda i: fit.pvalues[i])
    row = fit.table.iloc[place]
    df = terms[place].df, float(row.get("df_error", fit.model.design.df_residual))
    test = TermTest("F", float(row["F"]), df, min(1.0, fit.pvalues[place] * len(places)))
    status = Status.PROBLEM if test.pvalue < alpha else Status.NO_EVIDENCE
    return ParallelSlopes(test, status, term=terms[place], terms_tested=len(places), fit=fit)


def formula_with_curvature(untransformed: Model, tested: Model) -> str | None:
    """The formula with the term that best removes the curvature from the `tested` model.

    That is a covariate's square, a product of two covariates, or an interaction of two factors.
    """
    covariates = [formula_name(name) for name in untransformed.covariates]
    terms = [f"I({name}^2)" for name in covariates]
    terms += map(":".join, combinations(covariates, 2))
    terms += map(":".join, combinations(map(formula_name, untransformed.by), 2))
    mean_squares = {}
    for term in terms[:_MOST_TERMS_TRIED]:
        try:
            formula = untransformed.formula_with(term)
            larger = untransformed.changed(formula=formula).with_response(tested.response)
        except DataError:
            continue
        if 0 < larger.design.df_residual < tested.design.df_residual:
            mean_squares[formula] = larger.mse
    best = min(mean_squares, key=mean_squares.__getitem__, default=None)
    return best if best and mean_squares[best] < tested.mse else None
