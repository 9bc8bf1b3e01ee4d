"""A study on a local Dask cluster, which must give exactly the serial result."""

import time
from collections.abc import Iterator
from functools import partial

import pandas as pd
from distributed import Client

import teachstat as ts
from benchmarks.harness import Row


def rows() -> Iterator[Row]:
    study = partial(ts.simulate.normality_study, families=["box-cox", "hyperbolic"], samples=5000)
    with Client(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as dask:
        study(samples=10, executor=dask.get_executor())  # the workers import teachstat
        start = time.perf_counter()
        parallel = study(executor=dask.get_executor())
        middle = time.perf_counter()
    restart = time.perf_counter()
    serial = study()
    end = time.perf_counter()
    pd.testing.assert_frame_equal(parallel, serial, check_exact=True)
    work = "`normality_study`, two families, 5,000 samples, on 2 Dask workers"
    yield Row(work, "the same, serial", middle - start, end - restart, remark="identical results")
