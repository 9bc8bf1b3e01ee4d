"""What `check` returns."""

import os
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from teachstat.core.assumptions.outliers import Outliers
from teachstat.core.decision.decide import Decision
from teachstat.core.display import Bullets, Content, Document, Heading, InlineCode, Message
from teachstat.core.display.wording import label
from teachstat.core.errors import DataError
from teachstat.core.evidence.assessment import Unavailable
from teachstat.core.evidence.ordering import Ordering
from teachstat.core.model import Model
from teachstat.core.results import Result
from teachstat.core.transforms.base import Transform
from teachstat.data.saving import save
from teachstat.report import figures
from teachstat.report.assumption_table import assumption_table
from teachstat.report.blocks import Folded, PythonOnly, WarningBox
from teachstat.report.cautions import Caution, cautions
from teachstat.report.caveats import caveats
from teachstat.report.data_summary import DataSummary
from teachstat.report.next_steps import further_analyses
from teachstat.report.outcomes import NotRun, Outcome, not_run
from teachstat.report.outlier_list import outlier_blocks
from teachstat.report.recommendation import Recommendation
from teachstat.report.records import record
from teachstat.report.remedies import (
    Remedy,
    agreement,
    comparison_blocks,
    methods_disagree,
    remedy_frame,
)
from teachstat.report.verdicts import Verdict, verdicts
from teachstat.report.write_up import WriteUp, write_up

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEXT_STEPS = PythonOnly(
    Message(
        "Next: ",
        InlineCode("ts.check(model).write_up()"),
        " drafts your methods and results, and ",
        InlineCode(".explain()"),
        " shows other methods and each calculation.",
    )
)
_WHERE_TO_FIX = PythonOnly(
    Message("Add such a setting to ", InlineCode("ts.Model(...)"), ", and check the model again.")
)


