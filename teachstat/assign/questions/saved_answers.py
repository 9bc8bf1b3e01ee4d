"""Read the answers in a saved notebook, for the grader and for the student alike."""

import re
from operator import itemgetter
from typing import Any, NamedTuple

from teachstat.assign.questions.recording import recorded

# A variant's code, wherever it stands in a notebook's JSON.
_CODE = rb"variant\W{1,6}([a-z2-7]{4}-[a-z2-7]{4}-[a-z2-7]{4})"
# What reading JSON that is not a notebook can raise.
MALFORMED_NOTEBOOK = (ValueError, KeyError, TypeError, AttributeError, RecursionError, MemoryError)


class History(NamedTuple):
    """Each question's answers in the order they were run, and the time of the latest answer."""

    answers: dict[str, list[Any]]
    time: float | None


def variant_codes_in(raw: bytes) -> list[str]:
    """The variants named anywhere in a file, even one that is cut short or in UTF-16."""
    found = re.findall(_CODE, raw.replace(b"\0", b""))
    return [code.decode() for code in dict.fromkeys(found)]


def history(cells: list[dict[str, Any]]) -> History:
    """The recorded answers. Without times or counts, they are taken from top to bottom."""
    runs = [
        (cell.get("execution_count"), _time(output), records)
        for cell in cells
        for output in cell.get("outputs") or ()
        if (records := list(recorded(_text(output))))
    ]
    # Sort by execution count and then by time: the time decides, and the count breaks ties.
    for clock in (itemgetter(0), itemgetter(1)):
        if all(isinstance(clock(run), int | float) for run in runs):
            runs.sort(key=clock)
    answers: dict[str, list[Any]] = {}
    for *_, records in runs:
        for question, value in records:
            values = answers.setdefault(question, [])
            if value is not None:
                values.append(value)
    times = [time for _, time, _ in runs if isinstance(time, int | float)]
    return History(answers, max(times, default=None))


def _time(output: dict[str, Any]) -> object:
    """When an answer was given, if the student's editor kept the output's metadata."""
    try:
        return output["metadata"]["teachstat"]["time"]
    except (KeyError, TypeError):
        return None


def _text(output: dict[str, Any]) -> str:
    return "".join(output.get("text") or (output.get("data") or {}).get("text/plain") or "")
