"""A row of the benchmark table, and how it is timed."""

import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """Our measurement and a peer's, from one run.

    By default `target` is the minimum for ``peer_cost / cost``. With `at_most` it is the
    maximum for ``cost / peer_cost``. `cost` itself must stay under `limit`.
    """

    work: str
    peer: str
    cost: float
    peer_cost: float
    target: float | None = None
    at_most: bool = False
    limit: float | None = None
    unit: str = "s"  # or "MB"
    remark: str = ""

    @property
    def ratio(self) -> float:
        return self.cost / self.peer_cost if self.at_most else self.peer_cost / self.cost

    @property
    def holds(self) -> bool:
        if self.limit is not None and self.cost >= self.limit:
            return False
        if self.target is None:
            return True
        return self.ratio <= self.target if self.at_most else self.ratio >= self.target


def seconds(work: Callable[[], object], repeats: int = 5, warm_up: bool = True) -> float:
    """The median time of a call."""
    if warm_up:
        work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 2]


def peak_megabytes(work: Callable[[], object]) -> float:
    """The peak memory that a call allocates."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
