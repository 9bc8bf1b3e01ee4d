"""`check`: the plots, tests and advice for one model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from teachstat.core.diagnosis.attempts import NotRun
from teachstat.core.diagnosis.diagnosis import Diagnosis, diagnose
from teachstat.core.diagnosis.remedies import term_names
from teachstat.core.diagnosis.verdicts import PROBLEM
from teachstat.core.display import Bullets, Content, Document, Heading, Paragraph, Table
from teachstat.core.display.wording import listing, p_number, quoted
from teachstat.core.model import Sample
from teachstat.core.model.intake import intake
from teachstat.data.saving import save
from teachstat.report.blocks import Advice, Folded, Panel, Plots, Verdicts
from teachstat.report.records import record
from teachstat.report.writing import WriteUp, write_up

_MOST_OUTLIERS = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Report(Diagnosis):
    """What `check` returns: a `Diagnosis` that shows itself with its plots, and can be saved."""

    @cached_property
    def _plots(self) -> Plots:
        return Plots(self)

    def _scope(self) -> str:
        """Which model the verdicts are about, and which of its residuals."""
        model = self.model
        words = "These checks are of the model as you gave it"
        if self.recommended and self.recommended.model is not model:
            words += ", before the recommended changes"
        words += f", at α = {self.alpha:g}."
        if model.units:
            unit = quoted(model.design.units[-1].name)
            return (
                f"{words} They and the plots use the residuals within each {unit}; “Unit means” "
                "tests the units' own residuals."
            )
        removed = [f"the blocks of {listing(map(quoted, model.blocks))}"] * bool(model.blocks)
        removed += [f"the groups{', with no interaction' * (not model.interaction)}"] * bool(
            model.by
        )
        slopes = "each group's own slope" if model.slopes == "separate" else "the slope"
        removed += [f"{slopes} on {quoted(name)}" for name in model.covariates]
        is_plain = model.design.is_cell_means
        return words + f" They use what is left after fitting {listing(removed)}." * (not is_plain)

    def _remedies(self) -> list[Content]:
        ran = [remedy for remedy in self.analyses if remedy.pvalues]
        skipped = [
            Paragraph(remedy.test.reason, lead=f"{remedy.method} was not run:")
            for remedy in self.analyses
            if isinstance(remedy.test, NotRun) and len(self.model.design.treatments) == 1
        ]
        if len(ran) < 2:
            return []
        names = [r.method + " (recommended)" * (r is self.recommended) for r in ran]
        table = [("method", names), ("compares", [r.compares for r in ran])]
        if len(terms := term_names(self.model, ran)) == 1:
            table.append(("result", [r.test.headline for r in ran]))
        else:
            table += [
                (t, [p_number(r.pvalues[t]) if t in r.pvalues else "–" for r in ran]) for t in terms
            ]
        blocks: list[Content] = ["Each method's p-value for each term:"] * (len(terms) > 1)
        blocks += [Table(table), *[self.agreement] * bool(self.agreement), *skipped]
        outcome = ": they do not all agree" * bool(self.depends_on_remedy)
        return [Folded(f"Other methods{outcome}", blocks)]

    def _flagged(self) -> list[Content]:
        found = self.outliers
        if isinstance(found, NotRun) or not len(found):
            return []
        words = found.headline
        if self.verdicts["outliers"].status != PROBLEM:
            words += " Among this many rows, that is no cause for alarm."
        words += f" These are the {_MOST_OUTLIERS} most extreme:" * (len(found) > _MOST_OUTLIERS)
        shown = found.table.head(_MOST_OUTLIERS).drop(columns="external")
        shown = shown.rename(columns={"t_rule": "t rule", "iqr_rule": "3 IQR rule"})
        return [Folded("Rows to look at", [words, Table(shown)])]

    def _body(self) -> Sequence[Content]:
        blocks: list[Content] = [*intake(self.model).blocks()]
        if self.cautions:
            blocks.append(Panel("Check first", [Advice(self.cautions)], is_alarm=True))
        if self.recommended:
            blocks.append(Panel(self.recommended.heading, self.recommended.blocks()))
        if self.caveats:
            blocks += [
                Heading("Keep in mind" if self.recommended else "Advice"),
                Advice(self.caveats),
            ]
        blocks += [Heading("The conditions"), self._scope(), Verdicts([*self.verdicts.values()])]
        return [*blocks, self._plots, *self._remedies(), *self._flagged()]

    def _notes(self) -> list[Content]:
        """Those on the tests. The model's own are at the top."""
        notes = [note for note in self.notes if note not in self.model.notes]
        return [Folded("Notes on the tests", [Bullets(notes)])] * bool(notes)

    def write_up(self) -> WriteUp:
        """Methods and results paragraphs for the recommended analysis, with these numbers."""
        return write_up(self)

    def explain(self) -> Document:
        """The worked solution of each test behind a verdict."""
        worked = [verdict.test.explain(self.alpha) for verdict in self.verdicts.values()]
        return Document(blocks=worked)

    def png(self) -> bytes:
        """The plots as a PNG."""
        return self._plots.picture.png

    def to_html(
        self, path: str | os.PathLike[str] | None = None, *, overwrite: bool = False
    ) -> str:
        """The report as one web page that needs no network, written to `path` if that is given.

        A file that holds something else is replaced only if `overwrite` is true.
        """
        page = self.document().page()
        if path is not None:
            save(path, page, overwrite=overwrite)
        return page

    def to_dict(self) -> dict[str, Any]:
        """The findings as strict JSON types. A number that is missing or infinite is None."""
        return record(self)


def check(m: Sample, alpha: float = 0.05, *, compare: str | None = None) -> Report:
    """Recommend one analysis for a model, and check its conditions.

    The report opens with the data in use and the recommendation: its result, what it compares, the
    reason and the code. Below are a verdict on each condition, six plots, and other methods for
    comparison. A test that these data rule out is shown with the reason, and the rest stands.

    Parameters
    ----------
    m : Model or numbers
        Give it the whole table: other columns are searched for rows that belong together. Give it
        an `order` if the rows have a time or position.
    alpha : float
        The level of each test.
    compare : "means", optional
        Keep to a test of ordinary means, as when totals or averages matter. Otherwise ranks or a
        transformation may be recommended.

    Returns
    -------
    Report
        With `recommended`, `advice`, `verdicts`, `remedies` and `transform`, and the methods
        `write_up`, `to_html`, `to_dict`, `png` and `explain`.

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> report = ts.check(model)
    >>> report.recommended.method, round(report.recommended.pvalue, 3)
    ('ANOVA of log(count + 1)', 0.013)
    >>> ts.check(model, compare="means").recommended.method
    'Welch'

    References
    ----------
    Kuehl (2000), *Design of Experiments*, 2nd edition, Duxbury, chapter 4.
    """
    return Report(**vars(diagnose(m, alpha, compare)))
