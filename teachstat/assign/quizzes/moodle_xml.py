"""Pools as Moodle XML: a category of the question bank for each."""

import base64
import html
import re
import xml.etree.ElementTree as ET

from teachstat.assign.issuing.key import Item
from teachstat.assign.issuing.spec import Spec
from teachstat.assign.questions.problems import Choice, Interval, Number, Problem
from teachstat.assign.quizzes.pools import (
    Pool,
    child,
    data_csv,
    decimal,
    markup,
    option,
    statement,
    xml_bytes,
)
from teachstat.core.display import as_plain

_TYPES = {"number": "numerical", "interval": "cloze", "choice": "multichoice", "text": "essay"}
# By default, Moodle refuses a whole file for one share of the points that is not among these.
_SHARES = [
    *(p / q for q in (4, 5, 6, 10) for p in range(q + 1)),
    *(1 / q for q in (7, 8, 9, 20)),
]


def moodle_xml(spec: Spec, pools: list[Pool]) -> bytes:
    """The file for the question bank's import."""
    quiz = ET.Element("quiz")
    title = spec.title.replace("/", "//").strip("/")  # one slash would start another category
    for pool in pools:
        category = child(quiz, "question", type="category")
        child(category, "category/text", f"$course$/top/{title}/{pool.item.id}")
        for name, problem in pool.named():
            _question(quiz, pool.item, name, problem, spec.hints)
    return xml_bytes(quiz)


def _field(parent: ET.Element, tag: str, text: str) -> ET.Element:
    field = child(parent, tag, format="html")
    child(field, "text", text)
    return field


def _question(quiz: ET.Element, item: Item, name: str, problem: Problem, hints: bool) -> None:
    question = child(quiz, "question", type=_TYPES[problem.name])
    child(question, "name/text", name)
    request = problem.request
    if isinstance(problem, Interval):
        request = f"Answer with the two ends, each to within {problem.tolerance:g}."
    asked = statement(problem, "@@PLUGINFILE@@/plot.png", request, "@@PLUGINFILE@@/data.csv")
    if isinstance(problem, Interval):  # in a cloze, any braces could start a blank
        asked = asked.replace("{", "&#123;") + _blanks(item, problem)
    text = _field(question, "questiontext", asked)
    if problem.picture:
        _attach(text, "plot.png", problem.picture.png)
    if problem.data is not None:
        _attach(text, "data.csv", data_csv(problem).encode())
    _field(question, "generalfeedback", problem.explain().html())
    child(question, "defaultgrade", decimal(item.points))
    if isinstance(problem, Choice):
        _options(question, item, problem)
    elif problem.name == "text":
        child(question, "responseformat", "editor")
        _field(question, "graderinfo", problem.explain().html())
    elif isinstance(problem, Number) and not isinstance(problem, Interval):
        _numbers(question, item, problem)
    if hints and problem.name != "text":
        for hint in problem.hints:
            _field(question, "hint", markup(hint))


def _attach(text: ET.Element, name: str, content: bytes) -> None:
    encoded = base64.b64encode(content).decode("ascii")
    child(text, "file", encoded, name=name, path="/", encoding="base64")


def _answer(question: ET.Element, text: str, share: float, feedback: str) -> ET.Element:
    nearest = min(_SHARES, key=lambda allowed: abs(allowed - share))
    answer = child(question, "answer", fraction=f"{100 * nearest:.7g}", format="html")
    child(answer, "text", text)
    _field(answer, "feedback", markup(feedback))
    return answer


def _numbers(question: ET.Element, item: Item, problem: Number) -> None:
    """Moodle takes the first answer that matches, so the right one is first and ``*`` is last."""
    known = [(problem.answer, 1.0, "Correct.")]
    known += [(v, item.share(problem, words), words) for words, v in problem.mistakes.items()]
    for value, share, feedback in known:
        answer = _answer(question, decimal(value), share, feedback)
        child(answer, "tolerance", decimal(problem.tolerance))
    child(_answer(question, "*", 0, "Not correct."), "tolerance", "0")


def _options(question: ET.Element, item: Item, problem: Choice) -> None:
    child(question, "single", "true")
    child(question, "shuffleanswers", "false")
    child(question, "answernumbering", "none")
    for word, meaning in problem.options.items():
        verdict = problem.check(word)
        share = item.share(problem, verdict.mistake) if verdict.mistake else bool(verdict.correct)
        _answer(question, option(word, meaning), share, verdict.feedback)


def _blanks(item: Item, problem: Interval) -> str:
    """A numerical blank for each end. Moodle marks them separately, each for half of the points."""
    blanks, within = [], decimal(problem.tolerance)
    for end, name in enumerate(["Lower end", "Upper end"]):
        answers = [f"={decimal(problem.answer[end])}:{within}#Correct."]
        for words, value in problem.mistakes.items():
            share = round(100 * item.share(problem, words))
            answers.append(f"%{share}%{decimal(value[end])}:{within}#{_in_a_blank(words)}")
        blanks.append(f"<p>{name}: {{1:NUMERICAL:{'~'.join(answers)}}}</p>")
    return "".join(blanks)


def _in_a_blank(words: str) -> str:
    """Feedback as a blank holds it. Moodle decodes its entities once, and shows that as HTML."""
    twice = html.escape(html.escape(" ".join(as_plain(words).split())))
    return re.sub(r"[{}~\\]", lambda sign: f"&#{ord(sign[0])};", twice)
