"""In repeated measures, does every difference between two levels have the same variance?"""

import math
from dataclasses import dataclass

from teachstat.core.evidence.assessment import Assessment, Status, Unavailable, try_to_run
from teachstat.core.inference.sphericity import Sphericity, sphericity
from teachstat.core.model import Model

LOW_EPSILON = 0.75  # Mauchly's test has little power, so a low Huynh-Feldt ε counts too


@dataclass(frozen=True, eq=False)
class SphericityCheck(Assessment):
    """Mauchly's test, which also holds the corrected p-values."""

    test: Sphericity


def assess_sphericity(model: Model, alpha: float) -> SphericityCheck | None:
    """None unless a factor with three or more levels is repeated within one level of units."""
    if len(model.units) != 1 or not model.by:
        return None
    test = try_to_run(sphericity, model)
    if isinstance(test, Unavailable):
        return None
    if test.pvalue < alpha:
        return SphericityCheck(test, Status.PROBLEM)
    if test.huynh_feldt < LOW_EPSILON:
        return SphericityCheck(test, Status.UNCLEAR)
    if not test.df or math.isnan(test.pvalue):
        return None
    return SphericityCheck(test, Status.NO_EVIDENCE)
