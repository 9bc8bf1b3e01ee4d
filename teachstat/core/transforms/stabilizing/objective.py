"""Bartlett's M and the mean-variance correlation r, as functions of a family's parameters."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from teachstat.core.arrays import ArrayLike, Floats
from teachstat.core.assumptions.bartlett import bartlett_m
from teachstat.core.counts.stable_logs import log_ratio
from teachstat.core.display.wording import listing, quoted
from teachstat.core.errors import DataError
from teachstat.core.model import Model
from teachstat.core.model.groups import Groups
from teachstat.core.transforms.base import Transform, require_within
from teachstat.core.transforms.power import Log
from teachstat.core.transforms.stabilizers import Anscombe, Beall, Power

# Computes t(end) − t(start), up to a positive factor, from (start, end, end − start, c, b). Direct
# subtraction would lose all precision for large values or for a large negative power.
Difference = Callable[[Floats, Floats, Floats, Floats, Floats], Floats]


def _power_difference(start: Floats, end: Floats, step: Floats, c: Floats, b: Floats) -> Floats:
    low, high = np.minimum(start, end) + c, np.maximum(start, end) + c
    logs = log_ratio(high, low, np.abs(step))
    abs_b = np.maximum(np.abs(b), 1e-100)
    larger_power = np.where(b > 0, high, low) ** b
    return np.copysign(larger_power * np.expm1(-abs_b * logs) / abs_b, step)


def _arcsinh_difference(start: Floats, end: Floats, step: Floats, c: Floats, b: Floats) -> Floats:
    denominator = np.sqrt((end + c) * (start + c + b)) + np.sqrt((start + c) * (end + c + b))
    return np.arcsinh(step / np.maximum(denominator, 1e-300))


class Axis(NamedTuple):
    """The search range of one parameter. If `is_log`, a coordinate is log₁₀ of the parameter."""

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
class StabilizingFamily:
    """A family that `stabilize` can search: its formula as text and LaTeX, and its constructor."""

    formula: str
    latex: str
    make: Callable[..., Transform]


FAMILIES = {
    "power": StabilizingFamily("(x + c)^b", "(x + c)^b", Power),
    "log": StabilizingFamily("log(x + c)", r"\log(x + c)", lambda c: Log(c)),
    "beall": StabilizingFamily("arcsinh √(cx)", r"\operatorname{arcsinh} \sqrt{cx}", Beall),
    "anscombe": StabilizingFamily(
        "arcsinh √((x + c)/b)", r"\operatorname{arcsinh} \sqrt{(x + c)/b}", Anscombe
    ),
}


class BartlettObjective:
    """Computes Bartlett's M and the correlation r for a model under thousands of transformations.

    Groups with no variation are left out, because their variance is 0 under every transformation.

    Attributes
    ----------
    labels : list
        The labels of the groups that are used.
    df : array
        The degrees of freedom of those groups.
    notes : list of str
        A note that names any groups that were left out.
    """

    def __init__(self, model: Model) -> None:
        method = "Variance stabilisation"
        model.require_groups(method)
        require_within(model.y, model.name, method, 0, "Add a constant to the response first.")
        groups, varies = model.groups, model.variances > 0
        constant = listing(quoted(groups.labels[group]) for group in np.flatnonzero(~varies))
        if varies.sum() < 2:
            raise DataError(
                f"{method} needs at least 2 groups whose values vary, but "
                f"{quoted(model.group_name)} has a single or constant value for {constant}. "
                "Collect more observations, or merge groups."
            )
        self.labels = [groups.labels[group] for group in np.flatnonzero(varies)]
        self.df = groups.sizes[varies] - 1.0
        self.notes = []
        if not varies.all():
            self.notes.append(
                f"M and r leave out {constant} of {quoted(model.group_name)}. A group with a "
                "single or constant value has no variation under any transformation, so it may "
                "still violate the assumption of equal variances."
            )

        # Counts repeat, so store each group as its distinct values and their frequencies.
        samples = compress(groups.split(model.y), varies)
        distinct, frequencies = zip(
            *(np.unique(y, return_counts=True) for y in samples), strict=True
        )
        self._groups = Groups.of_sizes([len(values) for values in distinct])
        self._frequencies = np.concatenate(frequencies)
        x = np.concatenate(distinct)
        self._largest, self._smallest = float(x.max()), min(1.0, float(x[x > 0].min()))
        self._scale = float(np.median(x[x > 0]))

        # The pairs whose transformed difference is needed: each value with its group's middle
        # value, and then each middle value with the largest of the middle values.
        middles = np.array([values[len(values) // 2] for values in distinct])
        start = np.append(self._groups.per_row(middles), np.full(len(middles), middles.max()))
        end = np.append(x, middles)
        self._pairs = start / self._scale, end / self._scale, (end - start) / self._scale

    @property
    def size(self) -> int:
        """The number of values that one transformation has to be applied to."""
        return len(self._frequencies)

    def axes(self, family: str) -> tuple[Axis, ...]:
        """The search ranges. A constant runs from 10⁻⁶ or less to 100 times the largest value."""
        low = math.floor(math.log10(self._smallest)) - 6
        high = math.ceil(math.log10(self._largest)) + 2
        return {
            "power": (Axis("c", low, high), Axis("b", -4, 4, is_log=False)),
            "log": (Axis("c", low, high),),
            "beall": (Axis("c", -high, -low),),
            "anscombe": (Axis("c", low, high), Axis("b", low, high)),
        }[family]

    def moments(self, family: str, c: ArrayLike, b: ArrayLike = 0) -> tuple[Floats, Floats]:
        """The groups' transformed means and variances (last axis), up to a shift and a scale."""
        c, b = (np.asarray(value, dtype=float)[..., None] for value in (c, b))
        if family == "beall":  # Anscombe's formula, with no shift and b = 1/c
            c, b = np.zeros_like(c), 1 / c
        difference: Difference = _power_difference
        if family in ("beall", "anscombe"):
            difference, b = _arcsinh_difference, b / self._scale
        with np.errstate(all="ignore"):
            differences = difference(*self._pairs, c / self._scale, b)
            within, middles = differences[..., : self.size], differences[..., self.size :]
            means = self._groups.sums(self._frequencies * within) / (self.df + 1)
            squares = self._frequencies * (within - self._groups.per_row(means)) ** 2
            return middles + means, self._groups.sums(squares) / self.df

    def scores(self, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
        """M and r from `moments`. r is 0 where the means, or the variances, are all equal."""
        with np.errstate(all="ignore"):
            pooled = (variances @ self.df / self.df.sum())[..., None]
            u, v = means / np.sqrt(pooled), variances / pooled
            m = bartlett_m(v, self.df)
            # Pearson's correlation of the standardised means u and variances v.
            u, v = (w - w.mean(axis=-1, keepdims=True) for w in (u, v))
            uu, vv = (u * u).sum(axis=-1), (v * v).sum(axis=-1)
            r = np.where(np.minimum(uu, vv) < 1e-20, 0.0, (u * v).sum(axis=-1) / np.sqrt(uu * vv))
        return np.where(np.isnan(m), np.inf, m), np.clip(r, -1, 1)

    def evaluate(self, family: str, c: ArrayLike, b: ArrayLike = 0) -> tuple[Floats, Floats]:
        """M and r for each pair of c and b, which broadcast against each other."""
        c, b = np.broadcast_arrays(c, b)
        rows = max(1, 2**14 // self.size)
        if c.size <= rows:
            return self.scores(*self.moments(family, c, b))
        chunks = [
            self.evaluate(family, c.flat[first : first + rows], b.flat[first : first + rows])
            for first in range(0, c.size, rows)
        ]
        m, r = (np.concatenate(parts).reshape(c.shape) for parts in zip(*chunks, strict=True))
        return m, r

    def survey(self, family: str) -> tuple[Floats, Floats]:
        """M and r on a regular grid over the family's `axes`, for a contour plot."""
        axes = self.axes(family)
        count = round(np.clip((4e6 / self.size) ** (1 / len(axes)), 20, 200))
        lines = (axis.value(np.linspace(axis.low, axis.high, count)) for axis in axes)
        return self.evaluate(family, *np.meshgrid(*lines, indexing="ij"))
