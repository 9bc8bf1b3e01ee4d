"""The table of assumptions, before and after the recommended changes."""

from dataclasses import dataclass

from teachstat.core.decision.decide import Decision
from teachstat.core.decision.methods import Method
from teachstat.core.display import Block, Table, escape
from teachstat.core.display.wording import label, p_text
from teachstat.core.evidence.assessment import Assessment, Obstacle, Status, Unavailable
from teachstat.core.evidence.autocorrelation import Autocorrelation
from teachstat.core.evidence.equal_variances import EqualVariances
from teachstat.core.evidence.normality import Normality
from teachstat.core.evidence.outliers import Outliers
from teachstat.report.formatting import names
from teachstat.report.names import response_name, usual_name
from teachstat.report.verdicts import assumption_and_test, is_assumed

_KEYS = ["normality", "equal_variance", "independence", "sphericity", "units"]
_KEYS += ["slopes", "linearity", "outliers"]
_WORDS = {
    Status.NO_EVIDENCE: "not rejected",
    Status.MINOR: "slight departure",
    Status.UNCLEAR: "doubtful",
    Status.PROBLEM: "violated",
}
_OUTLIER_WORDS = {
    Status.NO_EVIDENCE: "none found",
    Status.MINOR: "present, little influence",
    Status.PROBLEM: "present",
}
_TEST_NAMES = {
    "Separate slopes": "F test of interaction",
    "Added squares": "F test of squared terms",
    "Tukey": "Tukey's non-additivity",
}
_SYMBOLS = {Status.NO_EVIDENCE: "○", Status.MINOR: "◐", Status.UNCLEAR: "?", Status.PROBLEM: "▲"}


@dataclass(frozen=True)
class Cell:
    """One result in the table. The status sets its symbol and colour."""

    words: str
    status: Status = Status.NOT_TESTED


@dataclass(frozen=True)
class Row:
    """An assumption, its test, and the result for the given model and for the chosen one."""

    assumption: str
    test: str
    before: Cell
    after: Cell


@dataclass(frozen=True, eq=False)
class AssumptionTable(Block):
    """The `rows`, under one heading if the recommendation changes nothing, and otherwise two."""

    rows: list[Row]
    headings: tuple[str, ...]

    def _cells(self, row: Row) -> tuple[Cell, ...]:
        return (row.before, row.after)[: len(self.headings)]

    def plain(self) -> Table:
        """The same table with no symbols or colours."""
        columns = [("Assumption", [row.assumption for row in self.rows])]
        columns.append(("Test", [row.test for row in self.rows]))
        for place, heading in enumerate(self.headings):
            columns.append((heading, [self._cells(row)[place].words for row in self.rows]))
        return Table(columns)

    def text(self) -> str:
        return self.plain().text()

    def html(self, typeset: bool = True) -> str:
        style = "text-align:left;padding:0.3em 0.5em;border-bottom:1px solid #8886"
        headings = ("Assumption and test", *self.headings)
        lines = ["".join(f'<th style="{style}">{escape(heading)}</th>' for heading in headings)]
        for row in self.rows:
            test = f'<span style="font-size:0.85em">{escape(row.test)}</span>'
            cells = [f"<b>{escape(row.assumption)}</b><br>{test}"]
            cells += map(_cell_html, self._cells(row))
            lines.append("".join(f'<td style="{style}">{cell}</td>' for cell in cells))
        head, *body = (f"<tr>{line}</tr>" for line in lines)
        return (
            '<table style="margin:0.4em 0;border-collapse:collapse;table-layout:auto;'
            'font-size:min(1em,3.4vw)">'
            f"<thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"
        )


def _cell_html(cell: Cell) -> str:
    from teachstat.plots import style

    words = escape(cell.words).replace("p = ", "p&nbsp;=&nbsp;")
    words = words.replace("p &lt; ", "p&nbsp;&lt;&nbsp;")
    if cell.status not in _SYMBOLS:
        return words
    # Dark text on a light fill reads the same in a light and a dark theme.
    fills = {Status.PROBLEM: style.ALARM_FILL, Status.NO_EVIDENCE: style.DATA_FILL}
    return (
        f'<span aria-hidden="true" style="background:{fills.get(cell.status, style.BAND)};'
        "color:#1a1a1a;display:inline-block;width:1.5em;text-align:center;border-radius:0.75em;"
        f'margin-right:0.35em">{_SYMBOLS[cell.status]}</span>{words}'
    )


