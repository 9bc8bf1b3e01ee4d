"""Tests in which the user chooses a one-sided or a two-sided alternative hypothesis."""

from dataclasses import dataclass

from teachstat.core.display.wording import number, p_text, strength_of_evidence
from teachstat.core.errors import probability
from teachstat.core.results import HypothesisTest


def sides(alternative: str) -> str:
    """``"two-sided"``, or ``"one-sided"`` for the alternatives ``"less"`` and ``"greater"``."""
    return "two-sided" if alternative == "two-sided" else "one-sided"


def number_of_tails(alternative: str) -> int:
    """2 for a two-sided test, and 1 for a one-sided test."""
    return 2 if alternative == "two-sided" else 1


def pvalue_for(alternative: str, less: float, greater: float) -> float:
    """The p-value for `alternative`, given the two one-sided p-values.

    The two-sided p-value is twice the smaller of them, and at most 1.

    >>> pvalue_for("less", 0.02, 0.99), pvalue_for("two-sided", 0.02, 0.99)
    (0.02, 0.04)
    """
    pvalues = {"less": less, "greater": greater, "two-sided": 2 * min(less, greater)}
    return min(pvalues[alternative], 1.0)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SidedTest(HypothesisTest):
    """A test that labels its p-value as one-sided or two-sided wherever it is printed.

    Attributes
    ----------
    alternative : {"two-sided", "less", "greater"}
    """

    alternative: str

    @property
    def _pvalue_text(self) -> str:
        return f"{sides(self.alternative)} {p_text(self.pvalue)}"

    @property
    def headline(self) -> str:
        """The numbers on one line: ``d = 1.266, one-sided p = 0.009``."""
        return f"{self.symbol} = {number(self.statistic)}, {self._pvalue_text}"

    def conclusion(self, alpha: float = 0.05) -> str:
        """What the p-value says at level `alpha`, in a sentence."""
        strength = strength_of_evidence(self.pvalue, probability("alpha", alpha))
        return f"There is {strength} {self.claim} ({self._pvalue_text})."
