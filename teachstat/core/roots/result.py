"""What a root finder returns: the answer, why it stopped, and every step."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from teachstat.core.display import Content, Document, Math, Table, tex
from teachstat.core.display.wording import number, plural
from teachstat.core.results import Result
from teachstat.core.roots.search import Search, Status, Step

NAMES = {
    "bisection": "bisection",
    "quarter-step": "quarter-step",
    "secant": "secant",
    "newton": "Newton",
    "brent": "Brent",
}
_TITLES = {
    "bisection": "Bisection",
    "quarter-step": "The quarter-step method",
    "secant": "The secant method",
    "newton": "Newton's method",
    "brent": "Brent's method",
}
_BRACKET_DEFINITION = (
    "A bracket is a pair of points, L and H, at which f has opposite signs. Each new point "
    "replaces the end at which f has the same sign."
)
_SECANT_FORMULA = Math(r"x_2 = x_1 - f(x_1) \frac{x_1 - x_0}{f(x_1) - f(x_0)}")
_FORMULAS: dict[str, Sequence[Content]] = {
    "bisection": [
        _BRACKET_DEFINITION,
        "The next point is the midpoint:",
        Math(r"x = \frac{L + H}{2}"),
    ],
    "quarter-step": [
        _BRACKET_DEFINITION,
        "Let B be the end where |f| is smaller, and C the other end. The root is probably nearer "
        "to B, so the next point is a quarter of the way from B to C:",
        Math(r"x = B + \frac{C - B}{4}"),
    ],
    "secant": [
        "Follow the line through the last two points to where it crosses 0:",
        _SECANT_FORMULA,
    ],
    "newton": [
        "Follow the tangent to where it crosses 0. Finding the slope takes an extra evaluation.",
        Math(r"x_1 = x_0 - \frac{f(x_0)}{f'(x_0)}"),
    ],
    "brent": [
        _BRACKET_DEFINITION,
        "With two points, follow the line through them to where it crosses 0:",
        _SECANT_FORMULA,
        "With three points, fit x as a quadratic in f, and take x at f = 0 (inverse quadratic "
        "interpolation). Bisect instead if the step would go too far, or if the steps are not "
        "shrinking fast enough.",
    ],
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Root(Result):
    """The result of a root finder.

    Attributes
    ----------
    root : float
        An x with ``|f(x)| < tol``. After a failed search it is NaN, unless the interval shrank to a
        point, or the evaluations ran out inside a bracket. It is then the end of the interval with
        the smaller ``|f|``.
    converged : bool
        Whether ``|f(root)| < tol``.
    status : str
        Why the search stopped: ``converged``; ``no-bracket``; ``stalled`` (the ``"printed"``
        bracket search); ``undefined`` (f is NaN); ``flat`` (no usable slope); ``jump`` (a
        discontinuity); ``tolerance`` (`tol` is too small); or ``limit`` (`max_evaluations`).
    reason : str
        The status in a sentence, with advice if the search failed.
    evaluations : int
        The number of calls of f, including those at a and b.
    after_bracket : int
        The number of evaluations, without those at a and b and in the bracket search.
    method : str
        ``bisection``, ``quarter-step``, ``secant``, ``newton`` or ``brent``.
    tol : float
        The tolerance on ``|f|``.

    See Also
    --------
    bisection, quarter_step, secant, newton, brent : The root finders.

    Notes
    -----
    If f raises an ArithmeticError or a ValueError at a point other than a or b, it counts as
    undefined there, and a note says so.

    Examples
    --------
    >>> import teachstat as ts
    >>> found = ts.roots.brent(lambda x: x**2 + 1, -1, 2)
    >>> found.converged, found.status
    (False, 'no-bracket')
    """

    root: float
    converged: bool
    status: str
    reason: str
    evaluations: int
    after_bracket: int
    method: str
    tol: float
    _rows: tuple[Step, ...]

    @classmethod
    def of(cls, search: Search, method: str, notes: tuple[str, ...]) -> "Root":
        """The result of a finished search for one root."""
        status = Status(search.status[0])
        last = search.steps[-1]
        if last.phase == "bracket" and 0 < abs(last.fx) < search.tol and not search.bracketed[0]:
            notes += ("f did not change sign at the points tried. It may only come close to 0.",)
        return cls(
            title=_TITLES[method],
            notes=notes,
            root=float(search.root[0]),
            converged=status is Status.CONVERGED,
            status=status.name.lower().replace("_", "-"),
            reason=_reason(search, status),
            evaluations=int(search.evaluations[0]),
            after_bracket=int(search.evaluations[0] - search.before_bracket[0]),
            method=method,
            tol=search.tol,
            _rows=tuple(search.steps),
        )

    @property
    def steps(self) -> pd.DataFrame:
        """A row for each call of f: ``x``, ``fx``, the interval after it, and the ``phase``.

        The interval is from ``low`` to ``high``. The phase is ``start``, ``bracket``, ``slope``, or
        the kind of step: ``bisection``, ``quarter-step``, ``secant``, ``newton`` or ``quadratic``.
        """
        return pd.DataFrame(self._rows, columns=Step._fields)

    def _body(self) -> Sequence[Content]:
        outcome = f"Root x = {number(self.root, 6)}" if self.converged else "No root found"
        return [f"{outcome}, after {plural(self.evaluations, 'evaluation')}.", self.reason]

    def _explain_start(self) -> str:
        """The starting points, and the bracket search if there was one."""
        a, b = self._rows[:2]
        text = (
            f"At the starting points, f({number(a.x)}) = {number(a.fx, 6)} and "
            f"f({number(b.x)}) = {number(b.fx, 6)}."
        )
        bracket_steps = [step for step in self._rows if step.phase == "bracket"]
        if bracket_steps:
            last = bracket_steps[-1]
            text += (
                " These have the same sign, so search outwards for a bracket, starting with a step "
                f"of a quarter of the width. After {plural(len(bracket_steps), 'step')} the "
                f"interval is {number(last.low, 6)} to {number(last.high, 6)}."
            )
        return text

    def _explain_first_step(self) -> list[Content]:
        """The method's formula with the numbers of its first step, if it took any."""
        before_bracket = self.evaluations - self.after_bracket
        setup = self._rows[:before_bracket]
        method_steps = [step for step in self._rows[before_bracket:] if step.phase != "slope"]
        if not method_steps:
            return []
        first = method_steps[0]
        if first.phase == "bisection" and self.method != "bisection":
            lead = "The method's own first step fails its safeguard, so bisect instead:"
        else:
            lead = "The first step:"
        formula = _first_step_formula(setup, first)
        equation = f"x = {formula} = {tex(first.x, 6)}"
        if pd.isna(first.fx):
            return [lead, Math(equation), "f is undefined at this x."]
        return [lead, Math(rf"{equation}, \quad f(x) = {tex(first.fx, 6)}")]

    def explain(self) -> Document:
        """The worked solution: the rule, the first step in numbers, and the table of steps."""
        table = self.steps.rename(columns={"fx": "f(x)"})
        table.index = pd.RangeIndex(1, len(table) + 1, name="call")
        return self._worked(
            [f"Where is f(x) = 0? Any x with |f(x)| < {number(self.tol)} counts as a root."],
            _FORMULAS[self.method],
            [self._explain_start(), *self._explain_first_step(), Table(table, digits=6)],
            self._body(),
        )


