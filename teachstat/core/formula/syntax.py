"""Parse a formula into a tree, with R's precedence of operators, and write a tree as text."""

import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError

_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.]*"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{_NAME})"
    r"|(?P<quoted>`(?:[^`\\]|\\.)*`)"
    r"|(?P<symbol>\*\*|\|\||%in%|[-+*/:^~|(),=])"
    r"|(?P<other>\S)",
    re.DOTALL,
)
# A higher number binds more tightly.
_PRECEDENCE = {"=": 1, "|": 2, "||": 2, "+": 3, "-": 3, "*": 4, "/": 4, "%in%": 5, ":": 6, "^": 8}
_SIGN_PRECEDENCE = 7
_MOST_OPERATORS = 400  # which keeps every walk of the tree within Python's limit on recursion
_MOST_DEPTH = 40
_BACKTICKS = "If a column's name has spaces or symbols, put it in backticks, as in `dry weight`."


@dataclass(frozen=True)
class Name:
    """The name of a column."""

    name: Hashable


@dataclass(frozen=True)
class Number:
    """A number without a sign."""

    value: float


@dataclass(frozen=True)
class Call:
    """A function and its arguments. Brackets alone are the function ``""``."""

    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Operation:
    """An operator between two operands. A sign, as in ``-x``, has no left operand."""

    operator: str
    left: "Node | None"
    right: "Node"


Node = Name | Number | Call | Operation


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def formula_name(column: Hashable) -> str:
    """A column's name as a formula writes it: in backticks, unless it is a simple word.

    >>> print(formula_name("dose"), formula_name("dose (mg)"))
    dose `dose (mg)`
    """
    name = str(column)
    if re.fullmatch(_NAME, name) and name != ".":
        return name
    return "`" + name.replace("\\", "\\\\").replace("`", "\\`") + "`"


def split_sides(formula: object) -> tuple[str, str]:
    """The text to the left and to the right of the ``~``."""
    if not isinstance(formula, str):
        raise DataError(
            f"The formula must be text such as 'y ~ a * b', not a {type(formula).__name__}. The "
            "formula comes first, and then the data: ts.Model.from_formula('y ~ a * b', data)."
        )
    tildes = [match.start() for match in _TOKEN.finditer(formula) if match.group() == "~"]
    if len(tildes) != 1:
        raise DataError(
            f"A formula needs one ~ between the response and the terms, as in 'y ~ a * b', but "
            f"{quoted(formula)} has {len(tildes) or 'none'}."
        )
    left, right = formula[: tildes[0]].strip(), formula[tildes[0] + 1 :].strip()
    if not left:
        raise DataError(f"{quoted(formula)} has no response. Name its column before the ~.")
    if not right:
        raise DataError(f"{quoted(formula)} has no terms after the ~. For one sample, write ~ 1.")
    return left, right


def possible_names(formula: str) -> list[str]:
    """Every word of a formula that could be the name of a column."""
    words = (match for match in _TOKEN.finditer(formula) if match.lastgroup in ("name", "quoted"))
    return [_unquoted(word.group()) for word in words]


def _unquoted(word: str) -> str:
    return re.sub(r"\\([\\`])", r"\1", word[1:-1]) if word.startswith("`") else word


def parse(text: str) -> Node:
    """The tree of one side of a formula."""
    parser = _Parser(text)
    tree = parser.expression()
    if parser.next.kind != "end":
        raise parser.unexpected()
    return tree


