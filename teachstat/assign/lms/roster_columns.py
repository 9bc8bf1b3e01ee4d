"""Identify the columns of a roster: by their English headings, or else by their content.

Moodle translates every heading, so only the cells and the order of the columns can be relied on.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from teachstat.assign.files.csv_tables import Row
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, did_you_mean

CANVAS, WORKSHEET, TABLE = "a Canvas export", "a Moodle grading worksheet", "a table"
EMAIL = r"[^@\s]+@[^@\s]+\.[^@\s]+"
CANVAS_ASSIGNMENT = r"(.+) \(\d+\)"

_HEADINGS = {
    "id": ("id", "studentid", "studentnumber"),
    "sis_id": ("sisuserid",),
    "login": ("sisloginid", "username", "login"),
    "section": ("section",),
    "id_number": ("idnumber",),
    "email": ("emailaddress", "email"),
    "identifier": ("identifier",),
    "name": ("name", "fullname", "studentname", "student"),
    "given": ("firstname",),
    "family": ("lastname", "surname"),
}
_SCORE = r"\d+[.,]\d{1,5}"
_NUMBER = r"(?=.*\d)(?!\d+[.,]\d{1,5}$|\d{1,4}([-./])\d\d?\1\d{1,4}$)[\w./+-]+"  # no score or date
_USERNAME = r"[a-z][a-z0-9._-]+"
_WORDS = r"(?=.*[^\W\d_])[^@]+"


@dataclass
class Columns:
    """The headings that were taken for each purpose.

    Attributes
    ----------
    source : str
        What kind of file this is.
    ids : list of str
        A student's id is the first of these cells that is filled.
    names : list of str
        Joined, they give a student's name.
    details : dict
        The columns by which an LMS identifies a student, such as ``email`` and ``login``.
    grade : str
        This assignment's grades.
    maximum, status : str
        In a Moodle worksheet, what the grade is out of, and whether the submission was late.
    """

    source: str = TABLE
    ids: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    details: dict[str, str] = field(default_factory=dict)
    grade: str = ""
    maximum: str = ""
    status: str = ""


class _Cells:
    """The filled cells of each column."""

    def __init__(self, rows: list[Row]) -> None:
        self.count, self.headings = len(rows), list(rows[0])
        self.filled = {name: [row[name] for row in rows if row[name]] for name in self.headings}

    def share(self, heading: str, pattern: str) -> float:
        """The share of the filled cells that match the pattern."""
        cells = self.filled[heading]
        return sum(bool(re.fullmatch(pattern, cell)) for cell in cells) / max(len(cells), 1)

    def variety(self, heading: str) -> float:
        """The number of distinct values, as a share of the filled cells."""
        return len(set(self.filled[heading])) / max(len(self.filled[heading]), 1)

    def is_words(self, heading: str) -> bool:
        return self.share(heading, _WORDS) > 0.8 and len(self.filled[heading]) > 0.8 * self.count

    def is_full_name(self, heading: str) -> bool:
        return self.share(heading, r".+[\s,].+") > 0.5

    def beside(self, heading: str, step: int) -> str:
        place = self.headings.index(heading) + step
        return self.headings[place] if 0 <= place < len(self.headings) else ""


def heading_named(wanted: str, headings: Sequence[str]) -> str:
    """The heading that the instructor means by its words, or by its position from 1."""
    known = {str(place): name for place, name in enumerate(headings, 1)}
    known |= {name.casefold(): name for name in headings}
    if (words := " ".join(wanted.split()).casefold()) in known:
        return known[words]
    raise DataError(
        f"There is no column {quoted(wanted)}.{did_you_mean(wanted, headings)} The columns are "
        f"{listing(map(quoted, headings), most=12)}."
    )


def recognise(rows: list[Row], named: Mapping[str, Sequence[str]]) -> Columns:
    """What each column holds. `named` has the columns that the instructor named, by purpose."""
    cells = _Cells(rows)
    given = {role: [heading_named(h, cells.headings) for h in named[role]] for role in named}
    plain = {re.sub(r"[\W_]", "", name).casefold(): name for name in cells.headings}
    known = _by_heading(plain)
    known |= {role: given[role][0] for role in ("email", "login") if given.get(role)}
    columns = _canvas(cells, known, plain) or _moodle_or_plain(cells, known)
    columns.ids = given.get("id") or columns.ids
    columns.names = given.get("name") or [name for name in columns.names if name not in columns.ids]
    if not columns.ids:
        raise DataError(
            f"No column looks like students' ids. The columns are "
            f"{listing(map(quoted, cells.headings), most=12)}. Name one with --id-column."
        )
    return columns


def _by_heading(plain: dict[str, str]) -> dict[str, str]:
    """The columns with a known English heading. `plain` has each under its letters alone."""
    known = {}
    for role, spellings in _HEADINGS.items():
        if found := [plain[spelling] for spelling in spellings if spelling in plain]:
            known[role] = found[0]
    return known


def _canvas(cells: _Cells, known: dict[str, str], plain: dict[str, str]) -> Columns | None:
    """Canvas writes one or two names, its own number, one or two SIS ids, and the section."""
    sis = [name for name in cells.headings if re.search(r"\bSIS\b", name)]
    number = cells.beside(sis[0], -1) if sis else ""
    if {"student", "id"} <= plain.keys() and known.keys() & {"sis_id", "section"}:
        number, names = plain["id"], [plain["student"]]
    elif number in cells.headings[1:3] and cells.share(number, r"\d+") == 1:
        names = cells.headings[: cells.headings.index(number)][::-1]  # the family name is first
    else:
        return None
    details = {r: name for r, name in known.items() if r in ("sis_id", "login", "section", "email")}
    if not details.keys() & {"sis_id", "login"}:
        details |= dict(zip(("login", "sis_id"), reversed(sis[:2]), strict=False))
    details["canvas_id"] = number
    return Columns(
        CANVAS, [details[r] for r in ("sis_id", "canvas_id") if r in details], names, details
    )


def _moodle_or_plain(cells: _Cells, known: dict[str, str]) -> Columns:
    columns, first = Columns(), cells.headings[0]
    english = {name.casefold(): name for name in cells.headings}
    maximum = english.get("maximum grade") or _maximum(cells)
    if "identifier" not in known and first != known.get("name") and _is_participant(cells, maximum):
        known = {role: name for role, name in known.items() if name != first}
        known["identifier"] = first
    if "identifier" in known and cells.share(known["identifier"], r"\D+\d+") == 1:
        columns.source, columns.maximum = WORKSHEET, maximum
        columns.grade = english.get("grade") or (cells.beside(maximum, -1) if maximum else "")
    known, free = _by_content(cells, known)
    columns.names = _names(cells, known, free, columns.source == WORKSHEET)
    columns.ids = _id_columns(known)
    if columns.source == WORKSHEET:
        columns.status = _status(cells, [name for name in free if name not in columns.names])
    not_details = ("id", "name", "given", "family")
    columns.details = {role: name for role, name in known.items() if role not in not_details}
    return columns


def _id_columns(known: dict[str, str]) -> list[str]:
    """The columns that can give a student's id, in order of preference."""
    if "id" in known:
        return [known["id"]]
    ids = [known[role] for role in ("id_number", "sis_id", "login", "email") if role in known]
    if not ids and "identifier" in known:  # anonymous marking
        return [known["identifier"]]
    return ids


