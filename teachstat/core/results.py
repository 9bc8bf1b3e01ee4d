"""What every result shares: it is frozen, reads well, carries notes and shows its working."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from teachstat.core.display import Bullets, Content, Displayable, Document, Heading, Paragraph
from teachstat.core.display.wording import evidence, number, p_text
from teachstat.core.errors import probability


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Displayable):
    """The base of all results.

    Attributes
    ----------
    title : str
    notes : tuple of str
        Caveats in words: rows dropped, an estimate on a boundary, a small sample.
    """

    title: str
    notes: tuple[str, ...] = ()

    def _body(self) -> Sequence[Content]:
        """What the repr shows between the title and the notes."""
        raise NotImplementedError

    def _notes(self) -> list[Content]:
        return [Paragraph(note, lead="Note:") for note in self.notes]

    def document(self) -> Document:
        return Document(self.title, [*self._body(), *self._notes()])

    def _worked(
        self,
        question: Sequence[Content],
        formula: Sequence[Content],
        numbers: Sequence[Content],
        conclusion: Sequence[Content],
        opening: str = "The question",
    ) -> Document:
        """The four parts of a worked solution, for `explain` to return."""
        return Document(
            f"{self.title}, worked through",
            [
                *(Heading(f"1. {opening}"), *question),
                *(Heading("2. The formula"), *formula),
                *(Heading("3. With these data"), *numbers),
                *(Heading("4. Conclusion"), *conclusion),
                *self._notes(),
            ],
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HypothesisTest(Result):
    """The result of a test. A subclass supplies `_hypotheses`, `_formula` and `_numbers`.

    Attributes
    ----------
    statistic, pvalue : float
    df : float, pair of floats or None
        The degrees of freedom, where the test has any.
    symbol : str
        The statistic's letter, such as ``"W"``.
    claim : str
        What a small p-value is evidence for, such as ``"against normality"``.
    """

    statistic: float
    pvalue: float
    df: float | tuple[float, float] | None = None
    symbol: str
    claim: str

    @property
    def headline(self) -> str:
        """The numbers on one line: ``F(5, 144) = 2.928, p = 0.015``."""
        df = self.df if isinstance(self.df, tuple) else () if self.df is None else (self.df,)
        freedom = f"({', '.join(map(number, df))})" if df else ""
        return f"{self.symbol}{freedom} = {number(self.statistic)}, {p_text(self.pvalue)}"

    def conclusion(self, alpha: float = 0.05) -> str:
        """What the p-value says at level `alpha`, in a sentence."""
        return f"There is {evidence(self.pvalue, self.claim, probability('alpha', alpha))}."

    def _body(self) -> Sequence[Content]:
        return [self.headline, self.conclusion()]

    def _hypotheses(self) -> tuple[str, str]:
        """The null hypothesis and the alternative, in words."""
        raise NotImplementedError

    def _formula(self) -> Sequence[Content]:
        """The statistic in symbols, and the idea behind it."""
        raise NotImplementedError

    def _numbers(self) -> Sequence[Content]:
        """The same formula with this data's numbers, through to the p-value."""
        raise NotImplementedError

    def explain(self, alpha: float = 0.05) -> Document:
        """The worked solution: hypotheses, formula, this data's numbers and the conclusion."""
        null, alternative = self._hypotheses()
        sentence = self.conclusion(alpha)
        if math.isnan(self.pvalue):
            verdict = sentence
        elif self.pvalue < alpha:
            verdict = f"At α = {alpha:g}, reject H₀. {sentence}"
        else:
            verdict = f"At α = {alpha:g}, do not reject H₀. {sentence} That does not prove H₀."
        hypotheses = Bullets([f"H₀: {null}", f"H₁: {alternative}"])
        return self._worked([hypotheses], self._formula(), self._numbers(), [verdict], "Hypotheses")
