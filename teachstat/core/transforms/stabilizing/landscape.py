"""Bartlett's M and the mean-variance correlation r, over a whole family of transformations."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.assumptions.bartlett import bartlett_m
from teachstat.core.counts.precise import log_ratio
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.model.groups import Groups
from teachstat.core.transforms.base import Transform, require_within
from teachstat.core.transforms.power import Log
from teachstat.core.transforms.stabilizers import Anscombe, Beall, Power

# A rise is t(to) − t(start) up to a positive factor, given also step = to − start. Taken directly,
# the difference would lose every digit for large values or a strongly negative power.
Rise = Callable[[Floats, Floats, Floats, Floats, Floats], Floats]


def _power_rise(start: Floats, to: Floats, step: Floats, c: Floats, b: Floats) -> Floats:
    low, high = np.minimum(start, to) + c, np.maximum(start, to) + c
    logs, size = log_ratio(high, low, np.abs(step)), np.maximum(np.abs(b), 1e-100)
    return np.copysign(np.where(b > 0, high, low) ** b * np.expm1(-size * logs) / size, step)


def _arcsinh_rise(start: Floats, to: Floats, step: Floats, c: Floats, b: Floats) -> Floats:
    across = np.sqrt((to + c) * (start + c + b)) + np.sqrt((start + c) * (to + c + b))
    return np.arcsinh(step / np.maximum(across, 1e-300))


class Axis(NamedTuple):
    """The range searched for one parameter. Coordinates are log₁₀ of it if `is_log`."""

    name: str
    low: float
    high: float
    is_log: bool = True

    def value(self, coordinate: ArrayLike) -> Floats:
        """The parameter at a coordinate."""
        return np.power(10.0, coordinate) if self.is_log else np.asarray(coordinate, dtype=float)

    def coordinate(self, value: float) -> float:
        """The coordinate of a parameter."""
        return math.log10(value) if self.is_log else value


@dataclass(frozen=True)
class Family:
    """A family to search: its formula in words and LaTeX, and how to make a member."""

    formula: str
    latex: str
    make: Callable[..., Transform]


FAMILIES = {
    "power": Family("(x + c)^b", "(x + c)^b", Power),
    "log": Family("log(x + c)", r"\log(x + c)", lambda c: Log(c)),
    "beall": Family("arcsinh √(cx)", r"\operatorname{arcsinh} \sqrt{cx}", Beall),
    "anscombe": Family(
        "arcsinh √((x + c)/b)", r"\operatorname{arcsinh} \sqrt{(x + c)/b}", Anscombe
    ),
}


class Landscape:
    """A model's groups, ready to be measured under thousands of transformations.

    Groups with no variation are left out: no transformation can give them any.

    Attributes
    ----------
    labels : list
        The groups in use.
    df : array
        Their degrees of freedom.
    notes : list of str
    """

    def __init__(self, model: Model) -> None:
        model.require_groups("Stabilising the variance")
        require_within(model.y, model.name, "Stabilising the variance", 0, "Add a constant first.")
        groups, varies = model.groups, model.variances > 0
        flat = listing(quoted(g) for g, ok in zip(groups.labels, varies, strict=True) if not ok)
        if varies.sum() < 2:
            raise DataError(
                f"Stabilising the variance needs at least 2 groups whose values vary, but in "
                f"{quoted(model.group_name)} there is a single or constant value for {flat}. "
                "Collect more, or merge groups."
            )
        self.labels = [name for name, ok in zip(groups.labels, varies, strict=True) if ok]
        self.notes = [
            f"M and r leave out {flat} of {quoted(model.group_name)}: no transformation gives a "
            "spread to a single or constant value. Such a group still breaks equal variances."
        ] * bool(flat)
        self.df = groups.sizes[varies] - 1.0

        # Counts repeat, so each group keeps its distinct values and their frequencies.
        parts = zip(groups.split(model.y), varies, strict=True)
        tallies = [np.unique(part, return_counts=True) for part, ok in parts if ok]
        self._cells = Groups.of_sizes([len(values) for values, _ in tallies])
        x, self._frequencies = (np.concatenate(arrays) for arrays in zip(*tallies, strict=True))
        middles = np.array([values[len(values) // 2] for values, _ in tallies])
        self._largest, self._smallest = float(x.max()), min(1.0, float(x[x > 0].min()))
        self._unit = float(np.median(x[x > 0]))
        # From its group's middle value to each value, and then from one middle to all of them.
        start = np.append(self._cells.spread(middles), np.full(len(middles), middles.max()))
        to = np.append(x, middles)
        self._moves = start / self._unit, to / self._unit, (to - start) / self._unit

    @property
    def size(self) -> int:
        """The number of values that one transformation has to be applied to."""
        return len(self._frequencies)

    def axes(self, family: str) -> tuple[Axis, ...]:
        """Where to search. A constant of 10⁻⁶ stands for 0, and 100 times the top value for ∞."""
        low = math.floor(math.log10(self._smallest)) - 6
        high = math.ceil(math.log10(self._largest)) + 2
        return {
            "power": (Axis("c", low, high), Axis("b", -4, 4, is_log=False)),
            "log": (Axis("c", low, high),),
            "beall": (Axis("c", -high, -low),),
            "anscombe": (Axis("c", low, high), Axis("b", low, high)),
        }[family]

    def moments(self, family: str, c: ArrayLike, b: ArrayLike = 0) -> tuple[Floats, Floats]:
        """The groups' means and variances on the last axis, up to a change of origin and unit."""
        c, b = (np.asarray(value, dtype=float)[..., None] for value in (c, b))
        rise: Rise = _power_rise
        if family in ("beall", "anscombe"):
            c, b = (0 * c, 1 / c) if family == "beall" else (c, b)
            rise, b = _arcsinh_rise, b / self._unit
        with np.errstate(all="ignore"):
            rises = rise(*self._moves, c / self._unit, b)
            within, middles = rises[..., : self.size], rises[..., self.size :]
            means = self._cells.sums(self._frequencies * within) / (self.df + 1)
            squares = self._frequencies * (within - self._cells.spread(means)) ** 2
            return middles + means, self._cells.sums(squares) / self.df

    def scores(self, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
        """M and r from `moments`. r is 0 where the means, or the variances, are all equal."""
        with np.errstate(all="ignore"):
            pooled = (variances @ self.df / self.df.sum())[..., None]
            u, v = means / np.sqrt(pooled), variances / pooled
            m = bartlett_m(v, self.df)
            u, v = (w - w.mean(axis=-1, keepdims=True) for w in (u, v))
            uu, vv = (u * u).sum(axis=-1), (v * v).sum(axis=-1)
            r = np.where(np.minimum(uu, vv) < 1e-20, 0.0, (u * v).sum(axis=-1) / np.sqrt(uu * vv))
        return np.where(np.isnan(m), np.inf, m), np.clip(r, -1, 1)

    def measure(self, family: str, c: ArrayLike, b: ArrayLike = 0) -> tuple[Floats, Floats]:
        """M and r for each pair of c and b, which broadcast against each other."""
        c, b = np.broadcast_arrays(c, b)
        rows = max(1, 2**14 // self.size)
        if c.size <= rows:
            return self.scores(*self.moments(family, c, b))
        chunks = [
            self.measure(family, c.flat[first : first + rows], b.flat[first : first + rows])
            for first in range(0, c.size, rows)
        ]
        m, r = (np.concatenate(parts).reshape(c.shape) for parts in zip(*chunks, strict=True))
        return m, r

    def survey(self, family: str) -> tuple[Floats, Floats]:
        """M and r on an even grid over the family's `axes`, fine enough to draw."""
        axes = self.axes(family)
        count = round(np.clip((4e6 / self.size) ** (1 / len(axes)), 20, 200))
        lines = (axis.value(np.linspace(axis.low, axis.high, count)) for axis in axes)
        return self.measure(family, *np.meshgrid(*lines, indexing="ij"))
