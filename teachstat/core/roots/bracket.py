"""The search for a bracket: two points at which f has opposite signs."""

import numpy as np

from teachstat.core.arrays import Bools, Ints
from teachstat.core.errors import one_of
from teachstat.core.roots.search import Point, Search, Status, pick

# For each rule: the ratio of each step to the one before, and the most steps in one direction.
# After 15 shrinking steps, all further steps together would add a billionth of the starting width.
RULES = {"growing": (2.0, 50), "printed": (0.25, 15)}


def printed_rule_limits(a: float, b: float) -> tuple[float, float]:
    """The limits that the ``"printed"`` rule approaches but never passes, starting from a < b."""
    return a - (b - a) / 3, b + (b - a) / 3


def find_bracket(search: Search, rule: str) -> None:
    """Step outwards from the end where |f| is smaller, until f changes sign.

    The first step is a quarter of the starting width. The ``"printed"`` rule, from
    Watthanacheewakul's paper, divides the step by 4 each time, so it never moves further than
    1/4 + 1/16 + … = 1/3 of that width. The ``"growing"`` rule doubles the step each time, shortens
    it after a point where f is undefined, and tries the other direction if the first one fails.
    """
    rule = one_of("search", rule, RULES)
    growth, max_steps = RULES[rule]
    left, right = search.low, search.high  # the furthest points so far
    # Row 0 is for steps to the left, and row 1 for steps to the right.
    step_sizes = np.full((2, len(left.x)), search.width / 4)
    steps_taken = np.zeros(step_sizes.shape, dtype=int)

    while True:
        searching = search.running & ~search.bracketed
        if not searching.any():
            break

        # Take one step.
        go_right = _should_go_right(left, right, steps_taken, max_steps)
        end = pick(go_right, right, left)
        step = np.where(go_right, step_sizes[1], -step_sizes[0])
        new = search.evaluate(end.x + step, where=searching)
        defined = ~np.isnan(new.f)
        search.set_interval(defined, end, new)
        search.record(new, "bracket")

        # Update the side on which the step was taken.
        stepped = np.array([searching & ~go_right, searching & go_right])
        left = pick(stepped[0] & defined, new, left)
        right = pick(stepped[1] & defined, new, right)
        step_sizes *= np.where(stepped, np.where(defined, growth, 0.25), 1)
        steps_taken[stepped] += 1

        exhausted = steps_taken == max_steps
        if rule == "printed":
            search.stop(~search.bracketed & exhausted.any(axis=0), Status.STALLED)
        search.stop(~search.bracketed & exhausted.all(axis=0), Status.NO_BRACKET)
    search.before_bracket = search.evaluations.copy()


def _should_go_right(left: Point, right: Point, steps_taken: Ints, max_steps: int) -> Bools:
    """Go towards the smaller |f|, unless that direction has no steps left."""
    taken_left, taken_right = steps_taken
    # If f is equal at both ends, alternate. For the first step, assume that f is decreasing.
    right_if_equal = np.where(taken_left == taken_right, right.f > 0, taken_right < taken_left)
    prefer_right = np.where(left.f == right.f, right_if_equal, abs(right.f) < abs(left.f))
    return (prefer_right | (taken_left == max_steps)) & (taken_right < max_steps)
