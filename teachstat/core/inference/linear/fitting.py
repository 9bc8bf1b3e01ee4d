"""Fit a linear model by least squares, or a mixed model by exact strata or by REML."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.linear.fit import LinearFit, variance_derivative
from teachstat.core.inference.linear.likelihood import NestedLikelihood
from teachstat.core.inference.linear.strata import Strata, pooled_mean_squares
from teachstat.core.model import Model
from teachstat.core.model.design import Design

MAX_REML_EFFECTS = 500


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedFit(LinearFit):
    """A fitted mixed model.

    `ss` holds each stratum's error sum of squares, and `components` its variance component.
    """

    strata: Strata
    ss: Floats
    components: Floats
    notes: tuple[str, ...]


class _Estimates(NamedTuple):
    """A mixed model's estimates, with the coefficients in the basis of its `Strata`."""

    beta: Floats
    covariance: Floats
    covariance_derivatives: list[Floats]
    components: Floats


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
    """Fit a model with units."""
    model.design.require_estimable()
    strata, grand_mean = Strata.of(model.design), model.centered.mean()
    model.require_variation()
    values = model.centered - grand_mean
    ss = strata.sums_of_squares(values)
    estimates = (
        _fit_balanced(strata, values, ss) if strata.is_balanced else _fit_reml(strata, values)
    )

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
        ss=ss,
        components=estimates.components + 0.0,  # adding 0.0 turns -0.0 into 0.0
        notes=_zero_variance_notes(strata, estimates.components),
    )


def _fit_balanced(strata: Strata, values: Floats, ss: Floats) -> _Estimates:
    """Ordinary least squares. Each stratum adds its mean square times its information."""
    parts = [ms * part for ms, part in zip(ss / strata.df, strata.information, strict=True)]
    return _Estimates(
        beta=values @ strata.basis,
        covariance=np.sum(parts, axis=0),
        covariance_derivatives=list(map(variance_derivative, parts, strata.df)),
        components=strata.components(pooled_mean_squares(ss, strata.df)),
    )


def _fit_reml(strata: Strata, values: Floats) -> _Estimates:
    likelihood = _likelihood(strata, values, restricted=True)
    theta = likelihood.maximize()
    beta, covariance, residual_variance = likelihood.solve(theta)
    components = np.append(likelihood.variance_ratios(theta), 1) * residual_variance
    return _Estimates(beta, covariance, likelihood.covariance_derivatives(theta), components)


def _zero_variance_notes(strata: Strata, components: Floats) -> tuple[str, ...]:
    if strata.is_balanced:
        consequence = "Each term is still tested against the error that the design requires."
    else:
        consequence = (
            "The tests pool this level with the next, so they may have too many degrees of "
            "freedom. For a conservative test, analyse model.unit_means()."
        )
    return tuple(
        f"The variance component of {quoted(name)} is estimated at 0, because these units differ "
        "no more than the variation within them explains. This often happens by chance with few "
        f"units, so keep them in the model. {consequence}"
        for name, component in zip(strata.names, components, strict=True)
        if component == 0
    )


def _likelihood(strata: Strata, values: Floats, restricted: bool) -> NestedLikelihood:
    count = strata.basis.shape[1]
    if count > MAX_REML_EFFECTS:
        raise DataError(
            f"The model has {count:,} fixed effects, and the limit for an unbalanced mixed model "
            f"is {MAX_REML_EFFECTS}. If a factor or block identifies subjects or plots, use ",
            Fix("units"),
            " to make it a random effect.",
        )
    return NestedLikelihood(strata, values, restricted)


def mixed_loglik(design: Design, samples: Floats) -> Floats:
    """The maximum log-likelihood of each row of `samples`, for a design with units."""
    strata = Strata.of(design)
    if strata.is_balanced:
        sums_of_squares = strata.sums_of_squares(samples)
        variances = np.array([pooled_mean_squares(ss, strata.dimensions) for ss in sums_of_squares])
        return -(np.log(2 * math.pi * variances) + 1) @ strata.dimensions / 2
    logliks = []
    for sample in samples:
        likelihood = _likelihood(strata, sample - sample.mean(), restricted=False)
        logliks.append(-likelihood.deviance(likelihood.maximize()).real / 2)
    return np.array(logliks)