def _cell(found: Assessment | None) -> Cell:
    """A p-value is shown only where it supports the words beside it."""
    if found is None:
        return Cell("not in this model")
    if isinstance(found.test, Unavailable):
        if found.test.cause is Obstacle.UNITS_WITHOUT_ORDER:
            return Cell("not assumed within units")
        return Cell("not tested")
    pvalue, status = found.test.pvalue, found.status
    if isinstance(found, Outliers):
        if found.codes:
            return Cell("missing-value codes", status)
        pvalue = min(pvalue, found.outlying.pvalue) if found.outlying else pvalue
        return Cell(f"{_OUTLIER_WORDS[status]}, {p_text(pvalue)}", status)
    if isinstance(found, EqualVariances) and found.constant_groups:
        return Cell("violated: a group is constant", status)
    return Cell(f"{_WORDS[status]}, {p_text(pvalue)}", status)


def _row(decision: Decision, key: str) -> Row:
    before, after = decision.before.get(key), decision.after.get(key)
    found = before or after
    assert found is not None
    assumption, test = assumption_and_test(key, found, decision.given)
    if key == "units":
        assumption, test = "Random effects", "normality and variances of the units' means"
    if key == "independence":
        order = "row order" if decision.given.order is None else label(decision.given.order)
        test = f"Durbin-Watson on {order}, two-sided"
        if decision.given.units and decision.given.order is None:
            test = "not tested"
    if isinstance(found, Normality) and found.tested == "differences":
        test += " of the differences"
    after_cell = _cell(after)
    if not is_assumed(decision, key):
        after_cell = Cell("not assumed")
        if key == "outliers":
            after_cell = Cell("little influence on ranks") if found.is_problem else _cell(after)
    if key == "outliers" and decision.choice.method is Method.BINOMIAL:
        after_cell = Cell("does not apply")
    before_cell = _cell(before)
    if key == "linearity" and decision.choice.revision.changes("slopes"):
        before_cell = Cell("not tested")  # unequal slopes would be mistaken for curvature
    return Row(assumption, _TEST_NAMES.get(test, test), before_cell, after_cell)


def _independence_rows(decision: Decision) -> list[Row]:
    """The test of clusters if there are any, and the test of neighbours if it adds something."""
    neighbours, clustering = _row(decision, "independence"), decision.choice.clustering
    if clustering is None or decision.clusters_as_given is None:
        return [neighbours]

    def cluster_cell(pvalue: float) -> Cell:
        is_significant = clustering.is_significant and pvalue < decision.alpha
        status = Status.PROBLEM if is_significant else Status.UNCLEAR
        return Cell(f"{_WORDS[status]}, {p_text(pvalue)}", status)

    before = cluster_cell(decision.clusters_as_given[0])
    after = before
    if decision.choice.adds_clusters:
        after = Cell("not assumed")
    elif decision.choice.revision.transformation:
        after = cluster_cell(clustering.pvalue)
    clusters = Row("Independence", f"F test of {names(clustering.names)} clusters", before, after)
    has_order = (
        isinstance(decision.before["independence"], Autocorrelation) and decision.given.order
    )
    return [clusters, neighbours] if has_order else [clusters]


def headings(decision: Decision) -> tuple[str, ...]:
    """What to call the given model and the chosen one; one heading if nothing differs."""
    revision, recommended = decision.choice.revision, decision.recommended
    is_ordinary = recommended is None or recommended.method is Method.ANOVA
    if decision.chosen is decision.given and is_ordinary:
        return ("Result",)
    if revision.transformation and is_ordinary and not revision.changes_design:
        return "Before transformation", f"After {response_name(revision)}"
    if recommended and decision.chosen is decision.given:
        return "Ordinary ANOVA", f"For {usual_name(recommended)}"
    return "Model as given", "Recommended analysis"


def assumption_table(decision: Decision) -> AssumptionTable:
    """A row for each assumption that was tested on the given model or on the chosen one."""
    rows = []
    always_shown = ["normality"] if decision.given.units else ["normality", "equal_variance"]
    for key in _KEYS:
        tested = [found[key].test for found in (decision.before, decision.after) if key in found]
        if key == "independence":
            rows += _independence_rows(decision)
        elif any(tested) or key in always_shown:
            rows.append(_row(decision, key))
    return AssumptionTable(rows, headings(decision))
