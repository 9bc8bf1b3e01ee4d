"""Find the student in a file's name. The variant, not the name, says whose answers it holds."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from teachstat.assign.lms.roster import Student

_CANVAS = re.compile(
    r"(?:(?P<name>[^_]+)_)??(?P<late>late_)?(?:(?<=_)(?P<number>\d+)|anon_[^_]+)_(?P<file>\d+)_.+",
    re.IGNORECASE,
)
_MOODLE = re.compile(r"(?P<name>.+?)_(?P<number>\d+)_assignsubmission_.*")
Words = tuple[str, ...]


class Upload(NamedTuple):
    """What an LMS says in the name of a file or folder, which is `part` of a path."""

    lms: str
    part: str
    name: str
    number: str  # Moodle's for the participant, or Canvas's for the user unless anonymous
    file: int = 0  # Canvas numbers files as they arrive
    is_late: bool = False


def upload_in(path: str) -> Upload | None:
    """The part of a path that Canvas or Moodle named for one student, if any.

    >>> upload_in("all/astudent_LATE_4101_77_hw_1_2_b.ipynb")[2:]
    ('astudent', '4101', 77, True)
    """
    parts = path.split("/")
    for part in parts:
        if match := _MOODLE.fullmatch(part):
            return Upload("moodle", part, match["name"], match["number"])
    for part in parts:  # Canvas names files, never folders
        match = _CANVAS.fullmatch(part)
        if match and (part is parts[-1] or part.lower().endswith(".zip")):
            name, number = match["name"] or "", match["number"] or ""
            file, is_late = int(match["file"][:18]), bool(match["late"])
            return Upload("canvas", part, name, number, file, is_late)
    return None


def _words(text: str) -> Words:
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W_]+", "".join(letters).casefold()))


class Senders:
    """Finds students in file names.

    An LMS puts its own name for the sender in front of the name that the file came with, so the
    first student to appear in a path is the sender.

    >>> senders = Senders([Student("001", "Student A"), Student("002", "Student B")])
    >>> senders.of("Student B_77_assignsubmission_file_/001.ipynb"), senders.of("upload (1).ipynb")
    ({'002'}, set())
    """

    def __init__(self, students: Iterable[Student]) -> None:
        self._stems: dict[str, str] = {}
        self._numbers: dict[tuple[str, str], str] = {}
        self._names: dict[str, set[str]] = defaultdict(set)
        self._phrases: dict[Words, set[str]] = defaultdict(set)
        for student in students:
            self._add(student)
        self._longest = max(map(len, self._phrases), default=0)

    def _add(self, student: Student) -> None:
        self._stems[student.stem.casefold()] = student.id
        self._numbers |= dict.fromkeys(student.details.items(), student.id)
        name = _words(student.name)
        orders = [name[i:] + name[:i] for i in range(len(name))]  # family name first or last
        for order in orders:
            self._names["".join(order)].add(student.id)
        aliases = [student.details.get(detail, "") for detail in ("login", "email", "sis_id")]
        phrases = list(map(_words, [student.id, student.stem, *aliases]))
        if len(name) > 1:
            phrases += [*orders, *(("".join(order),) for order in orders)]
        # An id such as 2 would be found in "hw 2" and in "copy (2)".
        for phrase in phrases:
            if not re.fullmatch(r"\d{0,2}|.", "".join(phrase)):
                self._phrases[phrase].add(student.id)

    def of(self, path: str) -> set[str]:
        """The ids of the students in a path. There are several only if they share a name."""
        if upload := upload_in(path):
            detail = "participant" if upload.lms == "moodle" else "canvas_id"
            if (detail, upload.number) in self._numbers:
                return {self._numbers[detail, upload.number]}
            named = self._names.get("".join(_words(upload.name)))
            if upload.name and named:
                return named
            if upload.lms == "moodle":  # its own number could be anybody's id
                path = path[path.index(upload.part) :].replace(f"_{upload.number}_", "_", 1)
        return next(filter(None, map(self._in_part, path.split("/"))), set())

    def _in_part(self, part: str) -> set[str]:
        for stem in (part, part.rpartition(".")[0]):
            exact = unicodedata.normalize("NFC", stem).casefold()
            if exact in self._stems:
                return {self._stems[exact]}
            if named := self._names.get("".join(_words(stem))):
                return named
        words = _words(part)
        for start in range(len(words)):
            for end in range(min(start + self._longest, len(words)), start, -1):
                if words[start:end] in self._phrases:
                    return self._phrases[words[start:end]]
        return set()
