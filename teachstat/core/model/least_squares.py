"""The least-squares fit of a model, and the checks that tests make before they use it."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import ArrayLike, Floats, Ints, read_only
from teachstat.core.display.messages import Message
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.fixes import Fix
from teachstat.core.model.design import Design
from teachstat.core.model.groups import Groups
from teachstat.core.model.response import Response


class LeastSquares:
    """A base class of `Model`, which sets the attributes below from a table.

    The residuals, and what is computed from them, are cached because several tests and plots read
    them. Without that, a slider step on 100,000 rows takes half as long again.
    """

    n: int
    response: Response
    design: Design
    by: tuple[Hashable, ...]
    blocks: tuple[Hashable, ...]
    units: tuple[Hashable, ...]
    interaction: bool
    slopes: str
    order_keys: Floats | None
    _data_notes: list[str]

    @property
    def name(self) -> str:
        """The response's name, with any transformation: ``log(count + 1)``."""
        return self.response.name

    @property
    def y(self) -> Floats:
        """The response."""
        return self.response.values

    @property
    def centered(self) -> Floats:
        """The response minus a constant, with no digit lost. Use it for means and variances."""
        return self.response.centered

    @property
    def groups(self) -> Groups:
        """The cells of the factors."""
        return self.design.groups

    @property
    def group_name(self) -> str:
        """The axis label for the groups: ``site`` or ``poison × treatment``."""
        return " × ".join(map(str, self.by)) or "group"

    @property
    def notes(self) -> tuple[str, ...]:
        """Notes on the data and the design, which every result from this model repeats."""
        return (*self._data_notes, *self.response.notes)

    @property
    def residual_notes(self) -> tuple[str, ...]:
        """`notes`, plus a note on which residuals are used if the model has units."""
        if not self.units:
            return self.notes
        if not self.design.is_nested:
            names = listing(quoted(term.name) for term in self.design.random)
            left = f"These are the residuals after fitting the effects of {names} as fixed."
            return (*self.notes, left)
        within = (
            f"These are the residuals within units of {quoted(self.design.units[-1].name)}. For "
            "the variation between those units, run the same test on model.unit_means()."
        )
        return (*self.notes, within)

    @cached_property
    def memo(self) -> dict[Hashable, Any]:
        """Results that other functions have cached for this model. Replacing `data` clears it."""
        return {}

    @cached_property
    def sequence(self) -> Ints:
        """The rows' positions in order of time or place. Ties keep the order of the rows."""
        keys = np.arange(self.n) if self.order_keys is None else self.order_keys
        return read_only(np.argsort(keys, kind="stable"))

    @cached_property
    def residuals(self) -> Floats:
        """Observed minus fitted values."""
        return read_only(self.design.residuals(self.centered))

    @cached_property
    def fitted(self) -> Floats:
        """The values that the model predicts."""
        return read_only(self.response.origin + (self.centered - self.residuals))

    @cached_property
    def mse(self) -> float:
        """The mean squared error: the estimate of the error variance."""
        self.require_variation()
        return float(self.residuals @ self.residuals) / self.design.df_residual

    @cached_property
    def studentized(self) -> Floats:
        """Internally studentized residuals, e / √(MSE (1 − h)); NaN where the leverage h is 1."""
        one_minus_h = 1 - self.design.full.leverage
        one_minus_h = np.where(one_minus_h > 1e-10, one_minus_h, np.nan)
        return read_only(self.residuals / np.sqrt(self.mse * one_minus_h))

    @cached_property
    def variances(self) -> Floats:
        """Each group's variance: 0 if it is only rounding error, and NaN for a group of one."""
        variances = self.groups.variances(self.centered)
        noise = self.groups.means(self.response.rounding**2)
        return read_only(np.where(variances <= 4 * noise, 0.0, variances))

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each group: ``n mean sd variance median min max``."""
        groups, origin = self.groups, self.response.origin
        return self.per_group(
            n=groups.sizes,
            mean=origin + groups.means(self.centered),
            sd=np.sqrt(self.variances),
            variance=self.variances,
            median=origin + groups.medians(self.centered),
            min=np.minimum.reduceat(groups.gather(self.y), groups.starts),
            max=np.maximum.reduceat(groups.gather(self.y), groups.starts),
        )

    def per_group(self, **table: ArrayLike) -> pd.DataFrame:
        """A table of these columns, with a row for each group."""
        if len(self.by) > 1:
            return pd.DataFrame(table, pd.MultiIndex.from_tuples(self.groups.labels, names=self.by))
        name = self.by[0] if self.by else "group"
        return pd.DataFrame(table, pd.Index(self.groups.labels, name=name, tupleize_cols=False))

    @cached_property
    def has_variation(self) -> bool:
        """Whether the residuals are larger than floating-point rounding error."""
        if self.design.is_cell_means:
            return bool(np.any(self.variances > 0))
        noise = 2 * np.sqrt(np.mean(self.response.rounding**2))
        noise += self.design.full.rounding(self.centered)
        return bool(np.sqrt(np.mean(self.residuals**2)) > noise)

    def require_variation(self) -> None:
        """Raise DataError unless there is an error variance to estimate."""
        if self.design.df_residual == 0:
            raise DataError(
                f"The model has as many parameters as rows ({self.n}), so no degrees of freedom "
                "are left to estimate the error variance. ",
                self._advice_for_saturated_model(),
            )
        if self.has_variation:
            return
        if not self.design.is_cell_means:
            where = "around the model, which fits every row exactly"
        elif self.by:
            where = "within any group"
        else:
            where = "at all: every value is the same"
        raise DataError(
            f"{quoted(self.name)} has no variation {where}. The error variance is 0, so no test is "
            "possible. Check that this is the right column, and that it was not rounded too much."
        )

    def _advice_for_saturated_model(self) -> str:
        if not self.design.is_nested:
            return "The random effects are counted among them. Leave out a random term or a slope."
        if self.units:
            return (
                f"The terms use all the degrees of freedom within {quoted(self.units[-1])}. "
                "Leave out a term, or that level of units."
            )
        if len(self.by) > 1 and all(len(factor.levels) == 2 for factor in self.design.factors):
            return (
                "This is an unreplicated two-level factorial. Use ts.effects(model), which judges "
                "each effect against the small ones (Lenth's method)."
            )
        if len(self.by) > 1 and self.interaction:
            return Message(
                "With one row in each cell, the right model depends on how the experiment was run. "
                "If one factor is a block or a subject, remove it from the factors and use ",
                Fix("blocks"),
                " for it. If a treatment was applied to whole plots or subjects that were then "
                "divided (a split plot), use ",
                Fix("units"),
                " to name them. Only if every row was randomised separately, use ",
                Fix("interaction", False),
                ".",
            )
        if self.slopes == "separate":
            return Message(
                "Separate slopes need more rows in each group. Use ", Fix("slopes", "common"), "."
            )
        if self.by:
            return Message(
                "Each group needs 2 or more rows. If the factor is really a measurement, remove it "
                "from the factors and use ",
                Fix("covariates", self.by[0]) if len(self.by) == 1 else Fix("covariates"),
                " for it.",
            )
        return "More rows are needed."

    def require_independent_rows(self, what: str, instead: str, blocks: bool = False) -> None:
        """Raise DataError if the model has units, or has blocks that the caller cannot handle.

        Parameters
        ----------
        what : str
            The name of the method, which begins the message.
        instead : str
            Advice on what to do instead, which ends the message.
        blocks : bool, default False
            Whether the method handles blocks.
        """
        if self.units:
            raise DataError(
                f"{what} assumes that all observations are independent, but the model has units: "
                f"observations from the same {quoted(self.units[-1])} are correlated. ",
                instead,
            )
        if self.blocks and not blocks:
            names = listing(map(quoted, self.blocks))
            raise DataError(f"{what} cannot allow for the blocks of {names}. ", instead)

    def require_nested_units(self, what: str) -> None:
        """Raise DataError if the model has crossed random effects or random slopes.

        Parameters
        ----------
        what : str
            The name of the method, which begins the message.
        """
        if not self.design.is_nested:
            has_slopes = any(term.slopes for term in self.design.random)
            found = "random slopes" if has_slopes else "crossed random effects"
            raise DataError(
                f"{what} allows only for nested random intercepts, but this model has {found}. "
                "Use ts.anova, ts.means, ts.pairwise or ts.coefficients, which accept it."
            )

    def require_groups(self, test: str, least: int = 1) -> None:
        """Raise DataError unless there are 2 or more groups, each of them large enough.

        Parameters
        ----------
        test : str
            The name of the test, which begins the message.
        least : int, default 1
            The smallest number of observations that a group may have.
        """
        if not self.by:
            raise DataError(
                f"{test} needs at least 2 groups to compare, but this model has one group. Use ",
                Fix("by"),
                " to name the factor.",
            )
        if len(self.groups) < 2:
            raise DataError(
                f"{test} needs at least 2 groups to compare, but {quoted(self.group_name)} has "
                f"only one group, {quoted(self.groups.labels[0])}. Choose another column, or check "
                "that no rows were filtered out."
            )
        small = [
            f"{quoted(group)} has {size}"
            for group, size in zip(self.groups.labels, self.groups.sizes, strict=True)
            if size < least
        ]
        if small:
            raise DataError(
                f"{test} needs at least {least} observations in each group of "
                f"{quoted(self.group_name)}, but {listing(small, most=4)}. "
                "Collect more data, or merge or leave out the small groups."
            )
