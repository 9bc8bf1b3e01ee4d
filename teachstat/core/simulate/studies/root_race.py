"""How many evaluations each root finder needs to find the Box-Cox λ of exponential samples."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from teachstat.core.arrays import Floats, Ints
from teachstat.core.display.wording import number, plural
from teachstat.core.errors import DataError, finite, one_of, whole
from teachstat.core.model.groups import Groups
from teachstat.core.roots.methods import METHODS, solve
from teachstat.core.roots.search import Search, Status, checked_pair, checked_tolerance
from teachstat.core.simulate.chunks import as_list, run_study
from teachstat.core.transforms.likelihood import boxcox_score


def root_race(
    sizes: int | Sequence[int],
    scales: float | Sequence[float],
    samples: int = 1000,
    bracket: tuple[float, float] = (-2, 2),
    seed: int | None = 0,
    *,
    tol: float = 1e-4,
    methods: str | Sequence[str] = METHODS,
    search: str = "growing",
    safeguard: bool = True,
    executor: Executor | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Compare how many function evaluations each root finder needs to find the Box-Cox λ.

    Use it to compare the speed and the reliability of the methods in `teachstat.roots`. Each
    simulated sample has one or more groups of exponential values.

    Parameters
    ----------
    sizes : int or list of int
        The size of each group. A single size applies to all groups.
    scales : float or list of float
        The mean of each group. A single mean applies to all groups.
    samples : int
        The number of samples to simulate.
    bracket : pair of float
        The two starting values of λ.
    seed : int or None
        The seed of the random numbers. None gives a different result on each call.
    tol : float
        A method stops when ``|dℓ/dλ| < tol``.
    methods : str or list of str
        Any of ``bisection``, ``quarter-step``, ``secant``, ``newton`` and ``brent``.
    search : {"growing", "printed"}
        How the bracketing methods look for a change of sign, as in `roots.bisection`.
    safeguard : bool
        Whether the secant method and Newton's method may use bisection, as in `roots.secant`.
    executor : concurrent.futures.Executor, optional
        Runs the simulation in parallel. The result is the same with any executor, or with none.
    progress : bool
        Whether to show the progress of a long simulation.

    Returns
    -------
    DataFrame
        One row for each method. ``evaluations`` is the mean number of evaluations after the
        bracket is found (for the secant method and Newton's method, after the two starting
        values). ``evaluations_se`` is its Monte Carlo standard error, and ``most`` is its maximum.
        ``total`` is the mean number of all evaluations. These four columns leave out the samples
        on which the method failed, and ``failed`` is the number of those samples.

    See Also
    --------
    teachstat.roots.bisection, teachstat.roots.secant : Solve one equation, and see each step.
    teachstat.boxcox : Estimate λ for your own data.

    Notes
    -----
    Every method solves dℓ/dλ = 0 for the same samples, with a separate mean for each group. The
    code is the same as in `teachstat.roots`, applied to all samples at once.

    References
    ----------
    Watthanacheewakul, An alternative numerical method for finding the value of transformation
    parameter in the Box-Cox transformation, Tables I–III.

    Examples
    --------
    >>> race = root_race([30, 30], [3, 5])
    >>> race.loc[["bisection", "quarter-step"], "evaluations"].round().tolist()
    [20.0, 15.0]
    """
    groups, means = _populations(sizes, scales)
    names = list(dict.fromkeys(one_of("method", name, METHODS) for name in as_list(methods)))
    if not names:
        raise DataError("methods is empty. Name at least one, such as 'bisection'.")
    options = checked_pair(bracket), checked_tolerance(tol), search, safeguard
    job = partial(_simulate_chunk, groups, means, names, options)
    chunk = min(1000, max(1, 2**20 // len(groups.codes)))
    (chunks,) = run_study(
        [job], samples, chunk=chunk, seed=seed, executor=executor, progress=progress
    )

    rows = []
    for after_bracket, total, converged in np.concatenate(chunks, axis=-1):
        counts = pd.Series(after_bracket[converged == 1])
        mean_total = pd.Series(total[converged == 1]).mean()
        rows.append((counts.mean(), counts.sem(), counts.max(), mean_total, (converged == 0).sum()))
    columns = ["evaluations", "evaluations_se", "most", "total", "failed"]
    return pd.DataFrame(rows, pd.Index(names, name="method"), columns)


def _populations(sizes: Any, scales: Any) -> tuple[Groups, Floats]:
    """The groups, and the scale of each."""
    counts = [whole("Each size", size, least=2) for size in as_list(sizes)]
    means = [finite("Each scale", scale) for scale in as_list(scales)]
    k = max(len(counts), len(means))
    if not (counts and means and {len(counts), len(means)} <= {1, k}):
        raise DataError(
            f"Got {plural(len(counts), 'size')} and {plural(len(means), 'scale')}. Give one of "
            "each for every group, as in sizes=[10, 15], scales=[3, 5]."
        )
    if min(means) <= 0:
        raise DataError(f"Each scale must be above 0, not {number(min(means))}.")
    return Groups.of_sizes(np.resize(counts, k)), np.resize(means, k)


def _simulate_chunk(
    groups: Groups,
    scales: Floats,
    methods: Sequence[str],
    options: tuple[tuple[float, float], float, str, bool],
    size: int,
    rng: np.random.Generator,
) -> Ints:
    """For each method and sample: evaluations after bracketing, all evaluations, and success."""
    (a, b), tol, rule, safeguard = options
    logs = np.log(rng.standard_exponential((size, len(groups.codes))))
    logs += groups.per_row(np.log(scales))
    logs -= logs.mean(axis=-1, keepdims=True)
    max_log = np.abs(logs).max(axis=-1)
    block = max(1, 2**14 // logs.shape[-1])  # few enough rows to fit in the processor's cache
    cached_scores: dict[float, Floats] = {}

    def compute_scores(lmbda: Floats, samples: Ints) -> Floats:
        parts = []
        for start in range(0, len(samples), block):
            rows, lmbdas = samples[start : start + block], lmbda[start : start + block]
            parts.append(boxcox_score(logs[rows], lmbdas, groups.deviations, max_log[rows]))
        return np.concatenate(parts)

    def score(lmbda: Floats, samples: Ints) -> Floats:
        """dℓ/dλ. A λ that all samples try is cached, because the other methods try it too."""
        if len(samples) < size or (lmbda != lmbda[0]).any():
            return compute_scores(lmbda, samples)
        if lmbda[0] not in cached_scores:
            cached_scores[lmbda[0]] = compute_scores(lmbda, samples)
        return cached_scores[lmbda[0]]

    searches = [solve(Search(score, a, b, tol, size=size), m, rule, safeguard) for m in methods]
    return np.array(
        [
            (s.evaluations - s.before_bracket, s.evaluations, s.status == Status.CONVERGED)
            for s in searches
        ]
    )