def _by_content(cells: _Cells, known: dict[str, str]) -> tuple[dict[str, str], list[str]]:
    """`known` with any email, number and username columns added; and the columns left over."""
    free = [name for name in cells.headings if name not in known.values()]
    if "email" not in known:
        emails = [name for name in free if cells.share(name, EMAIL) > 0.8]
        if emails:
            known = known | {"email": emails[-1]}  # an earlier one is a username
            free = [name for name in free if name not in emails]
    if not known.keys() & {"id", "id_number", "sis_id"}:
        # Moodle puts people's numbers before their address, and their grades after it.
        end = cells.headings.index(known["email"]) if "email" in known else None
        known = _numbers(cells, [name for name in cells.headings[:end] if name in free]) | known
    return known, [name for name in free if name not in known.values()]


def _maximum(cells: _Cells) -> str:
    """A worksheet's maximum grade: one score for everyone, after the grade itself."""
    constant = [
        name
        for name in cells.headings[2:]
        if cells.share(name, _SCORE + r"|\d{1,4}") == 1
        and len(cells.filled[name]) == cells.count
        and len(set(cells.filled[name])) == 1
    ]
    return next((name for name in constant if cells.beside(name, 1) not in constant), "")


def _status(cells: _Cells, unidentified: list[str]) -> str:
    """A worksheet's status: the first column after the student's details that is always words."""
    if named := [name for name in cells.headings if name.casefold() == "status"]:
        return named[0]
    full = [name for name in unidentified if len(cells.filled[name]) == cells.count]
    with_parts = [name for name in full if cells.share(name, r".+\s-\s.+") > 0]
    return next((name for name in with_parts + full if cells.is_words(name)), "")


def _is_participant(cells: _Cells, maximum: str) -> bool:
    """Whether the first column is Moodle's word for a participant, and then a number."""
    first = cells.headings[0]
    words = {cell.rstrip("0123456789") for cell in cells.filled[first]}
    if len(words) != 1 or cells.share(first, r"\D+[1-9]\d*") < 1 or len(cells.headings) < 4:
        return False
    word = words.pop()
    is_a_word = len(word) > 5 or not word.isascii()
    return is_a_word and (bool(maximum) or not word[-1].isalnum() or "/" in word)


def _numbers(cells: _Cells, headings: list[str]) -> dict[str, str]:
    """A column of student numbers and one of usernames, if there are any."""
    unique = [name for name in headings if cells.variety(name) > 0.8]
    counting = [str(number) for number in range(1, cells.count + 1)]
    numbers = [name for name in unique if cells.share(name, _NUMBER) > 0.9]
    numbers.sort(key=lambda name: cells.filled[name] == counting)
    logins = [
        name
        for name in unique
        if cells.share(name, _USERNAME) == 1 and len(cells.filled[name]) == cells.count
    ]
    found = {"id_number": [name for name in numbers if name not in logins], "login": logins}
    return {role: names[0] for role, names in found.items() if names}


def _with_given_name(cells: _Cells, name: str, text_columns: list[str]) -> list[str]:
    """The column called Name, after any given name. In German, Name is the family name."""
    before = cells.beside(name, -1)
    is_split = text_columns[:1] == [before]
    if is_split and not (cells.is_full_name(name) or cells.is_full_name(before)):
        return [before, name]
    return [name]


def _names(cells: _Cells, known: dict[str, str], free: list[str], is_worksheet: bool) -> list[str]:
    text_columns = [name for name in free if cells.is_words(name)]
    if "name" in known:
        return _with_given_name(cells, known["name"], text_columns)
    if parts := [known[role] for role in ("given", "family") if role in known]:
        return parts
    if is_worksheet:
        name = cells.beside(known["identifier"], 1)
        return [name] if name in text_columns and cells.variety(name) > 0.7 else []
    if not text_columns:
        return []
    is_split = cells.beside(text_columns[0], 1) in text_columns and not cells.is_full_name(
        text_columns[0]
    )
    return text_columns[:2] if is_split else text_columns[:1]
