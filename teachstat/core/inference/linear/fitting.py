"""Fit a model: by least squares, by exact strata for balanced units, or by REML."""

import math
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.caching import remembered
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.inference.coding import Coding
from teachstat.core.inference.linear.fit import LinearFit
from teachstat.core.inference.linear.likelihood import NestedLikelihood
from teachstat.core.inference.linear.strata import Strata, pooled
from teachstat.core.model import Model
from teachstat.core.model.design import Design

MOST_REML_EFFECTS = 500


@dataclass(frozen=True, kw_only=True, eq=False)
class MixedFit(LinearFit):
    """A fit with units. `ss` and `components` have an entry for each stratum."""

    strata: Strata
    ss: Floats
    components: Floats
    notes: tuple[str, ...]


def linear_fit(model: Model) -> LinearFit:
    """The model's coefficients, with the covariance that its errors give them."""
    if model.units:
        return mixed_fit(model)
    model.design.require_estimable()
    coding, mse, middle = Coding(model.design), model.mse, model.centered.mean()
    root_n = np.sqrt(np.bincount(coding.rows))
    q, r = np.linalg.qr(root_n[:, None] * coding.matrix)
    root = np.linalg.inv(r)
    beta = root @ (q.T @ (np.bincount(coding.rows, model.centered - middle) / root_n))
    beta[0] += middle
    covariance = mse * root @ root.T
    wobble = covariance * math.sqrt(2 / model.design.df_residual)
    return LinearFit(coding=coding, beta=beta, covariance=covariance, wobbles=[wobble])


@remembered
def mixed_fit(model: Model) -> MixedFit:
    """The fit of a model with units."""
    model.design.require_estimable()
    strata, middle = Strata.of(model.design), model.centered.mean()
    model.require_variation()
    values = model.centered - middle
    ss = strata.sums_of_squares(values)
    if strata.is_balanced:
        beta = values @ strata.basis
        parts = [ms * share for ms, share in zip(ss / strata.df, strata.shares, strict=True)]
        covariance = np.sum(parts, axis=0)
        wobbles = [part * math.sqrt(2 / df) for part, df in zip(parts, strata.df, strict=True)]
        components = strata.components(pooled(ss, strata.df))
    else:
        likelihood = _likelihood(strata, values, restricted=True)
        u = likelihood.best()
        beta, covariance, variance = likelihood.solve(u)
        wobbles, components = likelihood.wobbles(u), np.append(likelihood.ratios(u), 1) * variance

    def coded(matrix: Floats) -> Floats:
        return strata.to_beta @ matrix @ strata.to_beta.T

    beta = strata.to_beta @ beta
    beta[0] += middle
    then = (
        "The tests keep the errors of the design as it was run."
        if strata.is_balanced
        else "The tests then pool that level with the next, and may have too many degrees of "
        "freedom. For a cautious test, analyse model.unit_means()."
    )
    return MixedFit(
        coding=strata.coding,
        beta=beta,
        covariance=coded(covariance),
        wobbles=[coded(wobble) for wobble in wobbles],
        strata=strata,
        ss=ss,
        components=components + 0.0,
        notes=tuple(
            f"The variance between units of {quoted(name)} is estimated at 0: they differ no more "
            "than the variation inside them would make them. With few units that often happens by "
            f"chance, so keep them in the model. {then}"
            for name, component in zip(strata.names, components, strict=True)
            if component == 0
        ),
    )


def _likelihood(strata: Strata, values: Floats, restricted: bool) -> NestedLikelihood:
    if (count := strata.basis.shape[1]) > MOST_REML_EFFECTS:
        raise DataError(
            f"The model has {count:,} effects, and the limit for unbalanced units is "
            f"{MOST_REML_EFFECTS}. Move a factor or block that names subjects or plots to units."
        )
    return NestedLikelihood(strata, values, restricted)


def mixed_loglik(design: Design, samples: Floats) -> Floats:
    """The greatest normal log-likelihood of each row of `samples` under a design with units."""
    strata = Strata.of(design)
    if strata.is_balanced:
        variances = np.array([pooled(ss, strata.sizes) for ss in strata.sums_of_squares(samples)])
        return -(np.log(2 * math.pi * variances) + 1) @ strata.sizes / 2
    each = (_likelihood(strata, row - row.mean(), restricted=False) for row in samples)
    return np.array([-likelihood.deviance(likelihood.best()).real / 2 for likelihood in each])
