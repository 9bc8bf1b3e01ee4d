"""Which grades teachstat has exported, so that it never replaces a grade that someone else gave."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from teachstat.assign.files.csv_tables import Row
from teachstat.assign.files.versions import FORMAT, digest, require_format
from teachstat.assign.lms.roster import Roster, Student, score_in, with_issued_ids
from teachstat.core.errors import DataError
from teachstat.data.saving import save

_ROUNDING = 0.0051  # an LMS exports two decimals


@dataclass
class GradeHistory:
    """The contents of ``instructor/lms.json``.

    Attributes
    ----------
    in_lms : dict
        Each student's grade in the latest export that was read, as the LMS wrote it.
    maximum : float, optional
        What the assignment was out of in that export.
    exported : dict
        Every grade that teachstat has written for each student.
    worksheets : list of str
        Digests of the Moodle worksheets that have been filled in.
    """

    in_lms: dict[str, str] = field(default_factory=dict)
    maximum: float | None = None
    exported: dict[str, list[float]] = field(default_factory=dict)
    worksheets: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, folder: Path) -> "GradeHistory":
        path = history_path(folder)
        if not path.is_file():
            return cls()
        try:
            stored = json.loads(path.read_bytes())
            require_format(stored.pop("format", None), path)
            return cls(**stored)
        except DataError:
            raise
        except (ValueError, TypeError, AttributeError):
            raise DataError(
                f"{path} is damaged. Delete it: every grade in the LMS is then kept and listed."
            ) from None

    def save(self, folder: Path) -> None:
        if self != GradeHistory():
            text = json.dumps({"format": FORMAT, **asdict(self)}, ensure_ascii=False)
            save(history_path(folder), text, overwrite=True)

    def note_export(self, roster: Roster) -> None:
        """Take the grades and the maximum from an export, if it has this assignment's column."""
        if roster.columns.grade:
            self.in_lms, self.maximum = roster.grades, roster.maximum

    def grade_by_others(self, student: str, new: float) -> str | None:
        """The student's grade in the LMS, unless it equals `new` or one that teachstat gave."""
        if student not in self.in_lms:
            return None
        score = score_in(self.in_lms[student])
        ours = [new, *self.exported.get(student, [])]
        if score is not None and any(abs(score - each) <= _ROUNDING for each in ours):
            return None
        return self.in_lms[student]

    def note_grade(self, student: str, grade: float) -> None:
        grades = self.exported.setdefault(student, [])
        if grade not in grades:
            grades.append(grade)

    def has_used(self, worksheet: list[Row]) -> bool:
        return digest(worksheet) in self.worksheets

    def note_worksheet(self, worksheet: list[Row]) -> None:
        if not self.has_used(worksheet):
            self.worksheets.append(digest(worksheet))


def remember_export(folder: Path, roster: Roster, issued: list[Student]) -> None:
    """Store the grades and the maximum in a build's roster, in case grading is given none."""
    history = GradeHistory.read(folder)
    history.note_export(roster._replace(students=with_issued_ids(roster.students, issued)))
    history.save(folder)


def history_path(folder: Path) -> Path:
    return folder / "instructor" / "lms.json"
