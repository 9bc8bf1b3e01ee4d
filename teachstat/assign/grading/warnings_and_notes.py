"""What the instructor is told after grading: warnings of wrong grades, and what is left to do."""

from teachstat.assign.grading.lateness import is_lateness_known
from teachstat.assign.grading.marks_and_decisions import Decisions, Marks
from teachstat.assign.grading.scoring import Graded, Status
from teachstat.assign.issuing.notebooks import points_text
from teachstat.core.display.wording import listing, plural

_MOST_FILES = 5


def skipped_file_warnings(graded: Graded) -> list[str]:
    """A warning for the terminal that lists the first few files that were not graded."""
    skipped = graded.skipped
    if not skipped:
        return []
    lines = [f"Skipped {plural(len(skipped), 'file')}:", *skipped[:_MOST_FILES]]
    if len(skipped) > _MOST_FILES:
        lines.append(f"and {len(skipped) - _MOST_FILES} more: see the summary.")
    return ["\n  ".join(lines)]


def warnings_on(graded: Graded, marks: Marks) -> list[str]:
    """Other signs that work which was handed in has not been counted."""
    warnings = []
    due = [grade for grade in graded.grades if grade.status is not Status.EXCUSED]
    without = sum(not grade.has_answers for grade in due)
    if 2 * without > len(due):
        warnings.append(
            f"Most of the class is missing: {without} of {plural(len(due), 'student')} have no "
            "answers among these files, and get 0. Check that you gave every submission before you "
            "import the grades."
        )
    mismatched = [
        f"{grade.student.label} {score.item.id}"
        for grade in graded.grades
        for score in grade.scores
        if score.mismatch
    ]
    if mismatched:
        warnings.append(
            f"These answers were typed or edited, but not run: {listing(mismatched)}. The summary "
            "says what was marked for each. To mark an edited value in place of the recorded "
            "one, add --prefer-typed."
        )
    if marks.reweighted:
        warnings.append(
            f"The points of {listing(marks.reweighted)} have changed since you marked. Your marks "
            f"count as entered, up to the new points. Revise mark and possible in {marks.path}."
        )
    return warnings


def lateness_warnings(graded: Graded) -> list[str]:
    """A warning if there is a penalty, but nothing shows whether some files were late."""
    unknown = [
        grade.student.label
        for grade in graded.grades
        if grade.file
        and not is_lateness_known(grade.file, grade.student.id, graded.policy.statuses)
    ]
    if not (unknown and graded.policy.late_penalty):
        return []
    return [
        f"Lateness cannot be read for {listing(unknown)}, so --late-penalty takes nothing from "
        "them. Give Moodle's grading worksheet with --roster, or the late files with --late."
    ]


def notes_on(graded: Graded, marks: Marks, decisions: Decisions) -> list[str]:
    """What is left to mark or to decide, and what else the instructor should know."""
    undecided = sum(grade.needs_decision for grade in graded.grades)
    counted = [
        (graded.unmarked, "answer", "still to mark, and counted as 0: see the marking page"),
        (
            marks.changed_after_marking,
            "answer",
            f"changed after marking: see the notes in {marks.path}",
        ),
        (marks.stale, "mark", f"in {marks.path} not counted, from an earlier build"),
        (marks.replaced, "mark", f"in {marks.path} replaced: the earlier file is kept beside it"),
        (
            undecided,
            "student",
            f"awaiting your decision: write sender, owner or ignore in {decisions.path}",
        ),
    ]
    notes = [f"{plural(count, noun)} {words}" for count, noun, words in counted if count]
    if late := [grade.student.label for grade in graded.grades if grade.is_late]:
        penalty = graded.policy.late_penalty
        cost = f"for a penalty of {points_text(penalty)}" if penalty else "with no --late-penalty"
        notes.append(f"{plural(len(late), 'student')} handed in late, {cost}: {listing(late)}.")
    if marks.without_answer:
        notes.append(
            f"These marks in {marks.path} still count, but their answers were not among the files "
            f"graded: {listing(marks.without_answer)}. Give all the submissions each time."
        )
    return notes + marks.notes + decisions.notes
