"""A multiple-choice problem with feedback on every wrong option."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from teachstat.assign.questions.problems import Choice


class Option(NamedTuple):
    """What an option says, and the feedback to a student who chooses it when it is wrong."""

    description: str
    feedback: str


def multiple_choice(options: Mapping[str, Option], answer: str, **parts: Any) -> Choice:
    """A choice among `options`. The other `parts` are the attributes of a `Problem`."""
    return Choice(
        options={word: option.description for word, option in options.items()},
        answer=answer,
        mistakes={option.feedback: word for word, option in options.items() if word != answer},
        **parts,
    )
