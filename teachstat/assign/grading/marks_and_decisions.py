"""The two files in which the instructor writes: marks for free text, and decisions on files.

Grading adds rows to them, and never drops or alters what the instructor has entered. A mark
finds its student by ``variant``, so a spreadsheet may turn the id 007 into 7. A decision holds for
one file name with one content.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from teachstat.assign.files.csv_tables import Row, csv_text, rows_of
from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.files.versions import FORMAT, digest, require_format
from teachstat.assign.grading.notebook_contents import Submission
from teachstat.assign.issuing.key import Key, Variant
from teachstat.assign.questions.answer_types import clean
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.tables.metadata import file_notes
from teachstat.data.reading import read
from teachstat.data.saving import save

# Stored in the column `note` and counted when it is read back, so it must not be reworded.
CHANGED = "The answer changed after it was marked. Look again, then delete this note."
_IDENTITY = ("id", "question", "possible", "variant", "digest")


class _Sheet:
    """Rows of text in a CSV file, with any columns that the instructor has added."""

    def __init__(self, path: Path, columns: Sequence[str], needed: Sequence[str]) -> None:
        self.path, self.columns = path, ["format", *columns]
        self.rows: list[Row] = []
        self.replaced = 0  # entries that a merged file has replaced
        known = {name: name for name in self.columns}
        stored, self._reading_notes = _read(path, needed)
        for found in stored:
            row = {known.get(name.casefold(), name): text for name, text in found.items()}
            if lost := [name for name in needed if name not in row]:
                raise DataError(
                    f"{path} has no column {listing(map(quoted, lost), 'or')}. Restore it."
                )
            require_format(row.get("format") or FORMAT, path)
            self.columns += [name for name in row if name not in self.columns]
            self.rows.append(dict.fromkeys(self.columns, "") | row)
        self._as_read = [dict(row) for row in self.rows]

    def _add(self, **cells: str) -> Row:
        self.rows.append(dict.fromkeys(self.columns, "") | {"format": str(FORMAT), **cells})
        return self.rows[-1]

    @property
    def notes(self) -> list[str]:
        """Warns if the file could be read in more than one way."""
        if not self._reading_notes:
            return []
        return [
            f"The encoding or layout of {self.path} had to be guessed. Check its accented letters, "
            "and save it as CSV UTF-8."
        ]

    def save(self) -> None:
        """Write the file, if grading has added anything to it."""
        if self.rows != self._as_read:
            # Keep a copy if a wrong guess at the encoding, or a merge, could lose an entry.
            if self._reading_notes or self.replaced:
                old = self.path.read_bytes()
                save(self.path.with_stem(f"{self.path.stem}-replaced-{digest(old)[:8]}"), old)
            table = [self.columns, *([row[name] for name in self.columns] for row in self.rows)]
            save(self.path, csv_text(table, for_excel=True), overwrite=True)


def _read(path: Path, headings: Sequence[str]) -> tuple[list[Row], list[str]]:
    """A sheet's rows, and the notes on how the file was read."""
    raw = path.read_bytes().replace(b"\0", b"") if path.exists() else b""
    if len(raw.strip().splitlines()) < 2:
        return [], []
    # The separator is what follows one of our headings: students' words could mislead a guess.
    start = raw[:2000].decode("ascii", "ignore")
    found = re.search(rf'\b(?:{"|".join(headings)})"? *([,;\t|])', start, re.IGNORECASE)
    with locating_errors(path):
        table = read(path, as_text=True, sep=found[1] if found else None)
    return rows_of(table), file_notes(table)


def _tag(fingerprint: str) -> str:
    return f"h{fingerprint[:10]}"  # a spreadsheet would read 12e45 as a number


def answer_tag(answer: str) -> str:
    """What ties a mark to the words that it was given for."""
    return _tag(digest(answer))


