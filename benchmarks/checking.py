"""How the time and memory of `check` grow with the number of rows."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import teachstat as ts
from benchmarks.harness import Row, peak_megabytes, seconds


def _overdispersed_counts(n: int) -> pd.DataFrame:
    """Simulated counts in six groups. They violate the assumptions, so every remedy is tried."""
    rng = np.random.default_rng(0)
    site = rng.integers(1, 7, n)
    return pd.DataFrame({"site": site, "count": rng.negative_binomial(1, 1 / (1 + 5 * site))})


def _report(data: pd.DataFrame, plots: bool) -> None:
    report = ts.check(ts.Model(data, "count", by="site"))
    if plots:
        report.to_html()


def rows() -> Iterator[Row]:
    sizes = _overdispersed_counts(100_000), _overdispersed_counts(10_000)
    peer = "itself at n = 10,000"
    for plots, what in ((True, "with its plots"), (False, "numbers and advice only")):
        work = f"`check` at n = 100,000, {what}"
        times = [seconds(partial(_report, data, plots), repeats=3) for data in sizes]
        yield Row(f"{work}: time", peer, times[0], times[1], target=12, at_most=True)
        peaks = [peak_megabytes(partial(_report, data, plots)) for data in sizes]
        yield Row(f"{work}: memory", peer, peaks[0], peaks[1], target=12, at_most=True, unit="MB")
