"""Find the calls of ``ts.answer`` in a cell's source. The source is parsed, and never run."""

import ast
import re
import warnings
from dataclasses import dataclass

from teachstat.assign.questions.answer_types import is_blank

DECIMAL_COMMA = "Python needs a decimal point, not a decimal comma: write 0.95, not 0,95."

_LONGEST_SOURCE = 100_000
_CANNOT_PARSE = (SyntaxError, ValueError, TypeError, RecursionError, MemoryError)
_CALL = re.compile(r"""^(?:\w+\.)?answer\(\s*["'](\w{1,40})["']\s*,(.*)""", re.MULTILINE)
_IPYTHON_LINE = re.compile(r"^[%!].*", re.MULTILINE)


@dataclass(frozen=True)
class Typed:
    """What a student typed as the answer to one question.

    Attributes
    ----------
    expression : str
        Its Python source.
    literal : number, pair of numbers, str or None
        Its value, if that can be known without running anything.
    is_valid : bool
        False if the call cannot run.
    """

    expression: str
    literal: object = None
    is_valid: bool = True

    @property
    def has_decimal_comma(self) -> bool:
        return not self.is_valid and bool(re.search(r"\d, ?\d", self.expression))


def typed_answers(source: str) -> dict[str, Typed]:
    """The last answer that a cell gives to each question, by its id in lower case."""
    if "answer" not in source or len(source) > _LONGEST_SOURCE:
        return {}
    try:
        calls = map(_answer_in, _parse(source).body)
        return dict(filter(None, calls))
    except _CANNOT_PARSE:
        typed = {
            question: rest.strip().removesuffix(")") for question, rest in _CALL.findall(source)
        }
        return {
            question.casefold(): Typed(text.strip(), is_valid=False)
            for question, text in typed.items()
            if not is_blank(text)
        }


def is_same_expression(first: str, second: str) -> bool:
    """Whether two expressions differ only in layout. Any that cannot be parsed count as equal."""
    try:
        return ast.dump(_parse(first)) == ast.dump(_parse(second))
    except _CANNOT_PARSE:
        return True


def _parse(source: str) -> ast.Module:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # such as an invalid escape in a student's text
        try:
            return ast.parse(source.lstrip())
        except SyntaxError:
            return ast.parse(_IPYTHON_LINE.sub("", source))


def _answer_in(statement: ast.stmt) -> tuple[str, Typed] | None:
    """The question and the answer, if the statement is a call that is not a placeholder."""
    call = statement.value if isinstance(statement, ast.Expr) else None
    if not isinstance(call, ast.Call) or ast.unparse(call.func).split(".")[-1] != "answer":
        return None
    keywords = sorted(call.keywords, key=lambda keyword: keyword.arg != "question")
    arguments = [*call.args, *(keyword.value for keyword in keywords)]
    question = _literal(arguments[0]) if len(arguments) > 1 else None
    if not isinstance(question, str):
        return None
    if len(arguments) > 2:
        return question.casefold(), Typed(", ".join(map(ast.unparse, arguments[1:])), None, False)
    value = arguments[1]
    if isinstance(value, ast.Constant) and is_blank(value.value):
        return None
    return question.casefold(), Typed(ast.unparse(value), _literal(value))


def _literal(node: ast.expr) -> object:
    """The value of a plain number, string, or list of them; otherwise None."""
    try:
        value = ast.literal_eval(node)
    except _CANNOT_PARSE:
        return None
    items = value if isinstance(value, list | tuple) else [value]
    return value if all(isinstance(item, int | float | str) for item in items) else None
