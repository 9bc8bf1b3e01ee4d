"""The likelihood-ratio test of a reduced model against a full model that contains it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from teachstat.core.display import Content, Math, tex
from teachstat.core.distributions import chi2_sf, f_sf
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.glm.families import NegativeBinomial
from teachstat.core.inference.glm.fitting import Solution
from teachstat.core.results import HypothesisTest


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LikelihoodRatio(HypothesisTest):
    """A likelihood-ratio test. `statistic` is χ², or F if the dispersion φ was estimated.

    Attributes
    ----------
    deviance : float
        The increase in deviance under H₀. The negative binomial's k is estimated again under H₀,
        so for that family it is the increase in −2 × log-likelihood.
    chi_square, chi_square_pvalue : float
        `deviance` divided by φ, and its p-value from the χ² distribution, which treats φ as known.
    estimate : float or None
        For a contrast, the difference on the link scale.
    interval : pair of floats, or None
        The 95% Wald confidence interval for `estimate`.
    """

    deviance: float
    chi_square: float
    chi_square_pvalue: float
    estimate: float | None = None
    interval: tuple[float, float] | None = None
    _null: str
    _alternative: str
    _effect: tuple[str, ...] = ()  # for a contrast, a sentence on the estimate
    _deviances: tuple[float, float]  # of the reduced and the full model
    _phi: float
    _refits_k: bool

    def conclusion(self, alpha: float = 0.05) -> str:
        """What the p-value says at level `alpha`, in a sentence."""
        if math.isnan(self.pvalue):
            return "There is no test, because a fit did not converge."
        return super().conclusion(alpha)

    def _body(self) -> Sequence[Content]:
        return [self.headline, *self._effect, self.conclusion()]

    def _hypotheses(self) -> tuple[str, str]:
        return f"{self._null}.", f"{self._alternative}."

    def _formula(self) -> Sequence[Content]:
        models = (
            "Fit the reduced model that H₀ describes, and the full model with q more parameters."
        )
        if self._refits_k:
            return [
                f"{models} Estimate k in each. Their log-likelihoods are ℓ₀ and ℓ₁.",
                Math(r"\chi^2 = (-2 \ell_0) - (-2 \ell_1)"),
                "Under H₀, this has approximately a χ² distribution with q degrees of freedom.",
            ]
        models += " Their deviances are D₀ and D₁. A large difference is evidence against H₀."
        if isinstance(self.df, tuple):
            return [
                models,
                Math(r"F = \frac{(D_0 - D_1)/q}{\hat{\phi}}"),
                "The dispersion φ is estimated from the whole model. So under H₀, F has "
                "approximately an F distribution with q and the residual degrees of freedom.",
            ]
        return [
            models,
            Math(r"\chi^2 = D_0 - D_1"),
            "Under H₀, this has approximately a χ² distribution with q degrees of freedom, "
            "provided that the dispersion φ is 1.",
        ]

    def _numbers(self) -> Sequence[Content]:
        difference, value = " - ".join(tex(d, 7) for d in self._deviances), tex(self.statistic)
        if isinstance(self.df, tuple):
            statistic = rf"F = \frac{{({difference})/{self.df[0]}}}{{{tex(self._phi)}}} = {value}"
            distribution = f"F({self.df[0]}, {self.df[1]})"
        else:
            statistic = rf"\chi^2 = {difference} = {value}"
            distribution = rf"\chi^2_{{{self.df}}}"
        return [
            Math(statistic),
            Math(rf"p = P({distribution} \ge {value}) = {tex(self.pvalue, 3)}"),
            *self._effect,
        ]


def _comparable_deviance(solution: Solution) -> float:
    """The deviance, or −2ℓ if k is estimated: deviances with different k are not comparable."""
    observed, family, mu = solution.observed, solution.family, solution.fitted
    if isinstance(family, NegativeBinomial):
        return -2 * float(family.loglik(observed.y, mu, observed.trials, 1).sum())
    return float(observed.trials @ family.deviance(observed.y, mu))


def compare(
    fit: Estimates, reduced: Solution, full: Solution, subject: str, null: str, alternative: str
) -> LikelihoodRatio:
    """Test two nested models, with the dispersion of `fit`.

    `subject` names what is tested, and `null` and `alternative` state the hypotheses.
    """
    q, refits_k = len(full.beta) - len(reduced.beta), isinstance(full.family, NegativeBinomial)
    factor, notes = fit._deviance_factor, fit.notes
    deviances = (factor * _comparable_deviance(reduced), factor * _comparable_deviance(full))
    if not (reduced.converged and full.converged):
        notes += ("One of the two models in this test did not converge. Try another link.",)
        increase = math.nan
    elif refits_k:
        increase = max(deviances[0] - deviances[1], 0.0)
    else:  # the same difference without the pure error, which would cost digits
        increase = max(factor * (reduced.lack_of_fit - full.lack_of_fit), 0.0)

    chi_square = increase / fit.phi
    chi_square_pvalue = float(chi2_sf(chi_square, q))
    df: int | tuple[int, int]
    if fit.dispersion:
        symbol, statistic, df = "F", chi_square / q, (q, fit.df_residual)
        pvalue = float(f_sf(statistic, q, fit.df_residual))
    else:
        symbol, statistic, df, pvalue = "χ²", chi_square, q, chi_square_pvalue
    return LikelihoodRatio(
        title=f"Likelihood-ratio test of {subject}",
        notes=notes,
        statistic=statistic,
        df=df,
        pvalue=pvalue,
        symbol=symbol,
        claim=f"that {alternative}",
        deviance=increase,
        chi_square=chi_square,
        chi_square_pvalue=chi_square_pvalue,
        _null=null,
        _alternative=alternative,
        _deviances=deviances,
        _phi=fit.phi,
        _refits_k=refits_k,
    )
