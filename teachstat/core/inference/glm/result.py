"""The result of `glm`: its estimates, tests and worked solution."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from teachstat.core.display import Content, Document
from teachstat.core.inference.glm import explanation, hypotheses
from teachstat.core.inference.glm.estimates import Estimates
from teachstat.core.inference.glm.likelihood_ratio import LikelihoodRatio


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GLM(Estimates):
    """The result of `glm`.

    Attributes
    ----------
    family, link : str
    deviance, pearson : float
        The residual deviance and Pearson's X². They measure goodness of fit, and do not test
        differences between groups.
    df_residual : int
    phi, scale : float
        The dispersion φ, and √φ.
    dispersion : str or None
        How φ was estimated: ``"pearson"`` or ``"deviance"``. None if φ is fixed at 1.
    k, k_se : float or None
        For the negative binomial, k in the variance μ + μ²/k, and its standard error.
    loglik, aic : float
        As R gives them. They are NaN for a quasi-Poisson or quasi-binomial model, which has no
        likelihood. `criteria` has SAS's scaled versions.
    converged : bool
    use_t : bool
        Whether Wald tests and confidence intervals use t rather than the normal distribution.
    model : Model
    """

    @cached_property
    def _term_tests(self) -> list[LikelihoodRatio]:
        return [self.test(term.name) for term in self.model.design.terms]

    @property
    def terms(self) -> pd.DataFrame:
        """The type III likelihood-ratio test of each term: ``df deviance statistic pvalue``."""
        terms = self.model.design.terms
        rows = [
            (term.df, test.deviance, test.statistic, test.pvalue)
            for term, test in zip(terms, self._term_tests, strict=True)
        ]
        return pd.DataFrame(
            rows, [t.name for t in terms], ["df", "deviance", "statistic", "pvalue"]
        )

    def test(self, term: Hashable | None = None, *, ss_type: int = 3) -> LikelihoodRatio:
        """The likelihood-ratio test of a term. It is an F test if φ is estimated.

        Parameters
        ----------
        term : str, optional
            A term such as ``"site"`` or ``"a:b"``. By default, all terms except the blocks.
        ss_type : {1, 2, 3}
            What the term is adjusted for, as in `anova`: the earlier terms (1), the terms that do
            not contain it (2), or all other terms in sum-to-zero coding (3).
        """
        return hypotheses.term_test(self, term, ss_type)

    def contrast(self, a: object, b: object, *, factor: Hashable | None = None) -> LikelihoodRatio:
        """The likelihood-ratio test that two groups have the same mean.

        The result also has the `estimate` of a minus b on the link scale, and its Wald `interval`.
        The p-value is not adjusted for multiple comparisons.

        Parameters
        ----------
        a, b : level or tuple of levels
            Two cells such as ``(1, "A")``, or two levels of one factor. Levels are averaged over
            the other factors on the link scale.
        factor : str, optional
            The factor that `a` and `b` belong to, if several factors have such levels.
        """
        return hypotheses.pair_test(self, a, b, factor)

    def _body(self) -> Sequence[Content]:
        return explanation.summary(self, self._term_tests)

    def explain(self) -> Document:
        """The worked solution: the model, its deviance and dispersion, and the tests of terms."""
        return self._worked(
            explanation.model(self),
            explanation.formulas(self),
            explanation.calculation(self),
            explanation.conclusions(self, self._term_tests) or ["The model has no terms to test."],
            "The model",
        )
