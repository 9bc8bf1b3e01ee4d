"""The summary of a class, for the instructor."""

from collections import Counter

import pandas as pd

from teachstat.assign.grading.scoring import Grade, Graded, Status
from teachstat.assign.issuing.key import Key
from teachstat.assign.issuing.notebooks import points_text
from teachstat.core.display import Bullets, Content, Document, Heading, Paragraph, Table, as_plain
from teachstat.core.display.wording import plural


def summary_page(graded: Graded, warnings: list[str]) -> str:
    """A page for the instructor: who needs attention, each question's score, and the mistakes."""
    blocks: list[Content] = [f"{plural(len(graded.grades), 'student')}: {tally(graded)}."]
    if graded.skipped:
        warnings = [f"Skipped {plural(len(graded.skipped), 'file')}: see below.", *warnings]
    blocks += [Paragraph(warning, "⚠ Warning:") for warning in warnings]
    blocks += _students_to_look_at(graded)
    if graded.unmatched:
        blocks += [Heading("Files that match no student"), Bullets(graded.unmatched)]
    blocks += _scores(graded)
    return Document(f"Class summary: {graded.key.title}", blocks).page()


def _students_to_look_at(graded: Graded) -> list[Content]:
    grades = [g for g in graded.grades if g.status is not Status.GRADED or g.remarks or g.is_late]
    if not grades:
        return []
    # Those with remarks come first, and those who handed nothing in come last.
    grades.sort(key=lambda grade: (grade.status is Status.MISSING, not grade.remarks))
    rows = []
    for grade in grades:
        status = f"{grade.status.value}, late" if grade.is_late else grade.status.value
        rows.append((grade.student.label, status, " ".join(grade.remarks)))
    table = pd.DataFrame(rows, columns=["student", "status", "details"])
    blocks: list[Content] = [
        Heading("Students to look at"),
        Table(table, index=False, most=len(table)),
    ]
    if any(grade.needs_decision for grade in grades):
        blocks.append(
            "To decide how a file counts, write one word beside it in decisions.csv, and grade "
            "again: 'sender' credits it to the student it is named for, 'owner' credits it to the "
            "student whose variant it holds, and 'ignore' leaves it out."
        )
    return blocks


def _scores(graded: Graded) -> list[Content]:
    key = graded.key
    marked = [g for g in graded.grades if g.has_answers and not g.student.is_excused]
    if not marked:
        return []
    totals = pd.Series([grade.total for grade in marked])
    return [
        Heading("Scores"),
        f"The {plural(len(marked), 'marked notebook')} scored from {totals.min():g} to "
        f"{totals.max():g} of {points_text(key.possible)}, with mean {totals.mean():.3g} and "
        f"median {totals.median():g}.",
        Table(_by_question(key, marked), index=False, digits=3, most=len(key.questions)),
        Heading("The most common mistakes"),
        _mistakes(marked),
    ]


def tally(graded: Graded) -> str:
    """How many students have each status."""
    counts = Counter(grade.status for grade in graded.grades)
    return ", ".join(f"{counts[status]} {status.value}" for status in Status if counts[status])


def _by_question(key: Key, marked: list[Grade]) -> pd.DataFrame:
    rows = []
    for place, item in enumerate(key.questions):
        scores = [grade.scores[place] for grade in marked]
        points = pd.Series([score.points for score in scores], dtype=float)
        rows.append(
            {
                "question": item.id,
                "kind": item.kind,
                "points": item.points,
                "mean score": points.mean(),
                "full marks": sum(
                    s.points == item.points if s.by_hand else bool(s.verdict.correct)
                    for s in scores
                ),
                "not answered": sum(not score.given for score in scores),
                "to mark": int(points.isna().sum()),
            }
        )
    return pd.DataFrame(rows)


def _mistakes(marked: list[Grade]) -> Content:
    scores = (score for grade in marked for score in grade.scores)
    counts = Counter((s.item.id, s.verdict.mistake) for s in scores if s.verdict.mistake)
    if not counts:
        return "No answer matched a known mistake."
    rows = [(count, question, as_plain(words)) for (question, words), count in counts.most_common()]
    table = pd.DataFrame(rows, columns=["students", "question", "what they were told"])
    return Table(table, index=False, most=len(rows))