def _operand(value: float) -> str:
    """A number in LaTeX, in parentheses if it is negative."""
    return f"({tex(value, 6)})" if value < 0 else tex(value, 6)


def _first_step_formula(setup: Sequence[Step], first: Step) -> str:
    """LaTeX for the step `first`, which follows the starting points and bracket search, `setup`."""
    f = {step.x: step.fx for step in setup}
    low, high = setup[-1].low, setup[-1].high
    best, other = (low, high) if abs(f[low]) < abs(f[high]) else (high, low)
    if first.phase == "bisection":
        return rf"\frac{{{_operand(low)} + {_operand(high)}}}{{2}}"
    if first.phase == "quarter-step":
        return rf"{_operand(best)} + \frac{{{_operand(other)} - {_operand(best)}}}{{4}}"
    if first.phase == "newton":
        slope = f[best] / (best - first.x) if first.x != best else float("inf")
        return rf"{_operand(best)} - \frac{{{tex(f[best], 6)}}}{{{tex(slope, 6)}}}"
    run, rise = f"{_operand(high)} - {_operand(low)}", f"{_operand(f[high])} - {_operand(f[low])}"
    return rf"{_operand(high)} - {_operand(f[high])} \times \frac{{{run}}}{{{rise}}}"


def _reason(search: Search, status: Status) -> str:
    """Why the search stopped, and what to do if it failed."""
    a, b = search.start
    tol, root = number(search.tol), search.root[0]
    if status is Status.CONVERGED:
        fx = next(step.fx for step in reversed(search.steps) if step.x == root)
        return f"At this x, |f| = {number(abs(fx), 2)}, which is below the tolerance, {tol}."
    if status is Status.UNDEFINED:
        x = next(step.x for step in reversed(search.steps) if pd.isna(step.fx))
        return (
            f"f is undefined at {number(x, 6)}. Start from a bracket of the root in which f is "
            "defined everywhere."
        )
    tried = [step.x for step in search.steps]
    f_low, f_high = number(search.low.f[0]), number(search.high.f[0])
    return {
        Status.NO_BRACKET: (
            f"f has the same sign at every point tried, from {number(min(tried))} to "
            f"{number(max(tried))}, so it may have no root. Plot f, and start near a point where "
            "it crosses 0."
        ),
        Status.STALLED: (
            f"The bracket search stalled at {number(tried[-1])}. In the rule as printed in the "
            "paper, each step is a quarter of the one before, so the steps never add up to more "
            f"than a third of the starting width, {number(b - a)}. Use the growing search, or "
            "start from a wider interval."
        ),
        Status.FLAT: (
            f"Near {number(tried[-1])}, the slope of f is 0 or is not finite, so the method cannot "
            "calculate a next point. Start nearer the root, or use a method that keeps a bracket."
        ),
        Status.JUMP: (
            f"f jumps from {f_low} to {f_high} at {number(root, 6)}, so it changes sign without "
            "coming near 0. This point is a discontinuity, not a root."
        ),
        Status.TOLERANCE: (
            f"The steps shrank to rounding error at {number(root, 15)} before |f| fell below "
            f"{tol}. Choose a larger tol."
        ),
        Status.LIMIT: (
            f"|f| did not fall below {tol} in {search.max_evaluations} evaluations, so there may "
            "be no root. Start nearer the root, or increase max_evaluations."
        ),
    }[status]
