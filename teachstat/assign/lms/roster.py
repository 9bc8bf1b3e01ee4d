"""Who is in the class: a plain list, or an export from Canvas or Moodle."""

import hashlib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from teachstat.assign.files.csv_tables import Row, rows_of
from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.lms.roster_columns import (
    CANVAS,
    CANVAS_ASSIGNMENT,
    EMAIL,
    WORKSHEET,
    Columns,
    heading_named,
    recognise,
)
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.tables.metadata import file_notes
from teachstat.data.reading import read

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w)(\..*)?", re.IGNORECASE)
_PERSONAL = ("canvas_id", "sis_id", "id_number", "login", "email", "identifier")
_MEANINGS = {
    "canvas_id": "Canvas's number",
    "identifier": "Moodle's number",
    "id_number": "ID number",
    "login": "username",
    "email": "email",
}


@dataclass(frozen=True)
class Student:
    """One person. `details` holds what their LMS knows them by."""

    id: str
    name: str
    details: dict[str, str] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id

    @property
    def is_excused(self) -> bool:
        return "excused" in self.details

    @property
    def stem(self) -> str:
        """The name of their files: the id, or a stand-in where the id is unsafe as a file name."""
        safe = re.sub(r"[^\w@.+-]|^[.-]|\.$|\.(?=\.)", "_", self.id)[:48]
        if _WINDOWS_DEVICE.fullmatch(safe):
            safe = "_" + safe
        if safe == self.id:
            return safe
        return f"{safe}-{hashlib.sha256(self.id.encode()).hexdigest()[:8]}"


class Roster(NamedTuple):
    """The students in a file, each one's row, and what the instructor should know."""

    students: list[Student]
    rows: list[Row]
    columns: Columns
    notes: list[str]
    warnings: list[str]
    maximum: float | None = None  # what the assignment is out of in the LMS

    @property
    def grades(self) -> dict[str, str]:
        """The grade of each student who has one in this assignment's column."""
        cells = self._column(self.columns.grade)
        return {id_: text for id_, text in cells.items() if text.upper() not in ("-", "EX", "N/A")}

    @property
    def statuses(self) -> dict[str, str]:
        """Each student's status in a Moodle worksheet."""
        return self._column(self.columns.status)

    def _column(self, heading: str) -> dict[str, str]:
        pairs = zip(self.students, self.rows, strict=True)
        return {student.id: row[heading] for student, row in pairs if heading and row[heading]}

    def account(self) -> str:
        """A description of which column was used for each purpose."""
        columns = self.columns
        taken = {
            "id": ", or else ".join(map(quoted, columns.ids)),
            "name": listing(map(quoted, columns.names)) or "none was found",
            **{
                words: quoted(columns.details[role])
                for role, words in _MEANINGS.items()
                if role in columns.details
            },
        }
        if columns.grade:
            taken["grade"] = quoted(columns.grade)
        return "\n".join(
            [
                f"Read {plural(len(self.students), 'student')} from {columns.source}. The first "
                f"is {self.students[0].label}.",
                *(f"  {role + ':':<17}{headings}" for role, headings in taken.items()),
                "  To use other columns, add --id-column or --name-column.",
            ]
        )


def read_roster(
    path: Path, title: str = "", named: Mapping[str, Sequence[str]] | None = None, **options: Any
) -> Roster:
    """Read a roster for the assignment called `title`.

    `named` gives columns by their purpose, and `options` go to `read`.
    """
    named = named or {}
    with locating_errors(path):
        table = read(path, as_text=True, **options)
        if any(re.fullmatch(EMAIL, str(name)) for name in table.columns):
            table = read(path, as_text=True, header=False, **options)
        if not (rows := rows_of(table)):
            raise DataError("The roster has no students. It needs the columns id and name.")
        columns = recognise(rows, named)
        if named.get("grade"):
            columns.grade = heading_named(named["grade"][0], list(rows[0]))
        warnings, maximum = [], score_in(rows[0].get(columns.maximum, ""))
        if columns.source == CANVAS:
            columns.grade = columns.grade or _canvas_column(list(rows[0]), title)
            warnings = [] if columns.grade else _excused_elsewhere(rows, title)
            maximum = _points_possible(rows, columns)
            rows = _without_canvas_rows(rows, columns)
        elif not columns.grade:
            columns.grade = _moodle_column(list(rows[0]), title)
        students = [_student(row, columns) for row in rows]
        _require_distinct(students)
    notes = [f"{path}: " + note for note in file_notes(table)]
    return Roster(students, rows, columns, notes, warnings, maximum)


def score_in(text: str) -> float | None:
    """The number in a cell of grades, with a decimal point or comma; None if it is not one."""
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", text) else None


def _points_possible(rows: list[Row], columns: Columns) -> float | None:
    """The assignment's points, from the row that Canvas puts above the students."""
    above = takewhile(lambda row: not row[columns.details["canvas_id"]], rows)
    return next(filter(None, (score_in(row.get(columns.grade, "")) for row in above)), None)


def _moodle_column(headings: list[str], title: str) -> str:
    """The heading, such as ``Assignment: Homework 1 (Real)``, in a Moodle gradebook export."""
    pattern = rf"(.+: ?)?{re.escape(title)} \(\D+\)"
    return next((name for name in headings if re.fullmatch(pattern, name, re.IGNORECASE)), "")


