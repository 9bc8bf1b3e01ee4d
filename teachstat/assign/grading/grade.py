"""Grade an assignment's folder, and write the grades, the feedback and the instructor's pages."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from teachstat.assign.files.error_locations import explaining_locked_files
from teachstat.assign.files.written_files import ADD_OVERWRITE, WrittenFiles
from teachstat.assign.grading.feedback_pages import feedback
from teachstat.assign.grading.feedback_zips import feedback_zips
from teachstat.assign.grading.marking_page import marking_page
from teachstat.assign.grading.marks_and_decisions import Decisions, Marks
from teachstat.assign.grading.scoring import Graded, Policy, grade_class
from teachstat.assign.grading.submissions import read_submissions
from teachstat.assign.grading.summary_page import summary_page
from teachstat.assign.grading.warnings_and_notes import (
    lateness_warnings,
    notes_on,
    skipped_file_warnings,
    warnings_on,
)
from teachstat.assign.issuing.key import Key, key_path
from teachstat.assign.lms.grade_history import GradeHistory, history_path
from teachstat.assign.lms.gradebooks import gradebook
from teachstat.assign.lms.roster import Roster, with_issued_ids
from teachstat.core.display.wording import listing, plural
from teachstat.core.errors import DataError
from teachstat.core.progress import with_progress


@dataclass(frozen=True, eq=False)
class Outcome:
    """What grading found, where it wrote what, and what is left for the instructor to do."""

    graded: Graded
    places: dict[str, Path]
    notes: list[str]
    warnings: list[str]


@explaining_locked_files()
def grade(
    folder: Path,
    key: Key,
    submissions: Sequence[Path],
    out: Path,
    *,
    late: Sequence[Path] = (),
    policy: Policy | None = None,
    roster: Roster | None = None,
    new_marks: Sequence[Path] = (),
    layout: str = "csv",
    solutions: bool = True,
    overwrite: bool = False,
    replace_grades: bool = False,
) -> Outcome:
    """Grade the submissions. Files from an earlier run are replaced unless they were edited."""
    warnings: list[str] = []
    policy, history = policy or Policy(), GradeHistory.read(folder)
    if roster:
        key, roster, warnings = _with_roster(key, roster)
        policy = replace(policy, statuses=roster.statuses)
        history.note_export(roster)
    marks, decisions = _read_marks(folder, key, new_marks), Decisions(folder)
    outputs = _Outputs(WrittenFiles(folder), overwrite)
    summary, marking = (folder / "instructor" / name for name in ("summary.html", "marking.html"))
    own_files = [key_path(folder), marks.path, decisions.path, outputs.written_files.path]
    _require_valid_output(out, [*own_files, history_path(folder), summary, marking])
    _require_separate_folders(folder, [*submissions, *late])

    files = read_submissions(key, submissions, late)
    if not files:
        raise DataError(f"There are no files in {listing(map(str, submissions))}. Check the path.")
    graded = grade_class(key, files, marks, decisions, policy)

    # Make every file in memory, so that an error leaves the folder as it was.
    book = gradebook(graded, layout, roster, history, replace_grades)
    outputs.add(out, book.text)
    if out in outputs.edited:
        raise DataError(
            f"{out} already exists, and was edited or not written by teachstat. Choose another "
            f"name, or {ADD_OVERWRITE} to replace it. Marks of your own belong in {marks.path}."
        )
    warnings += book.warnings + warnings_on(graded, marks)
    if not late:
        warnings += lateness_warnings(graded)
    places = {"Grades": out, "Feedback": folder / "feedback", "Summary": summary}
    outputs.add(summary, summary_page(graded, warnings))
    if page := marking_page(graded):
        outputs.add(marking, page)
        places["Marking"] = marking
    zip_places, zip_notes = _add_feedback(outputs, folder, graded, solutions, book.kept)

    marks.save()
    decisions.save()
    outputs.write()
    history.save(folder)
    notes = notes_on(graded, marks, decisions) + zip_notes + outputs.notes + book.notes
    return Outcome(graded, places | zip_places, notes, skipped_file_warnings(graded) + warnings)


class _Outputs:
    """The files that this run will write, and those that it keeps because they were edited."""

    def __init__(self, written_files: WrittenFiles, overwrite: bool) -> None:
        self.written_files = written_files
        self.edited: list[Path] = []
        self._overwrite = overwrite
        self._pending: dict[Path, bytes] = {}

    def add(self, path: Path, content: str | bytes) -> bytes:
        """Plan to write a file, unless it was edited. Returns what the file will then hold."""
        # A page may quote a damaged file, whose characters UTF-8 may be unable to encode.
        raw = content.encode(errors="replace") if isinstance(content, str) else content
        if self._overwrite or self.written_files.may_replace(path, raw):
            self._pending[path] = raw
            return raw
        self.edited.append(path)
        return path.read_bytes()

    def write(self) -> None:
        self.written_files.write(self._pending)

    @property
    def notes(self) -> list[str]:
        if not self.edited:
            return []
        pages = plural(len(self.edited), "page")
        return [f"{pages} edited since the last run, and so kept: {ADD_OVERWRITE} to replace"]


def _read_marks(folder: Path, key: Key, new_marks: Sequence[Path]) -> Marks:
    """The instructor's marks, with those of the files from the marking page merged in."""
    marks = Marks(folder / "instructor" / "marks.csv", key)
    for path in new_marks:
        if not path.is_file():
            raise DataError(f"There is no {path}. Give the file that the marking page downloaded.")
        marks.merge(Marks(path, key))
    return marks


