"""A fitted family of transformations, and its working."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.assumptions.moments import skewness_and_kurtosis
from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, quoted
from teachstat.core.model import Model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.core.transforms.family import Family
from teachstat.core.transforms.search.base import normal_loglik


def untransformed_loglik(model: Model) -> float:
    """The normal log-likelihood of the model as it stands."""
    return float(normal_loglik(model.residuals @ model.residuals, model.n))


def aic_of(model: Model, loglik: float, estimated: int) -> float:
    """−2ℓ + 2k, where k counts the model's coefficients, its variance and `estimated` more."""
    return -2 * loglik + 2 * (model.design.full.rank + 1 + estimated)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransformFit(Result):
    """The result of `normalize`.

    Attributes
    ----------
    family : str
    params : dict
        The parameters of `transform`, by name.
    transform : Transform
    loglik, aic : float
        Of the untransformed data, so they can be compared between families.
    estimated : int
        How many of the transformation's parameters were taken from the data.
    at_bound : tuple of str
        The parameters that ended on a bound of the search. The notes say what that means.
    spiked : bool
        Whether the likelihood was held back from growing without limit, which flatters `aic`.
    model : Model
        The model after the transformation, scaled to keep the median and to have a geometric mean
        slope of 1. The scaling changes no test.
    original : Model
    skewness, kurtosis : float
        Of the residuals of `model`. A normal distribution has 0 and 3.
    """

    family: str
    params: dict[str, float]
    transform: Transform
    loglik: float
    estimated: int
    at_bound: tuple[str, ...]
    spiked: bool
    model: Model
    original: Model
    _family: type[Family]

    @property
    def aic(self) -> float:
        return aic_of(self.original, self.loglik, self.estimated)

    @property
    def skewness(self) -> float:
        return float(skewness_and_kurtosis(self.model.residuals)[0])

    @property
    def kurtosis(self) -> float:
        return float(skewness_and_kurtosis(self.model.residuals)[1])

    def _estimates(self) -> str:
        symbols = {"alpha": "α"} | self._family.symbols()
        return ", ".join(f"{symbols.get(k, k)} = {number(v)}" for k, v in self.params.items())

    def _outcome(self) -> Sequence[Content]:
        raw = untransformed_loglik(self.original)
        raw_aic = aic_of(self.original, raw, 0)
        table = pd.DataFrame(
            [
                (raw, raw_aic, *skewness_and_kurtosis(self.original.residuals)),
                (self.loglik, self.aic, self.skewness, self.kurtosis),
            ],
            index=["before", "after"],
            columns=["log-likelihood", "AIC", "skewness", "kurtosis"],
        )
        verdict = (
            f"The transformation lowers the AIC by {raw_aic - self.aic:.1f}."
            if self.aic < raw_aic
            else "The transformation does not lower the AIC, so the data are as well left alone."
        )
        return [
            Table(table.astype(float).round(2), digits=6),
            f"{verdict} Normal residuals would have skewness near 0 and kurtosis near 3.",
        ]

    def _body(self) -> Sequence[Content]:
        return [self._estimates(), *self._outcome()]

    def explain(self) -> Document:
        """The worked solution: the family, its likelihood, and both terms with these data."""
        n, y = self.original.n, self.original.y
        with np.errstate(all="ignore"):
            log_jacobian = float(self.transform.log_derivative(y).sum())
        fit_term, k = self.loglik - log_jacobian, self.original.design.full.rank + 1
        with np.errstate(over="ignore"):
            rss = n * np.exp(-2 * fit_term / n - math.log(2 * math.pi) - 1)
        return self._worked(
            [
                f"Which member of the {self.family} family brings "
                f"{quoted(self.original.name)} closest to normal errors with one variance?"
            ],
            [
                Math(f"z = {self._family.formula}"),
                "Fit the model to z, and let RSS be its residual sum of squares. Shrinking z would "
                "lower RSS for nothing, so the log-likelihood of y also adds up the log slopes:",
                Math(
                    r"\ell = -\frac{n}{2} \left[\log\left(2\pi \frac{\mathrm{RSS}}{n}\right) + 1"
                    r"\right] + \sum_i \log \frac{dz_i}{dy_i}, \quad \mathrm{AIC} = -2\ell + 2k"
                ),
            ],
            [
                *self._family.start_explained(y),
                f"The highest ℓ is at {self._estimates()}. There n = {n}"
                + (f" and RSS = {number(rss)}:" if 0 < rss < math.inf else ":"),
                Math(
                    rf"\ell = {tex(fit_term, 6)} + ({tex(log_jacobian, 6)}) = {tex(self.loglik, 6)}"
                ),
                f"The model has {k} parameters with its variance, and the transformation adds "
                f"{self.estimated}:",
                Math(
                    rf"\mathrm{{AIC}} = -2 ({tex(self.loglik, 6)}) + 2 \cdot {k + self.estimated} "
                    rf"= {tex(self.aic, 6)}"
                ),
            ],
            self._outcome(),
        )
