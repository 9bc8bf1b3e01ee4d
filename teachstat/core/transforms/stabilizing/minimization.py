"""Minimise Bartlett's M subject to a limit on |r|: a grid search, then Nelder-Mead and SLSQP."""

import math
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from teachstat.core.arrays import Floats
from teachstat.core.transforms.stabilizing.objective import Axis, BartlettObjective

_MARGIN = 1 - 1e-6  # the limit is multiplied by this, so that |r| is below it after rounding


class Candidate(NamedTuple):
    """One transformation in a family, with its M and r. Candidates are ordered by M."""

    M: float
    r: float
    coordinates: tuple[float, ...]


class _Objective:
    """M and r as functions of the coordinates on a family's axes."""

    def __init__(self, landscape: BartlettObjective, family: str) -> None:
        self.landscape, self.family = landscape, family
        self.axes = landscape.axes(family)
        # SLSQP asks separately for M and for r at each point, so a cache halves its work.
        self._cached_candidate = cache(self._candidate)

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        """M and r at many points, whose coordinates are on the last axis."""
        values = (axis.value(points[..., i]) for i, axis in enumerate(self.axes))
        return self.landscape.evaluate(self.family, *values)

    def candidate(self, point: Iterable[float]) -> Candidate:
        """M and r at one point."""
        return self._cached_candidate(tuple(map(float, point)))

    def _candidate(self, coordinates: tuple[float, ...]) -> Candidate:
        m, r = self.evaluate(np.array(coordinates))
        return Candidate(float(m), float(r), coordinates)


def minimize_m(landscape: BartlettObjective, family: str, max_r: float) -> dict[str, Candidate]:
    """The best candidate after each stage: ``grid``, ``simplex`` and ``constrained``.

    The first two stages ignore r. The third is absent if the unconstrained minimum already has
    |r| < `max_r`, or if no candidate has.
    """
    objective = _Objective(landscape, family)
    grid = _grid(objective.axes, landscape.size)
    m, r = objective.evaluate(grid)
    starts = _separated_minima(objective, grid.reshape(m.size, -1), m.ravel())
    best = min(_nelder_mead(objective, start) for start in starts)
    if len(landscape.df) == 2:
        best = _prefer_conventional(objective, best)

    stages = {"grid": starts[0], "simplex": best}
    if abs(best.r) <= max_r * _MARGIN:
        return stages
    constrained = _constrained_minimum(objective, grid, r, best, max_r)
    if constrained is not None:
        stages["constrained"] = constrained
    return stages


def _prefer_conventional(objective: _Objective, best: Candidate) -> Candidate:
    """With two groups, a whole curve can have M = 0. Prefer the minimum reached from √(x + 1)."""
    point = [np.clip(0, axis.low, axis.high) if axis.is_log else 0.5 for axis in objective.axes]
    conventional = _nelder_mead(objective, objective.candidate(point))
    return conventional if conventional.M < best.M + 1e-9 else best


def _constrained_minimum(
    objective: _Objective, grid: Floats, grid_r: Floats, unconstrained: Candidate, max_r: float
) -> Candidate | None:
    """The candidate with the smallest M among those with |r| < `max_r`, if any is found."""
    limit = max_r * _MARGIN
    # The feasible region is often narrower than the grid's spacing, so add points on its boundary.
    boundary = _boundary_points(objective, grid, grid_r, limit)
    points = np.concatenate([grid[np.abs(grid_r) <= limit], boundary])
    m, r = objective.evaluate(points)
    starts = _separated_minima(objective, points, np.where(np.abs(r) <= limit, m, np.inf))
    found = [_nelder_mead(objective, start, limit) for start in starts]
    # Also start from the unconstrained minimum. With three groups, r takes every value in a tiny
    # region around M = 0.
    found += [_slsqp(objective, start, limit) for start in (*found, unconstrained)]
    feasible = [candidate for candidate in found if abs(candidate.r) < max_r * (1 + _MARGIN) / 2]
    return min(feasible, default=None)


