"""Write an assignment's folder: the key, and two notebooks for each student."""

from collections.abc import Container
from dataclasses import dataclass
from pathlib import Path

from teachstat.assign.files.versions import digest
from teachstat.assign.files.written_files import ADD_OVERWRITE, WrittenFiles
from teachstat.assign.issuing.class_notebook import (
    class_notebook,
    is_class_notebook,
    require_ids_that_students_know,
    similar_id_notes,
)
from teachstat.assign.issuing.key import Key, key_path, read_key
from teachstat.assign.issuing.nbgrader_source import source_notebook
from teachstat.assign.issuing.notebooks import notebook_pair
from teachstat.assign.issuing.partial_credit import partial_credit_notes
from teachstat.assign.issuing.spec import Spec
from teachstat.assign.issuing.variants import empty_key, issue
from teachstat.assign.lms.bulk_uploads import moodle_zip, safe_name
from teachstat.assign.lms.roster import Student
from teachstat.core.display.wording import listing, plural
from teachstat.core.errors import DataError
from teachstat.core.progress import with_progress
from teachstat.data.saving import save

_CLASS_NOTEBOOK, _MOODLE_ZIP = "homework.ipynb", "notebooks-moodle.zip"


@dataclass(frozen=True, eq=False)
class Built:
    """What a build did: who had a notebook written, and what the instructor should know."""

    key: Key
    written: list[Student]
    notes: list[str]
    single: Path | None
    moodle: Path | None


def build(
    spec: Spec, roster: list[Student], folder: Path, overwrite: bool = False, single: bool = False
) -> Built:
    """Give each student a variant. Without `overwrite`, only missing notebooks are written.

    The `single` notebook for everyone, once asked for, is kept up to date by every build.
    """
    earlier = read_key(folder) if key_path(folder).exists() else None
    changes = _changes(empty_key(spec), earlier) if earlier else []
    if changes and not overwrite:
        raise DataError(
            f"{folder} was built from a spec that differs in {listing(changes)}. Choose another "
            f"folder, or {ADD_OVERWRITE} to replace its notebooks. Questions that have not changed "
            "keep their variants, so long as the secret seed is the same."
        )
    key = issue(spec, roster, earlier)
    _require_distinct_files(key)
    old_codes = {v.student.id: v.code for v in earlier.variants} if earlier else {}

    # Make every file in memory, so that an error leaves the folder as it was.
    notebooks = _notebooks_to_write(key, folder, old_codes, overwrite)
    written = [v.student for v in key.enrolled if _student_path(folder, v.student) in notebooks]
    shared = _shared_files(key, folder, notebooks, single)
    written_files = WrittenFiles(folder)
    if not overwrite:
        _require_unedited(shared, written_files)

    single_path, moodle_path = folder / _CLASS_NOTEBOOK, folder / _MOODLE_ZIP
    notes = _variant_notes(key, old_codes) + partial_credit_notes(key, old_codes.keys())
    if single_path in shared:
        notes += similar_id_notes(key)
    notes += _wrong_notebook_notes(key, folder, notebooks)
    if changes:
        notes.append(f"The earlier key is kept as {_back_up_key(folder)}.")

    # Write the key first, so that no notebook is ever without one.
    save(key_path(folder), key.to_json(), overwrite=True)
    for path, text in with_progress(notebooks.items(), len(notebooks), "Writing notebooks"):
        save(path, text, overwrite=True)
    written_files.write(shared)
    return Built(
        key,
        written,
        notes,
        single=single_path if single_path in shared else None,
        moodle=moodle_path if moodle_path in shared else None,
    )


def _student_path(folder: Path, student: Student) -> Path:
    return folder / "students" / f"{student.stem}.ipynb"


def _notebooks_to_write(
    key: Key, folder: Path, already_issued: Container[str], overwrite: bool
) -> dict[Path, str]:
    """The text of each student's blank and solved notebooks that must be written, by path."""
    notebooks = {}
    for variant in with_progress(key.enrolled, len(key.enrolled), "Making notebooks"):
        blank = _student_path(folder, variant.student)
        paths = (blank, folder / "instructor" / blank.name)
        was_issued = variant.student.id in already_issued
        if not overwrite and was_issued and all(map(Path.exists, paths)):
            continue
        for path, text in zip(paths, notebook_pair(key, variant), strict=True):
            if overwrite or not path.exists():
                notebooks[path] = text
            elif not was_issued and path.read_bytes() != text.encode():
                raise DataError(
                    f"{path} already exists, and is not in the key. Choose another folder, or "
                    f"{ADD_OVERWRITE} to replace it."
                )
    return notebooks


