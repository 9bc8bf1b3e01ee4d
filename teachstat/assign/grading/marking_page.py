"""One page on which to mark a class's written answers."""

from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from teachstat.assign.files.versions import FORMAT
from teachstat.assign.grading.data_plots import data_plots
from teachstat.assign.grading.marks_and_decisions import answer_tag
from teachstat.assign.grading.scoring import Grade, Graded, Score
from teachstat.assign.issuing.notebooks import points_text
from teachstat.core.display import Document, prose

_PARTS = Path(__file__).with_name("marking")


@dataclass(frozen=True)
class _Card:
    """One student's answer to one question."""

    grade: Grade
    score: Score

    @property
    def tag(self) -> str:
        return answer_tag(self.score.given)

    @property
    def mark(self) -> str:
        return f"{self.score.points:g}" if self.score.by_hand else ""

    @property
    def question(self) -> str:
        return Document("", self.score.problem.statement()).html(typeset=False)

    @property
    def data_plots(self) -> str:
        return data_plots(self.score.problem)

    @property
    def plots(self) -> list[str]:
        return self.grade.file.plots.get(self.score.item.id, []) if self.grade.file else []


def marking_page(graded: Graded) -> str:
    """Each written answer beside its plots, model answer and rubric. Empty if there are none."""
    sections = []
    for place, item in enumerate(graded.key.questions):
        cards = [_Card(grade, grade.scores[place]) for grade in graded.grades]
        written = [card for card in cards if card.score.verdict.correct is None]
        if item.points and written:
            sections.append((item, written))
    if not sections:
        return ""
    pages = Environment(loader=FileSystemLoader(_PARTS), autoescape=True, undefined=StrictUndefined)
    pages.filters |= {"prose": prose, "points": points_text}
    return pages.get_template("page.html").render(
        title=graded.key.title,
        sections=sections,
        format=FORMAT,
        style=(_PARTS / "page.css").read_text(encoding="utf-8"),
        script=(_PARTS / "page.js").read_text(encoding="utf-8"),
    )
