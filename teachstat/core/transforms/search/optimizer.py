"""Maximise thousands of small log-likelihoods at once, by BFGS with a trust region and bounds.

scipy's optimisers solve one problem for each call, which is too slow for a simulation study. Here
every array has one row for each problem, and an iteration advances all the problems together.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from teachstat.core.arrays import Bools, Floats, Ints

Objective = Callable[[Floats, Ints], tuple[Floats, Floats]]


@dataclass(frozen=True)
class OptimizeResult:
    """For each problem: the final parameters, their log-likelihood, and whether it converged."""

    theta: Floats
    loglik: Floats
    converged: Bools


@dataclass
class _State:
    """The problems that have not converged yet."""

    problems: Ints  # their row numbers in `start`
    theta: Floats
    loglik: Floats
    gradient: Floats
    hessian: Floats  # the BFGS approximation to the Hessian of −loglik
    radius: Floats  # of the trust region
    small_steps: Ints  # consecutive steps that improved by less than the tolerance
    low: Floats
    high: Floats

    def subset(self, keep: Bools) -> "_State":
        if keep.all():
            return self
        return _State(**{name: array[keep] for name, array in vars(self).items()})


def maximize(
    objective: Objective,
    start: Floats,
    low: Floats,
    high: Floats,
    *,
    curvature: Floats,
    tolerance: float,
    max_iterations: int,
) -> OptimizeResult:
    """Find a local maximum from each row of `start`.

    Parameters
    ----------
    objective : function
        ``objective(theta, problems)`` returns the log-likelihoods and gradients of the problems
        with those row numbers. A log-likelihood of −∞ marks an invalid point.
    start, low, high : array
        The starting values and the bounds, with one row for each problem.
    curvature : array
        An initial estimate of the diagonal of the negative Hessian.
    tolerance : float
        A problem has converged when the predicted and the actual improvement are both below this
        for two consecutive steps.
    max_iterations : int
    """
    count, dimension = start.shape
    problems = np.arange(count)
    loglik, gradient = objective(start, problems)
    result = OptimizeResult(start.copy(), loglik.copy(), np.zeros(count, dtype=bool))
    state = _State(
        problems=problems,
        theta=start,
        loglik=loglik,
        gradient=gradient,
        hessian=np.tile(np.eye(dimension) * curvature, (count, 1, 1)),
        radius=np.ones(count),
        small_steps=np.zeros(count, dtype=int),
        low=low,
        high=high,
    ).subset(np.isfinite(loglik))

    for _ in range(max_iterations):
        if len(state.problems) == 0:
            break
        _iterate(objective, state, tolerance)
        converged = state.small_steps >= 2
        result.theta[state.problems] = state.theta
        result.loglik[state.problems] = state.loglik
        result.converged[state.problems] = converged
        state = state.subset(~converged)
    return result


def _iterate(objective: Objective, state: _State, tolerance: float) -> None:
    """Try one step for each problem, and update `state`."""
    # Hold a parameter fixed if it is on a bound and the gradient points beyond that bound.
    held_low = (state.theta <= state.low) & (state.gradient < 0)
    held_high = (state.theta >= state.high) & (state.gradient > 0)
    free = ~(held_low | held_high)
    free_gradient = np.where(free, state.gradient, 0.0)
    free_hessian = np.where(free[:, :, None] & free[:, None, :], state.hessian, 0.0)

    # Evaluate the Newton step, cut short at the bounds.
    proposed = _newton_step(free_hessian, free_gradient, state.radius)
    predicted = np.vecdot(free_gradient, proposed) / 2
    trial = np.clip(state.theta + proposed, state.low, state.high)
    trial_loglik, trial_gradient = objective(trial, state.problems)
    step, improvement = trial - state.theta, trial_loglik - state.loglik

    # A trial point that is far worse says little about the curvature at the current point.
    informative = improvement > -10 - 10 * predicted
    state.hessian = _bfgs_update(state.hessian, step, state.gradient - trial_gradient, informative)

    # Accept a step that improves the log-likelihood. Otherwise shrink the trust region.
    accepted, length = improvement > 0, np.sqrt(np.vecdot(step, step))
    state.radius = np.where(accepted, np.maximum(state.radius, 2.5 * length), length / 3)
    state.theta = np.where(accepted[:, None], trial, state.theta)
    state.gradient = np.where(accepted[:, None], trial_gradient, state.gradient)
    state.loglik = np.where(accepted, trial_loglik, state.loglik)
    is_small = np.maximum(predicted, improvement) < tolerance
    state.small_steps = np.where(is_small, state.small_steps + 1, 0)


def _newton_step(hessian: Floats, gradient: Floats, radius: Floats) -> Floats:
    """The step to the maximum of each quadratic approximation, shortened to at most `radius`."""
    ridge = np.eye(gradient.shape[-1]) * (1e-9 + 1e-11 * np.abs(hessian))  # prevents singularity
    step = np.linalg.solve(hessian + ridge, gradient[..., None])[..., 0]
    length = np.sqrt(np.vecdot(step, step))
    return step * (radius / np.maximum(length, radius + 1e-300))[:, None]


def _bfgs_update(hessian: Floats, s: Floats, y: Floats, informative: Bools) -> Floats:
    """The BFGS update ``B + y yᵀ/(sᵀy) − Bs (Bs)ᵀ/(sᵀBs)`` of each Hessian B.

    `s` is the step, and `y` is the change in the gradient of −loglik over that step. B is left
    unchanged where the step is not `informative`.
    """
    bs = np.einsum("rij,rj->ri", hessian, s)
    sbs = np.vecdot(s, bs)
    update = informative & (sbs > 1e-200)
    sbs = np.where(update, sbs, 1.0)
    y = np.where(update[:, None], y, 0.0)

    # Limit y to 1,000 times the expected change. Otherwise one extreme gradient would inflate B,
    # and shorten every later step.
    ratio = np.linalg.norm(y, axis=-1) / (np.linalg.norm(bs, axis=-1) + 1e-200)
    y /= np.maximum(ratio / 1000, 1)[:, None]

    # Powell's damping mixes y with Bs, which keeps B positive definite.
    sy = np.vecdot(s, y)
    weight = 0.8 * sbs / np.maximum(sbs - sy, 0.8 * sbs)
    y = weight[:, None] * y + (1 - weight[:, None]) * bs
    sy = weight * sy + (1 - weight) * sbs

    added = y * np.where(update, 1 / np.sqrt(sy), 0.0)[:, None]
    removed = bs * np.where(update, 1 / np.sqrt(sbs), 0.0)[:, None]
    return hessian + _outer_product(added) - _outer_product(removed)


def _outer_product(vectors: Floats) -> Floats:
    """``v vᵀ`` for each row v."""
    return vectors[:, :, None] * vectors[:, None, :]
