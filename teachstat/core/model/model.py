"""`Model`, and the methods that make one model from another."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from typing_extensions import TypeAliasType

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.display import Displayable, Document, Paragraph, Table
from teachstat.core.display.wording import label, listing, plural, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.fixes import Fix, python_literal
from teachstat.core.formula import Formula
from teachstat.core.formula.reading import read_terms
from teachstat.core.formula.response import (
    read_response,
)
from teachstat.core.formula.syntax import split_sides
from teachstat.core.model.construction import Construction
from teachstat.core.model.design import is_constant
from teachstat.core.model.formula_changes import ARGUMENTS, changed_formula
from teachstat.core.model.formula_design import (
    roles_of_formula,
    structure_of_arguments,
)
from teachstat.core.model.from_groups import FromGroups
from teachstat.core.model.response import Response
from teachstat.core.model.rows import Rows
from teachstat.core.model.variables import (
    ColumnRoles,
    Names,
    find_roles,
)
from teachstat.core.tables.columns import as_column, as_frame


class Model(FromGroups, Construction, Displayable):
    """A linear model, fitted by least squares. Every test and plot starts from one.

    For one factor the model is ``y_ij = μ_i + e_ij``. Its assumptions, which some books call
    conditions, are that the errors ``e_ij`` are normal, independent and of equal variance.

    Parameters
    ----------
    data : DataFrame or dict of columns
        A table in long format, with one row for each observation. Rows with a missing value in a
        column that the model uses are dropped, with a note.
    y : str
        The response column. A name is never parsed as a formula. Its case and spacing need not
        match exactly, provided that only one column fits.
    by : str or list of str, optional
        The factors. They are categorical even when they are coded as numbers.
    covariates : str or list of str, optional
        Numeric predictors, as in an analysis of covariance.
    interaction : bool, default True
        Whether to include the interactions of several factors, so that each cell has its own mean.
    order : str, optional
        The column that gives time or position: numbers, dates or times. By default the rows are
        taken to be in order.
    blocks : str or list of str, optional
        Blocking factors. They are fixed effects with no interactions: ``y ~ block + A * B``.
    units : str or list, optional
        The experimental units, such as subjects, plots or tanks. Rows with the same label share a
        random effect, which makes this a mixed model. In a list, each column is nested in the one
        before it. If the labels start again in each group, give a tuple, as in
        ``[("diet", "tank")]``. A column of `units` may also be in `by` or `blocks`.
    slopes : {"common", "separate"}, default "common"
        Whether all groups share one slope on each covariate, or each group has its own.

    Attributes
    ----------
    n : int
        The number of rows in use.
    name : str
        The name of the response, with any transformation.
    y, fitted, residuals, studentized : array
        Read-only, in the order of the rows of `data`. With units, the residuals are those within
        the innermost units, and the fitted values include each unit's effect. `unit_means` gives
        the residuals of the units themselves.
    mse : float
        The mean squared error, which estimates the error variance.
    summary : DataFrame
        A row for each group: ``n mean sd variance median min max``.
    data : DataFrame
        The rows in use, with all their columns.
    columns : tuple
        The columns of `data` that the model uses.
    kept : array of bool
        For each row of the table that was given, whether it is in use.
    dropped : int
        The number of rows that were dropped because of a missing value.
    dropped_rows : tuple
        The labels of the first 1,000 of those rows.
    dropped_note : str or None
        The entry of `notes` that reports dropped rows, and names the first ten.
    notes : tuple of str
        What a reader should know about the data and the design. Every result repeats these.

    Raises
    ------
    DataError
        If a column is not found or is used twice, if the response or a covariate is not numeric,
        or if no row is complete.

    See Also
    --------
    Model.from_formula : Choose the terms, or add crossed random effects or random slopes.
    Model.from_groups : Build a model from a list or a column for each group.
    read : Read a table from a file.
    check : Check the assumptions, and get a recommended analysis.
    anova : The ANOVA table.

    Notes
    -----
    **Groups** are the cells of the factors in `by`. The label of a cell of several factors is a
    tuple. Labels keep their type and any categorical order, and are otherwise sorted. Levels with
    no rows are dropped.

    **Blocks** may be incomplete, crossed with one another, or nested. Only comparisons within
    blocks are used; to recover the information between incomplete blocks, give them as `units`.
    A term that is confounded with the blocks is left out, and a partly confounded term keeps its
    remaining degrees of freedom. A note reports either case.

    **Units** have normal random intercepts. Their levels are nested; for crossed levels or random
    slopes, use `from_formula`. If the same labels occur in every group, they are taken to be the
    same units (repeated measures). A split plot is
    ``by=["variety", "nitrogen"], units=["block", "variety"]``.

    **Separate slopes** add an interaction of each covariate with every term of the factors, such
    as ``Insul:Temp``. There can be at most 300 of them.

    **Size.** Time and memory grow with the number of rows. There is no limit on the number of
    units, or on the levels of the largest factor or block in an ANOVA without units. The other
    effects are limited to 2,000 columns and 50 million entries in the design matrix. So give an ID
    column with thousands of levels as `units`.

    **Precision.** Values near 10¹² keep their digits, with one exception: in a model without
    interactions whose groups lie about 10¹² error SDs apart, F can be wrong by 1 or 2%. Variation
    no larger than floating-point rounding counts as none. The largest magnitude of the response
    must be between 10⁻¹⁴⁰ and 10¹⁴⁰.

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
        if isinstance(data, str) and "~" in data:
            raise DataError(
                f"{quoted(data)} is a formula, but ts.Model takes a table and the names of its "
                f"columns. Use ts.Model.from_formula({python_literal(data)}, data)."
            )
        names = [y, by, covariates, order, blocks, units]
        table = data if isinstance(data, Rows) else Rows(as_frame(data, names))
        roles = find_roles(table.frame, y, by, covariates, order, blocks, units)
        slopes = _checked_slopes(slopes, roles)
        variables = self._read_rows(table, roles)
        self._has_own_formula = False
        structure = structure_of_arguments(self.data, roles, variables, bool(interaction), slopes)
        self._set_design(structure, roles, variables)

    def changed(self, rows: ArrayLike | None = None, **arguments: Any) -> "Model":
        """Refit the model to some of its rows, or with a different design.

        Any transformation of the response is kept.

        Parameters
        ----------
        rows : array of bool, optional
            Which of the `n` rows to keep. By default, all of them.
        **arguments
            The arguments of `Model` to change: ``by``, ``blocks``, ``units``, ``slopes`` and so on.
            Or ``formula``, for new terms. If its response is the plain column, the transformation
            is kept; otherwise the formula's own transformation replaces it.

        Returns
        -------
        Model

        See Also
        --------
        Model.transformed : Change the response and keep the design.
        Model.formula_with : The formula with a term added.

        Notes
        -----
        For a model from a formula, the arguments edit the formula. A column that is taken out of
        ``by``, ``covariates`` or ``blocks`` takes its terms with it. A new one is added as a main
        effect, or crossed with the others if the model is a full factorial. ``units`` replaces the
        random terms with nested intercepts, but a list that starts with ``model.units`` keeps them.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.stools(), "effort", by="Type")
        >>> model.changed(blocks="Subject").design.df_residual
        24
        """
        chosen = np.arange(self.n) if rows is None else np.arange(self.n)[np.asarray(rows)]
        table, transformations = self.rows.take(chosen), None
        formula = arguments.pop("formula", None)
        for name in arguments:
            if name not in ARGUMENTS:
                raise TypeError(f"changed() got an unexpected keyword argument {name!r}")
        if formula is not None:
            parsed, transformations = self._read_new_formula(formula)
            other = self._of_formula(table, parsed, arguments.pop("order", self.order))
            if arguments:
                other = other._with_arguments(table, arguments)
        else:
            other = self._with_arguments(table, arguments)
        other._dropped_notes = [*self._dropped_notes, *other._dropped_notes]
        other._data_notes = [*self._dropped_notes, *other._data_notes]
        if transformations is not None:
            return other._with_formula_response(transformations)
        return other.with_response(self.response.subset(chosen[other.kept]))

    def _read_new_formula(self, text: str) -> tuple[Formula, list[Any] | None]:
        """A formula, and its response's transformations: None to keep the present response."""
        left, right = split_sides(text)
        y, transformations = self._y_column, None
        if left != self.response.in_formula:
            y, transformations = read_response(self.data, left)
            if y == self._y_column and not transformations:
                left, transformations = self.response.in_formula, None
        return read_terms(self.data, y, left, right), transformations

    def _with_arguments(self, table: Rows, arguments: Mapping[str, Any]) -> "Model":
        """A model of the untransformed response in `table`, with some arguments changed."""
        if not self._has_own_formula:
            settings = {name: getattr(self, name) for name in ARGUMENTS} | dict(arguments)
            return Model(table, self._y_column, **settings)
        formula = self._parsed_formula
        formula = changed_formula(formula, table.frame, self.design, self.units, arguments)
        other = self._of_formula(table, formula, arguments.get("order", self.order))
        if "slopes" in arguments:
            _checked_slopes(arguments["slopes"], roles_of_formula(table.frame, formula, None))
        return other

    def unit_means(self) -> "Model":
        """A model of the mean of each innermost unit, with one row for each unit.

        Use it to check the assumptions for a treatment that was applied to whole units. Its
        residuals are the units' own, and any outer units become its units.

        Returns
        -------
        Model
            It has the factors, blocks and covariates that are constant within each unit.

        See Also
        --------
        normality, equal_variance : Tests to run on the result.

        Notes
        -----
        If the units did not all receive the same mix of the other terms, their means are first
        adjusted for those terms.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.oxide(), "Thickness", by="Source", units=["Lot", "Wafer"])
        >>> model.n, model.unit_means().n, model.unit_means().unit_means().n
        (72, 24, 8)
        """
        if not self.units:
            raise DataError("This model has no units. Use ", Fix("units"), " to name their column.")
        self.require_nested_units("unit_means")
        innermost = self.design.units[-1]
        units = innermost.groups
        constant = set(self.design.fixed_within(units))
        means = self.response.origin + self.design.unit_means(self.centered, constant)
        index = pd.Index(map(label, innermost.levels), name=innermost.name)
        has_order = self.order_keys is not None and is_constant(self.order_keys, units)
        by = [name for name in self.by if name in constant]
        covariates = [name for name in self.covariates if name in constant]
        arguments: dict[str, Any] = {
            "by": by,
            "covariates": covariates,
            "order": self.order if has_order else None,
            "blocks": [name for name in self.blocks if name in constant],
            "units": self.units[:-1],
        }
        if not (by and covariates):
            arguments["slopes"] = "common"
        table = self.rows.take(units.first_rows).with_column(self._y_column, means, index)
        model = self._with_arguments(table, arguments)
        model._data_notes, model._dropped_notes = [], []
        return model.with_response(self._response_of_unit_means(means))

    def _response_of_unit_means(self, means: Floats) -> Response:
        """The unit means as a response, with this one's rounding error and back-transformation."""
        response = Response.of(self.name, means)
        inherited_rounding = self.design.units[-1].groups.means(self.response.rounding)
        inherited_rounding += self.design.full.rounding(self.centered)
        scale = self.response.scale
        if scale is not None:
            scale = replace(
                scale,
                measured=scale.back(means - self.response.origin),
                centered_ends=scale.centered_ends + self.response.origin - response.origin,
            )
        return replace(response, rounding=response.rounding + inherited_rounding, scale=scale)

    def document(self) -> Document:
        """The description that is printed: the size of the data, the group summaries and notes."""
        terms = listing((term.name for term in self.design.terms), most=12)
        size = plural(self.n, "row")
        if self.by:
            size += f" in {plural(len(self.groups), 'group')}"
        for block in self.design.blocks:
            size += f", {plural(len(block.levels), 'block')} of {block.name}"
        for unit in self.design.units:
            size += f", {plural(len(unit.levels), 'unit')} of {unit.name}"
        if self.order is not None:
            size += f", ordered by {self.order}"
        return Document(
            f"Model of {self.name} by {terms}" if terms else f"Model of {self.name}, one sample",
            [
                f"{size}.",
                Table(self.summary.drop(columns="variance")),
                *(Paragraph(note, lead="Note:") for note in self.notes),
            ],
        )


Sample = TypeAliasType("Sample", Model | ArrayLike)


def as_model(m: Sample) -> Model:
    """Convert the first argument of a test to a model.

    Use it in a test of your own, so that the test accepts plain numbers as well as a model.

    Parameters
    ----------
    m : Model or array
        A model is returned unchanged. Numbers are taken as one sample.

    Returns
    -------
    Model

    See Also
    --------
    Model : For data in several groups.

    Examples
    --------
    >>> as_model([1, 2, 6]).residuals.tolist()
    [-2.0, -1.0, 3.0]
    """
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


def _checked_slopes(slopes: str, roles: ColumnRoles) -> str:
    slopes = one_of("slopes", slopes, ("common", "separate"))
    if slopes == "separate" and not (roles.by and roles.covariates):
        raise DataError(
            "Separate slopes need both a factor and a covariate. Use ",
            Fix("covariates" if roles.by else "by"),
            " to add one, or use ",
            Fix("slopes", "common"),
            ".",
        )
    return slopes
