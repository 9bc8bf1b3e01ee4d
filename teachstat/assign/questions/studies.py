"""The data behind a problem, with their story; and subsamples of an instructor's own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.assign.questions.data_as_code import plain_columns
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError, whole
from teachstat.core.fixes import Fix, python_literal
from teachstat.core.model import Model, Names

_FEW_SAMPLES = 300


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
    units: Sequence[Any] = ()

    @property
    def _design(self) -> dict[str, Any]:
        design: dict[str, Any] = {}
        for name, columns in (("by", self.by), ("blocks", self.blocks), ("units", self.units)):
            if len(columns) == 1 and isinstance(columns[0], str):
                design[name] = columns[0]
            elif columns:
                design[name] = [c if isinstance(c, str) else tuple(c) for c in columns]
        if self.order:
            design["order"] = self.order
        return design

    @cached_property
    def model(self) -> Model:
        return Model(self.data, self.y, **self._design)

    @property
    def code(self) -> str:
        design = "".join(
            f", {name}={python_literal(value)}" for name, value in self._design.items()
        )
        return f"model = ts.Model(data, {python_literal(self.y)}{design})"


class Subsamples:
    """Your own data, from which each problem gets a random subsample, drawn without replacement.

    Students see only the columns that are named here. Incomplete rows are never drawn.

    Parameters
    ----------
    data : DataFrame
        The whole table.
    y, by, order, blocks, units
        As for `teachstat.Model`. Blocks and units are drawn whole, so that the design is kept.
    rows : int or "all", optional
        How many rows to draw from each group; a smaller group is given whole. By default two
        thirds of the smallest group, but at least 3 and at most 30. It is rounded up to whole
        blocks or units, and to at least two of them. ``"all"`` gives everyone the whole table.
    story : str, optional
        What the data are, for the start of the question.
    keep_order : bool, default False
        Whether students see the column `order`. Either way, the rows are sorted by it.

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
        blocks: Names = (),
        units: Names = (),
        rows: int | str | None = None,
        story: str = "",
        keep_order: bool = False,
    ) -> None:
        model = Model(data, y, by, order=order, blocks=blocks, units=units)
        self.y, self.by = model.name, [str(name) for name in model.by]
        self.blocks = [str(name) for name in model.blocks]
        self.units = [tuple(map(str, u)) if isinstance(u, tuple) else str(u) for u in model.units]
        self.order = str(model.order) if keep_order and model.order is not None else None
        self.table = _visible_table(model, keep_order)
        self.story = story or self._default_story()

        # A cluster is what is drawn whole: a block, a unit, or else a single row.
        self._clusters = _clusters(model)[model.sequence]
        self._strata = _strata(model, self._clusters)
        self.rows = _checked_rows(rows, model)
        self.notes = list(model.notes)
        if self.rows != "all":
            cells = pd.Series(self._clusters).groupby(model.groups.codes[model.sequence])
            rows_per_cluster = (cells.size() / cells.nunique()).max()
            self._count = max(math.ceil(int(self.rows) / rows_per_cluster), 2)
            self._check_variety(model)

    @property
    def is_whole(self) -> bool:
        """Whether every draw gives the whole table."""
        return self.rows == "all"

    @cached_property
    def identity(self) -> list[Any]:
        """Plain values that change whenever the draws would. Keys store their digest."""
        values: list[Any] = [list(plain_columns(self.table).items()), self.rows, self.story]
        if self.blocks or self.units or self.order:
            values.append([self.by, self.blocks, self.units, self.order])
        return values

    def draw(self, rng: np.random.Generator) -> Study:
        """One subsample, with its rows in their original order."""
        if self.is_whole:
            return self.study(self.table)
        picks = [rng.choice(s, min(self._count, len(s)), replace=False) for s in self._strata]
        is_drawn = np.isin(self._clusters, np.concatenate(picks))
        return self.study(self.table[is_drawn].reset_index(drop=True))

    def study(self, rows: pd.DataFrame) -> Study:
        """The study of some rows of the table."""
        return Study(self.story, rows, self.y, self.by, self.order, self.blocks, self.units)

    def _default_story(self) -> str:
        grouped = f", grouped by {listing(map(quoted, self.by))}" if self.by else ""
        sentences = [f"The data are a sample of values of {quoted(self.y)}{grouped}."]
        if self.blocks:
            sentences.append(f"The blocks are given by {listing(map(quoted, self.blocks))}.")
        if self.units:
            columns = listing(map(quoted, _columns_of(self.units)))
            sentences.append(f"The experimental units are given by {columns}.")
        if self.order:
            sentences.append(f"The order of the observations is given by {quoted(self.order)}.")
        return " ".join(sentences)

    def _check_variety(self, model: Model) -> None:
        """Refuse a size that allows only one sample, and note one that allows few."""
        samples = math.prod(math.comb(len(s), min(self._count, len(s))) for s in self._strata)
        if samples == 1:
            raise DataError(
                f"With rows = {self.rows}, every student would get all the data: the largest group "
                f"has {model.groups.sizes.max()} rows. Ask for fewer rows from each group, or use ",
                Fix("rows", "all"),
                ".",
            )
        if samples < _FEW_SAMPLES:
            self.notes.append(
                f"There are only {samples} different samples, so some students may get the same."
            )


