"""The declaration of a family's parameters, and how their ranges are scaled to the data."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.errors import DataError

Unit = Literal["none", "location", "scale", "rate"]


@dataclass(frozen=True)
class SampleSummary:
    """The location and spread of several samples. Every attribute has one value for each sample.

    Attributes
    ----------
    median, lowest, highest : array
    spread : array
        A robust estimate of the SD: IQR/1.349, or the mean absolute deviation if the IQR is 0.
    min_scale : array
        The smallest scale parameter that a fit may use. Without this limit a flexible family could
        concentrate its density on one value, or on tied values, and make the likelihood infinite.
    """

    median: Floats
    lowest: Floats
    highest: Floats
    spread: Floats
    min_scale: Floats

    @classmethod
    def of(cls, y: Floats) -> "SampleSummary":
        """Summarise each row of `y`. No row may be constant."""
        ordered, n = np.sort(y), y.shape[-1]
        median = (ordered[:, (n - 1) // 2] + ordered[:, n // 2]) / 2
        spread = (ordered[:, -1 - n // 4] - ordered[:, n // 4]) / 1.349
        spread = np.where(spread > 0, spread, np.abs(y - median[:, None]).mean(axis=-1))
        min_scale = _min_scale(ordered)
        # For a sample with ties, use its distinct values.
        for row in np.flatnonzero((np.diff(ordered) == 0).any(axis=-1)):
            min_scale[row] = _min_scale(np.unique(ordered[row]))
        return cls(median, ordered[:, 0], ordered[:, -1], spread, min_scale)


def _min_scale(distinct: Floats) -> Floats:
    """A quarter of the narrowest span of √d/2 consecutive gaps between d sorted, distinct values.

    The result is at least half the smallest gap.
    """
    k = max(1, math.isqrt(distinct.shape[-1]) // 2)
    span = (distinct[..., k:] - distinct[..., :-k]).min(axis=-1)
    return np.maximum(span / 4, np.diff(distinct).min(axis=-1) / 2)


@dataclass(frozen=True)
class Parameter:
    """What `parameter` records about a field of a family."""

    default: float
    low: float
    high: float
    symbol: str
    unit: Unit

    @property
    def is_logarithmic(self) -> bool:
        """Whether the search and the slider use a logarithmic scale for this parameter."""
        return self.unit in ("scale", "rate") and self.low > 0

    def in_units(self, value: Any, median: Any, spread: Any) -> Any:
        """Convert a value for standardised data to the units of data with this median and SD."""
        if self.unit == "location":
            return median + spread * value
        return value * spread ** {"none": 0, "scale": 1, "rate": -1}[self.unit]


def parameter(
    default: float, low: float, high: float, *, symbol: str = "", unit: Unit = "none"
) -> Any:
    """Declare a field of a `Family` as a parameter to be estimated by maximum likelihood.

    Use it in a family of your own, as the default value of each field that `normalize` should fit.

    Parameters
    ----------
    default : float
        The value when none is given. The search and the slider also start here.
    low, high : float
        The range of the search and of the slider.
    symbol : str
        The parameter's symbol in the formula, such as ``"λ"``. The default is the field's name.
    unit : {"none", "location", "scale", "rate"}
        How the parameter depends on the units of y. ``"none"`` is for a pure number such as a
        power, ``"location"`` for a value of y, ``"scale"`` for a difference between values of y,
        and ``"rate"`` for the reciprocal of a scale. For the last three, give `low` and `high`
        for data with median 0 and SD 1. The search converts them, and its start, to the data's
        units.

    Returns
    -------
    dataclasses.Field

    See Also
    --------
    Family : A complete example of a new family.

    Examples
    --------
    >>> parameter(1, -3, 3, symbol="λ").default
    1
    """
    if not (low <= default <= high and low < high):
        raise DataError(
            f"A parameter's default ({default}) must lie in its range, from low ({low}) up to "
            f"high ({high}). The order of the arguments is default, low, high."
        )
    if unit not in ("none", "location", "scale", "rate"):
        raise DataError(f"unit must be 'none', 'location', 'scale' or 'rate', not {unit!r}.")
    declared = Parameter(default, low, high, symbol, unit)
    return field(default=default, metadata={"parameter": declared})


def parameters_of(family: Any) -> dict[str, Parameter]:
    """The fields that were declared with `parameter`, by name."""
    return {f.name: f.metadata["parameter"] for f in fields(family) if "parameter" in f.metadata}
