"""Build the nested levels of experimental units, such as wafers within lots."""

from collections.abc import Hashable, Iterable, Mapping

from teachstat.core.display.wording import label, quoted
from teachstat.core.errors import DataError
from teachstat.core.model.factors import Factor
from teachstat.core.model.random_terms import RandomTerm
from teachstat.core.model.terms import cells_of
from teachstat.core.model.variables import ColumnRoles


def nest_units(
    roles: ColumnRoles, factors: Mapping[Hashable, Factor]
) -> tuple[dict[Hashable, RandomTerm], list[str]]:
    """The levels of units that have a variance to estimate, outermost first, and any note.

    Each level has a code for each unit, even if the labels restart in each outer unit.
    Its key is the name of its column, or a tuple of names.
    """
    levels: dict[Hashable, RandomTerm] = {}
    all_columns: list[Hashable] = []  # of this level and of every level outside it
    own_columns: list[Hashable] = []  # of this level and of any skipped level just outside it
    outer_name, outer_count = None, 1
    for names in roles.units:
        all_columns = _unique([*all_columns, *names])
        own_columns = _unique([*own_columns, *names])
        if set(all_columns) <= set(roles.blocks):  # the fixed blocks already model this level
            continue
        n = len(factors[names[0]].codes)
        units = cells_of(n, [factors[name] for name in all_columns])
        if len(units) == n:
            return levels, [_one_row_each(names, outer_name)]
        if len(units) == outer_count:
            raise _no_smaller_units(names, outer_name)
        name = own_columns[0] if len(own_columns) == 1 else tuple(own_columns)
        # Call a whole plot "block × variety", since "variety" alone would suggest the treatment.
        shown = tuple(all_columns) if name in roles.by else name
        factor = Factor(label(shown), units.labels, units.codes)
        levels[name] = RandomTerm.intercept(factor, tuple(all_columns))
        own_columns = []
        outer_name, outer_count = name, len(units)
    return levels, []


def _unique(names: Iterable[Hashable]) -> list[Hashable]:
    return list(dict.fromkeys(names))


def _one_row_each(names: tuple[Hashable, ...], outer: Hashable | None) -> str:
    if outer is None:
        return (
            f"Every unit of {quoted(names)} has just one row, so the rows are the experimental "
            "units, and no random effect is needed."
        )
    return (
        f"Within {quoted(outer)}, each unit of {quoted(names)} has just one row, so its variance "
        "is the residual variance. Units are treated as nested in one another, never as crossed."
    )


def _no_smaller_units(names: tuple[Hashable, ...], outer: Hashable | None) -> DataError:
    if outer is None:
        return DataError(
            f"{quoted(names)} has the same label in every row, so there is only one unit. "
            "Choose the column that identifies the subjects, plots or tanks."
        )
    return DataError(
        f"Each unit of {quoted(outer)} contains only one unit of {quoted(names)}, so their "
        "variances cannot be separated. List the units from the largest to the smallest, or leave "
        "one out."
    )
