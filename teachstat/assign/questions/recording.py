"""Record an answer in a cell's output, and read it back from there."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import wraps

from teachstat.assign.files.versions import FORMAT, require_format
from teachstat.assign.questions.answer_types import Form, clean, is_blank, shown
from teachstat.assign.questions.problems import Problem
from teachstat.assign.questions.typed_answers import DECIMAL_COMMA, typed_answers
from teachstat.core.display import Document, Paragraph
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, one_of

QUESTION_ID = r"[A-Za-z][A-Za-z0-9_]{0,39}"
# Anything may follow the format in the brackets, so that a later release can put more there.
_RECORD = re.compile(
    rf"teachstat answer ({QUESTION_ID}) \(format (\d{{1,6}})([^)\n]{{0,200}})\): (.*)"
)


@dataclass
class _Notebook:
    """What the first cell of the running notebook has declared."""

    variant: str = ""
    forms: Mapping[str, Form] = field(default_factory=dict)
    answers: dict[str, object] = field(default_factory=dict)  # given since the kernel started


_notebook = _Notebook()


def running_notebook() -> _Notebook:
    """The assignment that this kernel is working on."""
    return _notebook


def begin(*, format: int, variant: str, forms: Mapping[str, Form]) -> None:
    """Tell `teachstat.answer` which questions this notebook has.

    An assignment's first cell calls this. You do not need to call it yourself.

    Parameters
    ----------
    format : int
        The version of the notebook's format.
    variant : str
        The code by which the grader knows whose notebook this is.
    forms : dict
        For each question: ``"number"``, ``"interval"``, ``"text"`` or a list of options.

    See Also
    --------
    teachstat.answer : Record an answer.

    Examples
    --------
    ::

        ts.questions.begin(format=1, variant="abcd-efgh-ijkl", forms={"q1": "number"})
    """
    require_format(format, "This notebook")
    if variant != _notebook.variant:
        _notebook.answers = {}
    _notebook.variant, _notebook.forms = variant, dict(forms)


def _explaining_commas(record_answer: Callable[..., None]) -> Callable[..., None]:
    """Turn the TypeError of ``ts.answer("q1", 0,95)`` into an error about the decimal comma."""

    @wraps(record_answer)
    def checked(*arguments: object, **keywords: object) -> None:
        if len(arguments) > 2:
            arguments = (arguments[0], _SeveralValues())
        record_answer(*arguments, **keywords)

    return checked


class _SeveralValues:
    """Stands for an answer that commas have split into several arguments."""


@_explaining_commas
def answer(question: str, value: object) -> None:
    """Record your answer to one question of an assignment.

    The value is checked for its form, not for being right, and is written into the cell's output.
    The grader reads that output and never runs the notebook, so save the notebook afterwards.

    Parameters
    ----------
    question : str
        The question's id, such as ``"q1"``.
    value : number, pair of numbers or str
        ``...`` or None leaves the question unanswered. Write 0.95 with a point, not a comma.

    See Also
    --------
    teachstat.questions.check_saved : List the answers that the saved file holds.

    Examples
    --------
    >>> import teachstat as ts
    >>> ts.answer("q1", 0.961)
    teachstat answer q1 (format 1): 0.961
    """
    if _notebook.forms:
        question = one_of("The question", question, _notebook.forms)
    elif not (isinstance(question, str) and re.fullmatch(QUESTION_ID, question)):
        raise DataError(f"The question must be an id such as 'q1', not {quoted(question)}.")
    form = _notebook.forms.get(question)
    try:
        if isinstance(value, _SeveralValues):
            raise DataError(_advice_on_several_values(form))
        output = answer_output(question, value, form, _notebook.variant)
    except DataError as error:
        _notebook.answers.pop(question, None)  # the error replaces the cell's earlier record
        raise DataError(f"Nothing was recorded for {question}. ", error.message) from None
    _notebook.answers.update(recorded(output["text/plain"]))
    # Execution counts start again with the kernel, so only the time tells which answer is newer.
    metadata: dict[str, object] = {"time": time.time()}
    typed = typed_answers(_running_cell()).get(question.casefold())
    if typed and typed.literal is None:
        metadata["expression"] = typed.expression  # shows whether the cell is edited afterwards
    _show(output, teachstat=metadata)


def _advice_on_several_values(form: Form | None) -> str:
    if form == "interval":
        return f"Put the two ends in brackets, as in (0.2, 0.5). {DECIMAL_COMMA}"
    return f"A comma has split your answer into several values. {DECIMAL_COMMA}"


def _running_cell() -> str:
    """The source of the cell that is running, or nothing outside a notebook."""
    try:
        return str(sys.modules["IPython"].get_ipython().history_manager.input_hist_raw[-1])
    except (KeyError, AttributeError, IndexError):
        return ""


def quoting_advice(problem: Problem) -> str:
    """How to type an answer that is not a number as Python, with a leading space."""
    if problem.name == "choice":
        return " Put the option in quotes."
    if problem.name == "text":
        return ' Put your answer in triple quotes, as in """my answer""".'
    return ""


def answer_output(question: str, value: object, form: Form | None, variant: str) -> dict[str, str]:
    """The output of an answer's cell: the record for the grader, and words for the student."""
    cleaned = None if is_blank(value) else clean(value, form)
    if cleaned is not None:
        words = Paragraph(shown(cleaned), f"Recorded for {question}:")
    else:
        # Python's None is blank, though a student may have meant the option "none".
        is_choice = not (form is None or isinstance(form, str))
        wanted = listing(map(quoted, form or ()), "or") if is_choice else "your answer"
        words = Paragraph(f"Put {wanted} in place of the dots.", f"{question} is not answered.")
    return {"text/plain": record(question, cleaned, variant), "text/html": words.html()}


def record(question: str, value: object, variant: str = "") -> str:
    """The line of plain text that holds an answer."""
    origin = f"format {FORMAT}" + (f", variant {variant}" if variant else "")
    return f"teachstat answer {question} ({origin}): {json.dumps(value, ensure_ascii=False)}"


def recorded(output: str) -> Iterator[tuple[str, object]]:
    """The question and the value of each record in the text of an output."""
    return ((question, value) for question, value, _ in records_in(output))


def records_in(output: str) -> Iterator[tuple[str, object, str]]:
    """The question, the value and any variant of each record in the text of an output."""
    for question, version, origin, value in _RECORD.findall(output):
        require_format(int(version), "The notebook")
        variant = re.search(r"variant ([\w-]+)", origin)
        try:
            yield question, json.loads(value), variant[1] if variant else ""
        except (ValueError, RecursionError):
            continue  # cut short or edited, so no longer a record


def show_document(document: Document) -> None:
    """Display a document in a notebook, or print it elsewhere."""
    _show({"text/plain": document.text(), "text/html": document._repr_html_()})


def _show(output: dict[str, str], **metadata: object) -> None:
    ipython = sys.modules.get("IPython")
    if ipython is None or ipython.get_ipython() is None:
        print(output["text/plain"])
        return
    from IPython.display import display

    display(output, raw=True, metadata=metadata)
