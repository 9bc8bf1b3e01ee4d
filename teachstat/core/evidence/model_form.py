"""Does the model have the right form: additive effects, straight lines and parallel slopes?"""

from dataclasses import dataclass

from teachstat.core.assumptions.curvature import curvature
from teachstat.core.evidence.assessment import (
    MINOR_SHARE,
    Assessment,
    Obstacle,
    Status,
    TermTest,
    Unavailable,
    try_to_run,
)
from teachstat.core.inference.anova import Anova, anova
from teachstat.core.model import Model
from teachstat.core.model.design import Term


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
