"""The left-hand side of a formula: the response column and its transformations."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from teachstat.core import transforms
from teachstat.core.arrays import Floats
from teachstat.core.display.messages import Part
from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.formula import arithmetic
from teachstat.core.formula.specification import Formula, unique
from teachstat.core.formula.syntax import (
    Call,
    Name,
    Node,
    Number,
    Operation,
    formula_name,
    names_in,
    parse,
    without_brackets,
    write,
    write_number,
)
from teachstat.core.tables.columns import find_column

_SHORT_NAMES = {"log": "Log", "sqrt": "SquareRoot"}
_CLASS_NAMES = set(vars(transforms)["__all__"]) - {"Transform", "Family", "parameter"}


@dataclass(frozen=True)
class Arithmetic:
    """A function of one column, such as ``1/y``, that `Model.transformed` can apply."""

    expression: Node
    column: Hashable

    def __call__(self, y: Floats) -> Floats:
        """The function's values."""
        return arithmetic.evaluate(self.expression, {self.column: y})


def read_response(frame: pd.DataFrame, text: str) -> tuple[Hashable, list[Any]]:
    """The response column, and the transformations to apply to it in turn."""
    if text in frame.columns.tolist() and not _is_readable(text):
        raise DataError(f"In a formula, write the column {quoted(text)} as {formula_name(text)}.")
    return _read(frame, parse(text))


def _is_readable(text: str) -> bool:
    try:
        tree = parse(text)
    except DataError:
        return False
    return not isinstance(tree, Call) or tree.function in arithmetic.FUNCTIONS


def _read(frame: pd.DataFrame, tree: Node) -> tuple[Hashable, list[Any]]:
    tree = without_brackets(tree)
    if isinstance(tree, Name):
        return find_column(frame, tree.name), []
    found = _read_power(tree) or _read_angular(tree) or _read_transform(tree)
    if found is not None:
        column, earlier = _read(frame, found[1])
        return column, [*earlier, found[0]]
    if isinstance(tree, Call) and tree.function == "I":
        return _read(frame, arithmetic.only_argument(tree))
    expression = arithmetic.checked(tree, partial(find_column, frame))
    columns = unique(names_in(expression))
    if len(columns) != 1:
        raise DataError(
            f"The response must be one column or a function of it, such as log(y), not "
            f"{quoted(write(tree))}. To analyse a difference or a ratio of columns, first add it "
            "to the table as a column."
        )
    return columns[0], [Arithmetic(expression, columns[0])]


def _read_power(tree: Node) -> tuple[Any, Node] | None:
    """``y^(1/3)``, ``-1/y``, ``-1/sqrt(y)`` or ``-1/y^2`` as a `Power`, and what it acts on."""
    sign, base, exponent = 1, tree, 1.0
    if isinstance(tree, Operation) and (tree.operator, tree.left) == ("/", parse("-1")):
        sign, base = -1, tree.right
    if isinstance(base, Operation) and base.operator == "^" and base.left:
        exponent = _constant(base.right)
        base = base.left
    elif sign == 1:
        return None
    elif isinstance(base, Call) and base.function == "sqrt":
        base, exponent = arithmetic.only_argument(base), 0.5
    if not 0 < exponent < math.inf:
        return None
    inner, shift = _split_shift(without_brackets(base))
    return transforms.Power(shift, sign * exponent), inner


def _read_angular(tree: Node) -> tuple[Any, Node] | None:
    """``asin(sqrt(y))`` or ``asin(sqrt(y/20))`` as `Angular`, and what it acts on."""
    for function in ("asin", "sqrt"):
        if not (isinstance(tree, Call) and tree.function == function):
            return None
        tree = arithmetic.only_argument(tree)
    if isinstance(tree, Operation) and tree.operator == "/" and tree.left:
        trials = _constant(tree.right)
        if trials >= 1 and trials.is_integer():
            return transforms.Angular(int(trials)), tree.left
    return transforms.Angular(), tree


def _constant(tree: Node) -> float:
    """The value of arithmetic on numbers alone, or NaN if it names a column."""
    if list(names_in(tree)):
        return math.nan
    return float(arithmetic.evaluate(arithmetic.checked(tree, str), {}))


