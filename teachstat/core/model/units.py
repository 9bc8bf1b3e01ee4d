"""Subjects, plots and tanks: from the columns that name them to levels nested in one another."""

from collections.abc import Hashable, Iterator, Mapping, Sequence

import pandas as pd

from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model.columns import Factor, find_column
from teachstat.core.model.design import Design, cells_of, is_constant


def find_units(frame: pd.DataFrame, units: object) -> list[tuple[Hashable, ...]]:
    """For each level of units, outermost first, the columns that name it."""
    levels = units if isinstance(units, list | tuple | pd.Index) else [units] * (units is not None)
    found = [
        tuple(find_column(frame, name) for name in level)
        if isinstance(level, list | tuple)
        else (find_column(frame, level),)
        for level in levels
    ]
    return [names for names in found if names]


def nest(
    wanted: Sequence[tuple[Hashable, ...]],
    factors: Mapping[Hashable, Factor],
    by: Sequence[Hashable],
    blocks: Sequence[Hashable],
) -> tuple[dict[Hashable, Factor], list[str]]:
    """The levels that have a variance to estimate, by the names that give them, and notes."""
    kept: dict[Hashable, Factor] = {}
    notes, above, carried, count = [], [], [], 1
    for names in wanted:
        above += [name for name in names if name not in above]
        carried += [name for name in names if name not in carried]
        n = len(factors[names[0]].codes)
        units = cells_of(n, [factors[name] for name in above])
        if set(above) <= set(blocks):  # the fixed blocks already stand for this level
            continue
        if len(units) == n:
            if not kept:
                notes.append(
                    f"Every unit of {quoted(names)} has just one row, so the rows are the units, "
                    "and the ordinary analysis applies."
                )
            else:
                notes.append(
                    f"Within {quoted(next(reversed(kept)))}, each of {quoted(names)} has just one "
                    "row, so its variance is the residual variance. Units are taken as nested in "
                    "one another, never as crossed."
                )
            break
        if len(units) == count:
            raise DataError(_no_further_units(names, next(reversed(kept), None)))
        name = carried[0] if len(carried) == 1 else tuple(carried)
        # A plot is "block × variety": "variety" alone would be taken for the treatment.
        shown = tuple(above) if name in by else name
        kept[name] = Factor(label(shown), units.labels, units.codes)
        carried, count = [], len(units)
    return kept, notes


def _no_further_units(names: tuple[Hashable, ...], outer: Hashable | None) -> str:
    if outer is None:
        return (
            f"{quoted(names)} has the same label in every row, so there is only one unit. "
            "Choose the column that tells the subjects, plots or tanks apart."
        )
    return (
        f"Each unit of {quoted(outer)} holds only one of {quoted(names)}, so their variances "
        "cannot be told apart. List the units from the largest to the smallest, or leave one out."
    )


def layout_notes(design: Design, units: Sequence[Hashable]) -> Iterator[str]:
    """What the blocks cost, and whether the units' labels may mean less than they seem to."""
    blocks = listing(quoted(block.name) for block in design.blocks)
    for term in design.confounded:
        if term.is_block:
            yield f"The block column {quoted(term.name)} separates no more rows, and is left out."
            continue
        cure = f" To test it, pass units={quoted(design.blocks[-1].name)} in place of blocks."
        yield (
            f"{quoted(term.name)} is confounded with {blocks}: its effect cannot be told from a "
            f"difference between blocks, so it is left out.{cure * (len(term.columns) == 1)}"
        )
    for term in design.treatments:
        whole = design.width(term)
        if term.df < whole:
            yield (
                f"{quoted(term.name)} is partly confounded with {blocks}, and keeps {term.df} of "
                f"its {whole} degrees of freedom."
            )
    if not units or not design.factors or isinstance(units[0], tuple):
        return
    outer, inner = design.units[0].groups, design.units[-1].groups
    if any(is_constant(factor.codes, inner) for factor in design.factors):
        return
    name, by = units[0], design.factors[0].name
    note = (
        f"The labels of {quoted(name)} recur in the groups of "
        f"{listing(quoted(factor.name) for factor in design.factors)}. Are they the same units? "
        f"This analysis takes {quoted(name)} {quoted(outer.labels[0])} to be one and the same in "
        f"every group. If the labels start again in each group, pass units=[({by!r}, {name!r})]."
    )
    if (
        len(units) == 1
        and 2 * len(cells_of(design.n, [*design.units, *design.factors])) <= design.n
    ):
        note += (
            " If they are the same units, and each got a treatment once but was then measured "
            f"several times, pass units=[{name!r}, {by!r}]."
        )
    yield note
