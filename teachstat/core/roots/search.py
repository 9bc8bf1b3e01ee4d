"""What the root finders share: evaluating f, narrowing the bracket, and deciding when to stop.

A `Search` holds arrays with one entry for each equation. A single equation is a search of size 1,
and a simulation uses the same code to solve a thousand equations at once.
"""

from collections.abc import Callable
from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np

from teachstat.core.arrays import EPSILON, Bools, Floats, Ints
from teachstat.core.display.wording import number
from teachstat.core.errors import DataError, finite, whole

# f(x, which) evaluates the equations whose indices are in `which`, each at its own x.
Equations = Callable[[Floats, Ints], Floats]
MAX_EVALUATIONS = 500


class Status(IntEnum):
    """Why a search has stopped."""

    RUNNING = auto()
    CONVERGED = auto()  # |f| < tol
    NO_BRACKET = auto()  # f has the same sign at every point tried
    STALLED = auto()  # the shrinking steps of the "printed" bracket search found no change of sign
    UNDEFINED = auto()  # f is NaN
    FLAT = auto()  # the slope is 0 or not finite, so there is no next point
    JUMP = auto()  # f changes sign at a discontinuity
    TOLERANCE = auto()  # the interval shrank to rounding error before |f| < tol
    LIMIT = auto()  # max_evaluations was reached


class Point(NamedTuple):
    """An x, and the value of f there."""

    x: Floats
    f: Floats


class Step(NamedTuple):
    """One call of f, with the interval after it and the kind of step that led to it."""

    x: float
    fx: float
    low: float
    high: float
    phase: str


def pick(condition: Bools, yes: Point, no: Point) -> Point:
    """``yes if condition else no``, for each equation."""
    return Point(np.where(condition, yes.x, no.x), np.where(condition, yes.f, no.f))