class Marks(_Sheet):
    """``marks.csv``: a row for each answer in free text, and any that overrides a score."""

    def __init__(self, path: Path, key: Key) -> None:
        columns = ["id", "name", "question", "answer", "possible", "mark", "comment", "note"]
        super().__init__(path, [*columns, "variant", "digest"], ["id", "question", "mark"])
        self._points = {item.id: item.points for item in key.questions}
        self._rows: dict[tuple[str, str], Row] = {}
        self._submitted: set[tuple[str, str]] = set()
        self.stale = 0  # rows for a variant or a question that the key no longer has
        by_code = {variant.code: variant.student.id for variant in key.variants}
        ids = set(by_code.values())
        for row in self.rows:
            if row["digest"] and (
                row["variant"] not in by_code or row["question"] not in self._points
            ):
                if row["mark"]:
                    self.stale += 1
                continue
            # The variant finds the student even after a spreadsheet has turned 007 into 7.
            student = by_code[row["variant"]] if row["digest"] else _matching_id(row["id"], ids)
            with locating_errors(
                f"{path}, id {quoted(row['id'])}, question {quoted(row['question'])}"
            ):
                self._index(row, student)

    def _index(self, row: Row, student: str | None) -> None:
        if student is None:
            raise DataError("Nobody on the roster has this id.")
        question = one_of("The question", row["question"], self._points)
        if row["mark"] and self._points[question] > 0:  # a cancelled question takes any mark
            _require_valid_mark(row, self._points[question])
        other = self._rows.setdefault((student, question), row)
        if other is not row and row["mark"]:
            if other["mark"]:
                raise DataError("This answer is marked in two rows. Delete one of them.")
            self._rows[student, question] = row

    def entered(self, variant: Variant, question: str) -> tuple[float | None, str]:
        """The instructor's mark, if any, and comment. No mark counts for more than the question."""
        row, possible = self._rows.get((variant.student.id, question), {}), self._points[question]
        mark = None
        if row.get("mark"):
            mark = min(_number(row["mark"]), possible) if possible > 0 else 0.0
        return mark, row.get("comment", "")

    def merge(self, other: "Marks") -> None:
        """Take the marks and comments of another sheet, such as the marking page saves."""
        self.stale += other.stale
        for place, new in other._rows.items():
            row = self._rows.get(place) or self._add(**{n: new[n] for n in _IDENTITY})
            self._rows[place] = row
            entry = {name: new[name] for name in ("mark", "comment")}
            if any(row[name] not in ("", text) for name, text in entry.items()):
                self.replaced += 1
            row.update(entry)
            if new["digest"]:  # `add_answer` adds a note if that is not the answer handed in
                row.update({name: new[name] for name in _IDENTITY}, note="")

    def add_answer(
        self, variant: Variant, question: str, answer: str, others: Mapping[str, str]
    ) -> None:
        """Add or update the row of a written answer. `others` are in the student's other files."""
        student, tag = variant.student, answer_tag(answer)
        self._submitted.add((student.id, question))
        row = self._rows.get((student.id, question)) or self._add(question=question)
        if row["digest"] != tag:
            if row["digest"] and row["mark"]:
                row["note"] = CHANGED
            row.update(id=student.id, name=student.name, answer=answer)
            row.update(variant=variant.code, digest=tag, possible=f"{self._points[question]:g}")
        elif not row["mark"]:
            row["possible"] = f"{self._points[question]:g}"
        if others and not row["note"]:
            row["note"] = " ".join(f"In {name}: {text}" for name, text in others.items())

    @property
    def reweighted(self) -> list[str]:
        """The questions whose points have changed, but not to 0, since they were marked."""
        changed = set()
        for (_, question), row in self._rows.items():
            now, then = self._points[question], _out_of(row)
            if row["mark"] and now > 0 and then > 0 and now != then:
                changed.add(question)
        return sorted(changed)

    @property
    def changed_after_marking(self) -> int:
        """How many marked answers have changed since."""
        return sum(row["note"] == CHANGED for row in self.rows)

    @property
    def without_answer(self) -> list[str]:
        """The marks given to an answer that is no longer among the submissions."""
        return [
            f"{student} {question}"
            for (student, question), row in self._rows.items()
            if row["digest"] and row["mark"] and (student, question) not in self._submitted
        ]


def _number(text: str) -> float:
    return float(clean(text, "number"))  # type: ignore[arg-type]


def _require_valid_mark(row: Row, possible: float) -> None:
    try:
        is_valid = 0 <= _number(row["mark"]) <= max(possible, _out_of(row))
    except DataError:
        is_valid = False
    if not is_valid:
        raise DataError(
            f"The mark must be a number from 0 to {possible:g}, not {quoted(row['mark'])}."
        )


def _out_of(row: Row) -> float:
    """What a question was worth when it was marked, or 0 if the row does not say."""
    try:
        return _number(row["possible"])
    except DataError:
        return 0


def _matching_id(typed: str, ids: set[str]) -> str | None:
    """The id that was typed, ignoring case and leading zeros if that leaves only one match."""
    if typed in ids:
        return typed
    similar = [each for each in ids if each.lstrip("0").casefold() == typed.lstrip("0").casefold()]
    return similar[0] if typed and len(similar) == 1 else None


class Decisions(_Sheet):
    """``decisions.csv``: a row for each file that needs the instructor's decision."""

    def __init__(self, folder: Path) -> None:
        path = folder / "instructor" / "decisions.csv"
        super().__init__(path, ["file", "problem", "decision", "digest"], ["file", "decision"])
        self._rows = {_identity(row["file"], row["digest"]): row for row in self.rows}

    def on(self, file: Submission) -> str:
        """``"sender"``, ``"owner"`` or ``"ignore"``; or empty if there is no decision yet."""
        row = self._rows.get(_identity(file.name, _tag(file.digest)), {})
        if not row.get("decision"):
            return ""
        argument = f"In {self.path}, the decision on {file.name}"
        return one_of(argument, row["decision"], ["sender", "owner", "ignore"])

    def ask(self, file: Submission, problem: str) -> None:
        """Add a row for a file that needs a decision."""
        tag = _tag(file.digest)
        identity = _identity(file.name, tag)
        if identity not in self._rows:
            self._rows[identity] = self._add(file=file.name, problem=problem, digest=tag)


def _identity(name: str, tag: str) -> tuple[str, str]:
    """A decision holds for one file with one content, so a new upload needs a new decision."""
    return " ".join(name.split()), tag
