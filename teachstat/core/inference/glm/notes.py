"""The notes on a fitted GLM: convergence, fitted means on a boundary, and overdispersion."""

import math

import numpy as np

from teachstat.core.arrays import Bools
from teachstat.core.display import Message
from teachstat.core.display.wording import listing, number, plural, quoted
from teachstat.core.distributions import chi2_sf
from teachstat.core.fixes import Fix
from teachstat.core.inference.glm.result import GLM


def fit_notes(fit: GLM) -> list[str]:
    """All the notes on a fit."""
    notes = [*_convergence_notes(fit), *_boundary_notes(fit), *_dispersion_notes(fit)]
    if fit.k == math.inf:
        notes.append(
            "The counts show no overdispersion, so the maximum likelihood estimate is k = ∞. This "
            "is the same as the Poisson model."
        )
    return notes


def _convergence_notes(fit: GLM) -> list[str]:
    if fit.converged:
        return []
    problem = (
        "The fit did not converge. The estimates come from the last iteration, and have no "
        "standard errors or tests."
    )
    usual_link = "logit" if fit.family == "binomial" else "log"
    if fit.link == usual_link:
        return [f"{problem} Try a simpler model."]
    return [Message(f"{problem} To try another link, use ", Fix("link", usual_link), ".")]


def _boundary_notes(fit: GLM) -> list[str]:
    on_boundary = fit._solution.boundary[fit._solution.observed.rows]
    if not on_boundary.any():
        return []
    sentences = _boundary_causes(fit, on_boundary)
    sentences.append(
        "The fitted mean there is on the boundary of its range, so the coefficients that depend "
        "on it have no standard error or Wald test."
    )
    if fit.converged:
        sentences.append("The likelihood-ratio tests, test() and contrast(), are still valid.")
    if fit.dispersion:
        sentences.append(
            "Those observations add degrees of freedom but no variation, so φ is underestimated."
        )
    return [" ".join(sentences)]


def _boundary_causes(fit: GLM, on_boundary: Bools) -> list[str]:
    """Sentences that name the groups, and then any other rows, whose mean is on the boundary."""
    model, y = fit.model, fit._solution.observed.y
    if fit.family == "binomial":
        causes = {0: "Every trial is a failure", 1: "Every trial is a success"}
    else:
        causes = {0: "Every count is 0"}

    sentences, is_named = [], np.zeros(len(model.groups), dtype=bool)
    for value, cause in causes.items():
        is_whole_group = model.groups.means((on_boundary & (y == value)).astype(float)) == 1
        labels = [quoted(model.groups.labels[i]) for i in np.flatnonzero(is_whole_group)]
        if labels:
            sentences.append(f"{cause} in {listing(labels)} of {quoted(model.group_name)}.")
        is_named |= is_whole_group

    others = on_boundary & ~model.groups.per_row(is_named)
    if others.any():
        first = quoted(model.data.index[others][0])
        rows = f"{plural(int(others.sum()), 'row')}, starting with row {first}"
        if fit.family == "binomial":
            sentences.append(
                f"The model predicts the outcome with certainty in {rows}. This is called "
                "separation."
            )
        else:
            sentences.append(f"The model predicts a mean of exactly 0 in {rows}.")
    return sentences


def _dispersion_notes(fit: GLM) -> list[str]:
    if fit.family not in ("poisson", "binomial") or not fit.df_residual:
        return []
    is_binary = fit.family == "binomial" and fit._solution.observed.trials.max() == 1
    if is_binary and fit.dispersion:
        return [
            "A 0/1 response cannot be overdispersed, so φ has no meaning. Leave out dispersion."
        ]
    if is_binary or fit.dispersion:
        return []
    ratio = fit.pearson / fit.df_residual
    if ratio < 1.1 or chi2_sf(fit.pearson, fit.df_residual) >= 0.05:
        return []
    note = Message(
        f"Pearson's X² is {number(ratio, 3)} times its degrees of freedom, but this family assumes "
        "a ratio of 1. The counts are overdispersed, or the model lacks a term, so the standard "
        "errors and p-values are too small. To allow for overdispersion, use ",
        Fix("dispersion", "pearson"),
    )
    if fit.family == "poisson":
        note += Message(" or ", Fix("family", "negative-binomial"))
    return [note + "."]