class Report(Result):
    """The recommended analysis of one model, with the checks behind it.

    A test that the data rule out is false, and has a `reason` and a `pvalue` of NaN.

    Attributes
    ----------
    recommended : Recommendation or None
        The one of `analyses` to report. None for one sample, or if no test can be run.
    verdicts : dict of Verdict
        On the model as it was given. The keys are ``independence normality equal_variance
        outliers``; and ``linearity slopes units sphericity`` where they apply.
    normality, equal_variance, independence : HypothesisTest or NotRun
        Shapiro-Wilk, Brown-Forsythe, and the two-sided Durbin-Watson test.
    runs, grubbs : HypothesisTest or NotRun
        The one-sided test for too few runs, and the test of the most extreme row.
    linearity : HypothesisTest, NotRun or None
        With covariates, an F test of their squares. With blocks, units or no interaction, Tukey's
        test of additivity. Otherwise None.
    outliers : Outliers or NotRun
        The result of `teachstat.outliers`.
    cautions, caveats : tuple of str
        The warnings to settle first, and the remarks on the assumptions. Where one suggests a
        change of argument, it has those changes as data in `fixes`.
    advice : tuple of str
        The `cautions`, the recommendation, and the `caveats`.
    transform : Transform or None
        The recommended transformation.
    analyses : tuple of Remedy
        Each method that was run.
    remedies : DataFrame
        A row for each of those: ``compares statistic pvalue``, and a p-value for each of several
        terms.
    depends_on_remedy : bool or None
        Whether the methods disagree at level `alpha`; None if no two of them test the same term.
    agreement : str
        The same in words.
    model : Model
    alpha : float
    compare : "means" or None
    """

    def __init__(self, decision: Decision) -> None:
        self._decision = decision

    @property
    def model(self) -> Model:
        return self._decision.given

    @property
    def alpha(self) -> float:
        return self._decision.alpha

    @property
    def compare(self) -> str | None:
        return "means" if self._decision.wants_means else None

    @property
    def title(self) -> str:
        if self.recommended:
            return self.recommended.heading
        if self._decision.factorial_effects:
            return self._decision.factorial_effects.title
        by = f" by {self.model.group_name}" if self.model.by else ""
        return f"Assumptions for {self.model.name}{by}"

    @cached_property
    def analyses(self) -> tuple[Remedy, ...]:
        decision = self._decision
        return tuple(
            Recommendation(analysis, decision)
            if analysis is decision.recommended
            else Remedy(analysis)
            for analysis in decision.analyses
        )

    @property
    def recommended(self) -> Recommendation | None:
        return next((a for a in self.analyses if isinstance(a, Recommendation)), None)

    @property
    def transform(self) -> Transform | None:
        transformation = self._decision.choice.revision.transformation
        return transformation.transform if transformation else None

    @cached_property
    def verdicts(self) -> dict[str, Verdict]:
        return verdicts(self._decision)

    @property
    def normality(self) -> Outcome:
        return self.verdicts["normality"].test

    @property
    def equal_variance(self) -> Outcome:
        return self.verdicts["equal_variance"].test

    @property
    def independence(self) -> Outcome:
        return self.verdicts["independence"].test

    @property
    def grubbs(self) -> Outcome:
        return self.verdicts["outliers"].test

    @property
    def linearity(self) -> Outcome | None:
        return self.verdicts["linearity"].test if "linearity" in self.verdicts else None

    @property
    def runs(self) -> Outcome:
        test = self._decision.runs
        return not_run("Runs test", test) if isinstance(test, Unavailable) else test

    @property
    def outliers(self) -> Outliers | NotRun:
        found = self._decision.flagged_rows
        return not_run("Outliers", found) if isinstance(found, Unavailable) else found

    @property
    def ordering(self) -> Ordering:
        """The order in which the residuals are tested and plotted."""
        return self._decision.given_ordering

    @cached_property
    def _warnings(self) -> tuple[Caution, ...]:
        return tuple(cautions(self._decision))

    @property
    def cautions(self) -> tuple[str, ...]:
        return tuple(warning.message for warning in self._warnings)

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        return tuple(map(Message, caveats(self._decision)))

    @property
    def advice(self) -> tuple[str, ...]:
        chosen, middle, further = self.recommended, [], []
        if chosen:
            middle = [f"Use {chosen.phrase}: {chosen.code}. {chosen.reason}", chosen.meaning]
            further = list(further_analyses(self._decision))
        return (*self.cautions, *middle, *self.caveats, *further)

    @cached_property
    def remedies(self) -> pd.DataFrame:
        return remedy_frame(self._decision, self.analyses)

    @property
    def depends_on_remedy(self) -> bool | None:
        return methods_disagree(self._decision)

    @property
    def agreement(self) -> str:
        return agreement(self._decision, bool(self.verdicts["independence"].fault))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.model.notes, *self._test_notes())

    def _test_notes(self) -> list[str]:
        notes = []
        for key, verdict in self.verdicts.items():
            own = [note for note in verdict.test.notes if note not in self.model.residual_notes]
            if key != "outliers":  # its notes are about one row, and the verdict is about all
                notes += [f"{verdict.method}: " + note for note in own]
        if self.transform:
            notes.append(
                "The transformation was chosen from these same data, so the tests of the "
                "assumptions after it reject too rarely."
            )
        return list(dict.fromkeys(notes))

    def _details(self) -> list[tuple[str, list[Content]]]:
        """The sections that are folded in HTML, and that `explain` gives in text."""
        methods = comparison_blocks(self._decision, self.analyses)
        if methods and self.agreement:
            methods.append(self.agreement)
        tests = [f"{v.condition}: " + v.words for v in self.verdicts.values()]
        if self.model.units:
            unit = label(self.model.design.units[-1].name)
            tests.append(f"The tests and plots use the residuals within each {unit}.")
        sections: list[tuple[str, list[Content]]] = [
            (f"Other methods{' (they disagree)' if self.depends_on_remedy else ''}", methods),
            ("Outliers in the model as given", outlier_blocks(self._decision)),
            ("Notes on the tests", [Bullets([*tests, *self._test_notes()])]),
        ]
        return [(heading, blocks) for heading, blocks in sections if blocks]

    @cached_property
    def _blocks(self) -> list[Content]:
        decision, chosen = self._decision, self.recommended
        blocks: list[Content] = [*DataSummary.of(self.model).blocks()]
        blocks += map(_warning_box, self._warnings)
        if chosen:
            blocks += chosen.result_blocks(is_provisional=bool(self._warnings))
            blocks.append(figures.Charts(partial(figures.result_charts, decision)))
        elif decision.factorial_effects:
            return [*blocks, Heading("Result"), *decision.factorial_effects.document().blocks]
        blocks += [Heading("Assumptions"), assumption_table(decision)]
        if self.caveats:
            blocks.append(Bullets(self.caveats))
        blocks.append(figures.Charts(partial(figures.assumption_charts, decision)))
        if chosen:
            blocks += [*chosen.reason_blocks(), _NEXT_STEPS]
        blocks += [Folded(heading, section) for heading, section in self._details()]
        if self.model.has_variation:
            more = figures.Charts(partial(figures.further_charts, decision))
            blocks.append(Folded("More plots of the model as given", [more]))
        return blocks

    def document(self) -> Document:
        return Document(self.title, self._blocks)

    def write_up(self) -> WriteUp:
        """Methods and results for the recommended analysis, with its tables, as in a paper."""
        if self.recommended is None:
            raise DataError("There is no analysis to write up. " + self.advice[0])
        return write_up(self.recommended, self.cautions, self.caveats)

    def explain(self) -> Document:
        """The other methods, the outliers, notes on the tests, and the working of each test."""
        blocks: list[Content] = []
        for heading, section in self._details():
            blocks += [Heading(heading), *section]
        blocks += [verdict.test.explain(self.alpha) for verdict in self.verdicts.values()]
        return Document(blocks=blocks)

    def figure(self) -> "Figure":
        """The plots of the assumptions, as one matplotlib figure."""
        from teachstat.plots.chart import side_by_side

        return side_by_side(figures.assumption_charts(self._decision))

    def png(self) -> bytes:
        """The same plots as a PNG."""
        from teachstat.plots.canvas import encode

        return encode(self.figure(), level=6)

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, overwrite: bool = False
    ) -> str:
        """The report as one web page that needs no network.

        Parameters
        ----------
        path : str or path, optional
            Where to write the page.
        overwrite : bool
            Whether to replace a file that holds something else.
        """
        page = self.document().page()
        if path is not None:
            save(path, page, overwrite=overwrite)
        return page

    def to_dict(self) -> dict[str, Any]:
        """The findings as strict JSON types. A number that is missing or infinite is None."""
        return record(self, self._decision)


def _warning_box(warning: Caution) -> WarningBox:
    blocks: list[Content] = [warning.words]
    if warning.options:
        blocks.append(Bullets(warning.options))
    if any(fix.name in ("by", "units", "order") for fix in warning.message.fixes):
        blocks.append(_WHERE_TO_FIX)
    return WarningBox(warning.heading, blocks)