def _read_transform(call: Node) -> tuple[Any, Node] | None:
    """The one of `teachstat.transforms` that a call names, and what it is applied to."""
    if not (isinstance(call, Call) and call.arguments):
        return None
    if call.function in _SHORT_NAMES:
        inner, shift = _split_shift(without_brackets(arithmetic.only_argument(call)))
        return getattr(transforms, _SHORT_NAMES[call.function])(shift=shift), inner
    if call.function not in _CLASS_NAMES:
        return None
    family = getattr(transforms, call.function)
    parameters = dict(_read_parameter(call, argument) for argument in call.arguments[1:])
    try:
        return family(**parameters), call.arguments[0]
    except TypeError:
        names = ", ".join(f"{field.name} = ..." for field in fields(family))
        raise DataError(f"Write {quoted(write(call))} as {call.function}(y, {names}).") from None


def _split_shift(tree: Node) -> tuple[Node, float]:
    """``y + 1`` or ``1 + y`` as y and 1. Anything else has a shift of 0."""
    if isinstance(tree, Operation) and tree.left and tree.operator in ("+", "-"):
        if isinstance(tree.right, Number):
            return tree.left, _signed(tree.operator, tree.right)
        if isinstance(tree.left, Number) and tree.operator == "+":
            return tree.right, tree.left.value
    return tree, 0.0


def _read_parameter(call: Call, tree: Node) -> tuple[str, float]:
    if isinstance(tree, Operation) and tree.operator == "=" and isinstance(tree.left, Name):
        value = tree.right
        if isinstance(value, Number):
            return str(tree.left.name), value.value
        if isinstance(value, Operation) and not value.left and isinstance(value.right, Number):
            return str(tree.left.name), _signed(value.operator, value.right)
    raise DataError(
        f"In {quoted(write(call))}, give each parameter as a name and a number, as in "
        "BoxCox(y, lmbda = 0.5)."
    )


def _signed(sign: str, number: Number) -> float:
    return -number.value if sign == "-" else number.value


def with_shift_as_formula(error: DataError, transform: Any, formula: Formula) -> DataError:
    """The error, with any advice to use ``shift`` rewritten for a formula."""

    def rewritten(part: Part) -> Part:
        if not (isinstance(part, Fix) and part.name == "shift"):
            return part
        if part.value is ...:
            return f"{formula.response} + c in the formula, replacing c"
        response = write_transformed(replace(transform, shift=part.value), formula.response)
        return Fix("formula", str(replace(formula, response=response)))

    return DataError(*map(rewritten, error.message.parts))


def write_transformed(transform: Any, inner: str) -> str:
    """The left-hand side for a transformation of `inner`.

    A function or a class of the user's own is written by its name, and cannot be read back.
    """
    if isinstance(transform, Arithmetic):
        return write(transform.expression)
    for name, function in arithmetic.FUNCTIONS.items():
        if transform is function:
            return f"{name}({inner})"
    name = type(transform).__name__
    if not (is_dataclass(transform) and name in _CLASS_NAMES):
        name = getattr(transform, "__name__", name).replace("<lambda>", "f")
        is_free = name.isidentifier() and name not in (*arithmetic.FUNCTIONS, *_CLASS_NAMES, "I")
        return f"{name if is_free else 'f'}({inner})"
    parameters = {field.name: getattr(transform, field.name) for field in fields(transform)}
    for short, long in _SHORT_NAMES.items():
        if name == long:
            return f"{short}({_shifted(inner, parameters['shift'])})"
    if name == "Power":
        return _write_power(_shifted(inner, parameters["c"]), parameters["b"])
    if name == "Angular":
        trials = parameters["n"]
        proportion = inner if trials == 1 else f"{_bracketed(inner)}/{trials}"
        return f"asin(sqrt({proportion}))"
    arguments = [f"{key} = {write_number(value)}" for key, value in parameters.items()]
    return f"{name}({', '.join([inner, *arguments])})"


def _write_power(base: str, power: float) -> str:
    """A power as R users write it. A negative power is negated, which keeps the values' order."""
    if power == 0:
        return f"log({base})"
    if power == -0.5:
        return f"-1/sqrt({base})"
    if power == -1:
        return f"-1/{_bracketed(base)}"
    exponent = "(1/3)" if abs(power) == 1 / 3 else write_number(abs(power))
    raised = f"{_bracketed(base)}^{exponent}"
    return raised if power > 0 else f"-1/{raised}"


def _shifted(text: str, shift: float) -> str:
    return f"{text} {'+' if shift > 0 else '-'} {write_number(abs(shift))}" if shift else text


def _bracketed(text: str) -> str:
    return f"({text})" if isinstance(parse(text), Operation) else text
