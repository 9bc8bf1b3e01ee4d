"""The variance components of a mixed model."""

import math
from dataclasses import dataclass

from teachstat.core.decision.methods import Analysis, Method


@dataclass(frozen=True)
class VarianceComponent:
    """A random term's variance, and its intraclass correlation, each as estimate and 95% limits.

    A number that does not apply is NaN. The last component of a model is the residual's.
    """

    name: str
    variance: tuple[float, float, float]
    icc: tuple[float, float, float]


def variance_components(analysis: Analysis) -> list[VarianceComponent]:
    """Those of a model with random effects alone, where they are the result."""
    model = analysis.revision.model
    if analysis.method is not Method.ANOVA or model.design.treatments or not model.units:
        return []
    variances = analysis.result.component_intervals[["variance", "low", "high"]]
    shares = analysis.result.icc[["icc", "low", "high"]]
    return [
        VarianceComponent(
            str(name),
            tuple(row),
            tuple(shares.loc[name]) if name in shares.index else (math.nan,) * 3,
        )
        for name, row in variances.iterrows()
    ]
