"""The key: every problem as it was issued, so that grading never has to draw one again.

``key.json`` has ``format``, the fields of `Key`, an `Item` for each question, and a `Variant` on a
line for each student. A variant's record of a question has ``form text answer tolerance options
mistakes hints code data picture solution``.

- Format 2 added an item's ``partial_credit``; a record's optional ``credit``, ``rubric`` and
  ``study``; and a picture's ``recipe``. Its solutions have LaTeX, where format 1 has plain text.
- Format 3 added an item's ``rewordings``, and a record's optional ``markdown`` and
  ``sample_story``. The last marks a problem that is set on the student's sample of ``[data]``.
"""

import base64
import json
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from teachstat.assign.files.versions import KEY_FORMAT, require_format
from teachstat.assign.lms.roster import Student
from teachstat.assign.questions.data_as_code import plain_columns
from teachstat.assign.questions.display_blocks import Rendered
from teachstat.assign.questions.problems import Choice, Interval, Number, Problem, Text
from teachstat.assign.questions.studies import Study
from teachstat.core.display import Picture
from teachstat.core.display.mathml import typeset_page
from teachstat.core.errors import DataError

Record = dict[str, Any]
PartialCredit = bool | float | dict[str, float]
_CLASSES = {each.name: each for each in (Number, Interval, Choice, Text)}
_SHOWN = ("form", "text", "data", "options")


class _Solution(Rendered):
    """Stored with LaTeX, since Jupyter strips MathML from a notebook. Pages get it as MathML."""

    def html(self, typeset: bool = True) -> str:
        return self.markup if typeset else typeset_page(self.markup)


def to_record(problem: Problem) -> Record:
    """A problem as plain values."""
    working = problem.working()
    optional: Record = {"credit": dict(problem.credit), "markdown": problem.markdown}
    if isinstance(problem, Text):
        optional |= {"rubric": list(problem.rubric), "study": _column_roles(problem.study)}
    return {
        "form": problem.name,
        "text": problem.text,
        "answer": problem.answer,
        **{name: vars(problem)[name] for name in ("tolerance", "options") if name in vars(problem)},
        "mistakes": problem.mistakes,
        "hints": list(problem.hints),
        "code": problem.code,
        "data": None if problem.data is None else plain_columns(problem.data),
        "picture": _picture_record(problem.picture) if problem.picture else None,
        "solution": working.html() if working.blocks else "",
        **{name: value for name, value in optional.items() if value},
    }


def _picture_record(picture: Picture) -> Record:
    png = base64.b64encode(picture.png).decode("ascii")
    record: Record = {"png": png, "alt": picture.alt, "style": picture.style}
    if recipe := getattr(picture, "recipe", None):
        record["recipe"] = recipe
    return record


def _column_roles(study: Study | None) -> Record:
    """The response, the factors and the other columns that a study names."""
    if study is None:
        return {}
    roles = [each.name for each in fields(Study) if each.name not in ("story", "data")]
    return {role: getattr(study, role) for role in roles if getattr(study, role)}


def from_record(record: Record) -> Problem:
    """The problem that `to_record` stored."""
    given: Record = dict(record, solution=_Solution(record["solution"]))
    given.pop("sample_story", None)
    if picture := given["picture"]:
        given["picture"] = Picture(
            base64.b64decode(picture["png"]), picture["alt"], picture["style"]
        )
    if roles := given.get("study"):
        given["study"] = Study("", pd.DataFrame(record["data"]), **roles)
    return _CLASSES[given.pop("form")](**given)


def as_shown(record: Record) -> list[Any]:
    """The parts of a stored problem that a student's answer depends on."""
    return [record.get(name) for name in _SHOWN]


