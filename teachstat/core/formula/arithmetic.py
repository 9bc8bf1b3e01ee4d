"""The arithmetic that a formula may do on columns, as in ``I(x^2)`` and ``log(y + 1)``."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.formula.syntax import Call, Name, Node, Number, Operation, write

FUNCTIONS: dict[str, np.ufunc] = {
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "asin": np.arcsin,
}
_IDENTITIES = ("", "I")
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_ADVICE = {
    "poly": "For a polynomial, write x + I(x^2).",
    "Error": "For an error stratum, write a random term such as (1 | subject).",
    "offset": "For an offset, pass offset to ts.glm.",
    "Q": "Put the name of a column in backticks, as in `dry weight`.",
    "c": "For a factor, write a capital C.",
    "ln": "The natural logarithm is log.",
}


def checked(tree: Node, find_column: Callable[[Hashable], Hashable]) -> Node:
    """The tree with each column spelled as in the table. Anything but arithmetic is an error."""
    if isinstance(tree, Name):
        return Name(find_column(tree.name))
    if isinstance(tree, Number):
        return tree
    if isinstance(tree, Call):
        if tree.function not in (*FUNCTIONS, *_IDENTITIES):
            raise _unknown_function_error(tree)
        return Call(tree.function, (checked(only_argument(tree), find_column),))
    if tree.operator not in _OPERATORS:
        raise DataError(f"The {tree.operator} in {quoted(write(tree))} is not allowed there.")
    left = tree.left and checked(tree.left, find_column)
    return Operation(tree.operator, left, checked(tree.right, find_column))


def only_argument(call: Call) -> Node:
    """The argument of a function that takes one."""
    if len(call.arguments) != 1:
        raise DataError(f"{quoted(write(call))} must have exactly one item in its brackets.")
    return call.arguments[0]


def _unknown_function_error(call: Call) -> DataError:
    allowed = listing(["C", "factor", "block", "I", *FUNCTIONS], most=20)
    if call.function.removeprefix("np.") in FUNCTIONS:
        return DataError(f"In a formula, write {call.function[3:]} for {quoted(call.function)}.")
    advice = _ADVICE.get(
        call.function,
        "For anything else, first add a column to the table. If this is the name of a column, "
        "put it in backticks.",
    )
    return DataError(
        f"The function {quoted(call.function)} in {quoted(write(call))} is not allowed there. A "
        f"formula can use {allowed}. {advice}"
    )


def evaluate(tree: Node, columns: Mapping[Hashable, Any]) -> Floats:
    """The values of a `checked` tree. Where it is undefined, they are infinite or NaN."""
    with np.errstate(all="ignore"):
        return np.asarray(_value(tree, columns), dtype=float)


def _value(tree: Node, columns: Mapping[Hashable, Any]) -> Any:
    if isinstance(tree, Name):
        return columns[tree.name]
    if isinstance(tree, Number):
        return tree.value
    if isinstance(tree, Call):
        argument = _value(tree.arguments[0], columns)
        return argument if tree.function in _IDENTITIES else FUNCTIONS[tree.function](argument)
    left = 0.0 if tree.left is None else _value(tree.left, columns)
    return _OPERATORS[tree.operator](left, _value(tree.right, columns))
