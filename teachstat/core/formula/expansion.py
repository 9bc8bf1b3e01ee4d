"""Expand the operators of a formula into a list of terms, as R's ``terms`` does."""

from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.formula.syntax import Node, Number, Operation, without_brackets, write

MOST_TERMS = 1_024
_OPERATORS = ("+", "-", "*", "/", ":", "^", "%in%")

V = TypeVar("V", bound=Hashable)


def expand(tree: Node, read_variable: Callable[[Node], V]) -> list[tuple[V, ...]]:
    """The terms of a right-hand side, from the lowest order up. The intercept is left out.

    `read_variable` converts whatever is not an operator of formulas. Within a term, the variables
    are in the order in which the formula first names them.

    >>> from teachstat.core.formula.syntax import parse
    >>> [":".join(term) for term in expand(parse("a * b + c/d - b"), write)]
    ['a', 'c', 'a:b', 'c:d']
    """
    expansion = _Expansion(read_variable)
    terms = sorted(expansion.terms(tree), key=len)
    return [tuple(v for v in expansion.variables if v in term) for term in terms]


class _Expansion(Generic[V]):
    def __init__(self, read_variable: Callable[[Node], V]) -> None:
        self.read_variable = read_variable
        self.variables: dict[V, None] = {}

    def terms(self, tree: Node) -> list[frozenset[V]]:
        tree = without_brackets(tree)
        if isinstance(tree, Number):
            _require_intercept(tree)
            return []
        if not (isinstance(tree, Operation) and tree.operator in _OPERATORS):
            variable = self.read_variable(tree)
            self.variables[variable] = None
            return [frozenset([variable])]
        left = [] if tree.left is None else self.terms(tree.left)
        if tree.operator == "^":
            return _power(left, tree)
        if tree.operator == "-" and _has_intercept(tree.right):
            raise _no_intercept_error(f"- {write(tree.right)}")
        right = self.terms(tree.right)
        if tree.operator not in ("+", "-") and not (left and right):
            raise DataError(
                f"{quoted(write(tree))} needs a column on each side of the {tree.operator}. For "
                f"arithmetic, write I({write(tree)})."
            )
        return _combine(tree.operator, left, right)


def _combine(
    operator: str, left: list[frozenset[V]], right: list[frozenset[V]]
) -> list[frozenset[V]]:
    if operator == "+":
        return _unique([*left, *right])
    if operator == "-":
        return [term for term in left if term not in right]
    if operator == ":":
        return _products(left, right)
    if operator == "*":
        return _unique([*left, *right, *_products(left, right)])
    if operator == "/":
        return _unique([*left, *_products([frozenset().union(*left)], right)])
    return _products(left, [frozenset().union(*right)])  # %in%


def _products(left: list[frozenset[V]], right: list[frozenset[V]]) -> list[frozenset[V]]:
    return _unique(a | b for a in left for b in right)


def _power(terms: list[frozenset[V]], tree: Operation) -> list[frozenset[V]]:
    """The terms and their interactions, up to the order that the exponent gives."""
    exponent = without_brackets(tree.right)
    if len(terms) < 2:
        # R reads x^2 as x, which is never what the writer meant.
        raise DataError(
            f"In a formula, ^ gives the interactions of several terms, as in (a + b + c)^2, so "
            f"{quoted(write(tree))} is not a power. For a power, write I({write(tree)})."
        )
    if not (isinstance(exponent, Number) and exponent.value.is_integer() and exponent.value >= 1):
        raise DataError(f"The exponent in {quoted(write(tree))} must be a whole number, such as 2.")
    result = terms
    for _ in range(min(int(exponent.value), len(terms)) - 1):
        result = _products(terms, result)
    return result


def _unique(terms: Iterable[frozenset[V]]) -> list[frozenset[V]]:
    found: dict[frozenset[V], None] = {}
    for term in terms:
        found[term] = None
        if len(found) > MOST_TERMS:
            raise DataError(
                f"The formula has more than {MOST_TERMS:,} terms. Leave out the highest "
                "interactions: (a + b + c)^2 has only those of two factors."
            )
    return list(found)


def _has_intercept(tree: Node | None) -> bool:
    tree = tree and without_brackets(tree)
    if isinstance(tree, Operation) and tree.operator == "+":
        return _has_intercept(tree.left) or _has_intercept(tree.right)
    return tree == Number(1)


def _require_intercept(number: Number) -> None:
    if number.value == 0:
        raise _no_intercept_error("0")
    if number.value != 1:
        raise DataError(
            f"The number {quoted(write(number))} is not a term. For arithmetic, use I(), as in "
            "I(2 * x). If it is the name of a column, put it in backticks."
        )


def _no_intercept_error(part: str) -> DataError:
    return DataError(
        f"{quoted(part)} removes the intercept, but every model and every random term here has "
        "one. Leave that part out. For the mean of each group, use ts.means."
    )
