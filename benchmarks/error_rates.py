"""10,000 simulated experiments, vectorised, against a loop over scipy.stats."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

import teachstat as ts
from benchmarks.harness import Row, seconds

EXPERIMENTS, LOOPED = 10_000, 1_000
SIZES = (10, 10, 10)


def _loop() -> None:
    rng = np.random.default_rng(0)
    for _ in range(LOOPED):
        groups = [rng.lognormal(0, 0.55, size) for size in SIZES]
        stats.f_oneway(*groups)
        stats.kruskal(*groups)
        stats.f_oneway(*map(np.log, groups))


def rows() -> Iterator[Row]:
    yield Row(
        "`simulate.error_rates`, 10,000 experiments of 3 × 10, four tests",
        "a loop over scipy.stats",
        seconds(lambda: ts.simulate.error_rates(SIZES, skew=2, samples=EXPERIMENTS)),
        seconds(_loop, repeats=1) * EXPERIMENTS / LOOPED,
        target=30,
        remark="the loop is timed on 1,000 and scaled up, and leaves out Welch's test",
    )
