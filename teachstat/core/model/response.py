"""A model's response, kept in a form that loses no digits and knows its own rounding."""

from dataclasses import dataclass, replace

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, Ints, read_only
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError
from teachstat.core.model.scale import Invertible, Scale


@dataclass(frozen=True, eq=False)
class Response:
    """Values as ``origin + centered``.

    Attributes
    ----------
    name : str
    values : array
    origin : float
    centered : array
        ``values - origin``, exact even where `values` themselves round to a constant.
    rounding : array
        For each value, the size of a change that could be floating-point rounding alone.
    notes : tuple of str
    before : Response or None
        The response of which this is an increasing function.
    scale : Scale or None
        After a transformation that can be undone, the way back.
    """

    name: str
    values: Floats
    origin: float
    centered: Floats
    rounding: Floats
    notes: tuple[str, ...] = ()
    before: "Response | None" = None
    scale: Scale | None = None

    def __post_init__(self) -> None:
        for array in (self.values, self.centered, self.rounding):
            read_only(array)

    @property
    def ordinal(self) -> Floats:
        """Numbers in the same order as the values, with no tie that a transformation rounded in."""
        return self.before.ordinal if self.before else self.centered

    def subset(self, rows: Ints) -> "Response":
        """The response at some of its rows."""
        if np.array_equal(rows, np.arange(len(self.values))):
            return self
        return replace(
            self,
            values=self.values[rows],
            centered=self.centered[rows],
            rounding=self.rounding[rows],
            before=self.before and self.before.subset(rows),
            scale=self.scale and replace(self.scale, measured=self.scale.measured[rows]),
        )

    def made_from(self, source: "Response", curve: Invertible | None) -> "Response":
        """This response, knowing that it is `curve` of `source`, perhaps shifted and stretched."""
        ends, earlier = [source.centered.argmin(), source.centered.argmax()], source.scale
        if curve is None or not np.ptp(source.values) or not np.ptp(self.centered[ends]):
            return self
        name, measured = (
            (earlier.name, earlier.measured) if earlier else (source.name, source.values)
        )
        chain = (earlier, source.origin) if earlier else None
        scale = Scale(name, measured, curve, source.values[ends], self.centered[ends], chain)
        return replace(self, scale=scale)

    @classmethod
    def of(cls, name: str, values: Floats) -> "Response":
        """The response with these finite values, which it takes over."""
        low, high = float(values.min()), float(values.max())
        largest = max(-low, high)
        if largest and not 1e-140 < largest < 1e140:
            raise DataError(
                f"{quoted(name)} has values of size {number(largest, 2)}, whose squares a computer "
                "cannot hold. Change the unit, or take logarithms first."
            )
        # The difference of two floats within a factor of 2 of each other is exact.
        is_narrow = high - low <= min(abs(low), abs(high))
        origin = low if is_narrow else 0.0
        return cls(name, values, origin, values - origin, EPSILON * np.abs(values))
