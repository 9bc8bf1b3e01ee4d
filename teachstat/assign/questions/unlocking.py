"""Open one student's questions in the notebook that the whole class shares."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from teachstat.assign.files.encryption import decrypt_part
from teachstat.assign.files.versions import FORMAT
from teachstat.assign.questions.display_blocks import Folded
from teachstat.assign.questions.own_text import wording
from teachstat.assign.questions.problems import option_list
from teachstat.assign.questions.recording import begin, running_notebook, show_document
from teachstat.core.display import Content, Document, Paragraph, Picture, Table
from teachstat.core.display.wording import plural, quoted
from teachstat.core.errors import DataError, one_of

PLACEHOLDER = "YOUR ID"


@dataclass(frozen=True, repr=False, eq=False)
class Unlocked:
    """One student's questions, without their answers."""

    _variant: str
    _questions: dict[str, dict[str, Any]]

    def __repr__(self) -> str:
        return f"<the questions of variant {self._variant}>"

    def question(self, name: str) -> pd.DataFrame | None:
        """Show a question, and return its data if it has any."""
        if running_notebook().variant != self._variant:
            raise DataError("Your questions are not open. Run the cell with your id again.")
        name = one_of("The question", name, self._questions)
        asked = self._questions[name]
        data = pd.DataFrame(asked["data"]) if asked["data"] else None
        show_document(Document("", _blocks(name, asked, data)))
        return data


def unlock(student: str | int, locked: str) -> Unlocked:
    """Open your own questions in a notebook that the whole class shares.

    The notebook's third code cell calls this.

    Parameters
    ----------
    student : str or int
        Your id. Case, spaces and leading zeros do not matter.
    locked : str
        The encrypted questions, which the notebook holds in ``LOCKED``.

    Returns
    -------
    Unlocked
        Its ``question("q1")`` shows a question, and returns its data.

    See Also
    --------
    teachstat.answer : Record an answer.

    Notes
    -----
    An id is not a password: anyone who knows your id can open your questions. The notebook holds
    no answers, names or marks. Each student's part is encrypted with a key derived from their id
    (PBKDF2-HMAC-SHA256, 20,000 rounds). One core can try every seven-digit id in a day or two, and
    a graphics card much sooner. A classmate sees the questions, data, hints and variant code.

    ``LOCKED`` is base64 of zlib of JSON, with ``format``, ``salt``, ``rounds``, ``asks`` (which id
    to type), ``common`` (the sentences that several students share) and ``parts``. Each part is an
    HMAC and a compressed variant masked by SHAKE-256, under a label derived from the id. The
    built-in plots are stored as numbers, but a plugin's PNG adds its size for every student.

    Examples
    --------
    ::

        mine = ts.questions.unlock("0012345", LOCKED)
        data_q1 = mine.question("q1")
    """
    typed = "" if student is ... or student == PLACEHOLDER else str(student).strip()
    part, id_prompt = decrypt_part(locked, typed)
    if part is None or not typed:
        begin(format=FORMAT, variant="", forms={})  # so that no answer goes to an earlier id
        if not typed:
            raise DataError(f"Put {id_prompt} between the quotes, and run this cell again.")
        raise DataError(
            f"Nobody in this class has the id {quoted(typed)}. Check that it is {id_prompt}, and "
            "run this cell again. If it is right, ask your instructor to add you."
        )
    questions, variant = part["questions"], part["variant"]
    begin(
        format=FORMAT, variant=variant, forms={q: asked["form"] for q, asked in questions.items()}
    )
    words = (
        f"Make sure that this id is yours, since a classmate's would open their data. You have "
        f"{plural(len(questions), 'question')}, in variant {variant}."
    )
    show_document(Document("", [Paragraph(words, lead=f"Opened for {typed}.")]))
    return Unlocked(variant, questions)


def _blocks(name: str, asked: dict[str, Any], data: pd.DataFrame | None) -> Iterator[Content]:
    if "markdown" in asked:
        yield from wording(asked["text"], asked["markdown"])
    else:
        yield from asked["paragraphs"]
    picture = asked["picture"]
    if picture and "recipe" in picture:
        from teachstat.assign.questions.drawings import Plot

        yield Plot(**picture["recipe"])
    elif picture:
        yield Picture(base64.b64decode(picture["png"]), picture["alt"])
    if options := asked["options"]:
        yield option_list(options)
    yield Paragraph("", lead=asked["request"])
    if data is not None:
        table = Table(data, index=False, digits=15, most=len(data))
        yield Folded(f"Your data, which are in data_{name}: {plural(len(data), 'row')}", table)
    for number, hint in enumerate(asked["hints"], 1):
        yield Folded(f"Hint {number}", Paragraph(hint))
