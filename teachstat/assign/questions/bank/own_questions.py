"""Questions that an instructor writes in the spec, with the same answer for everyone."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.random import Generator

from teachstat.assign.questions.own_text import Markdown, with_quoted_formulas
from teachstat.assign.questions.problems import Choice, Number
from teachstat.assign.questions.registry import kind
from teachstat.core.display.wording import label
from teachstat.core.errors import DataError


def _shared_parts(text: str, hints: Sequence[str], solution: str) -> dict[str, Any]:
    if not isinstance(hints, list | tuple):
        raise DataError('hints must be a list, such as ["Start with the residuals."].')
    return {
        "text": text,
        "markdown": text,
        "hints": [with_quoted_formulas(str(hint)) for hint in hints],
        "solution": [Markdown(str(solution))] if solution else [],
    }


@kind("choice", topic="writing")
def choice(
    rng: Generator,
    text: str,
    options: Sequence[str] | Mapping[str, str],
    answer: str,
    hints: Sequence[str] = (),
    solution: str = "",
) -> Choice:
    """A multiple-choice question of your own, given as text, options and answer."""
    if isinstance(options, Mapping):
        options = {word: with_quoted_formulas(label(words)) for word, words in options.items()}
    elif isinstance(options, list | tuple):
        options = [label(option) for option in options]
    else:
        raise DataError('options must be a list, such as ["mean", "median"].')
    return Choice(options=options, answer=answer, **_shared_parts(text, hints, solution))


@kind("number", topic="writing")
def number(
    rng: Generator, text: str, answer: float, hints: Sequence[str] = (), solution: str = ""
) -> Number:
    """A numerical question of your own, given as text and answer."""
    return Number(answer=answer, **_shared_parts(text, hints, solution))
