"""Tell a student which answers the saved file holds, before they hand it in."""

import json
import os
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from teachstat.assign.questions.recording import running_notebook, show_document
from teachstat.assign.questions.saved_answers import (
    MALFORMED_NOTEBOOK,
    SavedAnswer,
    history,
    variant_codes_in,
)
from teachstat.core.display import Document, Paragraph
from teachstat.core.display.wording import listing, plural
from teachstat.core.errors import DataError


class _Saved(NamedTuple):
    where: str
    raw: bytes


def check_saved(path: str | os.PathLike[str] | None = None) -> None:
    """Say which answers are recorded in the saved notebook. An assignment's last cell calls this.

    It reads the file as the grader will, and does not know whether an answer is right. It also
    names each answer that was typed or edited, but not run.

    Parameters
    ----------
    path : str or Path, optional
        The notebook's file, if teachstat does not find it.

    See Also
    --------
    teachstat.answer : Record an answer.

    Notes
    -----
    Without `path`, it reads the most recently saved copy of your notebook in the kernel's folder,
    and names that file. On Colab it asks the page for the notebook, which has been tested only
    against an imitation of Colab.

    Examples
    --------
    ::

        ts.questions.check_saved("homework.ipynb")
    """
    notebook = running_notebook()
    if not notebook.forms:
        raise DataError("Run the cells above the first question, and then this one again.")
    saved = _find(notebook.variant) if path is None else _from_file(Path(path).expanduser())
    if saved is None:
        lead = "Your saved file was not found."
        words = (
            "Save the notebook, and run this cell again. If that does not help, give the file's "
            'path, as in ts.questions.check_saved("homework.ipynb").'
        )
        show_document(Document("", [Paragraph(words, lead)]))
        return
    show_document(_report(saved))


def _report(saved: _Saved) -> Document:
    """Which answers the file holds, and what to do about any that it lacks."""
    notebook = running_notebook()
    answers = _saved_answers(saved, notebook.forms)
    mismatches = {name: answer.mismatch for name, answer in answers.items() if answer.mismatch}
    others = {name: answer.recorded for name, answer in answers.items() if not answer.mismatch}
    unsaved = [name for name in others if notebook.answers.get(name) not in (None, others[name])]
    missing = [name for name in others if others[name] is None and name not in unsaved]

    recorded = sum(answer.recorded is not None for answer in answers.values())
    count = f"{recorded} of {plural(len(answers), 'answer')} recorded"
    if missing:
        count += f"; {_names_with_verb(missing)} missing"
    problems = [
        Paragraph(
            f"{mismatch.description} Check the cell, run it, and save the notebook.",
            f"{name} was not run as it is now typed.",
        )
        for name, mismatch in mismatches.items()
    ]
    if unsaved:
        advice = (
            "Save the notebook, and run this cell again. If this message stays, the answer's "
            "output was erased: run its cell again, and save."
        )
        problems.append(
            Paragraph(advice, f"{_names_with_verb(unsaved)} newer than the saved file.")
        )
    if set(variant_codes_in(saved.raw)) - {notebook.variant}:
        advice = "Run every cell again with your own id, check your answers, and save."
        problems.append(Paragraph(advice, "Part of the file belongs to someone else's questions."))
    blocks = [Paragraph(f"Read from {saved.where}.", f"{count}."), *problems]
    if not (missing or problems):
        blocks.append(Paragraph("The file is ready to hand in."))
    return Document("", blocks)


def _saved_answers(saved: _Saved, questions: Iterable[str]) -> dict[str, SavedAnswer]:
    """What the file holds for each of these questions."""
    try:
        given = history(json.loads(saved.raw)["cells"]).answers
    except MALFORMED_NOTEBOOK:
        raise DataError(f"{saved.where} is not a complete notebook. Save it again.") from None
    return {name: given.get(name.casefold(), SavedAnswer()) for name in questions}


def _names_with_verb(names: list[str]) -> str:
    """``q1 is``, or ``q1 and q2 are``."""
    verb = "is" if len(names) == 1 else "are"
    return f"{listing(names, most=len(names))} {verb}"


def _from_file(path: Path) -> _Saved:
    try:
        minutes = int(max(time.time() - path.stat().st_mtime, 0) // 60)
        raw = path.read_bytes()
    except OSError as error:
        raise DataError(f"Cannot read {path}: {error.strerror}. Check the file's name.") from None
    if minutes == 0:
        when = "in the last minute"
    elif minutes < 120:
        when = f"{plural(minutes, 'minute')} ago"
    else:
        when = "hours ago"
    return _Saved(f"{path.name}, saved {when}", raw)


def _find(variant: str) -> _Saved | None:
    """The running notebook's file. The kernel misses a renaming, so search its folder too."""
    if colab := sys.modules.get("google.colab._message"):
        with suppress(Exception):  # Colab does not promise this request
            notebook = colab.blocking_request("get_ipynb", timeout_sec=30)["ipynb"]
            return _Saved("the notebook as Colab would download it", json.dumps(notebook).encode())
    names = vars(sys.modules["__main__"])
    reported = [names.get("__vsc_ipynb_file__"), os.environ.get("JPY_SESSION_NAME")]
    started = [Path(name) for name in reported if name and os.path.isfile(name)]
    found = []
    for folder in {Path.cwd(), *(path.parent for path in started)}:
        for path in folder.glob("*.ipynb"):
            with suppress(OSError):
                if path in started or variant in variant_codes_in(path.read_bytes()):
                    found.append((path.stat().st_mtime, path))
    return _from_file(max(found)[1]) if found else None
