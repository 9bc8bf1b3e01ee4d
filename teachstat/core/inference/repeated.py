"""Repeated measures as a table with a row for each subject, and a column for each condition."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.model.columns import Factor
from teachstat.core.model.design import is_constant
from teachstat.core.model.groups import Groups


def subjects_of(model: Model, test: str, otherwise: str) -> Factor:
    """The smallest blocks or units within which some factor varies."""
    design = model.design
    if not (design.blocks or design.units):
        raise DataError(
            f"{test} needs to know which rows belong together. Name the block or subject, as in "
            f"blocks='subject' or units='subject'. For independent groups, use {otherwise}."
        )
    levels = [*design.blocks, *design.units]
    mixed = [level for level in levels if not is_constant(model.groups.codes, level.groups)]
    if not mixed:
        whole = ", on m.unit_means()" * bool(design.units)
        raise DataError(
            f"{test} compares groups within each of {quoted(levels[-1].name)}, but each of those "
            f"holds only one group. Use {otherwise}{whole}."
        )
    smallest = max(mixed, key=lambda level: len(level.levels))
    for block in design.blocks:
        if not is_constant(block.codes, smallest.groups):
            raise DataError(
                f"{test} can allow for {quoted(smallest.name)}, but not for the blocks of "
                f"{quoted(block.name)} as well, which cut across it. Use ts.anova."
            )
    return smallest


@dataclass(frozen=True, eq=False)
class Repeated:
    """The subjects that have every condition.

    Attributes
    ----------
    values : array
        Subjects × conditions, less a constant.
    labels : list
    rows : array of int
        One of the model's rows for each of these subjects.
    """

    values: Floats
    labels: list[Any]
    rows: Ints
    notes: list[str]

    @classmethod
    def of(
        cls, model: Model, subjects: Factor, conditions: Groups, test: str, by_order: bool = False
    ) -> "Repeated":
        """Lay the response out. With `by_order`, only the order within a subject need be kept."""
        t, name, notes = len(conditions), quoted(subjects.name), []
        found, codes = np.unique(subjects.codes * t + conditions.codes, return_inverse=True)
        cells = Groups(found.tolist(), codes)
        if len(cells) < model.n:
            notes.append(f"Where one of {name} has several rows in a group, their mean is used.")
            # Means that are equal but for rounding must tie.
            unit = np.abs(model.centered).max() or 1.0
            values = np.round(cells.means(model.centered) / unit, 13) * unit
        else:
            values = (model.response.ordinal if by_order else model.centered)[cells.first_rows]
        is_whole = np.bincount(found // t) == t
        if is_whole.sum() < 2:
            raise DataError(
                f"{test} needs at least 2 of {name} that have all {t} groups, but "
                f"{int(is_whole.sum())} of {len(is_whole)} do. ts.anova takes incomplete blocks."
            )
        if lacking := [quoted(subjects.levels[i]) for i in np.flatnonzero(~is_whole)]:
            notes.append(
                f"Left out {plural(len(lacking), 'incomplete set')} of rows, which lack a group: "
                f"{subjects.name} {listing(lacking)}. ts.anova uses every row."
            )
        return cls(
            values[is_whole[found // t]].reshape(-1, t),
            [subjects.levels[i] for i in np.flatnonzero(is_whole)],
            subjects.groups.first_rows[is_whole],
            notes,
        )
