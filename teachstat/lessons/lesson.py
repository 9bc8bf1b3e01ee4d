"""A lesson as its notebook uses it: show each item, check the answers, and save them."""

import sys
from pathlib import Path
from typing import Any

from teachstat.assign.questions.answer_types import clean, is_blank
from teachstat.core.errors import DataError, one_of
from teachstat.lessons import answers, cards, items
from teachstat.lessons.answers import Record

# A cell that is requested this soon after the lesson's first cell is taken to be part of Run All.
_RUN_ALL_SECONDS = 2
# The cards on screen, by answer file and item id.
_on_screen: dict[tuple[Path, str], Any] = {}


def start(name: str | Path) -> "Lesson":
    """Open a lesson's predictions and exercises, with the answers that you have given before.

    Call this in the first cell of a lesson's notebook.

    Parameters
    ----------
    name : str or path
        A lesson of the course, such as ``"01-start-here"``, or a ``.toml`` file of your own.

    Returns
    -------
    Lesson

    See Also
    --------
    teachstat.practice : New problems on any topic.

    Notes
    -----
    Answers are saved in the folder ``my-answers``, beside the notebook. Delete a lesson's file
    there to start that lesson again.

    Examples
    --------
    >>> import teachstat as ts
    >>> lesson = ts.lessons.start("01-start-here")
    >>> lesson.check("by-hand", ...)
    Exercise 3: F by hand
    Not answered.
    """
    return Lesson(name)


class Lesson:
    """The predictions and exercises of one lesson. `start` returns one.

    Parameters
    ----------
    name : str or path
        A lesson of the course, or a ``.toml`` file of your own.

    See Also
    --------
    start : Open a lesson, with an example.
    """

    def __init__(self, name: str | Path) -> None:
        self._name, self._source = str(name), items.load(name)
        self._file = Path.cwd() / answers.FOLDER / f"{self._source.name}.json"
        self._unsaved: dict[str, Record] = {}
        self._started = _time_of_request()
        self._records()  # a damaged file is reported now, before any work depends on it

    def __repr__(self) -> str:
        return f"The exercises of {self._source.name}. Your answers are saved in {self._file}."

    def predict(self, item: str, answer: object = ...) -> None:
        """Ask for a prediction. The first answer is final, whether it is clicked or passed here.

        Parameters
        ----------
        item : str
            The prediction's id.
        answer : str, optional
            One of its options.
        """
        self.check(item, answer)

    def check(self, item: str, answer: object = ...) -> None:
        """Check the answer to an exercise, and offer its hints.

        Parameters
        ----------
        item : str
            The exercise's id.
        answer : number, pair of numbers or str, optional
            Your answer. ``...`` means that you have not answered yet.
        """
        found = self._source.items[one_of("The item", item, self._source.items)]
        error_message = "" if is_blank(answer) else self._submit(found, answer)
        title = f"{found.name}: {found.title}"
        if _shell() is None:
            verdict = found.problem.check(self._record(found.id).get("answer"))
            print(title, error_message or verdict.feedback, sep="\n")
            return
        widget = self._show(
            found.id,
            title,
            cards.card_data(found),
            record=self._record(found.id),
            error_message=error_message,
        )

        def save_change(change: Any) -> None:
            widget.error_message = self._save(found.id, change["new"])
            widget.saves += 1

        widget.observe(save_change, "record")

    def summary(self) -> None:
        """Show what you got right in this lesson, and what to practise for the rest."""
        if _shell() is None:
            for item in self._source.items.values():
                status = self._record(item.id).get("status", "")
                print(f"{item.name}, {item.title}: {cards.STATUS_WORDS[status]}")
            return
        self._show(
            cards.SUMMARY,
            "Your work in this lesson",
            cards.summary_data(self._source) | {"file": f"{answers.FOLDER}/{self._file.name}"},
            record=self._records(),
        )

    def _records(self) -> dict[str, Record]:
        return answers.read(self._file, self._source) | self._unsaved

    def _record(self, item: str) -> Record:
        return self._records().get(item, {})

    def _submit(self, item: items.Item, answer: object) -> str:
        """Save a cell's answer, unless the cell gave it before. Returns any error message."""
        try:
            value = clean(item.current_wording(answer), item.problem.form)
            record = self._record(item.id)
        except DataError as error:  # raising it would stop Run All, and hide the hints
            return str(error)
        if value == record.get("cell") or (item.kind == "prediction" and "answer" in record):
            return ""
        correct = item.problem.check(value).correct
        status = {True: "right", False: "wrong", None: "written"}[correct]
        if correct is not None and record.get("revealed"):
            status = record.get("status", status)  # the solution was seen, so the mark is final
        revealed = bool(record.get("revealed")) or correct is not False
        changes = {"answer": value, "cell": value, "status": status, "revealed": revealed}
        return self._save(item.id, record | changes | {"draft": ""})

    def _save(self, item: str, record: Record) -> str:
        """Save a record, and update the cards on screen. Returns any error message."""
        self._unsaved[item] = record
        error_message = ""
        try:
            answers.write(self._file, self._unsaved, self._source)
            self._unsaved.clear()
        except DataError as error:
            error_message = f"{error} Until that is fixed, Run All will forget this answer."
        card = _on_screen.get((self._file, item))
        if card is not None:
            card.refresh()
        summary = _on_screen.get((self._file, cards.SUMMARY))
        if summary is not None:
            summary.widget.record = self._records()
            summary.refresh()
        return error_message

    def _show(self, item: str, title: str, data: object, **traits: Any) -> Any:
        from teachstat.lessons.live_card import LiveCard

        earlier = _on_screen.pop((self._file, item), None)
        if earlier is not None:
            earlier.close()
        traits["scroll_to_top"] = 0 < _time_of_request() - self._started < _RUN_ALL_SECONDS
        metadata = {"lesson": self._name, "item": item}
        traits.update(key=cards.card_key(self._source, item), data=cards.encode_data(data))
        card = LiveCard(
            title,
            lambda: cards.static_html(self._source, item, self._records()),
            metadata,
            **traits,
        )
        _on_screen[self._file, item] = card
        return card.widget


def _shell() -> Any:
    """The Jupyter kernel's shell, if this is one."""
    ipython = sys.modules.get("IPython")
    shell = ipython and ipython.get_ipython()
    return shell if hasattr(shell, "kernel") else None


def _time_of_request() -> float:
    """When the browser asked for the running cell, by the browser's clock; or 0."""
    date = (getattr(_shell(), "parent_header", None) or {}).get("header", {}).get("date")
    return date.timestamp() if hasattr(date, "timestamp") else 0
