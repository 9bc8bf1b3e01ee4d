"""The user's model with the changes that the report recommends."""

from dataclasses import dataclass, replace

import numpy as np

from teachstat.core.evidence.transformation import Transformation
from teachstat.core.fixes import Fix
from teachstat.core.model import Model


@dataclass(frozen=True)
class Revision:
    """A model, and how it differs from the model that was given.

    Attributes
    ----------
    untransformed : Model
        Without the rows that hold the `missing_codes`, and with the `fixes` applied.
    missing_codes : tuple of float
    fixes : tuple of Fix
        The arguments of `Model` that were changed.
    transformation : Transformation or None
    """

    untransformed: Model
    missing_codes: tuple[float, ...] = ()
    fixes: tuple[Fix, ...] = ()
    transformation: Transformation | None = None

    @property
    def model(self) -> Model:
        """The model with every change."""
        return self.transformation.model if self.transformation else self.untransformed

    @property
    def changes_design(self) -> bool:
        """Whether it differs by more than a transformation."""
        return bool(self.missing_codes or self.fixes)

    def changes(self, argument: str) -> bool:
        """Whether this argument of `Model` was changed."""
        return any(fix.name == argument for fix in self.fixes)

    def without_codes(self, codes: tuple[float, ...]) -> "Revision":
        """Without the rows whose response is one of these values."""
        rest = self.untransformed.changed(~np.isin(self.untransformed.y, codes))
        return Revision(rest, codes, self.fixes)

    def with_fix(self, fix: Fix) -> "Revision":
        """With one more argument of `Model` changed, and no transformation."""
        changed = self.untransformed.changed(**{fix.name: fix.value})
        earlier = () if fix.name == "formula" else self.fixes  # a formula states the whole design
        return Revision(changed, self.missing_codes, (*earlier, fix))

    def transformed(self, transformation: Transformation | None) -> "Revision":
        """With this transformation, or with none."""
        if transformation and transformation.model.design is not self.untransformed.design:
            model = self.untransformed.transformed(transformation.transform)
            transformation = replace(transformation, model=model)
        return replace(self, transformation=transformation)
