"""The variables of a model: which columns they are, their values, and which rows are complete."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from typing_extensions import TypeAliasType

from teachstat.core.arrays import Bools, Floats, read_only
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix, python_literal
from teachstat.core.model.factors import Factor, sort_keys
from teachstat.core.model.rows import Rows
from teachstat.core.tables.columns import find_column, normalized

Names = TypeAliasType("Names", Hashable | Sequence[Hashable] | None)


@dataclass(frozen=True)
class ColumnRoles:
    """The columns that the arguments of `Model` name, spelled as they are in the table.

    `units` has an entry for each level of units, outermost first: the columns that identify it.
    `random_slopes` are the numeric columns in a formula's random terms.
    """

    y: Hashable
    by: tuple[Hashable, ...]
    covariates: tuple[Hashable, ...]
    order: Hashable | None
    blocks: tuple[Hashable, ...]
    units: tuple[tuple[Hashable, ...], ...]
    random_slopes: tuple[Hashable, ...] = ()

    @property
    def numeric(self) -> tuple[Hashable, ...]:
        """The columns that are read as numbers, apart from the response."""
        return tuple(dict.fromkeys([*self.covariates, *self.random_slopes]))

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """Every column in use."""
        names = [self.y, *self.by, *self.blocks, *self.numeric, *self.unit_only, self.order]
        return tuple(name for name in dict.fromkeys(names) if name is not None)

    @property
    def unit_only(self) -> tuple[Hashable, ...]:
        """The columns that identify units, and are neither factors nor blocks."""
        names = dict.fromkeys(name for level in self.units for name in level)
        return tuple(name for name in names if name not in (*self.by, *self.blocks))


def find_roles(
    frame: pd.DataFrame,
    y: Hashable,
    by: Names,
    covariates: Names,
    order: Hashable | None,
    blocks: Names,
    units: Names,
) -> ColumnRoles:
    """Match each name to a column, and check that no column has two roles that conflict."""
    _refuse_formula(frame, y, by)
    roles = ColumnRoles(
        y=find_column(frame, y),
        by=find_columns(frame, by),
        covariates=find_columns(frame, covariates),
        order=None if order is None else find_column(frame, order),
        blocks=find_columns(frame, blocks),
        units=find_unit_columns(frame, units),
    )
    used = [roles.y, *roles.by, *roles.blocks, *roles.covariates]
    used += [name for name in roles.unit_only if name not in roles.covariates]
    for name in used:
        if used.count(name) > 1:
            raise DataError(
                f"The column {quoted(name)} is used twice. A column can be the response, "
                "a factor, a block or a covariate, but only one of them."
            )
    return roles


def _refuse_formula(frame: pd.DataFrame, y: object, by: Names) -> None:
    """Raise DataError if the response is a formula, or a factor is a formula's terms."""
    columns = set(map(normalized, frame.columns))
    if isinstance(y, str) and "~" in y and normalized(y) not in columns:
        raise DataError(
            f"{quoted(y)} is a formula, but ts.Model takes the names of columns. Use "
            f"ts.Model.from_formula({python_literal(y)}, data)."
        )
    for name in as_list(by):
        if not isinstance(name, str) or normalized(name) in columns:
            continue
        parts = [part.strip() for part in re.split("[+*:/]", name)]
        if len(parts) > 1 and all(normalized(part) in columns for part in parts):
            raise DataError(
                f"There is no column {quoted(name)}. For several factors, use ",
                Fix("by", parts),
                ". To choose the terms, use ts.Model.from_formula.",
            )


def as_list(names: object) -> list[Any]:
    """One name or several, as a list."""
    if names is None:
        return []
    return list(names) if isinstance(names, list | tuple | pd.Index) else [names]


def find_columns(frame: pd.DataFrame, names: object) -> tuple[Hashable, ...]:
    """The columns that one name or several refer to."""
    return tuple(find_column(frame, name) for name in as_list(names))


def find_unit_columns(frame: pd.DataFrame, units: Names) -> tuple[tuple[Hashable, ...], ...]:
    """The columns of each level of units."""
    levels = (level if isinstance(level, list | tuple) else [level] for level in as_list(units))
    return tuple(find_columns(frame, level) for level in levels if level)


@dataclass(frozen=True, eq=False)
class Variables:
    """The values of a model's columns in the complete rows.

    Attributes
    ----------
    y : array
    covariates : dict of arrays
    factors : dict of Factor
        The factors, the blocks and the columns that identify units, by name.
    order_keys : array or None
        Numbers that sort the rows by time or position.
    is_complete : array of bool
        For each row of the whole table, whether it has a value in all of these columns.
    incomplete_columns : tuple
        The columns that have a missing value.
    """

    y: Floats
    covariates: dict[Hashable, Floats]
    factors: dict[Hashable, Factor]
    order_keys: Floats | None
    is_complete: Bools
    incomplete_columns: tuple[Hashable, ...]


def read_complete_rows(table: Rows, roles: ColumnRoles) -> Variables:
    """Convert each column in use, and drop the rows with a missing value in any of them."""
    numeric = {name: table.numeric(name).values for name in (roles.y, *roles.numeric)}
    factors = {name: table.factor(name) for name in (*roles.by, *roles.blocks, *roles.unit_only)}
    keys = None if roles.order is None else sort_keys(table.frame[roles.order])

    is_missing = {name: np.isnan(values) for name, values in numeric.items()}
    is_missing |= {name: factor.codes < 0 for name, factor in factors.items()}
    if keys is not None:
        is_missing[roles.order] = np.isnan(keys)
    keep, incomplete_columns = _complete_rows(is_missing)

    return Variables(
        y=numeric[roles.y][keep],
        covariates={name: numeric[name][keep] for name in roles.numeric},
        factors={name: factor.subset(keep) for name, factor in factors.items()},
        order_keys=None if keys is None else read_only(keys[keep]),
        is_complete=read_only(keep),
        incomplete_columns=incomplete_columns,
    )


def _complete_rows(is_missing: dict[Hashable, Bools]) -> tuple[Bools, tuple[Hashable, ...]]:
    """Which rows have no missing value, and which columns have some."""
    is_complete = ~np.any(list(is_missing.values()), axis=0)
    incomplete_columns = tuple(name for name, rows in is_missing.items() if rows.any())
    if is_complete.any():
        return is_complete, incomplete_columns
    if incomplete_columns:
        names = listing(map(quoted, incomplete_columns), "or")
        reason = f"every row has a missing value in {names}"
    else:
        reason = "the table is empty"
    raise DataError(f"There are no rows to analyse: {reason}. Check the data.")
