"""Run a simulation study in seeded chunks, serially or in parallel."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

import numpy as np

from teachstat.core.errors import whole
from teachstat.core.progress import with_progress

_Outcome = TypeVar("_Outcome")
Job = Callable[[int, np.random.Generator], _Outcome]


def _run_chunk(job: Job[_Outcome], size: int, seed: np.random.SeedSequence) -> _Outcome:
    return job(size, np.random.default_rng(seed))


def run_study(
    jobs: Sequence[Job[_Outcome]],
    samples: int,
    *,
    chunk: int,
    seed: int | None,
    executor: Executor | None = None,
    progress: bool = True,
    streams: Sequence[int] | None = None,
) -> list[list[_Outcome]]:
    """Call each ``job(size, rng)`` on chunks whose sizes add up to `samples`.

    The result has one list for each job, with that job's outcome for each chunk. `chunk` is the
    largest size of a chunk.

    A chunk's random numbers depend only on `seed`, the job's number in `streams`, and the chunk's
    position, so the result is the same for any number of workers. Jobs with the same stream number
    get the same random numbers. By default each job has its own stream. For a process pool, a job
    must be picklable: use ``functools.partial`` of a module-level function.
    """
    samples = whole("samples", samples, least=1)
    entropy = np.random.SeedSequence(None if seed is None else whole("seed", seed)).entropy
    sizes = [min(chunk, samples - start) for start in range(0, samples, chunk)]
    calls = [
        (job, size, np.random.SeedSequence(entropy, spawn_key=(stream, position)))
        for job, stream in zip(jobs, streams or range(len(jobs)), strict=True)
        for position, size in enumerate(sizes)
    ]
    apply: Any = map if executor is None else executor.map
    outcomes = apply(_run_chunk, *zip(*calls, strict=True))
    done = list(with_progress(outcomes, len(calls), "Simulating", progress))
    return [done[start : start + len(sizes)] for start in range(0, len(done), len(sizes))]


def as_list(values: Any) -> list[Any]:
    """An argument that may be one value or several, as a list."""
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def proportion_se(rate: Any, samples: Any) -> Any:
    """The Monte Carlo standard error of a proportion: √(p (1 − p) / samples)."""
    return np.sqrt(rate * (1 - rate) / samples)
