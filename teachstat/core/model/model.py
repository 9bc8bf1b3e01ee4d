"""The model: data checked once, incomplete rows dropped, and the models made from it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from typing_extensions import TypeAliasType

from teachstat.core.arrays import EPSILON, ArrayLike, Floats, read_only
from teachstat.core.caching import remembered
from teachstat.core.display import Displayable, Document, Paragraph, Table
from teachstat.core.display.wording import label, listing, plural, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.model import columns
from teachstat.core.model.design import Design, is_constant
from teachstat.core.model.least_squares import LeastSquares
from teachstat.core.model.response import Response
from teachstat.core.model.rows import Rows
from teachstat.core.model.scale import Tabulated
from teachstat.core.model.stacking import as_column, stack
from teachstat.core.model.units import find_units, layout_notes, nest

Names = TypeAliasType("Names", Hashable | Sequence[Hashable] | None)


@runtime_checkable
class Transformation(Protocol):
    """What a model asks of the classes in `teachstat.transforms`."""

    def respond(self, response: Response) -> Response: ...


class Model(LeastSquares, Displayable):
    """A response, the columns that should explain it, and the fit by least squares.

    For one factor this is ``y_ij = μ_i + e_ij``. Its conditions are that the errors ``e_ij`` are
    normal, have one variance and are independent.

    Parameters
    ----------
    data : DataFrame
        One row for each observation. Rows with a missing value in a column in use are dropped.
    y : str
        The response column. Names are never parsed as formulas, and match in spite of case and
        padding where that is unambiguous.
    by : str or list of str, optional
        The factors. They are categories even when they are coded as numbers.
    covariates : str or list of str, optional
        Numeric columns, each with one slope.
    interaction : bool
        Whether several factors interact, so that each cell has a mean of its own.
    order : str, optional
        The column that gives time or position. Without it, the order is that of the rows.
    blocks : str or list of str, optional
        Fixed factors that add to the model and cross with nothing: ``y ~ block + A * B``.
    units : str or list, optional
        Rows that share a label share a random effect: a subject, plot or tank. In a list, each is
        nested in the one before, and may also be in `by`. ``[("a", "b")]`` makes a unit of each
        combination, for labels that start again in each group.
    slopes : {"common", "separate"}
        Whether each group has a slope of its own on each covariate.

    Attributes
    ----------
    n, dropped : int
        The rows in use, and the rows left out.
    y, fitted, residuals, studentized : array
        In the order of the rows of `data`. With units, these are the residuals within the
        innermost units, and the fitted values include each unit's own effect. `unit_means` has the
        residuals of the units themselves.
    summary : DataFrame
        A row for each group.
    data : DataFrame
        The rows in use, with all their columns.
    kept : array of bool
        For each row of the table that was given, whether it is in use.
    notes : tuple of str

    Examples
    --------
    >>> import teachstat as ts
    >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
    >>> model.n, float(model.summary.loc[2, "mean"].round(2))
    (150, 68.72)
    """

    def __init__(
        self,
        data: pd.DataFrame | Mapping[Any, Any],
        y: Hashable,
        by: Names = None,
        *,
        covariates: Names = (),
        interaction: bool = True,
        order: Hashable | None = None,
        blocks: Names = (),
        units: Names = (),
        slopes: str = "common",
    ) -> None:
        rows = data if isinstance(data, Rows) else Rows.of(data)
        frame = rows.source
        y = columns.find_column(frame, y)
        self.by = _find_all(frame, by)
        self.covariates = _find_all(frame, covariates)
        self.order = None if order is None else columns.find_column(frame, order)
        self.interaction = bool(interaction)
        self.blocks = _find_all(frame, blocks)
        self.slopes = one_of("slopes", slopes, ("common", "separate"))
        if self.slopes == "separate" and not (self.by and self.covariates):
            raise DataError(
                "slopes='separate' gives each group its own slope, so it needs a factor in by and "
                "a numeric column in covariates."
            )
        nesting = find_units(frame, units)
        labelled = dict.fromkeys([*self.by, *self.blocks, *(n for names in nesting for n in names)])
        only_units = [name for name in labelled if name not in (*self.by, *self.blocks)]
        used = [y, *self.by, *self.blocks, *self.covariates]
        used += [name for name in only_units if name not in self.covariates]
        if twice := [name for name in used if used.count(name) > 1]:
            raise DataError(
                f"The column {quoted(twice[0])} is used twice. A column can be the response, "
                "a factor, a block or a covariate, but only one of them."
            )

        numeric = {name: rows.numbers(name)[0] for name in (y, *self.covariates)}
        factors = [rows.factor(name) for name in labelled]
        missing = {name: np.isnan(values) for name, values in numeric.items()}
        missing |= {factor.name: factor.codes < 0 for factor in factors}
        keys = None
        if self.order is not None:
            keys = columns.sort_keys(rows.frame[self.order])
            missing[self.order] = np.isnan(keys)
        keep = ~np.any(list(missing.values()), axis=0)
        gaps = listing((quoted(name) for name, rows in missing.items() if rows.any()), "or")
        if not keep.any():
            reason = f"every row has a missing value in {gaps}" if gaps else "the table is empty"
            raise DataError(f"There are no rows to analyse: {reason}. Check the data.")

        self.n = int(keep.sum())
        self.dropped = rows.n - self.n
        lost = rows.frame.index[~keep][:1000].tolist() if self.dropped else []
        self.dropped_rows = tuple(dict.fromkeys(lost))
        self.kept = read_only(keep)
        self.rows = rows.take(np.flatnonzero(keep)) if rows is data else rows.copy(keep)
        self.response = Response.of(str(y), numeric.pop(y)[keep])
        self._column = y
        named = {factor.name: factor.subset(keep) for factor in factors}
        levels, unit_notes = nest(nesting, named, self.by, self.blocks)
        self.units = tuple(levels)
        self.design = Design(
            self.n,
            [named[name] for name in self.by],
            {name: values[keep] for name, values in numeric.items()},
            self.interaction,
            blocks=[named[name] for name in self.blocks],
            units=list(levels.values()),
            separate_slopes=self.slopes == "separate",
        )
        self.order_keys = None if keys is None else read_only(keys[keep])
        self._data_notes = columns.file_notes(frame)
        self._data_notes += [
            note for name in (y, *self.covariates) for note in rows.numbers(name)[1]
        ]
        self._dropped_note = (
            f"Dropped {self.dropped} of {rows.n} rows for a missing value in {gaps}."
        )
        self._data_notes += [self._dropped_note] * bool(self.dropped)
        self._data_notes += [note for factor in self.design.factors for note in factor.doubts()]
        self._data_notes += [
            f"The labels {listing(map(quoted, labels))} in {quoted(name)} differ only in case, "
            "spacing or end punctuation, and count as different. If they are one, correct them."
            for name in (*self.blocks, *only_units)
            for labels in named[name].lookalikes()
        ]
        self._data_notes += [*unit_notes, *layout_notes(self.design, self.units)]

    @property
    def data(self) -> pd.DataFrame:
        """The rows in use, with all their columns."""
        return self.rows.frame

    @data.setter
    def data(self, frame: pd.DataFrame) -> None:
        self.rows = Rows.of(frame)
        self.memo.clear()

    @classmethod
    def from_groups(
        cls,
        groups: pd.DataFrame | Mapping[Any, Any],
        *,
        y: str = "y",
        by: str = "group",
        rows: Hashable | None = None,
        units: Hashable | None = None,
    ) -> "Model":
        """A one-factor model from a list of values for each group, or a column for each group.

        The groups keep the order in which they are given. Empty cells below the end of a shorter
        column are padding, and do not count as dropped rows. A table's own row labels are kept.
        Ids, remarks and row summaries are left out with a note.

        With `rows`, each row is a group, named by that column. With `units`, each column is a
        treatment and each row one subject, named by that column.

        >>> Model.from_groups({"a": [1, 2, 3], "b": [4, 6]}).summary["mean"].tolist()
        [2.0, 5.0]
        """
        long = stack(groups, y, by, rows=rows, units=units)
        return cls(long, y, by=by, units=() if units is None else [units])

    def changed(self, rows: ArrayLike | None = None, **arguments: Any) -> "Model":
        """The same response, transformed or not, on some of the rows or in another design.

        Parameters
        ----------
        rows : array of bool, optional
            Which of the `n` rows to keep.
        **arguments
            Those of `Model` to change: ``by``, ``blocks``, ``units``, ``slopes`` and so on.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.stools(), "effort", by="Type")
        >>> model.changed(blocks="Subject").design.df_residual
        24
        """
        chosen = np.arange(self.n) if rows is None else np.arange(self.n)[np.asarray(rows)]
        names = ("by", "covariates", "interaction", "order", "blocks", "units", "slopes")
        settings = {name: getattr(self, name) for name in names} | arguments
        other = Model(self.rows.take(chosen), self._column, **settings)
        if self.dropped:
            other._data_notes.insert(0, self._dropped_note)
        return other.with_response(self.response.subset(chosen[other.kept]))

    @remembered
    def unit_means(self) -> "Model":
        """A model with a row for each innermost unit: its mean, by the terms that it holds fixed.

        Its residuals are the units' own, and any outer units are its units. Where the units did not
        all get the same mix of the other terms, the means are first adjusted for those terms.

        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.oxide(), "Thickness", by="Source", units=["Lot", "Wafer"])
        >>> model.n, model.unit_means().n, model.unit_means().unit_means().n
        (72, 24, 8)
        """
        if not self.units:
            raise DataError("This model has no units. Name them, as in units='subject'.")
        design, units = self.design, self.design.units[-1].groups
        fixed = set(design.fixed_within(units))
        means = self.response.origin + design.unit_means(self.centered, fixed)
        index = partial(_labelled, design.units[-1])
        by, covariates, blocks = (
            [name for name in names if name in fixed]
            for names in (self.by, self.covariates, self.blocks)
        )
        is_timed = self.order_keys is not None and is_constant(self.order_keys, units)
        model = Model(
            self.rows.take(units.first_rows).rewritten(self._column, means, index),
            self._column,
            by,
            covariates=covariates,
            interaction=self.interaction,
            order=self.order if is_timed else None,
            blocks=blocks,
            units=self.units[:-1],
            slopes=self.slopes if by and covariates else "common",
        )
        model._data_notes = []
        response = Response.of(self.name, means)
        noise = units.means(self.response.rounding) + design.full.rounding(self.centered)
        if scale := self.response.scale:
            shifted = scale.centered_ends + self.response.origin - response.origin
            measured = scale.back(means - self.response.origin)
            scale = replace(scale, measured=measured, centered_ends=shifted)
        rounding = response.rounding + noise
        return model.with_response(replace(response, rounding=rounding, scale=scale))

    def transformed(self, transform: Transformation | Callable[[Floats], ArrayLike]) -> "Model":
        """The same model for a transformed response.

        Parameters
        ----------
        transform : Transform or function
            One of `teachstat.transforms`, whose tests stay exact even where the transformed
            values round to a constant; or any function of an array, such as ``np.sqrt``.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
        >>> model.transformed(ts.transforms.Log(shift=1)).name
        'log(count + 1)'
        """
        if isinstance(transform, Transformation) and not isinstance(transform, type):
            # It acts on the values, which may hold fewer digits than `centered` does.
            rounding = np.maximum(self.response.rounding, EPSILON * np.abs(self.y))
            after = transform.respond(replace(self.response, rounding=rounding))
            curve: Any = transform if hasattr(transform, "inverse") else None
            after = after.made_from(self.response, curve)
            return self.with_response(replace(after, before=self.response))
        if isinstance(transform, type) or not callable(transform):
            raise DataError(
                "transformed needs a transformation such as ts.transforms.Log(shift=1), with its "
                f"brackets, or a function such as np.sqrt, not {quoted(transform)}."
            )
        called = getattr(transform, "__name__", "f").replace("<lambda>", "f")
        try:
            with np.errstate(all="ignore"):
                values = np.array(transform(self.y.copy()), dtype=float)
        except DataError:
            raise
        except (TypeError, ValueError) as error:
            raise DataError(
                "transformed needs a function from an array of numbers to another, such as np.log "
                f"(not math.log), but {called} failed: {error}."
            ) from error
        after = self.with_response(values, f"{called}({self.name})").response
        table = Tabulated.of(transform, self.y, values)
        return self.with_response(after.made_from(self.response, table))

    def with_response(self, values: Response | ArrayLike, name: str | None = None) -> "Model":
        """The same rows and design with other values as the response, such as ranks."""
        if not isinstance(values, Response):
            name, array = name or self.name, np.array(values, dtype=float)
            if array.shape != (self.n,):
                raise DataError(f"{quoted(name)} must have one value for each of {self.n} rows.")
            if (wrong := ~np.isfinite(array)).any():
                raise DataError(
                    f"{quoted(name)} is infinite or undefined for {int(wrong.sum())} of {self.n} "
                    f"values, the first where {quoted(self.name)} is {quoted(self.y[wrong][0])}. "
                    "Shift the values, or choose another transformation."
                )
            values = Response.of(name, array)
        other = object.__new__(type(self))
        vars(other).update(
            (key, value)
            for key, value in vars(self).items()
            if not isinstance(getattr(type(self), key, None), cached_property)
        )
        other.response = values
        return other

    def document(self) -> Document:
        terms = listing((term.name for term in self.design.terms), most=12)
        size = plural(self.n, "row") + (f" in {plural(len(self.groups), 'group')}" * bool(self.by))
        for kind, factors in (("block", self.design.blocks), ("unit", self.design.units)):
            size += "".join(f", {plural(len(f.levels), kind)} of {f.name}" for f in factors)
        ordered = "" if self.order is None else f", ordered by {self.order}"
        return Document(
            f"Model of {self.name} by {terms}" if terms else f"Model of {self.name}, one sample",
            [
                f"{size}{ordered}.",
                Table(self.summary.drop(columns="variance")),
                *(Paragraph(note, lead="Note:") for note in self.notes),
            ],
        )


Sample = TypeAliasType("Sample", Model | ArrayLike)


def as_model(m: Sample) -> Model:
    """A Model as it is, or plain numbers taken as one sample."""
    if isinstance(m, Model):
        return m
    if isinstance(m, pd.DataFrame | Mapping):
        raise DataError(
            "This needs a Model or one column of numbers, not a whole table. Say which column is "
            "the response, as in ts.Model(data, 'count', by='site')."
        )
    name = getattr(m, "name", None)
    sample = as_column(m, "y" if name is None else name)
    return Model(sample.to_frame(), sample.name)


def _labelled(units: columns.Factor) -> pd.Index:
    return pd.Index(map(label, units.levels), name=units.name)


def _find_all(frame: pd.DataFrame, names: Names) -> tuple[Hashable, ...]:
    if names is None:
        return ()
    several = isinstance(names, list | tuple | pd.Index)
    return tuple(columns.find_column(frame, name) for name in (names if several else [names]))  # type: ignore[union-attr]
