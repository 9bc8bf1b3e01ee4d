"""The notes that a model makes about its data and its design."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from teachstat.core.display.messages import Message, Omission
from teachstat.core.display.wording import label, listing, quoted
from teachstat.core.fixes import Fix
from teachstat.core.model.design import Design
from teachstat.core.model.factors import Factor
from teachstat.core.model.rows import Rows
from teachstat.core.model.variables import ColumnRoles, Variables
from teachstat.core.tables.metadata import file_notes

_MOST_ROWS = 10  # dropped rows that the note names


def reading_notes(table: Rows, roles: ColumnRoles) -> Iterator[str]:
    """The notes on how the file was read, and on how columns were converted to numbers."""
    yield from file_notes(table.frame)
    for name in (roles.y, *roles.numeric):
        yield from table.numeric(name).notes


def dropped_rows_note(variables: Variables, row_labels: Sequence[Hashable]) -> Omission | None:
    """The note on the rows that were dropped, which have these labels; None if there are none."""
    if not row_labels:
        return None
    total = len(variables.is_complete)
    columns = listing(map(quoted, variables.incomplete_columns), "or")
    shown = [label(row) for row in row_labels[:_MOST_ROWS]]
    if len(row_labels) > _MOST_ROWS:
        shown.append("more")
    noun = "row" if len(row_labels) == 1 else "rows"
    return Omission(
        f"Dropped {total - len(variables.y)} of {total} rows for a missing value in {columns}: "
        f"{noun} {listing(shown, most=_MOST_ROWS)}."
    )


def label_notes(variables: Variables, roles: ColumnRoles) -> Iterator[str]:
    """Notes on labels that may be typing mistakes."""
    for name in roles.by:
        yield from _similar_label_notes(variables.factors[name], "group")
        yield from _single_row_notes(variables.factors[name])
    for name in roles.blocks:
        yield from _similar_label_notes(variables.factors[name], "block")
    for name in roles.unit_only:
        yield from _similar_label_notes(variables.factors[name], "unit")


def _similar_label_notes(factor: Factor, noun: str) -> Iterator[str]:
    for labels in factor.similar_labels():
        yield (
            f"The labels {listing(map(quoted, labels))} in {quoted(factor.name)} differ only in "
            f"case, spacing or end punctuation, and count as different {noun}s. "
            f"If they are one {noun}, correct them."
        )


def _single_row_notes(factor: Factor) -> Iterator[str]:
    """A note if a few groups have one row, while the typical group has 4 or more."""
    sizes = factor.groups.sizes
    single, others = np.flatnonzero(sizes == 1), sizes[sizes > 1]
    if 0 < len(single) < others.sum() / 2 and np.median(others) >= 4:
        names = listing(quoted(factor.levels[i]) for i in single)
        verb = "has" if len(single) == 1 else "each have"
        yield (
            f"In {quoted(factor.name)}, {names} {verb} only one row, while the other groups have "
            f"about {np.median(others):.0f}. Check for a mistyped label, or for a total or remark "
            "that was read as data."
        )


def confounding_notes(design: Design) -> Iterator[str]:
    """Notes on the terms that are completely or partly confounded with the blocks."""
    blocks = listing(quoted(block.name) for block in design.blocks)
    for term in design.confounded:
        if term.is_block:
            yield (
                f"The block column {quoted(term.name)} divides the rows no further than the rest "
                "of the blocking does, so it is left out of the model."
            )
            continue
        note = (
            f"{quoted(term.name)} is confounded with {blocks}: its effect cannot be separated from "
            "the differences between blocks, so it is left out of the model."
        )
        if len(term.columns) == 1:
            note += Message(
                " To test it, remove the blocks and use ", Fix("units", design.blocks[-1].name), "."
            )
        yield note
    for term in design.treatments:
        full_df = design.width(term)
        if term.df < full_df:
            yield (
                f"{quoted(term.name)} is partly confounded with {blocks}, and keeps {term.df} of "
                f"its {full_df} degrees of freedom."
            )
