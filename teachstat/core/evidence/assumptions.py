"""Every assumption of one model, assessed together."""

from teachstat.core.evidence.assessment import Assessment
from teachstat.core.evidence.equal_variances import assess_equal_variances
from teachstat.core.evidence.model_form import assess_linearity
from teachstat.core.evidence.normality import assess_normality
from teachstat.core.evidence.outliers import assess_outliers
from teachstat.core.evidence.sphericity import assess_sphericity
from teachstat.core.evidence.unit_means import assess_unit_means
from teachstat.core.model import Model


def assess_residuals(model: Model, alpha: float) -> dict[str, Assessment]:
    """The assumptions that do not depend on the order of the rows, under their keys in a report."""
    found: dict[str, Assessment] = {}
    if not model.design.is_cell_means:  # group means have no form that could be wrong
        linearity = assess_linearity(model, alpha)
        if linearity.test or not model.units:
            found["linearity"] = linearity
    found["normality"] = assess_normality(model, alpha)
    found["equal_variance"] = assess_equal_variances(model, alpha)
    found["outliers"] = assess_outliers(model, alpha)
    if model.units and model.design.is_nested:
        found["units"] = assess_unit_means(model, alpha)
    if sphericity := assess_sphericity(model, alpha):
        found["sphericity"] = sphericity
    return found
