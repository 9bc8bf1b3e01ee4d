"""A class's grades as a plain table, or as Canvas or Moodle imports them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from teachstat.assign.files.csv_tables import Verbatim, csv_text
from teachstat.assign.grading.scoring import Grade, Graded
from teachstat.assign.issuing.spec import RESERVED
from teachstat.assign.lms.grade_history import GradeHistory
from teachstat.assign.lms.roster import Roster, Student, score_in
from teachstat.assign.lms.roster_columns import CANVAS, WORKSHEET
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError

_MOODLE_FIELDS = {"id_number": "ID number", "login": "Username", "email": "Email address"}
_WITHOUT_FRESH_EXPORT = (
    "Importing this file replaces any grade or EX entered in the LMS since the last export that "
    "teachstat read. To keep those, export the gradebook again, and grade with --roster FILE."
)
_WORKSHEET_USED_AGAIN = (
    "This worksheet was used before. If you have uploaded grades since you downloaded it, Moodle "
    'will ignore the new ones ("No modified grades found"). Download the worksheet again, and '
    "grade with the new one."
)


@dataclass(frozen=True)
class Gradebook:
    """The text of the grades file, how to import it, and what could go wrong in doing so.

    `kept` has the grades in the LMS that the file leaves as they are, by student id.
    """

    text: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    kept: dict[str, str] = field(default_factory=dict)


def gradebook(
    graded: Graded, layout: str, roster: Roster | None, history: GradeHistory, replace_grades: bool
) -> Gradebook:
    """The grades in a layout, which are also added to `history`.

    `roster` is a fresh export, with the ids that the key has.
    """
    if layout == "csv":
        return _plain(graded)
    possible = graded.key.possible
    out_of = history.maximum if layout == "canvas" and history.maximum and possible else possible
    due = [grade for grade in graded.grades if not grade.student.is_excused]
    ours = {grade.student.id: _scaled(grade.total, possible, out_of) for grade in due}
    kept = {}
    for student, total in ours.items():
        theirs = history.grade_by_others(student, total)
        if theirs is None or replace_grades:
            history.note_grade(student, total)
        else:
            kept[student] = theirs

    if layout == "moodle-worksheet":
        book = _worksheet(roster, {s: ours[s] for s in ours if s not in kept}, possible, history)
    elif layout == "canvas":
        book = _canvas(graded, ours | kept, out_of, history)
    else:
        book = _moodle(graded, ours | kept)
    is_fresh = roster is not None and bool(roster.columns.grade or roster.columns.source == CANVAS)
    notes = book.notes if is_fresh else [*book.notes, _WITHOUT_FRESH_EXPORT]
    warnings = book.warnings + _kept_warnings(due, ours, kept)
    if not is_fresh:
        warnings += _zero_warnings([g for g in due if not g.file and g.student.id not in kept])
    return Gradebook(book.text, notes, warnings, kept)


def _scaled(total: float, possible: float, out_of: float) -> float:
    return total if out_of == possible else round(total * out_of / possible, 2)


def _kept_warnings(due: list[Grade], ours: dict[str, float], kept: dict[str, str]) -> list[str]:
    lines = [
        f"{student.label}: kept {kept[student.id]}, in place of {ours[student.id]:g}"
        for student in (grade.student for grade in due)
        if student.id in kept
    ]
    if not lines:
        return []
    opening = (
        "The LMS has grades that teachstat did not give, so they are kept. To replace them, add "
        "--replace-grades."
    )
    return ["\n  ".join([opening, *lines])]


def _zero_warnings(without_file: list[Grade]) -> list[str]:
    students = [grade.student.label for grade in without_file if grade.total == 0]
    if not students:
        return []
    return [
        f"This file gives 0 to {listing(students)}, even if you have since entered a grade for "
        "them in the LMS. To keep such grades, give a fresh export with --roster."
    ]


def _plain(graded: Graded) -> Gradebook:
    any_late = any(grade.is_late for grade in graded.grades)
    headings: list[object] = [*RESERVED, *(item.id for item in graded.key.questions)]
    if any_late:
        headings += ["handed in", "late penalty"]
    rows = [headings]
    for grade in graded.grades:
        total = "" if grade.student.is_excused else grade.total
        row: list[object] = [grade.student.id, grade.student.name, total, graded.key.possible]
        row += [grade.status.value, *(score.points for score in grade.scores)]
        if any_late:
            row += ["late", grade.penalty] if grade.is_late else ["", ""]
        rows.append(row)
    return Gradebook(csv_text(rows, for_excel=True))


def _canvas(
    graded: Graded, totals: Mapping[str, object], out_of: float, history: GradeHistory
) -> Gradebook:
    columns = (grade.student.details.get("grade_column") for grade in graded.grades)
    heading = next(filter(None, columns), graded.key.title)
    rows: list[list[object]] = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", heading],
        ["Points Possible", "", "", "", "", out_of],
    ]
    for grade in graded.grades:
        details = grade.student.details
        # "ID" is Canvas's own number. An id from elsewhere could be somebody else's there.
        if "canvas_id" not in details:
            details = {"sis_id": grade.student.id} | details
        known = (details.get(name, "") for name in ("canvas_id", "sis_id", "login", "section"))
        rows.append([grade.student.name, *known, totals.get(grade.student.id, "EX")])
    notes, warnings = [], []
    if out_of != graded.key.possible:
        notes.append(
            f"The assignment is out of {out_of:g} in Canvas, and an import cannot change that. So "
            f"the grades are scaled from {graded.key.possible:g} points to {out_of:g}."
        )
    elif heading == graded.key.title:
        notes.append(
            f"No export had a column for {quoted(heading)}, so the import is for a new assignment, "
            f"out of {out_of:g}. To fill an existing one, give --roster and --grade-column."
        )
    elif history.maximum is None:
        warnings.append(
            f"The assignment's points in Canvas are not known, and an import cannot change them. "
            f"Make sure that they are {out_of:g}, or give a fresh export with --roster."
        )
    return Gradebook(csv_text(rows), notes, warnings)


def _moodle_fields(student: Student) -> dict[str, str]:
    is_lms_own = student.id in student.details.values()
    return ({} if is_lms_own else {"id_number": student.id}) | student.details


def _moodle_id_fields(people: list[dict[str, str]]) -> list[str]:
    """The fields that identify every student; or else the one that identifies the most."""
    counts = {name: len({p[name] for p in people if name in p}) for name in _MOODLE_FIELDS}
    most = max(counts.values())
    if most == 0:
        raise DataError(
            "The roster has no ID numbers, usernames or email addresses, by which Moodle's "
            "gradebook finds students. Use --format moodle-worksheet."
        )
    fullest = [name for name in counts if counts[name] == most]
    return fullest if most == len(people) else fullest[-1:]


def _moodle(graded: Graded, totals: Mapping[str, object]) -> Gradebook:
    """Moodle abandons an import at a student that it cannot find, so no id may be blank."""
    people = [_moodle_fields(grade.student) for grade in graded.grades]
    used = _moodle_id_fields(people)
    rows: list[list[object]] = [
        [*(_MOODLE_FIELDS[name] for name in used), "Full name", graded.key.title]
    ]
    left_out = []
    for grade, known in zip(graded.grades, people, strict=True):
        if used[-1] in known:
            total = totals.get(grade.student.id, "-")
            rows.append([*(known[name] for name in used), grade.student.name, total])
        else:
            left_out.append(f"{grade.student.label}: {grade.total:g}")
    heading = quoted(_MOODLE_FIELDS[used[-1]])
    how = f"In Moodle's import, map from {heading} to {heading}, which every row has."
    warnings = []
    if left_out:
        warnings.append(
            f"Some students have no {heading}, and are left out so that Moodle accepts the rest. "
            f"Enter their grades by hand: {listing(left_out, most=len(left_out))}."
        )
    return Gradebook(csv_text(rows), [how], warnings)


def _worksheet(
    roster: Roster | None, totals: dict[str, float], possible: float, history: GradeHistory
) -> Gradebook:
    """Fill in Moodle's own worksheet, since Moodle expects headings in the teacher's language."""
    if roster is None or roster.columns.source != WORKSHEET:
        raise DataError(
            "--format moodle-worksheet fills in Moodle's own file. Download the assignment's "
            "grading worksheet, and add --roster FILE."
        )
    column, maximum = roster.columns.grade, roster.rows[0].get(roster.columns.maximum, "")
    if not column:
        raise DataError("The worksheet's column of grades was not found. Add --grade-column.")
    filled = []
    for student, row in zip(roster.students, roster.rows, strict=True):
        if student.id in totals:
            total = f"{totals[student.id]:.10g}"
            row = row | {column: total.replace(".", ",") if "," in maximum else total}
        filled.append(row)
    warnings = _maximum_warnings(maximum, possible)
    if history.has_used(roster.rows):
        warnings.append(_WORKSHEET_USED_AGAIN)
    history.note_worksheet(roster.rows)
    history.note_worksheet(filled)
    # Moodle imports the comments too, so they go back as they came.
    names = roster.columns.names
    rows = [[text if name in names else Verbatim(text) for name, text in r.items()] for r in filled]
    return Gradebook(csv_text([list(filled[0]), *rows]), warnings=warnings)


def _maximum_warnings(moodle_maximum: str, possible: float) -> list[str]:
    maximum = score_in(moodle_maximum)
    if not moodle_maximum or (maximum is not None and abs(maximum - possible) <= 0.005):
        return []
    return [
        f"The assignment is out of {moodle_maximum} in Moodle, but out of {possible:g} here. Make "
        "them agree before you upload: Moodle silently skips a grade above its maximum."
    ]