def _add_feedback(
    outputs: _Outputs, folder: Path, graded: Graded, solutions: bool, kept: dict[str, str]
) -> tuple[dict[str, Path], list[str]]:
    """Add each student's page and each LMS's zip. Returns the zips' paths by label, and notes."""
    pages = []
    for each in with_progress(graded.grades, len(graded.grades), "Making feedback"):
        document = feedback(graded, each, solutions, kept.get(each.student.id, ""))
        page = outputs.add(folder / "feedback" / f"{each.student.stem}.html", document.page())
        pages.append((each, document, page))
    zips, notes = feedback_zips(pages)
    places = {}
    for lms, content in zips.items():
        path = folder / f"feedback-{lms}.zip"
        outputs.add(path, content)
        places[f"For {lms.title()}"] = path
    return places, notes


def _with_roster(key: Key, roster: Roster) -> tuple[Key, Roster, list[str]]:
    """The key with its students updated from a fresh export, for this run only."""
    students = with_issued_ids(roster.students, [variant.student for variant in key.variants])
    fresh, issued = {s.id: s for s in students}, {v.student.id for v in key.variants}
    if not issued & fresh.keys():
        raise DataError(
            "Nobody on this roster has a notebook. Give an export of the same class, with the "
            "--id-column that you built with."
        )
    variants = [
        replace(v, student=fresh.get(v.student.id, v.student), on_roster=v.student.id in fresh)
        for v in key.variants
    ]
    warnings = list(roster.warnings)
    if new := [student.label for student in students if student.id not in issued]:
        warnings.append(
            "These students are on the roster, but have no notebook and get no grade: "
            f"{listing(new)}. Build again with this roster."
        )
    return replace(key, variants=variants), roster._replace(students=students), warnings


def _require_valid_output(out: Path, own_files: list[Path]) -> None:
    if os.path.realpath(out) in map(os.path.realpath, own_files):
        raise DataError(f"{out} is one of the assignment's own files. Choose another name.")
    if out.suffix.lower() in (".xlsx", ".xls", ".ods", ".ipynb", ".zip", ".html"):
        raise DataError(f"The grades are written as CSV. Call the file {out.with_suffix('.csv')}.")


def _require_separate_folders(folder: Path, submissions: Sequence[Path]) -> None:
    """Refuse a folder above the assignment's, whose solved notebooks would be graded as work."""
    for place in submissions:
        if folder.resolve().is_relative_to(place.resolve()):
            raise DataError(
                f"{place} holds the assignment itself, with its solved notebooks. Put the "
                "submissions in a folder of their own."
            )
