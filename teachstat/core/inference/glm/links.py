"""Link functions: the scale η = g(μ) on which a model's effects are additive."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from teachstat.core.arrays import Floats
from teachstat.core.distributions import norm_cdf, norm_ppf

Curve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Link:
    """A link function.

    Attributes
    ----------
    name, latex : str
    statsmodels_name : str
        The name of its class in statsmodels.
    predictor : function
        The linear predictor η as a function of μ.
    mean : function
        The inverse link: μ as a function of η, or NaN for an impossible η.
    derivative : function
        dμ/dη as a function of η.
    power : float or None
        λ in η = μ^λ, or 0 for the logarithm. None for other links.
    min_predictor : float
        The smallest possible η.
    """

    name: str
    latex: str
    statsmodels_name: str
    predictor: Curve
    mean: Curve
    derivative: Curve
    power: float | None = None
    min_predictor: float = -math.inf


def _power(name: str, latex: str, statsmodels_name: str, power: float) -> Link:
    return Link(
        name,
        latex,
        statsmodels_name,
        predictor=lambda mu: mu**power,
        mean=lambda eta: np.where(eta >= 0, eta, np.nan) ** (1 / power),
        derivative=lambda eta: eta ** (1 / power - 1) / power,
        power=power,
        min_predictor=0,
    )


LINKS = {
    link.name: link
    for link in (
        Link("identity", r"\mu", "Identity", np.positive, np.positive, np.ones_like, 1),
        Link("log", r"\log \mu", "Log", np.log, np.exp, np.exp, 0),
        _power("sqrt", r"\sqrt{\mu}", "Sqrt", 0.5),
        _power("inverse", r"1/\mu", "InversePower", -1),
        _power("inverse-squared", r"1/\mu^2", "InverseSquared", -2),
        Link(
            "logit",
            r"\log(\mu/(1 - \mu))",
            "Logit",
            logit,
            expit,
            lambda eta: expit(eta) * expit(-eta),
        ),
        Link(
            "probit",
            r"\Phi^{-1}(\mu)",
            "Probit",
            norm_ppf,
            norm_cdf,
            lambda eta: np.exp(-(eta**2) / 2) / math.sqrt(2 * math.pi),
        ),
        Link(
            "cloglog",
            r"\log(-\log(1 - \mu))",
            "CLogLog",
            lambda mu: np.log(-np.log1p(-mu)),
            lambda eta: -np.expm1(-np.exp(eta)),
            lambda eta: np.exp(eta - np.exp(eta)),
        ),
    )
}
