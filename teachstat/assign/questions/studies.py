"""The data behind a problem, with their story; and subsamples of an instructor's own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.assign.questions.data_as_code import literal, plain_columns
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, whole
from teachstat.core.model import Model, Names


@dataclass(frozen=True, eq=False)
class Study:
    """A table of data, with its description and the role of each column.

    A kind with a parameter ``study`` receives one when it is set on the instructor's own data.

    Attributes
    ----------
    story : str
        A description of the data, for the start of the question.
    data : DataFrame
        The rows that the student is given.
    y : str
        The response column.
    by : list of str
        The factors.
    order : str, optional
        The column that gives time or position. Without it, the rows are in order.
    blocks, units : list of str
        As for `teachstat.Model`.
    model : Model
        The model that these columns define.
    code : str
        The line of Python that makes `model` from `data`.

    See Also
    --------
    Subsamples : Draw studies from your own data.

    Examples
    --------
    >>> import teachstat as ts
    >>> print(ts.questions.Study("Crabs.", ts.datasets.crabs(), "count", by=["site"]).code)
    model = ts.Model(data, "count", by="site")
    """

    story: str
    data: pd.DataFrame
    y: str
    by: Sequence[str] = ()
    order: str | None = None
    blocks: Sequence[str] = ()
    units: Sequence[str] = ()

    @property
    def _design(self) -> dict[str, Any]:
        design: dict[str, Any] = {}
        for name, columns in (("by", self.by), ("blocks", self.blocks), ("units", self.units)):
            if len(columns) == 1:
                design[name] = columns[0]
            elif len(columns) > 1:
                design[name] = list(columns)
        if self.order:
            design["order"] = self.order
        return design

    @cached_property
    def model(self) -> Model:
        return Model(self.data, self.y, **self._design)

    @property
    def code(self) -> str:
        design = "".join(f", {name}={literal(value)}" for name, value in self._design.items())
        return f"model = ts.Model(data, {literal(self.y)}{design})"


class Subsamples:
    """Your own data, from which each problem gets a random subsample, drawn without replacement.

    Students see the columns `y` and `by` only. Incomplete rows are never drawn.

    Parameters
    ----------
    data : DataFrame
        The whole table.
    y, by, order
        As for `teachstat.Model`.
    rows : int, optional
        How many rows to draw from each group; a smaller group is given whole. By default two
        thirds of the smallest group, but at least 3 and at most 30.
    story : str, optional
        What the data are, for the start of the question.

    See Also
    --------
    draw : Takes this as its ``data``.
    kinds : Its column ``own_data`` says which kinds accept your data.

    Examples
    --------
    >>> import teachstat as ts
    >>> crabs = ts.questions.Subsamples(ts.datasets.crabs(), "count", by="site", rows=10)
    >>> ts.questions.draw("kruskal-wallis", seed=0, data=crabs).data.shape
    (60, 2)
    """

    def __init__(
        self,
        data: pd.DataFrame,
        y: str,
        by: Names = None,
        *,
        order: str | None = None,
        rows: int | None = None,
        story: str = "",
    ) -> None:
        model = Model(data, y, by, order=order)
        self.y, self.by = model.name, [str(name) for name in model.by]
        self.notes = model.notes
        is_whole = np.all((model.y == model.y.round()) & (np.abs(model.y) < 2**53))
        table = model.data[list(model.by)].copy()
        table[self.y] = model.y.astype(np.int64) if is_whole else model.y
        self.table = pd.DataFrame(plain_columns(table.iloc[model.sequence]))
        codes, sizes = model.groups.codes[model.sequence], model.groups.sizes
        self._members = [np.flatnonzero(codes == code) for code in range(len(sizes))]
        default = int(np.clip(2 * sizes.min() // 3, 3, 30))
        self.rows = default if rows is None else whole("rows", rows, least=2)
        if self.rows >= sizes.max():
            raise DataError(
                f"With rows = {self.rows}, every student would get all the data: the largest group "
                f"has {sizes.max()} rows. Ask for fewer rows from each group."
            )
        grouped = f", grouped by {listing(map(quoted, self.by))}" if self.by else ""
        self.story = story or f"The data are a sample of values of {quoted(self.y)}{grouped}."

    def draw(self, rng: np.random.Generator) -> Study:
        """One subsample, with its rows in their original order."""
        picks = [
            rng.choice(rows, min(self.rows, len(rows)), replace=False) for rows in self._members
        ]
        part = self.table.iloc[np.sort(np.concatenate(picks))].reset_index(drop=True)
        return Study(self.story, part, self.y, self.by)
