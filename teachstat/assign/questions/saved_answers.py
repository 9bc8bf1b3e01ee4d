"""Read the answers in a saved notebook, for the grader and for the student alike."""

import re
import textwrap
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from teachstat.assign.questions.answer_types import Form, clean
from teachstat.assign.questions.recording import records_in
from teachstat.assign.questions.typed_answers import (
    DECIMAL_COMMA,
    Typed,
    is_same_expression,
    typed_answers,
)
from teachstat.core.errors import DataError

# A variant's code, wherever it stands in a notebook's JSON.
_CODE = rb"variant\W{1,6}([a-z2-7]{4}-[a-z2-7]{4}-[a-z2-7]{4})"
# What reading JSON that is not a notebook can raise.
MALFORMED_NOTEBOOK = (ValueError, KeyError, TypeError, AttributeError, RecursionError, MemoryError)

Cell = dict[str, Any]


@dataclass(frozen=True)
class Mismatch:
    """An answer cell whose source is not what was run. `recorded` is None if nothing was."""

    typed: Typed
    recorded: object = None

    @property
    def description(self) -> str:
        typed = _shortened(self.typed.expression)
        if not self.typed.is_valid:
            words = f"The cell says {typed}, which Python cannot run."
            return f"{words} {DECIMAL_COMMA}" if self.typed.has_decimal_comma else words
        if self.recorded is None:
            return f"The cell says {typed}, but its output records no answer."
        return (
            f"The cell says {typed}, but the recorded answer is {_shortened(repr(self.recorded))}."
        )


@dataclass
class SavedAnswer:
    """What a notebook holds for one question.

    Attributes
    ----------
    values : list
        The recorded answers, in the order they were run. Empty if only the placeholder was run.
    variant : str
        The variant that the last of them names, if it names one.
    mismatch : Mismatch, optional
    """

    values: list[Any] = field(default_factory=list)
    variant: str = ""
    mismatch: Mismatch | None = None

    @property
    def recorded(self) -> object:
        return self.values[-1] if self.values else None

    @property
    def has_changed(self) -> bool:
        return any(value != self.recorded for value in self.values)

    def value(self, prefer_typed: bool = False) -> object:
        """The answer to mark: the recorded one, or else a plain value that was only typed."""
        typed = self.mismatch.typed.literal if self.mismatch else None
        if typed is not None and (prefer_typed or not self.values):
            return typed
        return self.recorded


class History(NamedTuple):
    """Each question's answer by its id in lower case, and the last answer's time and variant."""

    answers: dict[str, SavedAnswer]
    time: float | None
    variant: str
    has_records: bool


class _Run(NamedTuple):
    """One record in a cell's output."""

    question: str
    value: object
    variant: str
    execution: object
    time: Any
    expression: object


def variant_codes_in(raw: bytes) -> list[str]:
    """The variants named anywhere in a file, even one that is cut short or in UTF-16."""
    found = re.findall(_CODE, raw.replace(b"\0", b""))
    return [code.decode() for code in dict.fromkeys(found)]


def source_of(cell: Cell) -> str:
    return "".join(cell.get("source") or "")


def history(cells: list[Cell]) -> History:
    """The answers in a notebook. Without times or counts, they are taken from top to bottom."""
    runs_by_cell = [_runs_in(cell) for cell in cells]
    runs = [run for of_one_cell in runs_by_cell for run in of_one_cell]
    # Sort by execution count and then by time: the time decides, and the count breaks ties.
    for clock in (attrgetter("execution"), attrgetter("time")):
        if all(isinstance(clock(run), int | float) for run in runs):
            runs.sort(key=clock)
    answers: dict[str, SavedAnswer] = {}
    last_variant = ""
    for run in runs:
        answer = answers.setdefault(run.question, SavedAnswer())
        if run.value is not None:
            answer.values.append(run.value)
            answer.variant = last_variant = run.variant
    for cell, own_runs in zip(cells, runs_by_cell, strict=True):
        if cell.get("cell_type") == "code":
            _add_mismatches(answers, cell, own_runs)
    times = [run.time for run in runs if isinstance(run.time, int | float)]
    return History(answers, max(times, default=None), last_variant, bool(runs))


def _runs_in(cell: Cell) -> list[_Run]:
    count = cell.get("execution_count")
    return [
        _Run(question.casefold(), value, variant, count, *_time_and_expression(output))
        for output in cell.get("outputs") or ()
        for question, value, variant in records_in(_text(output))
    ]


def _add_mismatches(answers: dict[str, SavedAnswer], cell: Cell, runs: list[_Run]) -> None:
    """Compare each answer in a cell's source with the cell's output."""
    last_runs = {run.question: run for run in runs if run.value is not None}
    for question, typed in typed_answers(source_of(cell)).items():
        answer, run = answers.setdefault(question, SavedAnswer()), last_runs.get(question)
        if typed.literal is not None:
            agrees = _is_same_value(typed.literal, run.value if run else answer.recorded)
        elif run and typed.is_valid:
            # Only the expression that was run shows whether a calculated answer is up to date.
            ran = run.expression
            agrees = not isinstance(ran, str) or is_same_expression(ran, typed.expression)
        else:
            agrees = False
        if not agrees:
            answer.mismatch = Mismatch(typed, answer.recorded)


def _is_same_value(typed: object, recorded: object) -> bool:
    """Whether running the typed value would record this one."""
    forms: list[Form] = ["interval" if isinstance(recorded, list) else "number"]
    if isinstance(recorded, str):
        forms = ["text", [recorded]]
    for form in forms:
        try:
            if clean(typed, form) == recorded:
                return True
        except DataError:
            continue
    return False


def _shortened(text: str) -> str:
    return textwrap.shorten(text, 80, placeholder="…")


def _time_and_expression(output: dict[str, Any]) -> tuple[object, object]:
    """When an answer was given and what was typed, if the editor kept the output's metadata."""
    try:
        metadata = output["metadata"]["teachstat"]
        return metadata.get("time"), metadata.get("expression")
    except (KeyError, TypeError, AttributeError):
        return None, None


def _text(output: dict[str, Any]) -> str:
    return "".join(output.get("text") or (output.get("data") or {}).get("text/plain") or "")