@dataclass(frozen=True)
class Item:
    """A question of the assignment.

    `recipe` is a digest of its kind, options and data. Each list in `rewordings` has the feedback
    on one mistake, as different releases of teachstat worded it.
    """

    id: str
    kind: str
    points: float
    recipe: str
    tolerance: float | None  # in place of the kind's own
    partial_credit: PartialCredit
    rewordings: list[list[str]] = field(default_factory=list, compare=False)

    def is_described_by(self, words: str, mistake: str) -> bool:
        """Whether the words are in the feedback on a mistake, in any of its wordings."""
        wordings = next((each for each in self.rewordings if mistake in each), [mistake])
        return any(words.casefold() in wording.casefold() for wording in wordings)

    def share(self, problem: Problem, mistake: str) -> float:
        """The share of the points that a named mistake earns."""
        if isinstance(self.partial_credit, dict):
            named = self.partial_credit.items()
            return max((s for words, s in named if self.is_described_by(words, mistake)), default=0)
        if self.partial_credit is True:
            return problem.credit.get(mistake, 0)
        return float(self.partial_credit)


@dataclass(frozen=True, eq=False)
class Variant:
    """One student's problems, and the code that identifies their notebook."""

    student: Student
    code: str
    records: dict[str, Record]
    on_roster: bool = True

    def problem(self, question: str) -> Problem:
        try:
            return from_record(self.records[question])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise _damaged(f"In the key, {question} of {self.student.label}") from None

    def same_data_as(self, question: str) -> str:
        """The first question on the student's sample, if this is a later one. Otherwise empty."""
        on_sample = [name for name, record in self.records.items() if "sample_story" in record]
        return on_sample[0] if question in on_sample[1:] else ""

    def as_asked(self, question: str) -> Problem:
        """The problem as a part of the whole assignment, which tells the sample's story once."""
        problem, first = self.problem(question), self.same_data_as(question)
        story = self.records[question].get("sample_story", "")
        if not (first and problem.text.startswith(story)):
            return problem
        return replace(
            problem, text=f"Use the same data as in {first}.{problem.text[len(story) :]}"
        )


@dataclass(frozen=True, eq=False)
class Key:
    """An assignment as it was issued. It holds a digest of the secret seed, never the seed."""

    title: str
    instructions: str
    hints: bool
    setup: str
    seed_digest: str
    questions: list[Item]
    variants: list[Variant]

    @property
    def possible(self) -> float:
        return sum(question.points for question in self.questions)

    @property
    def enrolled(self) -> list[Variant]:
        """The variants of the students who are still on the roster."""
        return [variant for variant in self.variants if variant.on_roster]

    def to_json(self) -> str:
        stored = {
            "format": KEY_FORMAT,
            **vars(self),
            "questions": list(map(asdict, self.questions)),
        }
        del stored["variants"]
        head = json.dumps(stored, ensure_ascii=False, indent=1).removesuffix("\n}")
        lines = ",\n".join(  # a line for each student
            json.dumps(vars(variant) | {"student": asdict(variant.student)}, ensure_ascii=False)
            for variant in self.variants
        )
        return f'{head},\n "variants": [\n{lines}\n ]\n}}\n'


def key_path(folder: Path) -> Path:
    return folder / "instructor" / "key.json"


def read_key(folder: Path) -> Key:
    """The key of the assignment that was built in `folder`."""
    path = key_path(folder)
    if not path.is_file():
        raise DataError(
            f"There is no key at {path}. Give the folder that 'teachstat assignment build' wrote."
        )
    try:
        stored = json.loads(path.read_bytes())
        if require_format(stored.pop("format", None), path, KEY_FORMAT) == 1:
            _migrate_from_1(stored)
        stored["questions"] = [Item(**question) for question in stored["questions"]]
        stored["variants"] = [
            Variant(**variant | {"student": Student(**variant["student"])})
            for variant in stored["variants"]
        ]
        return Key(**stored)
    except DataError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise _damaged(path) from None


def _migrate_from_1(stored: Record) -> None:
    """Format 1 gave no partial credit. Every other field added since is optional."""
    for question in stored["questions"]:
        question["partial_credit"] = False


def _damaged(what: object) -> DataError:
    return DataError(
        f"{what} is damaged. Restore the key from a copy; or move it away and build again, with "
        "--overwrite, from the same spec and the same version of teachstat."
    )