class Search:
    """The state of a search that starts by calling f at a and at b.

    Attributes
    ----------
    low, high : Point
        The ends of the interval. Once f has opposite signs at them, they only move inwards.
    root : array
        NaN until there is an answer.
    status : array of int
        A value of `Status`.
    evaluations : array of int
        The number of calls of f so far.
    before_bracket : array of int
        The evaluations spent on a, b and the bracket search.
    steps : list
        A `Step` for each call of f, if there is only one equation.
    """

    def __init__(
        self,
        f: Equations,
        a: float,
        b: float,
        tol: float,
        max_evaluations: int = MAX_EVALUATIONS,
        size: int = 1,
    ) -> None:
        self.start = a, b = checked_start(a, b)
        self.tol = checked_tolerance(tol)
        self.max_evaluations = whole("max_evaluations", max_evaluations, least=2)
        self.width = b - a
        self.status = np.full(size, Status.RUNNING.value)
        self.running = np.ones(size, dtype=bool)
        self.root = np.full(size, np.nan)
        self.evaluations = np.full(size, 2)
        self.before_bracket = self.evaluations.copy()
        self._f = f

        indices = np.arange(size)
        self.low, self.high = (
            Point(x, f(x, indices)) for x in (np.full(size, a), np.full(size, b))
        )
        self.steps = [Step(end.x[0], end.f[0], a, b, "start") for end in (self.low, self.high)]
        self._starting_abs_f = np.minimum(abs(self.low.f), abs(self.high.f))
        for end in (self.low, self.high):
            self.stop(abs(end.f) < self.tol, Status.CONVERGED, end.x)
        self.stop(np.isnan(self.low.f) | np.isnan(self.high.f), Status.UNDEFINED)

    @property
    def bracketed(self) -> Bools:
        """Whether f has opposite signs at the two ends."""
        return np.sign(self.low.f) * np.sign(self.high.f) < 0

    @property
    def midpoint(self) -> Floats:
        """The middle of the interval."""
        return (self.low.x + self.high.x) / 2

    def ends(self) -> tuple[Point, Point]:
        """The end where |f| is smaller, and then the other."""
        low_is_better = abs(self.low.f) < abs(self.high.f)
        return pick(low_is_better, self.low, self.high), pick(low_is_better, self.high, self.low)

    def stop(self, where: Bools, status: Status, root: Any = np.nan) -> None:
        """End the searches that are still running and for which `where` holds."""
        stopping = where & self.running
        if stopping.any():
            self.status[stopping] = status
            self.root = np.where(stopping, root, self.root)
            self.running = self.running & ~stopping

    def evaluate(self, x: Floats, function: Equations | None = None, where: Any = True) -> Point:
        """Evaluate f, or `function`, and count the call. An equation that is left out gets NaN."""
        at_limit = where & self.running & (self.evaluations >= self.max_evaluations)
        if at_limit.any():
            best, _ = self.ends()
            self.stop(at_limit, Status.LIMIT, np.where(self.bracketed, best.x, np.nan))
        which = np.flatnonzero(where & self.running)
        values = np.full(len(x), np.nan)
        if len(which):
            values[which] = (function or self._f)(x[which], which)
            self.evaluations[which] += 1
        if function is None:
            self.stop(abs(values) < self.tol, Status.CONVERGED, x)
        return Point(x, values)

    def record(self, point: Point, phase: Any) -> None:
        """Add the latest call to `steps`, with the current interval."""
        if len(self.status) == 1 and len(self.steps) < self.evaluations[0]:
            name = np.asarray(phase).item()
            self.steps.append(Step(point.x[0], point.f[0], self.low.x[0], self.high.x[0], name))

    def step_to(self, x: Floats, phase: Any) -> Point:
        """Evaluate f at a method's next point, narrow the interval, and stop if finished."""
        self.stop(~np.isfinite(x), Status.FLAT)
        new = self.evaluate(x)
        defined = ~np.isnan(new.f)
        self.stop(~defined, Status.UNDEFINED)

        # The new point replaces the end at which f has the same sign.
        bracketed, same_sign_as_low = self.bracketed, np.sign(new.f) == np.sign(self.low.f)
        inside = defined & bracketed & (self.low.x < x) & (x < self.high.x)
        self.low = pick(inside & same_sign_as_low, new, self.low)
        self.high = pick(inside & ~same_sign_as_low, new, self.high)

        # Without a bracket, the interval runs from the better end to the new point.
        unbracketed = defined & ~bracketed
        if unbracketed.any():
            best, _ = self.ends()
            self.set_interval(unbracketed, best, new)
        self.record(new, phase)
        self._stop_if_interval_is_a_point()
        return new

    def set_interval(self, where: Bools, one: Point, other: Point) -> None:
        """Make these two points the ends of the interval."""
        in_order = one.x < other.x
        self.low = pick(where, pick(in_order, one, other), self.low)
        self.high = pick(where, pick(in_order, other, one), self.high)

    def _stop_if_interval_is_a_point(self) -> None:
        """Stop where the ends of the interval differ only by rounding error."""
        # Near 0 the spacing of floats is tiny, so the second limit is needed to end the search.
        min_width = np.maximum(EPSILON * abs(self.midpoint), 1e-40 * min(self.width, 1))
        is_point = self.running & (self.high.x - self.low.x <= min_width)
        if is_point.any():
            best, _ = self.ends()
            # If f is continuous, its change across the interval has shrunk with the interval.
            shrinkage = np.maximum(100 * min_width / self.width, 1e-6)
            is_jump = abs(self.high.f - self.low.f) > shrinkage * self._starting_abs_f
            self.stop(is_point & self.bracketed & is_jump, Status.JUMP, best.x)
            self.stop(is_point, Status.TOLERANCE, best.x)


def checked_start(a: float, b: float) -> tuple[float, float]:
    """The two starting points, validated and in increasing order."""
    a, b = sorted((finite("a", a), finite("b", b)))
    if a == b:
        raise DataError(
            f"The search needs two different starting points, but both are {number(a)}. "
            "Give one on each side of where you expect the root."
        )
    if max(-a, b) > 1e300:
        raise DataError("The starting points must be smaller than 1e300. Rescale x.")
    return a, b


def checked_pair(bracket: Any) -> tuple[float, float]:
    """`checked_start` for an argument `bracket` that holds both starting points."""
    if np.ndim(bracket) != 1 or len(bracket) != 2:
        raise DataError(f"bracket must be two numbers, such as (-2, 2), not {bracket!r}.")
    return checked_start(*bracket)


def checked_tolerance(tol: float) -> float:
    """`tol` as a float, which must be above 0."""
    if finite("tol", tol) <= 0:
        raise DataError(f"tol must be above 0, such as 1e-4, not {number(tol)}.")
    return float(tol)
