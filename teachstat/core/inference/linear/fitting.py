"""Fit a linear model by least squares, or a mixed model by exact strata or by REML."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from teachstat.core.arrays import EPSILON, Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.linear.fit import LinearFit, variance_derivative
from teachstat.core.inference.linear.hierarchy import Hierarchy
from teachstat.core.inference.linear.likelihood import MixedLikelihood
from teachstat.core.inference.linear.random_effects import UnitEffects
from teachstat.core.inference.linear.strata import Strata
from teachstat.core.model import Model
from teachstat.core.model.design import Design

MAX_REML_EFFECTS = 500


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedFit(LinearFit):
    """A fitted mixed model.

    Attributes
    ----------
    strata : Strata
    random_covariances : list of arrays
        For each random term, the covariance of the effects of its `UnitEffects.columns`.
    residual_variance : float
    notes : tuple of str
    """

    strata: Strata
    random_covariances: list[Floats]
    residual_variance: float
    notes: tuple[str, ...]

    @property
    def variances(self) -> Floats:
        """The variance that each stratum's effects add to an observation, on average."""
        return np.array([*map(np.trace, self.random_covariances), self.residual_variance])


class _Estimates(NamedTuple):
    """A mixed model's estimates, with the coefficients in the basis of its `Strata`."""

    beta: Floats
    covariance: Floats
    covariance_derivatives: list[Floats]
    random_covariances: list[Floats]
    residual_variance: float


def linear_fit(model: Model) -> LinearFit:
    """The model's coefficients and their covariance."""
    if model.units:
        return mixed_fit(model)
    model.design.require_estimable()
    coding, mse, grand_mean = Coding(model.design), model.mse, model.centered.mean()

    # Weighted least squares, because one row of the matrix may stand for several observations.
    root_n = np.sqrt(np.bincount(coding.rows))
    q, r = np.linalg.qr(root_n[:, None] * coding.matrix)
    r_inverse = np.linalg.inv(r)
    beta = r_inverse @ (q.T @ (np.bincount(coding.rows, model.centered - grand_mean) / root_n))
    beta[0] += grand_mean
    covariance = mse * r_inverse @ r_inverse.T
    return LinearFit(
        coding=coding,
        beta=beta,
        covariance=covariance,
        covariance_derivatives=[variance_derivative(covariance, model.design.df_residual)],
    )


def mixed_fit(model: Model) -> MixedFit:
    """Fit a model with random effects."""
    model.design.require_estimable()
    strata, grand_mean = Strata.of(model.design), model.centered.mean()
    values = model.centered - grand_mean
    estimates = _checked_estimates(model, strata, values)

    # Convert from the orthonormal basis to the columns of the model matrix.
    to_beta = strata.to_beta
    beta = to_beta @ estimates.beta
    beta[0] += grand_mean
    return MixedFit(
        coding=strata.coding,
        beta=beta,
        covariance=to_beta @ estimates.covariance @ to_beta.T,
        covariance_derivatives=[to_beta @ d @ to_beta.T for d in estimates.covariance_derivatives],
        strata=strata,
        # Adding 0.0 turns -0.0 into 0.0.
        random_covariances=[covariance + 0.0 for covariance in estimates.random_covariances],
        residual_variance=estimates.residual_variance,
        notes=_singular_fit_notes(strata, estimates.random_covariances),
    )


def _checked_estimates(model: Model, strata: Strata, values: Floats) -> _Estimates:
    """The estimates. Raise DataError if the model leaves no residual variance.

    `Model.require_variation` fits every crossed effect as fixed, which is slow for many subjects.
    So for crossed terms it is called only if the residual variance appears to be 0.
    """
    negligible = 1e-9 * values.var()
    if strata.is_nested or (
        strata.is_balanced and strata.sums_of_squares(values)[-1] <= negligible * model.n
    ):
        model.require_variation()
    if strata.is_balanced:
        return _fit_balanced(strata, values)
    try:
        estimates = _fit_reml(strata, values)
    except DataError:
        model.require_variation()  # its message is more exact, if it applies
        raise
    if estimates.residual_variance <= max(negligible, EPSILON * abs(model.centered).max() ** 2):
        model.require_variation()
    return estimates


def _fit_balanced(strata: Strata, values: Floats) -> _Estimates:
    """Ordinary least squares. Each stratum adds its mean square times its information."""
    ss = strata.sums_of_squares(values)
    mean_squares, information = ss / strata.df, strata.information
    if not strata.has_outermost_term:
        # The grand mean's variance includes every component, unless it would be negative.
        is_positive = strata.to_components @ mean_squares > 0
        weights = (np.diag(strata.expected) * is_positive) @ strata.to_components
        information = information + weights[:, None, None] * strata.mean_information
    parts = mean_squares[:, None, None] * information

    components = strata.components(ss, strata.df)
    if components is None:
        *_, covariances, residual_variance = _fit_reml(strata, values)
    else:
        covariances, residual_variance = list(components[:-1, None, None]), components[-1]
    return _Estimates(
        beta=values @ strata.basis,
        covariance=parts.sum(axis=0),
        covariance_derivatives=list(map(variance_derivative, parts, strata.df)),
        random_covariances=covariances,
        residual_variance=residual_variance,
    )


