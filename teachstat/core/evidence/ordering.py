"""The order in which a model's residuals are tested and plotted."""

from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Bools, Floats, Ints
from teachstat.core.assumptions.durbin_watson import DurbinWatsonTest, durbin_watson
from teachstat.core.assumptions.residual_order import (
    groups_share_times,
    lag_correlation,
    rows_in_order,
)
from teachstat.core.evidence.assessment import Unavailable, try_to_run
from teachstat.core.evidence.clustering import Clustering
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class Ordering:
    """An order of the rows.

    Attributes
    ----------
    within_groups : bool
        Whether each group is a series of its own, as where every site has transects 1 to 25.
    rows : array of int
    unit : str
        If each unit is a series of its own instead, the name of the units' column.
    joined : array of bool or None
        For such units, whether each of the `rows` is in the same unit as the next.
    """

    within_groups: bool
    rows: Ints
    unit: str = ""
    joined: Bools | None = None

    @classmethod
    def of(cls, model: Model, clustering: Clustering | None = None) -> "Ordering":
        """Unit after unit; group after group if they share their times; or else as one series."""
        units, name = None, ""
        if model.units:
            units, name = model.design.units[-1].groups, str(model.design.units[-1].name)
        has_units = clustering and clustering.is_significant and clustering.is_experimental_unit
        if clustering and has_units and clustering.column != model.order:
            units, name = clustering.groups, str(clustering.column)
        if units is None or model.order is None:
            within_groups = groups_share_times(model)
            return cls(within_groups, rows_in_order(model, within_groups))
        rows = model.sequence[np.argsort(units.codes[model.sequence], kind="stable")]
        return cls(False, rows, name, np.diff(units.codes[rows]) == 0)

    def correlation(self, residuals: Floats) -> float:
        """The correlation of each residual with the one before it in its series."""
        ordered = residuals[self.rows]
        if self.joined is None:
            return lag_correlation(ordered)
        ordered = ordered / np.abs(ordered).max()
        before, after = ordered[:-1][self.joined], ordered[1:][self.joined]
        return float(before @ after / (np.sqrt((before @ before) * (after @ after)) or 1))

    def applied(self, model: Model) -> Model:
        """The model, with its rows taken unit after unit if that is the order."""
        if not self.unit:
            return model
        copy = model.with_response(model.response)
        copy.order_keys = np.argsort(self.rows).astype(float)
        return copy

    def test(self, model: Model) -> DurbinWatsonTest | Unavailable:
        """The two-sided Durbin-Watson test in this order."""
        ordered = self.applied(model)
        return try_to_run(durbin_watson, ordered, "two-sided", within_groups=self.within_groups)