def _grid(axes: Sequence[Axis], size: int) -> Floats:
    """A grid with a spacing of 0.1 in each coordinate, or a coarser one for large data."""
    counts = np.array([min(200, 10 * (axis.high - axis.low)) for axis in axes])
    thinning = max(1, (counts.prod() * size / 5e6) ** (1 / len(axes)))
    lines = [
        np.linspace(axis.low, axis.high, max(16, round(count / thinning)) + 1)
        for axis, count in zip(axes, counts, strict=True)
    ]
    return np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)


def _separated_minima(objective: _Objective, points: Floats, m: Floats) -> list[Candidate]:
    """Up to three points with the smallest M, which differ by 1 or more in some coordinate."""
    chosen: list[Candidate] = []
    while len(chosen) < 3 and np.isfinite(m).any():
        best = points[m.argmin()]
        chosen.append(objective.candidate(best))
        m = np.where(np.abs(points - best).max(axis=1) < 1, np.inf, m)
    return chosen


def _boundary_points(objective: _Objective, grid: Floats, r: Floats, limit: float) -> Floats:
    """Points just inside the boundary |r| = limit, where the lines of the grid cross it."""
    # Find the pairs of neighbouring grid points that lie on opposite sides of the boundary.
    inner, outer, signs = [], [], []
    for axis in range(r.ndim):
        points, values = np.moveaxis(grid, axis, 0), np.moveaxis(r, axis, 0)
        for a, b in ((np.s_[:-1], np.s_[1:]), (np.s_[1:], np.s_[:-1])):
            sign = np.sign(values[b])
            crosses = (sign * values[a] <= limit) & (sign * values[b] > limit)
            inner.append(points[a][crosses])
            outer.append(points[b][crosses])
            signs.append(sign[crosses])

    # Bisect between each pair, with more steps for a smaller limit.
    inside, outside, sign = map(np.concatenate, (inner, outer, signs))
    for _ in range(12 + max(0, round(-math.log2(limit)))):
        middle = (inside + outside) / 2
        is_inside = (sign * objective.evaluate(middle)[1] <= limit)[:, None]
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    return inside


def _nelder_mead(objective: _Objective, start: Candidate, limit: float = math.inf) -> Candidate:
    """Minimise M by the simplex method, with a penalty outside the axes or where |r| > limit."""
    from scipy.optimize import minimize

    axes = objective.axes

    def penalized_m(point: Floats) -> float:
        if all(axis.low <= value <= axis.high for axis, value in zip(axes, point, strict=True)):
            m, r, _ = objective.candidate(point)
            if abs(r) <= limit and math.isfinite(m):
                return m
        return 1e300

    first = np.array(start.coordinates)
    inward = np.sign([(axis.low + axis.high) / 2 + 0.01 for axis in axes] - first)
    options = {
        "initial_simplex": np.vstack([first, first + 0.05 * np.diag(inward)]),
        "xatol": 1e-6,
        "fatol": 1e-9 * (1 + start.M),
        "maxfev": 400 if math.isinf(limit) else 80,
    }
    result = minimize(penalized_m, first, method="Nelder-Mead", options=options)
    return min(start, objective.candidate(result.x))


def _slsqp(objective: _Objective, start: Candidate, limit: float) -> Candidate:
    """Minimise M by sequential quadratic programming, subject to |r| ≤ limit.

    The simplex method stalls at the curved boundary, but this method can move along it.
    """
    from scipy.optimize import minimize

    def constraints(point: Floats) -> list[float]:
        """Both are at least 0 when |r| ≤ limit."""
        ratio = objective.candidate(point).r / limit
        return [1 + ratio, 1 - ratio]

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # a trial step outside the bounds
        point = minimize(
            lambda point: objective.candidate(point).M / (1 + start.M),
            start.coordinates,
            method="SLSQP",
            bounds=[(axis.low, axis.high) for axis in objective.axes],
            constraints={"type": "ineq", "fun": constraints},
            options={"ftol": 1e-11, "maxiter": 60},
        ).x
    return objective.candidate(point) if np.isfinite(point).all() else start
