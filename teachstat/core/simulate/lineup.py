"""The lineup protocol: a model's residuals, hidden among residuals simulated from the model."""

import zlib
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.display.wording import plural
from teachstat.core.errors import DataError
from teachstat.core.model import Model


@dataclass(frozen=True, eq=False)
class Lineup:
    """Sets of residuals, one of them real, each scaled to a root mean square of 1.

    If the errors are independent and normal with equal variances, the scaled real residuals have
    exactly the same distribution as the simulated ones. The probability that a viewer identifies
    the real residuals is then 1/`size`.

    References
    ----------
    Buja and others (2009), Statistical inference for exploratory data analysis and model
    diagnostics, Phil. Trans. R. Soc. A 367, 4361–4383.
    """

    model: Model
    size: int
    position: int  # of the real residuals, from 0
    _entropy: tuple[int, ...]

    @classmethod
    def of(cls, model: Model, *seeds: int, size: int = 20) -> "Lineup":
        """Make a lineup. The position of the real residuals depends on the seeds and the data."""
        model.require_variation()
        df = model.design.df_residual
        if df < 2:
            raise DataError(
                f"The model has {plural(df, 'degree')} of freedom for error, so all simulated "
                "residuals would look like the real ones. Collect more observations."
            )
        entropy = (*seeds, zlib.crc32(f"{model.n} {model.mse:.5e}".encode()))
        return cls(model, size, int(np.random.default_rng(entropy).integers(size)), entropy)

    @property
    def pvalue(self) -> float:
        """The probability of choosing the real residuals first, if the assumptions hold."""
        return 1 / self.size

    def residuals(self, position: int) -> Floats:
        """The residuals at one position. They are computed on demand, to save memory."""
        design = self.model.design
        if position == self.position:
            residuals = self.model.residuals
        else:
            noise = np.random.default_rng((*self._entropy, 1 + position)).standard_normal(design.n)
            residuals = design.residuals(noise)
        return residuals / np.sqrt(residuals @ residuals / design.n)
