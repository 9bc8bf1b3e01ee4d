"""A lesson's predictions and exercises, read from the one file that defines them."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from teachstat.assign.files.error_locations import locating_errors
from teachstat.assign.files.versions import require_format
from teachstat.assign.questions import Choice, Interval, Number, Problem, Text
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, one_of, whole

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

SOURCES = Path(__file__).parent / "sources"
_REQUIRED = ("kind", "title", "text", "answer")
_EXERCISE_SETTINGS = (
    "hints",
    "solution",
    "code",
    "shows",
    "needs_notebook",
    "advanced",
    "practice",
)
# For each kind: its class of problem, the settings that it needs, and those that it may have.
_KINDS: dict[str, tuple[type[Problem], tuple[str, ...], tuple[str, ...]]] = {
    "prediction": (Choice, ("options",), ("covers", "formerly", "practice")),
    "choice": (Choice, ("options",), ("formerly", *_EXERCISE_SETTINGS)),
    "number": (Number, ("tolerance",), ("mistakes", *_EXERCISE_SETTINGS)),
    "interval": (Interval, ("tolerance",), ("mistakes", *_EXERCISE_SETTINGS)),
    "text": (Text, ("checklist",), _EXERCISE_SETTINGS),
}


@dataclass(frozen=True)
class Item:
    """One prediction or exercise.

    Attributes
    ----------
    label : str
        Such as "Exercise 2". Predictions and exercises are each numbered in the file's order.
    correct_reply : str
        The reply to the correct option. Replies to the wrong ones are in the problem's mistakes.
    covers : int
        The outputs of this many cells after a prediction give its answer away.
    shows : str
        Code whose output lets a student do the exercise on the site, without Python.
    advanced : bool
        Whether the exercise needs covariance algebra or calculus.
    formerly : dict
        For each earlier wording of an option, its present wording.
    practice : str
        The topic or kind of `teachstat.practice` for a student who got this wrong.
    """

    id: str
    kind: str
    label: str
    title: str
    problem: Problem
    correct_reply: str = ""
    covers: int = 0
    needs_notebook: bool = False
    practice: str = ""
    shows: str = ""
    advanced: bool = False
    formerly: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The label, with a mark if the exercise is advanced."""
        return f"{self.label} (advanced)" if self.advanced else self.label

    def current_wording(self, answer: Any) -> Any:
        """The present wording of an option that has been reworded. Other answers are unchanged."""
        if not self.formerly:
            return answer
        try:  # as an option is matched, ignoring case
            return self.formerly[one_of("The answer", answer, self.formerly)]
        except DataError:
            return answer


@dataclass(frozen=True)
class LessonItems:
    """All the items of a lesson by id, and the practice topics for the whole lesson."""

    name: str
    items: dict[str, Item]
    practice: tuple[str, ...]


def lesson_names() -> list[str]:
    """The names of the course's lessons, in order."""
    return sorted(path.stem for path in SOURCES.glob("*.toml"))


def load(name: str | Path, folder: Path = Path()) -> LessonItems:
    """The items of a lesson of the course, or those in a ``.toml`` file relative to `folder`."""
    if str(name).endswith(".toml"):
        path = folder / Path(name).expanduser()
        if not path.is_file():
            raise DataError(f"There is no file {path}. Keep it beside the notebook that uses it.")
    else:
        path = SOURCES / f"{one_of('The lesson', name, lesson_names())}.toml"
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise DataError(f"{path} is not TOML in UTF-8: {error}.") from None
    require_format(tables.pop("format", None), path)
    practice = tables.pop("practice", [])
    items: dict[str, Item] = {}
    for key, table in tables.items():
        with locating_errors(f"{path.name}, [{key}]"):
            items[key] = _item(key, table, list(items.values()))
    return LessonItems(
        path.stem, items, (practice,) if isinstance(practice, str) else tuple(practice)
    )


def _item(key: str, table: Any, earlier: list[Item]) -> Item:
    if not isinstance(table, dict):
        raise DataError("Above the first item, a file may set only format and practice.")
    kind = one_of("kind", table.get("kind"), _KINDS)
    _check_settings(table, kind)
    problem = _problem(table, kind)
    is_prediction = kind == "prediction"
    number = 1 + sum((item.kind == "prediction") == is_prediction for item in earlier)
    return Item(
        id=key,
        kind=kind,
        label=f"Prediction {number}" if is_prediction else f"Exercise {number}",
        title=str(table["title"]),
        problem=problem,
        correct_reply=table["options"][_correct_option(table)]
        if isinstance(problem, Choice)
        else "",
        covers=whole("covers", table.get("covers", 0)),
        needs_notebook=bool(table.get("needs_notebook")),
        practice=str(table.get("practice", "")),
        shows=str(table.get("shows", "")).strip(),
        advanced=bool(table.get("advanced")),
        formerly=_former_wordings(table),
    )


def _former_wordings(table: dict[str, Any]) -> dict[str, str]:
    formerly = table.get("formerly", {})
    if not isinstance(formerly, dict):
        raise DataError("formerly must be a table, with a line for each reworded option.")
    for old, new in formerly.items():
        one_of("A present wording in formerly", new, table["options"])
        if old in table["options"]:
            raise DataError(f"{quoted(old)} is in formerly, so it cannot also be an option.")
    return formerly


def _check_settings(table: dict[str, Any], kind: str) -> None:
    """Raise DataError if an item has an unknown setting, or lacks a required one."""
    _, needed, allowed = _KINDS[kind]
    for setting in table:
        one_of("A setting", setting, [*_REQUIRED, *needed, *allowed])
    missing = [name for name in (*_REQUIRED, *needed) if name not in table]
    if missing:
        raise DataError(f"The item needs {listing(map(quoted, missing))}.")


def _problem(table: dict[str, Any], kind: str) -> Problem:
    problem_class, _, _ = _KINDS[kind]
    shared = ("text", "answer", "tolerance", "mistakes", "hints", "solution", "code")
    settings = {name: table[name] for name in shared if name in table}
    settings["code"] = settings.get("code", "").strip()
    if problem_class is Choice:
        settings |= _choice_settings(table)
    elif problem_class is Text:
        settings["rubric"] = table["checklist"]
    problem = problem_class(**settings)
    confusable = problem.confusable()
    if confusable:
        raise DataError(f"This mistake is too near another answer to tell apart: {confusable[0]}")
    return problem


def _choice_settings(table: dict[str, Any]) -> dict[str, Any]:
    """The options of a multiple-choice item, and the reply to each wrong one."""
    replies = table["options"]
    if not isinstance(replies, dict):
        raise DataError("options must be a table, with a line for each option and its reply.")
    if len(set(replies.values()) - {""}) < len(replies):
        raise DataError("Give each option a reply of its own.")
    correct = _correct_option(table)
    mistakes = {reply: option for option, reply in replies.items() if option != correct}
    return {"options": list(replies), "mistakes": mistakes}


def _correct_option(table: dict[str, Any]) -> str:
    return one_of("answer", table["answer"], table["options"])
