"""The methods that were run, and whether they agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Analysis, Method
from teachstat.core.display import Content, Paragraph, Table
from teachstat.core.display.wording import listing, p_number
from teachstat.core.evidence.assessment import TermTest, Unavailable
from teachstat.core.inference.glm import GLM
from teachstat.report.formatting import capitalized, statistic_text
from teachstat.report.names import METHODS, analysis_code, analysis_key, response_name, usual_name
from teachstat.report.outcomes import Excerpt, Outcome, not_run, reason


@dataclass(frozen=True, eq=False)
class Remedy:
    """One way to test the model's terms.

    Attributes
    ----------
    method : str
        Its name, such as ``"Welch"`` or ``"ANOVA of log(y)"``.
    compares : str
        What it compares, such as ``"means"``, ``"transformed means"`` or ``"mean ranks"``.
    code : str
        The Python that runs it on a Model called ``model``.
    test : HypothesisTest or NotRun
        The test of all the terms together, apart from blocks.
    pvalues : dict
        The p-value of each term that is not a block, if the method can separate the terms.
    pvalue : float
        That of the only term, or of the only factor. With several factors it is that of `test`,
        so use `pvalues`.
    fit : GLM or None
    """

    analysis: Analysis

    def __repr__(self) -> str:
        return f"Remedy(method={self.method!r}, pvalues={self.pvalues})"

    @property
    def method(self) -> str:
        return analysis_key(self.analysis)

    @property
    def compares(self) -> str:
        if self.analysis.revision.transformation:
            return "transformed means"
        return METHODS[self.analysis.method].compares

    @property
    def code(self) -> str:
        return analysis_code(self.analysis)

    @property
    def fit(self) -> GLM | None:
        return self.analysis.result if isinstance(self.analysis.result, GLM) else None

    @property
    def test(self) -> Outcome:
        result, overall = self.analysis.result, self.analysis.overall
        if isinstance(overall, Unavailable):
            return not_run(self.method, overall)
        if self.analysis.test is not None:
            return self.analysis.test
        return Excerpt(
            title=result.title,
            **vars(overall),
            claim="of an effect",
            working=result.explain,
            table=result.table,
        )

    @property
    def pvalues(self) -> Mapping[str, float]:
        return self.analysis.pvalues

    @property
    def question(self) -> str | None:
        """The only factor, if the model's other terms merely adjust for something."""
        model = self.analysis.revision.model
        return str(model.by[0]) if len(model.by) == 1 and model.slopes == "common" else None

    @property
    def pvalue(self) -> float:
        return float(self.pvalues.get(self.question or "", self.analysis.overall.pvalue))


def _term_names(decision: Decision) -> list[str]:
    """The given model's terms, then any that a change of design added."""
    given = [term.name for term in decision.given.design.treatments]
    return list(dict.fromkeys([*given, *(name for a in decision.analyses for name in a.terms)]))


def remedy_frame(decision: Decision, remedies: Sequence[Remedy]) -> pd.DataFrame:
    """A row for each method: ``compares statistic pvalue``; and ``a pvalue`` for several terms."""
    rows = [(r.compares, r.test.statistic, r.test.pvalue) for r in remedies]
    index = pd.Index([remedy.method for remedy in remedies], name="method")
    frame = pd.DataFrame(rows, index, ["compares", "statistic", "pvalue"])
    terms = _term_names(decision)
    if len(terms) > 1:
        for term in terms:
            frame[f"{term} pvalue"] = [remedy.pvalues.get(term, np.nan) for remedy in remedies]
    return frame


def _readable_name(analysis: Analysis) -> str:
    name, revision = usual_name(analysis), analysis.revision
    if revision.transformation:
        name += f" of {response_name(revision)}"
    if revision.changes("slopes"):
        name += " with separate slopes"
    if revision.missing_codes:
        name += " without the missing-value codes"
    return name


def _splits(decision: Decision) -> dict[str, tuple[list[Analysis], list[Analysis]]]:
    """For each term that several methods test: those that find it significant, and the others."""
    splits = {}
    for term in _term_names(decision):
        testing = [analysis for analysis in decision.analyses if term in analysis.terms]
        significant = [a for a in testing if a.pvalues[term] < decision.alpha]
        if len(testing) > 1:
            splits[term] = significant, [a for a in testing if a not in significant]
    return splits


def methods_disagree(decision: Decision) -> bool | None:
    """Whether the methods disagree on any term; None if no two of them test the same term."""
    splits = _splits(decision)
    return any(yes and no for yes, no in splits.values()) if splits else None


def agreement(decision: Decision, is_independence_in_doubt: bool) -> str:
    """Whether the methods agree, in sentences."""
    splits, alpha = _splits(decision), decision.alpha
    if not splits:
        return ""
    disagreements = []
    for term, (yes, no) in splits.items():
        if yes and no:
            disagreements.append(
                f"{term.replace(':', ' × ')} is significant by {listing(map(_readable_name, yes))} "
                f"but not by {listing(map(_readable_name, no), 'or')}"
            )
    words = f"These methods agree at α = {alpha:g}."
    if disagreements:
        words = (
            f"The conclusion at α = {alpha:g} depends on the method: {'; '.join(disagreements)}. "
            "Choose the method by the design and the question, never by its p-value."
        )
    if not is_independence_in_doubt:
        return words
    if decision.choice.adds_clusters or decision.choice.method is Method.GLS:
        return f"{words} Only the recommended one allows for correlated observations."
    return f"{words} All of them assume independence, which is in doubt here."


def comparison_blocks(decision: Decision, remedies: Sequence[Remedy]) -> list[Content]:
    """The table of methods, and why any was not run. Empty if there is nothing to compare."""
    ran = [remedy for remedy in remedies if remedy.pvalues]
    if len(ran) < 2:
        return []
    methods = [
        capitalized(_readable_name(remedy.analysis))
        + (" (recommended)" if remedy.analysis is decision.recommended else "")
        for remedy in ran
    ]
    columns = [("method", methods), ("compares", [remedy.compares for remedy in ran])]
    terms = _term_names(decision)
    if len(terms) == 1:
        tests: list[TermTest] = [remedy.analysis.terms[terms[0]] for remedy in ran]
        columns.append(("result", [statistic_text(test) for test in tests]))
    else:
        for term in terms:
            cells = [p_number(r.pvalues[term]) if term in r.pvalues else "–" for r in ran]
            columns.append((f"p for {term.replace(':', ' × ')}", cells))
    blocks: list[Content] = [Table(columns)]
    for analysis in decision.analyses:
        if isinstance(analysis.overall, Unavailable) and len(terms) == 1:
            lead = f"{capitalized(_readable_name(analysis))} was not run:"
            blocks.append(Paragraph(reason(analysis.overall), lead=lead))
    return blocks
