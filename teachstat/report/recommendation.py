"""The one analysis that the report recommends: what it finds, why it was chosen, and its code."""

from dataclasses import dataclass
from functools import cached_property

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.estimates import Comparison, Estimates
from teachstat.core.display import (
    Code,
    Content,
    Displayable,
    Document,
    Heading,
    InlineCode,
    Message,
)
from teachstat.core.model import Model
from teachstat.report import findings, reasons
from teachstat.report.blocks import Captioned
from teachstat.report.findings import Estimate
from teachstat.report.formatting import capitalized
from teachstat.report.names import response_name, title, usual_name
from teachstat.report.next_steps import further_analyses
from teachstat.report.remedies import Remedy
from teachstat.report.scripts import Script
from teachstat.report.tables import CaptionedTable, result_tables


@dataclass(frozen=True, repr=False, eq=False)
class Recommendation(Displayable, Remedy):
    """The `Remedy` to report.

    Attributes
    ----------
    result : str
        What it finds, term by term, with an estimate and its confidence interval.
    meaning : str
        What it compares.
    reason : str
        Why it was chosen.
    script : str
        Python that prints every number in `result`, given a Model called ``model``.
    model : Model
        The model that is analysed, after any change of design or transformation.
    """

    decision: Decision

    @property
    def alpha(self) -> float:
        return self.decision.alpha

    @property
    def model(self) -> Model:
        return self.analysis.revision.model

    @property
    def phrase(self) -> str:
        """Its name within a sentence: ``Welch's ANOVA of log(mass)``."""
        revision = self.analysis.revision
        name = usual_name(self.analysis)
        return f"{name} of {response_name(revision)}" if revision.transformation else name

    @property
    def heading(self) -> str:
        """Its name with the response and the terms."""
        return capitalized(title(self.analysis))

    @property
    def reason(self) -> str:
        return reasons.reason(self.decision)

    @property
    def meaning(self) -> str:
        return reasons.meaning(self.decision)

    @property
    def _found(self) -> Estimates:
        assert self.decision.estimates is not None
        return self.decision.estimates

    @property
    def _script(self) -> Script:
        return Script(self.analysis, self.alpha)

    def finding(self, in_full: bool = False) -> str:
        """Each term's conclusion with its p-value, or `in_full` with its statistic as well."""
        return findings.finding(self.analysis, self._found, self.alpha, in_full)

    def _comparison(self, comparison: Comparison) -> Estimate:
        code = tuple(self._script.comparison(comparison))
        return findings.comparison_estimate(self.analysis, comparison, code)

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """The size of the main effects, each in a sentence."""
        found, script = self._found, self._script
        if found.comparisons:
            return tuple(map(self._comparison, found.comparisons))
        if found.tables:
            tables = found.tables[-1:] if found.interactions else found.tables[:2]
            return tuple(
                findings.range_estimate(self.analysis, table, tuple(script.group_estimates(table)))
                for table in tables
            )
        return tuple(
            findings.slope_estimate(self.analysis, slope, self.alpha, tuple(script.slopes()))
            for slope in found.slopes
            if slope.term in self.model.design.predictors and not slope.is_coefficient
        )

    @property
    def result(self) -> str:
        return " ".join([self.finding(), *(estimate.words for estimate in self.estimates)])

    @cached_property
    def tables(self) -> list[CaptionedTable]:
        """The ANOVA table, the groups' means and the slopes, where they apply."""
        return result_tables(self.analysis, self._found, self.alpha)

    @property
    def _shown_estimates(self) -> list[Estimate]:
        """The tables have the rest, but neither simple effects nor the difference of two groups."""
        comparisons = self._found.comparisons
        if len(self.model.by) == 1 and len(self.model.groups) == 2:
            return list(map(self._comparison, comparisons))
        return [self._comparison(comparison) for comparison in comparisons if comparison.at]

    def _code(self, estimates: list[Estimate]) -> str:
        script, lines = self._script, self._script.test()
        for table in self._found.tables:
            lines += script.group_estimates(table)
            if len(table.groups) > 2:
                lines += script.letters(table)
        if self._found.slopes:
            lines += script.slopes(self._found.are_coefficients)
        for estimate in estimates:
            if not set(estimate.code) <= set(lines):
                lines += estimate.code
        return "\n".join(lines)

    @property
    def script(self) -> str:
        return self._code(list(self.estimates))

    def result_blocks(self, is_provisional: bool = False) -> list[Content]:
        """The report's section on the result."""
        sentences = [self.finding(), *(estimate.words for estimate in self._shown_estimates)]
        tables = [Captioned(table.caption, table.table, table.note) for table in self.tables]
        heading = "Result (provisional: see the warning)" if is_provisional else "Result"
        formula = Message("Model fitted: ", InlineCode(self.model.formula))
        return [Heading(heading), " ".join(sentences), formula, *tables]

    def reason_blocks(self) -> list[Content]:
        """The report's section on the choice of analysis."""
        sentences = [self.reason]
        if reasons.compares_typical_values(self.decision):
            sentences.append(self.meaning)
        code = Code(self._code(self._shown_estimates))
        return [
            Heading("Why this analysis"),
            Message.joined(sentences),
            code,
            *further_analyses(self.decision),
        ]

    def blocks(self) -> list[Content]:
        """Both sections."""
        return [*self.result_blocks(), *self.reason_blocks()]

    def document(self) -> Document:
        return Document(self.heading, self.blocks())