def _checked_rows(rows: int | str | None, model: Model) -> int | str:
    if rows is None:
        return int(np.clip(2 * model.groups.sizes.min() // 3, 3, 30))
    if not isinstance(rows, str):
        return whole("rows", rows, least=2)
    if rows.strip().casefold() != "all":
        raise DataError(f'rows must be a whole number or "all", not {quoted(rows)}.')
    return "all"


def _columns_of(names: Sequence[Any]) -> list[Any]:
    """The columns in a list of names and tuples of names, each once."""
    parts = (name if isinstance(name, tuple) else (name,) for name in names)
    return list(dict.fromkeys(column for part in parts for column in part))


def _visible_table(model: Model, keep_order: bool) -> pd.DataFrame:
    """The columns that students see, as plain values, with the rows in order."""
    order = [model.order] if keep_order and model.order is not None else []
    table = model.data[_columns_of([*model.blocks, *model.by, *model.units, *order])].copy()
    is_whole = np.all((model.y == model.y.round()) & (np.abs(model.y) < 2**53))
    table[model.name] = model.y.astype(np.int64) if is_whole else model.y
    return pd.DataFrame(plain_columns(table.iloc[model.sequence]))


def is_constant_within(values: Any, clusters: np.ndarray) -> bool:
    """Whether all the rows of each cluster have the same value."""
    return bool(pd.Series(np.asarray(values)).groupby(clusters).nunique().max() == 1)


def _clusters(model: Model) -> np.ndarray:
    """For each row, the number of the largest block or unit that must be drawn whole."""
    units = model.design.units[0].codes if model.units else None
    if model.blocks:
        blocks = min((pd.factorize(model.data[name])[0] for name in model.blocks), key=np.max)
        if units is None or is_constant_within(blocks, units):
            return blocks
    return np.argsort(model.sequence) if units is None else units


def _strata(model: Model, clusters: np.ndarray) -> list[np.ndarray]:
    """The clusters of each treatment that whole clusters get. `clusters` is in sequence."""
    if not (model.blocks or model.units):
        codes = model.groups.codes[model.sequence]
    else:
        rows = model.data.iloc[model.sequence]
        between = [name for name in model.by if is_constant_within(rows[name], clusters)]
        codes = np.zeros(model.n, dtype=int)
        if between:
            codes = rows.groupby(between, observed=True).ngroup().to_numpy()
    return [np.unique(clusters[codes == code]) for code in np.unique(codes)]
