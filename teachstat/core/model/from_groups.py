"""A model from a table in wide format."""

from collections.abc import Hashable, Mapping
from typing import Any

import pandas as pd
from typing_extensions import Self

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
    ) -> Self:
        """A one-factor model from data in wide format: a list or a column for each group.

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

        Returns
        -------
        Model

        See Also
        --------
        Model : For data in long format, or with several factors.

        Notes
        -----
        Empty cells after the last value of a group are padding, and do not count as dropped rows.
        A table's own row labels are kept. Columns of IDs, of remarks, or of each row's mean or SD
        are left out with a note. Any other column of labels raises `DataError` unless `rows` or
        `units` is given.

        Examples
        --------
        >>> import teachstat as ts
        >>> ts.Model.from_groups({"a": [1, 2, 3], "b": [4, 6]}).summary["mean"].tolist()
        [2.0, 5.0]
        """
        long = stack(groups, y, by, rows=rows, units=units)
        return cls(long, y, by=by, units=() if units is None else [units])  # type: ignore[call-arg]