class _Parser:
    """A precedence-climbing parser."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [
            _Token(str(match.lastgroup), match.group().replace("**", "^"), match.start())
            if match.lastgroup == "symbol"
            else _Token(str(match.lastgroup), match.group(), match.start())
            for match in _TOKEN.finditer(text)
        ]
        if sum(token.text in _PRECEDENCE for token in self.tokens) > _MOST_OPERATORS:
            raise DataError(
                f"The formula has more than {_MOST_OPERATORS} operators. Shorten it with * or ^, "
                "or give lists of columns to ts.Model."
            )
        self.tokens.append(_Token("end", "", len(text)))
        self.position = self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def expression(self, least: int = 0) -> Node:
        """An expression whose operators all have at least this precedence."""
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            raise DataError(f"The brackets in {quoted(self.text)} are nested too deeply.")
        tree = self.operand()
        while _PRECEDENCE.get(self.next.text, -1) >= least:
            operator = self.take().text
            # Only ^ groups from the right.
            right = self.expression(_PRECEDENCE[operator] + (0 if operator == "^" else 1))
            tree = Operation(operator, tree, right)
        self.depth -= 1
        return tree

    def operand(self) -> Node:
        token = self.next
        if token.text in ("+", "-"):
            return Operation(self.take().text, None, self.expression(_SIGN_PRECEDENCE))
        if token.text == "(":
            return Call("", self.arguments())
        if token.kind == "number" and math.isfinite(float(token.text)):
            return Number(float(self.take().text))
        if token.kind == "quoted":
            return Name(_unquoted(self.take().text))
        if token.kind != "name":
            raise self.unexpected()
        if token.text == ".":
            raise DataError("A formula cannot use '.' for the other columns. Name each column.")
        self.take()
        return Call(token.text, self.arguments()) if self.next.text == "(" else Name(token.text)

    def arguments(self) -> tuple[Node, ...]:
        """What stands between a pair of brackets."""
        opening = self.take()
        arguments = [] if self.next.text == ")" else [self.expression()]
        while self.next.text == ",":
            self.take()
            arguments.append(self.expression())
        if self.next.kind == "end":
            raise DataError(f"The bracket in {quoted(self.text[opening.start :])} is not closed.")
        if self.next.text != ")":
            raise self.unexpected()
        self.take()
        return tuple(arguments)

    def unexpected(self) -> DataError:
        token = self.next
        if token.kind == "end":
            return DataError(f"{quoted(self.text)} is incomplete: a term is missing at its end.")
        rest = quoted(self.text[token.start :])
        problem = f"The formula cannot be read from {rest} onwards, in {quoted(self.text)}."
        if token.text == "`":
            return DataError(f"{problem} The backtick is not closed.")
        if token.text == ")":
            return DataError(f"{problem} A term or an opening bracket is missing.")
        return DataError(f"{problem} Join the terms with +, * or :. {_BACKTICKS}")


def write(tree: Node) -> str:
    """The text of a tree, spaced as R spaces it.

    >>> write(parse("I((x-1)**2 / 3)"))
    'I((x - 1)^2/3)'
    """
    if isinstance(tree, Name):
        return formula_name(tree.name)
    if isinstance(tree, Number):
        return write_number(tree.value)
    if isinstance(tree, Call):
        return f"{tree.function}({', '.join(map(write, tree.arguments))})"
    if tree.left is None:
        return tree.operator + write(tree.right)
    operator = tree.operator if tree.operator in "^/:" else f" {tree.operator} "
    return write(tree.left) + operator + write(tree.right)


def write_number(value: float) -> str:
    """The shortest text that is read back as the same number."""
    return repr(float(value)).removesuffix(".0")


def without_brackets(tree: Node) -> Node:
    """The tree without any brackets around the whole of it."""
    while isinstance(tree, Call) and not tree.function and len(tree.arguments) == 1:
        tree = tree.arguments[0]
    return tree


def names_in(tree: Node | None) -> Iterator[Hashable]:
    """The columns that a tree names, from left to right."""
    if isinstance(tree, Name):
        yield tree.name
    elif isinstance(tree, Call):
        for argument in tree.arguments:
            yield from names_in(argument)
    elif isinstance(tree, Operation):
        if tree.operator != "=":  # whose left side names an argument
            yield from names_in(tree.left)
        yield from names_in(tree.right)
