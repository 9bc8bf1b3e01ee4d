"""The result of `normalize`, and its worked solution."""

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


def model_loglik(model: Model) -> float:
    """The normal log-likelihood of the model's response, with no further transformation."""
    return float(normal_loglik(model.residuals @ model.residuals, model.n))


def model_aic(model: Model, loglik: float, estimated: int) -> float:
    """−2ℓ + 2k, where k counts the coefficients, the error variance and `estimated` others."""
    return -2 * loglik + 2 * (model.design.full.rank + 1 + estimated)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransformFit(Result):
    """The result of `normalize`.

    Attributes
    ----------
    family : str
        The name of the family.
    params : dict
        The parameters of `transform`, by name.
    transform : Transform
        The fitted transformation.
    loglik, aic : float
        The log-likelihood and AIC of the untransformed data. They can be compared between families.
    estimated : int
        The number of the transformation's parameters that were estimated from the data.
    at_bound : tuple of str
        The parameters whose estimates are on a bound of the search. A note explains each one.
    spiked : bool
        Whether an estimate is on a bound beyond which the likelihood increases without limit. If
        so, `aic` is misleadingly low.
    model : Model
        The transformed model. Its response is scaled so that the median is unchanged (for Box-Cox,
        the geometric mean) and the derivatives have a geometric mean of 1. This affects no test.
    original : Model
        The model before the transformation.
    skewness, kurtosis : float
        Those of the residuals of `model`. A normal distribution has 0 and 3.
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
        return model_aic(self.original, self.loglik, self.estimated)

    @property
    def skewness(self) -> float:
        return float(skewness_and_kurtosis(self.model.residuals)[0])

    @property
    def kurtosis(self) -> float:
        return float(skewness_and_kurtosis(self.model.residuals)[1])

    def _estimates(self) -> str:
        symbols = {"alpha": "α"} | self._family.symbols()
        return ", ".join(f"{symbols.get(k, k)} = {number(v)}" for k, v in self.params.items())

    def _before_and_after(self) -> Sequence[Content]:
        raw = model_loglik(self.original)
        raw_aic = model_aic(self.original, raw, 0)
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
            else "The transformation does not lower the AIC, so use the untransformed data."
        )
        return [
            Table(table.astype(float).round(2), digits=6),
            f"{verdict} Normal residuals would have skewness near 0 and kurtosis near 3.",
        ]

    def _body(self) -> Sequence[Content]:
        return [self._estimates(), *self._before_and_after()]

    def explain(self) -> Document:
        """The worked solution: the family, the log-likelihood and the AIC for these data."""
        n, y = self.original.n, self.original.y
        with np.errstate(all="ignore"):
            log_jacobian = float(self.transform.log_derivative(y).sum())
        fit_term, k = self.loglik - log_jacobian, self.original.design.full.rank + 1
        with np.errstate(over="ignore"):
            rss = n * np.exp(-2 * fit_term / n - math.log(2 * math.pi) - 1)
        inputs = f"n = {n}"
        if 0 < rss < math.inf:
            inputs += f" and RSS = {number(rss)}"
        return self._worked(
            [
                f"Which {self.family} transformation of {quoted(self.original.name)} best "
                "satisfies the assumptions of normal errors and equal variances?"
            ],
            [
                Math(f"z = {self._family.formula}"),
                "Fit the model to z, and let RSS be its residual sum of squares. Rescaling z would "
                "change RSS without improving the fit. The log-likelihood ℓ of y corrects for this "
                "with the Jacobian term, which is the sum of the log derivatives:",
                Math(
                    r"\ell = -\frac{n}{2} \left[\log\left(2\pi \frac{\mathrm{RSS}}{n}\right) + 1"
                    r"\right] + \sum_i \log \frac{dz_i}{dy_i}, \quad \mathrm{AIC} = -2\ell + 2k"
                ),
            ],
            [
                *self._family.start_explained(y),
                f"The maximum likelihood fit has {self._estimates()}. With {inputs}:",
                Math(
                    rf"\ell = {tex(fit_term, 6)} + ({tex(log_jacobian, 6)}) = {tex(self.loglik, 6)}"
                ),
                f"The model has {k} parameters, including the error variance, and the "
                f"transformation adds {self.estimated}:",
                Math(
                    rf"\mathrm{{AIC}} = -2 ({tex(self.loglik, 6)}) + 2 \cdot {k + self.estimated} "
                    rf"= {tex(self.aic, 6)}"
                ),
            ],
            self._before_and_after(),
        )
