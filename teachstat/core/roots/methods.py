"""The five methods: how each one chooses the next point.

`Search.step_to` evaluates f there, narrows the bracket and decides when to stop. Every variable is
an array with an entry for each equation, so read ``np.where(c, a, b)`` as "a if c, or else b".
"""

from typing import Any

import numpy as np

from teachstat.core.arrays import EPSILON, Floats
from teachstat.core.roots.bracket import find_bracket
from teachstat.core.roots.search import Equations, Point, Search, pick


def bisection(search: Search) -> None:
    """Try the middle of the bracket."""
    while search.running.any():
        search.step_to((search.low.x + search.high.x) / 2, "bisection")


def quarter_step(search: Search) -> None:
    """Try a quarter of the way in from the end where |f| is smaller."""
    while search.running.any():
        best, other = search.ends()
        search.step_to(_add_step(best.x, (other.x - best.x) / 4), "quarter-step")


def secant(search: Search, safeguard: "Safeguard") -> None:
    """Try where the line through the last two points crosses 0."""
    previous, current = search.low, search.high
    while search.running.any():
        x = current.x + _secant_step(current, previous)
        previous, current = current, search.step_to(*safeguard.apply(current, x, "secant"))


def newton(search: Search, safeguard: "Safeguard", fprime: Equations | None = None) -> None:
    """Try where the tangent at the last point crosses 0."""
    current, previous = search.ends()
    while search.running.any():
        slope: Floats
        if fprime is None:
            slope_point = search.evaluate(
                current.x + _finite_difference_step(search, current, previous)
            )
            slope = (slope_point.f - current.f) / (slope_point.x - current.x)
        else:
            slope_point = search.evaluate(current.x, fprime)
            slope = slope_point.f
        search.record(slope_point, "slope")
        x = current.x - current.f / slope
        previous, current = current, search.step_to(*safeguard.apply(current, x, "newton"))


def brent(search: Search) -> None:
    """Interpolate while that makes good progress, and bisect when it does not."""
    best, other = search.ends()
    previous = other
    step = step_before_last = other.x - best.x
    while search.running.any():
        half = (other.x - best.x) / 2
        three_points = previous.x != other.x
        trial = np.where(
            three_points, _inverse_quadratic_step(best, previous, other), _secant_step(best, other)
        )
        accepted = (
            (abs(best.f) < abs(previous.f))  # the last step reduced |f|,
            & (trial / half > 0)  # this step goes into the bracket,
            & (trial / half < 1.5)  # but not beyond three quarters of it,
            & (abs(trial) < abs(step_before_last) / 2)  # and the steps are shrinking fast
        )
        step_before_last = np.where(accepted, step, half)
        step = np.where(accepted, trial, half)
        phase = np.where(accepted, np.where(three_points, "quadratic", "secant"), "bisection")
        new = search.step_to(_add_step(best.x, step), phase)

        # If f changed sign, the bracket is just the last step, so forget the step before it.
        step_before_last = np.where(np.sign(new.f) == np.sign(best.f), step_before_last, step)
        previous = best
        best, other = search.ends()
        previous = pick(best.x == new.x, previous, other)


def _add_step(x: Floats, step: Floats) -> Floats:
    """``x + step``, or the next float in that direction if the step is too small to change x."""
    return np.where(x + step == x, np.nextafter(x, step * np.inf), x + step)


def _secant_step(p: Point, q: Point) -> Floats:
    """The step from p to where the line through p and q crosses 0."""
    return p.f / (p.f - q.f) * (q.x - p.x)


def _inverse_quadratic_step(p: Point, q: Point, r: Point) -> Floats:
    """The step from p to f = 0, on the parabola x(f) through three points (Lagrange's form)."""
    weight_q = p.f / (p.f - q.f) * r.f / (r.f - q.f)
    weight_r = p.f / (p.f - r.f) * q.f / (q.f - r.f)
    return weight_q * (q.x - p.x) + weight_r * (r.x - p.x)


def _finite_difference_step(search: Search, current: Point, previous: Point) -> Floats:
    """A step inwards that is much smaller than the last step, but above rounding error."""
    size = np.minimum(
        1e-7 * np.maximum(abs(current.x), search.width), 1e-3 * abs(current.x - previous.x)
    )
    return np.copysign(np.maximum(size, 16 * EPSILON * abs(current.x)), search.midpoint - current.x)


class Safeguard:
    """Stops the secant method and Newton's method from diverging, once f has changed sign."""

    def __init__(self, search: Search, active: bool) -> None:
        self._search, self._active = search, active
        self._steps: tuple[Any, Any] = (np.inf, np.inf)

    def apply(self, current: Point, x: Floats, phase: str) -> tuple[Floats, Any]:
        """x and its phase; or the midpoint, if x is outside the bracket or converges slowly."""
        if not self._active:
            return x, phase
        search, (step_before_last, last_step) = self._search, self._steps
        is_inside = (search.low.x < x) & (x < search.high.x)
        is_converging = abs(x - current.x) < step_before_last / 2
        must_bisect = search.bracketed & ~(is_inside & is_converging)
        x = np.where(must_bisect, search.midpoint, x)
        self._steps = last_step, abs(x - current.x)
        return x, np.where(must_bisect, "bisection", phase)


METHODS = ("bisection", "quarter-step", "secant", "newton", "brent")
_BRACKETING = {"bisection": bisection, "quarter-step": quarter_step, "brent": brent}


def solve(
    search: Search,
    method: str,
    rule: str = "growing",
    safeguard: bool = True,
    fprime: Equations | None = None,
) -> Search:
    """Run a search to its end by one of `METHODS`."""
    with np.errstate(all="ignore"):  # a flat or infinite f gives inf or NaN, which Search handles
        if method == "secant":
            secant(search, Safeguard(search, safeguard))
        elif method == "newton":
            newton(search, Safeguard(search, safeguard), fprime)
        else:
            find_bracket(search, rule)
            _BRACKETING[method](search)
    return search
