"""What the root finder race says about each move, and about the race as a whole."""

from collections.abc import Sequence

from teachstat.core.display.wording import listing, number, plural
from teachstat.core.roots import Root
from teachstat.core.roots.moves import Move
from teachstat.core.roots.result import NAMES

_FAILURES = {
    "stalled": "stalled",
    "no-bracket": "found no bracket",
    "tolerance": "reached rounding error before the tolerance",
    "jump": "reached rounding error before the tolerance",
    "limit": "ran out of evaluations",
    "flat": "diverged",
    "undefined": "diverged",
}
_PLANS = {
    "bisection": "Step outwards until two slopes have opposite signs. Then try their middle.",
    "quarter-step": "Find two such points, and then try ¼ of the way from the one nearer slope 0.",
    "secant": "Then follow the line through the last two points to slope 0.",
    "newton": "Then follow the curve's tangent to slope 0.",
    "brent": "Find a bracket, and then interpolate inside it.",
}
_REASONS = {
    "bracket": "There is no bracket yet, so step outwards from the end whose slope is nearer 0, to",
    "slope": "To measure the tangent, also evaluate a point very close to",
    "secant": "The straight line through the two blue points crosses 0 at",
    "newton": "The tangent at the blue point crosses 0 at",
    "quadratic": "A parabola through the three blue points crosses 0 at",
}


def explain_move(method: str, move: Move) -> str:
    """One sentence on why the method chose this point."""
    point = f"λ = {number(move.point.x, 6)}"
    if move.phase == "start":
        return _explain_start(method, move, point)
    if move.phase == "quarter-step":
        side = "left" if move.sources[0].x < move.point.x else "right"
        return f"The slope is nearer 0 at the {side} end, so go ¼ of the way from it, to {point}."
    if move.phase != "bisection":
        return f"{_REASONS[move.phase]} {point}."
    if method == "bisection":
        return f"The slope changes sign between the two ends, so try the middle, {point}."
    return f"The method's own step is too long or too slow, so try the middle, {point}."


def _explain_start(method: str, move: Move, point: str) -> str:
    if not move.sources:
        return f"Start at {point}. {_PLANS[method]}"
    if move.after:
        return f"At the second start, {point}, the slope has the other sign, so this is a bracket."
    return f"At the second start, {point}, the slope has the same sign, so there is no bracket yet."


def describe_status(found: Root, step: int, zoom: float) -> tuple[str, bool]:
    """A method's progress, and whether it has failed."""
    if step < found.evaluations:
        magnified = f", zoom × {zoom:,.0f}" if 2 <= zoom < 1e9 else ""
        return f"Evaluation {step}{magnified}", False
    if found.converged:
        return f"Finished in {plural(found.evaluations, 'evaluation')}", False
    return f"Failed after {plural(found.evaluations, 'evaluation')}", True


def describe_race(race: Sequence[Root], step: int) -> str:
    """Which methods have finished or failed by this step. If none has, how to read the picture."""
    stopped = sorted((r for r in race if r.evaluations <= step), key=lambda r: r.evaluations)
    if not stopped:
        return (
            f"At step {step}, no method has reached the best λ, where the log-likelihood has slope "
            "0. A bracket has slopes of opposite signs at its ends, so it contains that λ. Each "
            "new point replaces the end with the same sign."
        )
    sentences = []
    if finished := [r for r in stopped if r.converged]:
        counts = listing(f"{NAMES[r.method]} in {r.evaluations}" for r in finished)
        sentences.append(f"Found λ = {number(finished[0].root)}: {counts} evaluations.")
    for failure in dict.fromkeys(_FAILURES.values()):
        if names := [NAMES[r.method] for r in stopped if _FAILURES.get(r.status) == failure]:
            words = listing(names)
            sentences.append(f"{words[0].upper()}{words[1:]} {failure}.")
    if running := [NAMES[r.method] for r in race if r.evaluations > step]:
        tolerance = number(race[0].tol)
        sentences.append(f"For {listing(running)}, |slope| is not yet below {tolerance}.")
    return " ".join(sentences)
