"""The permutation test against scipy's, and the memory that resampling needs."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

import teachstat as ts
from benchmarks.harness import Row, peak_megabytes, seconds


def rows() -> Iterator[Row]:
    crabs = ts.Model(ts.datasets.crabs(), "count", by="site")
    samples = crabs.groups.split(crabs.y)

    def f(*groups: np.ndarray, axis: int) -> np.ndarray:
        return stats.f_oneway(*groups, axis=axis).statistic

    def with_scipy() -> object:
        return stats.permutation_test(
            samples, f, vectorized=True, n_resamples=19_999, alternative="greater"
        )

    yield Row(
        "permutation test of the crabs, 19,999 resamples",
        "scipy.stats.permutation_test, vectorized",
        seconds(lambda: ts.permutation_test(crabs)),
        seconds(with_scipy, repeats=3),
        target=3,
    )

    large = ts.Model.from_groups(dict(enumerate(np.random.default_rng(0).normal(size=(4, 500)))))
    for test in (ts.permutation_test, ts.bootstrap_test):
        yield Row(
            f"memory of {test.__name__}, 2,000 rows and 19,999 resamples",
            "the same with 999 resamples",
            peak_megabytes(lambda test=test: test(large)),
            peak_megabytes(lambda test=test: test(large, resamples=999)),
            target=3,
            at_most=True,
            unit="MB",
        )
