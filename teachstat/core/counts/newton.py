"""Maximise a likelihood in one positive parameter by Newton's method, with safeguards."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

_MAX_ITERATIONS = 200


class Point(NamedTuple):
    """A parameter's value, with the log-likelihood and its first two derivatives there."""

    value: float
    loglik: float
    score: float  # the first derivative
    slope: float  # the second derivative
    step: str = ""  # the kind of step that led to this point


Likelihood = Callable[[float], Point]


def maximize(
    likelihood: Likelihood, start: Point, low: float = 0, high: float = math.inf
) -> list[Point]:
    """The iterations from `start` to a local maximum between `low` and `high`.

    The score must be positive at `low` and negative at `high`.

    Newton's step is ``−score/slope``. Without safeguards it can go below 0, converge to a minimum,
    or converge very slowly. So the sign of each score narrows the bracket from `low` to `high`, and
    `_fallback_step` replaces any Newton step that would leave the bracket, or that is not shorter
    than half of the step before last.
    """
    path = [start]
    step_lengths = [math.inf, math.inf]  # on the log scale
    while len(path) < _MAX_ITERATIONS:
        value, _, score, slope, _ = path[-1]
        if score > 0:
            low = value
        else:
            high = value
        proposal = value - score / slope if slope < 0 else math.nan
        tolerance = 1e-11 * value
        if score == 0 or abs(proposal - value) < tolerance or high - low < tolerance:
            break
        if low < proposal < high and abs(math.log(proposal / value)) < step_lengths[-2] / 2:
            step = "Newton"
        else:
            proposal, step = _fallback_step(path[-1], low, high)
        step_lengths.append(abs(math.log(proposal / value)))
        path.append(likelihood(proposal)._replace(step=step))
    return path


def _fallback_step(current: Point, low: float, high: float) -> tuple[float, str]:
    """Bisect on the log scale. If the bracket is open at one end, move by a factor of 4."""
    if low > 0 and high < math.inf:
        return math.sqrt(low * high), "bisection"
    factor = 4 if current.score > 0 else 1 / 4
    return current.value * factor, "widening"


def _loglik_upper_bound(bracket: tuple[Point, Point]) -> float:
    """A bound on a concave log-likelihood between two points, from their tangents."""
    left, right = bracket
    width = right.value - left.value
    return max(point.loglik + abs(point.score) * width for point in bracket)


def maximize_globally(
    likelihood: Likelihood, start: float | None, scan: Sequence[Point], poisson_loglik: float
) -> list[Point]:
    """The iterations to the global maximum. The list is empty if that is the Poisson limit.

    First maximise from `start`, the moment estimate, if there is one. Then maximise between each
    pair of consecutive points of `scan` at which the score changes from positive to negative. If
    one of these searches ends higher, its iterations are appended.
    """
    path: list[Point] = []
    if start is not None:
        path = maximize(likelihood, likelihood(start)._replace(step="moments"))
    best_loglik = path[-1].loglik if path else poisson_loglik

    restart: list[Point] = []
    brackets = [(left, right) for left, right in pairwise(scan) if left.score > 0 >= right.score]
    for left, right in sorted(brackets, key=_loglik_upper_bound, reverse=True):
        is_already_found = bool(path) and left.value <= path[-1].value <= right.value
        if is_already_found or _loglik_upper_bound((left, right)) < best_loglik:
            continue
        higher_end = max(left, right, key=lambda point: point.loglik)
        candidate = maximize(likelihood, higher_end._replace(step="scan"), left.value, right.value)
        if candidate[-1].loglik > best_loglik + 1e-10 * (1 + abs(best_loglik)):
            restart, best_loglik = candidate, candidate[-1].loglik
    return path + restart


def steps_table(path: Sequence[Point], parameter: str) -> pd.DataFrame:
    """A row for each iteration. The first column is named for the `parameter`."""
    numeric = dict.fromkeys(["value", "loglik", "score", "slope"], float)
    table = pd.DataFrame(path, columns=Point._fields).astype(numeric)
    return table.rename(columns={"value": parameter}).rename_axis("iteration")
