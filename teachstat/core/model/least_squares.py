"""What a model works out from its response and design, and what tests may require of it."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import ArrayLike, Floats, Ints, read_only
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model.design import Design
from teachstat.core.model.groups import Groups
from teachstat.core.model.response import Response


class LeastSquares:
    """The fit behind `Model`, which builds these attributes from a table and describes them."""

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
        """The response minus a constant, with no digit lost. Compute means and spreads on this."""
        return self.response.centered

    @property
    def groups(self) -> Groups:
        """The cells of the factors."""
        return self.design.groups

    @property
    def group_name(self) -> str:
        """What to call the groups on an axis: ``site`` or ``poison × treatment``."""
        return " × ".join(map(str, self.by)) or "group"

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats that every result from this model should carry."""
        return (*self._data_notes, *self.response.notes)

    @property
    def residual_notes(self) -> tuple[str, ...]:
        """`notes`, and for a model with units, which errors its residuals stand for."""
        if not self.units:
            return self.notes
        within = (
            f"These are the residuals within units of {quoted(self.design.units[-1].name)}. For "
            "the variation between those units, run the same test on model.unit_means()."
        )
        return (*self.notes, within)

    @cached_property
    def memo(self) -> dict[Hashable, Any]:
        """What has been `remembered` for this response."""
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
        """The mean squared error: the estimate of the errors' variance."""
        self.require_variation()
        return float(self.residuals @ self.residuals) / self.design.df_residual

    @cached_property
    def studentized(self) -> Floats:
        """Internally studentized residuals, e / √(MSE (1 − h)); NaN where the leverage h is 1."""
        share = 1 - self.design.full.leverage
        return read_only(
            self.residuals / np.sqrt(self.mse * np.where(share > 1e-10, share, np.nan))
        )

    @cached_property
    def variances(self) -> Floats:
        """Each group's variance: 0 where it is rounding noise, and NaN for a group of one."""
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
        """Whether the residuals are more than rounding noise."""
        if self.design.is_cell_means:
            return bool(np.any(self.variances > 0))
        noise = 2 * np.sqrt(np.mean(self.response.rounding**2))
        noise += self.design.full.rounding(self.centered)
        return bool(np.sqrt(np.mean(self.residuals**2)) > noise)

    def require_variation(self) -> None:
        """Raise DataError unless there is an error variance to estimate."""
        if self.design.df_residual == 0:
            cure = "More rows are needed."
            if self.units:
                cure = (
                    f"The terms use up all the variation within {quoted(self.units[-1])}. "
                    "Leave out a term, or that level of units."
                )
            elif len(self.by) > 1 and self.interaction:
                cure = (
                    "With one row in each cell, the cure depends on how the experiment was run. "
                    "If one factor is a block or a subject, move it from by to blocks. If a "
                    "treatment went to whole plots or subjects that were then divided, name those "
                    "in units, as in units=['block', 'variety']. Only if every row was randomised "
                    "on its own, pass interaction=False."
                )
            elif self.slopes == "separate":
                cure = "Separate slopes need more rows in each group. Pass slopes='common'."
            elif self.by:
                cure = "Each group needs 2 or more rows; a measured column belongs in covariates."
            raise DataError(
                f"The model has as many parameters as rows ({self.n}), so no variation is left to "
                f"estimate the error from. {cure}"
            )
        if not self.has_variation:
            where = "around the model: it fits every row exactly"
            if self.design.is_cell_means:
                where = "within any group" if self.by else "at all: every value is the same"
            raise DataError(
                f"{quoted(self.name)} has no variation {where}. There is no error variance to "
                "test with. Check that this is the right column, and that it is not over-rounded."
            )

    def require_independent_rows(self, what: str, instead: str, blocks: bool = False) -> None:
        """Raise DataError, ending with `instead`, for units; for blocks too, unless `blocks`."""
        if self.units:
            raise DataError(
                f"{what} takes every row to be independent, but rows from the same "
                f"{quoted(self.units[-1])} are not: the model has units. {instead}"
            )
        if self.blocks and not blocks:
            raise DataError(
                f"{what} cannot allow for the blocks of {listing(map(quoted, self.blocks))}. "
                + instead
            )

    def require_groups(self, test: str, least: int = 1) -> None:
        """Raise DataError unless there are 2 or more groups, each with at least `least` rows."""
        if len(self.groups) < 2:
            found = (
                f"{quoted(self.group_name)} has only one group, {quoted(self.groups.labels[0])}. "
                "Choose another column, or check that no rows were filtered out"
                if self.by
                else "this model has one group. Name the factor with by=, as in by='site'"
            )
            raise DataError(f"{test} needs at least 2 groups to compare, but {found}.")
        small = [
            f"{quoted(group)} has {size}"
            for group, size in zip(self.groups.labels, self.groups.sizes, strict=True)
            if size < least
        ]
        if small:
            raise DataError(
                f"{test} needs at least {least} observations in each group of "
                f"{quoted(self.group_name)}, but {listing(small, most=4)}. "
                "Collect more, or merge or leave out the small groups."
            )