def _canvas_column(headings: list[str], title: str) -> str:
    """The heading, such as ``Homework 1 (5512)``, of the one assignment with this title."""
    matches = filter(None, (re.fullmatch(CANVAS_ASSIGNMENT, name) for name in headings))
    found = [match[0] for match in matches if match[1].casefold() == title.casefold()]
    return found[0] if len(found) == 1 else ""


def _excused_elsewhere(rows: list[Row], title: str) -> list[str]:
    others = [name for name in rows[0] if re.fullmatch(CANVAS_ASSIGNMENT, name)]
    if not (excusing := [name for name in others if any(row[name] == "EX" for row in rows)]):
        return []
    return [
        f"No column of the roster is called {quoted(title)}, so nobody counts as excused, though "
        f"there is an EX under {listing(map(quoted, excusing))}. If one of these is this "
        "assignment, name it with --grade-column."
    ]


def _without_canvas_rows(rows: list[Row], columns: Columns) -> list[Row]:
    """Leave out the rows that Canvas adds: posting policy, points possible, and test student."""
    kept: list[Row] = []
    for row in rows:
        cell = {role: row[name] for role, name in columns.details.items()}
        name = _name(row, columns)
        if cell["canvas_id"]:
            has_test_login = bool(re.fullmatch(r"[0-9a-f]{40}", cell.get("login", "")))
            is_added_row = name in ("Student, Test", "Test Student") or has_test_login
        else:
            is_added_row = name in ("", "Points Possible") or not (kept or any(cell.values()))
        if cell.get("sis_id") or not is_added_row:
            kept.append(row)
    return kept


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _name(row: Row, columns: Columns) -> str:
    return _tidy(" ".join(row[heading] for heading in columns.names))


def _student(row: Row, columns: Columns) -> Student:
    name = _name(row, columns)
    details = {role: _tidy(row[heading]) for role, heading in columns.details.items()}
    id_ = _tidy(next((row[heading] for heading in columns.ids if row[heading]), ""))
    if columns.source == WORKSHEET:
        details["participant"] = re.sub(r"\D", "", details["identifier"])
        id_ = details["participant"] if id_ == details["identifier"] else id_
    elif columns.grade:
        details["grade_column"] = columns.grade
        if row[columns.grade].upper() == "EX":
            details["excused"] = "yes"
    if not id_:
        who = name or next(filter(None, row.values()))
        raise DataError(
            f"There is no id for {quoted(who)} under {listing(map(quoted, columns.ids), 'or')}. "
            "Add one, delete the row, or name a complete column with --id-column."
        )
    if re.fullmatch(r"\d[.,]\d+E\+\d+", id_):
        raise DataError(
            f"A spreadsheet has rounded the id {quoted(id_)}. Export the roster "
            "again, and do not save it from the spreadsheet."
        )
    return Student(id_, name, {detail: text for detail, text in details.items() if text})


def _require_distinct(students: list[Student]) -> None:
    if not students:
        raise DataError("The roster has no students. Export it again once they are enrolled.")
    seen: dict[str, Student] = {}
    for student in students:
        other = seen.setdefault(unicodedata.normalize("NFKC", student.stem).casefold(), student)
        if other is not student:
            ids = f"the id {quoted(student.id)} twice"
            if other.id != student.id:
                both = f"{quoted(other.id)} and {quoted(student.id)}"
                ids = f"the ids {both}, which differ only in case"
            raise DataError(
                f"The roster has {ids}: {other.label} and {student.label}. "
                "Give each student one row and an id of their own."
            )


def with_issued_ids(roster: list[Student], issued: list[Student]) -> list[Student]:
    """The roster, where a student who has a notebook keeps its id and their earlier details.

    An id changes when the LMS gains a student number, when a spreadsheet drops leading zeros, and
    when the roster is another kind of export.
    """
    present, known = {s.id for s in roster}, {s.id: s for s in issued}
    # The issued ids that this roster lacks, under everything that could identify their students.
    absent = {
        identifier: student.id
        for student in issued
        if student.id not in present
        for identifier in [*_identifiers(student), ("", student.id)]
    }
    students = []
    for student in roster:
        old_id = _earlier_id(student, absent)
        if old_id is not None and student.id not in known and old_id not in present:
            present.add(old_id)
            student = replace(student, id=old_id)
        if student.id in known:
            student = _updated(known[student.id], student)
        students.append(student)
    return students


def _personal_details(student: Student) -> list[tuple[str, str]]:
    return [(role, text) for role, text in student.details.items() if role in _PERSONAL]


def _identifiers(student: Student) -> list[tuple[str, str]]:
    """Pairs that identify a student: each personal detail, and their name with their id."""
    return [*_personal_details(student), (student.id.lstrip("0").casefold(), student.name)]


def _earlier_id(student: Student, absent: dict[tuple[str, str], str]) -> str | None:
    # Any personal detail may have been the id in an earlier roster.
    details_as_ids = [("", text) for _, text in _personal_details(student)]
    for identifier in [*_identifiers(student), *details_as_ids]:
        if identifier in absent:
            return absent[identifier]
    return None


def _updated(before: Student, now: Student) -> Student:
    details = dict(before.details)
    if "grade_column" in now.details:  # this roster says afresh who is excused
        details.pop("excused", None)
    return Student(now.id, now.name or before.name, details | now.details)