def _fit_reml(strata: Strata, values: Floats) -> _Estimates:
    likelihood = _likelihood(strata, values, restricted=True)
    optimum = likelihood.maximize()
    if not optimum.has_converged:
        raise _not_converged_error(strata)
    beta, covariance, variance = (part.real for part in likelihood.solve(optimum.theta))
    ratios = likelihood.covariance_ratios(optimum.theta[None])
    derivatives = likelihood.covariance_derivatives(optimum)
    covariances = [variance * ratio[0] for ratio in ratios]
    return _Estimates(beta, covariance, derivatives, covariances, float(variance))


def _not_converged_error(strata: Strata) -> DataError:
    names = listing(quoted(effect.name) for effect in strata.effects)
    return DataError(
        f"The mixed model did not converge, so the variances of {names} could not be estimated. "
        "This happens when the random terms fit the data almost exactly, or when there are too few "
        "units for the number of random terms. Check that the response is not computed from the "
        "other columns. Then leave out a random slope, or the random term with the fewest levels."
    )


def _singular_fit_notes(strata: Strata, covariances: Sequence[Floats]) -> tuple[str, ...]:
    """A note for each random term whose estimates are on the boundary of the possible values."""
    notes = []
    for effect, covariance in zip(strata.effects, covariances, strict=True):
        eigenvalues = np.linalg.eigvalsh(covariance)
        if eigenvalues[0] <= 1e-13 * eigenvalues[-1]:
            notes.append(_slopes_note(effect) if effect.slopes else _zero_note(effect, strata))
    return tuple(notes)


def _zero_note(effect: UnitEffects, strata: Strata) -> str:
    if strata.is_balanced:
        consequence = "Each term is still tested against the error that the design requires."
    elif strata.is_nested:
        consequence = (
            "The tests pool this level with the next, so they may have too many degrees of "
            "freedom. For a conservative test, analyse model.unit_means()."
        )
    else:
        consequence = (
            "The tests are those of the model without this term, so they may have too many "
            "degrees of freedom."
        )
    return (
        f"The variance component of {quoted(effect.name)} is estimated at 0 (a singular fit), "
        "because these units differ no more than the variation within them explains. This often "
        f"happens by chance with few units, so keep them in the model. {consequence}"
    )


def _slopes_note(effect: UnitEffects) -> str:
    return (
        f"The fit is singular: the random intercepts and slopes of {quoted(effect.name)} have a "
        "variance estimated at 0, or are perfectly correlated. Either the slopes hardly differ, or "
        "there are too few units to estimate how they vary. The tests of the fixed terms can still "
        "be used, but do not interpret the correlation. For a simpler model, leave the slope on "
        f"{quoted(effect.slopes[-1])} out of the random term."
    )


def _likelihood(strata: Strata, values: Floats, restricted: bool) -> MixedLikelihood:
    count = strata.basis.shape[1]
    if count > MAX_REML_EFFECTS:
        raise DataError(
            f"The model has {count:,} fixed effects, and the limit for an unbalanced mixed model "
            f"is {MAX_REML_EFFECTS}. If a factor or block identifies subjects or plots, use ",
            Fix("units"),
            " to make it a random effect.",
        )
    return MixedLikelihood(strata.hierarchy, strata.basis, values, restricted)


def reml_deviance(effects: Sequence[UnitEffects], basis: Floats, values: Floats) -> float:
    """−2 times the maximum REML log-likelihood, up to a constant, with these random terms."""
    if effects:
        return MixedLikelihood(Hierarchy(effects), basis, values).maximize().deviance
    residuals, df = values - basis @ (values @ basis), len(values) - basis.shape[1]
    return df * (math.log(2 * math.pi * (residuals @ residuals) / df) + 1)


def mixed_loglik(design: Design, samples: Floats) -> Floats:
    """The maximum log-likelihood of each row of `samples`, for a design with random effects."""
    strata = Strata.of(design)
    return np.array([_max_loglik(strata, sample - sample.mean()) for sample in samples])


def _max_loglik(strata: Strata, values: Floats) -> float:
    if strata.is_balanced and strata.has_outermost_term:
        components = strata.components(strata.sums_of_squares(values), strata.dimensions)
        if components is not None:
            variances = strata.expected @ components
            return float(-(np.log(2 * math.pi * variances) + 1) @ strata.dimensions / 2)
    return -_likelihood(strata, values, restricted=False).maximize().deviance / 2
