"""The public root finders, each of which solves one equation f(x) = 0."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import number, quoted
from teachstat.core.errors import DataError
from teachstat.core.roots.methods import solve
from teachstat.core.roots.result import Root
from teachstat.core.roots.search import MAX_EVALUATIONS, Search

Function = Callable[[float], Any]


def quarter_step(
    f: Function,
    a: float,
    b: float,
    tol: float = 1e-4,
    *,
    search: str = "growing",
    max_evaluations: int = MAX_EVALUATIONS,
) -> Root:
    """Solve f(x) = 0 by stepping a quarter of the way into the bracket.

    Use it to reproduce Watthanacheewakul's method for finding the Box-Cox λ.

    The next point is ``low + (high − low)/4`` if ``|f(low)| < |f(high)|``, and otherwise
    ``high − (high − low)/4``. It replaces the end at which f has the same sign.

    Parameters
    ----------
    f : callable
        A function of one number. It may be increasing or decreasing.
    a, b : float
        The starting points, in either order. If f has the same sign at both, the method first
        searches outwards for a bracket.
    tol : float
        Stop as soon as ``|f(x)| < tol``.
    search : {"growing", "printed"}
        How to search for a bracket. The first step is ``(b − a)/4`` outwards from the end with the
        smaller ``|f|``. ``"growing"`` then doubles the step each time, for up to 50 steps in each
        direction. ``"printed"`` divides the step by 4, as the paper does, and often stalls before
        it reaches the root.
    max_evaluations : int
        Stop after this many evaluations.

    Returns
    -------
    Root
        With `root` and `steps`. A failed search raises no error: see `converged` and `reason`.

    See Also
    --------
    bisection : Step to the middle of the bracket.
    brent : A faster method that also keeps a bracket.

    Notes
    -----
    The bracket search can miss two roots that lie within one of its steps.

    References
    ----------
    Watthanacheewakul, An alternative numerical method for finding the value of transformation
    parameter in the Box-Cox transformation, section III.

    Examples
    --------
    >>> import teachstat as ts
    >>> slope = ts.boxcox(ts.datasets.exponential_sample()["x"]).score
    >>> found = ts.roots.quarter_step(slope, -1, 0.01)
    >>> round(found.root, 6), found.evaluations
    (0.246473, 12)
    """
    return find_root("quarter-step", f, a, b, tol, max_evaluations, search=search)


def bisection(
    f: Function,
    a: float,
    b: float,
    tol: float = 1e-4,
    *,
    search: str = "growing",
    max_evaluations: int = MAX_EVALUATIONS,
) -> Root:
    """Solve f(x) = 0 by halving the bracket: the next point is ``(low + high)/2``.

    Use it when reliability matters more than speed. Once there is a bracket, it always converges
    for a continuous f.

    Parameters
    ----------
    f : callable
        A function of one number. It may be increasing or decreasing.
    a, b : float
        The starting points, in either order. If f has the same sign at both, the method first
        searches outwards for a bracket.
    tol : float
        Stop as soon as ``|f(x)| < tol``.
    search : {"growing", "printed"}
        How to search for a bracket. See `quarter_step`.
    max_evaluations : int
        Stop after this many evaluations.

    Returns
    -------
    Root
        With `root` and `steps`. A failed search raises no error: see `converged` and `reason`.

    See Also
    --------
    brent : A faster method that also keeps a bracket.
    quarter_step : Step a quarter of the way into the bracket.

    Examples
    --------
    >>> bisection(lambda x: x**2 - 2, 1, 2, tol=0.01).steps["x"].tolist()
    [1.0, 2.0, 1.5, 1.25, 1.375, 1.4375, 1.40625, 1.421875, 1.4140625]
    """
    return find_root("bisection", f, a, b, tol, max_evaluations, search=search)


def brent(
    f: Function,
    a: float,
    b: float,
    tol: float = 1e-4,
    *,
    search: str = "growing",
    max_evaluations: int = MAX_EVALUATIONS,
) -> Root:
    """Solve f(x) = 0 by Brent's method, which combines interpolation with bisection.

    Use it by default: it is fast, and it keeps a bracket. It uses inverse quadratic interpolation
    through three points, or a secant through two. It bisects whenever that step would go too far,
    or the steps are not shrinking fast enough.

    Parameters
    ----------
    f : callable
        A function of one number. It may be increasing or decreasing.
    a, b : float
        The starting points, in either order. If f has the same sign at both, the method first
        searches outwards for a bracket.
    tol : float
        Stop as soon as ``|f(x)| < tol``.
    search : {"growing", "printed"}
        How to search for a bracket. See `quarter_step`.
    max_evaluations : int
        Stop after this many evaluations.

    Returns
    -------
    Root
        With `root` and `steps`. A failed search raises no error: see `converged` and `reason`.

    See Also
    --------
    bisection : The slower method that Brent's method falls back on.
    secant : Interpolation without a bracket.

    References
    ----------
    Brent (1973), Algorithms for Minimization without Derivatives, chapter 4.

    Examples
    --------
    >>> round(brent(lambda x: x**3 - 2 * x - 5, 2, 3, tol=1e-10).root, 8)
    2.09455148
    """
    return find_root("brent", f, a, b, tol, max_evaluations, search=search)


def secant(
    f: Function,
    a: float,
    b: float,
    tol: float = 1e-4,
    *,
    safeguard: bool = True,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Root:
    """Solve f(x) = 0 by the secant method, which follows the line through the last two points.

    Use it when f is smooth and you can start near the root. It does not need a bracket, and does
    not search for one. The next point is ``x₁ − f(x₁) (x₁ − x₀)/(f(x₁) − f(x₀))``.

    Parameters
    ----------
    f : callable
        A function of one number. It may be increasing or decreasing.
    a, b : float
        The starting points, in either order. The lower is x₀, and the higher is x₁.
    tol : float
        Stop as soon as ``|f(x)| < tol``.
    safeguard : bool
        Once f has changed sign, replace a step by bisection if it would leave the bracket, or is
        not shorter than half of the step before last. Without this, the method can diverge.
    max_evaluations : int
        Stop after this many evaluations.

    Returns
    -------
    Root
        With `root` and `steps`. A failed search raises no error: see `converged` and `reason`.

    See Also
    --------
    newton : Follow the tangent instead.
    brent : Interpolation that keeps a bracket.

    Examples
    --------
    >>> secant(lambda x: x**2 - 2, 1, 2).steps["x"].round(4).tolist()
    [1.0, 2.0, 1.3333, 1.4, 1.4146, 1.4142]
    """
    return find_root("secant", f, a, b, tol, max_evaluations, safeguard=safeguard)


def newton(
    f: Function,
    a: float,
    b: float,
    tol: float = 1e-4,
    *,
    fprime: Function | None = None,
    safeguard: bool = True,
    max_evaluations: int = MAX_EVALUATIONS,
) -> Root:
    """Solve f(x) = 0 by Newton's method, which follows the tangent: ``x − f(x)/f′(x)``.

    Use it when f is smooth and you can start near the root. It does not search for a bracket. Each
    step takes two evaluations: one of f, and one of the slope. The second is a row of `steps` with
    the phase ``"slope"``.

    Parameters
    ----------
    f : callable
        A function of one number. It may be increasing or decreasing.
    a, b : float
        The starting points, in either order. The method starts from the one with the smaller
        ``|f|``.
    tol : float
        Stop as soon as ``|f(x)| < tol``.
    fprime : callable, optional
        The derivative of f, whose value is then the ``fx`` of a slope row. Without it, the slope is
        a finite difference, from one more call of f.
    safeguard : bool
        Once f has changed sign, replace a step by bisection if it would leave the bracket, or is
        not shorter than half of the step before last. Without this, the method can diverge.
    max_evaluations : int
        Stop after this many evaluations.

    Returns
    -------
    Root
        With `root` and `steps`. A failed search raises no error: see `converged` and `reason`.

    See Also
    --------
    secant : A similar method that needs no derivative.
    brent : A fast method that keeps a bracket.

    Examples
    --------
    >>> found = newton(lambda x: x**2 - 2, 1, 2, fprime=lambda x: 2 * x)
    >>> found.steps.query("phase == 'newton'")["x"].round(5).tolist(), found.evaluations
    ([1.5, 1.41667, 1.41422], 8)
    """
    return find_root("newton", f, a, b, tol, max_evaluations, safeguard=safeguard, fprime=fprime)


def find_root(
    method: str,
    f: Function,
    a: float,
    b: float,
    tol: float,
    max_evaluations: int = MAX_EVALUATIONS,
    *,
    search: str = "growing",
    safeguard: bool = True,
    fprime: Function | None = None,
) -> Root:
    """Any of the five methods, by name."""
    equation = _Equation("f", f, (a, b))
    slope = None if fprime is None else _Equation("fprime", fprime, (a, b))
    finished = solve(Search(equation, a, b, tol, max_evaluations), method, search, safeguard, slope)
    notes = equation.notes if slope is None else equation.notes + slope.notes
    return Root.of(finished, method, notes)


class _Equation:
    """A user's function in the form that a search calls.

    A search may step outside the function's domain. So an ArithmeticError or ValueError counts as
    "undefined", with a note. At the user's own starting points, the error is raised instead.
    """

    def __init__(self, name: str, function: Function, start: tuple[float, float]) -> None:
        if not callable(function):
            raise DataError(
                f"{name} must be a function of one number, such as ts.boxcox(model).score without "
                f"parentheses after it, not {quoted(function)}."
            )
        self._name, self._function, self._start = name, function, start
        self.notes: tuple[str, ...] = ()

    def __call__(self, points: Floats, _: Ints) -> Floats:
        x = float(points[0])
        try:
            with np.errstate(all="ignore"):
                returned = self._function(x)
        except (ArithmeticError, ValueError) as error:
            if x in self._start:
                raise
            if not self.notes:  # note only the first error
                self.notes = (
                    f"{self._name}({number(x)}) raised {error!r}, so it was treated as undefined.",
                )
            returned = math.nan
        value = np.ravel(returned)
        if value.size != 1 or not isinstance(value.item(), int | float | complex):
            raise DataError(
                f"{self._name} must return one number, but at {number(x)} it returned "
                f"{quoted(returned)}."
            )
        # A complex value, such as the square root of a negative number, counts as undefined.
        return np.where(value.imag == 0, value.real.astype(float), np.nan)
