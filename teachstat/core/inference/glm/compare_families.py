"""Compare GLM families: fit one model with each family that suits the data, using the log link."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.errors import DataError
from teachstat.core.inference.glm.analysis import glm
from teachstat.core.inference.glm.result import GLM
from teachstat.core.model import Model

# For each name: the arguments `family` and `dispersion` of `glm`, and the variance in symbols.
CANDIDATES = {
    "normal": ("normal", None, "φ"),
    "poisson": ("poisson", None, "μ"),
    "quasi-poisson": ("poisson", "pearson", "φμ"),
    "negative-binomial": ("negative-binomial", None, "μ + μ²/k"),
    "gamma": ("gamma", None, "φμ²"),
    "inverse-gaussian": ("inverse-gaussian", None, "φμ³"),
}


@dataclass(frozen=True)
class FamilyFit:
    """The fit of one family. `formula` is its variance in symbols."""

    name: str
    formula: str
    fit: GLM

    @property
    def title(self) -> str:
        """The family as it is written in a sentence."""
        return self.fit.family_title

    def variance(self, mean: ArrayLike) -> Floats:
        """The variance φ V(μ) that the fit predicts at this mean."""
        return self.fit.phi * self.fit._solution.family.variance(np.asarray(mean, dtype=float))

    def ratio(self, a: object, b: object) -> Floats:
        """The mean of group `a` divided by that of `b`, and its 95% Wald confidence limits."""
        test = self.fit.contrast(a, b)
        with np.errstate(over="ignore"):
            return np.exp(np.array([test.estimate, *(test.interval or ())], dtype=float))


def fit_families(model: Model) -> dict[str, FamilyFit]:
    """The fit of each family that suits the data. Raise DataError if no family can be fitted."""
    fits, errors = {}, []
    for name, (family, dispersion, formula) in CANDIDATES.items():
        try:
            fit = glm(model, family, link="log", dispersion=dispersion)
        except DataError as error:
            errors.append(error)
        else:
            if fit.converged:
                fits[name] = FamilyFit(name, formula, fit)
    if fits:
        return fits
    if errors:
        raise errors[0]
    raise DataError("No family converged with the log link. Try ts.glm with another link.")


def group_moments(model: Model) -> tuple[Floats, Floats]:
    """Each group's mean and residual variance. The variance is NaN for a group of one."""
    df = model.groups.sums(1 - model.design.full.leverage)
    ss = model.groups.sums(model.residuals**2)
    return model.groups.means(model.y), ss / np.where(df > 1e-9, df, np.nan)
