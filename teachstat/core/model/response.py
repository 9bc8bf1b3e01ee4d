"""The response of a model, stored so that no digits are lost, with its rounding error."""

from dataclasses import dataclass, replace

import numpy as np

from teachstat.core.arrays import EPSILON, Floats, Ints, read_only
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError
from teachstat.core.formula import formula_name
from teachstat.core.model.back_transformation import BackTransformation, Invertible


@dataclass(frozen=True, eq=False)
class Response:
    """The values of a response, stored as ``origin + centered``.

    Attributes
    ----------
    name : str
    values : array
    origin : float
    centered : array
        ``values - origin``, exact even where `values` themselves round to a constant.
    rounding : array
        For each value, a bound on its floating-point rounding error.
    notes : tuple of str
    before : Response or None
        The response before an increasing transformation.
    scale : Scale or None
        The back-transformation, if the response was transformed by an invertible function.
    written : str
        The left-hand side of the formula, unless that is simply `name`.
    """

    name: str
    values: Floats
    origin: float
    centered: Floats
    rounding: Floats
    notes: tuple[str, ...] = ()
    before: "Response | None" = None
    scale: BackTransformation | None = None
    written: str = ""

    def __post_init__(self) -> None:
        for array in (self.values, self.centered, self.rounding):
            read_only(array)

    @property
    def in_formula(self) -> str:
        """The response as a formula writes it, such as ``log(count + 1)``."""
        return self.written or formula_name(self.name)

    @property
    def ordinal(self) -> Floats:
        """Numbers to rank: in the order of the values, without ties caused by rounding."""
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
        """This response with its back-transformation.

        The response must be `curve` applied to `source`, apart from a shift and a change of scale.
        """
        ends = [source.centered.argmin(), source.centered.argmax()]
        if curve is None or np.ptp(source.values) == 0 or np.ptp(self.centered[ends]) == 0:
            return self
        scale = BackTransformation(
            source.name, source.values, curve, source.values[ends], self.centered[ends]
        )
        earlier = source.scale
        if earlier is not None:
            scale = replace(
                scale,
                name=earlier.name,
                measured=earlier.measured,
                earlier=(earlier, source.origin),
            )
        return replace(self, scale=scale)

    @classmethod
    def of(cls, name: str, values: Floats) -> "Response":
        """A response with these finite values. The array is not copied, and becomes read-only."""
        low, high = float(values.min()), float(values.max())
        largest = max(-low, high)
        if largest and not 1e-140 < largest < 1e140:
            raise DataError(
                f"{quoted(name)} has values of size {number(largest, 2)}, whose squares are "
                "outside the range of floating-point numbers. Change the unit, or take logarithms."
            )
        # The difference of two floats within a factor of 2 of each other is exact.
        is_narrow = high - low <= min(abs(low), abs(high))
        origin = low if is_narrow else 0.0
        return cls(name, values, origin, values - origin, EPSILON * np.abs(values))
