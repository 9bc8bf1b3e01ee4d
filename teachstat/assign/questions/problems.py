"""One drawn problem: what is asked, the answer, and what each known mistake would give."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from teachstat.assign.questions.answer_types import Form, clean, is_blank, shown
from teachstat.assign.questions.data_as_code import frame_source
from teachstat.assign.questions.display_blocks import Copyable, Folded
from teachstat.assign.questions.own_text import paragraphs_of, wording
from teachstat.assign.questions.studies import Study
from teachstat.core.display import (
    Block,
    Bullets,
    Code,
    Content,
    Displayable,
    Document,
    Paragraph,
    Picture,
)
from teachstat.core.errors import DataError, finite

Working = Content | Sequence[Content]


@dataclass(frozen=True)
class Verdict:
    """The result of checking an answer, which `Problem.check` returns.

    Attributes
    ----------
    correct : bool or None
        None for free text, which a person marks.
    feedback : str
        What the student is told.
    mistake : str or None
        The feedback on the known mistake that gives this answer, if there is one.

    See Also
    --------
    Problem

    Examples
    --------
    >>> Number(text="What is 2 + 2?", answer=4).check(4)
    Verdict(correct=True, feedback='Correct.', mistake=None)
    """

    correct: bool | None
    feedback: str
    mistake: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Problem(Displayable):
    """One question with its answer. This is the base of `Number`, `Interval`, `Choice` and `Text`.

    Make one of those four in a kind of your own. Only `text` and `answer` are required.

    Parameters
    ----------
    text : str
        The scenario and the question, as plain text. A blank line starts a paragraph. Here, and
        in hints and feedback, LaTeX between ``$``` and ```$`` is typeset.
    answer
        The right answer.
    data : DataFrame, optional
        What the student is given to work on.
    picture : Picture, optional
        Shown with the question. Its alt text must not give the answer away.
    hints : list of str
        In order, from the least revealing to the most.
    mistakes : dict
        Maps the feedback on each known mistake to the answer that the mistake gives.
    credit : dict
        Maps the feedback on a mistake, or some words from it, to the share of the points that the
        mistake earns, from 0 to 1. It applies where an assignment gives partial credit.
    solution : str, document, list of these, or a function that returns one
        The worked solution. You can pass a result's ``explain`` method.
    code : str
        Python that works from a DataFrame called ``data``; its last line is the answer.
    markdown : str, optional
        A part of `text`, or all of it, that is Markdown with formulas between dollar signs.

    See Also
    --------
    kind : Register a function that makes problems.
    draw : Draw a problem of a registered kind.

    Examples
    --------
    >>> import teachstat as ts
    >>> problem = ts.questions.draw("welch", seed=0)
    >>> problem.check(problem.answer).correct
    True
    """

    text: str
    answer: Any
    data: pd.DataFrame | None = None
    picture: Picture | None = None
    hints: Sequence[str] = ()
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    solution: Working | Callable[[], Working] = ()
    code: str = ""
    credit: Mapping[str, float] = field(default_factory=dict)
    markdown: str = ""

    name: ClassVar[str]

    def __post_init__(self) -> None:
        mistakes = {words: clean(value, self.form) for words, value in self.mistakes.items()}
        if any(not 0 <= finite("credit", share) <= 1 for share in self.credit.values()):
            raise DataError("A mistake's credit is a share of the points, from 0 to 1.")
        # A key that is one mistake's whole feedback applies to that mistake only.
        credit = {
            words: float(share)
            for part, share in self.credit.items()
            for words in mistakes
            if (part == words if part in mistakes else part in words)
        }
        vars(self).update(
            credit=credit,
            answer=clean(self.answer, self.form),
            mistakes=mistakes,
            hints=(self.hints,) if isinstance(self.hints, str) else tuple(self.hints),
            data=None if self.data is None else pd.DataFrame(self.data),
        )

    @property
    def form(self) -> Form:
        """What an answer must look like."""
        return self.name

    @property
    def request(self) -> str:
        """How to answer, in a sentence."""
        raise NotImplementedError

    @property
    def paragraphs(self) -> list[str]:
        """The text, in paragraphs."""
        return paragraphs_of(self.text)

    @property
    def wording(self) -> list[Content]:
        """The text, as plain paragraphs and any Markdown."""
        return wording(self.text, self.markdown)

    def label(self, value: Any) -> str:
        """An answer as it is shown."""
        return shown(value)

    def _matches(self, value: Any, target: Any, tolerances: float = 1) -> bool:
        return value == target

    def confusable(self) -> list[str]:
        """The mistakes whose answers are too close to the right answer, or to each other."""
        near = {m for m, value in self.mistakes.items() if self._matches(value, self.answer, 2)}
        for (_, first), (later, second) in combinations(self.mistakes.items(), 2):
            if self._matches(first, second):
                near.add(later)
        return [mistake for mistake in self.mistakes if mistake in near]

    def check(self, value: object) -> Verdict:
        """Mark an answer, and identify the mistake behind it if that is a known one.

        Parameters
        ----------
        value : number, pair of numbers or str
            The student's answer. One that is blank or of the wrong form is marked as incorrect.

        Returns
        -------
        Verdict
        """
        if is_blank(value):
            return Verdict(False, "Not answered.")
        try:
            return self._judge(clean(value, self.form))
        except DataError as error:
            return Verdict(False, str(error))

    def _judge(self, value: Any) -> Verdict:
        if self._matches(value, self.answer):
            return Verdict(True, "Correct.")
        for tolerances in (0.5, 1):  # if two mistakes match, prefer the nearer one
            for mistake, result in self.mistakes.items():
                if self._matches(value, result, tolerances):
                    return Verdict(False, f"Not correct. {mistake}", mistake)
        if self._matches(value, self.answer, 5):
            return Verdict(False, "Close, but not within the tolerance. Round only at the end.")
        return Verdict(False, "Not correct.")

    def working(self) -> Document:
        """The solution alone, without the answer and the code."""
        parts = self.solution() if callable(self.solution) else self.solution
        return Document("", [parts] if isinstance(parts, str | Block) else parts)

    def explain(self) -> Document:
        """The answer, the worked solution, and the Python that calculates the answer."""
        blocks: list[Content] = [*self._answer_blocks(), self.working()]
        if self.code:
            imports = "import numpy as np\n" if "np." in self.code else ""
            blocks += [Paragraph("", "In Python:"), Code(imports + self.code)]
        return Document("", blocks)

    def _answer_blocks(self) -> list[Content]:
        if self.answer == "":
            return []
        return [Paragraph(self.label(self.answer), "Answer:")]

    def statement(self) -> list[Content]:
        """What is asked, without the data."""
        if self.picture:
            return [*self.wording, self.picture]
        return self.wording

    def data_blocks(self) -> list[Content]:
        """The data as Python to copy, if there are any."""
        if self.data is None:
            return []
        source = f"import pandas as pd\n{frame_source('data', self.data, width=70)}"
        blocks: list[Content] = [
            "To work on the data, click this code and copy it into a cell:",
            Copyable(source),
        ]
        if self.picture and not self.code:  # the question is about the picture
            return [Folded("The data", Document("", blocks))]
        return blocks

    def document(self) -> Document:
        return Document("", [*self.statement(), *self.data_blocks(), self.request])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Number(Problem):
    """A problem whose answer is a number. Its other parameters are those of `Problem`.

    Parameters
    ----------
    tolerance : float, default 0.01
        How far off an answer may be, in the answer's units. Students are told it, so it must not
        be computed from the answer.

    See Also
    --------
    Interval, Choice, Text

    Examples
    --------
    >>> problem = Number(text="What is √2?", answer=2**0.5, mistakes={"You squared it.": 4})
    >>> problem.check(1.41).correct, problem.check(4).feedback
    (True, 'Not correct. You squared it.')
    """

    tolerance: float = 0.01

    name = "number"

    def __post_init__(self) -> None:
        super().__post_init__()
        if finite("tolerance", self.tolerance) < 0:
            raise DataError(f"tolerance must be 0 or more, not {self.tolerance:g}.")

    @property
    def request(self) -> str:
        within = f", to within {self.tolerance:g}" if self.tolerance else ""
        return f"Answer with a number{within}."

    def _matches(self, value: Any, target: Any, tolerances: float = 1) -> bool:
        rounding = 1e-12 * np.abs(target)
        return bool(
            np.all(np.abs(np.subtract(value, target)) <= tolerances * self.tolerance + rounding)
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Interval(Number):
    """A problem whose answer is a pair ``(low, high)``, such as a confidence interval.

    Its parameters are those of `Number`. Each end must be within `tolerance`.

    See Also
    --------
    Number, Choice, Text

    Examples
    --------
    >>> problem = Interval(text="What is 10 ± 1.96?", answer=(8.04, 11.96), tolerance=0.05)
    >>> problem.check((8, 12)).correct
    True
    """

    name = "interval"

    @property
    def request(self) -> str:
        return f"Answer with the two ends, as (low, high), each to within {self.tolerance:g}."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Choice(Problem):
    """A multiple-choice problem. Its other parameters are those of `Problem`.

    Parameters
    ----------
    options : list of str, or dict
        The words that a student may answer with. A dict gives each a description.

    See Also
    --------
    Number, Interval, Text

    Examples
    --------
    >>> problem = Choice(text="Which is robust?", options=["mean", "median"], answer="median")
    >>> problem.check("Median").correct
    True
    """

    options: Any

    name = "choice"

    def __post_init__(self) -> None:
        given = self.options
        pairs = given.items() if isinstance(given, Mapping) else ((word, "") for word in given)
        vars(self)["options"] = {str(word): str(meaning) for word, meaning in pairs}
        if len({clean(word, self.form) for word in self.options}) < max(len(given), 2):
            raise DataError("A choice needs 2 or more options, which differ in more than case.")
        super().__post_init__()

    @property
    def form(self) -> Form:
        return list(self.options)

    @property
    def request(self) -> str:
        return "Answer with one of the options."

    def label(self, value: Any) -> str:
        description = self.options[value]
        return f"{value} — {description}" if description else value

    def statement(self) -> list[Content]:
        return [*super().statement(), option_list(self.options)]


def option_list(options: Mapping[str, str]) -> Bullets:
    """The word that names each option, in quotes, with any description."""
    return Bullets([f'"{word}": {text}' if text else f'"{word}"' for word, text in options.items()])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Text(Problem):
    """A problem that is answered in words, and marked by the instructor.

    Its other parameters are those of `Problem`.

    Parameters
    ----------
    answer : str, optional
        A model answer.
    rubric : list of str
        What a full answer says, as points of equal weight.
    study : Study, optional
        What the columns of `data` are, so that the marker can be shown the student's plot.

    See Also
    --------
    Number, Interval, Choice

    Examples
    --------
    >>> problem = Text(text="Why randomise?", rubric=["Mentions confounding."])
    >>> problem.check("To avoid confounding.").feedback
    'Not marked yet.'
    """

    answer: Any = ""
    rubric: Sequence[str] = ()
    study: Study | None = None

    name = "text"

    def __post_init__(self) -> None:
        super().__post_init__()
        points = [self.rubric] if isinstance(self.rubric, str) else self.rubric
        if not isinstance(points, list | tuple) or not all(isinstance(p, str) for p in points):
            raise DataError('A rubric is a list of sentences, such as ["Names the test."].')
        vars(self)["rubric"] = tuple(points)

    def _answer_blocks(self) -> list[Content]:
        blocks: list[Content] = []
        if self.answer:
            blocks.append(Paragraph(self.answer, "A model answer:"))
        if self.rubric:
            blocks += [Paragraph("", "A full answer:"), Bullets(self.rubric)]
        return blocks

    @property
    def request(self) -> str:
        return "Answer in your own words."

    def _judge(self, value: Any) -> Verdict:
        return Verdict(None, "Not marked yet.")