def _shared_files(
    key: Key, folder: Path, notebooks: dict[Path, str], single: bool
) -> dict[Path, bytes]:
    """The notebook for the whole class and the zip for Moodle, where they apply."""
    shared = {}
    exists = is_class_notebook(folder / _CLASS_NOTEBOOK)
    if single and not exists:
        require_ids_that_students_know(key)
    if single or exists:
        shared[folder / _CLASS_NOTEBOOK] = class_notebook(key).encode()
    if any("participant" in variant.student.details for variant in key.enrolled):
        shared[folder / _MOODLE_ZIP] = _for_moodle(key, folder, notebooks)
    return shared


def _require_unedited(files: dict[Path, bytes], written_files: WrittenFiles) -> None:
    for path, content in files.items():
        if not written_files.may_replace(path, content):
            raise DataError(
                f"{path} already exists, and was edited or not written by teachstat. Move it away, "
                f"or {ADD_OVERWRITE} to replace it."
            )


def _back_up_key(folder: Path) -> Path:
    old = key_path(folder).read_text(encoding="utf-8")
    return save(key_path(folder).with_name(f"key-replaced-{digest(old)[:8]}.json"), old)


def _for_moodle(key: Key, folder: Path, pending: dict[Path, str]) -> bytes:
    """Each student's notebook as it will be in ``students``, with any edits of the instructor's."""
    files = []
    for student in (variant.student for variant in key.enrolled):
        if number := student.details.get("participant"):
            path = _student_path(folder, student)
            content = pending[path].encode() if path in pending else path.read_bytes()
            files.append((student, number, f"{safe_name(key.title)}.ipynb", content))
    return moodle_zip(files)


def build_for_nbgrader(spec: Spec, course: Path, name: str, overwrite: bool = False) -> Path:
    """Write one shared variant as the assignment `name` of an nbgrader course."""
    key = issue(spec, [Student("nbgrader", "")])
    path = course / "source" / name / f"{name}.ipynb"
    return save(path, source_notebook(key, key.variants[0]), overwrite=overwrite, how=ADD_OVERWRITE)


def _wrong_notebook_notes(key: Key, folder: Path, pending: Container[Path]) -> list[str]:
    """A note if a notebook that this build leaves alone does not match the key."""
    students = []
    for variant in key.enrolled:
        path = _student_path(folder, variant.student)
        is_kept = path not in pending and path.is_file()
        if is_kept and variant.code.encode() not in path.read_bytes():
            students.append(variant.student.label)
    if not students:
        return []
    return [
        f"The notebook of {listing(students)} does not hold the variant in the key. Delete it and "
        f"build again, or {ADD_OVERWRITE}."
    ]


def _changes(new: Key, old: Key) -> list[str]:
    settings = {"seed_digest": "the secret seed", "title": "the title", "hints": "hints"}
    settings |= {"instructions": "the instructions", "setup": "setup"}
    changes = [words for name, words in settings.items() if vars(new)[name] != vars(old)[name]]
    either = new.questions + old.questions
    changes += sorted({q.id for q in either if q not in new.questions or q not in old.questions})
    if not changes and new.questions != old.questions:
        return ["the order of the questions"]
    return changes


def _require_distinct_files(key: Key) -> None:
    owners: dict[str, Student] = {}
    for student in (variant.student for variant in key.variants):
        other = owners.setdefault(student.stem.casefold(), student)
        if other is not student:
            raise DataError(
                f"{student.label} already has a notebook, and {other.label} would get one of the "
                "same name. If they are one person, restore the id; if not, change the new one."
            )


def _variant_notes(key: Key, old_codes: dict[str, str]) -> list[str]:
    notes = []
    if redrawn := [v for v in key.variants if old_codes.get(v.student.id, v.code) != v.code]:
        notes.append(
            f"The problems have changed for {plural(len(redrawn), 'student')}. Hand out the new "
            "notebooks: the earlier ones cannot be graded with this key."
        )
    if gone := [v.student.label for v in key.variants if not v.on_roster]:
        notes.append(
            f"No longer on the roster, and so graded only if they hand in: {listing(gone)}."
        )
    return notes
