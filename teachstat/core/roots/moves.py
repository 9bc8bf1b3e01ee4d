"""A finished search as a list of moves: each evaluation, with the points that led to it."""

from dataclasses import dataclass
from typing import NamedTuple

from teachstat.core.roots.result import Root


class Evaluation(NamedTuple):
    """An x, and the value of f there."""

    x: float
    f: float


@dataclass(frozen=True)
class Move:
    """One evaluation of f.

    Attributes
    ----------
    phase : str
        The kind of step, as in `Root.steps`.
    point : Evaluation
        The new point.
    sources : tuple of Evaluation
        The earlier points from which the method calculated the new one. For a quarter-step or a
        step of the bracket search, the first is the one that the step starts from.
    before, after : pair of Evaluation, or None
        The bracket before and after this move. It is None while f has not changed sign.
    """

    phase: str
    point: Evaluation
    sources: tuple[Evaluation, ...]
    before: tuple[Evaluation, Evaluation] | None
    after: tuple[Evaluation, Evaluation] | None


def moves_of(found: Root) -> list[Move]:
    """A `Move` for each evaluation of a search in which f′ was not given.

    Examples
    --------
    >>> import teachstat as ts
    >>> move = moves_of(ts.roots.bisection(lambda x: x - 0.3, 0, 1))[2]
    >>> move.point.x, [end.x for end in move.after]
    (0.5, [0.0, 0.5])
    """
    moves: list[Move] = []
    known: dict[float, Evaluation] = {}
    for x, f, low, high, phase in found.steps.itertuples(index=False):
        known[x] = Evaluation(x, f)
        ends = known.get(low), known.get(high)
        after = None
        if ends[0] and ends[1] and ends[0].f * ends[1].f < 0:
            after = ends[0], ends[1]
        before = moves[-1].after if moves else None
        moves.append(Move(phase, known[x], _sources(found.method, phase, x, moves), before, after))
    return moves


def _sources(method: str, phase: str, x: float, earlier: list[Move]) -> tuple[Evaluation, ...]:
    points = [move.point for move in earlier]
    if phase == "start":
        return tuple(points)
    if phase in ("bracket", "slope"):
        return (min(points, key=lambda point: abs(point.x - x)),)
    if phase == "newton":  # the tangent's own point, and the one beside it that gave its gradient
        return (*earlier[-1].sources, points[-1])
    if method == "secant" and phase == "secant":
        return tuple(points[-2:])
    ends = sorted(earlier[-1].after or points[-2:], key=lambda point: abs(point.f))
    if phase == "quadratic":  # Brent's third point is the best one before the last move
        ends.append(min(earlier[-1].before or ends, key=lambda point: abs(point.f)))
    return tuple(ends)
