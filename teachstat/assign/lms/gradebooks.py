"""A class's grades as a plain table, or as Canvas or Moodle imports them."""

from dataclasses import dataclass, field

from teachstat.assign.files.csv_tables import csv_text
from teachstat.assign.grading.scoring import Grade, Graded
from teachstat.assign.issuing.spec import RESERVED
from teachstat.assign.lms.roster import Roster, Student
from teachstat.assign.lms.roster_columns import WORKSHEET
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError

_MOODLE_FIELDS = {"id_number": "ID number", "login": "Username", "email": "Email address"}


@dataclass(frozen=True)
class Gradebook:
    """The text of the grades file, how to import it, and what could go wrong in doing so."""

    text: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def gradebook(graded: Graded, layout: str, roster: Roster | None = None) -> Gradebook:
    """The grades in a layout. `roster` is a fresh export, with the ids that the key has."""
    if layout == "moodle-worksheet":
        return _worksheet(graded, roster)
    if layout == "canvas":
        return _canvas(graded, is_fresh=roster is not None)
    return _moodle(graded) if layout == "moodle" else _plain(graded)


def _total(grade: Grade, excused: str) -> object:
    return excused if grade.student.is_excused else grade.total


def _plain(graded: Graded) -> Gradebook:
    any_late = any(grade.is_late for grade in graded.grades)
    headings: list[object] = [*RESERVED, *(item.id for item in graded.key.questions)]
    if any_late:
        headings += ["handed in", "late penalty"]
    rows = [headings]
    for grade in graded.grades:
        row = [grade.student.id, grade.student.name, _total(grade, ""), graded.key.possible]
        row += [grade.status.value, *(score.points for score in grade.scores)]
        if any_late:
            row += ["late", grade.penalty] if grade.is_late else ["", ""]
        rows.append(row)
    return Gradebook(csv_text(rows, for_excel=True))


def _canvas(graded: Graded, is_fresh: bool) -> Gradebook:
    columns = (grade.student.details.get("grade_column") for grade in graded.grades)
    heading = next(filter(None, columns), graded.key.title)
    rows: list[list[object]] = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", heading],
        ["Points Possible", "", "", "", "", graded.key.possible],
    ]
    for grade in graded.grades:
        details = grade.student.details
        # "ID" is Canvas's own number. An id from elsewhere could be somebody else's there.
        if "canvas_id" not in details:
            details = {"sis_id": grade.student.id} | details
        known = (details.get(name, "") for name in ("canvas_id", "sis_id", "login", "section"))
        rows.append([grade.student.name, *known, _total(grade, "EX")])
    notes = []
    if not is_fresh:
        notes.append(
            "Importing these grades replaces any EX given in Canvas since the build. To keep "
            "those, export the gradebook again, and grade with --roster FILE."
        )
    return Gradebook(csv_text(rows), notes)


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


def _moodle(graded: Graded) -> Gradebook:
    """Moodle abandons an import at a student that it cannot find, so no id may be blank."""
    people = [_moodle_fields(grade.student) for grade in graded.grades]
    used = _moodle_id_fields(people)
    rows: list[list[object]] = [
        [*(_MOODLE_FIELDS[name] for name in used), "Full name", graded.key.title]
    ]
    left_out = []
    for grade, known in zip(graded.grades, people, strict=True):
        if used[-1] in known:
            rows.append([*(known[name] for name in used), grade.student.name, _total(grade, "-")])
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


def _worksheet(graded: Graded, roster: Roster | None) -> Gradebook:
    """Fill in Moodle's own worksheet, since Moodle expects headings in the teacher's language."""
    if roster is None or roster.columns.source != WORKSHEET:
        raise DataError(
            "--format moodle-worksheet fills in Moodle's own file. Download the assignment's "
            "grading worksheet, and add --roster FILE."
        )
    column, maximum = roster.columns.grade, roster.rows[0].get(roster.columns.maximum, "")
    if not column:
        raise DataError("The worksheet's column of grades was not found. Add --grade-column.")
    totals = {g.student.id: g.total for g in graded.grades if not g.student.is_excused}
    rows = [list(roster.rows[0])]
    for student, row in zip(roster.students, roster.rows, strict=True):
        if student.id in totals:
            total = f"{totals[student.id]:.10g}"
            row = row | {column: total.replace(".", ",") if "," in maximum else total}
        rows.append(list(row.values()))
    return Gradebook(csv_text(rows), warnings=_maximum_warnings(maximum, graded.key.possible))


def _maximum_warnings(moodle_maximum: str, possible: float) -> list[str]:
    if not moodle_maximum or abs(float(moodle_maximum.replace(",", ".")) - possible) <= 0.005:
        return []
    return [
        f"The assignment is out of {moodle_maximum} in Moodle, but out of {possible:g} here. Make "
        "them agree before you upload: Moodle silently skips a grade above its maximum."
    ]
