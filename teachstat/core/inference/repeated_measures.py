"""Repeated measures as a table with a row for each subject, and a column for each condition."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import listing, plural, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model import Model
from teachstat.core.model.design import Design, is_constant
from teachstat.core.model.factors import Factor
from teachstat.core.model.groups import Groups


def repeated_subjects(design: Design) -> Factor | None:
    """The subjects, if the random terms are their intercepts and interactions with fixed factors.

    An example is ``(1 | s) + (1 | s:a) + (1 | s:b)``.
    """
    subjects = min(design.random, key=lambda term: len(term.factor.levels))
    allowed = {*subjects.columns, *design.named}
    for term in design.random:
        if term.slopes or not (term.includes(subjects) and allowed.issuperset(term.columns)):
            return None
    return subjects.factor


def find_subjects(model: Model, test: str, other_test: str) -> Factor:
    """The smallest blocks or units within which some factor varies.

    An error message names `test`, and suggests `other_test` for independent groups.
    """
    design = model.design
    levels = [*design.blocks, *design.units]
    if not design.is_nested and (subjects := repeated_subjects(design)):
        levels = [*design.blocks, subjects]
    else:
        model.require_nested_units(test)
    if not levels:
        raise DataError(
            f"{test} needs to know which observations come from the same block or subject. Use ",
            Fix("blocks"),
            " or ",
            Fix("units"),
            f" to name that column. For independent groups, use {other_test}.",
        )
    varying = [level for level in levels if not is_constant(model.groups.codes, level.groups)]
    if not varying:
        advice = f"Use {other_test} on m.unit_means()." if design.units else f"Use {other_test}."
        raise DataError(
            f"{test} compares groups within each level of {quoted(levels[-1].name)}, but each "
            f"level contains only one group. {advice}"
        )
    smallest = max(varying, key=lambda level: len(level.levels))
    for block in design.blocks:
        if not is_constant(block.codes, smallest.groups):
            raise DataError(
                f"{test} can adjust for {quoted(smallest.name)}, but not also for the blocks of "
                f"{quoted(block.name)}, which are crossed with it. Use ts.anova."
            )
    return smallest


@dataclass(frozen=True, eq=False)
class WideTable:
    """The response of the subjects that were measured under every condition.

    Attributes
    ----------
    values : array
        The response minus a constant, with a row for each subject and a column for each condition.
    labels : list
        The label of each subject.
    rows : array of int
        The first row of each subject in the model.
    notes : list of str
    """

    values: Floats
    labels: list[Any]
    rows: Ints
    notes: list[str]

    @classmethod
    def of(
        cls,
        model: Model,
        subjects: Factor,
        conditions: Groups,
        test: str,
        for_ranking: bool = False,
    ) -> "WideTable":
        """Reshape the response. With `for_ranking`, only the order of the values is preserved."""
        t, name = len(conditions), quoted(subjects.name)
        notes = []

        # One value for each combination of subject and condition.
        present, codes = np.unique(subjects.codes * t + conditions.codes, return_inverse=True)
        cells = Groups(present.tolist(), codes)
        if len(cells) < model.n:
            notes.append(f"Replicates of a group within one level of {name} are averaged.")
            # Round, so that means which differ only by rounding error are tied.
            scale = np.abs(model.centered).max() or 1.0
            values = np.round(cells.means(model.centered) / scale, 13) * scale
        elif for_ranking:
            values = model.response.ordinal[cells.first_rows]
        else:
            values = model.centered[cells.first_rows]

        # Keep the complete subjects.
        is_complete = np.bincount(present // t) == t
        if is_complete.sum() < 2:
            raise DataError(
                f"{test} needs at least 2 levels of {name} that have all {t} groups, but the data "
                f"have {int(is_complete.sum())} out of {len(is_complete)}. Use ts.anova, which "
                "accepts incomplete blocks."
            )
        incomplete = [quoted(subjects.levels[i]) for i in np.flatnonzero(~is_complete)]
        if incomplete:
            notes.append(
                f"Left out {plural(len(incomplete), 'level')} of {name} with a missing group: "
                f"{subjects.name} {listing(incomplete)}. ts.anova uses every observation."
            )
        return cls(
            values[is_complete[present // t]].reshape(-1, t),
            [subjects.levels[i] for i in np.flatnonzero(is_complete)],
            subjects.groups.first_rows[is_complete],
            notes,
        )
