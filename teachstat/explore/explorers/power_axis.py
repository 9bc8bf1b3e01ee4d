"""The transformed axis on which the ranks explorer plots its values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.ticker import MaxNLocator

from teachstat.core.arrays import Floats
from teachstat.core.transforms.power import shifted_label
from teachstat.core.transforms.stable_math import boxcox_from_logs
from teachstat.plots.numbers import in_full

POWERS = {"none": 1.0, "square root": 0.5, "log": 0.0, "negative reciprocal": -1.0, "square": 2.0}


@dataclass(frozen=True)
class PowerAxis:
    """A power of ``y + shift``, rescaled to run from 0 at `low` to 1 at `high`.

    `name` is a key of `POWERS`. The cached properties are read at every slider step.
    """

    name: str
    low: float
    high: float
    shift: float

    @classmethod
    def of(cls, y: Floats, low: float, high: float, step: float, name: str) -> "PowerAxis":
        """The axis for the data `y`, and for a slider with this range and step."""
        if low == 0 and np.all(y == np.round(y)):
            shift = 1.0  # the usual shift for counts
        elif 1e-100 * abs(high) < low < high / 3:
            shift = 0.0
        else:
            # Powers need positive values, and are almost linear for values far from 0. Values that
            # span over 100 powers of ten would overflow when squared. So start just above 0.
            shift = 10 * step - low
        return cls(name, low, high, shift)

    @property
    def description(self) -> str:
        """A phrase for a sentence, such as ``a log scale of y + 1``."""
        if self.shift == 0:
            return f"a {self.name} scale"
        return f"a {self.name} scale of {shifted_label('y', self.shift)}"

    def _transform(self, y: Floats) -> Floats:
        if POWERS[self.name] == 1:
            return y - self.low
        return boxcox_from_logs(
            np.log1p((y - self.low) / (self.low + self.shift)), POWERS[self.name]
        )

    def position(self, y: Floats) -> Floats:
        """The position of each value, from 0 to 1."""
        return self._transform(y) / self._length

    @cached_property
    def _length(self) -> float:
        return float(self._transform(np.array(self.high)))

    def value_at(self, position: float) -> float:
        """The inverse of `position`."""
        power, transformed = POWERS[self.name], max(position, 0) * self._length
        if position >= 1 or power * transformed <= -1:
            return self.high
        if power == 1:
            return self.low + transformed
        log = np.log1p(power * transformed) / power if power else transformed
        return float(self.low + (self.low + self.shift) * np.expm1(log))

    @cached_property
    def ticks(self) -> tuple[Floats, list[str]]:
        """The positions and labels of ticks at round values, far enough apart not to overlap."""
        kept: list[float] = []
        for bins, gap in ((6, 0.04), (30, 0.1), (150, 0.1), (750, 0.1)):  # try rounder values first
            ticks = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
            for tick in (float(tick) for tick in ticks if self.low <= tick <= self.high):
                distances = abs(self.position(np.array(kept)) - self.position(np.array(tick)))
                label_width = 0.025 * len(in_full(tick))
                if np.all(distances > gap + label_width):
                    kept.append(tick)
        kept.sort()
        return self.position(np.array(kept)), [in_full(tick) for tick in kept]
