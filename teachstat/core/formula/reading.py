"""Read the terms of a formula, and match their names to the columns of a table."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from numbers import Real

import pandas as pd

from teachstat.core.display.wording import quoted
from teachstat.core.errors import DataError
from teachstat.core.formula import arithmetic
from teachstat.core.formula.expansion import expand
from teachstat.core.formula.specification import (
    Formula,
    FormulaTerm,
    RandomEffect,
    Variable,
    derived_covariate,
    unique,
)
from teachstat.core.formula.syntax import (
    Call,
    Name,
    Node,
    Operation,
    formula_name,
    names_in,
    parse,
    without_brackets,
    write,
)
from teachstat.core.tables.columns import find_column

_FACTOR_FUNCTIONS = ("C", "factor", "as.factor")
_BLOCK_NAME = re.compile(r"(?i)(blocks?|blk|reps?|replicates?)([\W_]*(id|no|number|\d+))?")
_MOST_NUMERIC_LABELS = 12


def read_terms(frame: pd.DataFrame, y: Hashable, response: str, text: str) -> Formula:
    """The formula with this response, whose right-hand side is `text`."""
    tree = parse(text)
    if isinstance(tree, Operation) and tree.operator in ("|", "||"):
        raise DataError(
            f"The random term in {quoted(text)} needs brackets, as in y ~ x + (1 | subject)."
        )
    terms: list[FormulaTerm] = []
    random: list[RandomEffect] = []
    for term in expand(tree, partial(_read_variable, frame)):
        variables = tuple(item for item in term if isinstance(item, Variable))
        bars = [item for item in term if isinstance(item, Operation)]
        if bars and len(term) > 1:
            raise DataError(
                f"The random term {quoted(f'({write(bars[0])})')} cannot be part of an "
                "interaction. Add it to the formula with +."
            )
        if bars:
            random += _read_random(frame, bars[0])
        else:
            terms.append(variables)
    formula = _with_named_blocks(Formula(y, response).with_terms(terms).with_random(random))
    _require_one_role_each(formula)
    return replace(formula, written=text)


def factor(frame: pd.DataFrame, column: Hashable) -> Variable:
    """A column as a factor."""
    name = formula_name(column)
    return Variable(column, "factor", f"C({name})" if _has_numbers(frame[column]) else name)


def block(frame: pd.DataFrame, column: Hashable) -> Variable:
    """A column as a blocking factor."""
    if _BLOCK_NAME.fullmatch(str(column)):
        return replace(factor(frame, column), kind="block")
    return Variable(column, "block", f"block({formula_name(column)})")


def covariate(frame: pd.DataFrame, column: Hashable) -> Variable:
    """A column as a covariate."""
    name, values = formula_name(column), frame[column]
    return Variable(column, "covariate", name if _is_numeric(values) else f"as.numeric({name})")


def _is_numeric(column: pd.Series) -> bool:
    if column.dtype == object:
        return all(isinstance(x, Real) and not isinstance(x, bool) for x in column.dropna())
    return column.dtype.kind in "iuf"


def _has_numbers(column: pd.Series) -> bool:
    """Whether a formula takes this column as a covariate, unless told otherwise.

    That includes text with many different numbers. It is a measurement with a mistyped value,
    which should get an error that names the value, and not become a factor.
    """
    if _is_numeric(column):
        return True
    if isinstance(column.dtype, pd.CategoricalDtype) or column.dtype.kind != "O":
        return False
    labels = column.dropna().astype(str).drop_duplicates()
    if len(labels) <= max(_MOST_NUMERIC_LABELS, len(column) / 2):
        return False
    return bool(pd.to_numeric(labels, errors="coerce").notna().mean() > 0.5)


def _read_variable(frame: pd.DataFrame, tree: Node) -> Variable | Operation:
    """A variable, or the unread tree of a random term."""
    if isinstance(tree, Operation) and tree.operator in ("|", "||"):
        return tree
    if isinstance(tree, Name):
        column = find_column(frame, tree.name)
        return covariate(frame, column) if _has_numbers(frame[column]) else factor(frame, column)
    if isinstance(tree, Call):
        if tree.function in _FACTOR_FUNCTIONS:
            return factor(frame, _only_column(frame, tree))
        if tree.function == "block":
            return block(frame, _only_column(frame, tree))
        if tree.function == "as.numeric":
            column = _only_column(frame, tree)
            return Variable(column, "covariate", f"as.numeric({formula_name(column)})")
    expression = arithmetic.checked(tree, partial(find_column, frame))
    if not list(names_in(expression)):
        raise DataError(f"{quoted(write(tree))} names no column, so it cannot be a term.")
    return derived_covariate(expression)


def _only_column(frame: pd.DataFrame, call: Call) -> Hashable:
    argument = arithmetic.only_argument(call)
    if not isinstance(argument, Name):
        raise DataError(
            f"{quoted(write(call))} must have only the name of a column in its brackets. If the "
            "name has spaces or symbols, put it in backticks."
        )
    return find_column(frame, argument.name)


def _read_random(frame: pd.DataFrame, bar: Operation) -> Iterator[RandomEffect]:
    """The effects of a term such as ``(x | a/b)``."""
    shown = quoted(f"({write(bar)})")
    if bar.operator == "||":
        raise DataError(
            f"{shown} asks for uncorrelated random slopes, which are not supported. Write one | "
            "for slopes that may be correlated with the intercepts."
        )
    grouping = without_brackets(bar.right)
    if isinstance(grouping, Operation) and grouping.operator not in (":", "/"):
        raise _grouping_error(shown)
    groupings = expand(grouping, partial(_read_grouping_column, frame, shown))
    if not groupings or bar.left is None:
        raise _grouping_error(shown)
    slopes = []
    for first, *others in expand(bar.left, partial(_read_variable, frame)):
        if others or not isinstance(first, Variable):
            raise DataError(f"Before the | in {shown}, write 1 or numeric columns joined by +.")
        if first.kind != "covariate":
            units = ":".join(map(formula_name, groupings[-1]))
            raise DataError(
                f"A random slope needs a numeric column, but {quoted(first.name)} in {shown} is a "
                "factor. Put each random term in its own brackets. To let the factor's effect "
                f"vary, write (1 | {units}) + (1 | {units}:{formula_name(first.name)})."
            )
        slopes.append(first)
    for columns in groupings:
        yield RandomEffect(columns, tuple(slopes))


def _read_grouping_column(frame: pd.DataFrame, shown: str, tree: Node) -> Hashable:
    if isinstance(tree, Name):
        return find_column(frame, tree.name)
    if isinstance(tree, Call) and tree.function in _FACTOR_FUNCTIONS:
        return _only_column(frame, tree)
    raise _grouping_error(shown)


def _grouping_error(shown: str) -> DataError:
    return DataError(
        f"After the | in {shown}, write a column, or columns joined by : or /. Put each random "
        "term in its own brackets, as in y ~ x + (1 | a) + (1 | b)."
    )


def _with_named_blocks(formula: Formula) -> Formula:
    """Make a block of each factor that is named like one and is in no interaction."""
    crossed = {variable for term in formula.terms if len(term) > 1 for variable in term}
    named = [v for v in formula.variables("factor") if _BLOCK_NAME.fullmatch(str(v.name))]
    for variable in formula.variables("block"):
        if variable in crossed:
            raise DataError(
                f"{quoted(variable.name)} is a block, and blocks have no interactions. To include "
                f"them, write C({formula_name(variable.name)})."
            )
    if len(named) < len(formula.variables("factor", "covariate")):
        for variable in named:
            if variable not in crossed:
                formula = formula.with_variable(variable.name, replace(variable, kind="block"))
    return formula


def _require_one_role_each(formula: Formula) -> None:
    slopes = [slope for effect in formula.random for slope in effect.slopes]
    numeric = unique([*formula.columns("covariate"), *(c for v in slopes for c in v.columns)])
    for column in formula.columns("factor", "block"):
        if column in numeric:
            raise DataError(
                f"The formula uses {quoted(column)} both as a factor and as a number. Write "
                f"C({formula_name(column)}) in every term, or in none. To test for lack of fit, "
                "use ts.trend."
            )
    if formula.y in (*numeric, *formula.columns("factor", "block")):
        raise DataError(f"{quoted(formula.y)} is the response, so it cannot also be a term.")
