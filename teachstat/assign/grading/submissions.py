"""Find the files that were handed in, however they are packed. No zip is ever unpacked.

A zip or folder is a class's, and its own name is disregarded, if it holds more than three variants
or the files that an LMS named for its students.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

from teachstat.assign.grading.notebook_contents import Submission, read_notebook
from teachstat.assign.issuing.key import Key
from teachstat.assign.lms.file_names import upload_in
from teachstat.assign.questions.saved_answers import variant_codes_in
from teachstat.core.errors import DataError
from teachstat.core.progress import with_progress

LARGEST = 50_000_000  # bytes in a file
MOST_IN_A_ZIP = 50  # notebooks for each student whose work a zip holds
DEEPEST = 3  # a student's zip, in the class's, in one of everything
_SYSTEM_FILES = re.compile(
    r"(^|/)(\.ipynb_checkpoints/|__MACOSX/|\.git/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)"
)
Opener = Callable[[], IO[bytes]]


def read_submissions(
    key: Key, places: Sequence[Path], late: Sequence[Path] = ()
) -> list[Submission]:
    """Every file in some folders, zips or single files, at any depth, and each only once."""
    reader, is_alone = _Reader(key), len(places) + len(late) == 1
    files = [
        replace(file, is_late=place in late)
        for place in (*places, *late)
        for file in reader.read_place(place, is_alone)
    ]
    inside: dict[str, list[Submission]] = defaultdict(list)
    for file in files:
        for container in _containers(file.name):
            inside[container].append(file)
    shared = {
        container for container, held in inside.items() if reader.holds_a_class(container, held)
    }
    unique = {}
    for file in files:
        path = file.name.removeprefix(max(shared & {*_containers(file.name)}, key=len, default=""))
        upload = upload_in(path)
        is_late = file.is_late or bool(upload and upload.is_late)
        unique[file.name, file.digest] = replace(file, own_path=path, is_late=is_late)
    return list(unique.values())


def _containers(name: str) -> list[str]:
    """The paths of the folders and zips that a file is in, each with its final slash."""
    return [name[: slash.end()] for slash in re.finditer("/", name)]


class _Reader:
    """Reads files, and distinguishes a class's zip from a student's by the variants in it."""

    def __init__(self, key: Key) -> None:
        self._codes = {variant.code for variant in key.variants}
        self._written = {
            question
            for variant in key.variants
            for question, record in variant.records.items()
            if record.get("form") == "text"
        }

    def holds_a_class(self, container: str, files: list[Submission]) -> bool:
        """Whether a folder or zip holds many students' work, so that its own name says nothing."""
        if "_assignsubmission_" in container:
            return False
        variants = {code for file in files for code in file.codes} & self._codes
        uploads = list(filter(None, (upload_in(f.name.removeprefix(container)) for f in files)))
        senders = {upload.number or upload.part for upload in uploads}
        is_from_moodle = any(upload.lms == "moodle" for upload in uploads)
        return is_from_moodle or len(variants) > 3 or min(len(variants), len(senders)) > 1

    def read_place(self, place: Path, is_alone: bool) -> list[Submission]:
        """The files in a folder, zip or file. `is_alone` says that no other place was given."""
        if not place.exists():
            raise DataError(f"There is no {place}. Give the folder or the zip of submissions.")
        # A shell turns inbox/* into a place for each student, whose name must not be lost.
        root = place if place.is_dir() else place.parent
        is_from_moodle = "_assignsubmission_" in root.name
        if is_from_moodle:
            root = root.parent
        keeps_name = is_from_moodle or (upload_in(place.name) and not is_alone)
        if place.suffix.lower() == ".zip" and place.is_file() and not keeps_name:
            try:
                with zipfile.ZipFile(place) as archive:
                    return self._unzipped("", archive, 1)
            except zipfile.BadZipFile:
                if is_alone:
                    raise DataError(
                        f"{place} is not a complete zip file. Download it again."
                    ) from None
        return self._read_paths(sorted(place.rglob("*")) if place.is_dir() else [place], root)

    def _read_paths(self, paths: list[Path], root: Path) -> list[Submission]:
        files = []
        for path in with_progress(paths, len(paths), "Reading submissions"):
            name = path.relative_to(root).as_posix()
            if path.is_file() and not _SYSTEM_FILES.search(name):
                files += self._read(name, partial(_open, path), 0)[0]
        return files

    def _read(self, name: str, opener: Opener, depth: int) -> tuple[list[Submission], int]:
        """What a file holds, and how many bytes it took to read. `depth` counts zips around it."""
        name, raw = name.encode("utf-8", "replace").decode("utf-8"), b""
        is_zip = name.lower().endswith(".zip") and depth < DEEPEST
        try:
            with opener() as stream:
                if depth or not is_zip:  # a zip on disk is read in place, and may be of any size
                    raw = stream.read(LARGEST + 1)
                if is_zip and len(raw) <= LARGEST:
                    with zipfile.ZipFile(io.BytesIO(raw) if depth else stream) as archive:
                        files = self._unzipped(f"{name}/", archive, depth + 1)
                    empty = Submission(name, fault="The zip has no notebook in it.")
                    return files or [empty], len(raw)
        except Exception as error:  # each compression and encryption fails in its own way
            return [
                Submission(name, fault=f"The file cannot be opened ({type(error).__name__}).")
            ], 0
        if len(raw) > LARGEST:
            fault = f"The file is larger than {LARGEST / 1e6:g} MB."
            if is_zip:
                fault += " Unpack it."
            return [Submission(name, codes=variant_codes_in(raw), fault=fault)], len(raw)
        return [read_notebook(name, raw, self._written)], len(raw)

    def _unzipped(self, container: str, archive: zipfile.ZipFile, depth: int) -> list[Submission]:
        """The notebooks in a zip. In a class's zip, the other files are submissions too."""
        members = list(_members(archive))
        notebooks = [member for member in members if member[0].lower().endswith((".ipynb", ".zip"))]
        uploads = sum(bool(upload_in(name)) for name, _ in members)
        # A zip from the instructor or the LMS is read whole. A student's zip is read up to a limit.
        is_trusted = not container or (depth == 1 and uploads > 1)
        files: list[Submission] = []
        variants: set[str] = set()
        size = 0
        for name, opener in with_progress(
            notebooks, len(notebooks), "Reading submissions", depth == 1
        ):
            students = 1 + len(variants)
            is_over_limit = len(files) >= students * MOST_IN_A_ZIP or size > students * LARGEST
            if is_over_limit and not is_trusted:
                fault = "The zip holds too much for so few students, and was read only in part."
                return [*files, Submission(container.rstrip("/"), fault=f"{fault} Unpack it.")]
            found, read = self._read(container + name, opener, depth)
            variants |= {code for file in found for code in file.codes} & self._codes
            files, size = files + found, size + read
        if is_trusted or self.holds_a_class(container, files):
            for name, opener in set(members) - set(notebooks):
                files += self._read(container + name, opener, depth)[0]
        return sorted(files, key=lambda file: file.name)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[str, Opener]]:
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        name = member.filename.replace("\\", "/")
        if not (name.endswith("/") or _SYSTEM_FILES.search(name)):
            yield name, partial(archive.open, member)
