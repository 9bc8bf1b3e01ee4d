"""The methods and results sections of a paper, for the recommended analysis."""

import os
from collections.abc import Iterator, Sequence

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.display import Bullets, Content, Document, Heading
from teachstat.core.display.wording import label, listing, plural
from teachstat.core.evidence.assessment import Status
from teachstat.core.model import Model
from teachstat.data.saving import save
from teachstat.report.assumption_table import assumption_table
from teachstat.report.blocks import Captioned
from teachstat.report.findings import POST_HOC_NAMES
from teachstat.report.formatting import names
from teachstat.report.markdown import markdown_table, markdown_text
from teachstat.report.names import transformation_name
from teachstat.report.reasons import likelihood_evidence
from teachstat.report.recommendation import Recommendation
from teachstat.report.tables import anova_table

_OPEN_QUESTIONS = "Before you use this"


class WriteUp(Document):
    """A draft of the methods and results, to adapt.

    Attributes
    ----------
    methods, results : str
        One paragraph each.
    tables : list
        The numbered tables, each with a `caption`, a `table` and a `note`.
    """

    def __init__(
        self, methods: str, results: str, tables: list[Captioned], open_questions: Sequence[str]
    ) -> None:
        self.methods, self.results, self.tables = methods, results, tables
        self._open_questions = open_questions
        blocks: list[Content] = [Heading("Methods"), methods, Heading("Results"), results, *tables]
        if open_questions:
            blocks += [Heading(_OPEN_QUESTIONS), Bullets(open_questions)]
        super().__init__(blocks=blocks)

    def to_markdown(
        self, path: str | os.PathLike[str] | None = None, *, overwrite: bool = False
    ) -> str:
        """The write-up as Markdown, with its tables.

        Parameters
        ----------
        path : str or path, optional
            Where to write it.
        overwrite : bool
            Whether to replace a file that holds something else.
        """
        parts = ["## Methods", markdown_text(self.methods)]
        parts += ["## Results", markdown_text(self.results)]
        for table in self.tables:
            parts += [f"**{markdown_text(table.caption)}**", markdown_table(table.table)]
            if table.note:
                parts.append(f"*Note.* {markdown_text(table.note)}")
        if self._open_questions:
            bullets = "\n".join(f"- {markdown_text(item)}" for item in self._open_questions)
            parts += [f"## {_OPEN_QUESTIONS}", bullets]
        text = "\n\n".join(parts) + "\n"
        if path is not None:
            save(path, text, overwrite=overwrite)
        return text


def write_up(chosen: Recommendation, cautions: Sequence[str], caveats: Sequence[str]) -> WriteUp:
    """Methods, results and tables. The cautions and caveats follow, for the author to settle."""
    decision = chosen.decision
    assert decision.estimates is not None
    tables = list(chosen.tables)
    is_f_test = chosen.analysis.method.pools_variances and not chosen.analysis.is_t_test
    if is_f_test and len(chosen.model.design.terms) == len(chosen.model.design.treatments) == 1:
        tables.insert(0, anova_table(chosen.analysis, decision.estimates))
    numbered = [
        Captioned(f"Table {place}. {table.caption}", table.table, table.note)
        for place, table in enumerate(tables, start=1)
    ]
    checks = f"Table {len(tables) + 1}"
    numbered.append(
        Captioned(f"{checks}. Tests of assumptions", assumption_table(decision).plain())
    )

    methods = [*_design(chosen), *_omissions(decision), *_procedure(chosen, checks)]
    results = [chosen.finding(in_full=True), *(estimate.words for estimate in chosen.estimates)]
    if tables:
        numbers = names(range(1, len(tables) + 1))
        results.append(f"See {'Table' if len(tables) == 1 else 'Tables'} {numbers}.")
    return WriteUp(" ".join(methods), " ".join(results), numbered, (*cautions, *caveats))


def _design(chosen: Recommendation) -> Iterator[str]:
    model = chosen.analysis.revision.untransformed
    sizes = model.groups.sizes
    if model.by:
        each = str(sizes.min()) if sizes.min() == sizes.max() else f"{sizes.min()} to {sizes.max()}"
        groups = "between 2 groups" if len(sizes) == 2 else f"among {len(sizes)} groups"
        subject = f"compared {model.name} {groups} defined by {names(model.by)}"
        subject += f" (n = {model.n}; {each} per group)"
    elif not model.covariates:
        subject = f"estimated the variance components of {model.name} (n = {model.n})"
    else:
        subject = f"related {model.name} to {names(model.covariates)} (n = {model.n})"
    takes_article = chosen.analysis.method.uses_ranks or chosen.analysis.method is Method.BOOTSTRAP
    if chosen.analysis.is_t_test and chosen.analysis.method is Method.ANOVA:
        takes_article = True
    article = "the " if takes_article else ""
    yield f"We {subject}, using {article}{chosen.phrase}."
    if not (model.design.is_factorial and model.design.is_nested):
        yield f"The model was {chosen.model.formula}."
    elif parts := _model_terms(model):
        yield f"The model included {listing(parts)}."
    if getattr(chosen.analysis.result, "method", None) == "REML":
        yield "It was fitted by REML, with Satterthwaite's degrees of freedom."


def _model_terms(model: Model) -> list[str]:
    parts = [f"{label(block.name)} as a fixed block effect" for block in model.design.blocks]
    for level in model.design.units:
        parts.append(
            f"{label(level.name)} as a random effect ({plural(len(level.levels), 'level')})"
        )
    if len(model.by) > 1:
        parts.append("all interactions" if model.interaction else "main effects only")
    if model.by and model.covariates:
        slopes = "a separate slope for each group" if model.slopes == "separate" else "one slope"
        parts.append(f"{names(model.covariates)} as a covariate, with {slopes}")
    return parts


def _omissions(decision: Decision) -> Iterator[str]:
    given, codes = decision.given, decision.choice.revision.missing_codes
    if given.dropped:
        yield f"We excluded {plural(given.dropped, 'observation')} with a missing value."
    if codes:
        rows = plural(given.n - decision.chosen.n, "observation")
        yield f"We treated {names(codes)} as missing, which excluded {rows}."


def _procedure(chosen: Recommendation, table_of_checks: str) -> Iterator[str]:
    decision = chosen.decision
    rows = assumption_table(decision).rows
    violated = [row.assumption.lower() for row in rows if row.before.status is Status.PROBLEM]
    words = f"We checked the assumptions on the residuals ({table_of_checks})"
    if violated:
        words += (
            f", and found problems with {listing(dict.fromkeys(violated))} in the initial model"
        )
    yield f"{words}."
    if transformation := decision.choice.revision.transformation:
        evidence = likelihood_evidence(transformation)
        yield f"The {transformation_name(transformation)} was chosen from these data ({evidence})."
    assert decision.estimates is not None
    post_hoc = [t.pairs.method for t in decision.estimates.tables if t.pairs and len(t.groups) > 2]
    if post_hoc:
        yield f"Pairs of groups were compared with the {POST_HOC_NAMES[post_hoc[0]]} post hoc test."
    yield f"The significance level was α = {decision.alpha:g}."
