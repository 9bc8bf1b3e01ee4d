"""The steps that build a model from a table, and the conversions to and from a formula."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import pandas as pd
from typing_extensions import Self

from teachstat.core.display.messages import Omission
from teachstat.core.errors import DataError
from teachstat.core.formula import Formula
from teachstat.core.formula.reading import read_terms
from teachstat.core.formula.response import (
    read_response,
    with_shift_as_formula,
)
from teachstat.core.formula.syntax import possible_names, split_sides
from teachstat.core.model import design_notes, notes
from teachstat.core.model.formula_design import (
    Structure,
    roles_of_formula,
    structure_of_formula,
)
from teachstat.core.model.response import Response
from teachstat.core.model.rows import Rows
from teachstat.core.model.transformable import Transformable
from teachstat.core.model.variables import (
    ColumnRoles,
    Variables,
    read_complete_rows,
)
from teachstat.core.tables.columns import as_frame
from teachstat.core.tables.metadata import is_stacked

_MOST_DROPPED_ROWS = 1000  # whose labels are kept


class Construction(Transformable):
    """Gives `Model` its rows, its design and its formula."""

    _has_own_formula: bool  # whether it was built from a formula, and not from arguments

    @classmethod
    def from_formula(
        cls, formula: str, data: pd.DataFrame | Mapping[Any, Any], *, order: Hashable | None = None
    ) -> Self:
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
    def _of_formula(cls, table: Rows, formula: Formula, order: Hashable | None) -> Self:
        """The model of a formula's untransformed response."""
        model = object.__new__(cls)
        roles = roles_of_formula(table.frame, formula, order)
        variables = model._read_rows(table, roles)
        model._has_own_formula = True
        model._set_design(structure_of_formula(formula, roles, variables), roles, variables)
        return model

    def _with_formula_response(self, transformations: Sequence[Any]) -> Self:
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
            *design_notes.dependent_covariate_notes(design),
        ]
        if not is_stacked(self.data):  # each row of a wide table is known to be one unit
            self._data_notes += design_notes.repeated_unit_label_notes(design, self.units)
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
