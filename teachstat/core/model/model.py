"""`Model`, and the methods that make one model from another."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Protocol, cast, runtime_checkable

import numpy as np
import pandas as pd
from typing_extensions import TypeAliasType

from teachstat.core.arrays import EPSILON, ArrayLike, Floats
from teachstat.core.display import Displayable, Document, Paragraph, Table
from teachstat.core.display.messages import Omission
from teachstat.core.display.wording import label, listing, plural, quoted
from teachstat.core.errors import DataError, one_of
from teachstat.core.fixes import Fix, python_literal
from teachstat.core.formula import Formula
from teachstat.core.formula.reading import read_terms
from teachstat.core.formula.response import (
    Arithmetic,
    read_response,
    with_shift_as_formula,
    write_transformed,
)
from teachstat.core.formula.syntax import possible_names, split_sides
from teachstat.core.model import design_notes, notes
from teachstat.core.model.back_transformation import TabulatedFunction
from teachstat.core.model.design import is_constant
from teachstat.core.model.formula_changes import ARGUMENTS, changed_formula
from teachstat.core.model.formula_design import (
    Structure,
    roles_of_formula,
    structure_of_arguments,
    structure_of_formula,
)
from teachstat.core.model.from_groups import FromGroups
from teachstat.core.model.least_squares import LeastSquares
from teachstat.core.model.response import Response
from teachstat.core.model.rows import Rows
from teachstat.core.model.variables import (
    ColumnRoles,
    Names,
    Variables,
    find_roles,
    read_complete_rows,
)
from teachstat.core.tables.columns import as_column, as_frame

_MOST_DROPPED_ROWS = 1000  # whose labels are kept


@runtime_checkable
class Transformation(Protocol):
    """The method that `Model.transformed` calls on a class from `teachstat.transforms`."""

    def respond(self, response: Response) -> Response: ...


class Model(FromGroups, LeastSquares, Displayable):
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

    @classmethod
    def from_formula(
        cls, formula: str, data: pd.DataFrame | Mapping[Any, Any], *, order: Hashable | None = None
    ) -> "Model":
        """A model from a formula in the notation of R and lme4, such as ``y ~ a * b + (1 | s)``.

        Use it to choose the terms yourself, or for crossed random effects or random slopes. Every
        function accepts the result, or says which function does.

        Parameters
        ----------
        formula : str
            The response, a ``~``, and the terms. It is parsed, and never run as Python.
        data : DataFrame or dict of columns
            A table in long format. Rows with a missing value in a column that the formula uses are
            dropped, with a note.
        order : str, optional
            The column that gives time or position. By default the rows are taken to be in order.

        Returns
        -------
        Model

        Raises
        ------
        DataError
            For an unknown column, or any notation that is not listed below. The message quotes the
            part at fault.

        See Also
        --------
        Model : The usual designs, from the names of columns.
        Model.formula : The formula of any model.
        Model.changed : Refit a model with another formula.

        Notes
        -----
        **Terms.** ``a + b`` adds terms, and ``a:b`` is an interaction. ``a * b`` is
        ``a + b + a:b``. ``(a + b + c)^2`` has the interactions of up to two factors. ``- a:b``
        removes a term, and ``a/b`` nests b in a. ``y ~ 1`` is one sample. Put a name with spaces or
        symbols in backticks. There is always an intercept.

        **Factors.** A numeric column is a covariate, and any other column is a factor. ``C(x)`` or
        ``factor(x)`` makes a factor of numbers, and ``as.numeric(x)`` reads text as numbers. Terms
        are named without these wrappers. Factors that occur only together, as in ``y ~ a:b``, form
        one factor named ``a:b``, whose levels are the cells that occur.

        **Blocks.** ``block(x)`` is a factor that is adjusted for but not compared. R has no such
        notation, and fits it as ``factor(x)``. A factor in no interaction is also a block if it is
        named block, rep or replicate, or if it comes first and is confounded with an interaction.

        **Derived covariates.** ``I(x^2)`` holds arithmetic, and ``x1:x2`` is a product. The
        functions ``log``, ``log2``, ``log10``, ``log1p``, ``sqrt`` and ``asin`` are allowed. When
        means are computed at a value of x, these covariates follow it.

        **The response** may be ``log(y)``, ``log(y + 1)``, ``sqrt(y)``, ``1/y``, other arithmetic
        on one column, or any of `teachstat.transforms`, as in ``BoxCox(y, lmbda = 0.5)``. It is
        treated as by `transformed`, so results can be back-transformed.

        **Random terms.** ``(1 | a)`` is a random intercept for each level of a, and ``(1 | a:b)``
        for each combination. ``(1 | a/b)`` is both. ``(1 | a) + (1 | b)`` is crossed, unless each
        label of b occurs with only one label of a. ``(x | a)`` adds a random slope on the numeric
        x, which may be correlated with the intercept. Nested intercepts give the model that
        ``units`` gives. Otherwise the residuals are what is left when all the random effects are
        fitted as fixed, and `unit_means` is not available.

        Examples
        --------
        >>> import teachstat as ts
        >>> oats = ts.datasets.oats()
        >>> formula = "yield ~ variety * C(nitrogen) + (1 | block/variety)"
        >>> ts.anova(ts.Model.from_formula(formula, oats)).table["df_error"].dropna().tolist()
        [10.0, 45.0, 45.0]
        """
        left, right = split_sides(formula)
        table = Rows(as_frame(data, [*possible_names(formula), order]))
        y, transformations = read_response(table.frame, left)
        model = cls._of_formula(table, read_terms(table.frame, y, left, right), order)
        return model._with_formula_response(transformations)

    @classmethod
    def _of_formula(cls, table: Rows, formula: Formula, order: Hashable | None) -> "Model":
        """The model of a formula's untransformed response."""
        model = object.__new__(cls)
        roles = roles_of_formula(table.frame, formula, order)
        variables = model._read_rows(table, roles)
        model._has_own_formula = True
        model._set_design(structure_of_formula(formula, roles, variables), roles, variables)
        return model

    def _with_formula_response(self, transformations: Sequence[Any]) -> "Model":
        model = self
        for transformation in transformations:
            try:
                model = model.transformed(transformation)
            except DataError as error:
                raise with_shift_as_formula(error, transformation, model._parsed_formula) from None
        return model

    def _read_rows(self, table: Rows, roles: ColumnRoles) -> Variables:
        """Convert the columns to numbers and factors, and drop the incomplete rows."""
        variables = read_complete_rows(table, roles)
        self._y_column, self.order, self.columns = roles.y, roles.order, roles.columns
        self._record_rows(table, variables)
        self.response = Response.of(str(roles.y), variables.y)
        self.order_keys = variables.order_keys
        self._data_notes = [*notes.reading_notes(table, roles), *self._dropped_notes]
        return variables

    def _set_design(self, structure: Structure, roles: ColumnRoles, variables: Variables) -> None:
        """Record the design, and the notes on it that every result will repeat."""
        design = self.design = structure.design
        self.by = tuple(factor.name for factor in design.factors)
        self.blocks = tuple(block.name for block in design.blocks)
        self.covariates, self.units = roles.covariates, structure.units
        self.interaction = design.interaction
        self.slopes = "separate" if design.has_separate_slopes else "common"
        self._data_notes += [
            *notes.label_notes(variables, roles),
            *structure.notes,
            *notes.confounding_notes(design),
            *design_notes.repeated_unit_label_notes(design, self.units),
            *design_notes.dependent_covariate_notes(design),
        ]
        if self._has_own_formula:
            self._data_notes += design_notes.coded_factor_notes(design)
        else:
            self._data_notes += design_notes.crossed_unit_notes(design, roles, variables)

    def _record_rows(self, table: Rows, variables: Variables) -> None:
        """Copy the complete rows of the table, and record which rows were dropped."""
        self.kept = variables.is_complete
        self.rows = table.take(self.kept)
        self.n = int(self.kept.sum())
        self.dropped = len(self.kept) - self.n
        labels = table.frame.index[~self.kept][:_MOST_DROPPED_ROWS].tolist()
        self.dropped_rows = tuple(dict.fromkeys(labels))
        note = notes.dropped_rows_note(variables, self.dropped_rows)
        self._dropped_notes = [] if note is None else [note]

    @property
    def dropped_note(self) -> Omission | None:
        """The entry of `notes` that reports incomplete rows, or None if no row was dropped.

        A model from `changed` also keeps the notes of the model that it was made from. If several
        notes report dropped rows, this is the most recent.
        """
        return self._dropped_notes[-1] if self._dropped_notes else None

    @property
    def data(self) -> pd.DataFrame:
        """The rows in use, with all their columns."""
        return self.rows.frame

    @data.setter
    def data(self, frame: pd.DataFrame) -> None:
        self.rows = Rows(as_frame(frame))
        self.memo.clear()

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

    @property
    def _parsed_formula(self) -> Formula:
        return replace(cast(Formula, self.design.formula), response=self.response.in_formula)

    @property
    def formula(self) -> str:
        """The model as a formula, from which `from_formula` builds the same model.

        The formula does not include `order`. If the response was transformed by a function of your
        own, the formula names that function, and only `changed` can read it.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.crabs(), "count", by="site", units="transect")
        >>> model.transformed(ts.transforms.Log(shift=1)).formula
        'log(count + 1) ~ C(site) + (1 | transect)'
        """
        return str(self._parsed_formula)

    def formula_with(self, *terms: str, random: bool = True) -> str:
        """The model's formula with more terms, to pass to `changed`.

        Parameters
        ----------
        *terms : str
            Fixed or random terms, such as ``"I(x^2)"`` or ``"(x | subject)"``. A random slope
            replaces the random intercept of the same grouping.
        random : bool, default True
            Whether to keep the model's present random terms.

        Returns
        -------
        str

        See Also
        --------
        Model.changed : Fit the new formula.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.gas(), "Gas", by="Insul", covariates="Temp")
        >>> model.formula_with("I(Temp^2)")
        'Gas ~ Insul + Temp + I(Temp^2)'
        """
        formula = self._parsed_formula
        if not random:
            formula = formula.with_random([])
        right = " + ".join([split_sides(str(formula))[1], *terms])
        return str(replace(read_terms(self.data, formula.y, formula.response, right), written=""))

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

    def transformed(self, transform: Transformation | Callable[[Floats], ArrayLike]) -> "Model":
        """The same model for a transformed response.

        Use it when the errors are skewed, or when their variance changes with the mean.

        Parameters
        ----------
        transform : Transform or function
            One of `teachstat.transforms`, or any function of an array, such as ``np.sqrt``.

        Returns
        -------
        Model

        See Also
        --------
        boxcox : Choose a power transformation from the data.
        means : Report the means on the original scale.

        Notes
        -----
        With one of `teachstat.transforms`, tests stay exact even if the transformed values round
        to a constant. If those values would overflow, the response is rescaled, with a note.
        Neither applies to a plain function.

        Results can be back-transformed after any of `teachstat.transforms`. They can also be
        back-transformed after a plain function that is monotone and acts on each value separately.
        Such a function is inverted by interpolation, to about 6 digits.

        Examples
        --------
        >>> import teachstat as ts
        >>> model = ts.Model(ts.datasets.crabs(), "count", by="site")
        >>> model.transformed(ts.transforms.Log(shift=1)).name
        'log(count + 1)'
        """
        if isinstance(transform, Transformation) and not isinstance(transform, type):
            return self._with_transformation(transform)
        if isinstance(transform, type) or not callable(transform):
            raise DataError(
                "transformed needs a transformation such as ts.transforms.Log(shift=1), with its "
                f"brackets, or a function such as np.sqrt, not {quoted(transform)}."
            )
        return self._with_function(transform)

    def _with_transformation(self, transform: Transformation) -> "Model":
        # The transformation acts on `y`, which may hold fewer digits than `centered` does.
        rounding = np.maximum(self.response.rounding, EPSILON * np.abs(self.y))
        response = transform.respond(replace(self.response, rounding=rounding))
        invertible: Any = transform if hasattr(transform, "inverse") else None
        response = response.made_from(self.response, invertible)
        written = write_transformed(transform, self.response.in_formula)
        return self.with_response(replace(response, before=self.response, written=written))

    def _with_function(self, function: Callable[[Floats], ArrayLike]) -> "Model":
        function_name = getattr(function, "__name__", "f").replace("<lambda>", "f")
        try:
            with np.errstate(all="ignore"):
                values = np.array(function(self.y.copy()), dtype=float)
        except DataError:
            raise
        except (TypeError, ValueError) as error:
            raise DataError(
                "transformed needs a function from an array of numbers to another, such as np.log "
                f"(not math.log), but {function_name} failed: {error}."
            ) from error
        written = write_transformed(function, self.response.in_formula)
        name = written if isinstance(function, Arithmetic) else f"{function_name}({self.name})"
        response = replace(self.with_response(values, name).response, written=written)
        invertible = TabulatedFunction.of(function, self.y, values)
        return self.with_response(response.made_from(self.response, invertible))

    def with_response(self, values: Response | ArrayLike, name: str | None = None) -> "Model":
        """The same rows and design with a different response, such as ranks or simulated values.

        Parameters
        ----------
        values : array
            A finite number for each of the `n` rows.
        name : str, optional
            The name of the new response. By default, the present name.

        Returns
        -------
        Model

        See Also
        --------
        Model.transformed : Apply a function, so that results can be back-transformed.

        Examples
        --------
        >>> model = Model.from_groups({"a": [1, 20], "b": [300, 4000]})
        >>> model.with_response([1, 2, 3, 4], "rank").summary["mean"].tolist()
        [1.5, 3.5]
        """
        if not isinstance(values, Response):
            values = self._checked_response(values, name or self.name)
        # Share the rows and the design, but not the cached results of the old response.
        other = object.__new__(type(self))
        for attribute, value in vars(self).items():
            if not isinstance(getattr(type(self), attribute, None), cached_property):
                vars(other)[attribute] = value
        other.response = values
        return other

    def _checked_response(self, values: ArrayLike, name: str) -> Response:
        array = np.array(values, dtype=float)
        if array.shape != (self.n,):
            raise DataError(f"{quoted(name)} must have one value for each of {self.n} rows.")
        is_wrong = ~np.isfinite(array)
        if is_wrong.any():
            raise DataError(
                f"{quoted(name)} is infinite or undefined for {int(is_wrong.sum())} of {self.n} "
                f"values, the first where {quoted(self.name)} is {quoted(self.y[is_wrong][0])}. "
                "Add a constant to the values first, or choose another transformation."
            )
        return Response.of(name, array)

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
