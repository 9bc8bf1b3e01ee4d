"""A model from a table in wide format."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import pandas as pd
from typing_extensions import Self

from teachstat.core.errors import one_of
from teachstat.core.tables.stacking import stack


class FromGroups:
    """Gives `Model` its constructor for wide tables."""

    @classmethod
    def from_groups(
        cls,
        groups: pd.DataFrame | Mapping[Any, Any],
        *,
        y: str = "y",
        by: str = "group",
        rows: Hashable | None = None,
        units: Hashable | None = None,
        between: Hashable | Sequence[Hashable] | None = None,
        columns: str = "replicates",
        interaction: bool = True,
    ) -> Self:
        """A model from data in wide format: a column or a row for each group, or a two-way table.

        Use it for a table as a textbook prints it, where several columns hold the response.

        Parameters
        ----------
        groups : dict of lists, or DataFrame
            The values of each group. The groups keep the order in which they are given.
        y : str, default "y"
            The name to give to the response.
        by : str, default "group"
            The name to give to the factor.
        rows : str, optional
            Use this if each row is a group. It is the column that names the groups.
        units : str, optional
            Use this for repeated measures, where each row is one subject and each column is a
            treatment. It is the column that names the subjects.
        between : str or list of str, optional
            Use this for a two-way table, where the columns are the levels of one factor. It names
            the column that holds the other factor, or several such columns. With `units`, these
            are the between-subjects factors. The terms are `between`, then `by`, then their
            interaction. A column that is given here and as `rows` counts as given only here.
        columns : {"replicates", "blocks"}, default "replicates"
            What the columns are, if each row is a treatment. With ``"blocks"``, the model is a
            randomized block design, with a blocking factor called ``block``.
        interaction : bool, default True
            Whether to include the interactions of several factors. They are left out, with a
            note, if each combination of levels has only one value.

        Returns
        -------
        Model
            Its `data` is the table in long format.

        See Also
        --------
        Model : For data in long format, with one column for the response.
        read : Read the table from a file, or stack a sheet for each group.

        Notes
        -----
        **Empty cells** after the last value of a group are padding, and do not count as dropped
        rows. Where both the rows and the columns have a meaning, every empty cell is a missing
        value. A label in `rows` or `between` that is written only in the first row of its group is
        filled down, with a note. A table's own row labels are kept.

        **Other columns.** Columns of IDs, of remarks, or of each row's mean or SD, and unnamed
        columns beside named ones, are left out with a note. IDs are judged by name and content
        together: ``Mouse`` with 1, 2, 3 is left out, and ``A`` with 1, 2, 3 beside ``B`` and ``C``
        is a group. Any other column of labels raises `DataError` unless `rows`, `units` or
        `between` is given. Columns that share a heading in the file are pooled into one group.

        **Pooling.** With `rows`, the report warns if the columns seem not to be replicates: if
        their means differ at the 1% level in an additive two-way ANOVA (for up to 500 columns), if
        they are named as blocks or have different headings, or if the row labels repeat. A small
        difference between columns can pass unnoticed, so state the design that you used.

        Examples
        --------
        >>> import teachstat as ts
        >>> ts.Model.from_groups({"a": [1, 2, 3], "b": [4, 6]}).summary["mean"].tolist()
        [2.0, 5.0]
        >>> soil = ["clay", "clay", "sand", "sand"]
        >>> table = {"soil": soil, "dry": [3, 4, 1, 2], "wet": [5, 7, 6, 9]}
        >>> model = ts.Model.from_groups(table, between="soil", by="water")
        >>> [term.name for term in model.design.terms]
        ['soil', 'water', 'soil:water']
        """
        are_blocks = one_of("columns", columns, ("replicates", "blocks")) == "blocks"
        long = stack(
            groups, y, by, rows=rows, units=units, between=between, columns_are_blocks=are_blocks
        )
        return cls(  # type: ignore[call-arg]
            long.frame,
            y,
            by=long.by,
            blocks=long.blocks,
            units=long.units,
            interaction=interaction and long.interaction,
        )
