"""The feedback for one student."""

from collections.abc import Iterator
from dataclasses import dataclass

from teachstat.assign.grading.scoring import Grade, Graded, Score, Status
from teachstat.assign.issuing.notebooks import points_text
from teachstat.assign.questions.display_blocks import Folded
from teachstat.core.display import Block, Content, Document, Heading, Paragraph, escape
from teachstat.core.display.wording import listing

_TO_STUDENT = {
    Status.MISSING: "No notebook of yours was found.",
    Status.NOT_RUN: (
        "Your notebook records no answer from ts.answer: it was not run, or its outputs were "
        "cleared before it was saved. Without an output, only a plain number or text can be marked."
    ),
    Status.UNREADABLE: "Your file could not be read as a notebook of this assignment.",
    Status.SUBMITTED_TWICE: "You handed in more than one notebook. The {attempt} was marked.",
    Status.EXCUSED: "You are excused from this assignment, so it does not count.",
    Status.WRONG_VARIANT: (
        "A file in your name holds a variant that is not yours, and answers to that variant have "
        "not been marked. Please speak to your instructor."
    ),
}


@dataclass(frozen=True)
class _Quoted(Block):
    """Someone's own words, with their line breaks, and with nothing in them typeset."""

    words: str
    lead: str

    def text(self) -> str:
        return f"{self.lead} {self.words}"

    def html(self, typeset: bool = True) -> str:
        style = "margin:0.4em 0;white-space:pre-wrap"
        return f'<p style="{style}"><b>{escape(self.lead)}</b> {escape(self.words)}</p>'


def feedback(graded: Graded, grade: Grade, solutions: bool = True, kept: str = "") -> Document:
    """What a student is told. `kept` is a grade that someone entered for them in the LMS.

    An unmarked student may still hand in, so gets no solutions.
    """
    key = graded.key
    blocks: list[Content] = [Paragraph(_total(grade, key.possible), lead=f"{grade.student.label}:")]
    if grade.student.is_excused and not grade.file:
        blocks = [Paragraph("", lead=grade.student.label)]
    if kept:
        entered = f"Your instructor entered the grade {kept}, which counts in place of this total."
        blocks.append(Paragraph(entered, lead="Note:"))
    if words := _TO_STUDENT.get(grade.status):
        blocks.append(Paragraph(words.format(attempt=graded.policy.attempt), lead="Note:"))
    for score in grade.scores:
        if grade.has_answers or score.by_hand or score.mismatch:
            blocks += _question(score, solutions and grade.has_answers)
    return Document(f"Feedback: {key.title}", blocks)


def _total(grade: Grade, possible: float) -> str:
    sentences = [f"{grade.total:g} of {points_text(possible)}."]
    if grade.penalty:
        sentences.append(f"Handed in late, which cost {points_text(grade.penalty)}.")
    elif grade.is_late:
        sentences.append("Handed in late.")
    if unmarked := [score.item.id for score in grade.scores if score.points is None]:
        sentences.append(f"Still to be marked: {listing(unmarked)}.")
    return " ".join(sentences)


def _question(score: Score, solution: bool) -> Iterator[Content]:
    earned = "not yet marked, out" if score.points is None else f"{score.points:g}"
    yield Heading(f"{score.item.id}: {earned} of {points_text(score.item.points)}")
    yield from score.problem.statement()
    if score.given:
        given = score.given
        if score.has_changed:
            given += " (the last of several that you recorded)"
        yield _Quoted(given, "Your answer:")
    if score.mismatch:
        yield _Quoted(score.mismatch, "You did not run this answer as it is typed.")
    if score.by_hand:
        yield _Quoted(score.comment, "Marked by your instructor.")
    else:
        sign = {True: "✓", False: "✗", None: ""}[score.verdict.correct]
        words = score.verdict.feedback
        if score.verdict.mistake and score.points:
            words += " This answer earns part of the points."
        if score.item.points or score.verdict.correct is not None:
            yield Paragraph(words, lead=sign)
        if score.comment:
            yield _Quoted(score.comment, "From your instructor:")
    if solution and score.problem.answer != "":
        yield Folded("The solution", score.problem.explain())
